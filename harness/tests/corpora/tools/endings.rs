//! On real runtimes, `message=` and `error=` are met only by what ended the program.

use super::presets::check;
use crate::ToolTest;
use crate::needs::Need::Program;
use crate::needs::{GCC, JAVAC, NODE, PYTHON, RUSTC};

pub const TESTS: &[ToolTest] = &[
    ("endings::python", &[PYTHON], python),
    ("endings::node", &[NODE], node),
    ("endings::java", &[JAVAC], java),
    ("endings::rustc", &[RUSTC], rustc),
    ("endings::gcc", &[GCC], gcc),
    ("endings::sh", &[Program("bash")], sh),
    ("endings::perl", &[Program("perl")], perl),
];

/// A source that traps, texts that are in its complaint, and texts that it prints otherwise.
type Trap<'a> = (&'a str, &'a [&'a str], &'a [&'a str]);

/// Tries each text as the `message=` of a block that has these other words.
#[track_caller]
fn check_messages(implementation: &str, words: &str, traps: &[Trap<'_>]) {
    let mut rows = Vec::new();
    for (source, met, unmet) in traps {
        let all = String::from_iter(met.iter().map(|text| format!(" message=\"{text}\"")));
        rows.push(("pass", format!("{words} fail{all}"), source));
        rows.extend(unmet.iter().map(|it| ("fail", format!("{words} message=\"{it}\""), source)));
    }
    let rows = rows.iter().map(|(verdict, words, source)| (*verdict, words.as_str(), **source, ""));
    check(implementation, &Vec::from_iter(rows));
}

fn python() {
    let handled = "try:\n    raise KeyError('ebb')\nexcept KeyError as e:\n    ";
    let [chained, caused, logged, given_up] = [
        "absent",
        "raise ValueError('flood') from e",
        "import logging; logging.exception('oh')\nraise ValueError('flood')",
        "import traceback; traceback.print_exc()\nraise SystemExit(1)",
    ]
    .map(|rest| format!("{handled}{rest}"));
    let both: &[Trap<'_>] = &[
        (&chained, &["NameError: name 'absent'"], &["ebb"]),
        (&caused, &["ValueError: flood"], &["ebb"]),
        (&logged, &["flood"], &["ebb", "oh"]),
        ("raise ValueError('one\\ntwo')", &["ValueError: one", "two"], &[]),
        ("import json; json.loads('')", &["json.decoder.JSONDecodeError: Expecting"], &[]),
        ("e = ValueError('a'); e.add_note('tide'); raise e", &["tide"], &[]),
        ("raise ExceptionGroup('both', [KeyError('ebb')])", &["both", "KeyError: 'ebb'"], &[]),
        ("import sys; sys.stderr.write('ebb'); 1 / 0", &["by zero"], &["ebb"]),
        ("import warnings; warnings.warn('ebb'); raise SystemExit('flood')", &["flood"], &["ebb"]),
        ("import sys; print('Error: flood', file=sys.stderr); sys.exit(1)", &["flood"], &[]),
        (
            "import threading\ndef f(): threading.main_thread().join(); raise KeyError('ebb')\n\
             threading.Thread(target=f).start(); 1 / 0",
            &["by zero"],
            &["ebb"],
        ),
        (
            "import threading\ndef f(): raise KeyError('ebb')\n\
             t = threading.Thread(target=f); t.start(); t.join(); raise SystemExit(1)",
            &[],
            &["ebb"],
        ),
    ];
    let told: &[Trap<'_>] = &[
        (&given_up, &[], &["ebb"]),
        ("import sys; print('ebb', file=sys.stderr); sys.exit('flood')", &["flood"], &["ebb"]),
        ("import atexit, os; atexit.register(os.write, 2, b'ebb'); 1 / 0", &["zero"], &["ebb"]),
    ];
    check_messages("command: 'python3 {file}', version: python3 -V", "py eval", both);
    for keys in ["preset: python", "preset: python, warm: false"] {
        check_messages(keys, "py eval", &[both, told].concat());
    }
    check_messages("preset: python", "py check", &[("1 is 1\nreturn", &["outside"], &["literal"])]);
}

fn node() {
    let traps: &[Trap<'_>] = &[
        ("console.error(new Error('ebb')); null.a", &["TypeError: Cannot read"], &["ebb"]),
        ("console.error(new Error('ebb'));\nprocess.exit(1)", &[], &["ebb"]),
        (
            "const cause = new Error('ebb');\nthrow new Error('flood', { cause })",
            &["flood"],
            &["ebb"],
        ),
        ("console.error('ebb');\nthrow 'flood'", &["flood"], &["ebb"]),
        ("console.error('ebb');\nthrow { tide: 'flood' }", &["tide: 'flood'"], &["ebb"]),
        ("require('fs').readFileSync('none')", &["Error: ENOENT", "syscall: 'open'"], &[]),
        ("process.emitWarning('ebb');\nsetTimeout(() => null.a)", &["null"], &["ebb"]),
        ("console.error('ebb');\nPromise.reject(new Error('one\\ntwo'))", &["two"], &["ebb"]),
        ("console.error('ebb');\nJSON.parse('{')", &["SyntaxError"], &["ebb"]),
        ("console.error('flood'); process.exitCode = 1", &["flood"], &[]),
    ];
    for keys in ["preset: node", "command: 'node {file}', version: node -v"] {
        check_messages(keys, "js eval", traps);
    }
}

fn java() {
    let [logged, caused, threaded, given_up] = [
        "new Error(\"ebb\").printStackTrace();\nthrow new IllegalStateException(\"one\\ntwo\");",
        "var e = new Error(\"ebb\");\nthrow new RuntimeException(\"flood\", e);",
        "var t = new Thread(() -> { throw new Error(\"ebb\"); }); t.start(); t.join();\nSystem.exit(1);",
        "new Error(\"ebb\").printStackTrace();\nSystem.exit(1);",
    ]
    .map(|it| format!("class A {{ public static void main(String[] a) throws Exception {{\n{it}\n}} }}"));
    let traps: &[Trap<'_>] = &[
        (&logged, &["java.lang.IllegalStateException: one", "two"], &["ebb"]),
        (&caused, &["flood"], &["ebb"]),
        (&threaded, &[], &["ebb"]),
        (&given_up, &[], &["ebb"]),
        (
            "class A { static int n = 1 / 0; public static void main(String[] a) {} }",
            &["by zero"],
            &[],
        ),
    ];
    check_messages("preset: java", "java eval", traps);
    let warned = "class A { java.util.List a; int b = absent; }";
    let rejected: &[Trap<'_>] = &[(warned, &["variable absent"], &["raw type", "type arguments"])];
    check_messages("preset: java, program: javac -Xlint", "java check", rejected);
    let codes = [
        ("fail", "java eval error=Error", threaded.as_str(), ""),
        ("pass", "java eval error=RuntimeException", &caused, ""),
    ];
    check("preset: java", &codes);
}

fn rustc() {
    let [again, returned, threaded] = [
        "let _ = std::panic::catch_unwind(|| panic!(\"ebb\"));\npanic!(\"one\\ntwo\")",
        "let _ = std::panic::catch_unwind(|| panic!(\"ebb\"));\nErr(\"flood\")",
        "let _ = std::thread::spawn(|| panic!(\"ebb\")).join();\neprintln!(\"flood\"); std::process::exit(1)",
    ]
    .map(|body| format!("fn main() -> Result<(), &'static str> {{\nlet idle = 1;\n{body}\n}}"));
    let traps: &[Trap<'_>] = &[
        (&again, &["one", "two"], &["ebb", "unused variable"]),
        (&returned, &["flood"], &["ebb"]),
        (&threaded, &["flood"], &["ebb"]),
    ];
    check_messages("preset: rustc", "rust eval", traps);
    let warned = "use std::fs;\nfn main() { let _: u8 = true; absent }";
    let rejected: &[Trap<'_>] =
        &[(warned, &["expected due to this", "absent"], &["unused import"])];
    check_messages("preset: rustc", "rust check", rejected);
    let codes = [
        ("pass", "rust eval error=panic", again.as_str(), ""),
        ("fail", "rust eval error=panic", &returned, ""),
    ];
    check("preset: rustc", &codes);
}

fn gcc() {
    let source = "#warning ebb\nint a;\nchar a;\nint b = absent;";
    let rejected: &[Trap<'_>] = &[(source, &["conflicting", "previous", "absent"], &["ebb"])];
    check_messages("preset: gcc", "c check", rejected);
    let traps: &[Trap<'_>] = &[("#warning ebb\nint main(void) { return 1; }", &[], &["ebb"])];
    check_messages("preset: gcc", "c eval", traps);
}

fn sh() {
    let traps: &[Trap<'_>] = &[
        ("ebb\nflood", &["flood"], &["ebb"]),
        ("ebb\nexit 1", &[], &["not found"]),
        ("cd ebb\necho flood >&2; exit 1", &["flood"], &["ebb"]),
        ("echo ebb >&2\n: \"${tide?flood}\"", &["flood"], &["ebb"]),
    ];
    for tag in ["sh", "bash"] {
        check_messages("preset: sh", &format!("{tag} eval"), traps);
    }
}

fn perl() {
    let keys = "command: 'perl {file}', rejects: 255, version: perl -v";
    check_messages(keys, "pl eval", &[("warn 'ebb';\ndie 'flood'", &["flood"], &["ebb"])]);
}
