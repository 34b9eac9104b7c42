//! `conform bless`.

use crate::problem::Problem;
use crate::report::Conclusion;

#[derive(Debug, clap::Args)]
pub struct BlessArguments {}

pub fn bless(_: &BlessArguments) -> Result<Conclusion, Problem> {
    Err(Problem::error("`bless` is not available"))
}
