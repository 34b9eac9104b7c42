//! `conform reduce`, on fakes that look for words in the source.

use crate::fakes::{block, project};
use crate::support::{Project, Run};

const BAD: &str = "--lang toy --impl ./bad";
const BOTH: &str = "--lang toy --impl ./good --impl ./bad";
const CRASH: &str = "has BOOM && { echo \"bug at /x/$$.c:$(wc -c <$f)\" >&2; exit 70; }";
const REJECT: &str = "has odd && { echo 'error[E1]: no' >&2; exit 1; }";

/// The scripts have the source's file in `$f`, and `has TEXT` searches it.
fn fakes(document: &str, bad: &str, good: &str) -> Project {
    let script = |body: &str| {
        format!("#!/bin/sh\nf=$2\nhas() {{ grep -qF -e \"$1\" \"$f\"; }}\n{body}\nexit 0\n")
    };
    project(document).file("bad", script(bad)).file("good", script(good))
}

/// Reduces the first case, and checks the verdicts of the pasted result on each implementation.
#[track_caller]
fn reduced(project: &Project, options: &str, verdicts: &[&str]) -> Run {
    let run = project.run(&format!("reduce a::_top::1 a.md {options}")).exits(0);
    std::fs::write(project.path("pasted.md"), &run.stdout).unwrap();
    let pasted = project.report(&format!("pasted.md {options}")).exits(1);
    for (index, verdict) in verdicts.iter().enumerate() {
        assert_eq!(pasted.each(&format!("/results/{index}/verdict")), [*verdict]);
    }
    run
}

#[test]
fn sixty_lines_reduce_to_what_crashes_whatever_the_jobs() {
    let line = |n| if n == 41 { "  y = f(BOOM, 2)".to_owned() } else { format!("x{n} = [{n}]") };
    let source = (0..60).map(line).collect::<Vec<_>>().join("\n");
    let project = fakes(&block("check feature=wide", &source), CRASH, "");
    for jobs in [1, 5] {
        let run = reduced(&project, &format!("{BAD} -j {jobs}"), &["crash"]);
        assert_eq!(run.stdout, block("check feature=wide", "BOOM"));
    }
}

#[test]
fn a_crash_does_not_slide_into_another() {
    for other in ["echo other >&2; exit 70", "echo 'bug at /y:1' >&2; exit 71"] {
        let bad = format!("has keep || {{ {other}; }}\n{CRASH}");
        let project = fakes(&block("", "a\nkeep\nb\nBOOM\nc"), &bad, "");
        assert_eq!(reduced(&project, BAD, &["crash"]).stdout, block("parse", "keep\nBOOM"));
    }
}

#[test]
fn brackets_leave_in_pairs() {
    let bad = format!("[ $(grep -c '{{' $f) = $(grep -c '}}' $f) ] || exit 1\n{CRASH}");
    let project = fakes(&block("", "a {\nb {\nc\nBOOM\nd\n}\ne\n}"), &bad, "");
    assert_eq!(reduced(&project, BAD, &["crash"]).stdout, block("parse", "BOOM"));
}

#[test]
fn a_time_out_keeps_its_limit() {
    let project = fakes(&block("timeout=1s", "a\nspin"), "has spin && exec sleep 600", "");
    assert_eq!(reduced(&project, BAD, &["timeout"]).stdout, block("parse timeout=1s", "spin"));
}

#[test]
fn a_wrong_rejection_is_vouched_for_or_marked() {
    let project = fakes(&block("", "head\na\nodd b"), REJECT, "has head || exit 1");
    assert_eq!(reduced(&project, BOTH, &["pass", "fail"]).stdout, block("parse", "head\nodd"));
    let alone = reduced(&project, BAD, &["fail"]).says("add an `--impl` that accepts it");
    assert!(alone.stdout.starts_with("<!-- Not vouched for"));
    assert!(alone.stdout.ends_with(&block("parse", "odd")));
}

#[test]
fn a_wrong_acceptance_needs_a_witness() {
    let project = fakes(&block("parse fail", "a\nodd b"), "", REJECT);
    let run = reduced(&project, BOTH, &["pass", "fail"]);
    assert_eq!(run.stdout, block("parse fail error=E1", "odd"));
    project.run(&format!("reduce a::_top::1 a.md {BAD}")).exits(2).says("add an `--impl`");
}

#[test]
fn different_output_gets_the_witness_s_block() {
    let document = block("eval", "a\nsum\nb") + "```output\na\nsum\nb\n```\n";
    let project = fakes(&document, "has b || exit 70; sed s/sum/x/ $f", "cat $f");
    let expected = block("eval", "sum\nb") + "\n```output\nsum\nb\n```\n";
    assert_eq!(reduced(&project, BOTH, &["pass", "fail"]).stdout, expected);
}

#[test]
fn files_and_input_shrink_or_go() {
    let document = "```c file=idle\nx\n```\n```c file=\"a b\"\nx\nkey\n```\n".to_owned()
        + &block("eval", "a\nBOOM")
        + "```stdin\none\ntwo\n```\n";
    let project = fakes(&document, &format!("grep -qs key 'a b' && grep -q two && {CRASH}"), "");
    assert_eq!(
        reduced(&project, BAD, &["crash"]).stdout,
        "```text file=\"a b\"\nkey\n```\n\n```toy eval\nBOOM\n```\n\n```stdin\ntwo\n```\n"
    );
}

#[test]
fn fences_escapes_and_annotations_survive_pasting() {
    let document = "~~~toy check\na\n```\u{1b}[1m #~ error\n~~~\n";
    let project = fakes(document, "has '```\u{1b}[1m #~ error' && exit 70", "");
    assert_eq!(
        reduced(&project, BAD, &["crash"]).stdout,
        "````toy setup\n```\u{1b}[1m #~ error\n````\n\n```toy check\n```\n"
    );
}

#[test]
fn a_spent_budget_or_an_interruption_prints_the_best_so_far() {
    let project = fakes(&block("", "a\nBOOM"), CRASH, "");
    let run = reduced(&project, BAD, &["crash"]);
    assert!(!run.stderr.contains("so far"));
    let spent = project.run(&format!("reduce a::_top::1 a.md {BAD} --budget 1ns")).exits(0);
    assert_eq!(spent.says("ran out").stdout, block("parse", "a\nBOOM"));

    let bad = format!("{CRASH}\nkill -INT $PPID; exec sleep 600");
    // No signal leaves the sandbox.
    let arguments = format!("reduce a::_top::1 a.md {BAD} --allow-unconfined");
    let run = fakes(&block("", "a\nBOOM"), &bad, "").run(&arguments);
    assert_eq!(run.exits(130).says("interrupted").stdout, block("parse", "a\nBOOM"));
}

#[test]
fn only_a_failing_case_reduces() {
    let project = fakes(&(block("name=fine", "a") + &block("ignore", "BOOM")), CRASH, "");
    for (id, message) in
        [("fine", "passes"), ("2", "is skipped"), ("fien", "did you mean `a::_top::fine`?")]
    {
        let run = project.run(&format!("reduce a::_top::{id} a.md {BAD}")).exits(2).says(message);
        assert_eq!(run.stdout, "");
    }
}
