//! The candidates for pages of prose with examples in them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rayon::prelude::*;

use super::book::Book;
use super::candidate::{Candidate, Convention, Paths};
use super::drafts::{Draft, comments, pairs};
use super::inventory::{File, Inventory, spelt};
use super::knowledge::{BuiltIn, CONVENTIONS};
use super::sighting::counted;
use crate::read::dialect::{Dialect, claiming_tags, has_case_table};
use crate::read::document::{Block, Document};
use crate::system::discovery::{self, is_markdown};

const MOST_PAGES: usize = 2000;
const MOST_TAGS: usize = 8;
/// More files of one kind than this are named by a glob.
const MOST_LISTED: usize = 5;
/// The language of cases whose blocks have no tag, unless the user names one.
pub const UNNAMED_LANGUAGE: &str = "example";

pub struct Page<'i> {
    pub file: &'i File,
    pub document: Document,
}

/// The files that may be pages, as Markdown sees them.
pub fn read(inventory: &Inventory) -> Vec<Page<'_>> {
    let dialects = Vec::from_iter(CONVENTIONS.page_dialects.iter().map(|it| globs(it.dialect())));
    let is_page = |file: &&File| {
        may_have_fences(file) || dialects.iter().flatten().any(|glob| glob.is_match(file.name()))
    };
    let (markdown, others): (Vec<_>, Vec<_>) =
        inventory.files.iter().filter(is_page).partition(|it| is_markdown(&it.path));
    let sample = [markdown, others].map(|files| inventory.sample(&files, MOST_PAGES)).concat();
    let parse = |file| Some(Page { document: Document::parse(&File::text(file)?).ok()?, file });
    sample.into_par_iter().filter_map(parse).collect()
}

/// The built-in dialects come first, and so win a tie.
pub fn candidates<'i>(pages: &[Page<'i>], wanted: Option<&str>) -> Vec<Candidate<'i>> {
    let fenced = Vec::from_iter(pages.iter().filter(|it| may_have_fences(it.file)));
    let tags = main_tags(&fenced, wanted);
    let unnamed = wanted.unwrap_or(UNNAMED_LANGUAGE);
    let mut all = Vec::new();
    let mut add = |convention, language: &str, pages: Vec<&Page<'i>>| {
        let files = pages.iter().map(|it| it.file).collect();
        all.push(Candidate {
            convention,
            language: language.to_owned(),
            files,
            paths: Paths::OfPages,
        });
    };
    for built_in in &CONVENTIONS.page_dialects {
        let dialect = built_in.dialect();
        let (language, globs) = (dialect.language().unwrap_or(unnamed), globs(dialect));
        let has_sign = |it: &&Page| {
            built_in.signs.is_empty()
                || built_in.signs.iter().any(|sign| it.document.markdown.contains(sign))
        };
        let is_read = |it: &&Page| {
            may_have_fences(it.file) || globs.iter().any(|glob| glob.is_match(it.file.name()))
        };
        let mut own = Vec::from_iter(pages.iter().filter(has_sign).filter(is_read));
        if built_in.needs_main_tag {
            let is_main = tags.first().is_some_and(|main| main == language);
            own = if is_main { with_tag(&own, language) } else { Vec::new() };
        }
        add(Convention::BuiltIn(built_in), language, own.clone());
        if let Some(variant) = &built_in.variant {
            let mut draft = Draft::extending(built_in, "transcripts in indented blocks");
            draft.comment(&variant.comment).key(&variant.key, "true");
            add(Convention::Drafted(draft), language, pages.iter().filter(has_sign).collect());
        }
        if built_in.any_tag {
            for tag in tags.iter().filter(|it| *it != language) {
                add(Convention::BuiltIn(built_in), tag, mostly_signed(&own, tag, built_in));
            }
            let untagged = mostly_signed(&own, "", built_in);
            if !untagged.is_empty() {
                // A word on such a fence is an option, and no language.
                let blocks = own
                    .iter()
                    .flat_map(|it| it.document.blocks())
                    .filter(|it| is_signed(it, built_in));
                let others = BTreeSet::from_iter(
                    blocks.map(|it| it.info.tag.as_str()).filter(|it| *it != unnamed),
                );
                let signed = |it: &&Page| {
                    others.iter().any(|tag| !mostly_signed(&[it], tag, built_in).is_empty())
                };
                let pages = Vec::from_iter(own.iter().copied().filter(signed));
                let what = format!(
                    "{} whose blocks hold a source and its result",
                    counted(pages.len(), "page")
                );
                let mut draft = Draft::extending(built_in, &what);
                draft.guess("the blocks with these tags are the examples.");
                draft.list("tags", [unnamed].into_iter().chain(others.iter().copied()));
                add(Convention::Drafted(draft), unnamed, pages);
            }
        }
    }
    for tag in &tags {
        add(Convention::Native, tag, with_tag(&fenced, tag));
    }
    if tags.is_empty() {
        let with_tables = fenced.iter().copied().filter(|it| has_case_table(&it.document));
        add(Convention::Native, unnamed, with_tables.collect());
    }
    for tag in tags.iter().map(String::as_str).chain([""]) {
        let (own, language) = match tag {
            "" => (fenced.clone(), unnamed),
            _ => (with_tag(&fenced, tag), tag),
        };
        for draft in [pairs::draft(&own, tag, language), comments::of_pages(&own, tag)] {
            draft.into_iter().for_each(|it| add(Convention::Drafted(it), language, own.clone()));
        }
    }
    all
}

/// The `paths` of a suite with these pages: their books or top folders where the dialect would find
/// them there, and otherwise the files.
pub fn paths(files: &[&File], dialect: &Dialect) -> Vec<String> {
    let globs = globs(dialect);
    let mut paths = BTreeSet::new();
    let mut others: BTreeMap<(&Path, &str), Vec<String>> = BTreeMap::new();
    for file in files {
        let is_found = match globs.is_empty() {
            true => is_markdown(&file.path),
            false => globs.iter().any(|glob| glob.is_match(file.name())),
        };
        let path = match Book::around(&file.path) {
            _ if file.is_named() || file.area.as_os_str().is_empty() => spelt(&file.path),
            _ if !is_found => {
                others.entry((&file.area, file.extension())).or_default().push(spelt(&file.path));
                continue;
            }
            Some(book) if !file.is_chosen => book.chapters,
            _ => spelt(&file.area),
        };
        paths.insert(path);
    }
    for ((area, extension), listed) in others {
        match listed.len() > MOST_LISTED {
            true => paths.extend([format!("{}/**/*.{}", spelt(area), globset::escape(extension))]),
            false => paths.extend(listed),
        }
    }
    paths.into_iter().collect()
}

fn globs(dialect: &Dialect) -> Vec<globset::GlobMatcher> {
    dialect.globs(None).iter().flatten().filter_map(|it| discovery::glob(it).ok()).collect()
}

fn may_have_fences(file: &File) -> bool {
    let extension = file.extension();
    let is_other =
        CONVENTIONS.prose_extensions.has(extension) || CONVENTIONS.data_extensions.has(extension);
    is_markdown(&file.path)
        || CONVENTIONS.page_extensions.has(extension)
        || (file.is_named() && !is_other)
}

/// The tags that are most likely to be the project's language, the likeliest first.
fn main_tags(pages: &[&Page], wanted: Option<&str>) -> Vec<String> {
    let mut counts: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for Page { document, .. } in pages {
        for tag in document.blocks().filter_map(|it| Dialect::Native.language_of(it)) {
            counts.entry(tag).or_default().1 += 1;
        }
        claiming_tags(document).into_iter().for_each(|tag| counts.entry(tag).or_default().0 += 1);
    }
    let mut tags = Vec::from_iter(counts);
    tags.sort_by_key(|&(tag, (claims, blocks))| {
        let is_incidental = claims == 0 && CONVENTIONS.incidental_tags.has(tag);
        (Some(tag) != wanted, is_incidental, Reverse(claims + blocks))
    });
    tags.into_iter().take(MOST_TAGS).map(|(tag, _)| tag.to_owned()).collect()
}

fn with_tag<'p, 'i>(pages: &[&'p Page<'i>], tag: &str) -> Vec<&'p Page<'i>> {
    pages.iter().copied().filter(|it| it.document.blocks().any(|it| it.info.tag == tag)).collect()
}

/// The pages on which most blocks with the tag show the dialect's sign. One block may do so by chance,
/// as the listing of a folder starts with a line of `.`.
fn mostly_signed<'p, 'i>(
    pages: &[&'p Page<'i>],
    tag: &str,
    dialect: &BuiltIn,
) -> Vec<&'p Page<'i>> {
    let is_mostly_signed = |page: &&Page| {
        let blocks = page.document.blocks().filter(|it| it.info.tag == tag);
        let (signed, others): (Vec<_>, Vec<_>) = blocks.partition(|it| is_signed(it, dialect));
        signed.len() > others.len()
    };
    pages.iter().copied().filter(is_mostly_signed).collect()
}

fn is_signed(block: &Block, dialect: &BuiltIn) -> bool {
    dialect.signs.iter().any(|sign| block.text.contains(sign))
}
