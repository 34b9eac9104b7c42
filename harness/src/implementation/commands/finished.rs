//! Turns what one step printed, and how it ended, into an observation.

use std::ops::RangeInclusive;
use std::time::Duration;

use conform_protocol::{Diagnostic, Phase, Severity};

use super::CommandSessions;
use crate::implementation::output::answer::Answer;
use crate::implementation::output::complaint::Testimony;
use crate::implementation::output::crashes::{Printed, ProcessKind};
use crate::implementation::output::diagnostics::{self, Found};
use crate::implementation::output::obstacles::Witness;
use crate::implementation::process::step::Step;
use crate::implementation::process::wait::Ending;
use crate::implementation::{Abort, Query};
use crate::model::case::Streams;
use crate::model::observation::{Captured, Complaint, Observation, Outcome, Rejecter};
use crate::model::reason::{Crash, Obstacle, Skip};
use crate::model::rejects::{REJECTION, Rejects};
use crate::system::os::Exit;
use crate::system::user_regex::BacktrackLimit;

const UNSUPPORTED: i32 = 77;

/// A step that has run.
pub struct Finished<'a> {
    pub shared: &'a CommandSessions,
    pub query: &'a Query,
    pub step: &'a Step,
    pub rejects: Option<&'a Rejects>,
    /// The phases that it stands for.
    pub phases: RangeInclusive<Phase>,
    /// The one of those that it was asked for.
    pub phase: Phase,
    pub source_name: &'a str,
    pub stdout: Captured,
    pub stderr: Captured,
    /// What it wrote to its answer file.
    pub said: Result<Option<Answer>, Crash>,
}

/// What a command wrote on standard error, among its output if the two are merged.
pub fn error_text<'c>(query: &Query, stdout: &'c Captured, stderr: &'c Captured) -> &'c str {
    match query.streams {
        Streams::Apart => &stderr.text,
        Streams::Merged => &stdout.text,
    }
}

impl Finished<'_> {
    pub fn observe(self, ending: Ending, timeout: Duration) -> Result<Observation, Abort> {
        let (request, phase) = (&self.query.request, self.phase);
        let status = match ending {
            Ending::Exit(Exit::Status(status)) => Some(status),
            _ => None,
        };
        let rejecters = status.filter(|it| *it != 0).map_or(Ok(None), |it| self.rejecters(it));
        let (rejecters, (mut printed, mut stated), limit) = match (rejecters, self.diagnostics()) {
            (Ok(rejecters), Ok(diagnostics)) => (rejecters, diagnostics, None),
            (Err(limit), _) | (_, Err(limit)) => (None, Default::default(), Some(limit)),
        };
        for found in printed.iter_mut().map(|it| &mut it.diagnostic).chain(&mut stated) {
            diagnostics::unify_code(found);
        }
        let is_wanted = |it: &Diagnostic| self.query.wants_notes || it.severity != Severity::Note;
        let read = printed.iter().map(|it| &it.diagnostic).chain(&stated);
        let mut diagnostics = Vec::from_iter(read.filter(|it| is_wanted(it)).cloned());
        let answered = self.answer().map_or(&[][..], |it| &it.diagnostics);
        diagnostics.extend_from_slice(answered);
        stated.extend_from_slice(answered);

        let outcome = match (self.outcome(ending, rejecters, timeout, &mut diagnostics)?, limit) {
            (_, Some(limit)) if status.is_some() => Crash::from(limit).into(),
            (outcome, _) => outcome,
        };
        let obstacle = self.obstacle(status);
        let crash = || {
            [Printed::Stderr(self.error_text()), Printed::Stdout(&self.stdout.text)]
                .into_iter()
                .find_map(|it| self.shared.commands.crashes.find(it, self.kind(), request, phase))
        };
        let outcome = match (outcome, obstacle) {
            (outcome @ (Outcome::Crashed(_) | Outcome::TimedOut(_)), _) => outcome,
            (
                Outcome::Accepted { .. } | Outcome::Rejected { .. } | Outcome::Exited { .. },
                Some(obstacle),
            ) if status != Some(0) => Crash::Obstructed { obstacle, phase }.into(),
            (outcome, _) => crash().unwrap_or(outcome),
        };
        let complaint = match outcome {
            Outcome::Rejected { by, .. } => {
                Some(Box::new(self.complaint(by, status, &printed, &stated)))
            }
            _ => None,
        };
        Ok(Observation {
            diagnostics,
            stdout: self.stdout,
            stderr: self.stderr,
            complaint,
            is_obstructed: obstacle.is_some(),
            cause: None,
            ..Observation::bare(outcome)
        })
    }

    /// What its ending means. Errors of a phase that was not asked for are dropped.
    fn outcome(
        &self,
        ending: Ending,
        rejecters: Option<(Phase, Phase)>,
        timeout: Duration,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Outcome, Abort> {
        let (first, last, phase) = (*self.phases.start(), *self.phases.end(), self.phase);
        let stated = self.answer().map(|it| it.phase);
        Ok(match ending {
            Ending::Exit(Exit::Status(1..)) if let Err(how) = &self.said => how.clone().into(),
            Ending::Interrupted => return Err(Abort::Interrupted),
            Ending::TimedOut => Outcome::TimedOut(timeout),
            Ending::Flooded => Outcome::Flooded,
            Ending::Exit(Exit::Status(0)) => Outcome::Accepted { exit: 0 },
            Ending::Exit(Exit::Status(status)) if let Some((earliest, latest)) = rejecters => {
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
                if phase != Phase::Eval
                    || (first != last && !self.query.request.features.is_empty()) =>
            {
                Outcome::Unsupported(Skip::DeclinedByStatus { status: UNSUPPORTED })
            }
            Ending::Exit(Exit::Status(status)) if stated.unwrap_or(phase) == Phase::Eval => {
                Outcome::Exited { status }
            }
            Ending::Exit(exit) => Crash::Ended { exit, phase: stated.unwrap_or(phase) }.into(),
        })
    }

    /// The earliest and the latest phase that may have rejected, if this status is a rejection.
    fn rejecters(&self, status: i32) -> Result<Option<(Phase, Phase)>, BacktrackLimit> {
        let usual = Rejects::Statuses(vec![REJECTION]);
        let rejects = self.rejects.unwrap_or(&usual);
        let mut phases = rejects.phases(status, &diagnostics::without_colour(self.error_text()))?;
        // A step may do the work of earlier phases again, but not that of later ones.
        phases.retain(|phase| phase <= self.phases.end());
        if phases.iter().any(|phase| self.phases.contains(phase)) {
            phases.retain(|phase| self.phases.contains(phase));
        }
        Ok(phases.first().copied().zip(phases.last().copied()))
    }

    /// The diagnostics on its standard error, and those on its standard output.
    fn diagnostics(&self) -> Result<(Vec<Found>, Vec<Diagnostic>), BacktrackLimit> {
        let name = self.source_name;
        let assumed = self.query.defaults.as_ref().and_then(|it| it.diagnostics.as_ref());
        // Some compilers report on standard output, but in `eval` that is the program's.
        let output_of = |phase| match (phase, self.query.streams) {
            (Phase::Parse | Phase::Check, Streams::Apart) => self.stdout.text.as_str(),
            _ => "",
        };
        let Some(forms) = self.shared.commands.diagnostics.as_ref().or(assumed) else {
            let on_output = diagnostics::read_output(output_of(self.phase), name);
            return Ok((diagnostics::read(self.error_text(), name), on_output));
        };
        let on_output = diagnostics::read_with(forms, output_of(*self.phases.end()), name)?;
        let on_output = on_output.into_iter().map(|it| it.diagnostic).collect();
        Ok((diagnostics::read_with(forms, self.error_text(), name)?, on_output))
    }

    fn complaint(
        &self,
        by: Rejecter,
        status: Option<i32>,
        printed: &[Found],
        stated: &[Diagnostic],
    ) -> Complaint {
        let is_silent = self.error_text().trim().is_empty() && printed.is_empty();
        let testimony = Testimony {
            text: if is_silent { &self.stdout.text } else { self.error_text() },
            printed,
            stated,
            stated_words: self.answer().and_then(|it| it.complaint.as_deref()),
            is_trap: by == Rejecter::Phase(Phase::Eval),
            has_exited: self.answer().is_some_and(|it| it.exited),
            status,
            may_exit_with: &|status| self.rejecters(status) != Ok(None),
            source_name: self.source_name,
        };
        let mut complaint = testimony.complaint();
        complaint.last.messages.extend(testimony.stated_words.map(str::to_owned));
        complaint
    }

    fn obstacle(&self, status: Option<i32>) -> Option<Obstacle> {
        let is_sandboxed = self.shared.surroundings.confinement.sandbox.is_some();
        let witness =
            Witness { request: &self.query.request, kind: self.kind(), is_sandboxed, status };
        let answered = self.answer().into_iter().flat_map(|it| &it.diagnostics);
        let mut texts = Vec::from_iter(answered.map(|it| it.message.as_str()));
        texts.extend([self.stderr.text.as_str(), &self.stdout.text]);
        witness.obstacle(&texts)
    }

    fn answer(&self) -> Option<&Answer> {
        self.said.as_ref().ok()?.as_ref()
    }

    fn error_text(&self) -> &str {
        error_text(self.query, &self.stdout, &self.stderr)
    }

    fn kind(&self) -> ProcessKind {
        match self.phases.end() {
            Phase::Eval if self.step.is_built_program => ProcessKind::Program,
            Phase::Eval => ProcessKind::Compiler,
            Phase::Parse | Phase::Check => ProcessKind::Checker,
        }
    }
}
