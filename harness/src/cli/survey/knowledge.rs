//! What a survey knows of other people's conventions. All of it is data, in the folder `data`.

use std::path::Path;
use std::sync::{LazyLock, OnceLock};

use serde::Deserialize;

use crate::read::dialect::Dialect;
use crate::system::yaml;

pub static CONVENTIONS: LazyLock<Conventions> =
    LazyLock::new(|| yaml::parse(include_str!("data/conventions.yaml")).expect("valid data"));
pub static ROLES: LazyLock<Roles> =
    LazyLock::new(|| yaml::parse(include_str!("data/roles.yaml")).expect("valid data"));
pub static LAYOUTS: LazyLock<Vec<Layout>> =
    LazyLock::new(|| yaml::parse(include_str!("data/layouts.yaml")).expect("valid data"));

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Conventions {
    pub page_dialects: Vec<BuiltIn>,
    pub file_dialects: Vec<BuiltIn>,
    pub page_extensions: Words,
    pub prose_extensions: Words,
    pub data_extensions: Words,
    pub incidental_tags: Words,
    pub front_pages: Words,
    pub foreign_folders: Words,
    pub test_words: Words,
}

/// How a built-in dialect is tried.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct BuiltIn {
    pub name: String,
    pub signs: Vec<String>,
    /// A folder above the cases holds this file, whose own folder holds no case.
    pub landmark: Option<String>,
    pub every_case_claims: bool,
    /// Cases that state no result are reason enough to propose it.
    pub bare_cases_count: bool,
    /// It is tried only where its language is the commonest fence tag.
    pub needs_main_tag: bool,
    /// It is tried on the blocks of each tag, and on those with none.
    pub any_tag: bool,
    /// It takes a file with no expectation for a case too, so most files must have one.
    pub runs_every_file: bool,
    /// Pages often have such blocks only to show how a tool is used.
    pub often_illustrates: bool,
    pub variant: Option<Variant>,
    /// What runs its cases, as `--impl` takes it.
    pub implementation: Option<String>,
    /// How an implementation of the user's would be named, if not as `./my-interpreter {file}`.
    pub shape: Option<String>,
    /// What to know before its cases are run on a preset.
    pub caveat: Option<String>,
    #[serde(skip)]
    dialect: OnceLock<Dialect>,
}

impl BuiltIn {
    pub fn dialect(&self) -> &Dialect {
        self.dialect.get_or_init(|| Dialect::built_in(&self.name).unwrap_or_default())
    }
}

/// A key of a dialect that is tried with the value `true` as well.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variant {
    pub key: String,
    pub comment: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Roles {
    pub source: Words,
    pub stdin: Words,
    pub output: Words,
    pub product: Words,
    pub stderr: Words,
    pub error: Words,
    pub valid: Words,
    pub invalid_folders: Words,
    pub exit: Words,
    pub skip: Words,
    pub name: Words,
    pub remark: Words,
    pub by_product: Words,
    pub labels: Labels,
    pub comment_openings: Vec<String>,
    pub comment_marks: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Labels {
    pub output: Words,
    pub error: Words,
    pub stdin: Words,
    pub leads: Words,
}

/// A way to write many cases in one text file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    /// What one record is, as a noun.
    pub what: String,
    /// A dialect's `record`, with the groups `text`, `result` and perhaps `title`.
    pub record: String,
    /// A regex that the file must match too.
    pub needs: Option<String>,
}

/// A list of words in lower case.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct Words(pub Vec<String>);

impl Words {
    pub fn has(&self, word: &str) -> bool {
        self.0.iter().any(|it| it.eq_ignore_ascii_case(word))
    }

    /// The first place in the list of any word of a name, such as `expectedOutput` or `exit-code.txt`.
    pub fn rank_in(&self, name: &str) -> Option<usize> {
        let parts = words_of(name);
        self.0.iter().position(|word| parts.contains(word))
    }

    pub fn is_in(&self, name: &str) -> bool {
        self.rank_in(name).is_some()
    }
}

pub fn is_front_page(path: &Path) -> bool {
    path.file_stem().and_then(|it| it.to_str()).is_some_and(|it| CONVENTIONS.front_pages.has(it))
}

fn words_of(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in name.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    spaced.split(|c: char| !c.is_alphabetic()).map(str::to_lowercase).collect()
}
