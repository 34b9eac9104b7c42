//! Comments in a program that expect a diagnostic: `--~ error CODE "text" hint "text"`.
//!
//! `error?` allows any number of such errors, and `error+` asks for one or more.

use std::sync::LazyLock;

use conform_protocol::Severity;
use regex::Regex;

use crate::model::case::{Count, ExpectedDiagnostic, Place, Source};
use crate::problem::{Problem, nearest};
use crate::read::dialect::syntax::words::{WordError, quoted};

const COMMENT_LEADERS: [&str; 6] = ["--", "//", "#", ";", "%", "/*"];

/// Comments that are nearly annotations: a `~` with no severity, an annotation after an unknown
/// comment leader, one with no `~` or a look-alike, and rustc's `//[revision]~`.
/// `a % ~b`, `# ~ 5 ms` and `//~~~~` are none of these.
static NEAR_MISS: LazyLock<Regex> = LazyLock::new(|| {
    let forms = [
        r#"(?:--|//|#|;|%|/\*)~(?:$|[\^|?]+|v+ |[ \t]+[^\s~]|"|[A-Z]+[0-9]+\b)"#,
        r#"(?:--|//|#|/\*)[ \t]+~(?:\^|[ \t]*(?:"|[A-Z]+[0-9]+\b|(?i:note|help|hint)\b))"#,
        r#"[^\s=!~]\s?~\S?\^*[ \t]*(?i:error|warning)(?:[ \t]+(?:\w*[0-9]|")|[ \t]*(?:\*\)|-->|-\}))"#,
        r#"(?:--|//|#|;|%|/\*)\S?\^*[ \t]*(?:error|warning)[ \t]+(?:[A-Z]+[0-9]+|(?:\w+ )?".*")[ \t]*$"#,
        r"(?:--|//|#|;|%|/\*)(?:\[[\w, ]+\]~| ?[～˜∼])\^* *(?i:error|warn)",
    ];
    Regex::new(&forms.join("|")).expect("a valid regex")
});

/// The annotations of one block. What only resembles one goes to `warnings`.
pub fn read(
    source: &Source,
    warnings: &mut Vec<Problem>,
) -> Result<Vec<ExpectedDiagnostic>, Problem> {
    let mut found = Vec::new();
    if !["~", "error", "warning"].iter().any(|sign| source.text().contains(sign)) {
        return Ok(found);
    }
    let lines: Vec<(Place, &str)> =
        source.placed_lines().filter_map(|(place, text)| Some((place?, text))).collect();
    for (index, &(ref place, text)) in lines.iter().enumerate() {
        let (mut rest, before) = (text, found.len());
        while let Some(after_tilde) = next_marker(rest) {
            rest = after_tilde;
            match annotation(after_tilde) {
                Ok(None) => {}
                Ok(Some((annotation, after))) => {
                    let lines_up = annotation.lines_up.unwrap_or(0);
                    let target = index.checked_sub(lines_up).map(|index| lines[index].0.clone());
                    let target = target.ok_or_else(|| {
                        Problem::error("this `~^` points above its block; remove a `^`")
                            .at_place(place)
                    })?;
                    let Annotation { lines_up, severity, count, code, text, hint } = annotation;
                    found.push(ExpectedDiagnostic {
                        code,
                        text,
                        hint,
                        count,
                        place: lines_up.map(|_| target.clone()),
                        ..ExpectedDiagnostic::at(severity, target)
                    });
                    rest = after;
                }
                // What only resembles an annotation inside a string literal is not one.
                Err(_) if is_in_string(&text[..text.len() - rest.len()]) => break,
                Err(error) => return Err(Problem::from_error(error).at_place(place)),
            }
        }
        if found.len() == before
            && NEAR_MISS.find(text).is_some_and(|near| !is_in_string(&text[..near.start()]))
        {
            let message = "this looks like an annotation, but is not checked; after `--`, `//`, `#`, \
                           `;` or `%`, write `~ error CODE \"text\"` or `~ warning CODE \"text\"`";
            warnings.push(Problem::warning(message).at_place(place));
        }
    }
    Ok(found)
}

/// Whether a block has an annotation that can be read.
pub fn is_in(text: &str) -> bool {
    read(&Source::at(1, text), &mut Vec::new()).is_ok_and(|found| !found.is_empty())
}

/// The annotations of one line, as they are written.
pub struct AnnotatedLine<'t> {
    /// What stands before the comment of the first annotation.
    pub code: &'t str,
    /// How many lines above this one the first annotation points.
    pub lines_up: usize,
    /// The rest of the line, after the `~` and any `^`.
    pub annotations: &'t str,
}

impl<'t> AnnotatedLine<'t> {
    /// `None` for a line with no annotation.
    pub fn of(line: &'t str) -> Option<Self> {
        let mut markers = std::iter::successors(next_marker(line), |rest| next_marker(rest));
        markers.find_map(|rest| {
            let lines_up = annotation(rest).ok()??.0.lines_up.unwrap_or(0);
            let before = line[..line.len() - rest.len() - 1].trim_end();
            let code = before.trim_end_matches(|c| COMMENT_LEADERS.iter().any(|it| it.contains(c)));
            Some(Self { code, lines_up, annotations: &rest[lines_up..] })
        })
    }
}

/// Why a `~` comment cannot be read as an annotation.
#[derive(Debug, thiserror::Error)]
enum AnnotationError {
    #[error("an annotation points at its own line, or up with `~^`; write one of those")]
    Direction,
    #[error("unknown annotation `{word}`; did you mean `{known}`?")]
    Misspelt { word: String, known: &'static str },
    #[error(
        "cannot read `{rest}` in this annotation; write `~ {severity} CODE \"text\"`, \
         with the text in quotes"
    )]
    Trailing { rest: String, severity: Severity },
    #[error(transparent)]
    Quote(#[from] WordError),
}

struct Annotation {
    /// `None` for `~?`, which names no line.
    lines_up: Option<usize>,
    severity: Severity,
    count: Count,
    code: Option<String>,
    text: Option<String>,
    hint: Option<String>,
}

/// What follows the next `~` that opens a comment.
fn next_marker(text: &str) -> Option<&str> {
    let opens_comment = |at: usize| {
        let before = text[..at].trim_end_matches([' ', '\t']);
        COMMENT_LEADERS.iter().any(|leader| before.ends_with(leader))
    };
    text.match_indices('~').find(|(at, _)| opens_comment(*at)).map(|(at, _)| &text[at + 1..])
}

fn is_in_string(before: &str) -> bool {
    (before.matches('"').count() - before.matches("\\\"").count()) % 2 == 1
}

fn starts_with_leader(text: &str) -> bool {
    COMMENT_LEADERS.iter().any(|leader| text.starts_with(leader))
}

fn annotation(after_tilde: &str) -> Result<Option<(Annotation, &str)>, AnnotationError> {
    if after_tilde.strip_prefix(['|', 'v']).is_some_and(|rest| {
        annotation(rest.trim_start_matches(['|', 'v'])).is_ok_and(|found| found.is_some())
    }) {
        return Err(AnnotationError::Direction);
    }
    let rest = after_tilde.trim_start_matches('^');
    let (lines_up, rest) = match after_tilde.strip_prefix('?') {
        Some(rest) => (None, rest),
        None => (Some(after_tilde.len() - rest.len()), rest),
    };
    let rest = rest.trim_start();
    let (word, rest) = rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
    let severity = match word.to_lowercase().as_str() {
        "error" => Severity::Error,
        "warning" | "warn" => Severity::Warning,
        _ => {
            return match nearest(word, ["error", "warning"], 1) {
                Some(known) => Err(AnnotationError::Misspelt { word: word.to_owned(), known }),
                None => Ok(None),
            };
        }
    };
    let (count, rest) = match rest.split_at_checked(1) {
        Some(("?", rest)) => (Count::Optional, rest),
        Some(("+", rest)) => (Count::OneOrMore, rest),
        _ => (Count::One, rest),
    };
    let mut rest = rest.trim_start();
    let mut code = None;
    if rest.starts_with(char::is_alphanumeric) && after_hint_word(rest).is_none() {
        let (word, after) =
            rest.split_at(rest.find(|c: char| c.is_whitespace() || c == '"').unwrap_or(rest.len()));
        (code, rest) = (Some(word.to_owned()), after.trim_start());
    }
    let mut text = None;
    if rest.starts_with('"') {
        let (value, after) = quoted(rest)?;
        (text, rest) = (Some(value), after.trim_start());
    }
    let mut hint = None;
    if let Some(start) = after_hint_word(rest) {
        let (value, after) = quoted(start)?;
        (hint, rest) = (Some(value), after.trim_start());
    }
    if !rest.is_empty() && !starts_with_leader(rest) && !rest.starts_with("*/") {
        return Err(AnnotationError::Trailing { rest: rest.to_owned(), severity });
    }
    Ok(Some((Annotation { lines_up, severity, count, code, text, hint }, rest)))
}

/// The quoted text onwards, if `text` starts with `hint "`.
fn after_hint_word(text: &str) -> Option<&str> {
    Some(text.strip_prefix("hint")?.trim_start()).filter(|it| it.starts_with('"'))
}
