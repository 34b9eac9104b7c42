//! The findings of an exploration, which are printed as Markdown or JSON.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::fmt::Write;

use conform_protocol::{Phase, Severity};
use serde::Serialize;

use super::buckets::Bucket;
use super::drift::{Drift, Side};
use super::oracle::{Anomaly, AnomalyKind, AnswerClass, Probe, claim};
use super::suggestion::Suggestion;
use super::{Explorer, Statistics, Workers};
use crate::jobs::reduce::{leading_message, paste};
use crate::limits::DEFAULT_TIMEOUT;
use crate::model::case::{Case, ExpectedOutcome, Matching};
use crate::model::comparison::diff::of_bytes;
use crate::model::observation::{Observation, Outcome, Rejecter, headline};
use crate::read::document::longest_run;
use crate::render::{diff, inert};
use crate::report::Extent;
use crate::system::shorten::{MESSAGE_WIDTH, shorten};

/// The most lines of an output that are shown, and the most characters of each.
const OUTPUT_LINES: usize = 20;
const OUTPUT_WIDTH: usize = 1000;
/// The most lines of a diff that are shown.
const DIFF_LINES: usize = 60;
/// The most further programs that a finding of drift lists.
const ALIKE: usize = 6;

/// The result of an exploration. As JSON it is what `--json` prints.
#[derive(Serialize)]
pub struct Exploration {
    pub runs: u64,
    /// The programs that some implementation got past its parser.
    pub parsed: u64,
    pub seed: u64,
    /// How many cases the new programs were made from.
    pub seeds: usize,
    /// The findings, ordered by kind with crashes first, and then with the commonest first.
    pub findings: Vec<Finding>,
    /// What limits the comparison with a grammar, as Markdown.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
}

/// One cause of anomalies, shown by the smallest program that has it.
#[derive(Serialize)]
pub struct Finding {
    kind: AnomalyKind,
    source: String,
    /// The id of the case that the program was made from.
    from: String,
    count: u64,
    /// The one implementation that differs from all the others, where three or more answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    odd_one_out: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    drift: Option<DriftRecord>,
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

/// Which way a grammar and a parser part, and where in the grammar.
#[derive(Serialize)]
struct DriftRecord {
    accepted_by: Side,
    what: String,
    production: Option<String>,
    path: Option<String>,
    line: Option<u32>,
}

#[derive(Serialize)]
struct Answer {
    implementation: String,
    did: String,
    output: String,
}

impl Exploration {
    pub(super) fn of(explorer: &Explorer<'_>, workers: &Workers) -> Self {
        let finding =
            |it: &Bucket| Finding::of(explorer, workers, &it.anomaly, (it.seed, it.count));
        let mut findings = Vec::from_iter(explorer.buckets.new_ones().map(finding));
        findings.sort_by_key(|it| (it.kind, Reverse(it.count)));
        findings.extend(explorer.drifts.iter().map(|it| Finding::of_drift(explorer, workers, it)));
        let Statistics { runs, parsed, seeds, .. } = explorer.statistics;
        Self {
            runs,
            parsed,
            seed: explorer.limits.seed,
            seeds,
            findings,
            notes: explorer.notes.clone(),
        }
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

    /// Writes the findings as Markdown. With `quotes_cases`, each suggested case stands inside a
    /// further fence, so that its own fences can still be seen once the page is rendered.
    pub fn markdown(&self, quotes_cases: bool) -> String {
        let mut text = format!("# What the examples do not pin down\n\n{}\n", self.summary());
        for note in &self.notes {
            let _ = write!(text, "\n{}\n", inert::line(note));
        }
        for (number, finding) in (1..).zip(&self.findings) {
            let _ = write!(
                text,
                "\n## {number}. {}\n\n{}\n\n{}",
                finding.title,
                finding.origin,
                paste::block("text", &inert::visible(&finding.source))
            );
            text.extend(
                spelt_out(&finding.source).map(|it| format!("\nAs a string, it is {it}.\n")),
            );
            for Answer { implementation, did, output } in &finding.answers {
                let _ = write!(text, "\n{} {did}", code(implementation));
                let _ = match output.is_empty() {
                    true => writeln!(text, "."),
                    false => {
                        write!(text, ", and prints:\n\n{}", paste::block("text", &excerpt(output)))
                    }
                };
                let is_unseen = output.trim().is_empty() && !output.is_empty();
                text.extend(
                    is_unseen.then(|| format!("\nAs a string, that is {}.\n", literal(output))),
                );
            }
            text.extend(differences(&finding.answers));
            let case =
                if quotes_cases { &paste::block("text", &finding.case) } else { &finding.case };
            let _ = write!(text, "\n{}\n\n{case}", finding.advice);
        }
        text
    }
}

impl Finding {
    fn of(
        explorer: &Explorer<'_>,
        workers: &Workers,
        anomaly: &Anomaly,
        (seed, count): (usize, u64),
    ) -> Self {
        let (seed, question, votes) =
            (&explorer.seeds[seed], &anomaly.question, &anomaly.signature.votes);
        let size = |group: usize| votes.iter().filter(|it| it.group == group).count();
        let largest = (0..votes.len()).rev().max_by_key(|group| size(*group)).unwrap_or(0);
        let is_odd = votes.len() > 2 && size(largest) == votes.len() - 1;
        let odd_one_out = votes
            .iter()
            .find(|it| is_odd && it.group != largest)
            .map(|it| it.implementation.clone());
        let names = |is_in: bool| {
            Vec::from_iter(
                votes
                    .iter()
                    .filter(|it| (it.group == largest) == is_in)
                    .map(|it| code(&it.implementation)),
            )
            .join(" and ")
        };
        let first = code(&votes[0].implementation);
        let title = match (anomaly.signature.kind, anomaly.signature.probe) {
            (AnomalyKind::Crash, _) => format!("{first} crashes"),
            (AnomalyKind::Timeout, _) => format!("{first} times out"),
            (AnomalyKind::Inconsistency, Probe::Again) => {
                format!("{first} has two answers to one question")
            }
            (AnomalyKind::Inconsistency, _) => {
                format!("The phases of {first} contradict each other")
            }
            (AnomalyKind::Disagreement, _) if is_odd => {
                format!("{} is the odd one out", names(false))
            }
            (AnomalyKind::Disagreement, _)
                if votes.iter().all(|it| it.class == AnswerClass::Accepts) =>
            {
                "The output differs".to_owned()
            }
            (AnomalyKind::Disagreement, _)
                if votes.iter().all(|it| it.class == AnswerClass::Rejects) =>
            {
                "It is rejected in different ways".to_owned()
            }
            (AnomalyKind::Disagreement, _) => "Some accept it, and some do not".to_owned(),
        };
        let mut answers = Vec::from_iter(
            votes
                .iter()
                .zip(&anomaly.answers)
                .map(|(vote, (phase, it))| Answer::of(&vote.implementation, *phase, it)),
        );
        let mut standard = (anomaly.signature.kind == AnomalyKind::Disagreement)
            .then(|| (names(true), anomaly.answers[largest].1.clone()));
        // A crash or a hang involves one implementation. The others are asked too, since their
        // answer suggests what the case should expect.
        if votes.len() == 1 && crate::system::os::interruption().is_none() {
            let trials = workers.0[0].lock().ok().and_then(|mut worker| {
                worker.try_on(seed.document, question, |it| it != votes[0].implementation).ok()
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
                let asked = Case { phase: anomaly.answers[0].0, ..question.clone() };
                (
                    "Decide what it should do, and add a case such as this:".to_owned(),
                    claim(&asked, &anomaly.answers[0].1, &seed.comparison),
                )
            }
        };
        case.timeout = seed.case.timeout.or(question
            .timeout
            .filter(|it| anomaly.signature.kind == AnomalyKind::Timeout && *it != DEFAULT_TIMEOUT));
        if case.expectation.outcome == ExpectedOutcome::RejectInAnyPhase {
            case.expectation.outcome = ExpectedOutcome::Reject;
        }
        let sections = &seed.document.record.sections;
        let heading =
            sections.iter().find(|it| *it.slug == *seed.case.section).map(|it| it.title.as_str());
        let section = heading
            .filter(|it| !it.is_empty())
            .map(|it| format!(", in the section {}", code(it)))
            .unwrap_or_default();
        let place = code(&format!("{}:{}", seed.document.record.path, seed.case.line));
        let times = if count == 1 { "once".to_owned() } else { format!("{count} times") };
        let mut origin =
            format!("Seen {times}. It grew from {} at {place}{section}.", code(&seed.case.id));
        if question.extras.prelude.is_some() {
            origin.push_str(" It needs the text that goes in front of that case.");
        }
        let Suggestion { advice, case } = Suggestion::of(&advice, &case, seed.document);
        Self {
            kind: anomaly.signature.kind,
            source: question.source.text().to_owned(),
            from: seed.case.id.clone(),
            count,
            odd_one_out,
            drift: None,
            answers,
            case,
            title,
            origin,
            advice,
        }
    }
}

impl Finding {
    /// The first drift shows the finding. Its first answer is the grammar's.
    fn of_drift(explorer: &Explorer<'_>, workers: &Workers, drifts: &[Drift]) -> Self {
        let Drift { cause, anomaly, seed, .. } = &drifts[0];
        let plain = Self::of(explorer, workers, anomaly, (*seed, drifts.len() as u64));
        let votes = &anomaly.signature.votes;
        // A command that cannot tell phases apart may parse a program and reject it all the same.
        let is_split = votes.iter().any(|it| it.group != 0);
        let parsers = votes.iter().skip(1).filter(|it| it.group != 0 || !is_split);
        let parsers = Vec::from_iter(parsers.map(|it| code(&it.implementation))).join(" and ");
        let (side, what) = (cause.topic.accepted_by(), inert::line(&cause.what));
        let title = match side {
            Side::Grammar => format!("The grammar allows what {parsers} refuses: {what}"),
            Side::Parser => format!("{parsers} accepts what the grammar does not: {what}"),
        };
        let production = cause.production.as_ref();
        let mut origin = production.map_or_else(String::new, |it| {
            format!("See the production {} at {}.", code(&it.name), code(&it.location.to_string()))
        });
        let mut alike = Vec::from_iter(drifts.iter().map(|it| it.cause.text.trim_end()));
        alike.retain(|it| *it != cause.text.trim_end() && !it.contains('\n'));
        alike.dedup();
        if !alike.is_empty() {
            let shown = Vec::from_iter(alike.into_iter().take(ALIKE).map(code));
            let _ = write!(origin, " It seems to show in {} too.", shown.join(", "));
        }
        if !is_split {
            let _ = write!(origin, " The error of {parsers} seems to come after parsing.");
        }
        let mut case =
            claim(&anomaly.question, &anomaly.answers[0].1, &explorer.seeds[*seed].comparison);
        case.timeout = None;
        let advice = "If the grammar is wrong, mend it. If it is right, add this case:";
        let Suggestion { advice, case } =
            Suggestion::of(advice, &case, explorer.seeds[*seed].document);
        let drift = DriftRecord {
            accepted_by: side,
            what: cause.what.clone(),
            production: production.map(|it| it.name.clone()),
            path: production.map(|it| it.location.path.to_string()),
            line: production.map(|it| it.location.line),
        };
        Self { drift: Some(drift), case, title, origin, advice, ..plain }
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

/// Compares each further output with the first. Two excerpts may look alike, since the outputs may
/// differ only in a space, or further down.
fn differences(answers: &[Answer]) -> Vec<String> {
    let mut printed = answers.iter().filter(|it| !it.output.is_empty());
    let Some(first) = printed.next() else { return Vec::new() };
    let mut seen = BTreeSet::from([&first.output]);
    let difference = |other: &Answer| {
        let unified = of_bytes(first.output.as_bytes(), other.output.as_bytes());
        let lines = diff::lines(&unified, Matching::Exact);
        let shown = inert::without_colour(Vec::from_iter(diff::painted(&lines)).join("\n"));
        format!(
            "\nThe output of {} (-) against that of {} (+):\n\n{}",
            code(&first.implementation),
            code(&other.implementation),
            paste::block("diff", &inert::excerpt(&shown, Extent::Whole, DIFF_LINES))
        )
    };
    printed.filter(|it| seen.insert(&it.output)).map(difference).collect()
}

/// The program as a string, if a block would not show all that it holds.
fn spelt_out(source: &str) -> Option<String> {
    let is_blank = |line: Option<&str>| line.is_none_or(|it| it.trim().is_empty());
    let hides = inert::visible(source) != source
        || source.contains('\t')
        || source.lines().any(|line| line.ends_with(' '))
        || is_blank(source.lines().next())
        || is_blank(source.lines().next_back());
    hides.then(|| literal(source))
}

/// A code span of the text between double quotes, with escapes for all that cannot be seen.
fn literal(text: &str) -> String {
    let text = inert::visible(&format!("{:?}", shorten(text, OUTPUT_WIDTH)));
    span(&inert::line(&text))
}

fn excerpt(output: &str) -> String {
    let lines = Vec::from_iter(output.split('\n').map(|line| shorten(line, OUTPUT_WIDTH)));
    inert::excerpt(&inert::visible(&lines.join("\n")), Extent::Whole, OUTPUT_LINES)
}

/// Makes a Markdown code span of any text, on one line.
fn code(text: &str) -> String {
    span(&inert::line(&inert::visible(&shorten(text, MESSAGE_WIDTH))))
}

fn span(text: &str) -> String {
    let ticks = "`".repeat(longest_run(text, '`') + 1);
    let pad = if ticks.len() > 1 { " " } else { "" };
    format!("{ticks}{pad}{text}{pad}{ticks}")
}
