//! The HTML report as a file. What it does in a browser is tested in `tests/browser`.

use serde_json::{Value, json};

use crate::fakes::{block, project};
use crate::support::Project;

fn page(document: &str) -> String {
    project(document).run("a.md --impl ./puppet --lang toy --report html=-").stdout
}

/// What the page's script is given.
fn data(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"id="data">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn prose(page: &str) -> String {
    data(page)["documents"][0]["parts"][0]["html"].as_str().unwrap().to_owned()
}

#[track_caller]
fn assert_holds(text: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(text.contains(piece), "`{piece}` is not in:\n{text}");
    }
}

#[test]
fn the_page_is_a_function_of_the_json_report() {
    let project = project(block("check name=kept", "true") + &block("check name=lost", "exit 1"));
    let run = project.run("a.md --impl ./puppet --lang toy --report html=- --report json=run.json");
    assert_holds(&run.stdout, &["a::_top::kept", "a::_top::lost", "1 passed, 1 failed", "50%"]);
    assert_eq!(project.run("report run.json --report html=-").exits(0).stdout, run.stdout);
}

#[test]
fn a_minimal_report_shows_every_case_and_all_that_qualifies_its_figure() {
    let case = |id: &str, informative: bool, verdict: &str, known: bool| {
        json!({"id": id, "path": format!("{informative}.md"), "line": 1, "phase": "check",
            "informative": informative,
            "results": [{"implementation": "cc", "verdict": verdict, "known": known}]})
    };
    let report = json!({"format": 1, "complete": false,
        "implementations": [{"name": "cc", "phases_told_apart": false}],
        "problems": [{"level": "warning", "message": "a <loose> fence"}],
        "cases": [case("a", false, "pass", false), case("b", false, "fail", true),
            case("c", false, "skip", false), case("d", true, "pass", false)]});
    let project = Project::new().file("run.json", report.to_string());
    let page = project.run("report run.json --report html=-").stdout;
    assert_holds(
        &page,
        &[
            "<b>50%</b> 1 of the 2 that ran",
            "1 passed, 1 known to fail, 1 skipped",
            "Informative, and not in the figure: 1 passed.",
            "Phases were not told apart",
            "The run is incomplete",
            "warning: a &lt;loose&gt; fence",
        ],
    );
    let documents = &data(&page)["documents"];
    assert_eq!(documents[0]["parts"][0]["cases"], json!([0, 1, 2]));
    assert_eq!(documents[1]["informative"], true);
}

#[test]
fn a_lone_shard_says_so() {
    let run = project(block("check", "true"))
        .run("a.md --impl ./puppet --lang toy --shard 1/2 --report html=-");
    assert_holds(&run.stdout, &["This is shard 1/2."]);
}

#[test]
fn each_kind_of_rule_marker_becomes_a_mark() {
    let covered = block("check", "true");
    let document =
        format!("r[one]\nFirst.\n\n{covered}\n<!-- rule: two -->\n\n{{/* rule: three */}}\n");
    let prose = prose(&page(&document));
    let marks = ["§ one · 1 case</a>First.", "§ two · no case", "§ three · no case"];
    assert_holds(&prose, &marks);
    assert!(!prose.contains("r[") && !prose.contains("rule:"), "{prose}");
}

#[test]
fn a_case_is_placed_at_its_fence_after_front_matter_and_in_a_quote() {
    let page = page("---\nid: x\n---\n```toy check\ntrue\n```\t\n\n> ```toy check\n> :\n> ```\n");
    assert_holds(&prose(&page), &[r#"<pre data-line="4""#, r#"<pre data-line="8""#]);
    assert_eq!(data(&page)["documents"][0]["parts"][0]["cases"], json!([0, 1]));
}

#[test]
fn a_long_document_is_cut_into_parts_even_where_it_has_no_cases() {
    let page = page(&("## Again\n\nWords.\n\n".repeat(2000) + &block("check", ":")));
    let parts = data(&page)["documents"][0]["parts"].as_array().unwrap().clone();
    let paragraphs = |part: &Value| part["html"].as_str().unwrap().matches("<p>").count();
    assert!(parts.iter().all(|part| paragraphs(part) < 1000));
    assert_eq!(parts.iter().map(paragraphs).sum::<usize>(), 2000);
}

#[test]
fn a_link_to_another_document_stays_in_the_page() {
    let project = Project::new()
        .file("s/a/a.md", format!("[there](../b.md#end) [gone](c.md)\n\n{}", block("check", ":")))
        .file("s/b.md", format!("# End\n{}", block("check", ":")));
    let page = project.run("s --impl true --lang toy --report html=-").stdout;
    let live = r##"<a href="#spec?document=s/b.md&amp;section=end">there</a> gone"##;
    assert_holds(&prose(&page), &[live]);
}

#[test]
fn hostile_text_adds_no_element_link_or_control_character() {
    let page = page(include_str!("../../browser/hostile.md"));
    assert_eq!((page.matches("<script").count(), page.matches("</script").count()), (2, 2));
    assert!(!page.contains(['\u{1b}', '\u{202e}']) && !page.contains("<!--"));
    let prose = prose(&page);
    for tag in ["<script", "<img", "<iframe", "<svg", "<b ", " id=", " style="] {
        assert!(!prose.contains(tag), "`{tag}` is in:\n{prose}");
    }
    let targets = prose.split("<a href=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    assert_eq!(
        targets.collect::<Vec<_>>(),
        [
            "https://example.invalid/&quot;onclick=&quot;window.ran=1",
            "#spec?document=a.md&amp;section=table"
        ]
    );
}
