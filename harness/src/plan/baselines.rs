//! Pairs each implementation with its baseline.

use std::path::PathBuf;

use crate::gate::baseline::{Baseline, BaselineUse, CaseIndex};
use crate::plan::{Options, Plan};
use crate::problem::Problem;
use crate::system::text_file;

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
        .enumerate()
        .filter(|(index, _)| is_given || in_use[*index])
        .collect();
    // A grammar that a suite runs beside its implementations needs no `--baseline` of its own.
    let (grammars, programs): (Vec<_>, Vec<_>) =
        recipes.iter().copied().partition(|(_, recipe)| recipe.grammar().is_some());
    let spares_grammars = !is_given && options.baselines.len() == programs.len();
    let recipes = if spares_grammars { [programs, grammars].concat() } else { recipes };
    if !options.baselines.is_empty()
        && options.baselines.len() != recipes.len()
        && !spares_grammars
        && plan.case_count() > 0
    {
        let names: Vec<&str> = recipes.iter().map(|(_, recipe)| recipe.name.as_str()).collect();
        return Err(Problem::error(format!(
            "a baseline belongs to one implementation; give one `--baseline` for each, in this order: {}",
            names.join(", ")
        )));
    }
    // An error may hide cases, and a gone case has no front matter to select it by.
    let can_tell_gone =
        !plan.problems.iter().any(Problem::is_error) && options.selection.conditions.is_empty();
    let answers_for = |id: &str| {
        can_tell_gone
            && options.selection.admits_case(id)
            && options.shard.is_none_or(|shard| shard.holds(id))
    };
    let mut paths: Vec<PathBuf> = Vec::new();
    let mut baselines = Vec::new();
    for (position, &(index, recipe)) in recipes.iter().enumerate() {
        let Some(path) = options.baselines.get(position).or(recipe.baseline()) else { continue };
        let real = text_file::real_path(path);
        if paths.contains(&real) {
            let message = format!(
                "two implementations have the baseline {}; give each its own",
                path.display()
            );
            return Err(Problem::error(message));
        }
        paths.push(real);
        let survey = survey(plan, options, index);
        baselines.push(Baseline::read(&recipe.name, path, purpose, survey, answers_for)?);
    }
    if baselines.is_empty() && purpose == BaselineUse::Update && plan.case_count() > 0 {
        return Err(Problem::error(
            "there is no baseline to update; name one with `--baseline FILE`",
        ));
    }
    Ok(baselines)
}

fn survey(plan: &Plan, options: &Options, implementation: usize) -> CaseIndex {
    let mut survey = CaseIndex::default();
    survey.is_whole = options.paths.is_empty() && options.language.is_none();
    for document in &plan.documents {
        let (own, others): (Vec<_>, Vec<_>) = (document.cases.iter().map(Box::as_ref))
            .partition(|case| document.implementations_of(case).any(|it| it == implementation));
        let other_ids = others.into_iter().map(|case| &case.id).chain(&document.other_case_ids);
        survey.other_ids.extend(other_ids.cloned());
        let assignments =
            document.assignments.iter().filter(|it| it.implementation == implementation);
        survey.languages.extend(assignments.flat_map(|it| &it.languages).cloned());
        let record = &document.record;
        survey.add_document(&record.id, &document.file, record.informative, own);
    }
    survey
}
