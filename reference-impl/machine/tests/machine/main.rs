//! Runs core programs through the machine's public interface.

mod build;
mod control;
mod limits;
mod values;
