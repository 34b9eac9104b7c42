//! Compares one grammar, with one set of drafts, to the other implementations of its language.

use std::collections::BTreeSet;

use super::accepted::Accepted;
use super::causes::{Cause, Drift, Side, Topic};
use super::idioms::lexemes;
use super::language::{Language, Reading};
use super::parsers::{Parsers, Verdict};
use super::refused;
use super::schedule::{Program, Purpose, Rank, Schedule};
use super::traits::{Record, Trait};
use crate::implementation::Abort;
use crate::jobs::explore::Deadline;
use crate::jobs::explore::generate::corpus::Feedback;
use crate::jobs::explore::oracle::{Anomaly, disagreement};
use crate::model::case::Case;
use crate::run::Trial;

/// How many attempts a round may make for each program that it runs.
const ATTEMPTS: usize = 64;
/// A near miss of at most this many lexemes is not worth shrinking.
const SMALL: usize = 16;

pub struct Search<'a> {
    pub language: Language,
    pub parsers: Parsers<'a>,
    pub schedule: Schedule<'a>,
    /// The index of a seed in its language.
    pub seed: usize,
    record: Record,
    accepted: Accepted,
    /// Whether a parser refuses an example only for its white space or its comments.
    is_spacing_known: bool,
    /// The errors, each with its code, with which a parser refuses examples that the grammar accepts.
    known_errors: BTreeSet<(String, String)>,
    drifts: Vec<Drift>,
}

/// A program that was run.
pub struct Run {
    pub question: Case,
    pub trials: Vec<Trial>,
    pub verdict: Verdict,
}

impl<'a> Search<'a> {
    pub fn new(language: Language, parsers: Parsers<'a>, seed: usize, rng_seed: u64) -> Self {
        let schedule = Schedule::new(&language, rng_seed);
        let (record, accepted, known_errors, drifts) = Default::default();
        Self {
            language,
            parsers,
            schedule,
            seed,
            record,
            accepted,
            is_spacing_known: false,
            known_errors,
            drifts,
        }
    }

    /// Runs the examples. What they show is proven if all agree on it, and else known.
    pub fn run_examples(&mut self, texts: &[&str]) -> Result<Vec<Run>, Abort> {
        self.parsers.example = texts
            .iter()
            .find(|it| !it.is_empty() && self.language.accepts(it))
            .map(|it| (*it).to_owned());
        let runs = self.run(texts, &Deadline::default())?;
        let (language, material) = (&self.language, &mut self.schedule.material);
        for (text, Run { verdict, trials, .. }) in texts.iter().zip(&runs) {
            match language.read(text) {
                Some(Reading::Derived(it)) if verdict.is_accepted_by_all() => {
                    self.record.prove(language, &it);
                    material.valid.push((*text).to_owned());
                }
                Some(Reading::Derived(it)) if verdict.is_refused => {
                    self.known_errors.extend(coded_errors(trials));
                    match self.parsers.ask(language, &it.text)?.is_refused {
                        true => self.record.add_known(&it),
                        false => self.is_spacing_known = true,
                    }
                }
                Some(Reading::Rejected(it)) if verdict.is_accepted => {
                    self.accepted.add_known(language, text, &it)
                }
                Some(Reading::Rejected(_)) => material.rejected.push((*text).to_owned()),
                _ => {}
            }
        }
        Ok(runs)
    }

    /// Runs up to `count` new programs, and finds the cause of each on which the two sides differ.
    pub fn round(&mut self, count: usize, deadline: &Deadline) -> Result<Vec<Run>, Abort> {
        let programs = self.next_programs(count, deadline);
        let texts = Vec::from_iter(programs.iter().map(|(it, _)| it.text.as_str()));
        let runs = self.run(&texts, deadline)?;
        let mut hits = Vec::new();
        for ((program, reading), run) in programs.into_iter().zip(&runs) {
            match &reading {
                Reading::Derived(_) if run.verdict.is_refused => hits.push((program, reading)),
                Reading::Rejected(_) if run.verdict.is_accepted => hits.push((program, reading)),
                _ => {
                    if let Reading::Derived(derivation) = &reading
                        && run.verdict.is_accepted
                    {
                        self.record.prove(&self.language, derivation);
                    }
                    if let Purpose::Mutant(mutant) = program.purpose {
                        self.schedule.learn(*mutant, &Feedback::of(&program.text, &run.trials));
                    }
                }
            }
        }
        hits.sort_by_key(|(program, _)| program.text.len());
        for (program, reading) in hits {
            if let Some(cause) = self.diagnose(program, reading)? {
                self.keep(cause)?;
            }
        }
        Ok(runs)
    }

    /// All that it has found.
    pub fn drifts(&self) -> impl Iterator<Item = Drift> {
        self.drifts.iter().cloned().map(|drift| match &drift.cause.topic {
            Topic::ReservedByGrammar(word) => Drift {
                is_unused_keyword: !self.record.is_proven(&Trait::Text(word.clone())),
                ..drift
            },
            _ => drift,
        })
    }

    fn run(&mut self, texts: &[&str], deadline: &Deadline) -> Result<Vec<Run>, Abort> {
        let all = self.parsers.trials_of_all(&self.language, texts, deadline)?;
        let run = |(text, trials): (&&str, Vec<Trial>)| {
            let verdict = self.parsers.judge(&self.language, text, &trials)?;
            Ok(Run { question: self.parsers.question(&self.language, text), trials, verdict })
        };
        texts.iter().zip(all).map(run).collect()
    }

    fn next_programs(&mut self, count: usize, deadline: &Deadline) -> Vec<(Program, Reading)> {
        let (mut programs, mut texts) = (Vec::new(), BTreeSet::new());
        let mut attempts = 0;
        while programs.len() < count
            && attempts < ATTEMPTS * count
            && !deadline.has_passed()
            && (programs.is_empty() || !self.schedule.awaits_answers())
        {
            attempts += usize::from(self.schedule.is_past_choices());
            let program = self.schedule.next(&self.language, &self.record, &self.parsers);
            let program = program.and_then(|it| self.screen(it));
            programs.extend(program.filter(|(it, _)| texts.insert(it.text.clone())));
        }
        programs
    }

    /// Asks the grammar, and keeps the program only if a parser's answer could tell something new.
    fn screen(&self, mut program: Program) -> Option<(Program, Reading)> {
        let reading = match &program.purpose {
            _ if self.parsers.recall(&program.text).is_some() => return None,
            Purpose::Derived(derivation) => Reading::Derived((**derivation).clone()),
            _ => self.language.read(&program.text)?,
        };
        let is_worth_running = match (&reading, &program.purpose) {
            (Reading::Rejected(_), Purpose::Spacing { .. }) => false,
            (Reading::Rejected(it), _) => {
                !self.accepted.explains(&self.language, &program.text, it)
            }
            (Reading::Derived(_), Purpose::Spacing { .. } | Purpose::Words(_)) => true,
            (Reading::Derived(derivation), purpose) => {
                // The grammar reads `a--b` as it needs to, while a lexer takes the longest token.
                program.text.clone_from(&derivation.text);
                let is_edit = matches!(purpose, Purpose::NearMiss(_));
                !self.record.explains(derivation)
                    && self.parsers.recall(&program.text).is_none()
                    && !(is_edit && self.record.unproven(derivation).is_empty())
            }
        };
        is_worth_running.then_some((program, reading))
    }

    fn diagnose(
        &mut self,
        Program { text, purpose }: Program,
        reading: Reading,
    ) -> Result<Option<Cause>, Abort> {
        let (language, parsers) = (&mut self.language, &mut self.parsers);
        match (reading, purpose) {
            _ if parsers.deadline.has_passed() => Ok(None),
            (Reading::Derived(plain), Purpose::Spacing { is_comment }) => {
                let what = if is_comment { "this comment" } else { "this white space" };
                let cause = Cause::new(Topic::Spacing { is_comment }, what.to_owned(), None, text);
                let is_cause = parsers.ask(language, &plain.text)?.is_accepted_by_all();
                Ok(is_cause.then_some(Cause { is_known: self.is_spacing_known, ..cause }))
            }
            (_, Purpose::Words(words)) if words.len() > 1 => {
                self.schedule.try_halves(language, Rank::Urgent, &words);
                Ok(None)
            }
            (Reading::Derived(derivation), _) if self.record.explains(&derivation) => Ok(None),
            (Reading::Derived(derivation), _) => {
                let mut cause = refused::diagnose(language, parsers, &mut self.record, derivation)?;
                if let Topic::ReservedByParser(word) = &cause.topic {
                    self.accepted.keywords.insert(word.clone());
                    self.schedule.try_keyword(language, word);
                    cause.is_known |= self.accepted.is_known_word(word);
                }
                Ok(Some(cause))
            }
            (Reading::Rejected(it), _) if self.accepted.explains(language, &text, &it) => Ok(None),
            (Reading::Rejected(_), purpose) => {
                let Some(operand) = self.schedule.operand() else { return Ok(None) };
                let (site, is_small) = match purpose {
                    Purpose::NearMiss(site) | Purpose::Token(site) => {
                        (site, lexemes(&text).len() <= SMALL)
                    }
                    _ => (None, false),
                };
                let small =
                    if is_small { text } else { self.accepted.shrink(language, parsers, text)? };
                self.accepted.diagnose(language, parsers, &small, (site, operand))
            }
        }
    }

    /// Asks once more, and keeps the cause if the answers still differ.
    fn keep(&mut self, mut cause: Cause) -> Result<(), Abort> {
        let (language, side) = (&self.language, cause.topic.accepted_by());
        // A diagnosis that was cut short may name one cause in a second way.
        if self.parsers.deadline.has_passed() && !self.drifts.is_empty() {
            return Ok(());
        }
        let answers = self.parsers.answers(language, &cause.text)?;
        let verdict =
            self.parsers.judge(language, &cause.text, answers.get(1..).unwrap_or_default())?;
        if if side == Side::Grammar { verdict.is_refused } else { verdict.is_accepted } {
            let anomaly: Anomaly =
                disagreement(&self.parsers.question(language, &cause.text), &answers);
            // A rule about context shows at many places, and only the error tells that it is one rule.
            cause.is_known |= matches!(cause.topic, Topic::Pair(..))
                && coded_errors(&answers).any(|it| self.known_errors.contains(&it));
            cause.production = cause.production.or_else(|| language.start());
            self.drifts.push(Drift { cause, anomaly, seed: self.seed, is_unused_keyword: false });
        }
        Ok(())
    }
}

/// The code and the message of each answer's first error, where that has a code.
fn coded_errors(trials: &[Trial]) -> impl Iterator<Item = (String, String)> {
    let errors = trials.iter().filter_map(|it| it.observation.errors().next());
    errors.filter_map(|it| Some((it.code.clone()?, it.message.clone())))
}
