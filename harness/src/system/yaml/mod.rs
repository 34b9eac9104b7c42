//! The one door to the YAML library: bounded parsing, with errors that carry a line.

mod fields;
mod file;
mod merge;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::LazyLock;

use regex::Regex;
use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};
use serde::{Deserialize, Serialize};

pub use fields::{Entries, OneOrMany, Pattern, Shorthand, Texts, Timeout, VersionOne, converted};
pub use file::YamlFile;

use self::merge::Node;
use crate::limits::{YAML_DEPTH, YAML_EXPANSION};
use crate::problem::{Problem, nearest};

/// A YAML value whose scalars are kept as written, so that `1.10` is not `1.1`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub enum Value {
    Text(String),
    List(Vec<Value>),
    Map(BTreeMap<String, Value>),
}

/// Reads YAML of a known shape.
pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Problem> {
    let shape = measure(text)?;
    let node = text.contains(merge::KEY).then(|| as_written(text, &shape)).transpose()?;
    match node.filter(Node::has_merge_key) {
        None => serde_yaml::from_str(text).map_err(explain),
        Some(node) => serde_yaml::from_str(&node.merged(text)?.to_string())
            .map_err(|error| merge::placed(explain(error), text)),
    }
}

/// Reads YAML of any shape. An empty value is empty text.
pub fn parse_value(text: &str) -> Result<Value, Problem> {
    as_written(text, &measure(text)?)?.merged(text).map(Value::from)
}

fn as_written(text: &str, shape: &Shape) -> Result<Node, Problem> {
    AsWritten(shape).deserialize(serde_yaml::Deserializer::from_str(text)).map_err(explain)
}

/// Writes plain data as YAML. Only a map whose keys are collections could fail, and we have none.
pub fn to_string(value: &impl Serialize) -> String {
    serde_yaml::to_string(value).unwrap_or_default()
}

/// Walks the text once within the limits, before anything is built from it.
fn measure(text: &str) -> Result<Shape, Problem> {
    refuse_deep_brackets(text)?;
    let budget = Cell::new(text.len().saturating_mul(2 * NODE_COST) + YAML_EXPANSION);
    let measure = Measure { budget: &budget, depth: 0 };
    measure.deserialize(serde_yaml::Deserializer::from_str(text)).map_err(|error| {
        match text.find(":\u{a0}") {
            Some(offset) => {
                Problem::error("a no-break space (U+00A0) follows this `:`; type a plain space")
                    .at(crate::system::text_file::line_at(text, offset))
            }
            None => explain(error),
        }
    })
}

/// The scanner takes time quadratic in the depth of brackets, before any visitor can object.
fn refuse_deep_brackets(text: &str) -> Result<(), Problem> {
    let mut depth = 0_usize;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        // Generous, since brackets within strings count here too.
        if depth > 64 * YAML_DEPTH {
            return Err(
                Problem::error(too_deep()).at(crate::system::text_file::line_at(text, offset))
            );
        }
    }
    Ok(())
}

fn too_deep() -> String {
    format!("the YAML nests deeper than the limit of {YAML_DEPTH} levels; flatten it")
}

fn explain(error: serde_yaml::Error) -> Problem {
    static POSITION: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r" at (line \d+ column|position) \d+").expect("a valid regex"));
    let full = error.to_string();
    let mut message = POSITION.replace_all(&full, "").replace("unknown field", "unknown key");
    if message.contains("unknown key `") || message.contains("unknown variant `") {
        let mut quoted = message.split('`').skip(1).step_by(2);
        if let Some(known) = quoted.next().and_then(|word| nearest(word, quoted, 2)) {
            message = format!("{message}; did you mean `{known}`?");
        }
    } else if message.contains("repetition limit") {
        message = too_many_aliases();
    } else if ["while ", "not allowed"].iter().any(|sign| message.contains(sign)) {
        message = format!(
            "invalid YAML: {message}; indent with spaces, and quote text that holds `:`, `#` or brackets"
        );
    }
    let line = error.location().and_then(|at| u32::try_from(at.line()).ok());
    Problem::error(message).at(line.unwrap_or(1))
}

fn too_many_aliases() -> String {
    let limit = YAML_EXPANSION >> 20;
    format!("the YAML's aliases expand past the limit of {limit} MiB; write the values out")
}

/// What a node counts for in the budget, beside its text.
const NODE_COST: usize = 16;

/// The outline of a value. The library hands out a scalar as written only to a reader that knows
/// beforehand that a scalar comes next.
enum Shape {
    Empty,
    Scalar(Option<String>),
    List(Vec<Shape>),
    Map(Vec<Shape>),
}

#[derive(Clone, Copy)]
struct Measure<'a> {
    budget: &'a Cell<usize>,
    depth: usize,
}

impl Measure<'_> {
    fn spend<E: de::Error>(self, bytes: usize) -> Result<(), E> {
        let left = self.budget.get().checked_sub(bytes + NODE_COST);
        self.budget.set(left.ok_or_else(|| E::custom(too_many_aliases()))?);
        Ok(())
    }

    fn deeper<E: de::Error>(self) -> Result<Self, E> {
        self.spend(0)?;
        if self.depth == YAML_DEPTH {
            return Err(E::custom(too_deep()));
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
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: de::Error>(self, _: $type) -> Result<Shape, E> {
            self.spend(0).map(|()| Shape::Scalar(None))
        }
    )*};
}

impl<'de> Visitor<'de> for Measure<'_> {
    type Value = Shape;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a YAML value")
    }

    visit_scalars!(visit_bool: bool, visit_f64: f64);
    visit_scalars!(visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128);

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Shape, E> {
        self.spend(text.len()).map(|()| Shape::Scalar(Some(text.to_owned())))
    }

    fn visit_unit<E: de::Error>(self) -> Result<Shape, E> {
        self.spend(0).map(|()| Shape::Empty)
    }

    fn visit_none<E: de::Error>(self) -> Result<Shape, E> {
        self.visit_unit()
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<Shape, A::Error> {
        tagged.variant::<de::IgnoredAny>()?.1.newtype_variant_seed(self.deeper()?)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Shape, A::Error> {
        let inner = self.deeper()?;
        let mut items = Vec::new();
        while let Some(item) = list.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(Shape::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Shape, A::Error> {
        let inner = self.deeper()?;
        let mut keys = std::collections::HashSet::new();
        let mut values = Vec::new();
        while let Some((key, value)) = map.next_entry_seed(inner, inner)? {
            // A map type would keep the last of the two without a word.
            if let Shape::Scalar(Some(key)) = key
                && let Some(key) = keys.replace(key)
            {
                return Err(de::Error::custom(format!("the key `{key}` stands twice; keep one")));
            }
            values.push(value);
        }
        Ok(Shape::Map(values))
    }
}

#[derive(Clone, Copy)]
struct AsWritten<'a>(&'a Shape);

impl<'de> DeserializeSeed<'de> for AsWritten<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        match self.0 {
            Shape::Empty => de::IgnoredAny::deserialize(deserializer).map(|_| Node::Empty),
            Shape::Scalar(None) => String::deserialize(deserializer).map(Node::Plain),
            Shape::Scalar(Some(_)) => String::deserialize(deserializer).map(Node::Text),
            Shape::List(items) => deserializer.deserialize_seq(Children(items)),
            Shape::Map(values) => deserializer.deserialize_map(Children(values)),
        }
    }
}

struct Children<'a>(&'a [Shape]);

impl<'de> Visitor<'de> for Children<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a YAML list or mapping")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Node, A::Error> {
        let items =
            self.0.iter().filter_map(|shape| list.next_element_seed(AsWritten(shape)).transpose());
        items.collect::<Result<_, _>>().map(Node::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Node, A::Error> {
        let mut entries = Vec::new();
        for shape in self.0 {
            if let Some(key) = map.next_key::<String>()? {
                entries.push((key, map.next_value_seed(AsWritten(shape))?));
            }
        }
        Ok(Node::Map(entries))
    }
}
