//! The reference implementation of Silk's aggregate literals: `syntax` reads a source, `check`
//! types it and lowers it, and the shared machine runs it. Nothing here does I/O.

mod check;
mod codes;
mod eval;
mod syntax;

use conform_protocol::Implementation;
use conform_ref_common::{Code, Diagnostics, Execution, Features, Language, Reference};

/// The Silk language.
#[derive(Clone, Copy, Debug)]
pub struct Silk;

impl Silk {
    /// Silk as the harness calls it in process.
    pub fn implementation() -> impl Implementation {
        Reference::<Self>::new()
    }
}

impl Language for Silk {
    const NAME: &'static str = env!("CARGO_PKG_NAME");
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const TAG: &'static str = "silk";
    const FEATURES: &'static [&'static str] = &[];
    const UNREADABLE_SOURCE: Code = codes::UNREADABLE_SOURCE;

    type Syntax = Vec<syntax::ast::Item>;
    type Program = conform_ref_machine::Program;

    fn parse(source: &str, _: &Features, diagnostics: &mut Diagnostics) -> Self::Syntax {
        syntax::parse(source, diagnostics)
    }

    fn check(
        _: &str,
        items: Self::Syntax,
        _: &Features,
        diagnostics: &mut Diagnostics,
    ) -> Self::Program {
        check::check(&items, diagnostics)
    }

    fn eval(program: Self::Program) -> Execution {
        eval::eval(&program)
    }
}
