//! Takes the stages of planning in order, and selects among the cases that they give.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use crate::gate::baseline::{Baseline, BaselineUse};
use crate::model::ledger::{Kind, Unread};
use crate::plan::config::Config;
use crate::plan::config::comparators;
use crate::plan::config::overlays;
use crate::plan::load;
use crate::plan::load::grammar::Grammars;
use crate::plan::load::language;
use crate::plan::load::parse;
use crate::plan::load::sources;
use crate::plan::{Options, Plan, Scope, audit, baselines, digest};
use crate::problem::Problem;
use crate::read::neighbours::Dependency;
use crate::read::shared_files::SharedFiles;
use crate::system::discovery::{Skipped, display_path};
use crate::system::text_file;

impl Plan {
    /// Finds, reads and selects. An error in a document becomes a problem, and the sound cases stay.
    pub fn new(options: &Options, config: &Config) -> Result<Self, Problem> {
        Self::narrowed(options, config, Scope::Whole)
    }

    /// Like [`Plan::new`], within a scope. A test runner that starts a process for each case needs this.
    pub fn narrowed(options: &Options, config: &Config, scope: Scope<'_>) -> Result<Self, Problem> {
        let mut problems = Vec::from_iter(config.file.warning.clone());
        let overlays = overlays::Overlays::read(options, config, &mut problems)?;
        let hint = if let Scope::File(hint) = scope { Some(hint) } else { None };
        let mut chooser = language::LanguageChooser::new(options, config)?;
        let sources::SearchResults { sources, searched, skipped } =
            sources::find(options, config, hint.map(|hint| hint.file.as_path()), &mut problems)?;
        let as_unread =
            |it: &Skipped| Unread::of_path(Kind::Path, it.path.clone(), it.reason.to_string());
        let mut unread: Vec<Unread> = skipped.iter().map(as_unread).collect();
        let id = if let Scope::Case(id) = scope { Some(id) } else { None };
        let is_whole = id.is_none() && hint.is_none();
        let shared = Arc::new(SharedFiles::with(&options.substitutes));
        let parsed: Vec<_> = sources
            .into_par_iter()
            .filter_map(|source| {
                let dialect = chooser.dialect(chooser.owner(&source));
                parse::parse(source, dialect, (options, config, &shared), id)
            })
            .collect();
        let mut documents = Vec::with_capacity(parsed.len());
        for result in parsed {
            match result {
                Ok(document) => documents.push(document),
                Err(problem) => {
                    let path = problem.path.clone().unwrap_or_default();
                    unread.push(Unread::of_path(Kind::Document, path, load::BROKEN));
                    problems.push(problem);
                }
            }
        }
        let tags = language::count_tags(documents.iter().map(|parsed| &parsed.document));
        let known_commonest = match hint {
            Some(hint) if hint.inputs_hash.is_none() => hint.language.as_deref(),
            _ if is_whole || chooser.is_sure_after(&documents) => None,
            Some(hint) if hint.inputs_hash == Some(hash_of_files_now(options, config)) => {
                hint.language.as_deref()
            }
            _ => return Self::new(options, config),
        };
        chooser.infer_language(&documents, known_commonest);
        let inputs_hash =
            hash_of_inputs(config, documents.iter().map(|it| (&it.source.path, it.fingerprint)));
        let grammars = Grammars::read(&documents, &chooser, (options, config, &shared))?;
        let signs = config.signs();
        let loaded: Vec<_> = documents
            .into_par_iter()
            .map(|parsed| {
                let amendments = (&overlays, &config.unread);
                load::cases(parsed, options, &chooser, amendments, (&signs, &grammars))
            })
            .collect();

        let mut plan = Self {
            commonest_language: chooser.inferred().map(str::to_owned),
            inputs_hash,
            implementations: chooser.into_recipes(),
            is_needed: Vec::new(),
            baselines: Arc::default(),
            comparators: BTreeMap::new(),
            shard: options.shard,
            in_other_shards: 0,
            samples_elsewhere: Vec::new(),
            documents: Vec::new(),
            problems,
            unread,
            touched: BTreeSet::new(),
            inferred_language: None,
            tags,
            digest: None,
            unselected: 0,
            is_rerun: options.rerun.is_some(),
            is_settled: false,
        };
        plan.documents.reserve_exact(loaded.iter().map(|it| it.documents.len()).sum());
        for loaded in loaded {
            plan.documents.extend(loaded.documents);
            plan.problems.extend(loaded.problems);
            plan.unread.extend(loaded.unread);
            plan.touched.extend(loaded.touched);
        }
        plan.problems.extend(shared.problems());
        plan.remove_side_files_from_ledger();
        let grammar_inputs = grammars.hand_over(&mut plan, (options, config), is_whole);
        audit::acknowledge_paths(&mut plan, options, config);
        plan.unread.sort_by(|a, b| (&a.path, a.line).cmp(&(&b.path, b.line)));
        let with_cases = plan.documents.iter().filter(|it| !it.cases.is_empty());
        let mut assignments = with_cases.flat_map(|document| &document.assignments);
        if assignments.any(|assignment| assignment.is_inferred) {
            plan.inferred_language.clone_from(&plan.commonest_language);
        }
        if is_whole {
            plan.problems.extend(overlays.audit(&plan.documents));
            plan.problems.extend(audit::audit(&plan, (&searched, &skipped), options, config));
        }
        // The audit takes the files that were touched so far for the side files of cases.
        plan.touched.extend(grammar_inputs);
        plan.refuse_repeated_ids();
        let (comparators, unknown) = comparators::find(&plan, (options, config), &overlays);
        plan.comparators = comparators;
        plan.problems.extend(unknown);
        if let Some(purpose) = options.baseline_use {
            plan.baselines = baselines::read(&plan, options, purpose)?.into();
            plan.problems.extend(plan.baselines.iter().filter_map(Baseline::warning));
            // With one document read, the entries for the others cannot be checked.
            if purpose == BaselineUse::Compare && is_whole {
                plan.problems.extend(plan.baselines.iter().flat_map(Baseline::explain_gone));
            }
        }
        plan.digest = is_whole.then(|| digest::of(&plan));
        plan.select(options);
        plan.is_needed = plan.implementations_in_use();
        for (recipe, _) in plan.implementations.iter_mut().zip(&plan.is_needed).filter(|it| *it.1) {
            recipe.confine(&options.confinement)?;
        }
        plan.take_shard();
        plan.problems.extend(Problem::denial(&plan.problems).filter(|_| options.deny_warnings));
        Ok(plan)
    }

    /// A file that a case reads by name, such as its expected output, is not unread.
    fn remove_side_files_from_ledger(&mut self) {
        let named = self.touched.iter().filter_map(|it| match it {
            Dependency::Path(path) => Some(display_path(path)),
            Dependency::Glob { .. } => None,
        });
        let named: HashSet<String> = named.collect();
        self.unread
            .retain(|it| it.kind != Kind::Path || !named.contains(&display_path(it.path.as_ref())));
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
                        false if document.record.markdown.is_empty() => {
                            "rename one of the files, or let a rule give their cases a `name`"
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

    fn take_shard(&mut self) {
        let Some(shard) = self.shard else { return };
        let mut kinds = HashSet::new();
        for (index, document) in self.documents.iter_mut().enumerate() {
            for on_line in document.cases.chunk_by_mut(|a, b| a.line == b.line) {
                for (place, case) in on_line.iter_mut().enumerate().skip(1) {
                    case.extras.place_on_line = place;
                }
            }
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
                    self.samples_elsewhere.push((index, *case));
                }
            }
        }
    }

    fn select(&mut self, options: &Options) {
        let (selection, before) = (&options.selection, self.case_count());
        let due = options.rerun.as_ref().map(|earlier| {
            let (ids, problems) = earlier.find(self);
            self.problems.extend(problems);
            self.is_settled = earlier.is_settled() && before > 0;
            ids
        });
        let is_due = |id: &String| due.as_ref().is_none_or(|ids| ids.contains(id));
        for document in &mut self.documents {
            let is_wanted = selection.admits_document(&document.record.front_matter);
            let is_selected = |id: &String| is_wanted && selection.admits_case(id) && is_due(id);
            document
                .cases
                .retain(|case| is_selected(&case.id) || selection.kept.contains(&case.id));
        }
        self.unselected = before - self.case_count();
    }
}

/// A hash of the config, and of each document's path and fingerprint.
fn hash_of_inputs<'p>(config: &Config, documents: impl Iterator<Item = (&'p PathBuf, u64)>) -> u64 {
    let mut hasher = DefaultHasher::new();
    (&config.file.path, config.file.text()).hash(&mut hasher);
    documents.for_each(|document| document.hash(&mut hasher));
    hasher.finish()
}

/// The hash of the files as they are now. Reading them costs far less than parsing them.
fn hash_of_files_now(options: &Options, config: &Config) -> u64 {
    let paths = options.documents(config);
    let fingerprint =
        |path: &PathBuf| text_file::read_bytes(path).map_or(0, |it| text_file::fingerprint(&it));
    let fingerprints: Vec<u64> = paths.par_iter().map(fingerprint).collect();
    hash_of_inputs(config, paths.iter().zip(fingerprints))
}
