//! `conform init`: writes a first config for what a survey finds, or a sample where there is nothing to read.

mod sample;
mod suite;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use self::suite::Suite;
use super::console::Console;
use super::survey::drafts::Draft;
use super::survey::sighting::{Guide, counted, listed};
use super::survey::{Proposal, Survey, Wanted, book};
use crate::model::ledger;
use crate::plan::config::{Config, FILE_NAME};
use crate::plan::{Options, Plan};
use crate::problem::{Level, Problem};
use crate::render::inert;
use crate::report::Conclusion;

const HEADER: &str = "\
# For completion in an editor, run: conform show schema > conform.schema.json
# yaml-language-server: $schema=conform.schema.json
version: 1

# The suites that a bare `conform` runs. Paths are relative to this file.
";
/// A run shows the rest.
const MOST_PROBLEMS: usize = 5;
const MOST_SIGHTINGS: usize = 3;

#[derive(Debug, clap::Args)]
pub struct InitArguments {
    /// What runs the cases, in any form that `conform --impl` takes; repeatable
    #[arg(long = "impl", value_name = "IMPL")]
    implementations: Vec<String>,
    /// The fence tag or the extension of the cases [default: the one with the most claims]
    #[arg(long, value_name = "TAG")]
    lang: Option<String>,
}

pub fn init(arguments: &InitArguments) -> Result<Conclusion, Problem> {
    if is_taken(FILE_NAME) {
        let message = "this file exists, and `init` overwrites nothing; edit it, or move it away";
        return Err(Problem::error(message).in_file(FILE_NAME));
    }
    let named = &arguments.implementations;
    let recipes = named.iter().map(|it| Config::default().recipe(it, Path::new("")));
    let recipes = recipes.collect::<Result<Vec<_>, _>>()?;
    let language = arguments.lang.as_deref().map(str::to_lowercase);
    let wanted = Wanted { language: language.as_deref(), implementations: &recipes };
    let survey = Survey::take(&[], wanted);
    let mut suites = Suite::all(&survey.proposals, wanted);
    let mut sample = None;
    if suites.is_empty() && survey.sightings.is_empty() {
        let written = sample::write(wanted, survey.has_files)?;
        Console::Stdout.print(format_args!("Wrote {}, a sample spec.\n", written.path))?;
        suites.push(Suite::of_sample(&written, named));
        sample = Some(written);
    }
    let plan = plan_without_idle(&mut suites)?;
    let next = match (&plan, sample) {
        (None, _) => {
            let guide = survey.sightings.first().map_or(Guide::Adopting, |it| it.guide);
            format!("describe your cases in {FILE_NAME}, as {guide} shows, then run `conform list`")
        }
        (_, Some(sample)) if sample.is_blank => {
            let implementation = if named.is_empty() {
                format!("fill in `impl:` in {FILE_NAME}, ")
            } else {
                String::new()
            };
            format!(
                "{implementation}write a program and its output in {}, then run `conform`",
                sample.path
            )
        }
        (Some(plan), _) if plan.cases().all(|(_, case)| case.skip.is_some()) => {
            "run `conform list`, which says why each case is skipped".to_owned()
        }
        _ => next_step(&suites),
    };
    create(FILE_NAME, &config_text(&suites, named))?;
    plan.iter().for_each(warn_of_problems);
    let summary = summary(&suites, plan.as_ref(), &survey);
    Console::Stdout.print(format_args!("{summary}Next: {next}.\n")).map(|()| Conclusion::AsExpected)
}

/// Plans a run of the config, so that the counts are those that `conform` will find. A suite that
/// gives no case there is dropped.
fn plan_without_idle(suites: &mut Vec<Suite>) -> Result<Option<Plan>, Problem> {
    while !suites.is_empty() {
        let plan = Plan::new(&Options::default(), &Config::of_text(&config_text(suites, &[]))?)?;
        let is_idle =
            |index: &usize| plan.cases().all(|(document, _)| document.suite != Some(*index));
        let Some(index) = (0..suites.len()).find(is_idle) else { return Ok(Some(plan)) };
        suites.remove(index);
    }
    Ok(None)
}

/// With no suite, it shows one in a comment, for the `named` implementations.
fn config_text(suites: &[Suite], named: &[String]) -> String {
    if suites.is_empty() {
        return HEADER.to_owned() + &suite::outline(named);
    }
    let entries = Vec::from_iter(suites.iter().map(ToString::to_string));
    let mut text = format!("{HEADER}suites:\n{}", entries.join("\n"));
    let drafts = Vec::from_iter(
        suites.iter().filter_map(|it| it.convention.draft()).map(ToString::to_string),
    );
    if !drafts.is_empty() {
        text += &format!("\ndialects:\n{}", drafts.join("\n"));
    }
    text.extend(suites.iter().find_map(|it| it.edition.as_deref()).map(book::implementation));
    text
}

fn warn_of_problems(plan: &Plan) {
    let mut problems = Vec::from_iter(&plan.problems);
    problems.sort_by_key(|it| !it.is_error());
    let shown = problems
        .iter()
        .take(MOST_PROBLEMS)
        .map(|&it| Problem { level: Level::Warning, ..it.clone() });
    let more = problems.len().saturating_sub(MOST_PROBLEMS);
    let rest = (more > 0).then(|| Problem::warning(format!("`conform list` shows {more} more")));
    Console::problems(&Vec::from_iter(shown.chain(rest)));
}

fn summary(suites: &[Suite], plan: Option<&Plan>, survey: &Survey) -> String {
    let mut lines = vec![match suites.len() {
        0 => format!("Wrote {FILE_NAME}, with no suite, since no dialect fits."),
        count => format!("Wrote {FILE_NAME}, with {}:", counted(count, "suite")),
    }];
    if let Some(plan) = plan {
        lines.extend(
            suites.iter().enumerate().map(|(index, it)| format!("  {}", it.summary(index, plan))),
        );
        let only_parsed = suites.iter().enumerate().filter(|(at, it)| it.only_parses(*at, plan));
        lines.extend(only_parsed.map(|(_, it)| {
            format!(
                "No result was recognised in the `{}` cases, so they are only parsed. {} shows how to check more.",
                it.language,
                Guide::Adopting
            )
        }));
        let counts = ledger::describe(&plan.unread);
        lines.extend(counts.map(|it| format!("Not read: {it}. `conform list --unread` says why.")));
    }
    lines.extend(
        survey.sightings.iter().take(MOST_SIGHTINGS).map(|it| format!("In no suite: {it}.")),
    );
    lines.extend(survey.is_sampled.then(|| Survey::SAMPLED.to_owned()));
    let guesses = |it: &&Proposal| it.convention.draft().is_some_and(Draft::has_guesses);
    if let Some(Proposal { sighting, .. }) =
        survey.proposals.iter().find(guesses).filter(|_| plan.is_some())
    {
        lines.push(format!(
            "Check the lines marked `Guess` in {FILE_NAME}. {} explains them.",
            sighting.guide
        ));
    }
    lines.iter().map(|it| inert::line(it) + "\n").collect()
}

fn next_step(suites: &[Suite]) -> String {
    let mut unserved = Vec::from_iter(
        suites.iter().filter(|it| !it.is_served()).map(|it| inert::line(&it.language)),
    );
    unserved.dedup();
    match unserved.is_empty() {
        true => "run `conform`".to_owned(),
        false => {
            format!("fill in `impl:` for {} in {FILE_NAME}, then run `conform`", listed(unserved))
        }
    }
}

/// A dangling link takes a name too.
fn is_taken(path: &str) -> bool {
    Path::new(path).symlink_metadata().is_ok()
}

/// Writes a new file whole, or leaves none.
fn create(path: &str, text: &str) -> Result<(), Problem> {
    let write = || -> io::Result<()> {
        let written = File::create_new(path)?.write_all(text.as_bytes());
        written.or_else(|error| fs::remove_file(path).and(Err(error)))
    };
    write().map_err(|error| {
        Problem::error(format!("cannot create this file: {error}; run `init` in a writable folder"))
            .in_file(path)
    })
}
