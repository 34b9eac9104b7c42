//! `conform coverage --by sentences`, and `covers=`.

use serde_json::Value;

use crate::fakes::{block, project};
use crate::support::Project;

/// Each requirement's text, followed by the ids of its cases.
fn items(project: &Project, options: &str) -> Vec<String> {
    let json = project.run(&format!("coverage --by sentences --json {options}")).exits(0).json();
    let shown = |item: &Value| {
        let ids =
            item["cases"].as_array().unwrap().iter().map(|id| format!(" {}", id.as_str().unwrap()));
        item["text"].as_str().unwrap().to_owned() + &String::from_iter(ids)
    };
    json["items"].as_array().unwrap().iter().map(shown).collect()
}

#[test]
fn the_next_case_covers_a_requirement_only_if_no_other_could_be_meant() {
    let (case, ignored) = (block("", ":"), block("ignore", ":"));
    let page = format!(
        "# A\nA must. It is so.\n{case}{case}B must. C shall.\n{case}D cannot.\n{ignored}{case}E never.\n# F\n{case}"
    );
    let project = project(page);
    let expected = ["A must. a::a::1", "B must.", "C shall.", "D cannot.", "E never."];
    assert_eq!(items(&project, "a.md"), expected);
    assert_eq!(items(&project, "a.md --filter a::a::2")[0], "A must.");
    let run = project.run("coverage a.md --by sentences --fail-under 21").exits(1);
    assert!(
        run.stdout.ends_with(
            "NO CASE  a.md:20  E never.\n\n20% covered: 1 of 5 requirements have a case\n"
        ),
        "{}",
        run.stdout
    );
    project.run("coverage a.md").exits(0).says("1 of 5 requirements have a case; `--by sentences`");
}

#[test]
fn a_marker_covers_the_one_requirement_in_its_text() {
    let page =
        "<!-- rule: one -->\nA must.\n\nr[two]\nB must. C must.\n\n<!-- rule: three -->\nD must.\n";
    let project =
        project(format!("{page}{}", block("", ":"))).file("b.md", block("rule=one rule=two", ":"));
    assert_eq!(
        items(&project, "."),
        ["A must. b::_top::1", "B must.", "C must.", "D must. a::_top::1"]
    );
}

#[test]
fn a_quotation_covers_its_sentence_from_a_fence_a_file_of_cases_or_an_overlay() {
    let page = "A name *must*\nbe `short`. It may not be empty.\n\n- It is never bold.\n- It is required.\n\n";
    let project = Project::new()
        .file(
            "conform.yaml",
            "suites: [{paths: [spec, cases], lang: toy, impl: 'true {file}', overlay: more.yaml}]",
        )
        .file(
            "spec/a.md",
            format!("{page}{}", block("covers=\"NAME must be short\" covers='may not'", ":")),
        )
        .file("cases/b.md", block("covers=\"never bold\"", ":") + &block("", ":"))
        .file("more.yaml", "cases:\n  b::_top::2: {words: 'covers=\"is required\"'}\n");
    let expected = [
        "A name must be `short`. a::_top::1",
        "It may not be empty. a::_top::1",
        "It is never bold. b::_top::1",
        "It is required. b::_top::2",
    ];
    assert_eq!(items(&project, ""), expected);
    project.run("cases/b.md").exits(0);
}

#[test]
fn a_quotation_that_names_no_one_sentence_is_an_error_of_every_run() {
    let page = |phrase: &str| {
        format!(
            "Words are cheap.\nA name must have at most 16 letters. A tag must too.\n{}",
            block(&format!("covers=\"{phrase}\""), ":")
        )
    };
    project(page("have at most 1")).run("a.md --impl 'true {file}'").exits(2).says(
        "a.md:3: `covers=\"have at most 1\"` is in no sentence; the nearest is at a.md:2: \
         \"A name must have at most 16 letters.\"",
    );
    project(page("must"))
        .run("coverage a.md --by sentences")
        .exits(2)
        .says("is in several sentences");
}

#[test]
fn a_whole_sentence_is_not_taken_for_a_part_of_a_longer_one() {
    let page =
        format!("It must fit.\n\nHere it must fit.\n{}", block("covers='It must fit.'", ":"));
    assert_eq!(items(&project(page), "a.md"), ["It must fit. a::_top::1", "Here it must fit."]);
}

#[test]
fn a_report_lists_the_statements_of_the_whole_suite_whatever_it_selects() {
    let project = project(format!("r[a]\nA must.\n{}B must.\n{0}C must.\n", block("", ":")));
    let listed = |options: &str| {
        let json = project.report(&format!("a.md --impl ./puppet {options}")).json();
        let shown = |it: &Value| format!("{} {} {}", it["kind"], it["text"], it["has_case"]);
        Vec::from_iter(json["statements"].as_array().unwrap().iter().map(shown))
    };
    let expected = [
        r#""rule" "a" true"#,
        r#""requirement" "A must." true"#,
        r#""requirement" "B must." true"#,
        r#""requirement" "C must." false"#,
    ];
    for options in ["", "--filter a::_top::2", "--shard 1/2"] {
        assert_eq!(listed(options), expected, "{options}");
    }
}

#[test]
fn a_suite_adds_words_and_a_draft_has_no_requirement() {
    let project = project(format!("It is  Illegal.\n{}It should.\n", block("", ":")))
        .file("b.md", "---\nstatus: draft\n---\nIt must.\n")
        .file("conform.yaml", "suites: [{paths: ., lang: toy, requirement-words: [is illegal]}]");
    assert_eq!(items(&project, ""), ["It is Illegal. a::_top::1"]);
}

#[test]
fn a_case_in_a_draft_covers_no_requirement() {
    let draft = format!("---\nstatus: draft\n---\n{}", block("covers='must hold'", ":"));
    let project = project(format!("{}It must hold.\n", block("", ":"))).file("b.md", draft);
    assert_eq!(items(&project, "."), ["It must hold."]);
}

#[test]
fn a_quotation_ignores_emphasis_but_no_operator() {
    let coverage = |phrase: &str| {
        let case = block(&format!("covers='{phrase}'"), ":");
        project(format!("It **must** be `**p`, a_b or `c * d`.\n{case}"))
            .run("coverage a.md --by sentences")
    };
    for phrase in ["must be **p", "it _must_ be", "must** be", "*a_b* or c * d"] {
        coverage(phrase).exits(0);
    }
    for phrase in ["must be *p", "must be p", "ab or", "or c d"] {
        coverage(phrase).exits(2).says("is in no sentence");
    }
}
