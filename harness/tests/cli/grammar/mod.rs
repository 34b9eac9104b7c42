//! A spec's own grammar as an implementation.

mod coverage;
mod explore;
mod jobs;
mod settings;
mod sources;
mod verdicts;

use crate::support::{Project, Run, conform_in, repository};

/// Lists of `a` and `b`, such as `a b(a)`.
const PRODUCTIONS: &str = "list = { item } ;\nitem = \"a\" | \"b\" | \"(\" list \")\" ;\n";

/// Runs the `toy` blocks in `spec` on the grammar of those documents, which skips white space.
const CONFIG: &str = "suites: [{paths: [spec], lang: toy, impl: grammar}]
implementations:
  grammar: {grammar: {start: list, skip: '\\s+'}}
";

fn ebnf(productions: &str) -> String {
    format!("```ebnf\n{productions}```\n")
}

/// A project with [`CONFIG`], [`PRODUCTIONS`] in `spec/syntax.md`, and `cases` as `spec/a.md`.
fn project(cases: impl AsRef<[u8]>) -> Project {
    Project::new()
        .file("conform.yaml", CONFIG)
        .file("spec/syntax.md", ebnf(PRODUCTIONS))
        .file("spec/a.md", cases)
}

/// A draft with the id `id`.
fn draft(id: &str, body: &str) -> String {
    format!("---\nid: {id}\nstatus: draft\n---\n{body}")
}

#[test]
fn the_example_does_what_its_readme_says() {
    let run = |arguments: &str| {
        let mut command = conform_in(&repository().join("examples/grammar"));
        Run::of(command.args(arguments.split_whitespace()))
    };
    run("--deny-warnings").exits(0).says("5 passed; 1 passed (informative)");
    assert_eq!(run("list --unread").exits(0).stdout, "");
    run("coverage --by grammar --fail-under 100").exits(0);
    run("impact arrows").exits(1).says("`arrows` breaks 1, mends 0 and changes 0");
}
