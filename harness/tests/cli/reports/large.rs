//! Large runs: by folder, by feature, and failures by cause.

use serde_json::{Value, json};

use super::files::{RUN, suite, test};
use super::{assert_has, render};
use crate::support::Project;

/// A case in each of `count` documents. `said` gives the standard error of those that fail.
fn report(
    count: usize,
    path: fn(usize) -> String,
    said: impl Fn(usize) -> Option<String>,
) -> Value {
    let case = |n: usize| {
        let result = match said(n) {
            Some(stderr) => json!({"implementation": "x", "verdict": "fail", "how": ["rejected"],
                "evidence": {"stderr": stderr, "rerun": format!("again {n}")}}),
            None => json!({"implementation": "x", "verdict": "pass"}),
        };
        json!({"id": format!("d{n}::s::1"), "path": path(n), "line": 1, "phase": "check",
            "informative": false, "source": format!("program {n}\n"), "results": [result]})
    };
    json!({"format": 1, "complete": true, "implementations": [{"name": "x"}],
        "cases": Value::from_iter((0..count).map(case))})
}

fn nested(n: usize) -> String {
    format!("t/{}{n}.md", ["", "a/", "a/deep/", "b/"][n % 4])
}

/// Of 300: 100 pass, 150 lack a name, and 50 fail to parse.
fn two_causes(n: usize) -> Option<String> {
    match n {
        ..100 => None,
        100..150 => Some(format!("{}:{n}: error: can't parse \"x{n}\"\n", nested(n))),
        _ => Some(format!("Traceback\n  f{n}()\nNameError: 'v{n}' is unknown\n")),
    }
}

fn terminal(report: &Value) -> String {
    Project::new().file("run.json", report.to_string()).run("report run.json").exits(0).stdout
}

#[test]
fn many_documents_go_by_folder() {
    let run = report(120, nested, |n| (n == 3).then(String::new));
    let rows = "ok    t/*        30 passed\nok    t/a/*      30 passed\nok    t/a/deep/  30 passed\n\
                FAIL  t/b/       29 passed, 1 failed\n";
    assert_has(&terminal(&run), rows);
    assert_has(&render(&run, "markdown"), "| `t/b/` | ❌ 29 passed, 1 failed |");
    let a_folder_each = report(120, |n| format!("t/{}/{n}/a.md", n % 2), |_| None);
    assert_has(&terminal(&a_folder_each), "ok    t/0/  60 passed\nok    t/1/  60 passed\n");
    assert_has(&terminal(&report(100, nested, |_| None)), "ok    t/b/99.md");
}

#[test]
fn many_failures_are_grouped_by_cause_and_few_are_not() {
    let run = report(300, nested, two_causes);
    let shown = terminal(&run);
    let first = "150 cases on x: fail (rejected): NameError: … is unknown\nFAIL d150::s::1 on x\n";
    assert!(shown.starts_with(first), "{shown}");
    assert_has(&shown, "also: d151::s::1, d152::s::1, d153::s::1 and 146 more\n");
    assert_has(&shown, "\n50 cases on x: fail (rejected): …:…: error: can't parse …\n");
    assert_has(&shown, "These 200 failures are grouped by cause. `--report html=FILE`");
    assert_eq!(shown.matches("rerun:").count(), 2);
    assert_eq!(terminal(&report(150, nested, two_causes)).matches("rerun:").count(), 50);

    let page = render(&run, "markdown");
    assert_has(&page, "| 150 | `x` | `fail (rejected): NameError: … is unknown` | `d150::s::1` |");
    assert_has(&page, "198 failures");
    assert_eq!(page.matches("</details>").count(), 2);
    let annotations = render(&run, "github");
    assert_eq!(annotations.matches("::error ").count(), 2);
    assert_has(&annotations, "150 cases end this way, also d151::s::1");
}

#[test]
fn causes_without_end_are_counted() {
    let word = |n: usize| format!("{n:b}").replace('0', "a").replace('1', "b");
    let run = report(1100, nested, |n| Some(word(n)));
    let shown = terminal(&run);
    assert_eq!((shown.matches("rerun:").count(), shown.matches("such as").count()), (10, 20));
    assert_has(&shown, "… and 1070 cases with 1070 other causes.");
    let junit = render(&run, "junit");
    assert_eq!((junit.matches("<failure").count(), junit.matches("again ").count()), (1100, 1100));
    assert_eq!(junit.matches("program ").count(), 1000);
}

#[test]
fn many_changes_are_grouped_unless_all_are_asked_for() {
    let project = Project::new()
        .file("old.json", report(400, nested, |_| None).to_string())
        .file("new.json", report(400, nested, two_causes).to_string());
    let run = project.run("diff old.json new.json").exits(1).says("regressions: 300,");
    assert_has(&run.stdout, " 250 cases: fail (rejected): NameError: … is unknown\n  d150::s::1");
    assert_has(&run.stdout, "… and 290 more, which `--all` lists.");
    project.run("diff new.json old.json").exits(0).says("250 cases: was fail (rejected): Name");
    let all = project.run("diff old.json new.json --all").exits(1);
    assert_eq!(all.stdout.matches("pass -> fail").count(), 300);
}

#[test]
fn a_feature_keeps_its_positive_and_negative_cases_apart() {
    let front = "once: true\nfeatures: [arrows]\n";
    let negative = format!("{front}negative: eval\n");
    let refusal = "echo 'case.js:1:1: error[E1]: no' >&2; [ $1 != eval ]";
    let project = suite()
        .file("test/a.js", test(front, "exit 1"))
        .file("test/b.js", test(&negative, refusal));
    let run = project.report(RUN).exits(1);
    assert_has(
        &run.stderr,
        "Positive cases      Negative cases\n      arrows   0 passed, 1 failed  1 passed\n",
    );
    let rows =
        "| `arrows` | positive | ❌ 0 passed, 1 failed |\n| `arrows` | negative | ✅ 1 passed |";
    assert_has(&render(&run.json(), "markdown"), rows);
}
