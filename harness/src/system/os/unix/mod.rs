//! Child processes on Unix: a process group each, and no threads.

mod descriptors;
mod groups;
mod signals;
mod strays;

use std::io::{self, ErrorKind, Write};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::atomic::Ordering;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, ioctl_fionbio};
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

pub use self::descriptors::{is_shortage, room_for_jobs};
use self::groups::Listing;
pub use self::signals::catch_interruptions;
use self::signals::{WAKER, keep_exit_statuses};
use super::{Event, Exit, INTERRUPTION, Moment, Output, clock, interruption};
use crate::limits::DRAIN_TIME;

/// How often a child is looked at where the system has no descriptor for its exit.
const EXIT_CHECK: Duration = Duration::from_millis(2);
/// How long [`Process::linger`] waits. It holds up a child only if that fills a pipe meanwhile.
const LINGERING: Duration = Duration::from_millis(4);

/// Kills every process that a child left behind. Call it when no child is wanted any more.
pub fn kill_strays() {
    strays::signal_all(Signal::KILL);
    groups::dismiss_watchdog();
}

pub fn is_executable(path: &Path) -> bool {
    path.is_file() && rustix::fs::access(path, rustix::fs::Access::EXEC_OK).is_ok()
}

/// Makes a scratch folder removable. If that fails, so does removing it.
pub fn unlock(folder: &Path) {
    let _ = rustix::fs::chmod(folder, rustix::fs::Mode::RWXU);
}

/// Removes the files of a folder in the order of their inodes, which is quicker than that of its entries.
pub fn remove_files(folder: &Path) {
    let Ok(entries) = std::fs::read_dir(folder) else { return };
    let mut entries = Vec::from_iter(entries.flatten());
    entries.sort_by_key(std::os::unix::fs::DirEntryExt::ino);
    entries.iter().for_each(|entry| drop(std::fs::remove_file(entry.path())));
}

/// A running child. Dropping it kills the child and every process in its group.
pub struct Process {
    child: Child,
    listing: Option<Listing>,
    /// Readable once the child has exited.
    exit_descriptor: Option<OwnedFd>,
    stdin: Option<ChildStdin>,
    unsent: Vec<u8>,
    sent: usize,
    closes_input: bool,
    /// How it ended, and until when its pipes are still read.
    ended: Option<(Exit, Moment)>,
    #[cfg(target_os = "linux")]
    memory: Option<super::linux::memory::Watch>,
}

type Launch<'a> = &'a dyn Fn(&mut Command) -> io::Result<Child>;

impl Process {
    /// Starts `command` with three pipes of its own.
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        Self::spawn_by(command, false, &Command::spawn)
    }

    /// Starts `command` with its standard error in its output.
    pub fn spawn_merged(command: &mut Command) -> io::Result<Self> {
        Self::spawn_by(command, true, &Command::spawn)
    }

    /// Has `launch` start `command`.
    pub(super) fn spawn_by(
        command: &mut Command,
        is_merged: bool,
        launch: Launch<'_>,
    ) -> io::Result<Self> {
        if !is_merged {
            return Self::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()), launch);
        }
        let (mut process, pipe) = super::on_one_pipe(command, |it| Self::start(it, launch))?;
        process.child.stdout = Some(OwnedFd::from(pipe).into());
        Ok(process)
    }

    #[cfg(target_os = "linux")]
    pub(super) fn with_memory(mut self, limit: Option<u64>) -> Self {
        self.memory = limit.map(super::linux::memory::Watch::new);
        self
    }

    fn start(command: &mut Command, launch: Launch<'_>) -> io::Result<Self> {
        command.stdin(Stdio::piped());
        strays::mark(command);
        keep_exit_statuses();
        // No `pre_exec`, so that the standard library can use `posix_spawn`.
        let (mut child, listing) =
            clock::running(|| groups::start(|| launch(command.process_group(0))))?;
        Ok(Self {
            exit_descriptor: exit_descriptor(&child),
            stdin: child.stdin.take(),
            child,
            listing: Some(listing),
            unsent: Vec::new(),
            sent: 0,
            closes_input: false,
            ended: None,
            #[cfg(target_os = "linux")]
            memory: None,
        })
    }

    /// Queues bytes for the child's input. It never blocks, whether or not the child reads.
    pub fn send(&mut self, bytes: &[u8]) {
        if !bytes.is_empty()
            && self.stdin.as_ref().is_some_and(|pipe| ioctl_fionbio(pipe, true).is_ok())
        {
            self.unsent.extend_from_slice(bytes);
            self.write_input();
        }
    }

    /// Closes the child's input once the queued bytes are written.
    pub fn close_input(&mut self) {
        self.closes_input = true;
        self.write_input();
    }

    /// Waits a moment for the child's exit alone. A quick child then wakes us once, and not for each
    /// of its writes.
    pub fn linger(&self) {
        #[cfg(target_os = "linux")]
        if self.memory.is_some() {
            return;
        }
        if let Some(exit) = self.exit_descriptor.as_ref().filter(|_| self.unsent.is_empty()) {
            let time = Timespec::try_from(LINGERING).ok();
            let _ = poll(&mut [PollFd::new(exit, PollFlags::IN)], time.as_ref());
        }
    }

    /// Waits until something happens, and adds what the child wrote to `output`.
    pub fn wait(&mut self, deadline: Moment, output: &mut Output) -> io::Result<Event> {
        let now = Moment::now();
        let is_drained = self.child.stdout.is_none() && self.child.stderr.is_none();
        let until = match self.ended {
            _ if interruption().is_some() => {
                self.forward_interruption();
                return Ok(Event::Interrupted);
            }
            Some((exit, _)) if is_drained => return Ok(Event::Ended(exit)),
            Some((_, drain_end)) => drain_end,
            None if self.exit_descriptor.is_some() => deadline,
            None => deadline.min(now + EXIT_CHECK),
        };
        #[cfg(target_os = "linux")]
        let until = self.memory.as_mut().map_or(until, |watch| {
            watch.look(Pid::from_child(&self.child), now);
            until.min(watch.next)
        });
        let [out, err, input, exited, _] = self.poll(until.since(now))?;
        if out {
            read_from(&mut self.child.stdout, &mut output.stdout);
        }
        if err {
            read_from(&mut self.child.stderr, &mut output.stderr);
        }
        if input {
            self.write_input();
        }
        if self.ended.is_none() && (exited || self.exit_descriptor.is_none()) {
            self.ended = self.exit()?.map(|exit| (exit, Moment::now() + DRAIN_TIME));
        }
        Ok(match self.ended {
            // One read takes all that a pipe holds, so the child's own output is complete.
            Some((exit, drain_end)) if now >= drain_end => Event::Ended(exit),
            None if now >= deadline => Event::TimedOut,
            _ => Event::Progress,
        })
    }

    /// Gives the child's group the signal that the harness got, and a moment to tidy up.
    fn forward_interruption(&self) {
        let number = i32::try_from(INTERRUPTION.load(Ordering::Relaxed)).ok();
        if let Some(signal) = number.and_then(Signal::from_named_raw) {
            let _ = kill_process_group(Pid::from_child(&self.child), signal);
        }
        let deadline = Moment::now() + DRAIN_TIME;
        while matches!(self.exit(), Ok(None)) && Moment::now() < deadline {
            std::thread::sleep(EXIT_CHECK);
        }
    }

    /// Which of standard output, standard error, input, exit and interruption are ready.
    fn poll(&self, time: Duration) -> io::Result<[bool; 5]> {
        let watched = [
            self.child.stdout.as_ref().map(|pipe| (pipe.as_fd(), PollFlags::IN)),
            self.child.stderr.as_ref().map(|pipe| (pipe.as_fd(), PollFlags::IN)),
            self.stdin
                .as_ref()
                .filter(|_| !self.unsent.is_empty())
                .map(|pipe| (pipe.as_fd(), PollFlags::OUT)),
            self.exit_descriptor
                .as_ref()
                .filter(|_| self.ended.is_none())
                .map(|fd| (fd.as_fd(), PollFlags::IN)),
            WAKER.get().map(|waker| (waker.as_fd(), PollFlags::IN)),
        ];
        let mut descriptors: Vec<PollFd<'_>> = watched
            .iter()
            .flatten()
            .map(|&(fd, flags)| PollFd::from_borrowed_fd(fd, flags))
            .collect();
        match poll(&mut descriptors, Timespec::try_from(time).ok().as_ref()) {
            Ok(_) | Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        let mut ready = descriptors.iter().map(|descriptor| !descriptor.revents().is_empty());
        Ok(watched.map(|slot| slot.is_some() && ready.next() == Some(true)))
    }

    fn write_input(&mut self) {
        if let Some(pipe) = self.stdin.as_mut().filter(|_| !self.unsent.is_empty()) {
            match pipe.write(&self.unsent[self.sent..]) {
                Ok(count) => self.sent += count,
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                // A program need not read its input.
                Err(_) => self.stdin = None,
            }
        }
        if self.sent == self.unsent.len() || self.stdin.is_none() {
            self.unsent.clear();
            self.sent = 0;
            if self.closes_input {
                self.stdin = None;
            }
        }
    }

    /// Leaves the child unreaped, so that its group's number cannot be reused before the kill.
    fn exit(&self) -> io::Result<Option<Exit>> {
        #[cfg(target_os = "linux")]
        if let Some(limit) = self.memory.as_ref().and_then(super::linux::memory::Watch::passed) {
            return Ok(Some(Exit::OverMemory(limit)));
        }
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let status = waitid(WaitId::Pid(Pid::from_child(&self.child)), options)?;
        Ok(status.and_then(|status| {
            status.exit_status().map(Exit::Status).or(status.terminating_signal().map(Exit::Signal))
        }))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // KILL cannot be ignored, and ends a stopped process too. The group may be gone already.
        let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        if self.ended.is_none() {
            // The child may have left its group.
            let _ = self.child.kill();
        }
        self.listing = None;
        let _ = self.child.wait();
    }
}

#[cfg(target_os = "linux")]
fn exit_descriptor(child: &Child) -> Option<OwnedFd> {
    rustix::process::pidfd_open(Pid::from_child(child), rustix::process::PidfdFlags::empty()).ok()
}

#[cfg(not(target_os = "linux"))]
fn exit_descriptor(_: &Child) -> Option<OwnedFd> {
    None
}

/// Reads once from a pipe that `poll` called ready, and forgets the pipe at its end.
fn read_from(pipe: &mut Option<impl AsFd>, into: &mut Vec<u8>) {
    // Filling the buffer with zeros would cost more than most reads.
    let mut buffer = [MaybeUninit::uninit(); 1 << 16];
    match pipe.as_ref().map(|pipe| rustix::io::read(pipe, &mut buffer)) {
        Some(Ok((read, _))) if !read.is_empty() => into.extend_from_slice(read),
        Some(Err(Errno::INTR)) => {}
        _ => *pipe = None,
    }
}
