//! Reads the text after a fence's backticks, by rustdoc's grammar.
//!
//! That text holds words, which may be quoted. A remark in parentheses says nothing, and nor do the
//! classes and keys in braces: `rust (do not ignore) {.ignore}` has the one word `rust`.

use std::sync::LazyLock;

use regex::Regex;

use super::LANGUAGE;
use crate::problem::{Problem, nearest};
use crate::read::document::Info;

const FLAGS: [&str; 6] =
    ["ignore", "no_run", "should_panic", "compile_fail", "test_harness", "standalone_crate"];

/// The next piece of the text. Rustdoc drops a word that touches the brace after it.
static PIECE: LazyLock<Regex> = LazyLock::new(|| {
    let (gap, quoted) = (r"[ ,\t]", r#""[^"]+""#);
    let letter = r"[0-9A-Za-z_:.!#$%&*+/;<>?@^|~-]";
    let word = format!("[0-9A-Za-z_:-]{letter}*");
    let entry = format!(r"(?:\.{letter}+|(?:{word}|{quoted})=(?:{letter}+|{quoted}))");
    let braces = format!(r"\{{{gap}*(?:{entry}(?:{gap}+{entry})*{gap}*)?\}}");
    let piece = format!(r#"^(?:{gap}+|\([^)]*\)|(?:{word})?{braces}|(?<word>{word}|"[^"]*"))"#);
    Regex::new(&piece).expect("a valid regex")
});

/// A remark or a quotation, with or without its end.
static ASIDE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"\([^)]*\)?|"[^"]*"?"#).expect("a valid regex"));

/// The words of a fence.
pub struct Attributes(Vec<String>);

impl Attributes {
    pub fn of(info: &Info) -> Self {
        let mut words = by_grammar(&info.written).unwrap_or_else(|| loosely(&info.written));
        if let Some(tag) = words.first_mut() {
            tag.make_ascii_lowercase();
        }
        Self(words)
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    pub fn has(&self, name: &str) -> bool {
        self.words().any(|word| word == name)
    }

    /// Whether there is no word, or the word `rust`, or one of rustdoc's words before any other.
    pub fn say_rust(&self) -> bool {
        !self.has("custom") && (self.words().next().is_none_or(is_known) || self.has(LANGUAGE))
    }

    /// The year of the last word such as `edition2021`.
    pub fn edition(&self) -> Option<&str> {
        let years = self.words().filter_map(|word| word.strip_prefix("edition"));
        years.last().filter(|year| is_four_digits(year))
    }

    pub fn error_codes(&self) -> impl Iterator<Item = String> {
        self.words().filter(|word| is_error_code(word)).map(str::to_uppercase)
    }

    /// The word for which the block is skipped. Any `ignore-TARGET` overrides a plain `ignore`,
    /// and holds where TARGET is a part of the target triple.
    pub fn ignoring(&self) -> Option<&str> {
        let targets = || self.words().filter_map(|it| Some((it, it.strip_prefix("ignore-")?)));
        match targets().next() {
            Some(_) => targets().find(|it| target_tuple::TARGET.contains(it.1)).map(|it| it.0),
            None => self.words().find(|word| *word == "ignore"),
        }
    }
}

/// The warning for a word that is nearly one of rustdoc's.
pub fn slip(word: &str) -> Option<Problem> {
    let known = nearest(word, FLAGS, 1).filter(|_| !is_known(word))?;
    Some(Problem::warning(format!("rustdoc passes over `{word}`; did you mean `{known}`?")))
}

/// `None` where rustdoc cannot read the text.
fn by_grammar(mut text: &str) -> Option<Vec<String>> {
    let mut words = Vec::new();
    while !text.is_empty() {
        let piece = PIECE.captures(text)?;
        text = &text[piece[0].len()..];
        if let Some(word) = piece.name("word") {
            if !text.is_empty() && !text.starts_with([' ', ',', '\t', '(', '{']) {
                return None;
            }
            words.push(word.as_str().trim_matches('"').to_owned());
        }
    }
    Some(words)
}

/// The words of a text that is meant for another tool, such as `rust title="main.rs"` or
/// `{rust, ignore}`. Rustdoc runs no such block, but one that says it is Rust still makes a claim.
fn loosely(text: &str) -> Vec<String> {
    let info = Info::parse(&ASIDE.replace_all(text, " "));
    let rest = info.words.split([',', ' ', '\t', '{', '}']).map(|it| it.trim_start_matches('.'));
    let words = [info.tag.as_str()].into_iter().chain(rest).filter(|word| !word.is_empty());
    let words = Vec::from_iter(words.map(str::to_owned));
    // With no word at all, the block would count as untagged.
    if words.is_empty() { vec![text.to_owned()] } else { words }
}

fn is_known(word: &str) -> bool {
    FLAGS.contains(&word)
        || word.starts_with("ignore-")
        || word.starts_with("edition")
        || is_error_code(word)
}

fn is_error_code(word: &str) -> bool {
    word.strip_prefix(['E', 'e']).is_some_and(is_four_digits)
}

fn is_four_digits(text: &str) -> bool {
    text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_digit())
}
