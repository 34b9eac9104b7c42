//! An `output` or `stderr` block: text that a stream must carry, and the place where it is stated.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Channel, Claim, Detail};
use crate::model::case::Case;
use crate::model::comparison::text::comparable;
use crate::model::comparison::{Matching, Unblessable, diff, remark_on_bytes};
use crate::model::mismatch::Mismatch;
use crate::model::observation::{Captured, Observation};

/// The check that a stream carries a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StreamText {
    pub stream: Stream,
    pub expected: ExpectedText,
}

/// An output stream of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Stream {
    Output,
    Stderr,
}

/// What an expected text is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    Stream(Stream),
    /// The output of the prompt with this index in a transcript.
    Prompt(usize),
}

/// The text that a stream or a prompt must give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpectedText {
    pub text: String,
    /// Its bytes, where those are not UTF-8. The text is then only for show.
    pub raw: Option<Arc<[u8]>>,
    pub matching: Matching,
    /// The comparator of the config that decides, under [`Matching::Command`].
    pub comparator: Option<String>,
    /// The line that states it: of a fence, a separator or its first line, else the case's.
    pub line: u32,
    pub home: TextSource,
}

/// Where expected text stands, and so where new text would be written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TextSource {
    /// All of the block after its `line`.
    Fence,
    /// Lines of the case's own blocks, in the order of the text.
    Lines(Vec<StatingLines>),
    /// Whole lines that follow the line `after`, each behind `margin`: the output of a prompt.
    Prompt { after: u32, margin: Box<str> },
    /// A cell of the table row at its `line`. Columns are counted from 0.
    Cell { column: usize },
    /// A file of its own, which need not exist yet.
    File(PathBuf),
    /// In a rule, an overlay or an included file.
    Elsewhere,
    /// A rule's `output: ""`. It asks for no output, so even one empty line is too much.
    Silence,
}

/// Consecutive lines of a case, such as `// expect: 3`, each of which gives one line of expected
/// text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StatingLines {
    pub line: u32,
    pub count: u32,
    /// What stands before and after the text, such as `// expect: ` and nothing.
    /// `None` when a template or a prompt gives the text, which then cannot be written back.
    pub frame: Option<(String, String)>,
    pub room: Resizing,
}

/// How a [`StatingLines`] can come to hold another number of lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resizing {
    /// It cannot: its line holds code too.
    Fixed,
    /// Its line can be left out, or repeated.
    Repeats,
    /// Any number of lines can stand within its frame.
    Stretches,
}

/// How a text differs from the one that is expected.
pub enum Difference {
    NotUtf8,
    /// `remark` is what the comparison has to say beside a diff.
    Text {
        remark: Option<String>,
    },
}

impl Claim for StreamText {
    fn judge(&self, _case: &Case, observation: &Observation) -> Vec<Mismatch> {
        let difference = self.expected.compare(&Slot::from(self.stream).of(observation));
        Vec::from_iter(difference.map(|difference| match difference {
            Difference::NotUtf8 => Mismatch::NotUtf8(self.stream),
            Difference::Text { remark } => Mismatch::Text { stream: self.stream, remark },
        }))
    }

    fn reads(&self, channel: Channel) -> bool {
        (channel == Channel::Output) == (self.stream == Stream::Output)
    }

    fn summary(&self) -> Vec<String> {
        vec![format!("{} compared ({})", self.stream, self.expected.comparison())]
    }

    fn detail(&self) -> Option<Detail> {
        Some(Detail {
            title: format!("expected {}", self.stream),
            text: self.expected.text.clone(),
        })
    }

    fn pins_error(&self) -> bool {
        self.stream == Stream::Stderr
    }

    fn is_met_by_context(&self, case: &Case, alone: &Observation) -> bool {
        // Only the comparator could say that the context's text differs.
        let may_match = self.expected.matching == Matching::Command;
        self.stream == Stream::Stderr && (may_match || self.judge(case, alone).is_empty())
    }

    fn names_file(&self, name: &str) -> bool {
        self.stream == Stream::Stderr && self.expected.text.contains(name)
    }

    fn texts(&self) -> Vec<(Slot, &ExpectedText)> {
        vec![(self.stream.into(), &self.expected)]
    }

    fn text(&self, slot: Slot) -> Option<&ExpectedText> {
        (slot == self.stream.into()).then_some(&self.expected)
    }

    fn diff(&self, slot: Slot, observation: &Observation) -> Option<String> {
        let (stated, actual) = (self.text(slot)?, slot.of(observation));
        // A comparator may mind what the two texts do not show.
        Some(match stated.is_bytes() || stated.comparator.is_some() {
            true => diff::of_bytes(stated.bytes(), actual.bytes()),
            false => {
                diff::unified(&comparable(&stated.text), &comparable(&actual.text), stated.matching)
            }
        })
    }

    fn bless(&self, slot: Slot, observation: &Observation) -> Option<Result<Vec<u8>, Unblessable>> {
        Some(self.text(slot)?.bless(&slot.of(observation)))
    }

    fn forget_places(&mut self) {
        (self.expected.line, self.expected.home) = (0, TextSource::Elsewhere);
    }
}

impl Slot {
    /// What an observation has there.
    pub fn of(self, observation: &Observation) -> Cow<'_, Captured> {
        match self {
            Self::Stream(Stream::Output) => Cow::Borrowed(&observation.stdout),
            Self::Stream(Stream::Stderr) => observation.stderr_or_diagnostics(),
            Self::Prompt(index) => observation
                .replies
                .get(index)
                .map_or_else(Cow::default, |it| Cow::Borrowed(&it.output)),
        }
    }

    pub fn stream(self) -> Stream {
        match self {
            Self::Stream(stream) => stream,
            Self::Prompt(_) => Stream::Output,
        }
    }
}

impl From<Stream> for Slot {
    fn from(stream: Stream) -> Self {
        Self::Stream(stream)
    }
}

impl Difference {
    pub fn remark(self) -> Option<String> {
        match self {
            Self::NotUtf8 => Some("it is not valid UTF-8".to_owned()),
            Self::Text { remark } => remark,
        }
    }
}

impl fmt::Display for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Output => "output",
            Self::Stderr => "stderr",
        })
    }
}

impl ExpectedText {
    /// The text of the fence that opens at `line`.
    pub fn fenced(text: String, matching: Matching, line: u32) -> Self {
        Self { text, raw: None, matching, comparator: None, line, home: TextSource::Fence }
    }

    pub fn bytes(&self) -> &[u8] {
        self.raw.as_deref().unwrap_or(self.text.as_bytes())
    }

    /// The line of the document that states its line with this index, or else its own `line`.
    pub fn line_of(&self, index: usize) -> u32 {
        let line = match &self.home {
            TextSource::Fence => (self.line + 1..).nth(index),
            TextSource::Lines(all) => {
                all.iter().flat_map(|it| it.line..it.line + it.count).nth(index)
            }
            _ => None,
        };
        line.unwrap_or(self.line)
    }

    /// Whether output must equal it byte for byte, as it must where it is no text.
    pub fn is_bytes(&self) -> bool {
        self.matching == Matching::Bytes || (self.raw.is_some() && self.comparator.is_none())
    }

    /// The name of its comparison.
    pub fn comparison(&self) -> String {
        match &self.comparator {
            Some(name) => format!("{} `{name}`", self.matching),
            None => self.matching.to_string(),
        }
    }

    /// How `actual` differs from it, if it does.
    pub fn compare(&self, actual: &Captured) -> Option<Difference> {
        if self.is_bytes() {
            let remark = || remark_on_bytes(self.bytes(), actual.bytes());
            return (self.bytes() != actual.bytes()).then(|| Difference::Text { remark: remark() });
        }
        if actual.is_lossy() && self.comparator.is_none() {
            return Some(Difference::NotUtf8);
        }
        let is_empty_line = matches!(&*actual.text, "\n" | "\r\n");
        if is_empty_line && self.home == TextSource::Silence && self.matching == Matching::Exact {
            return Some(Difference::Text { remark: Some("it is one empty line".to_owned()) });
        }
        let (expected, actual) = (comparable(&self.text), comparable(&actual.text));
        let comparison = self.matching.comparison();
        (!comparison.matches(&expected, &actual))
            .then(|| Difference::Text { remark: comparison.remark(&expected, &actual) })
    }

    /// What counts of it: its comparable form, or all its bytes where a last line end can count.
    pub fn content(&self) -> Vec<u8> {
        let is_whole =
            self.matching == Matching::Bytes || matches!(self.home, TextSource::Prompt { .. });
        match is_whole || self.raw.is_some() {
            true => self.bytes().to_vec(),
            false => comparable(&self.text).into(),
        }
    }

    /// The [content](Self::content) with which it would match `actual`, and be the same kind of claim.
    pub fn bless(&self, actual: &Captured) -> Result<Vec<u8>, Unblessable> {
        if self.matching == Matching::Bytes || (self.is_bytes() && actual.is_lossy()) {
            return Ok(actual.bytes().to_vec());
        }
        if actual.is_lossy() {
            return Err(Unblessable(
                "its output is not UTF-8; expect it in a side file, with `matching: bytes`",
            ));
        }
        self.matching.comparison().bless(self, &comparable(&actual.text)).map(Vec::from)
    }
}
