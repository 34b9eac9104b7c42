//! Writes a sample spec. In a language that `samples.yaml` lacks, its example is left for the user to write.

use std::fs;

use serde::Deserialize;

use super::{create, is_taken};
use crate::cli::survey::Wanted;
use crate::cli::survey::candidate::has_reference;
use crate::implementation::Recipe;
use crate::problem::Problem;
use crate::system::yaml;

const FOLDER: &str = "spec";
/// The tag of an implementation's language, if nothing says what that is.
const UNNAMED_LANGUAGE: &str = "example";

pub struct Sample {
    pub path: String,
    /// The path of its suite.
    pub root: String,
    pub language: String,
    /// Its one example is skipped until the user has written it.
    pub is_blank: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Examples {
    tags: Vec<String>,
    accepted: String,
    rejected: Option<Rejected>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Rejected {
    title: String,
    prose: String,
    words: String,
    source: String,
}

/// `has_files` says that the folder is someone's project, in which a reference language has no place.
pub fn write(wanted: Wanted<'_>, has_files: bool) -> Result<Sample, Problem> {
    let all: Vec<Examples> = yaml::parse(include_str!("samples.yaml"))?;
    let default = all[usize::from(has_files || !has_reference(&all[0].tags[0]))].tags[0].clone();
    let of_recipe = |it: &Recipe| it.languages().and_then(|all| all.into_iter().next());
    let language = match (wanted.language, wanted.implementations.first()) {
        (Some(language), _) => language.to_owned(),
        (None, Some(recipe)) => of_recipe(recipe).unwrap_or(UNNAMED_LANGUAGE.to_owned()),
        (None, None) => default,
    };
    if language.is_empty()
        || language.contains(|c: char| c.is_whitespace() || c.is_control() || "`,{}".contains(c))
    {
        return Err(Problem::error(format!(
            "`{language}` cannot be a fence tag; give `--lang` one word"
        )));
    }
    let examples = all.iter().find(|it| it.tags.contains(&language));
    let (path, root) = place();
    create(&path, &text(&language, examples))?;
    Ok(Sample { path, root, language, is_blank: examples.is_none() })
}

/// The sample gets a folder of its own if it can, so that it runs alone.
fn place() -> (String, String) {
    if fs::create_dir(FOLDER).is_ok() {
        return (format!("{FOLDER}/sample.md"), FOLDER.to_owned());
    }
    let mut path = "sample.md".to_owned();
    let mut number = 1;
    while is_taken(&path) {
        number += 1;
        path = format!("sample-{number}.md");
    }
    (path.clone(), path)
}

fn text(tag: &str, examples: Option<&Examples>) -> String {
    let mut text = format!("# A sample specification\n\nEach `{tag}` block is a case. ");
    let Some(Examples { accepted, rejected, .. }) = examples else {
        return text
            + &format!(
                "An `output` block says what the case before it prints.\n\
                 Write a program and its output below, remove the word `ignore`, and run `conform`.\n\n\
                 ```{tag} ignore\nyour program\n```\n```output\nwhat it prints\n```\n"
            );
    };
    text += &format!(
        "Run `conform`, then change an example and run it again.\n\n## Arithmetic\n\n\
         Multiplication binds tighter than addition. An `output` block says what the case before it prints.\n\n\
         ```{tag}\n{accepted}\n```\n```output\n14\n```\n"
    );
    if let Some(Rejected { title, prose, words, source }) = rejected {
        text += &format!("\n## {title}\n\n{prose}\n\n```{tag} {words}\n{source}\n```\n");
    }
    text
}
