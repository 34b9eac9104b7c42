//! `conform coverage`.

use std::fmt::Display;
use std::path::Path;

use clap::{Args, ValueEnum};
use serde::Serialize;

use crate::cli::arguments::{SuiteArguments, ValueError};
use crate::cli::console::Console;
use crate::implementation::GRAMMAR;
use crate::jobs::coverage::{Coverage, GrammarCoverage};
use crate::plan::config::Config;
use crate::plan::{Options, Plan, PlannedDocument};
use crate::problem::Problem;
use crate::render::inert;
use crate::report::Conclusion;

#[derive(Debug, Args)]
pub struct CoverageArguments {
    /// What is listed and measured
    #[arg(long, value_enum, default_value_t = Measure::Rules)]
    by: Measure,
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
    /// The alternatives of the spec's grammar
    Grammar,
}

pub fn coverage(arguments: &CoverageArguments) -> Result<Conclusion, Problem> {
    let (options, config) = arguments.suite.options()?;
    match arguments.by {
        Measure::Rules => by_rules(arguments, options, &config),
        Measure::Grammar => by_grammar(arguments, options, &config),
    }
}

fn by_rules(
    arguments: &CoverageArguments,
    mut options: Options,
    config: &Config,
) -> Result<Conclusion, Problem> {
    options.checks_rules = true;
    let plan = arguments.suite.on_pool(|| {
        let plan = Plan::new(&options, config)?;
        // Coverage needs no implementation, so a language that none knows is measured too.
        let is_unread = plan.case_count() + plan.unselected == 0 && options.language.is_none();
        let Some(language) = plan.commonest_language.clone().filter(|_| is_unread) else {
            return Ok(plan);
        };
        options.language = Some(language);
        Plan::new(&options, config)
    })?;
    let counts = |document: &PlannedDocument| {
        !document.is_deprecated && options.selection.admits_document(&document.record.front_matter)
    };
    let mut coverage = Coverage::measure(&plan, counts);
    arguments.deny_warnings(&mut coverage.problems);
    let remedy = "mark the rules with `<!-- rule: ID -->`";
    arguments.conclude(&coverage, &coverage.problems, coverage.percent().ok_or(remedy))
}

fn by_grammar(
    arguments: &CoverageArguments,
    mut options: Options,
    config: &Config,
) -> Result<Conclusion, Problem> {
    let mut coverage = arguments.suite.on_pool(|| {
        let mut plan = Plan::new(&options, config)?;
        if plan.implementations.iter().all(|recipe| recipe.grammar().is_none()) {
            options.implementations = vec![config.recipe(GRAMMAR, Path::new(""))?];
            plan = Plan::new(&options, config)?;
        }
        GrammarCoverage::measure(&plan)
    })?;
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
