//! `--report markdown`.

use std::fs;

use serde_json::{Value, json};

use super::{assert_has, mixed, only, render};
use crate::support::{Run, conform_in, repository};

#[test]
fn the_summary_comes_first_then_documents_then_failures() {
    let page = render(&mixed(), "markdown");
    let mut rest = page.as_str();
    for part in [
        "❌ **Failed.**",
        "| `./puppet` | **33.3%** | 1 | 1 passed, 1 passed unexpectedly, 1 failed, 1 crashed, 1 timed out, 1 known to fail, 1 skipped |",
        "| `a.md` | ❌ 1 passed,",
        "| `b.md` (informative) | ⚠️ 0 passed, 1 failed |",
        "## Failures",
        "<b>fail</b>",
        "--> a.md:4",
        "<b>crash</b>",
        "<b>timeout</b>",
        "<b>unexpected pass</b>",
        "## Informative failures",
        "--> b.md:4",
        "## Known failures",
        "`no generics`",
        "## Skipped",
        "not yet",
    ] {
        assert_has(rest, part);
        rest = rest.split_once(part).unwrap().1;
    }
}

#[test]
fn known_and_informative_failures_are_green_and_problems_are_not() {
    let mut report = only(&[0, 5, 7]);
    let page = render(&report, "markdown");
    assert_has(&page, "✅ **As expected.**");
    assert_has(&page, "**50%**");
    assert!(!page.contains('❌'), "{page}");
    report["problems"] = json!([{"level": "error", "path": "c.md", "line": 2, "message": "open"}]);
    let page = render(&report, "markdown");
    assert_has(&page, "❌ **The job could not be done.**");
    assert_has(&page, "error: c.md:2: open");
}

/// How many of `noun` the page says that it left out.
fn left_out(page: &str, noun: &str) -> usize {
    let notes = page.lines().filter_map(|line| line.strip_prefix("*Left out for lack of room: "));
    let mut counts = notes.filter_map(|note| note.split_once(&format!(" {noun}"))?.0.parse().ok());
    counts.next().unwrap_or_else(|| panic!("no {noun} was left out"))
}

#[test]
fn a_huge_run_fits_a_step_summary_and_counts_what_is_left_out() {
    let case = |index: usize| {
        let verdict = if index < 100_000 { "pass" } else { "fail" };
        json!({
            "id": format!("d{}::{index}", index / 20), "path": format!("d{}.md", index / 20),
            "line": 1, "phase": "parse", "informative": false,
            "results": [{"implementation": "x", "verdict": verdict}],
        })
    };
    // 5,000 documents with one pass each, then 5,000 with 20 failures each.
    let cases: Value = (0..100_000).step_by(20).chain(100_000..200_000).map(case).collect();
    let mut report = json!({"format": 1, "complete": true, "implementations": [{"name": "x"}]});
    report["cases"] = cases;
    let page = render(&report, "markdown");
    assert!(page.len() < 1 << 20, "{} bytes", page.len());
    assert_eq!(page.matches("</details>").count() + left_out(&page, "failure"), 100_000);
    assert_eq!(page.matches("\n| `d").count() + left_out(&page, "document"), 10_000);
    assert_has(&page, "|---|---|\n| `d5000.md` | ❌");
}

#[test]
fn huge_texts_fit_too() {
    let huge = "\u{9b}|`<".repeat(50_000) + &"\nline".repeat(50_000);
    let mut report = only(&[1]);
    report["implementations"][0]["version"] = huge.as_str().into();
    report["implementations"][0]["replacements"] = json!([huge]);
    report["problems"] = json!([{"level": "warning", "message": huge}]);
    for pointer in ["/id", "/path", "/results/0/reason", "/results/0/evidence/rerun"] {
        *report["cases"][0].pointer_mut(pointer).unwrap() = huge.as_str().into();
    }
    let page = render(&report, "markdown");
    assert!(page.len() < 1 << 20, "{} bytes", page.len());
    assert_has(&page, "</details>");
}

#[test]
fn the_committed_report_is_current() {
    let run = Run::of(conform_in(&repository()).args(["--report", "markdown=-"])).exits(0);
    assert!(!run.stdout.contains(repository().to_str().unwrap()));
    assert!(
        fs::read_to_string(repository().join("reports/conformance.md")).unwrap() == run.stdout,
        "reports/conformance.md is stale; at the root, run `cargo run -q -- --report markdown=reports/conformance.md`"
    );
}
