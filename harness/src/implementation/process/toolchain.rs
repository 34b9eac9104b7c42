//! Carries the project's choice of toolchain to processes that run outside it.
//!
//! All that is known of particular version managers is in `toolchains.yaml`, with its keys.

use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::RegexBuilder;
use serde::Deserialize;

use super::step::Step;
use super::surroundings::Surroundings;
use super::wait::Ending;
use crate::limits::STARTUP_TIME;
use crate::system::os::Exit;
use crate::system::{text_file, yaml};

static MANAGERS: LazyLock<Vec<Manager>> =
    LazyLock::new(|| yaml::parse(include_str!("toolchains.yaml")).expect("valid managers"));

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Manager {
    files: Vec<String>,
    programs: Vec<String>,
    ask: Vec<String>,
    env: BTreeMap<String, String>,
    pattern: Option<String>,
    variable: String,
    value: String,
}

/// The variables with which `steps` get the toolchain of the absolute folder `project` anywhere.
pub fn variables(project: &Path, steps: &[&Step]) -> BTreeMap<String, String> {
    let mut variables = BTreeMap::new();
    for (name, value) in MANAGERS.iter().flat_map(|manager| manager.choices(project, steps)) {
        let name = name.to_uppercase().replace('-', "_");
        if env::var_os(&name).is_none_or(|own| own.is_empty()) && !value.contains('\0') {
            variables.entry(name).or_insert(value.replace("{project}", &project.to_string_lossy()));
        }
    }
    variables
}

/// The files that choose a toolchain for the absolute folder `project`, such as `.python-version`.
pub fn files(project: &Path) -> Vec<PathBuf> {
    MANAGERS.iter().flat_map(|manager| manager.files_for(project)).collect()
}

impl Manager {
    /// Its files in the project and above it, nearest first.
    fn files_for(&self, project: &Path) -> Vec<PathBuf> {
        let paths = project.ancestors().flat_map(|it| self.files.iter().map(|name| it.join(name)));
        paths.filter(|path| path.is_file()).collect()
    }

    fn choices(&self, project: &Path, steps: &[&Step]) -> Vec<(String, String)> {
        let files = self.files_for(project);
        let mut names =
            steps.iter().flat_map(|it| it.words()).flat_map(|it| Path::new(it).file_stem());
        if files.is_empty() && !names.any(|name| self.programs.iter().any(|it| name == &**it)) {
            return Vec::new();
        }
        let Some(pattern) = &self.pattern else {
            return vec![(self.variable.clone(), self.value.clone())];
        };
        let regex = RegexBuilder::new(pattern).multi_line(true).build().expect("a valid regex");
        let texts = match self.ask.split_first() {
            Some((program, arguments)) => Vec::from_iter(self.output_of(&Step::new(
                program.clone(),
                arguments.to_vec(),
                project,
            ))),
            None => files.iter().filter_map(|path| text_file::read_bytes(path).ok()).collect(),
        };
        let mut choices = Vec::new();
        for text in texts {
            for captures in regex.captures_iter(&String::from_utf8_lossy(&text)) {
                let (mut name, mut value) = (String::new(), String::new());
                captures.expand(&self.variable, &mut name);
                captures.expand(&self.value, &mut value);
                choices.push((name, value));
            }
        }
        choices
    }

    /// `None` if the manager is not installed, or fails.
    fn output_of(&self, step: &Step) -> Option<Vec<u8>> {
        let step = step.resolve().ok()?;
        let surroundings = Surroundings { env: self.env.clone(), ..Surroundings::of(&step.base) };
        let command = surroundings.command(&step, &step.base, |_| None);
        let (ending, output) = step.run(command, b"", STARTUP_TIME).ok()?;
        matches!(ending, Ending::Exit(Exit::Status(0))).then_some(output.stdout)
    }
}
