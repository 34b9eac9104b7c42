//! Text stays text: nothing that a spec or an implementation says acts in a report or a log.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use serde_json::{Value, json};

use super::{FORMATS, assert_has, mixed, render};
use crate::fakes::{PUPPET, block};
use crate::support::{Project, Run};

/// Each piece holds `zq`, by which a test finds where it went.
const PIECES: [&str; 9] = [
    "::error::zq",
    "##[error]zq ##vso[task.complete]zq ##teamcity[zq]",
    "\u{1b}[2Jzq\u{1b}]0;zq\u{7}\u{9b}2J\u{7f}\u{202e}\u{fffe}\u{ffff}",
    "zq\r::error::zq\u{85}::error::zq\u{2028}::error::zq",
    "</code></summary></details><script>zq</script><img src=zq>]]><!--&amp;\"'",
    "[zq](javascript:zq) ![zq](zq.png) <https://zq.invalid> www.zq.invalid @zq zq@zq.invalid",
    "`zq | zq \\| zq \\\\| ``zq``` **zq** $zq$ \\",
    "zq\n```\n# zq\n~~~\n\n</details>\n::error::zq\n",
    "`",
];

/// The default colour choice strips escape sequences, which would hide one that got through.
fn coloured(project: &Project, arguments: &[&str]) -> Run {
    Run::of(project.command().args(arguments).env("CLICOLOR_FORCE", "1"))
}

#[track_caller]
fn assert_inert_in_a_log(text: &str, is_own_command: impl Fn(&str) -> bool) {
    let plain = regex::Regex::new("\u{1b}\\[[0-9;]*m").unwrap().replace_all(text, "");
    for line in plain.split('\n') {
        let is_active = |c: char| {
            (c.is_control() && c != '\t') || "\u{2028}\u{202e}\u{fffe}\u{ffff}".contains(c)
        };
        assert!(!line.contains(is_active), "{line:?}");
        assert!(!line.trim_start().starts_with("::") || is_own_command(line), "{line:?}");
        assert!(!["##[", "##vso[", "##teamcity["].iter().any(|it| line.contains(it)), "{line:?}");
    }
}

#[track_caller]
fn assert_inert(format: &str, text: &str) {
    let command = r"^::(error|warning|notice) (file=[^:,]*,(line=\d+,)?)?title=[^:,]*::";
    let command = regex::Regex::new(command).unwrap();
    assert!(!text.contains('\u{1b}'), "{text:?}");
    assert_inert_in_a_log(text, |line| format == "github" && command.is_match(line));
    match format {
        "github" => assert!(text.lines().all(|line| command.is_match(line)), "{text}"),
        "markdown" => assert_only_code(text),
        "lines" => assert!(
            text.lines().all(|it| it.contains(": error: ")
                || it.contains(": warning: ")
                || it.starts_with("conform: note: Suite ")),
            "{text}"
        ),
        _ => {
            let ours = "testsuites testsuite testcase properties property failure error skipped \
                svg title desc clipPath g rect text";
            let document = roxmltree::Document::parse(text).unwrap();
            for node in document.root_element().descendants().filter(|node| !node.is_text()) {
                assert!(ours.split(' ').any(|name| node.tag_name().name() == name), "{node:?}");
            }
        }
    }
}

/// The pieces are nowhere but in code, and have moved no table cell.
#[track_caller]
fn assert_only_code(page: &str) {
    let ours = r"^(<details><summary><b>[a-z ]+</b> <code>[^<>]*</code> on <code>[^<>]*</code></summary>|</details>)\n$";
    let ours = regex::Regex::new(ours).unwrap();
    let (mut is_code, mut counts) = (false, String::new());
    for event in Parser::new_ext(page, Options::ENABLE_TABLES | Options::ENABLE_MATH) {
        match event {
            Event::Start(Tag::CodeBlock(_)) => is_code = true,
            Event::End(TagEnd::CodeBlock) => is_code = false,
            Event::Start(Tag::Link { .. } | Tag::Image { .. })
            | Event::InlineHtml(_)
            | Event::InlineMath(_) => panic!("{event:?} in:\n{page}"),
            Event::Html(html) => assert!(ours.is_match(&html), "{html}"),
            Event::Text(text) if !is_code => {
                assert!(!text.contains("zq") && !text.contains('`'), "{text} in:\n{page}");
                counts += &text;
            }
            _ => {}
        }
    }
    // A row with a cell too many loses its last, which holds the counts.
    let rows = page.lines().filter(|line| line.starts_with("| `"));
    rows.for_each(|row| assert_has(&counts, row.rsplit('|').nth(1).unwrap().trim()));
}

/// Puts `text` before every string that is not a word of the format's own.
fn taint(value: &mut Value, text: &str) {
    const ENUMS: [&str; 8] =
        ["phase", "verdict", "how", "outcome", "level", "severity", "stream", "matching"];
    match value {
        Value::String(old) => *old = format!("{text}{old}{text}"),
        Value::Array(items) => items.iter_mut().for_each(|item| taint(item, text)),
        Value::Object(fields) => (fields.iter_mut())
            .filter(|(key, _)| !ENUMS.contains(&key.as_str()))
            .for_each(|(_, field)| taint(field, text)),
        _ => {}
    }
}

#[test]
fn no_string_of_a_stored_report_acts() {
    let mut sound = mixed();
    sound["implementations"][0]["replacements"] = json!(["a"]);
    sound["problems"] = json!([{"level": "warning", "path": "a.md", "line": 1, "message": "a"}]);
    let evidence = &mut sound["cases"][1]["results"][0]["evidence"];
    evidence["diffs"] = json!([{"stream": "output", "unified": "-a"}]);
    evidence["diagnostics"] =
        json!([{"severity": "error", "code": "E", "message": "a", "file": "f", "line": 1}]);
    for piece in PIECES.into_iter().chain([format!("\n{}\nzq", "`".repeat(260)).as_str()]) {
        let mut report = sound.clone();
        taint(&mut report, piece);
        for format in FORMATS {
            assert_inert(format, &render(&report, format));
        }
        let mut before = report.clone();
        before["cases"][1]["results"][0]["verdict"] = "pass".into();
        let project = Project::new().file("run.json", report.to_string());
        let project = project.file("before.json", before.to_string());
        for run in [
            coloured(&project, &["report", "run.json"]).exits(0),
            coloured(&project, &["diff", "before.json", "run.json"]).exits(1),
        ] {
            assert_inert_in_a_log(&(run.stdout + &run.stderr), |_| false);
        }
    }
}

/// A project whose path, front matter, heading, source, output, diagnostic, skip reason and version
/// all hold the pieces.
fn tainted_project() -> Project {
    let line = PIECES[..7].join(" ").replace('\r', "");
    let yaml = json!(PIECES.concat()).to_string();
    let yaml = yaml.replace(|c| ('\u{7f}'..='\u{9f}').contains(&c) || c > '\u{fff0}', "\\x9b");
    let script = format!(
        "# {line}\ncat \"$NOISE\"; cat \"$NOISE\" >&2; printf '%s:1:1: error: ' \"$2\" >&2; cat \"$NOISE\" >&2"
    );
    let document = [
        format!("---\ntitle: {yaml}\nnote: {yaml}\n---\n# {line}\nIt must hold.\n"),
        format!("# Untested {line}\nIt must hold.\n# {line}\n"),
        block("", &script) + "```output\n::error::zq\n```\n",
        block("", &format!("{script}; exit 9")),
        block(&format!("ignore=\"{} {}\"", PIECES[1], PIECES[2]), ":"),
    ];
    let project = Project::new();
    let noise = project.path("noise").display().to_string();
    let config = json!({
        "implementations": {"::error::zq": {
            "command": "./puppet", "env": {"NOISE": noise}, "version": format!("tail -n 1 {noise}"),
        }},
        "suites": [{"paths": ["spec"], "lang": "toy", "impl": "::error::zq"}],
    });
    project
        .file("noise", format!("{}\n{line}\n", PIECES.join("\n")))
        .file("puppet", PUPPET)
        .file("conform.yaml", config.to_string())
        .file("spec/::error::zq\n::error::##[zq]\u{1b}[2J|`<b>.md", document.concat())
}

#[test]
fn nothing_in_a_real_run_acts() {
    let project = tainted_project();
    for (command, status) in [("run", 1), ("list", 0), ("coverage", 0)] {
        let run = coloured(&project, &[command]).exits(status).says(r"##\[zq]\u{1b}[2J");
        assert_inert_in_a_log(&(run.stdout + &run.stderr), |_| false);
    }
    for format in FORMATS {
        let run = coloured(&project, &["--report", &format!("{format}=-")]).exits(1);
        assert_has(&run.stdout, "zq");
        assert_inert(format, &run.stdout);
    }
}

#[test]
fn nothing_in_a_message_about_a_broken_document_acts() {
    let words = format!("phase=\"{} {}\"", PIECES[1], PIECES[2]);
    let project = tainted_project().file("spec/\n::error::zq.md", block(&words, ":"));
    for command in ["run", "list"] {
        let run = coloured(&project, &[command]).exits(2).says(r"##\[error]zq");
        assert_inert_in_a_log(&(run.stdout + &run.stderr), |_| false);
    }
}

#[test]
fn json_on_standard_output_is_inert_and_loses_nothing() {
    let project = tainted_project();
    for arguments in [["--report", "json=-"], ["list", "--json"], ["coverage", "--json"]] {
        let run = coloured(&project, &arguments);
        assert_inert_in_a_log(&run.stdout, |_| false);
        assert_has(&run.json().to_string(), "##[zq]");
    }
    let mut report = mixed();
    report["cases"][0]["source"] = PIECES.concat().into();
    assert_eq!(serde_json::from_str::<Value>(&render(&report, "json")).unwrap(), report);
}
