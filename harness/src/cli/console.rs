//! Standard output and standard error, with colour only where it is wanted.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};

use anstream::AutoStream;

use crate::problem::Problem;
use crate::render::terminal;

/// Where text for a person goes.
#[derive(Clone, Copy, Debug)]
pub enum Console {
    Stdout,
    /// Used when standard output carries a report.
    Stderr,
}

impl Console {
    /// Prints the text. A closed pipe, as under `| head`, is no error and changes no exit status.
    pub fn print(self, text: impl Display) -> Result<(), Problem> {
        let printed = match self {
            Self::Stdout => write_buffered(AutoStream::choice(&io::stdout()), io::stdout(), text),
            Self::Stderr => write_buffered(AutoStream::choice(&io::stderr()), io::stderr(), text),
        };
        match printed {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Problem::error(format!(
                "cannot write the output: {error}; redirect it to a disk with room"
            ))),
            _ => Ok(()),
        }
    }

    /// Prints problems to standard error. If that fails, there is nowhere left to say so.
    pub fn problems<'a>(problems: impl IntoIterator<Item = &'a Problem>) {
        let text: String =
            problems.into_iter().map(|problem| terminal::problem(problem).to_string()).collect();
        let _ = Self::Stderr.print(text);
    }
}

fn write_buffered(
    choice: anstream::ColorChoice,
    raw: impl Write + 'static,
    text: impl Display,
) -> io::Result<()> {
    let buffered: Box<dyn Write> = Box::new(BufWriter::with_capacity(1 << 16, raw));
    let mut out = AutoStream::new(buffered, choice);
    write!(out, "{text}")?;
    out.flush()
}
