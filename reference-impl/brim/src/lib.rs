//! The reference implementation of Brim: `syntax` reads a source, `check` types it and lowers it,
//! and the shared machine runs it. Nothing here does I/O.

mod check;
mod syntax;

use conform_protocol::Implementation;
use conform_ref_common::cli::View;
use conform_ref_common::{Code, Diagnostics, Execution, Features, Language, Reference, Rewrite};

use syntax::Notation;

/// The Brim language.
#[derive(Clone, Copy, Debug)]
pub struct Brim;

impl Brim {
    /// The subcommands that `brimc` adds to the shared command line.
    pub const VIEWS: &[View] = &[
        View {
            name: "tokens",
            about: "Print a source's tokens, comments and spaces included",
            show: |source, _, diagnostics| syntax::dump_tokens(source, diagnostics),
        },
        View {
            name: "tree",
            about: "Print a source's lossless syntax tree",
            show: |source, features, diagnostics| {
                syntax::dump_tree(source, Notation::of(features), diagnostics)
            },
        },
    ];

    /// Brim as the harness calls it in process.
    pub fn implementation() -> impl Implementation {
        Reference::<Self>::new()
    }
}

impl Language for Brim {
    const NAME: &'static str = env!("CARGO_PKG_NAME");
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const TAG: &'static str = "brim";
    const FEATURES: &'static [&'static str] = &[syntax::PLUS_AND_AMP, syntax::LEGACY_UNION];
    const UNREADABLE_SOURCE: Code = syntax::codes::UNREADABLE_SOURCE;
    const REWRITES: &'static [Rewrite] = &[Rewrite {
        name: "migrate",
        about: "Rewrite a source for the feature core.union-plus-and-amp",
        apply: syntax::migrate,
    }];

    type Syntax = syntax::ast::Module;
    type Program = check::Program;

    fn parse(source: &str, features: &Features, diagnostics: &mut Diagnostics) -> Self::Syntax {
        syntax::parse(source, Notation::of(features), diagnostics)
    }

    fn check(
        _: &str,
        module: Self::Syntax,
        features: &Features,
        diagnostics: &mut Diagnostics,
    ) -> Self::Program {
        check::check(&module, features, diagnostics)
    }

    fn eval(program: Self::Program) -> Execution {
        check::eval(program)
    }
}
