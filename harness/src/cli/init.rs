//! `conform init`.

use crate::problem::Problem;
use crate::report::Conclusion;

#[derive(Debug, clap::Args)]
pub struct InitArguments {}

pub fn init(_: &InitArguments) -> Result<Conclusion, Problem> {
    Err(Problem::error("`init` is not available"))
}
