//! The reference implementation of Maxon's composite types: `syntax` reads a source, `check`
//! types it and lowers it, and the shared machine runs it. Nothing here does I/O.

mod check;
mod codes;
mod prelude;
mod syntax;

use conform_protocol::Implementation;
use conform_ref_common::{Code, Diagnostics, Execution, Features, Language, Reference};

use check::Strictness;

/// The feature that adds what Maxon's own tests demand and its chapter does not.
const STRICT: &str = "strict";

/// The Maxon language.
#[derive(Clone, Copy, Debug)]
pub struct Maxon;

impl Maxon {
    /// Maxon as the harness calls it in process.
    pub fn implementation() -> impl Implementation {
        Reference::<Self>::new()
    }
}

impl Language for Maxon {
    const NAME: &'static str = env!("CARGO_PKG_NAME");
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const TAG: &'static str = "maxon";
    const FEATURES: &'static [&'static str] = &[STRICT];
    const UNREADABLE_SOURCE: Code = codes::UNREADABLE_SOURCE;

    type Syntax = syntax::ast::Module;
    type Program = check::Program;

    fn parse(source: &str, _: &Features, diagnostics: &mut Diagnostics) -> Self::Syntax {
        syntax::parse(source, diagnostics)
    }

    fn check(
        _: &str,
        module: Self::Syntax,
        features: &Features,
        diagnostics: &mut Diagnostics,
    ) -> Self::Program {
        let strictness = if features.has(STRICT) { Strictness::Strict } else { Strictness::Loose };
        check::check(&module, strictness, diagnostics)
    }

    fn eval(program: Self::Program) -> Execution {
        check::eval(&program)
    }
}
