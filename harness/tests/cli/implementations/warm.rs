//! The harness's side of a warm process.

use crate::fakes::{block, project};
use crate::support::Project;

/// Runs each source in the warm process itself, where `$way` is `warm` and `$ending` is the answer.
const HOST: &str = r#"#!/bin/sh
[ "$1" = serve ] || { way=cold; . "$1"; exit; }
[ -z "$2" ] || { echo "no module $2" >&2; exit "$2"; }
echo "$CONFORM_END ready"
while read -r order && read -r size; do
  folder=${order#*\"folder\":\"}; way=warm; ending='exit 0'
  . "${folder%%\"*}/case.toy"
  echo "$CONFORM_END $ending"
done
"#;

fn hosted(more: &str, cases: &[String]) -> Project {
    let config = format!(
        "implementations:\n  it: {{command: './host {{file}}', warm: ./host serve{more}}}\n"
    );
    project(cases.concat()).file("host", HOST).file("conform.yaml", config)
}

fn prints(source: &str, output: &str) -> String {
    format!("{}```output\n{output}\n```\n", block("", source))
}

#[test]
fn each_ending_is_the_cases_and_costs_no_other() {
    let cases = [
        prints("printf $way", "warm"),
        block("eval error=E1", "echo 'error[E1]: no' >&2; ending='exit 1'"),
        block("eval fail", "ending='signal 11'"),
        prints("echo $way; ending=spawn", "cold"),
        // Its own exit status is no rejection.
        block("eval fail", "[ $way = cold ] || exit 1"),
        block("eval fail", "kill -9 $$"),
        block("eval timeout=300ms", "sleep 600"),
        block("eval", "yes"),
        prints("echo $way", "warm"),
    ];
    let run = hosted("", &cases).report("a.md --impl it -j1");
    assert_eq!(run.verdicts(), "pass pass crash pass fail crash timeout fail pass");
}

#[test]
fn one_that_cannot_work_here_is_done_without() {
    let cases = [prints("echo $way", "cold")];
    hosted(", preload: '77'", &cases).run("a.md --impl it").exits(0);
    hosted(", env: {HOME: '{dir}'}", &cases).run("a.md --impl it").exits(0);
    hosted(", preload: '1'", &cases)
        .run("a.md --impl it")
        .exits(2)
        .says("check `preload`")
        .says("no module 1");
}
