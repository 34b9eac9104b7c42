//! `conform init`: writes a first config, and a sample spec where there is none.

mod book;
mod files;
mod survey;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use self::survey::{Language, Survey};
use super::console::Console;
use crate::implementation::presets;
use crate::plan::config::FILE_NAME;
use crate::problem::{Level, Problem};
use crate::read::dialect::Dialect;
use crate::render::{inert, terminal};
use crate::report::Conclusion;

const SAMPLE: &str = include_str!("init/sample.md");
const SAMPLE_LANGUAGE: &str = "brim";
const SAMPLE_FOLDER: &str = "spec";

const HEADER: &str = "\
# The suites that a bare `conform` runs. Paths are relative to this file.
version: 1

suites:
";

#[derive(Debug, clap::Args)]
pub struct InitArguments {}

pub fn init(_: &InitArguments) -> Result<Conclusion, Problem> {
    if is_taken(FILE_NAME) {
        let message = "this file exists, and `init` overwrites nothing; edit it, or move it away";
        return Err(Problem::error(message).in_file(FILE_NAME));
    }
    let Survey { mut languages, others, problems } = Survey::take(files::suites());
    let unread: Vec<Problem> =
        problems.into_iter().map(|problem| Problem { level: Level::Warning, ..problem }).collect();
    Console::problems(&unread);
    if languages.is_empty() {
        languages.push(write_sample()?);
    }
    let mut config =
        HEADER.to_owned() + &languages.iter().map(suite).collect::<Vec<_>>().join("\n");
    if !others.is_empty() {
        let tags: Vec<String> = others.iter().take(12).map(|other| quoted(&other.tag)).collect();
        config += &format!("\n# Fence tags that have no suite: {}\n", tags.join(", "));
    }
    config.extend(languages.iter().find_map(|it| it.edition.as_deref()).map(book::implementation));
    create(FILE_NAME, &config)?;
    Console::Stdout.print(summary(&languages)).map(|()| Conclusion::AsExpected)
}

/// The sample gets a folder of its own if it can, so that it runs alone.
fn write_sample() -> Result<Language, Problem> {
    let (path, root) = if fs::create_dir(SAMPLE_FOLDER).is_ok() {
        (format!("{SAMPLE_FOLDER}/sample.md"), SAMPLE_FOLDER.to_owned())
    } else {
        let mut path = "sample.md".to_owned();
        let mut number = 1;
        while is_taken(&path) {
            number += 1;
            path = format!("sample-{number}.md");
        }
        (path.clone(), path)
    };
    create(&path, SAMPLE)?;
    Console::Stdout.print(format_args!("Wrote {path}, a sample spec.\n"))?;
    Ok(Language {
        tag: SAMPLE_LANGUAGE.to_owned(),
        blocks: SAMPLE.matches(&format!("```{SAMPLE_LANGUAGE}")).count(),
        paths: [root].into(),
        ..Language::default()
    })
}

fn suite(language: &Language) -> String {
    let paths: Vec<String> = language.paths.iter().map(|path| quoted(path)).collect();
    let mut lines = vec![format!("lang: {}", quoted(&language.tag))];
    let mut add = |more: &[&str]| lines.extend(more.iter().map(|line| (*line).to_owned()));
    if let Some(dialect) = language.dialect {
        let purpose = format!("# How the {}s become cases.", language.item());
        add(&[&purpose, &format!("dialect: {dialect}")]);
    } else if Dialect::Rustdoc.language() == Some(&language.tag) {
        add(&["# For blocks written as documentation tests:", "# dialect: rustdoc"]);
    }
    if let Some(implementation) = proposed(language) {
        add(&[
            "# What runs them. Read the examples first: they run as you.",
            &format!("impl: {implementation}"),
        ]);
        if language.edition.is_some() {
            add(&["timeout: 2m"]);
        }
    } else {
        add(&[match language.has_reference() {
            true => "# The built-in reference runs it. To test your own implementation:",
            false => "# Name your implementation here, and remove the `#` before `impl`.",
        }]);
        add(match language.dialect {
            Some("commonmark") => {
                &["# It reads an example on standard input.", "# impl: stdin:./my-renderer"]
            }
            Some("falderal") => {
                &["# It gets each test's text as a file.", "# impl: ./my-interpreter {file}"]
            }
            _ if language.is_of_files() => {
                &["# It gets each case as a file.", "# impl: ./my-interpreter {file}"]
            }
            _ => &[
                "# It is asked as `PROGRAM parse|check|eval FILE`. If it takes just a file, write",
                "# `PROGRAM {file}`, and if it reads standard input, `stdin:PROGRAM`.",
                "# impl: ./my-compiler",
            ],
        });
    }
    if language.dialect.is_none() {
        add(&["# The phase of blocks that state none: parse, check or eval.", "# phase: parse"]);
    }
    format!("  - paths: [{}]\n    {}\n", paths.join(", "), lines.join("\n    "))
}

/// The implementation that a dialect or a fence tag implies.
fn proposed(language: &Language) -> Option<String> {
    match language.dialect {
        Some("console") => Some("sh {file}".to_owned()),
        _ if language.edition.is_some() => Some(book::NAME.to_owned()),
        _ => presets::for_language(&language.tag),
    }
}

fn summary(languages: &[Language]) -> String {
    let count = languages.len();
    let suites = terminal::plural(count, "suite");
    let mut text = format!("Wrote {FILE_NAME}, with {count} {suites}:\n");
    let mut unserved = Vec::new();
    for language in languages {
        let tag = inert::line(&language.tag);
        let paths = Vec::from_iter(language.paths.iter().map(String::as_str)).join(", ");
        let blocks =
            format!("{} {}", language.blocks, terminal::plural(language.blocks, language.item()));
        let dialect = language.dialect.map(|name| format!(" (dialect {name})")).unwrap_or_default();
        text += &format!("  {tag}: {blocks} in {}{dialect}\n", inert::short(&paths, 60));
        let is_served = language.has_reference() || proposed(language).is_some();
        let quoted = format!("`{tag}`");
        if !is_served && !unserved.contains(&quoted) {
            unserved.push(quoted);
        }
    }
    if unserved.is_empty() {
        return text + "Next: run `conform`.\n";
    }
    let tags = unserved.join(", ");
    text + &format!("Next: fill in `impl:` for {tags} in {FILE_NAME}, then run `conform`.\n")
}

/// The text as a YAML scalar on one line, which can be read as nothing but that text.
fn quoted(text: &str) -> String {
    const KEYWORDS: [&str; 7] = ["null", "true", "false", "yes", "no", "on", "off"];
    let is_plain = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.'))
        && !KEYWORDS.iter().any(|word| text.eq_ignore_ascii_case(word));
    if is_plain {
        return text.to_owned();
    }
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.to_string(),
        _ if c.is_alphanumeric() => c.to_string(),
        _ => format!("\\U{:08X}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// A dangling link takes a name too.
fn is_taken(path: &str) -> bool {
    Path::new(path).symlink_metadata().is_ok()
}

/// Writes a new file whole, or leaves none.
fn create(path: &str, text: &str) -> Result<(), Problem> {
    let write = || -> io::Result<()> {
        let written = File::create_new(path)?.write_all(text.as_bytes());
        written.or_else(|error| fs::remove_file(path).and(Err(error)))
    };
    write().map_err(|error| {
        Problem::error(format!("cannot create this file: {error}; run `init` in a writable folder"))
            .in_file(path)
    })
}
