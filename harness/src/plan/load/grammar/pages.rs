//! Finds and reads the files in which a grammar's productions may stand.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use crate::implementation::GrammarSource;
use crate::plan::Options;
use crate::plan::config::Config;
use crate::plan::load::language::LanguageChooser;
use crate::plan::load::parse;
use crate::plan::load::sources::{self, Membership, Source};
use crate::problem::{Problem, nearest};
use crate::read::dialect::Dialect;
use crate::read::document::{Block, Document};
use crate::read::grammar;
use crate::read::include::{self, FailedInclude, Rest};
use crate::read::neighbours::Dependency;
use crate::read::shared_files::SharedFiles;
use crate::system::discovery::{is_markdown, slashed};
use crate::system::text_file::{self, real_path};

/// A file that may hold productions.
pub struct Page {
    pub path: PathBuf,
    pub content: Content,
    /// The language of the suite that holds it, if it was found as a document and that has one.
    pub language: Option<String>,
    /// The files that its includes name.
    pub touched: BTreeSet<Dependency>,
    /// Set when its encoding had to be guessed.
    pub warning: Option<Problem>,
}

pub enum Content {
    /// The whole file is productions.
    Plain(String),
    /// Only the blocks on `lines` count.
    Markdown { document: Box<Document>, lines: Range<u32>, failed_includes: Vec<FailedInclude> },
}

/// The documents of a run, as far as they may hold its grammar.
pub struct Documents {
    /// Those that the PATHs name, and that no suite holds.
    pub outside: Vec<Page>,
    /// Those of the project, whichever of them the PATHs name.
    pub project: Vec<Page>,
    /// Some of the PATHs' documents belong to a suite.
    pub names_suite: bool,
}

/// What is needed to read a file as the plan does.
#[derive(Clone, Copy)]
pub struct PageReader<'a> {
    pub options: &'a Options,
    pub config: &'a Config,
    pub shared: &'a Arc<SharedFiles>,
    /// The fence tags that hold productions.
    pub tags: &'a [String],
}

/// Why an entry of `from` gives no page.
#[derive(Debug, thiserror::Error)]
enum SourceError {
    #[error("`{0}` is no grammar or Markdown file, and holds none; correct the path")]
    NoFile(String),
    #[error("`{0}` is no Markdown, so it has no section `#{1}`; to name a start, use `start`")]
    NotMarkdown(String, String),
    #[error("`{written}` names no section; {}", match near {
        Some(slug) => format!("did you mean `#{slug}`?"),
        None => "write a heading's anchor as GitHub does".to_owned(),
    })]
    UnknownSection { written: String, near: Option<String> },
}

impl PageReader<'_> {
    /// The pages of one entry of `from`.
    pub fn source(&self, source: &GrammarSource) -> Result<Vec<Page>, Problem> {
        let written = source.written.value.clone();
        if source.files.is_empty() {
            return Err(Problem::from_error(SourceError::NoFile(written)));
        }
        let read = |path: &PathBuf| match is_markdown(path) {
            true => self.markdown(named(path)),
            false => plain(path),
        };
        let mut pages: Vec<Page> = source.files.par_iter().map(read).collect::<Result<_, _>>()?;
        let Some(anchor) = &source.anchor else { return Ok(pages) };
        let mut slugs = Vec::new();
        for page in &mut pages {
            let Content::Markdown { document, lines, .. } = &mut page.content else {
                let error = SourceError::NotMarkdown(slashed(&page.path), anchor.clone());
                return Err(Problem::from_error(error));
            };
            *lines = grammar::section_lines(document, anchor).unwrap_or_default();
            slugs.extend(document.sections.iter().map(|section| section.heading.slug.clone()));
        }
        if slugs.iter().any(|slug| slug.eq_ignore_ascii_case(anchor)) {
            return Ok(pages);
        }
        let near = nearest(anchor, slugs.iter().map(String::as_str), 3).map(str::to_owned);
        Err(Problem::from_error(SourceError::UnknownSection { written, near }))
    }

    /// The Markdown documents of the run and of its project. They are searched for anew, so that
    /// they are the same however little of them the plan reads. Suites for other `languages` are
    /// left out, unless there are only such suites.
    pub fn documents(&self, chooser: &LanguageChooser<'_>, languages: &[String]) -> Documents {
        let find = |options: &Options| {
            let found = sources::find(options, self.config, None, &mut Vec::new());
            let mut sources = found.unwrap_or_default().sources;
            sources.retain(|source| chooser.dialect(chooser.owner(source)).reads_markdown());
            sources
        };
        let language_of = |suite: &usize| self.config.suites[*suite].lang.as_ref();
        let fits = |suite: &usize| language_of(suite).is_none_or(|it| languages.contains(it));
        let has_fitting = (0..self.config.suites.len()).any(|suite| fits(&suite));
        let mut project = find(&Options { paths: Vec::new(), ..self.options.clone() });
        project.retain(|source| match &source.membership {
            Membership::Inside(suites) => !has_fitting || suites.iter().any(fits),
            Membership::Outside { .. } => true,
        });
        let mut named = if self.options.paths.is_empty() { Vec::new() } else { find(self.options) };
        let is_inside = |source: &Source| matches!(source.membership, Membership::Inside(_));
        let names_suite = named.iter().any(is_inside);
        named.retain(|source| !is_inside(source));
        let read = |sources: Vec<Source>| -> Vec<Page> {
            let page = |source: Source| {
                let language = match &source.membership {
                    Membership::Inside(suites) if suites.len() == 1 => language_of(&suites[0]),
                    _ => None,
                };
                // The run reports a document that cannot be read, if it is among its own.
                Some(Page { language: language.cloned(), ..self.markdown(source).ok()? })
            };
            sources.into_par_iter().filter_map(page).collect()
        };
        Documents { outside: read(named), project: read(project), names_suite }
    }

    fn markdown(&self, source: Source) -> Result<Page, Problem> {
        let (path, settings) = (source.path.clone(), (self.options, self.config, self.shared));
        let parsed = parse::parse(source, &Dialect::Native, settings, None);
        let mut parsed = parsed.unwrap_or_else(|| Err(Problem::error("this file was not read")))?;
        parsed.document.settle_directives(self.tags);
        let failed_includes =
            include::expand(&mut parsed.document, &parsed.neighbours, Rest::Plain);
        let document = Box::new(parsed.document);
        Ok(Page {
            content: Content::Markdown { document, lines: 0..u32::MAX, failed_includes },
            language: None,
            touched: parsed.neighbours.into_touched(),
            warning: parsed.warning.map(|warning| warning.in_file(&slashed(&path))),
            path,
        })
    }
}

impl Page {
    /// The blocks that count.
    pub fn blocks(&self) -> Vec<&Block> {
        let Content::Markdown { document, lines, .. } = &self.content else { return Vec::new() };
        document.blocks().filter(|block| lines.contains(&block.line)).collect()
    }
}

/// The `first` pages, and then those of the `others` that are other files.
pub fn joined(mut first: Vec<Page>, others: Vec<Page>) -> Vec<Page> {
    let known: HashSet<PathBuf> = first.iter().map(|page| real_path(&page.path)).collect();
    first.extend(others.into_iter().filter(|page| !known.contains(&real_path(&page.path))));
    first
}

/// A file that `from` names, as if it were a PATH.
fn named(path: &Path) -> Source {
    Source {
        path: path.to_owned(),
        path_id: String::new(),
        membership: Membership::Outside { rerun_paths: Vec::new() },
        root: real_path(path).with_file_name(""),
    }
}

fn plain(path: &Path) -> Result<Page, Problem> {
    let decoded = text_file::read(path).map_err(|problem| problem.in_file(&slashed(path)))?;
    Ok(Page {
        path: path.to_owned(),
        content: Content::Plain(decoded.text),
        language: None,
        touched: BTreeSet::new(),
        warning: decoded.warning.map(|warning| warning.in_file(&slashed(path))),
    })
}
