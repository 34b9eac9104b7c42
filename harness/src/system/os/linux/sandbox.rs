//! Starts a child under Landlock and seccomp, so that it writes only where it is told and uses no TCP.

use std::cell::RefCell;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, Command};
use std::sync::LazyLock;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use landlock::{
    ABI, Access, AccessFs, AccessNet, CompatLevel, Compatible, Ruleset, RulesetAttr,
    RulesetCreated, RulesetCreatedAttr, RulesetError, RulesetStatus, Scope, path_beneath_rules,
};

use super::sockets;

/// The first version that can keep a file from being truncated.
const NEEDED: ABI = ABI::V3;
/// Writing to these changes nothing.
const SINKS: [&str; 3] = ["/dev/null", "/dev/zero", "/dev/full"];

/// How many spawners a worker keeps: one for each implementation's folder.
const KEPT: usize = 4;

thread_local! {
    /// The latest used first.
    static SPAWNERS: RefCell<Vec<Spawner>> = const { RefCell::new(Vec::new()) };
}

/// The sandbox binds a thread and what that starts, so children are started from a thread of their own.
/// It serves for as long as the same files may be written, whatever they are called by then.
struct Spawner {
    /// The device and inode of each. Landlock holds on to them, so no other file gets their numbers.
    places: Vec<Option<(u64, u64)>>,
    orders: Sender<Command>,
    answers: Receiver<(Command, io::Result<Child>)>,
}

pub fn is_available() -> bool {
    static IS_AVAILABLE: LazyLock<bool> = LazyLock::new(|| {
        let trial = thread::Builder::new().spawn(|| rules([].into_iter()).is_ok_and(bind));
        trial.is_ok_and(|thread| thread.join().unwrap_or(false))
    });
    *IS_AVAILABLE
}

/// Starts `command` from a thread that may write only to these paths.
pub fn spawn(command: &mut Command, writable: &[&Path]) -> io::Result<Child> {
    let identity = |path: &&Path| path.metadata().ok().map(|it| (it.dev(), it.ino()));
    let places = Vec::from_iter(writable.iter().map(identity));
    SPAWNERS.with_borrow_mut(|spawners| {
        let kept = spawners.iter().position(|it| it.places == places).map(|at| spawners.remove(at));
        let spawner = kept.map_or_else(|| Spawner::new(places, writable), Ok)?;
        let child = spawner.start(command);
        spawners.truncate(KEPT - 1);
        spawners.insert(0, spawner);
        child
    })
}

impl Spawner {
    fn new(places: Vec<Option<(u64, u64)>>, writable: &[&Path]) -> io::Result<Self> {
        let rules = rules(writable.iter().copied()).map_err(io::Error::other)?;
        let ((orders, inbox), (outbox, answers)) = (mpsc::channel::<Command>(), mpsc::channel());
        thread::Builder::new().spawn(move || {
            let is_bound = bind(rules);
            inbox.into_iter().try_for_each(|mut command| {
                let child = if is_bound {
                    command.spawn()
                } else {
                    Err(io::Error::other("the sandbox did not take hold"))
                };
                outbox.send((command, child)).ok()
            })
        })?;
        Ok(Self { places, orders, answers })
    }

    fn start(&self, command: &mut Command) -> io::Result<Child> {
        let sent = self.orders.send(std::mem::replace(command, Command::new(""))).ok();
        let answer = sent.and_then(|()| self.answers.recv().ok());
        let (returned, child) =
            answer.ok_or_else(|| io::Error::other("the sandbox's thread has ended"))?;
        *command = returned;
        child
    }
}

/// Confines the calling thread, and says whether that worked.
fn bind(rules: RulesetCreated) -> bool {
    rules.restrict_self().is_ok_and(|it| it.ruleset != RulesetStatus::NotEnforced)
        && sockets::refuse_tcp().is_ok()
}

fn rules<'p>(writable: impl Iterator<Item = &'p Path>) -> Result<RulesetCreated, RulesetError> {
    let writing = AccessFs::from_write(NEEDED);
    let devices = AccessFs::MakeBlock | AccessFs::MakeChar;
    let for_tcp =
        if sockets::has_filter() { CompatLevel::BestEffort } else { CompatLevel::HardRequirement };
    Ruleset::default()
        .set_compatibility(CompatLevel::HardRequirement)
        .handle_access(writing)?
        .set_compatibility(for_tcp)
        .handle_access(AccessNet::from_all(ABI::V4))?
        // Later kernels also keep signals and abstract sockets within the sandbox.
        .set_compatibility(CompatLevel::BestEffort)
        .scope(Scope::from_all(ABI::V6))?
        .create()?
        .add_rules(path_beneath_rules(writable, writing & !devices))?
        .add_rules(path_beneath_rules(SINKS, writing))
}
