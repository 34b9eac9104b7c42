//! The end of a run on the terminal: results by document or folder, by feature, and in all.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::inert;
use super::outline::{self, Feature, Row};
use super::terminal::{BOLD, DIM, GREEN, RED, YELLOW, paint, plural, reading};
use crate::report::Partial;
use crate::report::{CaseRecord, Report, Tally};

const SHOWN_FEATURES: usize = 30;

pub fn write(f: &mut impl Write, report: &Report) -> fmt::Result {
    let rows = match outline::goes_by_folder(report) {
        true => outline::folders(report),
        false => outline::documents(report),
    };
    let features = outline::summed_features(report);
    let width = rows.iter().map(|row| row.name.chars().count()).max().unwrap_or(0).min(72);
    let is_comparison = report.implementations.len() > 1;
    if let Some(suite) = report.describe_suite() {
        writeln!(f, "{}", paint(DIM, &suite))?;
    }
    for implementation in &report.implementations {
        let tally_of = |cases: &[CaseRecord], informative: bool| -> Tally {
            Tally::of(cases.iter().filter(|it| it.informative == informative), &implementation.name)
        };
        if is_comparison {
            writeln!(f, "{}", paint(BOLD, &implementation.name))?;
        }
        for row @ Row { name, informative, .. } in &rows {
            let tally = row.tally(&implementation.name);
            let mark = match (tally.unexpected(), tally.ran()) {
                _ if tally == Tally::default() => continue,
                (0, 0) => paint(YELLOW, "skip"),
                (0, _) => paint(GREEN, "ok  "),
                _ if *informative => paint(YELLOW, "note"),
                _ => paint(RED.bold(), "FAIL"),
            };
            let note = if *informative { " (informative)" } else { "" };
            writeln!(f, "{mark}  {:width$}  {}{note}", inert::line(name), tally.describe())?;
        }
        by_feature(f, &features, &implementation.name)?;
        let (normative, informative) =
            (tally_of(&report.cases, false), tally_of(&report.cases, true));
        let mut totals = Vec::new();
        if normative != Tally::default() || informative == Tally::default() {
            let colour = if normative.unexpected() > 0 { RED } else { GREEN };
            totals.push(paint(colour.bold(), &normative.describe()));
        }
        if informative != Tally::default() {
            totals.push(format!("{} (informative)", informative.describe()));
        }
        let name =
            inert::line(format!("{} {}", implementation.name, implementation.version).trim_end());
        writeln!(f, "\n{} on {name}", totals.join("; "))?;
        if let Some(percent) =
            normative.conformance().filter(|_| normative.known + normative.declined > 0)
        {
            writeln!(
                f,
                "  Conformance: {percent} of {}, with {} skipped.",
                normative.describe_due(),
                normative.skipped
            )?;
        }
        let caveats = report.caveats(implementation).into_iter();
        for caveat in caveats.chain(normative.weak_passes()) {
            writeln!(f, "  {}", paint(DIM, &caveat))?;
        }
        for advice in super::advice::of(report, &implementation.name) {
            writeln!(f, "  {advice}")?;
        }
        if is_comparison {
            writeln!(f)?;
        }
    }
    write!(f, "{}", reading(report))?;
    if let Some(shard) = report.shard {
        writeln!(
            f,
            "This was shard {shard}, with {} {}.",
            report.cases.len(),
            plural(report.cases.len(), "case")
        )?;
    }
    if let Some(note) = report.partial().map(Partial::describe) {
        writeln!(f, "{note}")?;
    }
    if !report.complete {
        writeln!(
            f,
            "{}",
            paint(YELLOW.bold(), "The run is incomplete: it stopped before every case had run.")
        )?;
    }
    Ok(())
}

/// Shows the table of features. Those with the most positive cases that do not pass come first.
fn by_feature(
    f: &mut impl Write,
    features: &BTreeMap<&str, Feature<'_>>,
    implementation: &str,
) -> fmt::Result {
    let rows = features.iter().map(|(name, it)| (inert::line(name), it.tallies(implementation)));
    let mut rows = Vec::from_iter(rows.filter(|(_, it)| *it != [Tally::default(); 2]));
    if rows.is_empty() {
        return Ok(());
    }
    rows.sort_by_key(|(_, tallies)| tallies.map(|it| Reverse(it.due() - it.conforming())));
    let more = rows.len().saturating_sub(SHOWN_FEATURES);
    let cell = |it: Tally| if it == Tally::default() { "none".to_owned() } else { it.describe() };
    let mut table = vec![["Feature", "Positive cases", "Negative cases"].map(str::to_owned)];
    let shown = rows.into_iter().take(SHOWN_FEATURES);
    table.extend(shown.map(|(name, [positive, negative])| [name, cell(positive), cell(negative)]));
    let [first, second] = [0, 1].map(|column| {
        table.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(72)
    });
    writeln!(f)?;
    for [name, positive, negative] in &table {
        writeln!(f, "      {name:first$}  {positive:second$}  {negative}")?;
    }
    if more > 0 {
        writeln!(
            f,
            "      … and {more} more {}, which the HTML report has",
            plural(more, "feature")
        )?;
    }
    Ok(())
}
