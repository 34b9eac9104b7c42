//! `trimmed`: character for character, after white space is taken off both ends.

use super::text::lines;
use super::{Comparison, ExpectedText, Sides, Unblessable, sides};

pub struct Trimmed;

impl Comparison for Trimmed {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        expected.trim() == actual.trim()
    }

    fn sides<'t>(&self, expected: &'t str, actual: &'t str) -> Sides<'t> {
        sides(lines(expected.trim()), lines(actual.trim()))
    }

    fn bless(&self, _stated: &ExpectedText, actual: &str) -> Result<String, Unblessable> {
        Ok(actual.trim().to_owned())
    }
}
