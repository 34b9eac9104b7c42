//! What a child inherits: the caller's environment, less what ties it to the caller's terminal and
//! repository, and with search paths that hold in any folder.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use super::surroundings::CASE_FOLDER;
use crate::implementation::FEATURES;
use crate::system::os::TEMPORARY;

/// Well-known search paths. Any other variable whose name ends in `PATH` is taken for one too, but
/// only in those of its entries that exist.
const SEARCH_PATHS: [&str; 20] = [
    "CLASSPATH",
    "CPATH",
    "CPLUS_INCLUDE_PATH",
    "C_INCLUDE_PATH",
    "DYLD_LIBRARY_PATH",
    "ERL_LIBS",
    "GEM_PATH",
    "LD_LIBRARY_PATH",
    "LIBRARY_PATH",
    "MYPYPATH",
    "NODE_PATH",
    "OCAMLPATH",
    "PATH",
    "PERL5LIB",
    "PERLLIB",
    "PKG_CONFIG_PATH",
    "PYTHONPATH",
    "RUBYLIB",
    "R_LIBS",
    "R_LIBS_USER",
];

/// Variables that turn colour on, beside those that [`forces_colour`] knows by their form.
const COLOUR_SWITCHES: [&str; 14] = [
    "CARGO_TERM_COLOR",
    "CLICOLOR",
    "CMAKE_COLOR_DIAGNOSTICS",
    "COLOR",
    "COLORTERM",
    "DOTNET_SYSTEM_CONSOLE_ALLOW_ANSI_COLOR_REDIRECTION",
    "GTEST_COLOR",
    "NPM_CONFIG_COLOR",
    "OCAML_COLOR",
    "PG_COLOR",
    "RUST_LOG_STYLE",
    "TTY_COMPATIBLE",
    "YARN_ENABLE_COLORS",
    "ZIG_DEBUG_COLOR",
];

/// Variables that tie a process to one Git repository, wherever that process runs. Git sets them for
/// its hooks, so without their removal an example's `git add` would replace the user's own index.
/// They are those of `git rev-parse --local-env-vars`, and two that only a server's hooks get.
const REPOSITORY_VARIABLES: [&str; 18] = [
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_COMMON_DIR",
    "GIT_CONFIG",
    "GIT_CONFIG_COUNT",
    "GIT_CONFIG_PARAMETERS",
    "GIT_DIR",
    "GIT_GRAFT_FILE",
    "GIT_IMPLICIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_INTERNAL_SUPER_PREFIX",
    "GIT_NAMESPACE",
    "GIT_NO_REPLACE_OBJECTS",
    "GIT_OBJECT_DIRECTORY",
    "GIT_PREFIX",
    "GIT_QUARANTINE_PATH",
    "GIT_REPLACE_REF_BASE",
    "GIT_SHALLOW_FILE",
    "GIT_WORK_TREE",
];

/// The variables that a child gets differently from this process. `None` removes one.
static CHANGES: LazyLock<Vec<(String, Option<OsString>)>> = LazyLock::new(|| {
    let variables = env::vars_os().filter_map(|(name, value)| {
        let name = name.into_string().ok()?;
        let is_withheld = REPOSITORY_VARIABLES.contains(&name.to_uppercase().as_str())
            || [FEATURES, CASE_FOLDER].contains(&name.as_str())
            || forces_colour(&name, &value.to_string_lossy());
        let changed = if is_withheld { None } else { Some(anchored(&name, &value)?) };
        Some((name, changed))
    });
    let temporary = ("TMPDIR".to_owned(), Some(TEMPORARY.real.clone().into()));
    variables.chain(env::temp_dir().is_relative().then_some(temporary)).collect()
});

/// Gives `command` the environment that every child inherits.
pub fn inherit(command: &mut Command) {
    for (name, value) in &*CHANGES {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
}

/// Makes `command` start in `folder`, unless that is the empty path.
pub fn enter(command: &mut Command, folder: &Path) {
    if let Ok(whole) = std::path::absolute(folder) {
        command.current_dir(folder).env("PWD", whole);
    }
}

/// Sets a variable of the config, which lies in the folder `project`.
pub fn configure(command: &mut Command, name: &str, value: &str, project: &Path) {
    // It would overrule the config, or draw a warning from a tool that sees both.
    if forces_colour(name, value) && !command.get_envs().any(|it| it.0 == "NO_COLOR") {
        command.env_remove("NO_COLOR");
    }
    command.env(name, with_project_entries(name, value, project).unwrap_or_else(|| value.into()));
}

/// An inherited search path with its relative entries made absolute. `None` if it has none.
fn anchored(name: &str, value: &OsString) -> Option<OsString> {
    let name = name.to_uppercase();
    if value.is_empty() || !is_search_path(&name) {
        return None;
    }
    let here = env::current_dir().ok()?;
    let whole = |entry: &Path| PathBuf::from_iter(here.join(entry).components());
    // Lua's entries are patterns such as `./?.lua`, between semicolons.
    if ["LUA_PATH", "LUA_CPATH"].contains(&name.as_str()) {
        let entry =
            |it: &str| if it.is_empty() { OsString::new() } else { whole(it.as_ref()).into() };
        return Some(Vec::from_iter(value.to_str()?.split(';').map(entry)).join(";".as_ref()));
    }
    // An empty entry of a well-known search path means the working directory.
    let is_known = SEARCH_PATHS.contains(&name.as_str());
    let is_local = |entry: &PathBuf| {
        entry.is_relative() && !entry.starts_with("~") && (is_known || entry.exists())
    };
    let entries = env::split_paths(value).map(|it| if is_local(&it) { whole(&it) } else { it });
    env::join_paths(entries).ok().filter(|joined| joined != value)
}

/// A search path of the config, in which an entry such as `lib` is followed by the project's `lib`
/// where there is one. So the case's own files come first, and `.` is the case's folder alone.
fn with_project_entries(name: &str, value: &str, project: &Path) -> Option<OsString> {
    if !SEARCH_PATHS.contains(&name) {
        return None;
    }
    let entries = env::split_paths(value).flat_map(|entry| {
        let is_there =
            entry.is_relative() && entry.file_name().is_some() && project.join(&entry).exists();
        let in_project = is_there.then(|| std::path::absolute(project.join(&entry)).ok()).flatten();
        [entry].into_iter().chain(in_project)
    });
    env::join_paths(entries).ok()
}

/// `CDPATH` is meant to follow the working directory.
fn is_search_path(name: &str) -> bool {
    SEARCH_PATHS.contains(&name) || (name.ends_with("PATH") && name != "CDPATH")
}

fn forces_colour(name: &str, value: &str) -> bool {
    let name = name.to_uppercase().replace("COLOUR", "COLOR");
    let is_forced = name.contains("FORCE") || value.eq_ignore_ascii_case("always");
    COLOUR_SWITCHES.contains(&name.as_str())
        || (name.contains("COLOR") && is_forced)
        || (name.ends_with("_COLORS") && !name.contains("DISABLE") && !name.contains("NO_COLORS"))
}
