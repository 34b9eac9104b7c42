//! What holds of the parser for every source, valid or not.

use conform_ref_common::{Diagnostic, Diagnostics};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::kind::{GLYPHS, Kind, leaves};
use super::{Notation, lexer, migrate};

const NOTATIONS: &[Notation] = &[Notation::Original, Notation::Proposed, Notation::Transitional];

const PROGRAM: &str = r#"[[orchard::stock]]
<< weigh
io ::= std::io
Ripe[T] : .{ ripe :(T) bool }
Press :^ self { load :u8 } : Ripe[i32] + Clean
Pressing := ^{ Ripe[i32], }
Crate[T :Ripe[T] + Clean, U] := #{T, list[U]?}
Tree := %{ größe :i32, yields :(i32) str! }
Fruit := |{ Pear :i32, Plum }
Care := &u8{ prune, water }
^picked :u64 = 0xFF_00u64 -- so far
weigh :(fruit :Fruit, care :Care) i32 {
  (a, b) = Crate#{1, list{?{}, !{'\n'}, !!{%{ code = 1 }}}}
  fruit =>
    Pear(n) ?? n > 0 && !done => (n :> i64) : i64
    (+prune, -water, x = -1, ..more) => (k) => k.size(unit{})? * -2
    ?(!!(_)) => (k :i32) { "$k\u{41}" ++ "kg"; Fruit|{ Pear = 1 } }
    _ => care == Care&{ prune } => true => 1
}
"#;

const WORDS: &[&str] = &[
    "a", "list", "unit", "é", "_", "true", "1", "0x", "2.5", "\"s\"", "\"$a\"", "\"", "'r'", "'",
    "\\", " ", "  ", "\t", "\n", "\n  ", "\r\n", "\r", "--", "#", "\u{feff}", "\0",
];

fn fragment() -> impl Strategy<Value = &'static str> {
    prop_oneof![select(WORDS), select(GLYPHS).prop_map(|(glyph, _)| glyph)]
}

/// [`PROGRAM`] with a few short stretches replaced, which reaches deep into every production.
fn damaged_program() -> impl Strategy<Value = String> {
    prop::collection::vec((any::<Index>(), 0..6_usize, fragment()), 1..4).prop_map(|edits| {
        let mut source = PROGRAM.to_owned();
        for (place, length, text) in edits {
            let start = source.floor_char_boundary(place.index(source.len()));
            source.replace_range(start..source.floor_char_boundary(start + length), text);
        }
        source
    })
}

fn source() -> impl Strategy<Value = String> {
    prop_oneof![
        3 => damaged_program(),
        2 => prop::collection::vec(fragment(), 0..8).prop_map(|fragments| fragments.concat()),
        2 => prop::collection::vec(fragment(), 8..60).prop_map(|fragments| fragments.concat()),
        1 => prop::collection::vec(any::<char>(), 0..30).prop_map(String::from_iter),
    ]
}

fn diagnostics_of(source: &str, notation: Notation) -> Vec<Diagnostic> {
    let mut diagnostics = Diagnostics::default();
    super::parse(source, notation, &mut diagnostics);
    diagnostics.kept().to_vec()
}

#[test]
fn the_undamaged_program_parses_with_either_line_ending() {
    assert_eq!(diagnostics_of(PROGRAM, Notation::Original), []);
    assert_eq!(diagnostics_of(&PROGRAM.replace('\n', "\r\n"), Notation::Original), []);
}

#[test]
fn the_migrated_program_draws_no_diagnostic_in_the_proposed_notation() {
    let migrated = migrate(PROGRAM, &mut Diagnostics::default());
    assert_eq!(diagnostics_of(&migrated, Notation::Proposed), []);
}

#[test]
fn delimiters_and_separators_stay_in_order_on_the_node_that_owns_them() {
    let own_tokens = |source, kind| {
        let tree = super::tree(source, Notation::Proposed, &mut Diagnostics::default());
        let node = tree.descendants().find(|node| node.kind() == kind).unwrap();
        let own = leaves(&node).filter(|leaf| leaf.parent().as_ref() == Some(&node));
        own.map(|leaf| leaf.text().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(own_tokens("U := +{A, B,}", Kind::UnionShape), ["+{", ",", " ", ",", "}"]);
    assert_eq!(own_tokens("U+{A=1}", Kind::UnionExpr), ["+{", "=", "}"]);
    assert_eq!(own_tokens("B[T :P&Q +R] := #{T}", Kind::Constraints), [":", "&", " ", "+"]);
    assert_eq!(own_tokens("S :^ s {} :P &Q[R]", Kind::Constraints), [":", " ", "&"]);
}

#[test]
fn the_longest_glyph_wins() {
    use Kind::*;
    let tokens = lexer::tokens("+{+ {++{+++{&{&a&&{", &mut Diagnostics::default());
    let kinds: Vec<_> = tokens.iter().map(|token| token.kind).collect();
    let pluses = [PlusOpen, Plus, Whitespace, LeftBrace, PlusPlus, LeftBrace, PlusPlus, PlusOpen];
    assert_eq!(kinds, [&pluses[..], &[FlagsOpen, Amp, Identifier, AmpAmp, LeftBrace]].concat());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_tree_gives_back_its_source(source in source(), notation in select(NOTATIONS)) {
        let tree = super::tree(&source, notation, &mut Diagnostics::default());
        prop_assert_eq!(tree.to_string(), source);
    }

    #[test]
    fn migration_keeps_the_nodes_of_the_tree_and_is_idempotent(source in source()) {
        let nodes = |source: &str| {
            let tree = super::tree(source, Notation::Transitional, &mut Diagnostics::default());
            tree.descendants().map(|node| node.kind()).collect::<Vec<_>>()
        };
        let mut diagnostics = Diagnostics::default();
        let migrated = migrate(&source, &mut diagnostics);
        if !diagnostics.has_errors() {
            prop_assert_eq!(nodes(&migrated), nodes(&source));
            prop_assert_eq!(migrate(&migrated, &mut diagnostics), migrated);
            prop_assert!(!diagnostics.has_errors());
        }
    }

    /// The parser never stalls, a tree with no errors always lowers, and spans lie in the source.
    #[test]
    fn every_error_is_a_fault_of_the_source(source in source(), notation in select(NOTATIONS)) {
        for Diagnostic { message, primary, .. } in diagnostics_of(&source, notation) {
            prop_assert!(!message.contains("this implementation"), "{message}");
            prop_assert!(source.get(primary.span.range()).is_some(), "{primary:?}");
        }
    }
}
