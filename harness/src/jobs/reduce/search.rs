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
use crate::implementation::Halt;
use crate::model::case::Case;
use crate::run::Worker;
use crate::system::{lock, os};

/// Why the search ended short of a fixpoint.
pub enum Stop {
    OutOfTime,
    Halted(Halt),
}

pub struct Search<'a> {
    reducer: &'a Reducer<'a>,
    /// One for each thread of the pool, so that a server lasts for the whole search.
    workers: Vec<Mutex<Worker>>,
    deadline: Instant,
    /// The fingerprints of candidates that were no good. A collision only costs a cut.
    refuted: Mutex<HashSet<u64>>,
    tried: AtomicUsize,
    best: Finding,
}

/// A candidate that shows the symptom.
struct Finding {
    candidate: Case,
    claim: Case,
    /// Markdown can hold it exactly. Once that is so, it stays so.
    can_be_pasted: bool,
}

impl Finding {
    fn new(candidate: Case, claim: Case) -> Self {
        Self { can_be_pasted: paste::faithful(&claim).is_some(), candidate, claim }
    }

    /// A file is printed as it is.
    fn of_file(candidate: Case) -> Self {
        Self { can_be_pasted: true, claim: candidate.clone(), candidate }
    }
}

impl<'a> Search<'a> {
    pub fn new(reducer: &'a Reducer<'a>, budget: Duration) -> Self {
        let worker = |_| Mutex::new(Worker::new(Arc::clone(&reducer.bench)));
        Self {
            reducer,
            workers: (0..rayon::current_num_threads()).map(worker).collect(),
            deadline: Instant::now() + budget,
            refuted: Mutex::default(),
            tried: AtomicUsize::new(0),
            best: match &reducer.file {
                Some(file) => Finding::of_file(file.as_candidate()),
                None => Finding::new(reducer.case.clone(), reducer.claim.clone()),
            },
        }
    }

    /// The smallest claim, and how many candidates ran.
    pub fn finish(self) -> (Case, usize) {
        (self.best.claim, self.tried.into_inner())
    }

    /// Cuts until no file, line, group or token can go.
    pub fn shrink(&mut self) -> Result<(), Stop> {
        // Annotations go first, so that a search that is cut short can be pasted too.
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
                self.sweep(Pass::by_stanzas)?;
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

    fn attempt(&self, worker: &mut Worker, candidate: Case) -> Result<Option<Finding>, Stop> {
        if os::interruption().is_some() {
            return Err(Stop::Halted(Halt::Interrupted));
        }
        if Instant::now() >= self.deadline {
            return Err(Stop::OutOfTime);
        }
        let key = fingerprint(&candidate);
        if size(&candidate) >= size(&self.best.candidate) || lock(&self.refuted).contains(&key) {
            return Ok(None);
        }
        let finding = match &self.reducer.file {
            Some(file) => self.try_file(worker, file, candidate),
            None => self.try_case(worker, candidate),
        };
        let finding = finding.map_err(Stop::Halted)?;
        if finding.is_none() {
            lock(&self.refuted).insert(key);
        }
        Ok(finding)
    }

    fn claim(&self, worker: &mut Worker, question: &Case) -> Result<Option<Case>, Halt> {
        self.tried.fetch_add(1, Relaxed);
        let trials = worker.try_case(&self.reducer.document, question)?;
        Ok(self.reducer.symptom.claim(question, &trials))
    }

    fn try_case(&self, worker: &mut Worker, candidate: Case) -> Result<Option<Finding>, Halt> {
        let finding = self.claim(worker, &candidate)?.map(|claim| Finding::new(candidate, claim));
        Ok(finding.filter(|finding| finding.can_be_pasted || !self.best.can_be_pasted))
    }

    fn try_file(
        &self,
        worker: &mut Worker,
        file: &CaseFile<'_>,
        candidate: Case,
    ) -> Result<Option<Finding>, Halt> {
        let Reducer { document, case, .. } = self.reducer;
        let (from, text) = (self.best.candidate.source.text(), candidate.source.text());
        let Some(mut read) = file.case_of(document, from, text) else { return Ok(None) };
        read.features.clone_from(&case.features);
        let question =
            Case { source: read.source.clone(), files: read.files.clone(), ..case.clone() };
        let holds = self.claim(worker, &question)?.is_some()
            && file.is_borne_out_by(&worker.try_case(document, &read)?);
        Ok(holds.then(|| Finding::of_file(candidate)))
    }
}

fn fingerprint(case: &Case) -> u64 {
    let mut hasher = DefaultHasher::new();
    texts(case).for_each(|text| text.hash(&mut hasher));
    case.files.iter().for_each(|file| file.name.hash(&mut hasher));
    hasher.finish()
}
