//! The contract between the `conform` harness and a language implementation.
//!
//! An [`Implementation`] answers one [`Request`] with one [`Response`]. This crate knows neither
//! Markdown nor any language, so a compiler can depend on it at little cost. [`serve`] makes a
//! server of one.

mod diagnostic;
mod message;
mod serve;

pub use diagnostic::{Diagnostic, Severity};
pub use message::{Description, PROTOCOL_VERSION, Phase, Request, Response, Status};
pub use serve::serve;

/// The stack, in bytes, of every thread on which the harness calls an [`Implementation`].
///
/// A stack overflow ends the whole process, so an implementation limits its own depth to fit.
pub const STACK_SIZE: usize = 64 << 20;

/// A language implementation that runs in the harness's own process.
///
/// The harness calls [`run`](Self::run) from several threads at once. A panic is the crash of
/// that one case.
pub trait Implementation: Send + Sync {
    /// Names the implementation, and the languages, phases and features that it supports.
    fn describe(&self) -> Description;

    /// Takes the source through every phase up to and including the requested one.
    fn run(&self, request: &Request) -> Response;

    /// Like [`run`](Self::run), for a source that is not UTF-8 and so is not in the request.
    /// Unless this is implemented, such a case is skipped.
    fn run_bytes(&self, _request: &Request, _source: &[u8]) -> Response {
        Response::unsupported()
    }
}
