//! Migrates the examples that a feature breaks, and keeps only the edits that help and do no harm.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::migration::{self, AnnotationChange};
use super::recheck::{self, Effect};
use super::{Impact, ImpactJob, Repair};
use crate::implementation::{RewriteError, Rewriter};
use crate::jobs::authoring::edit::Revision;
use crate::jobs::authoring::edit::{Edit, OriginalFile};
use crate::jobs::authoring::{each_case, plan_after};
use crate::limits::BLESSED_BLOCK;
use crate::model::case::Case;
use crate::plan::{Plan, PlannedDocument};
use crate::problem::Problem;
use crate::run::Runner;

/// The edits that would migrate one example.
struct Migration<'a> {
    path: &'a str,
    case: &'a Case,
    edits: Vec<Edit>,
}

/// A case whose program the edits change, as it stood before them.
struct AffectedCase<'a> {
    document: &'a PlannedDocument,
    case: &'a Case,
    effect: Effect,
}

/// Why a rewritten program does not go into its document.
#[derive(Debug, thiserror::Error)]
enum Unusable {
    #[error(transparent)]
    NoProgram(#[from] RewriteError),
    #[error("the migration gives far more text than it got")]
    TooLong,
    #[error("it is not UTF-8; migrate it by hand")]
    NotUtf8,
    #[error("the document cannot hold a character of the migrated text")]
    Unwritable,
    #[error("the migrated text has `-->`, which would end the comment that hides its block")]
    EndsComment,
    #[error(transparent)]
    Annotation(#[from] AnnotationChange),
    #[error("the migration leaves it as it is")]
    Unchanged,
    #[error("the migration changes text that does not stand in the document as it is run")]
    NotInDocument,
}

/// Gives `impact` its revisions, and each broken example its repair.
pub fn migrate(
    job: &ImpactJob<'_>,
    rewriter: &Rewriter,
    (plan, runner): (&Plan, &Arc<Runner>),
    impact: &mut Impact,
) -> Result<(), Problem> {
    let broken = impact.changes.iter().filter(|change| change.is_broken());
    let broken: HashSet<&str> = broken.map(|change| change.record.case.id.as_str()).collect();
    let mut originals: BTreeMap<&str, OriginalFile> = BTreeMap::new();
    for document in &plan.documents {
        if document.cases.iter().any(|case| broken.contains(case.id.as_str())) {
            originals.insert(&document.record.path, OriginalFile::read(document)?);
        }
    }
    let rewritten = each_case(plan, runner, |_, document, case| {
        if !broken.contains(case.id.as_str()) {
            return Ok(None);
        }
        let timeout = case.timeout.unwrap_or(document.timeout);
        let text =
            rewriter.rewrite(&case.language, case.source.text(), timeout)?.map_err(Unusable::from);
        Ok(Some(text.and_then(|text| edits_for(&originals[&*document.record.path], case, &text))))
    })?;
    let mut migrations = Vec::new();
    let mut repairs: HashMap<&str, Repair> = HashMap::new();
    for ((document, case), edits) in plan.cases().zip(rewritten) {
        match edits {
            Some(Ok(edits)) => {
                migrations.push(Migration { path: &document.record.path, case, edits })
            }
            Some(Err(why)) => drop(repairs.insert(&case.id, Repair::Unmended(why.to_string()))),
            None => {}
        }
    }
    let before = plan_after(&[], job.options, job.config)?;
    // A shared block may mend one example and harm another, so what stays is tried again without
    // the edits that are withdrawn, until none is.
    loop {
        impact.revisions = revisions(&originals, &migrations);
        let after = plan_after(&impact.revisions, job.options, job.config)?;
        let touched = recheck(&before, &after, runner, &impact.revisions, job.feature)?;
        let count = migrations.len();
        settle(&mut migrations, &touched, &mut repairs);
        if migrations.len() == count {
            impact.warnings.extend(touched.iter().filter_map(AffectedCase::warning));
            break;
        }
    }
    for change in &mut impact.changes {
        change.repair = repairs.remove(&*change.record.case.id).unwrap_or(Repair::Untried);
    }
    Ok(())
}

fn edits_for(original: &OriginalFile, case: &Case, migrated: &str) -> Result<Vec<Edit>, Unusable> {
    if migrated.len() > 2 * case.source.text().len() + BLESSED_BLOCK {
        return Err(Unusable::TooLong);
    }
    if case.extras.raw_source.is_some() {
        return Err(Unusable::NotUtf8);
    }
    if !original.can_hold(&migrated.replace("\r\n", "\n")) {
        return Err(Unusable::Unwritable);
    }
    migration::keeps_annotations(case.source.text(), migrated)?;
    match migration::edits(original, &case.source, migrated) {
        Some(edits) if edits.is_empty() => Err(Unusable::Unchanged),
        Some(edits) if edits.iter().any(|it| original.ends_comment(it)) => {
            Err(Unusable::EndsComment)
        }
        Some(edits) => Ok(edits),
        None => Err(Unusable::NotInDocument),
    }
}

/// A revision for each document with a migration. Of two edits to a shared block, the first counts.
fn revisions(
    originals: &BTreeMap<&str, OriginalFile>,
    migrations: &[Migration<'_>],
) -> Vec<Revision> {
    let mut by_document: BTreeMap<&str, BTreeMap<u32, Edit>> = BTreeMap::new();
    for Migration { path, edits, .. } in migrations {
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
    runner: &Arc<Runner>,
    revisions: &[Revision],
    feature: Option<&str>,
) -> Result<Vec<AffectedCase<'a>>, Problem> {
    let files: HashSet<_> = revisions.iter().map(|revision| &revision.file).collect();
    let revised: HashMap<&str, &Case> = after.cases().map(|(_, case)| (&*case.id, case)).collect();
    let effects = each_case(before, runner, |worker, document, was| match revised.get(&*was.id) {
        _ if !files.contains(&document.file) => Ok(None),
        None => Ok(Some(Effect::Harmed("the migrated document cannot be read".to_owned()))),
        Some(now) if recheck::program(now).eq(recheck::program(was)) => Ok(None),
        Some(now) => recheck::effect(worker, document, (was, now), feature).map(Some),
    })?;
    let touched = before.cases().zip(effects);
    Ok(touched
        .filter_map(|((document, case), effect)| {
            Some(AffectedCase { document, case, effect: effect? })
        })
        .collect())
}

/// Notes the repair of each migration, and withdraws those that fail or harm another case.
fn settle<'a>(
    migrations: &mut Vec<Migration<'a>>,
    touched: &[AffectedCase<'_>],
    repairs: &mut HashMap<&'a str, Repair>,
) {
    let effects: HashMap<&str, &Effect> =
        touched.iter().map(|it| (it.case.id.as_str(), &it.effect)).collect();
    let count = migrations.len();
    migrations.retain(|migration| {
        let repair = match effects.get(migration.case.id.as_str()) {
            Some(Effect::Passes) => Repair::Mended,
            Some(Effect::PrintsOtherwise) => Repair::NeedsBlessing,
            Some(Effect::StillFails(why) | Effect::Unknown(why) | Effect::Harmed(why)) => {
                Repair::Unmended(why.clone())
            }
            None => Repair::Unmended(Unusable::Unchanged.to_string()),
        };
        let stays = !matches!(repair, Repair::Unmended(_));
        repairs.insert(&migration.case.id, repair);
        stays
    });
    // The harm to others may go with the edits that are withdrawn already.
    if migrations.len() < count {
        return;
    }
    for AffectedCase { document, case, effect } in touched {
        let Effect::Harmed(how) = effect else { continue };
        let lines: HashSet<u32> = case.source.lines().filter_map(|(line, _)| line).collect();
        let reaches = |migration: &mut Migration<'_>| {
            migration.path == document.record.path
                && migration.edits.iter().any(|edit| lines.contains(&(edit.line() + 1)))
        };
        for migration in migrations.extract_if(.., reaches) {
            let why = format!("it shares a block with {} at line {}: {how}", case.id, case.line);
            repairs.insert(&migration.case.id, Repair::Unmended(why));
        }
    }
    // If no single edit accounts for the harm, all the edits of that document are withdrawn.
    let harmed = touched.iter().find_map(|it| match &it.effect {
        Effect::Harmed(how) if migrations.len() == count => Some((&it.document.record.path, how)),
        _ => None,
    });
    if let Some((path, how)) = harmed {
        for migration in migrations.extract_if(.., |migration| migration.path == path) {
            repairs.insert(&migration.case.id, Repair::Unmended(how.clone()));
        }
    }
}

impl AffectedCase<'_> {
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
