//! Ends an interrupted harness that is busy with work which cannot be stopped half-way.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::{interruption, kill_strays};
use crate::limits::GRACE_TIME;

const LOOK_EVERY: Duration = Duration::from_millis(100);

/// Does `work`, which must write none of the user's files. If it is still going [`GRACE_TIME`] after
/// an interruption, the process ends there and then.
pub fn with_grace<T>(work: impl FnOnce() -> T) -> T {
    let (_working, ended) = mpsc::channel::<()>();
    let watch = move || {
        let outlasts = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
        while outlasts(LOOK_EVERY) {
            if let Some(status) = interruption().filter(|_| outlasts(GRACE_TIME)) {
                let message =
                    "error: interrupted while a case was being judged; no report is written";
                let _ = writeln!(io::stderr(), "{message}");
                kill_strays();
                std::process::exit(status.into());
            }
        }
    };
    // Without the thread, an interruption waits for the work.
    let _ = thread::Builder::new().name("conform-grace".to_owned()).spawn(watch);
    work()
}

#[cfg(all(test, unix))]
mod tests {
    use std::process::Command;

    use super::*;

    const IS_CHILD: &str = "CONFORM_TEST_IS_STUCK";

    /// The test starts itself again, since it ends the process that it runs in.
    #[test]
    fn work_that_never_ends_does_not_outlast_an_interruption() {
        if std::env::var_os(IS_CHILD).is_some() {
            super::super::catch_interruptions();
            signal_hook::low_level::raise(signal_hook::consts::SIGTERM).unwrap();
            return with_grace(|| thread::sleep(30 * GRACE_TIME));
        }
        let mut again = Command::new(std::env::current_exe().unwrap());
        let ended = again.arg("work_that_never_ends").env(IS_CHILD, "1").output().unwrap();
        assert_eq!(ended.status.code(), Some(143));
        assert!(String::from_utf8_lossy(&ended.stderr).contains("no report is written"));
    }
}
