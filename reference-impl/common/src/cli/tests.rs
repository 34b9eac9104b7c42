//! The command line, and its agreement with [`Reference`], on a toy language.

use anstream::StripStream;
use conform_protocol::{Implementation, Request, Status};

use super::*;
use crate::{Code, Diagnostic, Ending, Execution, Reference, Span};

/// Prints its source. `?` does not parse, `!` does not check, `~` is doubtful, `#` traps, `@`
/// aborts, and `7` exits with 7. Each feature allows one of the first two.
struct Echo;

fn faults(source: &str, mark: char) -> impl Iterator<Item = Span> {
    source.match_indices(mark).map(|(at, _)| Span::from(at..at + 1))
}

impl Language for Echo {
    const NAME: &'static str = "echo-ref";
    const VERSION: &'static str = "1";
    const TAG: &'static str = "echo";
    const FEATURES: &'static [&'static str] = &["ask", "shout"];
    const UNREADABLE_SOURCE: Code = Code("E0");
    type Syntax = ();
    type Program = String;

    fn parse(source: &str, features: &Features, diagnostics: &mut Diagnostics) {
        let spans = faults(source, '?').filter(|_| !features.has("ask"));
        diagnostics.extend(spans.map(|span| Diagnostic::error(Code("E1"), span, "two\nlines")));
    }

    fn check(source: &str, (): (), features: &Features, diagnostics: &mut Diagnostics) -> String {
        let spans = faults(source, '!').filter(|_| !features.has("shout"));
        diagnostics.extend(spans.map(|span| Diagnostic::error(Code("E2"), span, "loud")));
        let spans = faults(source, '~');
        diagnostics.extend(spans.map(|span| Diagnostic::warning(Code("W1"), span, "vague")));
        source.to_owned()
    }

    fn eval(program: String) -> Execution {
        let (stderr, ending) = match faults(&program, '#').next() {
            Some(span) => ("", Ending::Trap(Diagnostic::error(Code("E3"), span, "trap"))),
            None if program.contains('@') => ("aborted\n", Ending::Abort(9)),
            None => ("", Ending::Exit(if program.contains('7') { 7 } else { 0 })),
        };
        Execution { stdout: program, stderr: stderr.to_owned(), ending }
    }
}

const VIEWS: &[View] = &[View {
    name: "length",
    about: "Count the bytes",
    show: |source, features, diagnostics| {
        Echo::parse(source, features, diagnostics);
        source.len().to_string()
    },
}];

/// The exit status, standard output and standard error.
fn invoke(line: &str, environment: &str, mut input: impl Read) -> (u8, String, String) {
    let arguments = command::<Echo>("echo", VIEWS).no_binary_name(true);
    let arguments = arguments.try_get_matches_from(line.split(' ')).expect("a valid command line");
    let (mut output, mut error, mut report) = (vec![], vec![], StripStream::new(vec![]));
    let streams =
        Streams { input: &mut input, output: &mut output, error: &mut error, report: &mut report };
    let text = |bytes| String::from_utf8(bytes).expect("UTF-8");
    match run::<Echo>("echo", &arguments, environment, VIEWS, streams) {
        Ok(status) => (status, text(output), text(error) + &text(report.into_inner())),
        Err(failure) => (failure.status, text(output), failure.message),
    }
}

#[test]
fn both_doors_give_the_same_verdict() {
    use Phase::{Check, Eval, Parse};
    for (phase, source, status, rejected_by, codes) in [
        (Parse, "!", 0, None, ""),
        (Eval, "\u{feff}é?!", 1, Some(Parse), "E1"),
        (Check, "~\r\n\t!", 1, Some(Check), "W1E2"),
        (Check, "#", 0, None, ""),
        (Eval, "a~", 0, None, "W1"),
        (Eval, "7", 7, None, ""),
        (Eval, "a\n#", 1, Some(Eval), "E3"),
        (Eval, "@", 9, Some(Eval), ""),
    ] {
        let response = Reference::<Echo>::new().run(&Request::new("echo", phase, source));
        let (exit, stdout, stderr) = invoke(&format!("{phase} -"), "", source.as_bytes());
        assert_eq!((exit, response.phase), (status, rejected_by), "{source}");
        assert_eq!(response.exit.unwrap_or(rejected_by.map_or(0, |_| 1)), i32::from(status));
        let ran = phase == Eval && rejected_by.is_none_or(|phase| phase == Eval);
        assert_eq!([&stdout, &response.stdout], [if ran { source } else { "" }; 2]);
        assert!(stderr.starts_with(&response.stderr), "{stderr}");

        let mut found = String::new();
        for each in response.diagnostics {
            let (code, line, column) =
                (each.code.unwrap(), each.line.unwrap(), each.column.unwrap());
            let (severity, message) = (each.severity, each.message);
            let header = format!("{severity}[{code}]: {message}\n --> <stdin>:{line}:{column}\n");
            assert!(stderr.contains(&header), "{header} is not in {stderr}");
            found += &code;
        }
        assert_eq!(found, codes);
    }
}

#[test]
fn features_come_from_either_side_of_the_subcommand_and_the_environment() {
    let status = |line, environment| invoke(line, environment, &b"?!"[..]).0;
    assert_eq!(status("check -", "ask"), 1);
    assert_eq!(status("check -", "ask, shout,"), 0);
    assert_eq!(status("check --feature ask -", "shout"), 0);
    assert_eq!(status("--feature ask check - --feature shout", ""), 0);
    assert_eq!(status("check -", "whisper"), 77);

    let mut request = Request::new("echo", Phase::Parse, "");
    request.features.push("whisper".to_owned());
    assert_eq!(Reference::<Echo>::new().run(&request).status, Status::Unsupported);
}

#[test]
fn a_server_adds_its_own_features_to_each_request() {
    let requests = concat!(
        r#"{"id":4,"phase":"eval","source":"?!","features":["shout"]}"#,
        "\n",
        r#"{"id":5,"phase":"eval","source":"?!"}"#,
    );
    let (status, stdout, _) = invoke("serve --feature ask", "", requests.as_bytes());
    let lines: Vec<&str> = stdout.lines().collect();
    assert_eq!((status, lines.len()), (0, 3));
    assert!(lines[0].starts_with(r#"{"protocol":1,"name":"echo","#), "{stdout}");
    assert!(lines[1].starts_with(r#"{"id":4,"status":"accepted","#), "{stdout}");
    assert!(lines[2].starts_with(r#"{"id":5,"status":"rejected","phase":"check","#), "{stdout}");

    assert_eq!(invoke("serve --feature whisper", "", io::empty()).0, 77);
    let (status, _, stderr) = invoke("serve", "", &b"1 + 2\n"[..]);
    assert_eq!(status, 2);
    assert!(stderr.starts_with("cannot serve: line 1 is not a request"), "{stderr}");
}

#[test]
fn a_view_is_printed_beside_its_errors() {
    let (status, stdout, stderr) = invoke("length -", "", &b"a?"[..]);
    assert_eq!((status, &*stdout), (1, "2"));
    assert!(stderr.starts_with("error[E1]"), "{stderr}");
}

#[test]
fn unreadable_input_is_explained() {
    let (status, _, stderr) = invoke("parse -", "", &b"\xef\xbb\xbfa\nb\xff"[..]);
    assert_eq!(status, 1);
    assert!(stderr.starts_with("error[E0]: the source is not valid UTF-8\n --> <stdin>:2:2\n"));

    let (status, _, stderr) = invoke("parse -", "", io::repeat(b'a'));
    assert_eq!(status, 1);
    assert!(stderr.starts_with("error[E0]: the source is longer than"), "{stderr}");

    let (status, _, stderr) = invoke("parse no-such-file", "", io::empty());
    assert_eq!(status, 2);
    assert!(stderr.starts_with("cannot read no-such-file: "), "{stderr}");
}

#[test]
fn a_closed_pipe_is_no_failure_but_a_full_disk_is() {
    let (reader, mut pipe) = io::pipe().expect("a pipe");
    drop(reader);
    assert!(write(&mut pipe, "text").is_ok());
    assert!(write(&mut [0; 1].as_mut_slice(), "text").is_err_and(|failure| failure.status == 2));
}
