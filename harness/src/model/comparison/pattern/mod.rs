//! `pattern`: `[..]` matches any text within a line, and a line of `...` matches any lines.

pub mod alignment;
mod refit;
mod search;

use alignment::{Items, Step, TEXT_EFFORT, align};
use refit::{Unfit, refit};
use search::find;

use super::text::{comparable, lines};
use super::{Comparison, ExpectedText, Sides, Unblessable, sides};

const ANY_LINES: &str = "...";
pub const ANY_TEXT: &str = "[..]";

pub struct Pattern;

impl Comparison for Pattern {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        lines_match(&lines(expected), &lines(actual))
    }

    /// Each line of the pattern that matches is shown as the actual line that it matches.
    fn sides<'t>(&self, expected: &'t str, actual: &'t str) -> Sides<'t> {
        let (pattern, actual) = (lines(expected), lines(actual));
        let mut filled = Vec::new();
        for step in align(&pattern, &actual, Items::Lines, TEXT_EFFORT) {
            match step {
                Step::Same(_, a) => filled.push(actual[a]),
                Step::Wildcard(_, taken) => filled.extend(&actual[taken]),
                Step::Edited(e, _) | Step::Replaced(e, _) | Step::Gone(e) => {
                    filled.push(pattern[e])
                }
                Step::New(_) => {}
            }
        }
        sides(filled, actual)
    }

    fn bless(&self, stated: &ExpectedText, actual: &str) -> Result<String, Unblessable> {
        refit_or_refuse(&comparable(&stated.text), actual)
    }

    fn is_total(&self) -> bool {
        false
    }

    fn is_lenient(&self) -> bool {
        false
    }
}

/// A pattern that matches `actual`, with as much of `pattern` in it as still fits.
pub fn refit_or_refuse(pattern: &str, actual: &str) -> Result<String, Unblessable> {
    refit(pattern, actual).map_err(|unfit| match unfit {
        Unfit::LooksLikeWildcard => Unblessable(
            "it prints `[..]` or a line of `...`, which would match more than itself; \
                 take `pattern` off the block, or edit it by hand",
        ),
        Unfit::Swallowed => {
            Unblessable("a `...` would hide the line that changed; edit the block by hand")
        }
    })
}

/// The runs between wildcards are taken at their earliest place, which loses no match; only the
/// first and the last are anchored.
fn lines_match(pattern: &[&str], actual: &[&str]) -> bool {
    let fits = |run: &[&str], lines: &[&str]| {
        run.len() == lines.len()
            && run.iter().zip(lines).all(|(pattern, line)| line_matches(pattern, line))
    };
    let mut runs = pattern.split(|line| *line == ANY_LINES);
    let first = runs.next().unwrap_or_default();
    let Some(last) = runs.next_back() else { return fits(first, actual) };
    let Some((head, rest)) = actual.split_at_checked(first.len()) else { return false };
    let Some((mut middle, tail)) = rest.len().checked_sub(last.len()).map(|at| rest.split_at(at))
    else {
        return false;
    };
    fits(first, head)
        && fits(last, tail)
        && runs
            .filter(|run| !run.is_empty())
            .all(|run| find(run, middle).map(|at| middle = &middle[at + run.len()..]).is_some())
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((first, others)) = pattern.split_once(ANY_TEXT) else { return pattern == line };
    let (inner, last) = others.rsplit_once(ANY_TEXT).unwrap_or(("", others));
    let middle = line.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let skip_past = |rest: &'_ str, piece: &str| rest.find(piece).map(|at| at + piece.len());
    middle.is_some_and(|middle| {
        inner
            .split(ANY_TEXT)
            .try_fold(middle, |rest, piece| skip_past(rest, piece).map(|at| &rest[at..]))
            .is_some()
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// The same rules as a regex, in which every line ends with a newline.
    fn oracle(pattern: &[String], actual: &[String]) -> bool {
        let line = |line: &String| match line.as_str() {
            ANY_LINES => "(?:.*\n)*".to_owned(),
            _ => format!("{}\n", line.replace(ANY_TEXT, ".*")),
        };
        let regex = format!("^{}$", pattern.iter().map(line).collect::<String>());
        let text: String = actual.iter().map(|line| format!("{line}\n")).collect();
        regex::Regex::new(&regex).unwrap().is_match(&text)
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 1500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn patterns_agree_with_a_regex(
            pattern in prop::collection::vec(r"\.\.\.|\.\.\.|\[\.\.\]|(a|b|\[\.\.\]){1,5}", 0..6),
            actual in prop::collection::vec("[ab]{1,3}", 0..5),
        ) {
            let found = Pattern.matches(&pattern.join("\n"), &actual.join("\n"));
            prop_assert_eq!(found, oracle(&pattern, &actual));
        }
    }
}
