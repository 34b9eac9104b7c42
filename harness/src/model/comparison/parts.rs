//! `in-order` and `absent`, in which each expected line is a text to look for in the output.
//!
//! A blank line would be found anywhere, so it is passed over. A text with no other line would
//! then claim nothing, so it stands for no output, as it does under `contains`.

use super::text::lines;
use super::{Comparison, ExpectedText, Sides, Unblessable, sides};

const EMPTY: &str = "the expected text is empty, which stands for no output";

/// Each line is a part of the output, after the end of the one before.
pub struct InOrder;

/// No line is a part of the output.
pub struct Absent;

impl Comparison for InOrder {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        match expected.trim() {
            "" => actual.trim().is_empty(),
            _ => first_missing(expected, actual).is_none(),
        }
    }

    fn remark(&self, expected: &str, actual: &str) -> Option<String> {
        Some(match first_missing(expected, actual) {
            Some((part, Some(earlier), _)) if actual.contains(part) => {
                format!("{part:?} does not come after {earlier:?}")
            }
            Some((part, ..)) => format!("it does not contain {part:?}"),
            None => EMPTY.to_owned(),
        })
    }

    /// The output is shown as expected up to the last part that is found. What follows there stands
    /// against the first part that is missing.
    fn sides<'t>(&self, expected: &'t str, actual: &'t str) -> Sides<'t> {
        let Some((part, _, end)) = first_missing(expected, actual) else {
            return sides(lines(expected), lines(actual));
        };
        let mut met = lines(actual);
        met.truncate(lines(&actual[..end]).len());
        met.push(part);
        sides(met, lines(actual))
    }

    /// Only the author knows which parts matter, unless none is stated yet.
    fn bless(&self, stated: &ExpectedText, actual: &str) -> Result<String, Unblessable> {
        match stated.text.trim() {
            "" => Ok(actual.to_owned()),
            _ => Err(Unblessable("`in-order` states chosen parts of its output; edit it by hand")),
        }
    }

    fn is_total(&self) -> bool {
        false
    }
}

impl Absent {
    /// Each line of `unwanted` that `actual` has, after its index. A stray space at either end of a
    /// line must not keep it from being found.
    pub fn found<'t>(unwanted: &'t str, actual: &str) -> impl Iterator<Item = (usize, &'t str)> {
        parts(unwanted)
            .map(|(index, part)| (index, part.trim()))
            .filter(|(_, part)| actual.contains(part))
    }
}

impl Comparison for Absent {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        match expected.trim() {
            "" => actual.trim().is_empty(),
            _ => Self::found(expected, actual).next().is_none(),
        }
    }

    fn remark(&self, expected: &str, actual: &str) -> Option<String> {
        Some(match Self::found(expected, actual).next() {
            Some((_, part)) => format!("it contains {part:?}, which must be absent"),
            None => EMPTY.to_owned(),
        })
    }

    /// The expected side is the output without the lines that it must not have.
    fn sides<'t>(&self, expected: &'t str, actual: &'t str) -> Sides<'t> {
        let mut allowed = lines(actual);
        allowed.retain(|line| self.matches(expected, line));
        sides(allowed, lines(actual))
    }

    fn bless(&self, _stated: &ExpectedText, _actual: &str) -> Result<String, Unblessable> {
        Err(Unblessable("it prints what must be `absent`; mend that, or edit it by hand"))
    }

    fn is_total(&self) -> bool {
        false
    }
}

/// The lines that are not blank, each after its index.
fn parts(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split('\n').enumerate().filter(|(_, line)| !line.trim().is_empty())
}

/// The first part that is not found in its turn, the part before it, and where that one ends.
fn first_missing<'t>(expected: &'t str, actual: &str) -> Option<(&'t str, Option<&'t str>, usize)> {
    let (mut earlier, mut end) = (None, 0);
    for (_, part) in parts(expected) {
        let Some(start) = actual[end..].find(part) else { return Some((part, earlier, end)) };
        (earlier, end) = (Some(part), end + start + part.len());
    }
    None
}
