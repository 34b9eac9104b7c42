//! Child processes where there is no `poll`: a thread for each pipe.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Arc, Once};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

#[cfg(windows)]
use super::job::{Child, spawn};
use super::{Event, Exit, INTERRUPTION, Moment, Output, interruption};
use crate::limits::DRAIN_TIME;

#[cfg(not(windows))]
type Child = std::process::Child;

const EXIT_CHECK: Duration = Duration::from_millis(2);

/// Makes Ctrl-C stop the run in good order.
pub fn catch_interruptions() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        for signal in [SIGINT, SIGTERM] {
            // If registering fails, the signal keeps its default, which also ends the run.
            let _ = signal_hook::flag::register_usize(
                signal,
                Arc::clone(&INTERRUPTION),
                signal as usize,
            );
        }
    });
}

#[cfg(not(windows))]
fn spawn(command: &mut Command) -> io::Result<Child> {
    command.spawn()
}

/// No process can leave its job.
#[cfg(not(unix))]
pub fn kill_strays() {}

/// No small limit on open files applies here.
#[cfg(not(unix))]
pub fn room_for_jobs(wanted: usize, _implementations: usize) -> usize {
    wanted
}

#[cfg(not(unix))]
pub fn is_shortage(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::OutOfMemory
}

pub fn is_executable(path: &Path) -> bool {
    path.is_file()
}

/// Makes a scratch folder removable. If that fails, so does removing it.
#[expect(clippy::permissions_set_readonly_false, reason = "the folder is about to be removed")]
pub fn unlock(folder: &Path) {
    if let Ok(mut permissions) = folder.metadata().map(|metadata| metadata.permissions()) {
        permissions.set_readonly(false);
        let _ = std::fs::set_permissions(folder, permissions);
    }
}

/// A running child. Dropping it kills the child, and on Windows all that it started.
pub struct Process {
    child: Child,
    input: Option<Sender<Vec<u8>>>,
    chunks: Receiver<Chunk>,
    /// How it ended, and until when its pipes are still read.
    ended: Option<(Exit, Moment)>,
}

enum Chunk {
    Stdout(Vec<u8>),
    Stderr(Vec<u8>),
}

impl Process {
    /// Starts `command` with three pipes of its own.
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let child =
            spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
        Self::of(child, None)
    }

    /// Starts `command` with its standard error in its output.
    pub fn spawn_merged(command: &mut Command) -> io::Result<Self> {
        let (child, pipe) = super::on_one_pipe(command.stdin(Stdio::piped()), spawn)?;
        Self::of(child, Some(pipe))
    }

    fn of(child: Child, merged: Option<io::PipeReader>) -> io::Result<Self> {
        let (input, queued) = mpsc::channel::<Vec<u8>>();
        let (sender, chunks) = mpsc::sync_channel(4);
        let mut process = Self { child, input: Some(input), chunks, ended: None };
        if let Some(mut pipe) = process.child.stdin.take() {
            thread::Builder::new()
                .spawn(move || queued.iter().try_for_each(|bytes| pipe.write_all(&bytes)))?;
        }
        forward(merged, Chunk::Stdout, sender.clone())?;
        forward(process.child.stdout.take(), Chunk::Stdout, sender.clone())?;
        forward(process.child.stderr.take(), Chunk::Stderr, sender)?;
        Ok(process)
    }

    /// Queues bytes for the child's input. It never blocks, whether or not the child reads.
    pub fn send(&mut self, bytes: &[u8]) {
        // A program need not read its input.
        self.input = self.input.take().filter(|input| input.send(bytes.to_vec()).is_ok());
    }

    /// Closes the child's input once the queued bytes are written.
    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// Waits until something happens, and adds what the child wrote to `output`.
    pub fn wait(&mut self, deadline: Moment, output: &mut Output) -> io::Result<Event> {
        if interruption().is_some() {
            return Ok(Event::Interrupted);
        }
        match (self.chunks.recv_timeout(EXIT_CHECK), self.ended) {
            (Ok(Chunk::Stdout(bytes)), _) => output.stdout.extend(bytes),
            (Ok(Chunk::Stderr(bytes)), _) => output.stderr.extend(bytes),
            (Err(RecvTimeoutError::Disconnected), Some((exit, _))) => {
                return Ok(Event::Ended(exit));
            }
            (Err(RecvTimeoutError::Disconnected), None) => thread::sleep(EXIT_CHECK),
            (Err(RecvTimeoutError::Timeout), _) => {}
        }
        let now = Moment::now();
        if self.ended.is_none() {
            // Only a signal leaves a process without a status.
            let exit = |status: std::process::ExitStatus| {
                status.code().map_or(Exit::Signal(0), Exit::of_status)
            };
            self.ended = self.child.try_wait()?.map(|status| (exit(status), now + DRAIN_TIME));
        }
        Ok(match self.ended {
            Some((exit, drain_end)) if now >= drain_end => Event::Ended(exit),
            None if now >= deadline => Event::TimedOut,
            _ => Event::Progress,
        })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // The child may be gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn forward(
    pipe: Option<impl Read + Send + 'static>,
    wrap: fn(Vec<u8>) -> Chunk,
    sender: SyncSender<Chunk>,
) -> io::Result<()> {
    let Some(mut pipe) = pipe else { return Ok(()) };
    let pump = move || {
        let mut buffer = [0; 1 << 16];
        while let Ok(count @ 1..) = pipe.read(&mut buffer) {
            if sender.send(wrap(buffer[..count].to_vec())).is_err() {
                break;
            }
        }
    };
    thread::Builder::new().spawn(pump).map(drop)
}
