//! A named implementation, as `conform.yaml` describes it.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::path::Path;
use std::str::FromStr;

use conform_protocol::Phase;
use serde::Deserialize;

use super::command::Commands;
use super::crashes::Crashes;
use super::step::Step;
use super::{Features, Kind, Recipe, Traits, presets};
use crate::model::complaints::{Forms, Rejects};
use crate::model::replacement::Replacement;
use crate::problem::Problem;
use crate::system::yaml::{OneOrMany, Pattern, Shorthand, Texts};

/// An entry under `implementations:`. Text alone is its `command`.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Definition {
    /// Anything that `--impl` takes, but a name.
    command: Option<String>,
    parse: Steps,
    check: Steps,
    eval: Steps,
    lang: Option<String>,
    extension: Option<String>,
    env: BTreeMap<String, String>,
    variables: BTreeMap<String, String>,
    rejects: Option<Rejects>,
    diagnostics: Option<Forms>,
    crashes: OneOrMany<Pattern>,
    replace: OneOrMany<Replacement>,
    features: Option<Texts>,
    version: Option<String>,
    baseline: Option<String>,
}

type Steps = OneOrMany<Shorthand<StepDefinition>>;

/// One step of a phase. Text alone is its `run`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct StepDefinition {
    run: String,
    rejects: Option<Rejects>,
}

impl Definition {
    /// The recipe called `name`, whose relative paths start at `base`.
    pub fn recipe(&self, name: &str, base: &Path) -> Result<Recipe, Problem> {
        let refuse = |fault: &str| Problem::error(format!("the implementation `{name}` {fault}"));
        let has_phases =
            [&self.parse, &self.check, &self.eval].iter().any(|steps| !steps.0.is_empty());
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
                if let Some(preset) = command.strip_prefix(presets::PREFIX) {
                    return self.laid_over(presets::definition(preset)?).recipe(name, base);
                }
                let mut kind = Recipe::parse(command, base)?.kind;
                if let Kind::Command(commands) = &mut kind {
                    commands.steps_mut().for_each(|step| self.configure(step, None));
                }
                kind
            }
        };
        let crashes = Crashes(self.crashes.0.iter().map(|pattern| pattern.0.clone()).collect());
        if let Some(pattern) = crashes.0.iter().find(|pattern| pattern.is_match("")) {
            return Err(refuse(&format!(
                "has a `crashes` pattern, /{pattern}/, that matches empty output; \
                 give it words that only a crash prints"
            )));
        }
        match &mut kind {
            Kind::Command(commands) => {
                if let Some(fault) = self.diagnostics.as_ref().and_then(Forms::fault) {
                    return Err(refuse(&fault));
                }
                commands.extension =
                    self.extension.as_ref().map(|text| text.trim_start_matches('.').to_owned());
                commands.diagnostics.clone_from(&self.diagnostics);
                commands.variables.clone_from(&self.variables);
                commands.crashes = crashes;
            }
            _ if self.extension.is_some()
                || self.rejects.is_some()
                || self.diagnostics.is_some()
                || !self.variables.is_empty() =>
            {
                return Err(refuse(
                    "starts no process for a case; remove `extension`, `rejects`, `diagnostics` and `variables`",
                ));
            }
            Kind::Server(step, own) => {
                self.configure(step, None);
                *own = crashes;
            }
            _ if !crashes.0.is_empty() => {
                return Err(refuse("starts no process; remove `crashes`"));
            }
            Kind::Reference | Kind::InProcess(_) => {}
        }
        let mut version =
            self.version.as_ref().map(|command| Step::parse(command, base)).transpose()?;
        version.iter_mut().for_each(|step| self.configure(step, None));
        let mixed = || {
            refuse(
                "has `features` with and without `!`; list those that it has, or those that it lacks",
            )
        };
        let features = self.features.as_ref().map(|it| Features::parse(&it.0).ok_or_else(mixed));
        let traits = Traits {
            language: self.lang.as_ref().map(|tag| tag.to_lowercase()),
            features: features.transpose()?,
            replacements: self.replace.0.clone(),
            version,
            baseline: self.baseline.as_ref().map(|path| base.join(path)),
        };
        Ok(Recipe { traits, ..Recipe::new(name, kind) })
    }

    /// The preset's steps, with each of its other keys unless this definition has that too.
    fn laid_over(&self, mut preset: Self) -> Self {
        preset.env.extend(self.env.clone());
        preset.variables.extend(self.variables.clone());
        preset.crashes.0.extend(self.crashes.0.iter().cloned());
        preset.replace.0.extend(self.replace.0.iter().cloned());
        Self {
            lang: self.lang.clone().or(preset.lang),
            extension: self.extension.clone().or(preset.extension),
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
                let mut step = Step::parse(&definition.run, base)?;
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
