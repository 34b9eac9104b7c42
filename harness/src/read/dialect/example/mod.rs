//! A block or a file as its document states it, before it is assembled into a case.

mod comparison;
pub mod follower;
pub mod ids;
mod second_values;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

pub use self::comparison::Comparison;
use crate::model::case::{
    AbsentText, ExpectedDiagnostic, ExpectedText, Neighbour, Place, RunsIn, SideFile, Source,
    Stream, Streams, TextSource,
};
use crate::model::reason::Skip;
use crate::problem::Problem;

use crate::read::dialect::example::follower::{FollowerError, FollowerKind};
use crate::read::dialect::syntax::words::Words;
use crate::read::document::{Block, Placing};

/// A case or a `setup` block, before any context is put in front of it.
#[derive(Debug)]
pub struct Example {
    /// Empty for a `setup` block, and until [`ids::assign_ids`] has run.
    pub id: String,
    /// The name that it was given, if its section has that twice and so a number was added.
    pub repeated_name: Option<String>,
    pub position: Position,
    pub language: String,
    pub form: Form,
    pub words: Words,
    pub source: Source,
    /// The bytes of its source, where those are not UTF-8.
    pub raw_source: Option<Arc<[u8]>>,
    pub wrapping: Wrapping,
    pub folder: Folder,
    pub invocation: Invocation,
    pub expected: Expected,
    /// The rules, lines and overlay entries that applied to it.
    pub applied: Vec<Arc<str>>,
    /// False while it consists only of items that rules leave out.
    pub has_text: bool,
    pub flaw: Option<Flaw>,
    /// The line of an error that left it half-read. It then keeps its id and its place among the
    /// others, but gives no case, and nor does an example that borrows from it.
    pub error_line: Option<u32>,
    /// The words with one value that its document states, as opposed to a rule, each after its key.
    pub stated: Vec<(&'static str, String)>,
    /// A warning for each value that took the place of another.
    pub warnings: Vec<Problem>,
}

/// Where an example stands in its document.
#[derive(Debug, Default)]
pub struct Position {
    /// The index of its section.
    pub section: usize,
    pub line: u32,
    pub end_line: u32,
    /// The first line of each further item that it took: comments, files and followers.
    pub parts: Vec<u32>,
    pub placing: Placing,
}

/// The text that goes around an example's source.
#[derive(Debug, Default)]
pub struct Wrapping {
    pub of_dialect: Frame,
    /// It goes inside the dialect's.
    pub of_overlays: Frame,
    /// The names of the files that go in front of it.
    pub preludes: Vec<String>,
    /// The key of the group whose earlier cases go in front of it.
    pub group: Option<String>,
}

/// A `before` and an `after` text.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub before: Option<String>,
    pub after: Option<String>,
}

impl Frame {
    /// Takes the texts that a later frame has.
    pub fn amend(&mut self, later: Self) {
        self.before = later.before.or(self.before.take());
        self.after = later.after.or(self.after.take());
    }
}

/// The files of the folder that an example runs in.
#[derive(Debug, Default)]
pub struct Folder {
    /// The name of the source's own file.
    pub filename: Option<String>,
    pub files: Vec<SideFile>,
    /// The names of those files that are code in its language, and expect no error of their own.
    pub modules: Vec<String>,
    /// What each `data` glob matches, by names from the document's folder.
    pub neighbours: Vec<Arc<[Neighbour]>>,
    pub runs_in: Option<RunsIn>,
}

impl Folder {
    /// Adds a file, in the place of any that cannot stand beside it.
    pub fn add(&mut self, file: SideFile) {
        self.files.retain(|earlier| !earlier.clashes_with(&file.name));
        self.files.push(file);
    }
}

/// What the implementation is given beside the files.
#[derive(Debug, Default)]
pub struct Invocation {
    pub stdin: Option<String>,
    /// Lines of its own have added to `stdin`.
    pub has_stdin_lines: bool,
    /// The bytes of its input, where those are not UTF-8.
    pub raw_stdin: Option<Arc<[u8]>>,
    pub variables: BTreeMap<String, String>,
    pub variant: Option<String>,
    pub streams: Streams,
}

/// What is expected of an example, beside what its case words say.
#[derive(Debug, Default)]
pub struct Expected {
    pub output: Option<ExpectedText>,
    pub stderr: Option<ExpectedText>,
    /// Texts that must not be printed. They stand beside those two.
    pub absent: Vec<AbsentText>,
    pub annotations: Vec<ExpectedDiagnostic>,
    /// Any diagnostic that nothing expects fails the case.
    pub is_exhaustive: bool,
    /// With no `exit=`, the program may end with any status.
    pub takes_any_exit: bool,
    pub prompts: Vec<String>,
    /// How the expected text that it is given next is compared.
    pub comparison: Comparison,
    /// The kinds of follower that it has had.
    pub followers: Vec<FollowerKind>,
}

/// Why an example cannot be run as it is written.
#[derive(Debug, thiserror::Error)]
pub enum Flaw {
    #[error("the file `{0}` is also a folder")]
    FileIsFolder(String),
    #[error("the file `{0}` stands twice")]
    FileTwice(String),
    #[error("its lines state a text that it also has from elsewhere")]
    TwoTexts,
    #[error("this `{tag}` fence looks like a slip for `{known}`")]
    MisspeltFollower { tag: String, known: String },
    #[error(transparent)]
    Follower(#[from] FollowerError),
}

/// What kind of item an example is made of. Only a block's texts are whole lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Block,
    /// Lines that state expectations stay in its source.
    File,
    Record(Arc<[RecordText]>),
}

/// A text of a record, and where it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordText {
    pub text: Arc<str>,
    pub line: u32,
    /// Its lines are the file's lines.
    pub is_literal: bool,
}

impl RecordText {
    pub fn source(&self) -> Source {
        let mut source = Source::default();
        for (text, below) in self.text.split_inclusive('\n').zip(0..) {
            source.push(Some(self.line + below * u32::from(self.is_literal)), text);
        }
        source.ending_as(&self.text)
    }
}

impl Expected {
    /// Whether it says what a stream must have, or must not have.
    pub fn compares(&self, stream: Stream) -> bool {
        let text = if stream == Stream::Output { &self.output } else { &self.stderr };
        text.is_some() || self.absent.iter().any(|it| it.stream == stream)
    }
}

impl Example {
    /// The block's whole text, with nothing expected of it yet.
    pub fn new(block: &Block, section: usize, language: &str, words: Words) -> Self {
        let mut example = Self::of(block.source(), block.line..=block.end_line, language);
        example.position.section = section;
        example.position.placing = block.placing;
        Self { words, ..example }
    }

    /// A source that stands on `lines`, before any heading.
    pub fn of(source: Source, lines: RangeInclusive<u32>, language: &str) -> Self {
        Self {
            id: String::new(),
            repeated_name: None,
            position: Position {
                line: *lines.start(),
                end_line: *lines.end(),
                ..Position::default()
            },
            language: language.to_owned(),
            form: Form::Block,
            words: Words::default(),
            source,
            raw_source: None,
            wrapping: Wrapping::default(),
            folder: Folder::default(),
            invocation: Invocation::default(),
            expected: Expected::default(),
            applied: Vec::new(),
            has_text: true,
            flaw: None,
            error_line: None,
            stated: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Keeps it from running, because of an error at `line`.
    pub fn withhold(&mut self, line: u32) {
        self.error_line.get_or_insert(line);
    }

    /// Skips it for a flaw at `line`, and gives the warning that says so.
    pub fn skip_for(&mut self, flaw: &Flaw, line: u32) -> Problem {
        self.words.ignore = Some(Skip::Stated(flaw.to_string()));
        Problem::warning(format!("{flaw}, so the case is skipped")).at(line)
    }

    /// A rule's `source`, as a source. It keeps the places of the lines if it has as many, and
    /// otherwise stands where the source begins.
    pub fn placed(&self, text: &str) -> Source {
        if let Form::Record(quotes) = &self.form {
            let own = RecordText { text: text.into(), line: self.position.line, is_literal: false };
            let is_meant =
                |it: &&RecordText| it.text.trim_end_matches('\n') == text.trim_end_matches('\n');
            let RecordText { line, is_literal, .. } = *quotes.iter().find(is_meant).unwrap_or(&own);
            return RecordText { line, is_literal, ..own }.source();
        }
        let places: Vec<Option<Place>> =
            self.source.placed_lines().map(|(place, _)| place).collect();
        let step = usize::from(places.len() == text.lines().count());
        let mut source = Source::default();
        for (index, line) in text.split_inclusive('\n').enumerate() {
            source.push_at(places.get(index * step).cloned().flatten(), line);
        }
        self.ended(source, text)
    }

    /// A source made of `text`, which keeps the end that it was given unless this is a block.
    pub fn ended(&self, source: Source, text: &str) -> Source {
        if self.form == Form::Block { source } else { source.ending_as(text) }
    }

    /// Whether anything is said of what must become of it.
    pub fn expects(&self) -> bool {
        self.words.expects()
            || self.expected.output.is_some()
            || self.expected.stderr.is_some()
            || !self.expected.absent.is_empty()
            || !self.expected.annotations.is_empty()
            || self.expected.is_exhaustive
    }

    /// Whether it must be rejected, or end with a status that stops what comes after it.
    pub fn is_negative(&self) -> bool {
        let words = &self.words;
        words.fail
            || !words.codes.is_empty()
            || words.exit.is_some_and(|it| it != 0)
            || self.expected.annotations.iter().any(ExpectedDiagnostic::is_error)
    }

    /// Takes the further files of an item, with their annotations. Files of one name are joined.
    pub fn take_files(&mut self, mut other: Self) {
        for file in other.folder.files {
            match self.folder.files.iter_mut().find(|own| own.clashes_with(&file.name)) {
                // Each item of a case may have the same file from a rule.
                Some(own) if *own == file => {}
                Some(own) if own.name == file.name => own.source.append(&file.source),
                Some(_) => self.flaw = Some(Flaw::FileIsFolder(file.name)),
                None => self.folder.files.push(file),
            }
        }
        self.folder.modules.append(&mut other.folder.modules);
        self.warnings.append(&mut other.warnings);
        self.error_line = self.error_line.or(other.error_line);
        self.position.parts.extend(other.position.parts.into_iter().chain([other.position.line]));
        self.expected.annotations.append(&mut other.expected.annotations);
        other.applied.retain(|name| !self.applied.contains(name));
        self.applied.append(&mut other.applied);
    }

    /// Makes one case of it and a later item.
    pub fn merge(&mut self, mut later: Self) {
        self.source.append(&later.source);
        self.position.end_line = later.position.end_line;
        for word in later.stated.drain(..).filter(|(key, _)| *key != "name") {
            self.note_word(word, later.position.line);
        }
        let name = self.words.name.take();
        self.words.amend(std::mem::take(&mut later.words));
        self.words.name = name.or(self.words.name.take());
        for (own, more) in [
            (&mut self.expected.output, later.expected.output.take()),
            (&mut self.expected.stderr, later.expected.stderr.take()),
        ] {
            match (own.as_mut().filter(|own| !own.text.is_empty()), more) {
                (Some(own), Some(more)) => join(own, more),
                (_, more) => *own = more.or(own.take()),
            }
        }
        if let Some(more) = later
            .invocation
            .stdin
            .take()
            .filter(|more| self.invocation.stdin.as_ref() != Some(more))
        {
            self.invocation.stdin.get_or_insert_default().push_str(&more);
        }
        self.wrapping.of_dialect.amend(std::mem::take(&mut later.wrapping.of_dialect));
        self.folder.filename = later.folder.filename.take().or(self.folder.filename.take());
        self.folder.runs_in = later.folder.runs_in.or(self.folder.runs_in);
        self.wrapping.group = later.wrapping.group.take().or(self.wrapping.group.take());
        self.flaw = self.flaw.take().or(later.flaw.take());
        self.invocation.variables.append(&mut later.invocation.variables);
        self.folder.neighbours.append(&mut later.folder.neighbours);
        self.wrapping.preludes.append(&mut later.wrapping.preludes);
        self.invocation.raw_stdin =
            later.invocation.raw_stdin.take().or(self.invocation.raw_stdin.take());
        if later.invocation.streams == Streams::Merged {
            self.invocation.streams = Streams::Merged;
        }
        later.expected.absent.retain(|more| {
            let is_same = |own: &AbsentText| {
                own.stream == more.stream && own.unwanted.text == more.unwanted.text
            };
            !self.expected.absent.iter().any(is_same)
        });
        self.expected.absent.append(&mut later.expected.absent);
        self.expected.prompts.append(&mut later.expected.prompts);
        self.expected.is_exhaustive |= later.expected.is_exhaustive;
        self.expected.takes_any_exit |= later.expected.takes_any_exit;
        self.has_text |= later.has_text;
        self.take_files(later);
    }
}

/// Joins the expected texts of two merged items. Texts from their lines add up, but a text that a
/// rule gives to both counts once.
fn join(own: &mut ExpectedText, more: ExpectedText) {
    match (&mut own.home, more.home) {
        (TextSource::Lines(spots), TextSource::Lines(more)) => spots.extend(more),
        (TextSource::Elsewhere | TextSource::File(_), _) if own.text == more.text => return,
        _ if more.text.is_empty() => return,
        (home, _) => *home = TextSource::Elsewhere,
    }
    own.text.push_str(&more.text);
}

/// The error for a `file=` block at `line` with no case after it.
pub fn stranded(file: &SideFile, line: u32) -> Problem {
    Problem::error(format!("no case follows the file `{}`; put it before its case", file.name))
        .at(line)
}
