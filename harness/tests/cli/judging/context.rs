//! A pass is earned by the case's own lines, and by a case that ran.

use crate::fakes::{block, project, puppet};

const IN_EVAL: &str = "[ $1 = eval ] || exit 0";

#[test]
fn a_context_that_fails_by_itself_supplies_nothing() {
    let pointing = "echo 'case.toy:2: error[E1]: bad' >&2; exit 1";
    let documents = [
        block("setup", pointing) + &block("fail", ":"),
        block("setup", pointing) + &block("error=E1", ":"),
        block("setup", pointing) + &block("", ": #~ error"),
        block("setup", &format!("{IN_EVAL}; exit 1")) + &block("eval fail", ":"),
        block("setup", &format!("{IN_EVAL}; exit 3")) + &block("exit=3", ":"),
        block("file=lib.toy", "echo broken >&2; exit 1") + &block("fail", ". ./lib.toy"),
    ];
    for document in documents {
        assert_eq!(puppet(&document).says("without the case too").verdicts(), "fail");
    }
    let chain = block("exit=3", &format!("{IN_EVAL}; exit 3")) + &block("continue exit=3", ":");
    assert_eq!(puppet(&chain).verdicts(), "pass fail");
}

#[test]
fn an_overlays_text_is_context_on_both_sides() {
    for (key, text, verdict) in
        [("before", "exit 1", "fail"), ("after", "exit 1", "fail"), ("after", ":", "pass")]
    {
        let own = if verdict == "pass" { "exit 1" } else { ":" };
        let project = project(block("fail", own))
            .file("o.yaml", format!("cases: {{'*': {{{key}: '{text}'}}}}"));
        assert_eq!(project.report("a.md --impl ./puppet --overlay o.yaml").verdicts(), verdict);
    }
}

#[test]
fn a_sound_fragment_and_a_sound_file_do_not_fail_their_case() {
    let linker = "#!/bin/sh\ngrep -q main \"$1\" || { echo 'there is no entry point' >&2; exit 1; }\n. \"$1\"\n";
    let document = block("setup", "stop() { exit 1; }")
        + &block("file=lib.toy", "limit=3")
        + &block("eval fail", ". ./lib.toy; stop # main")
        + &block("eval fail", ": the entry point is missing here too");
    let run = project(document).file("link", linker).report("a.md --impl './link {file}'");
    assert_eq!(run.verdicts(), "pass fail");
}

#[test]
fn ignored_text_is_left_out_of_what_continues_it() {
    let document = block("", "a")
        + &block("continue ignore", "b")
        + &block("continue", "c")
        + &block("continue fail", "d");
    let run =
        project(document).run("list a.md --lang toy --json").says("a.md:10: this case is skipped");
    assert_eq!(run.each("/source")[2], "a\nc\n");
    assert_eq!(run.each("/skip")[2..], ["null", "it continues the ignored block at line 4"]);
}

#[test]
fn a_skip_of_the_implementations_own_is_warned_of_and_is_not_conformance() {
    let declined = project(block("", ":") + &block("", "exit 77"));
    let run = declined.run("a.md --impl ./puppet --report-dir out").exits(0);
    run.says("warning: a.md:4: ./puppet skipped this case").says("Conformance: 50%");
    for report in ["badge.svg", "summary.md", "github.txt", "junit.xml"] {
        let text = declined.read(&format!("out/{report}"));
        assert!(text.contains("50%") && !text.contains("100%"), "{text}");
    }
    assert!(declined.read("out/index.html").contains("<b>50%</b> 1 of the 2"));
    let asked = project(block("", ":") + &block("feature=x", "exit 77"));
    asked.run("a.md --impl ./puppet --deny-warnings --report badge=-").exits(0).says("100%");
}

#[test]
fn a_draft_does_not_stand_in_for_the_normative_cases() {
    let draft = format!("---\nstatus: draft\n---\n{}", block("", ":"));
    let project = project(block("feature=x", "exit 77")).file("draft.md", draft);
    project.run(". --impl ./puppet").exits(2).says("no normative case ran");
    project.run("draft.md --impl ./puppet").exits(0).says("warning: no normative case ran");
}

#[test]
fn the_summary_counts_negative_passes_that_pin_no_error() {
    let coded = "echo 'error[E1]: no' >&2; exit 1";
    let document = block("fail", coded).repeat(2) + &block("error=E1", coded);
    puppet(&document).exits(0).says("2 negative passes pin no error");
}

#[test]
fn an_unexpanded_include_never_passes() {
    let run = puppet(&(block("", ":") + &block("fail", "exit 1\n--8<-- \"a.toy\"")));
    assert_eq!(run.says("a.md:6: this include is not expanded").verdicts(), "pass skip");
}

#[test]
fn an_implementation_that_always_crashes_cannot_be_baselined() {
    let project = project(block("", "exit 9").repeat(20));
    let listed: String =
        (1..=20).map(|n| format!("  a::_top::{n}: {{verdict: crash}}\n")).collect();
    let project = project.file("known.yaml", format!("failures:\n{listed}"));
    project
        .run("a.md --impl ./puppet --baseline known.yaml")
        .exits(2)
        .says("crashed on every case");
}

#[test]
fn a_file_that_is_loaded_late_or_has_another_tag_is_context_too() {
    let broken = "echo 'lib.inc:1: error[E1]: bad' >&2; exit 1";
    let late =
        block("file=lib.inc", broken) + &block("eval fail", &format!("{IN_EVAL}; . ./lib.inc"));
    let tagged = format!("```header file=lib.inc\n{broken}\n```\n") + &block("fail", ". ./lib.inc");
    for document in [late, tagged] {
        assert_eq!(puppet(&document).says("its file `lib.inc` fails").verdicts(), "fail");
    }
}

#[test]
fn a_missing_main_does_not_hide_an_error_of_the_context() {
    let compiler = "#!/bin/sh\ngrep -q main \"$1\" || { echo 'error[E9]: no main' >&2; exit 1; }\n\
                    echo \"$1:$(grep -n wrong \"$1\" | cut -d: -f1): error[E1]: bad\" >&2; exit 1\n";
    for (setup, own, verdict) in [("wrong", "main", "fail"), ("sound", "main wrong", "pass")] {
        let project =
            project(block("setup", setup) + &block("check fail", own)).file("cc", compiler);
        assert_eq!(project.report("a.md --impl './cc {file}'").verdicts(), verdict);
    }
}

#[test]
fn a_setup_under_a_kindred_tag_is_not_left_out_in_silence() {
    let document = "```sh setup\nx=1\n```\n```bash eval\n:\n```\n```sh eval\n:\n```\n";
    project(document)
        .run("a.md --impl preset:sh")
        .says("a.md:4: the `setup` block at line 1 is for `sh`");
}
