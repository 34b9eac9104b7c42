//! The server's end of the JSON-lines protocol.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};

use serde::Serialize;

use crate::{Implementation, Request};

/// Bytes of one request line, so that input with no line end cannot fill the memory.
const LINE_LIMIT: usize = 256 << 20;

/// Writes the implementation's description, then answers each line of `input` until it ends.
///
/// Each response carries its request's id and is flushed at once. Blank lines are passed over.
/// The implementation runs on the calling thread, and its panic is not caught: the harness reports
/// the end of a server as the crash of the open case.
///
/// # Errors
///
/// [`ErrorKind::InvalidData`], naming the line, for one that is not a request or is over 256 MiB;
/// and any error of the two streams.
pub fn serve(
    implementation: &(impl Implementation + ?Sized),
    input: impl Read,
    output: impl Write,
) -> io::Result<()> {
    serve_within(LINE_LIMIT, implementation, input, output)
}

fn serve_within(
    limit: usize,
    implementation: &(impl Implementation + ?Sized),
    input: impl Read,
    mut output: impl Write,
) -> io::Result<()> {
    send(&implementation.describe(), &mut output)?;
    let mut input = BufReader::new(input);
    for number in 1_u64.. {
        let invalid = |why| io::Error::new(ErrorKind::InvalidData, format!("line {number} {why}"));
        let mut line = Vec::new();
        if input.by_ref().take(limit as u64 + 1).read_until(b'\n', &mut line)? == 0 {
            break;
        }
        if line.strip_suffix(b"\n").unwrap_or(&line).len() > limit {
            let limit = limit >> 20;
            return Err(invalid(format!("is over the limit of {limit} MiB; send a smaller case")));
        }
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii_end();
        if text.is_empty() {
            continue;
        }
        let request: Request = serde_json::from_slice(text).map_err(|error| {
            // The JSON parser sees one line at a time, so its own line number is always 1.
            let cause = error.to_string().replace(" at line 1 column ", " at column ");
            let example = r#"{"id":1,"phase":"parse","source":"..."}"#;
            invalid(format!("is not a request: {cause}; send one such as {example} on each line"))
        })?;
        let mut response = implementation.run(&request);
        response.id = request.id;
        send(&response, &mut output)?;
    }
    Ok(())
}

fn send(message: &impl Serialize, output: &mut impl Write) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    output.write_all(&line)?;
    output.flush()
}

#[cfg(test)]
mod tests {
    use std::io::BufWriter;

    use super::*;
    use crate::{Description, Response};

    struct Parrot;

    impl Implementation for Parrot {
        fn describe(&self) -> Description {
            Description::new("parrot", "2", "talk")
        }

        fn run(&self, request: &Request) -> Response {
            Response::accepted().with_stdout(&request.source)
        }
    }

    /// The lines that were flushed, and how serving ended.
    fn session(input: impl Read) -> (Vec<String>, io::Result<()>) {
        let mut output = BufWriter::new(Vec::new());
        let ending = serve_within(1 << 20, &Parrot, input, &mut output);
        (String::from_utf8_lossy(output.get_ref()).lines().map(str::to_owned).collect(), ending)
    }

    #[test]
    fn each_request_gets_one_line_with_its_id() {
        let input = "\u{feff}{\"id\":7,\"phase\":\"eval\",\"source\":\"a\\n\",\"new\":1}\r\n\n \r\n\
                     {\"id\":3,\"phase\":\"parse\"}";
        let (lines, ending) = session(input.as_bytes());
        ending.unwrap();
        assert_eq!(
            lines,
            [
                r#"{"protocol":1,"name":"parrot","version":"2","languages":["talk"],"phases":["parse","check","eval"],"features":[]}"#,
                r#"{"id":7,"status":"accepted","diagnostics":[],"stdout":"a\n"}"#,
                r#"{"id":3,"status":"accepted","diagnostics":[]}"#,
            ]
        );
    }

    #[test]
    fn a_bad_line_is_named_after_the_earlier_ones_are_answered() {
        for bad in [&b"hello"[..], b"{\"id\":2}", b"{\"id\":2,\"phase\":\"link\"}", b"\"\xff\""] {
            let (lines, ending) = session(b"{\"id\":1,\"phase\":\"parse\"}\n\n".chain(bad));
            let error = ending.unwrap_err();
            assert_eq!((lines.len(), error.kind()), (2, ErrorKind::InvalidData));
            assert!(error.to_string().starts_with("line 3 is not a request: "), "{error}");
        }
    }

    #[test]
    fn an_endless_line_is_an_error() {
        let error = session(io::repeat(b' ')).1.unwrap_err();
        assert_eq!(error.to_string(), "line 1 is over the limit of 1 MiB; send a smaller case");
    }
}
