//! Puts one request to an implementation's commands, and reads their answer.

use std::cell::{Cell, RefCell};
use std::ops::RangeInclusive;
use std::time::Duration;

use conform_protocol::{Diagnostic, Phase, Request, Severity};

use super::warm::{Invocation, WarmState};
use super::{CommandSessions, Stage};
use crate::implementation::FEATURES;
use crate::implementation::output::crashes::{Printed, ProcessKind};
use crate::implementation::output::{answer, diagnostics};
use crate::implementation::process::products::PreparedStep;
use crate::implementation::process::program;
use crate::implementation::process::step::Step;
use crate::implementation::process::wait::{self, Allowance, Ending};
use crate::implementation::scratch::Scratch;
use crate::implementation::{Abort, Query, presets};
use crate::model::case::Streams;
use crate::model::observation::{Captured, Observation, Outcome, Rejecter};
use crate::model::reason::{Crash, Skip};
use crate::model::rejects::{REJECTION, Rejects};
use crate::problem::Problem;
use crate::system::os::{self, Exit};

const UNSUPPORTED: i32 = 77;

/// One request, with its files in place.
pub struct Execution<'a> {
    shared: &'a CommandSessions,
    query: &'a Query,
    scratch: Scratch,
    timeout: Duration,
    warm: &'a RefCell<WarmState>,
    /// The latest step said in which phase it stopped.
    is_located: Cell<bool>,
}

impl<'a> Execution<'a> {
    pub fn new(
        shared: &'a CommandSessions,
        query: &'a Query,
        timeout: Duration,
        spare: Option<Scratch>,
        warm: &'a RefCell<WarmState>,
    ) -> Result<Self, Abort> {
        let commands = &shared.commands;
        let name = &commands.naming.name(&query.request);
        let holds_source = commands
            .stages
            .iter()
            .flat_map(|stage| &stage.steps)
            .any(|step| !step.reads_source || step.takes_file());
        // A command that is given `{dir}` may look for the source in it.
        let is_apart = holds_source
            && query.pacing.is_some()
            && !commands.steps().any(|it| it.mentions("dir"));
        let holds_source = holds_source && !is_apart;
        let scratch = spare
            .and_then(|it| it.reused(query, name, holds_source))
            .map_or_else(|| Scratch::new(query, name, holds_source), Ok)
            .and_then(|it| if is_apart { it.with_source_apart(query) } else { Ok(it) })
            .map_err(|error| Abort::Unusable(Scratch::explain(&error)))?;
        Ok(Self { shared, query, scratch, timeout, warm, is_located: Cell::new(false) })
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
        for stage in self.shared.commands.stages.iter().filter(is_needed) {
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

    /// Runs a stage, and if that ends badly the stages that it includes.
    fn locate(&self, stage: &Stage, asked: Phase) -> Result<Observation, Abort> {
        let last = self.run(stage, asked)?;
        if self.is_located.get()
            || !matches!(last.outcome, Outcome::Rejected { .. } | Outcome::Exited { .. })
        {
            return Ok(last);
        }
        // The status alone does not say where the trouble began.
        for earlier in self
            .shared
            .commands
            .stages
            .iter()
            .filter(|earlier| earlier.included_in.contains(&stage.last))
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
            shared: CommandSessions { commands, surroundings },
            query,
            scratch,
            timeout,
            ..
        } = self;
        let request = &query.request;
        let prepared = PreparedStep::new(step, scratch)
            .map_err(|error| Abort::Unusable(Scratch::explain(&error)))?;
        let step = &prepared.step;
        if let Some(text) = self.text_for_a_shell(step) {
            let skip = Skip::BatchFile { program: step.program.clone(), text: text.to_owned() };
            return Ok(Observation::bare(Outcome::Unsupported(skip)));
        }
        let mut command = surroundings.command(step, scratch.folder(), |name| match name {
            "phase" => Some(phase.to_string()),
            _ => scratch
                .placeholder(name)
                .or_else(|| request.variables.get(name).or(commands.variables.get(name)).cloned()),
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
            captured.edit(|text| scratch.hide_path(text));
            captured
        });
        let error_text = self.error_text(&stdout, &stderr);
        let mut diagnostics = self.diagnostics(&stdout, error_text, phase, last);
        let stated = said.as_ref().ok().and_then(|it| it.as_ref());
        for mut found in stated.iter().flat_map(|it| it.diagnostics.iter().cloned()) {
            found.hint.iter_mut().chain([&mut found.message]).for_each(|it| scratch.hide_path(it));
            diagnostics.push(found);
        }
        let stated = stated.map(|it| it.phase);
        self.is_located.set(stated.is_some());
        let outcome = match ending {
            Ending::Exit(Exit::Status(1..)) if let Err(how) = &said => how.clone().into(),
            Ending::Interrupted => return Err(Abort::Interrupted),
            Ending::TimedOut => Outcome::TimedOut(*timeout),
            Ending::Flooded => Outcome::Flooded,
            Ending::Exit(Exit::Status(0)) => Outcome::Accepted { exit: 0 },
            Ending::Exit(Exit::Status(status))
                if let Some((earliest, latest)) =
                    self.rejecters(step, status, error_text, first..=last) =>
            {
                let (earliest, latest) = stated.map_or((earliest, latest), |it| (it, it));
                // An error that points into the source is a trap, not the program's own `exit(1)`.
                let is_trap = |found: &Diagnostic| {
                    found.severity == Severity::Error
                        && found.line.is_some()
                        && found.file.is_none()
                };
                if earliest > phase {
                    // The command went on beyond what it was asked, and that is no part of the answer.
                    diagnostics.retain(|found| found.severity != Severity::Error);
                    Outcome::Accepted { exit: 0 }
                } else {
                    let is_own_ending =
                        phase.min(latest) == Phase::Eval && !diagnostics.iter().any(is_trap);
                    let by = Rejecter::among(earliest, latest);
                    Outcome::Rejected { by, exit: is_own_ending.then_some(status) }
                }
            }
            Ending::Exit(Exit::Status(UNSUPPORTED))
                if phase != Phase::Eval || (first != last && !request.features.is_empty()) =>
            {
                Outcome::Unsupported(Skip::DeclinedByStatus { status: UNSUPPORTED })
            }
            Ending::Exit(Exit::Status(status)) if stated.unwrap_or(phase) == Phase::Eval => {
                Outcome::Exited { status }
            }
            Ending::Exit(exit) => Crash::Ended { exit, phase: stated.unwrap_or(phase) }.into(),
        };
        let kind = match last {
            Phase::Eval if step.is_built_program => ProcessKind::Program,
            Phase::Eval => ProcessKind::Compiler,
            Phase::Parse | Phase::Check => ProcessKind::Checker,
        };
        let outcome = match outcome {
            Outcome::Crashed(_) | Outcome::TimedOut(_) => outcome,
            _ => [Printed::Stderr(error_text), Printed::Stdout(&stdout.text)]
                .into_iter()
                .find_map(|printed| commands.crashes.find(printed, kind, request, phase))
                .unwrap_or(outcome),
        };
        Ok(Observation { diagnostics, stdout, stderr, ..Observation::bare(outcome) })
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

    /// What the command wrote on standard error, among its output if the two are merged.
    fn error_text<'c>(&self, stdout: &'c Captured, stderr: &'c Captured) -> &'c str {
        match self.query.streams {
            Streams::Apart => &stderr.text,
            Streams::Merged => &stdout.text,
        }
    }

    fn rejects<'s>(&'s self, step: &'s Step) -> Option<&'s Rejects> {
        step.rejects.as_ref().or_else(|| self.query.defaults.as_ref()?.rejects.as_ref())
    }

    /// The earliest and the latest phase that may have rejected, if this ending is a rejection.
    fn rejecters(
        &self,
        step: &Step,
        status: i32,
        error_text: &str,
        own: RangeInclusive<Phase>,
    ) -> Option<(Phase, Phase)> {
        let usual = Rejects::Statuses(vec![REJECTION]);
        let rejects = self.rejects(step).unwrap_or(&usual);
        let mut phases = rejects.phases(status, &diagnostics::without_colour(error_text));
        // A step may do the work of earlier phases again, but not that of later ones.
        phases.retain(|phase| phase <= own.end());
        if phases.iter().any(|phase| own.contains(phase)) {
            phases.retain(|phase| own.contains(phase));
        }
        Some((*phases.first()?, *phases.last()?))
    }

    fn diagnostics(
        &self,
        stdout: &Captured,
        error_text: &str,
        phase: Phase,
        last: Phase,
    ) -> Vec<Diagnostic> {
        let name = &self.scratch.source_name;
        let assumed = self.query.defaults.as_ref().and_then(|it| it.diagnostics.as_ref());
        let Some(forms) = self.shared.commands.diagnostics.as_ref().or(assumed) else {
            let mut found = diagnostics::read(error_text, name);
            if phase != Phase::Eval && self.query.streams == Streams::Apart {
                found.extend(diagnostics::read_output(&stdout.text, name));
            }
            return found;
        };
        // Some compilers report on standard output, but in `eval` that is the program's.
        let reads_output = last != Phase::Eval && self.query.streams == Streams::Apart;
        let texts = [error_text].into_iter().chain(reads_output.then_some(&*stdout.text));
        let found = texts.flat_map(|text| diagnostics::read_with(forms, text, name));
        found.filter(|it| self.query.wants_notes || it.severity != Severity::Note).collect()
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
            && missing_file(self.error_text(&observation.stdout, &observation.stderr), &suspects)
                .is_none()
        {
            return Ok(());
        }
        let empty = Request::new(&self.query.request.language, phase, "").into();
        let again = Execution::new(self.shared, &empty, self.timeout, None, self.warm)?
            .run_step(step, first, last, phase)?;
        let Some((word, error_text)) = missing_file(&again.stderr.text, &suspects) else {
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
        Err(Abort::Unusable(Problem::error(format!("{message}\n{error_text}"))))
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
