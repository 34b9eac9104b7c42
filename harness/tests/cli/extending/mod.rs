//! Dialects that start as another, by `extends`.

mod data;
mod native;
mod pycon;
mod rustdoc;

use crate::fakes::project;
use crate::support::Project;

/// A project in which the dialect `mine` reads `a.md`, whose `toy` blocks the puppet runs. The
/// dialect's `keys` start on line 5 of the config.
fn with_dialect(keys: &str, document: &str) -> Project {
    let keys = String::from_iter(keys.lines().map(|line| format!("    {line}\n")));
    let suite = "{paths: [a.md], lang: toy, dialect: mine, impl: ./puppet}";
    project(document)
        .file("conform.yaml", format!("suites:\n  - {suite}\ndialects:\n  mine:\n{keys}"))
}
