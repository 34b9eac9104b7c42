//! `conform reduce`.

use crate::problem::Problem;
use crate::report::Conclusion;

#[derive(Debug, clap::Args)]
pub struct ReduceArguments {}

pub fn reduce(_: &ReduceArguments) -> Result<Conclusion, Problem> {
    Err(Problem::error("`reduce` is not available"))
}
