//! Takes one case to its results: asks each implementation, and has the answer judged.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::client::{Cached, Client, Memory, Prefetching, first_query, time_for};
use super::groups::Groups;
use super::transcripts::SharedScripts;
use super::trial::{CaseRunner, Trial};
use super::{Schedule, comparison, syntax};
use crate::gate::baseline::Baseline;
use crate::implementation::{Abort, Cache, Comparator, Instance, blind_spot};
use crate::judge::{Judgement, judge};
use crate::model::case::Case;
use crate::model::observation::{Observation, Outcome};
use crate::model::reason::Skip;
use crate::plan::{Plan, PlannedDocument};
use crate::problem::{Problem, nearest};
use crate::report::{CaseResult, ImplementationRecord};

/// The started implementations of a plan, with their baselines.
pub struct Runner {
    /// In the order of the plan's implementations. One that has no case is not started.
    instances: Vec<Option<Instance>>,
    baselines: Arc<[Baseline]>,
    comparators: BTreeMap<String, Comparator>,
    groups: Groups,
    scripts: SharedScripts,
    /// This and the lists below have one item for each of `instances`.
    memories: Vec<Memory>,
    caches: Vec<Option<Cache>>,
    tells_phases_apart: Vec<bool>,
}

/// One thread's sessions with the implementations of a runner.
pub struct Worker {
    runner: Arc<Runner>,
    sessions: Vec<Option<Prefetching>>,
}

impl Runner {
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
            None => recipe.start(timeout).map(|instance| (Some(instance), None)),
        });
        let to_run = plan.cases().filter(|(_, case)| case.skip.is_none());
        let named: HashSet<&str> =
            to_run.flat_map(|(_, it)| it.expectation.comparators()).collect();
        let comparators = (plan.comparators.iter())
            .filter(|(name, _)| named.contains(name.as_str()))
            .map(|(name, comparator)| Ok((name.clone(), comparator.resolve()?)));
        let comparators = comparators.collect::<Result<_, Problem>>()?;
        let (instances, caches): (Vec<Option<Instance>>, _) = started.collect::<Result<_, _>>()?;
        let tells_phases_apart = |(index, instance): (usize, &Option<Instance>)| {
            let Some(Instance { profile, .. }) = instance else { return true };
            let is_its_own = |(document, case): &(&PlannedDocument, &Case)| {
                document.implementations_of(case).any(|it| it == index)
            };
            profile.merging.is_empty()
                || plan.cases().filter(is_its_own).all(|(_, case)| profile.tells_phases_apart(case))
        };
        Ok(Self {
            comparators,
            memories: instances.iter().map(|_| Memory::default()).collect(),
            tells_phases_apart: instances.iter().enumerate().map(tells_phases_apart).collect(),
            groups: Groups::of(plan, schedule.repeats),
            scripts: SharedScripts::of(plan, schedule.repeats),
            instances,
            caches,
            baselines: Arc::clone(&plan.baselines),
        })
    }

    /// Writes the answers that the cache still lacks, and gives the implementations' warnings.
    pub(super) fn finish(&self) -> Vec<Problem> {
        let own = self.instances.iter().flatten().flat_map(Instance::warnings);
        own.chain(self.caches.iter().flatten().filter_map(Cache::finish)).collect()
    }

    pub fn prefers_batches(&self) -> bool {
        self.instances.iter().flatten().all(|instance| instance.profile.prefers_batches)
    }

    /// Whether the implementation of this name is asked without a process.
    pub fn is_in_process(&self, name: &str) -> bool {
        self.instances.iter().flatten().any(|it| it.name == name && it.profile.prefers_batches)
    }

    /// Whether the implementation of this name is a grammar.
    pub fn is_grammar(&self, name: &str) -> bool {
        self.instances.iter().flatten().any(|it| it.profile.is_grammar && it.name == name)
    }

    /// Whether the case would wait for a run that an earlier case of its group starts.
    pub fn would_wait(&self, case: &Case) -> bool {
        self.groups.would_wait(case) || self.scripts.would_wait(case)
    }

    pub fn records(&self) -> Vec<ImplementationRecord> {
        let record = |instance: &Instance, phases_told_apart: bool| ImplementationRecord {
            name: instance.name.clone(),
            version: instance.profile.version.clone(),
            phases_told_apart,
            syntax_only: instance.profile.is_grammar,
            completed_command: instance.profile.completed_command.clone(),
            replacements: instance.replacements.iter().map(ToString::to_string).collect(),
        };
        let each = self.instances.iter().zip(&self.tells_phases_apart);
        each.filter_map(|(instance, tells)| Some(record(instance.as_ref()?, *tells))).collect()
    }

    /// Whether some implementation lists the feature by name, and does not merely take any.
    pub fn names_feature(&self, feature: &str) -> bool {
        let mut named = self.instances.iter().flatten().flat_map(|it| it.profile.features.named());
        named.any(|name| name == feature)
    }

    /// A warning for each feature that an implementation lacks, but has under nearly that name.
    pub fn misspelt_features(&self, plan: &Plan) -> Vec<Problem> {
        let mut seen = HashSet::new();
        let mut warnings = Vec::new();
        for (document, case) in plan.cases().filter(|(_, case)| !case.features.is_empty()) {
            for (index, instance) in self.instances_of(document, case) {
                let known = || instance.profile.features.named().iter().map(String::as_str);
                for name in case.features.iter().filter(|name| !instance.profile.may_support(name))
                {
                    // `es2016` is no misspelling of `es2015`.
                    let stem = |name: &str| name.replace(char::is_numeric, "");
                    let others = known().filter(|known| stem(known) != stem(name));
                    if seen.insert((index, name))
                        && let Some(near) =
                            nearest(name, others, if name.len() > 7 { 2 } else { 1 })
                    {
                        let message = format!(
                            "{} has no feature `{name}`, so its cases are skipped; did you mean `{near}`?",
                            instance.name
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

    /// A warning for each implementation whose cached answers rest on what the cache cannot see.
    pub(super) fn blind_spots(&self, plan: &Plan) -> Vec<Problem> {
        let cached = (0..self.caches.len()).filter(|index| self.caches[*index].is_some());
        let warning = |index: usize| {
            let cases = plan.cases().filter(|(document, case)| {
                let mut instances = self.instances_of(document, case);
                instances.any(|(at, it)| at == index && reason_to_skip(it, case).is_none())
            });
            blind_spot(&plan.implementations[index], cases.map(|it| (&*it.0.record.path, it.1)))
        };
        cached.filter_map(warning).collect()
    }

    /// Whether it is known beforehand that every implementation skips the case.
    pub fn skips(&self, document: &PlannedDocument, case: &Case) -> bool {
        self.instances_of(document, case)
            .all(|(_, instance)| reason_to_skip(instance, case).is_some())
    }

    /// The results of a case that the run stopped short of.
    pub fn not_reached(&self, document: &PlannedDocument, case: &Case) -> Vec<CaseResult> {
        self.instances_of(document, case)
            .map(|(_, instance)| self.marked(case, CaseResult::not_reached(&instance.name)))
            .collect()
    }

    /// Forgets the answers that cases share, such as that of their prelude alone.
    pub(super) fn forget(&self) {
        self.memories.iter().for_each(Memory::clear);
    }

    /// A trial of one of the document's cases, as the report keeps it.
    pub(super) fn result(
        &self,
        document: &PlannedDocument,
        case: &Case,
        trial: Trial,
    ) -> CaseResult {
        let mut result = self.marked(case, trial.into_result(&document.record.path, case));
        if let Some(evidence) = result.evidence.as_mut().filter(|_| result.syntax_only) {
            syntax::with_markdown_columns(evidence, case, &document.record.markdown);
        }
        result
    }

    /// The result with what the baselines say of it, and whether it is a grammar's.
    pub(super) fn marked(&self, case: &Case, mut result: CaseResult) -> CaseResult {
        result.syntax_only = self.is_grammar(&result.implementation);
        self.baselines.iter().for_each(|baseline| baseline.mark(&case.id, &mut result));
        result
    }

    fn instances_of<'a>(
        &'a self,
        document: &PlannedDocument,
        case: &Case,
    ) -> impl Iterator<Item = (usize, &'a Instance)> {
        document
            .implementations_of(case)
            .filter_map(|index| Some((index, self.instances.get(index)?.as_ref()?)))
    }
}

impl Worker {
    pub fn new(runner: Arc<Runner>) -> Self {
        Self { sessions: runner.instances.iter().map(|_| None).collect(), runner }
    }

    /// Fetches in one go the answers of the cases that will be run next, in this order.
    pub fn prefetch<'a>(
        &mut self,
        cases: impl Iterator<Item = (&'a PlannedDocument, &'a Case)>,
    ) -> Result<(), Abort> {
        let mut batches = vec![Vec::new(); self.sessions.len()];
        // A case of a group may need no run of its own, and a transcript runs under a driver.
        let is_plain =
            |case: &Case| case.extras.group.is_none() && case.expectation.transcript().is_none();
        for (document, case) in cases.filter(|(_, case)| is_plain(case)) {
            for (index, instance) in self
                .runner
                .instances_of(document, case)
                .filter(|(_, it)| !it.profile.is_grammar && reason_to_skip(it, case).is_none())
            {
                let query = first_query(instance, document, case, case.assembled().source.text());
                batches[index].push((query, time_for(document, case)));
            }
        }
        for (index, (batch, instance)) in
            batches.into_iter().zip(&self.runner.instances).enumerate()
        {
            if let Some(instance) = instance.as_ref().filter(|_| !batch.is_empty()) {
                open(&mut self.sessions[index], instance).prefetch(batch)?;
            }
        }
        Ok(())
    }

    /// One result for each implementation that runs the case's language.
    pub fn run(
        &mut self,
        document: &PlannedDocument,
        case: &Case,
    ) -> Result<Vec<CaseResult>, Abort> {
        let runner = Arc::clone(&self.runner);
        let result = |(index, instance)| {
            let (trial, cached) = self.try_one(index, instance, 0, document, case)?;
            Ok(CaseResult { cached, ..runner.result(document, case, trial) })
        };
        let mut results = Vec::with_capacity(document.assignments.len());
        for result in runner.instances_of(document, case).map(result) {
            results.push(result?);
        }
        results.shrink_to_fit();
        Ok(results)
    }

    /// The case's trial on each implementation, in a round of `--repeat` that counts from 0.
    pub(super) fn try_in_round(
        &mut self,
        round: u16,
        document: &PlannedDocument,
        case: &Case,
    ) -> Result<Vec<Trial>, Abort> {
        let runner = Arc::clone(&self.runner);
        let trial = |(index, instance)| Ok(self.try_one(index, instance, round, document, case)?.0);
        runner.instances_of(document, case).map(trial).collect()
    }

    /// Like [`Worker::run`], with all that was observed. The case need not be one of the document's.
    pub fn try_case(
        &mut self,
        document: &PlannedDocument,
        case: &Case,
    ) -> Result<Vec<Trial>, Abort> {
        self.try_in_round(0, document, case)
    }

    /// Whether the implementation of this name has a command of its own for each phase, or needs none.
    pub fn tells_phases_apart(&self, name: &str) -> bool {
        self.runner
            .instances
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
    ) -> Result<Judgement, Abort> {
        comparison::settle(
            &self.runner.comparators,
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
    ) -> Result<Vec<Trial>, Abort> {
        let runner = Arc::clone(&self.runner);
        let trial = |(index, instance)| Ok(self.try_one(index, instance, 0, document, case)?.0);
        runner
            .instances_of(document, case)
            .filter(|(_, it)| is_wanted(&it.name))
            .map(trial)
            .collect()
    }

    /// The trial on the implementation at `index`, and whether a cache had all its answers.
    fn try_one(
        &mut self,
        index: usize,
        instance: &Instance,
        round: u16,
        document: &PlannedDocument,
        case: &Case,
    ) -> Result<(Trial, Option<bool>), Abort> {
        if let Some(reason) = reason_to_skip(instance, case) {
            let observation = Observation::bare(Outcome::Unsupported(reason));
            let judgement = judge(case, &observation);
            return Ok((
                Trial { implementation: instance.name.clone(), observation, judgement },
                None,
            ));
        }
        let session = open(&mut self.sessions[index], instance);
        let session = Cached::new(session, self.runner.caches[index].as_ref());
        let client = Client { session, memory: &self.runner.memories[index], instance, document };
        let mut case_runner = CaseRunner { client, comparators: &self.runner.comparators };
        let client = &mut case_runner.client;
        let trial = if instance.profile.is_grammar {
            syntax::trial(client, case)?
        } else if let Some(share) = self.runner.scripts.run(client, (index, round), case)? {
            case_runner.conclude(case, share)?
        } else if let Some(share) = self.runner.groups.share(client, index, round, case)? {
            case_runner.conclude(case, share)?
        } else {
            case_runner.by_own_run(case)?
        };
        let cached =
            case_runner.client.session.finish(&trial.observation.outcome, &trial.judgement);
        Ok((trial, cached))
    }
}

fn reason_to_skip(instance: &Instance, case: &Case) -> Option<Skip> {
    case.skip
        .as_deref()
        .cloned()
        .or_else(|| instance.profile.lacks(&case.language, case.phase, &case.features))
}

/// A worker opens its session with an implementation when it first needs it.
fn open<'a>(session: &'a mut Option<Prefetching>, instance: &Instance) -> &'a mut Prefetching {
    session.get_or_insert_with(|| Prefetching::new(instance.session()))
}
