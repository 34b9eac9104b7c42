//! Turns the suite's cases into seeds, and tells those that can be mutated from those that already
//! show an anomaly.

use std::collections::BTreeMap;
use std::sync::LazyLock;
use std::time::Duration;

use conform_protocol::Phase;
use regex::Regex;

use super::oracle::{Anomaly, AnswerClass, Oracle, Probe, class_of};
use super::{Explorer, Workers};
use crate::implementation::Abort;
use crate::judge::Judgement;
use crate::model::case::{
    Case, Expectation, ExpectedOutcome, ExpectedText, Matching, OptionalFields, Source, Stream,
};
use crate::plan::{Plan, PlannedDocument};

/// The time-out of a new program, unless the user has set one. It is short because many loop.
const SHORT_TIMEOUT: Duration = Duration::from_secs(2);
/// The most bytes of a seed. Longer programs take too long to minimize.
pub const SEED_SIZE: usize = 16 << 10;
/// On how many examples a comment syntax is tried before it is trusted.
const COMMENT_SAMPLES: usize = 6;

/// Common comment syntaxes. Which of them a language has is found by experiment.
static COMMENTS: LazyLock<[Regex; 4]> = LazyLock::new(|| {
    [
        r"(?s)/\*.*?\*/\n?",
        r"(?m)^[ \t]*//.*\n|[ \t]//.*",
        r"(?m)^[ \t]*--[ ~].*\n|[ \t]--[ ~].*",
        r"(?m)^[ \t]*#[ ~].*\n|[ \t]#[ ~].*",
    ]
    .map(|it| Regex::new(it).expect("a valid regex"))
});

/// A case of the suite, as a program with no expectation.
pub struct Seed<'p> {
    pub document: &'p PlannedDocument,
    pub case: &'p Case,
    pub question: Case,
    pub comparison: ExpectedText,
}

/// What running a seed's own case showed.
pub enum SeedStatus {
    /// The implementations agree on it. `is_valid` says whether they accept it.
    Agreed { is_valid: bool },
    /// It already shows an anomaly, which is therefore no news.
    Known(Box<Anomaly>),
    /// It was skipped everywhere, or is too long.
    Unusable,
}

/// What the suite's cases in one language have in common, which new programs then follow.
#[derive(Default)]
struct Conventions<'p> {
    /// The latest phase that any case asks for.
    phase: Option<Phase>,
    /// Whether some case exits with a status other than 0 on purpose.
    has_statuses: bool,
    /// The first expected output, which shows how output is compared.
    output: Option<&'p ExpectedText>,
}

/// Makes a seed of each case that is not skipped and whose source is UTF-8.
pub fn of(plan: &Plan, has_timeout: bool) -> Vec<Seed<'_>> {
    let cases =
        || plan.cases().filter(|(_, it)| it.skip.is_none() && it.extras.raw_source.is_none());
    let mut conventions: BTreeMap<&str, Conventions<'_>> = BTreeMap::new();
    for (_, Case { language, phase, expectation, .. }) in cases() {
        let conventions = conventions.entry(language).or_default();
        conventions.phase = conventions.phase.max(Some(*phase));
        conventions.has_statuses |= expectation.exit.is_some_and(|it| it != 0)
            || expectation.outcome == ExpectedOutcome::AcceptAnyExit;
        conventions.output = conventions.output.or(expectation.text(Stream::Output));
    }
    let seed = |(document, case): (_, _)| {
        let (document, case): (&PlannedDocument, &Case) = (document, case);
        let conventions = &conventions[case.language.as_str()];
        let mut comparison = ExpectedText::fenced(String::new(), Matching::Exact, 0);
        // A new case states its whole output, so it cannot be compared as a pattern or as a part.
        if let Some(own) = case.expectation.text(Stream::Output).or(conventions.output)
            && own.matching.comparison().is_total()
        {
            (comparison.matching, comparison.comparator) = (own.matching, own.comparator.clone());
        }
        let outcome = if conventions.has_statuses {
            ExpectedOutcome::AcceptAnyExit
        } else {
            ExpectedOutcome::Accept
        };
        let timeout =
            if has_timeout { document.timeout } else { document.timeout.min(SHORT_TIMEOUT) };
        let question = Case {
            phase: conventions.phase.unwrap_or(case.phase),
            source: Source::at(1, case.source.text()),
            expectation: Expectation::of(outcome),
            context: None,
            timeout: case.timeout.or(Some(timeout)),
            extras: OptionalFields {
                group: None,
                prompts: Vec::new(),
                applied: Vec::new(),
                ..(*case.extras).clone()
            }
            .into(),
            ..case.clone()
        };
        Seed { document, case, question, comparison }
    };
    cases().map(seed).collect()
}

impl Seed<'_> {
    /// Runs its case as the suite does.
    pub fn status(&self, oracle: &mut Oracle<'_>) -> Result<SeedStatus, Abort> {
        let trials = oracle.worker.try_case(self.document, self.case)?;
        let ran = || trials.iter().filter(|it| !matches!(it.judgement, Judgement::Skip(_)));
        let own = Case { phase: self.case.phase, ..self.question.clone() };
        if ran().any(|it| it.judgement != Judgement::Pass) {
            // The anomaly may look different in the phase that new programs are run to.
            let anomaly = match oracle.compare(&own, &trials)? {
                Some(anomaly) if own.phase == self.question.phase => Some(anomaly),
                anomaly => oracle.ask(&self.question, Probe::Phases)?.1.or(anomaly),
            };
            let anomaly = if anomaly.is_some() {
                anomaly
            } else {
                oracle.look(&self.question, Probe::Again)?
            };
            if let Some(anomaly) = anomaly {
                return Ok(SeedStatus::Known(Box::new(anomaly)));
            }
        }
        let is_usable = ran().next().is_some() && self.question.source.text().len() <= SEED_SIZE;
        let is_valid = ran().all(|it| class_of(&own, &it.observation) == AnswerClass::Accepts);
        Ok(if is_usable { SeedStatus::Agreed { is_valid } } else { SeedStatus::Unusable })
    }
}

impl Explorer<'_> {
    /// Removes comments from the seeds, since mutating them is wasted work. A syntax counts as a
    /// comment if removing it changes no answer on several examples.
    pub(super) fn strip_comments(
        &mut self,
        workers: &Workers,
        valid: &[usize],
    ) -> Result<(), Abort> {
        let mut by_language: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        valid.iter().for_each(|index| {
            by_language.entry(&self.seeds[*index].case.language).or_default().push(*index)
        });
        for ((language, members), comment) in
            by_language.iter().flat_map(|it| COMMENTS.iter().map(move |form| (it, form)))
        {
            let stripped = |seed: &Seed<'_>| {
                Source::at(1, &comment.replace_all(seed.question.source.text(), ""))
            };
            let having = members
                .iter()
                .map(|index| &self.seeds[*index])
                .filter(|it| comment.is_match(it.question.source.text()));
            let samples = Vec::from_iter(having.take(COMMENT_SAMPLES));
            let unchanged = workers.map(&samples, &self.deadline, |worker, seed| {
                let mut answers = |source: Source| {
                    let trials = worker
                        .try_case(seed.document, &Case { source, ..seed.question.clone() })?;
                    Ok(Vec::from_iter(
                        trials
                            .into_iter()
                            .map(|it| (it.observation.outcome, it.observation.stdout)),
                    ))
                };
                Ok(answers(stripped(seed))? == answers(seed.question.source.clone())?)
            })?;
            if unchanged.len() > 1 && unchanged.iter().all(|it| *it) {
                for seed in self.seeds.iter_mut().filter(|it| it.case.language == *language) {
                    seed.question.source = stripped(seed);
                }
            }
        }
        Ok(())
    }
}
