//! Decides which part of all that a rejecting process said is what ended it.
//!
//! The surest source comes first: what the implementation has stated, then a runtime's report of a
//! fatal error, and then the last error that was printed.

use std::ops::Range;

use conform_protocol::{Diagnostic, Severity};

use super::diagnostics::{Found, is_error_line, without_colour};
use super::remarks;
use super::runtimes::{self, Trace, TraceKind};
use crate::model::observation::{Complaint, Grounds};

/// All that is known of a process that rejected a source or trapped.
pub struct Testimony<'a> {
    /// The stream on which it complained.
    pub text: &'a str,
    /// The diagnostics that were read from `text`.
    pub printed: &'a [Found],
    /// The diagnostics that it handed over as data, or printed on its other stream.
    pub stated: &'a [Diagnostic],
    /// The words with which it says that the program ended.
    pub stated_words: Option<&'a str>,
    /// The program is known to have run.
    pub is_trap: bool,
    /// The program is known to have ended itself, as by `exit(1)`.
    pub has_exited: bool,
    pub status: Option<i32>,
    /// Whether it could have passed this status on. If not, a wrapper may have changed it.
    pub may_exit_with: &'a dyn Fn(i32) -> bool,
    pub source_name: &'a str,
}

/// A testimony's text, with all that was found in it.
struct Reading<'a> {
    text: &'a str,
    printed: Vec<Found>,
    traces: Vec<Trace<'a>>,
}

impl Testimony<'_> {
    pub fn complaint(&self) -> Complaint {
        let (text, printed) = with_plain_line_ends(&without_colour(self.text), self.printed);
        let mut traces = runtimes::traces(&text);
        for trace in &mut traces {
            trace.kind = self.kind_of(trace);
        }
        let reading = Reading { text: &text, printed, traces };
        let stated = Vec::from_iter(self.stated.iter().filter(|it| it.severity == Severity::Error));
        if self.is_trap && (!stated.is_empty() || self.stated_words.is_some()) {
            return reading.of_stated_trap(&stated, self.stated_words).into();
        }
        let mut complaint = match reading.fatal_traces().next_back() {
            Some(index) => reading.of_fatal_trace(index),
            None => reading.of_errors(self.stated),
        };
        stated.into_iter().for_each(|error| complaint.last.add(error));
        complaint
    }

    /// What a trace means here, where more is known than its form.
    fn kind_of(&self, trace: &Trace<'_>) -> TraceKind {
        let missed_status = trace.status.filter(|own| self.status.is_some_and(|it| it != *own));
        match trace.kind {
            _ if self.has_exited || missed_status.is_some_and(self.may_exit_with) => {
                TraceKind::Survived
            }
            TraceKind::Fatal if missed_status.is_none() => TraceKind::Fatal,
            TraceKind::Survived => TraceKind::Survived,
            _ if trace.file == Some(self.source_name) => TraceKind::Survived,
            _ => TraceKind::Logged,
        }
    }
}

impl Reading<'_> {
    fn fatal_traces(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.traces.len()).filter(|index| self.traces[*index].kind == TraceKind::Fatal)
    }

    fn errors(&self) -> impl DoubleEndedIterator<Item = &Found> {
        self.printed.iter().filter(|it| it.diagnostic.severity == Severity::Error)
    }

    fn trace_at(&self, at: usize) -> Option<&Trace<'_>> {
        let index = self.traces.partition_point(|trace| trace.whole.end <= at);
        self.traces.get(index).filter(|trace| trace.whole.contains(&at))
    }

    /// Where the words of a trace are. Open ones go on up to the next trace.
    fn words_of(&self, index: usize) -> Range<usize> {
        let Trace { words, is_open, .. } = &self.traces[index];
        let next = self.traces.get(index + 1).map_or(self.text.len(), |it| it.whole.start);
        words.start..if *is_open { next } else { words.end }
    }

    fn text_of(&self, index: usize, words: Range<usize>) -> String {
        let more = self.traces[index].more.clone().map_or("", |more| &self.text[more]);
        [&self.text[words], more].join("\n")
    }

    /// The stated errors, and the text in which the runtime tells of them.
    fn of_stated_trap(&self, errors: &[&Diagnostic], words: Option<&str>) -> Grounds {
        let mut grounds = Grounds::of_stated(errors, self.text);
        let tells_of_them = |index: &usize| {
            let told = &self.text[self.words_of(*index)];
            errors.iter().any(|error| told.contains(error.message.lines().next().unwrap_or("")))
        };
        match (self.fatal_traces().rfind(tells_of_them), words) {
            (Some(index), None) => grounds.text = self.text_of(index, self.words_of(index)),
            // With its words stated, nothing that is printed later can be mistaken for them.
            (Some(index), Some(_)) => {
                grounds.text = self.text_of(index, self.traces[index].words.clone());
            }
            (None, Some(_)) => grounds.text.truncate(grounds.text.find('\n').unwrap_or(0)),
            (None, None) => {}
        }
        grounds.messages.extend(words.map(str::to_owned));
        grounds
    }

    fn of_fatal_trace(&self, index: usize) -> Complaint {
        let (trace, words) = (&self.traces[index], self.words_of(index));
        let text = self.text_of(index, words.clone());
        let mut complaint = Complaint::from(Grounds { text, ..Grounds::default() });
        for Found { diagnostic, core, .. } in self.errors() {
            let is_loose = self.trace_at(*core).is_none();
            let is_own = words.contains(core) || trace.more.iter().any(|it| it.contains(core));
            // A wrapper may put the trap in words of its own, under the runtime's.
            if is_own || (is_loose && *core >= trace.whole.end) {
                complaint.last.add(diagnostic);
            } else if is_loose {
                complaint.earlier.add(diagnostic);
            }
        }
        complaint
    }

    /// All but the remarks and what the program survived, divided where the last error starts.
    fn of_errors(&self, stated: &[Diagnostic]) -> Complaint {
        let is_survived = |at| self.trace_at(at).is_some_and(|it| it.kind == TraceKind::Survived);
        let errors = Vec::from_iter(self.errors().filter(|it| !is_survived(it.core)));
        let mut lines = remarks::other_lines(self.text, &self.printed, stated);
        lines.retain(|line| !is_survived(line.start) && !is_survived(line.end.saturating_sub(2)));
        let line_at = |at: usize| self.text[..at].rfind('\n').map_or(0, |end| end + 1);
        // A regex that takes any line for a diagnostic does not say where an error starts.
        let is_distinct = |Found { diagnostic, span, .. }: &Found| {
            diagnostic.code.is_some()
                || diagnostic.line.is_some()
                || is_error_line(&self.text[span.clone()])
        };
        let by_diagnostic = errors.iter().rfind(|it| is_distinct(it)).map(|it| it.span.clone());
        let by_word = || lines.iter().rfind(|it| is_error_line(&self.text[(*it).clone()])).cloned();
        let last_error = by_diagnostic.or_else(by_word).unwrap_or_default();
        let later_trace = (self.traces.iter())
            .rfind(|it| it.kind == TraceKind::Logged && it.whole.start >= last_error.end);
        let start = line_at(later_trace.map_or(last_error.start, |it| it.whole.start));

        let mut complaint = Complaint::default();
        let Complaint { earlier, last } = &mut complaint;
        for line in lines {
            let grounds = if line.start < start { &mut *earlier } else { &mut *last };
            grounds.text.push_str(&self.text[line]);
        }
        for Found { diagnostic, span, .. } in errors {
            let grounds = if span.start < start { &mut *earlier } else { &mut *last };
            grounds.add(diagnostic);
        }
        complaint
    }
}

/// The text with LF for each CRLF, and the diagnostics at their places in that.
fn with_plain_line_ends(text: &str, printed: &[Found]) -> (String, Vec<Found>) {
    let returns = Vec::from_iter(text.match_indices("\r\n").map(|(at, _)| at));
    let moved = |at: usize| at - returns.partition_point(|it| *it < at);
    let printed = printed.iter().map(|Found { diagnostic, span, core }| Found {
        diagnostic: diagnostic.clone(),
        span: moved(span.start)..moved(span.end),
        core: moved(*core),
    });
    (text.replace("\r\n", "\n"), printed.collect())
}
