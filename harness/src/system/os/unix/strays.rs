//! Finds the processes that left their group, as a daemon does, by a mark in their environment.
//!
//! Only Linux lets a process read another's environment, so elsewhere such a process survives.

use std::fs;
use std::process::Command;
use std::sync::OnceLock;
use std::time::SystemTime;

use rustix::process::{Pid, Signal, kill_process};

const VARIABLE: &str = "CONFORM_RUN";

/// Unique to this process, and set once it has started a child.
static MARK: OnceLock<String> = OnceLock::new();

/// Marks a command's process and all that it starts.
pub fn mark(command: &mut Command) {
    command.env(VARIABLE, value());
}

/// The mark as it stands in an environment.
pub fn entry() -> String {
    format!("{VARIABLE}={}", value())
}

/// Sends a signal to every marked process.
pub fn signal_all(signal: Signal) {
    if !cfg!(target_os = "linux") || MARK.get().is_none() {
        return;
    }
    let entry = entry();
    let is_marked = |pid: &i32| {
        let environment = fs::read(format!("/proc/{pid}/environ")).unwrap_or_default();
        environment.split(|byte| *byte == 0).any(|found| found == entry.as_bytes())
    };
    let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
    let pids = processes.filter_map(|process| process.file_name().to_str()?.parse().ok());
    for pid in pids.filter(is_marked).filter_map(Pid::from_raw) {
        // It may be gone already.
        let _ = kill_process(pid, signal);
    }
}

fn value() -> &'static str {
    MARK.get_or_init(|| {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        format!("{}-{}", std::process::id(), now.as_nanos())
    })
}
