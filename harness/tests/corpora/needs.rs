//! What a test needs of the machine. Where that is missing, the test is reported as ignored.

use std::collections::HashMap;
use std::env;
use std::process::{Command, Stdio};
use std::sync::{LazyLock, Mutex};

use self::Need::{Landlock, NodeModule, Program, PythonModule};
use crate::support::Project;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Need {
    /// A program on the PATH.
    Program(&'static str),
    PythonModule(&'static str),
    NodeModule(&'static str),
    /// A shell command that must succeed.
    Probe(&'static str),
    Landlock,
}

pub const PYTHON: Need = Program("python3");
pub const NODE: Need = Program("node");
pub const GCC: Need = Program("gcc");
pub const RUSTC: Need = Program("rustc");
pub const JAVAC: Need = Program("javac");
const CLANG: Need = Program("clang");
const DUKTAPE: Need = Program("duk");
const MUJS: Need = Program("mujs");
const CMARK: &[Need] = &[Program("cmark"), Program("cmark-gfm")];
const PYDANTIC: &[Need] = &[PythonModule("pydantic"), PythonModule("email_validator")];

/// What the corpus tests need beside the corpora, by the start of their names. The first row counts.
const OF_CORPUS_TESTS: &[(&str, &[Need])] = &[
    ("commonmark::the_examples_are", &[PYTHON]),
    ("commonmark::", &[PYTHON, CMARK[0], CMARK[1]]),
    ("djot::", &[Program("djot")]),
    ("explore::", CMARK),
    ("mustache::every_row_agrees_on_chevron", &[PythonModule("chevron")]),
    ("mustache::every_row_agrees_on_mustache_js", &[NodeModule("mustache")]),
    ("mustache::", &[PythonModule("chevron"), NodeModule("mustache")]),
    ("presets::node_", &[NODE]),
    ("presets::gcc_", &[GCC, CLANG, Program("tcc")]),
    ("presets::a_warning_", &[GCC, CLANG]),
    ("presets::rustc_", &[RUSTC]),
    ("presets::java_", &[JAVAC]),
    ("presets::each_works_in_the_sandbox", &[Landlock, PYTHON, NODE, GCC, RUSTC, JAVAC]),
    ("presets::", &[PYTHON, NODE, GCC, RUSTC, JAVAC]),
    ("pycon::", &[PYTHON]),
    ("pydantic::", PYDANTIC),
    ("python::", &[PYTHON]),
    ("rustdoc::", &[RUSTC, Program("rustdoc")]),
    ("starlark::", &[PythonModule("starlark_go")]),
    ("test262::every_row_agrees_on_mujs", &[MUJS]),
    ("test262::every_row_agrees_on_node", &[NODE]),
    ("test262::a_module_", &[NODE]),
    ("test262::every_row_agrees_on_duktape", &[DUKTAPE]),
    ("test262::the_dialect_", &[DUKTAPE]),
    ("test262::", &[NODE, DUKTAPE, MUJS]),
    ("toml_spec::", &[PythonModule("tomli")]),
    ("toml_test::", &[PythonModule("tomllib")]),
    ("ty::", &[Program("ty")]),
    ("warm::pydantic_", PYDANTIC),
    ("warm::test262_", &[NODE]),
    ("warm::", &[PYTHON]),
];

pub fn of_corpus_test(name: &str) -> &'static [Need] {
    OF_CORPUS_TESTS.iter().find(|(start, _)| name.starts_with(start)).map_or(&[], |row| row.1)
}

/// The first of these that the machine lacks.
pub fn missing(needs: &[Need]) -> Option<Need> {
    static KNOWN: LazyLock<Mutex<HashMap<Need, bool>>> = LazyLock::new(Mutex::default);
    let mut known = KNOWN.lock().unwrap();
    needs.iter().copied().find(|need| !*known.entry(*need).or_insert_with(|| need.is_met()))
}

impl Need {
    fn is_met(self) -> bool {
        match self {
            Program(name) => env::split_paths(&env::var_os("PATH").unwrap_or_default())
                .any(|folder| folder.join(format!("{name}{}", env::consts::EXE_SUFFIX)).is_file()),
            PythonModule(name) => succeeds("python3", "-c", &format!("import {name}")),
            NodeModule(name) => succeeds("node", "-e", &format!("require('{name}')")),
            Self::Probe(script) => succeeds("sh", "-c", script),
            Landlock => {
                let project = Project::new().file("a.md", "```sh eval\n:\n```\n");
                let run = project.run("a.md --impl 'sh {file}' --sandbox");
                !run.stderr.contains("cannot be confined here")
            }
        }
    }
}

fn succeeds(program: &str, option: &str, source: &str) -> bool {
    let output = Command::new(program).args([option, source]).stdin(Stdio::null()).output();
    output.is_ok_and(|it| it.status.success())
}
