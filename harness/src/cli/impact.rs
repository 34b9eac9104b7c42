//! `conform impact`.

use crate::problem::Problem;
use crate::report::Conclusion;

#[derive(Debug, clap::Args)]
pub struct ImpactArguments {}

pub fn impact(_: &ImpactArguments) -> Result<Conclusion, Problem> {
    Err(Problem::error("`impact` is not available"))
}
