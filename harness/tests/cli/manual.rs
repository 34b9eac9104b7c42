//! The manual's examples run, so that they cannot go stale.

use std::fs;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use crate::support::{Project, repository};

/// The text of each block with the tag `tag` in a page of the repository.
pub fn blocks(page: &str, tag: &str) -> Vec<String> {
    let text = fs::read_to_string(repository().join(page)).unwrap();
    let mut events = Parser::new(&text);
    let mut blocks = Vec::new();
    while let Some(event) = events.next() {
        if matches!(event, Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) if *info == *tag)
        {
            let pieces = events.by_ref().map_while(|event| match event {
                Event::Text(piece) => Some(piece.into_string()),
                _ => None,
            });
            blocks.push(pieces.collect());
        }
    }
    assert!(!blocks.is_empty(), "{page} has no `{tag}` block");
    blocks
}

#[test]
fn every_sample_document_passes() {
    for sample in ["README.md", "docs/cases.md"].iter().flat_map(|page| blocks(page, "markdown")) {
        assert_eq!(
            Project::new().file("a.md", &sample).run("a.md").exits(0).stderr,
            "",
            "{sample}"
        );
    }
}

#[test]
fn the_rust_samples_are_the_example_crate() {
    let files = ["tests/binary.rs", "tests/in_process.rs"];
    let files = files.map(|name| {
        fs::read_to_string(repository().join("examples/cargo-test").join(name)).unwrap()
    });
    assert_eq!(blocks("docs/cargo-test.md", "rust"), files);
}

#[test]
fn the_sample_configs_and_overlays_are_valid() {
    let pages = ["docs/configuration.md", "docs/implementations.md", "docs/dialects.md"];
    for yaml in pages.iter().flat_map(|page| blocks(page, "yaml")) {
        let project = Project::new()
            .file("it.yaml", &yaml)
            .file("guide.md", "# Loops\n```brim\n1\n```\n```brim\n2\n```\n");
        let option = if yaml.contains("\ncases:") { "--overlay" } else { "--config" };
        project.run(&format!("list guide.md {option} it.yaml")).exits(0);
    }
}
