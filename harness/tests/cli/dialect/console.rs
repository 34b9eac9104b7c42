//! The built-in dialect `console`, on `sh`.

use std::fs;

use crate::setup::manual::blocks;
use crate::support::{Project, Run};

const ON_SH: &str = "a.md --dialect console --impl 'sh {file}'";

fn page(transcript: &str) -> Project {
    Project::new().file("a.md", format!("```console\n{transcript}\n```\n"))
}

#[track_caller]
fn check(table: &[(&str, &str)]) {
    for (transcript, verdict) in table {
        let run = page(transcript).report(ON_SH);
        assert_eq!(run.verdicts(), *verdict, "{transcript}\n{}", run.each("/results/0").concat());
        assert_no_scaffolding(&run);
    }
}

#[track_caller]
fn assert_no_scaffolding(run: &Run) {
    let shown = run.each("/results").concat() + &run.each("/source").concat() + &run.stderr;
    for trace in ["conformmark", "_conform", "case.sh"] {
        assert!(!shown.contains(trace), "{shown}");
    }
}

#[test]
fn a_block_is_one_shell() {
    check(&[
        ("$ x=1\n$ cd /\n$ echo $x $PWD\n1 /", "pass"),
        ("$ x=1\n```\n```console\n$ echo x$x\nx", "pass pass"),
        ("$ false\n$ echo $?\n1\n$ false\n$", "pass"),
        ("$ set -e\n$ ! true\n$ echo a >&2\na", "pass"),
        ("$ cat\n$ echo a\na", "pass"),
        ("$ echo a; exit 3\na", "pass"),
        ("$ echo a\nb", "fail"),
        ("$ echo a; echo b\na", "fail"),
        ("$ ./missing", "fail"),
        ("text\n$ :", "fail"),
        ("$ # Nothing runs.", "skip"),
    ]);
}

#[test]
fn nothing_of_the_harness_shows() {
    check(&[
        ("$ ls -A\n$ touch a\n$ ls -A\na", "pass"),
        ("$ set -x\n$ echo a\n+ echo a\na", "pass"),
        ("$ exec 9>log 3>&9\n$ echo a >&3\n$ cat log\na", "pass"),
        ("$ echo a; echo b >/dev/stderr\na\nb", "pass"),
        ("$ exec 2>/dev/null\n$ echo a >&2\n$ printf() { :; }\n$ echo b\nb", "pass"),
        ("$ echo a >&7", "fail"),
        ("$ echo )", "fail"),
        ("$ :\n$ fi", "fail"),
    ]);
    let project = page("$ ls -A\n$ cat\n$ echo a\na");
    project.run("a.md --dialect console --impl stdin:sh").exits(0);
}

#[test]
fn a_command_goes_on_only_while_it_is_incomplete() {
    check(&[
        ("$ cat <<END\n> a\n>\n> b\n> END\na\n\nb", "pass"),
        ("$ cat <<'END'\n> a\n$ b\nEND\n> a\n$ echo c\nc", "fail"),
        ("$ cat <<'END' >f\n> a\n$ b\nEND\n$ tr '$' % <f\n> a\n% b", "pass"),
        ("$ echo a \\\n  b\na b\n$ echo c \\\n> d\nc d", "pass"),
        ("$ echo a |\n  tr a b\nb", "pass"),
        ("$ for n in 1 2; do\n  echo $n\ndone\n1\n2", "pass"),
        ("$ echo '> a'\n> a", "pass"),
        ("$ :\n> echo a\na", "fail"),
        ("$ echo 'a", "fail"),
    ]);
}

#[test]
fn remarks_between_commands_are_output_only_where_they_are_printed() {
    check(&[
        ("# A remark.\n\n$ echo a\na\n\n# Another.\n$ echo b\nb\n", "pass"),
        ("$ echo '# a'; echo\n# a\n\n# A remark.\n$ :", "pass"),
        ("$ echo\n\n$ :", "pass"),
        ("$ echo\n$ :", "fail"),
        ("$ echo '# a'\n# b", "fail"),
        ("$ echo '# a'\n# a\n# b", "fail"),
        ("$ echo '# a'\n# a\n# A remark.\n$ :", "pass"),
        ("$ echo a; echo b\na\n\nb", "fail"),
        ("$ echo a; echo b\na\n# A remark.\nb", "fail"),
    ]);
}

#[test]
fn a_failure_names_the_line_of_its_prompt() {
    let project = page("$ echo a\na\n$ echo b\nc\n$ exit\n$ echo d\nd");
    let run = project.run(ON_SH).exits(1).says("--> a.md:4").says("output of line 4");
    run.says("line 4: the output differs").says("line 7: the program ended before this prompt");
    project.run(&format!("{ON_SH} --report lines=-")).says("a.md:4:1: error");
}

#[test]
fn set_up_from_an_overlay_runs_first_and_must_work() {
    let with = |before: &str| {
        let overlay = format!("cases:\n  'a::*': {{before: '{before}'}}\n");
        let project = page("$ echo $x >&2\n1").file("o.yaml", overlay);
        project.run(&format!("{ON_SH} --overlay o.yaml"))
    };
    with("x=1; echo unseen").exits(0);
    with("x=2").exits(1).says("line 2: the output differs");
    with("x=1; no-such-command").exits(1).says("its set-up fails");
}

#[test]
fn each_block_of_a_group_has_its_own_time_out() {
    let config =
        "dialects:\n  joined:\n    {transcript: shell, tags: [console], rules: [group: all]}\n";
    let pages = ["$ x=1", "$ echo $x\n1", "$ :\n$ sleep 600", "$ :"];
    let document = pages.map(|it| format!("```console\n{it}\n```\n")).concat();
    let overlay = "cases:\n  'a::_top::3': timeout=300ms\n";
    let project = Project::new().file("a.md", document).file("conform.yaml", config);
    let run = (project.file("o.yaml", overlay))
        .report("a.md --dialect joined --impl 'sh {file}' --overlay o.yaml --timeout 10m");
    assert_eq!(run.verdicts(), "pass pass timeout fail");
    assert_eq!(run.each("/results/0/reason")[2], "timed out after 300ms");
    assert_eq!(run.each("/results/0/evidence/prompts/0/line")[2], "10");
}

#[test]
fn bless_rewrites_only_output() {
    let table = [
        ("$ echo a\nb\n\n# Next.\n$ :\nc", Some("$ echo a\na\n\n# Next.\n$ :")),
        ("$ cat <<E\na\nE\nb", Some("$ cat <<E\na\nE\na")),
        ("$ echo a |\ntr a b\nc", Some("$ echo a |\ntr a b\nb")),
        ("$ echo a; echo '# b'\nc\n# b\n\n$ :", Some("$ echo a; echo '# b'\na\n# b\n\n$ :")),
        ("$ echo\n$ :", Some("$ echo\n\n$ :")),
        ("$ echo a; false\nb", Some("$ echo a; false\na")),
        ("$ echo a; echo '# new'\na\n# old", Some("$ echo a; echo '# new'\na\n# new")),
        ("$ echo a\na\n$echo b\nb", None),
        ("$ echo a\na\n $ echo b\nb", None),
        ("$ echo a\na\nme@host$ echo b\nb", None),
        ("$ echo a\na\n\n# A remark\n  # that goes on.\n$ :", None),
        ("$ no-such-command\n1.0", None),
        ("$ no-such-command | cat\n1.0", None),
        ("$ cat no-such-file\ntext", None),
        ("$ echo '$ a'\nb", None),
        ("$ echo 'a\nb", None),
        ("text\n$ echo a\nb", None),
    ];
    for (old, new) in table {
        let project = page(old);
        project.run(&format!("bless {ON_SH}")).exits(i32::from(new.is_none()));
        let expected = format!("```console\n{}\n```\n", new.unwrap_or(old));
        assert_eq!(fs::read_to_string(project.path("a.md")).unwrap(), expected);
    }
}

#[test]
fn bless_keeps_the_wildcards_of_a_pattern() {
    let overlay = "cases:\n  'a::*': {matching: pattern}\n";
    let project = page("$ echo id $$ is 2\nid [..] is 1\n\n$ :").file("o.yaml", overlay);
    project.run(&format!("bless {ON_SH} --overlay o.yaml")).exits(0);
    let blessed = fs::read_to_string(project.path("a.md")).unwrap();
    assert_eq!(blessed, "```console\n$ echo id $$ is 2\nid [..] is 2\n\n$ :\n```\n");
}

/// The dialect as it was released, when it made one program of a transcript.
fn released() -> String {
    let text = include_str!("../../formats/dialects/console.yaml");
    format!(
        "dialects:\n  mine:\n{}",
        String::from_iter(text.lines().map(|it| format!("    {it}\n")))
    )
}

#[test]
fn a_pasted_copy_of_the_released_dialect_works_and_has_the_same_hashes() {
    let pages = "$ echo a\na\n```\n```console\n# Wrong.\n$ cat <<E\n> a\n> E\nb\n$\n$ # Done.";
    let project = page(pages).file("conform.yaml", released());
    let copy = "a.md --dialect mine --impl 'sh {file}'";
    assert_eq!(project.report(copy).verdicts(), "pass fail");
    project.run(&format!("{copy} --baseline known.yaml --update-baseline")).exits(0);
    // The baseline follows the case by its hash, since a block is put in front of it.
    let project = project.file("a.md", format!("```console\n$ :\n```\n```console\n{pages}\n```\n"));
    let run = project.report(&format!("{ON_SH} --baseline known.yaml")).exits(0);
    assert_eq!(run.each("/results/0/known"), ["false", "false", "true"]);
}

#[test]
fn the_sample_of_the_manual_passes() {
    let sample = &blocks("docs/transcripts.md", "markdown")[1];
    Project::new().file("a.md", sample).run(ON_SH).exits(0).says("1 passed");
}

#[test]
fn a_prompt_with_a_no_break_space_draws_a_warning() {
    page("$\u{a0}echo a\nb").run(ON_SH).says("its prompt is not `$ ` at the margin");
}
