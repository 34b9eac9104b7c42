//! The thing that must keep happening, and the case that would show it.

use std::fmt;

use conform_protocol::Phase;

use super::conduct::{Conduct, Reason};
use crate::judge::{Judgement, Mismatch, judge};
use crate::model::case::{
    Case, Expectation, ExpectedOutcome, ExpectedText, Matching, Rare, Stream,
};
use crate::model::observation::{Observation, Rejecter};
use crate::run::Trial;

/// How an implementation fails a case.
pub struct Symptom {
    suspect: Party,
    standard: Standard,
}

struct Party {
    name: String,
    conduct: Conduct,
}

/// What shows the suspect to be wrong.
enum Standard {
    /// No program excuses a crash or a time-out.
    SelfEvident,
    /// Another implementation does otherwise.
    Witness(Party),
    /// Only the original is known to be valid up to this phase.
    Unvouched(Phase),
}

/// The case as candidates are asked: it expects only that the program ends in its own way.
/// All of its source can shrink, and all of the output, with that of its prelude, is its own.
pub fn question(original: &Case) -> Case {
    let Expectation { outcome, exit, .. } = original.expectation;
    let may_reject = outcome.is_rejection() || outcome == ExpectedOutcome::Either;
    let outcome = if may_reject { ExpectedOutcome::Accept } else { outcome };
    let expectation = Expectation { outcome, exit, ..Expectation::default() };
    let extras = Rare { turn: None, prompts: Vec::new(), ..(*original.extras).clone() }.into();
    Case { expectation, context: None, extras, ..original.clone() }
}

impl Symptom {
    /// The gravest symptom, with the indices of its trials: the suspect's, then any witness's.
    /// The error says why there is none, as a sentence without its subject.
    pub fn find(case: &Case, trials: &[Trial]) -> Result<(Self, Vec<usize>), String> {
        let question = question(case);
        let party = |trial: &Trial| Party {
            name: trial.implementation.clone(),
            conduct: Conduct::of(&question, &trial.observation),
        };
        let alone = |index: usize, trial: &Trial, standard| {
            Ok((Self { suspect: party(trial), standard }, vec![index]))
        };
        let all = || trials.iter().enumerate();
        let failing = || all().filter(|(_, it)| matches!(it.judgement, Judgement::Fail(_)));
        let passing = || all().filter(|(_, it)| it.judgement == Judgement::Pass);
        let broken = all()
            .find(|(_, it)| matches!(it.judgement, Judgement::Crash(_)))
            .or_else(|| all().find(|(_, it)| matches!(it.judgement, Judgement::Timeout(_))));
        if let Some((index, trial)) = broken {
            return alone(index, trial, Standard::SelfEvident);
        }
        for (other, witness) in passing().chain(failing()) {
            for (index, trial) in failing().filter(|(index, _)| *index != other) {
                let (suspect, standard) = (party(trial), party(witness));
                // A wrong rejection is no measure for another implementation.
                let is_sound = wrongly_rejected_in(case, witness, &standard.conduct).is_none();
                let symptom = Self { suspect, standard: Standard::Witness(standard) };
                if is_sound && symptom.claim(&question, &[trial.clone(), witness.clone()]).is_some()
                {
                    return Ok((symptom, vec![index, other]));
                }
            }
        }
        for (index, trial) in failing() {
            if let Some(phase) = wrongly_rejected_in(case, trial, &party(trial).conduct) {
                return alone(index, trial, Standard::Unvouched(phase));
            }
        }
        let first = failing().chain(passing()).chain(all()).next();
        Err(match first.map(|(_, trial)| &trial.judgement) {
            Some(Judgement::Fail(mismatches)) => format!(
                "fails ({}), but nothing says what a smaller program should do; add an `--impl` \
                 that differs on it in acceptance, error code, exit status or output",
                mismatches.first().map(Mismatch::to_string).unwrap_or_default()
            ),
            Some(Judgement::Skip(why)) => format!("is skipped ({why}); name a case that fails"),
            _ => "passes; name a case that fails, and the `--impl` that it fails on".to_owned(),
        })
    }

    pub fn is_timeout(&self) -> bool {
        self.suspect.conduct == Conduct::TimesOut
    }

    pub fn is_unvouched(&self) -> bool {
        matches!(self.standard, Standard::Unvouched(_))
    }

    /// If the candidate shows the symptom: the candidate, with an expectation that the suspect
    /// fails and the witness meets. `trials` has the order of [`Symptom::find`]'s indices.
    pub fn claim(&self, candidate: &Case, trials: &[Trial]) -> Option<Case> {
        let as_before = |index: usize, party: &Party| {
            let observation = &trials.get(index)?.observation;
            (Conduct::of(candidate, observation) == party.conduct).then_some(observation)
        };
        let suspect = as_before(0, &self.suspect)?;
        let mut claim = candidate.clone();
        claim.expectation.outcome = ExpectedOutcome::Accept;
        match &self.standard {
            Standard::SelfEvident => {}
            Standard::Unvouched(phase) => claim.phase = *phase,
            Standard::Witness(party) => {
                let witness = as_before(1, party)?;
                self.expect_as(&mut claim, &party.conduct, witness)?;
                if judge(&claim, witness) != Judgement::Pass {
                    return None;
                }
            }
        }
        let fails = !matches!(judge(&claim, suspect), Judgement::Pass | Judgement::Skip(_));
        (fails && self.suspect.conduct != Conduct::Abstains).then_some(claim)
    }

    /// Makes the claim expect what the witness did, if that can be expected.
    fn expect_as(&self, claim: &mut Case, conduct: &Conduct, witness: &Observation) -> Option<()> {
        let mut expectation = Expectation::default();
        match conduct {
            Conduct::Accepts { exit } => {
                expectation.exit = Some(*exit).filter(|exit| *exit != 0);
                if *conduct == self.suspect.conduct && claim.phase == Phase::Eval {
                    let text = witness.stdout.text.replace("\r\n", "\n");
                    let output = ExpectedText::fenced(text, Matching::Exact, 0);
                    expectation = expectation.with_text(Stream::Output, Some(output));
                }
            }
            Conduct::Rejects { by, reason } => {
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

/// A phase that the case must get through, and that the trial did not.
fn wrongly_rejected_in(case: &Case, trial: &Trial, conduct: &Conduct) -> Option<Phase> {
    let (Conduct::Rejects { by, .. }, Judgement::Fail(_)) = (conduct, &trial.judgement) else {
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
        let Party { name, conduct } = &self.suspect;
        match &self.standard {
            Standard::Witness(other)
                if other.conduct == *conduct && matches!(conduct, Conduct::Accepts { .. }) =>
            {
                write!(f, "{name} and {} print different output", other.name)
            }
            Standard::Witness(other) => {
                write!(f, "{name} {conduct} and {} {}", other.name, other.conduct)
            }
            _ => write!(f, "{name} {conduct}"),
        }
    }
}
