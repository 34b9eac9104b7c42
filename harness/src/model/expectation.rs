//! What must become of a case: an outcome, and a list of checks.

use conform_protocol::{Phase, Severity};

use super::check::{
    AbsentText, Channel, Check, Codes, Diagnostics, ExpectedDiagnostic, ExpectedText, Message,
    Slot, Stream, StreamText, Transcript,
};

/// What must become of a case's source in its phase.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expectation {
    pub outcome: ExpectedOutcome,
    /// The exit status of that outcome, where the case states one.
    pub exit: Option<i32>,
    /// In the order in which they are judged and described.
    pub checks: Vec<Check>,
}

/// Whether a source is valid, and if not, which phase must say so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ExpectedOutcome {
    /// Accepted up to and including the case's phase.
    #[default]
    Accept,
    /// As `accept`, but the program may end with any status.
    AcceptAnyExit,
    /// Accepted by every earlier phase, and rejected in the case's phase.
    Reject,
    /// Rejected by `parse` or by `check`.
    RejectStatically,
    /// Rejected by `parse` or `check`, or trapped.
    RejectInAnyPhase,
    /// Accepted or rejected: its diagnostics alone decide.
    Either,
}

impl ExpectedOutcome {
    pub fn is_rejection(self) -> bool {
        matches!(self, Self::Reject | Self::RejectStatically | Self::RejectInAnyPhase)
    }
}

impl Expectation {
    /// An outcome, with nothing else checked.
    pub fn of(outcome: ExpectedOutcome) -> Self {
        Self { outcome, ..Self::default() }
    }

    #[must_use]
    pub fn with_exit(self, exit: Option<i32>) -> Self {
        Self { exit, ..self }
    }

    /// Adds checks. A run holds the list of every case, so the list keeps no spare room.
    #[must_use]
    pub fn with(mut self, checks: impl IntoIterator<Item = Check>) -> Self {
        for check in checks {
            self.checks.reserve_exact(1);
            self.checks.push(check);
        }
        self
    }

    #[must_use]
    pub fn with_codes(self, codes: Vec<String>) -> Self {
        self.with((!codes.is_empty()).then_some(Check::Codes(Codes(codes))))
    }

    #[must_use]
    pub fn with_messages(self, messages: Vec<String>) -> Self {
        self.with(messages.into_iter().map(|text| Check::Message(Message(text))))
    }

    #[must_use]
    pub fn with_diagnostics(
        self,
        mut expected: Vec<ExpectedDiagnostic>,
        is_exhaustive: bool,
    ) -> Self {
        expected.shrink_to_fit();
        let is_claim = is_exhaustive || !expected.is_empty();
        self.with(is_claim.then_some(Check::Diagnostics(Diagnostics { expected, is_exhaustive })))
    }

    #[must_use]
    pub fn with_text(self, stream: Stream, expected: Option<ExpectedText>) -> Self {
        self.with(expected.map(|expected| Check::Text(StreamText { stream, expected })))
    }

    /// Whether it expects a rejection, or a status that stops the program.
    pub fn is_negative(&self) -> bool {
        self.outcome.is_rejection() || self.exit.is_some_and(|status| status != 0)
    }

    /// Whether it says which error it means, by a code, an annotation or a text.
    pub fn pins_error(&self) -> bool {
        self.checks.iter().any(|check| check.pins_error())
    }

    /// Whether any rejection at all satisfies it.
    pub fn takes_any_error(&self) -> bool {
        self.outcome.is_rejection() && !self.pins_error()
    }

    /// Whether any check depends on this part of an observation.
    pub fn reads(&self, channel: Channel) -> bool {
        self.checks.iter().any(|check| check.reads(channel))
    }

    /// Whether a diagnostic of this severity that nothing expects fails the case.
    pub fn judges(&self, severity: Severity) -> bool {
        self.diagnostics().is_some_and(|check| check.judges(severity))
    }

    /// The codes that must be among the errors.
    pub fn codes(&self) -> &[String] {
        let codes = self.checks.iter().find_map(|check| match check {
            Check::Codes(Codes(codes)) => Some(codes),
            _ => None,
        });
        codes.map_or(&[], Vec::as_slice)
    }

    /// The diagnostics that its annotations ask for.
    pub fn annotations(&self) -> &[ExpectedDiagnostic] {
        self.diagnostics().map_or(&[], |check| &check.expected)
    }

    fn diagnostics(&self) -> Option<&Diagnostics> {
        self.checks.iter().find_map(|check| match check {
            Check::Diagnostics(check) => Some(check),
            _ => None,
        })
    }

    /// Every text that is compared, after what it is compared with.
    pub fn texts(&self) -> impl Iterator<Item = (Slot, &ExpectedText)> {
        self.checks.iter().flat_map(|check| check.texts())
    }

    /// The texts that its streams must not have.
    pub fn absent(&self) -> impl Iterator<Item = &AbsentText> {
        self.checks.iter().filter_map(|check| match check {
            Check::Absent(check) => Some(check),
            _ => None,
        })
    }

    /// Every text that it states, whether that must be there or be absent.
    pub fn stated_texts(&self) -> impl Iterator<Item = (Stream, &ExpectedText)> {
        let present = self.texts().map(|(slot, text)| (slot.stream(), text));
        present.chain(self.absent().map(|it| (it.stream, &it.unwanted)))
    }

    /// The text that a stream or a prompt must give.
    pub fn text(&self, slot: impl Into<Slot>) -> Option<&ExpectedText> {
        let slot = slot.into();
        self.checks.iter().find_map(|check| check.text(slot))
    }

    /// Its prompts, if the case is a transcript.
    pub fn transcript(&self) -> Option<&Transcript> {
        self.checks.iter().find_map(|check| match check {
            Check::Transcript(transcript) => Some(&**transcript),
            _ => None,
        })
    }

    /// The names of the comparators that it needs.
    pub fn comparators(&self) -> impl Iterator<Item = &str> {
        self.texts().filter_map(|(_, text)| text.comparator.as_deref())
    }

    /// All that is compared, for a case of `phase`.
    pub fn describe_in_full(&self, phase: Phase) -> String {
        let (texts, others): (Vec<&Check>, Vec<&Check>) =
            self.checks.iter().partition(|check| !check.texts().is_empty());
        let mut parts = vec![self.describe(phase)];
        parts.extend(others.iter().flat_map(|check| check.summary()));
        if self.takes_any_error() {
            parts.push("any error will do".to_owned());
        }
        parts.extend(texts.iter().flat_map(|check| check.summary()));
        if phase == Phase::Eval && self.stated_texts().all(|(stream, _)| stream != Stream::Output) {
            parts.push("output not compared".to_owned());
        }
        parts.join("; ")
    }

    /// The expectation in a few words, for a case of `phase`.
    pub fn describe(&self, phase: Phase) -> String {
        let mut words = match (self.outcome, phase) {
            (ExpectedOutcome::Accept, Phase::Eval) => {
                format!("runs, and exits with {}", self.exit.unwrap_or(0))
            }
            (ExpectedOutcome::AcceptAnyExit, _) => "runs".to_owned(),
            (ExpectedOutcome::Accept, _) => format!("accepted by {phase}"),
            (ExpectedOutcome::Reject, Phase::Eval) => "traps in eval".to_owned(),
            (ExpectedOutcome::Reject, _) => format!("rejected by {phase}"),
            (ExpectedOutcome::RejectInAnyPhase, _) => "rejected in any phase".to_owned(),
            (ExpectedOutcome::Either, _) => format!("accepted or rejected by {phase}"),
            (ExpectedOutcome::RejectStatically, _) => "rejected by parse or check".to_owned(),
        };
        if !self.codes().is_empty() {
            words = format!("{words} with {}", self.codes().join(" and "));
        }
        words
    }
}
