//! Tests on documents written by other people. They run when `CONFORM_CORPORA` names their
//! folder, and are otherwise reported as ignored. So is the tutorial's where there is no Python.

mod argon;
mod brim;
mod commonmark;
mod convention;
mod djot;
mod explore;
mod falderal;
#[path = "../../src/libtest/flags.rs"]
#[expect(dead_code, reason = "only the door to a spec needs all of it")]
mod flags;
mod lox;
mod maxon;
mod mustache;
mod presets;
mod pycon;
mod pydantic;
mod python;
mod rustdoc;
mod silk;
mod starlark;
mod suite;
#[path = "../support/mod.rs"]
mod support;
mod test262;
mod toml_spec;
mod toml_test;
mod tutorial;
mod ty;
mod warm;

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
        argon::TESTS,
        brim::TESTS,
        commonmark::TESTS,
        djot::TESTS,
        explore::TESTS,
        falderal::TESTS,
        lox::TESTS,
        maxon::TESTS,
        mustache::TESTS,
        presets::TESTS,
        pycon::TESTS,
        pydantic::TESTS,
        python::TESTS,
        rustdoc::TESTS,
        silk::TESTS,
        starlark::TESTS,
        test262::TESTS,
        toml_spec::TESTS,
        toml_test::TESTS,
        ty::TESTS,
        warm::TESTS,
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
