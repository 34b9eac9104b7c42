//! Keeps `schema.json`, the JSON Schema of `conform.yaml`, equal to what the config's types generate.

use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::{Value, json};

use super::Config;
use crate::system::text_file::assert_generated;

/// The keys that have a second name, as their type, their name and that other one.
const ALIASES: [(&str, &str, &str); 3] = [
    ("Acknowledgement", "paths", "path"),
    ("Suite", "paths", "path"),
    ("Description", "tags", "lang"),
];

/// Allows what our YAML reader does: any scalar is text, and a key with no value holds an empty
/// list or mapping. Also joins the lines of a description.
fn loosen(schema: &mut Schema) {
    schema.remove("default");
    if let Some(Value::String(text)) = schema.get_mut("description") {
        *text = text.replace('\n', " ");
    }
    let is_word = schema.get("enum").is_some() || schema.get("const").is_some();
    let Some(types) = schema.get_mut("type").filter(|_| !is_word) else { return };
    let first = types.get(0).unwrap_or(types).clone();
    if first == "string" {
        *types = json!(["string", "number", "boolean", "null"]);
    } else if first == "array" || first == "object" {
        *types = json!([first, "null"]);
    }
}

fn generate() -> Value {
    let settings = SchemaSettings::draft07().with_transform(RecursiveTransform(loosen));
    let mut schema = settings.into_generator().into_root_schema_for::<Config>().to_value();
    schema["title"] = "conform.yaml".into();
    schema["description"] = "The suites, implementations and dialects of a project.".into();
    for (owner, key, alias) in ALIASES {
        let keys = &mut schema["definitions"][owner]["properties"];
        keys[alias] = keys[key].clone();
    }
    schema
}

#[test]
fn the_committed_schema_is_current() {
    assert_generated("src/plan/config/schema.json", &format!("{:#}\n", generate()));
}

#[test]
fn the_schema_describes_every_key() {
    let schema = generate();
    let owners = schema["definitions"].as_object().unwrap().values().chain([&schema]);
    let keys = owners.filter_map(|it| it["properties"].as_object()).flatten();
    let bare = keys.filter(|(_, it)| it["description"].as_str().is_none_or(str::is_empty));
    assert_eq!(Vec::from_iter(bare.map(|(key, _)| key.as_str())), [""; 0]);
}
