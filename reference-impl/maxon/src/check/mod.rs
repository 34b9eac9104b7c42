//! Checks names and types, and lowers the tree to the machine's core language in the same pass.
//!
//! A function with an interface parameter is copied for each concrete type, in `specialise`.
//! Generic types are erased. A method that is called through an interface or a type parameter is
//! chosen by the run-time tag of its receiver; `descriptor` explains how a static one is.

mod build;
mod calls;
mod checker;
mod declarations;
mod expressions;
mod frame;
mod host;
mod statements;
mod types;
mod world;

use std::sync::{Arc, LazyLock};

use conform_ref_common::{Diagnostics, LineIndex};
use conform_ref_machine::Function;

use crate::syntax::ast::Module;
use crate::{prelude, syntax};
use checker::{Checker, Mode};
pub use host::eval;
use world::{Decl, World};

/// Whether to add the rules that Maxon's own tests demand and its chapter does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strictness {
    Loose,
    Strict,
}

/// A lowered program, without the prelude's functions.
#[derive(Debug, Default)]
pub struct Program {
    code: conform_ref_machine::Program,
    /// Indexed by tag, for printing.
    decls: Vec<Arc<Decl>>,
}

/// The prelude, checked and lowered.
struct Prelude {
    world: World,
    functions: Vec<Function>,
}

static PRELUDE: LazyLock<Prelude> = LazyLock::new(|| {
    let mut diagnostics = Diagnostics::default();
    let module = syntax::parse(prelude::SOURCE, &mut diagnostics);
    let checker = Checker::settle(&World::primitive(), &module, Mode::Prelude);
    diagnostics.extend(checker.errors);
    let lines = LineIndex::new(prelude::SOURCE);
    let faults: Vec<_> = (diagnostics.kept().iter())
        .map(|fault| {
            format!("{}: {}", lines.position(fault.primary.span.start).line, fault.message)
        })
        .collect();
    assert!(faults.is_empty(), "the prelude is ill-formed:\n{}", faults.join("\n"));
    Prelude { world: checker.world, functions: checker.functions }
});

/// The program, which is fit to run only if no error is reported.
pub fn check(module: &Module, strictness: Strictness, diagnostics: &mut Diagnostics) -> Program {
    let mode = if strictness == Strictness::Strict { Mode::Strict } else { Mode::Loose };
    let Checker { world, functions, entry, errors, .. } =
        Checker::settle(&PRELUDE.world, module, mode);
    diagnostics.extend(errors);
    let code = conform_ref_machine::Program { functions, methods: world.dispatch, entry };
    Program { code, decls: world.decls }
}
