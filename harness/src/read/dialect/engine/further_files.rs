//! The `files` of a rule: names with their texts, or the names of blocks that become files.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

use super::error::{ApplyError, ItemError};
use crate::model::case::{SideFile, Source};
use crate::read::dialect::example::Example;
use crate::read::dialect::readers::outline::NamedBlocks;
use crate::read::dialect::syntax::words;
use crate::read::dialect::template::{Fields, Syntax, Template};
use crate::system::yaml::Located;

/// The further files that a rule gives a case.
#[derive(Clone, Debug)]
pub enum FurtherFiles<S: Syntax> {
    /// Each file's name and text.
    Texts(Vec<(Template<S>, Template<S>)>),
    /// Each line of these names a block of the document.
    Blocks(Vec<Template<S>>),
}

impl<S: Syntax> Default for FurtherFiles<S> {
    fn default() -> Self {
        Self::Texts(Vec::new())
    }
}

impl<S: Syntax> FurtherFiles<S> {
    pub fn templates(&self) -> impl Iterator<Item = &Template<S>> + Clone {
        let (texts, blocks) = match self {
            Self::Texts(texts) => (&texts[..], &[][..]),
            Self::Blocks(names) => (&[][..], &names[..]),
        };
        texts.iter().flat_map(|(name, text)| [name, text]).chain(blocks)
    }

    /// Gives them to the example, each in the place of an earlier file of its name.
    pub fn add_to(&self, example: &mut Example, fields: &Fields) -> Result<(), ApplyError> {
        match self {
            Self::Texts(texts) => {
                for (name, text) in texts {
                    let name =
                        words::file_name(&name.render(fields)?).map_err(|it| name.error(it))?;
                    let text = text.render(fields)?;
                    let source = example.ended(Source::placed(None, &text), &text);
                    example.folder.add(SideFile { name, source });
                }
            }
            Self::Blocks(templates) => {
                let blocks = NamedBlocks::among(fields).ok_or(ItemError::NoBlocks)?;
                for names in templates {
                    for name in
                        names.render(fields)?.lines().map(str::trim).filter(|it| !it.is_empty())
                    {
                        blocks.import(name, example)?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl<'de, S: Syntax> Deserialize<'de> for FurtherFiles<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TextsOrBlocks(PhantomData))
    }
}

struct TextsOrBlocks<S>(PhantomData<S>);

impl<'de, S: Syntax> Visitor<'de> for TextsOrBlocks<S> {
    type Value = FurtherFiles<S>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a mapping of names to texts, or the names of blocks")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
        Ok(FurtherFiles::default())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(FurtherFiles::Blocks(vec![Template::new(text).map_err(E::custom)?]))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, names: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(names)).map(FurtherFiles::Blocks)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        let texts: BTreeMap<Located<String>, Template<S>> =
            BTreeMap::deserialize(MapAccessDeserializer::new(map))?;
        let entry = |(written, text): (Located<String>, Template<S>)| {
            let mut name = Template::new(&written).map_err(de::Error::custom)?;
            name.line = written.line;
            Ok((name, text))
        };
        texts.into_iter().map(entry).collect::<Result<_, _>>().map(FurtherFiles::Texts)
    }
}

#[cfg(test)]
mod schema {
    use super::{BTreeMap, FurtherFiles, Syntax};
    use crate::system::yaml::Texts;
    use crate::system::yaml::forms::{either, form};

    form!([S: Syntax] for FurtherFiles<S> = either::<BTreeMap<String, String>, Texts>);
}
