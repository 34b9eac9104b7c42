//! Makes an anomaly's program as small and plain as it can be, so that programs with one cause come
//! to look alike.

use std::collections::HashSet;
use std::time::Duration;

use super::Deadline;
use super::oracle::{Anomaly, AnomalyKind, AnswerClass, Oracle, Probe, class_of};
use crate::implementation::Abort;
use crate::jobs::explore::generate::tokens::{TokenKind, atoms, kind_of};
use crate::jobs::reduce::cuts::{self, Pass};
use crate::model::case::{Case, Source};
use crate::model::observation::Outcome;

/// The most programs that are tried for one anomaly. A count, unlike a time, is the same in every
/// run.
const ATTEMPTS: usize = 1500;
/// The most hangs that are waited for, since each takes a whole time-out.
const HANGS: usize = 12;
/// The shorter time-out that applies while a hang is minimized.
const HANG_TIME: Duration = Duration::from_millis(400);

struct Minimizer<'a, 'o> {
    oracle: &'a mut Oracle<'o>,
    deadline: &'a Deadline,
    first: &'a Anomaly,
    /// The quick implementations. They are asked first, which often spares asking the others.
    quick: &'a [String],
    best: Anomaly,
    tried: HashSet<String>,
    hangs: usize,
}

/// Returns the smallest anomaly that it finds with the same signature and a similar error message.
pub fn minimize(
    oracle: &mut Oracle<'_>,
    anomaly: &Anomaly,
    quick: &[String],
    deadline: &Deadline,
) -> Result<Anomaly, Abort> {
    if anomaly.signature.kind != AnomalyKind::Disagreement {
        return minimize_among(oracle, anomaly, &[], deadline);
    }
    // If the quick implementations disagree among themselves, minimize on them alone, and ask the
    // others only about the result.
    if quick.len() > 1 {
        oracle.only = quick.to_vec();
        let dispute = oracle.look(&anomaly.question, Probe::Once)?;
        let small = dispute.map(|it| minimize_among(oracle, &it, &[], deadline)).transpose()?;
        oracle.only.clear();
        if let Some(small) = small
            && let Some(whole) = oracle.look(&small.question, Probe::Once)?
        {
            return Ok(whole);
        }
    }
    minimize_among(oracle, anomaly, quick, deadline)
}

fn minimize_among(
    oracle: &mut Oracle<'_>,
    anomaly: &Anomaly,
    quick: &[String],
    deadline: &Deadline,
) -> Result<Anomaly, Abort> {
    // A hang or an exit status is an anomaly only if the others differ, so they must be asked too.
    let is_relative =
        matches!(anomaly.answers[0].1.outcome, Outcome::TimedOut(_) | Outcome::Exited { .. });
    if anomaly.signature.kind != AnomalyKind::Disagreement && !is_relative {
        oracle.only = vec![anomaly.signature.votes[0].implementation.clone()];
    }
    let mut best = anomaly.clone();
    if anomaly.signature.kind == AnomalyKind::Timeout {
        best.question.timeout = anomaly.question.timeout.map(|it| it.min(HANG_TIME));
    }
    let mut minimizer = Minimizer {
        oracle,
        deadline,
        first: anomaly,
        quick,
        best,
        tried: HashSet::new(),
        hangs: 0,
    };
    minimizer.run()?;
    let mut best = minimizer.best;
    best.question.timeout = anomaly.question.timeout;
    if anomaly.signature.kind == AnomalyKind::Timeout && !deadline.has_passed() {
        return Ok(oracle.confirm(best)?.unwrap_or_else(|| anomaly.clone()));
    }
    Ok(best)
}

impl Minimizer<'_, '_> {
    fn run(&mut self) -> Result<(), Abort> {
        loop {
            let before = self.text();
            self.sweep(Pass::by_lines)?;
            if self.text() == before {
                self.sweep(Pass::by_tokens)?;
                self.simplify()?;
            }
            if self.text() == before {
                return self.drop_surroundings();
            }
        }
    }

    fn text(&self) -> String {
        self.best.question.source.text().to_owned()
    }

    fn sweep(&mut self, passes: fn(&str) -> Vec<Pass>) -> Result<(), Abort> {
        for pass in passes(&self.text()) {
            let (mut text, mut index) = (self.text(), 0);
            let mut all = pass.cuts(&text);
            while let Some(cut) = all.get(index).filter(|_| !self.is_spent()) {
                if self.try_text(&cuts::apply(&text, cut))? {
                    text = self.text();
                    all = pass.cuts(&text);
                } else {
                    index += 1;
                }
            }
        }
        Ok(())
    }

    /// Tries to replace each word by `a`, `b` or `c`, each number by 0, 1 or 2, or either by a
    /// prefix of it.
    fn simplify(&mut self) -> Result<(), Abort> {
        let text = self.text();
        let mut seen = HashSet::new();
        for atom in atoms(&text).map(|it| it.as_str()).filter(|it| seen.insert(*it)) {
            let plain: &[&str] = match kind_of(atom) {
                TokenKind::Number => &["0", "1", "2"],
                TokenKind::Word if atom.starts_with(char::is_uppercase) => &["a", "A", "B", "C"],
                TokenKind::Word => &["a", "b", "c"],
                TokenKind::Text | TokenKind::Punctuation => continue,
            };
            let half = &atom[..atom.floor_char_boundary(atom.len() / 2)];
            let shorter = &atom[..atom.floor_char_boundary(atom.len() - 1)];
            let spellings = plain.iter().take_while(|it| **it != atom).chain([&half, &shorter]);
            for spelling in spellings.filter(|it| !it.is_empty()) {
                let mut changed = self.text();
                let places = Vec::from_iter(
                    atoms(&changed).filter(|it| it.as_str() == atom).map(|it| it.range()),
                );
                places.into_iter().rev().for_each(|place| changed.replace_range(place, spelling));
                if self.try_text(&changed)? {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Tries the program without its prelude, its further files, its input and its features.
    fn drop_surroundings(&mut self) -> Result<(), Abort> {
        let steps: [fn(&mut Case); 4] = [
            |it| it.extras.prelude = None,
            |it| it.files.clear(),
            |it| it.stdin.clear(),
            |it| it.features.clear(),
        ];
        for step in steps {
            let mut barer = self.best.question.clone();
            step(&mut barer);
            let is_barer = *barer.extras != *self.best.question.extras
                || barer != Case { extras: barer.extras.clone(), ..self.best.question.clone() };
            if is_barer && !self.deadline.has_passed() {
                self.try_case(&barer)?;
            }
        }
        Ok(())
    }

    fn is_spent(&self) -> bool {
        self.tried.len() >= ATTEMPTS || self.hangs >= HANGS || self.deadline.has_passed()
    }

    fn try_text(&mut self, text: &str) -> Result<bool, Abort> {
        let source = Source::at(1, text);
        if self.is_spent()
            || source == self.best.question.source
            || !self.tried.insert(source.text().to_owned())
        {
            return Ok(false);
        }
        self.try_case(&Case { source, ..self.best.question.clone() })
    }

    /// Whether each quick implementation still gives the class of answer that it gave at first.
    fn keeps_quick_answers(&mut self, question: &Case) -> Result<bool, Abort> {
        let trials = self.oracle.worker.try_on(self.oracle.document, question, |name| {
            self.quick.iter().any(|it| it == name)
        })?;
        Ok(trials.iter().all(|trial| {
            let class = class_of(question, &trial.observation);
            self.hangs += usize::from(class == AnswerClass::TimesOut);
            self.first
                .signature
                .votes
                .iter()
                .all(|it| it.implementation != trial.implementation || it.class == class)
        }))
    }

    fn try_case(&mut self, question: &Case) -> Result<bool, Abort> {
        if !self.quick.is_empty() && !self.keeps_quick_answers(question)? {
            return Ok(false);
        }
        let found = self.oracle.look(question, self.first.signature.probe)?;
        self.hangs +=
            usize::from(found.as_ref().is_some_and(|it| it.signature.kind == AnomalyKind::Timeout));
        let is_same = |it: &Anomaly| {
            it.signature == self.first.signature
                && (!self.first.has_error_clues() || it.has_similar_error(&self.first.clues))
        };
        Ok(found.filter(is_same).map(|it| self.best = it).is_some())
    }
}
