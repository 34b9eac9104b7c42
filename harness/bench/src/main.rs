//! The benchmark behind `docs/performance.md`: each piece of work against its yardstick, in one run.
//!
//! An argument keeps only the rows whose title holds it. The rows on outside specs need
//! `CONFORM_CORPORA`.

mod grammar;
mod growth;
mod measure;
mod outside;
mod presets;
mod suites;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use self::measure::{Goal, Table};

/// Makes this executable play another part: a test executable, or `conform` reporting its memory.
const ROLE: &str = "CONFORM_BENCH_ROLE";

fn main() -> ExitCode {
    match std::env::var(ROLE).as_deref() {
        Ok("tests") => return conform::Tests::new().run(),
        Ok("memory") => {
            let status = conform::cli_main();
            eprint!("{}", std::fs::read_to_string("/proc/self/status").unwrap_or_default());
            return status;
        }
        _ => {}
    }
    if cfg!(debug_assertions) || !sibling("conform").exists() || !sibling("brimc").exists() {
        eprintln!("run it as `cargo build --release && target/release/conform-bench`");
        return ExitCode::FAILURE;
    }
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let table = Table::new(std::env::args().nth(1));
    let corpora = std::env::var_os("CONFORM_CORPORA").map(|path| repository().join(path));
    if let Some(corpora) = &corpora {
        outside::commonmark(&table, corpora, folder);
        outside::test262(&table, corpora, folder);
        presets::pydantic(&table, corpora, folder);
        presets::test262(&table, corpora, folder);
        presets::cache(&table, corpora, folder);
    }
    presets::python(&table, folder);
    presets::preload(&table, folder);
    growth::golden(&table, folder);
    growth::comparisons(&table, folder);
    presets::brim(&table, folder);
    presets::merged_examples(&table, folder);
    brim(&table, folder);
    many_files(&table, folder);
    grammar::rows(&table, corpora.as_deref(), folder);
    match &corpora {
        Some(corpora) => outside::rustonomicon(&table, corpora),
        None => println!("\nSet CONFORM_CORPORA for the rows on other people's specs and suites."),
    }
    ExitCode::SUCCESS
}

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}

/// Another binary of the same build.
fn sibling(name: &str) -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(name)
}

fn conform(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(sibling("conform"));
    command.current_dir(folder).args(arguments);
    command
}

fn playing(role: &str, folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.env(ROLE, role).current_dir(folder).args(arguments);
    command
}

fn many_files(table: &Table, folder: &Path) {
    let refuser = folder.join("refuse");
    std::fs::write(&refuser, suites::REFUSER).unwrap();
    let refuser = format!("sh {} {{file}}", shell_words::quote(refuser.to_str().unwrap()));
    for (title, engine, status) in [
        ("50,000 files in two variants", "true {file}", 0),
        ("50,000 files in two variants, all failing", &refuser, 1),
    ] {
        table.sizes(title, status, || {
            let run = ["test", "-j2", "--dialect=test262", "--impl", engine, "--report-dir=out"];
            playing("memory", &suites::files(folder, 50_000), &run)
        });
    }
}

fn brim(table: &Table, folder: &Path) {
    let suite = |files: usize, cases_each: usize| suites::write(folder, files, cases_each);
    let run = |folder: &Path, arguments: &[&str]| vec![(conform(folder, arguments), 0)];

    table.row(
        "2,000 Brim cases: `--impl brimc` against `server:brimc serve`",
        Goal::AtLeast(8.0),
        7,
        || {
            let brimc = sibling("brimc");
            let (folder, brimc) = (suite(20, 100), shell_words::quote(brimc.to_str().unwrap()));
            [
                run(&folder, &["-j2", "--impl", &brimc]),
                run(&folder, &["-j2", "--impl", &format!("server:{brimc} serve")]),
            ]
        },
    );
    table.row(
        "100,000 Brim cases in 1,000 files against 10,000 in 100",
        Goal::AtMost(11.0),
        5,
        || [run(&suite(1000, 100), &["-j2"]), run(&suite(100, 100), &["-j2"])],
    );
    table.memory("Peak memory of the 100,000", 150.0, || {
        playing("memory", &suite(1000, 100), &["-j2"])
    });
    table.row("The 100,000: `-j 1` against `-j 2`", Goal::AtLeast(1.7), 5, || {
        [run(&suite(1000, 100), &["-j1"]), run(&suite(1000, 100), &["-j2"])]
    });
    table.row("One file of 20,000 cases against one of 2,000", Goal::AtMost(11.0), 7, || {
        [run(&suite(1, 20_000), &["-j2"]), run(&suite(1, 2000), &["-j2"])]
    });
    table.row(
        "nextest starting one case: among 1,000 files against 10",
        Goal::AtMost(3.0),
        41,
        || {
            // The two calls that nextest makes: once to list, then once for each test.
            [1000, 10].map(|files| {
                let folder = suite(files, 100);
                let listed = playing("tests", &folder, &["--list", "--format", "terse"])
                    .output()
                    .unwrap()
                    .stdout;
                let listed = String::from_utf8(listed).unwrap();
                let id =
                    listed.lines().last().and_then(|line| line.strip_suffix(": test")).unwrap();
                vec![(playing("tests", &folder, &["--exact", id, "--nocapture"]), 0)]
            })
        },
    );
}
