//! The comparison of Python's doctest, for the output of one `>>>` prompt.
//!
//! Unlike the others it takes whole lines as they are: to doctest a carriage return is a character.

use std::fmt::Write;
use std::sync::LazyLock;

use regex::Regex;

use super::Unblessable;
use super::pattern::{ANY_TEXT, refit_or_refuse};
use crate::problem::nearest;

const BLANK_LINE: &str = "<BLANKLINE>";
const ELLIPSIS: &str = "...";

/// The variable of a case that holds the flags with which its prompts start.
pub const FLAGS_VARIABLE: &str = "doctest_flags";

/// The options that a directive such as `# doctest: +ELLIPSIS` sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    pub dont_accept_true_for_1: bool,
    pub dont_accept_blankline: bool,
    pub normalize_whitespace: bool,
    pub ellipsis: bool,
    pub skip: bool,
    pub ignore_exception_detail: bool,
}

/// Expected text that is a traceback.
pub struct Traceback<'t> {
    /// Its first line and its frames, which are not compared.
    pub head: &'t str,
    /// The exception's type and message.
    pub message: &'t str,
}

/// A word of [`FLAGS_VARIABLE`] that is no flag.
#[derive(Debug, thiserror::Error)]
pub enum UnknownFlag {
    #[error("doctest has no flag `{word}`; did you mean `{known}`?")]
    Misspelt { word: String, known: &'static str },
    #[error("doctest has no flag `{0}`; choose among {names}", names = Flags::NAMES.join(", "))]
    Other(String),
}

impl Flags {
    const NAMES: [&str; 6] = [
        "ELLIPSIS",
        "NORMALIZE_WHITESPACE",
        "IGNORE_EXCEPTION_DETAIL",
        "DONT_ACCEPT_TRUE_FOR_1",
        "DONT_ACCEPT_BLANKLINE",
        "SKIP",
    ];

    /// The words of a list such as `+ELLIPSIS, -SKIP`.
    pub fn words(list: &str) -> impl Iterator<Item = &str> {
        list.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty())
    }

    /// These flags, changed by a list in which a name with no sign turns its flag on.
    pub fn with(mut self, list: &str) -> Result<Self, UnknownFlag> {
        let Some(word) = Self::words(list).find(|it| !self.set(it) && !self.set(&format!("+{it}")))
        else {
            return Ok(self);
        };
        let name = word.trim_start_matches(['+', '-']).to_uppercase();
        Err(match nearest(&name, Self::NAMES, 2) {
            Some(known) => UnknownFlag::Misspelt { word: word.to_owned(), known },
            None => UnknownFlag::Other(word.to_owned()),
        })
    }

    /// Follows one word of a directive, such as `+SKIP`. False if doctest does not know the word.
    pub fn set(&mut self, word: &str) -> bool {
        let (is_on, name) = match word.split_at_checked(1) {
            Some((sign @ ("+" | "-"), name)) => (sign == "+", name),
            _ => return false,
        };
        let flag = match name {
            "DONT_ACCEPT_TRUE_FOR_1" => &mut self.dont_accept_true_for_1,
            "DONT_ACCEPT_BLANKLINE" => &mut self.dont_accept_blankline,
            "NORMALIZE_WHITESPACE" => &mut self.normalize_whitespace,
            "ELLIPSIS" => &mut self.ellipsis,
            "SKIP" => &mut self.skip,
            "IGNORE_EXCEPTION_DETAIL" => &mut self.ignore_exception_detail,
            // These change only how doctest reports a failure.
            "REPORT_UDIFF"
            | "REPORT_CDIFF"
            | "REPORT_NDIFF"
            | "REPORT_ONLY_FIRST_FAILURE"
            | "FAIL_FAST" => return true,
            _ => return false,
        };
        *flag = is_on;
        true
    }

    /// Whether doctest takes `actual` for `expected`.
    pub fn matches(self, expected: &str, actual: &str) -> bool {
        let (mut expected, mut actual) = (in_ascii(expected), in_ascii(actual));
        let is_truth_value =
            matches!((&*expected, &*actual), ("1\n", "True\n") | ("0\n", "False\n"));
        if expected == actual || (is_truth_value && !self.dont_accept_true_for_1) {
            return true;
        }
        if !self.dont_accept_blankline {
            expected = without_markers(&expected);
            actual = each_line(&actual, |line| if is_blank(line) { "" } else { line });
        }
        if self.normalize_whitespace {
            let words = |text: &str| {
                Vec::from_iter(text.split(is_space).filter(|word| !word.is_empty())).join(" ")
            };
            (expected, actual) = (words(&expected), words(&actual));
        }
        expected == actual || (self.ellipsis && matches_with_ellipses(&expected, &actual))
    }

    /// Whether doctest takes the type and message of an exception for those that are expected.
    pub fn matches_exception(self, expected: &str, actual: &str) -> bool {
        self.matches(expected, actual)
            || (self.ignore_exception_detail && self.matches(type_of(expected), type_of(actual)))
    }

    /// Output as a page must write it, where an empty line would end it.
    pub fn as_written(self, actual: &str) -> String {
        let line = |line: &str| match line.strip_suffix('\n') {
            Some(text) if is_blank(text) && !self.dont_accept_blankline => {
                format!("{BLANK_LINE}\n")
            }
            _ => line.to_owned(),
        };
        actual.split_inclusive('\n').map(line).collect()
    }

    /// The text to write in place of `expected`, with each of its ellipses that still fits.
    pub fn bless(self, expected: &str, actual: &str) -> Result<String, Unblessable> {
        let written = self.as_written(actual);
        if !self.ellipsis || !expected.contains(ELLIPSIS) || written.is_empty() {
            return Ok(written);
        }
        // A line that is only an ellipsis is a wildcard in a `pattern` as well.
        let as_pattern = |line: &str| match line {
            ELLIPSIS => line.to_owned(),
            _ => line.replace(ELLIPSIS, ANY_TEXT),
        };
        let pattern = Vec::from_iter(expected.lines().map(as_pattern)).join("\n");
        let fitted = refit_or_refuse(&pattern, written.trim_end_matches('\n'));
        let fitted = fitted.map(|text| text.replace(ANY_TEXT, ELLIPSIS) + "\n");
        fitted.ok().filter(|text| self.matches(text, actual)).ok_or(Unblessable(
            "its `...` cannot be kept without hiding the change; edit the output by hand",
        ))
    }
}

impl<'t> Traceback<'t> {
    /// `None` if the text expects no exception.
    pub fn of(expected: &'t str) -> Option<Self> {
        static FORM: LazyLock<Regex> = LazyLock::new(|| {
            let header = r"Traceback \((?:most recent call last|innermost last)\):\s*$";
            Regex::new(&format!(r"(?ms)\A{header}.*?^(\w.*)")).expect("a valid regex")
        });
        let message =
            expected.starts_with("Traceback").then(|| FORM.captures(expected))??.get(1)?;
        Some(Self { head: &expected[..message.start()], message: message.as_str() })
    }
}

/// `KeyError` for `builtins.KeyError: 'a'`.
pub fn type_of(message: &str) -> &str {
    let name = message.split(['\n', ':']).next().unwrap_or_default();
    name.rsplit('.').next().unwrap_or_default()
}

/// doctest compares texts in which Python's escapes stand for all that is not ASCII.
fn in_ascii(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        let _ = match u32::from(c) {
            0..0x80 => escaped.write_char(c),
            code @ 0x80..0x100 => write!(escaped, "\\x{code:02x}"),
            code @ 0x100..0x1_0000 => write!(escaped, "\\u{code:04x}"),
            code => write!(escaped, "\\U{code:08x}"),
        };
    }
    escaped
}

/// The ASCII characters that are white space to Python.
fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r' | '\x1c'..='\x1f')
}

fn is_blank(line: &str) -> bool {
    line.chars().all(is_space)
}

fn without_markers(expected: &str) -> String {
    each_line(expected, |line| {
        line.strip_prefix(BLANK_LINE).filter(|it| is_blank(it)).map_or(line, |_| "")
    })
}

fn each_line(text: &str, change: impl Fn(&str) -> &str) -> String {
    Vec::from_iter(text.split('\n').map(change)).join("\n")
}

/// Each `...` stands for any text, line ends included.
fn matches_with_ellipses(expected: &str, actual: &str) -> bool {
    let mut pieces = Vec::from_iter(expected.split(ELLIPSIS));
    let (Some(last), [first, inner @ ..]) = (pieces.pop(), &pieces[..]) else { return false };
    let middle = actual.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let after =
        |middle| inner.iter().try_fold(middle, |rest: &str, piece| Some(rest.split_once(piece)?.1));
    middle.and_then(after).is_some()
}
