//! Programs that would exhaust the stack, the memory or the clock are refused with a code.

use argon_ref::Argon;
use conform_protocol::{Implementation, Phase, Request, STACK_SIZE};

/// Runs `source` on a stack of the size that every caller provides, and checks its one error.
#[track_caller]
fn assert_refused(source: String, code: &str) {
    let run = move || Argon::implementation().run(&Request::new("argon", Phase::Eval, source));
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(run).unwrap();
    let diagnostics = thread.join().unwrap().diagnostics;
    let codes: Vec<_> = diagnostics.iter().map(|each| each.code.as_deref()).collect();
    assert_eq!(codes, [Some(code)], "{diagnostics:?}");
}

#[test]
fn deep_nesting_and_long_chains() {
    const COUNT: usize = 200_000;
    for (before, open, middle, close) in [
        ("let x = ", "(", "1", ")"),
        ("let x = ", "", "1", "+1"),
        ("let x = ", "{", "1", "}"),
        ("let x = ", "!", "true", ""),
        ("let x = ", "", "y", ".z"),
        ("let x: ", "[", "Int", "]"),
        ("let x: ", "", "Int", "?"),
    ] {
        let (open, close) = (open.repeat(COUNT), close.repeat(COUNT));
        assert_refused(format!("{before}{open}{middle}{close};"), "AR1003");
    }
}

#[test]
fn the_tallest_tree_that_parses_fits_the_stack() {
    let (open, sum, close) = ("(".repeat(250), "+1".repeat(2_000), ")".repeat(250));
    assert_refused(format!("assert {open}0{sum}{close} == 0;"), "AR3001");
}

#[test]
fn endless_recursion_and_doubling_values() {
    for (ty, start, next) in
        [("Int", "0", "x"), ("String", "\"a\"", "x + x"), ("[Int]", "[1]", "x + x")]
    {
        assert_refused(format!("fn f(x: {ty}) -> Int = f({next}); f({start});"), "AR3006");
    }
}

#[test]
fn rules_that_explode() {
    let digits: String = (0..10).map(|digit| format!("derive D({digit});")).collect();
    let atoms: Vec<_> = (0..20).map(|index| format!("D(x{index})")).collect();
    let join = format!("{digits} derive R(0) :- {}; assert R(0);", atoms.join(", "));
    assert_refused(join, "AR3006");
    assert_refused("derive N(0); derive N(n + 1) :- N(n); assert N(1);".into(), "AR3006");
    let pairs = "derive N(0); derive N(1); derive N(a + b) :- N(a), N(b); assert N(1);";
    assert_refused(pairs.into(), "AR3006");
}

#[test]
fn types_that_expand_without_end() {
    assert_refused("derive R([x]) :- R(x);".into(), "AR2014");
    let doubling = "let x = [Ok(x), Err(x)];".repeat(100);
    assert_refused(format!("let x = 1; {doubling}"), "AR2014");
}
