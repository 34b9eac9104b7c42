//! A named implementation, as `conform.yaml` describes it.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::path::Path;
use std::str::FromStr;

use conform_protocol::Phase;
use serde::Deserialize;

use super::commands::Commands;
use super::commands::naming::{Naming, UnnamedStem};
use super::grammar::{GrammarDefinition, GrammarRecipe};
use super::output::crashes::Crashes;
use super::process::step::Step;
use super::process::surroundings::{CASE_FOLDER, StartFolder, Surroundings};
use super::{CommonSettings, Features, Kind, Recipe, presets};
use crate::model::rejects::{DiagnosticPatterns, Rejects, UnknownGroup};
use crate::model::replacement::Replacement;
use crate::problem::Problem;
use crate::system::discovery;
use crate::system::user_regex::UserRegex;
use crate::system::yaml::{OneOrMany, Shorthand, Texts};

const NEVER_WARM: &str = "false";

/// An entry under `implementations:`. Text alone is its `command`.
#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Definition {
    /// The command that runs a case, such as `./toy {file}`.
    command: Option<String>,
    /// The built-in implementation to start from, such as `python`.
    preset: Option<String>,
    /// In place of a command: the spec's own productions.
    grammar: Option<Shorthand<GrammarDefinition>>,
    /// What `{program}` stands for in its commands.
    program: Option<String>,
    /// What `{program}` stands for in the cases of certain fence tags.
    programs: BTreeMap<String, String>,
    /// The command that starts a warm process, or `false`.
    warm: Option<String>,
    /// The Python modules to load once. On a command that runs a Python script or module, it also
    /// has each case forked from a warm process.
    preload: Option<Texts>,
    /// The steps that only read a source.
    parse: Steps,
    /// The steps that look for errors in a source, and do not run it.
    check: Steps,
    /// The steps that run a source. All but the last build the program.
    eval: Steps,
    /// The fence tags that it runs.
    lang: Option<Texts>,
    /// The extension of the source's file.
    extension: Option<Texts>,
    /// Regexes that find the name of the source's file in the source.
    stem: Option<OneOrMany<UserRegex>>,
    /// Environment variables. Their values may hold placeholders.
    env: BTreeMap<String, String>,
    /// Environment variables for every process but the program that the steps build.
    build_env: BTreeMap<String, String>,
    /// The folder in which each step starts.
    starts_in: Option<StartFolder>,
    /// The values of further placeholders.
    variables: BTreeMap<String, String>,
    /// The exit statuses that mean rejection, or the statuses and regexes of each phase.
    rejects: Option<Rejects>,
    /// Regexes that read its errors, by groups such as `line`, `code` and `message`.
    diagnostics: Option<DiagnosticPatterns>,
    /// Regexes for output that means a crash, whatever the exit status.
    crashes: OneOrMany<UserRegex>,
    /// Replacements that its output goes through before it is compared.
    replace: OneOrMany<Replacement>,
    /// The features that it supports. `!NAME` means all but that one.
    features: Option<Texts>,
    /// A command whose first line is its version.
    version: Option<String>,
    /// Its file of known failures.
    baseline: Option<String>,
    /// Further files, folders and globs that it reads, for `--cache` and `--watch`.
    inputs: Texts,
}

type Steps = OneOrMany<Shorthand<StepDefinition>>;

/// One step of a phase. Text alone is its `run`.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct StepDefinition {
    /// The command.
    run: String,
    /// The exit statuses by which this step rejects a source.
    rejects: Option<Rejects>,
}

/// What is wrong with a definition. The words go on from the implementation's name.
#[derive(Debug, thiserror::Error)]
enum DefinitionError {
    #[error("has both `command` and a phase's steps; keep one")]
    CommandAndSteps,
    #[error("has no command; give it `command`, or `parse`, `check` or `eval`")]
    NoCommand,
    #[error(
        "never reads the source in `{0}`; add `{{file}}` to its command, or `{{no-file}}` if it finds the source by itself"
    )]
    IgnoresSource(Phase),
    #[error(
        "has no warm process to `preload`; remove that, or give it a command such as `python3 SCRIPT` \
         or `python3 -m MODULE`"
    )]
    NothingToPreload,
    #[error(
        "has a `crashes` pattern, /{0}/, that matches empty output; give it words that only a crash prints"
    )]
    CrashesAlways(String),
    #[error(transparent)]
    Diagnostics(UnknownGroup),
    #[error(transparent)]
    Stem(UnnamedStem),
    #[error("starts no process for a case; remove `{key}`")]
    KeysOfCommand { key: &'static str },
    #[error("is a grammar, which has no use for `{key}`; remove that")]
    KeyBesideGrammar { key: &'static str },
    #[error("gets no file; remove `stem`")]
    StemWithoutFile,
    #[error("starts no process; remove `crashes`")]
    CrashesWithoutProcess,
    #[error("has `features` with and without `!`; list those that it has, or those that it lacks")]
    MixedFeatures,
    #[error("has a fault in `inputs`; {0}")]
    Glob(String),
}

impl DefinitionError {
    /// The key at fault.
    fn key(&self) -> &'static str {
        match self {
            Self::CommandAndSteps | Self::NoCommand => "command",
            Self::IgnoresSource(phase) => phase.as_str(),
            Self::NothingToPreload => "preload",
            Self::CrashesAlways(_) | Self::CrashesWithoutProcess => "crashes",
            Self::Diagnostics(_) => "diagnostics",
            Self::Stem(_) | Self::StemWithoutFile => "stem",
            Self::KeysOfCommand { key } | Self::KeyBesideGrammar { key } => key,
            Self::MixedFeatures => "features",
            Self::Glob(_) => "inputs",
        }
    }
}

impl Definition {
    /// The recipe called `name`, whose relative paths start at `base`. An error gets the line that
    /// `line_of` gives for the key at fault.
    pub fn recipe(
        &self,
        name: &str,
        base: &Path,
        line_of: &dyn Fn(&str) -> Option<u32>,
    ) -> Result<Recipe, Problem> {
        let at = |key: &str, problem: Problem| Problem { line: line_of(key), ..problem };
        let refuse = |error: DefinitionError| {
            at(error.key(), Problem::error(format!("the implementation `{name}` {error}")))
        };
        let is_grammar = self.grammar.is_some()
            || self.command.as_ref().is_some_and(|it| GrammarRecipe::parse(it, base).is_some());
        if let Some(key) = self.key_for_programs().filter(|_| is_grammar) {
            return Err(refuse(DefinitionError::KeyBesideGrammar { key }));
        }
        let by_command = self.command.as_deref().and_then(|it| it.strip_prefix(presets::PREFIX));
        if let Some(preset) = self.preset.as_deref().or(by_command) {
            let key = if self.preset.is_some() { "preset" } else { "command" };
            let preset = presets::definition(preset).map_err(|it| at(key, it))?;
            return self.laid_over(preset).recipe(name, base, line_of);
        }
        let mut kind = self.kind(self.program.as_deref(), base, at, refuse)?;
        // A program that is missing may yet be built, and otherwise has a message of its own.
        let may_be_python =
            || matches!(&kind, Kind::Command(it) if it.launch().is_some() || it.resolve().is_err());
        if !self.modules().is_empty() && self.warm.is_none() && !may_be_python() {
            return Err(refuse(DefinitionError::NothingToPreload));
        }
        let crashes = Crashes(self.crashes.0.clone());
        if let Some(pattern) = crashes.0.iter().find(|pattern| pattern.is_match("") == Ok(true)) {
            return Err(refuse(DefinitionError::CrashesAlways(pattern.to_string())));
        }
        match &mut kind {
            Kind::Command(commands) => {
                commands.naming = self.naming();
                let groups = self.diagnostics.iter().try_for_each(DiagnosticPatterns::check);
                groups.map_err(DefinitionError::Diagnostics).map_err(refuse)?;
                commands.naming.check().map_err(DefinitionError::Stem).map_err(refuse)?;
                commands.diagnostics.clone_from(&self.diagnostics);
                commands.variables.clone_from(&self.variables);
                commands.crashes = crashes;
                for (tag, program) in &self.programs {
                    if let Kind::Command(own) = self.kind(Some(program), base, at, refuse)? {
                        commands.stages_by_tag.insert(tag.to_lowercase(), own.stages);
                    }
                }
                commands.warm = self.warm_step(base).map_err(|it| at("warm", it))?.map(Box::new);
                let starts_in_case = self.starts_in != Some(StartFolder::Project);
                let is_hosted = self.warm.is_none() && self.is_steady() && starts_in_case;
                commands.preload =
                    self.preload.as_ref().filter(|_| is_hosted).map(|it| it.0.clone());
            }
            _ if let Some(key) = self.key_for_commands() => {
                return Err(refuse(DefinitionError::KeysOfCommand { key }));
            }
            _ if self.stem.is_some() => return Err(refuse(DefinitionError::StemWithoutFile)),
            Kind::Server(_, own) => *own = crashes,
            _ if !crashes.0.is_empty() => {
                return Err(refuse(DefinitionError::CrashesWithoutProcess));
            }
            Kind::Reference | Kind::InProcess(_) | Kind::Grammar(_) => {}
        }
        let version = self
            .version
            .as_ref()
            .map(|command| Step::parse(&with_program(command, self.program.as_deref()), base))
            .transpose()
            .map_err(|it| at("version", it))?;
        let mixed = || refuse(DefinitionError::MixedFeatures);
        let features = self.features.as_ref().map(|it| Features::parse(&it.0).ok_or_else(mixed));
        let common = CommonSettings {
            languages: Some(self.tags()).filter(|tags| !tags.is_empty()),
            features: features.transpose()?,
            replacements: self.replace.0.clone(),
            version,
            baseline: self.baseline.as_ref().map(|path| base.join(path)),
            declared: self.inputs.0.clone(),
        };
        for entry in common.declared.iter().filter(|entry| !base.join(entry).exists()) {
            discovery::glob(entry)
                .map_err(|error| refuse(DefinitionError::Glob(error.to_string())))?;
        }
        let surroundings = Surroundings {
            env: self.env.clone(),
            build_env: self.build_env.clone(),
            starts_in: self.starts_in.unwrap_or_default(),
            ..Surroundings::of(base)
        };
        Ok(Recipe { name: name.to_owned(), kind, common, surroundings })
    }

    /// Its commands or its server, with `program` in the place of `{program}`.
    fn kind(
        &self,
        program: Option<&str>,
        base: &Path,
        at: impl Fn(&str, Problem) -> Problem,
        refuse: impl Fn(DefinitionError) -> Problem,
    ) -> Result<Kind, Problem> {
        if let Some(Shorthand(definition)) = &self.grammar {
            return Ok(Kind::Grammar(Box::new(GrammarRecipe::new(definition.clone(), base))));
        }
        match (&self.command, self.has_phases()) {
            (Some(_), true) => Err(refuse(DefinitionError::CommandAndSteps)),
            (None, false) => Err(refuse(DefinitionError::NoCommand)),
            (None, true) => Ok(Kind::Command(self.by_phase(program, base, at, refuse)?)),
            (Some(command), false) => {
                let recipe = Recipe::parse(&with_program(command, program), base);
                let mut kind = recipe.map_err(|it| at("command", it))?.kind;
                if let Kind::Command(commands) = &mut kind {
                    commands.steps_mut().for_each(|step| self.configure(step, None));
                }
                Ok(kind)
            }
        }
    }

    /// The first of its keys that only an implementation with a process for each case can use.
    fn key_for_commands(&self) -> Option<&'static str> {
        let keys = [
            ("extension", self.extension.is_some()),
            ("rejects", self.rejects.is_some()),
            ("diagnostics", self.diagnostics.is_some()),
            ("warm", self.warm.is_some()),
            ("variables", !self.variables.is_empty()),
            ("programs", !self.programs.is_empty()),
            ("build-env", !self.build_env.is_empty()),
            ("starts-in", self.starts_in.is_some()),
        ];
        keys.into_iter().find(|(_, is_set)| *is_set).map(|(key, _)| key)
    }

    /// The first of its keys that a grammar cannot use.
    fn key_for_programs(&self) -> Option<&'static str> {
        let keys = [
            ("command", self.command.is_some() && self.grammar.is_some()),
            ("preset", self.preset.is_some()),
            ("program", self.program.is_some()),
            ("preload", !self.modules().is_empty()),
            ("parse", !self.parse.0.is_empty()),
            ("check", !self.check.0.is_empty()),
            ("eval", !self.eval.0.is_empty()),
            ("stem", self.stem.is_some()),
            ("env", !self.env.is_empty()),
            ("crashes", !self.crashes.0.is_empty()),
            ("replace", !self.replace.0.is_empty()),
            ("version", self.version.is_some()),
            ("inputs", !self.inputs.0.is_empty()),
        ];
        keys.into_iter().find(|(_, is_set)| *is_set).map(|(key, _)| key).or(self.key_for_commands())
    }

    fn tags(&self) -> Vec<String> {
        self.lang.iter().flat_map(|tags| &tags.0).map(|tag| tag.to_lowercase()).collect()
    }

    fn naming(&self) -> Naming {
        let extensions = self.extension.iter().flat_map(|all| &all.0);
        Naming {
            extensions: extensions.map(|text| text.trim_start_matches('.').to_owned()).collect(),
            stems: self.stem.iter().flat_map(|all| &all.0).cloned().collect(),
        }
    }

    fn has_phases(&self) -> bool {
        [&self.parse, &self.check, &self.eval].iter().any(|steps| !steps.0.is_empty())
    }

    fn modules(&self) -> &[String] {
        self.preload.as_ref().map(|it| &it.0[..]).unwrap_or_default()
    }

    /// A process that is started once cannot have an environment that depends on the case.
    fn is_steady(&self) -> bool {
        self.env.values().chain(self.build_env.values()).all(|value| !value.contains('{'))
    }

    fn warm_step(&self, base: &Path) -> Result<Option<Step>, Problem> {
        let Some(command) = self.warm.as_ref().filter(|it| *it != NEVER_WARM && self.is_steady())
        else {
            return Ok(None);
        };
        let mut step = Step::parse(&with_program(command, self.program.as_deref()), base)?;
        step.arguments.extend_from_slice(self.modules());
        Ok(Some(step))
    }

    /// The preset, with each key that this definition has in place of its own.
    fn laid_over(&self, mut preset: Self) -> Self {
        let command = self.command.clone().filter(|it| !it.starts_with(presets::PREFIX));
        // The warm process knows only the preset's own commands.
        if command.is_some() || self.has_phases() {
            preset.warm = preset.warm.map(|_| NEVER_WARM.to_owned());
        }
        // A command or a script that replaces the preset's may not know to leave the project.
        let mut replaced = self.variables.keys().filter_map(|name| preset.variables.get(name));
        if command.is_some() || self.has_phases() || replaced.any(|it| it.contains(CASE_FOLDER)) {
            preset.starts_in = None;
        }
        // An adapter of the user's own is written for the command with which it was released.
        if self.variables.contains_key("adapter") {
            let (today, released) = presets::ADAPTER_CALLS;
            preset.command = preset.command.map(|it| it.replace(today, released));
        }
        // A program of the user's own runs the blocks of every tag.
        if self.program.is_some() {
            preset.programs.clear();
        }
        preset.programs.extend(self.programs.clone());
        if let Some(shared) = preset.command.take_if(|_| self.has_phases()) {
            let steps = || {
                OneOrMany(vec![Shorthand(StepDefinition { run: shared.clone(), rejects: None })])
            };
            (preset.parse, preset.check, preset.eval) = (steps(), steps(), steps());
        }
        let phases = [
            (&mut preset.parse, &self.parse),
            (&mut preset.check, &self.check),
            (&mut preset.eval, &self.eval),
        ];
        for (steps, own) in
            phases.into_iter().filter(|(_, own)| command.is_some() || !own.0.is_empty())
        {
            steps.0 = own.0.iter().map(|it| Shorthand(it.0.clone())).collect();
        }
        preset.env.extend(self.env.clone());
        preset.build_env.extend(self.build_env.clone());
        preset.variables.extend(self.variables.clone());
        preset.inputs.0.extend(self.inputs.0.iter().cloned());
        preset.crashes.0.extend(self.crashes.0.iter().cloned());
        preset.replace.0.extend(self.replace.0.iter().cloned());
        Self {
            command: command.or(preset.command),
            program: self.program.clone().or(preset.program),
            warm: self.warm.clone().or(preset.warm),
            preload: self.preload.clone(),
            starts_in: self.starts_in.or(preset.starts_in),
            lang: self.lang.clone().or(preset.lang),
            extension: self.extension.clone().or(preset.extension),
            stem: self.stem.clone().or(preset.stem),
            rejects: self.rejects.clone().or(preset.rejects),
            diagnostics: self.diagnostics.clone().or(preset.diagnostics),
            features: self.features.clone().or(preset.features),
            version: self.version.clone().or(preset.version),
            baseline: self.baseline.clone(),
            ..preset
        }
    }

    fn by_phase(
        &self,
        program: Option<&str>,
        base: &Path,
        at: impl Fn(&str, Problem) -> Problem,
        refuse: impl Fn(DefinitionError) -> Problem,
    ) -> Result<Commands, Problem> {
        let mut by_phase = BTreeMap::new();
        for (phase, definitions) in
            Phase::ALL.into_iter().zip([&self.parse, &self.check, &self.eval])
        {
            let mut steps = Vec::new();
            for Shorthand(definition) in &definitions.0 {
                let step = Step::parse(&with_program(&definition.run, program), base);
                let mut step = step.map_err(|it| at(phase.as_str(), it))?;
                self.configure(&mut step, definition.rejects.as_ref());
                steps.push(step);
            }
            if !steps.is_empty() && !steps.iter().any(|step| step.reads_source || step.takes_file())
            {
                return Err(refuse(DefinitionError::IgnoresSource(phase)));
            }
            by_phase.insert(phase, steps);
        }
        Ok(Commands::by_phase(by_phase))
    }

    fn configure(&self, step: &mut Step, rejects: Option<&Rejects>) {
        step.rejects = rejects.or(self.rejects.as_ref()).cloned();
    }
}

fn with_program(command: &str, program: Option<&str>) -> String {
    program.map_or_else(|| command.to_owned(), |it| command.replace("{program}", it))
}

impl FromStr for Definition {
    type Err = Infallible;

    fn from_str(command: &str) -> Result<Self, Infallible> {
        Ok(Self { command: Some(command.to_owned()), ..Self::default() })
    }
}

impl FromStr for StepDefinition {
    type Err = Infallible;

    fn from_str(run: &str) -> Result<Self, Infallible> {
        Ok(Self { run: run.to_owned(), rejects: None })
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::PermissionsExt;

    use super::*;
    use crate::system::yaml;

    #[test]
    fn a_program_that_is_built_after_the_config_was_read_is_preloaded() {
        let project = tempfile::tempdir().unwrap();
        let definition: Definition =
            yaml::parse("{command: './tool {file}', preload: []}").unwrap();
        let recipe = definition.recipe("it", project.path(), &|_| None).unwrap();
        let tool = project.path().join("tool");
        fs::write(&tool, "#!/usr/bin/env python3\n").unwrap();
        fs::set_permissions(&tool, Permissions::from_mode(0o755)).unwrap();
        let Kind::Command(commands) = recipe.kind else { panic!("a command") };
        assert!(commands.resolve().unwrap().hosted.is_some());
    }
}
