//! Everything that depends on the operating system: child processes and interruption.
//!
//! Unix gets process groups and one `poll` for all of a child's pipes. Windows gets job objects
//! and a portable version with threads, which is also compiled and tested on Unix.

mod clock;
mod confinement;
mod grace;
mod handles;
#[cfg(windows)]
mod job;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod no_changes;
#[cfg(any(test, not(unix)))]
mod portable;
mod temporary;
#[cfg(unix)]
mod unix;

use std::fmt;
use std::io;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

pub use clock::Moment;
pub use confinement::{Confinement, Unenforceable};
pub use grace::with_grace;
pub use handles::{open_to_touch, patiently};
#[cfg(target_os = "linux")]
pub use linux::changes::Changes;
#[cfg(not(target_os = "linux"))]
pub use no_changes::Changes;
#[cfg(not(unix))]
pub use portable::{
    Process, catch_interruptions, is_executable, is_shortage, kill_strays, room_for_jobs, unlock,
};
pub use temporary::TEMPORARY;
#[cfg(unix)]
pub use unix::{
    Process, catch_interruptions, is_executable, is_shortage, kill_strays, remove_files,
    room_for_jobs, unlock,
};

/// The number of the signal that asked the harness to stop, or 0.
static INTERRUPTION: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// What a child has written and nobody has taken yet.
#[derive(Debug, Default)]
pub struct Output {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

/// Why waiting for a child ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// It may have written more.
    Progress,
    /// It has ended, and its output has been read.
    Ended(Exit),
    TimedOut,
    Interrupted,
}

/// How a child ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Status(i32),
    Signal(i32),
    /// What Windows has in place of a signal.
    #[cfg(any(test, not(unix)))]
    Exception(u32),
    /// It was killed for holding more than this many bytes.
    #[cfg_attr(not(target_os = "linux"), expect(dead_code))]
    OverMemory(u64),
}

/// The exit status that a shell would report for the signal that interrupted the harness.
pub fn interruption() -> Option<u8> {
    let signal = INTERRUPTION.load(Ordering::Relaxed);
    (signal != 0).then(|| u8::try_from(128 + signal).unwrap_or(u8::MAX))
}

/// Starts `command` with both its output streams on the pipe that is returned.
fn on_one_pipe<T>(
    command: &mut Command,
    start: impl FnOnce(&mut Command) -> io::Result<T>,
) -> io::Result<(T, io::PipeReader)> {
    let (reader, writer) = io::pipe()?;
    let started = start(command.stdout(writer.try_clone()?).stderr(writer));
    // The pipe does not end while the command still holds its other end.
    command.stdout(Stdio::null()).stderr(Stdio::null());
    Ok((started?, reader))
}

#[cfg(any(test, not(unix)))]
impl Exit {
    /// Windows ends a process with the code of the exception that it did not handle. Those of the system,
    /// C++ and .NET have the top bit set, as has a small negative status, which is the program's own.
    fn of_status(status: i32) -> Self {
        const FATAL_APP_EXIT: u32 = 0x4000_0015;
        match status.cast_unsigned() {
            code @ (0x8000_0000..0xF000_0000 | FATAL_APP_EXIT) => Self::Exception(code),
            _ => Self::Status(status),
        }
    }
}

impl fmt::Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Status(status) => write!(f, "exited with status {status}"),
            #[cfg(any(test, not(unix)))]
            Self::Exception(code) => write!(f, "was ended by the exception {code:#010X}"),
            Self::OverMemory(limit) => write!(
                f,
                "passed the memory limit of {}, and was stopped",
                bytesize::ByteSize(limit)
            ),
            Self::Signal(signal) => match signal_hook::low_level::signal_name(signal) {
                Some(name) => write!(f, "was killed by signal {signal} ({name})"),
                None => write!(f, "was killed by signal {signal}"),
            },
        }
    }
}

#[cfg(test)]
#[cfg(unix)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// Both versions keep one contract.
    macro_rules! contract {
        ($version:ident) => {
            mod $version {
                use super::super::$version::{Process, catch_interruptions, is_executable, unlock};
                use super::*;

                fn finish(script: &str, input: &[u8], time: Duration) -> (Event, Output) {
                    catch_interruptions();
                    let mut process =
                        Process::spawn(Command::new("sh").args(["-c", script])).unwrap();
                    process.send(input);
                    process.close_input();
                    let (deadline, mut output) = (Moment::now() + time, Output::default());
                    loop {
                        match process.wait(deadline, &mut output).unwrap() {
                            Event::Progress => {}
                            event => return (event, output),
                        }
                    }
                }

                #[test]
                fn large_input_comes_back_with_the_status() {
                    let input = vec![b'x'; 1 << 20];
                    let (event, output) =
                        finish("cat; echo no >&2; exit 3", &input, Duration::from_secs(60));
                    assert_eq!(event, Event::Ended(Exit::Status(3)));
                    assert_eq!((output.stdout, output.stderr), (input, b"no\n".to_vec()));
                }

                #[test]
                fn merged_streams_keep_their_order() {
                    let script = "echo a; echo b >&2; echo c";
                    let mut process =
                        Process::spawn_merged(Command::new("sh").args(["-c", script])).unwrap();
                    let deadline = Moment::now() + Duration::from_secs(60);
                    let mut output = Output::default();
                    while process.wait(deadline, &mut output).unwrap() == Event::Progress {}
                    assert_eq!((output.stdout, output.stderr), (b"a\nb\nc\n".to_vec(), vec![]));
                }

                #[test]
                fn a_hang_times_out() {
                    let (event, _) = finish("exec sleep 600", b"", Duration::from_millis(50));
                    assert_eq!(event, Event::TimedOut);
                }

                #[test]
                fn an_unlocked_folder_is_writable() {
                    let folder = tempfile::tempdir().unwrap();
                    assert!(
                        Command::new("chmod")
                            .arg("500")
                            .arg(folder.path())
                            .status()
                            .unwrap()
                            .success()
                    );
                    unlock(folder.path());
                    assert!(!folder.path().metadata().unwrap().permissions().readonly());
                }

                #[test]
                fn a_folder_is_not_a_program() {
                    assert!(is_executable(&std::env::current_exe().unwrap()));
                    assert!(!is_executable(&std::env::temp_dir()));
                }
            }
        };
    }

    contract!(portable);
    contract!(unix);
}
