//! The built-in dialects, and one described in the config.

use crate::fakes::project;
use crate::support::{Run, conform_in, repository};

fn listed(dialect: &str, document: &str) -> Run {
    project(document).run(&format!("list a.md --json --dialect {dialect}"))
}

#[test]
fn commonmark_parts_source_and_output() {
    let document = "````example table fail\n→a\n```\n.\n→a\n```\n````\n```example\nb\n.\nc\n```\n```example\n.\n```\n";
    let run = project(document).report("a.md --dialect commonmark --impl stdin:cat").exits(1);
    assert_eq!(run.each("/source"), ["\ta\n```\n", "b\n", ""]);
    assert_eq!(run.verdicts(), "pass fail pass");
    listed("commonmark", "\n```example\nno dot\n```\n")
        .exits(2)
        .says("a.md:2: the block has no expectation");
}

#[test]
fn rustdoc_reads_the_fences_that_rustdoc_reads() {
    let fences = [
        "",
        "rust",
        "no_run",
        "rust,should_panic",
        "compile_fail,E0382",
        "rust ,ignore",
        "text",
        "text,ignore",
        "toml",
    ];
    let run =
        listed("rustdoc", &fences.map(|info| format!("```{info}\n1;\n```\n")).concat()).exits(0);
    assert_eq!(run.each("/phase").join(" "), "eval eval check eval check eval");
    assert_eq!(
        run.each("/expectation/outcome").join(" "),
        "accept accept accept reject reject-statically accept"
    );
    assert_eq!(
        (&*run.each("/expectation/codes")[4], &*run.each("/skip")[5]),
        (r#"["E0382"]"#, "marked `ignore`")
    );
}

#[test]
fn rustdoc_wraps_only_code_without_a_main() {
    let programs = [
        ("# let a = 1;\n#\n## b\n#[x]", "fn main() {\nlet a = 1;\n\n# b\n#[x]\n}\n"),
        (
            "// hi\n#![a(\n b)]\n#[macro_use]\nextern crate c;\n#[d]\nstruct E;",
            "// hi\n#![a(\n b)]\n#[macro_use]\nextern crate c;\nfn main() {\n#[d]\nstruct E;\n}\n",
        ),
        ("const C: char = '{';\npub fn main() {}", "const C: char = '{';\npub fn main() {}\n"),
        (
            "// fn main() {}\nmod m { fn main() {} }\n\"fn main\";",
            "fn main() {\n// fn main() {}\nmod m { fn main() {} }\n\"fn main\";\n}\n",
        ),
    ];
    for (code, program) in programs {
        assert_eq!(
            listed("rustdoc", &format!("```\n{code}\n```\n")).each("/source"),
            [format!("#![allow(unused)]\n{program}")]
        );
    }
}

#[test]
fn the_rustdoc_example_runs_on_rustc_and_checks_codes() {
    let folder = repository().join("examples/rustdoc");
    Run::of(&mut conform_in(&folder)).exits(0).says("7 passed, 1 skipped on rustc");
    let wrong = "```compile_fail,E0382\nlet a: u8 = true;\n```\n```should_panic\n#![allow(warnings)]\nlet a: u8 = true;\n```\n";
    let run = project(wrong).report(&format!("a.md --config '{}/conform.yaml'", folder.display()));
    assert_eq!(run.says("a.md:6: error[E0308]").verdicts(), "fail fail");
}

#[test]
fn maxon_cases_take_their_followers() {
    let ending = |script: &str| format!("```maxon\n[ $1 = eval ] || exit 0; {script}\n```\n");
    let rejecting = |line: u32| {
        format!(
            "```maxon\n:\necho \"$2:{line}:1: error[E7]: no\" >&2; exit 1\n```\n```maxoncstderr\nerror E7: a/b.test:3:9: other words\n  - more\n```\n"
        )
    };
    let document = [
        "<!-- test: named -->\n# Heading\n".to_owned() + &ending("exit 42") + "```RequiredIR:x64\n?\n```\n```exitcode\n42\n```\n",
        ending("exit 0") + "```exitcode\n42\n```\n",
        ending("echo ' hi '; exit 5") + "```stdout\nhi\n```\n",
        ending("echo hi; kill -SEGV $$") + "```stdout\nhi\n```\n",
        rejecting(2),
        rejecting(1),
        ending(":"),
        "<!-- disabled-test: off -->\n".to_owned() + &ending(":") + "```exitcode\n1\n```\n",
        "```maxon\n// --- file: lib/a.maxon\nexit 3\n// --- file: main.maxon\n[ $1 != eval ] || . lib/a.maxon\n```\n```exitcode\n3\n```\n".to_owned(),
        ending(":") + "```exitcode\nzero\n```\n",
    ];
    let run = project(document.concat())
        .report("a.md --dialect maxon --impl ./puppet")
        .says("`zero` is not an exit status");
    assert_eq!(run.verdicts(), "pass fail pass crash pass fail skip skip pass skip");
    assert_eq!(run.each("/id")[..2], ["a::heading::named", "a::heading::2"]);
}

#[test]
fn a_user_describes_a_dialect() {
    let config = "suites: [{paths: a.md, dialect: mine, impl: ./puppet}]\ndialects:\n  mine:\n    tags: [sh, shell]\n    separator: '--'\n    \
                  name-comment: 'case'\n    followers: {given: stdin}\n    replace: {text: '␣', with: ' '}\n";
    let document = "<!-- case first one -->\n```shell\necho␣a; cat\n--\na\nb␣\n```\n```given\nb␣\n```\n```sh parse fail\n:\n```\n";
    let run = project(document).file("conform.yaml", config).report("");
    assert_eq!(
        (run.verdicts(), run.each("/id")),
        ("pass fail".into(), vec!["a::_top::first-one".into(), "a::_top::2".into()])
    );
}

#[test]
fn an_unknown_or_faulty_dialect_is_an_error() {
    listed("comonmark", "").exits(2).says("did you mean `commonmark`?");
    project("")
        .file("conform.yaml", "dialects:\n  mine: {separator: x}\n")
        .run("a.md")
        .exits(2)
        .says("conform.yaml:2: this dialect has no language");
}
