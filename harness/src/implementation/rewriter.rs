//! A command that rewrites a program, such as a language's migration tool.

use std::fs;
use std::path::Path;
use std::time::Duration;

use conform_protocol::{Phase, Request};

use super::Halt;
use super::process::step::{Ending, Step};
use super::scratch::Scratch;
use crate::model::case::Streams;
use crate::problem::Problem;
use crate::system::os::Exit;
use crate::system::text_file::unify_line_ends;

/// It prints the new program, or else rewrites its file in place.
pub struct Rewriter(Step);

impl Rewriter {
    /// Reads a template or a `stdin:` command. A command with neither gets the file at its end.
    pub fn new(command: &str) -> Result<Self, Problem> {
        let mut step = Step::parse(command, Path::new(""))?;
        if !step.reads_source && !step.takes_file() {
            step.arguments.push("{file}".to_owned());
        }
        step.resolve().map(Self)
    }

    /// The rewritten source, or why there is none.
    pub fn rewrite(
        &self,
        language: &str,
        source: &str,
        timeout: Duration,
    ) -> Result<Result<String, String>, Halt> {
        let unusable = |error| Halt::Unusable(self.0.explain(&error));
        let scratch =
            Scratch::new(&Request::new(language, Phase::Parse, source).into(), language, true)
                .map_err(|error| Halt::Unusable(Scratch::explain(&error)))?;
        let mut command = self.0.command(scratch.folder(), |name| scratch.placeholder(name));
        let input = if self.0.reads_source { source } else { "" };
        let (ending, output) = Step::run(
            command.env_remove("CONFORM_FEATURES"),
            input.as_bytes(),
            Streams::Apart,
            timeout,
        )
        .map_err(unusable)??;
        let how = match ending {
            Ending::Exit(Exit::Status(0)) => {
                let in_place =
                    fs::read(scratch.source_path()).ok().filter(|bytes| bytes != source.as_bytes());
                match String::from_utf8(in_place.unwrap_or(output.stdout)) {
                    Ok(text) if is_message(&text, source, &scratch) => {
                        "printed a message, not the program".to_owned()
                    }
                    Ok(text) if !text.trim().is_empty() => return Ok(Ok(unify_line_ends(text))),
                    // An empty program would be accepted, and so seem mended.
                    Ok(_) => "gave no text".to_owned(),
                    Err(_) => "gave text that is not UTF-8".to_owned(),
                }
            }
            Ending::Exit(exit) => exit.to_string(),
            Ending::TimedOut => "timed out".to_owned(),
            Ending::Flooded => "wrote more than the output limit".to_owned(),
        };
        let mut stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        scratch.hide_path(&mut stderr);
        let complaint = stderr.lines().next().map(|line| format!(": {line}")).unwrap_or_default();
        Ok(Err(format!("the migration {how}{complaint}")))
    }
}

/// A tool that works in place may only print a status line, which might even parse.
fn is_message(text: &str, source: &str, scratch: &Scratch) -> bool {
    let shares_no_word = text.split_whitespace().all(|word| !source.contains(word));
    text.contains(&*scratch.folder().to_string_lossy())
        || (text.lines().count() == 1 && source.lines().count() > 1 && shares_no_word)
}
