//! The commands that do further work on a suite.

pub mod bless;
pub mod bless_errors;
pub mod bless_forms;
pub mod coverage;
pub mod explore;
pub mod impact;
pub mod reduce;
pub mod reduce_files;
pub mod requirements;
pub mod transactions;
