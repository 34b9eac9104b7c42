//! Pairs each annotation with a diagnostic of its own.

use std::collections::BTreeMap;

use conform_protocol::{Diagnostic, Severity};

use super::{Mismatch, place_of};
use crate::model::case::{Case, ExpectedDiagnostic, Place};

/// What is expected and what was reported, on one line and with one severity.
#[derive(Default)]
struct Group<'a> {
    expected: Vec<&'a ExpectedDiagnostic>,
    actual: Vec<&'a Diagnostic>,
}

/// The missing and the surplus diagnostics, of the severities that the case annotates.
pub fn compare(case: &Case, diagnostics: &[Diagnostic]) -> Vec<Mismatch> {
    let annotations = &case.expectation.diagnostics;
    let mut groups: BTreeMap<(Option<Place>, Option<Severity>), Group<'_>> = BTreeMap::new();
    for expected in annotations {
        groups
            .entry((expected.place.clone(), expected.severity))
            .or_default()
            .expected
            .push(expected);
    }
    for actual in diagnostics {
        if annotations.iter().any(|expected| expected.severity == Some(actual.severity)) {
            groups
                .entry((place_of(case, actual), Some(actual.severity)))
                .or_default()
                .actual
                .push(actual);
        }
    }
    let mut mismatches = Vec::new();
    for ((line, _), group) in groups {
        let mut owners: Vec<Option<usize>> = vec![None; group.actual.len()];
        for (index, expected) in group.expected.iter().enumerate() {
            if !group.claim(index, &mut owners, &mut vec![false; group.actual.len()]) {
                mismatches.push(Mismatch::MissingDiagnostic((*expected).clone()));
            }
        }
        let surplus = group.actual.iter().zip(owners).filter(|(_, owner)| owner.is_none());
        mismatches.extend(
            surplus.map(|(actual, _)| Mismatch::SurplusDiagnostic((*actual).clone(), line.clone())),
        );
    }
    mismatches
}

impl Group<'_> {
    /// Finds a diagnostic for one annotation, moving looser annotations to others where it must.
    fn claim(&self, annotation: usize, owners: &mut [Option<usize>], tried: &mut [bool]) -> bool {
        (0..self.actual.len()).any(|candidate| {
            let is_open = fits(self.expected[annotation], self.actual[candidate])
                && !std::mem::replace(&mut tried[candidate], true)
                && owners[candidate].is_none_or(|owner| self.claim(owner, owners, tried));
            if is_open {
                owners[candidate] = Some(annotation);
            }
            is_open
        })
    }
}

pub fn fits(expected: &ExpectedDiagnostic, actual: &Diagnostic) -> bool {
    (expected.code.is_none() || expected.code == actual.code)
        && expected.text.as_ref().is_none_or(|text| actual.message.contains(text))
}
