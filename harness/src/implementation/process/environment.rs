//! Keeps what the environment says about the caller's terminal, folder and repository from a child.

use std::env;
use std::process::Command;
use std::sync::LazyLock;

use crate::system::os::TEMPORARY;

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

/// The variables of this process that no child inherits.
static WITHHELD: LazyLock<Vec<String>> = LazyLock::new(|| {
    let variables = env::vars_os().filter_map(|(name, value)| {
        name.into_string().ok().filter(|name| {
            REPOSITORY_VARIABLES.contains(&name.to_uppercase().as_str())
                || forces_colour(name, &value.to_string_lossy())
        })
    });
    variables.collect()
});

/// Gives `command`, whose folder is set, the harness's environment with `configured` on top.
pub fn set(command: &mut Command, configured: &[(&str, String)]) {
    for name in &*WITHHELD {
        command.env_remove(name);
    }
    // It would overrule the config, or draw a warning from a tool that sees both.
    if configured.iter().any(|(name, value)| forces_colour(name, value)) {
        command.env_remove("NO_COLOR");
    }
    if let Some(folder) = command.get_current_dir().and_then(|path| std::path::absolute(path).ok())
    {
        command.env("PWD", folder);
        // A relative path leads nowhere from another folder.
        if env::temp_dir().is_relative() {
            command.env("TMPDIR", &TEMPORARY.real);
        }
    }
    command.envs(configured.iter().map(|(name, value)| (name, value)));
}

fn forces_colour(name: &str, value: &str) -> bool {
    let name = name.to_uppercase().replace("COLOUR", "COLOR");
    let is_forced = name.contains("FORCE") || value.eq_ignore_ascii_case("always");
    COLOUR_SWITCHES.contains(&name.as_str())
        || (name.contains("COLOR") && is_forced)
        || (name.ends_with("_COLORS") && !name.contains("DISABLE") && !name.contains("NO_COLORS"))
}
