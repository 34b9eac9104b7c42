//! Decides what must keep going wrong while a case is reduced.
//!
//! The *suspect* is the implementation that fails the case. A *witness* is another implementation
//! that behaves differently, and so says what a smaller program should do. A *claim* is a candidate
//! with an expectation that the suspect fails.

use std::fmt;

use conform_protocol::Phase;

use super::behaviour::{Behaviour, Reason};
use crate::judge::{Judgement, Mismatch, judge};
use crate::model::case::{
    Case, Expectation, ExpectedOutcome, ExpectedText, Matching, OptionalFields, Stream,
};
use crate::model::observation::{Observation, Rejecter};
use crate::model::reason::Skip;
use crate::run::Trial;

/// How an implementation fails a case.
pub struct Symptom {
    suspect: Participant,
    grounds: Grounds,
}

/// Why a case cannot be reduced. Each message follows the case's id.
#[derive(Debug, thiserror::Error)]
pub enum Irreducible {
    #[error("is not UTF-8, and only text can be cut; shrink it by hand")]
    NotText,
    #[error("passes; name a case that fails, and the `--impl` that it fails on")]
    Passes,
    #[error("is skipped ({0}); name a case that fails")]
    Skipped(Skip),
    #[error(
        "fails ({}), but nothing says what a smaller program should do; add an `--impl` \
         that differs on it in acceptance, error code, exit status or output",
        .0.first().map(Mismatch::to_string).unwrap_or_default()
    )]
    NoWitness(Vec<Mismatch>),
    #[error("did not fail in the same way when run again; only a steady failure reduces")]
    Flaky,
}

struct Participant {
    name: String,
    behaviour: Behaviour,
}

/// What shows the suspect to be wrong.
enum Grounds {
    /// A crash or a time-out is wrong whatever the program.
    CrashOrTimeout,
    /// Another implementation behaves differently.
    Witness(Participant),
    /// The suspect rejects a case that must get through this phase. Nothing shows that a smaller
    /// program is still valid.
    Unvouched(Phase),
}

/// Strips a case of its expectations, which a smaller program would not meet. Only the allowed exit
/// status stays. Its context is dropped too, so that all of its source can be cut.
pub fn question(original: &Case) -> Case {
    let Expectation { outcome, exit, .. } = original.expectation;
    let may_reject = outcome.is_rejection() || outcome == ExpectedOutcome::Either;
    let outcome = if may_reject { ExpectedOutcome::Accept } else { outcome };
    let expectation = Expectation { outcome, exit, ..Expectation::default() };
    let extras =
        OptionalFields { group: None, prompts: Vec::new(), ..(*original.extras).clone() }.into();
    Case { expectation, context: None, extras, ..original.clone() }
}

impl Symptom {
    /// Finds the gravest symptom. Returns it with the indices of its trials: the suspect's, and
    /// then the witness's if there is one.
    pub fn find(case: &Case, trials: &[Trial]) -> Result<(Self, Vec<usize>), Irreducible> {
        let question = question(case);
        let participant = |trial: &Trial| Participant {
            name: trial.implementation.clone(),
            behaviour: Behaviour::of(&question, &trial.observation),
        };
        let alone = |index: usize, trial: &Trial, grounds| {
            Ok((Self { suspect: participant(trial), grounds }, vec![index]))
        };
        let all = || trials.iter().enumerate();
        let failing = || all().filter(|(_, it)| matches!(it.judgement, Judgement::Fail(_)));
        let passing = || all().filter(|(_, it)| it.judgement == Judgement::Pass);
        let broken = all()
            .find(|(_, it)| matches!(it.judgement, Judgement::Crash(_)))
            .or_else(|| all().find(|(_, it)| matches!(it.judgement, Judgement::Timeout(_))));
        if let Some((index, trial)) = broken {
            return alone(index, trial, Grounds::CrashOrTimeout);
        }
        for (other, witness) in passing().chain(failing()) {
            for (index, trial) in failing().filter(|(index, _)| *index != other) {
                let (suspect, grounds) = (participant(trial), participant(witness));
                // An implementation that wrongly rejects the case cannot be a witness.
                let is_sound = wrongly_rejected_in(case, witness, &grounds.behaviour).is_none();
                let symptom = Self { suspect, grounds: Grounds::Witness(grounds) };
                if is_sound && symptom.claim(&question, &[trial.clone(), witness.clone()]).is_some()
                {
                    return Ok((symptom, vec![index, other]));
                }
            }
        }
        for (index, trial) in failing() {
            if let Some(phase) = wrongly_rejected_in(case, trial, &participant(trial).behaviour) {
                return alone(index, trial, Grounds::Unvouched(phase));
            }
        }
        let first = failing().chain(passing()).chain(all()).next();
        Err(match first.map(|(_, trial)| &trial.judgement) {
            Some(Judgement::Fail(mismatches)) => Irreducible::NoWitness(mismatches.clone()),
            Some(Judgement::Skip(why)) => Irreducible::Skipped(why.clone()),
            _ => Irreducible::Passes,
        })
    }

    pub fn is_timeout(&self) -> bool {
        self.suspect.behaviour == Behaviour::TimesOut
    }

    pub fn is_unvouched(&self) -> bool {
        matches!(self.grounds, Grounds::Unvouched(_))
    }

    /// If the candidate shows the symptom, returns it with an expectation that the suspect fails
    /// and the witness meets. `trials` has the order of [`Symptom::find`]'s indices.
    pub fn claim(&self, candidate: &Case, trials: &[Trial]) -> Option<Case> {
        let as_before = |index: usize, participant: &Participant| {
            let observation = &trials.get(index)?.observation;
            (Behaviour::of(candidate, observation) == participant.behaviour).then_some(observation)
        };
        let suspect = as_before(0, &self.suspect)?;
        let mut claim = candidate.clone();
        claim.expectation.outcome = ExpectedOutcome::Accept;
        match &self.grounds {
            Grounds::CrashOrTimeout => {}
            Grounds::Unvouched(phase) => claim.phase = *phase,
            Grounds::Witness(participant) => {
                let witness = as_before(1, participant)?;
                self.expect_as(&mut claim, &participant.behaviour, witness)?;
                if judge(&claim, witness) != Judgement::Pass {
                    return None;
                }
            }
        }
        let fails = !matches!(judge(&claim, suspect), Judgement::Pass | Judgement::Skip(_));
        (fails && self.suspect.behaviour != Behaviour::Abstains).then_some(claim)
    }

    /// Makes the claim expect what the witness did, if that can be expected.
    fn expect_as(
        &self,
        claim: &mut Case,
        behaviour: &Behaviour,
        witness: &Observation,
    ) -> Option<()> {
        let mut expectation = Expectation::default();
        match behaviour {
            Behaviour::Accepts { exit } => {
                expectation.exit = Some(*exit).filter(|exit| *exit != 0);
                if *behaviour == self.suspect.behaviour && claim.phase == Phase::Eval {
                    let text = witness.stdout.text.replace("\r\n", "\n");
                    let output = ExpectedText::fenced(text, Matching::Exact, 0);
                    expectation = expectation.with_text(Stream::Output, Some(output));
                }
            }
            Behaviour::Rejects { by, reason } => {
                (claim.phase, expectation.outcome) = match *by {
                    Rejecter::Phase(phase) => (phase, ExpectedOutcome::Reject),
                    Rejecter::Among { last, .. } => {
                        (claim.phase.min(last), ExpectedOutcome::Reject)
                    }
                    Rejecter::Unstated => (Phase::Check, ExpectedOutcome::RejectStatically),
                };
                if let Reason::Code(code) = reason {
                    expectation = expectation.with_codes(vec![code.clone()]);
                }
            }
            _ => return None,
        }
        claim.expectation = expectation;
        Some(())
    }
}

/// If the trial rejected the case wrongly, returns the phase that it should have got through.
fn wrongly_rejected_in(case: &Case, trial: &Trial, behaviour: &Behaviour) -> Option<Phase> {
    let (Behaviour::Rejects { by, .. }, Judgement::Fail(_)) = (behaviour, &trial.judgement) else {
        return None;
    };
    match (case.expectation.outcome, *by) {
        (ExpectedOutcome::Reject, Rejecter::Phase(phase)) if phase < case.phase => Some(phase),
        (ExpectedOutcome::Either, _) => None,
        (outcome, _) => (!outcome.is_rejection()).then_some(case.phase),
    }
}

impl fmt::Display for Symptom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Participant { name, behaviour } = &self.suspect;
        match &self.grounds {
            Grounds::Witness(other)
                if other.behaviour == *behaviour
                    && matches!(behaviour, Behaviour::Accepts { .. }) =>
            {
                write!(f, "{name} and {} print different output", other.name)
            }
            Grounds::Witness(other) => {
                write!(f, "{name} {behaviour} and {} {}", other.name, other.behaviour)
            }
            _ => write!(f, "{name} {behaviour}"),
        }
    }
}
