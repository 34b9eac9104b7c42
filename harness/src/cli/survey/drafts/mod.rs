//! Dialects that are written for one project, as YAML in which each guess has a comment.
//!
//! A guess must never earn a pass. So a draft skips each case that states nothing which it compares,
//! and each that has something which looks like an expectation and is not compared.

pub(super) mod comments;
pub(super) mod data_records;
mod keys;
pub(super) mod pairs;
pub(super) mod side_files;
pub(super) mod text_records;

use std::fmt;

use super::knowledge::BuiltIn;
use crate::render::inert;

/// An entry under `dialects:`.
#[derive(Clone)]
pub struct Draft {
    pub name: String,
    /// The built-in dialect that it extends, unless that is the native one.
    pub base: Option<&'static BuiltIn>,
    /// What it reads, such as "3 JSON files, each a list of records with `a` and `b`".
    pub what: String,
    keys: Vec<String>,
    rules: Vec<String>,
}

impl Draft {
    pub(super) fn new(name: &str, what: String) -> Self {
        Self { name: name.to_owned(), base: None, what, keys: Vec::new(), rules: Vec::new() }
    }

    pub(super) fn extending(base: &'static BuiltIn, what: &str) -> Self {
        let mut draft = Self::new(&format!("our-{}", base.name), what.to_owned());
        draft.base = Some(base);
        draft.key("extends", &quoted(&base.name));
        draft
    }

    /// A draft that reads whole files, or the records in them, whose names match the glob.
    fn of_files(name: &str, what: String, reader: &str, (language, glob): (&str, &str)) -> Self {
        let mut draft = Self::new(name, what);
        draft.key("read", reader).key("lang", &quoted(language)).key("glob", &quoted(glob));
        draft.key("words", "ignore").key("phase", "eval");
        draft
    }

    pub fn has_guesses(&self) -> bool {
        self.keys.iter().chain(&self.rules).any(|it| it.starts_with("# Guess"))
    }

    /// Adds a key, whose value is YAML already.
    pub(super) fn key(&mut self, key: &str, value: &str) -> &mut Self {
        self.keys.push(format!("{key}: {value}"));
        self
    }

    pub(super) fn list(
        &mut self,
        key: &str,
        texts: impl IntoIterator<Item: AsRef<str>>,
    ) -> &mut Self {
        self.key(key, &list(texts))
    }

    /// Adds a comment on the next key.
    pub(super) fn comment(&mut self, text: &str) -> &mut Self {
        self.keys.push(format!("# {}", inert::line(text)));
        self
    }

    pub(super) fn guess(&mut self, text: &str) -> &mut Self {
        self.comment(&format!("Guess: {text}"))
    }

    fn skip_bare(&mut self) -> &mut Self {
        self.comment("A case in which no result was recognised is skipped.").key("bare", "skip")
    }

    /// Adds a rule under a comment. Its values are YAML already.
    fn rule(&mut self, comment: &str, entries: &[(&str, String)]) {
        self.rules.push(format!("# {}", inert::line(comment)));
        for (index, (key, value)) in entries.iter().enumerate() {
            self.rules.push(format!("{} {key}: {value}", if index == 0 { '-' } else { ' ' }));
        }
    }

    /// Adds a rule that is a guess, and that has a condition unless that is empty. Its values are texts.
    fn guess_rule(&mut self, guess: &str, condition: &str, entries: &[(&str, &str)]) {
        let when = (!condition.is_empty()).then_some(("when", condition));
        let entries = when.iter().chain(entries).map(|(key, text)| (*key, quoted(text)));
        self.rule(&format!("Guess: {guess}"), &Vec::from_iter(entries));
    }

    /// Adds a rule that skips the cases which have something that is not compared.
    fn skip_rule(&mut self, subject: &str, condition: &str) {
        let guess =
            format!("{subject} may state a result. Put a rule that reads it in place of this one.");
        let words = r#"ignore="it may state a result that no rule of conform.yaml compares""#;
        self.guess_rule(&guess, condition, &[("words", words)]);
    }
}

impl fmt::Display for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "  {}:", self.name)?;
        self.keys.iter().try_for_each(|line| writeln!(f, "    {line}"))?;
        if !self.rules.is_empty() {
            writeln!(f, "    rules:")?;
        }
        self.rules.iter().try_for_each(|line| writeln!(f, "      {line}"))
    }
}

/// The text as a YAML scalar on one line, which can be read as nothing but that text.
pub fn quoted(text: &str) -> String {
    const KEYWORDS: [&str; 7] = ["null", "true", "false", "yes", "no", "on", "off"];
    let is_plain = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.' | '/'))
        && !KEYWORDS.iter().any(|word| text.eq_ignore_ascii_case(word));
    let is_printable = |c: char| matches!(c, ' '..='~') || c.is_alphanumeric();
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if is_printable(c) => c.to_string(),
        _ => format!("\\U{:08X}", u32::from(c)),
    };
    if is_plain {
        text.to_owned()
    } else if text.contains(['"', '\\']) && text.chars().all(is_printable) {
        format!("'{}'", text.replace('\'', "''"))
    } else {
        format!("\"{}\"", text.chars().map(escape).collect::<String>())
    }
}

/// The texts as a YAML list on one line.
pub fn list(texts: impl IntoIterator<Item: AsRef<str>>) -> String {
    format!("[{}]", Vec::from_iter(texts.into_iter().map(|it| quoted(it.as_ref()))).join(", "))
}

/// The text as a string in a template or a condition. Quotes and braces are spelt as escapes, so
/// that it can end neither.
fn literal(text: &str) -> String {
    let escape = |c: char| match c {
        _ if "'\"\\{}".contains(c) || c.is_control() => format!("\\u{:04x}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("'{}'", text.chars().map(escape).collect::<String>())
}
