//! Gives the lines of an item their roles: source, expected output, a diagnostic, and so on.

mod reader;

use std::collections::BTreeMap;

use regex::Regex;
use serde::Deserialize;

pub use reader::read;

use crate::read::dialect::template::{self, Condition, ConfigError, Guard, Template};
use crate::system::yaml::Pattern;

/// An entry under `lines:`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a line, such as `{regex: '# (?<text>.*)', is: output}`")]
pub struct LineRule {
    regex: Pattern,
    is: LineKind,
    when: Option<Condition>,
    #[serde(default, rename = "match")]
    patterns: BTreeMap<String, Pattern>,
    text: Option<Template>,
    source: Option<Template>,
    severity: Option<Template>,
    code: Option<Template>,
    at: Option<Target>,
    matching: Option<Extent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum LineKind {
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
}

/// The line that a diagnostic is expected on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Target {
    This,
    Next,
    Previous,
    Anywhere,
}

/// How much of a diagnostic's message the text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Extent {
    Exact,
    Contains,
}

impl LineRule {
    /// A line that starts with `marker` starts a further file.
    pub fn of_file_marker(marker: &str) -> Option<Self> {
        let regex = Regex::new(&format!(r"^\s*{}(?<text>.*)", regex::escape(marker))).ok()?;
        Some(Self {
            regex: Pattern(regex),
            is: LineKind::File,
            when: None,
            patterns: BTreeMap::new(),
            text: None,
            source: None,
            severity: None,
            code: None,
            at: None,
            matching: None,
        })
    }

    pub fn guard(&self) -> Guard<'_> {
        Guard { when: self.when.as_ref(), patterns: &self.patterns }
    }

    pub fn templates(&self) -> impl Iterator<Item = &Template> + Clone {
        [&self.text, &self.source, &self.severity, &self.code].into_iter().flatten()
    }

    pub fn describe(&self) -> String {
        format!("/{}/ is {}", self.regex.0, format!("{:?}", self.is).to_lowercase())
    }

    /// Refuses a field that is not `known`, and a group that nothing reads.
    pub fn check(&self, known: &[&str]) -> Result<(), ConfigError> {
        let fault = |why: String| ConfigError { written: self.regex.0.to_string(), why };
        let groups: Vec<&str> = template::groups_of(&self.regex.0).collect();
        let known = self.guard().check(&[known, &groups, &["previous"]].concat())?;
        self.templates().try_for_each(|template| template.check(&known))?;
        let takes_diagnostic = matches!(self.is, LineKind::Diagnostic | LineKind::Trap);
        let mut read: Vec<String> =
            self.templates().flat_map(Template::fields).chain(self.guard().fields()).collect();
        read.extend(["text", "message"].map(str::to_owned));
        read.extend(
            ["severity", "code", "line", "column"]
                .map(str::to_owned)
                .into_iter()
                .filter(|_| takes_diagnostic),
        );
        if let Some(group) = groups.iter().find(|group| !read.iter().any(|name| name == *group)) {
            return Err(fault(format!(
                "nothing reads the group `{group}`; call it `text`, or use it in a template"
            )));
        }
        if !takes_diagnostic
            && (self.severity.is_some()
                || self.code.is_some()
                || self.at.is_some()
                || self.matching.is_some())
        {
            return Err(fault(
                "`severity`, `code`, `at` and `matching` are for a `diagnostic`; remove them"
                    .into(),
            ));
        }
        Ok(())
    }

    fn spans_lines(&self) -> bool {
        let regex = self.regex.0.as_str();
        regex.replace(r"[^\n]", "").contains(r"\n") || regex.contains("(?s") || regex.contains('\n')
    }
}
