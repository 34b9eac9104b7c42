//! Asks an implementation in this process, so that its panic or its hang costs one case.
//!
//! Each session calls it on a thread of its own, which has the promised stack and can be left
//! behind when it overstays.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Once};
use std::thread;
use std::time::{Duration, Instant};

use conform_protocol::{Implementation, Request, STACK_SIZE};

use super::{Halt, Opener, Session};
use crate::observation::{Observation, Outcome};
use crate::os;
use crate::problem::Problem;

const THREAD_NAME: &str = "conform-case";
/// How often a wait looks for an interruption.
const INTERRUPTION_CHECK: Duration = Duration::from_millis(50);

thread_local! {
    /// What the panic hook saw last on this thread.
    static PANIC: Cell<Option<String>> = const { Cell::new(None) };
}

pub struct InProcess(pub Arc<dyn Implementation>);

struct InProcessSession {
    implementation: Arc<dyn Implementation>,
    thread: Option<CaseThread>,
}

struct CaseThread {
    requests: Sender<Request>,
    observations: Receiver<Observation>,
}

impl Opener for InProcess {
    fn open(&self) -> Box<dyn Session> {
        Box::new(InProcessSession { implementation: Arc::clone(&self.0), thread: None })
    }
}

impl Session for InProcessSession {
    fn ask(&mut self, request: Request, timeout: Duration) -> Result<Observation, Halt> {
        let thread = match self.thread.take() {
            Some(thread) => thread,
            None => CaseThread::start(Arc::clone(&self.implementation))?,
        };
        let deadline = Instant::now() + timeout;
        // A thread that is gone shows as a disconnection below.
        let _ = thread.requests.send(request);
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            let outcome = match thread.observations.recv_timeout(left.min(INTERRUPTION_CHECK)) {
                Ok(observation) => {
                    self.thread = Some(thread);
                    return Ok(observation);
                }
                Err(RecvTimeoutError::Disconnected) => {
                    Outcome::Crashed("ended its thread".to_owned())
                }
                Err(RecvTimeoutError::Timeout) if os::interruption().is_some() => {
                    return Err(Halt::Interrupted);
                }
                Err(RecvTimeoutError::Timeout) if left <= INTERRUPTION_CHECK => {
                    Outcome::TimedOut(timeout)
                }
                Err(RecvTimeoutError::Timeout) => continue,
            };
            return Ok(Observation::bare(outcome));
        }
    }
}

impl CaseThread {
    fn start(implementation: Arc<dyn Implementation>) -> Result<Self, Halt> {
        record_panics();
        let (requests, queue) = mpsc::channel::<Request>();
        let (answers, observations) = mpsc::channel();
        let serve = move || {
            queue
                .iter()
                .try_for_each(|request| answers.send(observe(&*implementation, &request)).ok())
        };
        match thread::Builder::new()
            .name(THREAD_NAME.to_owned())
            .stack_size(STACK_SIZE)
            .spawn(serve)
        {
            Ok(_) => Ok(Self { requests, observations }),
            Err(error) => Err(Halt::Unusable(Problem::error(format!(
                "cannot start a thread: {error}; try a lower `-j`"
            )))),
        }
    }
}

fn observe(implementation: &dyn Implementation, request: &Request) -> Observation {
    match panic::catch_unwind(AssertUnwindSafe(|| implementation.run(request))) {
        Ok(response) => Observation::from_response(response, request.phase),
        Err(_) => Observation::bare(Outcome::Crashed(
            PANIC.take().unwrap_or_else(|| "panicked".to_owned()),
        )),
    }
}

/// A case's panic belongs in its result, not in the middle of the terminal.
fn record_panics() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if thread::current().name() == Some(THREAD_NAME) {
                PANIC.set(Some(info.to_string().replacen('\n', " ", 1)));
            } else {
                previous(info);
            }
        }));
    });
}
