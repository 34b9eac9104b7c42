//! The model of a case: a program, and what must become of it.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use conform_protocol::{Diagnostic, Phase};

pub use super::check::{
    AbsentText, Count, ExpectedDiagnostic, ExpectedText, Resizing, Slot, StatingLines, Stream,
    TextSource, severity_of,
};
pub use super::comparison::Matching;
pub use super::expectation::{Expectation, ExpectedOutcome};
pub use super::extras::{
    CASE_MARK, Extras, GroupPosition, InPlace, Neighbour, OptionalFields, PROMPT_MARK, Piece,
    Prelude, RunsIn, Streams,
};
use super::reason::Skip;
pub use super::source::{Origin, Place, Source};
pub use super::transcript::Driver;

/// One example of a spec, ready to run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    /// `DOCUMENT::SECTION::NAME`, unique within a run.
    pub id: String,
    /// The line of the opening fence.
    pub line: u32,
    /// The line of the closing fence.
    pub end_line: u32,
    /// The slug of the nearest heading, which the cases under that share.
    pub section: Arc<str>,
    /// The language's tag, in lower case.
    pub language: String,
    /// The last phase that the implementation is asked for.
    pub phase: Phase,
    /// The program, but for its prelude.
    pub source: Source,
    /// Further files beside the program.
    pub files: Vec<SideFile>,
    /// The program's standard input.
    pub stdin: String,
    pub expectation: Expectation,
    /// The features without which the case is skipped.
    pub features: Vec<String>,
    /// Values that its dialect gives it, for the placeholders of a command.
    pub variables: BTreeMap<String, String>,
    /// The ids of the rules that it covers.
    pub rules: Vec<String>,
    /// Why the document asks for it to be skipped.
    pub skip: Option<Box<Skip>>,
    /// `None` when all its text is its own.
    pub context: Option<Box<Context>>,
    /// The case's own time-out.
    pub timeout: Option<Duration>,
    pub extras: Extras,
}

/// Which of a case's text is not its own: `setup`, `continue`, an overlay's text and further files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Context {
    /// The bytes of the source that are the case's own.
    pub own: Range<usize>,
    /// The names of the further files that are code, and that should be sound.
    pub modules: Vec<String>,
}

/// A further file in a case's folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SideFile {
    /// A relative path that stays inside the folder.
    pub name: String,
    pub source: Source,
}

/// The DOCUMENT part of a case id. Only that part can hold `::` itself.
pub fn document_id(case_id: &str) -> &str {
    case_id.rsplitn(3, "::").last().unwrap_or(case_id)
}

impl Case {
    /// The source without what it borrows.
    pub fn own_text(&self) -> &str {
        let text = self.source.text();
        self.context.as_ref().and_then(|context| text.get(context.own.clone())).unwrap_or(text)
    }

    /// The bytes of its source, where those are not UTF-8. `None` once a job such as `reduce` has
    /// changed its text, since the bytes then no longer stand for it.
    pub fn raw_program(&self) -> Option<Vec<u8>> {
        let raw = self.extras.raw_source.as_deref()?;
        let text = self.source.text();
        let own = self.context.as_ref().map_or(0..text.len(), |it| it.own.clone());
        (text.get(own.clone())? == String::from_utf8_lossy(raw))
            .then(|| [&text.as_bytes()[..own.start], raw, &text.as_bytes()[own.end..]].concat())
    }

    /// The case with its prelude put in front of its source: the program as it is run.
    pub fn assembled(&self) -> Cow<'_, Self> {
        let Some(prelude) = &self.extras.prelude else { return Cow::Borrowed(self) };
        let mut source = Source::default();
        prelude.pieces().iter().for_each(|piece| source.append(&piece.source));
        let start = source.text().len();
        source.append(&self.source);
        let (own, modules) = match self.context.as_deref().cloned() {
            Some(Context { own, modules }) => (own, modules),
            None => (0..self.source.text().len(), Vec::new()),
        };
        let context = Context { own: start + own.start..start + own.end, modules };
        let mut whole = Self { source, context: Some(Box::new(context)), ..self.clone() };
        whole.extras.prelude = None;
        Cow::Owned(whole)
    }

    /// The place of a diagnostic, if it is about one of the case's files.
    pub fn place_of(&self, diagnostic: &Diagnostic) -> Option<Place> {
        let is_further = |file: &&str| Some(*file) != self.extras.filename.as_deref();
        self.place(diagnostic.file.as_deref().filter(is_further), diagnostic.line?)
    }

    /// The place of a line of the source, or of the further file called `file`.
    ///
    /// A line past the end, where compilers report an unexpected end of input, is the closing
    /// fence. A line that no file holds is the opening fence.
    pub fn place(&self, file: Option<&str>, line: u32) -> Option<Place> {
        let source = match file {
            None => &self.source,
            Some(name) => &self.files.iter().find(|file| file.name == name)?.source,
        };
        let place = match source.origin_of(line) {
            Some(origin) => origin,
            None if line == 0 => None,
            None if file.is_none() => {
                // All lines past the end count as the closing fence, unless an annotation names
                // one.
                let end = Place::at(self.end_line);
                let is_past = |it: &ExpectedDiagnostic| {
                    it.place.as_ref().and_then(Place::in_document) >= Some(end.line)
                };
                let is_exact = self.expectation.annotations().iter().any(is_past);
                Some(end.below(if is_exact { line - source.line_count() - 1 } else { 0 }))
            }
            None => source.origin_of(source.line_count()).flatten().map(|last| last.below(1)),
        };
        Some(place.unwrap_or(Place::at(self.line)))
    }
}

impl SideFile {
    /// Whether the two cannot lie in one folder: they have one name, or one is the other's folder.
    pub fn clashes_with(&self, name: &str) -> bool {
        Path::new(name).starts_with(&self.name) || Path::new(&self.name).starts_with(name)
    }
}
