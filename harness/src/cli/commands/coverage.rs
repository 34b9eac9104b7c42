//! `conform coverage`.

use std::fmt::Display;
use std::path::Path;

use clap::{Args, ValueEnum};
use serde::Serialize;

use crate::cli::arguments::{SuiteArguments, ValueError};
use crate::cli::console::Console;
use crate::implementation::GRAMMAR;
use crate::jobs::coverage::{Coverage, GrammarCoverage, SentenceCoverage};
use crate::plan::config::Config;
use crate::plan::{Options, Plan, PlannedDocument};
use crate::problem::Problem;
use crate::read::grammar::TAGS;
use crate::render::inert;
use crate::report::Conclusion;

#[derive(Debug, Args)]
pub struct CoverageArguments {
    /// What is listed and measured [default: rules, with the figures of the others]
    #[arg(long, value_enum)]
    by: Option<Measure>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Exit 1 when less than this share has a case
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    fail_under: Option<f64>,
    #[command(flatten)]
    suite: SuiteArguments,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Measure {
    /// The marked rules, or else the sections that prescribe something
    Rules,
    /// The sentences that say must, never, is an error or the like
    Sentences,
    /// The alternatives of the spec's grammar
    Grammar,
}

pub fn coverage(arguments: &CoverageArguments) -> Result<Conclusion, Problem> {
    let (options, config) = arguments.suite.options()?;
    match arguments.by {
        None | Some(Measure::Rules) => by_rules(arguments, options, &config),
        Some(Measure::Sentences) => by_sentences(arguments, options, &config),
        Some(Measure::Grammar) => by_grammar(arguments, options, &config),
    }
}

fn by_rules(
    arguments: &CoverageArguments,
    mut options: Options,
    config: &Config,
) -> Result<Conclusion, Problem> {
    options.checks_rules = true;
    let plan = arguments.suite.on_pool(|| plan_in_any_language(&mut options, config))?;
    let counts = |document: &PlannedDocument| {
        !document.is_deprecated && options.selection.admits_document(&document.record.front_matter)
    };
    let mut coverage = Coverage::measure(&plan, counts);
    if arguments.by.is_none() {
        (coverage.sentences, coverage.grammar) = arguments.suite.on_pool(|| {
            // What is amiss in a grammar that no suite runs is for `--by grammar` to say.
            let has_grammar =
                runs_grammar(&plan) || TAGS.iter().any(|it| plan.tags.contains_key(*it));
            let grammar =
                has_grammar.then(|| measure_grammar(options.clone(), config).ok()).flatten();
            Ok((
                measure_sentences(options.clone(), config)?.figure(),
                grammar.and_then(|it| it.figure()),
            ))
        })?;
    }
    arguments.deny_warnings(&mut coverage.problems);
    let remedy = "mark the rules with `<!-- rule: ID -->`";
    arguments.conclude(&coverage, &coverage.problems, coverage.percent().ok_or(remedy))
}

/// Coverage needs no implementation, so a language that none knows is measured too.
fn plan_in_any_language(options: &mut Options, config: &Config) -> Result<Plan, Problem> {
    let plan = Plan::new(options, config)?;
    let is_unread = plan.case_count() + plan.unselected == 0 && options.language.is_none();
    let Some(language) = plan.commonest_language.clone().filter(|_| is_unread) else {
        return Ok(plan);
    };
    options.language = Some(language);
    Plan::new(options, config)
}

fn measure_sentences(mut options: Options, config: &Config) -> Result<SentenceCoverage, Problem> {
    // A case that is not selected covers nothing, but it is still the next one after its sentence.
    let selection = std::mem::take(&mut options.selection);
    let plan = plan_in_any_language(&mut options, config)?;
    Ok(SentenceCoverage::measure(&plan, config, &selection))
}

fn by_sentences(
    arguments: &CoverageArguments,
    options: Options,
    config: &Config,
) -> Result<Conclusion, Problem> {
    let mut coverage = arguments.suite.on_pool(|| measure_sentences(options, config))?;
    arguments.deny_warnings(&mut coverage.problems);
    let remedy =
        "if the spec states requirements in other words, list those under `requirement-words`";
    arguments.conclude(&coverage, &coverage.problems, coverage.percent.ok_or(remedy))
}

fn runs_grammar(plan: &Plan) -> bool {
    plan.implementations.iter().any(|recipe| recipe.grammar().is_some())
}

fn measure_grammar(mut options: Options, config: &Config) -> Result<GrammarCoverage, Problem> {
    let mut plan = Plan::new(&options, config)?;
    if !runs_grammar(&plan) {
        options.implementations = vec![config.recipe(GRAMMAR, Path::new(""))?];
        plan = Plan::new(&options, config)?;
    }
    GrammarCoverage::measure(&plan)
}

fn by_grammar(
    arguments: &CoverageArguments,
    options: Options,
    config: &Config,
) -> Result<Conclusion, Problem> {
    let mut coverage = arguments.suite.on_pool(|| measure_grammar(options, config))?;
    arguments.deny_warnings(&mut coverage.problems);
    let remedy = "name the documents that hold the grammar and its examples";
    arguments.conclude(&coverage, &coverage.problems, coverage.percent.ok_or(remedy))
}

impl CoverageArguments {
    fn deny_warnings(&self, problems: &mut Vec<Problem>) {
        problems.extend(Problem::denial(problems).filter(|_| self.suite.deny_warnings));
    }

    /// Prints a measurement and its problems. In place of a `percent` stands what would give one.
    fn conclude(
        &self,
        coverage: &(impl Display + Serialize),
        problems: &[Problem],
        percent: Result<f64, &str>,
    ) -> Result<Conclusion, Problem> {
        if self.json {
            let mut json = Vec::new();
            inert::json(coverage, &mut json).map_err(|error| Problem::error(error.to_string()))?;
            Console::Stdout.print(String::from_utf8_lossy(&json))?;
        } else {
            Console::Stdout.print(coverage)?;
        }
        Console::problems(problems);
        match (self.fail_under, percent) {
            _ if problems.iter().any(Problem::is_error) => Ok(Conclusion::NotDone),
            (Some(_), Err(remedy)) => {
                Err(Problem::error(format!("there is nothing to measure; {remedy}")))
            }
            (Some(least), Ok(percent)) if percent < least => {
                Console::problems([&Problem::failure(format!("the coverage is under {least}%"))]);
                Ok(Conclusion::Failed)
            }
            _ => Ok(Conclusion::AsExpected),
        }
    }
}

fn parse_percent(text: &str) -> Result<f64, ValueError> {
    let percent = text.trim_end_matches('%').parse().ok();
    percent.filter(|percent| (0.0..=100.0).contains(percent)).ok_or(ValueError::Percent)
}
