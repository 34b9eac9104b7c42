//! A command that rewrites a program, such as a language's migration tool.

use std::fs;
use std::path::Path;
use std::time::Duration;

use conform_protocol::{Phase, Request};

use super::Abort;
use super::process::step::Step;
use super::process::surroundings::Surroundings;
use super::process::wait::Ending;
use super::scratch::Scratch;
use crate::model::reason::Breakdown;
use crate::problem::Problem;
use crate::system::os::Exit;
use crate::system::text_file::unify_line_ends;

/// A command that prints the new program, or else rewrites its file in place.
pub struct Rewriter {
    step: Step,
    surroundings: Surroundings,
}

/// Why a rewriter gave no program.
#[derive(Debug, thiserror::Error)]
#[error("the migration {failure}{}", stderr.lines().next().map(|it| format!(": {it}")).unwrap_or_default())]
pub struct RewriteError {
    failure: Failure,
    stderr: String,
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("printed a message, not the program")]
    Message,
    #[error("gave no text")]
    Empty,
    #[error("gave text that is not UTF-8")]
    NotUtf8,
    #[error("{0}")]
    Broke(Breakdown),
}

impl Rewriter {
    /// Reads a template or a `stdin:` command. A command with neither gets the file at its end.
    pub fn new(command: &str) -> Result<Self, Problem> {
        let mut step = Step::parse(command, Path::new(""))?;
        if !step.reads_source && !step.takes_file() {
            step.arguments.push("{file}".to_owned());
        }
        let surroundings = Surroundings::default().with_toolchain(&[&step]);
        Ok(Self { step: step.resolve()?, surroundings })
    }

    /// The rewritten source, or why there is none.
    pub fn rewrite(
        &self,
        language: &str,
        source: &str,
        timeout: Duration,
    ) -> Result<Result<String, RewriteError>, Abort> {
        let Self { step, surroundings } = self;
        let scratch =
            Scratch::new(&Request::new(language, Phase::Parse, source).into(), language, true)
                .map_err(|error| Abort::Unusable(Scratch::explain(&error)))?;
        let command =
            surroundings.command(step, scratch.folder(), |name| scratch.placeholder(name));
        let input = if step.reads_source { source } else { "" };
        let (ending, output) =
            step.run(command, input.as_bytes(), timeout).map_err(Abort::Unusable)?;
        let failure = match ending {
            Ending::Exit(Exit::Status(0)) => {
                let in_place =
                    fs::read(scratch.source_path()).ok().filter(|bytes| bytes != source.as_bytes());
                match String::from_utf8(in_place.unwrap_or(output.stdout)) {
                    Ok(text) if is_message(&text, source, &scratch) => Failure::Message,
                    Ok(text) if !text.trim().is_empty() => return Ok(Ok(unify_line_ends(text))),
                    // An empty program would be accepted, and so seem mended.
                    Ok(_) => Failure::Empty,
                    Err(_) => Failure::NotUtf8,
                }
            }
            _ => Failure::Broke(ending.as_breakdown().ok_or(Abort::Interrupted)?),
        };
        let mut stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        scratch.hide_path(&mut stderr);
        Ok(Err(RewriteError { failure, stderr }))
    }
}

/// A tool that works in place may only print a status line, which might even parse.
fn is_message(text: &str, source: &str, scratch: &Scratch) -> bool {
    let shares_no_word = text.split_whitespace().all(|word| !source.contains(word));
    text.contains(&*scratch.folder().to_string_lossy())
        || (text.lines().count() == 1 && source.lines().count() > 1 && shares_no_word)
}
