//! Finds the line at which a case fails, for an editor to jump to.

use conform_protocol::Diagnostic;

use crate::judge::{Judgement, Mismatch};
use crate::model::case::{Case, ExpectedText, Matching, Place, TextSource};
use crate::model::comparison::Tolerant;
use crate::model::observation::Observation;
use crate::report::{Diff, FirstChange, Location};
use crate::system::discovery::display_path;

/// The place of the first mismatch that has one. `case` is assembled if there are diagnostics.
pub fn of(
    case: &Case,
    judgement: &Judgement,
    observation: &Observation,
    diffs: &[Diff],
) -> Option<Location> {
    let of_error = || observation.errors().find_map(|error| of_diagnostic(case, error));
    let Judgement::Fail(mismatches) = judgement else { return of_error() };
    mismatches.iter().find_map(|mismatch| match mismatch {
        Mismatch::Outcome { .. } | Mismatch::MissingCode(_) | Mismatch::MissingMessage(_) => {
            of_error()
        }
        Mismatch::MissingDiagnostic(it) => Some(Location::new(it.place.as_ref()?, it.column)),
        Mismatch::SurplusDiagnostic(found, _) => of_diagnostic(case, found),
        Mismatch::Prompt { place, .. } | Mismatch::Present { place, .. } => {
            Some(Location::new(place, None))
        }
        Mismatch::Text { stream, .. } => {
            let diff = diffs.iter().find(|diff| diff.stream == *stream)?;
            let place = stating_line(case.expectation.text(*stream)?, &diff.first_change()?)?;
            Some(Location::new(&place, None))
        }
        _ => None,
    })
}

fn of_diagnostic(case: &Case, found: &Diagnostic) -> Option<Location> {
    let place = case.place_of(found)?;
    // A line that no file holds is shown at a fence, where its column means nothing.
    let sources = [&case.source].into_iter().chain(case.files.iter().map(|file| &file.source));
    let mut places = sources.flat_map(|it| it.placed_lines()).filter_map(|(place, _)| place);
    let is_code = places.any(|it| it == place);
    Some(Location::new(&place, found.column.filter(|_| is_code)))
}

/// The place of the line of an expected text at which it first differs.
fn stating_line(stated: &ExpectedText, change: &FirstChange<'_>) -> Option<Place> {
    let index = change.index;
    // Some comparisons rearrange a text before they show its diff, and `...` stands for many lines.
    let keeps_lines = match stated.matching {
        Matching::Exact | Matching::Bytes | Matching::Command => true,
        Matching::Unordered | Matching::Regex | Matching::Tolerant(Tolerant::Text(_)) => true,
        Matching::Pattern => stated.text.lines().take(index).all(|line| line.trim() != "..."),
        _ => false,
    };
    let last = stated.text.lines().count().saturating_sub(1);
    let mut alike = stated.text.lines().enumerate().filter(|it| Some(it.1) == change.expected);
    let only_one = alike.next().filter(|_| alike.next().is_none());
    let index = if keeps_lines { index.min(last) } else { only_one.map_or(0, |it| it.0) };
    let offset = u32::try_from(index).ok()? + 1;
    match &stated.home {
        TextSource::Fence => Some(Place::at(stated.line).below(offset)),
        TextSource::Cell { .. } => Some(Place::at(stated.line)),
        TextSource::Lines(spots) => {
            spots.iter().flat_map(|it| it.line..it.line + it.count).nth(index).map(Place::at)
        }
        TextSource::File(path) if !stated.text.is_empty() => {
            Some(Place { file: Some(display_path(path).into()), line: offset })
        }
        _ => None,
    }
}
