//! Asks the implementations about a program that has no expectation, and says what is amiss.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use conform_protocol::{Phase, Severity};
use serde::Serialize;

use crate::implementation::Halt;
use crate::jobs::explore::generate::tokens::{Sort, atoms, sort_of};
use crate::jobs::reduce::leading_message;
use crate::judge::Judgement;
use crate::model::case::{Case, Expectation, ExpectedOutcome, ExpectedText, Stream};
use crate::model::observation::{Observation, Outcome, Rejecter};
use crate::plan::PlannedDocument;
use crate::run::{Trial, Worker};

/// How often a question is asked, to see whether it has two answers.
const REPEATS: usize = 3;

/// What is amiss.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Crash,
    Inconsistency,
    Disagreement,
    Timeout,
}

/// What is asked beside the question itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    Once,
    /// The earlier phases too.
    Phases,
    Again,
}

/// What one implementation did, in the roughest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Accepts,
    Rejects,
    Crashes,
    TimesOut,
    Abstains,
}

/// The shape of a fault. It stays the same while a program shrinks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stance {
    pub kind: Kind,
    pub probe: Probe,
    /// For each answer: its implementation, its class, and the index of the first that it agrees with.
    pub parties: Vec<(String, Class, usize)>,
}

/// A program on which something is amiss.
#[derive(Clone)]
pub struct Hit {
    pub question: Case,
    pub stance: Stance,
    /// The answers of the stance's parties, each with the phase that was asked for.
    pub answers: Vec<(Phase, Observation)>,
    /// The words of the complaint, or those by which the outputs differ, but for the program's own.
    pub marks: BTreeSet<String>,
}

/// What it takes to ask about the programs that grow from one case.
pub struct Oracle<'a> {
    pub worker: &'a mut Worker,
    pub document: &'a PlannedDocument,
    /// Empty text, which is compared as the suite compares output.
    pub comparison: &'a ExpectedText,
    /// The only implementations to ask, if any are named.
    pub only: Vec<String>,
}

impl Oracle<'_> {
    pub fn trials(&mut self, question: &Case) -> Result<Vec<Trial>, Halt> {
        self.worker.try_on(self.document, question, |name| {
            self.only.is_empty() || self.only.iter().any(|it| it == name)
        })
    }

    /// The answers, and the fault that they show.
    pub fn ask(
        &mut self,
        question: &Case,
        probe: Probe,
    ) -> Result<(Vec<Trial>, Option<Hit>), Halt> {
        let trials = self.trials(question)?;
        let hit = match self.compare(question, &trials)? {
            None if probe == Probe::Phases => self.by_phase(question, &trials)?,
            None if probe == Probe::Again => self.again(question, &trials)?,
            hit => hit,
        };
        Ok((trials, hit))
    }

    /// The fault that is looked for with `probe`, and no other.
    pub fn look(&mut self, question: &Case, probe: Probe) -> Result<Option<Hit>, Halt> {
        let trials = self.trials(question)?;
        match probe {
            Probe::Once => self.compare(question, &trials),
            Probe::Phases => self.by_phase(question, &trials),
            Probe::Again => self.again(question, &trials),
        }
    }

    /// The hit if it happens again, or the inconsistency that it comes from.
    pub fn confirm(&mut self, hit: Hit) -> Result<Option<Hit>, Halt> {
        if hit.stance.kind == Kind::Disagreement
            && let Some(unsteady) = self.look(&hit.question, Probe::Again)?
        {
            return Ok(Some(unsteady));
        }
        Ok(self.look(&hit.question, hit.stance.probe)?.filter(|it| it.stance == hit.stance))
    }

    pub fn compare(&mut self, question: &Case, trials: &[Trial]) -> Result<Option<Hit>, Halt> {
        let class = |trial: &Trial| class_of(question, &trial.observation);
        let answering = Vec::from_iter(trials.iter().filter(|it| class(it) != Class::Abstains));
        let is_alike =
            |trial: &&Trial| trial.observation.outcome == answering[0].observation.outcome;
        // Where all of several loop or end with one status, that is the program's doing.
        let is_own = |trial: &Trial| {
            matches!(trial.observation.outcome, Outcome::TimedOut(_) | Outcome::Exited { .. })
                && answering.len() > 1
                && answering.iter().all(is_alike)
        };
        for (broken, kind) in [(Class::Crashes, Kind::Crash), (Class::TimesOut, Kind::Timeout)] {
            if let Some(trial) = answering.iter().find(|it| class(it) == broken && !is_own(it)) {
                return Ok(Some(hit(question, kind, Probe::Once, &[(question.phase, trial, 0)])));
            }
        }
        if answering.len() < 2 || is_own(answering[0]) {
            return Ok(None);
        }
        let mut parties: Vec<(Phase, &Trial, usize)> = Vec::new();
        for (index, trial) in answering.iter().enumerate() {
            let mut camp = index;
            for (_, earlier, leader) in &parties {
                if camp == index
                    && self.agree(question, &earlier.observation, &trial.observation)?
                {
                    camp = *leader;
                }
            }
            parties.push((question.phase, trial, camp));
        }
        let is_split = parties.iter().any(|(.., camp)| *camp != 0);
        Ok(is_split.then(|| hit(question, Kind::Disagreement, Probe::Once, &parties)))
    }

    fn by_phase(&mut self, question: &Case, trials: &[Trial]) -> Result<Option<Hit>, Halt> {
        let gets_past = |trial: &Trial, phase: Phase| match trial.observation.outcome {
            Outcome::Accepted { .. } | Outcome::Exited { .. } => Some(true),
            Outcome::Rejected { by: Rejecter::Phase(by), .. } => Some(by > phase),
            _ => None,
        };
        for phase in Phase::ALL.into_iter().filter(|it| *it < question.phase) {
            let earlier = self.trials(&Case { phase, ..question.clone() })?;
            for (early, late) in earlier.iter().zip(trials) {
                if let Outcome::Crashed(_) = early.observation.outcome
                    && self.worker.tells_phases_apart(&early.implementation)
                {
                    return Ok(Some(hit(
                        question,
                        Kind::Crash,
                        Probe::Phases,
                        &[(phase, early, 0)],
                    )));
                }
                if gets_past(early, phase).zip(gets_past(late, phase)).is_some_and(|(a, b)| a != b)
                {
                    let parties = [(phase, early, 0), (question.phase, late, 1)];
                    return Ok(Some(hit(question, Kind::Inconsistency, Probe::Phases, &parties)));
                }
            }
        }
        Ok(None)
    }

    fn again(&mut self, question: &Case, trials: &[Trial]) -> Result<Option<Hit>, Halt> {
        let is_sound = |it: &Trial| {
            matches!(class_of(question, &it.observation), Class::Accepts | Class::Rejects)
        };
        for _ in 1..REPEATS {
            for (first, later) in trials.iter().zip(&self.trials(question)?) {
                if is_sound(first)
                    && is_sound(later)
                    && !self.agree(question, &first.observation, &later.observation)?
                {
                    let mut parties = [(question.phase, first, 0), (question.phase, later, 1)];
                    if class_of(question, &first.observation) == Class::Rejects {
                        (parties[0].1, parties[1].1) = (later, first);
                    }
                    let found = hit(question, Kind::Inconsistency, Probe::Again, &parties);
                    return Ok(Some(Hit { marks: BTreeSet::new(), ..found }));
                }
            }
        }
        Ok(None)
    }

    /// Whether some case would pass on both.
    fn agree(
        &mut self,
        question: &Case,
        one: &Observation,
        other: &Observation,
    ) -> Result<bool, Halt> {
        let is_same_output = one.stdout == other.stdout;
        if is_same_output && one.outcome == other.outcome {
            return Ok(true);
        }
        for (standard, answer) in [(one, other), (other, one)] {
            let mut claim = claim(question, standard, self.comparison);
            claim.expectation.checks.retain(|_| !is_same_output);
            if self.worker.judge(self.document, &claim, answer)? == Judgement::Pass {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The case that expects what an implementation did.
pub fn claim(question: &Case, answer: &Observation, comparison: &ExpectedText) -> Case {
    let (phase, outcome, exit) = match answer.outcome {
        Outcome::Accepted { exit: status } | Outcome::Exited { status }
            if class_of(question, answer) == Class::Accepts =>
        {
            (question.phase, ExpectedOutcome::Accept, Some(status).filter(|it| *it != 0))
        }
        Outcome::Rejected { by: Rejecter::Phase(phase), .. } => {
            (phase, ExpectedOutcome::Reject, None)
        }
        Outcome::Rejected { by: Rejecter::Among { first, last }, .. }
            if first == Phase::Parse && last == Phase::Eval =>
        {
            (question.phase, ExpectedOutcome::RejectInAnyPhase, None)
        }
        Outcome::Rejected { by: Rejecter::Among { last: Phase::Eval, .. }, .. } => {
            (Phase::Eval, ExpectedOutcome::Reject, None)
        }
        Outcome::Rejected { .. } => (Phase::Check, ExpectedOutcome::RejectStatically, None),
        _ => return Case { expectation: Expectation::default(), ..question.clone() },
    };
    let has_run = phase == Phase::Eval && outcome != ExpectedOutcome::RejectInAnyPhase;
    let output =
        has_run.then(|| ExpectedText { text: answer.stdout.text.clone(), ..comparison.clone() });
    Case {
        phase,
        expectation: Expectation::of(outcome).with_exit(exit).with_text(Stream::Output, output),
        ..question.clone()
    }
}

pub fn class_of(question: &Case, observation: &Observation) -> Class {
    let expectation = &question.expectation;
    let has_statuses =
        expectation.outcome == ExpectedOutcome::AcceptAnyExit || expectation.exit.is_some();
    match observation.outcome {
        Outcome::Accepted { .. } => Class::Accepts,
        Outcome::Exited { .. } if has_statuses => Class::Accepts,
        Outcome::Rejected { .. } => Class::Rejects,
        Outcome::Exited { .. } | Outcome::Crashed(_) => Class::Crashes,
        Outcome::TimedOut(_) => Class::TimesOut,
        Outcome::Unsupported(_) | Outcome::Flooded => Class::Abstains,
    }
}

/// An error's code, and the words of a complaint that are neither quoted nor in the program.
pub fn complaint(source: &str, observation: &Observation) -> BTreeSet<String> {
    let error = observation.diagnostics.iter().find(|it| it.severity == Severity::Error);
    let (code, message) = match (&observation.outcome, error) {
        (Outcome::Rejected { .. }, Some(error)) => (error.code.clone(), error.message.clone()),
        (Outcome::Rejected { .. }, None) => (None, leading_message(&observation.stderr.text)),
        (Outcome::Crashed(how), _) => {
            (None, format!("{how} {}", leading_message(&observation.stderr.text)))
        }
        (Outcome::Exited { status }, _) => {
            (Some(status.to_string()), leading_message(&observation.stderr.text))
        }
        _ => return BTreeSet::new(),
    };
    let own: HashSet<&str> = atoms(source).map(|it| it.as_str()).collect();
    let unquoted = message.split(['`', '\'', '"']).step_by(2).flat_map(atoms).map(|it| it.as_str());
    let words =
        unquoted.filter(|it| sort_of(it) == Sort::Word && it.len() > 1 && !own.contains(it));
    words.map(str::to_owned).chain(code.map(|code| format!("{CODE}{code}"))).collect()
}

/// What leads a code among the marks.
pub const CODE: char = '#';

fn hit(question: &Case, kind: Kind, probe: Probe, parties: &[(Phase, &Trial, usize)]) -> Hit {
    let source = question.source.text();
    let party = |(_, trial, camp): &(Phase, &Trial, usize)| {
        (trial.implementation.clone(), class_of(question, &trial.observation), *camp)
    };
    let stance = Stance { kind, probe, parties: parties.iter().map(party).collect() };
    let answers =
        Vec::from_iter(parties.iter().map(|(phase, it, _)| (*phase, it.observation.clone())));
    let other = stance.parties.iter().position(|(.., camp)| *camp != 0).unwrap_or(0);
    let complainer = stance.parties.iter().position(|(_, class, _)| *class != Class::Accepts);
    let is_same_ending = other > 0 && answers[0].1.outcome == answers[other].1.outcome;
    let marks = match complainer.filter(|_| !is_same_ending) {
        Some(index) => complaint(source, &answers[index].1),
        None => difference(source, &answers[0].1.stdout.text, &answers[other].1.stdout.text),
    };
    Hit { question: question.clone(), stance, answers, marks }
}

/// The words that one output has more often than the other, after `+` or `-`.
fn difference(source: &str, one: &str, other: &str) -> BTreeSet<String> {
    let own: HashSet<&str> = atoms(source).map(|it| it.as_str()).collect();
    let mut balance: BTreeMap<&str, i64> = BTreeMap::new();
    for (text, step) in [(one, 1), (other, -1)] {
        let words = atoms(text)
            .map(|it| it.as_str())
            .filter(|it| sort_of(it) == Sort::Word && !own.contains(it));
        words.for_each(|word| *balance.entry(word).or_default() += step);
    }
    let uneven = balance.into_iter().filter(|(_, count)| *count != 0);
    uneven.map(|(word, count)| format!("{}{word}", if count > 0 { '+' } else { '-' })).collect()
}

impl Hit {
    /// Whether its marks are the words of a complaint.
    pub fn is_complaint(&self) -> bool {
        self.marks.iter().any(|mark| !mark.starts_with(['+', '-']))
    }

    /// Whether the two have one code, and share at least half of their other marks.
    pub fn sounds_like(&self, marks: &BTreeSet<String>) -> bool {
        let code = |marks: &BTreeSet<String>| marks.iter().find(|it| it.starts_with(CODE)).cloned();
        let shared = self.marks.intersection(marks).count();
        code(&self.marks) == code(marks)
            && shared > 0
            && 2 * shared >= self.marks.len().max(marks.len())
    }
}
