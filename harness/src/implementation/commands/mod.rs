//! Asks an external program: fresh processes for each query, in a scratch folder.

mod execution;
mod finished;
pub mod host;
pub mod naming;
#[cfg(fuzzing)]
pub mod replay;
mod scripts;
mod warm;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use conform_protocol::Phase;

use self::execution::Execution;
use self::host::Launch;
use self::naming::Naming;
use self::scripts::Scripts;
use self::warm::WarmState;
use super::output::crashes::Crashes;
use super::process::products;
use super::process::step::Step;
use super::process::surroundings::Surroundings;
use super::scratch::Scratch;
use super::{Abort, Profile, Query, Session, SessionFactory};
use crate::model::observation::{Observation, Outcome};
use crate::model::reason::{Crash, Skip};
use crate::model::rejects::DiagnosticPatterns;
use crate::problem::Problem;

/// The commands of an implementation, and how their answers are read.
#[derive(Clone, Debug, Default)]
pub struct Commands {
    /// In the order of their phases, which they cover from `parse` on with no gap.
    pub stages: Vec<Stage>,
    pub naming: Naming,
    /// Reads diagnostics in place of rustc's and gcc's forms.
    pub diagnostics: Option<DiagnosticPatterns>,
    pub crashes: Crashes,
    /// Values for placeholders that the case does not fill.
    pub variables: BTreeMap<String, String>,
    /// The command as the user wrote it, if `{phase} {file}` had to be added, as to `./mycc`.
    pub bare: Option<String>,
    /// The command of the warm process, which takes over each step that has the same program.
    pub warm: Option<Box<Step>>,
    /// The `preload` of commands that run a Python program, and have no `warm` of their own.
    pub preload: Option<Vec<String>>,
    /// The words with which a step must start for the warm process of that `preload` to take it.
    pub hosted: Option<Vec<String>>,
    /// The stages for the fence tags that have a program of their own.
    pub stages_by_tag: BTreeMap<String, Vec<Stage>>,
}

/// The steps that stand for the phases from `first` to `last`.
#[derive(Clone, Debug)]
pub struct Stage {
    pub first: Phase,
    pub last: Phase,
    /// Never empty. All but the final step of `eval` build the program, and so belong to `check`.
    pub steps: Vec<Step>,
    /// The later phases that have the same commands. By the protocol each does this stage's work
    /// too, so after one of them this stage is run only to learn where a rejection began.
    pub included_in: Vec<Phase>,
}

impl Commands {
    /// One command line: a template, a `stdin:` command, or a program that gets a phase and a file.
    pub fn single(mut step: Step) -> Self {
        let is_bare = !step.reads_source && !step.takes_file();
        let bare = is_bare.then(|| step.written());
        if is_bare {
            step.arguments.extend((!step.mentions("phase")).then(|| "{phase}".to_owned()));
            step.arguments.push("{file}".to_owned());
        }
        let phases: &[Phase] = if step.mentions("phase") { &Phase::ALL } else { &[Phase::Eval] };
        Self {
            bare,
            ..Self::by_phase(phases.iter().map(|phase| (*phase, vec![step.clone()])).collect())
        }
    }

    /// A phase with no steps of its own is covered by the next that has some. Where `eval` builds
    /// and then runs, its building steps stand for a missing `check`.
    pub fn by_phase(mut steps: BTreeMap<Phase, Vec<Step>>) -> Self {
        steps.retain(|_, steps| !steps.is_empty());
        if let Some([building @ .., _]) =
            steps.get(&Phase::Eval).map(Vec::as_slice).filter(|all| all.len() > 1)
        {
            let building = building.to_vec();
            steps.entry(Phase::Check).or_insert(building);
        }
        let mut stages: Vec<Stage> = Vec::new();
        for (&last, own) in &steps {
            let is_uncovered =
                |phase: &Phase| stages.last().is_none_or(|stage| stage.last < *phase);
            let first = Phase::ALL.into_iter().find(is_uncovered).unwrap_or(last);
            let includes = |later: &[Step]| {
                later.len() == own.len() && later.iter().zip(own).all(|(a, b)| a.is_same_command(b))
            };
            let included_in =
                steps.iter().filter(|(phase, later)| **phase > last && includes(later));
            let included_in = included_in.map(|(phase, _)| *phase).collect();
            stages.push(Stage { first, last, steps: own.clone(), included_in });
        }
        let building = match stages.as_slice() {
            [.., check, eval] if check.last == Phase::Check && eval.goes_on_from(check) => {
                check.steps.len()
            }
            _ => 0,
        };
        let mut known = Vec::new();
        for stage in &mut stages {
            let before = known.len();
            products::trace(&mut stage.steps, &mut known);
            // Only a stage that is sure to have run leaves products for the next.
            if !stage.included_in.is_empty() || (building > 0 && stage.last == Phase::Check) {
                known.truncate(before);
            }
        }
        // `eval` goes on from where `check` ends, so that nothing is built twice.
        if let [.., check, eval] = stages.as_mut_slice()
            && building > 0
        {
            check.steps = eval.steps.drain(..building).collect();
        }
        let eval = stages.last_mut().filter(|stage| stage.last == Phase::Eval);
        if let Some(step) = eval.and_then(|stage| stage.steps.last_mut()) {
            step.is_built_program =
                step.products.follows && !step.reads_source && !step.mentions("file");
        }
        Self { stages, ..Self::default() }
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        let stages = self.stages.iter().chain(self.stages_by_tag.values().flatten());
        stages.flat_map(|stage| &stage.steps)
    }

    pub fn steps_mut(&mut self) -> impl Iterator<Item = &mut Step> {
        self.stages.iter_mut().flat_map(|stage| &mut stage.steps)
    }

    pub fn profile(&self) -> Profile {
        Profile {
            phases: Phase::ALL
                .into_iter()
                .filter(|phase| self.stages.iter().any(|stage| *phase <= stage.last))
                .collect(),
            merging: (self.stages.iter().filter(|stage| stage.first != stage.last))
                .flat_map(|stage| stage.steps.iter().map(|step| step.rejects.clone()))
                .collect(),
            completed_command: (self.steps().next())
                .filter(|step| self.bare.is_some() && step.has_own_placeholder())
                .map(|step| step.written()),
            ..Profile::default()
        }
    }

    /// The same commands, with their programs found.
    pub fn resolve(&self) -> Result<Self, Problem> {
        let mut resolved = self.clone();
        for step in resolved.steps_mut() {
            *step = step.resolve()?;
        }
        // A tag's own program is missed only when a case has that tag.
        for step in resolved.stages_by_tag.values_mut().flatten().flat_map(|it| &mut it.steps) {
            if let Ok(found) = step.resolve() {
                *step = found;
            }
        }
        resolved.warm = self.warm.as_ref().map(|it| it.resolve().map(Box::new)).transpose()?;
        if let Some(modules) = &self.preload
            && let Some(launch) = resolved.launch()
        {
            resolved.warm =
                Some(Box::new(launch.warm_step(modules, &self.stages[0].steps[0].base)));
            resolved.hosted = Some(launch.start);
        }
        Ok(resolved)
    }

    /// The Python program of the latest step that runs one.
    pub fn launch(&self) -> Option<Launch> {
        self.stages.iter().flat_map(|stage| &stage.steps).rev().find_map(Launch::of)
    }

    fn stages_for(&self, tag: &str) -> &[Stage] {
        self.stages_by_tag.get(tag).unwrap_or(&self.stages)
    }
}

impl Stage {
    /// Whether its steps are those of `earlier`, and then more.
    fn goes_on_from(&self, earlier: &Self) -> bool {
        let is_same = |(a, b): (&Step, &Step)| a.is_same_command(b) && a.rejects == b.rejects;
        self.steps.len() > earlier.steps.len() && self.steps.iter().zip(&earlier.steps).all(is_same)
    }
}

/// Resolved commands in their surroundings, from which each worker gets a session.
#[derive(Clone)]
pub struct CommandSessions {
    pub commands: Commands,
    pub surroundings: Surroundings,
    /// Why the warm process of a Python program has stayed cold, once it has said so.
    pub why_cold: Arc<OnceLock<String>>,
}

impl SessionFactory for CommandSessions {
    fn open(&self) -> Box<dyn Session> {
        Box::new(CommandSession {
            shared: self.clone(),
            spare: None,
            scripts: Scripts::default(),
            warm: RefCell::default(),
        })
    }

    fn why_cold(&self) -> Option<&str> {
        self.why_cold.get().map(String::as_str)
    }
}

struct CommandSession {
    shared: CommandSessions,
    /// The last case's folder, if it may serve the next.
    spare: Option<Scratch>,
    scripts: Scripts,
    warm: RefCell<WarmState>,
}

impl Session for CommandSession {
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Abort> {
        let unsupported = |why: Skip| Ok(Observation::bare(Outcome::Unsupported(why)));
        if let Some(why) = query.misfit() {
            return unsupported(why);
        }
        if !self.spare.as_ref().is_some_and(|it| it.has_copies_for(&query))
            && let Some(why) = query.misfit_of_neighbours()
        {
            return unsupported(why);
        }
        let request = &query.request;
        let stages = self.shared.commands.stages_for(&request.language);
        let Some(stage) = stages.iter().find(|stage| request.phase <= stage.last) else {
            return unsupported(Skip::NoPhase(request.phase));
        };
        if !request.stdin.is_empty() && stage.steps.last().is_some_and(|step| step.reads_source) {
            return unsupported(Skip::InputIsTaken);
        }
        self.scripts
            .write(&self.shared.commands)
            .map_err(|error| Abort::Unusable(Scratch::explain(&error)))?;
        let name = match self.shared.commands.naming.name(request) {
            Ok(name) => name,
            Err(limit) => return Ok(Observation::bare(Crash::from(limit).into())),
        };
        let execution = Execution::new(
            &self.shared,
            &query,
            &name,
            timeout,
            self.spare.take(),
            &self.scripts,
            &self.warm,
        )?;
        let observation = execution.answer(stage);
        self.spare = Some(execution.into_scratch()).filter(Scratch::is_worth_keeping);
        observation
    }
}
