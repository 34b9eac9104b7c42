//! `preset:python` gives the same verdicts whether its cases are forked or started.

use std::fs;
use std::path::Path;

use crate::CorpusTest;
use crate::support::{Project, Run, conform_in, repository};

pub const TESTS: &[CorpusTest] = &[
    ("warm::python_cases_are_isolated_both_ways", python_cases_are_isolated_both_ways),
    ("warm::a_case_does_not_undo_what_was_preloaded", a_case_does_not_undo_what_was_preloaded),
    ("warm::pydantic_fares_alike_both_ways", pydantic_fares_alike_both_ways),
    ("warm::test262_fares_alike_both_ways", test262_fares_alike_both_ways),
];

const SPOILER: &str = "\
import atexit, builtins, json, os, subprocess, sys, threading
json.spoilt = builtins.spoilt = os.environ['SPOILT'] = 'yes'
open('left', 'w')
atexit.register(print, 'handler')
subprocess.run(['echo', 'child'])
threading.Timer(0.05, lambda: (threading.main_thread().join(), print('timer'))).start()
class Last:
    def __del__(self): print('last')
last = Last()
print(__name__, sys.argv, input())";
/// A module that was there before the case holds on to its globals.
const HELD: &str = "\
import signal
out = open(1, 'w', closefd=False); out.write('buffered')
signal.signal(signal.SIGUSR1, lambda *_: 0)";

const WITNESS: &str = "\
import builtins, json, os
print(hasattr(json, 'spoilt'), hasattr(builtins, 'spoilt'), 'SPOILT' in os.environ, os.listdir())";

fn python_cases_are_isolated_both_ways(_: &Path) {
    let case =
        |words: &str, source: &str, more: &str| format!("```python {words}\n{source}\n```\n{more}");
    let spoilt =
        "```stdin\nin\n```\n```output\nchild\n__main__ ['case.py'] in\ntimer\nhandler\nlast\n```\n";
    let clean = case("", WITNESS, "```output\nFalse False False ['case.py']\n```\n");
    let cases = [
        (case("", SPOILER, spoilt), "pass"),
        (clean.clone(), "pass"),
        (case("parse", "def f(:  #~ error SyntaxError", ""), "pass"),
        (case("check error=SyntaxError", "return 1", ""), "pass"),
        (case("check", "1 is 1  #~ warning SyntaxWarning", ""), "pass"),
        (
            case("eval", "def f():\n    1 / 0  #~ error ZeroDivisionError \"by zero\"\nf()", ""),
            "pass",
        ),
        (case("eval fail", "(", ""), "fail"),
        (case("parse fail", "absent", ""), "fail"),
        (case("exit=3", "raise SystemExit(3)", ""), "pass"),
        (case("exit=4", "import os; os._exit(4)", ""), "pass"),
        (case("eval fail", "import os; os.abort()", ""), "crash"),
        (case("eval timeout=1s", "while True: pass", ""), "timeout"),
        (case("file=json.py", "own = 1", &case("eval", "import json; json.own", "")), "pass"),
        (case("file=select.py", "own = 1", &case("eval", "import select; select.own", "")), "pass"),
        (case("eval fail", "raise SystemExit([])", ""), "pass"),
        (case("eval", "import sys; sys.excepthook = lambda *_: sys.exit(0); 1 / 0", ""), "pass"),
        (case("eval", "import sys; del sys.modules['__main__']", ""), "pass"),
        (case("", HELD, "```output\nbuffered\n```\n"), "pass"),
        (case("file=lib.py", "x = = 1", &case("eval error=SyntaxError", "import lib", "")), "fail"),
        (clean, "pass"),
    ];
    let config = "implementations:\n  warm: {preset: python, preload: [json]}\n  \
                  bare: {preset: python}\n  cold: {preset: python, warm: false}\n";
    let document: String = cases.iter().map(|it| it.0.as_str()).collect();
    let project = Project::new().file("a.md", document).file("conform.yaml", config);
    for way in ["warm", "bare", "cold"] {
        let run = project.report(&format!("a.md --impl {way} -j1"));
        assert_eq!(run.verdicts(), cases.each_ref().map(|it| it.1).join(" "), "{way}");
    }
}

fn a_case_does_not_undo_what_was_preloaded(_: &Path) {
    let module = "import atexit, os, tempfile\nfolder = tempfile.TemporaryDirectory()\n\
                  name = tempfile.mkstemp()[1]\natexit.register(os.remove, name)\n";
    let case =
        "```python eval\nimport os, heavy\nos.stat(heavy.folder.name), os.stat(heavy.name)\n```\n";
    let project = Project::new()
        .file("heavy.py", module)
        .file("a.md", case.repeat(2))
        .file("conform.yaml", "implementations: {it: {preset: python, preload: [heavy]}}");
    let mut command = project.command();
    command.args(["a.md", "--impl", "it", "-j1"]).env("PYTHONPATH", project.path(""));
    Run::of(&mut command).exits(0).says("2 passed");
}

/// Compares an example with a copy in which `change` has turned the warm process off.
fn fares_alike(corpora: &Path, name: &str, arguments: &[&str], change: (&str, &str)) {
    let example = repository().join("examples").join(name);
    let config = fs::read_to_string(example.join("conform.yaml")).unwrap();
    assert!(config.contains(change.0));
    let host = fs::read(example.join("host.js")).unwrap_or_default();
    let [warm, cold] = [config.clone(), config.replace(change.0, change.1)].map(|config| {
        let copy = Project::new().file("conform.yaml", config).file("host.js", &host);
        let mut command = conform_in(&corpora.join(name));
        command
            .args(arguments)
            .args(["--report", "json=-", "--config"])
            .arg(copy.path("conform.yaml"));
        Run::of(&mut command).verdicts()
    });
    assert!(warm.matches("pass").count() > 20, "{warm}");
    assert_eq!(warm, cold);
}

fn pydantic_fares_alike_both_ways(corpora: &Path) {
    let change = ("preset: python", "preset: python\n    warm: false");
    fares_alike(
        corpora,
        "pydantic",
        &["docs/concepts/serialization.md", "docs/concepts/strict_mode.md"],
        change,
    );
}

fn test262_fares_alike_both_ways(corpora: &Path) {
    let arguments = ["test/language/statements/async-function", "--impl", "node"];
    fares_alike(corpora, "test262", &arguments, ("node ./host.js serve", "false"));
}
