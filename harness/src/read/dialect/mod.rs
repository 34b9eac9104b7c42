//! Turns a document's blocks into cases. Knows nothing of who runs them.
//!
//! A dialect reads blocks as examples, which say only what the document says. Overlays amend them.
//! Assembly then puts context in front of them and settles each expectation.

mod annotation;
mod assemble;
mod described;
mod description;
mod example;
mod leftovers;
mod native;
mod overlay;
mod rustdoc;
mod signs;
mod words;

use std::sync::Arc;

use conform_protocol::Phase;

pub use description::Description;
pub use leftovers::{Uptake, sweep};
pub use overlay::Overlay;
pub use signs::{Sign, in_case as sign_in_case};

use crate::model::case::{Case, Source};
use crate::problem::Problem;
use crate::read::document::{Block, Document, Item};
use crate::read::neighbours::Neighbours;
use crate::system::yaml;

/// A way of writing cases in Markdown.
#[derive(Clone, Debug, Default)]
pub enum Dialect {
    #[default]
    Native,
    Rustdoc,
    Described(Arc<Description>),
}

/// What a dialect is told about the document it reads.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub document: &'a Document,
    /// The first part of each case id.
    pub document_id: &'a str,
    /// The tags whose blocks are cases. Every dialect but the native one gets exactly one.
    pub languages: &'a [String],
    /// The phase of blocks that state none.
    pub default_phase: Phase,
    /// The document's path, as it is shown.
    pub path: &'a str,
    pub neighbours: &'a Neighbours,
}

/// The cases of a document.
#[derive(Default)]
pub struct Harvest {
    pub cases: Vec<Case>,
    /// For each case, the first line of each item that went into it and into no case before it.
    pub parts: Vec<Vec<u32>>,
}

/// The tags of the blocks that say what must become of them, once for each such block.
pub fn claiming_tags(document: &Document) -> Vec<&str> {
    let mut tags = Vec::new();
    for section in &document.sections {
        let (mut is_introduced, mut unclaimed) = (false, None);
        for item in &section.items {
            let block = match item {
                Item::Block(block) => block,
                Item::Comment { text, .. } if native::comment_words(text).is_some() => {
                    is_introduced = true;
                    continue;
                }
                _ => continue,
            };
            let is_annotated = || {
                let source = Source::at(1, &block.text);
                annotation::read(&source, &mut Vec::new()).is_ok_and(|it| !it.is_empty())
            };
            if native::Follower::from_tag(&block.info.tag).is_some() {
                tags.extend(unclaimed.take());
            } else if let Some(tag) = Dialect::Native.language_of(block) {
                let claims =
                    is_introduced || words::claims_something(&block.info.words) || is_annotated();
                unclaimed = (!claims).then_some(tag);
                tags.extend(claims.then_some(tag));
            }
            is_introduced = false;
        }
    }
    tags
}

impl Dialect {
    pub const BUILT_IN: [&str; 4] = ["native", "commonmark", "rustdoc", "maxon"];

    pub fn built_in(name: &str) -> Option<Self> {
        let described = |text: &str| yaml::parse(text).ok().map(Arc::new).map(Self::Described);
        match name {
            "native" => Some(Self::Native),
            "rustdoc" => Some(Self::Rustdoc),
            "commonmark" => described(include_str!("commonmark.yaml")),
            "maxon" => described(include_str!("maxon.yaml")),
            _ => None,
        }
    }

    /// The language of its cases, unless it serves any.
    pub fn language(&self) -> Option<&str> {
        match self {
            Self::Native => None,
            Self::Rustdoc => Some(rustdoc::LANGUAGE),
            Self::Described(description) => description.language(),
        }
    }

    /// The language that a block is written in, if it holds code.
    pub fn language_of<'a>(&'a self, block: &'a Block) -> Option<&'a str> {
        let tag = block.info.tag.as_str();
        match self {
            Self::Native => (!native::is_plain(tag)
                && !words::is_flag(tag)
                && native::Follower::from_tag(tag).is_none())
            .then_some(tag),
            Self::Rustdoc => self.language().filter(|_| rustdoc::is_rust(&block.info)),
            Self::Described(description) => self.language().filter(|_| description.has_tag(tag)),
        }
    }

    /// The phase of blocks that state none, where nothing else sets it.
    pub fn default_phase(&self) -> Phase {
        match self {
            Self::Native => Phase::Parse,
            Self::Rustdoc => Phase::Eval,
            Self::Described(description) => description.phase.unwrap_or(Phase::Parse),
        }
    }

    /// The cases of a document. What is wrong with it goes to `problems`.
    pub fn cases(
        &self,
        reading: Reading<'_>,
        overlays: &[&Overlay],
        problems: &mut Vec<Problem>,
    ) -> Harvest {
        let mut examples = match self {
            Self::Native => native::examples(reading, problems),
            Self::Rustdoc => rustdoc::examples(reading, problems),
            Self::Described(description) => described::examples(description, reading, problems),
        };
        example::assign_ids(reading, &mut examples);
        overlay::apply(overlays, reading, &mut examples, problems);
        example::refuse_repeated_ids(&examples, problems);
        let mut harvest = assemble::cases(reading, examples, problems);
        for case in &mut harvest.cases {
            problems.extend(signs::skip_if_unexpanded(case));
        }
        harvest
    }
}
