//! What the formats say of a run that left cases out.

use super::{FORMATS, ON_PUPPET, assert_has, render, written};
use crate::fakes::{block, project};
use crate::support::Project;

/// In `a.md` a case that passes and one that fails, and in `b.md` one that passes.
fn three_cases() -> Project {
    project(block("name=good", ":") + &block("name=bad", "exit 1"))
        .file("b.md", format!("---\nlayer: core\n---\n{}", block("", ":")))
}

#[test]
fn every_format_says_that_a_selection_left_cases_out() {
    let project = three_cases();
    for (selection, kept) in [("--skip bad", 2), ("--filter good", 1), ("--where layer=core", 1)] {
        let arguments = format!("b.md {selection}");
        let notice = format!("This is a partial run: it has {kept} of the 3 cases.");
        for format in FORMATS.into_iter().chain(["html"]) {
            let expected =
                if format == "badge" { format!("partial: {kept} of 3") } else { notice.clone() };
            assert_has(&written(&project, &arguments, format, 0), &expected);
        }
        project.run(&format!("a.md {arguments} {ON_PUPPET}")).exits(0).says(&notice);
        let stored = project.report(&format!("a.md {arguments} {ON_PUPPET}")).json();
        assert_eq!(stored["partial"], true);
        assert_eq!([&stored["suite"]["cases"], &stored["suite"]["selected"]], [3, kept]);
        assert_has(&render(&stored, "markdown"), &notice);
    }
}

#[test]
fn a_run_that_left_nothing_out_is_not_partial() {
    let project = three_cases();
    for arguments in ["", "--filter _top", "--shard 1/1"] {
        for format in FORMATS.into_iter().chain(["json"]) {
            let text = written(&project, arguments, format, 1);
            assert!(!text.contains("partial"), "{arguments} {format}");
        }
    }
}

#[test]
fn shards_are_partial_and_together_lack_only_what_was_not_selected() {
    let project = project(block("", ":").repeat(20));
    for (selection, notice) in [("", None), ("--exact --skip a::_top::1", Some("19 of the 20"))] {
        for shard in [1, 2] {
            let options = format!("{selection} --shard {shard}/2 --report json={shard}.json");
            project.run(&format!("a.md {ON_PUPPET} {options}")).exits(0).says("of the 20 cases");
        }
        let merged = project.run("report 1.json 2.json --report markdown=-").exits(0).stdout;
        assert_eq!(merged.contains("partial"), notice.is_some());
        notice.inspect(|notice| assert_has(&merged, notice));
    }
}

#[test]
fn a_merge_of_suites_adds_up_what_each_left_out() {
    let project = project(block("", ":").repeat(2)).file("b.md", block("", ":").repeat(3));
    for name in ["a", "b"] {
        project.run(&format!("{name}.md {ON_PUPPET} --filter ::1 --report json={name}.json"));
    }
    project.run("report a.json b.json --report markdown=-").exits(0).says("2 of the 5 cases");
}

#[test]
fn an_old_report_with_a_selection_is_partial() {
    let mut stored = three_cases().report(&format!("a.md {ON_PUPPET} --skip bad")).json();
    stored.as_object_mut().unwrap().retain(|key, _| key != "suite" && key != "partial");
    assert_has(&render(&stored, "markdown"), "partial run: it has only the cases that its options");
    assert_has(&render(&stored, "badge"), "partial");
}
