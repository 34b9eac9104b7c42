//! test262, on three engines.

use std::fs;
use std::path::Path;

use crate::CorpusTest;
use crate::convention::table;
use crate::suite::{Verdicts, agree, found, run_example, text};
use crate::support::{Project, Run, conform_in, repository};

pub const TESTS: &[CorpusTest] = &[
    ("test262::every_row_agrees_on_duktape", |corpora| every_row_agrees(corpora, "duktape")),
    ("test262::every_row_agrees_on_mujs", |corpora| every_row_agrees(corpora, "mujs")),
    ("test262::every_row_agrees_on_node", |corpora| every_row_agrees(corpora, "node")),
    ("test262::a_slice_agrees_on_all_and_fills_one_page", a_slice_agrees_on_all_and_fills_one_page),
    ("test262::a_module_can_import_itself", a_module_can_import_itself),
    ("test262::a_module_can_import_other_tests", a_module_can_import_other_tests),
    ("test262::a_module_finds_the_harness_global", a_module_finds_the_harness_global),
    ("test262::a_module_is_awaited", a_module_is_awaited),
    ("test262::a_module_can_be_imported_by_a_script", a_module_can_be_imported_by_a_script),
    ("test262::a_rejected_promise_fails_no_test", a_rejected_promise_fails_no_test),
    ("test262::a_flag_on_blocking_is_a_feature", a_flag_on_blocking_is_a_feature),
    ("test262::the_dialect_needs_no_config", the_dialect_needs_no_config),
    ("test262::the_example_runs_on_its_sample", the_example_runs_on_its_sample),
];

const ENGINES: [&str; 3] = ["node", "duktape", "mujs"];

/// These hold a module, `async` cases, includes, negative cases of
/// both phases, and cases that Node fails.
const SLICE: [&str; 3] = [
    "test/language/line-terminators",
    "test/language/reserved-words",
    "test/language/statements/async-function",
];

/// This test leaves a rejected promise behind. The table's runner lets Node end the process for
/// that, but INTERPRETING.md fails a test only for an uncaught exception.
const PASSES_ON_NODE: &str = "test/language/statements/async-function/evaluation-body.js";

fn compare(corpora: &Path, run: &Run, names: (&str, &str), folders: &[&str], count: usize) {
    let (implementation, column) = names;
    let rows = table(&corpora.join("test262/verdicts.tsv"));
    let theirs: Verdicts = (rows.iter())
        .filter(|row| folders.iter().any(|folder| Path::new(&row["file"]).starts_with(folder)))
        .map(|row| {
            let is_corrected = column == "node" && row["file"] == PASSES_ON_NODE;
            let verdict = if is_corrected { "pass" } else { &row[column] };
            (format!("{} {}", row["file"], row["variant"]), verdict.to_owned())
        })
        .collect();
    let ours = found(run, implementation, |case| {
        format!("{} {}", text(case, "path"), text(case, "id").rsplit("::").next().unwrap())
    });
    agree(&ours, &theirs, count);
}

fn every_row_agrees(corpora: &Path, engine: &str) {
    let run = run_example(corpora, "test262", &["test", "--impl", engine]).exits(1);
    compare(corpora, &run, (engine, engine), &["test"], 2970);
}

fn a_slice_agrees_on_all_and_fills_one_page(corpora: &Path) {
    let project = Project::new();
    let page = format!("html={}", project.path("page.html").display());
    let run =
        run_example(corpora, "test262", &[&SLICE[..], &["--report", &page]].concat()).exits(1);
    let page = fs::read_to_string(project.path("page.html")).unwrap();
    for engine in ENGINES {
        compare(corpora, &run, (engine, engine), &SLICE, 268);
        assert!(page.contains(engine), "{engine}");
    }
    for folder_or_feature in ["reserved-words", "async-function", "default-parameters"] {
        assert!(page.contains(folder_or_feature), "{folder_or_feature}");
    }
}

fn a_module_can_import_itself(_: &Path) {
    let module = |value: u8| {
        format!(
            "/*---\nflags: [module]\n---*/\nimport {{ own as same }} from './m{value}.js';\n\
         export const own = {value};\nif (same !== 1) throw new Error();\n"
        )
    };
    let project = Project::new().file("harness/assert.js", "").file("harness/sta.js", "");
    let project = project.file("test/m1.js", module(1)).file("test/m2.js", module(2));
    let config = repository().join("examples/test262/conform.yaml");
    let run = project.report(&format!("test --impl node --config '{}'", config.display()));
    assert_eq!(run.verdicts(), "pass fail");
}

/// A suite with a small harness. Each test is its file's name, its front matter and its code.
fn suite(tests: &[(&str, &str, &str)]) -> Project {
    let check = "function check(it) { if (!it) throw new Error('false'); }\n";
    let done = "function $DONE(error) { print(error ?? 'Test262:AsyncTestComplete'); }\n";
    let project = Project::new().file("harness/assert.js", check).file("harness/sta.js", "");
    tests.iter().fold(project.file("harness/doneprintHandle.js", done), |project, test| {
        project.file(&format!("test/{}", test.0), format!("/*---\n{}\n---*/\n{}\n", test.1, test.2))
    })
}

/// The verdicts on the example's Node, which must be the same with its warm process and without.
fn on_the_host(project: Project) -> String {
    let read = |name| fs::read_to_string(repository().join("examples/test262").join(name)).unwrap();
    let config = read("conform.yaml").replace("sample/test", "test");
    let project = project.file("host.js", read("host.js"));
    let project = project.file("cold.yaml", config.replace("node ./host.js serve", "false"));
    let project = project.file("warm.yaml", config);
    let [warm, cold] = ["warm", "cold"]
        .map(|name| project.report(&format!("test --impl node --config {name}.yaml")).verdicts());
    assert_eq!(warm, cold);
    warm
}

const MODULE: &str = "flags: [module]";

fn a_module_can_import_other_tests(_: &Path) {
    let project = suite(&[
        ("a.js", MODULE, "import { b } from './b_2.js'; check(b() === 3); export const a = 1;"),
        ("b_2.js", MODULE, "export { c as b } from \"./c.js\";"),
        ("c.js", MODULE, "import { a } from './a.js'; export function c() { return 3; }"),
        ("d.js", MODULE, "import { absent } from './c.js';"),
    ]);
    let run = project.report("test/a.js test/d.js --dialect test262 --impl 'node {file}'");
    assert_eq!(run.verdicts(), "pass fail");
}

fn a_module_finds_the_harness_global(_: &Path) {
    let project = suite(&[
        ("a.js", MODULE, "import './b.js'; const check = 1; globalThis.check(check);"),
        ("b.js", MODULE, "check(true);"),
        ("c.js", "flags: [module, async]", "globalThis.print = console.log; globalThis.$DONE();"),
        ("d.js", "flags: [module]\nincludes: [more.js]", "check(new Box() && depth && sloppy());"),
        ("e.js", "flags: [module, raw]", "check(true);"),
    ]);
    let more = "class Box {}\nconst depth = 3;\nfunction sloppy() { return this; }\n";
    let project = project.file("harness/more.js", more);
    let run = project.report("test --dialect test262 --impl 'node {file}'");
    assert_eq!(run.verdicts(), "pass pass pass pass fail");
    assert_eq!(on_the_host(project), "pass pass pass pass fail");
}

fn a_module_is_awaited(_: &Path) {
    let throws = "flags: [module]\nnegative: {phase: runtime, type: RangeError}";
    let project = suite(&[
        ("a.js", MODULE, "await 1;"),
        ("b.js", MODULE, "await 1; check(false);"),
        ("c.js", MODULE, "await new Promise(() => {}); check(false);"),
        ("d.js", throws, "await Promise.reject(new RangeError());"),
        ("e.js", throws, "Promise.reject(new RangeError());"),
        ("f.js", MODULE, "throw undefined;"),
    ]);
    assert_eq!(on_the_host(project), "pass fail fail pass fail fail");
}

fn a_module_can_be_imported_by_a_script(_: &Path) {
    let flags = "flags: [async, noStrict]";
    let project = suite(&[
        (
            "a.js",
            flags,
            "import('./a_FIXTURE.js').then(it => check(it.a === 1)).then($DONE, $DONE);",
        ),
        ("a_FIXTURE.js", "", "export const a = 1;"),
        (
            "b.js",
            flags,
            "import /* late */ ('./b_FIXTURE.js').then(() => check(self === undefined)).then($DONE, $DONE);",
        ),
        ("b_FIXTURE.js", "", "globalThis.self = this;"),
        ("c.js", flags, "import('./absent_FIXTURE.js').then(() => {}).then($DONE, $DONE);"),
        ("d.js", flags, "import('./e.js').then(it => check(it.e === 5)).then($DONE, $DONE);"),
        ("e.js", MODULE, "export const e = 5;"),
    ]);
    assert_eq!(on_the_host(project), "pass pass fail pass pass");
}

fn a_rejected_promise_fails_no_test(_: &Path) {
    let rejection = "Promise.reject(new TypeError());";
    let project = suite(&[
        ("a.js", "flags: [noStrict]", rejection),
        ("b.js", MODULE, rejection),
        ("c.js", "flags: [noStrict]\nnegative: {phase: runtime, type: TypeError}", rejection),
        ("d.js", "flags: [noStrict, async]", rejection),
    ]);
    assert_eq!(on_the_host(project), "pass pass fail fail");
}

fn a_flag_on_blocking_is_a_feature(_: &Path) {
    let waits = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);";
    let project = suite(&[
        ("a.js", "flags: [noStrict, CanBlockIsTrue]", waits),
        ("b.js", "flags: [noStrict, CanBlockIsFalse]\nfeatures: [Atomics]", waits),
    ]);
    let features = project.run("list test --dialect test262 --json").each("/features");
    assert_eq!(features, [r#"["CanBlockIsTrue"]"#, r#"["Atomics","CanBlockIsFalse"]"#]);
    assert_eq!(on_the_host(project), "pass skip");
}

fn the_dialect_needs_no_config(corpora: &Path) {
    let (folder, engine) = ("test/language/directive-prologue", "duk {file}");
    let arguments = [folder, "--dialect", "test262", "--impl", engine, "--report", "json=-"];
    let run = Run::of(conform_in(&corpora.join("test262")).args(arguments));
    compare(corpora, &run, (engine, "duktape"), &[folder], 62);
}

fn the_example_runs_on_its_sample(_: &Path) {
    let mut command = conform_in(&repository().join("examples/test262"));
    let run = Run::of(command.arg("--deny-warnings")).exits(0);
    ENGINES.iter().fold(run, |run, engine| run.says(&format!("4 passed on {engine}")));
}
