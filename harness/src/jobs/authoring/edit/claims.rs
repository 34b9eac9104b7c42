//! What a case claims, apart from its program and from where it stands in its document.

use std::collections::BTreeMap;
use std::time::Duration;

use conform_protocol::Phase;

use crate::model::case::{
    Case, ExpectedOutcome, ExpectedText, GroupPosition, Matching, OptionalFields, Slot, Streams,
};
use crate::model::check::Check;

/// All that an edit must leave as it is, unless it is asked to change it.
#[derive(PartialEq, Eq)]
pub struct Claims<'a> {
    phase: Phase,
    outcome: (ExpectedOutcome, Option<i32>),
    /// Those that hold no text, without their places.
    checks: Vec<Check>,
    texts: BTreeMap<Slot, Text<'a>>,
    stdin: (&'a str, Option<&'a [u8]>),
    files: Vec<(&'a str, &'a str)>,
    features: &'a [String],
    variables: &'a BTreeMap<String, String>,
    rules: &'a [String],
    timeout: Option<Duration>,
    is_skipped: bool,
    /// The names of the pieces of a prelude, unless those are the cases of its group.
    prelude: Vec<&'a str>,
    group: Option<GroupPosition>,
    prompts: &'a [String],
    filename: Option<&'a str>,
    neighbours: usize,
    variant: Option<&'a str>,
    start: Option<&'a str>,
    quotations: &'a [String],
    streams: Streams,
}

#[derive(PartialEq, Eq)]
struct Text<'a> {
    matching: Matching,
    comparator: Option<&'a str>,
    content: Vec<u8>,
}

impl<'a> Claims<'a> {
    pub fn of(case: &'a Case) -> Self {
        let expectation = &case.expectation;
        let OptionalFields {
            prelude,
            group,
            prompts,
            filename,
            neighbours,
            variant,
            start,
            quotations,
            raw_stdin,
            streams,
            ..
        } = &*case.extras;
        let text = |stated: &'a ExpectedText| Text {
            matching: stated.matching,
            comparator: stated.comparator.as_deref(),
            content: stated.content(),
        };
        let mut checks = expectation.checks.clone();
        checks.retain(|check| check.texts().is_empty());
        checks.iter_mut().for_each(|check| check.as_mut().forget_places());
        let pieces = prelude.iter().filter(|_| group.is_none()).flat_map(|it| it.pieces());
        Self {
            phase: case.phase,
            outcome: (expectation.outcome, expectation.exit),
            checks,
            texts: expectation.texts().map(|(slot, stated)| (slot, text(stated))).collect(),
            stdin: (&case.stdin, raw_stdin.as_deref()),
            files: case.files.iter().map(|file| (&*file.name, file.source.text())).collect(),
            features: &case.features,
            variables: &case.variables,
            rules: &case.rules,
            timeout: case.timeout,
            is_skipped: case.skip.is_some(),
            prelude: pieces.map(|piece| piece.name.as_str()).collect(),
            group: *group,
            prompts,
            filename: filename.as_deref(),
            neighbours: neighbours.as_ref().map_or(0, |all| all.len()),
            variant: variant.as_deref(),
            start: start.as_deref(),
            quotations,
            streams: *streams,
        }
    }

    /// Expects another [content](ExpectedText::content) in a slot. A block that is added is exact.
    pub fn expect(&mut self, slot: Slot, content: &[u8]) {
        let added = Text { matching: Matching::Exact, comparator: None, content: Vec::new() };
        self.texts.entry(slot).or_insert(added).content = content.to_vec();
    }
}
