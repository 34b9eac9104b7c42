//! The commands, and their help.

pub mod bless;
pub mod coverage;
pub mod explore;
pub mod impact;
pub mod list;
pub mod reduce;
pub mod reports;
pub mod run;

use clap::{Parser, Subcommand};

use self::bless::BlessArguments;
use self::coverage::CoverageArguments;
use self::explore::ExploreArguments;
use self::impact::ImpactArguments;
use self::list::ListArguments;
use self::reduce::ReduceArguments;
use self::reports::{DiffArguments, ReportArguments};
use self::run::RunArguments;
use super::init::InitArguments;
use super::show::ShowArguments;

const RUN_EXAMPLES: &str = "\
Examples:
  conform                              run the suites of conform.yaml, else spec/ and cases/
  conform spec --impl ./mycc           ask `./mycc parse|check|eval FILE`
  conform notes.md --impl 'python3 {file}'
  conform --filter flags --report json=run.json

Exit status: 0 as expected; 1 a failure, crash, time-out or unexpected pass;
2 the job could not be done.";

/// Runs the examples of a Markdown language specification as conformance tests.
#[derive(Debug, Parser)]
#[command(name = "conform", version, args_conflicts_with_subcommands = true, after_help = RUN_EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: RunArguments,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Run the cases (the default)
    #[command(after_help = RUN_EXAMPLES)]
    Run(RunArguments),
    /// Show the cases without running them
    #[command(after_help = "Example:\n  conform list spec --where layer=core")]
    List(ListArguments),
    /// Show which rules, requirements or alternatives of the grammar have no case
    #[command(after_help = "Example:\n  conform coverage spec cases --fail-under 100")]
    Coverage(CoverageArguments),
    /// Merge the JSON reports of shards or implementations, and render them
    #[command(after_help = "Example:\n  conform report shard-*.json --report html=index.html")]
    Report(ReportArguments),
    /// Compare two JSON reports; exit 1 on a regression
    #[command(after_help = "Example:\n  conform diff main.json branch.json")]
    Diff(DiffArguments),
    /// Write actual output into the blocks, comments or golden files that expect other text
    #[command(after_help = "Example:\n  conform bless spec/lists.md --dry-run")]
    Bless(BlessArguments),
    /// Show which examples a feature would break or mend
    #[command(
        after_help = "Example:\n  conform impact core.union-plus-and-amp --migrate 'brimc migrate {file}'"
    )]
    Impact(ImpactArguments),
    /// Shrink a failing case, and print it as Markdown
    #[command(
        after_help = "Example:\n  conform reduce core.lists::rest::2 --impl ./mycc --impl reference"
    )]
    Reduce(ReduceArguments),
    /// Make new programs of the examples, and print those on which implementations differ or break
    #[command(
        after_help = "Example:\n  conform explore spec --impl ./mycc --impl reference > findings.md\n\nExit status: 0 no finding; 1 a finding; 2 the job could not be done."
    )]
    Explore(ExploreArguments),
    /// Write a conform.yaml for the cases found here, or a sample spec where there are none
    #[command(
        after_help = "Examples:\n  conform init && conform\n  conform init --impl './mycc {file}'"
    )]
    Init(InitArguments),
    /// Print a built-in dialect or preset as YAML to paste into conform.yaml
    #[command(after_help = "Example:\n  conform show pycon")]
    Show(ShowArguments),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  conform completions bash > ~/.local/share/bash-completion/completions/conform"
    )]
    Completions { shell: clap_complete::Shell },
}

#[cfg(test)]
#[test]
fn a_rerun_knows_every_command() {
    let cli = <Cli as clap::CommandFactory>::command();
    let names: Vec<&str> = cli.get_subcommands().map(clap::Command::get_name).collect();
    assert_eq!(names, super::rerun::COMMANDS);
}
