//! Tells what a migration did to a case whose program it changed, be it only through a shared block.

use std::hash::{DefaultHasher, Hash, Hasher};

use conform_protocol::Severity;

use super::migration;
use crate::implementation::Abort;
use crate::jobs::authoring::edit::Claims;
use crate::jobs::authoring::{try_once, with_feature};
use crate::judge::{Judgement, Mismatch};
use crate::model::case::Case;
use crate::model::observation::Outcome;
use crate::plan::PlannedDocument;
use crate::run::{Trial, Worker};

/// How a changed case fares, under the feature if there is one.
pub enum Effect {
    Passes,
    PrintsOtherwise,
    /// It fails as the text says, but it did not pass under the feature before either.
    StillFails(String),
    /// It is skipped for the reason given.
    Unknown(String),
    /// It no longer passes, or no longer claims as much. The text says how.
    Harmed(String),
}

/// Compares the case as it is `now` with the case as it `was`.
pub fn effect(
    worker: &mut Worker,
    document: &PlannedDocument,
    (was, now): (&Case, &Case),
    feature: Option<&str>,
) -> Result<Effect, Abort> {
    if let Err(why) = migration::keeps_annotations(was.source.text(), now.source.text()) {
        return Ok(Effect::Harmed(why.to_string()));
    }
    if Claims::of(now) != Claims::of(was) {
        return Ok(Effect::Harmed("the migration changes what it expects".to_owned()));
    }
    let mut attempt = |case: &Case| try_once(worker, document, case);
    let proposed = |case: &Case| feature.map_or_else(|| case.clone(), |it| with_feature(case, it));
    let Some(trial) = attempt(&proposed(now))? else {
        return Ok(Effect::Unknown("no implementation runs it".to_owned()));
    };
    let passes = |trial: &Trial| trial.judgement == Judgement::Pass;
    if passes(&trial) && was.expectation.takes_any_error() {
        // A migration that rewrites the faulty line may well change the words that quote it.
        let by_wording = own_lines(was).eq(own_lines(now));
        let mut earlier = Vec::new();
        for case in [was, &proposed(was)] {
            earlier.extend(attempt(case)?.filter(passes).map(|it| rejection(&it, by_wording)));
        }
        if !earlier.is_empty() && !earlier.contains(&rejection(&trial, by_wording)) {
            let why = "once migrated, it is rejected for another reason than before; \
                       migrate it by hand, or name its error with `error=CODE`";
            return Ok(Effect::Harmed(why.to_owned()));
        }
    }
    if passes(&trial) {
        return Ok(Effect::Passes);
    }
    let did_pass = attempt(&proposed(was))?.is_some_and(|it| passes(&it));
    let is_text = |mismatch: &Mismatch| matches!(mismatch, Mismatch::Text { .. });
    Ok(match &trial.judgement {
        Judgement::Skip(why) if !did_pass => Effect::Unknown(why.to_string()),
        Judgement::Fail(all) if !did_pass && all.iter().all(is_text) => Effect::PrintsOtherwise,
        _ => {
            let result = trial.into_result(&document.record.path, now);
            let why = format!("once migrated, {}", result.explanation());
            if did_pass { Effect::Harmed(why) } else { Effect::StillFails(why) }
        }
    })
}

/// The texts that a case's program is put together from.
pub fn program(case: &Case) -> impl Iterator<Item = &str> {
    let pieces = case.extras.prelude.iter().flat_map(|prelude| prelude.pieces());
    pieces.map(|piece| piece.source.text()).chain([case.source.text()])
}

fn own_lines(case: &Case) -> impl Iterator<Item = &str> {
    let is_own = |line: Option<u32>| line.is_some_and(|line| line >= case.line);
    case.source.lines().filter(move |(line, _)| is_own(*line)).map(|(_, text)| text)
}

/// How a program was rejected, with a digest of its errors: their codes, or else their words.
fn rejection(trial: &Trial, by_wording: bool) -> (Outcome, u64) {
    let observation = &trial.observation;
    // Numbers are mostly lines and columns, which a migration moves.
    let wording = |text: &str| text.replace(|c: char| !by_wording || !c.is_alphabetic(), "");
    let errors = observation.diagnostics.iter().filter(|it| it.severity == Severity::Error);
    let mut reasons: Vec<String> =
        errors.map(|error| error.code.clone().unwrap_or_else(|| wording(&error.message))).collect();
    if reasons.is_empty() {
        reasons.push(wording(&observation.stderr.text));
    }
    reasons.sort();
    reasons.dedup();
    let mut digest = DefaultHasher::new();
    reasons.hash(&mut digest);
    (observation.outcome.clone(), digest.finish())
}
