//! What the harness does on a signal, on Unix.
//!
//! Children are in groups of their own, which the terminal's keys do not reach. If registering a
//! handler fails, the signal keeps its default.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Once, OnceLock};
use std::thread;

use rustix::process::Signal;
use signal_hook::consts::{SIGCHLD, SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP};
use signal_hook::flag;
use signal_hook::low_level::{pipe, raise};

use super::{groups, strays};
use crate::system::os::{INTERRUPTION, clock};

/// Becomes readable on an interruption, and stays so, which wakes every `poll`.
pub static WAKER: OnceLock<UnixStream> = OnceLock::new();

/// Makes INT, QUIT, TERM and HUP stop the run in good order, and TSTP suspend all of it.
///
/// On an interruption each child is killed by the worker that waits for it.
pub fn catch_interruptions() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let Ok((reader, writer)) = UnixStream::pair() else { return };
        // `nohup` and its like ask for HUP to be ignored.
        let hangup = (is_ignored(SIGHUP) != Some(true)).then_some(SIGHUP);
        for signal in [SIGINT, SIGQUIT, SIGTERM].into_iter().chain(hangup) {
            let _ = flag::register_usize(signal, Arc::clone(&INTERRUPTION), signal as usize);
            let _ = writer.try_clone().and_then(|end| pipe::register(signal, end));
        }
        let _ = WAKER.set(reader);
        if is_ignored(SIGTSTP) != Some(true) {
            let _ = catch_suspensions();
        }
    });
}

/// Undoes an ignored CHLD that the harness inherited, under which the system discards a child's
/// exit status. Any handler does that, and children then start with the default.
pub fn keep_exit_statuses() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        if is_ignored(SIGCHLD) != Some(false) {
            let _ = flag::register(SIGCHLD, Arc::default());
        }
    });
}

fn catch_suspensions() -> io::Result<()> {
    let (mut reader, writer) = UnixStream::pair()?;
    // A CONT that comes before the harness has stopped calls the suspension off.
    let latest = Arc::new(AtomicUsize::new(0));
    let seen = Arc::clone(&latest);
    let signal_children = |signal| {
        groups::signal_all(signal);
        strays::signal_all(signal);
    };
    thread::Builder::new().name("conform-suspend".to_owned()).spawn(move || {
        while reader.read_exact(&mut [0]).is_ok() {
            clock::stopped(|| {
                // A child can ignore TSTP, and would then run off the clock.
                signal_children(Signal::STOP);
                if seen.load(Ordering::SeqCst) == SIGTSTP as usize {
                    let _ = raise(SIGSTOP);
                }
                signal_children(Signal::CONT);
            });
        }
    })?;
    for signal in [SIGCONT, SIGTSTP] {
        flag::register_usize(signal, Arc::clone(&latest), signal as usize)?;
    }
    pipe::register(SIGTSTP, writer).map(drop)
}

/// Only Linux tells.
fn is_ignored(signal: i32) -> Option<bool> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
}
