//! What is known of particular launchers and languages. It is all in the two YAML files beside this
//! one, which describe their keys.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

use regex::Captures;
use serde::Deserialize;

use crate::model::transcript::Driver;
use crate::system::yaml::{self, Pattern};

static LAUNCHERS: LazyLock<Vec<Launcher>> =
    LazyLock::new(|| yaml::parse(include_str!("launchers.yaml")).expect("valid launchers"));
static LANGUAGES: LazyLock<BTreeMap<String, Language>> =
    LazyLock::new(|| yaml::parse(include_str!("languages.yaml")).expect("valid languages"));

/// A program that runs other code than its own, such as an interpreter or a build tool.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Launcher {
    names: Vec<String>,
    pub runs: Runs,
    language: Option<String>,
    inline: Option<Pattern>,
    module: Option<Pattern>,
    pub paths: Vec<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Runs {
    #[default]
    Script,
    Command,
    Image,
    Project,
}

/// How the code of a language reaches other code.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Language {
    pub imports: Option<Pattern>,
    pub loads: Option<Pattern>,
    files: Vec<String>,
    standard: String,
}

impl Launcher {
    /// The launcher that a command's first word stands for, such as `/usr/bin/python3.12`.
    pub fn named(program: &str) -> Option<&'static Self> {
        let file = Path::new(program).file_name()?.to_str()?.to_lowercase();
        let bare = [".exe", ".cmd", ".bat"].iter().find_map(|it| file.strip_suffix(it));
        let name = bare.unwrap_or(&file).trim_end_matches(|c: char| !c.is_alphabetic());
        LAUNCHERS.iter().find(|it| it.names.iter().any(|own| own == name))
    }

    /// Whether any launcher looks for code in this variable.
    pub fn any_searches(variable: &str) -> bool {
        LAUNCHERS.iter().flat_map(|it| &it.paths).any(|it| it == variable)
    }

    pub fn language(&self) -> Option<&'static Language> {
        LANGUAGES.get(self.language.as_ref()?)
    }

    pub fn takes_inline_script(&self, word: &str) -> bool {
        whole_match(self.inline.as_ref(), word).is_some()
    }

    /// If the word announces a module, the name that it holds itself: `mine` of `-mmine`, or none.
    pub fn takes_module<'a>(&self, word: &'a str) -> Option<&'a str> {
        Some(whole_match(self.module.as_ref(), word)?.get(1).map_or("", |it| it.as_str()))
    }
}

impl Language {
    pub fn of(driver: Driver) -> &'static Self {
        match driver {
            Driver::Python => &LANGUAGES["python"],
            Driver::Shell => &LANGUAGES["shell"],
        }
    }

    /// Whether a command or a module comes with the language, and `folder` has none to shadow it.
    pub fn is_standard(&self, name: &str, folder: Option<&Path>) -> bool {
        let top = top_level(name);
        self.standard.split(' ').any(|it| it == top || it == name)
            && !folder.is_some_and(|folder| {
                self.files.iter().any(|it| folder.join(it.replace("{name}", top)).is_file())
            })
    }
}

/// The first part of a module's or a file's name: `os` of `os.path`, and `lib` of `lib/a.py`.
pub fn top_level(name: &str) -> &str {
    name.split(['.', '/', ':']).next().unwrap_or(name)
}

fn whole_match<'a>(pattern: Option<&Pattern>, word: &'a str) -> Option<Captures<'a>> {
    pattern?.0.captures(word).filter(|found| found[0].len() == word.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_launcher_is_found_by_its_names_and_has_its_language() {
        for launcher in LAUNCHERS.iter() {
            assert_eq!(launcher.language.is_some(), launcher.language().is_some());
            for name in &launcher.names {
                let found = Launcher::named(&format!("/bin/{name}3.1.exe"));
                assert!(found.is_some_and(|it| std::ptr::eq(it, launcher)), "{name}");
            }
        }
    }
}
