//! What one case's blocks would have to hold for it to pass, where a block can say just that.

use conform_protocol::Phase;

use super::pattern::{self, Unfit};
use crate::judge::json::Values;
use crate::judge::text::{self, stated};
use crate::judge::{Judgement, Mismatch, Stream};
use crate::limits::BLESSED_BLOCK;
use crate::model::case::{Case, ExpectedText, Home, Matching};
use crate::model::observation::Captured;
use crate::plan::PlannedDocument;
use crate::run::Trial;

/// The [content](super::claims::content) that each stream's expectation is to have.
pub type Texts = Vec<(Stream, Vec<u8>)>;

/// What is to become of a case's blocks.
#[derive(PartialEq, Eq)]
pub enum Wish {
    Keep,
    Write(Texts),
    /// The text says why, and what to do.
    Refuse(String),
    /// As `Refuse`, for the whole document.
    SpareProposal(String),
}

/// A case with any fault but its text keeps its blocks.
pub fn wish(document: &PlannedDocument, case: &Case, trial: &Trial) -> Wish {
    let stream_of = |mismatch: &Mismatch| match mismatch {
        Mismatch::Text { stream, .. } | Mismatch::NotUtf8(stream) => Some(*stream),
        _ => None,
    };
    let streams = match &trial.judgement {
        Judgement::Pass => Some(Vec::new()),
        Judgement::Fail(all) => all.iter().map(stream_of).collect(),
        _ => None,
    };
    let Some(streams) = streams else { return Wish::Keep };
    let (stdout, stderr) = (&trial.observation.stdout, trial.observation.stderr_or_diagnostics());
    let mut texts = Texts::new();
    for stream in streams {
        let Some(stated) = stated(case, stream) else { return Wish::Keep };
        match content(stated, if stream == Stream::Output { stdout } else { &stderr }) {
            Ok(content) => texts.push((stream, content)),
            Err(why) => return Wish::Refuse(why.to_owned()),
        }
    }
    if document.is_native
        && case.phase == Phase::Eval
        && case.expectation.output.is_none()
        && !stdout.is_lossy()
    {
        let text = text::comparable(&stdout.text);
        texts.extend((!text.is_empty()).then(|| (Stream::Output, text.into())));
    }
    if texts.iter().any(|(_, text)| text.len() > BLESSED_BLOCK) {
        let limit = BLESSED_BLOCK >> 20;
        return Wish::Refuse(format!("its output is over {limit} MiB; use `output pattern`"));
    }
    if texts.is_empty() { Wish::Keep } else { Wish::Write(texts) }
}

/// What would pass in place of `stated`, and be the same kind of claim.
fn content(stated: &ExpectedText, printed: &Captured) -> Result<Vec<u8>, &'static str> {
    if stated.matching == Matching::Bytes || (stated.is_bytes() && printed.is_lossy()) {
        return Ok(printed.bytes().to_vec());
    }
    if printed.is_lossy() {
        return Err("its output is not UTF-8; expect it in a side file, with `matching: bytes`");
    }
    let actual = text::comparable(&printed.text);
    let text = match stated.matching {
        Matching::Json if Values::parse(&actual).is_err() || actual.trim().is_empty() => {
            return Err(
                "it is compared as `json`, and prints no JSON; mend that, or its `matching`",
            );
        }
        Matching::Contains if actual.trim().is_empty() => {
            return Err("it prints nothing, so there is no text for `contains`; edit it by hand");
        }
        Matching::Lines if stated.home != Home::Fence => actual.trim_matches('\n').to_owned(),
        Matching::Bytes
        | Matching::Exact
        | Matching::Lines
        | Matching::Json
        | Matching::Contains
        | Matching::Command => actual,
        Matching::Trimmed => actual.trim().to_owned(),
        Matching::Pattern => pattern::refit(&text::comparable(&stated.text), &actual).map_err(
            |unfit| match unfit {
                Unfit::LooksLikeWildcard => {
                    "it prints `[..]` or a line of `...`, which would match more than itself; \
                     take `pattern` off the block, or edit it by hand"
                }
                Unfit::Swallowed => {
                    "a `...` would hide the line that changed; edit the block by hand"
                }
            },
        )?,
    };
    Ok(text.into())
}
