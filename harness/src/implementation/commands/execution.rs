//! Puts one request to an implementation's commands, and reads their answer.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::time::Duration;

use conform_protocol::{Phase, Request};

use super::finished::{Finished, error_text};
use super::scripts::Scripts;
use super::warm::{Invocation, WarmState};
use super::{CommandSessions, Stage};
use crate::implementation::output::answer::{self, Answer};
use crate::implementation::process::products::PreparedStep;
use crate::implementation::process::program;
use crate::implementation::process::step::Step;
use crate::implementation::process::wait::{self, Allowance};
use crate::implementation::scratch::Scratch;
use crate::implementation::{Abort, FEATURES, Query, presets};
use crate::model::observation::{Captured, Observation, Outcome};
use crate::model::reason::{Crash, Skip};
use crate::model::rejects::Rejects;
use crate::problem::Problem;
use crate::system::discovery::slashed;
use crate::system::os;

/// One request, with its files in place.
pub struct Execution<'a> {
    shared: &'a CommandSessions,
    query: &'a Query,
    scratch: Scratch,
    /// The file of the project that is the source, for a case that runs in place.
    original: Option<&'a Path>,
    timeout: Duration,
    scripts: &'a Scripts,
    warm: &'a RefCell<WarmState>,
    /// The latest step said in which phase it stopped.
    is_located: Cell<bool>,
}

impl<'a> Execution<'a> {
    pub fn new(
        shared: &'a CommandSessions,
        query: &'a Query,
        name: &str,
        timeout: Duration,
        spare: Option<Scratch>,
        scripts: &'a Scripts,
        warm: &'a RefCell<WarmState>,
    ) -> Result<Self, Abort> {
        let commands = &shared.commands;
        let holds_source = commands
            .stages
            .iter()
            .flat_map(|stage| &stage.steps)
            .any(|step| !step.reads_source || step.takes_file());
        let is_apart = holds_source
            && query.pacing.is_some()
            && !commands.steps().any(|it| it.searches_folder());
        let holds_source = holds_source && !is_apart;
        let scratch = spare
            .and_then(|it| it.reused(query, name, holds_source))
            .map_or_else(|| Scratch::new(query, name, holds_source), Ok)
            .and_then(|it| if is_apart { it.with_source_apart(query) } else { Ok(it) })
            .map_err(|error| {
                let of_neighbour = query.check_neighbours().err();
                of_neighbour.unwrap_or_else(|| Abort::Unusable(Scratch::explain(&error)))
            })?;
        let original = query.original();
        Ok(Self {
            shared,
            query,
            scratch,
            original,
            timeout,
            scripts,
            warm,
            is_located: Cell::new(false),
        })
    }

    pub fn into_scratch(self) -> Scratch {
        self.scratch
    }

    /// Runs `goal` after the earlier stages that it does not include, up to the first that does
    /// not accept the source.
    pub fn answer(&self, goal: &Stage) -> Result<Observation, Abort> {
        let asked = self.query.request.phase;
        let is_needed = |stage: &&Stage| {
            stage.last < goal.last && stage.included_in.iter().all(|later| *later > goal.last)
        };
        let mut diagnostics = Vec::new();
        for stage in self.stages().iter().filter(is_needed) {
            let earlier = self.locate(stage, stage.last)?.after(diagnostics);
            match earlier.outcome {
                Outcome::Accepted { .. } => diagnostics = earlier.diagnostics,
                // This rejection can satisfy the case, and must not hide a crash in its own phase.
                Outcome::Rejected { .. } if asked != Phase::Eval => {
                    let own = self.run(goal, asked)?;
                    let is_sound =
                        matches!(own.outcome, Outcome::Accepted { .. } | Outcome::Rejected { .. });
                    return Ok(if is_sound { earlier } else { own });
                }
                _ => return Ok(earlier),
            }
        }
        Ok(self.locate(goal, asked)?.after(diagnostics))
    }

    fn stages(&self) -> &[Stage] {
        self.shared.commands.stages_for(&self.query.request.language)
    }

    /// Runs a stage, and if that ends badly the stages that it includes.
    fn locate(&self, stage: &Stage, asked: Phase) -> Result<Observation, Abort> {
        let last = self.run(stage, asked)?;
        if self.is_located.get()
            || !matches!(last.outcome, Outcome::Rejected { .. } | Outcome::Exited { .. })
        {
            return Ok(last);
        }
        // The status alone does not say where the trouble began.
        for earlier in
            self.stages().iter().filter(|earlier| earlier.included_in.contains(&stage.last))
        {
            let phase = earlier.last;
            let earlier = self.run(earlier, phase)?;
            match (&earlier.outcome, &last.outcome) {
                (Outcome::Accepted { .. }, _) => {}
                (Outcome::Rejected { .. }, Outcome::Exited { status }) => {
                    let crash = Crash::RanWhatItRejects { status: *status, rejecter: phase };
                    return Ok(Observation { outcome: crash.into(), ..last });
                }
                _ => return Ok(earlier),
            }
        }
        Ok(last)
    }

    /// Runs a stage's steps up to the first that does not succeed, for a case of the phase `asked`.
    fn run(&self, stage: &Stage, asked: Phase) -> Result<Observation, Abort> {
        let mut observation = Observation::bare(Outcome::Accepted { exit: 0 });
        for (index, step) in stage.steps.iter().enumerate() {
            let is_final = index + 1 == stage.steps.len();
            let (first, last) = match stage.last {
                Phase::Eval if !is_final => (Phase::Check, Phase::Check),
                _ => (stage.first, stage.last),
            };
            observation =
                self.run_step(step, first, last, asked.min(last))?.after(observation.diagnostics);
            if last != Phase::Eval {
                // With no program to set them apart from, all the steps speak for the phase.
                observation.inherited = 0;
            }
            let is_accepted = matches!(observation.outcome, Outcome::Accepted { .. });
            // A command that never started may look like one that trapped after the phase asked.
            let may_have_trapped =
                asked < last && matches!(self.rejects(step), Some(Rejects::ByPhase(_)));
            if !is_accepted || may_have_trapped {
                self.refuse_unusable(step, &observation, (first, last, asked.min(last)))?;
            }
            if !is_accepted {
                break;
            }
        }
        Ok(observation)
    }

    /// Runs a step that stands for the phases from `first` to `last`, one of which is `phase`.
    fn run_step(
        &self,
        step: &Step,
        first: Phase,
        last: Phase,
        phase: Phase,
    ) -> Result<Observation, Abort> {
        let Self {
            shared: CommandSessions { commands, surroundings, .. },
            query,
            scratch,
            timeout,
            ..
        } = self;
        let request = &query.request;
        let place = self.place_of(step, last);
        let prepared = PreparedStep::new(step, scratch, place.is_some())
            .map_err(|error| Abort::Unusable(Scratch::explain(&error)))?;
        let step = &prepared.step;
        if let Some(text) = self.text_for_a_shell(step) {
            let skip = Skip::BatchFile { program: step.program.clone(), text: text.to_owned() };
            return Ok(Observation::bare(Outcome::Unsupported(skip)));
        }
        let folder = place.unwrap_or(scratch.folder());
        let mut command = surroundings.command(step, folder, |name| match name {
            "phase" => Some(phase.to_string()),
            "file" if let Some(path) = self.original => Some(path.to_string_lossy().into_owned()),
            _ => scratch
                .placeholder(name)
                .or_else(|| request.variables.get(name).or(commands.variables.get(name)).cloned())
                .or_else(|| self.scripts.path(name)),
        });
        command.env(FEATURES, request.features.join(","));
        let input = match (step.reads_source, last) {
            (true, _) => query.source(),
            (false, Phase::Eval) => query.stdin(),
            (false, _) => b"",
        };
        // Only a step that is told the phase may answer. Otherwise a case that itself calls such a
        // command would write the answer.
        let answer_file = step.mentions("phase").then(|| answer::path_for(scratch.folder()));
        match &answer_file {
            Some(path) => command.env(answer::VARIABLE, path),
            None => command.env_remove(answer::VARIABLE),
        };
        let allowance =
            query.pacing.as_ref().map_or(Allowance::Whole(*timeout), Allowance::ByBlock);
        let invocation = Invocation {
            command: &command,
            input,
            streams: query.streams,
            timeout: *timeout,
            allowance,
        };
        let warmed = match &commands.warm {
            Some(warm) => self.warm.borrow_mut().run(warm, self.shared, &invocation)?,
            None => None,
        };
        let ran = warmed.map(Ok).unwrap_or_else(|| {
            let is_sandboxed = surroundings.confinement.sandbox.is_some();
            let answer = answer_file.as_deref().filter(|it| is_sandboxed && answer::prepare(it));
            let process =
                surroundings.start_step(step, command, scratch.folder(), answer, query.streams)?;
            wait::to_end(process, input, allowance)
        });
        let said = answer_file.map_or(Ok(None), |path| answer::take(&path, phase));
        let (ending, output) = match ran {
            Ok(ran) => ran,
            // What an earlier step should have built is missing for this case alone.
            Err(error) if step.program.contains('{') && !os::is_shortage(&error) => {
                let (program, error) = (step.program.clone(), error.to_string());
                return Ok(Observation::bare(Crash::BuiltNothing { program, error }.into()));
            }
            Err(error) => {
                let unfit = program::find(&step.program, &step.base)
                    .err()
                    .filter(|_| !os::is_shortage(&error));
                return Err(Abort::Unusable(unfit.unwrap_or_else(|| step.explain(&error))));
            }
        };
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| {
            let mut captured = Captured::from(bytes);
            captured.edit(|text| self.hide_paths(text));
            captured
        });
        let said = said.map(|said| said.map(|answer| self.without_paths(answer)));
        self.is_located.set(matches!(said, Ok(Some(_))));
        let source_name = self
            .original
            .zip(query.in_place.as_ref())
            .map(|(path, place)| slashed(path.strip_prefix(&place.folder).unwrap_or(path)));
        let finished = Finished {
            shared: self.shared,
            query,
            step,
            rejects: self.rejects(step),
            phases: first..=last,
            phase,
            source_name: source_name.as_ref().unwrap_or(&scratch.source_name),
            stdout,
            stderr,
            said,
        };
        finished.observe(ending, *timeout)
    }

    /// The folder of the project in which the step runs, if its case asks for one. A step that
    /// builds something stays in the scratch folder, so that it leaves nothing in the project.
    fn place_of(&self, step: &Step, last: Phase) -> Option<&Path> {
        let has_build = self.shared.commands.steps().any(|it| it.products.follows);
        let builds = step.products.names_output() || (has_build && last != Phase::Eval);
        self.query.in_place.as_ref().filter(|_| !builds).map(|it| &*it.folder)
    }

    /// Makes paths into the case's folder relative, so that output is the same on every machine.
    fn hide_paths(&self, text: &mut String) {
        self.scratch.hide_path(text);
        if let Some(place) = self.query.in_place.as_ref().filter(|it| it.folder.parent().is_some())
        {
            *text = text.replace(&*place.folder.join("").to_string_lossy(), "");
        }
    }

    /// The answer with its paths made relative, as those of the output are.
    fn without_paths(&self, mut answer: Answer) -> Answer {
        let texts = answer
            .diagnostics
            .iter_mut()
            .flat_map(|it| it.hint.iter_mut().chain([&mut it.message]));
        texts.chain(&mut answer.complaint).for_each(|text| self.hide_paths(text));
        answer
    }

    /// Text of the case's own that would reach a shell's parser, and mean something there.
    fn text_for_a_shell(&self, step: &Step) -> Option<&str> {
        if !program::is_batch_file(step.program.as_ref()) {
            return None;
        }
        let variables =
            self.query.request.variables.iter().map(|(name, value)| (name.as_str(), value));
        let all = variables.chain([("file", &self.scratch.source_name)]);
        all.filter(|(name, _)| step.mentions(name))
            .map(|it| it.1.as_str())
            .find(|it| program::is_active_in_batch_file(it))
    }

    fn rejects<'s>(&'s self, step: &'s Step) -> Option<&'s Rejects> {
        step.rejects.as_ref().or_else(|| self.query.defaults.as_ref()?.rejects.as_ref())
    }

    /// An interpreter that takes the phase for its script, or cannot find its script, fails every
    /// case alike, and with exit status 1 it would pass every negative one. Such an error ends the run,
    /// but only if an empty source gets it too.
    fn refuse_unusable(
        &self,
        step: &Step,
        observation: &Observation,
        phases: (Phase, Phase, Phase),
    ) -> Result<(), Abort> {
        let (first, last, phase) = phases;
        let mut suspects: Vec<&str> = step
            .arguments
            .iter()
            .map(String::as_str)
            .filter(|word| !word.contains('{') && !word.starts_with('-'))
            .collect();
        suspects.extend(self.shared.commands.bare.is_some().then_some(phase.as_str()));
        // A compiler may give up on a faulty source before it looks for its other files.
        let advice = self.shared.commands.bare.as_deref().and_then(presets::advice);
        if advice.is_none()
            && missing_file(
                error_text(self.query, &observation.stdout, &observation.stderr),
                &suspects,
            )
            .is_none()
        {
            return Ok(());
        }
        let empty = Request::new(&self.query.request.language, phase, "");
        let Ok(name) = self.shared.commands.naming.name(&empty) else { return Ok(()) };
        let empty = empty.into();
        let again = Execution::new(
            self.shared,
            &empty,
            &name,
            self.timeout,
            None,
            self.scripts,
            self.warm,
        )?
        .run_step(step, first, last, phase)?;
        let Some((word, line)) = missing_file(&again.stderr.text, &suspects) else {
            return Ok(());
        };
        let message = match &self.shared.commands.bare {
            Some(bare) if word == phase.as_str() => format!(
                "`{bare}` does not understand `{bare} {phase} FILE`; if it takes just a file, write \
                 `--impl '{bare} {{file}}'`, and if it reads standard input, `--impl 'stdin:{bare}'`{}",
                advice.map(|it| format!("\n{it}")).unwrap_or_default()
            ),
            // A file that an earlier step builds is missing from the empty case's folder too.
            _ if step.products.may_take_any() => return Ok(()),
            _ => format!(
                "the implementation cannot find `{word}`; correct that path, or write it as `./{word}`"
            ),
        };
        Err(Abort::Unusable(Problem::error(format!("{message}\n{line}"))))
    }
}

/// The suspect that `stderr` says is no file, and the line that says so.
fn missing_file<'t>(stderr: &'t str, suspects: &[&'t str]) -> Option<(&'t str, &'t str)> {
    const MESSAGES: [&str; 10] = [
        "o such file",
        "annot open",
        "an't open",
        "ould not open",
        "annot find module",
        "o module named",
        "nable to access jarfile",
        "multiple input filenames",
        "ould not find or load main class",
        "only accepted if annotation processing",
    ];
    let is_part_of_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
    let names = |line: &str, word: &str| {
        line.match_indices(word).any(|(at, _)| {
            !line[..at].ends_with(is_part_of_name)
                && !line[at + word.len()..].starts_with(is_part_of_name)
        })
    };
    let mut lines =
        stderr.lines().take(100).filter(|line| MESSAGES.iter().any(|text| line.contains(text)));
    lines.find_map(|line| {
        let name = |word: &&'t str| word.trim_start_matches("./");
        Some((
            suspects.iter().rev().map(name).find(|word| !word.is_empty() && names(line, word))?,
            line,
        ))
    })
}
