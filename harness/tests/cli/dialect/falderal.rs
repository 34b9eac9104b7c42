//! The built-in dialect `falderal`, on `sh`.

use crate::support::Project;

fn verdicts(dialect: &str, document: String) -> String {
    let project = Project::new().file("a.md", document);
    project.report(&format!("a.md --dialect {dialect} --impl 'sh {{file}}'")).verdicts()
}

#[test]
fn a_falderal_test_is_a_run_of_marked_lines() {
    let table = [
        ("| echo; echo a; echo\n= a\n\n| echo ' a'\n= a", "pass fail"),
        ("| cat\n+ a\n= a\n\n+ b\n= b\n\n+ c\n=", "pass pass fail"),
        ("| read x; echo $x; [ $x = a ]\n+ a\n= a\n\n+ b\n? b\n\n+ a\n= a", "pass skip pass"),
        ("| echo no >&2; exit 1\n? no\n\n| echo no; exit 1\n? no", "pass pass"),
        ("| echo no >&2\n? no\n\n| echo no; echo other >&2; exit 1\n? no", "fail fail"),
        ("cat\n<= a\n===> a\n\necho no; exit 1\n???> no", "pass pass"),
        ("cat <<END | tr -d '\\n'\n| a\n+ b\n= c\n? d\nEND\n=> | a+ b= c? d", "pass"),
        ("-> Tests for nothing\n\n| prose\nwith a bar\n\n| :\n=", "pass"),
    ];
    for (tests, verdict) in table {
        let document = tests.lines().map(|line| format!("    {line}\n")).collect();
        assert_eq!(verdicts("falderal", document), verdict, "{tests}");
    }
}
