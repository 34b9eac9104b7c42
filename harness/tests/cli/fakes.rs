//! Fake implementations, as shell scripts.

use crate::support::{Project, Run};

/// Runs the case's source as a shell script, with the phase in `$1` and the file in `$2`. So each
/// case says what the implementation does with it.
pub const PUPPET: &str = "#!/bin/sh\n. \"$2\"\n";

/// A project with one document, `a.md`, and the puppet as `./puppet`.
pub fn project(document: impl AsRef<[u8]>) -> Project {
    Project::new().file("a.md", document).file("puppet", PUPPET)
}

/// Runs a document of `toy` blocks on the puppet, with the JSON report on standard output.
pub fn puppet(document: &str) -> Run {
    project(document).report("a.md --impl ./puppet --lang toy")
}

/// Lists a document of `toy` blocks as JSON.
pub fn listed(document: impl AsRef<[u8]>) -> Run {
    project(document).run("list a.md --lang toy --json")
}

/// A `toy` block.
pub fn block(words: &str, source: &str) -> String {
    format!("```toy {words}\n{source}\n```\n")
}

impl Project {
    /// The text of one of the project's files.
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}
