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

/// Each preset's name and its YAML.
pub const ALL: &[(&str, &str)] = &[
    ("python", include_str!("python.yaml")),
    ("node", include_str!("node.yaml")),
    ("gcc", include_str!("gcc.yaml")),
    ("rustc", include_str!("rustc.yaml")),
    ("java", include_str!("java.yaml")),
    ("sh", include_str!("sh.yaml")),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    ALL.iter().map(|(name, _)| *name)
}

/// The YAML of the preset `name`.
pub fn text(name: &str) -> Option<&'static str> {
    ALL.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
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

/// Proposes the preset for a command with no operand, whose program is a preset's, or is called as
/// one or as its language is, with or without a version.
pub(super) fn advice(command: &str) -> Option<String> {
    let words = words::split(command)?;
    let (written, _) =
        words.split_first().filter(|(_, rest)| rest.iter().all(|it| it.starts_with('-')))?;
    let plain = |name: &str| name.trim_end_matches(|c: char| !c.is_alphabetic()).to_owned();
    let tool = plain(Path::new(written).file_name()?.to_str()?.trim_end_matches(".exe"));
    let (name, Label { program, .. }) = LABELS.iter().find(|(name, it)| {
        *name == tool || plain(&it.program) == tool || it.lang.0.contains(&tool)
    })?;
    Some(match program == command || *name == command {
        true => format!("`--impl {PREFIX}{name}` is made for it"),
        false => format!(
            "`--impl {PREFIX}{name}` runs `{program}`; for another, give an implementation of the \
             config `preset: {name}` and a `program`"
        ),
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
