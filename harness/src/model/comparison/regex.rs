//! `regex`: each expected line is a regex for one whole line.

use regex_syntax::hir::HirKind;

use super::text::{comparable, lines, partners};
use super::{Comparison, ExpectedText, Sides, Unblessable, sides};
use crate::system::user_regex::{BacktrackLimit, Budget, RegexError, UserRegex};

pub struct Regex;

/// Why a line was neither matched nor missed.
#[derive(Debug, thiserror::Error)]
enum Undecided {
    #[error(transparent)]
    Invalid(#[from] RegexError),
    #[error(transparent)]
    Limit(#[from] BacktrackLimit),
}

impl Regex {
    /// The first line of a text that is no regex, after its index.
    pub fn first_invalid(text: &str) -> Option<(usize, RegexError)> {
        let error = |line: &str| {
            // A line such as `a)|(b` is only a regex once it is anchored.
            let compile = || UserRegex::new(line).and_then(|_| whole_line(line)).err();
            (!is_plain(line)).then(compile)?
        };
        text.lines().enumerate().find_map(|(index, line)| Some((index, error(line)?)))
    }
}

impl Comparison for Regex {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        let budget = Budget::for_text(actual);
        let [regexes, actual] = [expected, actual].map(lines);
        regexes.len() == actual.len()
            && regexes.iter().zip(actual).all(|(it, line)| fits(it, line, &budget).unwrap_or(false))
    }

    fn remark(&self, expected: &str, actual: &str) -> Option<String> {
        let budget = Budget::for_text(actual);
        let mut pairs = lines(expected).into_iter().zip(lines(actual));
        Some(match pairs.find_map(|(regex, line)| fits(regex, line, &budget).err()) {
            Some(why) => why.to_string(),
            None => "each expected line is a regex for one whole line".to_owned(),
        })
    }

    /// Each regex that matches is shown as the line that it matches.
    fn sides<'t>(&self, expected: &'t str, actual: &'t str) -> Sides<'t> {
        let budget = Budget::for_text(actual);
        let [mut shown, actual] = [expected, actual].map(lines);
        let fits = |regex: &str, line: &str| fits(regex, line, &budget).unwrap_or(false);
        for (own, theirs) in partners(&shown, &actual, fits) {
            shown[own] = actual[theirs];
        }
        sides(shown, actual)
    }

    /// Lines of fixed text are rewritten. Any other line stays, so it must still match.
    fn bless(&self, stated: &ExpectedText, actual: &str) -> Result<String, Unblessable> {
        let (expected, budget) = (comparable(&stated.text), Budget::for_text(actual));
        let [mut regexes, actual] = [&expected, actual].map(lines);
        let mut written = Vec::from_iter(actual.iter().map(|line| regex::escape(line)));
        let fits = |regex: &str, line: &str| fits(regex, line, &budget).unwrap_or(false);
        for (own, theirs) in partners(&regexes, &actual, fits) {
            written[theirs] = std::mem::take(&mut regexes[own]).to_owned();
        }
        let is_fixed = |regex: &str| {
            regex_syntax::parse(regex)
                .is_ok_and(|it| matches!(it.kind(), HirKind::Literal(_) | HirKind::Empty))
        };
        match regexes.into_iter().all(is_fixed) {
            true => Ok(written.join("\n")),
            false => Err(Unblessable("one of its regexes no longer matches; edit that by hand")),
        }
    }

    fn is_total(&self) -> bool {
        false
    }

    fn is_lenient(&self) -> bool {
        false
    }
}

/// Whether a regex is only its own text, so that it need not be compiled.
fn is_plain(regex: &str) -> bool {
    !regex.contains(['\\', '.', '+', '*', '?', '(', ')', '|', '[', ']', '{', '}', '^', '$'])
}

/// The group keeps both anchors on every alternative of `a|b`.
fn whole_line(regex: &str) -> Result<UserRegex, RegexError> {
    UserRegex::new(&format!(r"\A(?:{regex})\z"))
}

fn fits(regex: &str, line: &str, budget: &Budget) -> Result<bool, Undecided> {
    if is_plain(regex) {
        return Ok(regex == line);
    }
    let found = whole_line(regex)?.is_match_within(line, budget);
    Ok(found.map_err(|limit| BacktrackLimit { regex: regex.to_owned(), ..limit })?)
}
