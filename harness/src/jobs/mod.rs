//! The commands that do more with a plan than run it: `coverage`, `bless`, `impact`, `reduce` and
//! `explore`.

pub mod authoring;
pub mod coverage;
pub mod explore;
pub mod reduce;
