//! Keeps `reports/schema.json` equal to what the report's types generate.

use std::path::Path;
use std::{env, fs};

use super::FORMAT;
use super::file::File;
use crate::system::text_file;

/// The schema of what a reader accepts, so that the reports of earlier releases fit it too.
fn generate() -> String {
    let mut schema = schemars::schema_for!(File<'_>).to_value();
    schema["title"] = "conform report".into();
    schema["properties"]["format"]["const"] = FORMAT.into();
    format!("{schema:#}\n")
}

#[test]
fn the_committed_schema_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../reports/schema.json");
    let schema = generate();
    if env::var_os("CONFORM_UPDATE").is_some_and(|value| value == "1") {
        text_file::replace(&path, |out| out.write_all(schema.as_bytes())).unwrap();
    }
    assert!(
        fs::read_to_string(path).is_ok_and(|committed| committed == schema),
        "reports/schema.json is stale; run `CONFORM_UPDATE=1 cargo test -p spec-conform --lib schema`"
    );
}
