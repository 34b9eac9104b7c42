//! The fields of a block that depend on the whole document: `number` and `blocks`.
//!
//! A case's number can depend on later blocks, and a case can import a later block. So a document is
//! first read in outline, by rules that only say what each item is and what it is called. That is done
//! only for a dialect that reads one of these fields.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use minijinja::value::{Enumerator, Object};
use minijinja::{Error, ErrorKind, State};

use crate::model::case::{SideFile, Source};
use crate::read::dialect::engine::error::ItemError;
use crate::read::dialect::engine::rule::Rule;
use crate::read::dialect::example::{Example, Flaw, ids};
use crate::read::dialect::syntax::{annotation, words};
use crate::read::dialect::template::{DataError, Fields, Value};
use crate::read::dialect::{Description, Dialect, Reading};
use crate::read::document::Block;

pub const NUMBER: &str = "number";
pub const BLOCKS: &str = "blocks";

/// The attributes of a fence that give its block a name.
const NAMING_KEYS: [&str; 4] = ["name", "title", "file", "filename"];

/// In the name of a file, the name of every other block.
const ANY_NAME: char = '*';

/// The cases and the named blocks of one document.
#[derive(Debug, Default)]
pub struct Outline {
    /// For the first line of each item that goes into a case, that case.
    owners: HashMap<u32, Owner>,
    /// The blocks that have each name.
    named: BTreeMap<String, Vec<NamedBlock>>,
}

/// A case, by its line and by its number in its section.
#[derive(Clone, Copy, Debug)]
struct Owner {
    line: u32,
    number: u32,
}

#[derive(Clone, Debug)]
struct NamedBlock {
    line: u32,
    source: Source,
    /// It is in a language of the cases.
    is_code: bool,
    usage: BlockUse,
}

/// What a named block is in its own right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum BlockUse {
    /// A case, a `setup` block, or another block that claims something.
    Claim,
    /// A `file=` block.
    FurtherFile,
    /// It claims nothing, so all of it is read once a case imports it.
    Text,
}

/// The field `blocks` of one item: the texts of the document's blocks, by name.
#[derive(Debug)]
pub struct NamedBlocks {
    outline: Arc<Outline>,
    /// The line of the item, or of the case that it goes into.
    own_line: u32,
}

impl Outline {
    /// `read` gives the examples of the document in a dialect, and says nothing of what is wrong.
    pub fn of(
        description: &Description,
        reading: Reading<'_>,
        read: impl Fn(&Dialect, Arc<Self>) -> Vec<Example>,
    ) -> Option<Arc<Self>> {
        let wanted = [NUMBER, BLOCKS].map(|it| description.vocabulary.reads_field(it));
        if !wanted.contains(&true) {
            return None;
        }
        let mut sketch = description.clone();
        sketch.rules.0 = description.rules.0.iter().map(Rule::for_outline).collect();
        let sketch = Dialect::Described(Arc::new(sketch));
        let mut outline = Arc::new(Self::default());
        // Where both are read there is a second round, since a name may be made of a number.
        for _ in wanted.into_iter().filter(|it| *it) {
            let mut examples = read(&sketch, outline);
            let owners = owners(&mut examples);
            let named = if wanted[1] { named(reading, &examples) } else { BTreeMap::new() };
            outline = Arc::new(Self { owners, named });
        }
        Some(outline)
    }

    /// The number in the id of the case that the item at `line` goes into, or 0 if there is none.
    pub fn number(&self, line: u32) -> u32 {
        self.owners.get(&line).map_or(0, |it| it.number)
    }

    pub fn blocks(self: &Arc<Self>, line: u32) -> Value {
        Value::from_object(NamedBlocks {
            outline: Arc::clone(self),
            own_line: self.owner_line(line),
        })
    }

    fn owner_line(&self, line: u32) -> u32 {
        self.owners.get(&line).map_or(line, |it| it.line)
    }
}

fn owners(examples: &mut [Example]) -> HashMap<u32, Owner> {
    let mut owners = HashMap::new();
    for (example, number) in ids::numbered_cases(examples) {
        let owner = Owner { line: example.position.line, number };
        for part in &example.position.parts {
            owners.entry(*part).or_insert(owner);
        }
        owners.insert(owner.line, owner);
    }
    owners
}

fn named(reading: Reading<'_>, examples: &[Example]) -> BTreeMap<String, Vec<NamedBlock>> {
    let mut named: BTreeMap<String, Vec<NamedBlock>> = BTreeMap::new();
    let mut add = |name: String, block: &NamedBlock| {
        let namesakes = named.entry(name).or_default();
        if namesakes.iter().all(|it| it.line != block.line) && namesakes.len() < 2 {
            namesakes.push(block.clone());
        }
    };
    let by_line: HashMap<u32, &Example> =
        examples.iter().map(|it| (it.position.line, it)).collect();
    for block in reading.document.blocks() {
        let said = words::split(&block.info.words).unwrap_or_default().into_iter();
        for name in said.filter(|it| NAMING_KEYS.contains(&it.key)).filter_map(|it| it.value) {
            let is_file = matches!(words::lenient(&block.info.words).role, words::Role::File(_));
            match by_line.get(&block.line).filter(|_| !is_file) {
                Some(example) => add(name, &NamedBlock::of_example(example)),
                None => add(name, &NamedBlock::of_block(block, is_file, reading)),
            }
        }
    }
    for example in examples {
        if let Some(name) = example.repeated_name.as_ref().or(example.words.name.as_ref()) {
            add(name.clone(), &NamedBlock::of_example(example));
        }
    }
    named
}

impl NamedBlock {
    /// Its text is its source, and so lacks the lines that state its expectations.
    fn of_example(example: &Example) -> Self {
        let (line, source) = (example.position.line, example.source.clone());
        Self { line, source, is_code: true, usage: BlockUse::Claim }
    }

    fn of_block(block: &Block, is_file: bool, reading: Reading<'_>) -> Self {
        let usage = if is_file {
            BlockUse::FurtherFile
        } else if words::claims_something(&block.info.words) || annotation::is_in(&block.text) {
            BlockUse::Claim
        } else {
            BlockUse::Text
        };
        let is_code = reading.languages.contains(&block.info.tag);
        Self { line: block.line, source: block.source(), is_code, usage }
    }
}

impl NamedBlocks {
    pub fn among(fields: &Fields) -> Option<&Self> {
        fields.get(BLOCKS)?.downcast_object_ref()
    }

    /// Gives the example the file of this name, from the block that is called so, with or without the
    /// extension. A name with `*`, such as `*.py`, gives a file for each other block.
    pub fn import(&self, name: &str, example: &mut Example) -> Result<(), ItemError> {
        let mut blocks = match name.split_once(ANY_NAME) {
            Some((prefix, suffix)) => self.all_files(prefix, suffix)?,
            None => [(words::file_name(name)?, self.for_file(name)?)].into(),
        };
        // The case has its own further files already.
        blocks.retain(|_, it| !(it.usage == BlockUse::FurtherFile && self.is_own(it)));
        let mut folders =
            blocks.keys().flat_map(|it| it.match_indices('/').map(|(end, _)| &it[..end]));
        if let Some(name) = folders.find(|it| blocks.contains_key(*it)) {
            example.flaw = Some(Flaw::FileIsFolder(name.to_owned()));
        }
        example.folder.files.retain(|earlier| !blocks.keys().any(|it| earlier.clashes_with(it)));
        for (name, block) in blocks {
            let is_free = !self.outline.owners.contains_key(&block.line);
            if block.usage == BlockUse::Text && is_free {
                example.position.parts.push(block.line);
            }
            // A module is tried alone before a negative case may pass.
            if block.is_code && !self.is_own(block) {
                example.folder.modules.push(name.clone());
            }
            example.folder.files.push(SideFile { name, source: block.source.clone() });
        }
        Ok(())
    }

    fn for_file(&self, file: &str) -> Result<&NamedBlock, ItemError> {
        let stem = file.rsplit_once('.').map_or(file, |it| it.0);
        let name = if self.outline.named.contains_key(file) { file } else { stem };
        self.find(name)?.ok_or_else(|| ItemError::NoSuchBlock(file.to_owned()))
    }

    /// The other blocks, by the names of their files.
    fn all_files(
        &self,
        prefix: &str,
        suffix: &str,
    ) -> Result<BTreeMap<String, &NamedBlock>, DataError> {
        let mut blocks = BTreeMap::new();
        for name in self.other_names() {
            let suffix = if name.ends_with(suffix) { "" } else { suffix };
            // A title such as `Example: sums` names no file, so nothing can import it.
            let Ok(file) = words::file_name(&format!("{prefix}{name}{suffix}")) else { continue };
            let Some(block) = self.find(name)? else { continue };
            if let Some(other) =
                blocks.insert(file.clone(), block).filter(|it| it.line != block.line)
            {
                return Err(DataError::TwoBlocks { name: file, lines: [other.line, block.line] });
            }
        }
        Ok(blocks)
    }

    fn find(&self, name: &str) -> Result<Option<&NamedBlock>, DataError> {
        match self.outline.named.get(name).map(Vec::as_slice) {
            Some([first, second, ..]) => Err(DataError::TwoBlocks {
                name: name.to_owned(),
                lines: [first.line, second.line],
            }),
            found => Ok(found.and_then(<[_]>::first)),
        }
    }

    fn is_own(&self, block: &NamedBlock) -> bool {
        self.outline.owner_line(block.line) == self.own_line
    }

    fn other_names(&self) -> impl Iterator<Item = &str> {
        let others = self.outline.named.iter().filter(|it| !it.1.iter().all(|it| self.is_own(it)));
        others.map(|(name, _)| name.as_str())
    }
}

impl Object for NamedBlocks {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        match self.find(key.as_str()?) {
            Ok(block) => Some(block?.source.text().into()),
            // The library raises such a value as an error once it is used.
            Err(error) => Some(Error::from(error).into()),
        }
    }

    /// The library's methods for mappings would hand on the error for a doubled name as if it were a text.
    fn call_method(
        self: &Arc<Self>,
        _: &mut State<'_, '_>,
        method: &str,
        arguments: &[Value],
    ) -> Result<Value, Error> {
        let names: Vec<&str> = match method {
            "get" => arguments.iter().take(1).filter_map(Value::as_str).collect(),
            "items" | "values" => self.other_names().collect(),
            _ => Vec::new(),
        };
        names.into_iter().try_for_each(|name| self.find(name).map(drop))?;
        Err(ErrorKind::UnknownMethod.into())
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Values(self.other_names().map(Value::from).collect())
    }
}
