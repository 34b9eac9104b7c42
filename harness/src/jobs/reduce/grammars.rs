//! Decides what part a grammar has in a reduction. It can speak only about syntax.

use std::borrow::Cow;

use conform_protocol::Phase;

use crate::judge::Judgement;
use crate::judge::syntax::as_parse_case;
use crate::model::case::{Case, Source};
use crate::model::observation::{Outcome, Rejecter};
use crate::plan::PlannedDocument;
use crate::read::dialect::Reader;
use crate::run::{Runner, Trial};

/// The case to reduce, given the `trials` of the `original`.
///
/// A failure of syntax is reduced in the phase `parse`, where a grammar is a witness like any other.
/// In any other failure the grammars are taken out of `document`, since that they accept a program
/// does not show that it is valid.
pub fn question<'c>(
    runner: &Runner,
    document: &mut PlannedDocument,
    original: &'c Case,
    trials: &[Trial],
) -> Cow<'c, Case> {
    let is_grammar = |trial: &Trial| runner.is_grammar(&trial.implementation);
    let failing =
        || trials.iter().filter(|it| !matches!(it.judgement, Judgement::Pass | Judgement::Skip(_)));
    let is_unparsed = |trial: &Trial| {
        let by_parse = Rejecter::Phase(Phase::Parse);
        matches!(trial.observation.outcome, Outcome::Rejected { by, .. } if by == by_parse)
    };
    let fails_on_grammar = failing().any(is_grammar);
    if !trials.iter().any(is_grammar) || failing().next().is_none() {
        return Cow::Borrowed(original);
    }
    if !fails_on_grammar && original.phase != Phase::Parse && !failing().any(is_unparsed) {
        let runners = document.implementations_of(original).zip(trials);
        let grammars = Vec::from_iter(runners.filter(|it| is_grammar(it.1)).map(|it| it.0));
        document.assignments.retain(|it| !grammars.contains(&it.implementation));
        return Cow::Borrowed(original);
    }
    // A whole file keeps its own expectations, since each smaller one is read as a case again.
    if document.reader == Reader::Files || (!fails_on_grammar && original.phase == Phase::Parse) {
        return Cow::Borrowed(original);
    }
    let mut case = as_parse_case(original);
    if fails_on_grammar && case.extras.start.is_some() {
        case.source = Source::at(case.line + 1, original.own_text());
        (case.context, case.extras.prelude, case.extras.group) = (None, None, None);
    }
    Cow::Owned(case)
}
