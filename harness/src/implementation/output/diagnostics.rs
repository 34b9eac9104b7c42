//! Reads diagnostics from a command's output, in the forms of rustc, gcc, tsc and Go.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use conform_protocol::{Diagnostic, Severity};
use regex::Regex;

use crate::model::case::severity_of;
use crate::model::observation::plain_code;
use crate::model::rejects::{DiagnosticPatterns, Group};
use crate::system::discovery::slashed;
use crate::system::user_regex::{BacktrackLimit, Budget, Captures, UserRegex};

/// `error[E0308]: message`, with its place on a later line.
static RUSTC_HEAD: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"^(?<severity>error|warning|note|help)(?:\[(?<code>[^\]]+)\])?: ?(?<message>.*)$")
});
static RUSTC_PLACE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^ *--> +(?<file>.+?):(?<line>[0-9]+)(?::(?<column>[0-9]+))? *$"));
/// `= help: message`, under rustc's excerpt.
static RUSTC_FOOT: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^ *= (?:help|note): (?<message>.*)$"));
/// `file:3:5: error: message`. A quoted source line starts with a space or a gutter, and so is
/// not taken for one.
static GCC: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"^(?<file>[^ \t|][^|]*?):(?<line>[0-9]+):(?:(?<column>[0-9]+):)? *",
        r"(?:fatal )?(?<severity>error|warning|note)(?:\[(?<code>[^\]]+)\])?: ?(?<message>.*)$",
    ))
});
/// `file(3,5): error TS1: message`, or `file:3:5 - error TS1: message`, or with no place.
static TSC: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"^(?:(?<file>[^ \t|][^|]*?)[(:](?<line>[0-9]+)[,:](?<column>[0-9]+)(?:\):| -) )?",
        r"(?<severity>error|warning) (?<code>TS[0-9]+): (?<message>.*)$",
    ))
});
/// `file.go:3:5: message`. With no severity to go by, only the extension and the column tell it
/// from a line of a log.
static GO: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"^(?:vet: )?(?<file>[^\s|:]+\.go):(?<line>[0-9]+):(?<column>[0-9]+): (?<message>.+)$")
});
/// The closing tally has the form of a diagnostic, but is none.
static TALLY: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^(?:error: aborting due to|error: could not compile|error: process didn't exit successfully|warning: [0-9]+ warnings? emitted|\S+\.go:[0-9:]+ too many errors$)",
    )
});
/// A terminal's escapes for colours, and those around a link.
static COLOUR: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\x1b\[[0-9;]*[mK]|\x1b\]8;[^\x07\x1b\n]*(?:\x07|\x1b\\)"));

/// `error: x`, `Fatal error: x`, `ERROR:root:x` and the like.
static ERROR_WORD: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?i-u:(?:fatal |runtime )?error|fatal)(?:\[[^\]]*\])?:"));

/// A diagnostic, with its place in the text that it was read from, once that has lost its colours.
#[derive(Clone)]
pub struct Found {
    pub diagnostic: Diagnostic,
    pub span: Range<usize>,
    /// Where its code is, or else its message.
    pub core: usize,
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("a valid regex")
}

/// The errors and warnings in `stderr`. Those about `source_name` get no file.
pub fn read(stderr: &str, source_name: &str) -> Vec<Found> {
    let mut found: Vec<Found> = Vec::new();
    if !["error", "warning", ".go:"].iter().any(|sign| stderr.contains(sign)) {
        return found;
    }
    let text = without_colour(stderr);
    for line in text.lines() {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        let here = |diagnostic| Found { diagnostic, span: start..start + line.len(), core: start };
        if let Some(head) = [&RUSTC_HEAD, &GCC, &TSC, &GO].iter().find_map(|it| it.captures(line)) {
            if !TALLY.is_match(line) {
                found.push(here(from_captures(&head.into(), source_name)));
            }
        } else if let Some(last) = found.last_mut().filter(|last| last.diagnostic.line.is_none())
            && let Some(place) = RUSTC_PLACE.captures(line)
        {
            locate(&mut last.diagnostic, &place.into(), source_name);
        } else if let Some(foot) = RUSTC_FOOT.captures(line) {
            found.push(here(Diagnostic::new(Severity::Note, &foot["message"])));
        }
    }
    with_notes_as_hints(found)
}

/// A note belongs to the error or warning before it.
fn with_notes_as_hints(all: Vec<Found>) -> Vec<Found> {
    let mut kept: Vec<Found> = Vec::new();
    for found in all {
        match (found.diagnostic.severity, kept.last_mut().map(|it| &mut it.diagnostic)) {
            (Severity::Note, Some(Diagnostic { hint: Some(hint), .. })) => {
                hint.extend(["\n", &found.diagnostic.message])
            }
            (Severity::Note, Some(owner)) => owner.hint = Some(found.diagnostic.message),
            (Severity::Note, None) => {}
            _ => kept.push(found),
        }
    }
    kept
}

/// Whether a line starts with a word for an error, and is no tally.
pub fn is_error_line(line: &str) -> bool {
    ERROR_WORD.is_match(line) && !TALLY.is_match(line)
}

/// The diagnostics on the standard output of a command that runs no program, where tsc has them.
pub fn read_output(stdout: &str, source_name: &str) -> Vec<Diagnostic> {
    if !stdout.contains("TS") {
        return Vec::new();
    }
    let text = without_colour(stdout);
    let heads = text.lines().filter_map(|line| TSC.captures(line));
    heads.map(|head| from_captures(&head.into(), source_name)).collect()
}

/// The diagnostics that the user's regexes find in `text`, by the names of their groups.
///
/// Each searches what the earlier ones have left. One with no groups that is not the last only
/// takes its text away.
pub fn read_with(
    DiagnosticPatterns(patterns): &DiagnosticPatterns,
    text: &str,
    source_name: &str,
) -> Result<Vec<Found>, BacktrackLimit> {
    let text = without_colour(text);
    let (mut found, mut free) = (Vec::new(), Vec::from_iter(Some(0..text.len())));
    for (index, regex) in patterns.iter().enumerate() {
        let reports = index + 1 == patterns.len() || regex.group_names().next().is_some();
        claim(regex, &text, &mut free, |captures| {
            let span = captures.get_match().range();
            let words = Group::Code.text(captures).or(Group::Message.text(captures));
            let core = words.map_or(span.start, |it| it.as_ptr().addr() - text.as_ptr().addr());
            // A group within a look-around may lie outside the match.
            let core = core.clamp(span.start, span.end);
            let diagnostic = reports.then(|| from_captures(captures, source_name));
            found.extend(diagnostic.map(|diagnostic| Found { diagnostic, span, core }));
        })?;
    }
    found.sort_by_key(|it| it.span.start);
    Ok(found)
}

/// Passes on each match of `regex` within the `free` parts of `text`, and takes it out of those.
pub fn claim<'t>(
    regex: &UserRegex,
    text: &'t str,
    free: &mut Vec<Range<usize>>,
    mut take: impl FnMut(&Captures<'t>),
) -> Result<(), BacktrackLimit> {
    let budget = Budget::for_text(text);
    for mut gap in std::mem::take(free) {
        let mut from = gap.start;
        // The text before the gap stays in sight, so that `^` holds only at a line's start.
        while let Some(captures) = regex.captures_at(&text[..gap.end], from, &budget)? {
            let taken = captures.get_match().range();
            if !taken.is_empty() {
                free.push(gap.start..taken.start);
                gap.start = taken.end;
                take(&captures);
            }
            if taken.end == gap.end {
                break;
            }
            from = text.ceil_char_boundary(taken.end + usize::from(taken.is_empty()));
        }
        free.push(gap);
    }
    Ok(())
}

/// Gives a diagnostic that is named after an option the code that gcc and clang have in common,
/// such as `Wformat` for `-Werror=format=`.
pub fn unify_code(diagnostic: &mut Diagnostic) {
    let Some(code) = diagnostic.code.as_deref() else { return };
    if code.contains('=') && diagnostic.message.ends_with(&format!("[-{code}]")) {
        diagnostic.code = Some(plain_code(code));
    }
}

pub fn without_colour(text: &str) -> Cow<'_, str> {
    COLOUR.replace_all(text, "")
}

fn from_captures(captures: &Captures<'_>, source_name: &str) -> Diagnostic {
    let severity = Group::Severity.text(captures).map_or(Severity::Error, severity_of);
    let mut diagnostic =
        Diagnostic::new(severity, Group::Message.text(captures).unwrap_or_default());
    // gcc names a warning after its option: `message [-Wunused]`. clang puts `-Werror,` first.
    let option = diagnostic.message.strip_suffix(']').and_then(|rest| rest.rsplit_once(" [-"));
    let option = option.map(|(_, it)| it.strip_prefix("Werror,-").unwrap_or(it));
    diagnostic.code = Group::Code.text(captures).or(option).map(str::to_owned);
    diagnostic.hint = Group::Hint.text(captures).map(str::to_owned);
    locate(&mut diagnostic, captures, source_name);
    diagnostic
}

fn locate(diagnostic: &mut Diagnostic, captures: &Captures<'_>, source_name: &str) {
    let number = |group: Group| group.text(captures)?.parse().ok();
    let file = Group::File.text(captures).map(|file| slashed(file.as_ref()));
    let is_source =
        |file: &str| file == source_name || matches!(file, "-" | "stdin" | "<stdin>" | "<anon>");
    diagnostic.file = file.filter(|file| !is_source(file));
    (diagnostic.line, diagnostic.column) = (number(Group::Line), number(Group::Column));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summary(found: Vec<Diagnostic>) -> String {
        let one = |it: Diagnostic| {
            let (file, code) = (it.file.unwrap_or_default(), it.code.unwrap_or_default());
            format!("{file}:{} {} {code}", it.line.unwrap_or(0), it.severity)
        };
        Vec::from_iter(found.into_iter().map(one)).join(", ")
    }

    #[test]
    fn each_compilers_form_is_read() {
        for (stderr, expected) in [
            ("a.go:2:6: error: idle [-Werror,-Widle]", ":2 error Widle"),
            ("a.go:2:6: warning: idle [\x1b]8;;doc:w\x07-Widle\x1b]8;;\x07]", ":2 warning Widle"),
            (
                "a.go:2:6: warning: a [\x1b[1m\x1b]8;;d\x1b\\-Wa\x1b]8;;\x1b\\\x1b[m]",
                ":2 warning Wa",
            ),
            ("b (1).ts(3,5): error TS2322: no\n  more", "b (1).ts:3 error TS2322"),
            ("\x1b[96mb.ts\x1b[0m:3:5 - error TS2322: no\n\nFound 1 error.", "b.ts:3 error TS2322"),
            ("error TS5023: no", ":0 error TS5023"),
            (
                "# main\n./a.go:4:2: undefined: x\n\thave ()\n./a.go:9:1: too many errors",
                ":4 error ",
            ),
            ("vet: sub/b.go:4:2: no", "sub/b.go:4 error "),
            ("a.go:4: started\n\ta.go:5:1: inner\nnotes.txt:1:1: hello", ""),
        ] {
            let found = read(stderr, "a.go").into_iter().map(|it| it.diagnostic).collect();
            assert_eq!(summary(found), expected, "{stderr}");
        }
    }

    #[test]
    fn output_is_read_in_tscs_form_alone() {
        let stdout = "error: no\na.ts:1:1: error: no\na.ts(3,5): error TS1005: yes\n";
        assert_eq!(summary(read_output(stdout, "a.ts")), ":3 error TS1005");
    }
}
