//! Pairs each implementation with its baseline.

use std::fs;
use std::path::PathBuf;

use super::{Options, Plan};
use crate::baseline::{Baseline, BaselineUse, Survey};
use crate::problem::Problem;

/// The baselines of a plan whose cases have not been selected yet.
pub fn read(
    plan: &Plan,
    options: &Options,
    purpose: BaselineUse,
) -> Result<Vec<Baseline>, Problem> {
    let in_use = plan.implementations_in_use();
    let is_given = !options.implementations.is_empty();
    let recipes: Vec<_> = plan
        .implementations
        .iter()
        .zip(&in_use)
        .filter(|(_, used)| is_given || **used)
        .map(|(recipe, _)| recipe)
        .collect();
    if !options.baselines.is_empty()
        && options.baselines.len() != recipes.len()
        && plan.case_count() > 0
    {
        let names: Vec<&str> = recipes.iter().map(|recipe| recipe.name.as_str()).collect();
        return Err(Problem::error(format!(
            "a baseline belongs to one implementation; give one `--baseline` for each, in this order: {}",
            names.join(", ")
        )));
    }
    let mut paths: Vec<&PathBuf> = Vec::new();
    let mut baselines = Vec::new();
    for (index, recipe) in recipes.iter().enumerate() {
        let Some(path) = options.baselines.get(index).or(recipe.baseline()) else { continue };
        if paths.contains(&path) {
            let message = format!(
                "two implementations have the baseline {}; give each its own",
                path.display()
            );
            return Err(Problem::error(message));
        }
        paths.push(path);
        baselines.push(Baseline::read(&recipe.name, path, purpose)?);
    }
    if baselines.is_empty() && purpose == BaselineUse::Update && plan.case_count() > 0 {
        return Err(Problem::error(
            "there is no baseline to update; name one with `--baseline FILE`",
        ));
    }
    // A broken document hides its cases, and a gone case has no front matter to select it by.
    if !baselines.is_empty()
        && !plan.problems.iter().any(Problem::is_error)
        && options.selection.conditions.is_empty()
    {
        let survey = survey(plan, options);
        let is_selected = |id: &str| {
            options.selection.admits_case(id) && options.shard.is_none_or(|shard| shard.holds(id))
        };
        baselines.iter_mut().for_each(|baseline| baseline.find_gone(&survey, is_selected));
    }
    Ok(baselines)
}

fn survey<'a>(plan: &'a Plan, options: &Options) -> Survey<'a> {
    let documents = || plan.documents.iter();
    let ids = documents().flat_map(|document| {
        document.cases.iter().map(|case| &case.id).chain(&document.other_case_ids)
    });
    Survey {
        case_ids: ids.map(String::as_str).collect(),
        document_ids: documents().map(|document| document.record.id.as_str()).collect(),
        document_paths: documents()
            .filter_map(|document| fs::canonicalize(&document.record.path).ok())
            .collect(),
        is_whole: options.paths.is_empty() && options.language.is_none(),
    }
}
