//! The test oracle. A generated program has no expectation, so the oracle compares the
//! implementations with each other and with themselves, and reports any anomaly.
//!
//! A *question* is a [`Case`] that only holds a program to run, and expects nothing in particular.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use conform_protocol::{Phase, Severity};
use serde::Serialize;

use crate::implementation::Abort;
use crate::jobs::explore::generate::tokens::{TokenKind, atoms, kind_of};
use crate::jobs::reduce::leading_message;
use crate::judge::Judgement;
use crate::model::case::{Case, Expectation, ExpectedOutcome, ExpectedText, Stream};
use crate::model::observation::{Observation, Outcome, Rejecter};
use crate::model::reason::Crash;
use crate::plan::PlannedDocument;
use crate::run::{Trial, Worker};

/// How often a question is asked, to see whether it has two answers.
const REPEATS: usize = 3;

/// The kinds of anomaly, gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum AnomalyKind {
    Crash,
    /// One implementation contradicts itself, between phases or between runs.
    Inconsistency,
    /// Two implementations give answers that no single case would accept.
    Disagreement,
    Timeout,
}

/// The way in which a program is run to look for an anomaly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    /// Run it once on each implementation, and compare them.
    Once,
    /// Also ask for each earlier phase, and see whether the phases contradict each other.
    Phases,
    /// Run it several times, and see whether the answer changes.
    Again,
}

/// What one implementation did with a program, without any detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AnswerClass {
    Accepts,
    Rejects,
    Crashes,
    TimesOut,
    /// It does not support the program, or printed too much to be judged.
    Abstains,
}

/// What must stay the same about an anomaly while its program is minimized.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub kind: AnomalyKind,
    pub probe: Probe,
    /// One entry for each answer that takes part in the anomaly.
    pub votes: Vec<Vote>,
}

/// The side that one answer takes in an anomaly.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Vote {
    pub implementation: String,
    pub class: AnswerClass,
    /// The index of the first vote that agrees with it. Votes that agree have the same group.
    pub group: usize,
}

/// A word that helps to tell one cause from another.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Clue {
    /// An error's code, or an exit status.
    Code(String),
    /// A word of an error message.
    Word(String),
    /// A word that the first of two outputs has more often.
    Surplus(String),
    /// A word that the first of two outputs has less often.
    Missing(String),
}

/// A program on which an implementation crashes, hangs or is contradicted.
#[derive(Clone)]
pub struct Anomaly {
    pub question: Case,
    pub signature: Signature,
    /// The observation behind each of the signature's votes, with the phase that was asked for.
    pub answers: Vec<(Phase, Observation)>,
    /// The words that tell this anomaly from others with the same signature.
    pub clues: BTreeSet<Clue>,
}

/// Runs and compares the programs that are made from one seed.
pub struct Oracle<'a> {
    pub worker: &'a mut Worker,
    pub document: &'a PlannedDocument,
    /// An expected output with no text yet, which says how the suite compares output.
    pub comparison: &'a ExpectedText,
    /// The only implementations to ask. If it is empty, all are asked.
    pub only: Vec<String>,
}

impl Oracle<'_> {
    pub fn trials(&mut self, question: &Case) -> Result<Vec<Trial>, Abort> {
        self.worker.try_on(self.document, question, |name| {
            self.only.is_empty() || self.only.iter().any(|it| it == name)
        })
    }

    /// Runs the program and compares the implementations. If they agree, it goes on to `probe`.
    /// Returns their answers, and the anomaly if there is one.
    pub fn ask(
        &mut self,
        question: &Case,
        probe: Probe,
    ) -> Result<(Vec<Trial>, Option<Anomaly>), Abort> {
        let trials = self.trials(question)?;
        let anomaly = match self.compare(question, &trials)? {
            None if probe == Probe::Phases => self.by_phase(question, &trials)?,
            None if probe == Probe::Again => self.again(question, &trials)?,
            anomaly => anomaly,
        };
        Ok((trials, anomaly))
    }

    /// Looks only for the anomaly that `probe` can find.
    pub fn look(&mut self, question: &Case, probe: Probe) -> Result<Option<Anomaly>, Abort> {
        let trials = self.trials(question)?;
        match probe {
            Probe::Once => self.compare(question, &trials),
            Probe::Phases => self.by_phase(question, &trials),
            Probe::Again => self.again(question, &trials),
        }
    }

    /// Runs the program again, and returns the anomaly if it recurs. A disagreement that turns out
    /// to come from an unsteady implementation is returned as an inconsistency.
    pub fn confirm(&mut self, anomaly: Anomaly) -> Result<Option<Anomaly>, Abort> {
        if anomaly.signature.kind == AnomalyKind::Disagreement
            && let Some(unsteady) = self.look(&anomaly.question, Probe::Again)?
        {
            return Ok(Some(unsteady));
        }
        Ok(self
            .look(&anomaly.question, anomaly.signature.probe)?
            .filter(|it| it.signature == anomaly.signature))
    }

    /// Looks for a crash, a time-out or a disagreement among answers that are already there.
    pub fn compare(&mut self, question: &Case, trials: &[Trial]) -> Result<Option<Anomaly>, Abort> {
        let class = |trial: &Trial| class_of(question, &trial.observation);
        let answering =
            Vec::from_iter(trials.iter().filter(|it| class(it) != AnswerClass::Abstains));
        let is_alike =
            |trial: &&Trial| trial.observation.outcome == answering[0].observation.outcome;
        // If several implementations all hang, or all exit with one status, the program asks for
        // that.
        let is_own = |trial: &Trial| {
            matches!(trial.observation.outcome, Outcome::TimedOut(_) | Outcome::Exited { .. })
                && answering.len() > 1
                && answering.iter().all(is_alike)
        };
        for (broken, kind) in [
            (AnswerClass::Crashes, AnomalyKind::Crash),
            (AnswerClass::TimesOut, AnomalyKind::Timeout),
        ] {
            if let Some(trial) = answering.iter().find(|it| class(it) == broken && !is_own(it)) {
                return Ok(Some(anomaly(
                    question,
                    kind,
                    Probe::Once,
                    &[(question.phase, trial, 0)],
                )));
            }
        }
        if answering.len() < 2 || is_own(answering[0]) {
            return Ok(None);
        }
        let mut votes: Vec<(Phase, &Trial, usize)> = Vec::new();
        for (index, trial) in answering.iter().enumerate() {
            let mut group = index;
            for (_, earlier, leader) in &votes {
                if group == index
                    && self.agree(question, &earlier.observation, &trial.observation)?
                {
                    group = *leader;
                }
            }
            votes.push((question.phase, trial, group));
        }
        let is_split = votes.iter().any(|(.., group)| *group != 0);
        Ok(is_split.then(|| anomaly(question, AnomalyKind::Disagreement, Probe::Once, &votes)))
    }

    fn by_phase(&mut self, question: &Case, trials: &[Trial]) -> Result<Option<Anomaly>, Abort> {
        let gets_past = |trial: &Trial, phase: Phase| match trial.observation.outcome {
            Outcome::Accepted { .. } | Outcome::Exited { .. } => Some(true),
            Outcome::Rejected { by: Rejecter::Phase(by), .. } => Some(by > phase),
            _ => None,
        };
        for phase in Phase::ALL.into_iter().filter(|it| *it < question.phase) {
            let earlier = self.trials(&Case { phase, ..question.clone() })?;
            for (early, late) in earlier.iter().zip(trials) {
                if let Outcome::Crashed(_) = early.observation.outcome
                    && class_of(question, &early.observation) == AnswerClass::Crashes
                    && self.worker.tells_phases_apart(&early.implementation)
                {
                    return Ok(Some(anomaly(
                        question,
                        AnomalyKind::Crash,
                        Probe::Phases,
                        &[(phase, early, 0)],
                    )));
                }
                if gets_past(early, phase).zip(gets_past(late, phase)).is_some_and(|(a, b)| a != b)
                {
                    let votes = [(phase, early, 0), (question.phase, late, 1)];
                    return Ok(Some(anomaly(
                        question,
                        AnomalyKind::Inconsistency,
                        Probe::Phases,
                        &votes,
                    )));
                }
            }
        }
        Ok(None)
    }

    fn again(&mut self, question: &Case, trials: &[Trial]) -> Result<Option<Anomaly>, Abort> {
        let is_sound = |it: &Trial| {
            matches!(
                class_of(question, &it.observation),
                AnswerClass::Accepts | AnswerClass::Rejects
            )
        };
        for _ in 1..REPEATS {
            for (first, later) in trials.iter().zip(&self.trials(question)?) {
                if is_sound(first)
                    && is_sound(later)
                    && !self.agree(question, &first.observation, &later.observation)?
                {
                    let mut votes = [(question.phase, first, 0), (question.phase, later, 1)];
                    if class_of(question, &first.observation) == AnswerClass::Rejects {
                        (votes[0].1, votes[1].1) = (later, first);
                    }
                    let found = anomaly(question, AnomalyKind::Inconsistency, Probe::Again, &votes);
                    return Ok(Some(Anomaly { clues: BTreeSet::new(), ..found }));
                }
            }
        }
        Ok(None)
    }

    /// Whether two answers agree, which means that a case that expects one passes on the other.
    fn agree(
        &mut self,
        question: &Case,
        one: &Observation,
        other: &Observation,
    ) -> Result<bool, Abort> {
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

/// Turns a question into the case that expects exactly this answer.
pub fn claim(question: &Case, answer: &Observation, comparison: &ExpectedText) -> Case {
    let (phase, outcome, exit) = match answer.outcome {
        Outcome::Accepted { exit: status } | Outcome::Exited { status }
            if class_of(question, answer) == AnswerClass::Accepts =>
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

pub fn class_of(question: &Case, observation: &Observation) -> AnswerClass {
    let expectation = &question.expectation;
    let has_statuses =
        expectation.outcome == ExpectedOutcome::AcceptAnyExit || expectation.exit.is_some();
    match &observation.outcome {
        // A write that the sandbox denied, or a full disk, is no fault of the implementation's.
        Outcome::Crashed(how) if matches!(**how, Crash::Obstructed { .. }) => AnswerClass::Abstains,
        Outcome::Accepted { .. } => AnswerClass::Accepts,
        Outcome::Exited { .. } if has_statuses => AnswerClass::Accepts,
        Outcome::Rejected { .. } => AnswerClass::Rejects,
        Outcome::Exited { .. } | Outcome::Crashed(_) => AnswerClass::Crashes,
        Outcome::TimedOut(_) => AnswerClass::TimesOut,
        Outcome::Unsupported(_) | Outcome::Flooded => AnswerClass::Abstains,
    }
}

/// Extracts the clues of an error: its code, and the words of its message. Words that are quoted or
/// that occur in the program are left out, since they differ between programs with one cause.
pub fn complaint(source: &str, observation: &Observation) -> BTreeSet<Clue> {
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
        unquoted.filter(|it| kind_of(it) == TokenKind::Word && it.len() > 1 && !own.contains(it));
    words.map(|it| Clue::Word(it.to_owned())).chain(code.map(Clue::Code)).collect()
}

/// The anomaly of a program that some of these answers accept, and some reject.
pub fn disagreement(question: &Case, trials: &[Trial]) -> Anomaly {
    let class = |trial: &Trial| class_of(question, &trial.observation);
    let group = |trial: &Trial| trials.iter().position(|it| class(it) == class(trial)).unwrap_or(0);
    let votes = Vec::from_iter(trials.iter().map(|it| (question.phase, it, group(it))));
    anomaly(question, AnomalyKind::Disagreement, Probe::Once, &votes)
}

fn anomaly(
    question: &Case,
    kind: AnomalyKind,
    probe: Probe,
    votes: &[(Phase, &Trial, usize)],
) -> Anomaly {
    let source = question.source.text();
    let vote = |(_, trial, group): &(Phase, &Trial, usize)| Vote {
        implementation: trial.implementation.clone(),
        class: class_of(question, &trial.observation),
        group: *group,
    };
    let signature = Signature { kind, probe, votes: votes.iter().map(vote).collect() };
    let answers =
        Vec::from_iter(votes.iter().map(|(phase, it, _)| (*phase, it.observation.clone())));
    let other = signature.votes.iter().position(|it| it.group != 0).unwrap_or(0);
    let complainer = signature.votes.iter().position(|it| it.class != AnswerClass::Accepts);
    let is_same_ending = other > 0 && answers[0].1.outcome == answers[other].1.outcome;
    let clues = match complainer.filter(|_| !is_same_ending) {
        Some(index) => complaint(source, &answers[index].1),
        None => difference(source, &answers[0].1.stdout.text, &answers[other].1.stdout.text),
    };
    Anomaly { question: question.clone(), signature, answers, clues }
}

/// Finds the words that one output has more often than the other, apart from those of the program.
fn difference(source: &str, one: &str, other: &str) -> BTreeSet<Clue> {
    let own: HashSet<&str> = atoms(source).map(|it| it.as_str()).collect();
    let mut balance: BTreeMap<&str, i64> = BTreeMap::new();
    for (text, step) in [(one, 1), (other, -1)] {
        let words = atoms(text)
            .map(|it| it.as_str())
            .filter(|it| kind_of(it) == TokenKind::Word && !own.contains(it));
        words.for_each(|word| *balance.entry(word).or_default() += step);
    }
    let uneven = balance.into_iter().filter(|(_, count)| *count != 0);
    let clue = |(word, count): (&str, i64)| match count > 0 {
        true => Clue::Surplus(word.to_owned()),
        false => Clue::Missing(word.to_owned()),
    };
    uneven.map(clue).collect()
}

impl Anomaly {
    /// Whether its clues come from an error message, and not from a difference in output.
    pub fn has_error_clues(&self) -> bool {
        self.clues.iter().any(|it| matches!(it, Clue::Code(_) | Clue::Word(_)))
    }

    /// Whether `clues` has the same error code as this anomaly, and shares at least half of its
    /// clues.
    pub fn has_similar_error(&self, clues: &BTreeSet<Clue>) -> bool {
        let code =
            |clues: &BTreeSet<Clue>| clues.iter().find(|it| matches!(it, Clue::Code(_))).cloned();
        let shared = self.clues.intersection(clues).count();
        code(&self.clues) == code(clues)
            && shared > 0
            && 2 * shared >= self.clues.len().max(clues.len())
    }
}
