//! What a grammar is made from: pieces of text, and what the user says about them.

use crate::Location;

/// A block or a file that holds productions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fragment {
    /// The productions. Each line is one line of the file.
    pub text: String,
    /// Where the first line of `text` stands.
    pub start: Location,
    /// Its tag or its file's extension says ABNF. Otherwise the notation is guessed.
    pub is_abnf: bool,
    /// How its productions stand to those of the other fragments.
    pub layer: Layer,
}

/// A production replaces those of its name in the layers before its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Layer {
    /// The spec's own grammar.
    Spec,
    /// Productions that the user adds to it.
    Added,
    /// The productions of a draft, which hold only while this feature is on.
    Draft(String),
}

/// What the productions themselves do not say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// The productions that a text may be. If empty, the first one that no other uses.
    pub start: Vec<String>,
    /// A regex for white space and comments. Without it, a text is read character by character.
    pub skip: Option<String>,
    /// Names and their regexes.
    pub tokens: Vec<(String, String)>,
    /// A regex for the names of the productions that are tokens.
    pub lexical: Option<String>,
    /// The words that no token matches.
    pub reserved: Reserved,
    /// The tokens of significant indentation.
    pub layout: Option<Layout>,
    /// How the productions are written, where the guess is wrong.
    pub notation: Notation,
}

/// Where the reserved words come from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Reserved {
    /// The word-like literals outside tokens.
    #[default]
    Literals,
    /// These words.
    Words(Vec<String>),
    /// The literals of this production.
    Production(String),
}

/// The names of the tokens that line ends and indentation make.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The end of a line that is not empty and not inside brackets.
    pub newline: String,
    /// The names for a line that is indented more, and for each level that a line closes.
    /// Without them, indentation means nothing.
    pub indentation: Option<(String, String)>,
}

/// The parts of a notation that cannot always be guessed. `None` leaves a part to the guess.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Notation {
    /// What `[a]` means.
    pub brackets: Option<Brackets>,
    /// What `{a}` means.
    pub braces: Option<Braces>,
    /// What starts a comment that runs to the end of its line.
    pub comment: Option<String>,
}

/// What square brackets mean in a production.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Brackets {
    /// Their content may be left out.
    Option,
    /// The same as parentheses.
    Group,
    /// One character of those listed.
    Class,
}

/// What braces mean in a production.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Braces {
    /// Their content stands any number of times.
    Repeat,
    /// The same as parentheses.
    Group,
}

impl Settings {
    /// The names that `tokens` and `layout` define.
    pub(crate) fn token_names(&self) -> Vec<&str> {
        let mut names = Vec::from_iter(self.tokens.iter().map(|(name, _)| name.as_str()));
        if let Some(Layout { newline, indentation }) = &self.layout {
            names.push(newline);
            names.extend(indentation.iter().flat_map(|(more, less)| [&**more, &**less]));
        }
        names
    }
}
