//! The other side of a comparison: asks the implementations whether a text parses.
//!
//! A command such as `./mycc {file}` stands for every phase, so it also rejects a derived program
//! for an undefined name. Such a rejection is told from a syntax error by spoiling the program's
//! end. A syntax error before that is reported as it was, while a later error gives way to one.

use std::collections::{BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};

use conform_protocol::Phase;

use super::idioms::{Class, class_of, lexemes};
use super::language::Language;
use crate::implementation::Abort;
use crate::jobs::explore::oracle::{Clue, complaint};
use crate::jobs::explore::{Deadline, Workers};
use crate::model::case::{Case, Source};
use crate::model::observation::{Outcome, Rejecter};
use crate::plan::PlannedDocument;
use crate::run::Trial;
use crate::system::lock;

/// The most verdicts that are remembered.
const MOST_REMEMBERED: usize = 2_000_000;
/// How many broken programs of each kind are run to learn what a parser says of syntax errors.
const SAMPLES: usize = 4;

pub struct Parsers<'a> {
    workers: &'a Workers,
    pub document: &'a PlannedDocument,
    /// A case with no text yet.
    blank: Case,
    pub grammar: String,
    pub names: Vec<String>,
    pub deadline: Deadline,
    verdicts: HashMap<u64, Verdict>,
    /// A program that the grammar accepts, from which broken ones are made.
    pub example: Option<String>,
    /// The words that the parsers use for syntax errors.
    syntax_clues: BTreeSet<Clue>,
    /// The complaints that have been shown to come from a later phase.
    later_complaints: BTreeSet<BTreeSet<Clue>>,
    /// The implementations that rejected a program without saying in which phase.
    pub unphased: BTreeSet<String>,
}

/// What the parsers make of a text. Both are false if none answers, and true if they differ.
#[derive(Clone, Copy, Default)]
pub struct Verdict {
    pub is_accepted: bool,
    pub is_refused: bool,
}

impl Verdict {
    pub fn is_accepted_by_all(self) -> bool {
        self.is_accepted && !self.is_refused
    }
}

impl<'a> Parsers<'a> {
    pub fn new(
        workers: &'a Workers,
        (document, blank): (&'a PlannedDocument, Case),
        grammar: String,
        names: Vec<String>,
    ) -> Self {
        Self {
            workers,
            document,
            blank,
            grammar,
            names,
            deadline: Deadline::default(),
            verdicts: HashMap::new(),
            example: None,
            syntax_clues: BTreeSet::new(),
            later_complaints: BTreeSet::new(),
            unphased: BTreeSet::new(),
        }
    }

    pub fn question(&self, language: &Language, text: &str) -> Case {
        Case { source: Source::verbatim(None, language.completed(text)), ..self.blank.clone() }
    }

    /// The verdict on a text that has been asked about.
    pub fn recall(&self, text: &str) -> Option<Verdict> {
        self.verdicts.get(&key(text)).copied()
    }

    /// Asks about the texts in parallel. Those that have not started by the deadline are left out.
    pub fn trials_of_all(
        &self,
        language: &Language,
        texts: &[&str],
        deadline: &Deadline,
    ) -> Result<Vec<Vec<Trial>>, Abort> {
        self.workers.map(texts, deadline, |worker, text| {
            worker.try_on(self.document, &self.question(language, text), |it| self.has(it))
        })
    }

    /// Asks about one text, unless that has been done or the time is up.
    pub fn ask(&mut self, language: &Language, text: &str) -> Result<Verdict, Abort> {
        match self.recall(text) {
            Some(verdict) => Ok(verdict),
            None if self.deadline.has_passed() => Ok(Verdict::default()),
            None => {
                let trials = self.trials(language, text, |it| self.has(it))?;
                self.judge(language, text, &trials)
            }
        }
    }

    /// The answers of the grammar, and then of the parsers.
    pub fn answers(&self, language: &Language, text: &str) -> Result<Vec<Trial>, Abort> {
        let mut trials = self.trials(language, text, |it| it == self.grammar || self.has(it))?;
        trials.sort_by_key(|it| it.implementation != self.grammar);
        Ok(trials)
    }

    /// Reads the verdict from the parsers' answers, and remembers it.
    pub fn judge(
        &mut self,
        language: &Language,
        text: &str,
        trials: &[Trial],
    ) -> Result<Verdict, Abort> {
        let mut verdict = Verdict::default();
        for trial in trials {
            let has_parsed = match trial.observation.outcome {
                Outcome::Accepted { .. } => true,
                Outcome::Rejected { by: Rejecter::Phase(Phase::Parse), .. } => false,
                Outcome::Rejected { by, .. }
                    if by.includes(Phase::Parse) || by == Rejecter::Unstated =>
                {
                    self.unphased.insert(trial.implementation.clone());
                    self.is_later(language, text, trial)?
                }
                Outcome::Rejected { .. } => true,
                _ => continue,
            };
            verdict.is_accepted |= has_parsed;
            verdict.is_refused |= !has_parsed;
        }
        if self.verdicts.len() == MOST_REMEMBERED {
            self.verdicts.clear();
        }
        self.verdicts.insert(key(text), verdict);
        Ok(verdict)
    }

    /// Whether a rejection that does not state its phase comes after parsing.
    fn is_later(&mut self, language: &Language, text: &str, trial: &Trial) -> Result<bool, Abort> {
        let clues = complaint(text, &trial.observation);
        self.later_complaints.retain(|it| !it.is_subset(&self.syntax_clues));
        match (language.accepts(text), self.later_complaints.contains(&clues)) {
            (true, true) => return Ok(true),
            (false, false) => {
                self.syntax_clues.extend(clues);
                return Ok(false);
            }
            _ => {}
        }
        let mut broken = spoiled(language, text);
        if broken.is_empty() {
            return Ok(false);
        }
        if language.accepts(text) {
            let texts = [text].into_iter().chain(self.example.as_deref());
            broken.extend(texts.flat_map(|it| damaged(language, it)));
        }
        for broken in broken {
            if clues.is_subset(&self.syntax_clues) {
                break;
            }
            for answer in self.trials(language, &broken, |it| it == trial.implementation)? {
                self.syntax_clues.extend(complaint(text, &answer.observation));
            }
        }
        let is_later = !clues.is_subset(&self.syntax_clues);
        self.later_complaints.extend(is_later.then_some(clues));
        Ok(is_later)
    }

    fn has(&self, name: &str) -> bool {
        self.names.iter().any(|it| it == name)
    }

    fn trials(
        &self,
        language: &Language,
        text: &str,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<Trial>, Abort> {
        lock(&self.workers.0[0]).try_on(self.document, &self.question(language, text), is_wanted)
    }
}

/// The text with a syntax error after its end. A lexer may object to a strange character or a lone
/// bracket before the parser starts, so the error is made of the grammar's keywords and signs.
fn spoiled(language: &Language, text: &str) -> Vec<String> {
    let of_class = |class: Class| {
        let literals = language.literals.iter().filter(move |it| class_of(it) == class);
        let spoiled = literals.map(|it| format!("{}\n{it} {it} {it}", text.trim_end()));
        spoiled.filter(|it| language.rejection(it).is_some()).take(SAMPLES / 2)
    };
    of_class(Class::Word).chain(of_class(Class::Sign)).collect()
}

/// Texts that the grammar rejects: this one cut short, and without one of its last lexemes.
fn damaged(language: &Language, text: &str) -> Vec<String> {
    let last = || lexemes(text.trim_end()).into_iter().rev().take(4 * SAMPLES);
    let is_rejected = |text: &String| language.rejection(text).is_some();
    let cut = last().map(|it| text[..it.start()].to_owned()).filter(is_rejected).take(SAMPLES);
    let holed = last().map(|it| language.splice(text, &it.range(), "")).filter(is_rejected);
    cut.chain(holed.take(SAMPLES)).collect()
}

fn key(text: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.strip_suffix('\n').unwrap_or(text).hash(&mut hasher);
    hasher.finish()
}
