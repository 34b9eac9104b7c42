//! Calls, jumps, globals and traps.

use conform_ref_common::{Limits, Span};
use conform_ref_machine::*;

use crate::build::*;

#[test]
fn a_break_discards_the_operands_inside_its_block_only() {
    let inner = block(1, list([int(2), block(0, int(3)), leave(0, int(4))]));
    assert_eq!(eval([list([int(1), block(0, list([int(9), inner])), int(5)])]), ok("[1 4 5]"));
}

#[test]
fn a_return_leaves_a_loop_and_its_operands() {
    let body = list([int(0), forever(node(ExprKind::Return(Box::new(add(get(X), int(1))))))]);
    let program = program([body], list([int(1), call(0, int(1)), int(3)]));
    assert_eq!(output(&program, Limits::DEFAULT), ok("[1 2 3]"));
}

#[test]
fn a_closure_shares_a_captured_cell() {
    let count = || path(node(ExprKind::Capture(0)), [Step::Deref]);
    let bump = set(count(), add(get(count()), get(X)));
    let body = all([
        set(X, cell(int(1))),
        set(Y, node(ExprKind::Closure(FunctionId(0), vec![get(X)]))),
        times(3, node(ExprKind::Call(Callee::Value(Box::new(get(Y))), vec![int(10)]))),
        get(X),
    ]);
    assert_eq!(output(&program([bump], body), Limits::DEFAULT), ok("31"));
}

#[test]
fn a_method_is_chosen_by_the_tag_of_its_receiver() {
    let name = |receiver| node(ExprKind::Call(Callee::Method(Method(0)), vec![receiver]));
    let body = list([name(int(1)), name(record([])), name(cell(record([])))]);
    let mut program = program([text("int"), text("record")], body);
    program.methods.insert((Method(0), Tag::INT), FunctionId(0));
    program.methods.insert((Method(0), Tag(0)), FunctionId(1));
    assert_eq!(output(&program, Limits::DEFAULT), ok("[int record record]"));
}

#[test]
fn a_global_is_usable_only_once_assigned() {
    let global = Global(2);
    assert_eq!(eval([set(global, list([])), push(global, int(1)), get(global)]), ok("[1]"));
    for early in [get(global), push(global, int(1)), set(path(global, [Step::Field(0)]), int(1))] {
        assert_eq!(eval([early]), Err(TrapKind::UnsetGlobal));
    }
}

#[test]
fn a_trap_keeps_its_span_its_detail_and_earlier_output() {
    let (kind, span) = (TrapKind::Raised(3), Span::new(4, 8));
    let raise = Expr::new(ExprKind::Trap(kind, Some(Box::new(text("why")))), span);
    let print = |stream, words| op(Op::Print(stream), [text(words), text("\n")]);
    let body = all([print(Stream::Stdout, "out"), print(Stream::Stderr, "err"), call(0, int(0))]);
    let outcome = run(&program([raise], body), &mut Plain, &Limits::DEFAULT);
    assert_eq!((&*outcome.stdout, &*outcome.stderr), ("out\n", "err\n"));
    assert_eq!(outcome.result.err(), Some(Trap { kind, span, detail: Some("why".to_owned()) }));
}

#[test]
fn an_ill_formed_program_traps() {
    let faults = [
        add(int(1), text("a")),
        op(Op::Not, []),
        op(Op::Field(1), [record([int(1)])]),
        all([block(0, int(1)), leave(0, int(1))]),
        call(1, int(1)),
        node(ExprKind::Call(Callee::Function(FunctionId(0)), vec![])),
        node(ExprKind::Call(Callee::Value(Box::new(int(1))), vec![])),
        node(ExprKind::Call(Callee::Method(Method(0)), vec![])),
        node(ExprKind::Capture(0)),
        set(path(X, [Step::Deref]), int(1)),
        Expr::branch(int(1), int(2), int(3), HERE),
    ];
    for fault in faults {
        let program = program([get(X)], fault);
        assert_eq!(output(&program, Limits::DEFAULT), Err(TrapKind::Malformed), "{program:?}");
    }
}
