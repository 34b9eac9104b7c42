//! What is common to many languages, as the files in `idioms/` list it, and a lexer that needs no grammar.

use std::sync::LazyLock;

use regex::{Match, Regex};
use serde::{Deserialize, Deserializer};

use crate::system::yaml;

pub static IDIOMS: LazyLock<Idioms> = LazyLock::new(|| {
    let text = concat!(
        include_str!("idioms/tokens.yaml"),
        include_str!("idioms/statements.yaml"),
        include_str!("idioms/operands.yaml")
    );
    yaml::parse(text).expect("valid idioms")
});

static LEXEME: LazyLock<Regex> = LazyLock::new(|| {
    let strings = r#""""[^"]+"""|[A-Za-z]?(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\\n]|\\.)*')|`[^`\n]*`"#;
    let numbers = r"\.?\d(?:[eE][-+]\d|\w|\.\w)*\.?";
    let others = r"\w+|[-+*/%=<>!&|^~:.?@#$\\]+|\n|\S";
    Regex::new(&[strings, numbers, others].join("|")).expect("a valid regex")
});

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Idioms {
    pub forms: Vec<Form>,
    pub marks: Vec<String>,
    pub blocks: Vec<String>,
    pub statements: Vec<Construct>,
    pub operands: Vec<Construct>,
    families: Vec<Vec<String>>,
}

/// A way to write a token, such as a number in hexadecimal.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Form {
    name: String,
    #[serde(deserialize_with = "regex")]
    pattern: Regex,
    pub texts: Vec<String>,
}

/// Words, and the shapes in which each of them is usual.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Construct {
    pub words: Vec<String>,
    pub shapes: Vec<String>,
}

/// What a lexeme is, to judge by its characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Word,
    Number,
    String,
    Opener,
    Closer,
    LineEnd,
    Sign,
}

/// Splits any text into words, numbers, strings, runs of signs, brackets and line ends.
pub fn lexemes(text: &str) -> Vec<Match<'_>> {
    LEXEME.find_iter(text).collect()
}

/// The end of the text, which is an empty lexeme, counts as a line end.
pub fn class_of(lexeme: &str) -> Class {
    match lexeme {
        "(" | "[" | "{" => Class::Opener,
        ")" | "]" | "}" => Class::Closer,
        "" | "\n" => Class::LineEnd,
        _ if lexeme.len() > 1 && lexeme.ends_with(['"', '\'', '`']) => Class::String,
        _ if lexeme.trim_start_matches('.').starts_with(char::is_numeric) => Class::Number,
        _ if lexeme.starts_with(|it: char| it.is_alphabetic() || it == '_') => Class::Word,
        _ => Class::Sign,
    }
}

/// The names of the forms that a token's text has.
pub fn forms_of(text: &str) -> Vec<&'static str> {
    let forms = IDIOMS.forms.iter().filter(|form| form.pattern.is_match(text));
    forms.map(|form| form.name.as_str()).collect()
}

/// The lexeme that stands for the whole family of this one, as `+=` does for `*=`.
pub fn family_of(lexeme: &str) -> &str {
    let family = IDIOMS.families.iter().find(|all| all.iter().any(|it| it == lexeme));
    family.map_or(lexeme, |all| &all[0])
}

fn regex<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Regex, D::Error> {
    Regex::new(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
}
