//! A rule: conditions on an item's fields, and what is then said of the item.
//!
//! An overlay's entry is a rule too. Its condition is an id, and its texts are no templates.

mod apply;

use std::collections::BTreeMap;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Deserializer};

use super::effect::{Keys, SharedKeys};
use super::further_files::FurtherFiles;
use super::stream::{self, Stream};
use crate::model::case::{RunsIn, Streams};
use crate::model::reason::Skip;
use crate::read::dialect::example::Comparison;
use crate::read::dialect::example::follower::{Follower, FollowerKind};
use crate::read::dialect::readers::outline::{BLOCKS, NUMBER};
use crate::read::dialect::syntax::words::{self, WordError, Words};
use crate::read::dialect::template::{
    Condition, ConfigError, Guard, Jinja, Patterns, Syntax, Template, TemplateError,
};
use crate::system::user_regex::UserRegex;
use crate::system::yaml::{self, Located, OneOrMany};

/// An entry under `rules:`, or under an overlay's `cases:`. Text alone is its `words`.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", bound = "")]
#[cfg_attr(test, schemars(rename = "Rule"))]
#[serde(expecting = "a rule, such as `words: fail` with a `when`")]
pub struct Rule<S: Syntax = Jinja> {
    /// A condition on the item's fields, such as `tag == 'result'`.
    when: Option<Condition>,
    /// Fields, and the regexes that they must match. Named groups become fields.
    #[serde(rename = "match")]
    patterns: Patterns,
    /// What the item is: a case, nothing, or a part of the case before it.
    pub is: Option<ItemKind>,
    /// The items of a section that have the same text here are one case.
    pub merge: Option<Template<S>>,
    /// Case words, such as `check fail`.
    #[serde(deserialize_with = "case_words")]
    words: Option<Template<S>>,
    /// The last part of the case's id.
    pub name: Option<Template<S>>,
    /// The program, in place of the item's text.
    pub source: Option<Template<S>>,
    /// Text that goes in front of the program.
    before: Option<Template<S>>,
    /// Text that goes after the program.
    after: Option<Template<S>>,
    /// What the program must print, as a template or as `{file: NAME}`.
    #[serde(deserialize_with = "stream::deserialize")]
    #[cfg_attr(test, schemars(with = "yaml::Shorthand<Stream<Jinja>>"))]
    output: Option<Stream<S>>,
    /// What the program must print on standard error.
    #[serde(deserialize_with = "stream::deserialize")]
    #[cfg_attr(test, schemars(with = "yaml::Shorthand<Stream<Jinja>>"))]
    stderr: Option<Stream<S>>,
    /// The program's input.
    #[serde(deserialize_with = "stream::deserialize")]
    #[cfg_attr(test, schemars(with = "yaml::Shorthand<Stream<Jinja>>"))]
    stdin: Option<Stream<S>>,
    /// The case must be rejected, with this text in the complaint.
    error: Option<Template<S>>,
    /// How output is compared, such as `pattern`, `json` or `unordered`.
    pub matching: Option<Located<Comparison>>,
    /// Further files in the case's folder: names with their texts, or the names of blocks.
    files: FurtherFiles<S>,
    /// Globs of files that are copied into the case's folder. `/` stands for the top of the
    /// project.
    data: OneOrMany<Template<S>>,
    /// Files of the suite that go in front of the program, one name on each line.
    prelude: OneOrMany<Template<S>>,
    /// Where standard error goes.
    streams: Option<Streams>,
    /// The folder in which the case runs.
    runs_in: Option<RunsIn>,
    /// The name of the source's file.
    filename: Option<Template<S>>,
    /// Values for the placeholders of the implementation's command.
    pub variables: BTreeMap<String, Template<S>>,
    /// The case runs after the earlier ones of its document that have the same text here.
    group: Option<Template<S>>,
    /// A diagnostic that nothing expects fails the case, even where none is expected.
    exact_diagnostics: Option<bool>,
    /// A warning about the item. An empty text takes back the warnings that it would draw.
    pub warning: Option<Template<S>>,
    /// What `conform list` calls it. A rule that a shorthand stands for has no label.
    #[serde(skip)]
    pub label: Option<Arc<str>>,
    /// It comes from the dialect that its own extends.
    #[serde(skip)]
    pub is_inherited: bool,
    /// Why it skips its case, if a shorthand gives the reason.
    #[serde(skip)]
    pub skip: Option<Skip>,
    /// One of its lines in the config.
    #[serde(skip, default = "yaml::current_line")]
    pub last_line: u32,
    /// What it says, once [`Rule::prepare`] has run.
    #[serde(skip)]
    pub keys: Keys,
    /// Those of its keys that have applied to an item, and those that no later rule then overrode.
    #[serde(skip)]
    pub applied: SharedKeys,
    #[serde(skip)]
    pub effective: SharedKeys,
}

/// What a rule can say that an item is.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "ItemWord"))]
#[serde(from = "ItemWord")]
pub enum ItemKind {
    Case,
    Nothing,
    Follower(Follower),
}

/// A value of `is`.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum ItemWord {
    Case,
    Nothing,
    Output,
    Stderr,
    Stdin,
    Error,
    Words,
}

impl From<ItemWord> for ItemKind {
    fn from(word: ItemWord) -> Self {
        Self::Follower(Follower::new(match word {
            ItemWord::Case => return Self::Case,
            ItemWord::Nothing => return Self::Nothing,
            ItemWord::Output => FollowerKind::Output,
            ItemWord::Stderr => FollowerKind::Stderr,
            ItemWord::Stdin => FollowerKind::Stdin,
            ItemWord::Error => FollowerKind::Error,
            ItemWord::Words => FollowerKind::Words,
        }))
    }
}

/// Why the `words` of a rule cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum RuleWordsError {
    #[error(transparent)]
    Template(#[from] TemplateError),
    #[error(transparent)]
    Words(#[from] WordError),
}

/// A rule that decides what is a case by a field which is known only once that is decided.
#[derive(Debug, thiserror::Error)]
#[error(
    "`{0}` is known only once the cases of a document are, so it cannot decide what is a case; \
     test another field, such as `ordinal`"
)]
struct CircularField(&'static str);

impl Rule {
    /// The part of it that says what an item is, what it is called, and what its source is.
    pub fn for_outline(&self) -> Self {
        let Self { when, patterns, is, merge, words, name, source, label, skip, .. } = self.clone();
        Self { when, patterns, is, merge, words, name, source, label, skip, ..Self::default() }
    }

    /// The fields that it reads of an item, where no group of its own regexes stands in for them.
    pub fn item_fields(&self) -> impl Iterator<Item = String> {
        let imports = matches!(self.files, FurtherFiles::Blocks(_)).then(|| BLOCKS.to_owned());
        let read = self.guard().fields().chain(self.templates().flat_map(Template::fields));
        read.filter(|name| !self.guard().has_group(name)).chain(imports)
    }

    /// Refuses a rule for blocks by which their numbers and names would depend on themselves.
    pub fn check_outline_fields(&self) -> Result<(), ConfigError> {
        let deciding = self.guard().fields().chain(self.merge.iter().flat_map(Template::fields));
        let mut deciding = deciding.filter(|it| self.affects_ids() && !self.guard().has_group(it));
        match deciding.find_map(|name| [NUMBER, BLOCKS].into_iter().find(|it| *it == name)) {
            Some(name) => Err(ConfigError::new(name, self.line(), CircularField(name))),
            None => Ok(()),
        }
    }

    /// A rule that says nothing yet, and holds where `field` matches `regex`.
    pub fn matching_field(field: &str, regex: UserRegex) -> Self {
        let field = Located { value: field.to_owned(), line: 0 };
        Self { patterns: [(field, regex)].into(), ..Self::default() }
    }
}

impl<S: Syntax> Rule<S> {
    /// Works out its `keys`.
    pub fn prepare(&mut self) {
        let only_adds_words = self.only_adds_words();
        if let Some(ItemKind::Follower(follower)) = &mut self.is {
            follower.ignores_text = only_adds_words;
        }
        let said = self
            .words
            .as_ref()
            .filter(|it| it.is_constant())
            .and_then(|it| words::strict(&it.written).ok());
        let singles = said.iter().flat_map(Words::singles).map(|(key, _)| key);
        let only_singles = |it: &Words| {
            Words { phase: None, exit: None, timeout: None, name: None, ..it.clone() }
                == Words::default()
        };
        let keys = [
            ("is", self.is.is_some() && !only_adds_words),
            ("merge", self.merge.is_some()),
            ("warning", self.warning.is_some()),
            ("name", self.name.is_some()),
            ("source", self.source.is_some()),
            ("before", self.before.is_some()),
            ("after", self.after.is_some()),
            ("output", self.output.is_some()),
            ("stderr", self.stderr.is_some()),
            ("stdin", self.stdin.is_some()),
            ("matching", self.matching.is_some()),
            ("filename", self.filename.is_some()),
            ("runs-in", self.runs_in.is_some()),
            ("group", self.group.is_some()),
            ("streams", self.streams.is_some()),
            ("exact-diagnostics", self.exact_diagnostics.is_some()),
            ("words", self.words.is_some() && !said.as_ref().is_some_and(only_singles)),
            ("error", self.error.is_some()),
            ("files", self.files.templates().next().is_some()),
            ("data", !self.data.0.is_empty()),
            ("prelude", !self.prelude.0.is_empty()),
            ("variables", !self.variables.is_empty()),
        ];
        self.keys = Keys::of(keys.into_iter().filter(|it| it.1).map(|it| it.0).chain(singles));
    }

    /// Its first line in the config that is known.
    pub fn line(&self) -> u32 {
        let templates =
            self.templates().map(|it| it.line).chain(self.when.iter().map(|it| it.template().line));
        templates
            .chain(self.patterns.keys().map(|it| it.line))
            .filter(|line| *line > 0)
            .min()
            .unwrap_or(self.last_line)
    }

    /// Its `output`, `stderr` and `stdin`.
    pub(super) fn streams(&self) -> [Option<&Stream<S>>; 3] {
        [self.output.as_ref(), self.stderr.as_ref(), self.stdin.as_ref()]
    }

    /// The templates that give a case its expectations and its input.
    pub fn claims(&self) -> impl Iterator<Item = &Template<S>> {
        self.streams()
            .into_iter()
            .flatten()
            .flat_map(Stream::templates)
            .chain(&self.error)
            .chain(&self.words)
    }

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
        (single.into_iter().flatten()).chain(streams.flat_map(Stream::templates)).chain(
            self.files
                .templates()
                .chain(self.variables.values())
                .chain(&self.data.0)
                .chain(&self.prelude.0),
        )
    }

    /// Whether it says `is: words` and gives the words itself. The item's text is then left to any
    /// other rule, which may make it the output of the same case.
    pub fn only_adds_words(&self) -> bool {
        matches!(&self.is, Some(ItemKind::Follower(it)) if it.is == FollowerKind::Words)
            && (self.words.is_some() || self.error.is_some())
    }

    /// Whether it can make a further file of an item.
    pub fn names_file(&self) -> bool {
        self.words.as_ref().is_some_and(|words| words.written.contains("file="))
    }

    /// Whether it gives a text that is compared: output, standard error, or a complaint.
    pub fn expects_text(&self) -> bool {
        matches!(self.is, Some(ItemKind::Follower(_)))
            || self.output.is_some()
            || self.stderr.is_some()
            || self.error.is_some()
    }

    /// The templates of its `output` and its `stderr`.
    pub fn expected_texts(&self) -> impl Iterator<Item = &Template<S>> {
        self.output.iter().chain(&self.stderr).flat_map(Stream::templates)
    }

    /// Whether a case could claim less, or have another name, where the rule does not apply.
    pub fn affects_claims(&self) -> bool {
        self.expects_text()
            || self.words.is_some()
            || self.name.is_some()
            || matches!(self.is, Some(ItemKind::Case))
    }

    /// The line on which it names this comparison, if it does.
    pub fn line_of_comparison(&self, name: &str) -> Option<u32> {
        let of_follower = match &self.is {
            Some(ItemKind::Follower(follower)) => follower.matching.as_ref(),
            _ => None,
        };
        self.matching
            .iter()
            .chain(of_follower)
            .find(|it| it.value.name() == Some(name))
            .map(|it| it.line)
    }

    /// Whether it has a say in which items are cases, and so in the ordinals of later ones.
    pub fn affects_ids(&self) -> bool {
        let names_setup = self.words.as_ref().is_some_and(|it| it.written.contains("setup"));
        self.is.is_some() || self.merge.is_some() || self.names_file() || names_setup
    }
}

impl<S: Syntax> FromStr for Rule<S> {
    type Err = RuleWordsError;

    fn from_str(text: &str) -> Result<Self, RuleWordsError> {
        Ok(Self { words: Some(checked_words(text)?), ..Self::default() })
    }
}

/// No documentation tool reads a rule, so an unknown word is a mistake.
fn checked_words<S: Syntax>(text: &str) -> Result<Template<S>, RuleWordsError> {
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
