//! From syntax to a program for the shared machine, and from that program to its output.
//!
//! Checking is bidirectional: every expression is checked against an expected type, which may be
//! an unsolved variable. It yields a typed tree, which is lowered only if no error was found.

mod bodies;
mod checker;
pub mod codes;
mod describe;
mod eval;
mod lower;
mod module;
mod patterns;
mod print;
#[cfg(test)]
mod properties;
mod scope;
mod typed;
mod typing;
mod wording;

use conform_ref_common::{Diagnostics, Features};

pub use eval::eval;

use crate::syntax::ast::Module;
use checker::Checker;
use print::Printer;

/// A checked program, ready for [`eval`].
#[derive(Debug)]
pub struct Program {
    core: conform_ref_machine::Program,
    printer: Printer,
}

/// Checks a module. If that reports an error, the program is empty.
pub fn check(module: &Module, features: &Features, diagnostics: &mut Diagnostics) -> Program {
    let union_sigil = if features.has("core.union-plus-and-amp") { "+{" } else { "|{" };
    let mut checker = Checker::new(diagnostics, union_sigil);
    let typed = checker.module(module);
    let core = if checker.diagnostics.has_errors() {
        conform_ref_machine::Program::default()
    } else {
        lower::lower(typed, &checker.types, &checker.scopes, &checker.declarations)
    };

    Program { core, printer: Printer::new(checker.declarations, union_sigil) }
}
