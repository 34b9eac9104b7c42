//! Brim's own chapters.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::CorpusTest;
use crate::support::{Project, Run, workspace_binary};

pub const TESTS: &[CorpusTest] = &[
    ("brim::the_aggregates_chapter_evaluates", the_aggregates_chapter_evaluates),
    ("brim::head_or_draws_a_warning", head_or_draws_a_warning),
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
