//! Turns a document's blocks into cases. Knows nothing of who runs them.
//!
//! A dialect reads blocks as [`Example`]s, which say only what the document says. Assembly then
//! puts context in front of them and settles each expectation.

mod annotation;
mod assemble;
mod example;
mod native;
mod words;

use conform_protocol::Phase;

use crate::case::Case;
use crate::document::{Block, Document};
use crate::problem::Problem;

/// What a dialect is told about the document it reads.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub document: &'a Document,
    /// The first part of each case id.
    pub document_id: &'a str,
    /// The tags whose blocks are cases.
    pub languages: &'a [String],
    /// The phase of blocks that state none.
    pub default_phase: Phase,
}

/// The cases of a document. What is wrong with it goes to `problems`.
pub fn cases(reading: Reading<'_>, problems: &mut Vec<Problem>) -> Vec<Case> {
    let examples = native::examples(reading, problems);
    assemble::cases(reading, examples, problems)
}

/// The language that a block is written in, if it holds code.
pub fn language_of(block: &Block) -> Option<&str> {
    let tag = block.info.tag.as_str();
    (!native::is_plain(tag) && native::Follower::from_tag(tag).is_none()).then_some(tag)
}
