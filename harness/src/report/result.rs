//! The result of one case on one implementation, and how it compares with the baseline.

use conform_protocol::Diagnostic;
use serde::{Deserialize, Serialize};

use super::yes;
use crate::judge::{Stream, Verdict};
use crate::model::case::Place;

/// What became of a case on one implementation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct CaseResult {
    pub implementation: String,
    pub verdict: Verdict,
    /// For `fail`: what is wrong, in words that stay the same from run to run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub how: Vec<FailureKind>,
    /// The baseline lists the case.
    #[serde(default)]
    pub known: bool,
    /// What the baseline says of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Box<KnownFailure>>,
    /// Why it did not pass, one line for each mismatch.
    #[serde(default)]
    pub reason: Option<String>,
    /// False when the run stopped before the case. Its verdict is then `skip`.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub reached: bool,
    /// With `--cache`: whether the answer was reused from an earlier run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cached: Option<bool>,
    /// With `--repeat`: its answers differed. Its verdict is then `fail`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub flaky: bool,
    /// It is a grammar's, so only the syntax of the case was judged.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub syntax_only: bool,
    /// It is a skip that the document asks for under a condition, such as Sphinx's `:skipif:`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub conditional: bool,
    /// Present for a failure, a crash or a time-out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Box<Evidence>>,
}

/// A baseline's entry for a case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct KnownFailure {
    /// The verdict that the baseline expects. It is `pass` for a skipped case that the baseline
    /// does not list.
    pub verdict: Verdict,
    /// Present when the case must end with exactly that verdict. If it is not empty, the case must
    /// also fail in exactly these ways.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub how: Option<Vec<FailureKind>>,
    /// The team's own note.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// One way in which a case fails. It holds no message, line or output, since those are noisy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Fault"))]
#[serde(rename_all = "kebab-case")]
pub enum FailureKind {
    /// It should have been rejected.
    Accepted,
    /// It was rejected, by a phase that is not known.
    Rejected,
    RejectedByParse,
    RejectedByCheck,
    Trapped,
    /// The text that it borrows from other blocks fails by itself.
    BrokenContext,
    WrongStatus,
    WrongOutput,
    WrongStderr,
    WrongDiagnostics,
    TooMuchOutput,
    /// Its answers differ from one time to the next.
    Flaky,
}

/// A verdict together with what the baseline says of the case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Passed,
    Skipped,
    /// The run stopped before it.
    NotReached,
    /// It failed as the baseline says. That does not fail the run, but counts against conformance.
    KnownFailure,
    /// It failed, crashed or timed out, and the baseline does not say so; or it was skipped, and
    /// the baseline says that it runs.
    Failed,
    /// It passed, though the baseline lists it. That fails the run until the baseline is updated.
    UnexpectedPass,
}

/// What an implementation said and wrote. Long texts are cut, with a note.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default)]
pub struct Evidence {
    pub diffs: Vec<Diff>,
    /// The line of one with no `file` is a line of the document.
    pub diagnostics: Vec<Diagnostic>,
    pub stdout: String,
    pub stderr: String,
    /// The command that runs this case again.
    pub rerun: String,
    /// For a flaky case: its first answer, and the first that is unlike it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub answers: Vec<Answer>,
    /// For a transcript: the prompts that failed, or the one that was running when it broke off.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub prompts: Vec<PromptPlace>,
    /// Where the case fails, if more is known than where it starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    /// For a grammar's rejection: words that are the same for all rejections of one kind.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The exit status that made it a crash, for the advice at the end of the run. It is not stored.
    #[serde(skip)]
    pub unlisted_status: Option<i32>,
}

/// One of the answers of a flaky case. A text that differs starts shortly before the difference.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default)]
pub struct Answer {
    /// Which of the repeated runs gave it, counted from 1.
    pub round: u16,
    /// How it ended, and the verdict that it would get alone.
    pub ending: String,
    /// Its diagnostics, one on each line. Their line numbers are those of the program as it was
    /// run.
    pub diagnostics: String,
    pub stdout: String,
    pub stderr: String,
}

/// Expected against actual text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Diff {
    pub stream: Stream,
    /// Hunks in unified form: `-` is expected, `+` is actual.
    pub unified: String,
    /// In a transcript: the prompt whose output it is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prompt: Option<PromptPlace>,
}

/// The first line of a prompt.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct PromptPlace {
    pub line: u32,
    /// The file that holds it, where that is not the document.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

/// The line at which a case fails: that of a diagnostic, an annotation, a prompt or expected text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Location {
    pub line: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub column: Option<u32>,
    /// The file that holds it, where that is not the document.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

/// The first lines in which two texts differ. A side is `None` if it has no line there.
pub struct FirstChange<'a> {
    /// How many lines of the expected text come before it.
    pub index: usize,
    pub expected: Option<&'a str>,
    pub actual: Option<&'a str>,
}

impl Location {
    pub fn new(place: &Place, column: Option<u32>) -> Self {
        Self { line: place.line, column, file: place.file.as_deref().map(str::to_owned) }
    }
}

impl From<&Place> for PromptPlace {
    fn from(place: &Place) -> Self {
        Self { line: place.line, file: place.file.as_deref().map(str::to_owned) }
    }
}

impl From<&PromptPlace> for Place {
    fn from(place: &PromptPlace) -> Self {
        Self { line: place.line, file: place.file.as_deref().map(Into::into) }
    }
}

impl Diff {
    /// Reads the first hunk, which starts with a header such as `@@ -4,7 +4,6 @@`.
    pub fn first_change(&self) -> Option<FirstChange<'_>> {
        let mut lines = self.unified.split_terminator('\n').peekable();
        let header = lines.next()?.strip_prefix("@@ -")?;
        let start: usize = header.split([',', ' ']).next()?.parse().ok()?;
        let context = std::iter::from_fn(|| lines.next_if(|line| line.starts_with(' '))).count();
        let change = lines.take_while(|line| !line.starts_with([' ', '@']));
        let [expected, actual] =
            ['-', '+'].map(|sign| change.clone().find_map(|line| line.strip_prefix(sign)));
        let index = start.saturating_sub(1).saturating_add(context);
        expected.or(actual).map(|_| FirstChange { index, expected, actual })
    }

    /// `output`, or `output of line 12` for a prompt's.
    pub fn title(&self) -> String {
        match &self.prompt {
            Some(prompt) => format!("{} of {}", self.stream, Place::from(prompt)),
            None => self.stream.to_string(),
        }
    }
}

fn is_true(flag: &bool) -> bool {
    *flag
}

/// Words a verdict with its kinds of failure, such as `fail (wrong status, wrong output)`.
fn ending(verdict: Verdict, how: &[FailureKind]) -> String {
    let faults: Vec<&str> = how.iter().map(|fault| fault.as_str()).collect();
    match faults.is_empty() {
        true => verdict.as_str().to_owned(),
        false => format!("{} ({})", verdict.as_str(), faults.join(", ")),
    }
}

impl FailureKind {
    fn as_str(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::Rejected => "rejected",
            Self::RejectedByParse => "rejected by parse",
            Self::RejectedByCheck => "rejected by check",
            Self::Trapped => "trapped",
            Self::BrokenContext => "broken context",
            Self::WrongStatus => "wrong status",
            Self::WrongOutput => "wrong output",
            Self::WrongStderr => "wrong stderr",
            Self::WrongDiagnostics => "wrong diagnostics",
            Self::TooMuchOutput => "too much output",
            Self::Flaky => "flaky",
        }
    }
}

impl Evidence {
    /// Whether standard error is worth showing beside the diagnostics. It is not when each of its
    /// lines only repeats one, with the line numbers of a temporary file.
    pub fn stderr_says_more(&self) -> bool {
        let texts = self.diagnostics.iter().flat_map(|it| [Some(&it.message), it.hint.as_ref()]);
        let known = Vec::from_iter(texts.flatten().flat_map(|it| it.lines()).map(str::trim));
        let is_known = |line: &str| known.iter().any(|it| !it.is_empty() && line.contains(it));
        self.stderr.lines().any(|line| line.contains(char::is_alphanumeric) && !is_known(line))
            || self.diagnostics.is_empty()
    }

    /// Lists the texts of a flaky case's answers that are not empty, each with a title.
    pub fn answer_texts(&self) -> impl Iterator<Item = (String, &str)> {
        self.answers.iter().flat_map(|Answer { round, ending, diagnostics, stdout, stderr }| {
            [
                ("", ending),
                (", diagnostics", diagnostics),
                (", output", stdout),
                (", stderr", stderr),
            ]
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(move |(part, text)| (format!("answer {round}{part}"), text.as_str()))
        })
    }

    /// The places that its diagnostics point at, and those of its failed prompts.
    pub fn places(&self) -> impl Iterator<Item = Place> {
        let pointed_at = self.diagnostics.iter().filter_map(|found| {
            Some(Place { file: found.file.as_deref().map(Into::into), line: found.line? })
        });
        pointed_at.chain(self.prompts.iter().map(Place::from))
    }
}

impl CaseResult {
    /// The result of a case that the run stopped short of.
    pub fn not_reached(implementation: &str) -> Self {
        Self {
            implementation: implementation.to_owned(),
            verdict: Verdict::Skip,
            how: Vec::new(),
            known: false,
            baseline: None,
            reason: Some("the run stopped before this case".to_owned()),
            reached: false,
            cached: None,
            flaky: false,
            syntax_only: false,
            conditional: false,
            evidence: None,
        }
    }

    pub fn standing(&self) -> Standing {
        match self.verdict {
            Verdict::Skip if !self.reached => Standing::NotReached,
            Verdict::Pass if self.known => Standing::UnexpectedPass,
            Verdict::Pass => Standing::Passed,
            _ if self.departs_from_baseline() => Standing::Failed,
            Verdict::Skip => Standing::Skipped,
            _ if self.known => Standing::KnownFailure,
            _ => Standing::Failed,
        }
    }

    /// Words the verdict with its kinds of failure, such as `fail (wrong output)`.
    pub fn ending(&self) -> String {
        ending(self.verdict, &self.how)
    }

    fn departs_from_baseline(&self) -> bool {
        match self.baseline.as_deref() {
            Some(KnownFailure { verdict, how: Some(how), .. }) => {
                let is_among = |some: &[FailureKind], all: &[FailureKind]| {
                    some.iter().all(|it| all.contains(it))
                };
                let is_alike = is_among(how, &self.how) && is_among(&self.how, how);
                self.verdict != *verdict || !(how.is_empty() || is_alike)
            }
            entry => self.verdict.is_worse_than(entry.map_or(Verdict::Fail, |it| it.verdict)),
        }
    }

    /// Explains why the result is not a plain pass, and adds what the baseline says. Each point has
    /// a line.
    pub fn explanation(&self) -> String {
        let entry = self.baseline.as_deref();
        let note = entry
            .and_then(|entry| entry.reason.as_ref())
            .map(|reason| format!(" ({reason})"))
            .unwrap_or_default();
        let of_baseline = match self.standing() {
            Standing::UnexpectedPass => Some(format!(
                "it passes, but the baseline lists it{note}; run with `--update-baseline`"
            )),
            Standing::KnownFailure => Some(format!("a known failure{note}")),
            Standing::Failed => entry.map(|entry| {
                let remedy = "if that is meant, run with `--update-baseline`";
                let listed = ending(entry.verdict, entry.how.as_deref().unwrap_or_default());
                match self.known {
                    true => format!(
                        "the baseline lists it as `{listed}` only{note}, not as `{}`; {remedy}",
                        self.ending()
                    ),
                    false => format!("the baseline does not list this skip; {remedy}"),
                }
            }),
            _ => None,
        };
        self.reason.iter().cloned().chain(of_baseline).collect::<Vec<_>>().join("\n")
    }

    /// Whether it makes the run fail, provided that its case is normative.
    pub fn is_unexpected(&self) -> bool {
        matches!(self.standing(), Standing::Failed | Standing::UnexpectedPass)
    }
}
