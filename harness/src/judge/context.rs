//! Whether a rejection, a trap or an exit status was earned by the case's own lines.
//!
//! Each part of its context is tried without them. A fragment may be rejected only for being one,
//! as for having no `main`; the complaint about an empty program shows what that looks like.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

use conform_protocol::{Diagnostic, Phase};

use super::Mismatch;
use crate::model::case::{Case, ExpectedOutcome, Place, SideFile};
use crate::model::observation::{Observation, Outcome, Rejecter};

/// A part of a case's context, as a source of its own.
pub struct Control<'a> {
    /// The further file that it is, else it is the text around the case's lines.
    file: Option<&'a str>,
    pub source: Cow<'a, str>,
}

/// The source of an assembled case without its own text.
pub fn around(case: &Case) -> String {
    let text = case.source.text();
    let around = case.context.as_ref().map(|it| [&text[..it.own.start], &text[it.own.end..]]);
    around.unwrap_or_default().concat()
}

/// What to try before believing that this case, which is assembled, passes with the answer `whole`.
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
    // A file under any other tag shows that it is code by the errors that point into it.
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
        // Text that does not parse can throw its error into the case's lines, under any name. Text
        // that parses may only lack what the case defines, and text around a case has a hole in it.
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
        // One command builds and runs: a complaint with no place that is gone again was the linker's.
        let (said, said_again) = (words_of(alone), words_of(whole));
        let is_mended = case.phase == Phase::Eval
            && errors.iter().all(|error| error.line.is_none())
            && !said.is_empty()
            && said.is_disjoint(&said_again);
        !is_mended
    }

    /// The mismatch, unless it has only the fault of the `empty` program, and the case has another.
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

/// Whether a compiler has errors for the text in front of the case, and for nothing else. One that
/// gives up on a fragment finds those only now.
fn errs_only_in_context(case: &Case, whole: &Observation) -> bool {
    let lines_before = lines_before(case);
    let is_borrowed = |error: &Diagnostic| {
        error.file.is_none() && error.line.is_some_and(|it| it as usize <= lines_before)
    };
    case.phase != Phase::Eval && whole.errors().next().is_some() && whole.errors().all(is_borrowed)
}

/// Who ended the context, if that ending would stop the whole case where it did stop.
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

/// Whether the complaint of `first` is among those of `second`. Silence is like any complaint.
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
