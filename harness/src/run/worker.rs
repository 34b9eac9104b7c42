//! Takes one case to its results: asks each implementation, and has the answer judged.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::sync::Arc;

use super::groups::Groups;
use super::line::{Line, first_query, time_for};
use super::trial::{Examiner, Trial};
use super::{Schedule, comparison, control, repeat};
use crate::gate::baseline::Baseline;
use crate::implementation::{Cache, Comparator, Halt, Session, Subject};
use crate::judge::{Judgement, judge};
use crate::model::case::Case;
use crate::model::observation::{Observation, Outcome};
use crate::model::reason::Skip;
use crate::plan::{Plan, PlannedDocument};
use crate::problem::{Problem, nearest};
use crate::report::{CaseResult, ImplementationRecord};

/// The started implementations of a plan, with their baselines.
pub struct Bench {
    /// Under the plan's indices. One with no case stays `None`.
    subjects: Vec<Option<Subject>>,
    baselines: Arc<[Baseline]>,
    comparators: BTreeMap<String, Comparator>,
    groups: Groups,
    repeats: u16,
    /// By implementation, like those below.
    controls: Vec<control::Memory>,
    caches: Vec<Option<Cache>>,
    tells_phases_apart: Vec<bool>,
}

/// One thread's sessions with the implementations of a bench.
pub struct Worker {
    bench: Arc<Bench>,
    sessions: Vec<Option<Box<dyn Session>>>,
    /// Answers got ahead of time, by implementation and in the order of their cases.
    ahead: Vec<VecDeque<Observation>>,
}

impl Bench {
    /// Starts the implementations that have a case to run.
    pub fn start(plan: &Plan) -> Result<Self, Problem> {
        Self::start_for(plan, &Schedule::default())
    }

    pub(super) fn start_for(plan: &Plan, schedule: &Schedule) -> Result<Self, Problem> {
        let timeout =
            plan.documents.iter().map(|document| document.timeout).max().unwrap_or_default();
        let recipes = plan.implementations.iter().zip(&plan.is_needed);
        let started = recipes.map(|(recipe, is_needed)| match &schedule.cache {
            _ if !is_needed => Ok((None, None)),
            Some(store) => Cache::start(store, recipe, timeout).map(|it| (Some(it.0), Some(it.1))),
            None => recipe.start(timeout).map(|subject| (Some(subject), None)),
        });
        let to_run = plan.cases().filter(|(_, case)| case.skip.is_none());
        let named: HashSet<&str> =
            to_run.flat_map(|(_, it)| it.expectation.comparators()).collect();
        let comparators = (plan.comparators.iter())
            .filter(|(name, _)| named.contains(name.as_str()))
            .map(|(name, comparator)| Ok((name.clone(), comparator.resolve()?)));
        let comparators = comparators.collect::<Result<_, Problem>>()?;
        let (subjects, caches): (Vec<Option<Subject>>, _) = started.collect::<Result<_, _>>()?;
        let tells_phases_apart = |(index, subject): (usize, &Option<Subject>)| {
            let Some(Subject { profile, .. }) = subject else { return true };
            let is_its_own = |(document, case): &(&PlannedDocument, &Case)| {
                document.implementations_of(case).any(|it| it == index)
            };
            profile.merging.is_empty()
                || plan.cases().filter(is_its_own).all(|(_, case)| profile.tells_phases_apart(case))
        };
        Ok(Self {
            comparators,
            controls: subjects.iter().map(|_| control::Memory::default()).collect(),
            tells_phases_apart: subjects.iter().enumerate().map(tells_phases_apart).collect(),
            groups: Groups::of(plan, schedule.repeats),
            repeats: schedule.repeats,
            subjects,
            caches,
            baselines: Arc::clone(&plan.baselines),
        })
    }

    /// Writes the answers that the cache still lacks, and gives a warning where it cannot.
    pub(super) fn finish(&self) -> Vec<Problem> {
        self.caches.iter().flatten().filter_map(Cache::finish).collect()
    }

    pub fn prefers_batches(&self) -> bool {
        self.subjects.iter().flatten().all(|subject| subject.profile.prefers_batches)
    }

    /// Whether the implementation of this name is asked without a process.
    pub fn is_in_process(&self, name: &str) -> bool {
        self.subjects.iter().flatten().any(|it| it.name == name && it.profile.prefers_batches)
    }

    /// Whether the case would wait for a run that an earlier case of its group starts.
    pub fn would_wait(&self, case: &Case) -> bool {
        self.groups.would_wait(case)
    }

    pub fn records(&self) -> Vec<ImplementationRecord> {
        let record = |subject: &Subject, phases_told_apart: bool| ImplementationRecord {
            name: subject.name.clone(),
            version: subject.profile.version.clone(),
            phases_told_apart,
            replacements: subject.replacements.iter().map(ToString::to_string).collect(),
        };
        let each = self.subjects.iter().zip(&self.tells_phases_apart);
        each.filter_map(|(subject, tells)| Some(record(subject.as_ref()?, *tells))).collect()
    }

    /// A warning for each feature that an implementation lacks, but has under nearly that name.
    pub fn misspelt_features(&self, plan: &Plan) -> Vec<Problem> {
        let mut seen = HashSet::new();
        let mut warnings = Vec::new();
        for (document, case) in plan.cases().filter(|(_, case)| !case.features.is_empty()) {
            for (index, subject) in self.subjects_of(document, case) {
                let known = || subject.profile.features.named().iter().map(String::as_str);
                for name in case.features.iter().filter(|name| !subject.profile.may_support(name)) {
                    // `es2016` is no slip for `es2015`.
                    let stem = |name: &str| name.replace(char::is_numeric, "");
                    let others = known().filter(|known| stem(known) != stem(name));
                    if seen.insert((index, name))
                        && let Some(near) =
                            nearest(name, others, if name.len() > 7 { 2 } else { 1 })
                    {
                        let message = format!(
                            "{} has no feature `{name}`, so its cases are skipped; did you mean `{near}`?",
                            subject.name
                        );
                        warnings.push(
                            Problem::warning(message).in_file(&document.record.path).at(case.line),
                        );
                    }
                }
            }
        }
        warnings
    }

    /// Whether it is known beforehand that every implementation skips the case.
    pub fn skips(&self, document: &PlannedDocument, case: &Case) -> bool {
        self.subjects_of(document, case).all(|(_, subject)| reason_to_skip(subject, case).is_some())
    }

    /// The results of a case that the run stopped short of.
    pub fn not_reached(&self, document: &PlannedDocument, case: &Case) -> Vec<CaseResult> {
        self.subjects_of(document, case)
            .map(|(_, subject)| self.marked(case, CaseResult::not_reached(&subject.name)))
            .collect()
    }

    fn marked(&self, case: &Case, mut result: CaseResult) -> CaseResult {
        self.baselines.iter().for_each(|baseline| baseline.mark(&case.id, &mut result));
        result
    }

    fn subjects_of<'a>(
        &'a self,
        document: &PlannedDocument,
        case: &Case,
    ) -> impl Iterator<Item = (usize, &'a Subject)> {
        document
            .implementations_of(case)
            .filter_map(|index| Some((index, self.subjects.get(index)?.as_ref()?)))
    }
}

impl Worker {
    pub fn new(bench: Arc<Bench>) -> Self {
        let each = || bench.subjects.iter();
        Self {
            sessions: each().map(|_| None).collect(),
            ahead: each().map(|_| VecDeque::new()).collect(),
            bench,
        }
    }

    /// Asks in one go for the cases that the next calls will run, which must be these, in this order.
    pub fn ask_ahead<'a>(
        &mut self,
        cases: impl Iterator<Item = (&'a PlannedDocument, &'a Case)>,
    ) -> Result<(), Halt> {
        let mut batches = vec![Vec::new(); self.sessions.len()];
        for (document, case) in cases.filter(|(_, case)| can_be_asked_ahead(case)) {
            for (index, subject) in self
                .bench
                .subjects_of(document, case)
                .filter(|(_, subject)| reason_to_skip(subject, case).is_none())
            {
                let query = first_query(subject, document, case, case.assembled().source.text());
                batches[index].push((query, time_for(document, case)));
            }
        }
        for (index, (batch, subject)) in batches.into_iter().zip(&self.bench.subjects).enumerate() {
            if let Some(subject) = subject.as_ref().filter(|_| !batch.is_empty()) {
                self.ahead[index] = self.sessions[index]
                    .get_or_insert_with(|| subject.session())
                    .ask_all(batch)?
                    .into();
            }
        }
        Ok(())
    }

    /// One result for each implementation that runs the case's language.
    pub fn run(
        &mut self,
        document: &PlannedDocument,
        case: &Case,
    ) -> Result<Vec<CaseResult>, Halt> {
        let bench = Arc::clone(&self.bench);
        let result = |(index, subject)| {
            let (trial, cached) = self.try_one(index, subject, 0, document, case)?;
            let mut flaky = None;
            for round in 1..=bench.repeats {
                let (later, _) = self.try_one(index, subject, round, document, case)?;
                flaky = flaky.or_else(|| repeat::flaky(&trial, &later, round + 1));
            }
            let result = flaky.unwrap_or_else(|| trial.into_result(&document.record.path, case));
            Ok(bench.marked(case, CaseResult { cached, ..result }))
        };
        let mut results = Vec::with_capacity(document.assignments.len());
        for result in bench.subjects_of(document, case).map(result) {
            results.push(result?);
        }
        Ok(results)
    }

    /// Like [`Worker::run`], with all that was observed. The case need not be one of the document's.
    pub fn try_case(
        &mut self,
        document: &PlannedDocument,
        case: &Case,
    ) -> Result<Vec<Trial>, Halt> {
        self.try_on(document, case, |_| true)
    }

    /// Whether the implementation of this name has a command of its own for each phase, or needs none.
    pub fn tells_phases_apart(&self, name: &str) -> bool {
        self.bench
            .subjects
            .iter()
            .flatten()
            .any(|it| it.name == name && it.profile.merging.is_empty())
    }

    /// Judges an answer by any case, with the comparators that the plan needs.
    pub fn judge(
        &self,
        document: &PlannedDocument,
        case: &Case,
        answer: &Observation,
    ) -> Result<Judgement, Halt> {
        comparison::settle(
            &self.bench.comparators,
            case,
            answer,
            judge(case, answer),
            document.timeout,
        )
    }

    /// Like [`Worker::try_case`], on the implementations whose names are wanted.
    pub fn try_on(
        &mut self,
        document: &PlannedDocument,
        case: &Case,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<Trial>, Halt> {
        let bench = Arc::clone(&self.bench);
        let trial = |(index, subject)| Ok(self.try_one(index, subject, 0, document, case)?.0);
        bench.subjects_of(document, case).filter(|(_, it)| is_wanted(&it.name)).map(trial).collect()
    }

    /// The trial on the implementation at `index`, and whether a cache had all its answers.
    fn try_one(
        &mut self,
        index: usize,
        subject: &Subject,
        round: u16,
        document: &PlannedDocument,
        case: &Case,
    ) -> Result<(Trial, Option<bool>), Halt> {
        if let Some(reason) = reason_to_skip(subject, case) {
            let observation = Observation::bare(Outcome::Unsupported(reason));
            let judgement = judge(case, &observation);
            return Ok((
                Trial { implementation: subject.name.clone(), observation, judgement },
                None,
            ));
        }
        let session = self.sessions[index].get_or_insert_with(|| subject.session()).as_mut();
        let cache = self.bench.caches[index].as_ref();
        let mut examiner = Examiner {
            line: Line { session, subject, document, cache, has_asked: false, fresh: Vec::new() },
            memory: &self.bench.controls[index],
            comparators: &self.bench.comparators,
        };
        let trial = match self.bench.groups.share(&mut examiner.line, index, round, case)? {
            Some(share) => examiner.conclude(case, share)?,
            None => {
                let ahead = can_be_asked_ahead(case).then(|| self.ahead[index].pop_front());
                examiner.by_own_run(case, ahead.flatten())?
            }
        };
        let cached = cache.map(|_| !examiner.line.has_asked);
        examiner.line.keep_answers(&trial.observation.outcome, &trial.judgement);
        Ok((trial, cached))
    }
}

fn reason_to_skip(subject: &Subject, case: &Case) -> Option<Skip> {
    case.skip
        .as_deref()
        .cloned()
        .or_else(|| subject.profile.lacks(&case.language, case.phase, &case.features))
}

/// A case of a group may need no run of its own.
fn can_be_asked_ahead(case: &Case) -> bool {
    case.extras.turn.is_none()
}
