//! An SVG badge: a label, then a segment for each implementation. A run that was not done gets
//! no percentage, because that would be of whichever cases happened to run.

use std::io::{self, Write};

use crate::problem::{Level, Problem};
use crate::render::inert;
use crate::render::terminal::plural;
use crate::report::Partial;
use crate::report::{Percent, Report};

// White text on each of these colours has a contrast of at least 4.5 to 1.
const DARK: &str = "#3d444d";
const GREY: &str = "#656d76";
const GREEN: &str = "#1a7f37";
const OLIVE: &str = "#5a7a12";
const AMBER: &str = "#9a6700";
const RED: &str = "#cf222e";

const SHOWN_IMPLEMENTATIONS: usize = 6;
/// The most characters that are shown of an implementation's name.
const NAME_WIDTH: usize = 24;
/// Pixels on each side of a segment's text.
const PADDING: usize = 7;

struct Segment {
    text: String,
    colour: &'static str,
}

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let values = values(report);
    let spoken: Vec<&str> = values.iter().map(|segment| segment.text.as_str()).collect();
    let label = inert::markup(&format!("conformance: {}", spoken.join("; ")));
    let mut segments = vec![Segment { text: "conformance".to_owned(), colour: DARK }];
    segments.extend(values);
    let width: usize = segments.iter().map(|it| it.text_width() + 2 * PADDING).sum();
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="20" viewBox="0 0 {width} 20" role="img" aria-label="{label}">
<title>{label}</title>
<desc>{}</desc>
<clipPath id="badge-{width}"><rect width="{width}" height="20" rx="3"/></clipPath>
<g clip-path="url(#badge-{width})" font-family="Verdana,'DejaVu Sans',sans-serif" font-size="11">"#,
        inert::markup(&description(report))
    )?;
    let mut left = 0;
    for (index, segment) in segments.iter().enumerate() {
        let (length, colour) = (segment.text_width(), segment.colour);
        let width = length + 2 * PADDING;
        writeln!(out, r#"<rect x="{left}" width="{width}" height="20" fill="{colour}"/>"#)?;
        if index > 1 {
            writeln!(
                out,
                r##"<rect x="{left}" width="1" height="20" fill="#fff" opacity=".5"/>"##
            )?;
        }
        writeln!(
            out,
            r##"<text x="{}" y="14" fill="#fff" textLength="{length}" lengthAdjust="spacingAndGlyphs">{}</text>"##,
            left + PADDING,
            inert::markup(&segment.text)
        )?;
        left += width;
    }
    writeln!(out, "</g>\n</svg>")
}

fn values(report: &Report) -> Vec<Segment> {
    let only = |text: &str, colour| vec![Segment { text: text.to_owned(), colour }];
    if !report.complete {
        return only("incomplete", GREY);
    } else if report.problems.iter().any(Problem::is_error) {
        return only("error", RED);
    } else if report.partial().is_some_and(Partial::is_rerun) {
        return only("partial", GREY);
    } else if report.implementations.is_empty() {
        return only("no results", GREY);
    }
    let mut segments = Vec::new();
    for implementation in report.implementations.iter().take(SHOWN_IMPLEMENTATIONS) {
        let tally = Report::tally(&report.cases, &implementation.name);
        let mut text = tally.conformance().map_or("no results".to_owned(), |it| it.to_string());
        if !implementation.caveats().is_empty() {
            text.push('*');
        }
        if tally.skipped > 0 {
            text = format!("{text} ({} skipped)", tally.skipped);
        }
        if report.implementations.len() > 1 {
            text = format!("{} {text}", inert::short(&implementation.name, NAME_WIDTH));
        }
        segments.push(Segment { text, colour: colour(tally.conformance()) });
    }
    let more = report.implementations.len().saturating_sub(SHOWN_IMPLEMENTATIONS);
    let faults = report.problems.iter().filter(|problem| problem.level == Level::Failure).count();
    let notes = [
        (more > 0).then(|| (format!("+{more} more"), GREY)),
        report.shard.map(|shard| (format!("shard {shard}"), GREY)),
        report.partial().map(|partial| match partial {
            Partial::Some { kept, of } => (format!("partial: {kept} of {of}"), GREY),
            _ => ("partial".to_owned(), GREY),
        }),
        (faults > 0).then(|| (format!("{faults} {}", plural(faults, "problem")), RED)),
    ];
    segments.extend(notes.into_iter().flatten().map(|(text, colour)| Segment { text, colour }));
    segments
}

fn colour(conformance: Option<Percent>) -> &'static str {
    match conformance.map(|percent| percent.tenths) {
        None => GREY,
        Some(1000..) => GREEN,
        Some(900..) => OLIVE,
        Some(600..) => AMBER,
        Some(_) => RED,
    }
}

/// The counts, the caveats that an asterisk stands for, and the suite.
fn description(report: &Report) -> String {
    let sentences = report.implementations.iter().flat_map(|implementation| {
        let counts = Report::tally(&report.cases, &implementation.name).describe();
        [format!("{}: {counts}.", implementation.name)].into_iter().chain(implementation.caveats())
    });
    sentences.chain(report.describe_suite()).collect::<Vec<_>>().join(" ")
}

impl Segment {
    /// An estimate in pixels for 11-pixel Verdana. `textLength` fits any other font to it.
    fn text_width(&self) -> usize {
        let tenths = self.text.chars().map(|c| match c {
            'i' | 'l' | 'j' | '\'' => 31,
            ' ' | '.' | ',' | 'f' => 39,
            'r' | 't' | 'I' | '(' | ')' | '/' | '-' | ':' => 47,
            'c' | 's' | 'z' => 57,
            'm' | 'w' | 'M' | 'W' => 102,
            '%' | '\u{2e80}'.. => 115,
            'a'..='z' => 67,
            _ => 71,
        });
        tenths.sum::<usize>().div_ceil(10)
    }
}
