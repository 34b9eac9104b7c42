//! What one case's blocks would have to hold for it to pass, where a block can say just that.

use conform_protocol::Phase;

use super::pattern::{self, Unfit};
use crate::judge::text::{self, stated};
use crate::judge::{Judgement, Mismatch, Stream};
use crate::limits::BLESSED_BLOCK;
use crate::model::case::{Case, Home, Matching};
use crate::plan::PlannedDocument;
use crate::run::Trial;

/// The comparable text that each stream's block is to hold.
pub type Texts = Vec<(Stream, String)>;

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
    let mismatches = match &trial.judgement {
        Judgement::Pass => &[][..],
        Judgement::Fail(all) if all.iter().all(|it| matches!(it, Mismatch::Text { .. })) => all,
        _ => return Wish::Keep,
    };
    let refuse = |why: &str| Wish::Refuse(why.to_owned());
    let mut texts = Texts::new();
    for mismatch in mismatches {
        let Mismatch::Text { stream, expected, actual, .. } = mismatch else { continue };
        let Some(stated) = stated(case, *stream) else { return Wish::Keep };
        if stated.line == case.line {
            return refuse("its expectation is in an overlay; edit that");
        }
        if stated.home == Home::Elsewhere {
            return refuse("its expectation is in an included file or a rule; edit that");
        }
        let text = match stated.matching {
            Matching::Exact
            | Matching::Lines
            | Matching::Json
            | Matching::Contains
            | Matching::Bytes
            | Matching::Command => actual.clone(),
            Matching::Trimmed => actual.trim().to_owned(),
            Matching::Pattern => match pattern::refit(expected, actual) {
                Ok(fitted) => fitted,
                Err(Unfit::LooksLikeWildcard) => {
                    return refuse(
                        "it prints `[..]` or a line of `...`, which would match more than itself; \
                         take `pattern` off the block, or edit it by hand",
                    );
                }
                Err(Unfit::Swallowed) => {
                    return refuse(
                        "a `...` would hide the line that changed; edit the block by hand",
                    );
                }
            },
        };
        texts.push((*stream, text));
    }
    let stdout = &trial.observation.stdout;
    if document.is_native
        && case.phase == Phase::Eval
        && case.expectation.output.is_none()
        && !stdout.is_lossy()
    {
        let text = text::comparable(&stdout.text);
        texts.extend((!text.is_empty()).then_some((Stream::Output, text)));
    }
    if texts.iter().any(|(_, text)| text.len() > BLESSED_BLOCK) {
        let limit = BLESSED_BLOCK >> 20;
        return refuse(&format!("its output is over {limit} MiB; use `output pattern`"));
    }
    if texts.iter().any(|(_, text)| text.contains('\r')) {
        return refuse(
            "its output has a lone carriage return, which Markdown would read as a line end; \
             match it with `[..]` in `output pattern`",
        );
    }
    if texts.is_empty() { Wish::Keep } else { Wish::Write(texts) }
}
