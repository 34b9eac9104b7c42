//! Decides what `bless` does with one case: nothing, write new text, or refuse.

use conform_protocol::Phase;

use crate::judge::{Judgement, Mismatch, Stream};
use crate::limits::BLESSED_BLOCK;
use crate::model::case::Case;
use crate::model::comparison::text;
use crate::plan::PlannedDocument;
use crate::run::Trial;

/// The [content](crate::model::case::ExpectedText::content) that each stream's expectation is to have.
pub type Texts = Vec<(Stream, Vec<u8>)>;

/// What is to become of a case's blocks.
#[derive(PartialEq, Eq)]
pub enum Decision {
    Keep,
    Write(Texts),
    /// The text says why, and what to do.
    Refuse(String),
    /// As `Refuse`, for the whole document.
    SpareProposal(String),
}

/// A case with any fault but its text keeps its blocks.
pub fn decide(document: &PlannedDocument, case: &Case, trial: &Trial) -> Decision {
    let stream_of = |mismatch: &Mismatch| match mismatch {
        Mismatch::Text { stream, .. } | Mismatch::NotUtf8(stream) => Some(*stream),
        _ => None,
    };
    let streams = match &trial.judgement {
        Judgement::Pass => Some(Vec::new()),
        Judgement::Fail(all) => all.iter().map(stream_of).collect(),
        _ => None,
    };
    let Some(streams) = streams else { return Decision::Keep };
    let mut texts = Texts::new();
    for stream in streams {
        let Some(stated) = case.expectation.text(stream) else { return Decision::Keep };
        match stated.bless(&stream.of(&trial.observation)) {
            Ok(content) => texts.push((stream, content)),
            Err(why) => return Decision::Refuse(why.to_string()),
        }
    }
    let stdout = &trial.observation.stdout;
    if document.is_native
        && case.phase == Phase::Eval
        && case.expectation.text(Stream::Output).is_none()
        && !stdout.is_lossy()
    {
        let text = text::comparable(&stdout.text);
        texts.extend((!text.is_empty()).then(|| (Stream::Output, text.into())));
    }
    if texts.iter().any(|(_, text)| text.len() > BLESSED_BLOCK) {
        let limit = BLESSED_BLOCK >> 20;
        return Decision::Refuse(format!("its output is over {limit} MiB; use `output pattern`"));
    }
    if texts.is_empty() { Decision::Keep } else { Decision::Write(texts) }
}
