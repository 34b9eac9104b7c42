//! Forms of value that several YAML files share. Each refusal carries the value's own line, which
//! serde's untagged enums would lose.

use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use regex::{Regex, RegexBuilder};
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

use super::Located;

/// A list, where a single item may stand without the brackets.
#[derive(Clone, Debug)]
pub struct OneOrMany<T>(pub Vec<T>);

pub type Texts = OneOrMany<String>;

impl<T> Default for OneOrMany<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOrMany<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default()).map(Self)
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for OneOrMany<T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("one item, or a list")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<T>, E> {
        T::deserialize(StrDeserializer::new(text)).map(|item| vec![item])
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Vec<T>, E> {
        T::deserialize(de::value::U64Deserializer::new(number)).map(|item| vec![item])
    }

    fn visit_unit<E: de::Error>(self) -> Result<Vec<T>, E> {
        Ok(Vec::new())
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Vec<T>, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map)).map(|item| vec![item])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Vec<T>, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list))
    }
}

/// A mapping, for which its main value may stand alone as text.
#[derive(Clone, Debug)]
pub struct Shorthand<T>(pub T);

impl<'de, T: Deserialize<'de> + FromStr<Err: fmt::Display>> Deserialize<'de> for Shorthand<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct TextOrMap<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de> + FromStr<Err: fmt::Display>> Visitor<'de> for TextOrMap<T> {
            type Value = T;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("text, or a mapping")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
                text.parse().map_err(E::custom)
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
                T::deserialize(MapAccessDeserializer::new(map))
            }
        }

        deserializer.deserialize_any(TextOrMap(PhantomData)).map(Self)
    }
}

/// A mapping in the order in which it is written.
#[derive(Clone, Debug)]
pub struct Entries<T>(pub Vec<(Located<String>, T)>);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a mapping")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// A regex of a built-in table, in which `^` and `$` match at each line. A user's is a `UserRegex`.
#[derive(Clone, Debug)]
pub struct Pattern(pub Regex);

impl<'de> Deserialize<'de> for Pattern {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        converted(deserializer, |text| {
            let regex = RegexBuilder::new(text).multi_line(true).crlf(true).build();
            regex.map(Self).map_err(ValueError::Regex)
        })
    }
}

/// Why a scalar is not of the form that its key asks for.
#[derive(Debug, thiserror::Error)]
enum ValueError {
    #[error("mend this regex: {0}")]
    Regex(regex::Error),
    #[error("this is not a version; write `version: 1`")]
    NoVersion,
    #[error("this conform reads version 1 of this file, not `{0}`; upgrade conform")]
    LaterVersion(String),
}

/// Reads a scalar and converts it, so that a refusal carries the scalar's own line.
pub fn converted<'de, D: Deserializer<'de>, T, Refusal: fmt::Display>(
    deserializer: D,
    convert: fn(&str) -> Result<T, Refusal>,
) -> Result<T, D::Error> {
    struct Converter<T, Refusal>(fn(&str) -> Result<T, Refusal>);

    impl<T, Refusal: fmt::Display> Visitor<'_> for Converter<T, Refusal> {
        type Value = T;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("text")
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
            self.0(text).map_err(E::custom)
        }
    }

    deserializer.deserialize_str(Converter(convert))
}

/// A time-out in a YAML file.
#[derive(Clone, Copy, Debug)]
pub struct Timeout(pub std::time::Duration);

impl<'de> Deserialize<'de> for Timeout {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        converted(deserializer, crate::limits::parse_timeout).map(Self)
    }
}

/// The `version` key of a stored file whose format is at version 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct VersionOne;

impl<'de> Deserialize<'de> for VersionOne {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        converted(deserializer, |version| match version {
            "1" => Ok(Self),
            _ if version.parse::<u32>().is_err() => Err(ValueError::NoVersion),
            _ => Err(ValueError::LaterVersion(version.to_owned())),
        })
    }
}
