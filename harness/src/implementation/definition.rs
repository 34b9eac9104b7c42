//! A named implementation, as `conform.yaml` describes it.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::path::Path;
use std::str::FromStr;

use conform_protocol::Phase;
use serde::Deserialize;

use super::commands::Commands;
use super::commands::naming::Naming;
use super::inputs::Inputs;
use super::output::crashes::Crashes;
use super::process::step::Step;
use super::{Features, Kind, Recipe, Traits, presets};
use crate::model::complaints::{Forms, Rejects};
use crate::model::replacement::Replacement;
use crate::problem::Problem;
use crate::system::yaml::{OneOrMany, Pattern, Shorthand, Texts};

const NEVER_WARM: &str = "false";

/// An entry under `implementations:`. Text alone is its `command`.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Definition {
    /// Anything that `--impl` takes, but a name.
    command: Option<String>,
    /// Stands for `command: preset:NAME`.
    preset: Option<String>,
    /// What `{program}` stands for in its commands.
    program: Option<String>,
    /// The command that starts a warm process, or `false`.
    warm: Option<String>,
    /// Further arguments of that command.
    preload: Texts,
    parse: Steps,
    check: Steps,
    eval: Steps,
    /// The fence tags that it runs.
    lang: Option<Texts>,
    extension: Option<Texts>,
    /// Regexes that find the name of the source's file in the source.
    stem: Option<OneOrMany<Pattern>>,
    env: BTreeMap<String, String>,
    variables: BTreeMap<String, String>,
    rejects: Option<Rejects>,
    diagnostics: Option<Forms>,
    crashes: OneOrMany<Pattern>,
    replace: OneOrMany<Replacement>,
    features: Option<Texts>,
    version: Option<String>,
    baseline: Option<String>,
    /// The files, folders and globs that it reads.
    inputs: Texts,
}

type Steps = OneOrMany<Shorthand<StepDefinition>>;

/// One step of a phase. Text alone is its `run`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct StepDefinition {
    run: String,
    rejects: Option<Rejects>,
}

impl Definition {
    /// The recipe called `name`, whose relative paths start at `base`.
    pub fn recipe(&self, name: &str, base: &Path) -> Result<Recipe, Problem> {
        let refuse = |fault: &str| Problem::error(format!("the implementation `{name}` {fault}"));
        let by_command = self.command.as_deref().and_then(|it| it.strip_prefix(presets::PREFIX));
        if let Some(preset) = self.preset.as_deref().or(by_command) {
            return self.laid_over(presets::definition(preset)?).recipe(name, base);
        }
        let has_phases = self.has_phases();
        let mut kind = match (&self.command, has_phases) {
            (Some(_), true) => {
                return Err(refuse("has both `command` and a phase's steps; keep one"));
            }
            (None, false) => {
                return Err(refuse(
                    "has no command; give it `command`, or `parse`, `check` or `eval`",
                ));
            }
            (None, true) => Kind::Command(self.by_phase(base, refuse)?),
            (Some(command), false) => {
                let mut kind = Recipe::parse(&self.with_program(command), base)?.kind;
                if let Kind::Command(commands) = &mut kind {
                    commands.steps_mut().for_each(|step| self.configure(step, None));
                }
                kind
            }
        };
        if !self.preload.0.is_empty() && self.warm.is_none() {
            return Err(refuse("has no warm process to `preload`; remove that"));
        }
        let crashes = Crashes(self.crashes.0.iter().map(|pattern| pattern.0.clone()).collect());
        if let Some(pattern) = crashes.0.iter().find(|pattern| pattern.is_match("")) {
            return Err(refuse(&format!(
                "has a `crashes` pattern, /{pattern}/, that matches empty output; \
                 give it words that only a crash prints"
            )));
        }
        match &mut kind {
            Kind::Command(commands) => {
                commands.naming = self.naming();
                let fault = self.diagnostics.as_ref().and_then(Forms::fault);
                if let Some(fault) = fault.or_else(|| commands.naming.fault()) {
                    return Err(refuse(&fault));
                }
                commands.diagnostics.clone_from(&self.diagnostics);
                commands.variables.clone_from(&self.variables);
                commands.crashes = crashes;
                commands.warm = self.warm_step(base)?;
            }
            _ if self.extension.is_some()
                || self.rejects.is_some()
                || self.diagnostics.is_some()
                || self.warm.is_some()
                || !self.variables.is_empty() =>
            {
                return Err(refuse(
                    "starts no process for a case; remove `extension`, `rejects`, `diagnostics`, `warm` and `variables`",
                ));
            }
            _ if self.stem.is_some() => return Err(refuse("gets no file; remove `stem`")),
            Kind::Server(step, own) => {
                self.configure(step, None);
                *own = crashes;
            }
            _ if !crashes.0.is_empty() => {
                return Err(refuse("starts no process; remove `crashes`"));
            }
            Kind::Reference | Kind::InProcess(_) => {}
        }
        let mut version = self
            .version
            .as_ref()
            .map(|command| Step::parse(&self.with_program(command), base))
            .transpose()?;
        version.iter_mut().for_each(|step| self.configure(step, None));
        let mixed = || {
            refuse(
                "has `features` with and without `!`; list those that it has, or those that it lacks",
            )
        };
        let features = self.features.as_ref().map(|it| Features::parse(&it.0).ok_or_else(mixed));
        let traits = Traits {
            languages: Some(self.tags()).filter(|tags| !tags.is_empty()),
            features: features.transpose()?,
            replacements: self.replace.0.clone(),
            version,
            baseline: self.baseline.as_ref().map(|path| base.join(path)),
            inputs: Inputs::new(&self.inputs.0, base)
                .map_err(|remedy| refuse(&format!("has a fault in `inputs`; {remedy}")))?,
        };
        Ok(Recipe { traits, ..Recipe::new(name, kind) })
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

    fn with_program(&self, command: &str) -> String {
        self.program
            .as_ref()
            .map_or_else(|| command.to_owned(), |it| command.replace("{program}", it))
    }

    /// A process that is started once cannot have an environment that depends on the case.
    fn warm_step(&self, base: &Path) -> Result<Option<Step>, Problem> {
        let is_steady = self.env.values().all(|value| !value.contains('{'));
        let Some(command) = self.warm.as_ref().filter(|it| *it != NEVER_WARM && is_steady) else {
            return Ok(None);
        };
        let mut step = Step::parse(&self.with_program(command), base)?;
        step.arguments.extend(self.preload.0.iter().cloned());
        self.configure(&mut step, None);
        Ok(Some(step))
    }

    /// The preset, with each key that this definition has in place of its own.
    fn laid_over(&self, mut preset: Self) -> Self {
        let command = self.command.clone().filter(|it| !it.starts_with(presets::PREFIX));
        // The warm process knows only the preset's own commands.
        if command.is_some() || self.has_phases() {
            preset.warm = preset.warm.map(|_| NEVER_WARM.to_owned());
        }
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
        preset.variables.extend(self.variables.clone());
        preset.inputs.0.extend(self.inputs.0.iter().cloned());
        preset.crashes.0.extend(self.crashes.0.iter().cloned());
        preset.replace.0.extend(self.replace.0.iter().cloned());
        Self {
            command: command.or(preset.command),
            program: self.program.clone().or(preset.program),
            warm: self.warm.clone().or(preset.warm),
            preload: self.preload.clone(),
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

    fn by_phase(&self, base: &Path, refuse: impl Fn(&str) -> Problem) -> Result<Commands, Problem> {
        let mut by_phase = BTreeMap::new();
        for (phase, definitions) in
            Phase::ALL.into_iter().zip([&self.parse, &self.check, &self.eval])
        {
            let mut steps = Vec::new();
            for Shorthand(definition) in &definitions.0 {
                let mut step = Step::parse(&self.with_program(&definition.run), base)?;
                self.configure(&mut step, definition.rejects.as_ref());
                steps.push(step);
            }
            if !steps.is_empty() && !steps.iter().any(|step| step.reads_source || step.takes_file())
            {
                return Err(refuse(&format!(
                    "never reads the source in `{phase}`; add `{{file}}` to its command"
                )));
            }
            by_phase.insert(phase, steps);
        }
        Ok(Commands::by_phase(by_phase))
    }

    fn configure(&self, step: &mut Step, rejects: Option<&Rejects>) {
        step.environment.clone_from(&self.env);
        step.rejects = rejects.or(self.rejects.as_ref()).cloned();
    }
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
