//! From options and a config to the cases to run, and who runs them. Starts nothing.

mod audit;
mod baselines;
pub mod config;
mod language;
mod load;
mod overlays;
mod selection;
mod sources;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use conform_protocol::Phase;
use rayon::prelude::*;

pub use audit::unknown_rule;
pub use selection::{Condition, Selection};

use crate::gate::baseline::{Baseline, BaselineUse};
use crate::implementation::Recipe;
use crate::model::case::Case;
use crate::model::ledger::{Kind, Unread};
use crate::model::shard::Shard;
use crate::plan::config::Config;
use crate::problem::Problem;
use crate::read::dialect::Dialect;
use crate::report::DocumentRecord;

/// What the user asked for. Each setting overrides the suite's.
#[derive(Clone, Default)]
pub struct Options {
    pub paths: Vec<PathBuf>,
    pub implementations: Vec<Recipe>,
    /// In lower case.
    pub language: Option<String>,
    pub dialect: Option<Dialect>,
    pub overlays: Vec<PathBuf>,
    pub phase: Option<Phase>,
    pub features: Vec<String>,
    pub timeout: Option<Duration>,
    pub deny_warnings: bool,
    pub selection: Selection,
    pub shard: Option<Shard>,
    /// One for each implementation, in place of those that the config names.
    pub baselines: Vec<PathBuf>,
    /// `None` for a job that reads no baseline.
    pub baseline_use: Option<BaselineUse>,
    /// Contents to read in place of these documents' files.
    pub substitutes: Arc<HashMap<PathBuf, Vec<u8>>>,
}

/// How much of the project is read.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    Whole,
    /// Only the documents that may hold the case with this id, where that cannot change the outcome.
    Case(&'a str),
    /// One file, as an earlier plan of the whole found it.
    File(&'a Hint),
}

/// Where an earlier plan found a document.
pub struct Hint {
    pub file: PathBuf,
    /// That plan's [`Plan::commonest_language`].
    pub language: Option<String>,
}

/// Everything that a run needs, in spec order.
pub struct Plan {
    pub implementations: Vec<Recipe>,
    /// For each implementation, whether it has a selected case in this shard or another.
    pub is_needed: Vec<bool>,
    pub baselines: Arc<[Baseline]>,
    pub documents: Vec<PlannedDocument>,
    pub problems: Vec<Problem>,
    /// The ledger.
    pub unread: Vec<Unread>,
    /// The language that runs, where nothing but the documents chose it.
    pub inferred_language: Option<String>,
    /// How many blocks have each fence tag.
    pub tags: BTreeMap<String, usize>,
    /// How many cases the selection left out.
    pub unselected: usize,
    /// The tag that an implementation given on the command line would run.
    pub commonest_language: Option<String>,
    pub shard: Option<Shard>,
    /// How many cases the other shards have.
    pub in_other_shards: usize,
    /// One of each kind of those, after the index of its document, to tell whether any can run.
    samples_elsewhere: Vec<(usize, Case)>,
}

/// A document with its selected cases.
pub struct PlannedDocument {
    pub record: DocumentRecord,
    pub file: PathBuf,
    /// Of the bytes that were read.
    pub fingerprint: u64,
    pub is_native: bool,
    pub cases: Vec<Case>,
    /// The ids of its cases in languages that this run leaves alone.
    pub other_case_ids: Vec<String>,
    pub is_deprecated: bool,
    /// Who runs its cases.
    pub assignments: Vec<Assignment>,
    /// A feature to turn on where the implementation has it: a draft's own id.
    pub offered_feature: Option<String>,
    /// The time-out of cases that have none of their own.
    pub timeout: Duration,
    /// The PATH arguments with which its cases get the same ids and settings again.
    pub rerun_paths: Vec<String>,
    /// The index of the suite whose settings it has.
    pub suite: Option<usize>,
}

/// An implementation, and the languages that it runs in one document.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// An index into [`Plan::implementations`].
    pub implementation: usize,
    pub languages: Vec<String>,
    /// Nothing but the documents chose them.
    pub is_inferred: bool,
}

impl Plan {
    /// Finds, reads and selects. A broken document becomes a problem, and costs only its own cases.
    pub fn new(options: &Options, config: &Config) -> Result<Self, Problem> {
        Self::narrowed(options, config, Scope::Whole)
    }

    /// Like [`Plan::new`], within a scope. A test runner that starts a process for each case needs this.
    pub fn narrowed(options: &Options, config: &Config, scope: Scope<'_>) -> Result<Self, Problem> {
        let mut problems = Vec::from_iter(config.file.warning.clone());
        let overlays = overlays::Overlays::read(options, config, &mut problems)?;
        let hint = if let Scope::File(hint) = scope { Some(hint) } else { None };
        let mut roster = language::Roster::new(options, config)?;
        let sources::Finds { sources, searched, mut unread } =
            sources::find(options, config, hint.map(|hint| hint.file.as_path()), &mut problems)?;
        let id = if let Scope::Case(id) = scope {
            Some(id).filter(|_| !roster.needs_census(&sources))
        } else {
            None
        };
        let is_whole = id.is_none() && hint.is_none();
        let parsed: Vec<_> =
            sources.into_par_iter().filter_map(|source| load::parse(source, options, id)).collect();
        let mut documents = Vec::with_capacity(parsed.len());
        for result in parsed {
            match result {
                Ok(document) => documents.push(document),
                Err(problem) => {
                    let path = problem.path.clone().unwrap_or_default();
                    unread.push(Unread::whole(Kind::Document, path, load::BROKEN));
                    problems.push(problem);
                }
            }
        }
        let tags = language::census(documents.iter().map(|parsed| &parsed.document));
        roster.choose_languages(&mut documents, hint.and_then(|hint| hint.language.as_deref()));
        let signs = config.signs();
        let loaded: Vec<_> = documents
            .into_par_iter()
            .map(|parsed| load::cases(parsed, options, &roster, &overlays, &signs))
            .collect();

        let mut plan = Self {
            commonest_language: roster.inferred().map(str::to_owned),
            implementations: roster.into_recipes(),
            is_needed: Vec::new(),
            baselines: Arc::default(),
            shard: options.shard,
            in_other_shards: 0,
            samples_elsewhere: Vec::new(),
            documents: Vec::new(),
            problems,
            unread,
            inferred_language: None,
            tags,
            unselected: 0,
        };
        for loaded in loaded {
            plan.documents.extend(loaded.documents);
            plan.problems.extend(loaded.problems);
            plan.unread.extend(loaded.unread);
        }
        plan.unread.sort_by(|a, b| a.path.cmp(&b.path));
        let mut assignments = plan.documents.iter().flat_map(|document| &document.assignments);
        if assignments.any(|assignment| assignment.is_inferred) {
            plan.inferred_language.clone_from(&plan.commonest_language);
        }
        if is_whole {
            plan.problems.extend(overlays.unmatched(&plan.documents));
            plan.problems.extend(audit::audit(&plan, &searched, options, config));
        }
        plan.refuse_repeated_ids();
        if let Some(purpose) = options.baseline_use {
            plan.baselines = baselines::read(&plan, options, purpose)?.into();
            plan.problems.extend(plan.baselines.iter().filter_map(Baseline::warning));
            // With one document read, the entries for the others cannot be checked.
            if purpose == BaselineUse::Compare && is_whole {
                plan.problems.extend(plan.baselines.iter().flat_map(Baseline::explain_gone));
            }
        }
        plan.select(&options.selection);
        plan.is_needed = plan.implementations_in_use();
        plan.take_shard();
        plan.problems.extend(Problem::denial(&plan.problems).filter(|_| options.deny_warnings));
        Ok(plan)
    }

    /// Each case with its document, in spec order.
    pub fn cases(&self) -> impl Iterator<Item = (&PlannedDocument, &Case)> {
        self.documents
            .iter()
            .flat_map(|document| document.cases.iter().map(move |case| (document, case)))
    }

    pub fn case_count(&self) -> usize {
        self.documents.iter().map(|document| document.cases.len()).sum()
    }

    /// Whether it is a shard that has nothing to run only because other shards have it all.
    pub fn is_idle_shard(&self, is_skipped: impl Fn(&PlannedDocument, &Case) -> bool) -> bool {
        // Drafts that run here do not make up for normative cases that run only elsewhere.
        [false, true].into_iter().any(|counts_drafts| {
            let runs = |document: &PlannedDocument, case: &Case| {
                (counts_drafts || !document.record.informative) && !is_skipped(document, case)
            };
            self.samples_elsewhere.iter().any(|(index, case)| runs(&self.documents[*index], case))
                && !self.cases().any(|(document, case)| runs(document, case))
        })
    }

    /// Why there is no case, and what would find some.
    pub fn explain_emptiness(&self) -> Problem {
        let mut tags: Vec<_> = self.tags.iter().collect();
        tags.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        let name =
            |tag: &'_ str| if tag.is_empty() { "untagged".to_owned() } else { format!("`{tag}`") };
        let listed: Vec<String> =
            tags.iter().take(20).map(|(tag, count)| format!("{} ({count})", name(tag))).collect();
        let found = match listed.is_empty() {
            true => "no fenced block was found".to_owned(),
            false => format!("fence tags found: {}", listed.join(", ")),
        };
        let remedy = match self.unselected {
            0 if self.problems.iter().any(Problem::is_error) && self.documents.is_empty() => {
                "mend the errors above".to_owned()
            }
            0 if listed.is_empty() => {
                "name a Markdown file, or a folder that holds some".to_owned()
            }
            0 => "choose a tag with `--lang TAG`, and its implementation with `--impl`".to_owned(),
            count => format!(
                "the filters match none of the {count} cases; `conform list` shows their ids"
            ),
        };
        Problem::error(format!("no case ran: {remedy} ({found})"))
    }

    /// Two documents may share an id as long as no two cases do.
    fn refuse_repeated_ids(&mut self) {
        let mut by_id: HashMap<&str, Vec<usize>> = HashMap::new();
        for (index, document) in self.documents.iter().enumerate() {
            by_id.entry(&document.record.id).or_default().push(index);
        }
        let mut clashes = BTreeMap::new();
        for group in by_id.values().filter(|group| group.len() > 1) {
            let mut owners: HashMap<&str, (usize, u32)> = HashMap::new();
            for (index, document) in group.iter().map(|&index| (index, &self.documents[index])) {
                for case in &document.cases {
                    let (owner, line) = *owners.entry(&case.id).or_insert((index, case.line));
                    let path = &self.documents[owner].record.path;
                    let remedy = match *path == document.record.path {
                        true => {
                            "two dialects count their cases apart, so give one of them a `name=`"
                        }
                        false => "give each document an `id` of its own in its front matter",
                    };
                    if owner != index {
                        let message = format!(
                            "the case at {path}:{line} has the id `{}` too; {remedy}",
                            case.id
                        );
                        let problem =
                            Problem::error(message).in_file(&document.record.path).at(case.line);
                        clashes.entry(index).or_insert(problem);
                    }
                }
            }
        }
        for (index, problem) in clashes {
            self.documents[index].cases.clear();
            self.problems.push(problem);
        }
    }

    fn implementations_in_use(&self) -> Vec<bool> {
        let mut in_use = vec![false; self.implementations.len()];
        for document in &self.documents {
            document
                .cases
                .iter()
                .flat_map(|case| document.implementations_of(case))
                .for_each(|index| in_use[index] = true);
        }
        in_use
    }

    fn take_shard(&mut self) {
        let Some(shard) = self.shard else { return };
        let mut kinds = HashSet::new();
        for (index, document) in self.documents.iter_mut().enumerate() {
            for case in document.cases.extract_if(.., |case| !shard.holds(&case.id)) {
                self.in_other_shards += 1;
                if case.skip.is_none()
                    && kinds.insert((
                        case.language.clone(),
                        case.phase,
                        case.features.clone(),
                        document.record.informative,
                    ))
                {
                    self.samples_elsewhere.push((index, case));
                }
            }
        }
    }

    fn select(&mut self, selection: &Selection) {
        let before = self.case_count();
        for document in &mut self.documents {
            let is_wanted = selection.admits_document(&document.record.front_matter);
            document.cases.retain(|case| is_wanted && selection.admits_case(&case.id));
        }
        self.unselected = before - self.case_count();
    }
}

impl PlannedDocument {
    /// The indices of the implementations that run `case`.
    pub fn implementations_of(&self, case: &Case) -> impl Iterator<Item = usize> {
        let runs_it = |assignment: &&Assignment| assignment.languages.contains(&case.language);
        self.assignments.iter().filter(runs_it).map(|assignment| assignment.implementation)
    }
}
