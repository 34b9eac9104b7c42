//! Rust examples as rustdoc reads them: attributes, hidden lines, and a `main` around the code.
//!
//! Each case gets the variables `emit` and `crate` for rustc's command line, and `edition` if its
//! fence states one.

mod attributes;
mod files;
mod lexer;
mod outline;
mod program;

use conform_protocol::Phase;

use self::attributes::{Attributes, slip};
use self::lexer::Lexing;
use crate::model::reason::Skip;
use crate::problem::Problem;
use crate::read::dialect::Reading;
use crate::read::dialect::example::Example;
use crate::read::dialect::lint::fences;
use crate::read::dialect::syntax::words::Words;
use crate::read::document::{Block, Info, Item};

pub const LANGUAGE: &str = "rust";

/// Whether a block with this text after its backticks is a case.
pub fn is_rust(info: &Info) -> bool {
    Attributes::of(info).say_rust()
}

/// The cases of a document.
pub fn examples(reading: Reading<'_>, problems: &mut Vec<Problem>) -> Vec<Example> {
    let language = reading.languages.first().map_or(LANGUAGE, String::as_str);
    fences::check(reading, |tag| tag == language, problems);
    let mut examples = Vec::new();
    for (index, section) in reading.document.sections.iter().enumerate() {
        for item in &section.items {
            let Item::Block(block) = item else { continue };
            let attributes = Attributes::of(&block.info);
            if attributes.has("custom") {
                continue;
            }
            let is_case = attributes.say_rust() || block.info.tag == language;
            let checked = attributes.words().take(if is_case { usize::MAX } else { 1 });
            problems.extend(checked.filter_map(slip).map(|it| it.at(block.line)));
            if is_case {
                let mut example = Example::new(block, index, language, Words::default());
                apply(&attributes, &mut example);
                make_program(block, &attributes, &mut example, reading, problems);
                examples.push(example);
            }
        }
    }
    examples
}

/// Says how the example is built, and what is expected of it.
fn apply(attributes: &Attributes, example: &mut Example) {
    let has = |name: &str| attributes.has(name);
    let words = &mut example.words;
    let mut set = |name: &str, value: &str| {
        example.invocation.variables.insert(name.to_owned(), value.to_owned())
    };
    // A program that is never run need not link, but some errors only come with code generation.
    set("emit", if has("no_run") && !has("compile_fail") { "metadata" } else { "link" });
    set("crate", if has("test_harness") { "--test" } else { "--crate-type=bin" });
    if let Some(year) = attributes.edition() {
        set("edition", year);
    }
    words.ignore = attributes.ignoring().map(|word| Skip::Marked { word: word.to_owned() });
    if has("compile_fail") {
        words.fail = true;
        words.codes.extend(attributes.error_codes());
    } else if has("no_run") {
        words.phase = Some(Phase::Check);
    } else if has("should_panic") {
        (words.phase, words.fail) = (Some(Phase::Eval), true);
    }
}

/// Gives the example its whole program, and the files which that includes.
fn make_program(
    block: &Block,
    attributes: &Attributes,
    example: &mut Example,
    reading: Reading<'_>,
    problems: &mut Vec<Problem>,
) {
    let lexing = Lexing::of(attributes.edition());
    let (source, warning) = program::program(block, attributes.has("test_harness"), lexing);
    example.source = source;
    if example.words.ignore.is_some() {
        return;
    }
    problems.extend(warning.filter(|_| !example.words.fail));
    let code = example.source.text();
    if let Err(error) = files::provide(&mut example.folder, code, lexing, reading.neighbours) {
        // A `compile_fail` case would pass for want of the file.
        example.words.ignore = Some(Skip::Stated(error.to_string()));
        problems.push(Problem::from_error(error).at(block.line));
    }
}
