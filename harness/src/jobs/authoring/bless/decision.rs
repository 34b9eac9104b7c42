//! Decides what `bless` does with one case: nothing, write new text, or refuse.

use conform_protocol::Phase;

use super::Reach;
use super::codes::{self, Recoding};
use crate::judge::{Judgement, Mismatch, Stream};
use crate::limits::BLESSED_BLOCK;
use crate::model::case::{Case, Slot};
use crate::model::comparison::text;
use crate::plan::PlannedDocument;
use crate::run::Trial;

/// The [content](crate::model::case::ExpectedText::content) that each expected text is to have.
pub type Texts = Vec<(Slot, Vec<u8>)>;

/// What is to become of a case's blocks.
#[derive(PartialEq, Eq)]
pub enum Decision {
    Keep,
    Write(Texts, Vec<Recoding>),
    /// The text says why, and what to do.
    Refuse(String),
    /// As `Refuse`, for the whole document.
    SpareProposal(String),
}

/// A case with any fault beyond the `reach` of the blessing keeps its blocks.
pub fn decide(document: &PlannedDocument, case: &Case, trial: &Trial, reach: Reach) -> Decision {
    let mismatches = match &trial.judgement {
        Judgement::Pass => &[][..],
        Judgement::Fail(all) => all,
        _ => return Decision::Keep,
    };
    let slots = mismatches.iter().filter_map(Mismatch::slot);
    let others = Vec::from_iter(mismatches.iter().filter(|it| it.slot().is_none()));
    let recodings = match reach {
        Reach::Texts => others.is_empty().then(Vec::new),
        // Only the native dialect is sure to have the word `error=`.
        Reach::TextsAndCodes if others.is_empty() && document.is_native => {
            Some(Vec::from_iter(codes::pin(case, &trial.observation)))
        }
        Reach::TextsAndCodes => codes::settle(case, &trial.observation, &others),
    };
    let Some(recodings) = recodings else { return Decision::Keep };
    let mut texts = Texts::new();
    for slot in slots {
        match case.expectation.checks.iter().find_map(|it| it.bless(slot, &trial.observation)) {
            Some(Ok(content)) => texts.push((slot, content)),
            Some(Err(why)) => return Decision::Refuse(why.to_string()),
            None => return Decision::Keep,
        }
    }
    let stdout = &trial.observation.stdout;
    // A table with one column has no place for output. Only its rows take a single line.
    if document.is_native
        && case.line != case.end_line
        && case.phase == Phase::Eval
        && case.expectation.stated_texts().all(|(stream, _)| stream != Stream::Output)
        && !stdout.is_lossy()
    {
        let text = text::comparable(&stdout.text);
        texts.extend((!text.is_empty()).then(|| (Stream::Output.into(), text.into())));
    }
    if texts.iter().any(|(_, text)| text.len() > BLESSED_BLOCK) {
        let limit = BLESSED_BLOCK >> 20;
        return Decision::Refuse(format!("its output is over {limit} MiB; use `output pattern`"));
    }
    if texts.is_empty() && recodings.is_empty() {
        Decision::Keep
    } else {
        Decision::Write(texts, recodings)
    }
}
