//! Files, YAML and processes: all that touches the machine. Knows nothing of specs.

pub mod data;
pub mod discovery;
pub mod os;
pub mod text_file;
pub mod yaml;
