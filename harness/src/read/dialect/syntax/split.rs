//! Splits a fence's info string into words, and tells a likely claim from another tool's attribute.

use super::word_table::WordError;

/// Bare attributes of documentation tools, which are passed over without a warning.
const TOOL_WORDS: [&str; 16] = [
    "collapse",
    "copy",
    "diff",
    "editable",
    "line-numbers",
    "linenos",
    "linenums",
    "live",
    "no-line-numbers",
    "nocopy",
    "noplayground",
    "noplaypen",
    "numberlines",
    "showlinenumbers",
    "twoslash",
    "wrap",
];
/// Keys that other test tools give an expectation in. Any other unknown key is a tool's attribute.
const CLAIMING_KEYS: [&str; 16] = [
    "code", "expect", "expected", "expects", "fails", "output", "panics", "prints", "raises",
    "result", "returns", "skip", "stderr", "stdout", "throws", "xfail",
];

/// `key` or `key=value`.
#[derive(Debug)]
pub struct Word<'a> {
    pub key: &'a str,
    pub value: Option<String>,
    pub written: &'a str,
    /// It stands in braces or brackets, as line numbers to highlight do.
    is_bracketed: bool,
    /// Only a comma parts it from the word before.
    pub(super) is_joined: bool,
}

impl Word<'_> {
    /// Whether a word that is not ours may be a claim, rather than a documentation tool's.
    pub fn may_claim(&self) -> bool {
        let key = self.key.to_lowercase();
        match &self.value {
            Some(_) => CLAIMING_KEYS.contains(&key.as_str()) || key.starts_with("should"),
            None if key.starts_with(char::is_alphabetic) => !TOOL_WORDS.contains(&key.as_str()),
            None => !self.is_bracketed && key.starts_with(char::is_numeric),
        }
    }
}

/// Whether other test tools give an expectation under this key.
pub fn is_claiming_key(key: &str) -> bool {
    let key = key.to_lowercase();
    let is_claim = |part: &str| part.starts_with("error") || CLAIMING_KEYS.contains(&part);
    key.split(['_', '-', ' ']).any(is_claim)
}

/// Splits at spaces, commas and braces, except within a quoted value.
pub fn split(text: &str) -> Result<Vec<Word<'_>>, WordError> {
    let is_separator = |c: char| c.is_whitespace() || matches!(c, ',' | '{' | '}');
    let mut words = Vec::new();
    let mut rest = text.trim_start_matches(is_separator);
    let (mut depth, mut seen) = (0_usize, 0);
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let passed = &text[seen..start];
        depth = (depth + passed.matches(['{', '[']).count())
            .saturating_sub(passed.matches(['}', ']']).count());
        seen = start;
        if rest.starts_with('"') {
            // A tool's caption or highlighted phrase.
            rest = quoted(rest)?.1.trim_start_matches(is_separator);
            continue;
        }
        let (key, after) =
            rest.split_at(rest.find(|c| is_separator(c) || c == '=').unwrap_or(rest.len()));
        let (value, after) = match after.strip_prefix('=') {
            None => (None, after),
            Some(value) if value.starts_with(['"', '\'']) => {
                quoted(value).map(|(v, r)| (Some(v), r))?
            }
            Some(value) => {
                let (value, after) =
                    value.split_at(value.find(is_separator).unwrap_or(value.len()));
                (Some(value.to_owned()), after)
            }
        };
        words.push(Word {
            key,
            value,
            written: &rest[..rest.len() - after.len()],
            is_bracketed: depth > 0,
            is_joined: text[..start].ends_with(','),
        });
        rest = after.trim_start_matches(is_separator);
    }
    Ok(words)
}

/// The text between the quote that starts `text` and its partner, and what follows.
pub fn quoted(text: &str) -> Result<(String, &str), WordError> {
    let mut characters = text.chars();
    let quote = characters.next();
    let mut value = String::new();
    while let Some(c) = characters.next() {
        if Some(c) == quote {
            return Ok((value, characters.as_str()));
        }
        let next = characters.clone().next();
        if c == '\\' && (next == quote || next == Some('\\')) {
            value.extend(characters.next());
        } else {
            value.push(c);
        }
    }
    Err(WordError::OpenQuote(text.to_owned()))
}
