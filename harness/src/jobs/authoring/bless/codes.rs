//! `bless --errors`: brings the error codes that a case states up to date.
//!
//! Only codes change. A case that is no longer rejected, or is rejected in another phase, on another
//! line or in other words than it states, goes on failing.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::jobs::authoring::edit::{Edit, OriginalFile, bare};
use crate::judge::Mismatch;
use crate::model::case::{Case, Count, ExpectedDiagnostic, Place};
use crate::model::check::{Check, Codes};
use crate::model::observation::{Observation, is_same_code};
use crate::read::dialect::AnnotatedLine;

/// One code that a case is to state anew.
#[derive(PartialEq, Eq)]
pub enum Recoding {
    /// A bare `fail` gets `error=` with this code.
    Pin(String),
    /// The value of an `error=` changes.
    Word {
        old: String,
        new: String,
    },
    Annotation {
        old: ExpectedDiagnostic,
        new: String,
    },
}

/// A code stands where it is not rewritten, such as in an overlay.
#[derive(Debug, thiserror::Error)]
#[error(
    "the code {0} has no place in its fence, its `conform:` comment or its own `~` annotations; \
     write it by hand"
)]
pub struct NoPlace(String);

/// Pins the first error of a case that passes on any error, if that error has a code.
pub fn pin(case: &Case, observation: &Observation) -> Option<Recoding> {
    let first = *Codes::reported(case, observation).first()?;
    case.expectation.takes_any_error().then(|| Recoding::Pin(first.to_owned()))
}

/// The new codes that settle all these mismatches. `None` if other codes would not be enough.
pub fn settle(
    case: &Case,
    observation: &Observation,
    mismatches: &[&Mismatch],
) -> Option<Vec<Recoding>> {
    let mut unstated = Codes::reported(case, observation);
    unstated.retain(|code| !case.expectation.codes().iter().any(|it| is_same_code(code, it)));
    let mut surplus = Vec::from_iter(mismatches.iter().filter_map(|mismatch| match mismatch {
        Mismatch::SurplusDiagnostic(found, place) => Some((found, place)),
        _ => None,
    }));
    let mut recodings = Vec::new();
    for mismatch in mismatches {
        match mismatch {
            Mismatch::MissingCode(old) => {
                let new = *unstated.first()?;
                unstated.retain(|code| *code != new);
                recodings.push(Recoding::Word { old: old.clone(), new: new.to_owned() });
            }
            Mismatch::MissingDiagnostic(old) if old.code.is_some() => {
                let but_for_code = ExpectedDiagnostic { code: None, ..old.clone() };
                let is_in_place =
                    |place: &Option<Place>| old.place.is_none() || old.place == *place;
                let index = surplus
                    .iter()
                    .position(|(found, place)| but_for_code.fits(found) && is_in_place(place))?;
                let new = surplus.remove(index).0.code.clone()?;
                if old.count == Count::OneOrMore {
                    let recoded = ExpectedDiagnostic { code: Some(new.clone()), ..old.clone() };
                    surplus.retain(|(found, place)| !(recoded.fits(found) && is_in_place(place)));
                }
                recodings.push(Recoding::Annotation { old: old.clone(), new });
            }
            Mismatch::SurplusDiagnostic(..) => {}
            _ => return None,
        }
    }
    surplus.is_empty().then_some(recodings)
}

/// The case as it must read once its new codes are written.
pub fn recoded(case: &Case, recodings: &[Recoding]) -> Case {
    let mut case = case.clone();
    let checks = &mut case.expectation.checks;
    for recoding in recodings {
        if let Recoding::Pin(code) = recoding {
            checks.insert(0, Check::Codes(Codes(vec![code.clone()])));
        }
        for check in checks.iter_mut() {
            match (recoding, check) {
                (Recoding::Word { old, new }, Check::Codes(Codes(codes))) => {
                    if let Some(code) = codes.iter_mut().find(|code| *code == old) {
                        code.clone_from(new);
                    }
                }
                (Recoding::Annotation { old, new }, Check::Diagnostics(check)) => {
                    if let Some(annotation) = check.expected.iter_mut().find(|it| *it == old) {
                        annotation.code = Some(new.clone());
                    }
                }
                _ => {}
            }
        }
    }
    case
}

/// The edits that write the new codes, one for each line that changes.
pub fn edits(
    original: &OriginalFile,
    case: &Case,
    recodings: &[Recoding],
) -> Result<Vec<Edit>, NoPlace> {
    let mut changed: BTreeMap<u32, String> = BTreeMap::new();
    for recoding in recodings {
        let text_of = |line: u32| changed.get(&line).map(String::as_str).or(original.line(line));
        let (Recoding::Pin(new) | Recoding::Word { new, .. } | Recoding::Annotation { new, .. }) =
            recoding;
        let lines = match recoding {
            Recoding::Annotation { old, .. } => lines_of_annotation(case, old),
            _ => lines_of_words(original, case),
        };
        let found = lines.into_iter().find_map(|it| Some((it, recoding.rewrite(text_of(it)?)?)));
        let (line, text) = found.ok_or_else(|| NoPlace(new.clone()))?;
        changed.insert(line, text);
    }
    Ok(changed.into_iter().map(|(line, text)| Edit::Line { line, text }).collect())
}

impl Recoding {
    /// `None` if the line does not hold what is to change.
    fn rewrite(&self, line: &str) -> Option<String> {
        let (range, new) = match self {
            Self::Pin(code) => (find_word(line, "fail", 0)?, format!("fail error={code}")),
            Self::Word { old, new } => {
                (find_word(line, old, line.find("error=").unwrap_or(0))?, new.clone())
            }
            Self::Annotation { old, new } => {
                let start = line.len() - AnnotatedLine::of(line)?.annotations.len();
                (find_word(line, old.code.as_ref()?, start)?, new.clone())
            }
        };
        Some([&line[..range.start], &new, &line[range.end..]].concat())
    }
}

/// The opening fence, and then the `conform:` comments above it. The rows of a table share the
/// comment above the table.
fn lines_of_words(original: &OriginalFile, case: &Case) -> Vec<u32> {
    let above = (1..case.line).rev().filter_map(|line| Some((line, original.line(line)?)));
    if original.row_at(case.line).is_some() {
        let comments = above.filter(|(_, text)| text.contains("<!--") && text.contains("conform:"));
        return comments.map(|(line, _)| line).take(1).collect();
    }
    let written = above.filter(|(_, text)| text.contains(char::is_alphanumeric));
    let comments = written.take_while(|(_, text)| text.contains("conform:"));
    [case.line].into_iter().chain(comments.map(|(line, _)| line)).collect()
}

/// The case's own lines whose annotations point where this one does.
fn lines_of_annotation(case: &Case, annotation: &ExpectedDiagnostic) -> Vec<u32> {
    let lines = case.source.lines().filter_map(|(line, text)| {
        let line = line.filter(|line| *line >= case.line)?;
        let lines_up = u32::try_from(AnnotatedLine::of(bare(text))?.lines_up).ok()?;
        let target = Place::at(line.checked_sub(lines_up)?);
        annotation.place.as_ref().is_none_or(|place| *place == target).then_some(line)
    });
    lines.collect()
}

/// The first place from `start` on where `word` is no part of a longer word.
fn find_word(line: &str, word: &str, start: usize) -> Option<Range<usize>> {
    let joins = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-');
    let mut ranges = line.match_indices(word).map(|(at, _)| at..at + word.len());
    ranges.find(|it| {
        it.start >= start
            && !line[..it.start].ends_with(joins)
            && !line[it.end..].starts_with(joins)
    })
}
