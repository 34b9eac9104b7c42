//! Takes one case to its judgement on a grammar, which is asked only whether its texts parse.

use super::client::Client;
use super::trial::Trial;
use crate::implementation::Abort;
use crate::judge::syntax::{self, SyntaxClaim};
use crate::judge::{Judgement, Mismatch, context};
use crate::model::case::Case;
use crate::model::observation::{Observation, Outcome};

const ACCEPTED: Outcome = Outcome::Accepted { exit: 0 };

pub fn trial(client: &mut Client<'_>, case: &Case) -> Result<Trial, Abort> {
    let case = &*case.assembled();
    let observation = observe(client, case)?;
    let mut judgement = syntax::judge(case, &observation);
    if judgement == Judgement::Pass
        && SyntaxClaim::of(case) != SyntaxClaim::Parses
        && let Some(mismatch) = blame_context(client, case, &observation)?
    {
        judgement = Judgement::Fail(vec![mismatch]);
    }
    Ok(Trial { implementation: client.instance.name.clone(), observation, judgement })
}

/// The answer for the first of the case's texts that is not accepted, if there is one.
fn observe(client: &mut Client<'_>, case: &Case) -> Result<Observation, Abort> {
    for text in syntax::texts(case) {
        let mut observation = client.ask_grammar(case, text.text, text.start)?;
        if observation.outcome != ACCEPTED {
            let lines_before = u32::try_from(text.lines_before).unwrap_or(u32::MAX);
            for diagnostic in &mut observation.diagnostics {
                diagnostic.file = text.file.map(str::to_owned);
                diagnostic.line = diagnostic.line.map(|line| line.saturating_add(lines_before));
            }
            return Ok(observation);
        }
    }
    Ok(Observation::bare(ACCEPTED))
}

/// Blames the context if the rejected text is not accepted without the case's own lines either.
fn blame_context(
    client: &mut Client<'_>,
    case: &Case,
    whole: &Observation,
) -> Result<Option<Mismatch>, Abort> {
    let file = whole.errors().next().and_then(|error| error.file.as_deref());
    let control = context::controls(case, whole).into_iter().find(|control| control.file == file);
    let Some(control) = control.filter(|_| file.is_some() || !syntax::stands_alone(case)) else {
        return Ok(None);
    };
    let alone = client.ask_grammar(case, &control.source, None)?;
    if alone.outcome == ACCEPTED {
        return Ok(None);
    }
    Ok(control.blame(case, whole, &alone, &client.ask_grammar(case, "", None)?))
}
