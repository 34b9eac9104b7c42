//! A Markdown file as front matter, sections and the items in them. Knows nothing of cases.

mod containers;
mod fence;
mod front_matter;
mod hidden;
mod markdown;
mod nested;
pub mod sentences;
mod slug;
pub mod sphinx;
mod strays;
mod table;

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

pub use fence::Info;
pub use fence::longest_run;
pub use front_matter::{DRAFT_STATUSES, FrontMatter, Weight};
pub use strays::Stray;
pub use table::{Cell, CellStyle, Row, RowError, Table};

use crate::model::case::Source;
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
    /// The file, if it is not read as Markdown. It then has one empty section.
    pub bytes: Option<Vec<u8>>,
    /// Most documents have no case in a table, so tables are looked for only on demand.
    tables: OnceLock<Vec<Table>>,
    sphinx_directives: OnceLock<Arc<[sphinx::Directive]>>,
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

impl Heading {
    /// That of the section before the first heading.
    pub fn top() -> Self {
        Self {
            slug: TOP_SECTION.to_owned(),
            title: String::new(),
            level: 0,
            line: 1,
            prescribes: false,
        }
    }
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
    Block(Box<Block>),
    /// Indented code. Its `line` and `end_line` are those on which fences would stand.
    Indented(Box<Block>),
    /// The trimmed text of an HTML comment that is not a rule marker.
    Comment {
        text: String,
        line: u32,
        end_line: u32,
    },
    /// Lines that stand between the blocks of a comment that hides those.
    HiddenText {
        text: String,
        line: u32,
        end_line: u32,
    },
    /// Paragraphs and tables.
    Prose {
        line: u32,
    },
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
    Paragraph,
    Comment,
    /// A comment with no end. It is ours if it starts with `conform:`.
    OpenComment {
        is_ours: bool,
    },
}

/// A fenced code block.
#[derive(Clone, Debug)]
pub struct Block {
    pub info: Info,
    /// The code without list or quote prefixes. Its first line is the one after `line`.
    pub text: String,
    /// The line of the opening fence.
    pub line: u32,
    /// The line of the closing fence.
    pub end_line: u32,
    pub ending: Ending,
    pub placing: Placing,
    /// The paragraph just before it, as written; of HTML, its text.
    pub label: String,
    /// Where the lines of `text` come from, once includes have been expanded in it.
    pub expanded: Option<Box<Source>>,
}

impl Block {
    /// What a message calls it.
    pub fn noun(&self) -> String {
        match self.info.tag.as_str() {
            "" => "block".to_owned(),
            tag => format!("`{tag}` fence"),
        }
    }

    /// Its text, each line at its place.
    pub fn source(&self) -> Source {
        self.expanded.as_deref().cloned().unwrap_or_else(|| Source::at(self.line + 1, &self.text))
    }
}

/// Where a block stands, as far as that decides who sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Placing {
    /// Every Markdown parser sees it.
    #[default]
    Plain,
    /// In an admonition, a tab, a directive or an MDX element.
    Nested,
    /// In plain HTML, where only MDX sees it.
    InHtml,
    /// It is no block to Markdown, but a transcript among other text.
    Loose,
    /// It is a MyST directive, and the items within its lines are its contents.
    Directive,
    /// In a `conform:` comment, where no reader sees it.
    Hidden,
    /// It is made of one of Sphinx's directives, or is cut off from a block by one.
    Sphinx,
    /// It is no block to Markdown, but the row of a table.
    Row,
}

impl Item {
    pub fn as_block(&self) -> Option<&Block> {
        match self {
            Self::Block(block) => Some(block),
            _ => None,
        }
    }

    /// Its first line.
    pub fn line(&self) -> u32 {
        match self {
            Self::Block(block) => block.line,
            Self::Indented(block) => block.line + 1,
            Self::Comment { line, .. }
            | Self::HiddenText { line, .. }
            | Self::Prose { line }
            | Self::UnseenFence { line, .. } => *line,
        }
    }

    /// The lines of code or of a comment.
    pub fn span(&self) -> Option<RangeInclusive<u32>> {
        match self {
            Self::Block(block) => Some(block.line..=block.end_line),
            Self::Indented(block) => Some(block.line + 1..=block.end_line - 1),
            Self::Comment { line, end_line, .. } | Self::HiddenText { line, end_line, .. } => {
                Some(*line..=*end_line)
            }
            Self::Prose { .. } | Self::UnseenFence { .. } => None,
        }
    }
}

/// The Markdown with the contents of its containers moved to the margin, each line on its line.
pub fn without_containers(markdown: &str) -> Cow<'_, str> {
    containers::open(markdown).map_or(Cow::Borrowed(markdown), |opened| Cow::Owned(opened.text))
}

/// How a fenced block ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Closed,
    /// With the file, list item or quote around it.
    Unclosed,
    /// With the `-->` of the comment that hides it.
    CutOff,
    /// Only after swallowing the opening fence of a later block, the sign of a forgotten fence.
    Swallowing {
        tag: String,
        line: u32,
    },
}

impl Section {
    /// A section that holds nothing yet.
    fn under(heading: Heading) -> Self {
        Self { heading, items: Vec::new(), rules: Vec::new() }
    }
}

impl Document {
    /// Parses decoded text.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let (front_matter, body_start) = front_matter::split(text)?;
        let markdown = "\n".repeat(text[..body_start].lines().count()) + &text[body_start..];
        let mut sections = nested::sections(&markdown);
        // A plan holds the items of all its documents at once.
        sections.iter_mut().for_each(|section| section.items.shrink_to_fit());
        Ok(Self {
            front_matter,
            sections,
            markdown,
            bytes: None,
            tables: OnceLock::new(),
            sphinx_directives: OnceLock::new(),
        })
    }

    /// A file that is not read as Markdown.
    pub fn of_bytes(bytes: Vec<u8>, front_matter: FrontMatter) -> Self {
        Self {
            front_matter,
            markdown: String::new(),
            sections: vec![Section::under(Heading::top())],
            bytes: Some(bytes),
            tables: OnceLock::new(),
            sphinx_directives: OnceLock::new(),
        }
    }

    /// Makes each directive give way to its contents. `{name}` is also a way to write a tag, so
    /// one that is named after a language is that language's block, whatever it holds.
    pub fn settle_directives(&mut self, languages: &[String]) {
        for section in &mut self.sections {
            let mut code_end = 0;
            section.items.retain_mut(|item| match item {
                _ if item.line() <= code_end => false,
                Item::Block(block) if block.placing == Placing::Directive => {
                    let is_code = languages.contains(&block.info.tag);
                    if is_code {
                        (block.placing, code_end) = (Placing::Plain, block.end_line);
                    }
                    is_code
                }
                _ => true,
            });
        }
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.sections.iter().flat_map(|section| &section.items)
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.items().filter_map(Item::as_block)
    }

    pub fn tables(&self) -> &[Table] {
        self.tables.get_or_init(|| table::tables(&without_containers(&self.markdown)))
    }

    /// The directives of Sphinx's doctest extension, as they stood when this was first asked.
    pub fn sphinx_directives(&self, is_markdown: bool) -> Arc<[sphinx::Directive]> {
        let find = || sphinx::directives(self, is_markdown).into();
        Arc::clone(self.sphinx_directives.get_or_init(find))
    }

    /// The table with which an item starts, if it is prose.
    pub fn table_of(&self, item: &Item) -> Option<&Table> {
        let Item::Prose { line } = item else { return None };
        let tables = self.tables();
        tables.binary_search_by_key(line, |table| table.header.line).ok().map(|at| &tables[at])
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.sections.iter().flat_map(|section| &section.rules)
    }
}
