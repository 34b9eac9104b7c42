//! `--repeat`.

use crate::fakes::block;
use crate::support::Project;

/// Runs the case as a script, with the number of this start in `$n`.
const COUNTING: &str =
    "#!/bin/sh\necho >> \"${0%/*}/starts\"\nn=$(($(wc -l < \"${0%/*}/starts\")))\n. \"$1\"\n";
const RUN: &str = "a.md --lang toy --phase eval --impl './counting {file}' -j1";

fn project(document: &str) -> Project {
    Project::new().file("a.md", document).file("counting", COUNTING)
}

#[test]
fn any_difference_between_answers_fails() {
    for (source, part) in [
        ("[ $n != 3 ]", "ending"),
        ("[ $n != 3 ] || kill -KILL $$", "ending"),
        ("echo $((n / 3))", "output"),
        ("printf \"\\\\37$((n / 3))\"", "output"),
        ("echo $((n / 3)) >&2", "stderr"),
    ] {
        let project = project(&block("", source));
        let run = project.report(&format!("{RUN} --repeat 4")).exits(1);
        let run = run.says(&format!("it is flaky: answers 1 and 3 differ in their {part}\n"));
        assert_eq!((&*run.verdicts(), &*run.each("/results/0/flaky")[0]), ("fail", "true"));
        assert_eq!(project.read("starts").len(), 4);
    }
}

#[test]
fn steady_answers_keep_their_results() {
    let sources = ["pwd; echo ${PWD##*/} $1", "false", "echo $n; kill -KILL $$"];
    let project = project(&(sources.map(|it| block("", it)).concat() + &block("ignore", ":")));
    let run = project.report(&format!("{RUN} --repeat 3")).exits(1);
    assert_eq!(run.verdicts(), "pass fail crash skip");
    assert!(!run.stdout.contains("flaky"));
    assert_eq!(project.read("starts").len(), 9);
    project.run(&format!("{RUN} --repeat 0")).exits(2).says("--repeat");
}

#[test]
fn every_report_shows_both_answers_where_they_differ() {
    let project = project(&block("", "yes | head -n 30000; echo tide$n"));
    let formats = ["json", "junit", "markdown", "html", "github"];
    let reports = formats.map(|format| format!("--report {format}={format}.txt")).join(" ");
    let run = project.run(&format!("{RUN} --repeat 2 {reports}")).exits(1).says("--repeat 2");
    let again = project.run("report json.txt").stdout;
    let texts = formats.map(|format| project.read(&format!("{format}.txt")));
    for text in texts.iter().chain([&run.stdout, &again]) {
        assert!(["tide1", "tide2", "flaky"].iter().all(|it| text.contains(it)), "{text}");
    }
}

#[test]
fn a_group_runs_anew_each_time_and_only_its_flaky_case_fails() {
    let config = "dialects: {ours: {tags: [toy], mark: 'echo {{ mark }}', rules: [{group: all}]}}";
    let document = ["x=1", "echo $n", "echo $x"].map(|it| block("", it)).concat();
    let project = project(&document).file("conform.yaml", config);
    assert_eq!(
        project.report(&format!("{RUN} --dialect ours --repeat 3")).verdicts(),
        "pass fail pass"
    );
    assert_eq!(project.read("starts").len(), 3);
}

#[test]
fn neither_a_cache_nor_a_known_failure_hides_it() {
    let project = project(&block("", "echo $n; false"));
    let both = format!("{RUN} --cache kept --baseline known.yaml");
    project.run(&format!("{both} --update-baseline")).exits(0);
    let run = project.report(&format!("{both} --repeat 2")).exits(1).says("it is flaky");
    assert!(!run.stdout.contains("cached"));
    assert_eq!(project.read("starts").len(), 3);
}

/// Notes each start. Its answer to a source with `pid` in it is its process id.
const SERVER: &str = r#"#!/bin/sh
echo >> starts
echo '{"protocol":1}'
n=0
while read -r request; do
  n=$((n + 1))
  case $request in *pid*) said=$$ ;; *) said=same ;; esac
  echo "{\"id\":$n,\"status\":\"accepted\",\"stdout\":\"$said\"}"
done
"#;

#[test]
fn each_round_has_one_new_server_for_all_its_cases() {
    let document = ["a", "pid", "b", "c"].map(|it| block("", it)).concat();
    let project = project(&document).file("server", SERVER);
    let run = project.report("a.md --lang toy --phase eval --impl server:./server -j1 --repeat 3");
    assert_eq!(run.verdicts(), "pass fail pass pass");
    assert_eq!(project.read("starts").len(), 3);
}

#[test]
fn a_prelude_alone_is_asked_anew_in_each_round() {
    let config = "dialects: {ours: {tags: [toy], rules: [{group: all}]}}";
    let document = ["echo $round", "echo steady"].map(|it| block("", it)).concat();
    // A round asks about the first case, about both, and about the first as the second's prelude.
    let script = COUNTING.replace("\n. ", "\nround=$(((n - 1) / 3))\n. ");
    let project = project(&document).file("conform.yaml", config).file("counting", script);
    let run = project.report(&format!("{RUN} --dialect ours --repeat 2"));
    assert_eq!(run.verdicts(), "fail pass");
    assert_eq!(project.read("starts").len(), 6);
}

#[test]
fn fail_fast_keeps_the_cases_before_a_flaky_one() {
    let project = project(&[":", "echo $n", ":"].map(|it| block("", it)).concat());
    let run = project.report(&format!("{RUN} --repeat 3 --fail-fast")).exits(1);
    assert_eq!(run.verdicts(), "pass fail skip");
    assert_eq!(project.read("starts").len(), 3 + 3 + 2);
}
