//! What a case claims, apart from its program and from where it stands in its document.

use conform_protocol::{Phase, Severity};

use crate::judge::Stream;
use crate::judge::text::comparable;
use crate::model::case::{Case, ExpectedOutcome, ExpectedText, Matching};

/// All that an edit must leave as it is, unless it is asked to change it.
#[derive(PartialEq, Eq)]
pub struct Claims<'a> {
    phase: Phase,
    outcome: ExpectedOutcome,
    exit: Option<i32>,
    codes: &'a [String],
    annotations: Vec<(Option<Severity>, Option<&'a str>, Option<&'a str>)>,
    output: Option<(Matching, String)>,
    stderr: Option<(Matching, String)>,
    stdin: &'a str,
    files: Vec<(&'a str, &'a str)>,
    features: &'a [String],
    is_skipped: bool,
}

impl<'a> Claims<'a> {
    pub fn of(case: &'a Case) -> Self {
        let expectation = &case.expectation;
        let text = |stated: &ExpectedText| (stated.matching, comparable(&stated.text));
        let annotations = expectation.diagnostics.iter();
        Self {
            phase: case.phase,
            outcome: expectation.outcome,
            exit: expectation.exit,
            codes: &expectation.codes,
            annotations: annotations
                .map(|it| (it.severity, it.code.as_deref(), it.text.as_deref()))
                .collect(),
            output: expectation.output.as_ref().map(text),
            stderr: expectation.stderr.as_ref().map(text),
            stdin: &case.stdin,
            files: case.files.iter().map(|file| (&*file.name, file.source.text())).collect(),
            features: &case.features,
            is_skipped: case.skip.is_some(),
        }
    }

    /// Expects a comparable text of a stream. A block that is added is exact.
    pub fn expect(&mut self, stream: Stream, text: &str) {
        let stated = match stream {
            Stream::Output => &mut self.output,
            Stream::Stderr => &mut self.stderr,
        };
        *stated = Some((stated.as_ref().map_or(Matching::Exact, |it| it.0), text.to_owned()));
    }

    /// Whether any rejection at all satisfies it.
    pub fn takes_any_error(&self) -> bool {
        self.outcome.is_rejection()
            && self.codes.is_empty()
            && self.annotations.iter().all(|(severity, ..)| *severity != Some(Severity::Error))
    }
}
