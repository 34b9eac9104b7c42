//! Hands a step to a process that is already running, in place of starting one.
//!
//! That process gives back two streams and an ending, as the step would have. So the code that
//! reads them need not know whether a step ran warm.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::process::Command;
use std::time::Duration;

use serde::Serialize;

use super::CommandSessions;
use crate::implementation::Abort;
use crate::implementation::process::step::Step;
use crate::implementation::process::wait::{self, Allowance, Ending};
use crate::limits::WARM_UP_TIME;
use crate::model::case::Streams;
use crate::problem::Problem;
use crate::system::os::{Exit, Output, Process};

/// The status with which a warm process says, before it is ready, that it cannot work here.
const CANNOT_SERVE: i32 = 77;
/// The line that ends an answer is looked for in this many bytes at the end of the output.
const LAST_LINE: usize = 80;

/// Whether a worker has its warm process yet.
#[derive(Default)]
pub enum WarmState {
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
pub struct Invocation<'a> {
    pub command: &'a Command,
    pub input: &'a [u8],
    pub streams: Streams,
    pub timeout: Duration,
    pub allowance: Allowance<'a>,
}

#[derive(Serialize)]
struct WarmRequest<'a> {
    arguments: Vec<&'a str>,
    folder: &'a str,
    env: BTreeMap<&'a str, &'a str>,
    merged: bool,
}

/// How a wait for the last line ended.
enum Reply {
    /// The words of that line, such as `exit 0`.
    Said(String),
    /// There was no such line, and the process is of no further use.
    Over(Ending),
}

impl From<Ending> for Reply {
    fn from(ending: Ending) -> Self {
        Self::Over(ending)
    }
}

impl WarmState {
    /// Runs the invocation, unless it is to be started as usual.
    pub fn run(
        &mut self,
        step: &Step,
        shared: &CommandSessions,
        invocation: &Invocation<'_>,
    ) -> Result<Option<(Ending, Output)>, Abort> {
        let (command, hosted) = (invocation.command, shared.commands.hosted.as_deref());
        let start = hosted.unwrap_or(std::slice::from_ref(&step.program));
        let words = [command.get_program()].into_iter().chain(command.get_args());
        if !words.take(start.len()).eq(start.iter().map(OsStr::new)) {
            return Ok(None);
        }
        if let Self::Cold = self {
            *self = Self::start(step, shared, invocation.timeout.max(WARM_UP_TIME))?;
        }
        let Self::Ready(warm) = self else { return Ok(None) };
        let Some(request) = warm.request(invocation, hosted) else { return Ok(None) };
        warm.process.send(format!("{request}\n{}\n", invocation.input.len()).as_bytes());
        warm.process.send(invocation.input);
        let (reply, output) = warm.reply(invocation.allowance)?;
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

    fn start(step: &Step, shared: &CommandSessions, timeout: Duration) -> Result<Self, Abort> {
        let end = format!("conform-end-{:016x}", RandomState::new().hash_one(0));
        let CommandSessions { commands, surroundings, why_cold } = shared;
        let variable = |name: &str| commands.variables.get(name).cloned();
        let mut command = surroundings.command(step, &surroundings.project, variable);
        command.env("CONFORM_END", &end);
        let process = surroundings
            .confinement
            .spawn(&mut command, false, &[])
            .map_err(|it| Abort::Unusable(step.explain(&it)))?;
        let mut warm = Warm { process, command, end };
        let (reply, output) = warm.reply(timeout.into())?;
        let stderr = String::from_utf8_lossy(&output.stderr);
        let last = stderr.lines().next_back();
        let how = match reply {
            Reply::Said(_) => return Ok(Self::Ready(Box::new(warm))),
            // The cases may not need all that it preloads, and so may fit in the limit.
            Reply::Over(Ending::Exit(Exit::Status(CANNOT_SERVE) | Exit::OverMemory(_))) => {
                if let Some(why) = last.filter(|_| commands.hosted.is_some()) {
                    why_cold.get_or_init(|| why.to_owned());
                }
                return Ok(Self::Impossible);
            }
            Reply::Over(Ending::Exit(exit)) => exit.to_string(),
            Reply::Over(_) => {
                format!("was not ready within {}", humantime::format_duration(timeout))
            }
        };
        let last = last.map(|line| format!("\n{line}")).unwrap_or_default();
        Err(Abort::Unusable(Problem::error(format!(
            "the warm process of `{}` {how}; check `preload`, or say `warm: false`{last}",
            step.program
        ))))
    }
}

impl Warm {
    /// The invocation as a line of JSON, without the arguments that this process was started with,
    /// or that start the `hosted` program.
    fn request(&self, invocation: &Invocation<'_>, hosted: Option<&[String]>) -> Option<String> {
        let Invocation { command, streams, .. } = invocation;
        let shared = command.get_args().zip(self.command.get_args()).take_while(|(a, b)| a == b);
        let own = command.get_args().skip(hosted.map_or_else(|| shared.count(), |it| it.len() - 1));
        // What this process was started with is left out, since a shim may have changed it since.
        let is_new = |variable: &_| self.command.get_envs().all(|own| own != *variable);
        let set =
            command.get_envs().filter(is_new).filter_map(|(name, value)| Some((name, value?)));
        let request = WarmRequest {
            arguments: own.map(OsStr::to_str).collect::<Option<_>>()?,
            folder: command.get_current_dir()?.to_str()?,
            env: set
                .map(|(name, value)| name.to_str().zip(value.to_str()))
                .collect::<Option<_>>()?,
            merged: *streams == Streams::Merged,
        };
        serde_json::to_string(&request).ok()
    }

    fn reply(&mut self, time: Allowance<'_>) -> Result<(Reply, Output), Abort> {
        let announced =
            |it: &mut Output| take_last_line(&mut it.stdout, &self.end).map(Reply::Said);
        match wait::until(&mut self.process, time, announced) {
            Ok((Reply::Over(Ending::Interrupted), _)) => Err(Abort::Interrupted),
            Ok(reply) => Ok(reply),
            Err(error) => Err(Abort::Unusable(Problem::error(format!(
                "cannot read the warm process: {error}; say `warm: false`"
            )))),
        }
    }
}

impl Drop for Warm {
    fn drop(&mut self) {
        wait::dismiss(&mut self.process);
    }
}

/// If the output ends with a line that starts with `end`, removes that and gives its other words.
fn take_last_line(stdout: &mut Vec<u8>, end: &str) -> Option<String> {
    let start = stdout.len().saturating_sub(LAST_LINE);
    let tail = stdout[start..].strip_suffix(b"\n")?;
    let at = tail.windows(end.len()).position(|it| it == end.as_bytes())?;
    let words = String::from_utf8_lossy(&tail[at + end.len()..]).trim().to_owned();
    stdout.truncate(start + at);
    Some(words)
}
