//! Finding documents, and reading cases from them.

pub mod bad_items;
pub mod containers;
pub mod documents;
pub mod idle_rules;
pub mod includes;
pub mod ledger;
pub mod lost_claims;
pub mod mutations;
pub mod native;
pub mod overlays;
pub mod paths;
pub mod saved_files;
