//! Makes a hit as small and as plain as it can be, so that hits of one cause come to look alike.

use std::collections::HashSet;
use std::time::Duration;

use super::Clock;
use super::oracle::{Class, Hit, Kind, Oracle, Probe, class_of};
use crate::implementation::Halt;
use crate::jobs::explore::generate::tokens::{Sort, atoms, sort_of};
use crate::jobs::reduce::cuts::{self, Pass};
use crate::model::case::{Case, Source};
use crate::model::observation::Outcome;

/// The most programs that are tried for one hit. A count, unlike a time, is the same in every run.
const ATTEMPTS: usize = 1500;
/// A program that hangs takes a whole time-out, so fewer of those are waited for, and for less long.
const HANGS: usize = 12;
const HANG_TIME: Duration = Duration::from_millis(400);

struct Shrinker<'a, 'o> {
    oracle: &'a mut Oracle<'o>,
    clock: &'a Clock,
    first: &'a Hit,
    /// These are asked first, which often spares asking the others.
    quick: &'a [String],
    best: Hit,
    tried: HashSet<String>,
    hangs: usize,
}

/// The smallest hit that was found with the same stance and complaint.
pub fn shrink(
    oracle: &mut Oracle<'_>,
    hit: &Hit,
    quick: &[String],
    clock: &Clock,
) -> Result<Hit, Halt> {
    if hit.stance.kind != Kind::Disagreement {
        return shrink_among(oracle, hit, &[], clock);
    }
    // Where the quick ones differ among themselves, the others need only see the result.
    if quick.len() > 1 {
        oracle.only = quick.to_vec();
        let dispute = oracle.look(&hit.question, Probe::Once)?;
        let small = dispute.map(|it| shrink_among(oracle, &it, &[], clock)).transpose()?;
        oracle.only.clear();
        if let Some(small) = small
            && let Some(whole) = oracle.look(&small.question, Probe::Once)?
        {
            return Ok(whole);
        }
    }
    shrink_among(oracle, hit, quick, clock)
}

fn shrink_among(
    oracle: &mut Oracle<'_>,
    hit: &Hit,
    quick: &[String],
    clock: &Clock,
) -> Result<Hit, Halt> {
    // A hang or an exit status is a fault only beside what the others do.
    let is_relative =
        matches!(hit.answers[0].1.outcome, Outcome::TimedOut(_) | Outcome::Exited { .. });
    if hit.stance.kind != Kind::Disagreement && !is_relative {
        oracle.only = vec![hit.stance.parties[0].0.clone()];
    }
    let mut best = hit.clone();
    if hit.stance.kind == Kind::Timeout {
        best.question.timeout = hit.question.timeout.map(|it| it.min(HANG_TIME));
    }
    let mut shrinker =
        Shrinker { oracle, clock, first: hit, quick, best, tried: HashSet::new(), hangs: 0 };
    shrinker.run()?;
    let mut best = shrinker.best;
    best.question.timeout = hit.question.timeout;
    if hit.stance.kind == Kind::Timeout && !clock.is_up() {
        return Ok(oracle.confirm(best)?.unwrap_or_else(|| hit.clone()));
    }
    Ok(best)
}

impl Shrinker<'_, '_> {
    fn run(&mut self) -> Result<(), Halt> {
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

    fn sweep(&mut self, passes: fn(&str) -> Vec<Pass>) -> Result<(), Halt> {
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

    /// Gives words and numbers the least spelling that will do.
    fn simplify(&mut self) -> Result<(), Halt> {
        let text = self.text();
        let mut seen = HashSet::new();
        for atom in atoms(&text).map(|it| it.as_str()).filter(|it| seen.insert(*it)) {
            let plain: &[&str] = match sort_of(atom) {
                Sort::Number => &["0", "1", "2"],
                Sort::Word if atom.starts_with(char::is_uppercase) => &["a", "A", "B", "C"],
                Sort::Word => &["a", "b", "c"],
                Sort::Text | Sort::Sign => continue,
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

    fn drop_surroundings(&mut self) -> Result<(), Halt> {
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
            if is_barer && !self.clock.is_up() {
                self.try_case(&barer)?;
            }
        }
        Ok(())
    }

    fn is_spent(&self) -> bool {
        self.tried.len() >= ATTEMPTS || self.hangs >= HANGS || self.clock.is_up()
    }

    fn try_text(&mut self, text: &str) -> Result<bool, Halt> {
        let source = Source::at(1, text);
        if self.is_spent()
            || source == self.best.question.source
            || !self.tried.insert(source.text().to_owned())
        {
            return Ok(false);
        }
        self.try_case(&Case { source, ..self.best.question.clone() })
    }

    /// Whether the quick implementations do as they did at first.
    fn keeps_quick_answers(&mut self, question: &Case) -> Result<bool, Halt> {
        let trials = self.oracle.worker.try_on(self.oracle.document, question, |name| {
            self.quick.iter().any(|it| it == name)
        })?;
        Ok(trials.iter().all(|trial| {
            let class = class_of(question, &trial.observation);
            self.hangs += usize::from(class == Class::TimesOut);
            self.first.stance.parties.iter().all(|it| it.0 != trial.implementation || it.1 == class)
        }))
    }

    fn try_case(&mut self, question: &Case) -> Result<bool, Halt> {
        if !self.quick.is_empty() && !self.keeps_quick_answers(question)? {
            return Ok(false);
        }
        let found = self.oracle.look(question, self.first.stance.probe)?;
        self.hangs += usize::from(found.as_ref().is_some_and(|it| it.stance.kind == Kind::Timeout));
        let is_same = |it: &Hit| {
            it.stance == self.first.stance
                && (!self.first.is_complaint() || it.sounds_like(&self.first.marks))
        };
        Ok(found.filter(is_same).map(|it| self.best = it).is_some())
    }
}
