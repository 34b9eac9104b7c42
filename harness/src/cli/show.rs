//! `conform show`: prints what is built in as YAML to paste into a config, or a file to save beside
//! that: its JSON Schema, or a library that makes a server of a function.

use super::console::Console;
use crate::implementation::presets;
use crate::plan::config::{self, FILE_NAME};
use crate::problem::{Problem, nearest};
use crate::read::dialect::Dialect;
use crate::report::Conclusion;

const FILES: [(&str, &str); 3] =
    [("schema", config::SCHEMA), presets::SERVING[0], presets::SERVING[1]];

#[derive(Debug, clap::Args)]
pub struct ShowArguments {
    /// A built-in dialect or preset, such as pycon or preset:python; schema, for the JSON Schema of conform.yaml; or conform_serve.py or conform_serve.cjs, which serve a function
    #[arg(value_name = "NAME")]
    name: String,
}

pub fn show(arguments: &ShowArguments) -> Result<Conclusion, Problem> {
    let name = arguments.name.as_str();
    let file = || FILES.iter().find(|it| it.0 == name).map(|it| it.1.to_owned());
    let text = dialect(name).or_else(|| preset(name)).or_else(file).ok_or_else(|| unknown(name))?;
    Console::Stdout.print(text).map(|()| Conclusion::AsExpected)
}

/// How to extend a built-in dialect, and then its YAML. The first part is a comment, so that the
/// whole can be pasted as a copy.
fn dialect(name: &str) -> Option<String> {
    Dialect::built_in(name)?;
    let extension = format!(
        "# To change `{name}`, extend it in {FILE_NAME}, and give a suite `dialect: mine`:\n\
         #\n\
         #   dialects:\n\
         #     mine:\n\
         #       extends: {name}\n\
         #\n\
         # Your rules come after its rules, your lines before its lines, and your other keys\n\
         # take the place of its keys.\n\n"
    );
    let copy = match Dialect::built_in_text(name) {
        Some(text) => entry("dialects", name, text),
        None => format!(
            "# The dialect `{name}` is code, so it has no YAML to copy.\n\
             # A suite uses it with `dialect: {name}`.\n"
        ),
    };
    Some(extension + &copy)
}

fn preset(name: &str) -> Option<String> {
    let name = name.strip_prefix(presets::PREFIX).unwrap_or(name);
    Some(entry("implementations", name, presets::text(name)?))
}

/// The YAML `text` as the entry `name` under a top-level key of the config.
fn entry(key: &str, name: &str, text: &str) -> String {
    let indent = |line: &str| if line.is_empty() { "\n".into() } else { format!("    {line}\n") };
    let body: String = text.lines().map(indent).collect();
    format!("# Paste this into {FILE_NAME}, and edit it there.\n{key}:\n  {name}:\n{body}")
}

fn unknown(name: &str) -> Problem {
    let preset = name.strip_prefix(presets::PREFIX);
    let dialects =
        Dialect::BUILT_IN.into_iter().chain(FILES.map(|it| it.0)).filter(|_| preset.is_none());
    let known = Vec::from_iter(dialects.chain(presets::names()));
    let remedy = match nearest(preset.unwrap_or(name), known.iter().copied(), 2) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("choose one of {}", known.join(", ")),
    };
    Problem::error(format!("nothing built in is called `{name}`; {remedy}"))
}
