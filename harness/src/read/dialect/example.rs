//! A block as its document states it, and the ids that such blocks get.

use std::collections::{BTreeMap, HashMap};

use super::Reading;
use super::words::{Role, Words};
use crate::model::case::{ExpectedDiagnostic, ExpectedText, SideFile, Source};
use crate::problem::Problem;
use crate::read::document::{Block, Ending, Placing};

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
}

impl Example {
    /// The block's whole text, with nothing expected of it yet.
    pub fn new(block: &Block, section: usize, language: &str, words: Words) -> Self {
        Self {
            id: String::new(),
            section,
            line: block.line,
            end_line: block.end_line,
            parts: Vec::new(),
            is_nested: block.placing != Placing::Plain,
            language: language.to_owned(),
            words,
            source: block.source(),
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
        problems.push(Problem::error(message).at(block.line));
    }
}
