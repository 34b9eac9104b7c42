//! `conform explore`, on a calculator in `sh` with faults that no example shows.

use serde_json::Value;

use crate::support::{Project, Run, workspace_binary};

const SUMS: [(&str, i32); 5] =
    [("1 + 2", 3), ("(4 - 1) * 2", 6), ("7 * (1 + 1)", 14), ("9 - 3", 6), ("2 * 3 + 5", 11)];

/// A calculator for digits, signs and brackets, with `fault` run before it answers.
fn calculator(fault: &str) -> String {
    format!(
        "#!/bin/sh\nread -r sum < \"$2\"\ncase $sum in ''|*[!-+*0-9\\ \\(\\)]*) exit 1;; esac\n{fault}\n\
         (echo $(($sum)) > value) 2> /dev/null || exit 1\n[ $1 != eval ] || cat value\n"
    )
}

fn with_fault(fault: &str) -> Project {
    let case = |(sum, value): (&str, i32)| format!("```toy\n{sum}\n```\n```output\n{value}\n```\n");
    Project::new()
        .file("spec/a.md", format!("# Sums\n{}", SUMS.map(case).concat()))
        .file("right", calculator(""))
        .file("also", calculator(""))
        .file("wrong", calculator(fault))
}

fn explore(project: &Project, arguments: &str) -> Run {
    project.run(&format!("explore --allow-unconfined --seed 1 --runs 200 {arguments}"))
}

fn findings(run: &Run) -> Vec<Value> {
    run.json()["findings"].as_array().unwrap().clone()
}

#[test]
fn a_disagreement_is_found_once_and_not_again_when_its_case_is_pasted() {
    let project = with_fault("case $sum in *[0-9][0-9][0-9]*) sum=\"($sum) + 1\";; esac");
    let run = explore(&project, "--impl ./right --impl ./wrong --impl ./also --json -j1").exits(1);
    let [finding] = &findings(&run)[..] else { panic!("{}", run.stdout) };
    assert_eq!(
        (&finding["kind"], &finding["odd_one_out"]),
        (&"disagreement".into(), &"./wrong".into())
    );
    assert_eq!(finding["source"].as_str().unwrap().len(), "100\n".len(), "{finding}");
    assert!(
        finding["count"].as_u64().unwrap() > 1
            && finding["from"].as_str().unwrap().starts_with("a::sums::")
    );
    let found = explore(
        &project,
        "--impl ./right --impl ./wrong --impl ./also -j3 --report html=found.html",
    );
    assert!(found.stdout.contains(finding["case"].as_str().unwrap()), "{}", found.stdout);
    assert!(found.stdout.contains(&format!("Seen {} times", finding["count"])), "{}", found.stdout);
    assert!(project.read("found.html").contains("<code>./wrong</code> is the odd one out"));
    let project = project.file("spec/found.md", &found.stdout);
    project.run("--impl ./right").exits(0);
    project.run("--impl ./wrong").exits(1);
    explore(&project, "--impl ./right --impl ./wrong --impl ./also").exits(0).says("0 findings");
}

#[test]
fn one_implementation_can_crash_hang_and_contradict_itself() {
    for (fault, kind) in [
        ("kill -SEGV $$", "crash"),
        ("sleep 600", "timeout"),
        ("[ $1 != parse ] || exit 1", "inconsistency"),
        ("sum=\"($sum) + $$\"", "inconsistency"),
    ] {
        let project = with_fault(&format!("case $sum in *[0-9][0-9]*) {fault};; esac"));
        // Each hang takes a whole time-out.
        let effort = if kind == "timeout" { "--runs 40 --timeout 1s -j4" } else { "--runs 150" };
        let run = project
            .run(&format!("explore --allow-unconfined --seed 1 --impl ./wrong --json {effort}"));
        let kinds = Vec::from_iter(findings(&run).iter().map(|it| it["kind"].clone()));
        assert_eq!(kinds, [kind], "{fault}");
    }
}

#[test]
fn a_baselines_case_is_known_even_where_a_filter_leaves_it_out() {
    let project = with_fault("case $sum in *[0-9][0-9]*) sum=\"($sum) + 1\";; esac")
        .file("spec/b.md", "```toy\n10\n```\n```output\n10\n```\n");
    project.run("--impl ./wrong --baseline known.yaml --update-baseline").exits(0);
    explore(&project, "--impl ./right --impl ./wrong --filter a::").exits(1);
    explore(&project, "--impl ./right --impl ./wrong --filter a:: --baseline known.yaml").exits(0);
}

#[test]
fn the_reference_as_a_prefilter_finds_a_fault_where_two_examples_meet() {
    let examples = ["Pair := #{i32, i32}\nPair#{1, 2}", "list{3, 4}", "n :i32? = ?{5}\nn"];
    let brimc = workspace_binary("brimc");
    let project = Project::new()
        .file("spec/a.md", examples.map(|it| format!("```brim eval\n{it}\n```\n")).concat())
        .file("wrong", format!("#!/bin/sh\nsaid=$({brimc} \"$@\") || exit\nprintf %s \"$said\" | sed 's/list{{?/list{{/'"));
    let [one, three] = ["-j1", "-j3"].map(|jobs| {
        explore(&project, &format!("--impl reference --impl ./wrong --json {jobs}")).exits(1)
    });
    assert_eq!(one.stdout, three.stdout);
    assert!(
        findings(&one)
            .iter()
            .all(|it| it["answers"][0]["output"].as_str().unwrap().contains("list{?")),
        "{}",
        one.stdout
    );
}

#[test]
fn implementations_that_agree_give_no_finding() {
    let project = with_fault("echo 'error: in other words' >&2");
    explore(&project, "--impl ./right --impl ./wrong").exits(0).says("0 findings in 200 programs");
}

#[test]
fn a_suite_with_no_agreed_case_is_an_error() {
    explore(&with_fault("exit 1"), "--impl ./right --impl ./wrong")
        .exits(2)
        .says("nothing can be grown");
}

#[cfg(target_os = "linux")]
#[test]
fn new_programs_are_confined_unless_that_is_declined() {
    let project = Project::new();
    let fault = format!("touch {}", project.path("spoilt").display());
    let faulty = with_fault(&fault);
    faulty.run("explore --impl ./wrong --runs 5");
    assert!(!project.path("spoilt").exists());
    faulty.run("explore --impl ./wrong --runs 5 --allow-unconfined").exits(0);
    assert!(project.path("spoilt").exists());
}

#[test]
fn a_long_message_is_cut_between_words() {
    let said = "unmistakable ".repeat(100);
    // For a source with a long number, the server writes a line that is no JSON.
    let server = format!(
        "#!/bin/sh\necho '{{\"protocol\":1}}'\nwhile read -r line; do\n\
         case ${{line#*source}} in *[0-9][0-9][0-9]*) echo {said} >&2; echo {said}; exit;; esac\n\
         id=${{line#*:}}; echo \"{{\\\"id\\\":${{id%%,*}},\\\"status\\\":\\\"accepted\\\"}}\"\ndone\n"
    );
    let project = with_fault("").file("server", server).file("b.md", "```toy\n1234\n```\n");
    let explored = explore(&project, "--impl server:./server").exits(1).stdout;
    let reduced = project.run("reduce b::_top::1 b.md --impl server:./server").exits(0).stderr;
    for text in [explored, reduced] {
        assert!(text.contains("unmistakable…"), "{text}");
        assert_eq!(text.matches(" u").count(), text.matches(" unmistakable").count(), "{text}");
    }
}

#[test]
fn a_program_that_meets_a_full_disk_is_no_finding() {
    let project = with_fault(
        "case $sum in *[0-9][0-9]*) echo 'value: No space left on device' >&2; exit 1;; esac",
    );
    assert!(
        findings(&explore(&project, "--impl ./right --impl ./wrong --json").exits(0)).is_empty()
    );
}

/// Finds where `./wrong` departs from `./right`, which is on any text that the spec does not have.
/// Returns the finding's case, after checking that it is one more case when it is pasted.
fn pasted_case(dialect: &str, spec: &str) -> String {
    let project = Project::new()
        .file("a.md", spec)
        .file("right", "#!/bin/sh\necho same\n")
        .file("wrong", "#!/bin/sh\ngrep -qx '[ab]' $2 && echo same || echo other\n");
    let suite = format!("a.md --dialect {dialect} --impl ./right");
    let run = project.run(&format!(
        "explore --allow-unconfined --seed 1 --runs 20 --json {suite} --impl ./wrong"
    ));
    let case = findings(&run.exits(1))[0]["case"].as_str().unwrap().to_owned();
    let project = project.file("a.md", format!("{spec}\n{case}"));
    project.run(&suite).exits(0).says("3 passed");
    project.run(&suite.replace("right", "wrong")).exits(1).says("2 passed, 1 failed");
    case
}

#[test]
fn a_finding_s_case_is_in_the_dialect_of_its_document() {
    let fence = "`".repeat(32);
    let examples = ["a", "b"].map(|it| format!("{fence} example\n{it}\n.\nsame\n{fence}\n"));
    let case = pasted_case("commonmark", &examples.join("\n"));
    assert!(case.starts_with(&format!("{fence} example\n")), "{case}");
    let case = pasted_case("falderal", "    | a\n    = same\n\n    | b\n    = same\n");
    assert!(case.starts_with("    | ") && case.ends_with("    = same\n"), "{case}");
}

#[test]
fn a_log_is_told_what_is_going_on_and_a_finding_hides_no_character() {
    let case = "```toy\na\u{200b}\tb\n```\n```output\nsame\n```\n";
    let project =
        Project::new().file("spec/a.md", case).file("right", "#!/bin/sh\necho same\n").file(
            "wrong",
            "#!/bin/sh\ngrep -q '\u{200b}.*\u{200b}' \"$2\" && echo '\u{a0}' || echo same\n",
        );
    let run = explore(&project, "--impl ./right --impl ./wrong").exits(1);
    assert!(run.stderr.starts_with("Running the suite: 0 of 1 cases\n"), "{}", run.stderr);
    let run = run
        .says("Trying new programs")
        .says("As a string, it is `\"")
        .says(r#"that is `"\u{a0}\n"`"#);
    let (shown, _) = run.stdout.split_once("add this case").unwrap();
    assert!(shown.contains(r"\u{200b}") && !shown.contains(['\u{200b}', '\u{a0}']), "{shown}");
}
