//! Splits a command into words, and finds its program once, before any case runs.

use std::env;
use std::path::{Path, PathBuf, is_separator};

use crate::problem::Problem;
use crate::system::os::is_executable;

/// The words of a command, as a shell would split them, with no expansion.
pub fn split(text: &str, base: &Path) -> Result<Vec<String>, Problem> {
    // A path with spaces needs no second layer of quotes.
    if text.contains(is_separator) && base.join(text).is_file() {
        return Ok(vec![text.to_owned()]);
    }
    match shell_words::split(text) {
        Ok(words) if !words.is_empty() => Ok(words),
        Ok(_) => Err(Problem::error(
            "the implementation's command is empty; name a program, such as `./mycc`",
        )),
        Err(_) => Err(Problem::error(format!(
            "the command `{text}` has a quote that is not closed; close it"
        ))),
    }
}

/// The absolute path of a program: from `base` if its name has a separator, else from `PATH`.
pub fn find(name: &str, base: &Path) -> Result<PathBuf, Problem> {
    let absolute = |path: PathBuf| std::path::absolute(&path).unwrap_or(path);
    let with_suffix = |path: PathBuf| {
        let mut suffixed = path.clone().into_os_string();
        suffixed.push(env::consts::EXE_SUFFIX);
        [path, PathBuf::from(suffixed)].into_iter().find(|candidate| is_executable(candidate))
    };
    let local = base.join(name);
    let found = if name.contains(is_separator) {
        with_suffix(local.clone())
    } else {
        env::split_paths(&env::var_os("PATH").unwrap_or_default())
            .find_map(|folder| with_suffix(folder.join(name)))
    };
    found.map(absolute).ok_or_else(|| {
        Problem::error(match (name.contains(is_separator), local.is_file()) {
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
