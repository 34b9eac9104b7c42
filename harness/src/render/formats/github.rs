//! GitHub workflow commands, which annotate the lines of a spec. GitHub shows only the first few
//! of each level, so problems with the job come before failures of cases.

use std::io::{self, Write};

use crate::judge::Verdict;
use crate::model::case::Place;
use crate::model::observation::headline;
use crate::problem::Level;
use crate::render::causes::{self, FEW_FAILURES, Failure};
use crate::render::inert;
use crate::render::terminal::failure_word;
use crate::report::Partial;
use crate::report::{CaseRecord, CaseResult, Extent, Report};

/// The most lines of one part of a message.
const SHOWN_LINES: usize = 20;
/// GitHub cuts a message at this many characters. Counting its bytes as written is on the safe side.
const MESSAGE_SIZE: usize = 4096;
/// What stands between two parts, and at the end of one that was cut.
const BREAK: &str = "%0A";
const CUT: &str = "…";

/// One workflow command.
struct Annotation<'a> {
    command: &'static str,
    file: Option<&'a str>,
    line: Option<u32>,
    title: &'a str,
    /// The parts of the message. Each is cut by itself, so that a long one does not crowd out the
    /// next.
    parts: Vec<Paragraph>,
    /// The command to rerun, which is of no use unless it is whole.
    rerun: Option<&'a str>,
}

/// One part of an annotation's message.
struct Paragraph {
    text: String,
    extent: Extent,
}

impl From<String> for Paragraph {
    fn from(text: String) -> Self {
        Self { text, extent: Extent::Whole }
    }
}

impl Paragraph {
    fn of_evidence(heading: &str, evidence: &str) -> Self {
        Self { text: format!("{heading}{evidence}"), extent: Extent::of(evidence) }
    }
}

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let of_job = |command, texts: Vec<String>| Annotation {
        command,
        file: None,
        line: None,
        title: "conform",
        parts: texts.into_iter().map(Paragraph::from).collect(),
        rerun: None,
    };
    if !report.complete {
        let message = "The run is incomplete: it stopped before every case had run.";
        of_job("error", vec![message.to_owned()]).write(out)?;
    }
    if let Some(note) = report.partial().map(Partial::describe) {
        of_job("notice", vec![note]).write(out)?;
    }
    for problem in &report.problems {
        let command = if problem.level == Level::Warning { "warning" } else { "error" };
        let (file, line) = (problem.path.as_deref(), problem.line);
        Annotation { file, line, ..of_job(command, vec![problem.message.clone()]) }.write(out)?;
    }
    let failures = Vec::from_iter(report.results().filter(|(_, result)| result.is_unexpected()));
    if let Some(causes) = causes::of(&failures) {
        let shown = &causes[..causes.len().min(FEW_FAILURES)];
        let message = format!(
            "{} failures are grouped by cause, with an example for {} of the {}. \
             The HTML and JSON reports have each.",
            failures.len(),
            shown.len(),
            causes.len()
        );
        of_job("notice", vec![message]).write(out)?;
        for cause in shown {
            let count = cause.failures.len();
            let alike = cause.others().map(|ids| format!("{count} cases end this way, also {ids}"));
            annotate(out, cause.example(), alike)?;
        }
    } else {
        failures.into_iter().try_for_each(|failure| annotate(out, failure, None))?;
    }
    for implementation in &report.implementations {
        let tally = Report::tally(&report.cases, &implementation.name);
        let share = tally.conformance().map_or("no normative case ran".to_owned(), |percent| {
            format!("{percent} of {}", tally.describe_due())
        });
        let shard = report.shard.map(|shard| format!(" in shard {shard}")).unwrap_or_default();
        let mut parts =
            vec![format!("{}: {share}{shard} ({})", implementation.name, tally.describe())];
        parts.extend(report.caveats(implementation));
        parts.extend(report.describe_suite());
        of_job("notice", parts).write(out)?;
    }
    Ok(())
}

/// Annotates a failure. `alike` is a sentence on the other failures with the same cause.
fn annotate(
    out: &mut dyn Write,
    (record, result): Failure<'_>,
    alike: Option<String>,
) -> io::Result<()> {
    let command = if record.informative { "warning" } else { "error" };
    let title = &title(record, result);
    let (path, line) = record.place_of(result);
    let (file, line) = (Some(path), Some(line));
    let rerun = result.evidence.as_ref().map(|it| it.rerun.as_str()).filter(|it| !it.is_empty());
    let mut parts = Vec::from_iter(alike.map(Paragraph::from));
    parts.extend(explain(result));
    let included = included_place(record, result);
    parts.extend(included.as_ref().map(|place| format!("see {place}, which it includes").into()));
    Annotation { command, file, line, title, parts, rerun }.write(out)?;
    if let Some(Place { file, line }) = included {
        let mut parts = explain(result);
        parts.push(format!("included at {}:{}", record.path, record.case.line).into());
        Annotation { command, file: file.as_deref(), line: Some(line), title, parts, rerun }
            .write(out)?;
    }
    Ok(())
}

/// Finds the first line of an included file that a diagnostic points at, or else the first included
/// line.
fn included_place(record: &CaseRecord, result: &CaseResult) -> Option<Place> {
    let mut marked = result.evidence.iter().flat_map(|evidence| evidence.places());
    let marked = marked.find(|place| record.included().any(|(first, _)| first.file == place.file));
    marked.or_else(|| record.included().next().map(|(first, _)| first.clone()))
}

fn title(record: &CaseRecord, result: &CaseResult) -> String {
    let word = failure_word(result);
    let note = if record.informative { " (informative)" } else { "" };
    format!("{} on {} - {word}{note}", record.case.id, result.implementation)
}

/// Words a failure. The source is left out, because the annotation stands beside it.
fn explain(result: &CaseResult) -> Vec<Paragraph> {
    let mut parts = vec![result.explanation().into()];
    if let Some(evidence) = &result.evidence {
        parts.extend((evidence.diffs.iter()).map(|diff| {
            Paragraph::of_evidence(
                &format!("{} (- expected, + actual):\n", diff.title()),
                &diff.unified,
            )
        }));
        let headlines = evidence.diagnostics.iter().map(|found| headline(found) + "\n");
        parts.push(String::from_iter(headlines).into());
        if evidence.stderr_says_more() || result.verdict != Verdict::Fail {
            parts.push(Paragraph::of_evidence("", &evidence.stderr));
        }
        parts.extend(
            evidence
                .answer_texts()
                .map(|(title, text)| Paragraph::of_evidence(&format!("{title}:\n"), text)),
        );
    }
    parts
}

impl Annotation<'_> {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "::{} ", self.command)?;
        if let Some(file) = self.file {
            write!(out, "file={},", property(file))?;
            self.line.map_or(Ok(()), |line| write!(out, "line={line},"))?;
        }
        writeln!(out, "title={}::{}", property(self.title), self.message())
    }

    /// Fits the parts into GitHub's limit. The short ones stay whole, and the long ones share the
    /// room that is left.
    fn message(&self) -> String {
        let rerun = self.rerun.map(|it| data(&format!("rerun: {}", inert::line(it))));
        let rerun = rerun.filter(|it| it.len() <= MESSAGE_SIZE * 7 / 8);
        let parts = self.parts.iter().filter(|part| !part.text.is_empty());
        let mut parts = Vec::from_iter(
            parts.map(|part| data(&inert::excerpt(&part.text, part.extent, SHOWN_LINES))),
        );
        let mut room = MESSAGE_SIZE
            .saturating_sub(rerun.as_ref().map_or(0, String::len) + parts.len() * BREAK.len());
        let mut by_size = Vec::from_iter(&mut parts);
        by_size.sort_by_key(|part| std::cmp::Reverse(part.len()));
        for (longer, part) in by_size.into_iter().enumerate().rev() {
            shorten(part, room / (longer + 1));
            room = room.saturating_sub(part.len());
        }
        parts.extend(rerun);
        parts.join(BREAK)
    }
}

/// Cuts escaped text to `size` bytes, and not within an escape.
fn shorten(text: &mut String, size: usize) {
    if text.len() > size {
        let end = text.floor_char_boundary(size.saturating_sub(CUT.len()));
        let escape = text[..end].rfind('%').filter(|at| at + BREAK.len() > end);
        text.truncate(escape.unwrap_or(end));
        text.push_str(CUT);
    }
}

/// Escapes a message for a workflow command. A carriage return needs no escape, since harmless text
/// has none.
fn data(inert: &str) -> String {
    inert.replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(&inert::line(text)).replace(':', "%3A").replace(',', "%2C")
}
