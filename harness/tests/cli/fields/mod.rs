//! What the rules of a dialect can read and say, and how a config acknowledges what they leave unread.

mod acknowledged;
mod filters;
mod following_words;
mod optional_keys;
mod outline;
mod records;

use crate::dialect::conventions::{SH, adopted};
use crate::support::Project;

/// A suite of `sh` blocks in `t/a.md`, read by these rules.
fn document(rules: &str, text: &str) -> Project {
    adopted(&format!("tags: [sh]\nphase: eval\nrules: {rules}"), SH).file("t/a.md", text)
}

/// A suite of records in `t/a.yaml`, read by these rules.
fn records(rules: &str, text: &str) -> Project {
    adopted(&format!("read: records\nlang: sh\nphase: eval\nrules: {rules}"), SH)
        .file("t/a.yaml", text)
}

fn fence(info: &str, text: &str) -> String {
    format!("```{info}\n{text}\n```\n")
}

/// The source of each case, in a suite that has no error and no warning.
#[track_caller]
fn sources(project: &Project) -> Vec<String> {
    let sources = project.run("list --json --deny-warnings").exits(0).each("/source");
    sources.iter().map(|it| it.trim_end().to_owned()).collect()
}
