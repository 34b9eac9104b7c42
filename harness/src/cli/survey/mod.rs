//! Finds out how a project's files can be read as cases, for `init` and for a run in which no case ran.
//!
//! Each candidate dialect reads the files, as a run would, and those that read the most claims are
//! proposed. No case is run.

pub mod book;
pub mod candidate;
pub mod drafts;
mod files;
mod inventory;
mod knowledge;
mod pages;
pub mod sighting;

use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use self::book::Book;
use self::candidate::{CLAIM_WEIGHT, Candidate, Convention, Paths, Trial, has_reference};
use self::drafts::data_records;
use self::inventory::{Inventory, spelt};
use self::knowledge::{CONVENTIONS, is_front_page};
use self::sighting::Sighting;
use crate::implementation::{Recipe, presets};
use crate::read::dialect::Dialect;
use crate::system::discovery::is_grammar;

/// More suites than this would make a config that nobody reads.
const MOST_SUITES: usize = 8;

pub struct Survey {
    /// The best comes first.
    pub proposals: Vec<Proposal>,
    /// What may hold cases, and is in no proposal.
    pub sightings: Vec<Sighting>,
    /// The plain files of productions.
    pub grammars: Vec<String>,
    pub has_files: bool,
    /// The project is so large that only a part of it was looked at.
    pub is_sampled: bool,
}

/// What the user has said of the cases.
#[derive(Clone, Copy, Default)]
pub struct Wanted<'a> {
    pub language: Option<&'a str>,
    pub implementations: &'a [Recipe],
}

/// A suite that reads a part of the project.
pub struct Proposal {
    pub convention: Convention,
    pub language: String,
    pub paths: Vec<String>,
    /// The files in which the survey found cases.
    pub files: Vec<PathBuf>,
    /// The edition of Rust, for the examples of a book.
    pub edition: Option<String>,
    /// Its cases stand in pages of prose, and are not files or records.
    pub is_of_pages: bool,
    pub sighting: Sighting,
}

impl Survey {
    pub const SAMPLED: &str = "The project is large, so only a sample of its files was tried.";

    /// Surveys the `roots`, or with none the working directory.
    pub fn take(roots: &[PathBuf], wanted: Wanted<'_>) -> Self {
        let inventory = Inventory::take(roots);
        let pages = pages::read(&inventory);
        let (of_records, mut sightings) = data_records::candidates(&inventory, wanted.language);
        let mut candidates = pages::candidates(&pages, wanted.language);
        candidates.extend(files::candidates(&inventory, wanted.language));
        candidates.extend(of_records);
        let trials = candidates.into_par_iter().filter_map(|it| it.read(&inventory)).collect();
        let (chosen, passed_over) = choose(rank(trials, wanted));
        let proposals = proposals(&chosen);
        let of_files = proposals.iter().filter(|it| !it.is_of_pages).flat_map(|it| &it.paths);
        sightings.retain(|it| !of_files.clone().any(|path| Path::new(&it.place).starts_with(path)));
        sightings.extend(passed_over.iter().map(Sighting::of_trial));
        if proposals.is_empty() {
            sightings.extend(sighting::of_unread(&inventory, &pages, &sightings));
        }
        let (has_files, is_sampled) = (!inventory.files.is_empty(), inventory.is_sampled());
        let grammars = inventory
            .files
            .iter()
            .filter(|it| is_grammar(&it.path))
            .map(|it| spelt(&it.path))
            .collect();
        Self { proposals, sightings, grammars, has_files, is_sampled }
    }
}

impl Wanted<'_> {
    /// Whether an implementation that the user named may run the language.
    pub fn is_served(self, language: &str) -> bool {
        let serves =
            |it: &Recipe| it.languages().is_none_or(|all| all.iter().any(|it| it == language));
        self.implementations.iter().any(serves)
    }

    /// The user may call a language by another of its tags, or by the name of its dialect.
    fn admits(self, Candidate { convention, language, .. }: &Candidate<'_>) -> bool {
        let Some(wanted) = self.language else { return self.is_served(language) };
        let preset = presets::for_language(wanted);
        wanted == language
            || convention.built_in().is_some_and(|it| {
                it.name == wanted || (preset.is_some() && preset == presets::for_language(language))
            })
    }
}

impl Trial<'_> {
    fn is_on_front_pages(&self) -> bool {
        self.yields.iter().all(|(file, _)| is_front_page(&file.path))
    }

    /// Its blocks state no result, and pages on any subject have such blocks.
    fn is_incidental(&self) -> bool {
        self.claims() == 0 && CONVENTIONS.incidental_tags.has(&self.candidate.language)
    }

    /// Whether pages often have such blocks only to show how a tool is used.
    fn often_illustrates(&self) -> bool {
        let Candidate { convention, language, .. } = &self.candidate;
        let is_guess = convention.draft().is_some()
            && self.is_of_pages()
            && language != pages::UNNAMED_LANGUAGE;
        convention.built_in().is_some_and(|it| it.often_illustrates)
            || (is_guess && CONVENTIONS.incidental_tags.has(language))
    }

    fn is_of_pages(&self) -> bool {
        matches!(self.candidate.paths, Paths::OfPages)
    }

    /// Its weight, less what is likely to be no test.
    fn standing(&self, wanted: Wanted<'_>) -> usize {
        // A command of the user's own is seldom meant for the transcripts of a shell.
        let is_doubtful = self.is_on_front_pages()
            || (self.often_illustrates() && !wanted.implementations.is_empty());
        if is_doubtful { self.weight() / CLAIM_WEIGHT } else { self.weight() }
    }
}

/// Puts the best first. Of two that read as much, the one that was tried first stays first.
fn rank<'i>(mut trials: Vec<Trial<'i>>, wanted: Wanted<'_>) -> Vec<Trial<'i>> {
    for trial in trials.iter_mut().filter(|it| !it.is_on_front_pages()) {
        trial.yields.retain(|(file, it)| it.claims > 0 || !is_front_page(&file.path));
    }
    // The commands that a README gives for installing a tool are not its specification.
    trials.retain(|it| {
        let is_asked_for = wanted.language == Some(&it.candidate.language)
            || it.yields.iter().any(|(file, _)| file.is_named());
        is_asked_for || !(it.is_incidental() && it.is_on_front_pages())
    });
    if wanted.language.is_some() || trials.iter().any(|it| wanted.admits(&it.candidate)) {
        trials.retain(|it| wanted.admits(&it.candidate));
    }
    trials.sort_by_key(|it| {
        (it.is_incidental(), Reverse(it.standing(wanted)), it.is_on_front_pages())
    });
    trials
}

/// Takes the best trial, and then each that adds enough in other files. The second list has those
/// that state results and are not taken all the same.
fn choose(trials: Vec<Trial<'_>>) -> (Vec<Trial<'_>>, Vec<Trial<'_>>) {
    let (mut chosen, mut passed_over): (Vec<Trial>, Vec<Trial>) = Default::default();
    for mut trial in trials {
        let whole = trial.weight();
        // Two native suites can share a page, but two dialects could give their cases one id.
        let is_native = |it: &Trial| matches!(it.candidate.convention, Convention::Native);
        let rivals =
            chosen.iter().chain(&passed_over).filter(|it| !is_native(it) || !is_native(&trial));
        let taken: HashSet<&Path> =
            rivals.flat_map(|it| &it.yields).map(|it| &*it.0.path).collect();
        // Files of one name belong together, as `a.json` does with the `a.toy` whose result it holds.
        let of_files =
            chosen.iter().filter(|it| !it.is_of_pages()).flat_map(|it| &it.candidate.files);
        let stems: HashSet<PathBuf> = of_files.map(|it| it.path.with_extension("")).collect();
        let has_rival = trial
            .candidate
            .files
            .iter()
            .any(|it| taken.contains(&*it.path) || stems.contains(&it.path.with_extension("")));
        let has_rival =
            has_rival || chosen.iter().any(|it| !it.side_files.is_disjoint(&trial.side_files));
        trial.yields.retain(|(file, _)| !taken.contains(&*file.path));
        let Some(best) = chosen.first() else {
            chosen.push(trial);
            continue;
        };
        let language = &trial.candidate.language;
        let is_new = chosen.iter().all(|it| it.candidate.language != *language);
        let is_large = trial.weight() * CLAIM_WEIGHT >= best.weight() && trial.weight() * 2 > whole;
        let is_worthwhile = match trial.claims() {
            _ if trial.yields.is_empty() || (has_rival && !trial.is_of_pages()) => continue,
            0 if trial.is_incidental() || !is_new => continue,
            0 => has_reference(language) || (is_large && !trial.is_on_front_pages()),
            _ if trial.often_illustrates() => is_large && !trial.is_on_front_pages(),
            _ if trial.candidate.convention.draft().is_some() => {
                trial.weight() * CLAIM_WEIGHT >= best.weight()
            }
            _ => true,
        };
        if is_worthwhile && chosen.len() < MOST_SUITES {
            chosen.push(trial);
        } else if trial.claims() > 0 {
            passed_over.push(trial);
        }
    }
    // A built-in dialect is surer than a guess, so it leads unless it reads much less.
    let best = chosen.first().map_or(0, Trial::weight);
    let is_sure = |it: &Trial| it.candidate.convention.draft().is_none() && it.claims() > 0;
    if let Some(at) = chosen.iter().position(|it| is_sure(it) && it.weight() * 2 >= best) {
        chosen[..=at].rotate_right(1);
    }
    (chosen, passed_over)
}

/// Gives each trial its paths, and joins those of one dialect and language.
fn proposals(chosen: &[Trial<'_>]) -> Vec<Proposal> {
    let mut proposals: Vec<Proposal> = Vec::new();
    for (index, trial) in chosen.iter().enumerate() {
        let (mut convention, language) =
            (trial.candidate.convention.clone(), &trial.candidate.language);
        let paths = paths_of(trial, &chosen[..index]);
        let files = Vec::from_iter(trial.yields.iter().map(|(file, _)| file.path.clone()));
        let is_alike = |it: &&mut Proposal| {
            it.language == *language
                && it.convention.name() == convention.name()
                && it.convention.draft().map(ToString::to_string)
                    == convention.draft().map(ToString::to_string)
        };
        if let Some(earlier) = proposals.iter_mut().find(is_alike) {
            earlier.paths.extend(paths);
            earlier.files.extend(files);
            continue;
        }
        let is_taken = proposals.iter().any(|it| it.convention.name() == convention.name());
        if let (Convention::Drafted(draft), true) = (&mut convention, is_taken) {
            draft.name += &format!("-{}", index + 1);
        }
        let book = files.iter().find_map(|it| Book::around(it));
        let edition =
            book.filter(|_| convention.name() == Some(book::DIALECT)).map(|it| it.edition);
        proposals.push(Proposal {
            convention,
            language: language.clone(),
            paths,
            files,
            edition,
            is_of_pages: trial.is_of_pages(),
            sighting: Sighting::of_trial(trial),
        });
    }
    proposals
}

/// Pages are listed one by one where their folder would bring in those of an `earlier` dialect.
fn paths_of(trial: &Trial<'_>, earlier: &[Trial<'_>]) -> Vec<String> {
    if let Paths::Known(paths) = &trial.candidate.paths {
        return paths.clone();
    }
    let convention = &trial.candidate.convention;
    let files = Vec::from_iter(trial.yields.iter().map(|(file, _)| *file));
    let rivals = earlier
        .iter()
        .filter(|it| it.is_of_pages() && it.candidate.convention.name() != convention.name());
    let shared: HashSet<&Path> = rivals.flat_map(|it| &it.yields).map(|it| &*it.0.area).collect();
    let (listed, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|it| shared.contains(&*it.area));
    let dialect = convention.built_in().map_or(&Dialect::Native, |it| it.dialect());
    let mut paths = pages::paths(&others, dialect);
    paths.extend(listed.iter().map(|it| spelt(&it.path)));
    paths
}
