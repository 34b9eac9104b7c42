//! Setting a project up: the config, `init` and the manual.

pub mod adoption;
pub mod config;
mod config_lines;
pub mod drafts;
pub mod first_run;
pub mod init;
pub mod manual;
pub mod migration;
pub mod schema;
