//! Lines up an expectation with a text that does not match it, to tell what changed from what a
//! wildcard covers. Diffs and blessing share it, so that they agree on what the change is.

use std::ops::Range;

use super::{ANY_LINES, ANY_TEXT, line_matches};

/// What the items are, and which of the expected ones are wildcards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Items {
    /// Each stands for itself.
    Literal,
    /// The lines of a pattern.
    Lines,
    /// The [`words`] of one line of a pattern.
    Words,
}

/// What became of an expected item, or where actual ones came from. The numbers are indices, the
/// expected one first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Same(usize, usize),
    /// The actual item differs, but resembles the expected one.
    Edited(usize, usize),
    /// The actual item only stands in the place of the expected one.
    Replaced(usize, usize),
    Wildcard(usize, Range<usize>),
    Gone(usize),
    New(Range<usize>),
}

/// The comparisons that may be spent on the lines of a whole text.
pub const TEXT_EFFORT: usize = 1_000_000;
/// The comparisons that may be spent on one of many small parts of a text.
pub const PART_EFFORT: usize = 20_000;

/// The steps cover each item of both sides once, in order.
///
/// Most matches come first, then most resemblance. An expected item takes an actual one from a
/// wildcard rather than count as gone. Where that search would take more than `effort`, a linear
/// one stands in, which may find more differences than there are.
pub fn align(expected: &[&str], actual: &[&str], items: Items, effort: usize) -> Vec<Step> {
    let sides = Sides { expected, actual, items };
    let (mut left, mut right) = (0..expected.len(), 0..actual.len());
    let head = left.clone().zip(right.clone()).take_while(|&(e, a)| sides.is_same(e, a)).count();
    (left.start, right.start) = (head, head);
    let from_end = left.clone().rev().zip(right.clone().rev());
    let tail = from_end.take_while(|&(e, a)| sides.is_same(e, a)).count();
    (left.end, right.end) = (left.end - tail, right.end - tail);

    let mut steps: Vec<Step> = (0..head).map(|at| Step::Same(at, at)).collect();
    let weight: usize = right.clone().map(|a| sides.weight(a)).sum();
    if (left.len() + 1).saturating_mul(weight + 1) <= effort {
        steps.extend(sides.best(left.clone(), right.clone()));
    } else {
        sides.greedy(left.clone(), right.clone(), effort + 4 * weight, &mut steps);
    }
    steps.extend((0..tail).map(|at| Step::Same(left.end + at, right.end + at)));
    steps
}

/// A line cut into runs of letters, runs of digits, `[..]` and single other characters.
pub fn words(mut line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = line.chars().next() {
        let run = |is_in: fn(char) -> bool| line.find(|c| !is_in(c)).unwrap_or(line.len());
        let length = match first {
            _ if line.starts_with(ANY_TEXT) => ANY_TEXT.len(),
            _ if first.is_alphabetic() => run(char::is_alphabetic),
            _ if first.is_numeric() => run(char::is_numeric),
            _ => first.len_utf8(),
        };
        let (word, rest) = line.split_at(length);
        words.push(word);
        line = rest;
    }
    words
}

/// How many bytes two texts share at their start, and how many more at their end.
pub fn shared_ends(a: &str, b: &str) -> (usize, usize) {
    let length = |(x, y): (char, char)| (x == y).then(|| x.len_utf8());
    let start: usize = a.chars().zip(b.chars()).map_while(length).sum();
    (start, a[start..].chars().rev().zip(b[start..].chars().rev()).map_while(length).sum())
}

struct Sides<'a> {
    expected: &'a [&'a str],
    actual: &'a [&'a str],
    items: Items,
}

/// Which sides a cell of the search's table takes an item from.
#[derive(Clone, Copy)]
enum Move {
    Both,
    Expected,
    Actual,
}

impl Sides<'_> {
    fn is_wildcard(&self, e: usize) -> bool {
        match self.items {
            Items::Literal => false,
            Items::Lines => self.expected[e] == ANY_LINES,
            Items::Words => self.expected[e] == ANY_TEXT,
        }
    }

    fn is_same(&self, e: usize, a: usize) -> bool {
        !self.is_wildcard(e)
            && match self.items {
                Items::Lines => line_matches(self.expected[e], self.actual[a]),
                Items::Literal | Items::Words => self.expected[e] == self.actual[a],
            }
    }

    /// What one comparison with an actual item costs.
    fn weight(&self, a: usize) -> usize {
        1 + self.actual[a].len() / 64
    }

    /// The percentage of their text that two items share, where it is enough to mean something.
    fn likeness(&self, e: usize, a: usize) -> Option<usize> {
        const ENOUGH: usize = 40;
        let (expected, actual) = (self.expected[e], self.actual[a]);
        let (start, end) = shared_ends(expected, actual);
        if start + end == 0 {
            return None;
        }
        let wildcards = match self.items {
            Items::Lines => expected.matches(ANY_TEXT).count(),
            Items::Literal | Items::Words => 0,
        };
        let whole = match wildcards {
            0 => expected.len().max(actual.len()),
            _ => expected.len() - wildcards * ANY_TEXT.len(),
        };
        Some((100 * (start + end) / whole.max(1)).min(100)).filter(|share| *share >= ENOUGH)
    }

    fn pair(&self, e: usize, a: usize) -> Step {
        match self.likeness(e, a) {
            _ if self.is_same(e, a) => Step::Same(e, a),
            Some(_) => Step::Edited(e, a),
            None => Step::Replaced(e, a),
        }
    }

    /// Each kind of pair outweighs any number of the next. A new item scores -1.
    fn score(&self, e: usize, a: usize) -> i64 {
        if self.is_same(e, a) {
            return 1 << 44;
        }
        self.likeness(e, a).map_or(2, |share| (share as i64) << 22)
    }

    /// The alignment with the highest score.
    fn best(&self, left: Range<usize>, right: Range<usize>) -> Vec<Step> {
        let width = right.len() + 1;
        let mut moves = vec![Move::Actual; (left.len() + 1) * width];
        let mut above: Vec<i64> = (0..width as i64).map(|count| -count).collect();
        for (row, e) in (1..).zip(left.clone()) {
            let is_wildcard = self.is_wildcard(e);
            let mut scores = above.clone();
            moves[row * width] = Move::Expected;
            for (column, a) in (1..).zip(right.clone()) {
                let mut best = (above[column], Move::Expected);
                let taken = scores[column - 1] - i64::from(!is_wildcard);
                if taken >= best.0 {
                    best = (taken, Move::Actual);
                }
                if !is_wildcard {
                    let paired = above[column - 1] + self.score(e, a);
                    if paired > best.0 {
                        best = (paired, Move::Both);
                    }
                }
                (scores[column], moves[row * width + column]) = best;
            }
            above = scores;
        }
        let mut steps = Vec::new();
        let (mut row, mut column) = (left.len(), right.len());
        while row > 0 || column > 0 {
            let end = right.start + column;
            let e = (left.start + row).saturating_sub(1);
            if row > 0 && self.is_wildcard(e) {
                while matches!(moves[row * width + column], Move::Actual) {
                    column -= 1;
                }
                steps.push(Step::Wildcard(e, right.start + column..end));
                row -= 1;
                continue;
            }
            let step;
            (step, row, column) = match moves[row * width + column] {
                Move::Both => (self.pair(e, end - 1), row - 1, column - 1),
                Move::Expected => (Step::Gone(e), row - 1, column),
                Move::Actual => (Step::New(end - 1..end), row, column - 1),
            };
            steps.push(step);
        }
        steps.reverse();
        steps
    }

    /// Takes each expected item at its earliest match, for as long as the fuel lasts.
    fn greedy(&self, left: Range<usize>, right: Range<usize>, fuel: usize, steps: &mut Vec<Step>) {
        /// How far to look for an item that no wildcard stands before.
        const REACH: usize = 64;
        let (mut from, mut at, mut spent, mut reach) = (left.start, right.start, 0, REACH);
        for e in left.clone() {
            if self.is_wildcard(e) {
                reach = usize::MAX;
                continue;
            }
            let is_affordable = |a: &usize| {
                spent += self.weight(*a);
                spent <= fuel
            };
            let mut candidates = (at..right.end).take(reach).take_while(is_affordable);
            if let Some(a) = candidates.find(|&a| self.is_same(e, a)) {
                self.by_position(from..e, at..a, steps);
                steps.push(Step::Same(e, a));
                (from, at, reach) = (e + 1, a + 1, REACH);
            }
        }
        self.by_position(from..left.end, at..right.end, steps);
    }

    /// Pairs items off from both ends, up to the wildcards, of which the first takes the rest.
    fn by_position(&self, mut left: Range<usize>, mut right: Range<usize>, steps: &mut Vec<Step>) {
        while !left.is_empty() && !right.is_empty() && !self.is_wildcard(left.start) {
            steps.push(self.pair(left.start, right.start));
            (left.start, right.start) = (left.start + 1, right.start + 1);
        }
        let tail = left.clone().rev().take_while(|&e| !self.is_wildcard(e)).take(right.len());
        let tail = tail.count();
        (left.end, right.end) = (left.end - tail, right.end - tail);
        for e in left.clone() {
            if self.is_wildcard(e) {
                steps.push(Step::Wildcard(e, right.clone()));
                right.start = right.end;
            } else {
                steps.push(Step::Gone(e));
            }
        }
        steps.extend((!right.is_empty()).then(|| Step::New(right.clone())));
        steps.extend((0..tail).map(|at| self.pair(left.end + at, right.end + at)));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::lines_match;
    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 1500, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn steps_cover_both_sides_and_differ_only_where_the_pattern_fails(
            pattern in prop::collection::vec(r"\.\.\.|(a|b|\[\.\.\]){0,3}", 0..6),
            actual in prop::collection::vec("[ab]{0,3}", 0..7),
            effort in prop::sample::select(vec![0, TEXT_EFFORT]),
        ) {
            let [pattern, actual] = [&pattern, &actual].map(|it| Vec::from_iter(it.iter().map(String::as_str)));
            let (mut left, mut right, mut differs) = (Vec::new(), Vec::new(), false);
            for step in align(&pattern, &actual, Items::Lines, effort) {
                differs |= !matches!(step, Step::Same(..) | Step::Wildcard(..));
                let (e, a) = match step {
                    Step::Same(e, a) | Step::Edited(e, a) | Step::Replaced(e, a) => (Some(e), a..a + 1),
                    Step::Wildcard(e, a) => (Some(e), a),
                    Step::Gone(e) => (Some(e), 0..0),
                    Step::New(a) => (None, a),
                };
                left.extend(e);
                right.extend(a);
            }
            prop_assert!(left.into_iter().eq(0..pattern.len()) && right.into_iter().eq(0..actual.len()));
            let fails = !lines_match(&pattern, &actual);
            prop_assert!(differs == fails || (differs && effort == 0));
        }
    }
}
