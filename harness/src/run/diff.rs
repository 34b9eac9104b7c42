//! Shows how actual text differs from expected text.

use std::time::Duration;

use similar::TextDiff;

use crate::judge::{Mismatch, Stream};

/// After this long the diff is still right, though perhaps longer than it need be.
const DIFF_TIME: Duration = Duration::from_millis(500);

/// Hunks in unified form, for a mismatch of text.
pub fn unified(mismatch: &Mismatch) -> Option<(Stream, String)> {
    let Mismatch::Text { stream, expected, actual } = mismatch else { return None };
    let whole_lines =
        |text: &str| if text.is_empty() { String::new() } else { format!("{text}\n") };
    let (expected, actual) = (whole_lines(expected), whole_lines(actual));
    let diff = TextDiff::configure().timeout(DIFF_TIME).diff_lines(&expected, &actual);
    Some((*stream, diff.unified_diff().context_radius(3).to_string()))
}
