//! `unordered`: the same lines, each as often, in any order.

use std::collections::HashMap;

use super::text::{comparable, lines};
use super::{Comparison, ExpectedText, Sides, Unblessable, sides};

pub struct Unordered;

impl Comparison for Unordered {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        let [mut expected, mut actual] = [expected, actual].map(lines);
        expected.sort_unstable();
        actual.sort_unstable();
        expected == actual
    }

    fn remark(&self, _expected: &str, _actual: &str) -> Option<String> {
        Some("its lines are shown in the expected order".to_owned())
    }

    fn sides<'t>(&self, expected: &'t str, actual: &'t str) -> Sides<'t> {
        sides(lines(expected), rearranged(actual, expected))
    }

    /// The lines that stay keep their order.
    fn bless(&self, stated: &ExpectedText, actual: &str) -> Result<String, Unblessable> {
        Ok(rearranged(actual, &comparable(&stated.text)).join("\n"))
    }
}

/// The lines of `actual`: first those that `expected` has, in its order, and then the others.
fn rearranged<'t>(actual: &'t str, expected: &'t str) -> Vec<&'t str> {
    let mut left: HashMap<&str, usize> = HashMap::new();
    lines(actual).into_iter().for_each(|line| *left.entry(line).or_default() += 1);
    let take = |line: &&'t str| {
        left.get_mut(*line).filter(|count| **count > 0).map(|count| *count -= 1).is_some()
    };
    lines(expected).into_iter().chain(lines(actual)).filter(take).collect()
}
