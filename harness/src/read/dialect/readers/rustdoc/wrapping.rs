//! Makes programs of the examples, with what a dialect's rules put around them.
//!
//! An example that stands alone becomes a whole program. Those that run together, as in a group,
//! stay statements, and one `main` goes around them all when they are assembled.

use super::lexer::Lexing;
use super::{files, program};
use crate::model::case::Source;
use crate::model::reason::Skip;
use crate::problem::Problem;
use crate::read::dialect::Reading;
use crate::read::dialect::example::{Example, Frame};
use crate::read::dialect::syntax::words::Role;

/// Stands for the examples while a program is made of the text around them.
const PLACEHOLDER: &str = "conform_examples;\n";

#[derive(Debug, thiserror::Error)]
#[error(
    "this example is a whole program, so it cannot share a `main` with other blocks; \
     narrow the rule that gives `group`, `setup` or `continue`, or share the text by `before`"
)]
struct WholeProgram;

/// Gives each example its program, and the files which that includes.
pub fn make_programs(examples: &mut [Example], reading: Reading<'_>, problems: &mut Vec<Problem>) {
    let sharing = sharing(examples, reading);
    for (example, shares_main) in examples.iter_mut().zip(sharing) {
        make_program(example, shares_main, reading, problems);
    }
}

/// For each example, whether it runs in one program with another.
fn sharing(examples: &[Example], reading: Reading<'_>) -> Vec<bool> {
    let sections = &reading.document.sections;
    let setups = Vec::from_iter(examples.iter().filter(|it| it.words.role == Role::Setup));
    let reaches = |setup: &Example, example: &Example| {
        let (from, to) = (setup.position.section, example.position.section);
        let level = sections[from].heading.level;
        setup.position.line <= example.position.line
            && sections[from..=to].iter().skip(1).all(|it| it.heading.level > level)
    };
    let shares = |(index, example): (usize, &Example)| {
        let next = examples[index + 1..].iter().find(|it| it.words.role == Role::Case);
        example.wrapping.group.is_some()
            || example.words.continues
            || next.is_some_and(|it| it.words.continues)
            || setups.iter().any(|setup| reaches(setup, example))
    };
    examples.iter().enumerate().map(shares).collect()
}

fn make_program(
    example: &mut Example,
    shares_main: bool,
    reading: Reading<'_>,
    problems: &mut Vec<Problem>,
) {
    let (line, variables) = (example.position.line, &example.invocation.variables);
    let lexing = Lexing::of(variables.get("edition").map(String::as_str));
    let has_own_main = variables.get("crate").is_some_and(|it| it == "--test");
    let Frame { before, after } = std::mem::take(&mut example.wrapping.of_dialect);
    let framed = |code: &Source| {
        let mut framed = Source::placed(None, before.as_deref().unwrap_or_default());
        framed.append(code);
        framed.push(None, after.as_deref().unwrap_or_default());
        framed
    };
    let code = std::mem::take(&mut example.source);
    let is_ignored = example.words.ignore.is_some();
    if shares_main {
        if !is_ignored && (has_own_main || program::is_whole(code.text(), lexing)) {
            example.withhold(line);
            problems.push(Problem::from_error(WholeProgram).at(line));
        }
        let around = framed(&Source::placed(None, PLACEHOLDER));
        let (around, _) = program::program(around, line, false, lexing);
        let (before, after) = around.text().split_once(PLACEHOLDER).unzip();
        example.wrapping.of_dialect =
            Frame { before: before.map(str::to_owned), after: after.map(str::to_owned) };
        example.source = code;
    } else {
        let (source, warning) = program::program(framed(&code), line, has_own_main, lexing);
        example.source = source;
        problems.extend(warning.filter(|_| !is_ignored && !example.words.fail));
    }
    if is_ignored {
        return;
    }
    let code = example.source.text();
    if let Err(error) = files::provide(&mut example.folder, code, lexing, reading.neighbours) {
        // A `compile_fail` case would pass for want of the file.
        example.words.ignore = Some(Skip::Stated(error.to_string()));
        problems.push(Problem::from_error(error).at(line));
    }
}
