//! Asks a grammar about a source, and records its answer as a parser's.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::Duration;

use conform_grammar::{Answer, GaveUp, Grammar, Limits, Recogniser, Rejection, Text};
use conform_protocol::{Diagnostic, Phase};

use crate::implementation::{Abort, Query, Session, SessionFactory};
use crate::model::observation::{Observation, Outcome, Rejecter};
use crate::model::reason::{Crash, Skip};
use crate::system::os::{self, Moment};
use crate::system::text_file::count_lines;

/// How many of the productions in progress a rejection names.
const NAMED_PRODUCTIONS: usize = 4;

/// It runs on the worker's own thread, since a recogniser stops when it is told to.
#[derive(Clone)]
pub struct GrammarSession {
    pub grammar: Arc<Grammar>,
    pub memory: u64,
}

impl SessionFactory for GrammarSession {
    fn open(&self) -> Box<dyn Session> {
        Box::new(self.clone())
    }
}

impl Session for GrammarSession {
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Abort> {
        let observed = panic::catch_unwind(AssertUnwindSafe(|| self.observe(&query, timeout)));
        match os::interruption() {
            Some(_) => Err(Abort::Interrupted),
            None => {
                Ok(observed.unwrap_or_else(|_| Observation::bare(Crash::Panicked(None).into())))
            }
        }
    }
}

impl GrammarSession {
    fn observe(&self, query: &Query, timeout: Duration) -> Observation {
        let recogniser = self.grammar.recogniser(&query.request.features, query.start.as_deref());
        let recogniser = match recogniser {
            Ok(recogniser) => recogniser,
            // The plan has reported this as an error at the case's line.
            Err(error) => {
                return Observation::bare(Outcome::Unsupported(Skip::Stated(error.to_string())));
            }
        };
        let content = match str::from_utf8(query.source()) {
            Ok(content) => content,
            Err(error) => return not_text(&query.source()[..error.valid_up_to()]),
        };
        let start = Moment::now();
        let must_stop = || os::interruption().is_some() || start.elapsed() >= timeout;
        let memory = usize::try_from(self.memory).unwrap_or(usize::MAX);
        let text = Text { content, is_fenced: query.is_fenced };
        Observation::bare(
            match recogniser.recognise(text, Limits { must_stop: &must_stop, memory }) {
                Ok(Answer::Accepted) => Outcome::Accepted { exit: 0 },
                Ok(Answer::Rejected(rejection)) => return of_rejection(&rejection, &recogniser),
                Err(GaveUp::Stopped) => Outcome::TimedOut(timeout),
                Err(why) => Crash::GaveUp(why.to_string()).into(),
            },
        )
    }
}

fn of_rejection(rejection: &Rejection, recogniser: &Recogniser) -> Observation {
    let productions = rejection.in_progress.iter().take(NAMED_PRODUCTIONS);
    let productions = Vec::from_iter(productions.map(|(name, at)| format!("in {name} ({at})")));
    let within = (!productions.is_empty()).then(|| productions.join(", "));
    let hints = Vec::from_iter(within.into_iter().chain(rejection.hint.clone()));
    let mut diagnostic =
        Diagnostic::error(rejection.to_string()).at(rejection.line, rejection.column);
    diagnostic.hint = (!hints.is_empty()).then(|| hints.join("\n"));
    // Names and numbers differ from one example to the next, while the fault is the same.
    let found = match rejection.found.as_str() {
        "" => "the end of the text".to_owned(),
        word if word.contains(char::is_alphanumeric) && !recogniser.literals().contains(&word) => {
            "a word".to_owned()
        }
        found => format!("`{}`", found.replace('\n', "\\n")),
    };
    let innermost = productions.first().map(String::as_str).unwrap_or_default();
    rejected(diagnostic, format!("found {found} {innermost}").trim_end())
}

/// The rejection of a source that is UTF-8 only as far as `valid`.
fn not_text(valid: &[u8]) -> Observation {
    let message = "the source is not UTF-8";
    let last_line = valid.rsplit(|byte| *byte == b'\n').next().unwrap_or_default();
    let column = u32::try_from(String::from_utf8_lossy(last_line).chars().count() + 1);
    rejected(
        Diagnostic::error(message).at(count_lines(valid) + 1, column.unwrap_or(u32::MAX)),
        message,
    )
}

fn rejected(diagnostic: Diagnostic, cause: &str) -> Observation {
    let outcome = Outcome::Rejected { by: Rejecter::Phase(Phase::Parse), exit: None };
    let cause = Some(cause.into());
    Observation { diagnostics: vec![diagnostic], cause, ..Observation::bare(outcome) }
}
