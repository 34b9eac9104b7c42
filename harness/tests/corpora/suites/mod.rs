//! Other projects' test suites, whose cases are files or records.

pub mod lox;
pub mod mustache;
pub mod test262;
pub mod toml_test;
