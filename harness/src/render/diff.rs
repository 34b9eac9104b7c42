//! A unified diff as a person reads it: the changed part of each line is marked, and characters
//! that cannot be seen are written out. The terminal and the HTML page show the same lines.

use std::ops::Range;

use anstyle::Style;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::inert::{self, push_visibly};
use super::terminal::{DIM, GREEN, RED, SHOWN_WIDTH, paint};
use crate::model::case::{Case, Matching};
use crate::model::comparison::pattern::alignment::{
    Items, PART_EFFORT, Step, align, shared_ends, words,
};
use crate::report::Diff;

/// How many characters are kept before the first change of a line that is too long to show whole.
const LEAD: usize = 40;

/// One line of a diff, with its sign at the start of its first span.
#[derive(Serialize)]
pub struct DiffLine {
    kind: LineKind,
    spans: Vec<(SpanKind, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum LineKind {
    Context,
    Expected,
    Actual,
    /// The header of a hunk that starts at the first line of the expected text.
    #[serde(rename = "aside")]
    TopHeader,
    /// The header of any other hunk.
    #[serde(rename = "aside")]
    Header,
    /// A note, such as that the diff is cut short.
    Aside,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum SpanKind {
    Plain,
    Changed,
    /// Words about the line, which are not part of it.
    Note,
}

/// The byte ranges in which a line differs from its counterpart, in order.
type Marks = Vec<Range<usize>>;

/// Prepares a diff from the evidence of `case` for showing.
pub fn of(case: &Case, diff: &Diff) -> Vec<DiffLine> {
    let stated = case.expectation.text(diff.stream);
    lines(&diff.unified, stated.map_or(Matching::Exact, |it| it.matching))
}

/// Prepares a unified diff for showing. `matching` says whether its expected side may hold
/// wildcards.
pub fn lines(unified: &str, matching: Matching) -> Vec<DiffLine> {
    let mut rest = unified.split_terminator('\n').peekable();
    let mut shown = Vec::new();
    while let Some(&line) = rest.peek() {
        let mut run = |sign: char| -> Vec<&str> {
            std::iter::from_fn(|| rest.next_if(|line| line.starts_with(sign)))
                .map(|line| &line[1..])
                .collect()
        };
        let (expected, actual) = (run('-'), run('+'));
        if expected.is_empty() && actual.is_empty() {
            let kind = match line.as_bytes() {
                [b' ', ..] => LineKind::Context,
                _ if line.starts_with("@@ -1,") || line.starts_with("@@ -1 ") => {
                    LineKind::TopHeader
                }
                [b'@', b'@', ..] => LineKind::Header,
                _ => LineKind::Aside,
            };
            let mut text = String::new();
            line.chars().for_each(|c| push_visibly(&mut text, c));
            shown.push(DiffLine { kind, spans: vec![(SpanKind::Plain, text)] });
            rest.next();
        } else {
            shown.extend(change(&expected, &actual, matching));
        }
    }
    shown
}

/// Styles the lines for a terminal. A row of `^` under a line marks its changed part without
/// colour.
pub fn painted(lines: &[DiffLine]) -> impl Iterator<Item = String> {
    // The header of a lone hunk at the top of the text says nothing.
    let is_only_hunk = lines.split_first().is_some_and(|(first, others)| {
        first.kind == LineKind::TopHeader
            && !others
                .iter()
                .any(|line| matches!(line.kind, LineKind::TopHeader | LineKind::Header))
    });
    lines[usize::from(is_only_hunk)..].iter().flat_map(|line| match line.kind {
        LineKind::Context => vec![paint(Style::new(), &line.spans[0].1)],
        LineKind::TopHeader | LineKind::Header | LineKind::Aside => {
            vec![paint(DIM, &line.spans[0].1)]
        }
        LineKind::Expected => line.painted(RED),
        LineKind::Actual => line.painted(GREEN),
    })
}

/// Pairs a run of expected lines with the actual lines in their place, and marks what differs.
fn change(expected: &[&str], actual: &[&str], matching: Matching) -> Vec<DiffLine> {
    let (of_text, of_line) = match matching {
        Matching::Pattern => (Items::Lines, Items::Words),
        _ => (Items::Literal, Items::Literal),
    };
    let (mut left, mut right) =
        (vec![Marks::new(); expected.len()], vec![Marks::new(); actual.len()]);
    for step in align(expected, actual, of_text, PART_EFFORT) {
        if let Step::Edited(e, a) | Step::Replaced(e, a) = step {
            (left[e], right[a]) = marks(expected[e], actual[a], of_line);
        }
    }
    let expected =
        expected.iter().zip(left).map(|(text, at)| DiffLine::new(LineKind::Expected, text, &at));
    let actual =
        actual.iter().zip(right).map(|(text, at)| DiffLine::new(LineKind::Actual, text, &at));
    expected.chain(actual).collect()
}

/// Finds the byte ranges in which two lines differ. Lines that share only white space get no marks,
/// since everything would be marked.
fn marks(expected: &str, actual: &str, items: Items) -> (Marks, Marks) {
    let (old, new) = (words(expected), words(actual));
    let starts = |words: &[&str]| -> Vec<usize> {
        let ends = words.iter().scan(0, |end, word| {
            *end += word.len();
            Some(*end)
        });
        [0].into_iter().chain(ends).collect()
    };
    let (old_at, new_at) = (starts(&old), starts(&new));
    let (mut left, mut right, mut shares_text) = (Marks::new(), Marks::new(), false);
    for step in align(&old, &new, items, PART_EFFORT) {
        match step {
            Step::Same(e, _) => shares_text |= !old[e].trim().is_empty(),
            Step::Wildcard(..) => {}
            Step::Edited(e, a) => {
                let (start, end) = shared_ends(old[e], new[a]);
                add(&mut left, old_at[e] + start..old_at[e + 1] - end);
                add(&mut right, new_at[a] + start..new_at[a + 1] - end);
                shares_text = true;
            }
            Step::Replaced(e, a) => {
                add(&mut left, old_at[e]..old_at[e + 1]);
                add(&mut right, new_at[a]..new_at[a + 1]);
            }
            Step::Gone(e) => add(&mut left, old_at[e]..old_at[e + 1]),
            Step::New(taken) => add(&mut right, new_at[taken.start]..new_at[taken.end]),
        }
    }
    if shares_text { (left, right) } else { Default::default() }
}

fn add(marks: &mut Marks, range: Range<usize>) {
    match marks.last_mut() {
        _ if range.is_empty() => {}
        Some(last) if last.end == range.start => last.end = range.end,
        _ => marks.push(range),
    }
}

impl DiffLine {
    fn new(kind: LineKind, text: &str, marks: &[Range<usize>]) -> Self {
        let sign = if kind == LineKind::Expected { "-" } else { "+" };
        let mut spans = vec![(SpanKind::Plain, sign.to_owned())];
        let trailing = text.trim_end().len();
        let mut push = |tone: SpanKind, range: Range<usize>| {
            let part = &text[range.clone()];
            let is_blank_change = tone == SpanKind::Changed && part.trim().is_empty();
            let mut shown = String::new();
            for (at, c) in part.char_indices() {
                match c {
                    ' ' if is_blank_change || range.start + at >= trailing => shown.push('·'),
                    '\t' => shown.push('→'),
                    _ => push_visibly(&mut shown, c),
                }
            }
            spans.extend((!shown.is_empty()).then_some((tone, shown)));
        };
        let mut end = 0;
        for mark in marks {
            push(SpanKind::Plain, end..mark.start);
            push(SpanKind::Changed, mark.clone());
            end = mark.end;
        }
        push(SpanKind::Plain, end..text.len());
        spans.extend(text.is_empty().then(|| (SpanKind::Note, "(empty line)".to_owned())));
        Self { kind, spans }
    }

    /// The line in its colour, and its row of marks if it has any.
    fn painted(&self, colour: Style) -> Vec<String> {
        let (mut plain, mut row, mut carets) = (String::new(), String::new(), String::new());
        let mut done = 0;
        for (tone, text) in self.window() {
            // A marker such as `##[`, which CI services act on, may straddle two spans. So the
            // whole line is made harmless, and not each span.
            plain.push_str(&text);
            let harmless = inert::line(&plain);
            let text = harmless.get(done..).unwrap_or_default();
            done = harmless.len();
            let (style, under) = match tone {
                SpanKind::Plain => (colour, " "),
                SpanKind::Changed => (colour.bold().underline(), "^"),
                SpanKind::Note => (DIM, " "),
            };
            row.push_str(&format!("{style}{text}{style:#}"));
            carets.push_str(&under.repeat(text.width().max(1)));
        }
        let carets =
            carets.trim_end().get(1..).map(|it| format!("{DIM}?{DIM:#}{colour}{it}{colour:#}"));
        [row].into_iter().chain(carets).collect()
    }

    /// As much of the line as a terminal shows, around its first change.
    fn window(&self) -> Vec<(SpanKind, String)> {
        let cells: Vec<(SpanKind, char)> =
            self.spans.iter().flat_map(|(tone, text)| text.chars().map(|c| (*tone, c))).collect();
        let first = cells.iter().position(|(tone, _)| *tone == SpanKind::Changed).unwrap_or(0);
        let is_far = cells.len() > SHOWN_WIDTH && first > SHOWN_WIDTH - LEAD;
        let start = if is_far { first - LEAD } else { 1 };
        let end = cells.len().min(start + SHOWN_WIDTH);
        let ellipsis = |is_cut: bool| is_cut.then_some((SpanKind::Note, '…'));
        let mut kept = vec![cells[0]];
        kept.extend(ellipsis(is_far));
        kept.extend(&cells[start..end]);
        kept.extend(ellipsis(end < cells.len()));
        let runs = kept.chunk_by(|a, b| a.0 == b.0);
        runs.map(|run| (run[0].0, run.iter().map(|(_, c)| c).collect())).collect()
    }
}
