//! One case and its results, as the page's script is given them.

use conform_protocol::Phase;
use serde::Serialize;
use serde_json::Result;

use super::shared::{Entry, ID, PATH, Ref, STEM, Shared, json};
use crate::judge::Verdict;
use crate::model::case::{Piece, Place, Source};
use crate::model::check::Check;
use crate::model::observation::headline;
use crate::render::{causes, diff, listing};
use crate::report::{CaseRecord, CaseResult, Evidence, Standing, Tally, stored};

/// A case as a JSON array: its id, its line, its [`CaseFacts`], the [`Listing`] of its source, its
/// results, and its last line.
#[derive(Serialize)]
pub struct Example(Ref, u32, Ref, Ref, Vec<Ref>, u32);

/// The facts about a case that are often the same for many cases, and so are stored once.
#[derive(Serialize)]
struct CaseFacts<'a> {
    section: &'a str,
    phase: Phase,
    expects: String,
    negative: bool,
    informative: bool,
    rules: &'a [String],
    features: &'a [String],
    variant: Option<&'a str>,
    prelude: Option<stored::Prelude>,
    /// The listings of further files, the input and the expected streams.
    attachments: Vec<Ref>,
    remarks: Vec<String>,
    disagree: bool,
}

#[derive(Serialize)]
struct Listing<'a> {
    label: &'a str,
    text: &'a str,
    /// For each run of lines: how many, the number of the first, and the other file that holds them.
    runs: Vec<(u32, Option<u32>, Option<&'a str>)>,
}

/// A line that a diagnostic points at. Without a file, it is a line of the document.
#[derive(Serialize)]
struct MarkedLine {
    file: Option<String>,
    line: u32,
}

#[derive(Serialize)]
struct ShownResult<'a> {
    implementation: &'a str,
    /// The key into the script's `STANDINGS`: the verdict, or what the baseline makes of it.
    standing: &'static str,
    /// Whether it lowers the pass rate.
    counts_against: bool,
    explanation: String,
    /// For a failure, words that it shares with others of its kind.
    cause: Option<String>,
}

#[derive(Serialize)]
struct ShownEvidence<'a> {
    diffs: Vec<(String, Vec<diff::DiffLine>)>,
    diagnostics: Vec<String>,
    /// The lines that diagnostics point at.
    marked: Vec<MarkedLine>,
    stdout: &'a str,
    stderr: &'a str,
    /// The titles and texts of a flaky case's answers.
    answers: Vec<(String, &'a str)>,
}

/// Converts a case. `stem` is the name of its file without the extension. It is taken out of the id
/// to save space, unless it is empty, and the script puts it back.
pub fn of<'a>(
    record: &'a CaseRecord,
    stem: &str,
    prelude: Option<stored::Prelude>,
    shared: &mut Shared<'a>,
) -> Result<Example> {
    let case = &record.case;
    let files = case.files.iter().map(|file| Listing::of(&file.name, &file.source));
    let stdin = (!case.stdin.is_empty()).then(|| Listing::plain("input", &case.stdin));
    let with_text = case
        .expectation
        .checks
        .iter()
        .filter(|check| !check.texts().is_empty() || matches!(check, Check::Absent(_)));
    let details = Vec::from_iter(with_text.filter_map(|check| check.detail()));
    let streams = details.iter().map(|it| Listing::plain(&it.title, &it.text));
    let attachments = files.chain(stdin).chain(streams).map(|it| shared.add(&it));
    let facts = CaseFacts {
        section: &case.section,
        phase: case.phase,
        expects: case.expectation.describe_in_full(case.phase),
        negative: case.expectation.outcome.is_rejection(),
        informative: record.informative,
        rules: &case.rules,
        features: &case.features,
        variant: case.extras.variant.as_deref(),
        prelude,
        attachments: attachments.collect::<Result<_>>()?,
        remarks: listing::not_text(case).collect(),
        disagree: super::disagreement::is_in(record),
    };
    Ok(Example(
        shared.add_without(&case.id, &[(stem, STEM)])?,
        case.line,
        shared.add(&facts)?,
        shared.enter(Entry::Source(&case.source)),
        record.results.iter().map(|it| outcome(record, it, shared)).collect::<Result<_>>()?,
        case.end_line,
    ))
}

/// The JSON of a source's listing.
pub fn source(source: &Source) -> Result<String> {
    json(&Listing::of("", source))
}

/// The listing of a piece of a prelude.
pub fn piece(piece: &Piece, shared: &mut Shared<'_>) -> Result<Ref> {
    shared.add(&Listing::of(&piece.name, &piece.source))
}

/// Stores a result as up to three values: the verdict, the evidence and the command to run it
/// again. Apart, each is likelier to be shared with other cases.
fn outcome(record: &CaseRecord, result: &CaseResult, shared: &mut Shared<'_>) -> Result<Ref> {
    let names = [(record.case.id.as_str(), ID), (&*record.path, PATH)];
    let tally = Tally::from_iter([(record, result)]);
    let outcome = ShownResult {
        implementation: &result.implementation,
        standing: match result.standing() {
            // A skip that the baseline does not allow is counted as a failure.
            Standing::Failed if result.verdict == Verdict::Skip => "fail",
            Standing::Passed | Standing::Skipped | Standing::Failed => result.verdict.as_str(),
            Standing::NotReached => "not reached",
            Standing::KnownFailure => "known failure",
            Standing::UnexpectedPass => "unexpected pass",
        },
        counts_against: tally.conforming() < tally.due(),
        explanation: result.explanation(),
        cause: result.verdict.is_failure().then(|| causes::describe(record, result)),
    };
    let mut parts = vec![shared.add(&outcome)?];
    if let Some(evidence) = &result.evidence {
        parts.push(shared.add_without(&ShownEvidence::of(record, evidence), &names)?);
        parts.push(shared.add_without(&evidence.rerun, &names)?);
    }
    shared.add(&parts)
}

/// The lines that diagnostics point at. If they point at none, it is the lines of the document at
/// `path` that stderr names, as a stack trace does.
fn marked(path: &str, evidence: &Evidence) -> Vec<Place> {
    let pointed_at = Vec::from_iter(evidence.places());
    if !pointed_at.is_empty() || path.is_empty() {
        return pointed_at;
    }
    let line = |after_path: &str| {
        let rest = [":", "\", line "].iter().find_map(|joint| after_path.strip_prefix(joint))?;
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    evidence.stderr.split(path).skip(1).filter_map(line).map(Place::at).collect()
}

impl MarkedLine {
    fn of(place: Place) -> Self {
        Self { file: place.file.as_deref().map(str::to_owned), line: place.line }
    }
}

impl<'a> Listing<'a> {
    fn of(label: &'a str, source: &'a Source) -> Self {
        let runs = source.origins().iter().map(|origin| {
            let first = origin.first.as_ref();
            (origin.count, first.map(|it| it.line), first.and_then(|it| it.file.as_deref()))
        });
        Self { label, text: source.text(), runs: runs.collect() }
    }

    fn plain(label: &'a str, text: &'a str) -> Self {
        Self { label, text, runs: Vec::new() }
    }
}

impl<'a> ShownEvidence<'a> {
    fn of(record: &CaseRecord, evidence: &'a Evidence) -> Self {
        let diagnostics = evidence.diagnostics.iter().map(|found| match found.line {
            Some(line) => {
                let file = found.file.as_deref().unwrap_or(&record.path);
                format!("{file}:{line}: {}", headline(found))
            }
            None => headline(found),
        });
        let diffs = evidence.diffs.iter();
        Self {
            diffs: diffs.map(|it| (it.title(), diff::of(&record.case, it))).collect(),
            diagnostics: diagnostics.collect(),
            marked: marked(&record.path, evidence).into_iter().map(MarkedLine::of).collect(),
            stdout: &evidence.stdout,
            stderr: &evidence.stderr,
            answers: evidence.answer_texts().collect(),
        }
    }
}
