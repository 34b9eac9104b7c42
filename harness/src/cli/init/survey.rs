//! Finds the languages that the Markdown of a folder specifies, and where.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::book::Book;
use crate::implementation::reference_languages;
use crate::problem::{Level, Problem};
use crate::read::dialect::{Dialect, Extracted, Reading};
use crate::read::document::{Block, Document};
use crate::read::neighbours::Neighbours;
use crate::system::discovery::{self, Choice, slashed};
use crate::system::text_file;

/// The tags of commands, data, grammars and pictures, which documents on any subject have.
const INCIDENTAL: &str = "abnf bash bat bnf cmd console css csv diff dockerfile dot ebnf fish \
    grammar html http ini json json5 jsonc jsonl log make makefile markdown math md mermaid patch \
    peg powershell ps1 regex sh shell shell-session shellsession stdout svg terminal toml tree xml \
    yaml yml zsh";
const TRANSCRIPTS: [&str; 2] = ["pycon", "console"];
/// Files that are about a project, not part of its specification.
const FRONT_PAGES: [&str; 3] = ["readme", "changelog", "contributing"];
/// A tag with less than one block for this many of the commonest is there for comparison.
const RARITY: usize = 5;
/// The CommonMark spec and those derived from it keep their Markdown under this name.
const COMMONMARK_FILE: &str = "spec.txt";

/// The blocks with one fence tag.
#[derive(Default)]
pub struct Language {
    pub tag: String,
    /// Or files, under a dialect that reads those.
    pub blocks: usize,
    /// The files and folders at the top that hold them.
    pub paths: BTreeSet<String>,
    /// The dialect that they are written in, if not the native one.
    pub dialect: Option<&'static str>,
    /// The edition of Rust, for the examples of a book.
    pub edition: Option<String>,
}

/// The languages under the working directory, the commonest first.
#[derive(Default)]
pub struct Survey {
    pub languages: Vec<Language>,
    /// Those that get no suite.
    pub others: Vec<Language>,
    pub problems: Vec<Problem>,
}

impl Language {
    pub fn has_reference(&self) -> bool {
        reference_languages().contains(&self.tag)
    }

    pub fn is_of_files(&self) -> bool {
        self.dialect.and_then(Dialect::built_in).is_some_and(|it| !it.reads_markdown())
    }

    /// What it has `blocks` of.
    pub fn item(&self) -> &'static str {
        if self.is_of_files() { "file" } else { "block" }
    }

    /// Its dialect is one for tests. A transcript may be there only to show how a tool is used.
    fn is_tested(&self) -> bool {
        self.dialect.is_some_and(|name| !TRANSCRIPTS.contains(&name))
    }

    fn is_incidental(&self) -> bool {
        (INCIDENTAL.split_whitespace().any(|tag| tag == self.tag) && !self.is_tested())
            || (self.tag == "example" && self.dialect.is_none())
    }
}

impl Survey {
    /// The suites `of_files` come first.
    pub fn take(of_files: Vec<Language>) -> Self {
        let mut problems = Vec::new();
        let found = discovery::documents(
            Path::new("."),
            |_| Choice::IfMarkdown,
            &mut problems,
            &mut Vec::new(),
        );
        let extra = Some(PathBuf::from(COMMONMARK_FILE)).filter(|path| path.is_file());
        let mut by_tag: BTreeMap<(String, Option<&str>), Language> = BTreeMap::new();
        for path in found.into_iter().map(|file| file.path).chain(extra) {
            let (top, document) = match read(&path) {
                Ok(read) => read,
                Err(problem) => {
                    problems.push(problem.in_file(&slashed(&path)));
                    continue;
                }
            };
            let book = Book::around(&path);
            let has_rust =
                || document.blocks().any(|it| Dialect::Rustdoc.language() == Some(&it.info.tag));
            let name = match book {
                Some(_) if has_rust() => Some("rustdoc"),
                _ => Dialect::recognise(&document),
            };
            let Extracted { cases, parts, .. } =
                name.map(|it| extracted(it, &document)).unwrap_or_default();
            let taken: BTreeSet<u32> = parts.into_iter().flatten().collect();
            let others = document.blocks().filter(|block| !taken.contains(&block.line));
            let others =
                others.filter_map(|it| Some((Dialect::Native.language_of(it)?, dialect_of(it))));
            for (tag, dialect) in cases.iter().map(|it| (it.language.as_str(), name)).chain(others)
            {
                let language = by_tag
                    .entry((tag.to_owned(), dialect.filter(|it| TRANSCRIPTS.contains(it))))
                    .or_insert_with(|| Language { tag: tag.to_owned(), ..Language::default() });
                language.blocks += 1;
                language.dialect = language.dialect.or(dialect);
                let book = book.as_ref().filter(|_| dialect == Some("rustdoc"));
                language.paths.insert(book.map_or(&top, |it| &it.chapters).clone());
                language.edition = language.edition.take().or(book.map(|it| it.edition.clone()));
            }
        }
        // One suite reads a language. Transcripts have it, unless they are the rare exception.
        let mut all: Vec<Language> = by_tag.into_values().collect();
        all.dedup_by(|transcripts, plain| {
            let is_same = transcripts.tag == plain.tag;
            if is_same && transcripts.blocks * RARITY >= plain.blocks {
                std::mem::swap(transcripts, plain);
            }
            is_same
        });
        all.sort_by_key(|language| {
            (language.is_incidental(), !language.is_tested(), Reverse(language.blocks))
        });
        for language in &mut all {
            if !language.paths.iter().all(|path| is_front_page(path)) {
                language.paths.retain(|path| !is_front_page(path));
            }
        }
        let most = all.first().map_or(0, |main| main.blocks);
        let mut survey = Self { languages: of_files, problems, ..Self::default() };
        for language in all {
            // Among a dialect's examples, other tags hold their expectations.
            let is_follower = survey.languages.iter().any(|main| {
                main.is_tested() && !main.is_of_files() && language.paths.is_subset(&main.paths)
            });
            let is_real = survey.languages.is_empty()
                || language.has_reference()
                || language.is_tested()
                || (language.dialect.is_some() && language.blocks > most)
                || (!language.is_incidental() && !is_follower && language.blocks * RARITY >= most);
            if is_real { &mut survey.languages } else { &mut survey.others }.push(language);
        }
        survey
    }
}

/// A document, and the first part of its path.
fn read(path: &Path) -> Result<(String, Document), Problem> {
    let top = path.iter().find(|part| *part != ".").and_then(|part| part.to_str());
    let top = top.ok_or_else(|| Problem::error("this path is not UTF-8; rename it"))?;
    Ok((top.to_owned(), Document::parse(&text_file::read(path)?.text)?))
}

/// The cases that a built-in dialect finds. What is amiss is for a run to say.
fn extracted(name: &str, document: &Document) -> Extracted {
    let dialect = Dialect::built_in(name).unwrap_or_default();
    let reading = Reading {
        table_language: None,
        document,
        document_id: "",
        languages: &Vec::from_iter(dialect.language().map(str::to_owned)),
        default_phase: dialect.default_phase(),
        path: "",
        neighbours: &Neighbours::default(),
        malformed: Level::Warning,
    };
    dialect.cases(reading, &[], &mut Vec::new())
}

fn dialect_of(block: &Block) -> Option<&'static str> {
    match block.info.tag.as_str() {
        "example" if block.text.lines().any(|line| line == ".") => Some("commonmark"),
        "maxon" => Some("maxon"),
        _ => None,
    }
}

fn is_front_page(path: &str) -> bool {
    path.to_lowercase().split_once('.').is_some_and(|(stem, _)| FRONT_PAGES.contains(&stem))
}
