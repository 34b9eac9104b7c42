//! Runs the suite, and parts its cases into those to grow from and those that already show a fault.

use std::collections::BTreeMap;
use std::sync::LazyLock;
use std::time::Duration;

use conform_protocol::Phase;
use regex::Regex;

use super::oracle::{Class, Hit, Oracle, Probe, class_of};
use super::{Crew, Explorer};
use crate::implementation::Halt;
use crate::judge::Judgement;
use crate::model::case::{
    Case, Expectation, ExpectedOutcome, ExpectedText, Matching, Rare, Source, Stream,
};
use crate::plan::{Plan, PlannedDocument};

/// The time-out of a new program, many of which loop, unless the user has set one.
const PATIENCE: Duration = Duration::from_secs(2);
/// Longer cases take too long to reduce.
const SEED_SIZE: usize = 16 << 10;
/// How many examples must be unmoved by the loss of what looks like comments.
const COMMENT_WITNESSES: usize = 6;

/// What is a comment in some languages.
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

/// What the suite showed of a seed.
pub enum Standing {
    /// The implementations agree on it, and whether they accept it.
    Agreed {
        is_valid: bool,
    },
    Known(Box<Hit>),
    Unusable,
}

/// What the suite as a whole says of a language.
#[derive(Default)]
struct Habits<'p> {
    phase: Option<Phase>,
    has_statuses: bool,
    output: Option<&'p ExpectedText>,
}

pub fn of(plan: &Plan, has_timeout: bool) -> Vec<Seed<'_>> {
    let cases =
        || plan.cases().filter(|(_, it)| it.skip.is_none() && it.extras.raw_source.is_none());
    let mut habits: BTreeMap<&str, Habits<'_>> = BTreeMap::new();
    for (_, Case { language, phase, expectation, .. }) in cases() {
        let habits = habits.entry(language).or_default();
        habits.phase = habits.phase.max(Some(*phase));
        habits.has_statuses |= expectation.exit.is_some_and(|it| it != 0)
            || expectation.outcome == ExpectedOutcome::AcceptAnyExit;
        habits.output = habits.output.or(expectation.text(Stream::Output));
    }
    let seed = |(document, case): (_, _)| {
        let (document, case): (&PlannedDocument, &Case) = (document, case);
        let habits = &habits[case.language.as_str()];
        let mut comparison = ExpectedText::fenced(String::new(), Matching::Exact, 0);
        // A pattern or a part cannot stand for the whole of an output.
        if let Some(own) = case.expectation.text(Stream::Output).or(habits.output)
            && own.matching.comparison().is_total()
        {
            (comparison.matching, comparison.comparator) = (own.matching, own.comparator.clone());
        }
        let outcome = if habits.has_statuses {
            ExpectedOutcome::AcceptAnyExit
        } else {
            ExpectedOutcome::Accept
        };
        let patience = if has_timeout { document.timeout } else { document.timeout.min(PATIENCE) };
        let question = Case {
            phase: habits.phase.unwrap_or(case.phase),
            source: Source::at(1, case.source.text()),
            expectation: Expectation::of(outcome),
            context: None,
            timeout: case.timeout.or(Some(patience)),
            extras: Rare {
                turn: None,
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
    pub fn standing(&self, oracle: &mut Oracle<'_>) -> Result<Standing, Halt> {
        let trials = oracle.worker.try_case(self.document, self.case)?;
        let ran = || trials.iter().filter(|it| !matches!(it.judgement, Judgement::Skip(_)));
        let own = Case { phase: self.case.phase, ..self.question.clone() };
        if ran().any(|it| it.judgement != Judgement::Pass) {
            // The fault may show in another way at the phase that new programs are asked for.
            let hit = match oracle.compare(&own, &trials)? {
                Some(hit) if own.phase == self.question.phase => Some(hit),
                hit => oracle.ask(&self.question, Probe::Phases)?.1.or(hit),
            };
            let hit =
                if hit.is_some() { hit } else { oracle.look(&self.question, Probe::Again)? };
            if let Some(hit) = hit {
                return Ok(Standing::Known(Box::new(hit)));
            }
        }
        let is_usable = ran().next().is_some() && self.question.source.text().len() <= SEED_SIZE;
        let is_valid = ran().all(|it| class_of(&own, &it.observation) == Class::Accepts);
        Ok(if is_usable { Standing::Agreed { is_valid } } else { Standing::Unusable })
    }
}

impl Explorer<'_> {
    /// Takes out of the seeds each form of comment that proves to be one, since changing it is wasted.
    pub(super) fn strip_comments(&mut self, crew: &Crew, valid: &[usize]) -> Result<(), Halt> {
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
            let witnesses = Vec::from_iter(having.take(COMMENT_WITNESSES));
            let unmoved = crew.map(&witnesses, &self.clock, |worker, seed| {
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
            if unmoved.len() > 1 && unmoved.iter().all(|it| *it) {
                for seed in self.seeds.iter_mut().filter(|it| it.case.language == *language) {
                    seed.question.source = stripped(seed);
                }
            }
        }
        Ok(())
    }
}
