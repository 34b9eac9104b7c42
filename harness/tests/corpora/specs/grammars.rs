//! Four published grammars, each on its own project's examples.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use crate::CorpusTest;
use crate::convention::table;
use crate::suite::{Verdicts, agree, text};
use crate::support::{Run, conform_in};

pub const TESTS: &[CorpusTest] = &[
    ("grammars::every_row_agrees_on_the_verdict_and_the_line", every_row_agrees),
    ("grammars::the_faults_of_maxons_grammar_are_warnings", maxons_faults_are_warnings),
];

fn report(corpora: &Path) -> Value {
    let arguments = ["--config", "grammars/conform.yaml", "--report", "json=-"];
    Run::of(conform_in(corpora).args(arguments)).exits(1).json()
}

fn every_row_agrees(corpora: &Path) {
    let rows = table(&corpora.join("grammars/verdicts.tsv"));
    let name = |row: &BTreeMap<String, String>| {
        format!("{}:{} on {}", row["file"], row["line"], row["implementation"])
    };
    let theirs = rows.iter().map(|row| (name(row), format!("{} {}", row["grammar"], row["at"])));
    let theirs = Verdicts::from_iter(theirs);
    let mut ours = Verdicts::new();
    for case in report(corpora)["cases"].as_array().unwrap() {
        let path = text(case, "path").replace("grammars/../", "");
        for result in case["results"].as_array().unwrap() {
            let name = format!("{path}:{} on {}", case["line"], text(result, "implementation"));
            // Not every rejection of the table has a line.
            let has_line = theirs.get(&name).is_some_and(|it| !it.ends_with(' '));
            let answer = match &*text(result, "verdict") {
                "pass" => "accept ".to_owned(),
                "fail" if has_line => {
                    format!("reject {}", result["evidence"]["diagnostics"][0]["line"])
                }
                "fail" => "reject ".to_owned(),
                other => other.to_owned(),
            };
            ours.insert(name, answer);
        }
    }
    agree(&ours, &theirs, 1461);
}

fn maxons_faults_are_warnings(corpora: &Path) {
    let report = report(corpora);
    let problems = report["problems"].as_array().unwrap().iter();
    let own =
        problems.filter(|it| it["path"].as_str().is_some_and(|it| it.ends_with("maxon-syntax.md")));
    let starts = own.map(|it| text(it, "message").split(',').next().unwrap().to_owned());
    assert_eq!(
        Vec::from_iter(starts),
        [
            "`conditional_block` leaves `<tokens>` to prose",
            "`conditional_block` leaves `<tokens>` to prose",
            "`condition` has two different definitions",
            "`or_expr` has two different definitions",
            "`and_expr` has two different definitions",
            "`unary_expr` has two different definitions",
            "`sized_type_name` is used but not defined",
            "`TYPE` is used but not defined",
        ]
    );
}
