//! Tests that need something which a machine may lack: other people's documents, whose folder
//! `CONFORM_CORPORA` names, or a tool. Where that is missing, they are reported as ignored.

mod convention;
#[path = "../cli/fakes.rs"]
#[expect(dead_code, reason = "the tests of the command line use the rest")]
mod fakes;
#[path = "../../src/libtest/flags.rs"]
#[expect(dead_code, reason = "only the door to a spec needs all of it")]
mod flags;
mod languages;
mod needs;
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
use self::needs::Need;

/// A test's name, and the test, which gets the corpora's folder.
type CorpusTest = (&'static str, fn(&Path));

/// The name of a test that reads no corpus, what it needs, and the test.
type ToolTest = (&'static str, &'static [Need], fn());

/// A test that is ignored where a need is not met, and fails there if it is run all the same.
fn needing(name: &str, needs: &[Need], test: impl FnOnce() + Send + 'static) -> Trial {
    let missing = needs::missing(needs);
    let run = move || match missing {
        Some(need) => Err(format!("this machine lacks {need:?}").into()),
        None => {
            test();
            Ok(())
        }
    };
    Trial::test(name, run).with_ignored_flag(missing.is_some())
}

fn main() -> ExitCode {
    // A relative path starts at the repository, where the user typed it.
    let corpora: Option<PathBuf> = std::env::var_os("CONFORM_CORPORA")
        .filter(|path| !path.is_empty())
        .map(|path| support::repository().join(path));
    let on_corpus = |&(name, test): &CorpusTest| match corpora.clone() {
        Some(folder) => needing(name, needs::of_corpus_test(name), move || test(&folder)),
        None => Trial::test(name, || Err("set CONFORM_CORPORA".into())).with_ignored_flag(true),
    };
    let tests = [
        languages::argon::TESTS,
        languages::brim::TESTS,
        specs::commonmark::TESTS,
        specs::djot::TESTS,
        tools::explore::TESTS,
        specs::falderal::TESTS,
        specs::grammars::TESTS,
        suites::lox::TESTS,
        languages::maxon::TESTS,
        suites::mustache::TESTS,
        tools::presets::TESTS,
        tools::pycon::TESTS,
        tools::pycon::settings::TESTS,
        tools::pycon::sphinx::TESTS,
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
    let mut trials = Vec::from_iter(tests.into_iter().flatten().map(on_corpus));
    let on_tools = [
        tools::confinement::TESTS,
        tools::console::TESTS,
        tools::copies::TESTS,
        tools::hook::TESTS,
        tools::endings::TESTS,
        tools::likeness::TESTS,
        tools::obstacles::TESTS,
        tools::python::functions::TESTS,
        tools::python::preload::TESTS,
        tools::presets::TOOL_TESTS,
        tools::confinement::reduce::TESTS,
        tools::strings::TESTS,
        tools::surroundings::TESTS,
    ];
    for &(name, needs, test) in on_tools.into_iter().flatten() {
        trials.push(needing(name, needs, test));
    }
    for page in tutorial::PAGES {
        let follow = move || tutorial::follow(page);
        trials.push(needing(&format!("tutorial::{page}"), &[needs::PYTHON], follow));
    }
    let flags = Flags::from_process();
    flags.run(trials, flags.threads()).exit_code()
}
