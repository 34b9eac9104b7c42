//! Finds the blessings that would change more than they are meant to.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::placement::{Change, TextPlace};
use super::{Candidate, Originals, codes, revise};
use crate::jobs::authoring::edit::Claims;
use crate::jobs::authoring::edit::Revision;
use crate::jobs::authoring::edit::bare;
use crate::model::case::{Case, Slot, TextSource};
use crate::plan::{Plan, PlannedDocument};
use crate::problem::Problem;
use crate::read::dialect::AnnotatedLine;
use crate::system::text_file::real_path;

/// The ids of cases that are not to be blessed, each with the reason.
pub type Refusals<'a> = HashMap<&'a str, String>;

/// The candidates that share an expected text with a case that needs it to say something else.
pub fn with_shared_place<'a>(before: &Plan, candidates: &[Candidate<'a>]) -> Refusals<'a> {
    let mut sharers: HashMap<TextPlace<'_>, Vec<(&str, Slot)>> = HashMap::new();
    for (document, case) in before.cases() {
        for (slot, _) in case.expectation.texts() {
            if let Some(site) = TextPlace::of(document, case, slot) {
                sharers.entry(site).or_default().push((&case.id, slot));
            }
        }
    }
    let documents: HashSet<_> = before.documents.iter().map(|it| real_path(&it.file)).collect();
    let by_id: HashMap<&str, &Candidate<'_>> =
        candidates.iter().map(|it| (it.case.id.as_str(), it)).collect();
    let refusal = |candidate: &Candidate<'_>, (slot, text): &(Slot, Vec<u8>)| {
        let site = TextPlace::of(candidate.document, candidate.case, *slot)?;
        if matches!(&site, TextPlace::File(file) if documents.contains(file)) {
            let stream = slot.stream();
            return Some(format!("its {stream} is in a file that holds cases; edit that by hand"));
        }
        let agrees = |(id, slot): &&(&str, Slot)| {
            by_id.get(id).is_some_and(|it| it.texts.iter().any(|it| it.0 == *slot && it.1 == *text))
        };
        let (other, _) = sharers.get(&site)?.iter().find(|sharer| !agrees(sharer))?;
        Some(format!(
            "`{other}` has its expectation in the same place, and is not to get the same text; \
             bless both at once, or give each a place of its own"
        ))
    };
    (candidates.iter())
        .filter_map(|it| {
            Some((it.case.id.as_str(), it.texts.iter().find_map(|text| refusal(it, text))?))
        })
        .collect()
}

/// The candidates with which some case would not read back as it is meant to.
///
/// Each round plans the run once, and tries one batch of each document. A batch that fails is halved.
pub fn not_read_back<'a>(
    before: &Plan,
    (candidates, originals): (&[Candidate<'a>], &Originals<'_>),
    plan_after: impl Fn(&[Revision]) -> Result<Plan, Problem>,
) -> Result<Refusals<'a>, Problem> {
    let mut waiting: HashMap<&Path, Vec<&[Candidate<'a>]>> = HashMap::new();
    for batch in candidates.chunk_by(|a, b| a.document.file == b.document.file) {
        waiting.entry(&batch[0].document.file).or_default().push(batch);
    }
    let (mut sound, mut refusals) = (Vec::<&Candidate<'a>>::new(), Refusals::new());
    while !waiting.is_empty() {
        let batches: Vec<_> = waiting.values_mut().filter_map(Vec::pop).collect();
        let tried = Vec::from_iter(sound.iter().copied().chain(batches.iter().copied().flatten()));
        let revisions = Vec::from_iter(revise(&tried, originals).into_iter().map(|it| it.0));
        let harmed = harmed(before, &plan_after(&revisions)?, &tried);
        if let Some((document, case)) =
            harmed.values().find(|it| !waiting.contains_key(&*it.0.file))
        {
            let message = "blessing another case would change this one, which reads its side file, \
                           so nothing is written; leave that case out with `--skip`";
            return Err(Problem::error(message).in_file(&document.record.path).at(case.line));
        }
        for batch in batches {
            let file = batch[0].document.file.as_path();
            // The variants of an item have one place, so they stay together.
            let middle = batch[batch.len() / 2].case.line;
            let cut = (batch.iter().position(|it| it.case.line == middle).filter(|at| *at > 0))
                .or_else(|| batch.iter().position(|it| it.case.line != middle));
            match (harmed.contains_key(file), cut) {
                (false, _) => sound.extend(batch),
                (true, Some(at)) => {
                    waiting.entry(file).or_default().extend([&batch[at..], &batch[..at]])
                }
                (true, None) => refusals.extend(batch.iter().map(|it| {
                    let why = match it.texts.is_empty() {
                        true => {
                            "its new codes would change what else is expected; write them by hand"
                        }
                        false => {
                            "its output would not read back as it was printed; write it by hand"
                        }
                    };
                    (it.case.id.as_str(), why.to_owned())
                })),
            }
        }
        waiting.retain(|_, batches| !batches.is_empty());
    }
    Ok(refusals)
}

/// The files in which more would change than the blessed texts, each with one of its cases.
fn harmed<'p>(
    before: &'p Plan,
    after: &Plan,
    blessed: &[&Candidate<'_>],
) -> HashMap<&'p Path, (&'p PlannedDocument, &'p Case)> {
    let revised: HashMap<&str, &Case> = after.cases().map(|(_, case)| (&*case.id, case)).collect();
    let known: HashSet<&str> = before.cases().map(|(_, case)| &*case.id).collect();
    let grown: HashSet<&Path> =
        after.cases().filter(|it| !known.contains(&*it.1.id)).map(|it| &*it.0.file).collect();
    let by_id: HashMap<&str, &Candidate<'_>> =
        blessed.iter().map(|it| (&*it.case.id, *it)).collect();
    // Another document's share of a side file may be tried in another round.
    let mut side_files = HashMap::new();
    for it in blessed {
        for ((_, text), change) in it.texts.iter().zip(&it.changes) {
            if let Change::SideFile(revision) = change {
                side_files.insert(TextPlace::File(revision.file.clone()), text);
            }
        }
    }
    let is_harmed = |(document, case): &(&PlannedDocument, &Case)| {
        let recodings = by_id.get(&*case.id).map_or(&[][..], |it| &it.recodings);
        let recoded = (!recodings.is_empty()).then(|| codes::recoded(case, recodings));
        let mut meant = Claims::of(recoded.as_ref().unwrap_or(case));
        for (slot, _) in case.expectation.texts().filter(|_| !side_files.is_empty()) {
            if let Some(text) =
                TextPlace::of(document, case, slot).and_then(|it| side_files.get(&it))
            {
                meant.expect(slot, text);
            }
        }
        for (slot, text) in by_id.get(&*case.id).iter().flat_map(|it| &it.texts) {
            meant.expect(*slot, text);
        }
        let is_as_meant = |new: &&Case| code(new) == code(case) && Claims::of(new) == meant;
        grown.contains(&*document.file) || !revised.get(&*case.id).is_some_and(is_as_meant)
    };
    before.cases().filter(is_harmed).map(|it| (it.0.file.as_path(), it)).collect()
}

/// The lines of a case's own source, but for those that state expected text, and without their
/// annotations. What it borrows is another case's own, or lies outside every edit.
fn code(case: &Case) -> Vec<&str> {
    let spots = case.expectation.texts().flat_map(|(_, text)| match &text.home {
        TextSource::Lines(spots) => &spots[..],
        _ => &[],
    });
    let written = spots.filter(|spot| spot.frame.is_some());
    let stating: HashSet<u32> = written.flat_map(|it| it.line..it.line + it.count).collect();
    let is_code = |line: u32| line >= case.line && !stating.contains(&line);
    let lines = case.source.lines().filter(|it| it.0.is_none_or(is_code)).map(|it| bare(it.1));
    lines.map(|line| AnnotatedLine::of(line).map_or(line, |it| it.code)).collect()
}
