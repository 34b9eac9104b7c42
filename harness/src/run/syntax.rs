//! Takes one case to its judgement on a grammar, which is asked only whether its texts parse.

use super::client::Client;
use super::trial::Trial;
use crate::implementation::Abort;
use crate::judge::syntax::{self, SyntaxClaim};
use crate::judge::{Judgement, Mismatch, context};
use crate::model::case::{Case, Place};
use crate::model::observation::{Observation, Outcome};
use crate::report::Evidence;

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

/// Counts the columns of a rejection from the margin of the `markdown`. In a list or a quote, the
/// lines of a block stand after a prefix that is no part of the source.
pub fn with_markdown_columns(evidence: &mut Evidence, case: &Case, markdown: &str) {
    for diagnostic in evidence.diagnostics.iter_mut().filter(|it| it.file.is_none()) {
        let (Some(line @ 1..), Some(column)) = (diagnostic.line, &mut diagnostic.column) else {
            continue;
        };
        let case = case.assembled();
        let sources = case.files.iter().map(|file| &file.source).chain([&case.source]);
        let mut lines = sources.flat_map(|source| source.placed_lines());
        let own = lines.find(|(place, _)| *place == Some(Place::at(line))).map(|(_, text)| text);
        let written = markdown.lines().nth(line as usize - 1);
        let prefix = written.zip(own).and_then(|(written, own)| written.strip_suffix(own));
        *column += u32::try_from(prefix.unwrap_or_default().chars().count()).unwrap_or(0);
    }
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
