//! Tries cuts in parallel, and keeps the ones that a single thread would have kept.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::cuts::{self, Pass};
use super::file::CaseFile;
use super::parts::{size, texts, with_text};
use super::{Reducer, paste};
use crate::implementation::Abort;
use crate::model::case::Case;
use crate::run::Worker;
use crate::system::{lock, os};

/// Why the search ended while further cuts might still have worked.
pub enum Stop {
    OutOfTime,
    Halted(Abort),
}

pub struct Search<'a> {
    reducer: &'a Reducer<'a>,
    /// One for each thread of the pool, so that a server lasts for the whole search.
    workers: Vec<Mutex<Worker>>,
    deadline: Instant,
    /// The hashes of the candidates that did not show the symptom. A collision only costs one cut.
    rejected: Mutex<HashSet<u64>>,
    tried: AtomicUsize,
    best: Reproducer,
}

/// A candidate that shows the symptom.
struct Reproducer {
    candidate: Case,
    claim: Case,
    /// Whether Markdown can hold it exactly. Once the best candidate can be pasted, every later one
    /// must.
    can_be_pasted: bool,
}

impl Reproducer {
    fn new(candidate: Case, claim: Case) -> Self {
        Self { can_be_pasted: paste::faithful(&claim).is_some(), candidate, claim }
    }

    /// A whole file is printed as it is, so it needs no added expectation.
    fn of_file(candidate: Case) -> Self {
        Self { can_be_pasted: true, claim: candidate.clone(), candidate }
    }
}

impl<'a> Search<'a> {
    pub fn new(reducer: &'a Reducer<'a>, budget: Duration) -> Self {
        let worker = |_| Mutex::new(Worker::new(Arc::clone(&reducer.runner)));
        Self {
            reducer,
            workers: (0..rayon::current_num_threads()).map(worker).collect(),
            deadline: Instant::now() + budget,
            rejected: Mutex::default(),
            tried: AtomicUsize::new(0),
            best: match &reducer.file {
                Some(file) => Reproducer::of_file(file.as_candidate()),
                None => Reproducer::new(reducer.case.clone(), reducer.claim.clone()),
            },
        }
    }

    /// Returns the smallest case with its expectation, and how many candidates ran.
    pub fn finish(self) -> (Case, usize) {
        (self.best.claim, self.tried.into_inner())
    }

    /// Cuts until no file, line, group or token can go.
    pub fn shrink(&mut self) -> Result<(), Stop> {
        // Remove annotations first, so that the result can be pasted even if the search is cut
        // short.
        if !self.best.can_be_pasted {
            self.adopt_first(0, 1, |case, _| {
                let strip = |case, (part, text): (usize, &str)| {
                    with_text(&case, part, &text.replace('~', ""))
                };
                Some(texts(case).enumerate().fold(case.clone(), strip))
            })?;
        }
        loop {
            let before = size(&self.best.candidate);
            self.drop_files()?;
            self.sweep(Pass::by_lines)?;
            if self.reducer.file.is_some() {
                self.sweep(Pass::by_line_windows)?;
            }
            if size(&self.best.candidate) == before {
                self.sweep(Pass::by_tokens)?;
            }
            if size(&self.best.candidate) == before {
                return Ok(());
            }
        }
    }

    fn drop_files(&mut self) -> Result<(), Stop> {
        let without = |case: &Case, index: usize| {
            let mut case = case.clone();
            case.files.remove(index);
            Some(case)
        };
        let mut from = 0;
        while let Some(index) = self.adopt_first(from, self.best.candidate.files.len(), without)? {
            from = index;
        }
        Ok(())
    }

    fn sweep(&mut self, passes: fn(&str) -> Vec<Pass>) -> Result<(), Stop> {
        for part in 0..texts(&self.best.candidate).count() {
            for pass in passes(&self.text(part)) {
                let mut from = Some(0);
                while let Some(start) = from {
                    let text = self.text(part);
                    let cuts = pass.cuts(&text);
                    from = self.adopt_first(start, cuts.len(), |case, index| {
                        Some(with_text(case, part, &cuts::apply(&text, cuts.get(index)?)))
                    })?;
                }
            }
        }
        Ok(())
    }

    fn text(&self, part: usize) -> String {
        texts(&self.best.candidate).nth(part).unwrap_or_default().to_owned()
    }

    /// Adopts the candidate with the lowest index in `from..count` that shows the symptom,
    /// whichever thread ends first.
    fn adopt_first(
        &mut self,
        from: usize,
        count: usize,
        make: impl Fn(&Case, usize) -> Option<Case> + Sync,
    ) -> Result<Option<usize>, Stop> {
        let (next, end) = (AtomicUsize::new(from), AtomicUsize::new(count));
        let answers = rayon::broadcast(|thread| {
            let mut worker = lock(self.workers.get(thread.index())?);
            loop {
                let index = next.fetch_add(1, Relaxed);
                if index >= end.load(Relaxed) {
                    return None;
                }
                let Some(candidate) = make(&self.best.candidate, index) else { continue };
                if let Some(answer) = self.attempt(&mut worker, candidate).transpose() {
                    end.fetch_min(index, Relaxed);
                    return Some((index, answer));
                }
            }
        });
        let first = answers.into_iter().flatten().min_by_key(|(index, _)| *index);
        let Some((index, answer)) = first else { return Ok(None) };
        self.best = answer?;
        Ok(Some(index))
    }

    fn attempt(&self, worker: &mut Worker, candidate: Case) -> Result<Option<Reproducer>, Stop> {
        if os::interruption().is_some() {
            return Err(Stop::Halted(Abort::Interrupted));
        }
        if Instant::now() >= self.deadline {
            return Err(Stop::OutOfTime);
        }
        let key = fingerprint(&candidate);
        if size(&candidate) >= size(&self.best.candidate) || lock(&self.rejected).contains(&key) {
            return Ok(None);
        }
        let reproducer = match &self.reducer.file {
            Some(file) => self.try_file(worker, file, candidate),
            None => self.try_case(worker, candidate),
        };
        let reproducer = reproducer.map_err(Stop::Halted)?;
        if reproducer.is_none() {
            lock(&self.rejected).insert(key);
        }
        Ok(reproducer)
    }

    fn claim(&self, worker: &mut Worker, question: &Case) -> Result<Option<Case>, Abort> {
        self.tried.fetch_add(1, Relaxed);
        let trials = worker.try_case(&self.reducer.document, question)?;
        Ok(self.reducer.symptom.claim(question, &trials))
    }

    fn try_case(&self, worker: &mut Worker, candidate: Case) -> Result<Option<Reproducer>, Abort> {
        let reproducer =
            self.claim(worker, &candidate)?.map(|claim| Reproducer::new(candidate, claim));
        Ok(reproducer.filter(|reproducer| reproducer.can_be_pasted || !self.best.can_be_pasted))
    }

    fn try_file(
        &self,
        worker: &mut Worker,
        file: &CaseFile<'_>,
        candidate: Case,
    ) -> Result<Option<Reproducer>, Abort> {
        let Reducer { document, case, .. } = self.reducer;
        let (from, text) = (self.best.candidate.source.text(), candidate.source.text());
        let Some(mut read) = file.case_of(document, from, text) else { return Ok(None) };
        read.features.clone_from(&case.features);
        let question =
            Case { source: read.source.clone(), files: read.files.clone(), ..case.clone() };
        let holds = self.claim(worker, &question)?.is_some()
            && file.is_reproduced_by(&worker.try_case(document, &read)?);
        Ok(holds.then(|| Reproducer::of_file(candidate)))
    }
}

fn fingerprint(case: &Case) -> u64 {
    let mut hasher = DefaultHasher::new();
    texts(case).for_each(|text| text.hash(&mut hasher));
    case.files.iter().for_each(|file| file.name.hash(&mut hasher));
    hasher.finish()
}
