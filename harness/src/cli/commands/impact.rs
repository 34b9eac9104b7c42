//! `conform impact`.

use std::fmt::{self, Display};
use std::path::Path;

use anstyle::Style;
use clap::Args;

use crate::cli::arguments::SuiteArguments;
use crate::cli::console::Console;
use crate::cli::progress::Bar;
use crate::implementation::Rewriter;
use crate::jobs::authoring::commit;
use crate::jobs::authoring::impact::{Change, Impact, ImpactJob, Repair, is_feature};
use crate::judge::Verdict;
use crate::model::case::Matching;
use crate::plan::Plan;
use crate::problem::Problem;
use crate::render::terminal::{self, BOLD, GREEN, RED, YELLOW, paint, plural};
use crate::render::{diff, inert};
use crate::report::Conclusion;
use crate::system::os;

#[derive(Debug, Args)]
pub struct ImpactArguments {
    /// The feature that the proposal adds; without one, `--migrate` takes the examples that fail today
    #[arg(required_unless_present = "migrate")]
    feature: Option<String>,
    /// Rewrite each broken example with a command such as 'brimc migrate {file}', and print a patch
    #[arg(long, value_name = "COMMAND")]
    migrate: Option<String>,
    /// Apply the patch
    #[arg(long, requires = "migrate")]
    write: bool,
    #[command(flatten)]
    suite: SuiteArguments,
}

impl ImpactArguments {
    /// Tells the feature from the PATHs. With `--migrate` there need be no feature, so a first word
    /// that names a file or a folder is a PATH, unless the suite knows a feature of that name.
    fn feature_and_suite(&self) -> (Option<&str>, SuiteArguments) {
        let names_feature = |word: &str| {
            let Ok((options, config)) = self.suite.options() else { return false };
            let is_known = || Ok(is_feature(&Plan::new(&options, &config)?, word));
            self.suite.on_pool(is_known).unwrap_or(false)
        };
        let mut suite = self.suite.clone();
        match self.feature.as_deref() {
            Some(word)
                if self.migrate.is_some() && Path::new(word).exists() && !names_feature(word) =>
            {
                suite.paths.insert(0, word.into());
                (None, suite)
            }
            feature => (feature, suite),
        }
    }
}

pub fn impact(arguments: &ImpactArguments) -> Result<Conclusion, Problem> {
    let (feature, suite) = arguments.feature_and_suite();
    let (options, config) = suite.options()?;
    let rewriter = arguments.migrate.as_deref().map(Rewriter::new).transpose()?;
    let job =
        ImpactJob { feature, rewriter: rewriter.as_ref(), options: &options, config: &config };
    let (impact, is_whole) = suite.on_pool(|| {
        let mut plan = Plan::new(&options, &config)?;
        Console::problems(&plan.problems);
        os::catch_interruptions();
        let bar = Bar::new(plan.case_count());
        Ok((job.impact(&mut plan, &bar)?, !plan.problems.iter().any(Problem::is_error)))
    })?;
    Console::Stdout.print(fmt::from_fn(|f| {
        impact
            .changes
            .iter()
            .try_for_each(|change| writeln!(f, "{}", describe(change, feature)))?;
        impact.revisions.iter().try_for_each(|revision| writeln!(f, "{revision}"))
    }))?;
    let to_write = if arguments.write { &impact.revisions[..] } else { &[] };
    let unwritten = match is_whole {
        _ if to_write.is_empty() => None,
        true => commit(to_write).err(),
        false => Some(Problem::error("nothing is written; mend the errors above first")),
    };
    Console::Stdout.print(fmt::from_fn(|f| {
        let mut written = to_write.iter().filter(|_| unwritten.is_none());
        written.try_for_each(|revision| writeln!(f, "wrote {}", inert::line(&revision.path)))?;
        summary(f, feature, &impact)
    }))?;
    let denial = Problem::denial(&impact.warnings).filter(|_| suite.deny_warnings);
    Console::problems(impact.warnings.iter().chain(&unwritten).chain(&denial));
    let is_still_broken = |change: &Change| change.is_broken() && change.repair != Repair::Mended;
    Ok(match impact.changes.iter().any(is_still_broken) {
        _ if !is_whole || unwritten.is_some() || denial.is_some() => Conclusion::NotDone,
        true => Conclusion::Failed,
        false => Conclusion::AsExpected,
    })
}

fn describe(change: &Change, feature: Option<&str>) -> impl Display {
    fmt::from_fn(move |f| {
        let (record, after) = (&change.record, change.after());
        let label = match after {
            _ if feature.is_none() => paint(RED.bold(), &after.as_str().to_uppercase()),
            _ if change.is_broken() => paint(RED.bold(), "BREAKS"),
            Verdict::Pass if change.before != Verdict::Pass => paint(GREEN.bold(), "MENDS"),
            _ => paint(YELLOW.bold(), "CHANGES"),
        };
        let (id, path) = (paint(BOLD, &record.case.id), inert::line(&record.path));
        write!(f, "{label} {id}  {path}:{}", record.case.line)?;
        if feature.is_some() {
            write!(f, "  ({} -> {})", change.before.as_str(), after.as_str())?;
        }
        writeln!(f)?;
        for result in &record.results {
            terminal::quote(
                f,
                if feature.is_some() { "under the feature" } else { "today" },
                result.explanation().lines().map(|line| paint(Style::new(), line)),
            )?;
            terminal::diagnostics(f, record, result)?;
        }
        // A rejected example has no output to compare.
        let was_rejected = record
            .results
            .iter()
            .filter_map(|result| result.evidence.as_ref())
            .any(|it| it.stdout.is_empty() && !it.diagnostics.is_empty());
        if let Some(hunks) = change.diff.as_ref().filter(|_| !was_rejected) {
            let lines = diff::lines(hunks, Matching::Exact);
            terminal::quote(f, "output (- without, + with the feature)", diff::painted(&lines))?;
        }
        match &change.repair {
            Repair::Untried => Ok(()),
            Repair::Mended => writeln!(f, "  {}", paint(GREEN, "mended by the migration")),
            Repair::NeedsBlessing => writeln!(
                f,
                "  {}: it is migrated, but its output differs; review it with `conform bless`",
                paint(YELLOW, "not mended")
            ),
            Repair::Unmended(why) => terminal::quote(
                f,
                &paint(RED, "not mended"),
                why.lines().map(|line| paint(Style::new(), line)),
            ),
        }
    })
}

fn summary(f: &mut fmt::Formatter<'_>, feature: Option<&str>, impact: &Impact) -> fmt::Result {
    let count = |is_counted: fn(&Change) -> bool| {
        impact.changes.iter().filter(|change| is_counted(change)).count()
    };
    let (broken, repaired) =
        (count(Change::is_broken), count(|change| change.repair == Repair::Mended));
    let Some(feature) = feature else {
        let (all, verb) = (impact.compared, if broken == 1 { "fails" } else { "fail" });
        writeln!(f, "Of {all} {}, {broken} {verb} today.", plural(all, "example"))?;
        return writeln!(f, "The migration repairs {repaired} of the {broken} that {verb}.");
    };
    let mended = count(|change| change.before != Verdict::Pass && change.after() == Verdict::Pass);
    let (feature, others, all) =
        (inert::line(feature), impact.changes.len() - broken - mended, impact.compared);
    writeln!(
        f,
        "Of {all} {}, `{feature}` breaks {broken}, mends {mended} and changes {others}.",
        plural(all, "example")
    )?;
    if impact.changes.iter().any(|change| change.repair != Repair::Untried) {
        writeln!(f, "The migration repairs {repaired} of the {broken} that break.")?;
    }
    Ok(())
}
