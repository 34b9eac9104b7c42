//! Tells whether a text of a failure's evidence was cut short when it was recorded.

use crate::limits::EVIDENCE_CUT;

/// How much of an implementation's output a report holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// Only the start is there, and the last line is a note such as `[truncated: 90 more bytes]`.
    Cut,
}

impl Extent {
    /// A stored report has no field for this fact, only the note. This is the one place that reads it.
    pub fn of(evidence: &str) -> Self {
        match evidence.lines().next_back() {
            Some(last) if last.starts_with(EVIDENCE_CUT) => Self::Cut,
            _ => Self::Whole,
        }
    }
}
