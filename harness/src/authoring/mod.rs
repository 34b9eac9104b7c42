//! The commands that edit a spec: blessing outputs, and migrating examples for a proposal.
//!
//! Both build [`Revision`]s in memory and plan the run again over them, so that what is written is
//! known to read back as intended.

pub mod bless;
pub mod impact;
mod migration;
mod pattern;
mod revision;

use std::sync::Arc;

pub use revision::Revision;

use crate::config::Config;
use crate::plan::{Options, Plan};
use crate::problem::Problem;

/// The plan that the same options would give once the revisions are written.
fn plan_after(revisions: &[Revision], options: &Options, config: &Config) -> Result<Plan, Problem> {
    let substitutes =
        revisions.iter().map(|revision| (revision.file.clone(), revision.bytes.clone()));
    Plan::new(&Options { substitutes: Arc::new(substitutes.collect()), ..options.clone() }, config)
}

/// Refuses a plan with a case that has several implementations.
fn require_one_implementation(plan: &Plan, command: &str) -> Result<(), Problem> {
    if plan.cases().any(|(document, case)| document.implementations_of(case).count() > 1) {
        return Err(Problem::error(format!(
            "`{command}` takes one implementation; choose it with `--impl`"
        )));
    }
    Ok(())
}

fn interrupted() -> Problem {
    Problem::error("the run was interrupted, so nothing is written")
}
