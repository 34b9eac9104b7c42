//! The targets for what an implementation says: a command's output, a server's response, and the
//! reports of a transcript's driver.

use std::path::Path;
use std::sync::LazyLock;

use conform_protocol::{Request, Response};
use regex::Regex;

use super::{CUT, options_for, publish, report_of};
use crate::implementation::{self, Recipe};
use crate::judge::judge;
use crate::plan::config::Config;
use crate::plan::{Options, Plan};
use crate::run::Trial;

/// The fences of cases that between them have each kind of check.
const CLAIMS: [&str; 6] = [
    "toy check\na #~ error E1 \"no\"\nb #~ warning\nc #~ error+",
    "toy eval fail error=ValueError message=no\na",
    "toy parse fail\na",
    "toy exit=3\na\n```\n```stderr contains\nno",
    "toy\na\n```\n```output absent\nno",
    "toy\na\n```\n```output bytes\na",
];
const COMPARISONS: [&str; 10] = [
    "exact",
    "pattern",
    "trimmed",
    "lines",
    "json",
    "unordered",
    "regex",
    "in-order",
    "tolerance=0.1",
    "json tolerance=0.1",
];

/// Commands that between them have each way to read diagnostics and endings.
static COMMANDS: LazyLock<Vec<Recipe>> = LazyLock::new(|| {
    let all = [
        "c {phase} {file}",
        "c {file}",
        "preset:python",
        "preset:node",
        "preset:gcc",
        "preset:rustc",
        "preset:java",
        "preset:sh",
    ];
    all.map(|it| Recipe::parse(it, Path::new("")).expect("a valid command")).into()
});

static TRANSCRIPTS: LazyLock<Config> = LazyLock::new(|| {
    let shell =
        "dialects: {shell: {transcript: shell, tags: [toy, console, sh], rules: [{group: page}]}}";
    Config::of_text(shell).expect("a valid config")
});

/// Takes `bytes` for an exit status, a choice of command and of comparison, and up to four parts:
/// standard error, standard output, the answer file, and the expected output. Where the first
/// part is a server's response, that is judged too.
pub fn answers(bytes: &[u8]) {
    static PARTS: LazyLock<regex::bytes::Regex> =
        LazyLock::new(|| regex::bytes::Regex::new(CUT).expect("a valid regex"));
    let Some((&[status, command, comparison], rest)) = bytes.split_first_chunk() else { return };
    let mut parts = PARTS.splitn(rest, 4);
    let [stderr, stdout, said, expected] = [(); 4].map(|()| parts.next().unwrap_or_default());
    let comparison = COMPARISONS[usize::from(comparison) % COMPARISONS.len()];
    let expected = String::from_utf8_lossy(expected);
    let mut document = String::from_iter(CLAIMS.map(|it| format!("```{it}\n```\n")));
    document += &format!("```toy\na\n```\n~~~output {comparison}\n{expected}\n~~~\n");
    if let Ok(response) = serde_json::from_slice::<Response>(stderr) {
        let options = options_for(&document, move |_| response.clone());
        return drop(report_of(&options, &Config::default()).inspect(publish));
    }
    let options = options_for(&document, |_| Response::unsupported());
    let Ok(plan) = Plan::new(&options, &Config::default()) else { return };
    let recipe = &COMMANDS[usize::from(command) % COMMANDS.len()];
    for (document, case) in plan.cases() {
        let request = Request::new("toy", case.phase, case.source.text());
        // The digits stand for their own statuses, so that a seed is easily written.
        let status = i32::from(status.wrapping_sub(b'0'));
        let Some(observation) =
            implementation::replay(recipe, request, status, [stdout, stderr, said])
        else {
            continue;
        };
        let judgement = judge(case, &observation);
        let trial = Trial { implementation: recipe.name.clone(), observation, judgement };
        trial.into_result(&document.record.path, case);
    }
}

/// Reads the first part of `text` as a page of transcripts, in Markdown and in reStructuredText. The
/// rest is what their driver prints, with `@` for its mark.
pub fn transcripts(text: &str) {
    static MARK: LazyLock<Regex> =
        LazyLock::new(|| Regex::new("conformmark[g-z]{12}").expect("a valid regex"));
    let (page, printed) = text.split_once(CUT).unwrap_or((text, ""));
    for (dialect, name) in [("pycon", "spec.md"), ("pycon", "spec.rst"), ("shell", "spec.md")] {
        let printed = printed.to_owned();
        let answer = move |request: &Request| {
            let mark = MARK.find(&request.source).map_or("", |it| it.as_str());
            Response::accepted().with_stdout(printed.replace('@', mark))
        };
        let options = Options {
            dialect: Some(TRANSCRIPTS.dialect(dialect).expect("a known dialect")),
            paths: vec![super::overwrite(name, page)],
            ..options_for(page, answer)
        };
        let report = report_of(&options, &TRANSCRIPTS);
        report.inspect(|it| drop(crate::render::terminal::run(it).to_string()));
    }
}
