//! `tolerance=1e-6`, alone or after `json`: numbers may differ by that share of the expected one,
//! and the rest is equal.

mod decimal;

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use regex::Regex;

use self::decimal::Decimal;
use super::json::{self, Json};
use super::text::{comparable, lines, partners};
use super::{Comparison, ExpectedText, Sides, Unblessable, sides};

/// A number, or else a whole word, so that the digits in `x10`, `0x1f`, `v1.2.3` and a date
/// are none. `rest` is what clings to the end of the digits.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let number = r"[-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?";
    let date = r"[0-9]+(?:[-/:][0-9]+){2,}";
    let tail = r"(?:\w|\.[0-9])*";
    Regex::new(&format!(r"{date}{tail}|(?<number>{number})(?<rest>{tail})|\w{tail}|\.\.+"))
        .expect("a valid regex")
});

/// A share of an expected number. It is finite, and not negative.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tolerance(f64);

/// A text that is no tolerance.
#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not a tolerance; write a share of the expected number, as in `tolerance=1e-6`")]
pub struct NoTolerance(String);

/// A comparison with a tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tolerant {
    Text(Tolerance),
    Json(Tolerance),
}

impl Eq for Tolerance {}

impl Tolerance {
    pub fn new(share: f64) -> Option<Self> {
        (share.is_finite() && share.is_sign_positive()).then_some(Self(share))
    }

    pub fn share(self) -> f64 {
        self.0
    }

    /// Whether both texts are numbers, and near enough.
    pub(super) fn admits(self, expected: &str, actual: &str) -> bool {
        match [expected, actual, &format!("{:e}", self.0)].map(Decimal::parse) {
            [Some(expected), Some(actual), Some(share)] => actual.is_within(&share, &expected),
            _ => false,
        }
    }

    fn admits_line(self, expected: &str, actual: &str) -> bool {
        if expected == actual {
            return true;
        }
        let [(own_texts, own), (their_texts, theirs)] = [expected, actual].map(split_at_numbers);
        own_texts == their_texts
            && own.into_iter().zip(theirs).all(|(a, b)| a == b || self.admits(a, b))
    }
}

impl Comparison for Tolerant {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        match *self {
            Self::Json(tolerance) => json::matches_within(expected, actual, Some(tolerance)),
            Self::Text(tolerance) => {
                let [expected, actual] = [expected, actual].map(lines);
                expected.len() == actual.len()
                    && expected.iter().zip(actual).all(|(a, b)| tolerance.admits_line(a, b))
            }
        }
    }

    fn remark(&self, expected: &str, actual: &str) -> Option<String> {
        let (Self::Text(tolerance) | Self::Json(tolerance)) = self;
        let own = format!("a number may differ by {tolerance} of the expected one");
        Some(match self {
            Self::Text(_) => own,
            Self::Json(_) => format!("{}; {own}", Json.remark(expected, actual)?),
        })
    }

    /// What is near enough is shown as it was printed.
    fn sides<'t>(&self, expected: &'t str, actual: &'t str) -> Sides<'t> {
        match *self {
            Self::Json(tolerance) => json::sides_within(expected, actual, Some(tolerance)),
            Self::Text(tolerance) => {
                let [mut shown, actual] = [expected, actual].map(lines);
                for (own, theirs) in partners(&shown, &actual, |a, b| tolerance.admits_line(a, b)) {
                    shown[own] = actual[theirs];
                }
                sides(shown, actual)
            }
        }
    }

    /// A line of text that is still near enough stays as it is.
    fn bless(&self, stated: &ExpectedText, actual: &str) -> Result<String, Unblessable> {
        let Self::Text(tolerance) = self else { return Json.bless(stated, actual) };
        let expected = comparable(&stated.text);
        let [expected, mut written] = [&expected, actual].map(lines);
        for (own, theirs) in partners(&expected, &written, |a, b| tolerance.admits_line(a, b)) {
            written[theirs] = expected[own];
        }
        Ok(written.join("\n"))
    }
}

/// The texts around the numbers of a line, and those numbers.
fn split_at_numbers(line: &str) -> (Vec<&str>, Vec<&str>) {
    let (mut texts, mut numbers, mut done) = (Vec::new(), Vec::new(), 0);
    for token in TOKEN.captures_iter(line) {
        let Some(number) = token.name("number") else { continue };
        // `1.5ms` has a unit, but `12ab` may be a hash, and `1.2.3` is a version.
        let rest = &token["rest"];
        let is_unit = number.as_str().contains('.') && rest.chars().all(char::is_alphabetic);
        if !rest.is_empty() && !is_unit {
            continue;
        }
        // The `-` of `a-1` and `1-2` is no sign, and must not go missing.
        let is_joined = number.as_str().starts_with(['-', '+'])
            && line[..number.start()].ends_with(char::is_alphanumeric);
        let start = number.start() + usize::from(is_joined);
        texts.push(&line[done..start]);
        numbers.push(&line[start..number.end()]);
        done = number.end();
    }
    texts.push(&line[done..]);
    (texts, numbers)
}

impl FromStr for Tolerance {
    type Err = NoTolerance;

    fn from_str(text: &str) -> Result<Self, NoTolerance> {
        text.parse().ok().and_then(Self::new).ok_or_else(|| NoTolerance(text.to_owned()))
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // This form has an exponent where the number is very small.
        write!(f, "{:?}", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_numbers_may_differ_and_only_by_their_share() {
        for (share, expected, actual, is_match) in [
            (0.1, "x = 1.0, y = -20", "x = 1.1, y = -18", true),
            (0.1, "1.0", "1.1000000000000000001", false),
            (0.1, "100", "90", true),
            (0.1, "90", "100", false),
            (0.1, "0", "-0.0e5", true),
            (0.1, "0", "1e-400", false),
            (0.1, "1", "-1", false),
            (0.1, "1e3 .5", "+1001 0.5", true),
            (0.1, "1e400", "1.05e400", true),
            (0.1, "1e400", "1e500", false),
            (0.1, "1e99999999999", "1e-99999999999", false),
            (0.1, "NaN inf", "NaN inf", true),
            (0.1, "1", "NaN", false),
            (0.1, "inf", "1e999", false),
            (0.1, "v1.2.30", "v1.2.31", false),
            (0.1, "1.20.3", "1.21.3", false),
            (0.1, "2024-01-02", "2025-01-02", false),
            (0.1, "at 10:30:00.5", "at 10:31:00.5", false),
            (0.1, "x100", "x101", false),
            (0.1, "100ab", "101ab", false),
            (0.1, "1.00ms.", "1.01ms.", true),
            (0.1, "1.00ms", "1.00s", false),
            (0.1, "a-0", "a+0", false),
            (0.1, "1..100", "1..101", true),
            (0.1, "1 2", "1  2", false),
            (0.1, "1", "1 1", false),
            (0.0, "1.50", "15e-1", true),
            (1e-30, "12345678901234567890123", "12345678901234567890124", false),
        ] {
            let found = Tolerant::Text(Tolerance(share)).matches(expected, actual);
            assert_eq!(found, is_match, "{expected} and {actual}");
        }
    }
}
