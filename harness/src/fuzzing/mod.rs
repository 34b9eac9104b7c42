//! The ways in for the targets in `fuzz/`. Each reads any input, runs no command, and must return.

mod answers;
mod reading;
mod stored;

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use conform_protocol::{Description, Implementation, Request, Response};

pub use self::answers::{answers, transcripts};
pub use self::reading::{annotations, dialects, includes, readers, rules, words};
pub use self::stored::{baselines, config, overlays, reports};
use crate::implementation::Recipe;
use crate::plan::config::Config;
use crate::plan::{Options, Plan};
use crate::render::{Destination, terminal};
use crate::report::{Loaded, Report};
use crate::run::{self, Progress, Schedule};

/// The line between the parts of an input that stands for several files.
const CUT: &str = "\n%%%%\n";

/// The files that the later parts of an input to [`includes`] become.
const INCLUDED: [&str; 3] = ["included/a", "included/b", "included/sub/c"];

/// The project of every document, with the side files and preludes that built-in dialects look for.
/// It outlives the process, since libFuzzer exits without unwinding.
static PROJECT: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = tempfile::Builder::new().prefix("conform-fuzz-").tempdir().expect("a folder");
    let project = dunce::canonicalize(folder.keep()).expect("a real path");
    let fixed = ["files/case.expected", "files/case.stdin", "harness/assert.js", "harness/sta.js"];
    for name in fixed.into_iter().chain(["harness/doneprintHandle.js"]).chain(INCLUDED) {
        let path = project.join(name);
        fs::create_dir_all(path.with_file_name("")).expect("a writable folder");
        fs::write(path, "1\n").expect("a writable file");
    }
    project
});

/// An implementation that is a function.
struct Fake<F>(F);

struct Unwatched;

impl<F: Fn(&Request) -> Response + Send + Sync> Implementation for Fake<F> {
    fn describe(&self) -> Description {
        Description::new("fake", "1", "toy")
    }

    fn run(&self, request: &Request) -> Response {
        self.0(request)
    }
}

impl Progress for Unwatched {
    fn finished(&self, _: &str, _: bool) {}
}

/// Writes a file of the project in place, because some file systems flush one that is emptied first.
fn overwrite(name: &str, text: &str) -> PathBuf {
    let path: PathBuf = PROJECT.join(name);
    let opened = File::options().write(true).create(true).truncate(false).open(&path);
    let mut file: File = opened.expect("a writable file");
    file.write_all(text.as_bytes()).expect("room for the text");
    file.set_len(text.len() as u64).expect("room for the text");
    path
}

/// The options of a run of one document of `toy` blocks, on a function.
fn options_for(
    document: &str,
    answer: impl Fn(&Request) -> Response + Send + Sync + 'static,
) -> Options {
    Options {
        paths: vec![overwrite("spec.md", document)],
        implementations: vec![Recipe::in_process(Arc::new(Fake(answer)))],
        language: Some("toy".to_owned()),
        ..Options::default()
    }
}

/// Plans and runs. `None` if the job is refused.
fn report_of(options: &Options, config: &Config) -> Option<Report> {
    run::run(Plan::new(options, config).ok()?, &Schedule::default(), &Unwatched).ok()
}

/// Renders a report in every format, of which the JSON must open again.
fn publish(report: &Report) {
    let _ = terminal::run(report).to_string();
    let stored = PROJECT.join("published.json");
    for format in ["junit", "markdown", "html", "github", "badge", "lines", "json"] {
        let path = if format == "json" { stored.to_string_lossy() } else { "/dev/null".into() };
        let destination: Destination = format!("{format}={path}").parse().expect("a format");
        destination.write(report).expect("a writable file");
    }
    let again = Loaded::read(&stored).expect("our own report opens").report;
    assert_eq!(again.cases.len(), report.cases.len());
    assert_eq!(again.conclusion(), report.conclusion());
}
