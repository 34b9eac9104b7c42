//! Between the model of a case and its [`stored`] form.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::stored;
use crate::model::case as model;

pub fn serialize<S: Serializer>(case: &model::Case, serializer: S) -> Result<S::Ok, S::Error> {
    stored::Case::from(case.clone()).serialize(serializer)
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<model::Case, D::Error> {
    stored::Case::deserialize(deserializer).map(Into::into)
}

/// Converts both ways between two enums with the same variants.
macro_rules! same_variants {
    ($name:ident: $($variant:ident),*) => {
        impl From<model::$name> for stored::$name {
            fn from(it: model::$name) -> Self {
                match it { $(model::$name::$variant => Self::$variant),* }
            }
        }

        impl From<stored::$name> for model::$name {
            fn from(it: stored::$name) -> Self {
                match it { $(stored::$name::$variant => Self::$variant),* }
            }
        }
    };
}

same_variants!(ExpectedOutcome: Accept, AcceptAnyExit, Reject, RejectStatically);
same_variants!(Matching: Exact, Pattern, Trimmed);

fn each<T: Into<U>, U>(items: Vec<T>) -> Vec<U> {
    items.into_iter().map(Into::into).collect()
}

impl From<model::Case> for stored::Case {
    fn from(it: model::Case) -> Self {
        Self {
            id: it.id,
            line: it.line,
            end_line: it.end_line,
            section: it.section,
            language: it.language,
            phase: it.phase,
            source: it.source.into(),
            files: each(it.files),
            stdin: it.stdin,
            expectation: it.expectation.into(),
            features: it.features,
            variables: it.variables,
            rules: it.rules,
            skip: it.skip,
        }
    }
}

impl From<model::SideFile> for stored::SideFile {
    fn from(it: model::SideFile) -> Self {
        Self { name: it.name, source: it.source.into() }
    }
}

impl From<model::Expectation> for stored::Expectation {
    fn from(it: model::Expectation) -> Self {
        Self {
            outcome: it.outcome.into(),
            codes: it.codes,
            diagnostics: each(it.diagnostics),
            exit: it.exit,
            output: it.output.map(Into::into),
            stderr: it.stderr.map(Into::into),
        }
    }
}

impl From<model::ExpectedDiagnostic> for stored::ExpectedDiagnostic {
    fn from(it: model::ExpectedDiagnostic) -> Self {
        Self { severity: it.severity, line: it.line, code: it.code, text: it.text }
    }
}

impl From<model::ExpectedText> for stored::ExpectedText {
    fn from(it: model::ExpectedText) -> Self {
        Self { text: it.text, matching: it.matching.into(), line: it.line }
    }
}

impl From<stored::Case> for model::Case {
    fn from(it: stored::Case) -> Self {
        Self {
            id: it.id,
            line: it.line,
            end_line: it.end_line,
            section: it.section,
            language: it.language,
            phase: it.phase,
            source: it.source.into(),
            files: each(it.files),
            stdin: it.stdin,
            expectation: it.expectation.into(),
            features: it.features,
            variables: it.variables,
            rules: it.rules,
            skip: it.skip,
            context: None,
            timeout: None,
        }
    }
}

impl From<stored::SideFile> for model::SideFile {
    fn from(it: stored::SideFile) -> Self {
        Self { name: it.name, source: it.source.into() }
    }
}

impl From<stored::Expectation> for model::Expectation {
    fn from(it: stored::Expectation) -> Self {
        Self {
            outcome: it.outcome.into(),
            codes: it.codes,
            diagnostics: each(it.diagnostics),
            exit: it.exit,
            output: it.output.map(Into::into),
            stderr: it.stderr.map(Into::into),
        }
    }
}

impl From<stored::ExpectedDiagnostic> for model::ExpectedDiagnostic {
    fn from(it: stored::ExpectedDiagnostic) -> Self {
        Self { severity: it.severity, line: it.line, code: it.code, text: it.text }
    }
}

impl From<stored::ExpectedText> for model::ExpectedText {
    fn from(it: stored::ExpectedText) -> Self {
        Self { text: it.text, matching: it.matching.into(), line: it.line }
    }
}

impl From<model::Source> for stored::Source {
    fn from(it: model::Source) -> Self {
        let origin = |it: &model::Origin| stored::Origin { line: it.line, count: it.count };
        Self { text: it.text().to_owned(), origins: it.origins().iter().map(origin).collect() }
    }
}

impl From<stored::Source> for model::Source {
    fn from(it: stored::Source) -> Self {
        let origin = |it: stored::Origin| model::Origin { line: it.line, count: it.count };
        Self::from_parts(it.text, it.origins.into_iter().map(origin).collect())
    }
}
