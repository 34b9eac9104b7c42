//! On Windows a file that is open elsewhere cannot be replaced or removed. A virus scanner, an editor
//! or a process that is ending usually lets go of it soon.

use std::fs::File;
use std::io;
use std::path::Path;
use std::thread;
use std::time::Duration;

/// The pauses between attempts double from one millisecond, which makes two seconds in all.
const PAUSES: u32 = 11;
/// Access is denied; another process has the file open or locked; the folder is not empty yet.
const HELD: [i32; 4] = [5, 32, 33, 145];

/// Does `action`, again and again while an open handle may be in its way.
pub fn patiently(mut action: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    for attempt in 0..PAUSES {
        match action() {
            Err(error)
                if cfg!(windows) && error.raw_os_error().is_some_and(|it| HELD.contains(&it)) =>
            {
                thread::sleep(Duration::from_millis(1 << attempt));
            }
            outcome => return outcome,
        }
    }
    action()
}

/// Opens a file so that its times can be set, which on Windows takes the right to write.
pub fn open_to_touch(path: &Path) -> io::Result<File> {
    File::options().read(true).write(cfg!(windows)).open(path)
}
