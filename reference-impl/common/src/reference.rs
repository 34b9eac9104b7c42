//! A language as an [`Implementation`] that the harness calls in process.

use std::marker::PhantomData;

use conform_protocol::{self as protocol, Description, Implementation, Request, Response};

use crate::{Diagnostic, Features, Language, LineIndex, Severity, phases, render};

/// The [`Implementation`] of the language `L`.
#[derive(Debug)]
pub struct Reference<L>(PhantomData<fn() -> L>);

impl<L> Reference<L> {
    /// The implementation, which holds no state.
    pub const fn new() -> Self {
        Self(PhantomData)
    }
}

impl<L> Default for Reference<L> {
    fn default() -> Self {
        Self::new()
    }
}

impl<L: Language> Implementation for Reference<L> {
    fn describe(&self) -> Description {
        Description::new(L::NAME, L::VERSION, L::TAG).with_features(L::FEATURES.iter().copied())
    }

    fn run(&self, request: &Request) -> Response {
        self.run_bytes(request, request.source.as_bytes())
    }

    fn run_bytes(&self, request: &Request, bytes: &[u8]) -> Response {
        let Ok(features) = Features::resolve::<L>(request.features.iter().map(String::as_str))
        else {
            return Response::unsupported();
        };
        let text = String::from_utf8_lossy(bytes);
        let source = phases::without_bom(&text);
        let outcome = match phases::check_encoding::<L>(bytes) {
            Ok(()) => phases::run::<L>(request.phase, source, &features),
            Err(error) => phases::Outcome::unreadable(*error),
        };

        let lines = LineIndex::new(source);
        let diagnostics =
            outcome.diagnostics.kept().iter().map(|each| to_protocol(each, source, &lines));
        let mut response = match outcome.rejected_by {
            Some(phase) => Response::rejected(phase, diagnostics),
            None => Response::accepted().with_diagnostics(diagnostics),
        };
        response.stdout = outcome.stdout;
        response.stderr = outcome.stderr;
        response.exit = outcome.exit.map(i32::from);
        response
    }
}

/// The same message, hints, line and column that the binary prints.
fn to_protocol(
    diagnostic: &Diagnostic,
    source: &str,
    lines: &LineIndex<'_>,
) -> protocol::Diagnostic {
    let severity = match diagnostic.severity {
        Severity::Error => protocol::Severity::Error,
        Severity::Warning => protocol::Severity::Warning,
    };
    let position = lines.position(diagnostic.primary.span.start);
    let mut stated = protocol::Diagnostic::new(severity, render::one_line(&diagnostic.message))
        .with_code(diagnostic.code.0)
        .at(position.line, position.column);
    stated.hint = render::hints(diagnostic, source).reduce(|all, next| all + "\n" + &next);
    stated
}
