//! Takes a source through a language's phases. Both doors use it, so they cannot disagree.

use conform_protocol::Phase;

use crate::limits::SOURCE_BYTES;
use crate::{Diagnostic, Diagnostics, Ending, Features, Language, Span};

/// What became of a source.
#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub diagnostics: Diagnostics,
    /// The phase that refused the source, if any did.
    pub rejected_by: Option<Phase>,
    pub stdout: String,
    pub stderr: String,
    /// The exit status, where the program or its language gives one.
    pub exit: Option<u8>,
}

impl Outcome {
    /// The outcome of a source that no language can read.
    pub fn unreadable(diagnostic: Diagnostic) -> Self {
        let mut outcome = Self { rejected_by: Some(Phase::Parse), ..Self::default() };
        outcome.diagnostics.push(diagnostic);
        outcome
    }
}

/// The text that spans refer to.
pub(crate) fn without_bom(source: &str) -> &str {
    source.strip_prefix('\u{feff}').unwrap_or(source)
}

/// The error for a source that is longer than the limit.
pub(crate) fn check_length<L: Language>(source: &str) -> Result<(), Box<Diagnostic>> {
    if source.len() <= SOURCE_BYTES {
        return Ok(());
    }
    let message = format!("the source is longer than the limit of {SOURCE_BYTES} bytes");
    let error = Diagnostic::error(L::UNREADABLE_SOURCE, Span::at(0), message);
    Err(Box::new(error.with_hint("split it into smaller programs")))
}

/// The error for a source that is not UTF-8.
pub(crate) fn check_encoding<L: Language>(bytes: &[u8]) -> Result<(), Box<Diagnostic>> {
    let Some(chunk) = bytes.utf8_chunks().next() else { return Ok(()) };
    let Some(byte) = chunk.invalid().first() else { return Ok(()) };
    let valid = without_bom(chunk.valid());
    // Reading stops short in a long source, perhaps in the middle of a character.
    check_length::<L>(valid)?;
    let span = Span::from(valid.len()..valid.len() + 1);
    let error = Diagnostic::error(L::UNREADABLE_SOURCE, span, "the source is not valid UTF-8")
        .with_label(format!("byte {byte:#04x}"))
        .with_hint("save the file as UTF-8");
    Err(Box::new(error))
}

/// Runs every phase up to and including `last`.
pub(crate) fn run<L: Language>(last: Phase, source: &str, features: &Features) -> Outcome {
    if let Err(error) = check_length::<L>(source) {
        return Outcome::unreadable(*error);
    }
    let stop_after = |phase, diagnostics: Diagnostics| Outcome {
        rejected_by: diagnostics.has_errors().then_some(phase),
        diagnostics,
        ..Outcome::default()
    };

    let mut diagnostics = Diagnostics::default();
    let syntax = L::parse(source, features, &mut diagnostics);
    if last == Phase::Parse || diagnostics.has_errors() {
        return stop_after(Phase::Parse, diagnostics);
    }
    let program = L::check(source, syntax, features, &mut diagnostics);
    if last == Phase::Check || diagnostics.has_errors() {
        return stop_after(Phase::Check, diagnostics);
    }
    let execution = L::eval(program);
    let (rejected_by, exit) = match execution.ending {
        Ending::Exit(status) => (None, Some(status)),
        Ending::Abort(status) => (Some(Phase::Eval), Some(status)),
        Ending::Trap(diagnostic) => {
            diagnostics.push(diagnostic);
            (Some(Phase::Eval), None)
        }
    };
    Outcome { diagnostics, rejected_by, stdout: execution.stdout, stderr: execution.stderr, exit }
}
