//! Migrates the examples that a feature breaks, and keeps only the edits that help and do no harm.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::impact::{Impact, Inquiry, Repair};
use super::original::{Edit, Original};
use super::recheck::{self, Effect};
use super::revision::Revision;
use super::{each_case, migration, plan_after};
use crate::implementation::Rewriter;
use crate::limits::BLESSED_BLOCK;
use crate::model::case::Case;
use crate::plan::{Plan, PlannedDocument};
use crate::problem::Problem;
use crate::run::Bench;

/// The edits that would migrate one example.
struct Offer<'a> {
    path: &'a str,
    case: &'a Case,
    edits: Vec<Edit>,
}

/// A case whose program the edits change, as it stood before them.
struct Touched<'a> {
    document: &'a PlannedDocument,
    case: &'a Case,
    effect: Effect,
}

/// Gives `impact` its revisions, and each broken example its repair.
pub fn migrate(
    inquiry: &Inquiry<'_>,
    rewriter: &Rewriter,
    (plan, bench): (&Plan, &Arc<Bench>),
    impact: &mut Impact,
) -> Result<(), Problem> {
    let broken = impact.changes.iter().filter(|change| change.is_broken());
    let broken: HashSet<&str> = broken.map(|change| change.record.case.id.as_str()).collect();
    let mut originals: BTreeMap<&str, Original> = BTreeMap::new();
    for document in &plan.documents {
        if document.cases.iter().any(|case| broken.contains(case.id.as_str())) {
            originals.insert(&document.record.path, Original::read(document)?);
        }
    }
    let rewritten = each_case(plan, bench, |_, document, case| {
        if !broken.contains(case.id.as_str()) {
            return Ok(None);
        }
        let timeout = case.timeout.unwrap_or(document.timeout);
        let text = rewriter
            .rewrite(&case.language, case.source.text(), timeout)?
            .map_err(|it| it.to_string());
        Ok(Some(text.and_then(|text| edits_for(&originals[&*document.record.path], case, &text))))
    })?;
    let mut offers = Vec::new();
    let mut repairs: HashMap<&str, Repair> = HashMap::new();
    for ((document, case), edits) in plan.cases().zip(rewritten) {
        match edits {
            Some(Ok(edits)) => offers.push(Offer { path: &document.record.path, case, edits }),
            Some(Err(why)) => drop(repairs.insert(&case.id, Repair::Unmended(why))),
            None => {}
        }
    }
    let before = plan_after(&[], inquiry.options, inquiry.config)?;
    // A shared block may mend one example and harm another, so what stays is tried again without
    // the edits that are withdrawn, until none is.
    loop {
        impact.revisions = revisions(&originals, &offers);
        let after = plan_after(&impact.revisions, inquiry.options, inquiry.config)?;
        let touched = recheck(&before, &after, bench, &impact.revisions, inquiry.feature)?;
        let count = offers.len();
        settle(&mut offers, &touched, &mut repairs);
        if offers.len() == count {
            impact.warnings.extend(touched.iter().filter_map(Touched::warning));
            break;
        }
    }
    for change in &mut impact.changes {
        change.repair = repairs.remove(&*change.record.case.id).unwrap_or(Repair::Untried);
    }
    Ok(())
}

fn edits_for(original: &Original, case: &Case, migrated: &str) -> Result<Vec<Edit>, String> {
    if migrated.len() > 2 * case.source.text().len() + BLESSED_BLOCK {
        return Err("the migration gives far more text than it got".to_owned());
    }
    if case.extras.raw_source.is_some() {
        return Err("it is not UTF-8; migrate it by hand".to_owned());
    }
    if !original.can_hold(&migrated.replace("\r\n", "\n")) {
        return Err("the document cannot hold a character of the migrated text".to_owned());
    }
    migration::keeps_annotations(case.source.text(), migrated)?;
    match migration::edits(original, &case.source, migrated) {
        Some(edits) if edits.is_empty() => Err("the migration leaves it as it is".to_owned()),
        Some(edits) => Ok(edits),
        None => Err("the migration changes text that does not stand in the document as it is run"
            .to_owned()),
    }
}

/// A revision for each document with an offer. Of two edits to a shared block, the first counts.
fn revisions(originals: &BTreeMap<&str, Original>, offers: &[Offer<'_>]) -> Vec<Revision> {
    let mut by_document: BTreeMap<&str, BTreeMap<u32, Edit>> = BTreeMap::new();
    for Offer { path, edits, .. } in offers {
        for edit in edits {
            by_document.entry(path).or_default().entry(edit.line()).or_insert_with(|| edit.clone());
        }
    }
    by_document
        .into_iter()
        .map(|(path, edits)| originals[path].revise(edits.into_values().collect()))
        .collect()
}

/// The effect on each case that the revisions change, whether or not it is selected or broken.
fn recheck<'a>(
    before: &'a Plan,
    after: &Plan,
    bench: &Arc<Bench>,
    revisions: &[Revision],
    feature: &str,
) -> Result<Vec<Touched<'a>>, Problem> {
    let files: HashSet<_> = revisions.iter().map(|revision| &revision.file).collect();
    let revised: HashMap<&str, &Case> = after.cases().map(|(_, case)| (&*case.id, case)).collect();
    let effects = each_case(before, bench, |worker, document, was| match revised.get(&*was.id) {
        _ if !files.contains(&document.file) => Ok(None),
        None => Ok(Some(Effect::Harmed("the migrated document cannot be read".to_owned()))),
        Some(now) if recheck::program(now).eq(recheck::program(was)) => Ok(None),
        Some(now) => recheck::effect(worker, document, (was, now), feature).map(Some),
    })?;
    let touched = before.cases().zip(effects);
    Ok(touched
        .filter_map(|((document, case), effect)| Some(Touched { document, case, effect: effect? }))
        .collect())
}

/// Notes the repair of each offer, and withdraws those that fail or harm another case.
fn settle<'a>(
    offers: &mut Vec<Offer<'a>>,
    touched: &[Touched<'_>],
    repairs: &mut HashMap<&'a str, Repair>,
) {
    let effects: HashMap<&str, &Effect> =
        touched.iter().map(|it| (it.case.id.as_str(), &it.effect)).collect();
    let count = offers.len();
    offers.retain(|offer| {
        let repair = match effects.get(offer.case.id.as_str()) {
            Some(Effect::Passes) => Repair::Mended,
            Some(Effect::PrintsOtherwise) => Repair::NeedsBlessing,
            Some(Effect::StillFails(why) | Effect::Unknown(why) | Effect::Harmed(why)) => {
                Repair::Unmended(why.clone())
            }
            None => Repair::Unmended("the migration leaves it as it is".to_owned()),
        };
        let stays = !matches!(repair, Repair::Unmended(_));
        repairs.insert(&offer.case.id, repair);
        stays
    });
    // The harm to others may go with the edits that are withdrawn already.
    if offers.len() < count {
        return;
    }
    for Touched { document, case, effect } in touched {
        let Effect::Harmed(how) = effect else { continue };
        let lines: HashSet<u32> = case.source.lines().filter_map(|(line, _)| line).collect();
        let reaches = |offer: &mut Offer<'_>| {
            offer.path == document.record.path
                && offer.edits.iter().any(|edit| lines.contains(&(edit.line() + 1)))
        };
        for offer in offers.extract_if(.., reaches) {
            let why = format!("it shares a block with {} at line {}: {how}", case.id, case.line);
            repairs.insert(&offer.case.id, Repair::Unmended(why));
        }
    }
    // Harm that no single edit accounts for is laid on all those of its document.
    let harmed = touched.iter().find_map(|it| match &it.effect {
        Effect::Harmed(how) if offers.len() == count => Some((&it.document.record.path, how)),
        _ => None,
    });
    if let Some((path, how)) = harmed {
        for offer in offers.extract_if(.., |offer| offer.path == path) {
            repairs.insert(&offer.case.id, Repair::Unmended(how.clone()));
        }
    }
}

impl Touched<'_> {
    /// Says that a case which the document wants run could not be checked.
    fn warning(&self) -> Option<Problem> {
        let Effect::Unknown(why) = &self.effect else { return None };
        let message = format!(
            "the migration changes text that this case borrows, and it is skipped ({why}); \
             check it by hand"
        );
        let warning = Problem::warning(message).in_file(&self.document.record.path);
        self.case.skip.is_none().then(|| warning.at(self.case.line))
    }
}
