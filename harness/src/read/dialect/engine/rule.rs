//! A rule: conditions on an item's fields, and what is then said of the item.
//!
//! An overlay's entry is a rule too. Its condition is an id, and its texts are no templates.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, Deserializer, MapAccess, Visitor};

use crate::model::case::{ExpectedText, Home, Matching, SideFile, Source, Streams};
use crate::model::reason::Skip;
use crate::read::dialect::example::{Comparison, Example, Form};
use crate::read::dialect::syntax::words::{self, Words};
use crate::read::dialect::template::{
    Condition, ConfigError, Fields, Guard, Jinja, Syntax, Template,
};
use crate::read::neighbours::Neighbours;
use crate::system::discovery::slashed;
use crate::system::yaml::{self, OneOrMany, Pattern};

/// An entry under `rules:`, or under an overlay's `cases:`. Text alone is its `words`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", bound = "")]
#[serde(expecting = "a rule, such as `words: fail` with a `when`")]
pub struct Rule<S: Syntax = Jinja> {
    when: Option<Condition>,
    #[serde(rename = "match")]
    patterns: BTreeMap<String, Pattern>,
    pub is: Option<ItemKind>,
    pub merge: Option<Template<S>>,
    #[serde(deserialize_with = "case_words")]
    words: Option<Template<S>>,
    name: Option<Template<S>>,
    pub source: Option<Template<S>>,
    before: Option<Template<S>>,
    after: Option<Template<S>>,
    #[serde(deserialize_with = "stream")]
    output: Option<Stream<S>>,
    #[serde(deserialize_with = "stream")]
    stderr: Option<Stream<S>>,
    #[serde(deserialize_with = "stream")]
    stdin: Option<Stream<S>>,
    error: Option<Template<S>>,
    pub matching: Option<Comparison>,
    files: BTreeMap<String, Template<S>>,
    data: OneOrMany<Template<S>>,
    prelude: OneOrMany<Template<S>>,
    streams: Option<Streams>,
    filename: Option<Template<S>>,
    variables: BTreeMap<String, Template<S>>,
    group: Option<Template<S>>,
    exact_diagnostics: Option<bool>,
    pub warning: Option<Template<S>>,
}

/// What a rule can say that an item is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ItemKind {
    Case,
    Nothing,
    Output,
    Stderr,
    Stdin,
    Error,
}

/// The text of a stream: that of the first of some side files that exists, else a template's.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, bound = "")]
struct Stream<S: Syntax> {
    file: OneOrMany<Template<S>>,
    #[serde(default)]
    default: Option<Template<S>>,
}

/// Why a rule cannot be applied to an item.
pub enum ApplyError {
    /// The rule is at fault.
    Config(ConfigError),
    /// The item is, or a file beside it.
    Item(String),
}

impl<S: Syntax> Rule<S> {
    pub fn guard(&self) -> Guard<'_> {
        Guard { when: self.when.as_ref(), patterns: &self.patterns }
    }

    pub fn templates(&self) -> impl Iterator<Item = &Template<S>> + Clone {
        let single = [
            &self.merge,
            &self.words,
            &self.name,
            &self.source,
            &self.before,
            &self.after,
            &self.error,
            &self.filename,
            &self.group,
            &self.warning,
        ];
        let streams = [&self.output, &self.stderr, &self.stdin].into_iter().flatten();
        (single.into_iter().flatten())
            .chain(streams.flat_map(|stream| stream.file.0.iter().chain(&stream.default)))
            .chain(
                self.files
                    .values()
                    .chain(self.variables.values())
                    .chain(&self.data.0)
                    .chain(&self.prelude.0),
            )
    }

    /// Whether it can make a further file of an item.
    pub fn names_file(&self) -> bool {
        self.words.as_ref().is_some_and(|words| words.written.contains("file="))
    }

    /// Adds what it says to the example, over what was said before.
    pub fn amend(
        &self,
        example: &mut Example,
        fields: &Fields,
        around: &Neighbours,
    ) -> Result<(), ApplyError> {
        let render = |template: &Option<Template<S>>| {
            template.as_ref().map(|it| it.render(fields)).transpose()
        };
        let mut said = match &self.words {
            Some(words) => words::strict(&words.render(fields)?).map_err(|why| words.fault(why))?,
            None => Words::default(),
        };
        said.name = render(&self.name)?.and_then(|name| words::as_name(&name)).or(said.name);
        if let Some(text) = render(&self.error)? {
            said.expect_error(&text);
        }
        if said.expects() || self.output.is_some() {
            example.words.ignore.take_if(|why| *why == Skip::NoExpectation);
        }
        example.words.amend(said);
        if let Some(text) = render(&self.source)? {
            example.source = example.placed(&text);
        }
        example.before = render(&self.before)?.or(example.before.take());
        example.after = render(&self.after)?.or(example.after.take());
        // An overlay's text is compared as its own entry says.
        example.comparison = match &self.matching {
            None if S::IS_PLAIN => Comparison::default(),
            matching => matching.as_ref().unwrap_or(&example.comparison).clone(),
        };
        let is_bytes = example.form != Form::Block
            || example.comparison.of(String::new(), 0).matching == Matching::Bytes;
        for (stream, slot) in
            [(&self.output, &mut example.output), (&self.stderr, &mut example.stderr)]
        {
            if let Some(stream) = stream {
                let (bytes, home) = stream.read(fields, around, is_bytes)?;
                let (text, raw) = text_of(bytes);
                *slot =
                    Some(ExpectedText { home, raw, ..example.comparison.of(text, example.line) });
            } else if let Some(stated) = slot.as_mut().filter(|_| self.matching.is_some()) {
                example.comparison.apply_to(stated);
            }
        }
        if let Some(stream) = &self.stdin {
            let (text, raw) = text_of(stream.read(fields, around, true)?.0);
            (example.stdin, example.raw_stdin) = (Some(text), raw);
        }
        example.streams = self.streams.unwrap_or(example.streams);
        self.add_files(example, fields, around)?;
        for (name, value) in &self.variables {
            example.variables.insert(name.clone(), value.render(fields)?);
        }
        if let Some(key) = render(&self.group)? {
            example.group = Some(key).filter(|key| !key.is_empty());
        }
        example.is_exhaustive = self.exact_diagnostics.unwrap_or(example.is_exhaustive);
        Ok(())
    }

    fn add_files(
        &self,
        example: &mut Example,
        fields: &Fields,
        around: &Neighbours,
    ) -> Result<(), ApplyError> {
        for (name, text) in &self.files {
            let name =
                words::file_name(name).map_err(|why| ConfigError { written: name.clone(), why })?;
            example.files.retain(|file| !file.clashes_with(&name));
            let text = text.render(fields)?;
            let source = example.ended(Source::placed(None, &text), &text);
            example.files.push(SideFile { name, source });
        }
        for glob in &self.data.0 {
            let glob = glob.render(fields)?;
            example.neighbours.push(around.matching(&glob).map_err(ApplyError::Item)?);
        }
        for names in &self.prelude.0 {
            for name in names.render(fields)?.lines().map(str::trim).filter(|it| !it.is_empty()) {
                let outside = |_| {
                    format!(
                        "its prelude `{name}` leaves the suite; write a relative name with no `..`"
                    )
                };
                example
                    .preludes
                    .push(words::file_name(name).map_err(outside).map_err(ApplyError::Item)?);
            }
        }
        if let Some(name) = &self.filename {
            example.filename =
                Some(words::file_name(&name.render(fields)?).map_err(ApplyError::Item)?);
        }
        Ok(())
    }
}

impl<S: Syntax> Stream<S> {
    fn text(text: &str) -> Result<Self, String> {
        Ok(Self { file: OneOrMany::default(), default: Some(Template::new(text)?) })
    }

    /// A side file is decoded as a document is, unless it `is_bytes`.
    fn read(
        &self,
        fields: &Fields,
        around: &Neighbours,
        is_bytes: bool,
    ) -> Result<(Vec<u8>, Home), ApplyError> {
        let mut paths: Vec<PathBuf> = Vec::new();
        for name in &self.file.0 {
            let path = around.path(&name.render(fields)?);
            let read = match is_bytes {
                true => around.bytes(&path),
                false => around.read(&path).map(|found| found.map(|it| it.text().into())),
            };
            if let Some(bytes) = read.map_err(ApplyError::Item)? {
                return Ok((bytes, Home::File(path)));
            }
            paths.push(path);
        }
        let first = paths.into_iter().next();
        match &self.default {
            Some(text) => {
                Ok((text.render(fields)?.into(), first.map_or(Home::Elsewhere, Home::File)))
            }
            None => Err(ApplyError::Item(format!(
                "its side file `{}` does not exist; create it, or give the rule a `default`",
                slashed(&first.unwrap_or_default())
            ))),
        }
    }
}

/// The text, and the bytes too where they are not UTF-8.
fn text_of(bytes: Vec<u8>) -> (String, Option<Arc<[u8]>>) {
    match String::from_utf8(bytes) {
        Ok(text) => (text, None),
        Err(error) => {
            (String::from_utf8_lossy(error.as_bytes()).into_owned(), Some(error.as_bytes().into()))
        }
    }
}

impl From<ConfigError> for ApplyError {
    fn from(fault: ConfigError) -> Self {
        Self::Config(fault)
    }
}

impl<S: Syntax> FromStr for Rule<S> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self { words: Some(checked_words(text)?), ..Self::default() })
    }
}

/// No documentation tool reads a rule, so an unknown word is a mistake.
fn checked_words<S: Syntax>(text: &str) -> Result<Template<S>, String> {
    let template = Template::new(text)?;
    if template.is_constant() {
        words::strict(text)?;
    }
    Ok(template)
}

fn case_words<'de, D: Deserializer<'de>, S: Syntax>(
    deserializer: D,
) -> Result<Option<Template<S>>, D::Error> {
    yaml::converted(deserializer, checked_words).map(Some)
}

/// A key with no value expects empty text; it does not expect nothing.
fn stream<'de, D: Deserializer<'de>, S: Syntax>(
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
