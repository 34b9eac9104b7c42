//! `error=` and `message=` are met only by what ended the process, and a full disk ends no case.
//! Real runtimes are tried in `corpora`.

use crate::fakes::{block, project};
use crate::support::Project;

/// The verdict, the fence's words, and the source.
type Row<'a> = (&'a str, &'a str, String);

/// A source that prints the text of the file `name` and exits with 1, and so does not quote it.
fn saying(name: &str) -> String {
    format!("cat \"$TEXTS/{name}\" >&2; exit 1")
}

#[track_caller]
fn check(project: Project, keys: &str, rows: &[Row<'_>]) {
    let folder = project.path("");
    let config = format!("implementations: {{it: {{{keys}, env: {{TEXTS: {folder:?}}}}}}}");
    let document = String::from_iter(rows.iter().map(|(_, words, source)| block(words, source)));
    let project = project.file("conform.yaml", config).file("a.md", document);
    let run = project.report("a.md --impl it --lang toy");
    let verdicts = run.each("/results/0/verdict");
    assert_eq!(verdicts.len(), rows.len(), "{}", run.stderr);
    let wrong = Vec::from_iter(rows.iter().zip(verdicts).filter(|(row, it)| row.0 != it));
    assert!(wrong.is_empty(), "{wrong:#?}\n{}", run.stderr);
}

#[test]
fn a_compilation_is_rejected_for_all_its_errors_and_none_of_its_warnings() {
    let text = "a.c:1:1: warning: idle name [-Widle]\n    1 | int a;\n      | ^ never read\n\
                a.c:1:1: note: declared here\nld: warning: old flag\n\
                a.c:2:1: error[E1]: first fault\na.c:1:1: note: try a cast\n\
                a.c:3:1: error[E2]: second fault\n";
    let rows = [
        ("pass", "check error=E1,E2"),
        ("pass", "check message=\"first fault\" message=\"second fault\""),
        ("pass", "check message=\"try a cast\""),
        ("fail", "check message=\"idle name\""),
        ("fail", "check message=\"never read\""),
        ("fail", "check message=\"declared here\""),
        ("fail", "check message=\"old flag\""),
        ("fail", "check error=Widle"),
    ];
    let rows = rows.map(|(verdict, words)| (verdict, words, saying("text")));
    for text in [text.to_owned(), text.replace('\n', "\r\n")] {
        for keys in ["check: 'sh {file}'", "command: 'sh {file}'"] {
            check(Project::new().file("text", &text), keys, &rows);
        }
    }
}

#[test]
fn a_trap_is_the_last_error_and_what_follows() {
    let text = "on the way\nerror[E1]: handled\nerror[E2]: fatal\n  in f\nwarning: leak\n";
    let rows = [
        ("pass", "eval error=E2 message=fatal message=\"in f\""),
        ("fail", "eval error=E1"),
        ("fail", "eval message=handled"),
        ("fail", "eval message=\"on the way\""),
        ("fail", "eval message=leak"),
    ];
    let rows = rows.map(|(verdict, words)| (verdict, words, saying("text")));
    check(Project::new().file("text", text), "command: 'sh {file}'", &rows);
}

#[test]
fn an_earlier_step_does_not_speak_for_the_program() {
    let project = Project::new().file("build", "#!/bin/sh\necho 'error[E1]: of the build' >&2\n");
    let source = || "echo 'of the program' >&2; exit 1".to_owned();
    let rows = [
        ("pass", "eval message=\"of the program\"", source()),
        ("fail", "eval message=\"of the build\"", source()),
        ("fail", "eval error=E1", source()),
    ];
    check(project, "eval: ['./build {file}', 'sh {file}']", &rows);
}

#[test]
fn a_complaint_is_matched_after_the_replacements() {
    let keys = "command: 'sh {file}', replace: {regex: '0x\\w+', with: ADDRESS}";
    let rows = [("pass", "eval message=\"at ADDRESS\"", saying("text"))];
    check(Project::new().file("text", "error: no\nerror: at 0x7f\n"), keys, &rows);
}

#[test]
fn stated_errors_are_what_ended_a_program() {
    let error = r#""phase":"eval","diagnostics":[{"severity":"error","code":"E2","message":"fatal"},{"severity":"warning","message":"doubt"}]"#;
    let server = format!(
        "#!/bin/sh\necho '{{\"protocol\":1}}'\nid=0\nwhile read -r _; do id=$((id + 1))\n\
         printf '%s\\n' '{{\"id\":'$id',\"status\":\"rejected\",{error},\"stderr\":\"error[E1]: handled\\nE2: fatal\\n\"}}'\ndone\n"
    );
    let command = format!(
        "#!/bin/sh\nprintf 'error[E1]: handled\\nE2: fatal\\n' >&2\necho '{{{error}}}' > \"$CONFORM_ANSWER\"\nexit 1\n"
    );
    let words = ["error=E2 message=\"E2: fatal\"", "error=E1", "message=handled", "message=doubt"];
    let document = words.map(|it| block(&format!("eval {it}"), it)).concat();
    let project = project(document).file("server", server).file("command", command);
    for implementation in ["server:./server", "./command"] {
        let run = project.report(&format!("a.md --lang toy -j1 --impl {implementation}"));
        assert_eq!(run.verdicts(), "pass fail fail fail", "{implementation}");
    }
}

#[test]
fn the_cache_keeps_what_ended_a_program() {
    let source = "printf 'error[E%s]: x\\n' 1 2 >&2; exit 1";
    let project = project(block("eval error=E1", source) + &block("eval error=E2", source));
    for _ in 0..2 {
        let run = project.report("a.md --lang toy --impl 'sh {file}' --cache kept");
        assert_eq!(run.verdicts(), "fail pass");
    }
}

#[test]
fn a_shortage_is_a_crash_unless_the_case_brings_it_about() {
    let texts = [
        ("disk", "cc: error writing a.s: No space left on device\n"),
        ("quota", "error: could not write output: Disk quota exceeded (os error 122)\n"),
        ("size", "OSError: [Errno 27] File too large\n"),
        ("files", "open a.go: too many open files\n"),
        ("mode", "cannot open a: Permission denied\n"),
        ("own", "error: source file too large\n"),
    ];
    let project = || texts.iter().fold(Project::new(), |all, (name, text)| all.file(name, text));
    let rows = [
        ("crash", "check fail", saying("disk")),
        ("crash", "check fail", saying("disk") + " # No space left on device"),
        ("crash", "eval fail", saying("quota")),
        ("crash", "eval fail", saying("size")),
        ("crash", "exit=3", saying("files").replace("exit 1", "exit 3")),
        ("crash", "eval fail", saying("files") + " # /dev/full"),
        ("pass", "eval", saying("disk").replace("exit 1", ":")),
        ("pass", "eval fail", saying("mode")),
        ("pass", "check fail", saying("own")),
        ("pass", "check fail", "echo 'error: No space left on device' >&2; exit 1".to_owned()),
        ("pass", "eval fail", format!("ulimit -n 64; {}", saying("files"))),
    ];
    let (rejected, run): (Vec<_>, Vec<_>) = rows.into_iter().partition(|it| it.1 == "check fail");
    check(project(), "check: 'sh {file}'", &rejected);
    check(project(), "command: 'sh {file}'", &run);
}

#[test]
fn an_answer_that_tells_of_a_full_disk_is_not_cached() {
    for (words, ending) in [("eval fail", "exit 1"), ("eval", "exit 0")] {
        let source = format!("echo >> \"$RUNS\"; echo \"$SAID\" >&2; {ending}");
        let project = project(block(words, &source));
        for _ in 0..2 {
            let mut command = project.command();
            command.args(["a.md", "--lang", "toy", "--impl", "sh {file}", "--cache", "kept"]);
            command.env("RUNS", project.path("runs")).env("SAID", "No space left on device");
            command.output().unwrap();
        }
        assert_eq!(project.read("runs"), "\n\n", "{words}");
    }
}

#[test]
fn a_server_that_meets_a_full_disk_has_crashed() {
    let server = "#!/bin/sh\necho '{\"protocol\":1}'\nread -r _\n\
                  echo '{\"id\":1,\"status\":\"rejected\",\"phase\":\"check\",\"stderr\":\"ENOSPC\"}'\nread -r _\n";
    let project = project(block("check fail", "a")).file("server", server);
    let run = project.report("a.md --lang toy --impl server:./server");
    assert_eq!(run.says("stopped in check by a full disk").verdicts(), "crash");
}

#[test]
fn a_line_that_only_quotes_the_source_is_no_part_of_the_complaint() {
    for text in [
        "a.c: In function 'quoted':\na.c:2:1: error: syntax error\n",
        "a.sh: line 1: syntax error near `fi'\na.sh: line 1: `fi # quoted'\n",
    ] {
        let rows = [("pass", "check message=\"syntax error\""), ("fail", "check message=quoted")];
        let rows = rows.map(|(verdict, words)| (verdict, words, saying("text")));
        check(Project::new().file("text", text), "check: 'sh {file}'", &rows);
    }
}
