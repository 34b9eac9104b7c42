//! Finding documents, and reading cases from them.

pub mod containers;
pub mod documents;
pub mod includes;
pub mod ledger;
pub mod mutations;
pub mod native;
pub mod overlays;
pub mod paths;
pub mod saved_files;
