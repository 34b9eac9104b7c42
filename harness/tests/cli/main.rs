//! The harness, tested through its real binary with small documents and fake implementations.
#![cfg(unix)]

mod adoption;
mod baselines;
mod bless;
mod commands;
mod config;
mod containers;
mod context;
mod coverage;
mod crashes;
mod destinations;
mod dialects;
mod diffs;
mod documents;
mod fakes;
mod features;
mod following;
mod formats;
mod html;
mod impact;
mod includes;
mod init;
mod ledger;
mod manual;
mod merging;
mod migration;
mod mutations;
mod native;
mod output;
mod overlays;
mod paths;
mod processes;
mod reduce;
mod reports;
mod rustdoc;
mod saved_files;
mod servers;
mod steps;
#[path = "../support/mod.rs"]
mod support;
mod surroundings;
mod transactions;
mod verdicts;
mod watch;
