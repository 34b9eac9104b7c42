//! Asks for an implementation's version under the conditions that its cases get, since a toolchain
//! manager chooses by the folder and the environment.

use std::collections::BTreeMap;
use std::process::Command;
use std::time::Duration;

use conform_protocol::{Phase, Request};

use super::Kind;
use super::process::step::{Ending, Step};
use super::scratch::Scratch;
use crate::model::case::Streams;
use crate::problem::Problem;
use crate::system::os::Exit;

/// The first line that the version command of an implementation prints.
pub fn ask(written: &Step, kind: &Kind, timeout: Duration) -> Result<String, Problem> {
    let step = written.resolve()?;
    let in_project = |variables: &BTreeMap<String, String>| {
        let mut command = step.command(&step.base, |name| variables.get(name).cloned());
        first_line(&step, command.env_remove("CONFORM_FEATURES"), timeout)
    };
    let line = match kind {
        Kind::Command(commands) => {
            let request = Request::new("txt", Phase::Parse, "");
            let name = commands.naming.name(&request);
            let scratch = Scratch::new(&request.into(), &name, false)
                .map_err(|error| Scratch::explain(&error))?;
            let mut command = step.command(scratch.folder(), |name| {
                scratch.placeholder(name).or_else(|| commands.variables.get(name).cloned())
            });
            match first_line(&step, command.env("CONFORM_FEATURES", ""), timeout)? {
                Some(mut line) => {
                    scratch.hide_path(&mut line);
                    Some(line)
                }
                // A command that runs no case, such as `git describe`, may need the project.
                None if commands.steps().all(|case| case.program != written.program) => {
                    in_project(&commands.variables)?
                }
                None => None,
            }
        }
        Kind::Server(..) | Kind::Reference | Kind::InProcess(_) => in_project(&BTreeMap::new())?,
    };
    line.map(|line| line.chars().take(200).collect()).ok_or_else(|| {
        let command = crate::system::words::join(step.words());
        Problem::error(format!(
            "the version command `{command}` failed; it runs where the cases do, \
             so correct it for that, or remove it"
        ))
    })
}

/// `None` if the command fails.
fn first_line(
    step: &Step,
    command: &mut Command,
    timeout: Duration,
) -> Result<Option<String>, Problem> {
    let ran =
        Step::run(command, b"", Streams::Apart, timeout).map_err(|error| step.explain(&error))?;
    let Ok((Ending::Exit(Exit::Status(0)), output)) = ran else { return Ok(None) };
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    Ok(Some(text.trim().lines().next().unwrap_or_default().to_owned()))
}
