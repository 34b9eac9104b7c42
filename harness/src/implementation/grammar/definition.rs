//! The value of an implementation's `grammar` key.

use std::convert::Infallible;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use conform_grammar::{Braces, Brackets, Layout, Notation, Reserved, Settings};
use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::implementation::declared;
use crate::system::discovery::{self, Choice};
use crate::system::yaml::{Entries, Located, OneOrMany, Texts};

/// Where the productions are, and what they leave unsaid. Text alone is its `from`.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct GrammarDefinition {
    /// The files, folders or globs that hold the productions. `FILE#ANCHOR` is one section.
    from: OneOrMany<Located<String>>,
    /// The tags of the fences that hold productions.
    tags: Option<Texts>,
    /// The productions that a whole example may be.
    start: Texts,
    /// A regex for white space and comments.
    skip: Option<String>,
    /// Names of tokens, and their regexes.
    tokens: Entries<String>,
    /// A regex for the names of the productions that are tokens.
    lexical: Option<String>,
    /// A list of reserved words, or the production that lists them.
    #[cfg_attr(test, schemars(with = "Texts"))]
    reserved: ReservedWords,
    /// The names of the tokens that line ends and indentation make.
    layout: Option<LayoutDefinition>,
    /// Productions that replace those of their names.
    pub add: Option<Located<String>>,
    /// How the productions are written, where the guess is wrong.
    notation: NotationDefinition,
}

/// One entry of `from`.
pub struct GrammarSource {
    /// As it is written, with its line in the config.
    pub written: Located<String>,
    /// The files that it stands for now, in a fixed order.
    pub files: Vec<PathBuf>,
    /// The slug of the one section that counts.
    pub anchor: Option<String>,
}

/// A list of words, or the name of the production that lists them.
#[derive(Clone, Debug, Default)]
struct ReservedWords(Reserved);

#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "LayoutNames"))]
#[serde(try_from = "LayoutNames")]
struct LayoutDefinition(Layout);

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "the names of `newline`, `indent` and `dedent`")]
struct LayoutNames {
    /// The token that ends a line.
    newline: String,
    /// The token that starts a deeper level.
    indent: Option<String>,
    /// The token that ends that level.
    dedent: Option<String>,
}

#[derive(Debug, thiserror::Error)]
#[error("`indent` and `dedent` go together; name both, or neither")]
struct HalfIndentation;

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields, expecting = "a mapping such as `{brackets: group}`")]
struct NotationDefinition {
    /// What `[a]` means.
    brackets: Option<BracketsWord>,
    /// What `{a}` means.
    braces: Option<BracesWord>,
    /// What starts a comment.
    comment: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum BracketsWord {
    Option,
    Group,
    Class,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum BracesWord {
    Repeat,
    Group,
}

impl GrammarDefinition {
    /// Reads the `FILE` or `FILE#START` of `--impl grammar:…`.
    pub(super) fn of_option(text: &str, base: &Path) -> Self {
        let (file, start) = split_at_hash(text, base);
        let start = OneOrMany(Vec::from_iter(start.map(str::to_owned)));
        let Ok(of_file) = file.parse::<Self>();
        if file.is_empty() { Self { start, ..Self::default() } } else { Self { start, ..of_file } }
    }

    /// Whether its productions are in the documents of the run.
    pub fn reads_documents(&self) -> bool {
        self.from.0.is_empty()
    }

    pub(super) fn has_start(&self) -> bool {
        !self.start.0.is_empty()
    }

    pub(super) fn sources(&self, base: &Path) -> impl Iterator<Item = GrammarSource> {
        self.from.0.iter().map(move |written| {
            let (path, anchor) = split_at_hash(written, base);
            let anchor = anchor.map(str::to_owned);
            GrammarSource { written: written.clone(), files: files(path, base), anchor }
        })
    }

    /// The fence tags that it names, in lower case.
    pub fn tags(&self) -> Option<Vec<String>> {
        Some(self.tags.as_ref()?.0.iter().map(|tag| tag.to_lowercase()).collect())
    }

    pub fn settings(&self) -> Settings {
        let NotationDefinition { brackets, braces, comment } = self.notation.clone();
        let brackets = brackets.map(|word| match word {
            BracketsWord::Option => Brackets::Option,
            BracketsWord::Group => Brackets::Group,
            BracketsWord::Class => Brackets::Class,
        });
        let braces = braces.map(|word| match word {
            BracesWord::Repeat => Braces::Repeat,
            BracesWord::Group => Braces::Group,
        });
        let tokens = self.tokens.0.iter().map(|(name, regex)| (name.value.clone(), regex.clone()));
        Settings {
            start: self.start.0.clone(),
            skip: self.skip.clone(),
            tokens: tokens.collect(),
            lexical: self.lexical.clone(),
            reserved: self.reserved.0.clone(),
            layout: self.layout.clone().map(|layout| layout.0),
            notation: Notation { brackets, braces, comment },
        }
    }
}

/// Parts `FILE#NAME`. A path that exists is taken as it is written.
fn split_at_hash<'t>(text: &'t str, base: &Path) -> (&'t str, Option<&'t str>) {
    match text.rsplit_once('#').filter(|_| !base.join(text).exists()) {
        Some((path, name)) => (path, Some(name).filter(|name| !name.is_empty())),
        None => (text, None),
    }
}

/// The files of a path or a glob. A folder gives its Markdown and grammar files, and so does a glob
/// that names no extension.
fn files(path: &str, base: &Path) -> Vec<PathBuf> {
    let whole = base.join(path);
    if whole.exists() {
        let choose = |file: &Path| match discovery::is_grammar(file) {
            true => Choice::Read,
            false => Choice::IfMarkdown,
        };
        let found = discovery::documents(&whole, choose, &mut Vec::new(), &mut Vec::new());
        return found.into_iter().map(|file| file.path).collect();
    }
    let names_extension = Path::new(path).extension().is_some_and(|it| it != "*");
    let is_wanted = |file: &PathBuf| {
        let may_hold_grammar = discovery::is_grammar(file) || discovery::is_markdown(file);
        file.is_file() && (names_extension || may_hold_grammar)
    };
    declared::expand(path, base).into_iter().map(|name| base.join(name)).filter(is_wanted).collect()
}

impl FromStr for GrammarDefinition {
    type Err = Infallible;

    fn from_str(path: &str) -> Result<Self, Infallible> {
        let path = Located { value: path.to_owned(), line: 0 };
        Ok(Self { from: OneOrMany(vec![path]), ..Self::default() })
    }
}

impl TryFrom<LayoutNames> for LayoutDefinition {
    type Error = HalfIndentation;

    fn try_from(names: LayoutNames) -> Result<Self, HalfIndentation> {
        if names.indent.is_some() != names.dedent.is_some() {
            return Err(HalfIndentation);
        }
        Ok(Self(Layout { newline: names.newline, indentation: names.indent.zip(names.dedent) }))
    }
}

impl<'de> Deserialize<'de> for ReservedWords {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default()).map(Self)
    }
}

impl<'de> Visitor<'de> for ReservedWords {
    type Value = Reserved;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of words, or the name of the production that lists them")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Reserved, E> {
        Ok(Reserved::Production(name.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Reserved, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(Reserved::Words)
    }
}
