//! `conform bless --errors`.

use crate::fakes::{block, project};

const ON_PUPPET: &str = "a.md --impl ./puppet --lang toy";
/// Rejected by `check`, with E2 on its first line.
const REJECTED: &str = r#"[ $1 = parse ] || { echo "$2:1: error[E2]: no" >&2; exit 1; }"#;

#[test]
fn codes_are_rewritten_and_a_bare_fail_is_pinned() {
    let document = |code: &str, pin: &str, said: &str| {
        let cases = [
            block(&format!("check error={code} name=E1"), REJECTED),
            block("check", &format!("{REJECTED} #~ error {code} \"no\"")),
            format!("> ```toy check\n> {REJECTED}\n> #~^ error {code}\n> ```\n\n"),
            format!("<!-- conform: check error={code} -->\n{}", block("", REJECTED)),
            block(&format!("check fail{pin}"), REJECTED),
            block(&format!("fail{pin} name=phaseless"), REJECTED),
            block(&format!("check error={code}"), REJECTED),
            format!("```stderr pattern\n[..]: {said}\n```\n"),
            block("parse fail", "exit 1"),
        ];
        cases.concat().replace('\n', "\r\n")
    };
    let project = project(document("E1", "", "old"));
    project.run(&format!("bless {ON_PUPPET}")).exits(1).says("0 cases blessed");
    project.run(&format!("bless --errors {ON_PUPPET}")).exits(0).says("7 cases blessed");
    let blessed = project.read("a.md");
    let [head, expected] = [&blessed, &document("E2", " error=E2", "no")]
        .map(|text| text.split("```stderr").next().unwrap().to_owned());
    assert_eq!(head, expected);
    assert!(blessed.ends_with("no\r\n```\r\n```toy parse fail\r\nexit 1\r\n```\r\n"), "{blessed}");
    project.run(ON_PUPPET).exits(0);
}

#[test]
fn whether_where_and_in_which_phase_a_case_is_rejected_never_changes() {
    let cases = [
        block("check error=E1", ":"),
        block("parse error=E1", REJECTED),
        block("eval error=E1", REJECTED),
        block("check", REJECTED),
        block("check", &format!("{REJECTED}\n: #~ error E1")),
        block("check", &format!("{REJECTED} #~ error E1 \"other words\"")),
        block("parse error=E1", "exit 1"),
    ];
    let project = project(cases.concat());
    project.run(&format!("bless --errors {ON_PUPPET}")).exits(1).says("7 left failing");
    assert_eq!(project.read("a.md"), cases.concat());
}

#[test]
fn the_rows_of_a_table_get_a_new_code_only_if_they_agree() {
    let table = |stated: &str, codes: [&str; 2]| {
        let rows =
            codes.map(|code| format!("| `echo \"$2:1: error[{code}]: no\" >&2; exit 1` |\n"));
        format!("<!-- conform: parse error={stated} -->\n\n| Source |\n|---|\n{}", rows.concat())
    };
    for (codes, status, stated) in [(["E2", "E2"], 0, "E2"), (["E2", "E3"], 1, "E1")] {
        let project = project(table("E1", codes));
        project.run(&format!("bless --errors {ON_PUPPET}")).exits(status);
        assert_eq!(project.read("a.md"), table(stated, codes));
    }
}
