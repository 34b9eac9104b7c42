//! Runaway programs and awkward values, on the small stack of a test thread.

use conform_ref_common::Limits;
use conform_ref_machine::*;

use crate::build::*;

const SMALL: Limits = Limits { steps: 1_000_000, memory_bytes: 1 << 20, ..Limits::DEFAULT };

/// Sets `local` to `seed` inside so many layers of `wrap`.
fn nest(local: Local, seed: Expr, layers: i128, wrap: fn(Expr) -> Expr) -> Expr {
    all([set(local, seed), times(layers, set(local, wrap(get(local))))])
}

fn cycle(local: Local) -> Expr {
    all([set(local, cell(int(0))), set(path(local, [Step::Deref]), get(local))])
}

#[test]
fn each_runaway_meets_its_own_limit() {
    let doubled = op(Op::Str(StrOp::Concat), [get(X), get(X)]);
    let page = op(Op::Print(Stream::Stderr), [text(&"x".repeat(1_000))]);
    for (body, kind) in [
        (forever(all([])), TrapKind::StepLimit),
        (all([cycle(X), get(X)]), TrapKind::StepLimit),
        (forever(set(X, record([get(X)]))), TrapKind::MemoryLimit),
        (all([set(X, text("x")), forever(set(X, doubled))]), TrapKind::MemoryLimit),
        (all([set(X, list([])), forever(push(X, int(0)))]), TrapKind::MemoryLimit),
        (op(Op::Seq(SeqOp::Repeat), [int(0), int(u64::MAX.into())]), TrapKind::MemoryLimit),
        (get(Local(u32::MAX)), TrapKind::MemoryLimit),
        (get(Global(u32::MAX)), TrapKind::MemoryLimit),
        (forever(page), TrapKind::OutputLimit),
    ] {
        assert_eq!(output(&program([], body), SMALL), Err(kind));
    }
}

#[test]
fn freed_memory_returns_to_the_budget() {
    let churn = times(20_000, set(X, cell(list([int(1), int(2)]))));
    assert_eq!(output(&program([], all([churn, get(X)])), SMALL), ok("[1 2]"));
}

#[test]
fn calls_nest_up_to_the_limit() {
    let countdown = |depth: usize| {
        let deeper = add(int(1), call(0, add(get(X), int(-1))));
        let body = Expr::branch(equal(get(X), int(1)), int(1), deeper, HERE);
        output(&program([body], call(0, int(depth as i128))), Limits::DEFAULT)
    };
    let limit = Limits::DEFAULT.call_depth;
    assert_eq!(countdown(limit), Ok(limit.to_string()));
    assert_eq!(countdown(limit + 1), Err(TrapKind::DepthLimit));
}

#[test]
fn deep_values_are_compared_printed_and_dropped() {
    let wrap = |inner| list([cell(record([inner]))]);
    let (x, y) = (nest(X, int(1), 100_000, wrap), nest(Y, int(1), 100_000, wrap));
    assert_eq!(eval([x.clone(), y, equal(get(X), get(Y))]), ok("true"));
    assert_eq!(eval([x, get(X)]), Ok("[{".repeat(100_000) + "1" + &"}]".repeat(100_000)));
    let capture = |inner| node(ExprKind::Closure(FunctionId(0), vec![inner]));
    assert_eq!(eval([nest(X, int(1), 100_000, capture), get(X)]), ok("fn"));
}

#[test]
fn exponentially_shared_values_compare_quickly_and_refuse_to_print() {
    let tree = |local| nest(local, int(1), 200, |half| record([half.clone(), half]));
    for (last, expected) in [(0, "true"), (1, "false")] {
        let test = equal(list([get(X), int(0)]), list([get(Y), int(last)]));
        assert_eq!(output(&program([], all([tree(X), tree(Y), test])), SMALL), ok(expected));
    }
    assert_eq!(output(&program([], all([tree(X), get(X)])), SMALL), Err(TrapKind::StepLimit));
}

#[test]
fn cyclic_values_compare() {
    assert_eq!(eval([cycle(X), cycle(Y), equal(get(X), get(Y))]), ok("true"));
}
