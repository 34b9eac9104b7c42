//! Starts one command line: finds its program and its files, gives it its surroundings, and waits.

pub mod cold_retry;
mod environment;
pub mod products;
pub mod program;
pub mod step;
pub mod surroundings;
pub mod toolchain;
pub mod wait;
