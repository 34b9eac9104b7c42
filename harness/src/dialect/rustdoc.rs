//! Rust examples as rustdoc reads them: attributes, hidden lines, and a `main` around the code.
//!
//! Each case gets the variables `emit` and `crate` for rustc's command line, and `edition` if its
//! fence states one.

use std::sync::LazyLock;

use conform_protocol::Phase;
use regex::Regex;

use super::Reading;
use super::example::{self, Example};
use super::words::Words;
use crate::case::Source;
use crate::document::{Block, Info, Item};
use crate::problem::{Problem, nearest};

pub const LANGUAGE: &str = "rust";

const ATTRIBUTES: [&str; 6] =
    ["ignore", "no_run", "should_panic", "compile_fail", "test_harness", "standalone_crate"];

/// Comments and literals, which hide brackets; then what the wrapping looks for.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let tokens = [
        r"//.*",
        r"/\*(?s:.)*?\*/",
        r###"r##"(?s:.)*?"##|r#"(?s:.)*?"#|r"[^"]*""###,
        r#""(?:[^"\\]|\\(?s:.))*""#,
        r"'(?:[^'\\]|\\.[^']*)'",
        r"[\w]+|#!|\S",
    ];
    Regex::new(&tokens.join("|")).expect("a valid regex")
});

/// Untagged, tagged `rust`, or tagged with nothing but rustdoc's attributes before any other word.
pub fn is_rust(info: &Info) -> bool {
    let is_ours = |word: &str| word == LANGUAGE || is_attribute(word);
    !attributes(info).any(|word| word == "custom")
        && (attributes(info).next().is_none_or(is_ours)
            || attributes(info).any(|word| word == LANGUAGE))
}

/// The cases of a document.
pub fn examples(reading: Reading<'_>, problems: &mut Vec<Problem>) -> Vec<Example> {
    let language = reading.languages.first().map_or(LANGUAGE, String::as_str);
    example::check_fences(reading, |tag| tag == language, problems);
    let mut examples = Vec::new();
    for (index, section) in reading.document.sections.iter().enumerate() {
        for item in &section.items {
            if let Item::Block(block) = item
                && (is_rust(&block.info) || block.info.tag == language)
            {
                let mut example = Example::new(block, index, language, Words::default());
                read_attributes(block, &mut example, problems);
                examples.push(example);
            }
        }
    }
    examples
}

fn attributes(info: &Info) -> impl Iterator<Item = &str> {
    let words =
        info.words.split([',', ' ', '\t', '{', '}']).map(|word| word.trim_start_matches('.'));
    [info.tag.as_str()].into_iter().chain(words).filter(|word| !word.is_empty())
}

fn is_attribute(word: &str) -> bool {
    ATTRIBUTES.contains(&word)
        || word.starts_with("ignore-")
        || edition(word).is_some()
        || is_error_code(word)
}

fn edition(word: &str) -> Option<&str> {
    word.strip_prefix("edition").filter(|year| is_four_digits(year))
}

fn is_error_code(word: &str) -> bool {
    word.strip_prefix(['E', 'e']).is_some_and(is_four_digits)
}

fn is_four_digits(text: &str) -> bool {
    text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn read_attributes(block: &Block, example: &mut Example, problems: &mut Vec<Problem>) {
    let has = |name: &str| attributes(&block.info).any(|word| word == name);
    let words = &mut example.words;
    let mut set =
        |name: &str, value: &str| example.variables.insert(name.to_owned(), value.to_owned());
    // A program that is never run need not link, but some errors only come with code generation.
    set("emit", if has("no_run") && !has("compile_fail") { "metadata" } else { "link" });
    set("crate", if has("test_harness") { "--test" } else { "--crate-type=bin" });
    for word in attributes(&block.info) {
        let target = word.strip_prefix("ignore-");
        if word == "ignore"
            || target.is_some_and(|part| {
                [std::env::consts::ARCH, std::env::consts::OS]
                    .iter()
                    .any(|ours| ours.contains(part))
            })
        {
            words.ignore = Some(format!("marked `{word}`"));
        } else if let Some(year) = edition(word) {
            set("edition", year);
        } else if is_error_code(word) && has("compile_fail") {
            words.codes.push(word.to_uppercase());
        } else if let Some(known) = nearest(word, ATTRIBUTES, 1).filter(|known| *known != word) {
            let message = format!("rustdoc passes over `{word}`; did you mean `{known}`?");
            problems.push(Problem::warning(message).at(block.line));
        }
    }
    if has("compile_fail") {
        words.fail = true;
    } else if has("no_run") {
        words.phase = Some(Phase::Check);
    } else if has("should_panic") {
        (words.phase, words.fail) = (Some(Phase::Eval), true);
    }
    example.source = program(block, has("test_harness"));
}

/// The block as a whole program, each line still at its line of the document.
fn program(block: &Block, has_own_main: bool) -> Source {
    let code: String = block.text.lines().map(|line| reveal(line) + "\n").collect();
    let tokens: Vec<(usize, &str)> = TOKEN
        .find_iter(&code)
        .map(|token| (token.end(), token.as_str()))
        .filter(|(_, text)| !text.starts_with("//") && !text.starts_with("/*"))
        .collect();
    let top_level = top_level(&tokens);
    let mut source = Source::default();
    source.push(None, "#![allow(unused)]");
    let has_main = top_level.windows(2).any(|pair| pair[0].1 == "fn" && pair[1].1 == "main");
    // A statement beside `main` makes rustdoc wrap both.
    if has_own_main || (has_main && top_level.iter().all(|(_, text)| *text != "let")) {
        source.push(Some(block.line + 1), &code);
        return source;
    }
    let (head, body) = code.split_at(head_length(&code, &top_level));
    source.push(Some(block.line + 1), head);
    let returns_result = body.trim_end().ends_with("(())");
    source.push(
        None,
        if returns_result {
            "fn main() { fn _inner() -> core::result::Result<(), impl core::fmt::Debug> {"
        } else {
            "fn main() {"
        },
    );
    source.push(Some(block.line + 1 + crate::text_file::count_lines(head.as_bytes())), body);
    source.push(None, if returns_result { "} _inner().unwrap() }" } else { "}" });
    source
}

/// `# ` hides a line from readers, and `##` stands for a real `#`.
fn reveal(line: &str) -> String {
    match line.trim() {
        "#" => String::new(),
        trimmed if trimmed.starts_with("##") => line.replacen("##", "#", 1),
        trimmed => trimmed.strip_prefix("# ").unwrap_or(line).to_owned(),
    }
}

/// The tokens outside all brackets. A bracketed group is left as its closing bracket.
fn top_level<'t>(tokens: &[(usize, &'t str)]) -> Vec<(usize, &'t str)> {
    let mut depth = 0_usize;
    let is_outside = |(_, text): &(usize, &str)| {
        match *text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0
    };
    tokens.iter().copied().filter(is_outside).collect()
}

/// The length of the crate attributes and `extern crate` items that open the code, which must stay
/// outside `main`.
fn head_length(code: &str, top_level: &[(usize, &str)]) -> usize {
    let mut end = 0;
    let mut rest = top_level;
    loop {
        rest = match rest {
            [(_, "#!"), (after, "]"), rest @ ..]
            | [(_, "extern"), (_, "crate"), _, (after, ";"), rest @ ..]
            | [(_, "extern"), (_, "crate"), _, (_, "as"), _, (after, ";"), rest @ ..] => {
                end = *after;
                rest
            }
            // An attribute such as `#[macro_use]` goes wherever its item goes.
            [(_, "#"), (_, "]"), rest @ ..] => rest,
            _ => break,
        };
    }
    let line_rest = code[end..].split_inclusive('\n').next().unwrap_or_default();
    let is_last_on_line = line_rest.trim().is_empty() || line_rest.trim_start().starts_with("//");
    if end > 0 && is_last_on_line { end + line_rest.len() } else { end }
}
