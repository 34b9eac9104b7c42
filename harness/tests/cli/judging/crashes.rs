//! A crash that is known by what was printed satisfies no case, whatever the status.

use crate::fakes::{block, puppet};
use crate::implementations::commands::named;

const SANITIZER: &str = "echo '==31==ERROR: AddressSanitizer: heap-use-after-free' >&2";
const INTERNAL: &str = "echo 'case.toy:1:1: internal compiler error: in lower' >&2";
const PANIC: &str = "echo \"thread 'main' panicked at a.rs:1:1:\" >&2";

#[test]
fn a_report_is_a_crash_with_any_status() {
    for report in [SANITIZER, INTERNAL, PANIC] {
        let cases =
            [("check", 0), ("parse fail", 1), ("check", 77), ("eval fail", 1), ("exit=3", 3)]
                .map(|(words, status)| block(words, &format!("{report}; exit {status}")));
        assert_eq!(puppet(&cases.concat()).verdicts(), ["crash"; 5].join(" "), "{report}");
    }
}

#[test]
fn a_program_may_panic_but_not_trip_a_sanitizer() {
    let trapping =
        |report| block("eval fail", &format!("[ $1 = eval ] || exit 0; {report}; exit 1"));
    let cases = [PANIC, INTERNAL, SANITIZER].map(trapping).concat();
    assert_eq!(puppet(&cases).verdicts(), "pass crash crash");
    let built = named("eval: ['cp {file} built', sh built eval]", &cases);
    assert_eq!(built.report("a.md --impl it").verdicts(), "pass pass crash");
}

#[test]
fn an_implementation_adds_patterns_of_its_own() {
    let cases = [
        block("fail", "echo 'BUG 12' >&2; exit 1"),
        block("check", "echo 'BUG 12'"),
        block("eval", "echo 'BUG 12'"),
        block("fail", "echo 'no BUG 12' >&2; exit 1"),
        block("check", SANITIZER),
    ];
    for patterns in [r"'^BUG \d+$'", r"[oops, '^BUG \d+$']"] {
        let project = named(&format!("command: ./puppet\ncrashes: {patterns}"), &cases.concat());
        let run = project.report("a.md --impl it").says("`crashes` pattern");
        assert_eq!(run.verdicts(), "crash crash pass pass crash");
    }
}

#[test]
fn a_useless_pattern_is_an_error() {
    for (definition, message) in [
        ("command: x\ncrashes: '('", "mend this regex"),
        ("command: x\ncrashes: 'a|'", "matches empty output"),
        ("command: reference\ncrashes: a", "remove `crashes`"),
    ] {
        named(definition, "").run("a.md").exits(2).says("conform.yaml:").says(message);
    }
}
