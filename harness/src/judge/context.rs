//! Decides whether a case's own lines caused the rejection, trap or exit status that it expects.
//!
//! A negative case would also pass if its `setup` block had a syntax error. So each part of its
//! context is run without the case, as a control. A control may be rejected only because it is no
//! whole program, as when it has no `main`. To recognise that, its complaint is compared with the
//! complaint about an empty program.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

use conform_protocol::{Diagnostic, Phase};

use super::Mismatch;
use crate::model::case::{Case, ExpectedOutcome, Place, SideFile};
use crate::model::observation::{Observation, Outcome, Rejecter};

/// A part of a case's context, as a source of its own.
pub struct Control<'a> {
    /// The name of the further file that it is. `None` for the text around the case's lines.
    pub file: Option<&'a str>,
    pub source: Cow<'a, str>,
}

/// The source of an assembled case without its own text.
pub fn around(case: &Case) -> String {
    let text = case.source.text();
    let around = case.context.as_ref().map(|it| [&text[..it.own.start], &text[it.own.end..]]);
    around.unwrap_or_default().concat()
}

/// The controls to run before believing that an assembled case passes with the answer `whole`.
pub fn controls<'c>(case: &'c Case, whole: &Observation) -> Vec<Control<'c>> {
    let expectation = &case.expectation;
    if !expectation.is_negative() && !expectation.checks.iter().any(|check| check.is_untied()) {
        return Vec::new();
    }
    let around = around(case);
    let around = (!around.trim().is_empty()).then(|| Control { file: None, source: around.into() });
    // Expected text that names a file says that the error is meant to be there.
    let is_named = |name: &str| expectation.checks.iter().any(|check| check.names_file(name));
    let is_module =
        |name: &String| case.context.as_ref().is_some_and(|it| it.modules.contains(name));
    // A file that is not tagged with the case's language counts as code if errors point into it.
    let is_pointed_at = |file: &SideFile| {
        let places = || file.source.placed_lines().filter_map(|(place, _)| place);
        let is_annotated = |place: Place| {
            expectation.annotations().iter().any(|it| it.place.as_ref() == Some(&place))
        };
        places().next().and_then(|it| it.in_document()).is_some_and(|line| line < case.line)
            && !places().any(is_annotated)
            && whole
                .errors()
                .any(|it| it.file.as_deref().is_some_and(|it| Path::new(it).ends_with(&file.name)))
    };
    let modules = (case.files.iter())
        .filter(|file| (is_module(&file.name) || is_pointed_at(file)) && !is_named(&file.name))
        .map(|file| Control { file: Some(&file.name), source: file.source.text().into() });
    around.into_iter().chain(modules).collect()
}

impl Control<'_> {
    /// Whether what it did `alone` could account for what the `whole` case did.
    pub fn is_suspect(&self, case: &Case, whole: &Observation, alone: &Observation) -> bool {
        let expectation = &case.expectation;
        let needs_no_ending = matches!(
            expectation.outcome,
            ExpectedOutcome::Accept | ExpectedOutcome::AcceptAnyExit | ExpectedOutcome::Either
        ) && expectation.exit.is_none();
        if needs_no_ending {
            return self.file.is_none() && shows_unplaced(case, alone);
        }
        let ending = ends_alike(case, &whole.outcome, &alone.outcome);
        if self.file.is_some() {
            // The case's own lines decide whether a file is read at all, and in which phase.
            let is_loaded_late =
                matches!(alone.outcome, Outcome::Rejected { .. }) && is_retold(alone, whole);
            return is_loaded_late || (ending.is_some() && recurs(alone, whole));
        }
        let Some(by) = ending else { return false };
        if by == Rejecter::Phase(Phase::Eval) {
            return true;
        }
        let errors: Vec<&Diagnostic> = alone.errors().collect();
        let lines_before = lines_before(case);
        let is_declared = |error: &&Diagnostic| {
            let is_borrowed = |place: &Place| match place.in_document() {
                Some(line) => line < case.line,
                None => {
                    error.file.is_some() || error.line.is_some_and(|it| it as usize <= lines_before)
                }
            };
            let mut declared = case.expectation.annotations().iter();
            declared.any(|it| {
                it.place.as_ref().is_some_and(is_borrowed)
                    && it.fits(error)
                    && case.place_of(error) == it.place
            })
        };
        if !errors.is_empty() && errors.iter().all(is_declared) {
            return false;
        }
        // A syntax error in the context can surface in the case's lines with any code, so it is
        // always suspect. But context that parses may only lack a name that the case defines, and
        // text that wraps a case is incomplete without it. Those two are suspect only if they give
        // the same error.
        let wraps = case.context.as_ref().is_some_and(|it| it.own.end < case.source.text().len());
        if by == Rejecter::Phase(Phase::Check) || wraps {
            return match case.expectation.pins_error() {
                true => shows_pin(case, alone),
                false => {
                    errors.is_empty()
                        || shares_error(alone, whole)
                        || by != Rejecter::Phase(Phase::Check)
                }
            };
        }
        // Where one command builds and runs, a complaint that has no line and that disappears once
        // the case is added came from the linker, as for a missing `main`.
        let (said, said_again) = (words_of(alone), words_of(whole));
        let is_mended = case.phase == Phase::Eval
            && errors.iter().all(|error| error.line.is_none())
            && !said.is_empty()
            && said.is_disjoint(&said_again);
        !is_mended
    }

    /// The mismatch that blames this control. `None` if the control was rejected only as the
    /// `empty` program is, and the whole case for something else.
    pub fn blame(
        &self,
        case: &Case,
        whole: &Observation,
        alone: &Observation,
        empty: &Observation,
    ) -> Option<Mismatch> {
        let says_more = |it: &Observation| match it.errors().next() {
            Some(_) => it.errors().any(|error| !has_error(empty, error)),
            None => !words_of(it).is_subset(&words_of(empty)) && it.diagnostics.is_empty(),
        };
        let is_fragment = empty.outcome == alone.outcome
            && !(words_of(empty).is_empty() && empty.diagnostics.is_empty())
            && recurs(empty, alone)
            && !says_more(alone)
            && (says_more(whole) || !recurs(empty, whole))
            && !(self.file.is_none() && errs_only_in_context(case, whole));
        (!is_fragment).then(|| Mismatch::RejectedForContext(self.file.map(str::to_owned)))
    }
}

fn lines_before(case: &Case) -> usize {
    let start = case.context.as_ref().map_or(0, |it| it.own.start);
    case.source.text()[..start].lines().count()
}

/// Whether all the errors point into the text in front of the case. A compiler that stops at a
/// missing `main` reports such errors only for the whole program.
fn errs_only_in_context(case: &Case, whole: &Observation) -> bool {
    let lines_before = lines_before(case);
    let is_borrowed = |error: &Diagnostic| {
        error.file.is_none() && error.line.is_some_and(|it| it as usize <= lines_before)
    };
    case.phase != Phase::Eval && whole.errors().next().is_some() && whole.errors().all(is_borrowed)
}

/// The phase that stopped the control, if the whole case could have been stopped in the same way.
fn ends_alike(case: &Case, whole: &Outcome, alone: &Outcome) -> Option<Rejecter> {
    let trap = Rejecter::Phase(Phase::Eval);
    let (by, status) = match *alone {
        Outcome::Rejected { by, exit } => (by, exit),
        Outcome::Exited { status } | Outcome::Accepted { exit: status } => (trap, Some(status)),
        _ => return None,
    };
    let is_alike = match (whole, alone) {
        _ if case.expectation.exit.is_some() => status == case.expectation.exit,
        (Outcome::Rejected { by: whole, .. }, Outcome::Rejected { .. }) => match (*whole, by) {
            (Rejecter::Phase(Phase::Eval), _) => by.includes(Phase::Eval),
            (Rejecter::Phase(whole), Rejecter::Phase(alone)) => alone <= whole,
            _ => true,
        },
        _ => false,
    };
    is_alike.then_some(by)
}

/// Whether the context alone has any of the errors that the case names.
fn shows_pin(case: &Case, alone: &Observation) -> bool {
    case.expectation.checks.iter().any(|check| check.is_met_by_context(case, alone))
}

/// Whether the context alone says something that the case expects with no line to tie it to.
fn shows_unplaced(case: &Case, alone: &Observation) -> bool {
    let mut untied = case.expectation.checks.iter().filter(|check| check.is_untied());
    untied.any(|check| check.is_met_by_context(case, alone))
}

/// Whether `second` repeats the complaint of `first`. If `first` said nothing, it may have had any.
fn recurs(first: &Observation, second: &Observation) -> bool {
    match first.errors().next() {
        Some(_) => shares_error(first, second),
        None => words_of(first).is_subset(&words_of(second)),
    }
}

/// Whether `second` has the complaint of `first`, perhaps with more words, as a loader adds them.
fn is_retold(first: &Observation, second: &Observation) -> bool {
    let words = words_of(first);
    let is_retold = |error: &Diagnostic| {
        second.errors().any(|it| it.code == error.code && it.message.contains(&error.message))
    };
    first.errors().any(is_retold) || (!words.is_empty() && words.is_subset(&words_of(second)))
}

fn shares_error(first: &Observation, second: &Observation) -> bool {
    first.errors().any(|error| has_error(second, error))
}

fn has_error(observation: &Observation, error: &Diagnostic) -> bool {
    observation.errors().any(|it| (&it.code, &it.message) == (&error.code, &error.message))
}

/// The words of a complaint, without quoted source, which is indented, and without places.
fn words_of(observation: &Observation) -> HashSet<&str> {
    let lines = observation.stderr.text.lines().filter(|line| !line.starts_with([' ', '\t']));
    let is_place = |word: &&str| {
        word.trim_end_matches('.')
            .contains(|c: char| c.is_ascii_digit() || matches!(c, '.' | '/' | '\\'))
    };
    lines.flat_map(str::split_whitespace).filter(|word| !is_place(word)).collect()
}
