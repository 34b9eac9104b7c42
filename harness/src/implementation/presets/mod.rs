//! Ready-made implementations, as `--impl preset:NAME`. Each is an entry of `implementations:`.

use std::path::Path;
use std::sync::LazyLock;

use serde::Deserialize;

use super::Definition;
use crate::problem::{Problem, nearest};
use crate::system::words;
use crate::system::yaml::{self, Texts};

/// What stands before a preset's name.
pub const PREFIX: &str = "preset:";

/// How `preset:node` calls its own adapter, and how it calls one that a config puts in its place.
pub(super) const ADAPTER_CALLS: (&str, &str) =
    ("--require {adapter-file} {file} {phase}", "-e {adapter} {phase} {file}");

/// Each preset's name and its YAML, in which `KEY: include(NAME)` stands for one of the [`SCRIPTS`].
const ALL: &[(&str, &str)] = &[
    ("python", include_str!("python.yaml")),
    ("node", include_str!("node.yaml")),
    ("gcc", include_str!("gcc.yaml")),
    ("rustc", include_str!("rustc.yaml")),
    ("java", include_str!("java.yaml")),
    ("sh", include_str!("sh.yaml")),
];

const SCRIPTS: &[(&str, &str)] = &[
    ("java-build.sh", include_str!("scripts/java-build.sh")),
    ("java-launch.sh", include_str!("scripts/java-launch.sh")),
    ("java-main.awk", include_str!("scripts/java-main.awk")),
    ("java-pair.awk", include_str!("scripts/java-pair.awk")),
    ("node.js", include_str!("scripts/node.js")),
    ("python.py", include_str!("scripts/python.py")),
    ("rustc-build.sh", include_str!("scripts/rustc-build.sh")),
    ("sh-version.sh", include_str!("scripts/sh-version.sh")),
];

/// What an adapter for Python compiles only if it is a warm process, or only if it preloads.
const PYTHON_PARTS: [(&str, &str); 2] = [
    ("forks", include_str!("scripts/forks.py")),
    ("preloading", include_str!("scripts/preloading.py")),
];

/// The libraries that make a server of a function, each under the name of its file.
pub const SERVING: [(&str, &str); 2] = [
    ("conform_serve.py", include_str!("scripts/conform_serve.py")),
    ("conform_serve.cjs", include_str!("scripts/conform_serve.cjs")),
];

/// Each preset's name and its YAML, with its scripts written out.
static WHOLE: LazyLock<Vec<(&str, String)>> = LazyLock::new(|| {
    ALL.iter().map(|(name, text)| (*name, text.lines().map(with_script).collect())).collect()
});

pub fn names() -> impl Iterator<Item = &'static str> {
    ALL.iter().map(|(name, _)| *name)
}

/// The YAML of the preset `name`, which works as it is in a config.
pub fn text(name: &str) -> Option<&'static str> {
    WHOLE.iter().find(|(known, _)| *known == name).map(|(_, text)| text.as_str())
}

/// The warm process of a command that runs a Python script or module.
pub fn python_host() -> String {
    standing_alone(include_str!("scripts/python-host.py"))
}

/// A script as one text. One that imports `launch.py` gets that in front of it, with its parts.
fn standing_alone(script: &str) -> String {
    if !script.contains("from launch import") {
        return script.to_owned();
    }
    let part = |(name, text)| format!("PARTS[{name:?}] = r'''{}'''\n", without_typing(text));
    let parts = String::from_iter(PYTHON_PARTS.map(part));
    [include_str!("scripts/launch.py"), &parts, &without_typing(script)].join("\n\n")
}

/// A Python script without the imports that only a type checker follows.
fn without_typing(script: &str) -> String {
    let mut lines = script.lines();
    let before = Vec::from_iter(lines.by_ref().take_while(|it| *it != "TYPE_CHECKING = False"));
    let after = lines.skip(1).skip_while(|line| line.is_empty() || line.starts_with(' '));
    before.into_iter().chain(after).flat_map(|line| [line, "\n"]).collect()
}

/// A line of a preset, with the script that it includes as a block of text.
fn with_script(line: &str) -> String {
    let included = line.strip_suffix(')').and_then(|line| line.split_once(": include("));
    let Some((key, name)) = included else { return format!("{line}\n") };
    let (_, script) = SCRIPTS.iter().find(|(known, _)| *known == name).expect("a listed script");
    let indented = |line: &str| format!("    {line}").trim_end().to_owned() + "\n";
    format!("{key}: |\n{}", String::from_iter(standing_alone(script).lines().map(indented)))
}

/// The keys by which a preset is proposed. Reading these alone compiles no regex.
#[derive(Deserialize)]
struct Label {
    lang: Texts,
    program: String,
}

static LABELS: LazyLock<Vec<(&str, Label)>> = LazyLock::new(|| {
    ALL.iter().map(|(name, text)| (*name, yaml::parse(text).expect("a valid preset"))).collect()
});

/// The preset that runs blocks with this fence tag, as `--impl` takes it.
pub fn for_language(tag: &str) -> Option<String> {
    let (name, _) = LABELS.iter().find(|(_, it)| it.lang.0.iter().any(|own| own == tag))?;
    Some(format!("{PREFIX}{name}"))
}

/// A command that is only a well-known tool and its options.
pub enum Tool {
    /// It is what this preset runs, which is spelt as `--impl` takes it.
    Plain(String),
    /// Another version of a preset's program, or one with options, such as `python3.12 -O`.
    Variant { preset: &'static str, program: &'static str },
}

/// Proposes a preset for a command that is only a well-known tool and its options.
pub(super) fn advice(command: &str) -> Option<String> {
    Some(match of_tool(command)? {
        Tool::Plain(preset) => format!("`--impl {preset}` is made for it"),
        Tool::Variant { preset, program } => format!(
            "`--impl {PREFIX}{preset}` runs `{program}`; for another, give an implementation of the \
             config `preset: {preset}` and a `program`"
        ),
    })
}

/// The tool that a command is, such as `python3.12 -O`, `gcc-13` or `bash`.
pub fn of_tool(command: &str) -> Option<Tool> {
    let words = words::split(command)?;
    let (written, _) =
        words.split_first().filter(|(_, rest)| rest.iter().all(|it| it.starts_with('-')))?;
    let plain = |name: &str| name.trim_end_matches(|c: char| !c.is_alphabetic()).to_owned();
    let tool = plain(Path::new(written).file_name()?.to_str()?.trim_end_matches(".exe"));
    let (name, Label { program, .. }) = LABELS.iter().find(|(name, it)| {
        *name == tool || plain(&it.program) == tool || it.lang.0.contains(&tool)
    })?;
    Some(match program == command || *name == command {
        true => Tool::Plain(format!("{PREFIX}{name}")),
        false => Tool::Variant { preset: name, program },
    })
}

pub(super) fn definition(name: &str) -> Result<Definition, Problem> {
    yaml::parse(text(name).ok_or_else(|| {
        let remedy = match nearest(name, names(), 2) {
            Some(near) => format!("did you mean `{PREFIX}{near}`?"),
            None => format!("choose one of {}", Vec::from_iter(names()).join(", ")),
        };
        Problem::error(format!("there is no preset `{name}`; {remedy}"))
    })?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::implementation::Recipe;

    #[test]
    fn every_preset_is_a_valid_definition_with_a_language() {
        for name in names() {
            let recipe = Recipe::parse(&format!("{PREFIX}{name}"), Path::new("")).unwrap();
            for tag in recipe.languages().expect(name) {
                assert_eq!(for_language(&tag), Some(recipe.name.clone()));
            }
        }
    }

    #[test]
    fn a_tool_is_known_by_any_of_its_names() {
        let tools = [
            ("/opt/python3.12 -O", "python"),
            ("gcc-13", "gcc"),
            ("javac", "java"),
            ("java", "java"),
            ("bash", "sh"),
        ];
        for (command, name) in tools {
            assert!(advice(command).unwrap().contains(&format!("{PREFIX}{name}`")), "{command}");
        }
        assert_eq!(advice("./mycc"), None);
        assert_eq!(advice("python3 mycc.py"), None);
    }
}
