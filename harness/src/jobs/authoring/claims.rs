//! What a case claims, apart from its program and from where it stands in its document.

use std::collections::BTreeMap;
use std::time::Duration;

use conform_protocol::{Phase, Severity};

use crate::judge::Stream;
use crate::judge::text::comparable;
use crate::model::case::{
    Case, ExpectedDiagnostic, ExpectedOutcome, ExpectedText, Matching, Place, Rare, Streams, Turn,
};

/// All that an edit must leave as it is, unless it is asked to change it.
#[derive(PartialEq, Eq)]
pub struct Claims<'a> {
    phase: Phase,
    outcome: ExpectedOutcome,
    exit: Option<i32>,
    codes: &'a [String],
    messages: &'a [String],
    /// Of a place, only whether there is one.
    annotations: Vec<ExpectedDiagnostic>,
    is_exhaustive: bool,
    output: Option<Text<'a>>,
    stderr: Option<Text<'a>>,
    stdin: (&'a str, Option<&'a [u8]>),
    files: Vec<(&'a str, &'a str)>,
    features: &'a [String],
    variables: &'a BTreeMap<String, String>,
    rules: &'a [String],
    timeout: Option<Duration>,
    is_skipped: bool,
    /// The names of the pieces of a prelude, unless those are the cases of its group.
    prelude: Vec<&'a str>,
    turn: Option<Turn>,
    prompts: &'a [String],
    filename: Option<&'a str>,
    neighbours: usize,
    variant: Option<&'a str>,
    streams: Streams,
}

#[derive(PartialEq, Eq)]
struct Text<'a> {
    matching: Matching,
    comparator: Option<&'a str>,
    content: Vec<u8>,
}

/// What counts of an expected text: its bytes under `bytes`, else its comparable form.
pub fn content(stated: &ExpectedText) -> Vec<u8> {
    match (stated.matching, &stated.raw) {
        (_, Some(raw)) => raw.to_vec(),
        (Matching::Bytes, None) => stated.text.clone().into(),
        (_, None) => comparable(&stated.text).into(),
    }
}

impl<'a> Claims<'a> {
    pub fn of(case: &'a Case) -> Self {
        let expectation = &case.expectation;
        let Rare {
            prelude, turn, prompts, filename, neighbours, variant, raw_stdin, streams, ..
        } = &*case.extras;
        let text = |stated: &'a ExpectedText| Text {
            matching: stated.matching,
            comparator: stated.comparator.as_deref(),
            content: content(stated),
        };
        let unplaced = |it: &ExpectedDiagnostic| ExpectedDiagnostic {
            place: it.place.as_ref().map(|_| Place::at(0)),
            ..it.clone()
        };
        let pieces = prelude.iter().filter(|_| turn.is_none()).flat_map(|it| it.pieces());
        Self {
            phase: case.phase,
            outcome: expectation.outcome,
            exit: expectation.exit,
            codes: &expectation.codes,
            messages: &expectation.messages,
            annotations: expectation.diagnostics.iter().map(unplaced).collect(),
            is_exhaustive: expectation.is_exhaustive,
            output: expectation.output.as_ref().map(text),
            stderr: expectation.stderr.as_ref().map(text),
            stdin: (&case.stdin, raw_stdin.as_deref()),
            files: case.files.iter().map(|file| (&*file.name, file.source.text())).collect(),
            features: &case.features,
            variables: &case.variables,
            rules: &case.rules,
            timeout: case.timeout,
            is_skipped: case.skip.is_some(),
            prelude: pieces.map(|piece| piece.name.as_str()).collect(),
            turn: *turn,
            prompts,
            filename: filename.as_deref(),
            neighbours: neighbours.as_ref().map_or(0, |all| all.len()),
            variant: variant.as_deref(),
            streams: *streams,
        }
    }

    /// Expects another [`content`] of a stream. A block that is added is exact.
    pub fn expect(&mut self, stream: Stream, content: &[u8]) {
        let stated = match stream {
            Stream::Output => &mut self.output,
            Stream::Stderr => &mut self.stderr,
        };
        let added = Text { matching: Matching::Exact, comparator: None, content: Vec::new() };
        stated.get_or_insert(added).content = content.to_vec();
    }

    /// Whether any rejection at all satisfies it.
    pub fn takes_any_error(&self) -> bool {
        self.outcome.is_rejection()
            && self.codes.is_empty()
            && self.messages.is_empty()
            && self.annotations.iter().all(|it| it.severity != Some(Severity::Error))
    }
}
