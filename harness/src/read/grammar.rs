//! Tells which blocks hold the productions of a grammar.

use std::ops::Range;

use conform_grammar::{Notation, begins_with_production};

use super::dialect::{has_case_words, is_plain_tag};
use super::document::{Block, Document};

/// The fence tags that say that a block is a grammar.
pub const TAGS: [&str; 4] = ["ebnf", "bnf", ABNF, "grammar"];
/// The one of them that names a notation exactly.
pub const ABNF: &str = "abnf";

/// Whether a block has one of these tags. A case word, such as `ignore` or `file=`, says that the
/// block is something else than a part of the grammar.
pub fn is_tagged(block: &Block, tags: &[impl AsRef<str>]) -> bool {
    tags.iter().any(|tag| tag.as_ref() == block.info.tag) && !has_case_words(&block.info.words)
}

/// Whether a block has no language, and begins with a production.
pub fn is_untagged(block: &Block, notation: &Notation) -> bool {
    is_plain(block) && begins_with_production(&block.text, notation)
}

/// Whether nothing but its text says what a block is.
pub fn is_plain(block: &Block) -> bool {
    is_plain_tag(&block.info.tag) && !has_case_words(&block.info.words)
}

/// The lines of the section with this slug, and of its subsections.
pub fn section_lines(document: &Document, slug: &str) -> Option<Range<u32>> {
    let mut headings = document.sections.iter().map(|section| &section.heading);
    let own = headings.find(|heading| heading.slug.eq_ignore_ascii_case(slug))?;
    let next = headings.find(|heading| heading.level <= own.level);
    Some(own.line..next.map_or(u32::MAX, |heading| heading.line))
}
