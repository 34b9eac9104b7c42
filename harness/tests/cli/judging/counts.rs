//! Errors that are allowed but not required, and one or more errors on a line.

use crate::fakes::{block, project, puppet};

/// A case with this comment on its first line. `check` reports each diagnostic, which is written as
/// `LINE:SEVERITY[CODE]`, and then ends with `status`.
fn case(comment: &str, diagnostics: &str, status: u8) -> String {
    let report = |it: &str| format!("echo \"$2:{}: no\" >&2; ", it.replace(':', ":1: "));
    let reports: String = diagnostics.split_whitespace().map(report).collect();
    block("", &format!("[ $1 = check ] || exit 0 {comment}\n{reports}exit {status}"))
}

#[test]
fn a_native_annotation_may_stand_for_several_errors_or_none() {
    let table = [
        ("#~ error?", "", 0, "pass"),
        ("#~ error?", "1:error", 1, "pass"),
        ("#~ error?", "1:error[A] 1:error[B]", 1, "pass"),
        ("#~ error?", "1:error 2:error", 1, "fail"),
        ("#~ error? A", "1:error[B]", 1, "fail"),
        ("#~ error?", "", 1, "fail"),
        ("#~ error?", "1:warning", 1, "fail"),
        ("#~ error?", "1:error", 3, "crash"),
        ("#~? error? A", "2:error[A]", 1, "pass"),
        ("#~ warning?", "1:warning", 0, "pass"),
        ("#~ warning?", "1:error", 1, "fail"),
        ("#~ error+", "1:error[A] 1:error[B]", 1, "pass"),
        ("#~ error+", "", 0, "fail"),
        ("#~ error+", "2:error", 1, "fail"),
        ("#~ error+ A", "1:error[A] 1:error[B]", 1, "fail"),
        ("#~ error #~ error? A", "1:error[A] 1:error[B]", 1, "pass"),
        ("#~ error B #~ error? A", "1:error[A]", 1, "fail"),
        ("#~ error #~ error+", "1:error", 1, "fail"),
    ];
    let page = table.map(|(comment, diagnostics, status, _)| case(comment, diagnostics, status));
    let verdicts = puppet(&page.concat()).each("/results/0/verdict");
    assert_eq!(verdicts.len(), table.len());
    for (row, verdict) in table.iter().zip(verdicts) {
        assert_eq!(verdict, row.3, "{row:?}");
    }
}

#[test]
fn a_line_of_a_dialect_has_a_count() {
    let with = |count: &str| {
        let config = format!(
            "dialects:\n  own:\n    tags: [toy]\n    lines:\n      \
             - {{regex: '# E(?<mark>\\??)', is: diagnostic, count: \"{count}\"}}\n\
             suites:\n  - {{paths: a.md, dialect: own, lang: toy, phase: check, impl: ./puppet}}\n"
        );
        let page = [case("# E?", "", 0), case("# E", "1:error 1:error", 1), case("# E", "", 0)];
        project(page.concat()).file("conform.yaml", config)
    };
    let run = with("{{ mark or 'one-or-more' }}").report("");
    assert_eq!(run.verdicts(), "pass pass fail");
    assert_eq!(
        run.each("/expectation/diagnostics/0/count"),
        ["optional", "one-or-more", "one-or-more"]
    );
    with("{{ mark }}s").run("").exits(2).says("conform.yaml:5").says("write `one`");
}

#[test]
fn bless_gives_a_new_code_to_all_the_errors_of_an_annotation() {
    let page = |code: &str| {
        case(&format!("#~ error+ {code}"), "1:error[B] 1:error[B]", 1)
            + &case("#~ error?", "1:error[B]", 1)
    };
    let project = project(page("A"));
    project.run("bless --errors a.md --impl ./puppet --lang toy").exits(0);
    assert_eq!(project.read("a.md"), page("B"));
}
