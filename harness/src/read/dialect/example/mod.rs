//! A block as its document states it, and the ids that such blocks get.

pub mod follower;

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Deserializer};

use crate::model::case::{
    ExpectedDiagnostic, ExpectedText, Home, Matching, Neighbour, Place, SideFile, Source, Streams,
};
use crate::problem::{Level, Problem, nearest};
use crate::read::dialect::Reading;
use crate::read::dialect::example::follower::FollowerKind;
use crate::read::dialect::syntax::words::{Role, Words};
use crate::read::document::{Block, Ending, Placing};
use crate::system::yaml;

/// A case or a `setup` block, before any context is put in front of it.
#[derive(Debug)]
pub struct Example {
    /// Empty for a `setup` block, and until [`assign_ids`] has run.
    pub id: String,
    /// The index of its section in the document.
    pub section: usize,
    pub line: u32,
    pub end_line: u32,
    /// The first line of each further item that it took: comments, files and followers.
    pub parts: Vec<u32>,
    /// Its block stands in a container.
    pub is_nested: bool,
    pub language: String,
    pub words: Words,
    pub source: Source,
    pub annotations: Vec<ExpectedDiagnostic>,
    pub files: Vec<SideFile>,
    /// The names of those files that are code in its language, and expect no error of their own.
    pub modules: Vec<String>,
    pub stdin: Option<String>,
    pub output: Option<ExpectedText>,
    pub stderr: Option<ExpectedText>,
    /// With no `exit=`, the program may end with any status.
    pub takes_any_exit: bool,
    pub variables: BTreeMap<String, String>,
    /// An overlay's text around the whole program.
    pub before: Option<String>,
    pub after: Option<String>,
    /// How text that it is given from now on is compared.
    pub comparison: Comparison,
    /// What the blocks that followed it were.
    pub followers: Vec<FollowerKind>,
    /// No diagnostic may be left over.
    pub is_exhaustive: bool,
    pub filename: Option<String>,
    /// What each glob matches, by names from the document's folder.
    pub neighbours: Vec<Arc<[Neighbour]>>,
    /// The names of the files that go in front of it.
    pub preludes: Vec<String>,
    pub variant: Option<String>,
    pub streams: Streams,
    /// The bytes of its source and of its input, where those are not UTF-8.
    pub raw_source: Option<Arc<[u8]>>,
    pub raw_stdin: Option<Arc<[u8]>>,
    pub form: Form,
    /// The key of the group that it continues.
    pub group: Option<String>,
    pub prompts: Vec<String>,
    /// The rules, lines and overlay entries that applied to it.
    pub applied: Vec<Arc<str>>,
    /// False while it consists only of items that rules leave out.
    pub has_text: bool,
    /// Why it cannot be run as it is written.
    pub flaw: Option<String>,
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

/// A value of `matching`.
#[derive(Clone, Debug, Default)]
pub struct Comparison(Option<String>);

impl Comparison {
    /// Text that is compared in this way, and that stands in the fence at `line`.
    pub fn of(&self, text: String, line: u32) -> ExpectedText {
        let mut expected = ExpectedText::fenced(text, Matching::Exact, line);
        self.apply_to(&mut expected);
        expected
    }

    /// A word that names no built-in comparison names a comparator.
    pub fn apply_to(&self, expected: &mut ExpectedText) {
        let matching = self.0.as_deref().map_or(Some(Matching::Exact), Matching::from_word);
        expected.matching = matching.unwrap_or(Matching::Command);
        expected.comparator = self.0.clone().filter(|_| matching.is_none());
    }
}

impl<'de> Deserialize<'de> for Comparison {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        yaml::converted(deserializer, |word| {
            match nearest(word, Matching::named().map(Matching::word), 1)
                .filter(|name| *name != word)
            {
                Some(name) => {
                    Err(format!("there is no comparison `{word}`; did you mean `{name}`?"))
                }
                None => Ok(Self(Some(word.to_owned()))),
            }
        })
    }
}

impl Example {
    /// The block's whole text, with nothing expected of it yet.
    pub fn new(block: &Block, section: usize, language: &str, words: Words) -> Self {
        let is_nested = block.placing != Placing::Plain;
        Self {
            section,
            is_nested,
            words,
            ..Self::of(block.source(), block.line..=block.end_line, language)
        }
    }

    /// A source that stands on `lines`, before any heading.
    pub fn of(source: Source, lines: RangeInclusive<u32>, language: &str) -> Self {
        Self {
            id: String::new(),
            section: 0,
            line: *lines.start(),
            end_line: *lines.end(),
            parts: Vec::new(),
            is_nested: false,
            language: language.to_owned(),
            words: Words::default(),
            source,
            annotations: Vec::new(),
            files: Vec::new(),
            modules: Vec::new(),
            stdin: None,
            output: None,
            stderr: None,
            takes_any_exit: false,
            variables: BTreeMap::new(),
            before: None,
            after: None,
            comparison: Comparison::default(),
            followers: Vec::new(),
            is_exhaustive: false,
            filename: None,
            neighbours: Vec::new(),
            preludes: Vec::new(),
            variant: None,
            streams: Streams::Apart,
            raw_source: None,
            raw_stdin: None,
            form: Form::Block,
            group: None,
            prompts: Vec::new(),
            applied: Vec::new(),
            has_text: true,
            flaw: None,
        }
    }

    /// Text in place of its source. It keeps the places of the lines if it has as many, and
    /// otherwise stands where the source begins.
    pub fn placed(&self, text: &str) -> Source {
        if let Form::Record(quotes) = &self.form {
            let own = RecordText { text: text.into(), line: self.line, is_literal: false };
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
            || self.output.is_some()
            || self.stderr.is_some()
            || !self.annotations.is_empty()
            || self.is_exhaustive
    }

    /// Whether it must be rejected, or end with a status that stops what comes after it.
    pub fn is_negative(&self) -> bool {
        let words = &self.words;
        words.fail
            || !words.codes.is_empty()
            || words.exit.is_some_and(|it| it != 0)
            || self.annotations.iter().any(ExpectedDiagnostic::is_error)
    }

    /// Takes the further files of an item, with their annotations. Files of one name are joined.
    pub fn take_files(&mut self, mut other: Self) {
        for file in other.files {
            match self.files.iter_mut().find(|own| own.clashes_with(&file.name)) {
                // Each item of a case may have the same file from a rule.
                Some(own) if *own == file => {}
                Some(own) if own.name == file.name => own.source.append(&file.source),
                Some(_) => self.flaw = Some(format!("the file `{}` is also a folder", file.name)),
                None => self.files.push(file),
            }
        }
        self.parts.extend(other.parts.into_iter().chain([other.line]));
        self.annotations.append(&mut other.annotations);
        other.applied.retain(|name| !self.applied.contains(name));
        self.applied.append(&mut other.applied);
    }

    /// Makes one case of it and a later item.
    pub fn merge(&mut self, mut later: Self) {
        self.source.append(&later.source);
        self.end_line = later.end_line;
        let name = self.words.name.take();
        self.words.amend(std::mem::take(&mut later.words));
        self.words.name = name.or(self.words.name.take());
        for (own, more) in
            [(&mut self.output, later.output.take()), (&mut self.stderr, later.stderr.take())]
        {
            match (own.as_mut().filter(|own| !own.text.is_empty()), more) {
                (Some(own), Some(more)) => join(own, more),
                (_, more) => *own = more.or(own.take()),
            }
        }
        if let Some(more) = later.stdin.take().filter(|more| self.stdin.as_ref() != Some(more)) {
            self.stdin.get_or_insert_default().push_str(&more);
        }
        self.before = later.before.take().or(self.before.take());
        self.after = later.after.take().or(self.after.take());
        self.filename = later.filename.take().or(self.filename.take());
        self.group = later.group.take().or(self.group.take());
        self.flaw = self.flaw.take().or(later.flaw.take());
        self.variables.append(&mut later.variables);
        self.neighbours.append(&mut later.neighbours);
        self.preludes.append(&mut later.preludes);
        self.raw_stdin = later.raw_stdin.take().or(self.raw_stdin.take());
        if later.streams == Streams::Merged {
            self.streams = Streams::Merged;
        }
        self.prompts.append(&mut later.prompts);
        self.is_exhaustive |= later.is_exhaustive;
        self.takes_any_exit |= later.takes_any_exit;
        self.has_text |= later.has_text;
        self.take_files(later);
    }
}

/// What a rule says of each item of a case is said once; what their lines say adds up.
fn join(own: &mut ExpectedText, more: ExpectedText) {
    match (&mut own.home, more.home) {
        (Home::Lines(spots), Home::Lines(more)) => spots.extend(more),
        (Home::Elsewhere | Home::File(_), _) if own.text == more.text => return,
        _ if more.text.is_empty() => return,
        (home, _) => *home = Home::Elsewhere,
    }
    own.text.push_str(&more.text);
}

/// Adds `-1`, `-2` to the names that a section has more than once.
pub fn number_repeated_names(examples: &mut [Example]) {
    for section in examples.chunk_by_mut(|a, b| a.section == b.section) {
        let mut taken: HashMap<String, u32> = HashMap::new();
        for name in section.iter_mut().filter_map(|example| example.words.name.as_mut()) {
            let stem = name.clone();
            while taken.contains_key(name) {
                let number = taken.entry(stem.clone()).or_default();
                *number += 1;
                *name = format!("{stem}-{number}");
            }
            taken.insert(name.clone(), 0);
        }
    }
}

/// Names each case by its document, its section, and its `name=` or its ordinal in the section.
///
/// Blocks in containers are counted after the others, whose ids are then the same to a reader that
/// does not see into containers.
pub fn assign_ids(reading: Reading<'_>, examples: &mut [Example]) {
    for section in examples.chunk_by_mut(|a, b| a.section == b.section) {
        let mut cases: Vec<&mut Example> =
            section.iter_mut().filter(|example| example.words.role == Role::Case).collect();
        cases.sort_by_key(|example| example.is_nested);
        for (example, ordinal) in cases.into_iter().zip(1_u32..) {
            let name = example.words.name.clone().unwrap_or_else(|| ordinal.to_string());
            example.id = id_of(reading, example.section, &name);
        }
    }
}

pub fn id_of(reading: Reading<'_>, section: usize, name: &str) -> String {
    format!("{}::{}::{name}", reading.document_id, reading.document.sections[section].heading.slug)
}

/// The error for a `file=` block at `line` with no case after it.
pub fn stranded(file: &SideFile, line: u32) -> Problem {
    Problem::error(format!("no case follows the file `{}`; put it before its case", file.name))
        .at(line)
}

pub fn refuse_repeated_ids(examples: &[Example], problems: &mut Vec<Problem>) {
    let mut lines_by_id: HashMap<&str, u32> = HashMap::new();
    for example in examples.iter().filter(|example| example.words.role == Role::Case) {
        if let Some(first) = lines_by_id.insert(&example.id, example.line) {
            let id = &example.id;
            let message = format!(
                "the case at line {first} has the id `{id}` too; give one of them another `name=`"
            );
            problems.push(Problem::error(message).at(example.line));
        }
    }
}

/// Reports the fences that lose a case or an expectation by not being closed. `matters` says
/// whether the dialect reads blocks with a given tag.
pub fn check_fences(
    reading: Reading<'_>,
    matters: impl Fn(&str) -> bool,
    problems: &mut Vec<Problem>,
) {
    for block in reading.document.blocks() {
        let message = match &block.ending {
            Ending::Swallowing { tag, line } if matters(tag) || matters(&block.info.tag) => {
                format!(
                    "this fence is not closed before the next one opens at line {line}; \
                     close it, or make it longer if that line is part of its text"
                )
            }
            Ending::Unclosed => {
                "this fence is never closed; end the block with a matching fence".to_owned()
            }
            _ => continue,
        };
        problems.push(
            match (matters(&block.info.tag), reading.malformed) {
                (true, _) => Problem::error(message),
                (false, Level::Warning) => Problem::warning(message),
                (false, _) => {
                    Problem::error(format!("{message}, or say `malformed: warning` in its suite"))
                }
            }
            .at(block.line),
        );
    }
}
