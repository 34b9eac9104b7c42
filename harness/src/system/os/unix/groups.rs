//! The process groups of the running children, which must stop, go on and end with the harness.
//!
//! Nothing of a killed process runs, so a watchdog does its cleaning up: a shell that waits for the
//! end of a pipe which only the harness holds. It then reads the groups from a nameless file. So a
//! child costs two small writes, and wakes nobody.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::process::{Pid, Signal, kill_process_group};

use super::strays;
use crate::system::os::TEMPORARY;

/// `$1` is the mark of strays, and `$2` the start of the scratch folders' paths.
const WATCHDOG: &str = r#"
trap '' HUP INT QUIT TERM
read -r nothing
while read -r group; do [ -z "$group" ] || kill -s KILL -- "-$group"; done <&1
for stray in $(grep -lsF -e "${1:?}" /proc/[0-9]*/environ); do
  stray=${stray#/proc/}
  kill -s KILL "${stray%/environ}"
done
rm -rf -- "${2:?}"* || { sleep 1; chmod -R u+rwx "$2"*; rm -rf -- "$2"*; }
"#;

/// Bytes of one slot's line in the watchdog's file.
const LINE: usize = 12;

static GROUPS: Mutex<Groups> = Mutex::new(Groups { slots: Vec::new(), watchdog: None });

/// A group's place in the list. Drop it before the group's leader is reaped, and its number is free.
pub struct Listing(usize);

struct Groups {
    slots: Vec<Option<Pid>>,
    watchdog: Option<Watchdog>,
}

struct Watchdog {
    shell: Child,
    list: File,
}

/// Starts a child with `spawn`, which makes it the leader of a group, and lists that group.
pub fn start(spawn: impl FnOnce() -> io::Result<Child>) -> io::Result<(Child, Listing)> {
    {
        let mut groups = lock();
        if groups.watchdog.is_none() && groups.slots.iter().all(Option::is_none) {
            // Where there is no shell, the run goes on without one.
            groups.watchdog = Watchdog::start().ok();
        }
    }
    let child = spawn()?;
    let mut groups = lock();
    let slot = groups.slots.iter().position(Option::is_none).unwrap_or(groups.slots.len());
    groups.set(slot, Some(Pid::from_child(&child)));
    Ok((child, Listing(slot)))
}

pub fn signal_all(signal: Signal) {
    for group in lock().slots.iter().flatten() {
        // It may have ended.
        let _ = kill_process_group(*group, signal);
    }
}

/// Ends the watchdog, if it has nothing to watch. The next child gets a new one.
pub fn dismiss_watchdog() {
    let mut groups = lock();
    if groups.slots.iter().all(Option::is_none)
        && let Some(mut watchdog) = groups.watchdog.take()
    {
        let _ = watchdog.shell.kill();
        let _ = watchdog.shell.wait();
    }
}

fn lock() -> MutexGuard<'static, Groups> {
    GROUPS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Drop for Listing {
    fn drop(&mut self) {
        lock().set(self.0, None);
    }
}

impl Groups {
    fn set(&mut self, slot: usize, group: Option<Pid>) {
        self.slots.resize(self.slots.len().max(slot + 1), None);
        self.slots[slot] = group;
        if let Some(watchdog) = &self.watchdog {
            let number = group.map(|group| group.as_raw_nonzero().to_string()).unwrap_or_default();
            let line = format!("{number:0$}\n", LINE - 1);
            let _ = watchdog.list.write_all_at(line.as_bytes(), (slot * LINE) as u64);
        }
    }
}

impl Watchdog {
    fn start() -> io::Result<Self> {
        let list = tempfile::tempfile_in(&TEMPORARY.real)?;
        let mut command = Command::new("/bin/sh");
        command.args(["-c", WATCHDOG, "watchdog", &strays::entry()]);
        command.arg(TEMPORARY.real.join(&TEMPORARY.prefix));
        command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        command.stdin(Stdio::piped()).stdout(list.try_clone()?).stderr(Stdio::null());
        // In a group of its own, it survives a signal to the harness's whole group.
        Ok(Self { shell: command.current_dir("/").process_group(0).spawn()?, list })
    }
}
