//! What an implementation's processes run in: their environment, toolchain, folder and limits.
//!
//! It is decided once, and every process gets it from here: the version command, a warm process,
//! a server, and the steps of each case, in a sandbox or not.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;

use super::step::{Step, fill};
use super::{environment, program, toolchain};
use crate::model::case::Streams;
use crate::system::os::{Confinement, Process};

/// The variable that names the case's folder to a step that starts in the project.
pub const CASE_FOLDER: &str = "CONFORM_FOLDER";

#[derive(Clone, Debug, Default)]
pub struct Surroundings {
    /// The config's folder, or the working directory for a command given to `--impl`.
    pub project: PathBuf,
    /// The variables of the config. Their values may hold placeholders.
    pub env: BTreeMap<String, String>,
    /// The same, for every process but a program that the steps have built.
    pub build_env: BTreeMap<String, String>,
    pub starts_in: StartFolder,
    /// It applies to the processes that run cases.
    pub confinement: Confinement,
    /// The variables that make version managers choose as they do in the project.
    pub toolchain: BTreeMap<String, String>,
}

/// Where the process of a step starts. A built program always starts in the case's folder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum StartFolder {
    #[default]
    Case,
    /// Any shim then chooses by the project. The command moves to the case's folder itself.
    Project,
}

impl Surroundings {
    /// Those of a command about which the config says nothing.
    pub fn of(project: &Path) -> Self {
        Self { project: project.to_owned(), ..Self::default() }
    }

    /// These surroundings, with the toolchain that `steps` would get in the project.
    pub fn with_toolchain(&self, steps: &[&Step]) -> Self {
        Self { toolchain: toolchain::variables(&self.project_folder(), steps), ..self.clone() }
    }

    /// The project's absolute path.
    pub fn project_folder(&self) -> PathBuf {
        let folder = Path::new(".").join(&self.project);
        std::path::absolute(&folder).map_or(folder, |path| path.components().collect())
    }

    /// The command that runs `step` in `folder`. A placeholder with no value stays as it is.
    pub fn command(
        &self,
        step: &Step,
        folder: &Path,
        value_of: impl Fn(&str) -> Option<String>,
    ) -> Command {
        let mut command = Command::new(fill(&step.program, &value_of));
        command.args(step.arguments.iter().map(|word| fill(word, &value_of)));
        if program::is_batch_file(step.program.as_ref()) {
            // Else `cmd.exe` looks for the programs that it starts among the case's files first.
            command.env("NoDefaultCurrentDirectoryInExePath", "1");
        }
        environment::inherit(&mut command);
        environment::enter(&mut command, folder);
        command.envs(&self.toolchain);
        let for_building = self.build_env.iter().filter(|_| !step.is_built_program);
        for (name, value) in for_building.chain(&self.env) {
            environment::configure(&mut command, name, &fill(value, &value_of), &self.project);
        }
        command
    }

    /// Starts a step of a case. In a sandbox it may write to `scratch` and to `answer`.
    pub fn start_step(
        &self,
        step: &Step,
        mut command: Command,
        scratch: &Path,
        answer: Option<&Path>,
        streams: Streams,
    ) -> io::Result<Process> {
        if self.starts_in == StartFolder::Project && !step.is_built_program {
            let folder = command.get_current_dir().unwrap_or(scratch).to_owned();
            command.env(CASE_FOLDER, folder);
            environment::enter(&mut command, &self.project_folder());
        }
        let writable = Vec::from_iter([scratch].into_iter().chain(answer));
        self.confinement.spawn(&mut command, streams == Streams::Merged, &writable)
    }
}
