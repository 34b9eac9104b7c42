//! Shows how actual text differs from expected text.

use std::fmt::Write;
use std::time::{Duration, Instant};

use similar::udiff::UnifiedHunkHeader;
use similar::{Algorithm, DiffOp, capture_diff_slices_deadline, group_diff_ops};

use crate::judge::text::alignment::{Items, Step, TEXT_EFFORT, align};
use crate::judge::text::lines;
use crate::model::case::Matching;

/// After this long the diff is still right, though perhaps longer than it need be.
pub const DIFF_TIME: Duration = Duration::from_millis(500);
const CONTEXT_LINES: usize = 3;

/// Hunks in unified form, for two comparable texts. What `matching` forgives is no difference.
pub fn unified(expected: &str, actual: &str, matching: Matching) -> String {
    let (expected, actual) = match matching {
        Matching::Trimmed => (lines(expected.trim()), lines(actual.trim())),
        Matching::Lines
        | Matching::Json
        | Matching::Contains
        | Matching::Command
        | Matching::Exact
        | Matching::Pattern => (lines(expected), lines(actual)),
    };
    let expected = match matching {
        Matching::Pattern => filled_in(&expected, &actual),
        Matching::Lines
        | Matching::Json
        | Matching::Contains
        | Matching::Command
        | Matching::Exact
        | Matching::Trimmed => expected,
    };
    let mut text = String::new();
    for hunk in group_diff_ops(line_changes(&expected, &actual), CONTEXT_LINES) {
        let _ = writeln!(text, "{}", UnifiedHunkHeader::new(&hunk));
        for change in hunk.iter().flat_map(|op| op.iter_changes(&expected, &actual)) {
            let _ = writeln!(text, "{}{}", change.tag(), change.value());
        }
    }
    text
}

/// What turns one list of lines into another, found in bounded time.
pub fn line_changes(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    capture_diff_slices_deadline(Algorithm::Myers, old, new, Some(Instant::now() + DIFF_TIME))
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
