//! Checks names and types, and lowers the tree to the machine's core language in the same pass.

mod build;
mod call;
mod checker;
mod control;
mod declare;
mod expression;
mod literal;
mod operator;
mod optional;
mod resolve;
mod statement;
mod storage;
mod types;

use conform_ref_common::Diagnostics;
use conform_ref_machine::Program;

use crate::syntax::ast::Item;

/// The program, which is fit to run only if no error is reported.
pub fn check(items: &[Item], diagnostics: &mut Diagnostics) -> Program {
    checker::Checker::new(diagnostics).program(items)
}
