//! A block that belongs to the case before it, as its output, its input or its errors.

use std::str::FromStr;

use conform_protocol::Severity;
use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};

use crate::model::case::{
    AbsentText, ExpectedDiagnostic, ExpectedText, Matching, Place, Stream, TextSource,
};
use crate::read::dialect::engine::groups::Group;
use crate::read::dialect::example::{Comparison, Example};
use crate::read::dialect::syntax::words::{self, Role, WordError, Words};
use crate::read::document::Block;
use crate::system::user_regex::{BacktrackLimit, UserRegex};
use crate::system::yaml::Located;

/// How a follower is read. In a config it is an entry under `followers:`, where text alone is its `is`.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Follower {
    /// What the block is to the case before it.
    pub is: FollowerKind,
    /// How output is compared.
    pub matching: Option<Located<Comparison>>,
    /// For `errors`: finds each error, by the groups `code`, `line` and `message`.
    pub regex: Option<Located<UserRegex>>,
    /// Added to an error's `line` to give its line in the block.
    #[serde(default)]
    pub line_offset: i32,
    /// For `words`: its rule gives them, so its text says nothing.
    #[serde(skip)]
    pub ignores_text: bool,
}

/// What a follower's text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum FollowerKind {
    Output,
    Stderr,
    Stdin,
    Exit,
    Errors,
    /// Part of the complaint.
    Error,
    /// Case words.
    Words,
}

/// The text of a follower, and where it stands.
pub struct FollowerText {
    pub text: String,
    /// The line above the text.
    pub line: u32,
    pub home: TextSource,
    /// What a message calls it, such as "`output` fence".
    pub noun: String,
    /// A rule says that the text must be absent.
    pub is_absent: bool,
}

/// Why a follower cannot be given to its case.
#[derive(Debug, thiserror::Error)]
pub enum FollowerError {
    #[error("this {0} repeats or contradicts an earlier expectation")]
    Conflict(String),
    #[error("no error can be read from this {0}")]
    NoErrors(String),
    #[error(transparent)]
    Status(#[from] WordError),
    #[error(transparent)]
    Limit(#[from] BacktrackLimit),
    #[error("this {0} would make the case before it a `setup` block or a file")]
    Role(String),
}

impl FollowerKind {
    /// The followers of the native dialect, by their tags.
    pub const NATIVE: [(&str, Self); 3] =
        [("output", Self::Output), ("stderr", Self::Stderr), ("stdin", Self::Stdin)];

    /// The stream that its text is compared with.
    fn stream(self) -> Option<Stream> {
        match self {
            Self::Output => Some(Stream::Output),
            Self::Stderr => Some(Stream::Stderr),
            _ => None,
        }
    }

    pub fn of_native_tag(tag: &str) -> Option<Self> {
        Self::NATIVE.iter().find(|(known, _)| *known == tag).map(|(_, kind)| *kind)
    }
}

impl FollowerText {
    /// A `text` that stands for that of `block`.
    pub fn of(block: &Block, text: String) -> Self {
        let home = if block.expanded.is_some() { TextSource::Elsewhere } else { TextSource::Fence };
        Self { text, line: block.line, home, noun: block.noun(), is_absent: false }
    }
}

impl Follower {
    pub fn new(is: FollowerKind) -> Self {
        Self { is, matching: None, regex: None, line_offset: 0, ignores_text: false }
    }

    /// The stream that must not have the text, if it is compared as `absent`. It may then stand
    /// beside any other follower.
    pub fn absent_from(&self, example: &Example, written: &FollowerText) -> Option<Stream> {
        let is_absent = match &self.matching {
            Some(own) => own.value.is_absent(),
            None => written.is_absent || example.expected.comparison.is_absent(),
        };
        self.is.stream().filter(|_| is_absent)
    }

    /// Gives a follower's text to the example before it.
    pub fn follow(
        &self,
        example: &mut Example,
        written: FollowerText,
    ) -> Result<(), FollowerError> {
        let absent_from = self.absent_from(example, &written);
        let FollowerText { text, line, home, noun, .. } = written;
        if let Some(stream) = absent_from {
            let unwanted =
                ExpectedText { home, ..ExpectedText::fenced(text, Matching::Absent, line) };
            example.expected.absent.push(AbsentText { stream, unwanted });
            return Ok(());
        }
        let conflicts = |earlier: &FollowerKind| match (*earlier, self.is) {
            (FollowerKind::Errors, FollowerKind::Exit | FollowerKind::Output)
            | (FollowerKind::Exit | FollowerKind::Output, FollowerKind::Errors) => true,
            (FollowerKind::Words, _) => false,
            (earlier, later) => earlier == later,
        };
        let stated = match self.is {
            FollowerKind::Output => example.expected.output.as_ref(),
            FollowerKind::Stderr => example.expected.stderr.as_ref(),
            _ => None,
        };
        if example.expected.followers.iter().any(conflicts) || stated.is_some_and(is_written_down) {
            return Err(FollowerError::Conflict(noun));
        }
        example.expected.followers.push(self.is);
        let comparison =
            self.matching.as_ref().map_or(&example.expected.comparison, |it| &it.value).clone();
        let expected = |text| Some(ExpectedText { home, ..comparison.of(text, line) });
        match self.is {
            FollowerKind::Output => example.expected.output = expected(text),
            FollowerKind::Stderr => example.expected.stderr = expected(text),
            FollowerKind::Stdin => {
                let earlier = example.invocation.stdin.replace(text);
                if example.invocation.has_stdin_lines && earlier != example.invocation.stdin {
                    example.note_second_text("stdin", ("its lines", &format!("this {noun}")), line);
                }
            }
            FollowerKind::Exit => {
                let exit = Some(words::any_exit_status(&text)?);
                example.state(Words { exit, ..Words::default() }, line);
            }
            FollowerKind::Error => example.words.expect_error(&text),
            FollowerKind::Words if self.ignores_text => {}
            FollowerKind::Words => {
                let said = words::strict(&text)?;
                if said.role != Role::Case {
                    return Err(FollowerError::Role(noun));
                }
                example.state(said, line);
            }
            FollowerKind::Errors => self.read_errors(example, &text, noun)?,
        }
        Ok(())
    }

    fn read_errors(
        &self,
        example: &mut Example,
        text: &str,
        noun: String,
    ) -> Result<(), FollowerError> {
        example.words.fail = true;
        let Some(Located { value: regex, .. }) = &self.regex else { return Ok(()) };
        if !regex.is_match(text)? {
            return Err(FollowerError::NoErrors(noun));
        }
        for error in regex.captures_iter(text) {
            let error = error?;
            let group = |group: Group| error.trimmed(group.name()).map(str::to_owned);
            let Some(line) = group(Group::Line).and_then(|line| line.parse::<u32>().ok()) else {
                example.words.codes.extend(group(Group::Code));
                example.words.messages.extend(group(Group::Message));
                continue;
            };
            let place = Place::at(example.position.line)
                .below(line.saturating_add_signed(self.line_offset));
            example.expected.annotations.push(ExpectedDiagnostic {
                code: group(Group::Code),
                text: group(Group::Message),
                ..ExpectedDiagnostic::at(Severity::Error, place)
            });
        }
        Ok(())
    }
}

/// Whether the document or a side file states the text, so that nothing may quietly replace it.
pub fn is_written_down(expected: &ExpectedText) -> bool {
    match &expected.home {
        TextSource::Lines(_)
        | TextSource::Fence
        | TextSource::Cell { .. }
        | TextSource::Prompt { .. } => !expected.text.is_empty(),
        TextSource::File(path) => path.is_file(),
        TextSource::Elsewhere | TextSource::Silence => false,
    }
}

impl FromStr for Follower {
    type Err = Error;

    fn from_str(meaning: &str) -> Result<Self, Error> {
        FollowerKind::deserialize(StrDeserializer::new(meaning)).map(Self::new)
    }
}
