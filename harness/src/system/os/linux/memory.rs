//! Watches the memory of a child and of all that it starts.
//!
//! A resource limit would make an allocation fail, which a program reports as it does a trap, and
//! would stop runtimes that only reserve address space. So the memory in use is looked at instead.
//! What counts is the memory that no file backs, and a page that processes share counts once.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::system::os::Moment;

/// The time between two checks.
const INTERVAL: Duration = Duration::from_millis(15);

/// The figures in `status` that add up to all that a process holds.
const RESIDENT: [&str; 3] = ["RssAnon", "RssShmem", "VmSwap"];
/// The figures in `smaps_rollup` that add up to its share of that.
const PROPORTIONAL: [&str; 3] = ["Pss_Anon", "Pss_Shmem", "SwapPss"];

pub struct Watch {
    limit: u64,
    pub next: Moment,
    has_killed: bool,
}

pub fn is_available() -> bool {
    Figures::read(rustix::process::getpid().as_raw_nonzero().get(), "status").is_some()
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
        if holds_more(&family, self.limit) {
            self.has_killed = true;
            // The child goes first, or it might report the death of another as that one's own ending.
            let others = family.into_keys().filter_map(Pid::from_raw);
            for pid in [child].into_iter().chain(others) {
                // It may be gone already.
                let _ = kill_process(pid, Signal::KILL);
            }
        }
        self.next = Moment::now() + INTERVAL;
    }

    /// The limit, if it was passed.
    pub fn passed(&self) -> Option<u64> {
        self.has_killed.then_some(self.limit)
    }
}

/// The ids of some processes, each with its parent's.
type Family = BTreeMap<i32, i32>;

/// The process, the members of its group, and their descendants.
fn family_of(leader: i32) -> Family {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let kin = |pid: i32| {
        let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        let mut fields = stat.rsplit_once(") ")?.1.split(' ').skip(1).map(str::parse::<i32>);
        Some((pid, fields.next()?.ok()?, fields.next()?.ok()?))
    };
    let all = Vec::from_iter(entries.filter_map(|it| kin(it.file_name().to_str()?.parse().ok()?)));
    let mut members = HashSet::from([leader]);
    loop {
        let before = members.len();
        for (pid, parent, group) in &all {
            if members.contains(parent) || members.contains(group) {
                members.insert(*pid);
            }
        }
        if members.len() == before {
            let family = all.iter().filter(|(pid, ..)| members.contains(pid));
            return family.map(|(pid, parent, _)| (*pid, *parent)).collect();
        }
    }
}

fn holds_more(family: &Family, limit: u64) -> bool {
    // The kernel has these figures at hand, and they settle most checks.
    let statuses = family.keys().filter_map(|pid| Figures::read(*pid, "status"));
    let resident = Vec::from_iter(statuses.filter_map(|status| status.sum(RESIDENT)));
    if resident.iter().sum::<u64>() <= limit {
        return false;
    }
    if resident.iter().any(|bytes| *bytes > limit) {
        return true;
    }
    let shares = || family.keys().map(|pid| share_of(*pid, family).unwrap_or(0));
    let first = Vec::from_iter(shares());
    // A process that ends after it was read leaves its share to those that are read later. It has
    // none at a second reading, so the lesser of the two counts no page twice.
    first.iter().sum::<u64>() > limit
        && first.into_iter().zip(shares()).map(|(one, other)| one.min(other)).sum::<u64>() > limit
}

/// The bytes that a process holds, with each page divided among those that share it. The kernel
/// walks all its pages for this. `None` if it has ended.
fn share_of(pid: i32, family: &Family) -> Option<u64> {
    let status = Figures::read(pid, "status")?;
    // Between `vfork` and `exec`, a child has its parent's very memory, and so all the same figures.
    let parent = family.get(&pid).filter(|parent| family.contains_key(parent));
    if parent.and_then(|it| Figures::read(*it, "status")).is_some_and(|it| it == status) {
        return Some(0);
    }
    // Linux before 5.3 has no such figures, and a process can hide them.
    let share = Figures::read(pid, "smaps_rollup").and_then(|it| it.sum(PROPORTIONAL));
    share.or_else(|| Figures::read(pid, "status")?.sum(RESIDENT))
}

/// The sizes in one of a process's files in `/proc`, as bytes by name.
#[derive(PartialEq)]
struct Figures(BTreeMap<String, u64>);

impl Figures {
    fn read(pid: i32, file: &str) -> Option<Self> {
        let text = fs::read(format!("/proc/{pid}/{file}")).ok()?;
        let figure = |line: &str| {
            let (name, value) = line.strip_suffix(" kB")?.split_once(':')?;
            Some((name.to_owned(), value.trim().parse::<u64>().ok()? << 10))
        };
        Some(Self(String::from_utf8_lossy(&text).lines().filter_map(figure).collect()))
    }

    /// `None` if one of them is missing.
    fn sum(&self, names: [&str; 3]) -> Option<u64> {
        names.into_iter().map(|name| self.0.get(name)).sum()
    }
}
