//! The one path by which a case's queries reach an implementation.
//!
//! Each way to save a query is a [`Session`] that wraps the next:
//!
//! ```text
//! Client -> Remembering (for `ask_once`) -> Cached -> Prefetching -> the implementation
//! ```

mod cached;
mod memory;
mod prefetching;

use std::time::Duration;

use conform_protocol::{Phase, Request, Severity};

pub use cached::Cached;
pub use memory::Memory;
pub use prefetching::Prefetching;

use self::memory::Remembering;
use crate::implementation::{Abort, Instance, Pacing, Query, Session};
use crate::limits::LONGEST_TIMEOUT;
use crate::model::case::Case;
use crate::model::observation::{Observation, Outcome};
use crate::plan::PlannedDocument;

/// Asks one implementation on behalf of one case.
pub struct Client<'a> {
    pub session: Cached<'a>,
    pub memory: &'a Memory,
    pub instance: &'a Instance,
    pub document: &'a PlannedDocument,
}

impl Client<'_> {
    /// Asks about `source`, with all else as the case has it.
    pub fn ask(&mut self, case: &Case, source: &str, time: Duration) -> Result<Observation, Abort> {
        ask(&mut self.session, self.instance, self.document, case, plain_query(case, source), time)
    }

    /// The same for a transcript's driver. A server, whose output comes all at once, gets the sum of
    /// the time-outs.
    pub fn ask_driver(
        &mut self,
        case: &Case,
        source: &str,
        pacing: Pacing,
    ) -> Result<Observation, Abort> {
        let time = pacing.timeouts.iter().copied().fold(Duration::ZERO, Duration::saturating_add);
        let query = Query { pacing: Some(pacing), ..plain_query(case, source) };
        ask(&mut self.session, self.instance, self.document, case, query, time.min(LONGEST_TIMEOUT))
    }

    /// Asks a grammar whether `source` parses, as the production `start` if one is given. A grammar
    /// is told nothing else of the case but its features.
    pub fn ask_grammar(
        &mut self,
        case: &Case,
        source: &str,
        start: Option<&str>,
    ) -> Result<Observation, Abort> {
        let mut request = Request::new(&case.language, Phase::Parse, source);
        request.features.clone_from(&case.features);
        let own = case.extras.raw_source.as_deref().filter(|_| source == case.own_text());
        let query = Query {
            raw_source: raw_source(case, source)
                .or_else(|| case.raw_program().and(own.map(Vec::from))),
            start: start.map(str::to_owned),
            is_fenced: self.document.is_fenced(),
            ..Query::from(request)
        };
        let time = case.timeout.unwrap_or(self.document.timeout);
        ask(&mut self.session, self.instance, self.document, case, query, time)
    }

    /// Like [`Client::ask`], for a source that other cases ask about too, such as their prelude alone.
    pub fn ask_once(&mut self, case: &Case, source: &str) -> Result<Observation, Abort> {
        let session = &mut Remembering { memory: self.memory, session: &mut self.session };
        ask(
            session,
            self.instance,
            self.document,
            case,
            plain_query(case, source),
            time_for(self.document, case),
        )
    }
}

/// Asks with the feature that the document offers, and again without it if that is not supported.
fn ask(
    session: &mut dyn Session,
    instance: &Instance,
    document: &PlannedDocument,
    case: &Case,
    query: Query,
    time: Duration,
) -> Result<Observation, Abort> {
    if let Some(feature) = offered(instance, document, case) {
        let mut first = query.clone();
        first.request.features.push(feature.clone());
        let answer = session.ask(first, time)?;
        if !matches!(answer.outcome, Outcome::Unsupported(_)) {
            return Ok(answer);
        }
    }
    session.ask(query, time)
}

/// The query that [`Client::ask`] puts first, which has the document's offered feature.
pub fn first_query(
    instance: &Instance,
    document: &PlannedDocument,
    case: &Case,
    source: &str,
) -> Query {
    let mut query = plain_query(case, source);
    query.request.features.extend(offered(instance, document, case).cloned());
    query
}

/// Whether the queries of two cases differ only in their source, so that one run can serve both.
pub fn has_same_query(one: &Case, other: &Case) -> bool {
    plain_query(one, "") == plain_query(other, "")
}

/// The case's own time-out, and the document's for each case of its group that runs before it.
pub fn time_for(document: &PlannedDocument, case: &Case) -> Duration {
    let earlier = case.extras.group.map_or(0, |group| group.earlier);
    let before = document.timeout.saturating_mul(earlier.try_into().unwrap_or(u32::MAX));
    case.timeout.unwrap_or(document.timeout).saturating_add(before).min(LONGEST_TIMEOUT)
}

fn offered<'a>(
    instance: &Instance,
    document: &'a PlannedDocument,
    case: &Case,
) -> Option<&'a String> {
    document
        .offered_feature
        .as_ref()
        .filter(|name| instance.profile.may_support(name) && !case.features.contains(name))
}

/// The bytes that `source` stands for, if it is the case's whole program and that is not UTF-8.
fn raw_source(case: &Case, source: &str) -> Option<Vec<u8>> {
    let whole = case.extras.raw_source.as_ref().map(|_| case.assembled());
    whole.filter(|it| it.source.text() == source)?.raw_program()
}

fn plain_query(case: &Case, source: &str) -> Query {
    let mut request = Request::new(&case.language, case.phase, source);
    request.features.clone_from(&case.features);
    request.files =
        case.files.iter().map(|file| (file.name.clone(), file.source.text().to_owned())).collect();
    request.stdin.clone_from(&case.stdin);
    request.variables.clone_from(&case.variables);
    Query {
        request,
        filename: case.extras.filename.clone(),
        neighbours: case.extras.neighbours.clone(),
        in_place: case.extras.in_place.clone(),
        wants_notes: case.expectation.judges(Severity::Note),
        raw_source: raw_source(case, source),
        raw_stdin: case.extras.raw_stdin.clone(),
        wants_raw: case.expectation.texts().any(|(_, it)| it.raw.is_some() && it.is_bytes()),
        streams: case.extras.streams,
        pacing: None,
        defaults: case.extras.defaults.clone(),
        start: None,
        is_fenced: false,
    }
}
