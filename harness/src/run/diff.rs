//! Shows how actual text differs from expected text.

use std::fmt::Write;
use std::time::{Duration, Instant};

use similar::udiff::UnifiedHunkHeader;
use similar::{Algorithm, DiffOp, capture_diff_slices_deadline, group_diff_ops};

use crate::judge::json::Values;
use crate::judge::text::alignment::{Items, Step, TEXT_EFFORT, align};
use crate::judge::text::lines;
use crate::model::case::Matching;

/// After this long the diff is still right, though perhaps longer than it need be.
pub const DIFF_TIME: Duration = Duration::from_millis(500);
const CONTEXT_LINES: usize = 3;
const NO_NEWLINE: &str = "\n\\ No newline at the end";

/// Hunks in unified form, for two comparable texts. What `matching` forgives is no difference.
pub fn unified(expected: &str, actual: &str, matching: Matching) -> String {
    let as_values = |text: &str| Values::parse(text).ok().map(|values| values.to_string());
    let values = (matching == Matching::Json).then(|| as_values(expected).zip(as_values(actual)));
    let values = values.flatten();
    let (expected, actual) = values.as_ref().map_or((expected, actual), |(e, a)| (e, a));
    let (expected, actual) = match matching {
        Matching::Trimmed => (lines(expected.trim()), lines(actual.trim())),
        Matching::Lines => (lines(expected.trim_matches('\n')), lines(actual.trim_matches('\n'))),
        Matching::Pattern => (filled_in(&lines(expected), &lines(actual)), lines(actual)),
        Matching::Contains => (surrounded(&lines(expected), &lines(actual)), lines(actual)),
        Matching::Bytes | Matching::Json | Matching::Command | Matching::Exact => {
            (lines(expected), lines(actual))
        }
    };
    hunks(&expected, &actual)
}

/// Hunks in which every byte shows: a CR as `\r`, what is not UTF-8 as `\xff`, and a missing final
/// newline as a line of its own.
pub fn of_bytes(expected: &[u8], actual: &[u8]) -> String {
    let sides = [expected, actual];
    let has_escapes = sides.iter().any(|it| it.contains(&b'\r') || str::from_utf8(it).is_err());
    let ends_alike = expected.ends_with(b"\n") == actual.ends_with(b"\n");
    let shown = |line: &[u8]| {
        let mut text = String::new();
        for chunk in line.strip_suffix(b"\n").unwrap_or(line).utf8_chunks() {
            match has_escapes {
                true => text += &chunk.valid().replace('\\', r"\\").replace('\r', r"\r"),
                false => text += chunk.valid(),
            }
            text += &chunk.invalid().escape_ascii().to_string();
        }
        if !ends_alike && !line.ends_with(b"\n") {
            text += NO_NEWLINE;
        }
        text
    };
    let [expected, actual] =
        sides.map(|it| Vec::from_iter(it.split_inclusive(|byte| *byte == b'\n').map(shown)));
    let [expected, actual] =
        [&expected, &actual].map(|it| Vec::from_iter(it.iter().map(|it| &**it)));
    hunks(&expected, &actual)
}

fn hunks(expected: &[&str], actual: &[&str]) -> String {
    let mut text = String::new();
    for hunk in group_diff_ops(line_changes(expected, actual), CONTEXT_LINES) {
        let _ = writeln!(text, "{}", UnifiedHunkHeader::new(&hunk));
        for change in hunk.iter().flat_map(|op| op.iter_changes(expected, actual)) {
            let _ = writeln!(text, "{}{}", change.tag(), change.value());
        }
    }
    text
}

/// What turns one list of lines into another, found in bounded time.
pub fn line_changes(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    capture_diff_slices_deadline(Algorithm::Myers, old, new, Some(Instant::now() + DIFF_TIME))
}

/// The part, with the actual lines that stand before and after those that it shares with them.
fn surrounded<'t>(part: &[&'t str], actual: &[&'t str]) -> Vec<&'t str> {
    let changes = line_changes(part, actual);
    let around = |change: Option<&DiffOp>| match change {
        Some(insert @ DiffOp::Insert { .. }) if changes.len() > 1 => &actual[insert.new_range()],
        _ => &[],
    };
    [around(changes.first()), part, around(changes.last())].concat()
}

/// The pattern, with the actual lines in place of those of its own that match them.
fn filled_in<'t>(pattern: &[&'t str], actual: &[&'t str]) -> Vec<&'t str> {
    let mut filled = Vec::new();
    for step in align(pattern, actual, Items::Lines, TEXT_EFFORT) {
        match step {
            Step::Same(_, a) => filled.push(actual[a]),
            Step::Wildcard(_, taken) => filled.extend(&actual[taken]),
            Step::Edited(e, _) | Step::Replaced(e, _) | Step::Gone(e) => filled.push(pattern[e]),
            Step::New(_) => {}
        }
    }
    filled
}
