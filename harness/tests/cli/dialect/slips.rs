//! Slips in other projects' conventions are reported, and no expectation gives way to another.

use std::os::unix::fs::symlink;

use crate::dialect::conventions::{SH, adopted};
use crate::support::Project;

const COMMENTS: &str = "tags: [sh]\nphase: eval\nlines: {regex: '# => (?<text>.*)', is: output}";

#[test]
fn a_built_in_dialect_warns_of_what_it_nearly_reads() {
    let slips = [
        ("pycon", "a.md", "- >>> 1\n  2\n", "a.md:1: this prose has a `>>>` prompt"),
        (
            "console",
            "a.md",
            "```console\nme@host:~$ echo a\nb\n```\n",
            "a.md:1: this block is not run",
        ),
        ("console", "a.md", "```console\n% echo a\nb\n```\n", "a.md:1: this block is not run"),
        ("falderal", "a.md", "    | echo a\n    =b\n", "a.md:1: this is no test"),
        ("rustdoc", "a.md", "```should-panic\n```\n", "did you mean `should_panic`?"),
        ("lox", "a.lox", "1; //expect: 2\n", "`//expect:` is not checked"),
        (
            "native-files",
            "a.toy",
            "# Ours.\n# ---\n# output: a\n# ---\n",
            "its front matter is not read",
        ),
        ("native-files", "a.toy", "# ---\n# ouput: a\n# ---\n", "did you mean `output`?"),
        (
            "native-files",
            "a.toy",
            "# ---\n# exit: 3\n# ---\n",
            "`exit` in the front matter is not checked",
        ),
        ("native-files", "b.toy", "# ---\n# output: a\n# ---\n", "the file wins"),
    ];
    for (dialect, name, text, warning) in slips {
        let language = if dialect == "native-files" { "--lang toy" } else { "" };
        let project = Project::new().file(name, text).file("b.output", "b");
        project.run(&format!("list {name} --dialect {dialect} {language}")).says(warning);
    }
}

#[test]
fn words_of_a_native_file_may_end_a_line() {
    let project = Project::new().file("a.toy", ": # Conform: check fail\n");
    let run = project.run("list a.toy --dialect native-files --lang toy --json").exits(0);
    assert_eq!(run.each("/expectation/outcome"), ["reject"]);
}

#[test]
fn two_texts_for_one_stream_skip_the_case() {
    for rule in
        ["{when: tag == 'prints', is: output}", "{when: tag == 'sh', output: {file: a.out}}"]
    {
        let project = adopted(&format!("{COMMENTS}\nrules: {rule}"), SH)
            .file("t/a.md", "```sh\necho a # => b\n```\n```prints\na\n```\n")
            .file("t/a.out", "c\n");
        assert_eq!(project.report("").says("so the case is skipped").verdicts(), "skip");
    }
}

#[test]
fn lines_that_never_match_are_reported() {
    let project = adopted(COMMENTS, SH).file("t/a.md", "```sh\necho a # ==> b\n```\n");
    project.run("").says("none of the `lines` of `theirs` matches");
}

#[test]
fn an_expectation_that_no_file_reads_is_reported() {
    let golden = "t --dialect golden --lang sh --impl 'sh {file}' --deny-warnings";
    let suite = || Project::new().file("t/a.sh", "echo a").file("t/a.expected", "a\n");
    suite().file("t/notes.txt", "").run(golden).exits(0);
    for idle in ["t/a.golden", "t/a.expect", "t/gone.expected", "t/other/expected"] {
        suite()
            .file(idle, "b\n")
            .run(golden)
            .exits(2)
            .says(&format!("{idle}: no case reads this file"));
    }
    let project = suite().file("t/b.sh", ":");
    symlink("gone", project.path("t/b.out")).unwrap();
    project.run(golden).exits(2).says("`t/b.out` is a link to nothing");
}

#[test]
fn a_slip_in_the_key_of_a_record_is_reported_on_either_side() {
    let listing = |condition: &str, key: &str| {
        let rules = format!(
            "[{{source: '{{{{ code }}}}'}}, {{when: {condition} is defined, output: '{{{{ answer }}}}'}}]"
        );
        let records = format!("- {{code: ':', answer: ''}}\n- {{code: ':', {key}: a}}\n");
        adopted(&format!("read: records\nlang: sh\nrules: {rules}"), SH)
            .file("t/a.yaml", records)
            .run("list")
    };
    listing("answer", "answr")
        .says("t/a.yaml:2: no rule reads the key `answr`; did you mean `answer`?");
    listing("anwser", "answer").says("the dialect reads `anwser`, which no record has");
}

#[test]
fn a_record_keeps_carriage_returns_unless_they_end_every_line() {
    let dialect = "read: records\nlang: sh\nsplit: '^$'";
    for (text, sources) in
        [("a\r\nb\n\nc\rd\n", ["a\r\nb\n", "c\rd\n"]), ("a\r\n\r\nb\r\n", ["a\n", "b\n"])]
    {
        assert_eq!(
            adopted(dialect, SH).file("t/a.sh", text).run("list --json").each("/source"),
            sources
        );
    }
}

#[test]
fn lox_tells_an_empty_line_from_none_and_one_line_past_the_end_from_another() {
    for (source, script, verdict) in [
        ("// expect: \n", "echo", "pass"),
        ("// expect: \n", ":", "fail"),
        ("nil;\n", "echo", "fail"),
        ("nil;\n", ":", "pass"),
        ("var; // Error: E\n", "echo; echo '[line 1] Error: E' >&2; exit 65", "fail"),
        ("// [line 2] Error: E\n", "echo '[line 3] Error: E' >&2; exit 65", "fail"),
        ("// [line 3] Error: E\n", "echo '[line 3] Error: E' >&2; exit 65", "pass"),
    ] {
        let project = Project::new().file("a.lox", source).file("lox", script);
        assert_eq!(
            project.report("a.lox --dialect lox --impl 'sh ./lox {file}'").verdicts(),
            verdict,
            "{source}"
        );
    }
}

#[test]
fn with_exact_diagnostics_the_named_codes_are_a_set() {
    let dialect = "tags: [sh]\nphase: check\nrules: {words: error=E1, exact-diagnostics: true}";
    let case = |codes: &str| format!("```sh\nprintf 'error[%s]: no\\n' {codes} >&2; exit 1\n```\n");
    let project = adopted(dialect, SH).file("t/a.md", ["E1", "E1 E1", "E1 E2"].map(case).concat());
    assert_eq!(project.report("").verdicts(), "pass pass fail");
}

#[test]
fn the_summary_says_how_to_describe_an_unusual_implementation() {
    let project = Project::new().file("a.md", "```toy check\nnope #~ error T1\n```\n");
    project
        .run("a.md --impl 'sh -c \"exit 65\" {phase} {file}'")
        .exits(1)
        .says("Status 65 counts as a crash");
    let run =
        project.run("a.md --impl 'sh -c \"echo T1 at one >&2; test {phase} = parse\" {file}'");
    run.exits(1).says("No diagnostic was recognised");
}

#[test]
fn a_transcript_is_pointed_to_its_dialect_and_not_to_another_tag() {
    let project = Project::new().file("a.md", "```pycon\n>>> 1\n1\n```\n```python\npass\n```\n");
    project.run("list a.md --unread --impl preset:python").says("use `--dialect pycon`");
}

#[test]
fn lines_beyond_the_evidence_are_not_counted_as_none() {
    let project = Project::new().file("a.md", "```sh\nseq 30000\n```\n```output\nb\n```\n");
    project
        .run("a.md --impl 'sh {file}' --report github=-")
        .exits(1)
        .says("┆ at least ")
        .says("… and at least ");
}

#[test]
fn a_hint_is_expected_of_its_own_diagnostic_in_rustcs_and_gccs_forms() {
    let script = "#!/bin/sh\nprintf 'error[E1]: a\\n --> %s:1:1\\n  = help: first\\n%s:2:1: error: b\\n%s:9:1: note: second\\n' $2 $2 $2 >&2; exit 1\n";
    let block = |one: &str, two: &str| {
        format!("```toy\nx #~ error E1 \"a\" hint \"{one}\"\ny #~ error hint \"{two}\"\n```\n")
    };
    let project = Project::new()
        .file("cc", script)
        .file("a.md", block("first", "second") + &block("second", "second") + &block("first", "b"));
    let run = project
        .report("a.md --impl ./cc")
        .exits(1)
        .says("missing error E1 \"a\" with the hint \"second\"");
    assert_eq!(run.says("  hint: first").verdicts(), "pass fail fail");
}
