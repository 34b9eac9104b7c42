//! `conform show`, and the conventions that `conform init` recognises.

use crate::fakes::block;
use crate::support::Project;

const PYCON: &str = "```pycon\n>>> 6 * 7\n42\n```\n";
const CONSOLE: &str = "```console\n$ echo tide\ntide\n```\n";
const FALDERAL: &str = "    -> Tests for functionality \"Echo\"\n\n    | tide\n    = tide\n";

#[test]
fn a_shown_dialect_gives_the_same_cases() {
    let samples = [
        ("pycon", PYCON),
        ("console", CONSOLE),
        ("falderal", FALDERAL),
        ("commonmark", "```example\na→b\n.\nc\n```\n"),
        ("maxon", "```maxon\na\n```\n```exitcode\n3\n```\n"),
    ];
    for (name, sample) in samples {
        let project = Project::new().file("a.md", sample);
        let shown = project.run(&format!("show {name}")).exits(0).stdout;
        let project =
            project.file("conform.yaml", shown.replace(&format!("\n  {name}:"), "\n  copy:"));
        let cases = |dialect: &str| {
            let run = project.run(&format!("list a.md --json --dialect {dialect}")).exits(0);
            ["/id", "/phase", "/source", "/expectation"].map(|field| run.each(field))
        };
        assert_eq!(cases(name)[0].len(), 1, "{name}");
        assert_eq!(cases("copy"), cases(name));
    }
}

#[test]
fn show_says_what_has_no_yaml() {
    Project::new().run("show rustdoc").exits(0).says("`rustdoc` is code");
    Project::new().run("show pycom").exits(2).says("did you mean `pycon`?");
}

#[test]
fn init_proposes_a_dialect_and_what_runs_it() {
    let proposals = [
        (PYCON, "dialect: pycon", "\n    impl: preset:python"),
        (CONSOLE, "dialect: console", "\n    impl: sh {file}"),
        (FALDERAL, "dialect: falderal", "# impl: ./my-interpreter {file}"),
    ];
    for (sample, dialect, implementation) in proposals {
        let project = Project::new().file("docs/a.md", sample);
        project.run("init").exits(0).says("1 suite");
        let config = project.read("conform.yaml");
        assert!(config.contains(dialect) && config.contains(implementation), "{config}");
        assert_eq!(project.run("list --json").exits(0).each("/path"), ["docs/a.md"]);
    }
    let project =
        Project::new().file("a.md", CONSOLE).file("b.md", CONSOLE.replace("\ntide", "\nebb"));
    project.run("init").exits(0).says("Next: run `conform`.");
    assert_eq!(project.report("").exits(1).verdicts(), "pass fail");
}

#[test]
fn a_transcript_beside_a_spec_is_not_run() {
    let project = Project::new().file("README.md", CONSOLE).file("spec/a.md", block("", ":"));
    project.run("init").exits(0).says("1 suite").says("toy: 1 case");
}

#[test]
fn init_recognises_a_book() {
    let project = Project::new()
        .file("guide/book.toml", "[book]\nsrc = \"text\"\n[rust]\nedition = \"2021\"\n")
        .file("guide/text/a.md", format!("```rust\n{{{{#include ../a.rs}}}}\n```\n{CONSOLE}"))
        .file("guide/a.rs", "fn main() {}\n");
    project.run("init").exits(0).says("1 suite").says("in guide/text (dialect rustdoc)");
    assert!(project.read("conform.yaml").contains("{edition: \"2021\"}"));
    let run = project.run("list --json --deny-warnings").exits(0);
    assert_eq!(run.each("/source"), ["#![allow(unused)]\nfn main() {}\n"]);
}

#[test]
fn a_preset_is_shown_as_an_implementation_to_paste() {
    let shown = Project::new().run("show preset:python").exits(0).stdout;
    assert!(shown.contains("\nimplementations:\n  python:\n    "), "{shown}");
    assert_eq!(Project::new().run("show python").stdout, shown);
    let config = shown + "suites: [{paths: [a.md], impl: python}]\n";
    let project = Project::new().file("conform.yaml", config).file("a.md", "```python\n1\n```\n");
    project.run("list").exits(0).says("a::_top::1");
    project.run("show preset:pyton").exits(2).says("did you mean `python`?");
}

#[test]
fn init_proposes_a_dialect_for_a_suite_of_files() {
    let front = "/*---\nflags: [raw]\n---*/\n";
    let lox = "print 1; // expect: 1\n";
    for (dialect, paths, files) in [
        (
            "golden",
            "[tests]",
            [
                ("tests/a.toy", ""),
                ("tests/a.out", ""),
                ("tests/x/b.toy", ""),
                ("tests/x/b.toy.golden", ""),
            ],
        ),
        (
            "lox",
            "[test]",
            [
                ("test/if/a.lox", lox),
                ("test/for/b.lox", lox),
                ("demo/c.lox", ""),
                ("README.md", "```sh\nmake\n```\n"),
            ],
        ),
        (
            "test262",
            "[test]",
            [
                ("test/a.js", front),
                ("test/b.js", front),
                ("harness/assert.js", front),
                ("harness/sta.js", front),
            ],
        ),
    ] {
        let project = files.iter().fold(Project::new(), |it, (name, text)| it.file(name, text));
        project.run("init").exits(0).says("1 suite:").says("2 files in test");
        let config = project.read("conform.yaml");
        assert!(
            config.contains(&format!("dialect: {dialect}\n")) && config.contains(paths),
            "{config}"
        );
        assert_eq!(project.run("list --json").exits(0).each("/id").len(), 2, "{dialect}");
    }
    let chance = Project::new().file("a.c", "").file("a.out", "").file("b.c", "");
    chance.run("init").exits(0).says("a sample spec");
}
