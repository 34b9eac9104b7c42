//! Reads YAML into a tree in which aliases and merge keys are resolved, and each value has its line.

use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;

use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::{LimitError, NO_LINE, Value};
use crate::limits::{YAML_DEPTH, YAML_EXPANSION};
use crate::problem::Problem;

const MERGE_KEY: &str = "<<";
/// What a value counts for in the size limit, beside its text.
const NODE_COST: usize = 16;

/// A YAML value. One that an alias or a merge key brings in has the line where it is written.
#[derive(Clone, Debug)]
pub struct Node {
    /// For a collection, the line of its first scalar.
    pub line: u32,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub enum Content {
    /// The text is as written, so that `1.10` does not become `1.1`.
    Scalar(String, Scalar),
    List(Vec<Node>),
    Map(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: Node,
    pub value: Node,
}

/// What a scalar means to a reader that takes any type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    Null,
    Bool(bool),
    Unsigned(u64),
    Signed(i64),
    Float(f64),
    Text,
    /// It has a tag, as the unquoted `!drafts` has.
    Tagged,
}

/// The types within a value. The library gives a scalar's text as written only to a reader that
/// asks for text, so a first pass has to find out where the scalars are.
pub enum Shape {
    Scalar(Scalar),
    List(Vec<Shape>),
    /// The shapes of its values.
    Map(Vec<Shape>),
}

impl Shape {
    /// Walks the text within the limits on depth and size, before anything is built from it.
    pub fn of(text: &str) -> Result<Self, serde_yaml::Error> {
        let budget = Cell::new(text.len().saturating_mul(2 * NODE_COST) + YAML_EXPANSION);
        Measure { budget: &budget, depth: 0 }.deserialize(serde_yaml::Deserializer::from_str(text))
    }

    /// The tree of the text that has this shape.
    pub fn fill(&self, text: &str) -> Result<Node, serde_yaml::Error> {
        Fill { shape: self, line: 1 }.deserialize(serde_yaml::Deserializer::from_str(text))
    }
}

impl Node {
    /// Its entries, if it is a mapping.
    pub fn entries(&self) -> &[Entry] {
        match &self.content {
            Content::Map(entries) => entries,
            _ => &[],
        }
    }

    /// Puts it, and all that it holds, at [`NO_LINE`].
    pub fn forget_lines(&mut self) {
        self.line = NO_LINE;
        match &mut self.content {
            Content::Scalar(..) => {}
            Content::List(items) => items.iter_mut().for_each(Self::forget_lines),
            Content::Map(entries) => entries
                .iter_mut()
                .flat_map(|Entry { key, value }| [key, value])
                .for_each(Self::forget_lines),
        }
    }

    /// The text of a scalar. That of a collection is empty.
    pub fn text(&self) -> &str {
        if let Content::Scalar(text, _) = &self.content { text } else { "" }
    }

    /// The entry with this key, if it is a mapping that has one.
    pub fn entry(&self, key: &str) -> Option<&Entry> {
        let Content::Map(entries) = &self.content else { return None };
        entries.iter().find(|entry| entry.key.text() == key)
    }

    /// Applies merge keys (`<<: *base`), which the library leaves to its users. A mapping's own
    /// keys win over merged ones, and an earlier base wins over a later one.
    ///
    /// The library does not tell whether a key had quotes, as the ordinary key `"<<"` has. So that is
    /// looked up in the `lines` of the text.
    pub fn merge(&mut self, lines: &[&str]) -> Result<(), Problem> {
        let entries = match &mut self.content {
            Content::Scalar(..) => return Ok(()),
            Content::List(items) => return items.iter_mut().try_for_each(|it| it.merge(lines)),
            Content::Map(entries) => entries,
        };
        let mut keys = HashSet::new();
        // A map type would keep the last of two equal keys without a word.
        if let Some(Entry { key, .. }) = entries.iter().find(|it| !keys.insert(it.key.text())) {
            let message = format!("the key `{}` stands twice; keep one", key.text());
            return Err(Problem::error(message).at(key.line));
        }
        entries.iter_mut().try_for_each(|entry| entry.value.merge(lines))?;
        let is_quoted = |key: &Node| {
            let line = lines.get((key.line as usize).saturating_sub(1));
            line.is_some_and(|it| it.contains("\"<<\":") || it.contains("'<<':"))
        };
        let Some(index) =
            entries.iter().position(|it| it.key.text() == MERGE_KEY && !is_quoted(&it.key))
        else {
            return Ok(());
        };
        let Entry { key, value } = entries.remove(index);
        let bases = if let Content::List(bases) = value.content { bases } else { vec![value] };
        let mut keys: HashSet<String> = entries.iter().map(|it| it.key.text().into()).collect();
        let mut merged = Vec::new();
        for base in bases {
            let Content::Map(base) = base.content else {
                let message = "`<<` merges a mapping or a list of them; write `<<: *anchor`";
                return Err(Problem::error(message).at(key.line));
            };
            merged.extend(base.into_iter().filter(|it| keys.insert(it.key.text().into())));
        }
        entries.splice(index..index, merged);
        Ok(())
    }
}

impl From<&Node> for Value {
    fn from(node: &Node) -> Self {
        let entry = |it: &Entry| (it.key.text().to_owned(), Self::from(&it.value));
        match &node.content {
            Content::Scalar(_, Scalar::Null) => Self::Text(String::new()),
            Content::Scalar(text, _) => Self::Text(text.clone()),
            Content::List(items) => Self::List(items.iter().map(Self::from).collect()),
            Content::Map(entries) => Self::Map(entries.iter().map(entry).collect()),
        }
    }
}

/// The first pass.
#[derive(Clone, Copy)]
struct Measure<'a> {
    /// How many more bytes the value may have once its aliases are written out.
    budget: &'a Cell<usize>,
    depth: usize,
}

impl Measure<'_> {
    fn spend<E: de::Error>(self, bytes: usize) -> Result<(), E> {
        let left = self.budget.get().checked_sub(bytes + NODE_COST);
        self.budget.set(left.ok_or_else(|| E::custom(LimitError::Aliases))?);
        Ok(())
    }

    fn deeper<E: de::Error>(self) -> Result<Self, E> {
        self.spend(0)?;
        if self.depth == YAML_DEPTH {
            return Err(E::custom(LimitError::Depth));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Measure<'_> {
    type Value = Shape;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Shape, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit_scalars {
    ($($method:ident($type:ty): $scalar:expr),*) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<Shape, E> {
            self.spend(0).map(|()| Shape::Scalar($scalar(value)))
        }
    )*};
}

impl<'de> Visitor<'de> for Measure<'_> {
    type Value = Shape;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a YAML value")
    }

    visit_scalars!(visit_bool(bool): Scalar::Bool, visit_f64(f64): Scalar::Float);
    visit_scalars!(visit_i64(i64): Scalar::Signed, visit_u64(u64): Scalar::Unsigned);
    visit_scalars!(visit_i128(i128): |_| Scalar::Text, visit_u128(u128): |_| Scalar::Text);

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Shape, E> {
        self.spend(text.len()).map(|()| Shape::Scalar(Scalar::Text))
    }

    fn visit_unit<E: de::Error>(self) -> Result<Shape, E> {
        self.spend(0).map(|()| Shape::Scalar(Scalar::Null))
    }

    fn visit_none<E: de::Error>(self) -> Result<Shape, E> {
        self.visit_unit()
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<Shape, A::Error> {
        Ok(match tagged.variant::<de::IgnoredAny>()?.1.newtype_variant_seed(self.deeper()?)? {
            Shape::Scalar(_) => Shape::Scalar(Scalar::Tagged),
            collection => collection,
        })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Shape, A::Error> {
        let (inner, mut items) = (self.deeper()?, Vec::new());
        while let Some(item) = list.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(Shape::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Shape, A::Error> {
        let (inner, mut values) = (self.deeper()?, Vec::new());
        while let Some((_, value)) = map.next_entry_seed(inner, inner)? {
            values.push(value);
        }
        Ok(Shape::Map(values))
    }
}

/// The second pass.
#[derive(Clone, Copy)]
struct Fill<'a> {
    shape: &'a Shape,
    /// The line of the value before, which an empty collection takes for its own.
    line: u32,
}

impl<'de> DeserializeSeed<'de> for Fill<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        let scalar = match self.shape {
            Shape::List(_) => return deserializer.deserialize_seq(self),
            Shape::Map(_) => return deserializer.deserialize_map(self),
            Shape::Scalar(scalar) => *scalar,
        };
        // The library tells a position only in an error, so each scalar is kept and then refused.
        // Another parser could give positions too, but would not accept the same files.
        let mut text = None;
        let Err(refusal) = deserializer.deserialize_str(KeepAndRefuse(&mut text));
        // An empty document has no scalar to keep.
        if text.is_none() && scalar != Scalar::Null {
            return Err(refusal);
        }
        let refusal = refusal.to_string();
        let position = refusal.rsplit_once(" at line ").and_then(|it| it.1.split(' ').next());
        let line = position.and_then(|it| it.parse().ok()).unwrap_or(1);
        Ok(Node { line, content: Content::Scalar(text.unwrap_or_default(), scalar) })
    }
}

impl<'a> Fill<'a> {
    fn children(self) -> &'a [Shape] {
        match self.shape {
            Shape::List(shapes) | Shape::Map(shapes) => shapes,
            Shape::Scalar(_) => &[],
        }
    }
}

impl<'de> Visitor<'de> for Fill<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a YAML list or mapping")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Node, A::Error> {
        let mut items: Vec<Node> = Vec::new();
        for shape in self.children() {
            let line = items.last().map_or(self.line, |it| it.line);
            items.extend(list.next_element_seed(Fill { shape, line })?);
        }
        let line = items.first().map_or(self.line, |it| it.line);
        Ok(Node { line, content: Content::List(items) })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Node, A::Error> {
        let mut entries = Vec::new();
        let as_text = Fill { shape: &Shape::Scalar(Scalar::Text), line: self.line };
        for shape in self.children() {
            if let Some(key) = map.next_key_seed(as_text)? {
                let value = map.next_value_seed(Fill { shape, line: key.line })?;
                entries.push(Entry { key, value });
            }
        }
        let line = entries.first().map_or(self.line, |it| it.key.line);
        Ok(Node { line, content: Content::Map(entries) })
    }
}

struct KeepAndRefuse<'a>(&'a mut Option<String>);

impl Visitor<'_> for KeepAndRefuse<'_> {
    type Value = std::convert::Infallible;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        *self.0 = Some(text.to_owned());
        Err(E::custom(""))
    }
}
