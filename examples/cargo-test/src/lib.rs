//! Sums, a language of one sum a line, as an implementation that `conform` can call.

use conform_protocol::{Description, Diagnostic, Implementation, Phase, Request, Response};

/// The implementation of Sums.
pub struct Sums;

impl Implementation for Sums {
    fn describe(&self) -> Description {
        Description::new("sums", env!("CARGO_PKG_VERSION"), "sums")
    }

    fn run(&self, request: &Request) -> Response {
        let mut output = String::new();
        let mut overflows = Vec::new();
        for (text, line) in request.source.lines().zip(1..) {
            let code = text.split('#').next().unwrap_or_default();
            let Ok(terms) =
                code.split('+').map(|term| term.trim().parse()).collect::<Result<Vec<u8>, _>>()
            else {
                let error = Diagnostic::error("expected a number").with_code("S1").at(line, 1);
                return Response::rejected(Phase::Parse, [error]);
            };
            match terms.into_iter().try_fold(0, u8::checked_add) {
                Some(sum) => output += &format!("{sum}\n"),
                None => overflows
                    .push(Diagnostic::error("the sum is over 255").with_code("S2").at(line, 1)),
            }
        }
        match request.phase {
            Phase::Eval if overflows.is_empty() => Response::accepted().with_stdout(output),
            Phase::Eval => Response::rejected(Phase::Eval, overflows),
            Phase::Parse | Phase::Check => Response::accepted(),
        }
    }
}
