//! The reference implementation of Argon's structs, enums and concept fields: `syntax` reads a
//! source, `check` types it and lowers it, and the shared machine runs it over a `store` of facts.
//! Nothing here does I/O.

mod check;
mod codes;
mod eval;
mod store;
mod syntax;
mod table;

use conform_protocol::Implementation;
use conform_ref_common::{Code, Diagnostics, Execution, Features, Language, Reference};

/// The Argon language.
#[derive(Clone, Copy, Debug)]
pub struct Argon;

impl Argon {
    /// Argon as the harness calls it in process.
    pub fn implementation() -> impl Implementation {
        Reference::<Self>::new()
    }
}

impl Language for Argon {
    const NAME: &'static str = env!("CARGO_PKG_NAME");
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const TAG: &'static str = "argon";
    const FEATURES: &'static [&'static str] = &[];
    const UNREADABLE_SOURCE: Code = codes::UNREADABLE_SOURCE;

    type Syntax = syntax::ast::Module;
    type Program = eval::Program;

    fn parse(source: &str, _: &Features, diagnostics: &mut Diagnostics) -> Self::Syntax {
        syntax::parse(source, diagnostics)
    }

    fn check(
        _: &str,
        module: Self::Syntax,
        _: &Features,
        diagnostics: &mut Diagnostics,
    ) -> Self::Program {
        check::check(&module, diagnostics)
    }

    fn eval(program: Self::Program) -> Execution {
        program.run()
    }
}
