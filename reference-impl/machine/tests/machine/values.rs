//! Records, sequences, strings, cells and floats.

use conform_ref_machine::*;

use crate::build::*;

fn slice(sequence: Expr, start: i128, end: i128) -> Expr {
    op(Op::Seq(SeqOp::Slice), [sequence, int(start), int(end)])
}

#[test]
fn a_write_is_not_seen_through_a_copy() {
    let result = eval([
        set(X, record([int(0), list([record([int(1)]), int(2)])])),
        set(Y, get(X)),
        set(path(Y, [Step::Field(1), Step::Index(int(0)), Step::Field(0)]), int(7)),
        push(path(X, [Step::Field(1)]), int(3)),
        list([get(X), get(Y)]),
    ]);
    assert_eq!(result, ok("[{0 [{1} 2 3]} {0 [{7} 2]}]"));
}

#[test]
fn a_write_beyond_a_cell_is_seen_by_every_holder() {
    let item = |root| path(root, [Step::Index(int(1)), Step::Deref, Step::Index(int(0))]);
    let result = eval([
        set(X, list([int(0), cell(list([int(1), int(2)]))])),
        set(Y, get(X)),
        set(item(Y), int(7)),
        list([get(X), get(item(X))]),
    ]);
    assert_eq!(result, ok("[[0 [7 2]] 7]"));
}

#[test]
fn a_slice_changes_like_any_other_sequence() {
    let four = || list([int(1), int(2), int(3), int(4)]);
    for (whole, end, expected) in [
        (get(X), 3, "[[1 2 3 4] 6 [0 3 5]]"),
        (four(), 3, "[[1 2 3 4] 6 [0 3 5]]"),
        (four(), 4, "[[1 2 3 4] 6 [0 3 4 5]]"),
    ] {
        let result = eval([
            set(X, four()),
            set(Y, slice(slice(whole, 1, 4), 0, end - 1)),
            set(path(Y, [Step::Index(int(0))]), int(0)),
            push(Y, int(5)),
            push(Y, int(6)),
            list([get(X), node(ExprKind::Pop(Y.into())), get(Y)]),
        ]);
        assert_eq!(result, ok(expected));
    }
}

#[test]
fn pushing_does_not_copy_the_sequence() {
    let length = op(Op::Seq(SeqOp::Length), [get(X)]);
    assert_eq!(eval([set(X, list([])), times(200_000, push(X, int(0))), length]), ok("200000"));
}

#[test]
fn bounds_are_checked() {
    let two = || slice(list([int(1), int(2), int(3)]), 0, 2);
    for (fault, index, length) in [
        (op(Op::Seq(SeqOp::Index), [two(), int(2)]), 2, 2),
        (set(path(two(), [Step::Index(int(-1))]), int(0)), -1, 2),
        (slice(two(), 0, 3), 3, 2),
        (slice(two(), 2, 1), 2, 2),
        (node(ExprKind::Pop(list([]).into())), 0, 0),
        (op(Op::Seq(SeqOp::Repeat), [int(0), int(-1)]), -1, 0),
        (op(Op::Str(StrOp::Slice), [text("é"), int(0), int(1)]), 1, 2),
    ] {
        assert_eq!(eval([fault]), Err(TrapKind::OutOfRange { index, length }));
    }
}

#[test]
fn primitives_give_their_results() {
    let string = |kind, operands: &[&str]| {
        op(Op::Str(kind), operands.iter().copied().map(text).collect::<Vec<_>>())
    };
    let variant = || op(Op::Record(Tag(0), 2), [int(5)]);
    let byte = IntType::unsigned(8);
    for (expr, expected) in [
        (string(StrOp::Concat, &["a", "", "é"]), "aé"),
        (string(StrOp::Length, &["aé"]), "3"),
        (string(StrOp::Runes, &["aé"]), "['a' 'é']"),
        (string(StrOp::Bytes, &["aé"]), "[97 195 169]"),
        (string(StrOp::Find, &["éa", "a"]), "2"),
        (string(StrOp::Find, &["é", "a"]), "-1"),
        (string(StrOp::StartsWith, &["ab", "a"]), "true"),
        (string(StrOp::EndsWith, &["ab", "a"]), "false"),
        (string(StrOp::Trim, &[" a b\n"]), "a b"),
        (string(StrOp::Upper, &["aß"]), "ASS"),
        (string(StrOp::Lower, &["AÉ"]), "aé"),
        (op(Op::Str(StrOp::Slice), [text("aéb"), int(1), int(3)]), "é"),
        (op(Op::Seq(SeqOp::Repeat), [int(7), int(2)]), "[7 7]"),
        (op(Op::Seq(SeqOp::Concat), [list([int(1)]), list([]), list([int(2)])]), "[1 2]"),
        (op(Op::Variant, [variant()]), "2"),
        (op(Op::IsVariant(1), [variant()]), "false"),
        (op(Op::Field(0), [variant()]), "5"),
        (op(Op::SameCell, [cell(int(1)), cell(int(1))]), "false"),
        (op(Op::BitNot(byte), [int(1)]), "254"),
        (op(Op::IntNegate(byte, Overflow::Wrap), [int(1)]), "255"),
        (op(Op::ToRune, [int(233)]), "'é'"),
        (op(Op::ToFloat(FloatType::F32), [int(16_777_217)]), "16777216"),
        (op(Op::Float(Arithmetic::Divide, FloatType::F64), [float(1.0), float(0.0)]), "inf"),
        (op(Op::FloatFunction(FloatFunction::Round, FloatType::F64), [float(-2.5)]), "-2"),
        (op(Op::Compare(Comparison::Less), [text("a"), text("b")]), "true"),
        (op(Op::Compare(Comparison::GreaterOrEqual), [float(f64::NAN), float(0.0)]), "false"),
        (op(Op::Native(TWICE), [text("ab")]), "abab"),
    ] {
        assert_eq!(eval([expr]), ok(expected));
    }
}

#[test]
fn equality_is_structural() {
    let distinct = [
        int(1),
        text("1"),
        list([]),
        list([list([]), int(1)]),
        list([list([]), int(2)]),
        list([list([int(1)]), int(1)]),
        record([int(1)]),
        op(Op::Record(Tag(0), 1), [int(1)]),
        op(Op::Record(Tag(1), 0), [int(1)]),
        cell(cell(record([int(1)]))),
        cell(cell(record([int(2)]))),
    ];
    for (i, a) in distinct.iter().enumerate() {
        for (j, b) in distinct.iter().enumerate() {
            assert_eq!(eval([equal(a.clone(), b.clone())]), Ok((i == j).to_string()), "{i} {j}");
        }
    }
    assert_eq!(eval([set(X, list([float(f64::NAN)])), equal(get(X), get(X))]), ok("false"));
}
