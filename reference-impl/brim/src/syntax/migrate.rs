//! Rewrites a source into the notation of `core.union-plus-and-amp`.

use conform_ref_common::Diagnostics;

use super::kind::{Kind, leaves};
use super::notation::{Notation, Superseded};
use super::{lexer, parser};

/// `source` with each superseded token replaced. It may be in either notation, or a mix of both.
pub fn migrate(source: &str, diagnostics: &mut Diagnostics) -> String {
    let tokens = lexer::tokens(source, diagnostics);
    let tree = parser::parse(source, &tokens, Notation::Transitional, diagnostics);
    let mut migrated = String::with_capacity(source.len());
    let mut previous = Kind::End;
    for leaf in leaves(&tree) {
        let superseded = Superseded::of(&leaf);
        // Touching, `+` and `+{` would read as `++` and `{`.
        if previous == Kind::Plus && superseded == Some(Superseded::Sigil) {
            migrated.push(' ');
        }
        migrated += superseded.map_or(leaf.text(), |old| old.replacement());
        previous = leaf.kind();
    }
    migrated
}
