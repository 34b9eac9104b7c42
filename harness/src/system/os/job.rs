//! A child and all that it starts, on Windows: a job object, which ends when its handle is closed.

use std::io;
use std::process::{ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use process_wrap::std::{ChildWrapper, CommandWrap, JobObject, KillOnDrop};

use crate::limits::DRAIN_TIME;

/// As much of [`std::process::Child`] as is needed, for a whole tree of processes.
pub struct Child {
    pub stdin: Option<ChildStdin>,
    pub stdout: Option<ChildStdout>,
    pub stderr: Option<ChildStderr>,
    job: Box<dyn ChildWrapper>,
}

/// The child is in the job before it runs, so nothing that it starts is left out.
pub fn spawn(command: &mut Command) -> io::Result<Child> {
    let mut wrapped = CommandWrap::from(std::mem::replace(command, Command::new("")));
    let job = wrapped.wrap(KillOnDrop).wrap(JobObject).spawn();
    *command = wrapped.into_command();
    let mut job = job?;
    Ok(Child {
        stdin: job.stdin().take(),
        stdout: job.stdout().take(),
        stderr: job.stderr().take(),
        job,
    })
}

impl Child {
    /// How the first process ended, whatever the others do.
    pub fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        self.job.inner_mut().try_wait()
    }

    pub fn kill(&mut self) -> io::Result<()> {
        self.job.start_kill()
    }

    /// Waits a short while for all the processes to be gone, since their files stay open until then.
    pub fn wait(&mut self) -> io::Result<()> {
        let deadline = Instant::now() + DRAIN_TIME;
        while self.job.try_wait()?.is_none() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }
}
