//! Pairs each annotation with a diagnostic of its own.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use conform_protocol::Diagnostic;

use super::{Mismatch, place_of};
use crate::model::case::{Case, ExpectedDiagnostic, Place};

/// A matching between what is expected and what was reported, both by index.
struct Pairing {
    /// For each annotation, the diagnostics that would do.
    candidates: Vec<Vec<usize>>,
    /// For each diagnostic, the annotation that has it.
    owners: Vec<Option<usize>>,
}

/// The missing and the surplus diagnostics, of the severities that the case judges, by place.
pub fn compare(case: &Case, diagnostics: &[Diagnostic]) -> Vec<Mismatch> {
    let reported = BTreeSet::from_iter(diagnostics.iter().map(|it| it.severity));
    let judged = Vec::from_iter(reported.into_iter().filter(|it| case.expectation.judges(*it)));
    let actual: Vec<(&Diagnostic, Option<Place>)> = (diagnostics.iter())
        .filter(|found| judged.contains(&found.severity))
        .map(|found| (found, place_of(case, found)))
        .collect();
    let mut by_place: BTreeMap<Option<&Place>, Vec<usize>> = BTreeMap::new();
    for (index, (_, place)) in actual.iter().enumerate() {
        by_place.entry(place.as_ref()).or_default().push(index);
    }
    // Where two want one diagnostic, the one that could be anywhere is the one that is missed.
    let mut expected = Vec::from_iter(&case.expectation.diagnostics);
    expected.sort_by_key(|it| it.place.is_none());
    let everywhere = Vec::from_iter(0..actual.len());
    let candidates = |wanted: &&ExpectedDiagnostic| {
        let near = match &wanted.place {
            Some(place) => by_place.get(&Some(place)).map_or(&[][..], Vec::as_slice),
            None => &everywhere,
        };
        near.iter().copied().filter(|index| fits(wanted, actual[*index].0)).collect()
    };
    let mut pairing = Pairing {
        candidates: expected.iter().map(candidates).collect(),
        owners: vec![None; actual.len()],
    };
    let mut mismatches = Vec::new();
    for (index, wanted) in expected.into_iter().enumerate() {
        if !pairing.claim(index, &mut HashSet::new()) {
            let order = (wanted.place.clone(), wanted.severity);
            mismatches.push((order, Mismatch::MissingDiagnostic(wanted.clone())));
        }
    }
    // Where no annotation lists the errors one by one, a code stands for any number of them.
    let lists_errors = case.expectation.diagnostics.iter().any(ExpectedDiagnostic::is_error);
    let is_named = |found: &Diagnostic| {
        !lists_errors && found.code.as_ref().is_some_and(|it| case.expectation.codes.contains(it))
    };
    let left = actual.into_iter().zip(pairing.owners).filter(|it| it.1.is_none());
    for ((found, place), _) in left.filter(|((found, _), _)| !is_named(found)) {
        let order = (place.clone(), Some(found.severity));
        mismatches.push((order, Mismatch::SurplusDiagnostic(found.clone(), place)));
    }
    mismatches.sort_by(|a, b| a.0.cmp(&b.0));
    mismatches.into_iter().map(|(_, mismatch)| mismatch).collect()
}

impl Pairing {
    /// Finds a diagnostic for one annotation, moving looser annotations to others where it must.
    fn claim(&mut self, annotation: usize, tried: &mut HashSet<usize>) -> bool {
        let candidates = self.candidates[annotation].clone();
        let free = candidates.iter().copied().find(|it| self.owners[*it].is_none());
        let found = free.or_else(|| {
            // All are set aside at once, so that annotations that are alike do not nest calls.
            let untried: Vec<usize> =
                candidates.into_iter().filter(|it| tried.insert(*it)).collect();
            untried.into_iter().find(|it| self.owners[*it].is_some_and(|by| self.claim(by, tried)))
        });
        found.inspect(|it| self.owners[*it] = Some(annotation)).is_some()
    }
}

/// Whether it is as expected in all but its place.
pub fn fits(expected: &ExpectedDiagnostic, actual: &Diagnostic) -> bool {
    expected.severity.is_none_or(|severity| severity == actual.severity)
        && (expected.code.is_none() || expected.code == actual.code)
        && (expected.column.is_none() || expected.column == actual.column)
        && expected.hint.as_ref().is_none_or(|text| match &actual.hint {
            Some(hint) => !text.is_empty() && hint.contains(text),
            None => text.is_empty(),
        })
        && expected.text.as_ref().is_none_or(|text| match expected.is_whole {
            true => actual.message.trim() == text.trim(),
            false => actual.message.contains(text),
        })
}
