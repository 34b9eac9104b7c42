//! What an exploration found, and that as Markdown.

use std::cmp::Reverse;
use std::fmt::Write;

use conform_protocol::{Phase, Severity};
use serde::Serialize;

use super::causes::Cause;
use super::oracle::{Class, Kind, Probe, claim};
use super::{Crew, Explorer, Tally};
use crate::jobs::reduce::{leading_message, paste};
use crate::limits::DEFAULT_TIMEOUT;
use crate::model::case::{Case, ExpectedOutcome};
use crate::model::observation::{Observation, Outcome, Rejecter, headline};
use crate::render::inert;
use crate::report::Extent;

/// The lines of an output that are shown.
const OUTPUT_LINES: usize = 20;

/// The result of an exploration. As JSON it is what `--json` prints.
#[derive(Serialize)]
pub struct Exploration {
    pub runs: u64,
    /// The programs that some implementation got past its parser.
    pub parsed: u64,
    pub seed: u64,
    /// The cases that programs were grown from.
    pub seeds: usize,
    /// The gravest and commonest first.
    pub findings: Vec<Finding>,
}

/// The smallest program of one cause.
#[derive(Serialize)]
pub struct Finding {
    kind: Kind,
    source: String,
    /// The id of the case that it grew from.
    from: String,
    count: u64,
    /// Where three or more answer, the one that differs from all the others.
    #[serde(skip_serializing_if = "Option::is_none")]
    odd_one_out: Option<String>,
    answers: Vec<Answer>,
    /// A case to paste, as Markdown.
    case: String,
    #[serde(skip)]
    title: String,
    #[serde(skip)]
    origin: String,
    #[serde(skip)]
    advice: String,
}

#[derive(Serialize)]
struct Answer {
    implementation: String,
    did: String,
    output: String,
}

impl Exploration {
    pub(super) fn of(explorer: &Explorer<'_>, crew: &Crew) -> Self {
        let finding = |cause: &Cause| Finding::of(explorer, crew, cause);
        let mut findings = Vec::from_iter(explorer.causes.new_ones().map(finding));
        findings.sort_by_key(|it| (it.kind, Reverse(it.count)));
        let Tally { runs, parsed, seeds, .. } = explorer.tally;
        Self { runs, parsed, seed: explorer.effort.seed, seeds, findings }
    }

    pub fn summary(&self) -> String {
        let count = match self.findings.len() {
            1 => "1 finding".to_owned(),
            count => format!("{count} findings"),
        };
        format!(
            "{count} in {} programs, grown from {} cases with the seed {}. {}% got past a parser.",
            self.runs,
            self.seeds,
            self.seed,
            100 * self.parsed / self.runs.max(1)
        )
    }

    /// With `quotes_cases`, each case is shown as its Markdown, which rendering would otherwise hide.
    pub fn markdown(&self, quotes_cases: bool) -> String {
        let mut text = format!("# What the examples do not pin down\n\n{}\n", self.summary());
        for (number, finding) in (1..).zip(&self.findings) {
            let _ = write!(
                text,
                "\n## {number}. {}\n\n{}\n\n{}",
                finding.title,
                finding.origin,
                paste::block("text", &finding.source)
            );
            for Answer { implementation, did, output } in &finding.answers {
                let _ = write!(text, "\n{} {did}", code(implementation));
                let _ = match output.is_empty() {
                    true => writeln!(text, "."),
                    false => write!(
                        text,
                        ", and prints:\n\n{}",
                        paste::block("text", &inert::excerpt(output, Extent::Whole, OUTPUT_LINES))
                    ),
                };
            }
            let case =
                if quotes_cases { &paste::block("text", &finding.case) } else { &finding.case };
            let _ = write!(text, "\n{}\n\n{case}", finding.advice);
        }
        text
    }
}

impl Finding {
    fn of(explorer: &Explorer<'_>, crew: &Crew, Cause { hit, seed, count, .. }: &Cause) -> Self {
        let (seed, question, parties) =
            (&explorer.seeds[*seed], &hit.question, &hit.stance.parties);
        let size = |camp: usize| parties.iter().filter(|it| it.2 == camp).count();
        let largest = (0..parties.len()).rev().max_by_key(|camp| size(*camp)).unwrap_or(0);
        let is_odd = parties.len() > 2 && size(largest) == parties.len() - 1;
        let odd_one_out =
            parties.iter().find(|it| is_odd && it.2 != largest).map(|it| it.0.clone());
        let names = |is_in: bool| {
            Vec::from_iter(
                parties.iter().filter(|it| (it.2 == largest) == is_in).map(|it| code(&it.0)),
            )
            .join(" and ")
        };
        let first = code(&parties[0].0);
        let title = match (hit.stance.kind, hit.stance.probe) {
            (Kind::Crash, _) => format!("{first} crashes"),
            (Kind::Timeout, _) => format!("{first} times out"),
            (Kind::Inconsistency, Probe::Again) => {
                format!("{first} has two answers to one question")
            }
            (Kind::Inconsistency, _) => format!("The phases of {first} contradict each other"),
            (Kind::Disagreement, _) if is_odd => format!("{} is the odd one out", names(false)),
            (Kind::Disagreement, _) if parties.iter().all(|it| it.1 == Class::Accepts) => {
                "The output differs".to_owned()
            }
            (Kind::Disagreement, _) if parties.iter().all(|it| it.1 == Class::Rejects) => {
                "It is rejected in different ways".to_owned()
            }
            (Kind::Disagreement, _) => "Some accept it, and some do not".to_owned(),
        };
        let mut answers = Vec::from_iter(
            parties
                .iter()
                .zip(&hit.answers)
                .map(|((name, ..), (phase, it))| Answer::of(name, *phase, it)),
        );
        let mut standard = (hit.stance.kind == Kind::Disagreement)
            .then(|| (names(true), hit.answers[largest].1.clone()));
        // A crash or a hang is filed under one implementation, but the others have answers too.
        if parties.len() == 1 && crate::system::os::interruption().is_none() {
            let trials = crew.0[0].lock().ok().and_then(|mut worker| {
                worker.try_on(seed.document, question, |it| it != parties[0].0).ok()
            });
            for trial in trials.into_iter().flatten() {
                answers.push(Answer::of(&trial.implementation, question.phase, &trial.observation));
                if matches!(
                    trial.observation.outcome,
                    Outcome::Accepted { .. } | Outcome::Rejected { .. }
                ) {
                    standard.get_or_insert((code(&trial.implementation), trial.observation));
                }
            }
        }
        let (advice, mut case) = match standard {
            Some((who, answer)) => (
                format!("If the answer of {who} is right, add this case:"),
                claim(question, &answer, &seed.comparison),
            ),
            None => {
                let asked = Case { phase: hit.answers[0].0, ..question.clone() };
                (
                    "Decide what it should do, and add a case such as this:".to_owned(),
                    claim(&asked, &hit.answers[0].1, &seed.comparison),
                )
            }
        };
        case.timeout = seed.case.timeout.or(question
            .timeout
            .filter(|it| hit.stance.kind == Kind::Timeout && *it != DEFAULT_TIMEOUT));
        if case.expectation.outcome == ExpectedOutcome::RejectInAnyPhase {
            case.expectation.outcome = ExpectedOutcome::Reject;
        }
        let sections = &seed.document.record.sections;
        let heading =
            sections.iter().find(|it| it.slug == seed.case.section).map(|it| it.title.as_str());
        let section = heading
            .filter(|it| !it.is_empty())
            .map(|it| format!(", in the section {}", code(it)))
            .unwrap_or_default();
        let place = code(&format!("{}:{}", seed.document.record.path, seed.case.line));
        let times = if *count == 1 { "once".to_owned() } else { format!("{count} times") };
        let mut origin =
            format!("Seen {times}. It grew from {} at {place}{section}.", code(&seed.case.id));
        if question.extras.prelude.is_some() {
            origin.push_str(" It needs the text that goes in front of that case.");
        }
        Self {
            kind: hit.stance.kind,
            source: question.source.text().to_owned(),
            from: seed.case.id.clone(),
            count: *count,
            odd_one_out,
            answers,
            case: paste::faithful(&case).unwrap_or_else(|| paste::plain(&case)),
            title,
            origin,
            advice,
        }
    }
}

impl Answer {
    fn of(implementation: &str, asked: Phase, observation: &Observation) -> Self {
        let error = observation.diagnostics.iter().find(|it| it.severity == Severity::Error);
        let said = error.map_or_else(|| leading_message(&observation.stderr.text), headline);
        let with = if said.is_empty() { said } else { format!(" with {}", code(&said)) };
        let did = match &observation.outcome {
            Outcome::Accepted { exit: 0 } if asked == Phase::Eval => "runs it".to_owned(),
            Outcome::Accepted { exit: 0 } => format!("accepts it in {asked}"),
            Outcome::Accepted { exit: status } | Outcome::Exited { status } => {
                format!("exits with status {status}{with}")
            }
            Outcome::Rejected { by: Rejecter::Phase(Phase::Eval), .. } => format!("traps{with}"),
            Outcome::Rejected { by: Rejecter::Phase(phase), .. } => {
                format!("rejects it in {phase}{with}")
            }
            Outcome::Rejected { .. } => format!("rejects it{with}"),
            Outcome::Crashed(how) => format!("crashes ({}){with}", code(&how.to_string())),
            Outcome::TimedOut(time) => {
                format!("does not end within {}", humantime::format_duration(*time))
            }
            Outcome::Unsupported(_) | Outcome::Flooded => "gives no answer".to_owned(),
        };
        Self {
            implementation: implementation.to_owned(),
            did,
            output: observation.stdout.text.clone(),
        }
    }
}

/// Any text as a code span of one line.
fn code(text: &str) -> String {
    let text = inert::short(text, 200);
    let ticks = "`".repeat(text.split(|c| c != '`').map(str::len).max().unwrap_or(0) + 1);
    let pad = if ticks.len() > 1 { " " } else { "" };
    format!("{ticks}{pad}{text}{pad}{ticks}")
}
