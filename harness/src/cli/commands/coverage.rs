//! `conform coverage`.

use clap::Args;

use crate::cli::arguments::{SuiteArguments, ValueError};
use crate::cli::console::Console;
use crate::jobs::coverage::Coverage;
use crate::plan::{Plan, PlannedDocument};
use crate::problem::Problem;
use crate::render::inert;
use crate::report::Conclusion;

#[derive(Debug, Args)]
pub struct CoverageArguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Exit 1 when less than this share has a case
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    fail_under: Option<f64>,
    #[command(flatten)]
    suite: SuiteArguments,
}

pub fn coverage(arguments: &CoverageArguments) -> Result<Conclusion, Problem> {
    let suite = &arguments.suite;
    let (mut options, config) = suite.options()?;
    options.checks_rules = true;
    let plan = suite.on_pool(|| {
        let plan = Plan::new(&options, &config)?;
        // Coverage needs no implementation, so a language that none knows is measured too.
        let is_unread = plan.case_count() + plan.unselected == 0 && options.language.is_none();
        let Some(language) = plan.commonest_language.clone().filter(|_| is_unread) else {
            return Ok(plan);
        };
        options.language = Some(language);
        Plan::new(&options, &config)
    })?;
    let counts = |document: &PlannedDocument| {
        !document.is_deprecated && options.selection.admits_document(&document.record.front_matter)
    };
    let mut coverage = Coverage::measure(&plan, counts);
    coverage.problems.extend(Problem::denial(&coverage.problems).filter(|_| suite.deny_warnings));
    if arguments.json {
        let mut json = Vec::new();
        inert::json(&coverage, &mut json).map_err(|error| Problem::error(error.to_string()))?;
        Console::Stdout.print(String::from_utf8_lossy(&json))?;
    } else {
        Console::Stdout.print(&coverage)?;
    }
    Console::problems(&coverage.problems);
    match (arguments.fail_under, coverage.percent()) {
        _ if coverage.problems.iter().any(Problem::is_error) => Ok(Conclusion::NotDone),
        (Some(_), None) => Err(Problem::error(
            "there is nothing to measure; mark the rules with `<!-- rule: ID -->`",
        )),
        (Some(least), Some(percent)) if percent < least => {
            Console::problems([&Problem::failure(format!("the coverage is under {least}%"))]);
            Ok(Conclusion::Failed)
        }
        _ => Ok(Conclusion::AsExpected),
    }
}

fn parse_percent(text: &str) -> Result<f64, ValueError> {
    let percent = text.trim_end_matches('%').parse().ok();
    percent.filter(|percent| (0.0..=100.0).contains(percent)).ok_or(ValueError::Percent)
}
