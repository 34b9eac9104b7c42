//! An item that cannot be read costs only itself and what borrows from it.

use std::os::unix::fs::symlink;

use crate::dialect::conventions::{SH, adopted};
use crate::fakes::{block, project, puppet};
use crate::support::{Project, Run};

/// The ids of the cases of a run that ends with an error, without their document and `_top`.
#[track_caller]
fn survivors(run: Run) -> String {
    let ids = run.exits(2).each("/id");
    Vec::from_iter(ids.iter().map(|id| id.trim_start_matches("a::").trim_start_matches("_top::")))
        .join(" ")
}

#[test]
fn the_neighbours_of_a_bad_native_block_run_under_their_own_ids() {
    let case = block("", ":");
    for bad in [
        block("evl", ":"),
        block("exit=256", ":"),
        block("ignore=\"why", ":"),
        block("fail exit=1", ":"),
        block("", ": #~ eror"),
        block("name=1", ":"),
        block("", "{{#include gone.toy}}"),
        "```tyo fail\n:\n```\n```output\n```\n".to_owned(),
        case.clone() + "```ouput\na\n```\n",
        case.clone() + "```output\n```\n```output\n```\n",
        case.clone() + "```output\n{{#include gone.txt}}\n```\n",
        "<!-- confrom: fail -->\n".to_owned() + &case,
        "<!-- conform: fail -->\nProse.\n".to_owned() + &case,
        block("file=../x", ":") + &case,
        block("fiel=x", ":") + &case,
        block("file=x", ":").repeat(2) + &case,
    ] {
        assert_eq!(survivors(puppet(&format!("{case}{bad}{case}"))), "1 3", "{bad}");
    }
}

#[test]
fn what_borrows_from_a_bad_block_does_not_run() {
    let (case, next) = (block("", ":"), block("continue", ":"));
    for (document, ids) in [
        (format!("{case}{}{next}{next}{case}", block("evl", ":")), "1 5"),
        (format!("{}{next}{case}", block("fail exit=1", ":")), "3"),
        (format!("{next}{next}{case}"), "3"),
        (format!("# A\n{case}{}{case}## B\n{case}# C\n{case}", block("setpu", ":")), "a::1 c::1"),
        (format!("# A\n{}{case}# C\n{next}{case}", block("setup fail", ":")), "c::2"),
        (format!("# A\n{}{case}{case}# C\n{case}", block("setup", "{{#include gone}}")), "c::1"),
    ] {
        let run = project(&document).report("a.md --impl ./puppet --lang toy").exits(2);
        let found = Vec::from_iter(
            run.each("/id").iter().map(|id| id["a::".len()..].replace("_top::", "")),
        );
        assert_eq!(found.join(" "), ids, "{document}");
    }
    let project = project(block("", ":") + &block("evl", ":") + &next);
    let run = project.run("list a.md --lang toy --unread").exits(2);
    run.says("a.md:7: this is not run, because of the error at line 4");
}

#[test]
fn an_unclosed_fence_costs_what_it_may_have_changed() {
    let case = block("", ":");
    for (rest, ids) in [
        ("```toy\n:\n".to_owned(), "x::1"),
        (format!("```toy\n:\n{case}{case}# Y\n{case}"), "x::1 y::1"),
        (format!("```toy\n:\n# Y\n{case}## Sub\n{case}# Z\n{case}"), "x::1 z::1"),
        (format!("```toy\n:\n{}## Sub\n{case}# Z\n{case}", block("setup", ":")), "x::1 z::1"),
        (format!("```output\na\n{case}# Y\n{case}"), "y::1"),
        (format!("```text\na\n```output\na\n```\n# Y\n{case}"), "y::1"),
    ] {
        assert_eq!(survivors(puppet(&format!("# X\n{case}{rest}"))), ids, "{rest}");
    }
}

#[test]
fn a_bad_block_of_a_users_dialect_costs_its_group_and_its_merged_case() {
    let page = |bad: &str| format!("```sh\n:\n```\n{bad}\n```sh\n:\n```\n# Other\n```sh\n:\n```\n");
    let status = "lines: {regex: '# exit (?<text>.*)', is: exit}";
    let bad_line = "```sh\n: # exit soon\n```";
    for (keys, bad, ids) in [
        (status.to_owned(), bad_line, "1 3 other::1"),
        (format!("{status}\nrules: {{group: '{{{{ heading }}}}x'}}"), bad_line, "1 other::1"),
        (format!("{status}\nrules: {{merge: section}}"), bad_line, "other::1"),
        (
            "rules: {when: attrs.f, words: 'file={{ attrs.f }}'}".into(),
            "```sh f=/x\n:\n```",
            "1 other::1",
        ),
        (
            "rules: {when: attrs.o, output: {file: '{{ attrs.o }}'}}".into(),
            "```sh o=gone\n:\n```",
            "1 3 other::1",
        ),
        (
            "rules: {when: 'attrs.n and attrs.n | int > 1', words: fail}".into(),
            "```sh n=x\n:\n```",
            "1 3 other::1",
        ),
        (
            "rules: {when: tag == 'out', is: output, source: '{{ attrs.x }}'}".into(),
            "```out\n```",
            "2 other::1",
        ),
    ] {
        let project = adopted(&format!("tags: [sh]\n{keys}"), SH).file("t/a.md", page(bad));
        assert_eq!(survivors(project.report("")), ids, "{keys}");
    }
}

#[test]
fn a_bad_example_or_entry_of_an_overlay_costs_one_case() {
    let example = |text: &str| format!("```example\n{text}\n```\n");
    let project = Project::new().file("a.md", ["a\n.\na", "b", "c\n.\nc"].map(example).concat());
    assert_eq!(survivors(project.report("a.md --dialect commonmark --impl stdin:cat")), "1 3");
    let overlaid = crate::fakes::project(block("", ":").repeat(3))
        .file("o.yaml", "cases: {'*::2': {filename: ../x}}");
    assert_eq!(survivors(overlaid.report("a.md --impl ./puppet --overlay o.yaml")), "1 3");
}

fn records(each: &str, name: &str, text: &str) -> Project {
    let rules = "[{source: '{{ run }}'}, {when: name is defined, name: '{{ name }}'}]";
    adopted(&format!("read: records\nlang: sh\neach: {each}\nrules: {rules}"), SH).file(name, text)
}

#[test]
fn the_neighbours_of_a_bad_record_run_under_their_own_ids() {
    let sound = r#"{"run": ":"}"#;
    for bad in [
        r#"{"run": "\ud83c"}"#,
        r#"{"run": ":", "\udf0a": 1}"#,
        r#"{"run": ":", "run": "a"}"#,
        r#"{"other": 1}"#,
        "7",
    ] {
        let project = records("[]", "t/a.json", &format!("[{sound},\n{bad},\n{sound}]"));
        assert_eq!(survivors(project.report("").says("t/a.json:2")), "1 3", "{bad}");
    }
    for bad in [r#"{"run": "#, r#"{"run" ":"}"#, "nonsense"] {
        let project = records("[]", "t/a.jsonl", &format!("{sound}\n{bad}\n{sound}\n"));
        assert_eq!(survivors(project.report("").says("t/a.jsonl:2: invalid JSON")), "1 3", "{bad}");
    }
    for (each, yaml, ids) in [
        ("[]", "- run: ':'\n- {run: a, run: b}\n- {[a]: 1, run: a}\n- run: ':'\n", "1 4"),
        (
            "[]",
            "- run: \"\\ud83c\"\n- run: \": \\u00e9\"\n- {é: \"\\q\", run: a}\n- {\"\\q\": 1, run: a}\n",
            "2",
        ),
        ("[]", "- {name: x}\n- {name: x, run: ':'}\n", "x-1"),
        ("tests", "- {run: a, run: b, tests: [{}, {}]}\n- {run: ':', tests: [{}]}\n", "3"),
        ("tests", "note: a\nnote: b\ntests: [{run: ':'}]\n", "1"),
    ] {
        assert_eq!(survivors(records(each, "t/a.yaml", yaml).report("")), ids, "{yaml}");
    }
}

#[test]
fn a_case_that_cannot_be_read_is_not_gone() {
    let document =
        |words: &str| block("eval", "echo a") + "```output\nb\n```\n" + &block(words, "exit 1");
    let run = "a.md --impl ./puppet --baseline known.yaml";
    let project = project(document("eval"));
    project.run(&format!("{run} --update-baseline")).exits(0);
    project.run("a.md --impl ./puppet --report json=first.json").exits(1);
    let known = project.read("known.yaml");
    let project = project.file("a.md", document("evl"));
    for arguments in
        [run, &format!("{run} --update-baseline"), "a.md --impl ./puppet --rerun first.json"]
    {
        let run = project.run(arguments).exits(2);
        assert!(!(run.stdout + &run.stderr).contains("gone"), "{arguments}");
    }
    assert_eq!(project.read("known.yaml"), known);
    project.run("bless a.md --impl ./puppet").exits(2);
    assert!(project.read("a.md").ends_with(&block("evl", "exit 1")));
}

#[test]
fn only_a_plain_merge_key_merges() {
    let project = records("['*']", "t/a.yaml", "'<<': [{run: ':'}]\nplain: [{<<: {run: ':'}}]\n");
    assert_eq!(project.report("").exits(0).verdicts(), "pass pass");
    puppet(&format!("---\n\"<<\": shift\n---\n{}", block("", ":"))).exits(0);
}

#[test]
fn the_links_of_bazels_runfiles_count_as_files_of_the_project() {
    let files = [
        ("conform.yaml", "suites: [{paths: t, dialect: golden, lang: sh, impl: 'sh {file}'}]"),
        ("t/a.sh", "cat b.txt"),
        ("t/b.txt", "b\n"),
        ("t/a.expected", "b\n"),
    ];
    let mut project = Project::new().file("runfiles/main/t/.keep", "");
    for (name, text) in files {
        project = project.file(&format!("source/{name}"), text);
        symlink(
            project.path(&format!("source/{name}")),
            project.path(&format!("runfiles/main/{name}")),
        )
        .unwrap();
    }
    let mut command = project.command();
    command.current_dir(project.path("runfiles/main")).env_remove("TEST_SRCDIR");
    Run::of(&mut command).exits(2).says("outside the project");
    Run::of(command.env("TEST_SRCDIR", project.path("runfiles"))).exits(0).says("1 passed");
}
