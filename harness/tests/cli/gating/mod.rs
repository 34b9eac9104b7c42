//! Stored results: baselines, shards, and the changes between runs.

pub mod baselines;
pub mod file_jobs;
pub mod following;
pub mod formats;
pub mod merging;
