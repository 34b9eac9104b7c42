//! Fits the number of jobs to the limit on open files.

use std::io;

use rustix::io::Errno;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// For signals, the watchdog, and the files that the harness reads and writes.
const RESERVED: u64 = 16;
/// Both ends of three pipes while a child starts, and two more where it is started by `fork`.
const PER_JOB: u64 = 8;
/// Three pipes and the exit of a server that waits for its next case.
const PER_IMPLEMENTATION: u64 = 4;

/// How many of `wanted` jobs can run at once, each asking that many implementations: at least one.
///
/// The soft limit is raised no further than they need, since every case inherits it.
pub fn room_for_jobs(wanted: usize, implementations: usize) -> usize {
    let Rlimit { current: Some(mut limit), maximum } = getrlimit(Resource::Nofile) else {
        return wanted;
    };
    let taken = RESERVED + std::fs::read_dir("/dev/fd").map_or(0, Iterator::count) as u64;
    let each = PER_JOB + PER_IMPLEMENTATION * implementations.max(1) as u64;
    let needed = each.saturating_mul(wanted as u64).saturating_add(taken);
    let raised = needed.min(maximum.unwrap_or(needed));
    if raised > limit
        && setrlimit(Resource::Nofile, Rlimit { current: Some(raised), maximum }).is_ok()
    {
        limit = raised;
    }
    let room = usize::try_from(limit.saturating_sub(taken) / each).unwrap_or(wanted);
    room.min(wanted).max(1)
}

/// Whether the error says that there are too few descriptors or processes, or too little memory.
pub fn is_shortage(error: &io::Error) -> bool {
    let shortages = [Errno::MFILE, Errno::NFILE, Errno::AGAIN, Errno::NOMEM];
    Errno::from_io_error(error).is_some_and(|number| shortages.contains(&number))
}
