//! No wrong implementation earns a pass.

use crate::fakes::{block, project, puppet};
use crate::support::{Run, conform_in, repository, workspace_binary};

const CLAIMS: [&str; 7] =
    ["parse", "check", "eval", "parse fail", "check fail", "eval fail", "fail"];

/// The verdict on each of `CLAIMS`, for an implementation that runs `script` whatever the source.
fn verdicts_of(script: &str) -> String {
    puppet(&CLAIMS.map(|words| block(words, script)).concat()).exits(1).verdicts()
}

/// A script that rejects in `check` and `eval`, after running `first`.
fn rejecting(first: &str) -> String {
    format!("[ $1 = parse ] && exit 0; {first}; exit 1")
}

#[test]
fn always_accepting_fails_every_negative_case() {
    assert_eq!(verdicts_of("exit 0"), "pass pass pass fail fail fail fail");
}

#[test]
fn always_rejecting_passes_only_what_parse_may_reject() {
    assert_eq!(verdicts_of("exit 1"), "fail fail fail pass fail fail pass");
}

#[test]
fn a_rejection_counts_only_in_its_own_phase() {
    assert_eq!(verdicts_of(&rejecting(":")), "pass fail fail fail pass fail pass");
    assert_eq!(verdicts_of("[ $1 != eval ]"), "pass pass fail fail fail pass fail");
}

#[test]
fn a_panic_or_a_signal_is_a_crash_whatever_is_expected() {
    for script in ["echo panicked >&2; exit 101", "exit 2", "kill -SEGV $$", "kill -KILL $$"] {
        assert_eq!(verdicts_of(script), ["crash"; 7].join(" "), "{script}");
    }
}

#[test]
fn a_crash_in_an_earlier_phase_is_not_hidden_by_a_rejection() {
    assert_eq!(
        puppet(&block("check fail", "[ $1 = parse ] && exit 101; exit 1")).verdicts(),
        "crash"
    );
}

#[test]
fn a_hang_is_a_time_out() {
    puppet(&block("fail timeout=100ms", "sleep 600"))
        .exits(1)
        .says("\"timeout\"")
        .says("timed out after 100ms");
}

#[test]
fn only_eval_may_end_with_the_expected_status() {
    let in_eval = |action: &str| format!("[ $1 = eval ] || exit 0; {action}");
    let cases = [
        block("exit=3", &in_eval("exit 3")),
        block("exit=1", &in_eval("exit 1")),
        block("exit=77", &in_eval("exit 77")),
        block("exit=3", &in_eval("exit 0")),
        block("exit=3", &in_eval("exit 4")),
        block("exit=3", "exit 3"),
        block("exit=1", "exit 1"),
        block("exit=139", &in_eval("kill -SEGV $$")),
        block("exit=1", &in_eval("echo \"$2:1: error: overflow\" >&2; exit 1")),
        block("eval", &in_eval("exit 77")),
    ];
    assert_eq!(
        puppet(&cases.concat()).verdicts(),
        "pass pass pass fail crash crash fail crash fail crash"
    );
}

#[test]
fn the_code_must_be_among_the_errors() {
    let saying = |text: &str| block("error=E1", &rejecting(&format!("echo '{text}' >&2")));
    let cases = [
        "error[E1]: no",
        "x.toy:1:2: error[E1]: no",
        "error[E10]: no",
        "warning[E1]: no",
        "error: E1",
        " 1 | error[E1]: no",
    ];
    assert_eq!(puppet(&cases.map(saying).concat()).verdicts(), "pass pass fail fail fail fail");
}

#[test]
fn annotations_need_the_right_line_code_text_and_number() {
    let reporting = |lines: &str| {
        block(
            "check",
            &format!(": #~ error E1 \"wide\"\n{}", rejecting(&format!("printf '{lines}' >&2"))),
        )
    };
    let cases = [
        r"error[E1]: too wide\n --> case.toy:1:1\nerror: aborting due to 1 previous error\n",
        r"case.toy:1: error[E1]: too wide\ncase.toy:2: warning: other\n",
        r"case.toy:2: error[E1]: too wide\n",
        r"case.toy:1: error[E2]: too wide\n",
        r"case.toy:1: error[E1]: too long\n",
        r"case.toy:1: warning[E1]: too wide\n",
        r"other.toy:1: error[E1]: too wide\n",
        r"error[E1]: too wide\nnote: see\n --> case.toy:1:1\n",
        r"case.toy:1: error[E1]: too wide\ncase.toy:1: error[E1]: too wide\n",
        r"case.toy:1: error[E1]: too wide\nerror: another\n",
    ];
    assert_eq!(
        puppet(&cases.map(reporting).concat()).verdicts(),
        format!("pass pass {}", ["fail"; 8].join(" "))
    );
}

#[test]
fn a_loose_annotation_leaves_its_diagnostic_to_a_strict_one() {
    let source = format!(
        ":\n#~^ error\n#~^^ error E1\n{}",
        rejecting(r"printf 'case.toy:1: error[E1]: a\ncase.toy:1: error[E2]: b\n' >&2")
    );
    puppet(&block("", &source)).exits(0);
}

#[test]
fn warnings_are_judged_once_annotated() {
    let warn = "echo 'case.toy:1: warning[W1]: hm' >&2";
    let cases = [
        block("check", warn),
        block("", &format!("{warn} #~ warning W1")),
        block("check", ": #~ warning W1"),
    ];
    assert_eq!(puppet(&cases.concat()).verdicts(), "pass pass fail");
}

#[test]
fn output_is_compared_exactly() {
    let printing =
        |text: &str| format!("{}```output\na\nb\n```\n", block("", &format!("printf '{text}'")));
    let cases = [r"a\nb\n", r"a\r\nb", r"a\nb\n\n", r"a \nb\n", r"a\n", ""];
    assert_eq!(puppet(&cases.map(printing).concat()).verdicts(), "pass pass fail fail fail fail");
}

#[test]
fn patterns_stderr_and_stdin_belong_to_their_case() {
    let document = "```toy\ncat; echo end; echo oh >&2\n```\nProse.\n```stdin\nid 41\nx\ny\n```\n\
                    ```output pattern\nid [..]\n...\nend\n```\n```stderr\noh\n```\n\
                    ```toy\necho ah >&2\n```\n```stderr\noh\n```\n\
                    ```toy\necho 'id 41'\n```\n```output\nid [..]\n```\n";
    assert_eq!(puppet(document).verdicts(), "pass fail fail");
}

#[test]
fn a_broken_setup_does_not_satisfy_a_bare_fail_case() {
    for broken in ["echo 'case.toy:1: error[E1]: bad' >&2; exit 1", "exit 1"] {
        let run = puppet(&(block("setup", broken) + &block("fail", ":")));
        assert_eq!(run.says("rejected without the case too").verdicts(), "fail");
    }
    let trap = block("setup", "[ $1 != eval ] || exit 1") + &block("eval fail", ":");
    let sound =
        block("setup", "no() { echo 'case.toy:1: error: no' >&2; exit 1; }") + &block("fail", "no");
    let pinned = block("setup", "echo 'error[E1]: bad' >&2; exit 1") + &block("error=E1", ":");
    assert_eq!(
        puppet(&format!("# A\n{trap}# B\n{sound}# C\n{pinned}")).verdicts(),
        "fail pass fail"
    );
}

#[test]
fn a_run_in_which_nothing_ran_exits_2() {
    let project =
        project("```toy\n:\n```\n```python\n```\n").file("skipped.md", block("ignore", ":"));
    project.run("a.md").exits(2).says("Found 1 `python` case").says("for the other cases here");
    project.run("a.md --lang other --impl ./puppet").exits(2).says("no case ran");
    project
        .run("a.md --impl ./puppet --lang toy --exact --filter a")
        .exits(2)
        .says("match none of the 1 cases");
    project.run("skipped.md --impl ./puppet").exits(2).says("skipped");
    project.run("a.md --lang toy").exits(2).says("--impl");
    project.run("").exits(2).says("no case ran");
    project.run("missing.md").exits(2).says("missing.md: cannot read");
}

#[test]
fn a_missing_implementation_is_one_message() {
    let project = project(block("", ":").repeat(5)).file("plain", "");
    let run = project.run("a.md --impl ./nothing").exits(2).says("does not exist");
    assert_eq!((run.stdout.as_str(), run.stderr.lines().count()), ("", 1));
    project.run("a.md --impl ./plain").exits(2).says("chmod +x");
    project.run("a.md --impl puppet").exits(2).says("./puppet");
}

#[test]
fn fail_fast_leaves_an_incomplete_report_with_every_case() {
    let document = [block("", ":"), block("", "exit 1"), block("", ":")].concat();
    let run = project(document).report("a.md --impl ./puppet --fail-fast -j1").exits(1);
    assert_eq!(
        (run.verdicts().as_str(), &run.json()["complete"]),
        ("pass fail skip", &false.into())
    );
}

#[test]
fn our_suites_pass_on_the_binaries_too() {
    let languages = [
        ("brimc", "", "brim"),
        ("silk-ref", "--lang=silk", "silk"),
        ("argon-ref", "--lang=argon", "argon"),
    ];
    for (binary, option, language) in languages {
        let mut command = conform_in(&repository());
        command.args(["--impl", &workspace_binary(binary), "--timeout=2m", "--report=json=-"]);
        let run = Run::of(command.args(option.split_whitespace())).exits(0);
        assert!(run.each("/language").iter().all(|found| found == language));
    }
}

#[test]
fn a_time_out_within_a_batch_costs_one_case() {
    let case = |n: usize| format!("```brim\n{n}\n```\n```output\n{n}\n```\n");
    let slow = "```brim eval fail timeout=1ms\nf :(n :i32) i32 = {\n  n =>\n    0 => 1\n    _ => f(n - 1) + f(n - 1)\n}\nf(60)\n```\n";
    let document: String =
        (0..600).map(|n| if n == 200 { slow.to_owned() } else { case(n) }).collect();
    let verdicts = project(document).report("a.md -j1").exits(1).each("/results/0/verdict");
    let others: Vec<_> =
        verdicts.iter().enumerate().filter(|(_, verdict)| *verdict != "pass").collect();
    assert_eq!(others, [(200, &"timeout".to_owned())]);
}
