//! A source or a program that asks for too much is refused with a code, and never crashes.

use conform_protocol::{Implementation, Phase, Request, STACK_SIZE};
use silk_ref::Silk;

/// The codes that evaluating `source` reports, on the stack that an implementation is promised.
fn codes(source: &str) -> Vec<String> {
    let request = Request::new("silk", Phase::Eval, source);
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
    let run = thread.spawn(move || Silk::implementation().run(&request)).expect("a thread starts");
    let response = run.join().expect("the implementation does not panic");
    response.diagnostics.into_iter().filter_map(|diagnostic| diagnostic.code).collect()
}

fn lines(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|at| line(at, at + 1)).collect()
}

#[test]
fn deep_and_long_sources_are_refused() {
    for (start, piece) in [
        ("let x = ", "("),
        ("let x = ", "["),
        ("let x = ", "-"),
        ("let x = ", "{ a: "),
        ("let x = 1", " + 1"),
        ("let x = y", ".a"),
        ("let x: int", "[]"),
        ("", "{ "),
        ("if a {}", "else if a{}"),
    ] {
        assert_eq!(codes(&format!("{start}{}", piece.repeat(5_000))), ["E9001"], "{piece}");
    }
    assert_eq!(codes(&"{".repeat(200_000)), ["E9001"]);
    for piece in ["(", "1+"] {
        assert_eq!(codes(&format!("let x = {}1;", piece.repeat(200_000))), ["E9001"], "{piece}");
    }
}

#[test]
fn sources_just_within_the_limits_run() {
    for source in [
        format!("let x = {}1{};", "[".repeat(250), "]".repeat(250)),
        format!("let x = 1{};", " + 1".repeat(2_000)),
        format!("if false {{}}{}", " else if false {}".repeat(2_000)),
        "var grid: u8[1024][1024]; grid[1023][1023] = 1;".to_owned(),
    ] {
        assert_eq!(codes(&source), [""; 0]);
    }
}

#[test]
fn runaway_programs_trap() {
    for source in [
        "fn down (n: int) -> int { return down(n + 1); } down(0);",
        "while true {}",
        "var s = \"ab\"; loop { s += s; }",
        "struct Knot { n: int = Knot {}.n } let k = Knot {};",
    ] {
        assert_eq!(codes(source), ["E9103"], "{source}");
    }
}

#[test]
fn types_that_multiply_or_nest_too_far_are_refused() {
    for source in [
        "struct Heap { bytes: u8[4000000000] } let h = Heap {};".to_owned(),
        "var cube: u8[2000][2000][2000];".to_owned(),
        lines(80, |a, b| format!("struct S{a} {{ l: S{b}, r: S{b} }}")) + "struct S80 {}",
        lines(2_000, |a, b| format!("struct S{a} {{ next: S{b} }}")) + "struct S2000 {}",
        "let v0 = 1;".to_owned() + &lines(2_000, |a, b| format!("let v{b} = [v{a}];")),
        format!("struct W {{ {} }}", lines(2_000, |a, _| format!("f{a}: int,")))
            + &"W {};".repeat(2_000),
    ] {
        let codes = codes(&source);
        assert!(!codes.is_empty() && codes.iter().all(|code| code == "E9004"), "{codes:?}");
    }
}
