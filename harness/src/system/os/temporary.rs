//! Where this process keeps its scratch folders.

use std::env;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::SystemTime;

pub static TEMPORARY: LazyLock<Temporary> = LazyLock::new(|| {
    // Bazel gives each test a folder of its own.
    let (variable, folder) = match env::var_os("TEST_TMPDIR").filter(|it| !it.is_empty()) {
        Some(folder) => ("TEST_TMPDIR", folder.into()),
        None => (if cfg!(windows) { "TMP" } else { "TMPDIR" }, env::temp_dir()),
    };
    let given = env::current_dir().unwrap_or_default().join(folder);
    let real = dunce::canonicalize(&given).ok();
    let nanoseconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_nanos();
    Temporary {
        variable,
        real: real.unwrap_or_else(|| given.clone()),
        given,
        prefix: format!("conform-{:x}-{nanoseconds:x}-", std::process::id()),
    }
});

pub struct Temporary {
    /// The environment variable that chooses it.
    pub variable: &'static str,
    /// The temporary folder as the environment spells it, made absolute.
    pub given: PathBuf,
    /// The same folder with no links, as a program finds it when it asks where it is.
    pub real: PathBuf,
    /// How the names of this process's scratch folders start, and no other's.
    pub prefix: String,
}
