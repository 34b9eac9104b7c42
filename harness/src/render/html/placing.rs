//! Finds the text of each case in a document's code blocks, so that its verdict stands beside it.
//!
//! One block may hold several cases. Falderal's examples, for one, are indented and have only an
//! empty line between them, which Markdown reads as a single block.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::report::CaseRecord;

/// The cases of a document that have no place on the page yet, by their first line.
pub struct Unplaced(BTreeMap<usize, Start>);

/// The cases that start on one line.
#[derive(Default)]
pub struct Start {
    /// Their positions among the cases of the document.
    pub cases: Vec<usize>,
    end_line: usize,
}

/// Some lines of a code block: the text of the cases that start on one line, or what lies between.
pub struct Piece {
    /// The line that it starts at, which may be a fence.
    pub line: usize,
    /// The line of the start of `text`.
    pub first: usize,
    pub text: String,
    pub cases: Vec<usize>,
}

impl Unplaced {
    pub fn of(cases: &[&CaseRecord]) -> Self {
        let mut starts: BTreeMap<usize, Start> = BTreeMap::new();
        for (position, CaseRecord { case, .. }) in cases.iter().enumerate() {
            let start = starts.entry(case.line as usize).or_default();
            start.cases.push(position);
            start.end_line = start.end_line.max(case.end_line as usize);
        }
        Self(starts)
    }

    /// Removes the cases that start within `lines`, and returns them in order.
    pub fn take(&mut self, lines: RangeInclusive<usize>) -> Vec<(usize, Start)> {
        let found = Vec::from_iter(self.0.range(lines).map(|(line, _)| *line));
        found.iter().filter_map(|line| self.0.remove_entry(line)).collect()
    }

    pub fn into_rest(self) -> Vec<usize> {
        self.0.into_values().flat_map(|start| start.cases).collect()
    }
}

/// Cuts a block around each of its cases. The block starts at `line`, and its `text` at `first`.
pub fn pieces(text: &str, line: usize, first: usize, starts: Vec<(usize, Start)>) -> Vec<Piece> {
    let lines = Vec::from_iter(text.split_inclusive('\n'));
    let index = |line: usize| line.saturating_sub(first).min(lines.len());
    let is_blank = |at: &usize| lines[*at].trim().is_empty();
    let between = |from: usize, to: usize| {
        let from = (from..to).find(|at| !is_blank(at))?;
        let to = (from..to).rfind(|at| !is_blank(at))?;
        let (line, text) = (first + from, lines[from..=to].concat());
        Some(Piece { line, first: line, text, cases: Vec::new() })
    };
    if starts.is_empty() {
        return vec![Piece { line, first, text: text.to_owned(), cases: Vec::new() }];
    }
    let (mut pieces, mut done) = (Vec::new(), 0);
    let mut starts = starts.into_iter().peekable();
    while let Some((line, Start { cases, end_line })) = starts.next() {
        let (from, next) = (index(line), starts.peek().map_or(lines.len(), |it| index(it.0)));
        // A stored report need not say where a case ends.
        let mut to = if end_line < line { next } else { index(end_line + 1).min(next) };
        // An empty line that parts the case from what follows belongs to neither.
        while to < lines.len() && to > from && is_blank(&(to - 1)) {
            to -= 1;
        }
        pieces.extend(between(done, from));
        pieces.push(Piece { line, first: first + from, text: lines[from..to].concat(), cases });
        done = to;
    }
    pieces.extend(between(done, lines.len()));
    pieces
}
