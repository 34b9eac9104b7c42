//! The Rustonomicon, the Rust book and some awkward blocks, on `rustc`.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::fs;
use std::path::Path;
use std::process::Command;

use walkdir::WalkDir;

use crate::CorpusTest;
use crate::support::{Project, Run, conform_in, repository};

pub const TESTS: &[CorpusTest] = &[
    ("rustdoc::every_verdict_is_rustdocs", every_verdict_is_rustdocs),
    ("rustdoc::awkward_blocks_fare_as_under_rustdoc", awkward_blocks_fare_as_under_rustdoc),
    ("rustdoc::fences_are_read_as_by_rustdoc", fences_are_read_as_by_rustdoc),
    ("rustdoc::files_are_found_as_by_rustdoc", files_are_found_as_by_rustdoc),
    ("rustdoc::editions_are_lexed_as_by_rustdoc", editions_are_lexed_as_by_rustdoc),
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
    let blocks = AWKWARD.map(|(attributes, code)| (format!("rust,{attributes}"), code));
    assert_eq!(agreed_verdicts(Project::new(), &blocks, "2024").len(), AWKWARD.len());
}

fn fences_are_read_as_by_rustdoc(_: &Path) {
    let run = [
        "rust (do not ignore this)",
        "(a sum)",
        "rust(no_run)",
        "rust (custom)",
        "{.rust .ignore}",
        "{.python}",
        "rust {title=\"a } ignore b\" class=no_run}",
        "ignore{.a}",
        "\"rust\"",
        "rust \"do not ignore\"",
    ];
    let heeded = ["ignore(why)", "(why) \"ignore\"", "{a=b} should_panic", "no_run (x) text"];
    let no_cases =
        ["text (rust)", "(rust) text", "rust,custom", "{r}", "(open", "\"a b\"", "{a=b} text"];
    let blocks =
        Vec::from_iter(run.iter().chain(&heeded).chain(&no_cases).map(|it| (it, "panic!();")));
    let expected = [&["fail"; 10][..], &["skip", "skip", "pass", "pass"]].concat();
    assert_eq!(agreed_verdicts(Project::new(), &blocks, "2021"), expected);
}

fn files_are_found_as_by_rustdoc(_: &Path) {
    let project = Project::new()
        .file("src/a.txt", "a")
        .file("src/[odd] {name}*.txt", "odd")
        .file("src/case.rs", "1")
        .file("src/deep/bytes.bin", [0xff, 0])
        .file("src/deep/outer.rs", "include_str!(\"../../up/b.txt\")")
        .file("src/shapes.rs", "pub mod square;")
        .file("src/shapes/square.rs", "pub const SIDES: u8 = 4;")
        .file("up/b.txt", "b");
    let blocks = [
        ("", r#"assert_eq!(include_str!("a.txt"), std::include_str! { r"./a.txt", });"#),
        ("", r#"assert_eq!(include_str!("[odd] {name}*.txt"), "odd");"#),
        ("", r#"assert_eq!(include_bytes!("deep/bytes.bin"), &[0xff, 0]);"#),
        ("", r#"assert_eq!(include_str!("../up/b.txt").len(), include!("case.rs"));"#),
        ("", r#"assert_eq!(include!("deep/outer.rs"), "b");"#),
        ("", r#"assert_eq!(include_str!(concat!("deep/../", "a.txt")), "a");"#),
        ("", r#"assert_eq!(include_str!("../src/\x61.txt"), "a");"#),
        (
            "",
            "macro_rules! m { ($n:literal) => { include_str!(concat!(\"../up/\", $n, \".txt\")) } }\nassert_eq!(m!(\"b\"), \"b\");",
        ),
        ("", "#[path = \"shapes/square.rs\"] mod it;\nassert_eq!(it::SIDES, 4);"),
        ("", "mod shapes;\nfn main() { assert_eq!(shapes::square::SIDES, 4) }"),
        ("", "mod shapes { pub mod square; }\nfn main() { assert_eq!(shapes::square::SIDES, 4) }"),
        ("", r#"use std::include_str as text; assert_eq!(text!("a.txt"), "a");"#),
        ("compile_fail", r#"include_str!("absent.txt");"#),
        ("compile_fail", r#"include_str!("../up/b.txt");"#),
    ];
    let expected = [&["pass"; 13][..], &["fail"]].concat();
    assert_eq!(agreed_verdicts(project, &blocks, "2021"), expected);
}

fn editions_are_lexed_as_by_rustdoc(_: &Path) {
    let eaten = ["'a#b", "'r#_", r#"c"\0" cr#a"#, r#"cr"\"}""#, "a#b k\"\" #\"\"#"];
    let codes =
        eaten.map(|it| format!("macro_rules! eat {{ ($($t:tt)*) => {{}} }}\neat! {{ {it} }}"));
    let editions = ["", "edition2018", "edition2021", "edition2024"];
    let blocks = editions.map(|edition| codes.each_ref().map(|code| (edition, code))).concat();
    let verdicts = agreed_verdicts(Project::new(), &blocks, "2015");
    assert_eq!(verdicts, [["pass"; 10], ["fail"; 10]].concat());
}

/// Runs `src/book.md`, made of these fences and their code, with `edition` as the default. Asserts
/// that rustdoc finds the same cases and gives the same verdicts.
fn agreed_verdicts(
    project: Project,
    blocks: &[(impl Display, impl Display)],
    edition: &str,
) -> Vec<String> {
    let blocks = blocks.iter().map(|(info, code)| format!("\n```{info}\n{code}\n```\n"));
    let project = project.file("src/book.md", format!("# Book\n{}", String::from_iter(blocks)));
    let mut rustdoc = Command::new("rustdoc");
    rustdoc.args(["--test", "--edition", edition, "src/book.md"]).current_dir(project.path(""));
    let verdict = |line: &str| {
        let (name, result) = line.strip_prefix("test src/book.md")?.split_once(" ... ")?;
        let line: u32 = name.split_once("(line ")?.1.split_once(')')?.0.parse().ok()?;
        let verdicts = [("ok", "pass"), ("FAILED", "fail"), ("ignored", "skip")];
        Some((line, verdicts.into_iter().find(|(word, _)| result.starts_with(word))?.1.to_owned()))
    };
    let theirs: BTreeSet<_> = Run::of(&mut rustdoc).stdout.lines().filter_map(verdict).collect();
    let config = fs::read_to_string(repository().join("examples/rustdoc/conform.yaml")).unwrap();
    let config = config.replace("sample.md", "src").replace("\"2024\"", &format!("\"{edition}\""));
    let run = project.file("conform.yaml", config).report("").exits(1);
    let lines = run.each("/line").into_iter().map(|line| line.parse::<u32>().unwrap());
    let ours: BTreeSet<_> = lines.zip(run.each("/results/0/verdict")).collect();
    assert_eq!(ours, theirs);
    ours.into_iter().map(|(_, verdict)| verdict).collect()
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
