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
    for sample in blocks("docs/cases.md", "markdown") {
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

/// The configs and overlays that the manual shows whole.
pub fn sample_configs() -> Vec<String> {
    let pages = "adopting commands configuration dialects exploring implementations older-forms \
                 presets reruns rules suites transcripts trust";
    let samples = pages.split(' ').flat_map(|page| blocks(&format!("docs/{page}.md"), "yaml"));
    // The steps of the walk-through have a test of their own.
    samples.filter(|yaml| !yaml.starts_with(' ')).collect()
}

#[test]
fn the_sample_configs_and_overlays_are_valid() {
    for yaml in sample_configs() {
        let project = Project::new()
            .file("it.yaml", &yaml)
            .file("guide.md", "# Loops\n```brim\n1\n```\n```brim\n2\n```\n");
        let option = if yaml.contains("\ncases:") { "--overlay" } else { "--config" };
        project
            .run(&format!("list guide.md --dialect native --lang brim {option} it.yaml"))
            .exits(0);
    }
}

#[test]
fn the_walk_through_adopts_its_project() {
    let page = blocks("docs/adopting.md", "markdown").remove(0);
    let steps = blocks("docs/adopting.md", "yaml");
    let project = Project::new().file("guide/words.md", &page).file("conform.yaml", &steps[0]);
    assert_eq!(project.run("list").exits(0).stdout.matches("output not compared").count(), 3);
    project.run("list --unread").exits(0).says("guide/words.md:16");
    let project = project.file("conform.yaml", steps[..3].concat());
    assert_eq!(project.report("--deny-warnings").exits(0).verdicts(), "pass pass pass");
    project.run("list --filter words::2").exits(0).says("greeting=hello").says("rule 1 of `guide`");
    let project = project.file("guide/words.md", page.replace("=> hello", "=> goodbye"));
    assert_eq!(project.report("").exits(1).verdicts(), "fail pass pass");
}

#[test]
fn the_sample_of_a_native_file_passes_beside_a_spec() {
    let project = Project::new()
        .file("conform.yaml", &blocks("docs/dialects.md", "yaml")[0])
        .file("spec/sum.md", "r[sum.ints]\nIntegers add.\n\n```brim\n1\n```\n")
        .file("cases/more.md", "```brim\n2\n```\n")
        .file("cases/add.brim", &blocks("docs/dialects.md", "brim")[0]);
    let run = project.report("--deny-warnings").exits(0);
    assert_eq!(run.each("/id"), ["sum::_top::1", "more::_top::1", "add::_top::1"]);
    assert_eq!(run.each("/phase"), ["parse", "parse", "eval"]);
    assert_eq!(project.report("--where layer=core").exits(0).each("/path"), ["cases/add.brim"]);
}

#[test]
fn every_link_of_the_manual_leads_to_a_file_and_a_heading() {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|it| it.unwrap().path());
    let others = ["README.md", "examples/README.md"].map(|it| repository().join(it));
    for page in docs.chain(others).filter(|it| it.extension().is_some_and(|it| it == "md")) {
        for event in Parser::new(&fs::read_to_string(&page).unwrap()) {
            let Event::Start(Tag::Link { dest_url: link, .. }) = event else { continue };
            if link.contains("://") {
                continue;
            }
            let (file, anchor) = link.split_once('#').unwrap_or((&link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let slug = |line: &str| {
                let title = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
                title.replace(|c: char| c != '-' && !c.is_alphanumeric(), "")
            };
            let has_anchor =
                |text: String| text.lines().any(|it| it.starts_with('#') && slug(it) == anchor);
            let is_sound = target.exists()
                && (anchor.is_empty() || fs::read_to_string(&target).is_ok_and(has_anchor));
            assert!(is_sound, "{}: {link}", page.display());
        }
    }
}
