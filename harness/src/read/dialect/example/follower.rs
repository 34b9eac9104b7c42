//! A block that belongs to the case before it, as its output, its input or its errors.

use std::str::FromStr;

use conform_protocol::Severity;
use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};

use crate::model::case::{ExpectedDiagnostic, ExpectedText, Home, Place};
use crate::read::dialect::example::{Comparison, Example};
use crate::read::dialect::syntax::words;
use crate::read::document::Block;
use crate::system::yaml::Pattern;

/// An entry under `followers:`. Text alone is its `is`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Follower {
    pub is: FollowerKind,
    pub matching: Option<Comparison>,
    /// For `errors`: finds each error, by the groups `code`, `line` and `message`.
    pub regex: Option<Pattern>,
    /// Added to an error's `line` to give its line in the block.
    #[serde(default)]
    pub line_offset: i32,
}

/// What a follower's text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FollowerKind {
    Output,
    Stderr,
    Stdin,
    Exit,
    Errors,
    /// Part of the complaint.
    Error,
}

impl Follower {
    pub fn new(is: FollowerKind) -> Self {
        Self { is, matching: None, regex: None, line_offset: 0 }
    }

    /// Gives the example the `text` of `block`, after the followers that it has `seen`.
    pub fn follow(&self, example: &mut Example, block: &Block, text: String) -> Result<(), String> {
        let conflicts = |earlier: &FollowerKind| match (*earlier, self.is) {
            (FollowerKind::Errors, FollowerKind::Exit | FollowerKind::Output)
            | (FollowerKind::Exit | FollowerKind::Output, FollowerKind::Errors) => true,
            (earlier, later) => earlier == later,
        };
        let stated = match self.is {
            FollowerKind::Output => example.output.as_ref(),
            FollowerKind::Stderr => example.stderr.as_ref(),
            _ => None,
        };
        if example.followers.iter().any(conflicts) || stated.is_some_and(is_written_down) {
            return Err(format!(
                "this {} repeats or contradicts an earlier expectation",
                block.noun()
            ));
        }
        example.followers.push(self.is);
        let comparison = self.matching.as_ref().unwrap_or(&example.comparison).clone();
        let home = if block.expanded.is_some() { Home::Elsewhere } else { Home::Fence };
        let expected = |text| Some(ExpectedText { home, ..comparison.of(text, block.line) });
        match self.is {
            FollowerKind::Output => example.output = expected(text),
            FollowerKind::Stderr => example.stderr = expected(text),
            FollowerKind::Stdin => example.stdin = Some(text),
            FollowerKind::Exit => example.words.exit = Some(words::any_exit_status(&text)?),
            FollowerKind::Error => example.words.expect_error(&text),
            FollowerKind::Errors => self.read_errors(example, block, &text)?,
        }
        Ok(())
    }

    fn read_errors(&self, example: &mut Example, block: &Block, text: &str) -> Result<(), String> {
        example.words.fail = true;
        let Some(Pattern(regex)) = &self.regex else { return Ok(()) };
        if !regex.is_match(text) {
            return Err(format!("no error can be read from this `{}` fence", block.info.tag));
        }
        for error in regex.captures_iter(text) {
            let group = |name| Pattern::group(&error, name).map(str::to_owned);
            let Some(line) = group("line").and_then(|line| line.parse::<u32>().ok()) else {
                example.words.codes.extend(group("code"));
                example.words.messages.extend(group("message"));
                continue;
            };
            let place = Place::at(example.line).below(line.saturating_add_signed(self.line_offset));
            example.annotations.push(ExpectedDiagnostic {
                code: group("code"),
                text: group("message"),
                ..ExpectedDiagnostic::at(Severity::Error, place)
            });
        }
        Ok(())
    }
}

/// Whether the document or a side file states the text, so that nothing may quietly replace it.
pub fn is_written_down(expected: &ExpectedText) -> bool {
    match &expected.home {
        Home::Lines(_) | Home::Fence => !expected.text.is_empty(),
        Home::File(path) => path.is_file(),
        Home::Elsewhere => false,
    }
}

impl FromStr for Follower {
    type Err = Error;

    fn from_str(meaning: &str) -> Result<Self, Error> {
        FollowerKind::deserialize(StrDeserializer::new(meaning)).map(Self::new)
    }
}
