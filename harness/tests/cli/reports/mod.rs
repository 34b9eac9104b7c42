//! The report formats, and the fixtures that their tests share.

mod badge;
pub mod destinations;
mod examples;
mod files;
mod github;
pub mod html;
mod inert;
mod junit;
mod large;
mod lines;
mod markdown;
mod schema;
mod suite;

use serde_json::Value;

use crate::fakes::{block, project};
use crate::support::Project;

const FORMATS: [&str; 5] = ["junit", "markdown", "github", "badge", "lines"];
const ON_PUPPET: &str = "--impl ./puppet --lang toy";

/// The report of a run with each standing: in `a.md` a pass, a failure, a crash, a time-out, a skip,
/// a known failure and an unexpected pass, on lines 1, 4, 7 and so on; in `b.md` an informative failure.
fn mixed() -> Value {
    let cases = [
        ("", ":"),
        ("", "exit 1"),
        ("", "exit 9"),
        ("timeout=50ms", "sleep 30"),
        ("ignore=\"not yet\"", ":"),
        ("", "exit 1"),
        ("", ":"),
    ];
    let draft = "---\nstatus: draft\n---\n".to_owned() + &block("", "exit 1");
    let project = project(cases.map(|(words, source)| block(words, source)).concat());
    let mut report =
        project.file("b.md", draft).report(&format!("a.md b.md {ON_PUPPET}")).exits(1).json();
    for index in [5, 6] {
        let result = &mut report["cases"][index]["results"][0];
        result["known"] = true.into();
        result["baseline"] = serde_json::json!({"verdict": "fail", "reason": "no generics"});
    }
    report
}

/// The cases of [`mixed`] at these indices.
fn only(indices: &[usize]) -> Value {
    let mut report = mixed();
    report["cases"] = indices.iter().map(|index| report["cases"][index].clone()).collect();
    report
}

/// A stored report in another format.
fn render(report: &Value, format: &str) -> String {
    let project = Project::new().file("run.json", report.to_string());
    project.run(&format!("report run.json --report {format}=out")).exits(0);
    project.read("out")
}

/// The report of a run of `a.md` on the puppet, which must end with `status`.
fn written(project: &Project, arguments: &str, format: &str, status: i32) -> String {
    project.run(&format!("a.md {ON_PUPPET} {arguments} --report {format}=-")).exits(status).stdout
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

#[test]
fn a_stored_report_gives_the_same_bytes_as_the_run() {
    let project = project(block("", ":") + &block("", "echo no >&2; exit 1"));
    let stored = project.report(&format!("a.md {ON_PUPPET}")).json();
    for format in FORMATS {
        assert_eq!(render(&stored, format), written(&project, "", format, 1), "{format}");
    }
}

#[test]
fn every_format_says_that_a_run_is_incomplete() {
    let project = project(block("", "exit 1").repeat(3));
    for format in FORMATS {
        assert_has(&written(&project, "--fail-fast -j1", format, 1), "incomplete");
        assert!(!written(&project, "", format, 1).contains("incomplete"), "{format}");
    }
}

#[test]
fn every_format_names_the_caveats() {
    let config = "implementations:\n  lax:\n    command: ./puppet parse {file}\n    replace: [{regex: '0x.+', with: ADDRESS}]\n";
    let project = project(block("", ":")).file("conform.yaml", config);
    // `lines` states no pass, and so has nothing to qualify.
    for format in FORMATS.into_iter().filter(|it| *it != "lines") {
        let run = project.run(&format!("a.md --impl lax --report {format}=-")).exits(0);
        assert_has(&run.stdout, "ADDRESS");
        assert_has(&run.stdout, "Phases were not told apart");
    }
}
