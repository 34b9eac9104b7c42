//! The lines of a case that failed, as the terminal shows them.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use anstyle::Style;

use super::inert;
use super::terminal::{DIM, RED, SHOWN_LINES, paint, plural};
use crate::model::case::{Case, Place, Source, Stream};
use crate::report::{CaseRecord, Evidence};

/// Lists the start of the case's own source. Later lines, and lines borrowed from other blocks, are
/// shown only if a diagnostic points at them.
pub fn write(f: &mut impl Write, record: &CaseRecord, evidence: Option<&Evidence>) -> fmt::Result {
    let case = &record.case;
    let marked: BTreeSet<Place> = evidence.iter().flat_map(|it| it.places()).collect();
    let in_prelude = prelude(case).filter(|_| !marked.is_empty()).flat_map(Source::placed_lines);
    let in_prelude = Vec::from_iter(
        in_prelude.filter(|(at, _)| at.as_ref().is_some_and(|at| marked.contains(at))),
    );
    let included =
        record.included().map(|(first, count)| first.below(count.saturating_sub(1)).line);
    let lines = included.chain(in_prelude.iter().filter_map(|(at, _)| Some(at.as_ref()?.line)));
    let width = lines.fold(case.end_line.max(1), u32::max).ilog10() as usize + 1;
    // A case's first line is a fence, which is not listed, unless the case is a file, a record or
    // an indented block.
    let starts_at_once = case.source.lines().any(|(line, _)| line == Some(case.line));
    let first = case.line.saturating_add(u32::from(!starts_at_once));
    // A dialect may build a record's source from a template, so that none of its lines has a place.
    let is_made = case.source.origins().iter().all(|origin| origin.first.is_none());
    let mut elsewhere = 0;
    let mut is_own = |place: Option<&Place>| match place.and_then(Place::in_document) {
        Some(line) => line >= first && ((line - first) as usize) < SHOWN_LINES,
        None if place.is_none() && !is_made => false,
        None => {
            elsewhere += 1;
            elsewhere <= SHOWN_LINES
        }
    };
    let note = |f: &mut dyn Write, text: &str| {
        writeln!(f, "   {DIM}{:width$} ┆ {}{DIM:#}", "", inert::line(text))
    };
    let elide = |f: &mut dyn Write, hidden: &mut usize| match std::mem::take(hidden) {
        0 => Ok(()),
        count => note(f, &format!("{count} more {}", plural(count, "line"))),
    };
    let files = prelude_files(case);
    if !files.is_empty() {
        note(f, &format!("prelude: {}", files.join(", ")))?;
    }
    let further = case.files.iter().flat_map(|file| file.source.placed_lines());
    let (mut file, mut hidden) = (None, 0_usize);
    for (place, text) in in_prelude.into_iter().chain(further).chain(case.source.placed_lines()) {
        let is_marked = place.as_ref().is_some_and(|place| marked.contains(place));
        if !is_own(place.as_ref()) && !is_marked {
            hidden += 1;
            continue;
        }
        elide(f, &mut hidden)?;
        if let Some(place) = place.as_ref().filter(|place| place.file != file) {
            let path = inert::line(place.file.as_deref().unwrap_or(&record.path));
            writeln!(f, "  {DIM}-->{DIM:#} {path}:{}", place.line)?;
            file.clone_from(&place.file);
        }
        let mark = if is_marked { paint(RED.bold(), ">") } else { " ".to_owned() };
        let line = place.map(|place| place.line.to_string()).unwrap_or_default();
        writeln!(f, " {mark} {DIM}{line:>width$} │{DIM:#} {}", paint(Style::new(), text))?;
    }
    elide(f, &mut hidden)?;
    not_text(case).try_for_each(|remark| note(f, &remark))
}

/// Gives a remark for each text of the case that is not UTF-8, and so cannot be shown exactly.
pub fn not_text(case: &Case) -> impl Iterator<Item = String> {
    let [output, stderr] = [Stream::Output, Stream::Stderr]
        .map(|stream| case.expectation.text(stream)?.raw.as_deref());
    let texts = [
        ("source", case.extras.raw_source.as_deref()),
        ("input", case.extras.raw_stdin.as_deref()),
        ("expected output", output),
        ("expected stderr", stderr),
    ];
    texts.into_iter().filter_map(|(name, bytes)| {
        let at = str::from_utf8(bytes?).err()?.valid_up_to();
        let byte = bytes?[at];
        Some(format!(
            "the {name} is not UTF-8: � stands for other bytes, the first {byte:#04x} at offset {at}"
        ))
    })
}

fn prelude(case: &Case) -> impl Iterator<Item = &Source> {
    case.extras.prelude.iter().flat_map(|it| it.pieces()).map(|piece| &piece.source)
}

fn prelude_files(case: &Case) -> Vec<&str> {
    let origins = prelude(case).flat_map(Source::origins);
    let mut files = Vec::from_iter(origins.filter_map(|it| it.first.as_ref()?.file.as_deref()));
    files.dedup();
    files
}
