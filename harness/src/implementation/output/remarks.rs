//! Finds the lines of a compiler's output that belong to a warning, or to a note under no error.

use std::ops::Range;
use std::sync::LazyLock;

use conform_protocol::{Diagnostic, Severity};
use regex::Regex;

use super::diagnostics::Found;
use crate::model::case::severity_of;

/// `warning: x`, `a.c:3:1: note: x`, `ld: warning: x`, `[WARN] x` and the like.
static HEAD: LazyLock<Regex> = LazyLock::new(|| {
    let place = r"[^ \t|][^|:]*(?::[0-9]+){1,2}: |[^ \t|]+\([0-9,]+\): |[a-z0-9/._+-]+: (?:line [0-9]+: )?|\[";
    let severity = r"(?<severity>(?i-u:warning|warn|note|help|hint|info|remark))";
    Regex::new(&format!(r"^(?:{place})?{severity}(?:\[[^\]]*\]| [A-Z]+[0-9]+)?[:\]]"))
        .expect("a valid regex")
});

/// A line that only quotes the source: gcc's `a.c: In function 'f':`, or the line that bash could not parse.
static QUOTATION: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^[^ :]+: (?:In [a-z ]*function .*:|line [0-9]+: `.*')\s*$").expect("a valid regex")
});

/// What the latest lines belong to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Nothing,
    Remark,
    /// An error, or text that may be one.
    Error,
}

/// The lines of `text` that are no part of a remark, with their line ends. `printed` was read from
/// it, and `stated` may be repeated in it.
pub fn other_lines(text: &str, printed: &[Found], stated: &[Diagnostic]) -> Vec<Range<usize>> {
    let has_errors = printed.iter().any(|it| it.diagnostic.severity == Severity::Error);
    let (mut printed, mut lines) =
        (printed.iter().peekable(), text.split_inclusive('\n').peekable());
    let (mut kept, mut owner, mut start) = (Vec::new(), Owner::Nothing, 0);
    while let Some(line) = lines.next() {
        let range = start..start + line.len();
        start = range.end;
        while printed.next_if(|it| it.span.end <= range.start).is_some() {}
        let read = printed.peek().filter(|it| it.span.start < range.end);
        let severity = read.map(|it| it.diagnostic.severity).or_else(|| severity_in(line, stated));
        owner = match (severity, owner) {
            (Some(Severity::Error), _) | (Some(Severity::Note), Owner::Error) => Owner::Error,
            (Some(_), _) => Owner::Remark,
            (None, Owner::Remark) if is_excerpt(line, lines.peek().copied()) => Owner::Remark,
            (None, Owner::Error) => Owner::Error,
            (None, _) if has_errors || line.trim().is_empty() => Owner::Nothing,
            (None, _) => Owner::Error,
        };
        kept.extend((owner != Owner::Remark && !QUOTATION.is_match(line)).then_some(range));
    }
    kept
}

pub fn is_warning(line: &str) -> bool {
    severity_in(line, &[]) == Some(Severity::Warning)
}

/// The severity of the diagnostic that starts on this line, which no regex of the user's has read.
fn severity_in(line: &str, stated: &[Diagnostic]) -> Option<Severity> {
    let repeats = |it: &&Diagnostic| !it.message.is_empty() && line.contains(&it.message);
    let by_data = stated.iter().filter(repeats).max_by_key(|it| it.message.len());
    let by_word = HEAD.captures(line).filter(|_| !line.starts_with("error: "));
    by_word.map(|head| severity_of(&head["severity"])).or(by_data.map(|it| it.severity))
}

/// Whether a line goes on from the diagnostic above: it is indented, has a gutter, is a caret, or
/// is a source line over one.
fn is_excerpt(line: &str, next: Option<&str>) -> bool {
    let is_caret = |line: &str| line.trim_start().starts_with(['^', '~']);
    let has_gutter = line.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(" |");
    line.starts_with([' ', '\t'])
        || line.trim() == "..."
        || has_gutter
        || is_caret(line)
        || next.is_some_and(is_caret)
}
