//! Text as the comparisons see it: lines, whatever ends them.

use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp, capture_diff_slices_deadline};

/// After this long a diff is still right, though perhaps longer than it need be.
pub const DIFF_TIME: Duration = Duration::from_millis(500);

/// The text without the differences that never count: CRLF for LF, and the final newline.
/// A lone CR ends no line.
pub fn comparable(text: &str) -> String {
    let mut text = text.replace("\r\n", "\n");
    if text.ends_with('\n') {
        text.pop();
    }
    text
}

/// A [`comparable`] text as a block holds it, with an end to each line.
pub fn whole_lines(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{text}\n") }
}

/// The lines of a [`comparable`] text.
pub fn lines(text: &str) -> Vec<&str> {
    if text.is_empty() { Vec::new() } else { text.split('\n').collect() }
}

/// The indices of the expected and actual lines that belong together, where `fits` is looser than
/// equality. Lists of one length are paired line by line, and others from both ends up to a misfit.
pub fn partners(
    expected: &[&str],
    actual: &[&str],
    fits: impl Fn(&str, &str) -> bool,
) -> Vec<(usize, usize)> {
    let fits = |(own, theirs): &(usize, usize)| fits(expected[*own], actual[*theirs]);
    let from = |start: usize| (start..expected.len(), start..actual.len());
    let (own, theirs) = from(0);
    if expected.len() == actual.len() {
        return own.zip(theirs).filter(fits).collect();
    }
    let mut pairs = Vec::from_iter(own.zip(theirs).take_while(fits));
    let (own, theirs) = from(pairs.len());
    pairs.extend(own.rev().zip(theirs.rev()).take_while(fits));
    pairs
}

/// What turns one list of lines into another, found in bounded time.
pub fn line_changes(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    capture_diff_slices_deadline(Algorithm::Myers, old, new, Some(Instant::now() + DIFF_TIME))
}
