//! Says what a survey saw, and which page of the manual is about it.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::fmt;

use super::candidate::{Candidate, Trial};
use super::inventory::{File, Inventory, common_folder, spelt};
use super::knowledge::{CONVENTIONS, is_front_page};
use super::pages::Page;
use crate::read::document::Item;
use crate::render::terminal::plural;
use crate::system::discovery::is_markdown;

/// Files that may hold cases.
#[derive(Clone)]
pub struct Sighting {
    /// Such as "3 JSON files, each a list of records with `a` and `b`".
    pub what: String,
    pub place: String,
    pub guide: Guide,
}

/// A page of the manual.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guide {
    Tutorial,
    Adopting,
    Suites,
    Transcripts,
    Implementations,
}

impl fmt::Display for Guide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tutorial => "docs/tutorial.md",
            Self::Adopting => "docs/adopting.md",
            Self::Suites => "docs/suites.md",
            Self::Transcripts => "docs/transcripts.md",
            Self::Implementations => "docs/implementations.md",
        })
    }
}

impl fmt::Display for Sighting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place.as_str() {
            "." => f.write_str(&self.what),
            place => write!(f, "{}, in {place}", self.what),
        }
    }
}

impl Sighting {
    pub(super) fn new(what: String, files: &[&File], guide: Guide) -> Self {
        let place = if let [only] = files { only.path.clone() } else { common_folder(files) };
        Self { what, place: spelt(&place), guide }
    }

    pub(super) fn of_trial(trial: &Trial<'_>) -> Self {
        let files = Vec::from_iter(trial.yields.iter().map(|(file, _)| *file));
        let cases = trial.yields.iter().map(|(_, it)| it.cases).sum();
        let Candidate { convention, language, .. } = &trial.candidate;
        let guide = match convention.built_in() {
            Some(it) if it.dialect().transcript().is_some() => Guide::Transcripts,
            _ if trial.is_of_pages() => Guide::Adopting,
            _ => Guide::Suites,
        };
        let what = match (convention.draft(), convention.name()) {
            (Some(draft), _) => draft.what.clone(),
            (None, name) => {
                let bound = if trial.is_sampled() { "at least " } else { "" };
                let dialect = name.map(|it| format!(" of the dialect `{it}`")).unwrap_or_default();
                format!("{bound}{}{dialect}", counted(cases, &format!("`{language}` case")))
            }
        };
        Self::new(what, &files, guide)
    }
}

/// What may hold cases although no candidate found any, besides what is `known`.
pub(super) fn of_unread(
    inventory: &Inventory,
    pages: &[Page<'_>],
    known: &[Sighting],
) -> Vec<Sighting> {
    const MOST_GROUPS: usize = 2;
    let is_code = |it: &Item| matches!(it, Item::Block(_) | Item::Indented(_));
    let is_own = |it: &File| it.is_named() || !is_front_page(&it.path);
    let with_code = pages.iter().filter(|it| it.document.items().any(is_code)).map(|it| it.file);
    let with_code = Vec::from_iter(with_code.filter(|it| is_markdown(&it.path) && is_own(it)));
    let what =
        format!("{} whose blocks name no language", counted(with_code.len(), "Markdown file"));
    let of_pages =
        (!with_code.is_empty()).then(|| Sighting::new(what, &with_code, Guide::Adopting));

    let is_prose = |it: &File| CONVENTIONS.prose_extensions.has(it.extension());
    let mut groups = inventory.groups();
    for group in &mut groups {
        let is_known =
            |it: &File| !known.is_empty() && CONVENTIONS.data_extensions.has(it.extension());
        group.retain(|it| {
            (it.is_among_tests() || is_prose(it))
                && is_own(it)
                && !is_markdown(&it.path)
                && !is_known(it)
        });
    }
    groups.retain(|it| !it.is_empty());
    groups.sort_by_key(|it| Reverse(it.len()));
    let of_files = groups.iter().take(MOST_GROUPS).map(|files| {
        let what = format!("{} in which no expected result was recognised", kind_of(files));
        Sighting::new(
            what,
            files,
            if is_prose(files[0]) { Guide::Transcripts } else { Guide::Suites },
        )
    });
    of_pages.into_iter().chain(of_files).collect()
}

/// Such as "3 `.toy` files".
pub(super) fn kind_of(files: &[&File]) -> String {
    let extensions = BTreeSet::from_iter(files.iter().map(|it| it.extension()));
    match extensions.first().filter(|it| extensions.len() == 1 && !it.is_empty()) {
        Some(extension) => counted(files.len(), &format!("`.{extension}` file")),
        None => counted(files.len(), "file"),
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {}", plural(count, noun))
}

/// Such as "`a`, `b` and `c`".
pub fn listed(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    const MOST: usize = 8;
    let mut names = Vec::from_iter(names.into_iter().map(|it| format!("`{}`", it.as_ref())));
    if names.len() > MOST {
        let more = format!("{} more", names.len() - MOST + 1);
        names.splice(MOST - 1.., [more]);
    }
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
