//! Tests on documents written by other people. They run when `CONFORM_CORPORA` names their
//! folder, and are otherwise reported as ignored. So is the tutorial's where there is no Python.

mod convention;
#[path = "../../src/libtest/flags.rs"]
#[expect(dead_code, reason = "only the door to a spec needs all of it")]
mod flags;
mod languages;
mod specs;
mod suite;
mod suites;
#[path = "../support/mod.rs"]
mod support;
mod tools;
mod tutorial;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::Trial;

use self::flags::Flags;

/// A test's name, and the test, which gets the corpora's folder.
type CorpusTest = (&'static str, fn(&Path));

fn main() -> ExitCode {
    // A relative path starts at the repository, where the user typed it.
    let corpora: Option<PathBuf> = std::env::var_os("CONFORM_CORPORA")
        .filter(|path| !path.is_empty())
        .map(|path| support::repository().join(path));
    let trial = |&(name, test): &CorpusTest| {
        let folder = corpora.clone();
        let run =
            move || folder.map(|folder| test(&folder)).ok_or_else(|| "set CONFORM_CORPORA".into());
        Trial::test(name, run).with_ignored_flag(corpora.is_none())
    };
    let tests = [
        languages::argon::TESTS,
        languages::brim::TESTS,
        specs::commonmark::TESTS,
        specs::djot::TESTS,
        tools::explore::TESTS,
        specs::falderal::TESTS,
        suites::lox::TESTS,
        languages::maxon::TESTS,
        suites::mustache::TESTS,
        tools::presets::TESTS,
        tools::pycon::TESTS,
        specs::pydantic::TESTS,
        tools::python::TESTS,
        specs::rustdoc::TESTS,
        languages::silk::TESTS,
        specs::starlark::TESTS,
        suites::test262::TESTS,
        specs::toml_spec::TESTS,
        suites::toml_test::TESTS,
        specs::ty::TESTS,
        tools::warm::TESTS,
    ];
    let has_python = tutorial::has_python();
    let follow = |page: &'static str| {
        let run = move || {
            tutorial::follow(page);
            Ok(())
        };
        Trial::test(format!("tutorial::{page}"), run).with_ignored_flag(!has_python)
    };
    let flags = Flags::from_process();
    flags
        .run(
            tests.into_iter().flatten().map(trial).chain(tutorial::PAGES.map(follow)).collect(),
            flags.threads(),
        )
        .exit_code()
}
