//! The table of case words. Parsing, suggestions and a test against the manual all derive from it.

use conform_protocol::Phase;

use super::split::Word;
use super::words::{Role, Words, file_name};
use crate::limits::{TimeoutError, parse_timeout};
use crate::model::reason::Skip;
use crate::problem::nearest;

/// Why case words cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum WordError {
    #[error("unknown word `{word}`; did you mean `{known}`?")]
    Misspelt { word: String, known: &'static str },
    #[error("`{0}` is not a case word; remove it")]
    Unknown(String),
    #[error("`phase` is not a case word; write `parse`, `check` or `eval` alone")]
    Phase,
    #[error("`{0}` takes no value; write it alone")]
    NeedlessValue(&'static str),
    #[error("`{0}` needs a value; write `{0}=…` with no spaces")]
    MissingValue(&'static str),
    #[error("this block states more than one {0}; keep one")]
    Repeated(&'static str),
    #[error("a block takes one `setup` or `file=`; keep one")]
    TwoRoles,
    #[error("a `{0}` block is not a case, so it takes no other words; move them to a case")]
    WordsOnNonCase(&'static str),
    #[error("the quote in `{0}` is not closed; close it")]
    OpenQuote(String),
    #[error("`exit={0}` is not an exit status; write a number from 0 to 255")]
    Exit(String),
    #[error("`{0}` is not an exit status")]
    NoStatus(String),
    #[error("`{0}` cannot be part of a case id; write a name with no spaces or `::`")]
    CaseName(String),
    #[error("`{0}` is not a feature name; give each feature on its own")]
    FeatureName(String),
    #[error("the file `{0}` would leave the case's folder; write a relative name with no `..`")]
    FileName(String),
    #[error(transparent)]
    Timeout(#[from] TimeoutError),
}

/// What a word does. A word that may stand with or without a value has a row for each form.
#[derive(Clone, Copy)]
enum Form {
    Flag(fn(&mut Words) -> Result<(), WordError>),
    Key(fn(&mut Words, &str) -> Result<(), WordError>),
}

use Form::{Flag, Key};

const TABLE: [(&str, Form); 18] = [
    ("parse", Flag(|it| set_once(&mut it.phase, Phase::Parse, "phase"))),
    ("check", Flag(|it| set_once(&mut it.phase, Phase::Check, "phase"))),
    ("eval", Flag(|it| set_once(&mut it.phase, Phase::Eval, "phase"))),
    ("fail", Flag(|it| set(&mut it.fail, true))),
    ("ignore", Flag(|it| set(&mut it.ignore, Some(Skip::Marked { word: "ignore".into() })))),
    ("setup", Flag(|it| set_role(it, Role::Setup))),
    ("continue", Flag(|it| set(&mut it.continues, true))),
    ("error", Key(|it, code| add(&mut it.codes, code))),
    ("message", Key(|it, text| set(&mut it.fail, true).and(add(&mut it.messages, text)))),
    ("exit", Key(|it, status| set_once(&mut it.exit, exit_status(status)?, "`exit=`"))),
    ("name", Key(|it, name| set_once(&mut it.name, case_name(name)?, "`name=`"))),
    ("rule", Key(|it, id| add(&mut it.rules, id))),
    ("covers", Key(|it, phrase| add(&mut it.quotations, phrase))),
    ("feature", Key(|it, name| add(&mut it.features, feature_name(name)?))),
    ("timeout", Key(|it, time| set_once(&mut it.timeout, parse_timeout(time)?, "`timeout=`"))),
    ("start", Key(|it, name| set_once(&mut it.start, name.to_owned(), "`start=`"))),
    ("file", Key(|it, name| set_role(it, Role::File(file_name(name)?)))),
    ("ignore", Key(|it, why| set(&mut it.ignore, Some(Skip::Stated(why.into()))))),
];

/// Adds `word` to `words`, and says whether it is a case word. A near miss is an error.
pub fn apply(word: &Word<'_>, words: &mut Words) -> Result<bool, WordError> {
    // Pandoc writes a word as a class, as in `{.eval}`.
    let key = word.key.trim_start_matches('.');
    let value = word.value.as_deref().map(str::trim).filter(|value| !value.is_empty());
    // Documentation tools give the number of a block's first line as `start=5`.
    if value.is_some_and(|it| it.parse::<u32>().is_ok()) && meant(key, true) == Some("start") {
        return Ok(false);
    }
    let rows = || TABLE.iter().filter(|(name, _)| *name == key);
    for (_, form) in rows() {
        match (form, value) {
            (Key(apply), Some(value)) => return apply(words, value).map(|()| true),
            // An empty value is as good as none where the value is optional.
            (Flag(apply), None) if word.value.is_none() || rows().count() > 1 => {
                return apply(words).map(|()| true);
            }
            _ => {}
        }
    }
    match rows().next() {
        Some((name, Flag(_))) => Err(WordError::NeedlessValue(name)),
        Some((name, Key(_))) => Err(WordError::MissingValue(name)),
        None if key == "phase" => Err(WordError::Phase),
        None => match meant(key, word.value.is_some()) {
            Some(known) => Err(WordError::Misspelt { word: key.to_owned(), known }),
            None => Ok(false),
        },
    }
}

/// Whether `word` is a case word that stands alone, such as `eval`.
pub fn is_flag(word: &str) -> bool {
    TABLE.iter().any(|(name, form)| *name == word && matches!(form, Flag(_)))
}

/// The case word that an unknown `key` is a slip for, as `eror`, `error:E1` and `error-code` are.
fn meant(key: &str, has_value: bool) -> Option<&'static str> {
    let names = |are_keys: bool| {
        TABLE.iter().filter(move |(_, form)| matches!(form, Key(_)) == are_keys).map(|it| it.0)
    };
    let other_tools_name = match key.strip_suffix("code").map(|it| it.trim_end_matches(['-', '_']))
    {
        Some(name @ ("exit" | "error")) => Some(name),
        _ => (key == "status").then_some("exit"),
    };
    let stem = other_tools_name.filter(|_| has_value).or(key.split([':', ';']).next())?;
    nearest(stem, names(has_value).chain(names(!has_value)), 1)
}

fn set<T>(slot: &mut T, value: T) -> Result<(), WordError> {
    *slot = value;
    Ok(())
}

fn add(list: &mut Vec<String>, value: &str) -> Result<(), WordError> {
    list.push(value.to_owned());
    Ok(())
}

fn set_once<T: PartialEq>(
    slot: &mut Option<T>,
    value: T,
    what: &'static str,
) -> Result<(), WordError> {
    if slot.as_ref().is_some_and(|earlier| *earlier != value) {
        return Err(WordError::Repeated(what));
    }
    set(slot, Some(value))
}

fn set_role(words: &mut Words, role: Role) -> Result<(), WordError> {
    if words.role != Role::Case && words.role != role {
        return Err(WordError::TwoRoles);
    }
    set(&mut words.role, role)
}

fn exit_status(text: &str) -> Result<i32, WordError> {
    text.parse::<u8>().map(i32::from).map_err(|_| WordError::Exit(text.to_owned()))
}

fn case_name(name: &str) -> Result<String, WordError> {
    if name.contains(|c: char| c.is_whitespace() || c.is_control()) || name.contains("::") {
        return Err(WordError::CaseName(name.to_owned()));
    }
    Ok(name.to_owned())
}

/// Features travel in one comma-separated environment variable.
fn feature_name(name: &str) -> Result<&str, WordError> {
    if name.contains(|c: char| c == ',' || c.is_control()) {
        return Err(WordError::FeatureName(name.to_owned()));
    }
    Ok(name)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_manual_lists_exactly_the_words_of_the_table() {
        let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/cases.md");
        let manual = std::fs::read_to_string(manual).unwrap();
        let section = manual.split("\n## ").find(|it| it.starts_with("Words")).unwrap();
        let cells = section.lines().filter_map(|row| row.strip_prefix("| ")?.split(" | ").next());
        let listed = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
        let listed = listed.map(|it| it.split_once('=').map_or((it, false), |it| (it.0, true)));
        let table = TABLE.map(|(name, form)| (name, matches!(form, Key(_))));
        assert_eq!(BTreeSet::from_iter(listed), BTreeSet::from(table));
    }

    #[test]
    fn a_typo_in_any_word_suggests_that_word() {
        for (name, form) in TABLE {
            assert_eq!(meant(&format!("{name}x"), matches!(form, Key(_))), Some(name));
        }
    }
}
