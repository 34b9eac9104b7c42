//! The spellings of unions and of lists of protocols, and the diagnostics that lead from the
//! original ones to those of `core.union-plus-and-amp`.

use std::collections::HashSet;

use conform_ref_common::{Diagnostic, Diagnostics, Features, Span};

use super::codes;
use super::kind::{Kind, Leaf, Node, leaves, span};

/// The feature under which `+{` opens a union and `&` joins protocols.
pub const PLUS_AND_AMP: &str = "core.union-plus-and-amp";
/// The feature that keeps `|{` beside `+{`. On its own it changes nothing.
pub const LEGACY_UNION: &str = "legacy-union";

/// Which spellings a source may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `|{` and `+`.
    Original,
    /// `+{` and `&`. The original spellings still shape the tree, and are then reported.
    Proposed,
    /// As `Proposed`, but `|{` is accepted.
    Transitional,
}

impl Notation {
    pub fn of(features: &Features) -> Self {
        match (features.has(PLUS_AND_AMP), features.has(LEGACY_UNION)) {
            (false, _) => Self::Original,
            (true, false) => Self::Proposed,
            (true, true) => Self::Transitional,
        }
    }

    /// Reports the spellings in `tree` that the parser reads but this notation does not want.
    pub fn review(self, tree: &Node, diagnostics: &mut Diagnostics) {
        if self == Self::Original {
            return;
        }
        for leaf in leaves(tree) {
            match Superseded::of(&leaf) {
                Some(Superseded::Sigil) if self == Self::Transitional => {}
                Some(old) => diagnostics.push(old.diagnostic(span(leaf.text_range()))),
                None => {}
            }
        }
        diagnostics.extend(split_constructors(tree).into_iter().map(split_sigil));
    }
}

/// A token that the proposal spells otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Superseded {
    /// `|{`, opening a union's declaration or constructor.
    Sigil,
    /// `+`, between constraints or between the protocols of a service header.
    Separator,
}

impl Superseded {
    pub fn of(leaf: &Leaf) -> Option<Self> {
        match (leaf.kind(), leaf.parent()?.kind()) {
            (Kind::UnionOpen, Kind::UnionShape | Kind::UnionExpr) => Some(Self::Sigil),
            (Kind::Plus, Kind::Constraints) => Some(Self::Separator),
            _ => None,
        }
    }

    pub fn replacement(self) -> &'static str {
        match self {
            Self::Sigil => Kind::PlusOpen.glyph(),
            Self::Separator => Kind::Amp.glyph(),
        }
    }

    fn diagnostic(self, span: Span) -> Diagnostic {
        let diagnostic = match self {
            Self::Sigil => {
                Diagnostic::error(codes::OLD_UNION_SIGIL, span, "a union opens with `+{`, not `|{`")
            }
            Self::Separator => {
                let message = "protocols are joined by `&`, not `+`";
                Diagnostic::warning(codes::OLD_SEPARATOR, span, message)
            }
        };
        diagnostic
            .with_label("the old spelling")
            .with_hint("`brimc migrate --write FILE` updates a whole file")
            .with_suggestion(span, self.replacement())
    }
}

/// The error for `+ {` where a union is meant; `span` runs from the plus to the brace.
pub fn split_sigil(span: Span) -> Diagnostic {
    let message = "the union sigil `+{` is written with no space in it";
    Diagnostic::error(codes::SPLIT_UNION_SIGIL, span, message)
        .with_label("this reads as `+` and then a block")
        .with_suggestion(span, Kind::PlusOpen.glyph())
}

/// Each `+ {` that follows a type's name.
///
/// Adding a block is legal, so a name that the source binds as a value anywhere never counts. Any
/// other does if the source declares it as a type. A fragment may leave the declaration out, so a
/// capitalised name also counts when the block starts as a variant would.
fn split_constructors(tree: &Node) -> Vec<Span> {
    use Kind::*;
    let types = names_under(tree, &[TypeDecl]);
    let values = names_under(tree, &[Binding, ServiceBinding, Param, NamePattern, RestElement]);
    let tokens: Vec<Leaf> = leaves(tree).filter(|leaf| !leaf.kind().is_trivia()).collect();
    let split = |index: usize| {
        let [name, plus, brace, block @ ..] = tokens.get(index..)? else { return None };
        if (name.kind(), plus.kind(), brace.kind()) != (Identifier, Plus, LeftBrace) {
            return None;
        }
        let is_operand = name.parent_ancestors().nth(2)?.kind() == PathExpr;
        let holds_variant = matches!(block, [variant, next, ..]
            if variant.kind() == Identifier && matches!(next.kind(), Equal | RightBrace));
        let is_type = types.contains(name.text())
            || (name.text().starts_with(char::is_uppercase) && holds_variant);
        (is_operand && is_type && !values.contains(name.text()))
            .then(|| span(plus.text_range().cover(brace.text_range())))
    };
    (0..tokens.len()).filter_map(split).collect()
}

/// The names that nodes of these kinds introduce.
fn names_under(tree: &Node, parents: &[Kind]) -> HashSet<String> {
    tree.descendants()
        .filter(|node| node.kind() == Kind::Name)
        .filter(|name| name.parent().is_some_and(|parent| parents.contains(&parent.kind())))
        .map(|name| name.to_string())
        .collect()
}
