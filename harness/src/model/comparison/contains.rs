//! `contains`: the expected text stands somewhere in the actual.

use similar::DiffOp;

use super::text::{line_changes, lines};
use super::{Comparison, ExpectedText, Sides, Unblessable, sides};

pub struct Contains;

impl Comparison for Contains {
    /// Every text contains the empty text, which would be no claim. So that stands for no output.
    fn matches(&self, expected: &str, actual: &str) -> bool {
        if expected.trim().is_empty() {
            actual.trim().is_empty()
        } else {
            actual.contains(expected)
        }
    }

    fn remark(&self, expected: &str, _actual: &str) -> Option<String> {
        let remark = match expected.trim() {
            "" => "the text that it must contain is empty, which stands for no output",
            _ => "it does not contain the expected text",
        };
        Some(remark.to_owned())
    }

    /// The expected side gains the actual lines that stand before and after those that it shares.
    fn sides<'t>(&self, expected: &'t str, actual: &'t str) -> Sides<'t> {
        let (part, actual) = (lines(expected), lines(actual));
        let changes = line_changes(&part, &actual);
        let around = |change: Option<&DiffOp>| match change {
            Some(insert @ DiffOp::Insert { .. }) if changes.len() > 1 => {
                &actual[insert.new_range()]
            }
            _ => &[],
        };
        sides([around(changes.first()), &part, around(changes.last())].concat(), actual)
    }

    fn bless(&self, _stated: &ExpectedText, actual: &str) -> Result<String, Unblessable> {
        match actual.trim() {
            "" => Err(Unblessable(
                "it prints nothing, so there is no text for `contains`; edit it by hand",
            )),
            _ => Ok(actual.to_owned()),
        }
    }

    fn is_total(&self) -> bool {
        false
    }
}
