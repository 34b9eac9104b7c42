//! Splits a command into words, and finds its program once, before any case runs.

use std::env;
use std::path::{Path, PathBuf, is_separator};

use crate::problem::Problem;
use crate::system::os::is_executable;
use crate::system::words;

/// The kinds of file that Windows can start, in its usual order. The last two are read by `cmd.exe`.
const STARTABLE: [&str; 4] = ["com", "exe", "bat", "cmd"];
/// What `cmd.exe` may act on, in quotes or out of them.
const SHELL_SIGNS: &str = "\"%!^&|<>()";

/// The words of a command, as a shell would split them, with no expansion.
pub fn split(text: &str, base: &Path) -> Result<Vec<String>, Problem> {
    // A path with spaces needs no second layer of quotes.
    if text.contains(is_separator) && base.join(text).is_file() {
        return Ok(vec![text.to_owned()]);
    }
    match words::split(text) {
        Some(words) if !words.is_empty() => Ok(words),
        Some(_) => Err(Problem::error(
            "the implementation's command is empty; name a program, such as `./mycc`",
        )),
        None => Err(Problem::error(format!(
            "the command `{text}` has a quote that is not closed; close it"
        ))),
    }
}

/// The absolute path of a program: from `base` if its name has a separator, else from `PATH`.
pub fn find(name: &str, base: &Path) -> Result<PathBuf, Problem> {
    let absolute = |path: PathBuf| std::path::absolute(&path).unwrap_or(path);
    let with_suffix = |path: PathBuf| spellings(path).into_iter().find(|it| is_executable(it));
    let local = base.join(name);
    let found = if name.contains(is_separator) {
        with_suffix(local.clone())
    } else {
        env::split_paths(&env::var_os("PATH").unwrap_or_default())
            .find_map(|folder| with_suffix(folder.join(name)))
    };
    found.map(absolute).ok_or_else(|| {
        Problem::error(match (name.contains(is_separator), local.is_file()) {
            (true, true) if cfg!(windows) => format!("Windows cannot start `{name}`; put its interpreter in front"),
(true, true) => format!(
                "the implementation `{name}` is not executable; run `chmod +x {}`, \
                 or put its interpreter in front",
                shell_words::quote(&local.to_string_lossy())
            ),
            (true, false) if local.is_dir() => {
                format!("the implementation `{name}` is a folder; name the program in it")
            }
            (true, false) => format!(
                "the implementation `{name}` does not exist (looked for {}); build it, or correct the path",
                absolute(local).display()
            ),
            (false, true) => format!("there is no `{name}` on PATH; for the file of that name, write `./{name}`"),
            (false, false) => format!(
                "the implementation `{name}` was not found on PATH; \
                 install it, or give its path, such as `./{name}`"
            ),
        })
    })
}

/// Whether starting the program has `cmd.exe` read its arguments.
pub fn is_batch_file(program: &Path) -> bool {
    cfg!(windows) && has_extension(program, &STARTABLE[2..])
}

/// Whether `cmd.exe` might take some of the text for its own syntax.
pub fn is_active_in_batch_file(text: &str) -> bool {
    text.contains(|c: char| c.is_control() || SHELL_SIGNS.contains(c))
}

/// The files that a path may mean. Beside each `.cmd` shim, npm puts a shell script with no extension.
fn spellings(path: PathBuf) -> Vec<PathBuf> {
    if !cfg!(windows) || has_extension(&path, &STARTABLE) {
        return vec![path];
    }
    let listed = env::var("PATHEXT").ok().filter(|it| !it.is_empty());
    let listed = listed.unwrap_or_else(|| STARTABLE.join(";")).to_lowercase();
    let extensions = listed.split(';').map(|it| it.trim().trim_start_matches('.'));
    extensions.filter(|it| STARTABLE.contains(it)).map(|it| path.with_added_extension(it)).collect()
}

fn has_extension(path: &Path, among: &[&str]) -> bool {
    path.extension().is_some_and(|own| among.iter().any(|it| own.eq_ignore_ascii_case(it)))
}
