//! Asks an implementation in this process, so that its panic or its hang costs one case.
//!
//! Each session calls it on a thread of its own, which has the stack size that the protocol
//! promises. A thread that passes its time-out cannot be killed, so it is abandoned.

use std::cell::Cell;
use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::thread;
use std::time::Duration;

use conform_protocol::{Implementation, Request, STACK_SIZE, Status};

use super::{Abort, Query, Session, SessionFactory};
use crate::model::observation::{Observation, Outcome};
use crate::model::reason::{Crash, Skip};
use crate::problem::Problem;
use crate::system::os::{self, Moment};

const THREAD_NAME: &str = "conform-case";
/// How often a wait looks for an interruption or a time-out that has passed.
const CHECK_INTERVAL: Duration = Duration::from_millis(50);

thread_local! {
    /// What the panic hook saw last on this thread.
    static PANIC: Cell<Option<String>> = const { Cell::new(None) };
}

pub struct InProcess(pub Arc<dyn Implementation>);

struct InProcessSession {
    implementation: Arc<dyn Implementation>,
    thread: Option<CaseThread>,
}

/// A handle on the thread that calls the implementation. Dropping it ends that thread, once the
/// call that it is in returns.
struct CaseThread(Arc<Shared>);

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    /// Signals new questions to the case thread, and the last answer to the session.
    changed: Condvar,
}

struct Question {
    request: Request,
    raw_source: Option<Vec<u8>>,
    timeout: Duration,
}

/// What the two threads hand each other. The session is woken once for a batch, not for each case.
#[derive(Default)]
struct Queue {
    questions: VecDeque<Question>,
    /// When the open question began, and its time-out.
    open: Option<(Moment, Duration)>,
    answers: Vec<Observation>,
    is_abandoned: bool,
}

impl SessionFactory for InProcess {
    fn open(&self) -> Box<dyn Session> {
        Box::new(InProcessSession { implementation: Arc::clone(&self.0), thread: None })
    }
}

impl Session for InProcessSession {
    fn ask(&mut self, query: Query, timeout: Duration) -> Result<Observation, Abort> {
        self.ask_all(vec![(query, timeout)])?.pop().ok_or(Abort::Interrupted)
    }

    fn ask_all(&mut self, queries: Vec<(Query, Duration)>) -> Result<Vec<Observation>, Abort> {
        let mut answers = Vec::with_capacity(queries.len());
        let (mut questions, mut refusals) = (VecDeque::with_capacity(queries.len()), Vec::new());
        for (index, (mut query, timeout)) in queries.into_iter().enumerate() {
            let raw_source = query.raw_source.take();
            match query.into_request()? {
                Ok(request) => questions.push_back(Question { request, raw_source, timeout }),
                Err(why) => refusals.push((index, why)),
            }
        }
        while !questions.is_empty() {
            let thread = match self.thread.take() {
                Some(thread) => thread,
                None => CaseThread::start(Arc::clone(&self.implementation))?,
            };
            let is_stuck = thread.answer(&mut questions, &mut answers)?;
            self.thread = (!is_stuck).then_some(thread);
        }
        for (index, why) in refusals {
            answers.insert(index, Observation::bare(Outcome::Unsupported(why)));
        }
        Ok(answers)
    }
}

impl CaseThread {
    fn start(implementation: Arc<dyn Implementation>) -> Result<Self, Abort> {
        record_panics();
        let thread = Self(Arc::default());
        let shared = Arc::clone(&thread.0);
        let builder = thread::Builder::new().name(THREAD_NAME.to_owned()).stack_size(STACK_SIZE);
        builder.spawn(move || shared.serve(&*implementation)).map(|_| thread).map_err(|error| {
            Abort::Unusable(Problem::error(format!(
                "cannot start a thread: {error}; try a lower `-j`"
            )))
        })
    }

    /// Collects answers until all are in, or one passes its time-out and leaves the thread stuck.
    fn answer(
        &self,
        questions: &mut VecDeque<Question>,
        answers: &mut Vec<Observation>,
    ) -> Result<bool, Abort> {
        let mut queue = self.0.lock();
        queue.questions = std::mem::take(questions);
        self.0.changed.notify_one();
        while queue.open.is_some() || !queue.questions.is_empty() {
            if os::interruption().is_some() {
                return Err(Abort::Interrupted);
            }
            if let Some((_, timeout)) =
                queue.open.filter(|(start, timeout)| start.elapsed() >= *timeout)
            {
                queue.is_abandoned = true;
                queue.answers.push(Observation::bare(Outcome::TimedOut(timeout)));
                *questions = std::mem::take(&mut queue.questions);
                break;
            }
            queue = self
                .0
                .changed
                .wait_timeout(queue, CHECK_INTERVAL)
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
        answers.append(&mut queue.answers);
        Ok(queue.is_abandoned)
    }
}

impl Drop for CaseThread {
    fn drop(&mut self) {
        self.0.lock().is_abandoned = true;
        self.0.changed.notify_one();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self, implementation: &dyn Implementation) {
        let mut queue = self.lock();
        while !queue.is_abandoned {
            let Some(Question { request, raw_source, timeout }) = queue.questions.pop_front()
            else {
                self.changed.notify_one();
                queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            let start = Moment::now();
            queue.open = Some((start, timeout));
            drop(queue);
            let mut observation = observe(implementation, &request, raw_source.as_deref());
            // An answer that took too long is a time-out, even if the session has not noticed yet.
            if start.elapsed() >= timeout {
                observation = Observation::bare(Outcome::TimedOut(timeout));
            }
            queue = self.lock();
            queue.open = None;
            queue.answers.push(observation);
        }
    }
}

fn observe(
    implementation: &dyn Implementation,
    request: &Request,
    raw: Option<&[u8]>,
) -> Observation {
    let run = || {
        raw.map_or_else(|| implementation.run(request), |it| implementation.run_bytes(request, it))
    };
    match panic::catch_unwind(AssertUnwindSafe(run)) {
        Ok(response) if raw.is_some() && response.status == Status::Unsupported => {
            Observation::bare(Outcome::Unsupported(Skip::BytesDeclined))
        }
        Ok(response) => Observation::from_response(response, request.phase),
        Err(_) => Observation::bare(Crash::Panicked(PANIC.take()).into()),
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
