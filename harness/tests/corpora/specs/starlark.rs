//! The Starlark spec, on `starlark-go`.

use std::fs;
use std::path::Path;

use crate::CorpusTest;
use crate::convention::{Convention, problems, table, verdicts};
use crate::support::Project;

pub const TESTS: &[CorpusTest] = &[
    ("starlark::all_blocks_but_three_agree", all_blocks_but_three_agree),
    ("starlark::every_value_is_expected", every_value_is_expected),
    ("starlark::each_slip_is_what_fails_its_block", each_slip_is_what_fails_its_block),
    ("starlark::a_wrong_expectation_fails", a_wrong_expectation_fails),
    ("starlark::the_example_runs_on_its_sample", the_example_runs_on_its_sample),
];

const CONVENTION: Convention = Convention { name: "starlark", path: "spec.md" };

fn all_blocks_but_three_agree(corpora: &Path) {
    let run = CONVENTION.run(corpora).exits(1);
    // The table judges values alone, and passes over any other statement. A case is the whole block.
    let differences = [
        // It also prints a line, which no comment promises.
        "spec.md:598 fail, not pass",
        // It loads a module that does not exist.
        "spec.md:1311 fail, not pass",
        // It ends with a stray bracket.
        "spec.md:2381 fail, not pass",
    ];
    assert_eq!(CONVENTION.differences(corpora, &run, 188), differences);
    assert_eq!(problems(&run), [""; 0]);
}

fn every_value_is_expected(corpora: &Path) {
    let rows = table(&corpora.join("starlark/values.tsv"));
    let theirs = Vec::from_iter(rows.iter().map(|row| row["value"].as_str()));
    let outputs = CONVENTION.run(corpora).each("/expectation/output/text");
    let ours = outputs.iter().filter(|text| *text != "null").flat_map(|text| text.lines());
    assert_eq!((theirs.len(), Vec::from_iter(ours)), (285, theirs));
}

fn each_slip_is_what_fails_its_block(corpora: &Path) {
    // The line of each block, and that of the value which is wrong in it.
    let slips = [(2678, 2682), (2829, 2833), (3243, 3247), (3787, 3792), (4617, 4618)];
    let spec = fs::read_to_string(corpora.join("starlark/spec.md")).unwrap();
    let is_slip = |line: u32| slips.iter().any(|slip| slip.1 == line);
    let lines = (1..).zip(spec.lines()).map(|(n, text)| if is_slip(n) { "0  # 0" } else { text });
    let mended = Project::new().file("spec.md", Vec::from_iter(lines).join("\n"));
    let before = verdicts(&CONVENTION.run(corpora));
    let after = verdicts(&CONVENTION.run_in(&mended.path(""), "spec.md"));
    for (block, _) in slips {
        let place = ("spec.md".to_owned(), block);
        assert_eq!([&before[&place], &after[&place]], ["fail", "pass"], "{block}");
    }
}

fn a_wrong_expectation_fails(corpora: &Path) {
    let other_number = (r"^(\S.*\)\s+# )(\d+)$", "${1}9$2");
    let other_type = (r"^(\S.*\)\s+# )(True|False|None)$", r#"$1"$2""#);
    for change in [other_number, other_type] {
        CONVENTION.fails_when_spoilt(corpora, "spec.md", change);
    }
}

fn the_example_runs_on_its_sample(_: &Path) {
    assert_eq!(CONVENTION.sample(), "pass pass skip");
}
