//! Hands a step to a process that is already running, in place of starting one.
//!
//! That process gives back two streams and an ending, as the step would have. So all that reads
//! them is the same both ways.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::process::Command;
use std::time::Duration;

use serde::Serialize;

use crate::implementation::Halt;
use crate::implementation::process::step::{Ending, Step};
use crate::limits::{CAPTURED_OUTPUT, DRAIN_TIME, WARM_UP_TIME};
use crate::model::case::Streams;
use crate::problem::Problem;
use crate::system::os::{Event, Exit, Moment, Output, Process};

/// The status with which it says, before it is ready, that it cannot work here.
const CANNOT_SERVE: i32 = 77;
/// Bytes within which the line that ends an answer starts.
const LAST_LINE: usize = 80;

/// One worker's warm process.
#[derive(Default)]
pub enum Standby {
    #[default]
    Cold,
    Ready(Box<Warm>),
    Impossible,
}

/// A process that takes steps.
pub struct Warm {
    process: Process,
    command: Command,
    /// The text that starts the last line of each answer. No case knows it.
    end: String,
}

/// A step as it would be started.
pub struct Job<'a> {
    pub command: &'a Command,
    pub input: &'a [u8],
    pub streams: Streams,
    pub timeout: Duration,
}

#[derive(Serialize)]
struct Order<'a> {
    arguments: Vec<&'a str>,
    folder: &'a str,
    env: BTreeMap<&'a str, &'a str>,
    merged: bool,
}

/// How a wait for the last line ended.
enum Reply {
    Said(String),
    Over(Ending),
}

impl Standby {
    /// Runs the job, unless it is to be started as usual.
    pub fn run(
        &mut self,
        step: &Step,
        variables: &BTreeMap<String, String>,
        job: &Job<'_>,
    ) -> Result<Option<(Ending, Output)>, Halt> {
        if job.command.get_program() != OsStr::new(&step.program) {
            return Ok(None);
        }
        if let Self::Cold = self {
            *self = Self::start(step, variables, job.timeout.max(WARM_UP_TIME))?;
        }
        let Self::Ready(warm) = self else { return Ok(None) };
        let Some(order) = warm.order(job) else { return Ok(None) };
        warm.process.send(format!("{order}\n{}\n", job.input.len()).as_bytes());
        warm.process.send(job.input);
        let (reply, output) = warm.reply(job.timeout)?;
        let number = |text: &str| text.parse::<i32>().ok();
        let ending = match reply {
            Reply::Said(words) => match words.split_once(' ') {
                Some(("exit", status)) => number(status).map(|it| Ending::Exit(Exit::Status(it))),
                Some(("signal", signal)) => number(signal).map(|it| Ending::Exit(Exit::Signal(it))),
                _ => None,
            },
            Reply::Over(ending) => {
                *self = Self::Cold;
                // Its own exit status must not be taken for the case's.
                Some(ending).filter(|it| !matches!(it, Ending::Exit(Exit::Status(_))))
            }
        };
        Ok(ending.map(|ending| (ending, output)))
    }

    fn start(
        step: &Step,
        variables: &BTreeMap<String, String>,
        patience: Duration,
    ) -> Result<Self, Halt> {
        let end = format!("conform-end-{:016x}", RandomState::new().hash_one(0));
        let mut command = step.command(&step.base, |name| variables.get(name).cloned());
        command.env("CONFORM_END", &end);
        let process = step
            .confinement
            .spawn(&mut command, false, &[])
            .map_err(|it| Halt::Unusable(step.explain(&it)))?;
        let mut warm = Warm { process, command, end };
        let (reply, output) = warm.reply(patience)?;
        let how = match reply {
            Reply::Said(_) => return Ok(Self::Ready(Box::new(warm))),
            Reply::Over(Ending::Exit(Exit::Status(CANNOT_SERVE))) => return Ok(Self::Impossible),
            Reply::Over(Ending::Exit(exit)) => exit.to_string(),
            Reply::Over(_) => {
                format!("was not ready within {}", humantime::format_duration(patience))
            }
        };
        let stderr = String::from_utf8_lossy(&output.stderr);
        let last = stderr.lines().next_back().map(|line| format!("\n{line}")).unwrap_or_default();
        Err(Halt::Unusable(Problem::error(format!(
            "the warm process of `{}` {how}; check `preload`, or say `warm: false`{last}",
            step.program
        ))))
    }
}

impl Warm {
    /// The job as a line of JSON, without the arguments that this process was started with.
    fn order(&self, Job { command, streams, .. }: &Job<'_>) -> Option<String> {
        let shared = command.get_args().zip(self.command.get_args()).take_while(|(a, b)| a == b);
        let own = command.get_args().skip(shared.count());
        let set = command.get_envs().filter_map(|(name, value)| Some((name, value?)));
        let order = Order {
            arguments: own.map(OsStr::to_str).collect::<Option<_>>()?,
            folder: command.get_current_dir()?.to_str()?,
            env: set
                .map(|(name, value)| name.to_str().zip(value.to_str()))
                .collect::<Option<_>>()?,
            merged: *streams == Streams::Merged,
        };
        serde_json::to_string(&order).ok()
    }

    fn reply(&mut self, timeout: Duration) -> Result<(Reply, Output), Halt> {
        let (deadline, mut output) = (Moment::now() + timeout, Output::default());
        let broken = |error: std::io::Error| {
            Halt::Unusable(Problem::error(format!(
                "cannot read the warm process: {error}; say `warm: false`"
            )))
        };
        loop {
            let event = self.process.wait(deadline, &mut output).map_err(broken)?;
            if let Some(words) = self.take_last_line(&mut output.stdout) {
                // All of standard error was written before that line, but may not have been read.
                self.process.wait(Moment::now(), &mut output).map_err(broken)?;
                return Ok((Reply::Said(words), output));
            }
            let ending = match event {
                Event::Interrupted => return Err(Halt::Interrupted),
                _ if output.stdout.len().max(output.stderr.len()) > CAPTURED_OUTPUT => {
                    Ending::Flooded
                }
                Event::Progress => continue,
                Event::TimedOut => Ending::TimedOut,
                Event::Ended(exit) => Ending::Exit(exit),
            };
            return Ok((Reply::Over(ending), output));
        }
    }

    fn take_last_line(&self, stdout: &mut Vec<u8>) -> Option<String> {
        let start = stdout.len().saturating_sub(LAST_LINE);
        let tail = stdout[start..].strip_suffix(b"\n")?;
        let at = tail.windows(self.end.len()).position(|it| it == self.end.as_bytes())?;
        let words = String::from_utf8_lossy(&tail[at + self.end.len()..]).trim().to_owned();
        stdout.truncate(start + at);
        Some(words)
    }
}

impl Drop for Warm {
    /// The end of its input asks it to end the case that it runs, and then itself.
    fn drop(&mut self) {
        self.process.close_input();
        let deadline = Moment::now() + DRAIN_TIME;
        while matches!(self.process.wait(deadline, &mut Output::default()), Ok(Event::Progress)) {}
    }
}
