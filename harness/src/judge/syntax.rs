//! What a case claims of its syntax alone, and the verdict that a grammar's answer gives it.

use conform_protocol::Phase;

use super::Judgement;
use crate::model::case::{Case, Expectation, ExpectedOutcome, Place, SideFile};
use crate::model::observation::{Observation, Outcome};
use crate::model::reason::Skip;
use crate::model::transcript::{Driver, Prompt};

/// What must become of a case's text in a parser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyntaxClaim {
    /// It is positive, or negative in a later phase.
    Parses,
    DoesNotParse,
    /// It is negative, and does not say in which phase.
    MayNotParse,
    /// Either answer could be right, as where only its diagnostics decide.
    Nothing,
}

/// A text of a case that a grammar must accept for the case to parse.
pub struct ParsedText<'a> {
    /// The name of the further file that it is.
    pub file: Option<&'a str>,
    pub text: &'a str,
    /// How many lines of the source stand before it.
    pub lines_before: usize,
    /// The production that it is, if not the grammar's own start.
    pub start: Option<&'a str>,
}

impl SyntaxClaim {
    pub fn of(case: &Case) -> Self {
        if let Some(transcript) = case.expectation.transcript()
            && transcript.prompts.iter().any(|it| may_not_parse(it, transcript.driver))
        {
            return Self::Nothing;
        }
        match case.expectation.outcome {
            ExpectedOutcome::Reject if case.phase == Phase::Parse => Self::DoesNotParse,
            ExpectedOutcome::Accept | ExpectedOutcome::AcceptAnyExit | ExpectedOutcome::Reject => {
                Self::Parses
            }
            ExpectedOutcome::RejectStatically | ExpectedOutcome::RejectInAnyPhase => {
                Self::MayNotParse
            }
            ExpectedOutcome::Either => Self::Nothing,
        }
    }

    /// The same claim, as the expectation of a case in the phase `parse`.
    pub fn expectation(self) -> Expectation {
        Expectation::of(match self {
            Self::Parses => ExpectedOutcome::Accept,
            Self::DoesNotParse | Self::MayNotParse => ExpectedOutcome::Reject,
            Self::Nothing => ExpectedOutcome::Either,
        })
    }
}

/// Judges a grammar's answer. Output, codes and messages are not compared.
pub fn judge(case: &Case, observation: &Observation) -> Judgement {
    match (SyntaxClaim::of(case), &observation.outcome) {
        (SyntaxClaim::MayNotParse, Outcome::Accepted { .. }) => {
            Judgement::Skip(Skip::PhaseUnstated)
        }
        (SyntaxClaim::Nothing, Outcome::Accepted { .. } | Outcome::Rejected { .. }) => {
            Judgement::Skip(Skip::NoSyntaxClaim)
        }
        _ => super::judge(&as_parse_case(case), observation),
    }
}

/// The case with no claim but that about its syntax.
pub fn as_parse_case(case: &Case) -> Case {
    let expectation = SyntaxClaim::of(case).expectation();
    Case { phase: Phase::Parse, expectation, ..case.clone() }
}

/// Whether a grammar gets the case's own lines without their context. A fragment with `start=`
/// could follow no `setup` block, and an interpreter parses each prompt apart from earlier ones.
pub fn stands_alone(case: &Case) -> bool {
    case.extras.start.is_some() || case.expectation.transcript().is_some()
}

/// The source of an assembled case, and then its further files that are code.
pub fn texts(case: &Case) -> impl Iterator<Item = ParsedText<'_>> {
    let whole = case.source.text();
    let own = case.context.as_ref().filter(|_| stands_alone(case)).map(|it| it.own.clone());
    let own = own.filter(|own| whole.get(own.clone()).is_some()).unwrap_or(0..whole.len());
    let source = ParsedText {
        file: None,
        lines_before: whole[..own.start].lines().count(),
        text: &whole[own],
        start: case.extras.start.as_deref(),
    };
    let code = case.files.iter().filter(|file| is_code(file, case)).map(|file| ParsedText {
        file: Some(&file.name),
        text: file.source.text(),
        lines_before: 0,
        start: None,
    });
    [source].into_iter().chain(code)
}

/// Whether a further file is a module of the program, or one in which the case expects an error.
fn is_code(file: &SideFile, case: &Case) -> bool {
    let is_annotated = |place: Place| {
        case.expectation.annotations().iter().any(|it| it.place.as_ref() == Some(&place))
    };
    case.context.as_ref().is_some_and(|context| context.modules.contains(&file.name))
        || file.source.placed_lines().filter_map(|(place, _)| place).any(is_annotated)
}

/// Whether a prompt cannot be read, or shows a syntax error as its output.
fn may_not_parse(prompt: &Prompt, driver: Driver) -> bool {
    let signs: &[&str] = match driver {
        Driver::Python => &["SyntaxError", "IndentationError", "TabError"],
        Driver::Shell => &["syntax error", "Syntax error"],
    };
    prompt.malformed.is_some() || signs.iter().any(|sign| prompt.output.text.contains(sign))
}
