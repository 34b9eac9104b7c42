//! Annotations: the diagnostics that a case expects, each paired with one that was reported.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use conform_protocol::{Diagnostic, Severity};

use super::{Channel, Claim, Detail};
use crate::model::case::{Case, Place};
use crate::model::mismatch::Mismatch;
use crate::model::observation::Observation;
use crate::model::observation::is_same_code;

/// The check that exactly these diagnostics are reported, of each severity that occurs among them.
/// One of any severity makes that hold for all severities.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostics {
    pub expected: Vec<ExpectedDiagnostic>,
    /// No diagnostic of any severity may be left over, even if none is expected.
    pub is_exhaustive: bool,
}

/// A diagnostic that an annotation asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpectedDiagnostic {
    /// `None` is any.
    pub severity: Option<Severity>,
    /// `None` is anywhere.
    pub place: Option<Place>,
    pub column: Option<u32>,
    pub code: Option<String>,
    /// Text that the message must contain.
    pub text: Option<String>,
    /// The text must be the whole message.
    pub is_whole: bool,
    /// Text that its hint must contain. If this is empty, it must have no hint.
    pub hint: Option<String>,
    pub count: Count,
}

/// How many diagnostics one annotation stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Count {
    #[default]
    One,
    OneOrMore,
    /// Any number, none included.
    Optional,
}

impl Claim for Diagnostics {
    fn judge(&self, case: &Case, observation: &Observation) -> Vec<Mismatch> {
        compare(self, case, &observation.diagnostics)
    }

    fn reads(&self, channel: Channel) -> bool {
        channel == Channel::Diagnostics
    }

    fn summary(&self) -> Vec<String> {
        let mut parts = Vec::new();
        let takes_any = self.expected.iter().any(|it| it.severity.is_none());
        for severity in [Some(Severity::Error), Some(Severity::Warning), Some(Severity::Note), None]
        {
            let noun = severity.map_or("diagnostic".to_owned(), |it| it.to_string());
            let counts =
                |it: &&ExpectedDiagnostic| severity.map_or(takes_any, |_| it.severity == severity);
            let own = || self.expected.iter().filter(counts);
            let is_open = own().any(|it| it.count != Count::One);
            let bound =
                if is_open || (takes_any && severity.is_some()) { "at least" } else { "exactly" };
            match own().filter(|it| it.is_required()).count() {
                0 if is_open => parts.push(format!("only optional {noun}s")),
                0 => {}
                1 => parts.push(format!("{bound} 1 {noun}")),
                count => parts.push(format!("{bound} {count} {noun}s")),
            }
        }
        if self.is_exhaustive && !takes_any {
            let other = if self.expected.is_empty() { "" } else { " other" };
            parts.push(format!("no{other} diagnostic"));
        }
        parts
    }

    fn detail(&self) -> Option<Detail> {
        let line = |it: &ExpectedDiagnostic| match &it.place {
            Some(place) => format!("{place}: {}\n", it.describe()),
            None => format!("anywhere: {}\n", it.describe()),
        };
        let text: String = self.expected.iter().map(line).collect();
        (!text.is_empty()).then(|| Detail { title: "expected diagnostics".to_owned(), text })
    }

    fn pins_error(&self) -> bool {
        self.required().any(|it| it.is_error() || it.severity.is_none())
    }

    fn is_untied(&self) -> bool {
        self.required().any(|it| it.place.is_none())
    }

    fn is_met_by_context(&self, _case: &Case, alone: &Observation) -> bool {
        let mut anywhere = self.required().filter(|it| it.place.is_none());
        anywhere.any(|expected| alone.diagnostics.iter().any(|found| expected.fits(found)))
    }

    /// Of a place it keeps only whether there is one.
    fn forget_places(&mut self) {
        self.expected.iter_mut().flat_map(|it| &mut it.place).for_each(|it| *it = Place::at(0));
    }
}

impl Diagnostics {
    fn required(&self) -> impl Iterator<Item = &ExpectedDiagnostic> {
        self.expected.iter().filter(|it| it.is_required())
    }

    /// Whether a diagnostic of this severity that nothing expects fails the case.
    pub fn judges(&self, severity: Severity) -> bool {
        self.is_exhaustive
            || self.expected.iter().any(|it| it.severity.is_none_or(|own| own == severity))
    }
}

impl ExpectedDiagnostic {
    /// Any diagnostic of one severity at one place.
    pub fn at(severity: Severity, place: Place) -> Self {
        let (severity, place) = (Some(severity), Some(place));
        Self {
            severity,
            place,
            column: None,
            code: None,
            text: None,
            is_whole: false,
            hint: None,
            count: Count::One,
        }
    }

    pub fn is_required(&self) -> bool {
        self.count != Count::Optional
    }

    pub fn is_error(&self) -> bool {
        self.severity == Some(Severity::Error)
    }

    /// Whether a diagnostic is as expected in all but its place.
    pub fn fits(&self, actual: &Diagnostic) -> bool {
        self.severity.is_none_or(|severity| severity == actual.severity)
            && self
                .code
                .as_deref()
                .is_none_or(|code| actual.code.as_deref().is_some_and(|it| is_same_code(it, code)))
            && (self.column.is_none() || self.column == actual.column)
            && self.hint.as_ref().is_none_or(|text| match &actual.hint {
                Some(hint) => !text.is_empty() && hint.contains(text),
                None => text.is_empty(),
            })
            && self.text.as_ref().is_none_or(|text| match self.is_whole {
                true => actual.message.trim() == text.trim(),
                false => actual.message.contains(text),
            })
    }

    /// All that it asks for but its place.
    pub fn describe(&self) -> String {
        let mut words = vec![self.severity.map_or("diagnostic".to_owned(), |it| it.to_string())];
        words.extend(self.code.clone());
        let whole = if self.is_whole { "with the whole message " } else { "" };
        words.extend(self.text.as_ref().map(|text| format!("{whole}\"{text}\"")));
        words.extend(self.hint.as_ref().map(|text| format!("with the hint \"{text}\"")));
        words.extend(self.column.map(|column| format!("at column {column}")));
        words.extend(match self.count {
            Count::One => None,
            Count::OneOrMore => Some("(one or more)".to_owned()),
            Count::Optional => Some("(optional)".to_owned()),
        });
        words.join(" ")
    }
}

/// The severity that a compiler or an annotation means by a word.
pub fn severity_of(word: &str) -> Severity {
    match word.to_lowercase().as_str() {
        "warning" | "warn" | "w" => Severity::Warning,
        "note" | "help" | "hint" | "info" | "remark" => Severity::Note,
        _ => Severity::Error,
    }
}

/// A matching between what is expected and what was reported, both by index.
struct Pairing {
    /// For each annotation, the diagnostics that would do.
    candidates: Vec<Vec<usize>>,
    /// For each diagnostic, the annotation that has it.
    owners: Vec<Option<usize>>,
}

/// The missing and the surplus diagnostics, of the severities that the case judges, by place.
fn compare(check: &Diagnostics, case: &Case, diagnostics: &[Diagnostic]) -> Vec<Mismatch> {
    let reported = BTreeSet::from_iter(diagnostics.iter().map(|it| it.severity));
    let judged = Vec::from_iter(reported.into_iter().filter(|it| check.judges(*it)));
    let actual: Vec<(&Diagnostic, Option<Place>)> = (diagnostics.iter())
        .filter(|found| judged.contains(&found.severity))
        .map(|found| (found, case.place_of(found)))
        .collect();
    let mut by_place: BTreeMap<Option<&Place>, Vec<usize>> = BTreeMap::new();
    for (index, (_, place)) in actual.iter().enumerate() {
        by_place.entry(place.as_ref()).or_default().push(index);
    }
    // Where two want one diagnostic, the one that could be anywhere is the one that is missed.
    let mut expected = Vec::from_iter(check.required());
    expected.sort_by_key(|it| it.place.is_none());
    let everywhere = Vec::from_iter(0..actual.len());
    let candidates = |wanted: &ExpectedDiagnostic| -> Vec<usize> {
        let near = match &wanted.place {
            Some(place) => by_place.get(&Some(place)).map_or(&[][..], Vec::as_slice),
            None => &everywhere,
        };
        near.iter().copied().filter(|index| wanted.fits(actual[*index].0)).collect()
    };
    // An annotation that stands for several diagnostics allows all that fit it.
    let open = check.expected.iter().filter(|it| it.count != Count::One);
    let allowed: HashSet<usize> = open.flat_map(candidates).collect();
    let not_allowed = |wanted: &&ExpectedDiagnostic| {
        Vec::from_iter(candidates(wanted).into_iter().filter(|it| !allowed.contains(it)))
    };
    let mut pairing = Pairing {
        candidates: expected.iter().map(not_allowed).collect(),
        owners: vec![None; actual.len()],
    };
    // The diagnostics that would be left over are paired first. Once paired, one stays so.
    let mut unpaired = Vec::from_iter(0..expected.len());
    unpaired.retain(|index| !pairing.claim(*index, &mut HashSet::new()));
    if !allowed.is_empty() {
        pairing.candidates = expected.iter().copied().map(candidates).collect();
        unpaired.retain(|index| !pairing.claim(*index, &mut HashSet::new()));
    }
    let mut mismatches = Vec::new();
    for wanted in unpaired.into_iter().map(|index| expected[index]) {
        let order = (wanted.place.clone(), wanted.severity);
        mismatches.push((order, Mismatch::MissingDiagnostic(wanted.clone())));
    }
    // Where no annotation lists the errors one by one, a code stands for any number of them.
    let lists_errors = check.required().any(ExpectedDiagnostic::is_error);
    let is_named = |found: &Diagnostic| {
        !lists_errors
            && found.code.as_deref().is_some_and(|code| {
                case.expectation.codes().iter().any(|it| is_same_code(it, code))
            })
    };
    let left = actual
        .into_iter()
        .enumerate()
        .filter(|(index, _)| pairing.owners[*index].is_none() && !allowed.contains(index));
    for (_, (found, place)) in left.filter(|(_, (found, _))| !is_named(found)) {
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
