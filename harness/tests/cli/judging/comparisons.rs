//! Comparison by value, by part and by a command, and what is said of it.

use crate::fakes::block;
use crate::support::Project;

const ON_SH: &str = "a.md --dialect mine --impl 'sh {file}'";

/// One case for each pair of what is printed and what is expected.
fn compared(matching: &str, config: &str, pairs: &[(&str, &str)]) -> Project {
    let dialect = format!(
        "dialects:\n  mine:\n    tags: [toy]\n    rules:\n      \
         - {{when: \"tag == 'gives'\", is: output, matching: {matching}}}\n{config}"
    );
    let case = |(printed, expected): &(&str, &str)| {
        format!("{}```gives\n{expected}\n```\n", block("", &format!("printf '{printed}'")))
    };
    Project::new()
        .file("conform.yaml", dialect)
        .file("a.md", String::from_iter(pairs.iter().map(case)))
}

fn diff(project: &Project, index: usize) -> String {
    project.report(ON_SH).each("/results/0/evidence/diffs/0/unified").remove(index)
}

#[test]
fn json_shows_only_the_values_that_differ() {
    let expected = r#"{"a": 1, "b": 2}"#;
    let pairs = [(r#"{"b":2.0,"a":1}"#, expected), (r#"{"b":3,"a":1.0}"#, expected), ("{", "{")];
    let project = compared("json", "", &pairs);
    assert_eq!(
        project.report(ON_SH).says("expected text is not JSON").verdicts(),
        "pass fail fail"
    );
    assert_eq!(
        diff(&project, 1),
        "@@ -1,4 +1,4 @@\n {\n   \"a\": 1,\n-  \"b\": 2\n+  \"b\": 3\n }\n"
    );
}

#[test]
fn what_a_comparison_forgives_is_no_difference() {
    let project = compared("contains", "", &[(r"a\nb\nc", "b"), (r"a\nb\nx\nd\ne", "b\nc\nd")]);
    assert_eq!(project.report(ON_SH).verdicts(), "pass fail");
    assert_eq!(diff(&project, 1), "@@ -1,5 +1,5 @@\n a\n b\n-c\n+x\n d\n e\n");
    let project = compared("lines", "", &[(r"\n\na\n\n", "a"), (r"\n a\n\n", "a")]);
    assert_eq!(project.report(ON_SH).verdicts(), "pass fail");
    assert_eq!(diff(&project, 1), "@@ -1 +1 @@\n-a\n+ a\n");
}

#[test]
fn every_report_names_the_comparison() {
    let project = compared("json", "", &[("1", "1.0"), ("2", "2")]);
    let said = "Comparisons in force: json (2 cases).";
    project.run(&format!("{ON_SH} --report-dir out")).exits(0).says(said);
    for name in ["junit.xml", "summary.md", "index.html", "github.txt"] {
        assert!(project.read(&format!("out/{name}")).contains(said), "{name}");
    }
    assert!(!compared("exact", "", &[("1", "1")]).run(ON_SH).exits(0).stdout.contains("in force"));
}

const NEAR: &str = "#!/bin/sh\nread -r want < \"$1\"; read -r got < \"$2\"\n\
    case $got in \"$want\".*) exit 0 ;; odd) exit 2 ;; esac\necho \"$got is far from $want\"; exit 1\n";
const COMPARATORS: &str = "comparators:\n  near: ./tools/near {expected} {actual}\n";

#[test]
fn a_comparator_decides_even_on_equal_texts() {
    let pairs = [("3.14", "3"), ("3", "3"), ("odd", "odd")];
    let project = compared("near", COMPARATORS, &pairs).file("tools/near", NEAR);
    let run = project.report(ON_SH).says("3 is far from 3").says("`near` exited with status 2");
    assert_eq!(run.verdicts(), "pass fail crash");
    project.run(ON_SH).says("in force: command `near` (3 cases)");
    let mut elsewhere = project.command();
    elsewhere.current_dir(project.path("tools"));
    elsewhere.args(["../a.md", "--dialect", "mine", "--impl", "sh {file}", "--report", "json=-"]);
    assert_eq!(crate::support::Run::of(&mut elsewhere).verdicts(), "pass fail crash");
    project.run(&format!("{ON_SH} --report json=tools/near")).exits(2);
    assert_eq!(project.read("tools/near"), NEAR);
}

#[test]
fn a_comparator_that_cannot_work_is_an_error() {
    let table = [
        (
            "naer",
            COMPARATORS,
            "conform.yaml:5: there is no comparison `naer`; did you mean `near`?",
        ),
        ("jsno", "", "did you mean `json`?"),
        ("near", COMPARATORS, "`./tools/near` does not exist"),
        ("near", "comparators: {near: 'true {actual}'}", "must take both texts"),
        ("json", "comparators: {json: 'cmp {expected} {actual}'}", "is a built-in comparison"),
    ];
    for (matching, config, message) in table {
        compared(matching, config, &[("1", "1")]).run(ON_SH).exits(2).says(message);
    }
}

#[test]
fn another_comparator_makes_another_claim() {
    let config =
        "comparators: {one: 'false {expected} {actual}', two: 'false {expected} {actual}'}";
    let content = |name: &str| {
        let project = compared(name, config, &[("1", "1")]);
        project.run(&format!("{ON_SH} --baseline known.yaml --update-baseline"));
        project.read("known.yaml")
    };
    assert_eq!(content("one"), content("one"));
    assert_ne!(content("one"), content("two"));
}
