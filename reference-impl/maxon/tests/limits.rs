//! A source or a program that asks for too much is refused or stopped, and never crashes.

use conform_protocol::{Implementation, Phase, Request, Response, STACK_SIZE};
use maxon_ref::Maxon;

/// Evaluates `source` on the stack that an implementation is promised.
fn eval(source: &str) -> Response {
    let request = Request::new("maxon", Phase::Eval, source);
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
    let run = thread.spawn(move || Maxon::implementation().run(&request)).expect("a thread starts");
    run.join().expect("the implementation does not panic")
}

fn codes(source: &str) -> Vec<String> {
    eval(source).diagnostics.into_iter().filter_map(|diagnostic| diagnostic.code).collect()
}

fn main_of(body: &str) -> String {
    format!("function main() returns ExitCode\n{body}\nreturn 0\nend 'main'\n")
}

#[test]
fn deep_and_long_sources_are_refused() {
    for (start, piece, count) in [
        ("let x = ", "(", 200_000),
        ("let x = 1", "+1", 200_000),
        ("", "if a'l'\n", 200_000),
        ("let x = ", "[", 5_000),
        ("let x = ", "not ", 5_000),
        ("let x = ", "try f() otherwise ", 5_000),
        ("let x = ", "1 if a else ", 5_000),
        ("let x = y", ".a", 5_000),
        ("let x = y", " as T", 5_000),
        ("let ", "(", 5_000),
        ("let x ", "Array with ", 5_000),
        ("#if ", "(", 5_000),
        ("if a 'l'\n", "end 'l' else if a 'l'\n", 5_000),
    ] {
        let source = main_of(&format!("{start}{}", piece.repeat(count)));
        assert_eq!(codes(&source), ["E9001"], "{piece}");
    }
    let strings = format!("print({}1{})", "\"{".repeat(5_000), "}\"".repeat(5_000));
    assert_eq!(codes(&main_of(&strings)), ["E9001"]);
}

#[test]
fn sources_just_within_the_limits_run() {
    let branch = "if false 'l'\nprint(0)\nend 'l' else ";
    for body in [
        format!("print({}7{})", "(".repeat(250), ")".repeat(250)),
        format!("print(7{})", " + 0".repeat(2_000)),
        format!("{}print(7)\n{}", "if true 'l'\n".repeat(250), "end 'l'\n".repeat(250)),
        format!("{}'last'\nprint(7)\nend 'last'", branch.repeat(2_000)),
    ] {
        let response = eval(&main_of(&body));
        assert_eq!(response.stdout.trim(), "7", "{:?}", response.diagnostics);
    }
}

#[test]
fn runaway_programs_use_up_their_budget() {
    for body in [
        "var n = 0\nwhile true 'spin'\nn = n + 1\nend 'spin'",
        "var s = \"ab\"\nwhile true 'double'\ns = \"{s}{s}\"\nend 'double'",
        "var row = [1]\nrow.resize(4_000_000_000)",
    ] {
        assert_eq!(codes(&main_of(body)), ["E9101"], "{body}");
    }
}

#[test]
fn endless_recursion_panics() {
    let down = "function down(n int) returns int\nreturn down(n + 1) + 1\nend 'down'\n";
    let response = eval(&format!("{down}{}", main_of("print(down(0))")));
    assert!(response.stderr.starts_with("panic: "), "{response:?}");
}

#[test]
fn generics_that_expand_without_end_are_stopped() {
    let nest = "type Nest uses T
        typealias Deeper = Nest with Pair
        typealias Pair = (T, T)
        var item as T
        static function of(item T) returns Self
            return Self{item: item}
        end 'of'
        function deeper() returns Deeper
            return Deeper.of((item, item))
        end 'deeper'
    end 'Nest'
    typealias Start = Nest with bool\n";
    let chain = format!("let last = Start.of(true){}", ".deeper()".repeat(200));
    assert_eq!(codes(&format!("{nest}{}", main_of(&chain))), ["E9004"]);
    assert_eq!(codes(&format!("typealias Knot = Array with Knot\n{}", main_of(""))), ["E9004"]);
}

#[test]
fn copies_that_multiply_are_stopped() {
    let fork = "function fork(a Equatable, b Equatable) returns bool
        return fork((a, 1), b: b) and fork(a, b: (b, 1))
    end 'fork'\n";
    let response = eval(&format!("{fork}{}", main_of("print(fork(1, b: 2))")));
    assert!(response.diagnostics[0].message.contains("4096 copies"), "{response:?}");
}

#[test]
fn a_long_chain_of_inferred_results_is_refused() {
    let link =
        |n: usize| format!("function f{n}() returns Hashable\nreturn f{}()\nend 'f{n}'\n", n + 1);
    let chain: String = (0..2_000).map(link).collect();
    let last = "function f2000() returns Hashable\nreturn 1\nend 'f2000'\n";
    let found = codes(&format!("{chain}{last}{}", main_of("print(f0())")));
    assert!(!found.is_empty() && found.iter().all(|code| code == "E9004"), "{found:?}");
}
