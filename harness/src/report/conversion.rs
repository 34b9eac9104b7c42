//! Converts between the model of a case and its [`stored`] form.

use std::sync::Arc;

use super::stored;
use crate::model::case as model;
use crate::model::check::{Check, Transcript};
use crate::model::comparison::doctest::Flags;
use crate::model::comparison::{Tolerance, Tolerant};
use crate::model::reason::Skip;
use crate::model::transcript::Prompt;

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

same_variants!(ExpectedOutcome: Accept, AcceptAnyExit, Reject, RejectStatically, RejectInAnyPhase, Either);
same_variants!(Count: One, OneOrMore, Optional);
same_variants!(Driver: Python, Shell);

/// Converts comparisons both ways. The stored form has a tolerance in a field of its own.
macro_rules! same_comparisons {
    ($($variant:ident),*) => {
        fn stored_matching(it: model::Matching) -> (stored::Matching, Option<Tolerance>) {
            match it {
                $(model::Matching::$variant => (stored::Matching::$variant, None),)*
                model::Matching::Tolerant(Tolerant::Text(it)) => (stored::Matching::Tolerance, Some(it)),
                model::Matching::Tolerant(Tolerant::Json(it)) => (stored::Matching::Json, Some(it)),
            }
        }

        fn model_matching(it: stored::Matching, tolerance: Option<Tolerance>) -> model::Matching {
            match (it, tolerance) {
                (stored::Matching::Json, Some(it)) => model::Matching::Tolerant(Tolerant::Json(it)),
                (stored::Matching::Tolerance, it) => {
                    model::Matching::Tolerant(Tolerant::Text(it.unwrap_or_default()))
                }
                $((stored::Matching::$variant, _) => model::Matching::$variant,)*
            }
        }
    };
}

same_comparisons!(
    Bytes, Exact, Pattern, Trimmed, Lines, Json, Contains, Unordered, Regex, InOrder, Absent,
    Command
);

fn split(place: Option<&model::Place>) -> (Option<String>, Option<u32>) {
    (place.and_then(|it| it.file.as_deref()).map(str::to_owned), place.map(|it| it.line))
}

fn place(file: Option<String>, line: Option<u32>) -> Option<model::Place> {
    Some(model::Place { file: file.map(Arc::from), line: line? })
}

fn each<T: Into<U>, U>(items: Vec<T>) -> Vec<U> {
    items.into_iter().map(Into::into).collect()
}

impl From<model::Case> for stored::Case {
    fn from(it: model::Case) -> Self {
        let previous = it.extras.prelude.as_ref().and_then(|prelude| prelude.pieces().last());
        let is_later = it.extras.group.is_some_and(|group| group.earlier > 0);
        Self {
            continues: previous.filter(|_| is_later).map(|piece| piece.name.clone()),
            filename: it.extras.filename.clone(),
            variant: it.extras.variant.clone(),
            start: it.extras.start.clone(),
            place_on_line: Some(it.extras.place_on_line).filter(|place| *place > 0),
            // A prelude's position is known only when the whole report is written.
            prelude: None,
            source_hex: it.extras.raw_source.clone().map(stored::Hex),
            stdin_hex: it.extras.raw_stdin.clone().map(stored::Hex),
            id: it.id,
            line: it.line,
            end_line: it.end_line,
            section: (*it.section).into(),
            language: it.language,
            phase: it.phase,
            source: it.source.into(),
            files: each(it.files),
            stdin: it.stdin,
            expectation: it.expectation.into(),
            features: it.features,
            variables: it.variables,
            rules: it.rules,
            skip: it.skip.map(|why| why.to_string()),
        }
    }
}

impl From<model::Piece> for stored::Piece {
    fn from(it: model::Piece) -> Self {
        Self { name: it.name, source: it.source.into() }
    }
}

impl From<stored::Piece> for model::Piece {
    fn from(it: stored::Piece) -> Self {
        Self { name: it.name, source: it.source.into() }
    }
}

impl From<model::SideFile> for stored::SideFile {
    fn from(it: model::SideFile) -> Self {
        Self { name: it.name, source: it.source.into() }
    }
}

impl From<model::Expectation> for stored::Expectation {
    fn from(it: model::Expectation) -> Self {
        let mut stored = Self { outcome: it.outcome.into(), exit: it.exit, ..Self::default() };
        for check in it.checks {
            match check {
                Check::Codes(codes) => stored.codes = codes.0,
                Check::Message(message) => stored.messages.push(message.0),
                Check::Diagnostics(it) => {
                    (stored.diagnostics, stored.exhaustive) = (each(it.expected), it.is_exhaustive);
                }
                Check::Transcript(it) => {
                    stored.output = Some(it.page.into());
                    let (driver, prompts) = (it.driver.into(), each(it.prompts));
                    stored.transcript = Some(stored::Transcript { driver, prompts });
                }
                Check::Absent(model::AbsentText { stream, unwanted }) => {
                    stored.absent.push(stored::AbsentText {
                        stream,
                        text: unwanted.text,
                        line: unwanted.line,
                    });
                }
                Check::Text(it) => match it.stream {
                    model::Stream::Output => stored.output = Some(it.expected.into()),
                    model::Stream::Stderr => stored.stderr = Some(it.expected.into()),
                },
            }
        }
        stored
    }
}

impl From<model::ExpectedDiagnostic> for stored::ExpectedDiagnostic {
    fn from(it: model::ExpectedDiagnostic) -> Self {
        let (file, line) = split(it.place.as_ref());
        Self {
            severity: it.severity,
            line,
            file,
            column: it.column,
            code: it.code,
            text: it.text,
            whole: it.is_whole,
            hint: it.hint.clone(),
            count: (it.count != model::Count::One).then(|| it.count.into()),
        }
    }
}

impl From<model::ExpectedText> for stored::ExpectedText {
    fn from(it: model::ExpectedText) -> Self {
        let (matching, tolerance) = stored_matching(it.matching);
        Self {
            text: it.text,
            hex: it.raw.map(stored::Hex),
            matching,
            tolerance: tolerance.map(Tolerance::share),
            comparator: it.comparator,
            line: it.line,
        }
    }
}

impl From<stored::Case> for model::Case {
    fn from(it: stored::Case) -> Self {
        // A case of a group names the case before it. That name stands in for its prelude, which is
        // replaced later if the report holds the text too.
        let named = |name| Arc::new(model::Piece { name, source: model::Source::default() });
        let optional = model::OptionalFields {
            group: it
                .continues
                .as_ref()
                .map(|_| model::GroupPosition { earlier: 1, is_marked: false }),
            prelude: it.continues.map(|id| model::Prelude { pieces: [named(id)].into(), count: 1 }),
            filename: it.filename,
            variant: it.variant,
            start: it.start,
            place_on_line: it.place_on_line.unwrap_or(0),
            raw_source: it.source_hex.map(|hex| hex.0),
            raw_stdin: it.stdin_hex.map(|hex| hex.0),
            ..model::OptionalFields::default()
        };
        Self {
            extras: optional.into(),
            id: it.id,
            line: it.line,
            end_line: it.end_line,
            section: (*it.section).into(),
            language: it.language,
            phase: it.phase,
            source: it.source.into(),
            files: each(it.files),
            stdin: it.stdin,
            expectation: it.expectation.into(),
            features: it.features,
            variables: it.variables,
            rules: it.rules,
            skip: it.skip.map(|why| Box::new(Skip::Stated(why))),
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
        let mut output: Option<model::ExpectedText> = it.output.map(Into::into);
        let transcript = it.transcript.and_then(|stored| Some(transcript(stored, output.take()?)));
        Self::of(it.outcome.into())
            .with_exit(it.exit)
            .with(transcript)
            .with_codes(it.codes)
            .with_messages(it.messages)
            .with_diagnostics(each(it.diagnostics), it.exhaustive)
            .with_text(model::Stream::Output, output)
            .with_text(model::Stream::Stderr, it.stderr.map(Into::into))
            .with(it.absent.into_iter().map(absent))
    }
}

fn absent(stored::AbsentText { stream, text, line }: stored::AbsentText) -> Check {
    let unwanted = model::ExpectedText::fenced(text, model::Matching::Absent, line);
    Check::Absent(model::AbsentText { stream, unwanted })
}

impl From<Prompt> for stored::Prompt {
    fn from(it: Prompt) -> Self {
        let (file, line) = (it.place.file.as_deref().map(str::to_owned), it.place.line);
        Self { line, file, shown: it.shown, source: it.source, output: it.output.text }
    }
}

fn transcript(stored: stored::Transcript, page: model::ExpectedText) -> Check {
    let prompt = |it: stored::Prompt| Prompt {
        place: model::Place { file: it.file.map(Arc::from), line: it.line },
        shown: it.shown,
        source: it.source,
        output: model::ExpectedText {
            comparator: page.comparator.clone(),
            ..model::ExpectedText::fenced(it.output, page.matching, it.line)
        },
        flags: Flags::default(),
        malformed: None,
    };
    let (driver, prompts) =
        (stored.driver.into(), stored.prompts.into_iter().map(prompt).collect());
    Check::Transcript(Box::new(Transcript { driver, page, prompts, script: None }))
}

impl From<stored::ExpectedDiagnostic> for model::ExpectedDiagnostic {
    fn from(it: stored::ExpectedDiagnostic) -> Self {
        Self {
            severity: it.severity,
            place: place(it.file, it.line),
            column: it.column,
            code: it.code,
            text: it.text,
            is_whole: it.whole,
            hint: it.hint,
            count: it.count.map(Into::into).unwrap_or_default(),
        }
    }
}

impl From<stored::ExpectedText> for model::ExpectedText {
    fn from(it: stored::ExpectedText) -> Self {
        Self {
            text: it.text,
            matching: model_matching(it.matching, it.tolerance.and_then(Tolerance::new)),
            comparator: it.comparator,
            line: it.line,
            home: model::TextSource::Elsewhere,
            raw: it.hex.map(|hex| hex.0),
        }
    }
}

impl From<model::Source> for stored::Source {
    fn from(it: model::Source) -> Self {
        let origin = |it: &model::Origin| {
            let (file, line) = split(it.first.as_ref());
            stored::Origin { line, file, count: it.count }
        };
        Self {
            text: Some(it.text().to_owned()),
            origins: it.origins().iter().map(origin).collect(),
        }
    }
}

impl From<stored::Source> for model::Source {
    fn from(it: stored::Source) -> Self {
        let origin =
            |it: stored::Origin| model::Origin { first: place(it.file, it.line), count: it.count };
        Self::from_parts(it.text.unwrap_or_default(), it.origins.into_iter().map(origin).collect())
    }
}
