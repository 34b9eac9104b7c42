//! The `output`, `stderr` or `stdin` of a rule.

use std::collections::BTreeSet;
use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, Deserializer, MapAccess, Visitor};

use super::error::{ApplyError, ItemError};
use crate::model::case::TextSource;
use crate::read::dialect::template::{Fields, Syntax, Template, TemplateError};
use crate::read::neighbours::Neighbours;
use crate::system::discovery::slashed;
use crate::system::yaml::OneOrMany;

/// The text of a stream: that of the first of some side files that exists, else a template's.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(test, schemars(rename = "Stream"))]
#[serde(deny_unknown_fields, bound = "")]
pub struct Stream<S: Syntax> {
    /// The name of a file beside the document, or a list of names to try in turn.
    file: OneOrMany<Template<S>>,
    /// The text to use if there is no such file.
    #[serde(default)]
    default: Option<Template<S>>,
}

impl<S: Syntax> Stream<S> {
    pub fn templates(&self) -> impl Iterator<Item = &Template<S>> + Clone {
        self.file.0.iter().chain(&self.default)
    }

    pub fn is_constant(&self) -> bool {
        self.file.0.is_empty() && self.templates().all(Template::is_constant)
    }

    /// What of the item its text comes from: the first side file that exists, else the fields that it reads.
    pub fn origins(&self, fields: &Fields, around: &Neighbours) -> BTreeSet<String> {
        let mut names = self.file.0.iter().filter_map(|name| name.render(fields).ok());
        match names.find(|name| around.path(name).is_file()) {
            Some(name) => [name].into(),
            None => self.default.iter().flat_map(Template::paths).collect(),
        }
    }

    fn text(text: &str) -> Result<Self, TemplateError> {
        Ok(Self { file: OneOrMany::default(), default: Some(Template::new(text)?) })
    }

    /// A side file is decoded as a document is, unless it `is_bytes`.
    pub fn read(
        &self,
        fields: &Fields,
        around: &Neighbours,
        is_bytes: bool,
    ) -> Result<(Vec<u8>, TextSource), ApplyError> {
        let mut paths: Vec<PathBuf> = Vec::new();
        for name in &self.file.0 {
            let path = around.path(&name.render(fields)?);
            let may_be_built = path.extension().is_none_or(|it| it == "out" || it == "exe");

            let read = match is_bytes {
                true => around.bytes(&path),
                false => around.read(&path).map(|found| found.map(|it| it.text().into())),
            };
            // `cc a.c` leaves `a.out`, which is also a name for the expected output of `a.c`.
            let is_built =
                |bytes: &[u8]| may_be_built && self.default.is_some() && is_program(bytes);
            match read? {
                Some(bytes) if is_built(&bytes) => {}
                Some(bytes) => return Ok((bytes, TextSource::File(path))),
                None => paths.push(path),
            }
        }
        let first = paths.into_iter().next();
        match &self.default {
            Some(text) if first.is_none() && text.written.is_empty() => {
                Ok((Vec::new(), TextSource::Silence))
            }
            Some(text) => Ok((
                text.render(fields)?.into(),
                first.map_or(TextSource::Elsewhere, TextSource::File),
            )),
            None => Err(ItemError::NoSideFile(slashed(&first.unwrap_or_default())).into()),
        }
    }
}

/// Whether a file starts as a compiled program does: ELF, Mach-O, PE or WebAssembly.
fn is_program(bytes: &[u8]) -> bool {
    const SIGNATURES: [&[u8]; 6] = [
        b"\x7fELF",
        b"\xcf\xfa\xed\xfe",
        b"\xce\xfa\xed\xfe",
        b"\xca\xfe\xba\xbe",
        b"MZ",
        b"\0asm",
    ];
    SIGNATURES.iter().any(|it| bytes.starts_with(it)) && bytes.contains(&0)
}

/// The text, and the bytes too where they are not UTF-8.
pub fn text_of(bytes: Vec<u8>) -> (String, Option<Arc<[u8]>>) {
    match String::from_utf8(bytes) {
        Ok(text) => (text, None),
        Err(error) => {
            (String::from_utf8_lossy(error.as_bytes()).into_owned(), Some(error.as_bytes().into()))
        }
    }
}

/// A key with no value expects empty text; it does not expect nothing.
pub fn deserialize<'de, D: Deserializer<'de>, S: Syntax>(
    deserializer: D,
) -> Result<Option<Stream<S>>, D::Error> {
    struct TextOrFile<S>(PhantomData<S>);

    impl<'de, S: Syntax> Visitor<'de> for TextOrFile<S> {
        type Value = Stream<S>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("text in quotes, or `{file: NAME}`")
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
            Stream::text(text).map_err(E::custom)
        }

        fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
            self.visit_str("")
        }

        fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
            Stream::deserialize(MapAccessDeserializer::new(map))
        }
    }

    // Only a reader that asks for text gets a number as it was written.
    match S::IS_PLAIN {
        true => deserializer.deserialize_str(TextOrFile(PhantomData)).map(Some),
        false => deserializer.deserialize_any(TextOrFile(PhantomData)).map(Some),
    }
}
