//! Brim's own chapters and specification tree.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::CorpusTest;
use crate::support::{Project, Run, conform_in, repository, workspace_binary};

pub const TESTS: &[CorpusTest] = &[
    (
        "brim::the_proposal_breaks_only_the_union_example",
        the_proposal_breaks_only_the_union_example,
    ),
    ("brim::the_aggregates_chapter_evaluates", the_aggregates_chapter_evaluates),
    ("brim::head_or_draws_a_warning", head_or_draws_a_warning),
    ("brim::no_block_of_the_tree_crashes", no_block_of_the_tree_crashes),
    ("brim::the_core_chapters_parse", the_core_chapters_parse),
    ("brim::the_union_proposal_passes_as_informative", the_union_proposal_passes_as_informative),
];

fn with_chapter(corpora: &Path, name: &str) -> Project {
    Project::new().file("chapter.md", fs::read(corpora.join("chapters").join(name)).unwrap())
}

fn the_aggregates_chapter_evaluates(corpora: &Path) {
    let project = with_chapter(corpora, "brim-aggregates.md");
    for implementation in ["reference".to_owned(), workspace_binary("brimc")] {
        let run = project.report(&format!("chapter.md --phase eval --impl '{implementation}'"));
        assert_eq!(run.exits(0).verdicts(), ["pass"; 5].join(" "));
    }
}

fn head_or_draws_a_warning(corpora: &Path) {
    let sources =
        with_chapter(corpora, "brim-aggregates.md").run("list chapter.md --json").each("/source");
    let project = Project::new()
        .file("a.brim", sources.iter().find(|source| source.contains("head_or")).unwrap());
    let run =
        Run::of(Command::new(workspace_binary("brimc")).arg("check").arg(project.path("a.brim")));
    run.exits(0).says("warning[").says("(_, _, _, ..)");
}

/// The JSON report on `document`, from `conform` started in `folder`.
fn report_from(folder: &Path, document: &Path, options: &[&str]) -> Run {
    Run::of(conform_in(folder).arg(document).args(options).args(["--report", "json=-"]))
}

fn no_block_of_the_tree_crashes(corpora: &Path) {
    for phase in ["parse", "check", "eval"] {
        // Some normative blocks are in a later syntax, so the run as a whole fails.
        let run = report_from(&repository(), &corpora.join("brim/spec"), &["--phase", phase]);
        let run = run.exits(1);
        let verdicts = run.each("/results/0/verdict");
        assert_eq!(verdicts.len(), 62, "at {phase}");
        for (id, verdict) in run.each("/id").iter().zip(verdicts) {
            assert!(matches!(&*verdict, "pass" | "fail"), "{id} at {phase}: {verdict}");
        }
    }
}

fn the_core_chapters_parse(corpora: &Path) {
    for name in ["fundamentals", "syntax/aggregates", "syntax/functions", "syntax/match"] {
        let chapter = corpora.join(format!("brim/spec/core/{name}.md"));
        let fences = fs::read_to_string(&chapter).unwrap().matches("```brim").count();
        assert!(fences > 0, "{name} has no blocks");
        let run = report_from(&repository(), &chapter, &["--phase", "parse"]);
        assert_eq!(run.exits(0).verdicts(), vec!["pass"; fences].join(" "), "{name}");
    }
}

fn the_union_proposal_passes_as_informative(corpora: &Path) {
    let proposal = corpora.join("chapters/brim-union-proposal.md");
    let without_config = Project::new();
    for folder in [without_config.path(""), repository()] {
        // An informative failure also exits with 0, so the verdict is what counts.
        let run = report_from(&folder, &proposal, &[]).exits(0);
        assert_eq!(run.verdicts(), "pass", "in {}", folder.display());
        assert_eq!(run.each("/informative"), ["true"], "in {}", folder.display());
        Run::of(conform_in(&folder).arg(&proposal)).exits(0).says("informative");
    }
}

fn the_proposal_breaks_only_the_union_example(corpora: &Path) {
    let project = with_chapter(corpora, "brim-aggregates.md");
    let impact = "impact core.union-plus-and-amp chapter.md";
    let run = project
        .run(impact)
        .exits(1)
        .says("BREAKS core.aggregates::unions--choice-aggregates::1")
        .says("ESYN017");
    assert_eq!(run.stdout.matches("core.aggregates::").count(), 1);
    project
        .run(&format!(
            "{impact} --migrate \"'{}' migrate {{file}}\" --write",
            workspace_binary("brimc")
        ))
        .exits(0);
    project
        .run("chapter.md --phase eval --feature core.union-plus-and-amp")
        .exits(0)
        .says("5 passed");
}
