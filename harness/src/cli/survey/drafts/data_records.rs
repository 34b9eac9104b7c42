//! Finds the records of JSON and YAML files, and drafts a dialect for each kind of them.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;

use rayon::prelude::*;

use super::Draft;
use super::keys::{Entry, Keys, Record};
use crate::cli::survey::candidate::{Candidate, Convention, Paths};
use crate::cli::survey::files;
use crate::cli::survey::inventory::{File, Inventory, common_folder, spelt};
use crate::cli::survey::knowledge::CONVENTIONS;
use crate::cli::survey::pages::UNNAMED_LANGUAGE;
use crate::cli::survey::sighting::{Guide, Sighting, counted, listed};
use crate::system::data::{self, Data, Node};

const MOST_FILES: usize = 2000;
/// Away from tests, most files of data are the project's own, so fewer are looked at.
const MOST_OTHER_FILES: usize = 100;
/// Records are looked for under this many keys at most, and under this many of a mapping's keys.
const DEEPEST: usize = 3;
const MOST_BRANCHES: usize = 12;
const MOST_INHERITED: usize = 64;
/// In `each`, every value of a mapping.
const ANY_KEY: &str = "*";

/// The records of some files.
struct Shape<'i> {
    files: Vec<&'i File>,
    /// The keys that lead to them.
    each: Vec<String>,
    keys: Keys,
}

/// A candidate for each kind of record that seems to be a case, and a sighting of the others among tests.
pub fn candidates<'i>(
    inventory: &'i Inventory,
    wanted: Option<&str>,
) -> (Vec<Candidate<'i>>, Vec<Sighting>) {
    let all = Vec::from_iter(
        inventory.files.iter().filter(|it| CONVENTIONS.data_extensions.has(it.extension())),
    );
    let (likely, others): (Vec<_>, Vec<_>) = all.iter().copied().partition(|it| is_likely(it));
    let sample =
        [inventory.sample(&likely, MOST_FILES), inventory.sample(&others, MOST_OTHER_FILES)]
            .concat();
    let of_files: Vec<Shape> = sample.par_iter().filter_map(|it| Shape::of(it)).collect();
    let mut shapes: BTreeMap<_, Shape> = BTreeMap::new();
    for shape in of_files {
        let file = shape.files[0];
        let area = if file.is_named() { Path::new("") } else { &file.area };
        let kind =
            (area, file.extension(), shape.each.clone(), shape.keys.source().map(str::to_owned));
        match shapes.get_mut(&kind) {
            Some(known) => {
                known.files.push(file);
                known.keys.join(shape.keys);
            }
            None => drop(shapes.insert(kind, shape)),
        }
    }
    let (mut candidates, mut sightings) = (Vec::new(), Vec::new());
    for shape in shapes.into_values() {
        match shape.candidate(&sample, wanted.unwrap_or(UNNAMED_LANGUAGE)) {
            Some(candidate) => candidates.push(candidate),
            None if shape.is_list_of_tests() => {
                sightings.push((
                    shape.keys.records,
                    Sighting::new(shape.describe(), &shape.files, Guide::Suites),
                ));
            }
            None => {}
        }
    }
    sightings.sort_by_key(|(records, _)| std::cmp::Reverse(*records));
    (candidates, sightings.into_iter().map(|(_, it)| it).collect())
}

/// The `paths` of a suite that reads the `files` and none of the `unfit` ones, which `glob` matches too.
pub(super) fn paths(files: &[&File], unfit: &[&File], glob: &str) -> Vec<String> {
    let top = common_folder(files);
    let unfit = Vec::from_iter(unfit.iter().filter(|it| it.path.starts_with(&top)));
    if unfit.len() >= files.len()
        || top.as_os_str().is_empty()
        || files.iter().any(|it| it.is_named())
    {
        return files.iter().map(|it| spelt(&it.path)).collect();
    }
    let excluded = unfit.iter().map(|it| format!("!{}", spelt(&it.path)));
    files::paths(files, glob).into_iter().chain(excluded).collect()
}

impl<'i> Shape<'i> {
    /// The records of a file that look most like cases.
    fn of(file: &'i File) -> Option<Self> {
        let text = file.text()?;
        let documents = match file.extension().to_lowercase().as_str() {
            "json" => data::json(&text).ok()?,
            "jsonl" | "ndjson" => data::json_lines(&text),
            _ => data::yaml(&text).ok()?,
        };
        let records = Vec::from_iter(documents.iter().flat_map(|it| mappings(it, &[])));
        let mut levels = Vec::new();
        descend(&records, Vec::new(), &mut levels);
        let rank = |(each, keys): &(Vec<String>, Keys)| {
            (keys.is_case(), keys.results(), !has_wildcard(each), keys.records)
        };
        let best = levels.into_iter().rev().max_by_key(rank);
        best.map(|(each, keys)| Self { files: vec![file], each, keys })
    }

    fn is_list_of_tests(&self) -> bool {
        self.keys.records > self.files.len()
            && !has_wildcard(&self.each)
            && (self.each.is_empty() || self.files.iter().any(|it| it.is_among_tests()))
    }

    fn describe(&self) -> String {
        let format =
            if self.files[0].extension().to_lowercase().contains("json") { "JSON" } else { "YAML" };
        let files = counted(self.files.len(), &format!("{format} file"));
        let each = if self.files.len() == 1 { "" } else { "each " };
        let records =
            if self.keys.records > self.files.len() { "a list of records" } else { "a record" };
        format!("{files}, {each}{records} with {}", listed(self.keys.names()))
    }

    fn candidate(&self, all: &[&'i File], language: &str) -> Option<Candidate<'i>> {
        let is_likely = self.files.iter().any(|it| is_likely(it));
        let is_convincing = match self.keys.is_case() {
            true if self.files.iter().any(|it| it.is_among_tests()) => true,
            true => self.keys.records > self.files.len() && (is_likely || self.keys.names_result()),
            false => is_likely && self.is_list_of_tests(),
        };
        if !is_convincing {
            return None;
        }
        // In a log or a table, a few entries have a key such as `success` by chance.
        if (1..self.keys.records.div_ceil(4)).contains(&self.keys.results()) {
            return None;
        }
        let extension = self.files[0].extension();
        let glob = format!("*.{}", globset::escape(extension));
        let mut draft = Draft::of_files("records", self.describe(), "records", (language, &glob));
        if !self.each.is_empty() {
            draft.list("each", &self.each);
        }
        self.keys.add_rules(&mut draft)?;
        let own: HashSet<&Path> = self.files.iter().map(|it| &*it.path).collect();
        let is_unfit = |it: &&File| it.extension() == extension && !own.contains(&*it.path);
        let unfit = all.iter().copied().filter(is_unfit);
        Some(Candidate {
            convention: Convention::Drafted(draft),
            language: language.to_owned(),
            paths: Paths::Known(paths(&self.files, &Vec::from_iter(unfit), &glob)),
            files: self.files.clone(),
        })
    }
}

/// Whether it lies among tests, or at the top of the project.
fn is_likely(file: &File) -> bool {
    file.is_among_tests() || file.area.as_os_str().is_empty()
}

fn has_wildcard(each: &[String]) -> bool {
    each.iter().any(|it| it == ANY_KEY)
}

/// Adds these records to the `levels`, and then those that each of their keys leads to.
fn descend(records: &[Record<'_>], each: Vec<String>, levels: &mut Vec<(Vec<String>, Keys)>) {
    if records.is_empty() {
        return;
    }
    levels.push((each.clone(), Keys::of(records)));
    if each.len() == DEEPEST {
        return;
    }
    let entries = || records.iter().flat_map(|it| it.own);
    let is_nested = |node: &Node| !mappings(node, &[]).is_empty();
    let steps =
        BTreeSet::from_iter(entries().filter(|(_, it)| is_nested(it)).map(|(key, _)| &**key));
    let any = (steps.len() > 1 && entries().all(|(_, it)| is_nested(it))).then_some(ANY_KEY);
    for step in
        any.into_iter().chain(steps.into_iter().filter(|it| *it != ANY_KEY).take(MOST_BRANCHES))
    {
        let mut inner = Vec::new();
        for record in records {
            let (children, others): (Vec<_>, Vec<_>) =
                record.own.iter().partition(|(key, _)| step == ANY_KEY || **key == *step);
            let around = [record.around.clone(), others].concat();
            inner.extend(children.into_iter().flat_map(|(_, child)| mappings(child, &around)));
        }
        descend(&inner, [each.clone(), vec![step.to_owned()]].concat(), levels);
    }
}

/// The mapping that a value is, or those in its lists.
fn mappings<'n>(node: &'n Node, around: &[&'n Entry]) -> Vec<Record<'n>> {
    match &node.data {
        Data::Map(own) => {
            vec![Record { own, around: around.iter().take(MOST_INHERITED).copied().collect() }]
        }
        Data::List(items) => items.iter().flat_map(|it| mappings(it, around)).collect(),
        _ => Vec::new(),
    }
}
