//! Finds where a grammar and the other implementations part. Only `parse` is compared.
//!
//! The grammar is nearly free to ask, and a parser may be a process for each program. So each
//! program goes to the grammar first, and to the parsers only if their answer can tell something new.
//!
//! The `schedule` derives programs and makes `near_misses`. A `search` runs them, and has `refused`
//! or `accepted` find the cause of each difference. `causes` sorts those into findings.

mod accepted;
mod causes;
mod idioms;
mod language;
mod near_misses;
mod parsers;
mod refused;
mod schedule;
mod search;
mod sites;
mod traits;

use std::collections::{BTreeMap, BTreeSet};

use conform_protocol::Phase;

pub use causes::{Drift, Side};

use self::idioms::{Class, class_of};
use self::language::Language;
use self::parsers::Parsers;
use self::search::{Run, Search};
use super::oracle::Anomaly;
use super::seeds::{SEED_SIZE, Seed};
use super::{Deadline, Explorer, KNOWN_MINIMIZED, Listener, MINIMIZED, Stage, Workers};
use crate::implementation::Abort;
use crate::judge::syntax;
use crate::model::case::{Case, Expectation, ExpectedOutcome};
use crate::model::observation::Outcome;
use crate::problem::Problem;

/// The fewest and the most programs of a round. Early rounds are short, since what one finds
/// decides what the next is spared.
const ROUND: (u64, u64) = (8, 128);

/// The cases that can be explored together.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Setting {
    /// The features of the grammar's drafts that are on.
    drafts: Vec<String>,
    language: String,
    /// The indices of the first grammar, and of the other implementations.
    grammar: usize,
    parsers: Vec<usize>,
}

impl<'p> Explorer<'p> {
    pub(super) fn has_grammar(&self) -> bool {
        self.seeds.iter().any(|seed| self.setting_of(seed).is_some())
    }

    pub(super) fn find_drift(
        &mut self,
        workers: &Workers,
        progress: Listener<'_>,
    ) -> Result<(), Abort> {
        let mut searches = self.start_searches(workers, progress)?;
        let generating = self.start_clock();
        searches.iter_mut().for_each(|it| it.parsers.deadline = self.deadline);
        let result = self.take_turns(workers, &mut searches, &generating, progress);
        self.gather(&searches);
        let unphased = BTreeSet::from_iter(searches.iter().flat_map(|it| &it.parsers.unphased));
        self.notes.extend(unphased.into_iter().map(|name| {
            format!(
                "`{name}` does not say in which phase it rejects a program, so its syntax errors were told \
                 from later ones by their messages. If it does more than parse, a finding may be no drift; \
                 give it a `parse` command of its own in the config."
            )
        }));
        result
    }

    /// The search with no draft gets every other round, and the rest share the others.
    fn take_turns(
        &mut self,
        workers: &Workers,
        searches: &mut [Search<'_>],
        generating: &Deadline,
        progress: Listener<'_>,
    ) -> Result<(), Abort> {
        let mut turns = (0..searches.len()).cycle().flat_map(|index| [index, 0]);
        while let Some(count) =
            self.next_count(generating, (self.statistics.runs / 32).clamp(ROUND.0, ROUND.1))
        {
            progress(Stage::Searching(self.statistics));
            let search = &mut searches[turns.next().unwrap_or(0)];
            let before = search.drifts().count();
            let runs = search.round(count as usize, generating)?;
            // If no program could be made, the round still counts, so that `--runs` comes to an end.
            self.statistics.runs +=
                if runs.is_empty() && !generating.has_passed() { count } else { runs.len() as u64 };
            self.statistics.parsed +=
                runs.iter().filter(|it| it.verdict.is_accepted).count() as u64;
            let has_found = search.drifts().count() > before;
            let failures = self.failures(workers, search.seed, runs)?;
            self.triage(workers, failures, false, MINIMIZED)?;
            if has_found {
                self.gather(searches);
            }
            self.statistics.findings += self.drifts.len();
        }
        Ok(())
    }

    fn gather(&mut self, searches: &[Search<'_>]) {
        let drifts = Vec::from_iter(searches.iter().flat_map(Search::drifts));
        let literals = searches.iter().take(1).flat_map(|it| &it.language.literals);
        let groups =
            causes::findings(&drifts, literals.filter(|it| class_of(it) == Class::Word).count());
        self.drifts =
            groups.into_iter().map(|group| group.into_iter().cloned().collect()).collect();
    }

    /// The crashes and hangs among the runs. A command that also runs the program may loop with it,
    /// or end with any status, so of such a one only a crash counts.
    fn failures(
        &self,
        workers: &Workers,
        seed: usize,
        runs: Vec<Run>,
    ) -> Result<Vec<(usize, Anomaly)>, Abort> {
        let mut worker = crate::system::lock(&workers.0[0]);
        let mut failures = Vec::new();
        for Run { question, mut trials, .. } in runs {
            trials.retain(|it| match it.observation.outcome {
                Outcome::TimedOut(_) | Outcome::Exited { .. } => {
                    worker.tells_phases_apart(&it.implementation)
                }
                Outcome::Crashed(_) => true,
                _ => false,
            });
            trials.truncate(1);
            failures.extend(
                self.oracle(&mut worker, seed).compare(&question, &trials)?.map(|it| (seed, it)),
            );
        }
        Ok(failures)
    }

    fn setting_of(&self, Seed { document, case, .. }: &Seed<'_>) -> Option<Setting> {
        let mut parsers = Vec::from_iter(document.implementations_of(case));
        let (position, grammar) = parsers
            .iter()
            .enumerate()
            .find_map(|(at, it)| Some((at, self.plan.implementations[*it].grammar()?)))?;
        let features = document.features_of(case);
        let drafts =
            grammar.features().into_iter().filter(|name| features.iter().any(|it| it == name));
        let drafts = drafts.map(str::to_owned).collect();
        Some(Setting {
            drafts,
            language: case.language.clone(),
            grammar: parsers.remove(position),
            parsers,
        })
    }

    /// Makes a search for each setting, and runs its examples. That does not count against the budget.
    fn start_searches<'w>(
        &mut self,
        workers: &'w Workers,
        progress: Listener<'_>,
    ) -> Result<Vec<Search<'w>>, Abort>
    where
        'p: 'w,
    {
        let mut settings: BTreeMap<Setting, Vec<usize>> = BTreeMap::new();
        for (index, seed) in self.seeds.iter().enumerate() {
            if let Some(setting) = self.setting_of(seed).filter(|it| !it.parsers.is_empty()) {
                settings.entry(setting).or_default().push(index);
            }
        }
        if settings.is_empty() {
            return Err(Abort::Unusable(Problem::error(
                "a grammar alone has nothing to differ from; name a parser too, as in `--impl grammar --impl ./mycc`, \
                 or see what the examples leave out with `conform coverage --by grammar`",
            )));
        }
        let left_out = self.seeds.len() - settings.values().map(Vec::len).sum::<usize>();
        self.notes.extend((left_out > 0).then(|| {
            format!("Not all cases have both a grammar and another implementation, so {left_out} were left out. Explore those without the grammar.")
        }));
        let mut searches = Vec::new();
        for (setting, seeds) in settings {
            searches.extend(self.start_search(workers, &setting, &seeds, progress)?);
        }
        if searches.is_empty() && !self.deadline.has_passed() {
            return Err(Abort::Unusable(Problem::error(
                "no implementation beside the grammar parsed or rejected any case, so there is nothing to compare; \
                 see what `conform run` says with the same arguments",
            )));
        }
        Ok(searches)
    }

    /// `None` if no parser answers, or none has the setting's drafts.
    fn start_search<'w>(
        &mut self,
        workers: &'w Workers,
        setting: &Setting,
        seeds: &[usize],
        progress: Listener<'_>,
    ) -> Result<Option<Search<'w>>, Abort>
    where
        'p: 'w,
    {
        let (plan, Seed { document, question, .. }) = (self.plan, &self.seeds[seeds[0]]);
        let name = |index: &usize| plan.implementations[*index].name.clone();
        let Some(grammar) = plan.implementations[setting.grammar].grammar() else {
            return Ok(None);
        };
        let language = |drafts: &[String]| {
            let recogniser = grammar
                .recogniser(drafts, None)
                .map_err(|it| Abort::Unusable(Problem::from_error(it)));
            recogniser.map(|it| Language::new(it, document.is_fenced()))
        };
        let blank = blank(question, &setting.drafts);
        let parsers = Parsers::new(
            workers,
            (*document, blank),
            name(&setting.grammar),
            setting.parsers.iter().map(name).collect(),
        );
        let mut search =
            Search::new(language(&setting.drafts)?, parsers, seeds[0], self.limits.seed);
        let released = (!setting.drafts.is_empty()).then(|| language(&[])).transpose()?;

        let own = || seeds.iter().map(|it| &self.seeds[*it]);
        let documents = BTreeMap::from_iter(
            own().map(|it| (&it.document.record.path, it.document.record.markdown.as_str())),
        );
        search.schedule.material.documents = documents.into_values().collect();
        let examples =
            BTreeSet::from_iter(own().flat_map(|it| examples(&search.language, it.case)));
        let examples = Vec::from_iter(examples.iter().map(String::as_str));
        progress(Stage::Parsing { examples: examples.len() });
        let runs = search.run_examples(&examples)?;
        progress(Stage::Preparing);
        let answers = examples.is_empty()
            || runs.iter().any(|it| it.verdict.is_accepted || it.verdict.is_refused);
        // A command is given every feature, so only an example can show that it has a draft's syntax.
        let has_drafts = released.is_none_or(|released| {
            setting.drafts.iter().all(|it| self.runner.names_feature(it))
                || search.schedule.material.valid.iter().any(|it| !released.accepts(it))
        });
        let failures = self.failures(workers, seeds[0], runs)?;
        self.triage(workers, failures, true, KNOWN_MINIMIZED)?;
        self.statistics.seeds += if answers && has_drafts { seeds.len() } else { 0 };
        Ok((answers && has_drafts).then_some(search))
    }
}

/// A case that only asks to parse, and has nothing around its text.
fn blank(question: &Case, drafts: &[String]) -> Case {
    let mut blank = Case {
        phase: Phase::Parse,
        files: Vec::new(),
        stdin: String::new(),
        expectation: Expectation::of(ExpectedOutcome::Accept),
        features: drafts.to_vec(),
        ..question.clone()
    };
    (blank.extras.prelude, blank.extras.start) = (None, None);
    blank
}

/// The whole programs in a case. A fragment with `start=` is none, since a parser is not told what
/// it is. The prelude is left out where the case's own text is a program without it.
fn examples(language: &Language, case: &Case) -> Vec<String> {
    let assembled = case.assembled();
    let texts = syntax::texts(&assembled).filter(|it| it.start.is_none());
    let stands_alone = language.accepts(case.source.text()) && !syntax::stands_alone(case);
    let texts = texts
        .map(|it| if it.file.is_none() && stands_alone { case.source.text() } else { it.text });
    texts.filter(|it| it.len() <= SEED_SIZE).map(str::to_owned).collect()
}
