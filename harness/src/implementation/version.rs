//! Asks for an implementation's version in the surroundings of its cases, so that a report names the
//! toolchain that ran them.

use std::path::Path;
use std::thread;
use std::time::Duration;

use super::process::step::Step;
use super::process::surroundings::{StartFolder, Surroundings};
use super::process::wait::Ending;
use super::scratch::Scratch;
use super::{FEATURES, Kind};
use crate::problem::Problem;
use crate::system::os::Exit;
use crate::system::words;

/// The most characters of a version that are kept.
const LONGEST: usize = 200;

/// An implementation's `version` command.
pub struct VersionCommand<'a> {
    pub step: &'a Step,
    pub kind: &'a Kind,
    pub surroundings: &'a Surroundings,
    pub timeout: Duration,
}

impl VersionCommand<'_> {
    /// The first line that it prints where the cases start.
    pub fn ask(&self) -> Result<String, Problem> {
        let mut line = self.first_line(self.start_of_cases())?;
        // A command that runs no case, such as `git describe`, may need the project.
        if line.is_none() && self.start_of_cases() == StartFolder::Case && !self.runs_cases() {
            line = self.first_line(StartFolder::Project)?;
        }
        line.ok_or_else(|| {
            Problem::error(format!(
                "the version command `{}` failed; it runs where the cases do, \
                 so correct it for that, or remove it",
                words::join(self.step.words())
            ))
        })
    }

    /// The same, with a warning if the program is another in the project. That shows a version
    /// manager whose choice could not be passed on to the cases of the implementation `name`.
    pub fn ask_and_compare(&self, name: &str) -> Result<(String, Option<Problem>), Problem> {
        if self.start_of_cases() == StartFolder::Project || !self.runs_cases() {
            return Ok((self.ask()?, None));
        }
        let (version, in_project) = thread::scope(|scope| {
            let in_project = || self.first_line(StartFolder::Project).ok().flatten();
            let asking = thread::Builder::new().spawn_scoped(scope, in_project);
            (self.ask(), asking.ok().and_then(|thread| thread.join().ok().flatten()))
        });
        let version = version?;
        let warning = in_project.filter(|other| *other != version).map(|other| {
            Problem::warning(format!(
                "the cases of `{name}` run on `{version}`, but in the project it is `{other}`; \
                 name the real program in place of its shim, or choose the version in `env`"
            ))
        });
        Ok((version, warning))
    }

    /// A server and a warm process are started once, in the project.
    fn start_of_cases(&self) -> StartFolder {
        match self.kind {
            Kind::Command(commands) if commands.warm.is_none() => self.surroundings.starts_in,
            _ => StartFolder::Project,
        }
    }

    /// Whether the commands of the cases name its program.
    fn runs_cases(&self) -> bool {
        self.kind.steps().into_iter().flat_map(Step::words).any(|word| word == self.step.program)
    }

    /// `None` if the command fails.
    fn first_line(&self, start: StartFolder) -> Result<Option<String>, Problem> {
        let step = self.step.resolve()?;
        let scratch = Scratch::empty().map_err(|error| Scratch::explain(&error))?;
        let folder: &Path = match start {
            StartFolder::Case => scratch.folder(),
            StartFolder::Project => &self.surroundings.project,
        };
        let mut command = self.surroundings.command(&step, folder, |name| {
            scratch.placeholder(name).or_else(|| self.kind.variable(name))
        });
        if let Kind::Command(_) = self.kind {
            command.env(FEATURES, "");
        }
        let (ending, output) = step.run(command, b"", self.timeout)?;
        let Ending::Exit(Exit::Status(0)) = ending else { return Ok(None) };
        let mut text =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        scratch.hide_path(&mut text);
        Ok(Some(text.trim().lines().next().unwrap_or_default().chars().take(LONGEST).collect()))
    }
}
