//! A case of a group is judged on its own output, and a transcript prompt by prompt.

use crate::fakes::block;
use crate::support::{Project, Run};

const MARK: &str = "mark: 'echo {{ mark }}'";
/// Runs a file as `sh` does, and notes that it did.
const COUNTING: &str = "#!/bin/sh\necho run >> \"$(dirname \"$0\")/runs\"\nexec sh \"$1\"\n";

/// Each member is its words, a `|`, and its text.
fn group(mark: &str, members: &[&str]) -> Project {
    let config = format!(
        "dialects:
  mine:
    tags: [toy]
    phase: eval
    {mark}
    rules: [{{group: all}}]
    lines:
      - {{regex: '#=> (?<text>.*)', is: output, source: ''}}
      - {{regex: '#2> (?<text>.*)', is: stderr, source: ''}}
      - {{regex: '#!! (?<text>.*)', is: error, source: ''}}
"
    );
    let blocks = members.iter().map(|it| it.split_once('|').unwrap()).map(|(a, b)| block(a, b));
    let project = Project::new().file("conform.yaml", config).file("counting", COUNTING);
    project.file("a.md", String::from_iter(blocks))
}

fn run(project: &Project, arguments: &str) -> Run {
    project.report(&format!("a.md --dialect mine --impl './counting {{file}}' {arguments}"))
}

#[test]
fn a_member_is_judged_on_its_own_streams() {
    let members = [
        "|x=1; printf a; echo early >&2\n#=> a",
        "|echo $x\n#=> 1",
        "|:\n#=> 1",
        "|echo late >&2\n#2> late",
        "|echo other >&2; exit 1\n#!! early",
        "|echo other >&2; exit 1\n#!! other",
        "|echo $((x + 1))\n#=> 2",
    ];
    for mark in ["", MARK] {
        let run = run(&group(mark, &members), "");
        assert_eq!(run.verdicts(), "pass pass fail pass fail pass pass", "{mark}\n{}", run.stdout);
    }
}

#[test]
fn without_a_mark_the_context_must_run_cleanly_and_steadily() {
    let project = group("", &["|exit 1", "eval fail|:"]);
    assert_eq!(run(&project, "").says("do not run cleanly").verdicts(), "fail fail");
    let unsteady = run(&group("", &["|echo $$", "|echo b\n#=> b"]), "");
    assert_eq!(unsteady.says("give the dialect a `mark`").verdicts(), "pass fail");
}

#[test]
fn a_marked_group_runs_once_on_any_number_of_workers() {
    let members = Vec::from_iter((1..=300).map(|n| format!("|n=$((n + 1)); echo $n\n#=> {n}")));
    let project = group(MARK, &Vec::from_iter(members.iter().map(String::as_str)));
    run(&project, "-j4").exits(0);
    assert_eq!(project.read("runs"), "run\n");
}

#[test]
fn a_member_whose_mark_never_came_fails() {
    for (ending, verdict) in [("exit 0", "pass"), ("exit 1", "fail"), ("kill -9 $$", "crash")] {
        let project = group(MARK, &["|echo a\n#=> a", &format!("|{ending}"), "|:", "|:"]);
        let whole = run(&project, "").says("the program ended before its lines");
        assert_eq!(whole.verdicts(), format!("pass {verdict} fail fail"));
        assert_ne!(run(&project, "--filter ::4").verdicts(), "pass");
    }
    assert_eq!(run(&group(MARK, &["|exit 1", "eval fail|:"]), "").verdicts(), "fail fail");
    let silent = group("mark: ': {{ mark }}'", &["|:", "|:"]);
    assert_eq!(run(&silent, "").says("`mark` prints nothing").verdicts(), "fail fail");
}

#[test]
fn a_swallowed_mark_does_not_hand_one_member_the_output_of_another() {
    let members = ["|exec 3>&1 >/dev/null", "|exec >&3\n#=> c", "|echo c\n#=> c"];
    assert!(run(&group(MARK, &members), "").verdicts().starts_with("pass fail"));
}

#[test]
fn a_time_out_is_charged_to_the_member_that_hangs() {
    let project = group(MARK, &["|echo a\n#=> a", "|sleep 600", "|:"]);
    assert_eq!(run(&project, "--timeout 500ms").verdicts(), "pass timeout fail");
}

#[test]
fn other_surroundings_or_text_between_members_get_a_run_of_their_own() {
    let members = ["|echo \"[$CONFORM_FEATURES]\"\n#=> []", "feature=x|echo b\n#=> b"];
    assert_eq!(run(&group(MARK, &members), "").verdicts(), "pass pass");
    let members = ["|echo a\n#=> a", "setup|echo noise", "|echo b\n#=> b"];
    assert_eq!(run(&group(MARK, &members), "").verdicts(), "pass pass");
}

#[test]
fn a_member_reduces_with_the_text_in_front_of_it() {
    let project = group(MARK, &["|die() { kill -9 $$; }", "|echo idle", "name=it|die"]);
    let id = run(&project, "").each("/id").remove(2);
    let reduced = project.run(&format!("reduce {id} a.md --dialect mine --impl 'sh {{file}}'"));
    let (setup, own) = reduced.stdout.split_once("```\n\n").unwrap();
    assert!(setup.contains("die() { kill -9 $$; }\n") && setup.contains("echo idle\n"), "{setup}");
    assert!(own.ends_with(" eval\ndie\n```\n"), "{own}");
}

#[test]
fn output_belongs_to_its_prompt_and_each_prompt_must_be_reached() {
    let table = [
        ("$ printf a\na\n$ echo b\nb", "pass"),
        ("$ :\na\n$ echo a", "fail"),
        ("$ exit 0\n$ :", "fail"),
    ];
    for (transcript, verdict) in table {
        let project = Project::new().file("a.md", format!("```console\n{transcript}\n```\n"));
        let run = project.report("a.md --dialect console --impl 'sh {file}'");
        assert_eq!(run.verdicts(), verdict, "{transcript}");
        assert!(!run.each("/results/0").concat().contains("conform-mark"));
    }
}

#[test]
fn a_list_of_one_case_shows_all_of_it() {
    let project = group(MARK, &["|x=1", "|echo $x\n#=> 1"]);
    let list = |arguments: &str| project.run(&format!("list a.md --dialect mine {arguments}"));
    list("--filter ::2").says("2 │ x=1").says("expected output:\n    │ 1").says("applied:");
    assert_eq!(list("").stdout.lines().count(), 2);
}
