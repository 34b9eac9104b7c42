//! One run that tells its phase, and the dialects that rely on that.

use crate::fakes::block;
use crate::support::Project;

const WORDS: [&str; 6] = ["parse", "check", "eval", "parse fail", "check fail", "eval fail"];

/// The verdicts of one source under each of [`WORDS`].
fn verdicts(rejects: &str, source: &str) -> String {
    let config =
        format!("implementations:\n  one: {{command: 'sh {{file}}', rejects: {rejects}}}\n");
    let document = WORDS.map(|words| block(words, source)).concat();
    Project::new()
        .file("conform.yaml", config)
        .file("a.md", document)
        .report("a.md --impl one")
        .verdicts()
}

#[test]
fn an_exit_status_gives_the_phase() {
    let rejects = "{parse: 64, check: [65, 66], eval: 70}";
    assert_eq!(verdicts(rejects, "exit 0"), "pass pass pass fail fail fail");
    assert_eq!(verdicts(rejects, "exit 64"), "fail fail fail pass fail fail");
    assert_eq!(verdicts(rejects, "exit 66"), "pass fail fail fail pass fail");
    assert_eq!(verdicts(rejects, "exit 70"), "pass pass fail fail fail pass");
    assert_eq!(verdicts(rejects, "exit 1"), ["crash"; 6].join(" "));
    let shared = "{parse: 65, check: 65, eval: 70}";
    assert_eq!(verdicts(shared, "exit 65"), "fail fail fail pass pass fail");
}

#[test]
fn a_pattern_says_more_than_a_status_but_hides_no_crash() {
    let rejects = "{parse: '^Syntax', eval: 1}";
    assert_eq!(verdicts(rejects, "echo Syntax >&2; exit 1"), "fail fail fail pass fail fail");
    assert_eq!(verdicts(rejects, "echo Syntax; exit 1"), "pass pass fail fail fail pass");
    assert_eq!(verdicts(rejects, "echo Syntax >&2"), "pass pass pass fail fail fail");
    assert_eq!(verdicts(rejects, "echo Syntax >&2; exit 3"), ["crash"; 6].join(" "));
}

#[test]
fn a_command_that_cannot_start_does_not_pass_for_one_that_trapped() {
    let config = "implementations:\n  one: {command: 'cat gone.txt {file}', rejects: {parse: 65, eval: 1}}\n";
    let project = Project::new().file("conform.yaml", config).file("a.md", block("parse", "x"));
    project.run("a.md --impl one").exits(2).says("cannot find `gone.txt`");
}

#[test]
fn what_could_never_hold_is_refused_at_its_line() {
    for (keys, message) in [
        ("rejects: {run: 70}", "unknown variant `run`"),
        ("rejects: {eval: 0}", "from 1 to 255"),
        ("rejects: {eval: 256}", "from 1 to 255"),
        ("rejects: {eval: '70'}", "in quotes this is a regex"),
        ("rejects: {eval: 'x*'}", "matches empty output"),
        ("rejects: {eval: '('}", "mend this regex"),
        ("diagnostics: [a, '(?<row>1)']", "group `row`"),
    ] {
        for entry in
            ["implementations:\n  one: {command: 'sh {file}'", "dialects:\n  one: {tags: toy"]
        {
            let project = Project::new().file("conform.yaml", format!("{entry}, {keys}}}\n"));
            let project = project.file("a.md", block("", ":"));
            project.run("a.md --impl one").exits(2).says(message).says("conform.yaml:2");
        }
    }
}

#[test]
fn an_implementation_that_speaks_for_itself_overrules_the_dialect() {
    let config = "dialects:\n  mine: {tags: toy, rejects: {eval: 70}, diagnostics: '^(?<code>D\\d)'}\n\
        implementations:\n  plain: 'sh {file}'\n\
        \x20 status: {command: 'sh {file}', rejects: 9}\n\
        \x20 form: {command: 'sh {file}', diagnostics: '^(?<code>X\\d)'}\n";
    let document = block("eval error=D1", "echo D1 >&2; exit 70");
    let project = Project::new().file("conform.yaml", config).file("a.md", document);
    for (name, verdict, is_told) in
        [("plain", "pass", true), ("status", "crash", false), ("form", "fail", true)]
    {
        let run = project.report(&format!("a.md --dialect mine --impl {name}"));
        assert_eq!(run.verdicts(), verdict);
        assert_eq!(run.json()["implementations"][0]["phases_told_apart"], is_told);
    }
}

#[test]
fn features_can_be_all_but_some() {
    let config = |list: &str| {
        format!("implementations:\n  one: {{command: 'sh {{file}}', features: {list}}}\n")
    };
    let document = block("feature=module", ":") + &block("feature=other", ":");
    let project = Project::new().file("a.md", document).file("conform.yaml", config("['!module']"));
    assert_eq!(project.report("a.md --impl one --deny-warnings").exits(0).verdicts(), "skip pass");
    let project = project.file("conform.yaml", config("[other, '!module']"));
    project.run("a.md --impl one").exits(2).says("with and without `!`");
}

/// The verdict of a file in a built-in dialect, on an engine that does as `script` says.
fn verdict_in(dialect: &str, name: &str, source: &str, script: &str) -> String {
    let project = Project::new().file(&format!("test/{name}"), source).file("engine.sh", script);
    let project =
        project.file("harness/assert.js", "// assert\n").file("harness/sta.js", "// sta\n");
    let project = project.file("harness/doneprintHandle.js", "// done\n");
    project.report(&format!("test --dialect {dialect} --impl 'sh ./engine.sh {{file}}'")).verdicts()
}

#[test]
fn lox_holds_an_interpreter_to_its_status_and_to_all_of_its_stderr() {
    let refused = "\nvar; // Error at ';': Name it.\n";
    let trapped = "print 7; // expect: 7\n-nil; // expect runtime error: No number.\n";
    for (source, output, stderr, status, verdict) in [
        (refused, "", "[line 2] Error at ';': Name it.\n", 65, "pass"),
        (refused, "", "[line 2] Error at ';': Name it.\n", 70, "fail"),
        (refused, "", "[line 1] Error at ';': Name it.\n", 65, "fail"),
        (refused, "", "[line 2] Error at ';': Name it.\nand more\n", 65, "fail"),
        (trapped, "7\n", "No number.\n[line 2] in f()\n[line 9] in script\n", 70, "pass"),
        (trapped, "7\n", "No number.\n[line 9] in f()\n[line 2] in script\n", 70, "fail"),
        (trapped, "7\n", "No number.\n[line 2]\n", 65, "fail"),
        (trapped, "7\n", "No number.\n", 70, "fail"),
        (trapped, "7\n", "Oh.\nNo number.\n[line 2]\n", 70, "fail"),
        (trapped, "", "No number.\n[line 2]\n", 70, "fail"),
        ("nil;\n", "", "", 0, "pass"),
        ("nil;\n", "", "a remark\n", 0, "fail"),
    ] {
        let script = format!("printf \"{output}\"; printf \"{stderr}\" >&2; exit {status}");
        assert_eq!(verdict_in("lox", "a.lox", source, &script), verdict, "{script}");
    }
}

#[test]
fn test262_fails_an_async_case_that_also_reports_a_failure() {
    let (done, failed) =
        ("echo Test262:AsyncTestComplete;", "echo Test262:AsyncTestFailure:Error;");
    let source = "/*---\nflags: [noStrict, async]\n---*/\nown\n";
    for (prints, verdict) in [
        ([done, ""], "pass"),
        ([done, failed], "fail"),
        ([failed, done], "fail"),
        (["", ""], "fail"),
    ] {
        let script = format!("grep -q own \"$1\" || exit 0; {}", prints.concat());
        assert_eq!(verdict_in("test262", "a.js", source, &script), verdict, "{script}");
    }
}

#[test]
fn test262_passes_a_negative_case_only_for_its_own_error() {
    for (phase, kind, stderr, verdict) in [
        ("parse", "SyntaxError", "SyntaxError: bad", "pass"),
        ("parse", "SyntaxError", "a.js:1\nown\n^^^\n\nSyntaxError: bad", "pass"),
        ("parse", "SyntaxError", "TypeError: not a SyntaxError", "fail"),
        ("parse", "SyntaxError", "a.js:1\nSyntaxError: own\n^\n\nTypeError: bad", "fail"),
        ("parse", "SyntaxError", "Test262Error: wanted\nSyntaxError: bad", "fail"),
        ("runtime", "SyntaxError", "SyntaxError: from eval", "pass"),
        ("runtime", "RangeError", "RangeError: far", "pass"),
        ("runtime", "RangeError", "SyntaxError: bad", "fail"),
    ] {
        let source = format!(
            "/*---\nflags: [noStrict]\nnegative: {{phase: {phase}, type: {kind}}}\n---*/\nown\n"
        );
        let throws = format!("echo '{stderr}' >&2; exit 1");
        let script = format!("grep -q own \"$1\" || exit 0; {throws}");
        assert_eq!(verdict_in("test262", "a.js", &source, &script), verdict, "{stderr}");
        let on_prelude = format!("test -s \"$1\" || exit 0; {throws}");
        assert_eq!(verdict_in("test262", "a.js", &source, &on_prelude), "fail", "{stderr}");
    }
}
