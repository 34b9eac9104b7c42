//! Puts the programs of one document's cases to one implementation.

use std::time::Duration;

use conform_protocol::{Request, Severity};

use crate::implementation::{Cache, Digest, Halt, Query, Session, Subject};
use crate::judge::Judgement;
use crate::limits::LONGEST_TIMEOUT;
use crate::model::case::Case;
use crate::model::observation::{Observation, Outcome};
use crate::plan::PlannedDocument;

/// One worker's line to an implementation, for the cases of one document.
pub struct Line<'a> {
    pub session: &'a mut dyn Session,
    pub subject: &'a Subject,
    pub document: &'a PlannedDocument,
    pub cache: Option<&'a Cache>,
    /// The implementation itself gave one of the answers so far.
    pub has_asked: bool,
    /// Those answers, until it is known whether the cache is to have them.
    pub fresh: Vec<(Digest, Observation)>,
}

impl Line<'_> {
    /// Asks about `source`, with all else as the case has it.
    pub fn ask(&mut self, case: &Case, source: &str, time: Duration) -> Result<Observation, Halt> {
        let first = self.put(self.query(case, source), time)?;
        self.follow_up(case, source, time, first)
    }

    /// Asks again without the document's offered feature, where that was not supported.
    pub fn follow_up(
        &mut self,
        case: &Case,
        source: &str,
        time: Duration,
        first: Observation,
    ) -> Result<Observation, Halt> {
        let is_refused = matches!(first.outcome, Outcome::Unsupported(_));
        if is_refused && offered(self.subject, self.document, case).is_some() {
            return self.put(plain_query(case, source), time);
        }
        Ok(first)
    }

    pub fn query(&self, case: &Case, source: &str) -> Query {
        first_query(self.subject, self.document, case, source)
    }

    /// Gives the cache the answers on which a case's `outcome` and `judgement` rest. An exit status
    /// is a crash unless a judgement has taken it for the program's own.
    pub fn keep_answers(self, outcome: &Outcome, judgement: &Judgement) {
        let Some(cache) = self.cache else { return };
        for (key, answer) in &self.fresh {
            let is_sound = !matches!(answer.outcome, Outcome::Exited { .. })
                || (answer.outcome == *outcome && !matches!(judgement, Judgement::Crash(_)));
            if is_sound {
                cache.keep(*key, answer);
            }
        }
    }

    fn put(&mut self, query: Query, time: Duration) -> Result<Observation, Halt> {
        let key = self.cache.and_then(|cache| cache.key(&query, time));
        if let Some(answer) = self.cache.zip(key).and_then(|(cache, key)| cache.recall(key)) {
            return Ok(answer);
        }
        let answer = self.session.ask(query, time)?;
        self.has_asked = true;
        self.fresh.extend(key.map(|key| (key, answer.clone())));
        Ok(answer)
    }
}

/// The query with the document's offered feature.
pub fn first_query(
    subject: &Subject,
    document: &PlannedDocument,
    case: &Case,
    source: &str,
) -> Query {
    let mut query = plain_query(case, source);
    query.request.features.extend(offered(subject, document, case).cloned());
    query
}

/// The case's own time-out, and the document's for each case of its group that runs before it.
pub fn time_for(document: &PlannedDocument, case: &Case) -> Duration {
    let earlier = case.extras.turn.map_or(0, |turn| turn.earlier);
    let before = document.timeout.saturating_mul(earlier.try_into().unwrap_or(u32::MAX));
    case.timeout.unwrap_or(document.timeout).saturating_add(before).min(LONGEST_TIMEOUT)
}

fn offered<'a>(
    subject: &Subject,
    document: &'a PlannedDocument,
    case: &Case,
) -> Option<&'a String> {
    document
        .offered_feature
        .as_ref()
        .filter(|name| subject.profile.may_support(name) && !case.features.contains(name))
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
        wants_notes: case.expectation.judges(Severity::Note),
        raw_source: raw_source(case, source),
        raw_stdin: case.extras.raw_stdin.clone(),
        wants_raw: case.expectation.texts().any(|(_, it)| it.raw.is_some() && it.is_bytes()),
        streams: case.extras.streams,
        complaints: case.extras.complaints.clone(),
    }
}
