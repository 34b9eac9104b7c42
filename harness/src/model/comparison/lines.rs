//! `lines`: character for character, after empty lines are taken off both ends.

use super::text::lines;
use super::{Comparison, ExpectedText, Sides, Unblessable, sides};
use crate::model::case::TextSource;

pub struct Lines;

impl Comparison for Lines {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        expected.trim_matches('\n') == actual.trim_matches('\n')
    }

    fn sides<'t>(&self, expected: &'t str, actual: &'t str) -> Sides<'t> {
        sides(lines(expected.trim_matches('\n')), lines(actual.trim_matches('\n')))
    }

    /// Only a fence can hold empty lines at its ends.
    fn bless(&self, stated: &ExpectedText, actual: &str) -> Result<String, Unblessable> {
        Ok(if stated.home == TextSource::Fence { actual } else { actual.trim_matches('\n') }
            .to_owned())
    }
}
