//! Ready-made implementations, as `--impl preset:NAME`. Each is an entry of `implementations:`.

use super::Definition;
use crate::problem::{Problem, nearest};
use crate::system::yaml;

/// What stands before a preset's name.
pub const PREFIX: &str = "preset:";

/// Each preset's name and its YAML.
pub const ALL: &[(&str, &str)] = &[("python", include_str!("presets/python.yaml"))];

pub fn names() -> impl Iterator<Item = &'static str> {
    ALL.iter().map(|(name, _)| *name)
}

/// The YAML of the preset `name`.
pub fn text(name: &str) -> Option<&'static str> {
    ALL.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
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
    use std::path::Path;

    use super::*;
    use crate::implementation::Recipe;

    #[test]
    fn every_preset_is_a_valid_definition_with_a_language() {
        for name in names() {
            let recipe = Recipe::parse(&format!("{PREFIX}{name}"), Path::new("")).unwrap();
            assert_eq!(recipe.languages().map(|all| all.len()), Some(1), "{name}");
        }
    }
}
