//! Finds the sentence that each `covers=` quotes.

use std::cell::OnceCell;
use std::collections::HashSet;

use crate::plan::config::Config;
use crate::plan::{Options, Plan, PlannedDocument};
use crate::problem::Problem;
use crate::read::document::Document;
use crate::read::document::sentences::{self, Sentence, holds, plain, without_emphasis};
use crate::system::discovery::{is_markdown, slashed};
use crate::system::text_file;

/// The sentences of some documents. Those of each are found when they are first needed.
pub struct Prose<'a> {
    pages: Vec<Page<'a>>,
}

/// The index of a document, and that of a sentence in it.
pub type SentenceId = (usize, usize);

struct Page<'a> {
    path: &'a str,
    markdown: &'a str,
    suite: Option<usize>,
    /// Each with its text in the form that a quotation is looked for in.
    sentences: OnceCell<Vec<(Sentence, String)>>,
}

/// Why a phrase names no one sentence. The words go on from the `covers=`.
#[derive(Debug, thiserror::Error)]
pub enum QuotationError {
    #[error("is in no sentence; {}", match nearest {
        Some(it) => format!("the nearest is at {it}. Check the case against that, and quote it anew"),
        None => "quote a phrase of the spec's prose".to_owned(),
    })]
    Nowhere { nearest: Option<String> },
    #[error(
        "is in several sentences, such as those at {0} and {1}; quote more of the one that is meant"
    )]
    Several(String, String),
}

impl<'a> Prose<'a> {
    /// The prose of a plan's documents, each of which keeps its index. A document that several
    /// suites read has its sentences under the first index only.
    pub fn of(plan: &'a Plan) -> Self {
        let mut seen = HashSet::new();
        let page = |PlannedDocument { record, suite, .. }: &'a PlannedDocument| {
            let is_read = seen.insert(&record.path);
            Page::new(&record.path, if is_read { &record.markdown } else { "" }, *suite)
        };
        Self { pages: plan.documents.iter().map(page).collect() }
    }

    pub fn sentences(&self, document: usize) -> impl Iterator<Item = &Sentence> {
        self.pages[document].sentences().iter().map(|(sentence, _)| sentence)
    }

    /// The one sentence that holds a phrase of a case in this document. It is looked for in that
    /// document, then in the others of its suite, and then in the rest.
    pub fn quoted(&self, document: usize, phrase: &str) -> Result<SentenceId, QuotationError> {
        let own = &self.pages[document];
        // A `*` may be emphasis, or an operator that the sentence must still have.
        let readings = [plain(phrase), plain(&without_emphasis(phrase))];
        let is_in = |id: &SentenceId| readings.iter().any(|it| holds(&self.get(*id).1, it));
        let distance = |page: &Page<'_>| {
            u8::from(page.path != own.path) * (1 + u8::from(page.suite != own.suite))
        };
        let at = |wanted: u8| {
            let pages = self.pages.iter().enumerate().filter(move |(_, it)| distance(it) == wanted);
            pages.flat_map(|(index, page)| (0..page.sentences().len()).map(move |at| (index, at)))
        };
        for distance in 0..3 {
            let mut found = Vec::from_iter(at(distance).filter(is_in));
            // Otherwise a sentence that is also a part of a longer one could not be quoted.
            let is_whole = |id: &SentenceId| readings.contains(&self.get(*id).1);
            if found.iter().any(is_whole) {
                found.retain(is_whole);
            }
            match found[..] {
                [] => {}
                [only] => return Ok(only),
                [one, other, ..] => {
                    return Err(QuotationError::Several(self.place(one), self.place(other)));
                }
            }
        }
        let likeness = |id: &SentenceId| shared_triples(&readings[0], &self.get(*id).1);
        // Of several that are as near, the first is taken.
        let nearest = (0..3).flat_map(at).min_by_key(|id| std::cmp::Reverse(likeness(id)));
        let nearest = nearest.map(|id| format!("{}: \"{}\"", self.place(id), self.get(id).0.text));
        Err(QuotationError::Nowhere { nearest })
    }

    fn get(&self, (document, index): SentenceId) -> &(Sentence, String) {
        &self.pages[document].sentences()[index]
    }

    fn place(&self, id: SentenceId) -> String {
        format!("{}:{}", self.pages[id.0].path, self.get(id).0.line)
    }
}

impl<'a> Page<'a> {
    fn new(path: &'a str, markdown: &'a str, suite: Option<usize>) -> Self {
        Self { path, markdown, suite, sentences: OnceCell::new() }
    }

    fn sentences(&self) -> &[(Sentence, String)] {
        self.sentences.get_or_init(|| {
            let keyed = |it: Sentence| {
                let key = plain(&it.text);
                (it, key)
            };
            sentences::sentences(self.markdown).into_iter().map(keyed).collect()
        })
    }
}

/// How many of the phrase's runs of three characters the sentence has too.
fn shared_triples(phrase: &str, sentence: &str) -> usize {
    let characters = Vec::from_iter(phrase.chars());
    characters.windows(3).filter(|triple| sentence.contains(&String::from_iter(*triple))).count()
}

/// An error for each `covers=` that names no one sentence.
pub fn stale(plan: &Plan, options: &Options, config: &Config) -> Vec<Problem> {
    if plan.cases().all(|(_, case)| case.extras.quotations.is_empty()) {
        return Vec::new();
    }
    let others = outside_run(plan, options, config);
    let mut prose = Prose::of(plan);
    prose.pages.extend(others.iter().map(|(path, markdown)| Page::new(path, markdown, None)));
    let mut problems = Vec::new();
    for (index, document) in plan.documents.iter().enumerate() {
        for case in &document.cases {
            problems.extend(case.extras.quotations.iter().filter_map(|phrase| {
                let error = prose.quoted(index, phrase).err()?;
                let problem = Problem::error(format!("`covers=\"{phrase}\"` {error}"));
                Some(problem.in_file(&document.record.path).at(case.line))
            }));
        }
    }
    // The variants of one example have the same words.
    problems.dedup();
    problems
}

/// The path and the Markdown of each document of the project that the PATHs leave out, since a case
/// that is run alone may still quote it.
fn outside_run(plan: &Plan, options: &Options, config: &Config) -> Vec<(String, String)> {
    if options.paths.is_empty() {
        return Vec::new();
    }
    let own: HashSet<_> = plan.documents.iter().map(|it| text_file::real_path(&it.file)).collect();
    let all = Options { paths: Vec::new(), ..options.clone() }.documents(config).into_iter();
    let others = all.filter(|path| is_markdown(path) && !own.contains(&text_file::real_path(path)));
    let read = |path: std::path::PathBuf| {
        Some((slashed(&path), Document::parse(&text_file::read(&path).ok()?.text).ok()?.markdown))
    };
    others.filter_map(read).collect()
}
