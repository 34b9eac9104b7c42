//! Starts one command line: finds its program and its files, and gives it its surroundings.

pub mod environment;
pub mod products;
pub mod program;
pub mod step;
