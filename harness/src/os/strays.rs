//! Finds the processes that left their group, as a daemon does, by a mark in their environment.
//!
//! Only Linux lets a process read another's environment, so elsewhere such a process survives.

use std::process::Command;
use std::sync::OnceLock;
use std::time::SystemTime;

const VARIABLE: &str = "CONFORM_RUN";

/// Unique to this process, and set once it has started a child.
static MARK: OnceLock<String> = OnceLock::new();

/// Marks a command's process and all that it starts.
pub fn mark(command: &mut Command) {
    let unique = || {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        format!("{}-{}", std::process::id(), now.as_nanos())
    };
    command.env(VARIABLE, MARK.get_or_init(unique));
}

/// Kills every marked process. Call it when no child is wanted any more.
pub fn kill_strays() {
    #[cfg(target_os = "linux")]
    if let Some(mark) = MARK.get() {
        use rustix::process::{Pid, Signal, kill_process};
        let entry = format!("{VARIABLE}={mark}");
        let is_marked = |pid: &i32| {
            let environment = std::fs::read(format!("/proc/{pid}/environ")).unwrap_or_default();
            environment.split(|byte| *byte == 0).any(|found| found == entry.as_bytes())
        };
        let processes = std::fs::read_dir("/proc").into_iter().flatten().flatten();
        let pids = processes.filter_map(|process| process.file_name().to_str()?.parse().ok());
        for pid in pids.filter(is_marked).filter_map(Pid::from_raw) {
            // It may be gone already.
            let _ = kill_process(pid, Signal::KILL);
        }
    }
}
