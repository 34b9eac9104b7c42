//! Reads Rust types from a YAML tree. Values and errors get their lines here.

use std::borrow::Borrow;
use std::cell::Cell;
use std::fmt;
use std::ops::Deref;
use std::path::Path;

use serde::de::value::{self, MapDeserializer, SeqDeserializer, StrDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, forward_to_deserialize_any};

use super::tree::{Content, Entry, Node, Scalar};
use crate::problem::{Problem, nearest};

thread_local! {
    /// The line of the value that is about to be read. Serde has no way to hand it to a type.
    static LINE: Cell<u32> = const { Cell::new(1) };
}

/// A value or a key with the line that it is written on. Only the values are compared.
#[derive(Clone, Debug, Default)]
pub struct Located<T> {
    pub value: T,
    pub line: u32,
}

/// Why a value does not fit its type.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct TypeError {
    message: String,
    /// The way from the top of the file to the value, such as `.suites[0].lang`.
    path: String,
    line: Option<u32>,
}

/// The line of the value that is being read, for a type that keeps its line in a field of its own.
pub fn current_line() -> u32 {
    LINE.get()
}

pub fn read<'de, T: Deserialize<'de>>(node: &'de Node) -> Result<T, Problem> {
    node.read(std::marker::PhantomData, String::new).map_err(|TypeError { message, path, line }| {
        let message = match path.trim_start_matches('.') {
            "" => message,
            path => format!("{path}: {message}"),
        };
        Problem { line, ..Problem::error(message) }
    })
}

impl Node {
    /// `step` is the way to this value from the collection around it.
    fn read<'de, S: DeserializeSeed<'de>>(
        &'de self,
        seed: S,
        step: impl FnOnce() -> String,
    ) -> Result<S::Value, TypeError> {
        LINE.set(self.line);
        seed.deserialize(self).map_err(|error| TypeError {
            path: step() + &error.path,
            line: error.line.or(Some(self.line)),
            ..error
        })
    }

    fn mismatch(&self, expected: &dyn de::Expected) -> TypeError {
        let found = match &self.content {
            Content::List(_) => Unexpected::Seq,
            Content::Map(_) => Unexpected::Map,
            Content::Scalar(_, Scalar::Null) => Unexpected::Unit,
            Content::Scalar(_, Scalar::Bool(it)) => Unexpected::Bool(*it),
            Content::Scalar(_, Scalar::Unsigned(it)) => Unexpected::Unsigned(*it),
            Content::Scalar(_, Scalar::Signed(it)) => Unexpected::Signed(*it),
            Content::Scalar(_, Scalar::Float(it)) => Unexpected::Float(*it),
            Content::Scalar(text, Scalar::Text) => Unexpected::Str(text),
            Content::Scalar(_, Scalar::Tagged) => Unexpected::Enum,
        };
        de::Error::invalid_type(found, expected)
    }
}

impl<'de> Deserializer<'de> for &'de Node {
    type Error = TypeError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TypeError> {
        match &self.content {
            Content::List(items) => visitor.visit_seq(Items(items.iter().enumerate())),
            Content::Map(entries) => visitor.visit_map(Entries(entries)),
            Content::Scalar(_, Scalar::Null) => visitor.visit_unit(),
            Content::Scalar(_, Scalar::Bool(it)) => visitor.visit_bool(*it),
            Content::Scalar(_, Scalar::Unsigned(it)) => visitor.visit_u64(*it),
            Content::Scalar(_, Scalar::Signed(it)) => visitor.visit_i64(*it),
            Content::Scalar(_, Scalar::Float(it)) => visitor.visit_f64(*it),
            Content::Scalar(text, Scalar::Text) => visitor.visit_str(text),
            Content::Scalar(_, Scalar::Tagged) => Err(self.mismatch(&visitor)),
        }
    }

    /// Any scalar is text to a type that asks for text.
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TypeError> {
        match &self.content {
            Content::Scalar(text, _) => visitor.visit_str(text),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TypeError> {
        self.deserialize_str(visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TypeError> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TypeError> {
        match self.content {
            Content::Scalar(_, Scalar::Null) => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    /// A key with nothing after it holds an empty list.
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TypeError> {
        match &self.content {
            Content::List(_) => self.deserialize_any(visitor),
            Content::Scalar(text, Scalar::Null) if text.is_empty() => {
                visitor.visit_seq(SeqDeserializer::new(std::iter::empty::<()>()))
            }
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, TypeError> {
        match &self.content {
            Content::List(items) if items.len() != length => {
                Err(de::Error::invalid_length(items.len(), &visitor))
            }
            _ => self.deserialize_seq(visitor),
        }
    }

    /// A key with nothing after it holds an empty mapping.
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TypeError> {
        match &self.content {
            Content::Map(_) => self.deserialize_any(visitor),
            Content::Scalar(text, Scalar::Null) if text.is_empty() => {
                visitor.visit_map(MapDeserializer::new(std::iter::empty::<((), ())>()))
            }
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, TypeError> {
        self.deserialize_map(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, TypeError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, TypeError> {
        match &self.content {
            Content::Scalar(text, _) => visitor.visit_enum(StrDeserializer::new(text)),
            _ => Err(self.mismatch(&"one word")),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, TypeError> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char bytes byte_buf unit unit_struct tuple_struct
    }
}

/// The items of a list that are yet to be read.
struct Items<'de>(std::iter::Enumerate<std::slice::Iter<'de, Node>>);

impl<'de> SeqAccess<'de> for Items<'de> {
    type Error = TypeError;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, TypeError> {
        self.0.next().map(|(index, item)| item.read(seed, || format!("[{index}]"))).transpose()
    }
}

/// The entries of a mapping whose values are yet to be read.
struct Entries<'de>(&'de [Entry]);

impl<'de> MapAccess<'de> for Entries<'de> {
    type Error = TypeError;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, TypeError> {
        self.0.first().map(|entry| entry.key.read(seed, String::new)).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, TypeError> {
        let Entry { key, value } = self.0.split_off_first().expect("serde reads the key first");
        value.read(seed, || format!(".{}", key.text()))
    }
}

impl de::Error for TypeError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { message: message.to_string(), path: String::new(), line: None }
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        let message = value::Error::unknown_field(key, known).to_string();
        Self::custom(message.replacen("field", "key", 1) + &suggestion(key, known))
    }

    fn unknown_variant(word: &str, known: &'static [&'static str]) -> Self {
        let message = value::Error::unknown_variant(word, known).to_string();
        Self::custom(message + &suggestion(word, known))
    }
}

fn suggestion(word: &str, known: &[&str]) -> String {
    let near = nearest(word, known.iter().copied(), 2);
    near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default()
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Located<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let line = current_line();
        T::deserialize(deserializer).map(|value| Self { value, line })
    }
}

impl Deref for Located<String> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.value
    }
}

impl Borrow<str> for Located<String> {
    fn borrow(&self) -> &str {
        self
    }
}

impl AsRef<Path> for Located<String> {
    fn as_ref(&self) -> &Path {
        Path::new(&self.value)
    }
}

impl<T: fmt::Display> fmt::Display for Located<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

impl<T: PartialEq> PartialEq for Located<T> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl<T: Eq> Eq for Located<T> {}

impl<T: Ord> PartialOrd for Located<T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Ord> Ord for Located<T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.value.cmp(&other.value)
    }
}
