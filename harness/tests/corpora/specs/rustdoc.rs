//! The Rustonomicon, the Rust book and some awkward blocks, on `rustc`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use walkdir::WalkDir;

use crate::CorpusTest;
use crate::support::{Project, Run, conform_in, repository};

pub const TESTS: &[CorpusTest] = &[
    ("rustdoc::every_verdict_is_rustdocs", every_verdict_is_rustdocs),
    ("rustdoc::awkward_blocks_fare_as_under_rustdoc", awkward_blocks_fare_as_under_rustdoc),
    ("rustdoc::the_book_fares_as_under_mdbook", the_book_fares_as_under_mdbook),
    ("rustdoc::a_spoilt_listing_fails_at_its_line", a_spoilt_listing_fails_at_its_line),
    ("rustdoc::the_sample_book_passes", the_sample_book_passes),
];

/// Attributes and code. Most have a `main` that panics, so the verdict tells whether it was called.
const AWKWARD: [(&str, &str); 26] = [
    ("", "/* a /* b */ { */\nfn main() { panic!() }"),
    ("", "/* /* */ fn main() {} */\npanic!();"),
    ("", "const A: &str = r###\"\"##{\"###;\nfn main() { panic!() }"),
    ("", "static A: &std::ffi::CStr = cr#\"\"(\"#;\nconst B: u8 = b'[';\nfn main() { panic!() }"),
    ("", "fn f<'a>(_: &'a u8) -> char { '}' }\nfn main() { panic!() }"),
    (
        "",
        "struct S<const N: u8>;\nimpl S<{ 1 }> { fn f() -> ! { loop {} } }\nfn r#main() { panic!() }",
    ),
    ("", "mod inner { pub fn main() { panic!() } }"),
    ("", "macro_rules! same { ($($t:tt)*) => { $($t)* } }\nsame! { fn main() { panic!() } }"),
    ("", "macro_rules! make { () => { fn main() { panic!() } } }\nmake!();"),
    ("", "thread_local!(static A: u8 = 0);\nfn main() { panic!() }"),
    ("", "fn main() { panic!() }\ndrop(1);"),
    ("", "struct Unit {};\nfn main() { panic!() }"),
    ("", "fn main() {}\nassert!(true);"),
    ("", "fn main() { panic!() }\nassert!(true)"),
    ("", "\"7\".parse::<u8>()?;\nOk::<(), std::num::ParseIntError>(()) // done\n/* really */"),
    ("", "\"x\".parse::<u8>()?;\n# Ok::<(), std::num::ParseIntError>(())"),
    ("", "let a = 1; // Ok(())"),
    ("", "//! Prose.\n#![deny(\n  unused_variables, // ]\n)] let a = 1;"),
    ("", "let a = 1;\n#[macro_use]\nextern crate alloc as b;\nmod m { use b::vec::Vec; }"),
    ("", "#![no_std]\nextern crate std;\nlet a = 1;"),
    ("", "fn main() {}\nconst A: &str = \"open;"),
    ("compile_fail", "let a = (1;"),
    ("edition2015", "fn async() {}\nfn main() { panic!() }"),
    ("ignore-gnu,ignore-apple,ignore-msvc,ignore-musl", "panic!();"),
    ("ignore-macos,ignore-no-such", "panic!();"),
    ("ignore,ignore-no-such", "panic!();"),
];

fn awkward_blocks_fare_as_under_rustdoc(_: &Path) {
    let blocks = AWKWARD.map(|(attributes, code)| format!("```rust,{attributes}\n{code}\n```\n"));
    let project = Project::new().file("book.md", format!("# Book\n\n{}", blocks.join("\n")));
    let mut rustdoc = Command::new("rustdoc");
    rustdoc.args(["--test", "--edition=2024", "book.md"]).current_dir(project.path(""));
    let verdict = |line: &str| {
        let (name, result) = line.strip_prefix("test book.md")?.split_once(" ... ")?;
        let line: u32 = name.split_once("(line ")?.1.split_once(')')?.0.parse().ok()?;
        let verdicts = [("ok", "pass"), ("FAILED", "fail"), ("ignored", "skip")];
        Some((line, verdicts.into_iter().find(|(word, _)| result.starts_with(word))?.1.to_owned()))
    };
    let theirs: BTreeSet<_> = Run::of(&mut rustdoc).stdout.lines().filter_map(verdict).collect();
    let config = repository().join("examples/rustdoc/conform.yaml");
    let run = project.report(&format!("book.md --config '{}'", config.display())).exits(1);
    let lines = run.each("/line").into_iter().map(|line| line.parse::<u32>().unwrap());
    let ours: BTreeSet<_> = lines.zip(run.each("/results/0/verdict")).collect();
    assert_eq!(theirs.len(), AWKWARD.len());
    assert_eq!(ours, theirs);
}

fn every_verdict_is_rustdocs(corpora: &Path) {
    let mut command = conform_in(&corpora.join("nomicon/src"));
    command
        .args([".", "--report", "json=-", "--config"])
        .arg(repository().join("examples/rustdoc/conform.yaml"));
    let run = Run::of(&mut command).exits(1);
    let rows =
        run.each("/path").into_iter().zip(run.each("/line")).zip(run.each("/results/0/verdict"));
    let ours: BTreeSet<String> =
        rows.map(|((path, line), verdict)| format!("{path}\t{line}\t{verdict}")).collect();
    let table = fs::read_to_string(corpora.join("nomicon/rustdoc-verdicts.tsv")).unwrap();
    let theirs: BTreeSet<String> = table.lines().skip(1).map(str::to_owned).collect();
    assert_eq!(theirs.len(), 217);
    assert_eq!(ours.symmetric_difference(&theirs).collect::<Vec<_>>(), Vec::<&String>::new());
}

fn run_book(folder: &Path, options: &[&str]) -> Run {
    let mut command = conform_in(folder);
    command.args(["src", "--report", "json=-", "--deny-warnings"]).args(options).arg("--config");
    Run::of(command.arg(repository().join("examples/rust-book/conform.yaml")))
}

fn the_book_fares_as_under_mdbook(corpora: &Path) {
    let run = run_book(&corpora.join("rust-book"), &[]).exits(0);
    let rows =
        run.each("/path").into_iter().zip(run.each("/line")).zip(run.each("/results/0/verdict"));
    let ours: BTreeSet<String> =
        rows.map(|((path, line), verdict)| format!("{path}\t{line}\t{verdict}")).collect();
    let table = fs::read_to_string(corpora.join("rust-book/verdicts.tsv")).unwrap();
    let without_info = |row: &str| row.rsplit_once('\t').unwrap().0.to_owned();
    let theirs: BTreeSet<String> = table.lines().skip(1).map(without_info).collect();
    assert_eq!(theirs.len(), 138);
    assert_eq!(ours.symmetric_difference(&theirs).collect::<Vec<_>>(), Vec::<&String>::new());
}

fn a_spoilt_listing_fails_at_its_line(corpora: &Path) {
    let book = corpora.join("rust-book");
    let files = WalkDir::new(&book).into_iter().flatten().filter(|it| it.file_type().is_file());
    let copy = files.fold(Project::new(), |copy, file| {
        let name = file.path().strip_prefix(&book).unwrap().to_str().unwrap();
        copy.file(name, fs::read(file.path()).unwrap())
    });
    let listing = "listings/ch09-error-handling/listing-09-01/src/main.rs";
    let outcome = |text: &str| {
        fs::write(copy.path(listing), text).unwrap();
        let run = run_book(&copy.path(""), &["--filter", "ch09-01", "--impl", "rustc"]).exits(1);
        assert_eq!(run.verdicts(), "pass fail");
        run
    };
    // The chapter says that it panics.
    outcome("fn main() {}\n");
    outcome("fn main() {\n\n    unknown();\n}\n").says(&format!("{listing}:3"));
}

fn the_sample_book_passes(_: &Path) {
    let mut command = conform_in(&repository().join("examples/rust-book"));
    let run = Run::of(command.args(["--report", "json=-", "--deny-warnings"])).exits(0);
    assert_eq!(run.verdicts(), "pass pass pass");
}
