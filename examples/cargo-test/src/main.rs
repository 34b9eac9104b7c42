//! Sums as a program: `sums parse|check|eval FILE`.

use std::process::ExitCode;

use conform_protocol::{Implementation, Phase, Request, Status};

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let phase = arguments.next().and_then(|word| Phase::from_word(&word));
    let file = arguments.next().unwrap_or_default();
    let (Some(phase), Ok(source)) = (phase, std::fs::read_to_string(&file)) else {
        eprintln!("usage: sums parse|check|eval FILE");
        return ExitCode::from(2);
    };
    let response = sums::Sums.run(&Request::new("sums", phase, source));
    print!("{}", response.stdout);
    for error in response.diagnostics {
        let (line, code) = (error.line.unwrap_or(1), error.code.unwrap_or_default());
        eprintln!("{file}:{line}: error[{code}]: {}", error.message);
    }
    ExitCode::from(u8::from(response.status != Status::Accepted))
}
