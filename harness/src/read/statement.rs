//! The things that a spec states, each of which should have a case.

use serde::{Deserialize, Serialize};

/// A rule, a requirement, or an alternative of the grammar.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Statement {
    pub kind: StatementKind,
    pub path: String,
    /// Where the marker, the sentence or the production starts.
    pub line: u32,
    /// The rule's id, the sentence, or the production's name with the alternative.
    pub text: String,
    /// Some case of the suite covers it, whether or not this run selected that case.
    pub has_case: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum StatementKind {
    Rule,
    Requirement,
    Alternative,
}

impl StatementKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Rule => "rule",
            Self::Requirement => "requirement",
            Self::Alternative => "alternative",
        }
    }
}

/// Puts statements in order, each once. One that is listed twice has a case if either has.
pub fn settle(statements: &mut Vec<Statement>) {
    statements.sort();
    statements.dedup_by(|later, earlier| {
        let is_same = *earlier == Statement { has_case: earlier.has_case, ..later.clone() };
        earlier.has_case |= is_same && later.has_case;
        is_same
    });
}
