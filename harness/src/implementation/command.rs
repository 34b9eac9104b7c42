//! Asks an external program, one process for each question.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use conform_protocol::{Phase, Request};

use super::scratch::Scratch;
use super::{Halt, Opener, Session, diagnostics, program};
use crate::limits::CAPTURED_OUTPUT;
use crate::observation::{Captured, Observation, Outcome, Rejecter};
use crate::os::{Event, Exit, Output, Process};
use crate::problem::Problem;

const REJECTED: i32 = 1;
const UNSUPPORTED: i32 = 77;

/// A program that is asked as `PROGRAM ARGUMENTS… PHASE FILE`.
#[derive(Clone, Debug)]
pub struct Commands {
    program: PathBuf,
    arguments: Vec<String>,
    base: PathBuf,
}

impl Commands {
    pub fn by_phase(words: Vec<String>, base: &Path) -> Self {
        let mut words = words.into_iter();
        let program = PathBuf::from(words.next().unwrap_or_default());
        Self { program, arguments: words.collect(), base: base.to_owned() }
    }

    /// The same commands, with the program found.
    pub fn resolve(&self) -> Result<Self, Problem> {
        let program = program::find(&self.program.to_string_lossy(), &self.base)?;
        Ok(Self { program, ..self.clone() })
    }

    /// Runs one phase, and reads its exit status as if no earlier phase could have caused it.
    fn run(
        &self,
        phase: Phase,
        request: &Request,
        scratch: &Scratch,
        timeout: Duration,
    ) -> Result<Observation, Halt> {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).arg(phase.as_str()).arg(scratch.source_path());
        command.current_dir(scratch.folder()).env("CONFORM_FEATURES", request.features.join(","));
        let unusable = |error: io::Error| {
            Halt::Unusable(Problem::error(format!(
                "cannot run `{}`: {error}; check that it is a program for this machine, \
                 or a script whose `#!` line names one",
                self.program.display()
            )))
        };
        let mut process = Process::spawn(&mut command).map_err(unusable)?;
        process.send(request.stdin.as_bytes());
        process.close_input();
        let (deadline, mut output) = (Instant::now() + timeout, Output::default());
        let outcome = loop {
            let event = process.wait(deadline, &mut output).map_err(unusable)?;
            break match event {
                Event::Interrupted => return Err(Halt::Interrupted),
                _ if output.stdout.len().max(output.stderr.len()) > CAPTURED_OUTPUT => {
                    Outcome::Flooded
                }
                Event::Progress => continue,
                Event::TimedOut => Outcome::TimedOut(timeout),
                Event::Ended(exit) => outcome_of(phase, exit),
            };
        };
        drop(process);
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| {
            let mut captured = Captured::from(bytes);
            scratch.hide_path(&mut captured.text);
            captured
        });
        let diagnostics = diagnostics::read(&stderr.text, &scratch.source_name);
        let mut observation = Observation { outcome, diagnostics, stdout, stderr };
        // An error that points into the source is a trap, not the program's own `exit(1)`.
        if let Outcome::Rejected { exit, .. } = &mut observation.outcome {
            let is_trap = |d: &conform_protocol::Diagnostic| {
                d.severity == conform_protocol::Severity::Error
                    && d.line.is_some()
                    && d.file.is_none()
            };
            *exit = exit.filter(|_| !observation.diagnostics.iter().any(is_trap));
        }
        Ok(observation)
    }
}

fn outcome_of(phase: Phase, exit: Exit) -> Outcome {
    match (exit, phase) {
        (Exit::Status(0), _) => Outcome::Accepted { exit: 0 },
        (Exit::Status(REJECTED), _) => Outcome::Rejected {
            by: Rejecter::Phase(phase),
            exit: (phase == Phase::Eval).then_some(REJECTED),
        },
        (Exit::Status(status), Phase::Eval) => Outcome::Exited { status },
        (Exit::Status(UNSUPPORTED), _) => {
            Outcome::Unsupported(format!("a feature is not supported (`{phase}` {exit})"))
        }
        _ => Outcome::Crashed(format!("{exit} in {phase}")),
    }
}

impl Opener for Commands {
    fn open(&self) -> Box<dyn Session> {
        Box::new(self.clone())
    }
}

impl Session for Commands {
    fn ask(&mut self, request: Request, timeout: Duration) -> Result<Observation, Halt> {
        let scratch = Scratch::new(&request, &request.language).map_err(|error| {
            Halt::Unusable(Problem::error(format!(
                "cannot write a case's files under {}: {error}; set TMPDIR to a folder with room",
                std::env::temp_dir().display()
            )))
        })?;
        let last = self.run(request.phase, &request, &scratch, timeout)?;
        if !matches!(last.outcome, Outcome::Rejected { .. } | Outcome::Exited { .. }) {
            return Ok(last);
        }
        // The status alone does not say where the trouble began.
        for phase in Phase::ALL.into_iter().filter(|phase| *phase < request.phase) {
            let earlier = self.run(phase, &request, &scratch, timeout)?;
            match (&earlier.outcome, &last.outcome) {
                (Outcome::Accepted { .. }, _) => {}
                (Outcome::Rejected { .. }, Outcome::Exited { status }) => {
                    let how = format!(
                        "exited with status {status} in eval, on a source that {phase} rejects"
                    );
                    return Ok(Observation { outcome: Outcome::Crashed(how), ..last });
                }
                _ => return Ok(earlier),
            }
        }
        Ok(last)
    }
}
