//! Gives the lines of an item their roles: source, expected output, a diagnostic, and so on.

mod reader;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Deserialize;

pub use reader::read;

use super::groups::Finds;
use crate::model::case::Count;
use crate::problem::nearest;
use crate::read::dialect::template::{
    self, Condition, ConfigError, Fields, Guard, Patterns, Template,
};
use crate::system::user_regex::UserRegex;
use crate::system::yaml::Located;

/// An entry under `lines:`.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a line, such as `{regex: '# (?<text>.*)', is: output}`")]
pub struct LineRule {
    /// The lines that it takes. The group `text` is the part that counts.
    regex: Located<UserRegex>,
    /// What that text is.
    pub is: LineKind,
    /// A condition on the fields of the item and of the line.
    when: Option<Condition>,
    /// Fields, and the regexes that they must match.
    #[serde(default, rename = "match")]
    patterns: Patterns,
    /// A template that stands in for the group `text`.
    text: Option<Template>,
    /// A template for what stands in the source in place of the line.
    source: Option<Template>,
    /// A diagnostic's severity: `error`, `warning`, `note` or `any`.
    severity: Option<Template>,
    /// A diagnostic's code.
    code: Option<Template>,
    /// How many diagnostics it stands for: `one`, `one-or-more`, or `optional` for any number.
    count: Option<Template>,
    /// The line on which a diagnostic is expected.
    at: Option<Target>,
    /// How much of a diagnostic's message the text is.
    matching: Option<Extent>,
    /// What `conform list` calls it, if it is listed.
    #[serde(skip)]
    pub label: Option<Arc<str>>,
    /// It comes from the dialect that its own extends.
    #[serde(skip)]
    pub is_inherited: bool,
    /// A key such as `file-marker` stands for it.
    #[serde(skip)]
    pub is_shorthand: bool,
    /// It has taken a line. Its clones share this.
    #[serde(skip)]
    is_used: Arc<AtomicBool>,
}

/// Why an entry under `lines:` is refused.
#[derive(Debug, thiserror::Error)]
enum LineError {
    #[error("nothing reads the group `{group}`; call it `{known}`, or use it in a template")]
    UnreadGroup { group: String, known: &'static str },
    #[error("`severity`, `code`, `at` and `matching` are for a `diagnostic`; remove them")]
    NoDiagnostic,
    #[error("`count` is for a `diagnostic`; remove it")]
    NothingToCount,
    #[error("this `count` comes to `{0}`; write `one`, `one-or-more` or `optional`")]
    UnknownCount(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum LineKind {
    Source,
    Prompt,
    Output,
    Stderr,
    Stdin,
    Diagnostic,
    Error,
    Trap,
    Exit,
    Words,
    File,
    Nothing,
    /// The lines after the first are the output, as if they stood in an `output` fence.
    #[serde(skip)]
    Separator,
}

/// The line that a diagnostic is expected on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum Target {
    This,
    Next,
    Previous,
    Anywhere,
}

/// How much of a diagnostic's message the text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum Extent {
    Exact,
    Contains,
}

impl LineRule {
    pub fn new(regex: UserRegex, is: LineKind) -> Self {
        Self {
            regex: Located { value: regex, line: 0 },
            is,
            when: None,
            patterns: Patterns::new(),
            text: None,
            source: None,
            severity: None,
            code: None,
            count: None,
            at: None,
            matching: None,
            label: None,
            is_inherited: false,
            is_shorthand: true,
            is_used: Arc::default(),
        }
    }

    pub fn regex(&self) -> &UserRegex {
        &self.regex.value
    }

    /// Its line in the config, or 0 if a shorthand stands for it.
    pub fn line(&self) -> u32 {
        self.regex.line
    }

    /// Whether it has taken a line since this was last asked.
    pub fn take_is_used(&self) -> bool {
        self.is_used.swap(false, Ordering::Relaxed)
    }

    fn note_use(&self) {
        if !self.is_used.load(Ordering::Relaxed) {
            self.is_used.store(true, Ordering::Relaxed);
        }
    }

    /// Whether it takes every line that a `later` entry would.
    pub fn hides(&self, later: &Self) -> bool {
        let (own, theirs) = (self.regex().as_str(), later.regex().as_str());
        let is_wrapping = |it: char| matches!(it, '^' | '$' | '(' | ')');
        let inner = own
            .split_once('>')
            .filter(|it| it.0.trim_start_matches('^').starts_with("(?<"))
            .map_or(own, |it| it.1);
        let takes_all = || match inner.trim_matches(is_wrapping) {
            ".*" => true,
            ".+" => !later.regex().may_match("") && !later.spans_lines(),
            _ => false,
        };
        let is_as_wide =
            self.guard().is_empty() || self.guard().describe() == later.guard().describe();
        is_as_wide && (own == theirs || (!self.regex().backtracks() && takes_all()))
    }

    /// A key of its own that means nothing beside the others, and why.
    pub fn idle_key(&self) -> Option<(&'static str, &'static str)> {
        let of_diagnostic = [
            ("severity", self.severity.is_some()),
            ("code", self.code.is_some()),
            ("count", self.count.is_some()),
            ("matching", self.matching.is_some()),
        ];
        match self.is {
            LineKind::Nothing if self.text.is_some() => Some(("text", "the line is left out")),
            LineKind::Source if self.text.is_some() && self.source.is_some() => {
                Some(("text", "`source` takes its place"))
            }
            LineKind::Trap if self.at.is_none() => of_diagnostic
                .into_iter()
                .find(|it| it.1)
                .map(|it| (it.0, "a `trap` with no `at` expects no diagnostic")),
            _ => None,
        }
    }

    /// Whether its lines say what must become of the case.
    pub fn expects(&self) -> bool {
        use LineKind::{Diagnostic, Error, Exit, Output, Stderr, Trap, Words};
        matches!(self.is, Output | Stderr | Diagnostic | Error | Trap | Exit | Words)
    }

    pub fn guard(&self) -> Guard<'_> {
        Guard { when: self.when.as_ref(), patterns: &self.patterns }
    }

    pub fn templates(&self) -> impl Iterator<Item = &Template> + Clone {
        [&self.text, &self.source, &self.severity, &self.code, &self.count].into_iter().flatten()
    }

    pub fn describe(&self) -> String {
        format!("/{}/ is {}", self.regex(), format!("{:?}", self.is).to_lowercase())
    }

    /// Refuses a field that is not `known`, and a group that nothing reads.
    pub fn check(&self, known: &[&str]) -> Result<(), ConfigError> {
        let error = |why| ConfigError::new(self.regex().as_str(), self.regex.line, why);
        let groups: Vec<&str> = template::groups_of(self.regex()).collect();
        let known = self.guard().check(&[known, &groups, &["previous"]].concat())?;
        self.templates().try_for_each(|template| template.check(&known))?;
        let takes_diagnostic = matches!(self.is, LineKind::Diagnostic | LineKind::Trap);
        let finds = if takes_diagnostic { Finds::Diagnostic } else { Finds::Text };
        let read: Vec<String> =
            self.templates().flat_map(Template::fields).chain(self.guard().fields()).collect();
        let is_read = |group| {
            read.iter()
                .map(String::as_str)
                .chain(finds.groups().map(|it| it as &str))
                .any(|it| it == group)
        };
        if let Some(&group) = groups.iter().find(|group| !is_read(**group)) {
            let known = nearest(group, finds.groups(), 2).unwrap_or("text");
            return Err(error(LineError::UnreadGroup { group: group.to_owned(), known }));
        }
        if !takes_diagnostic
            && (self.severity.is_some()
                || self.code.is_some()
                || self.at.is_some()
                || self.matching.is_some())
        {
            return Err(error(LineError::NoDiagnostic));
        }
        match &self.count {
            Some(_) if !takes_diagnostic => Err(error(LineError::NothingToCount)),
            Some(count) if count.is_constant() => self.count(&Fields::new()).map(drop),
            _ => Ok(()),
        }
    }

    /// What its `count` comes to. The signs of a native annotation will do for the words, so that
    /// a group such as `(?<mark>[?+]?)` can give it.
    fn count(&self, fields: &Fields) -> Result<Count, ConfigError> {
        let Some(template) = &self.count else { return Ok(Count::One) };
        match template.render(fields)?.trim() {
            "" | "one" => Ok(Count::One),
            "+" | "one-or-more" => Ok(Count::OneOrMore),
            "?" | "optional" => Ok(Count::Optional),
            other => Err(template.error(LineError::UnknownCount(other.to_owned()))),
        }
    }

    fn spans_lines(&self) -> bool {
        let regex = self.regex().as_str();
        regex.replace(r"[^\n]", "").contains(r"\n") || regex.contains("(?s") || regex.contains('\n')
    }
}
