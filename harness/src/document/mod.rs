//! A Markdown file as front matter, sections and the items in them. Knows nothing of cases.

mod fence;
mod front_matter;
mod markdown;
mod slug;

use serde::{Deserialize, Serialize};

pub use fence::Info;
pub use front_matter::{FrontMatter, Weight};

use crate::problem::Problem;

/// The slug of the section before the first heading.
pub const TOP_SECTION: &str = "_top";

/// A parsed Markdown file. Every line number in it is a line of that file, counted from 1.
#[derive(Debug)]
pub struct Document {
    pub front_matter: FrontMatter,
    /// The Markdown, after as many empty lines as the front matter took, so that lines keep their numbers.
    pub markdown: String,
    /// Never empty: the first is what stands before any heading.
    pub sections: Vec<Section>,
}

/// A heading, and what stands between it and the next heading of any level.
#[derive(Debug)]
pub struct Section {
    pub heading: Heading,
    pub items: Vec<Item>,
    pub rules: Vec<Rule>,
}

/// The heading of a section.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Heading {
    /// The anchor that GitHub gives it, unique in the document.
    pub slug: String,
    pub title: String,
    /// 1 to 6, or 0 for the section before the first heading.
    pub level: u8,
    pub line: u32,
    /// The section's prose says "must", "shall" or "is rejected".
    #[serde(default)]
    pub prescribes: bool,
}

/// A marker that names the rule stated after it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Rule {
    pub id: String,
    pub line: u32,
}

/// One thing in a section.
#[derive(Debug)]
pub enum Item {
    Block(Block),
    /// The trimmed text of an HTML comment that is not a rule marker.
    Comment {
        text: String,
        line: u32,
    },
    /// A paragraph or a table.
    Prose,
    /// What looks like a fence, but is not one to a Markdown parser.
    UnseenFence {
        tag: String,
        line: u32,
        inside: Hiding,
    },
}

/// What makes a fence ordinary text.
#[derive(Clone, Copy, Debug)]
pub enum Hiding {
    Html,
    IndentedCode,
}

/// A fenced code block.
#[derive(Debug)]
pub struct Block {
    pub info: Info,
    /// The code without list or quote prefixes. Its first line is the one after `line`.
    pub text: String,
    /// The line of the opening fence.
    pub line: u32,
    /// The line of the closing fence.
    pub end_line: u32,
    pub ending: Ending,
}

/// How a fenced block ends.
#[derive(Debug, PartialEq, Eq)]
pub enum Ending {
    Closed,
    /// With the file, list item or quote around it.
    Unclosed,
    /// Only after swallowing the opening fence of a later block, the sign of a forgotten fence.
    Swallowing {
        tag: String,
        line: u32,
    },
}

impl Document {
    /// Parses decoded text.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let (front_matter, body_start) = front_matter::split(text)?;
        let sections = markdown::sections(text, body_start);
        let markdown = "\n".repeat(text[..body_start].lines().count()) + &text[body_start..];
        Ok(Self { front_matter, markdown, sections })
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.sections.iter().flat_map(|section| &section.items)
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.items().filter_map(|item| match item {
            Item::Block(block) => Some(block),
            _ => None,
        })
    }

    pub fn into_blocks(self) -> impl Iterator<Item = Block> {
        self.sections.into_iter().flat_map(|section| section.items).filter_map(|item| match item {
            Item::Block(block) => Some(block),
            _ => None,
        })
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.sections.iter().flat_map(|section| &section.rules)
    }
}
