//! The fields that a Markdown block has for rules and lines.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use minijinja::value::Serde;

use super::outline::{BLOCKS, NUMBER, Outline};
use crate::read::dialect::lint::Vocabulary;
use crate::read::dialect::syntax::words;
use crate::read::dialect::template::{Fields, Value};
use crate::read::dialect::{Description, Reading};
use crate::read::document::{Block, Cell, Item, Row, Section};

pub const NAMES: [&str; 19] = [
    "tag", "info", "words", "attrs", "text", "line", "ordinal", "indented", "label", "comment",
    "heading", "headings", "nearby", "path", "stem", "front", "anchor", NUMBER, BLOCKS,
];

/// The further fields under `tables: true`. They are empty for a block.
pub const OF_ROWS: [&str; 3] = ["cells", "header", "row"];

/// Gives the blocks of one document their fields, of which it works out only those that are read.
pub struct BlockFields<'a> {
    wanted: &'a HashSet<String>,
    vocabulary: &'a Vocabulary,
    outline: Option<Arc<Outline>>,
    /// The sections around the current one, and that one.
    open: Vec<&'a Section>,
    shared: Fields,
}

/// A block where it stands.
pub struct PlacedBlock<'a> {
    pub block: &'a Block,
    pub is_indented: bool,
    pub comment: &'a str,
    pub ordinal: usize,
    /// The header and the row, if the block stands for a row of a table.
    pub row: Option<(&'a Row, &'a Row)>,
}

impl<'a> BlockFields<'a> {
    pub fn new(
        reading: Reading<'a>,
        description: &'a Description,
        outline: Option<Arc<Outline>>,
    ) -> Self {
        let Description { mentioned: wanted, vocabulary, .. } = description;
        let mut shared = Fields::new();
        let stem = Path::new(reading.path).file_stem().unwrap_or_default().to_string_lossy();
        add(&mut shared, wanted, "path", || reading.path.into());
        add(&mut shared, wanted, "stem", || stem.into());
        add(&mut shared, wanted, "front", || Serde(&reading.document.front_matter.values).into());
        Self { wanted, vocabulary, outline, open: Vec::new(), shared }
    }

    pub fn enter(&mut self, section: &'a Section) {
        self.open.retain(|outer| outer.heading.level < section.heading.level);
        self.open.push(section);
        let Self { wanted, vocabulary, open, shared, .. } = self;
        if vocabulary.reads_field("anchor") {
            shared.insert("anchor".to_owned(), section.heading.slug.as_str().into());
        }
        add(shared, wanted, "heading", || section.heading.title.as_str().into());
        add(shared, wanted, "headings", || {
            open.iter().skip(1).map(|it| it.heading.title.as_str()).collect()
        });
        add(shared, wanted, "nearby", || {
            let blocks = open.iter().flat_map(|section| &section.items).filter_map(Item::as_block);
            let fields = |it: &Block| {
                Value::from_pairs(
                    [("tag", &it.info.tag), ("info", &it.info.written), ("label", &it.label)]
                        .map(|(name, value)| (name, value.as_str())),
                )
            };
            blocks.map(fields).collect()
        });
    }

    pub fn fields(
        &self,
        PlacedBlock { block, is_indented, comment, ordinal, row }: &PlacedBlock<'_>,
    ) -> Fields {
        let mut fields = self.shared.clone();
        if let Some(outline) = &self.outline {
            // An item with no fence of its own starts on the line below that of its block.
            let below = Some(block.line + 1).filter(|it| row.is_none() && outline.number(*it) > 0);
            let line = below.unwrap_or(block.line);
            let values = [(NUMBER, outline.number(line).into()), (BLOCKS, outline.blocks(line))];
            let values = values.into_iter().filter(|(name, _)| self.vocabulary.reads_field(name));
            fields.extend(values.map(|(name, value)| (name.to_owned(), value)));
        }
        let mut add = |name, value: &dyn Fn() -> Value| add(&mut fields, self.wanted, name, value);
        let said = || words::split(&block.info.words).unwrap_or_default().into_iter();
        add("tag", &|| block.info.tag.as_str().into());
        add("info", &|| block.info.written.as_str().into());
        add("words", &|| said().filter(|it| it.value.is_none()).map(|it| it.key).collect());
        add("attrs", &|| {
            let pairs = said().filter_map(|it| Some((it.key.to_owned(), it.value?)));
            pairs.collect::<BTreeMap<_, _>>().into()
        });
        add("text", &|| block.text.as_str().into());
        add("line", &|| (block.line + u32::from(row.is_none())).into());
        add("ordinal", &|| (*ordinal).into());
        add("indented", &|| (*is_indented).into());
        add("label", &|| block.label.as_str().into());
        add("comment", &|| (*comment).into());
        let (header, cells) =
            row.map_or((&[][..], &[][..]), |it| (&it.0.cells[..], &it.1.cells[..]));
        let texts = |cells: &[Cell]| cells.iter().map(|it| it.text.as_str()).collect::<Value>();
        add("cells", &|| texts(cells));
        add("header", &|| texts(header));
        add("row", &|| {
            let pairs = header.iter().zip(cells).map(|it| (it.0.text.clone(), it.1.text.clone()));
            pairs.collect::<BTreeMap<_, _>>().into()
        });
        fields
    }
}

fn add(fields: &mut Fields, wanted: &HashSet<String>, name: &str, value: impl FnOnce() -> Value) {
    if wanted.contains(name) {
        fields.insert(name.to_owned(), value());
    }
}
