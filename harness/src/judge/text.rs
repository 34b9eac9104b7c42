//! Compares actual output with an `output` or `stderr` block.

pub mod alignment;

use std::borrow::Cow;

use super::Stream;
use super::json::Values;
use crate::model::case::{Case, ExpectedText, Matching};
use crate::model::observation::{Captured, Observation};

pub const ANY_LINES: &str = "...";
pub const ANY_TEXT: &str = "[..]";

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

/// What a case expects of a stream.
pub fn stated(case: &Case, stream: Stream) -> Option<&ExpectedText> {
    match stream {
        Stream::Output => case.expectation.output.as_ref(),
        Stream::Stderr => case.expectation.stderr.as_ref(),
    }
}

/// What is compared with that.
pub fn observed(observation: &Observation, stream: Stream) -> Cow<'_, Captured> {
    match stream {
        Stream::Output => Cow::Borrowed(&observation.stdout),
        Stream::Stderr => observation.stderr_or_diagnostics(),
    }
}

/// How a case compares a stream.
pub fn matching_of(case: &Case, stream: Stream) -> Matching {
    stated(case, stream).map_or(Matching::Exact, |stated| stated.matching)
}

/// Both texts are [`comparable`].
pub fn matches(expected: &str, actual: &str, matching: Matching) -> bool {
    match matching {
        Matching::Bytes | Matching::Exact => expected == actual,
        Matching::Trimmed => expected.trim() == actual.trim(),
        Matching::Lines => expected.trim_matches('\n') == actual.trim_matches('\n'),
        Matching::Json => Values::parse(expected).is_ok_and(|it| Values::parse(actual) == Ok(it)),
        // Any text contains nothing, so that would be no claim.
        Matching::Contains if expected.trim().is_empty() => actual.trim().is_empty(),
        Matching::Contains => actual.contains(expected),
        Matching::Command => false,
        Matching::Pattern => lines_match(&lines(expected), &lines(actual)),
    }
}

/// What a diff does not show of why two texts do not match.
pub fn remark(expected: &str, actual: &str, matching: Matching) -> Option<String> {
    let remark = match matching {
        Matching::Json => match (Values::parse(expected), Values::parse(actual)) {
            (Err(why), _) => return Some(format!("the expected text is not JSON: {why}")),
            (_, Err(why)) => return Some(format!("it is not JSON: {why}")),
            _ => "both are shown as JSON values, with sorted keys",
        },
        Matching::Contains if expected.trim().is_empty() => {
            "the text that it must contain is empty, which stands for no output"
        }
        Matching::Contains => "it does not contain the expected text",
        Matching::Command => "no comparator has compared it",
        Matching::Bytes
        | Matching::Exact
        | Matching::Pattern
        | Matching::Trimmed
        | Matching::Lines => return None,
    };
    Some(remark.to_owned())
}

/// How unequal bytes differ, where that is easily overlooked.
pub fn remark_on_bytes(expected: &[u8], actual: &[u8]) -> Option<String> {
    let [expected, actual] = [expected, actual].map(String::from_utf8_lossy);
    let remark = if expected == actual {
        "only in bytes that are not UTF-8"
    } else if expected.strip_suffix('\n') == Some(&actual) {
        "it lacks the final newline"
    } else if actual.strip_suffix('\n') == Some(&expected) {
        "it has a final newline too many"
    } else if comparable(&expected) == comparable(&actual) {
        "only in its line ends"
    } else {
        return None;
    };
    Some(remark.to_owned())
}

/// The lines of a [`comparable`] text.
pub fn lines(text: &str) -> Vec<&str> {
    if text.is_empty() { Vec::new() } else { text.split('\n').collect() }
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
        && runs.filter(|run| !run.is_empty()).all(|run| {
            let found = middle.windows(run.len()).position(|lines| fits(run, lines));
            found.map(|at| middle = &middle[at + run.len()..]).is_some()
        })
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
            let found = matches(&pattern.join("\n"), &actual.join("\n"), Matching::Pattern);
            prop_assert_eq!(found, oracle(&pattern, &actual));
        }
    }

    #[test]
    fn only_line_ends_and_one_final_newline_are_forgiven() {
        let same = |a: &str, b: &str| matches(&comparable(a), &comparable(b), Matching::Exact);
        assert!(same("a\nb\n", "a\r\nb"));
        for other in [
            "a\nb\n\n",
            "a \nb\n",
            "\na\nb\n",
            "A\nb\n",
            "[..]\nb\n",
            "a\rb\n",
            "a\nb\r",
            "a\r\r\nb",
        ] {
            assert!(!same(other, "a\nb\n"), "{other:?}");
        }
    }
}
