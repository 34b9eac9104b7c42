//! What a dialect gives a case beside its text: a file name, data files and included lines.

use serde_json::json;

use crate::fakes::block;
use crate::support::Project;

const ON_SH: &str = "a.md --dialect mine --impl 'sh {file}'";

fn ruled(rule: &str, document: &str) -> Project {
    let config =
        format!("dialects:\n  mine:\n    tags: [toy]\n    phase: eval\n    rules: [{rule}]\n");
    Project::new().file("conform.yaml", config).file("a.md", document)
}

#[test]
fn a_filename_may_hold_folders_and_is_rewritten_in_evidence() {
    let source = "test -f 'src/my main.toy' || exit 0\necho \"$0:2: oops\" >&2; exit 1";
    let run = ruled("{filename: src/my main.toy}", &block("", source)).report(ON_SH);
    assert_eq!(run.each("/results/0/evidence/stderr"), ["a.md:3: oops\n"]);
}

#[test]
fn data_is_copied_as_bytes_and_cannot_be_harmed() {
    let source = "printf '\\377' | cmp - in/raw.bin && echo spoilt > in/raw.bin";
    let project = ruled("{data: 'in/*'}", &block("", source).repeat(2)).file("in/raw.bin", [0xff]);
    assert_eq!(project.report(ON_SH).verdicts(), "pass pass");
    assert_eq!(std::fs::read(project.path("in/raw.bin")).unwrap(), [0xff]);
}

#[test]
fn a_server_gets_the_filename_and_the_data_that_is_text() {
    let server = "#!/bin/sh\necho '{\"protocol\":1}'\nread -r request\nprintf %s \"$request\" > seen\n\
        echo '{\"id\":1,\"status\":\"accepted\"}'\n";
    let project = ruled("{data: 'in/*', filename: main.toy}", &block("", ":"));
    let project = project.file("server", server).file("in/a.txt", "hello");
    let arguments = "a.md --dialect mine --impl server:./server";
    project.run(arguments).exits(0);
    let seen: serde_json::Value = serde_json::from_str(&project.read("seen")).unwrap();
    assert_eq!(seen["files"], json!({"in/a.txt": "hello"}));
    assert_eq!(seen["variables"], json!({"filename": "main.toy"}));
    let run = project.file("in/b.bin", [0xff]).report(arguments);
    assert_eq!(run.says("`in/b.bin` is not UTF-8").verdicts(), "skip");
}

#[test]
fn notes_count_only_where_they_are_expected_or_nothing_may_be_left() {
    let config = r#"
implementations:
  noting: {check: "sh {file}", diagnostics: '^(?<line>\d+): (?<severity>\w+): (?<message>.*)'}
dialects:
  mine:
    tags: [toy]
    phase: check
    rules: [{when: "'STRICT' in text", exact-diagnostics: true}]
    lines: [{regex: '# note (?<text>.*)', is: diagnostic, severity: note}]
"#;
    let comments = ["", "# note hi", "# note other", "# STRICT"];
    let blocks = comments.map(|comment| block("", &format!("echo '1: info: hi' {comment}")));
    let project = Project::new().file("conform.yaml", config).file("a.md", blocks.concat());
    assert_eq!(
        project.report("a.md --dialect mine --impl noting").verdicts(),
        "pass pass fail fail"
    );
}

#[test]
fn a_failure_points_into_the_file_that_holds_its_lines() {
    let diagnostic = json!({"severity": "error", "message": "no", "file": "lib/x.toy", "line": 41});
    let report = json!({
        "format": 1, "complete": true, "implementations": [{"name": "it"}],
        "cases": [{
            "id": "a::b::1", "path": "a.md", "line": 3, "end_line": 6, "phase": "eval",
            "informative": false, "source": "one\ntwo\nthree\n",
            "origins": [{"line": 40, "file": "lib/x.toy", "count": 2}, {"line": 5, "count": 1}],
            "results": [{"implementation": "it", "verdict": "fail", "evidence": {"diagnostics": [diagnostic]}}]
        }]
    });
    let project = Project::new().file("run.json", report.to_string());
    let rendered = |format: &str| project.run(&format!("report run.json --report {format}=-"));
    let listing = "--> lib/x.toy:40\n   40 │ one\n > 41 │ two\n  --> a.md:5\n    5 │ three\n";
    rendered("junit").says(&listing.replace('>', "&gt;"));
    rendered("github").says("::error file=a.md,line=3,").says("::error file=lib/x.toy,line=41,");
    rendered("html").says(r#""runs":[[2,40,"lib/x.toy"],[1,5,null]]"#);
}

#[test]
fn a_preset_is_a_definition_whose_keys_can_be_replaced() {
    let project = Project::new().file("a.md", "```python\n1\n```\n```snake\n2\n```\n");
    project.run("a.md --impl preset:pyton").exits(2).says("did you mean `preset:python`?");
    assert_eq!(project.run("list a.md --impl preset:python --json").each("/language"), ["python"]);
    let project = project
        .file("conform.yaml", "implementations: {it: {command: 'preset:python', lang: snake}}");
    assert_eq!(project.run("list a.md --impl it --json").each("/language"), ["snake"]);
}
