//! Silk's own chapter on aggregate literals.

use std::fs;
use std::path::Path;

use crate::CorpusTest;
use crate::support::{Project, workspace_binary};

pub const TESTS: &[CorpusTest] = &[
    ("silk::the_chapter_parses_untouched", the_chapter_parses_untouched),
    ("silk::only_the_last_block_needs_context", only_the_last_block_needs_context),
    ("silk::the_chapter_checks_with_an_overlay", the_chapter_checks_with_an_overlay),
];

/// The last block uses the struct that the block before it declares.
const OVERLAY: &str = "version: 1
cases:
  \"chapter::field-defaults-struct-declarations::2\": continue
";

fn with_chapter(corpora: &Path) -> Project {
    let chapter = fs::read(corpora.join("chapters/silk-aggregate-literals.md")).unwrap();
    Project::new().file("chapter.md", chapter)
}

/// Runs the chapter with `options` on the built-in implementation and on its binary.
fn expect_of_both(project: &Project, options: &str, status: i32, verdicts: &str) {
    for implementation in ["reference".to_owned(), workspace_binary("silk-ref")] {
        let run =
            project.report(&format!("chapter.md --lang silk {options} --impl '{implementation}'"));
        assert_eq!(run.exits(status).verdicts(), verdicts, "on {implementation}");
    }
}

fn the_chapter_parses_untouched(corpora: &Path) {
    expect_of_both(&with_chapter(corpora), "--phase parse", 0, &["pass"; 7].join(" "));
}

fn only_the_last_block_needs_context(corpora: &Path) {
    let verdicts = "pass pass pass pass pass pass fail";
    expect_of_both(&with_chapter(corpora), "--phase check", 1, verdicts);
}

fn the_chapter_checks_with_an_overlay(corpora: &Path) {
    let project = with_chapter(corpora).file("overlay.yaml", OVERLAY);
    expect_of_both(&project, "--phase check --overlay overlay.yaml", 0, &["pass"; 7].join(" "));
}
