//! `unordered`, `regex`, `in-order`, `absent` and `tolerance=`.

use crate::fakes::{block, project, puppet};
use crate::support::Project;

const RUN: &str = "a.md --impl ./puppet --lang toy";

/// A case that prints with `printf`, and its fences, each as its info string and its text.
fn case(printed: &str, fences: &[(&str, &str)]) -> String {
    let fences = fences.iter().map(|(info, text)| format!("```{info}\n{text}```\n"));
    block("eval", &format!("[ $1 = eval ] || exit 0\nprintf -- '{printed}'"))
        + &String::from_iter(fences)
}

/// A project whose dialect has these rules, and that has these further keys in its config.
fn adopted(rules: &str, keys: &str, page: &str) -> Project {
    let config = format!(
        "dialects:\n  own: {{tags: [toy], words: read, followers: {{output: output}}, rules: [{rules}]}}\n\
         suites:\n  - {{paths: a.md, dialect: own, lang: toy, impl: ./puppet}}\n{keys}"
    );
    project(page).file("conform.yaml", config)
}

#[test]
fn each_comparison_forgives_only_what_it_names() {
    let table = [
        ("unordered", "a\nb\na\n", r"b\na\na\n", "pass"),
        ("unordered", "a\nb\na\n", r"b\na\nb\n", "fail"),
        ("unordered", "a\n", r"a\n\n", "fail"),
        ("regex", "a\\d+\n(.)\\1\n", r"a12\r\nxx\n", "pass"),
        ("regex", "a|b\n", "ab", "fail"),
        ("regex", "a|ab\n", "ab", "pass"),
        ("regex", "a(?s:.*)\n", r"a\nb", "fail"),
        ("regex", ".*\n", r"\377", "fail"),
        ("regex", "(a*)*\\1b|.*\n", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "fail"),
        ("in-order", "b\n\nc\nd\n", r"a b c\nd e", "pass"),
        ("in-order", "ab\nbc\n", "abc", "fail"),
        ("in-order", "b\na\n", "a b", "fail"),
        ("in-order", "\n", "a", "fail"),
        ("absent", "x\n\ny\n", r"a\n\nb", "pass"),
        ("absent", "x\ny\n", "a y b", "fail"),
        ("absent", "  x \n", "x", "fail"),
        ("absent", "x\n", r"\377", "fail"),
        ("tolerance=1e-3", "t = 1.0\n", "t = 1.001", "pass"),
        ("tolerance=1e-3", "t = 1.0\n", "t = 1.002", "fail"),
        ("tolerance=1e-3", "t = 1.0\n", "u = 1.0", "fail"),
        ("json tolerance=0.1", "{\"a\": [10], \"b\": 0}\n", r#"{"b":0,"a":[11]}"#, "pass"),
        ("tolerance=0.1 json", "[\"10\"]\n", r#"["11"]"#, "fail"),
        ("json tolerance=0.1", "[10]\n", "[10, 10]", "fail"),
    ];
    let page =
        table.map(|(words, text, printed, _)| case(printed, &[(&format!("output {words}"), text)]));
    let verdicts = puppet(&page.concat()).each("/results/0/verdict");
    assert_eq!(verdicts.len(), table.len());
    for (row, verdict) in table.iter().zip(verdicts) {
        assert_eq!(verdict, row.3, "{row:?}");
    }
}

#[test]
fn absent_text_stands_beside_another_block() {
    let (there, not) = (("output contains", "a\n"), ("output absent", "x\n"));
    let page = [
        case("a", &[there, not]),
        case("a", &[not, there, ("stderr absent", "a\n")]),
        case("a x", &[there, not]),
        case("a x", &[not, there]),
        case("b", &[not, there]),
        block("eval", "echo x >&2") + "```stderr absent\nx\n```\n",
    ];
    let run = puppet(&page.concat());
    assert_eq!(run.verdicts(), "pass pass fail fail fail fail");
    assert_eq!(
        run.each("/results/0/reason")[2],
        "line 32: the output contains \"x\", which must be absent"
    );
}

#[test]
fn a_fence_that_cannot_be_meant_is_an_error() {
    for (words, text, wanted) in [
        ("regex", "a\na)|(b\n", "a.md:7"),
        ("absent", " \n", "claims nothing"),
        ("absent regex", "a\n", "two comparisons"),
        ("regex tolerance=1", "a\n", "not beside `regex`"),
        ("tolerance=1 tolerance=2", "a\n", "two comparisons"),
        ("tolerance=-1", "a\n", "not a tolerance"),
        ("tolerance=NaN", "a\n", "not a tolerance"),
        ("tolerance=inf", "a\n", "not a tolerance"),
        ("tolerance", "a\n", "did you mean `tolerance=1e-6`?"),
        ("tolerence=1", "a\n", "did you mean `tolerance=1e-6`?"),
        ("rtol=1", "a\n", "did you mean `tolerance=1e-6`?"),
        ("inorder", "a\n", "did you mean `in-order`?"),
        ("absent=true", "a\n", "did you mean `absent`?"),
    ] {
        let run = puppet(&case("a", &[(&format!("output {words}"), text)]));
        assert_eq!(run.exits(2).says(wanted).verdicts(), "", "{words}");
    }
}

#[test]
fn rules_name_them_and_absent_text_changes_no_other() {
    let rules = "{when: \"tag == 'never'\", is: output, matching: absent}, \
                 {when: \"tag == 'near'\", is: output, matching: json tolerance=0.1}, \
                 {output: secret, matching: absent}";
    let (there, not) = (("output", "a\n"), ("never", "x\n"));
    let page = [
        case("a", &[there, not]),
        case("a", &[not, there]),
        case("b", &[there, not]),
        case("b", &[not, there]),
        case("x", &[not]),
        case("secret", &[not]),
        case("[11]", &[("near", "[10]\n")]),
    ];
    let run = adopted(rules, "", &page.concat()).report("");
    assert_eq!(run.verdicts(), "pass pass fail fail fail fail pass");
    let unread = adopted("", "", &case("a", &[("output absent", "a\n")]));
    unread.run("").says("`absent` is not checked");
    adopted("{matching: tolerance=-1}", "", "").run("").exits(2).says("conform.yaml:2");
}

#[test]
fn a_comparator_keeps_a_name_that_is_built_in_too() {
    for name in ["regex", "regexp", "unordered", "absent", "tolerance"] {
        let keys = format!("comparators: {{{name}: 'test -n {{expected}}{{actual}}'}}");
        let page = case("(", &[("output", "(\nb\n")]);
        let run = adopted(&format!("{{matching: {name}}}"), &keys, &page).report("").exits(0);
        assert_eq!(run.each("/expectation/output/comparator"), [name]);
    }
}

#[test]
fn a_report_and_its_digest_know_the_tolerance_and_the_absent_text() {
    let page = |share: &str, absent| {
        case("1", &[(&format!("output json tolerance={share}"), "1\n"), ("output absent", absent)])
    };
    let digest = |page: String| puppet(&page).exits(0).json()["suite"]["digest"].clone();
    let first = digest(page("1e-6", "x\n"));
    assert_eq!(first, digest(format!("\n\n{}", page("0.000001", "x\n"))));
    assert_ne!(first, digest(page("1e-5", "x\n")));
    assert_ne!(first, digest(page("1e-6", "y\n")));
    let project = project(page("1e-6", "x\n"));
    project.run(&format!("{RUN} --report json=r.json")).says("json tolerance=1e-6");
    let stored = project.report("report r.json");
    assert_eq!(stored.each("/expectation/output/tolerance"), ["1e-6"]);
    assert_eq!(stored.each("/expectation/absent/0/text"), ["x\n"]);
}

#[test]
fn bless_keeps_what_no_output_can_say() {
    let table = [
        ("unordered", r"d\nc\na", "a\nb\nc\n", "a\nc\nd\n"),
        ("regex", r"12\na.b", "\\d+\nold\n", "\\d+\na\\.b\n"),
        ("regex", r"x\nnew", "\\d+\nold\n", "\\d+\nold\n"),
        ("tolerance=0.1", r"1.01\n3", "1\n2\n", "1\n3\n"),
        ("in-order", "b", "a\n", "a\n"),
        ("absent", "a", "a\n", "a\n"),
        ("absent", "b", "a\n", "a\n"),
    ];
    let [before, after] = [false, true].map(|is_after| {
        let cases = table.map(|(words, printed, old, new)| {
            case(printed, &[(&format!("output {words}"), if is_after { new } else { old })])
        });
        cases.concat()
    });
    let project = project(before);
    project.run(&format!("bless {RUN}")).says("no longer matches");
    assert_eq!(project.read("a.md"), after);
}
