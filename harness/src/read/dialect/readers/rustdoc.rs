//! Rust examples as rustdoc reads them: attributes, hidden lines, and a `main` around the code.
//!
//! Each case gets the variables `emit` and `crate` for rustc's command line, and `edition` if its
//! fence states one.

mod outline;
mod program;

use conform_protocol::Phase;

use crate::model::reason::Skip;
use crate::problem::{Problem, nearest};
use crate::read::dialect::Reading;
use crate::read::dialect::example::Example;
use crate::read::dialect::lint::fences;
use crate::read::dialect::syntax::words::Words;
use crate::read::document::{Block, Info, Item};

pub const LANGUAGE: &str = "rust";

const ATTRIBUTES: [&str; 6] =
    ["ignore", "no_run", "should_panic", "compile_fail", "test_harness", "standalone_crate"];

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
    fences::check(reading, |tag| tag == language, problems);
    let mut examples = Vec::new();
    for (index, section) in reading.document.sections.iter().enumerate() {
        for item in &section.items {
            let Item::Block(block) = item else { continue };
            if is_rust(&block.info) || block.info.tag == language {
                let mut example = Example::new(block, index, language, Words::default());
                read_attributes(block, &mut example, problems);
                examples.push(example);
            } else if !attributes(&block.info).any(|word| word == "custom") {
                problems.extend(slip(&block.info.tag).map(|it| it.at(block.line)));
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

/// The warning for a word that is nearly an attribute.
fn slip(word: &str) -> Option<Problem> {
    let known = nearest(word, ATTRIBUTES, 1).filter(|_| !is_attribute(word))?;
    Some(Problem::warning(format!("rustdoc passes over `{word}`; did you mean `{known}`?")))
}

fn read_attributes(block: &Block, example: &mut Example, problems: &mut Vec<Problem>) {
    let has = |name: &str| attributes(&block.info).any(|word| word == name);
    let words = &mut example.words;
    let mut set = |name: &str, value: &str| {
        example.invocation.variables.insert(name.to_owned(), value.to_owned())
    };
    // A program that is never run need not link, but some errors only come with code generation.
    set("emit", if has("no_run") && !has("compile_fail") { "metadata" } else { "link" });
    set("crate", if has("test_harness") { "--test" } else { "--crate-type=bin" });
    words.ignore = ignoring(&block.info).map(|word| Skip::Marked { word: word.to_string() });
    for word in attributes(&block.info) {
        if let Some(year) = edition(word) {
            set("edition", year);
        } else if is_error_code(word) && has("compile_fail") {
            words.codes.push(word.to_uppercase());
        } else {
            problems.extend(slip(word).map(|it| it.at(block.line)));
        }
    }
    if has("compile_fail") {
        words.fail = true;
    } else if has("no_run") {
        words.phase = Some(Phase::Check);
    } else if has("should_panic") {
        (words.phase, words.fail) = (Some(Phase::Eval), true);
    }
    let (source, warning) = program::program(block, has("test_harness"));
    problems.extend(warning.filter(|_| words.ignore.is_none() && !words.fail));
    example.source = source;
}

/// The attribute for which the block is skipped. Any `ignore-TARGET` overrides a plain `ignore`,
/// and holds where TARGET is a part of the target triple.
fn ignoring(info: &Info) -> Option<&str> {
    let targets =
        || attributes(info).filter_map(|word| Some((word, word.strip_prefix("ignore-")?)));
    match targets().next() {
        Some(_) => targets().find(|(_, part)| target_tuple::TARGET.contains(part)).map(|it| it.0),
        None => attributes(info).find(|word| *word == "ignore"),
    }
}
