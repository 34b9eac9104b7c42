//! Shows everything about one case, which `conform list` does for someone who is writing a dialect.

use std::fmt::{self, Display, Write};

use super::inert;
use super::terminal::{BOLD, DIM};
use crate::model::case::{Case, Place, Source};
use crate::system::discovery::slashed;

/// Shows the program as it is run, its files and input, what is expected, and the dialect's rules
/// that applied.
pub fn of(case: &Case) -> impl Display {
    fmt::from_fn(move |f| {
        let (expectation, extras) = (&case.expectation, &case.extras);
        let name = extras.filename.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
        listing(f, &format!("program{name}"), &case.assembled().source)?;
        for file in &case.files {
            listing(f, &format!("file {}", file.name), &file.source)?;
        }
        let neighbours = extras.neighbours.iter().flat_map(|all| all.iter());
        items(f, "data", neighbours.map(|it| format!("{} (from {})", it.name, slashed(&it.path))))?;
        items(f, "runs in", extras.in_place.iter().map(|it| slashed(&it.folder)))?;
        items(f, "input", case.stdin.lines())?;
        items(f, "start", &extras.start)?;
        items(f, "covers", &extras.quotations)?;
        items(f, "features", &case.features)?;
        items(f, "variables", case.variables.iter().map(|(name, it)| format!("{name} = {it}")))?;
        items(f, "expected", [expectation.describe_in_full(case.phase)])?;
        for detail in expectation.checks.iter().filter_map(|check| check.detail()) {
            match detail.text.as_str() {
                "" => title(f, &detail.title, " none")?,
                text => items(f, &detail.title, text.lines())?,
            }
        }
        items(f, "bytes", super::listing::not_text(case))?;
        items(f, "applied", &extras.applied)
    })
}

fn title(f: &mut impl Write, text: &str, rest: &str) -> fmt::Result {
    writeln!(f, "  {BOLD}{}:{BOLD:#}{rest}", inert::line(text))
}

fn listing(f: &mut impl Write, name: &str, source: &Source) -> fmt::Result {
    let label = |place: Option<Place>| inert::line(&place.map(|it| it.label()).unwrap_or_default());
    let lines = Vec::from_iter(source.placed_lines().map(|(place, text)| (label(place), text)));
    let width = lines.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    title(f, name, if lines.is_empty() { " empty" } else { "" })?;
    lines.iter().try_for_each(|(label, text)| {
        writeln!(f, "    {DIM}{label:>width$} │{DIM:#} {}", inert::line(text))
    })
}

/// Lists items under a title. It writes nothing if there are no items.
fn items(f: &mut impl Write, name: &str, all: impl IntoIterator<Item: AsRef<str>>) -> fmt::Result {
    all.into_iter().enumerate().try_for_each(|(index, item)| {
        if index == 0 {
            title(f, name, "")?;
        }
        writeln!(f, "    {DIM}│{DIM:#} {}", inert::line(item.as_ref()))
    })
}
