//! What a child may do and use. Only Linux can enforce it.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use super::Process;

/// The bounds of the processes that run cases.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Confinement {
    /// In a sandbox, what may be written beside the process's own folder.
    pub sandbox: Option<Arc<[PathBuf]>>,
    /// Bytes that a process and all that it starts may hold.
    pub memory: Option<u64>,
}

/// What this machine lacks to enforce a confinement.
#[derive(Debug, thiserror::Error)]
pub enum Unenforceable {
    #[cfg(not(target_os = "linux"))]
    #[error("that takes Linux")]
    NoLinux,
    #[cfg(target_os = "linux")]
    #[error("that takes Linux 6.2 or later with Landlock and seccomp turned on")]
    NoLandlock,
    #[cfg(target_os = "linux")]
    #[error("that takes `/proc`")]
    NoProc,
}

impl Confinement {
    pub fn check(&self) -> Result<(), Unenforceable> {
        #[cfg(target_os = "linux")]
        if self.sandbox.is_some() && !super::linux::sandbox::is_available() {
            return Err(Unenforceable::NoLandlock);
        } else if self.memory.is_some() && !super::linux::memory::is_available() {
            return Err(Unenforceable::NoProc);
        }
        #[cfg(not(target_os = "linux"))]
        if *self != Self::default() {
            return Err(Unenforceable::NoLinux);
        }
        Ok(())
    }

    /// Starts `command`. In a sandbox it may write to `own`, of which the first is a folder.
    pub fn spawn(
        &self,
        command: &mut Command,
        is_merged: bool,
        own: &[&Path],
    ) -> io::Result<Process> {
        if *self == Self::default() {
            return if is_merged {
                Process::spawn_merged(command)
            } else {
                Process::spawn(command)
            };
        }
        #[cfg(target_os = "linux")]
        {
            command.envs(
                own.first().filter(|_| self.sandbox.is_some()).map(|folder| ("TMPDIR", folder)),
            );
            let start = |command: &mut Command| match &self.sandbox {
                Some(listed) => super::linux::sandbox::spawn(
                    command,
                    &Vec::from_iter(own.iter().copied().chain(listed.iter().map(PathBuf::as_path))),
                ),
                None => command.spawn(),
            };
            Process::spawn_by(command, is_merged, &start).map(|it| it.with_memory(self.memory))
        }
        #[cfg(not(target_os = "linux"))]
        {
            let _ = own;
            Err(io::ErrorKind::Unsupported.into())
        }
    }
}
