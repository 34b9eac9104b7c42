//! test262, on three engines.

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

fn compare(corpora: &Path, run: &Run, names: (&str, &str), folders: &[&str], count: usize) {
    let (implementation, column) = names;
    let rows = table(&corpora.join("test262/verdicts.tsv"));
    let theirs: Verdicts = (rows.iter())
        .filter(|row| folders.iter().any(|folder| Path::new(&row["file"]).starts_with(folder)))
        .map(|row| (format!("{} {}", row["file"], row["variant"]), row[column].clone()))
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
    let page = std::fs::read_to_string(project.path("page.html")).unwrap();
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
