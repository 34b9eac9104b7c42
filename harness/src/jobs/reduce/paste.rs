//! Writes a case as native Markdown.

use conform_protocol::Phase;

use super::parts::texts;
use crate::model::case::Stream;
use crate::model::case::{Case, ExpectedOutcome, Source};
use crate::problem::{Level, Problem};
use crate::read::dialect::{Dialect, Reading};
use crate::read::document::{Document, longest_run};
use crate::read::neighbours::Neighbours;
use crate::system::text_file::unify_line_ends;

/// Writes Markdown that reads back as exactly this case, if that is possible.
///
/// A source that holds something like an annotation is moved to a `setup` block, where annotations
/// have no effect.
pub fn faithful(case: &Case) -> Option<String> {
    Some(plain(case)).filter(|markdown| reads_back(markdown, case)).or_else(|| {
        Some(setup(case, case.assembled().source.text()) + &blocks(case, ""))
            .filter(|it| reads_back(it, case))
    })
}

/// Writes the case without checking that it reads back. A prelude becomes a `setup` block.
pub fn plain(case: &Case) -> String {
    let pieces = case.extras.prelude.iter().flat_map(|prelude| prelude.pieces());
    let mut prelude = Source::default();
    pieces.for_each(|piece| prelude.append(&piece.source));
    setup(case, prelude.text()) + &blocks(case, case.source.text())
}

fn setup(case: &Case, text: &str) -> String {
    match text {
        "" => String::new(),
        _ => block(&format!("{} setup", case.language), text) + "\n",
    }
}

fn blocks(case: &Case, source: &str) -> String {
    let files = case.files.iter();
    let mut blocks: Vec<String> = files
        .map(|file| block(&format!("text {}", word("file", &file.name)), file.source.text()))
        .collect();
    blocks.push(block(&info(case), source));
    blocks.extend((!case.stdin.is_empty()).then(|| block("stdin", &case.stdin)));
    blocks
        .extend(case.expectation.text(Stream::Output).map(|output| block("output", &output.text)));
    blocks.join("\n")
}

fn info(case: &Case) -> String {
    let expectation = &case.expectation;
    let mut words = vec![case.language.clone()];
    if expectation.outcome != ExpectedOutcome::RejectStatically {
        words.push(case.phase.to_string());
    }
    words.extend(expectation.outcome.is_rejection().then(|| "fail".to_owned()));
    words.extend(expectation.codes().iter().map(|code| word("error", code)));
    words.extend(expectation.exit.map(|status| format!("exit={status}")));
    words.extend(case.features.iter().map(|name| word("feature", name)));
    words.extend(case.extras.start.iter().map(|name| word("start", name)));
    let time = case.timeout.map(|time| humantime::format_duration(time).to_string());
    words.extend(time.map(|time| word("timeout", &time)));
    words.join(" ")
}

fn word(key: &str, value: &str) -> String {
    if value.contains(|c: char| c.is_whitespace() || ",{}\"".contains(c)) {
        format!("{key}=\"{}\"", value.replace('"', "\\\""))
    } else {
        format!("{key}={value}")
    }
}

/// Writes a fenced block, with a fence that is longer than any in `text`.
pub fn block(info: &str, text: &str) -> String {
    let mark = if info.contains('`') { '~' } else { '`' };
    let longest = longest_run(text, mark);
    let fence = mark.to_string().repeat(longest.max(2) + 1);
    let end = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    format!("{fence}{info}\n{text}{end}{fence}\n")
}

fn reads_back(markdown: &str, case: &Case) -> bool {
    let Ok(document) = Document::parse(&unify_line_ends(markdown.to_owned())) else { return false };
    let reading = Reading {
        document: &document,
        document_id: "reduced",
        languages: std::slice::from_ref(&case.language),
        table_language: None,
        default_phase: Phase::Parse,
        path: "",
        neighbours: &Neighbours::default(),
        malformed: Level::Error,
        comparators: &[],
    };
    let mut problems = Vec::new();
    let cases = Dialect::Native.cases(reading, &[], &mut problems).cases;
    let [read] = cases.as_slice() else { return false };
    !problems.iter().any(Problem::is_error)
        && texts(read).eq(texts(&case.assembled()))
        && (read.phase, read.expectation.outcome) == (case.phase, case.expectation.outcome)
        && read.expectation.annotations().is_empty()
}
