//! Watches the memory of a child and of all that it starts.
//!
//! A resource limit would make an allocation fail, which a program reports as it does a trap, and
//! would stop runtimes that only reserve address space. So the memory in use is looked at instead.

use std::collections::HashSet;
use std::fs;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::system::os::Moment;

/// The time between two checks.
const INTERVAL: Duration = Duration::from_millis(15);

pub struct Watch {
    limit: u64,
    pub next: Moment,
    has_killed: bool,
}

pub fn is_available() -> bool {
    held_by(rustix::process::getpid().as_raw_nonzero().get()).is_some()
}

impl Watch {
    pub fn new(limit: u64) -> Self {
        Self { limit, next: Moment::now() + INTERVAL, has_killed: false }
    }

    /// If a check is due, kills the child and all that it started when they hold too much.
    pub fn look(&mut self, child: Pid, now: Moment) {
        if now < self.next {
            return;
        }
        let family = family_of(child.as_raw_nonzero().get());
        if family.iter().filter_map(|pid| held_by(*pid)).sum::<u64>() > self.limit {
            self.has_killed = true;
            // Some may be gone already.
            family.into_iter().filter_map(Pid::from_raw).for_each(|pid| {
                let _ = kill_process(pid, Signal::KILL);
            });
        }
        self.next = Moment::now() + INTERVAL;
    }

    /// The limit, if it was passed.
    pub fn passed(&self) -> Option<u64> {
        self.has_killed.then_some(self.limit)
    }
}

/// The process, the members of its group, and their descendants.
fn family_of(leader: i32) -> HashSet<i32> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let kin = |pid: i32| {
        let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        let mut fields = stat.rsplit_once(") ")?.1.split(' ').skip(1).map(str::parse::<i32>);
        Some((pid, fields.next()?.ok()?, fields.next()?.ok()?))
    };
    let mut others =
        Vec::from_iter(entries.filter_map(|it| kin(it.file_name().to_str()?.parse().ok()?)));
    let mut family = HashSet::from([leader]);
    loop {
        let before = others.len();
        others.retain(|(pid, parent, group)| {
            !((family.contains(parent) || family.contains(group)) && family.insert(*pid))
        });
        if others.len() == before {
            return family;
        }
    }
}

/// The bytes of a process's memory that no file backs.
fn held_by(pid: i32) -> Option<u64> {
    let status = fs::read(format!("/proc/{pid}/status")).ok()?;
    let kibibytes = |line: &str| {
        let value =
            ["RssAnon:", "RssShmem:", "VmSwap:"].iter().find_map(|name| line.strip_prefix(name))?;
        value.trim().strip_suffix(" kB")?.parse::<u64>().ok()
    };
    Some(String::from_utf8_lossy(&status).lines().filter_map(kibibytes).sum::<u64>() << 10)
}
