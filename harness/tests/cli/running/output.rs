//! What a person sees in the terminal.

use std::process::Stdio;

use crate::fakes::{block, project};
use crate::support::Run;

const WRONG: &str = "# Sums\n\n```toy\necho 1; echo 3\necho \"$2:2:1: warning[W1]: odd\" >&2\n```\n```output\n1\n2\n```\n";

#[test]
fn a_failure_shows_its_place_source_diff_diagnostics_and_rerun() {
    let run = project(WRONG).run("a.md --impl ./puppet").exits(1);
    let expected = "\
FAIL a::sums::1 on ./puppet
  --> a.md:3
   4 │ echo 1; echo 3
 > 5 │ echo \"$2:2:1: warning[W1]: odd\" >&2
  = the output differs
  output (- expected, + actual):
    │  1
    │ -2
    │ +3
  diagnostics:
    │ a.md:5: warning[W1]: odd
  rerun: conform a.md --impl ./puppet --lang toy --exact --filter a::sums::1

Suite DIGEST: 1 of 1 case ran.
FAIL  a.md  0 passed, 1 failed

0 passed, 1 failed on ./puppet
The language `toy` was inferred; `--lang` chooses another.
";
    let stdout = regex::Regex::new("[0-9a-f]{16}").unwrap().replace(&run.stdout, "DIGEST");
    assert_eq!((&*stdout, run.stderr.as_str()), (expected, ""));
}

#[test]
fn the_rerun_command_runs_that_case_alone() {
    let document = block("", "[ $1 != eval ]") + &block("", ":");
    let project =
        project("").file("my spec/list/it's.md", &document).file("cases/list/it's.md", &document);
    let run = project.report("'my spec' cases --impl ./puppet --phase eval").exits(1);
    for index in [0, 2] {
        let command = run.each("/results/0/evidence/rerun").remove(index);
        let again = project.report(command.strip_prefix("conform ").unwrap()).exits(1);
        assert_eq!(again.each("/id"), run.each("/id")[index..=index]);
    }
}

#[test]
fn results_are_in_spec_order_whatever_ends_first() {
    let document = block("", "sleep 0.2; exit 1") + &block("", "exit 1").repeat(10);
    let project = project(document);
    let [one, many] =
        ["-j1", "-j8"].map(|jobs| project.report(&format!("a.md --impl ./puppet {jobs}")));
    assert_eq!((one.stdout, one.stderr), (many.stdout, many.stderr));
}

#[test]
fn colour_is_only_for_those_who_want_it() {
    let project = project(WRONG);
    let is_coloured = |variables: &[(&str, &str)]| {
        Run::of(
            project.command().args(["a.md", "--impl", "./puppet"]).envs(variables.iter().copied()),
        )
        .stdout
        .contains('\x1b')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn a_closed_pipe_changes_nothing() {
    let project = project(WRONG);
    for (arguments, status) in [("a.md", 1), ("list a.md", 0), ("list a.md --json", 0)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = project.command();
        command.args(arguments.split(' ')).args(["--impl", "./puppet"]).stdout(Stdio::from(writer));
        assert_eq!(Run::of(&mut command).exits(status).stderr, "");
    }
}

#[test]
fn a_traceback_names_markdown_lines() {
    let document = "\n\n".to_owned() + &block("", "echo \"File \\\"$2\\\", line 1\" >&2; exit 9");
    project(document).run("a.md --impl ./puppet").exits(1).says("File \"a.md\", line 4");
}

#[test]
fn an_unwritable_report_is_an_error() {
    project(block("", ":"))
        .run("a.md --impl ./puppet --report json=a.md/run.json")
        .exits(2)
        .says("cannot write the report");
}

#[test]
fn a_complaint_is_shown_whole_when_it_says_more_than_its_diagnostics() {
    let project =
        project(block("", r"printf 'error: while parsing\n  | ^ %s here\n' 'no sign' >&2; exit 1"));
    for format in ["", "--report github=-", "--report markdown=-", "--report junit=-"] {
        project.run(&format!("a.md --impl ./puppet {format}")).exits(1).says("^ no sign here");
    }
}
