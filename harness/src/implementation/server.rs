//! Asks a long-lived process that speaks JSON lines. Each worker has one of its own.
//!
//! Whatever goes wrong while a request is open is that case's crash or time-out. The server is
//! then killed, and the next case gets a fresh one.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use conform_protocol::{Description, PROTOCOL_VERSION, Phase, Request, Response};
use serde::de::DeserializeOwned;

use super::output::complaint::Testimony;
use super::output::crashes::{Crashes, Printed, ProcessKind};
use super::output::obstacles::Witness;
use super::process::step::Step;
use super::process::surroundings::Surroundings;
use super::process::wait;
use super::scratch::Scratch;
use super::{Abort, Query, Session, SessionFactory};
use crate::limits::{EVIDENCE_SIZE, PROTOCOL_LINE};
use crate::model::observation::{Observation, Outcome, Rejecter, headline};
use crate::model::reason::{Crash, ServerFailure};
use crate::problem::Problem;
use crate::system::os::{self, Event, Moment, Output, Process};
use crate::system::shorten::{MESSAGE_WIDTH, shorten};

/// Bytes of a server's latest logs that are searched for a crash.
const LOG_TAIL: usize = 1 << 20;

/// Starts the servers of one implementation.
#[derive(Clone)]
pub struct Servers {
    step: Step,
    surroundings: Surroundings,
    crashes: Crashes,
    /// How long a server may take over its first line.
    timeout: Duration,
    /// The server that gave the description, until a worker takes it.
    first: Arc<Mutex<Option<Server>>>,
}

struct ServerSession {
    servers: Servers,
    server: Option<Server>,
    /// The id of the last request. It goes on counting across restarts.
    id: u64,
}

struct Server {
    process: Process,
    output: Output,
    /// In a sandbox, the one folder that it may write to.
    _scratch: Option<Scratch>,
}

/// Why a server did not introduce itself.
enum StartError {
    /// What it did instead, and its standard error.
    Broke(ServerFailure, String),
    /// The machine has no room for it.
    Shortage(Problem),
}

/// Why there is no message to read.
enum ReadError {
    Broke(ServerFailure),
    TimedOut,
    Interrupted,
}

impl Servers {
    /// Starts one server, to learn what it is.
    pub fn start(
        step: Step,
        surroundings: Surroundings,
        crashes: Crashes,
        timeout: Duration,
    ) -> Result<(Description, Self), Problem> {
        let servers = Self { step, surroundings, crashes, timeout, first: Arc::default() };
        let (description, server) = servers.greet().map_err(|error| {
            let (how, stderr) = match error {
                StartError::Broke(how, stderr) => (how, stderr),
                StartError::Shortage(problem) => return problem,
            };
            let remedy = format!("it must first write a line such as {{\"protocol\":{PROTOCOL_VERSION},\"name\":\"mycc\"}}, and flush it");
            let tail: Vec<&str> = stderr.lines().rev().take(10).collect();
            let tail: String = tail.iter().rev().map(|line| format!("\n{line}")).collect();
            Problem::error(format!("the server `{}` {how}; {remedy}{tail}", servers.step.program))
        })?;
        Ok((description, Self { first: Arc::new(Mutex::new(Some(server))), ..servers }))
    }

    /// A server that has introduced itself.
    fn greet(&self) -> Result<(Description, Server), StartError> {
        let Self { step, surroundings, .. } = self;
        let mut command = surroundings.command(step, &surroundings.project, |_| None);
        let scratch =
            surroundings.confinement.sandbox.as_ref().map(|_| Scratch::empty()).transpose();
        let scratch = scratch.map_err(|error| StartError::Shortage(Scratch::explain(&error)))?;
        let process = surroundings.confinement.spawn(
            &mut command,
            false,
            &Vec::from_iter(scratch.iter().map(Scratch::folder)),
        );
        let process = process.map_err(|error| match os::is_shortage(&error) {
            true => StartError::Shortage(self.step.explain(&error)),
            false => {
                StartError::Broke(ServerFailure::Unstartable(error.to_string()), String::new())
            }
        })?;
        let mut server = Server { process, output: Output::default(), _scratch: scratch };
        let how = match server.read::<Description>(self.timeout) {
            Ok(description) if description.protocol == PROTOCOL_VERSION => {
                return Ok((description, server));
            }
            Ok(description) => ServerFailure::OtherProtocol(description.protocol),
            Err(ReadError::Broke(how)) => how,
            Err(ReadError::TimedOut) => ServerFailure::Silent(self.timeout),
            Err(ReadError::Interrupted) => ServerFailure::Interrupted,
        };
        Err(StartError::Broke(how, String::from_utf8_lossy(&server.into_evidence()).into_owned()))
    }

    /// The crash that a server's logs or its answer tell of, though the answer is in good form.
    /// An answer that tells of an obstacle is marked so.
    fn crash(&self, request: &Request, logs: &str, answer: &mut Observation) -> Option<Outcome> {
        let phase = request.phase;
        let kind = if phase == Phase::Eval { ProcessKind::Compiler } else { ProcessKind::Checker };
        let headlines = Vec::from_iter(answer.diagnostics.iter().map(headline)).join("\n");
        let texts = [logs, &answer.stderr.text, &headlines];
        let is_sandboxed = self.surroundings.confinement.sandbox.is_some();
        let obstacle = Witness { request, kind, is_sandboxed, status: None }.obstacle(&texts);
        answer.is_obstructed = obstacle.is_some();
        let obstacle = obstacle.filter(|_| answer.outcome.is_refusal());
        (texts.into_iter())
            .find_map(|text| self.crashes.find(Printed::Stderr(text), kind, request, phase))
            .or(obstacle.map(|obstacle| Crash::Obstructed { obstacle, phase }.into()))
    }
}

/// Narrows the complaint of a rejection by the forms that are known of runtimes and compilers.
fn narrow_complaint(answer: &mut Observation) {
    let Outcome::Rejected { by, .. } = answer.outcome else { return };
    if answer.stderr.text.trim().is_empty() {
        return;
    }
    let testimony = Testimony {
        text: &answer.stderr.text,
        printed: &[],
        stated: &answer.diagnostics,
        stated_words: None,
        is_trap: by == Rejecter::Phase(Phase::Eval),
        has_exited: false,
        status: None,
        may_exit_with: &|_| false,
        source_name: "",
    };
    let complaint = testimony.complaint();
    let is_whole = complaint.last.text == answer.stderr.text;
    answer.complaint = (!is_whole).then(|| Box::new(complaint));
}

impl SessionFactory for Servers {
    fn open(&self) -> Box<dyn Session> {
        let server = self.first.lock().ok().and_then(|mut first| first.take());
        Box::new(ServerSession { servers: self.clone(), server, id: 0 })
    }
}

impl Session for ServerSession {
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Abort> {
        let mut request = match query.into_request()? {
            Ok(request) => request,
            Err(why) => return Ok(Observation::bare(Outcome::Unsupported(why))),
        };
        let broken = |outcome: Outcome, stderr: Vec<u8>| {
            Ok(Observation { stderr: stderr.into(), ..Observation::bare(outcome) })
        };
        // What a server did after its last answer is not this case's fault.
        let running = self.server.take().and_then(|mut server| server.is_idle().then_some(server));
        let mut server =
            match running.map_or_else(|| self.servers.greet().map(|(_, server)| server), Ok) {
                Ok(server) => server,
                Err(_) if os::interruption().is_some() => return Err(Abort::Interrupted),
                Err(StartError::Shortage(problem)) => return Err(Abort::Unusable(problem)),
                Err(StartError::Broke(how, stderr)) => {
                    return broken(Crash::Restart(how).into(), stderr.into());
                }
            };
        self.id += 1;
        request.id = self.id;
        let mut line = serde_json::to_vec(&request)
            .map_err(|error| Abort::Unusable(Problem::error(error.to_string())))?;
        line.push(b'\n');
        server.output.stderr.clear();
        server.process.send(&line);
        let outcome = match server.read::<Response>(timeout) {
            Ok(response) if response.id != request.id => {
                Crash::Server(ServerFailure::OtherId { given: response.id, asked: request.id })
                    .into()
            }
            Ok(_) if server.has_unread_text() => Crash::Server(ServerFailure::SurplusLine).into(),
            Ok(response) => {
                let mut answer = Observation::from_response(response, request.phase);
                let logs = String::from_utf8_lossy(&server.output.stderr);
                narrow_complaint(&mut answer);
                match self.servers.crash(&request, &logs, &mut answer) {
                    Some(crash) => {
                        answer.outcome = crash;
                        answer.stderr =
                            [answer.stderr.bytes(), &server.into_evidence()].concat().into();
                    }
                    None => self.server = Some(server),
                }
                return Ok(answer);
            }
            Err(ReadError::Broke(how)) => Crash::Server(how).into(),
            Err(ReadError::TimedOut) => Outcome::TimedOut(timeout),
            Err(ReadError::Interrupted) => return Err(Abort::Interrupted),
        };
        broken(outcome, server.into_evidence())
    }
}

impl Drop for ServerSession {
    /// The end of its input asks a server to finish; one that lingers is killed.
    fn drop(&mut self) {
        if let Some(server) = &mut self.server {
            wait::dismiss(&mut server.process);
        }
    }
}

impl Server {
    /// Reads the next line that is not blank as a message.
    fn read<T: DeserializeOwned>(&mut self, timeout: Duration) -> Result<T, ReadError> {
        let deadline = Moment::now() + timeout;
        let mut searched = 0;
        let mut failure = None;
        loop {
            let stdout = &mut self.output.stdout;
            if searched == 0 {
                stdout.drain(..stdout.iter().take_while(|byte| byte.is_ascii_whitespace()).count());
            }
            if let Some(end) = stdout[searched..].iter().position(|byte| *byte == b'\n') {
                let line: Vec<u8> = stdout.drain(..=searched + end).collect();
                return serde_json::from_slice(&line).map_err(|error| {
                    let start = String::from_utf8_lossy(&line[..line.len().min(EVIDENCE_SIZE)]);
                    let start = shorten(start.trim_end(), MESSAGE_WIDTH).into_owned();
                    let error = error.to_string();
                    ReadError::Broke(ServerFailure::BadLine { error, start })
                });
            }
            searched = stdout.len();
            if searched > PROTOCOL_LINE {
                return Err(ReadError::Broke(ServerFailure::LongLine));
            }
            if let Some(failure) = failure {
                return Err(failure);
            }
            failure = match self.wait(deadline) {
                Ok(Event::Progress) => None,
                Ok(Event::Ended(exit)) => Some(ReadError::Broke(ServerFailure::Ended(exit))),
                Ok(Event::TimedOut) => Some(ReadError::TimedOut),
                Ok(Event::Interrupted) => Some(ReadError::Interrupted),
                Err(error) => Some(ReadError::Broke(ServerFailure::Unreadable(error.to_string()))),
            };
        }
    }

    /// A server may log without end, so only the tail of its standard error is kept.
    fn wait(&mut self, deadline: Moment) -> std::io::Result<Event> {
        let event = self.process.wait(deadline, &mut self.output);
        let stderr = &mut self.output.stderr;
        if stderr.len() > 2 * LOG_TAIL {
            stderr.drain(..stderr.len() - LOG_TAIL);
        }
        event
    }

    /// Ends it, and gives as many of the last lines of its standard error as a report keeps.
    fn into_evidence(self) -> Vec<u8> {
        let mut stderr = self.output.stderr;
        let Some(excess) = stderr.len().checked_sub(EVIDENCE_SIZE + 1) else { return stderr };
        let line_end = stderr[excess..].trim_ascii_end().iter().position(|byte| *byte == b'\n');
        stderr.split_off(excess + line_end.unwrap_or(0) + 1)
    }

    /// Whether it is alive, and has written nothing that was not asked for.
    fn is_idle(&mut self) -> bool {
        matches!(self.wait(Moment::now()), Ok(Event::TimedOut)) && !self.has_unread_text()
    }

    fn has_unread_text(&self) -> bool {
        !self.output.stdout.trim_ascii().is_empty()
    }
}
