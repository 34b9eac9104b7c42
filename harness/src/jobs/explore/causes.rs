//! Groups hits by their likely cause.
//!
//! Two hits have one cause if the implementations take the same sides, and either the complaints or
//! the differences in output have the same words, or one reduced program lies within the other.

use std::collections::{BTreeSet, VecDeque};

use super::oracle::{Hit, Kind};
use crate::jobs::explore::generate::tokens::{Sort, atoms, sort_of};

/// The most causes that are kept, and the most unreduced marks that one remembers.
const CAUSES: usize = 500;
const ALIASES: usize = 64;

/// Hits that seem to have one cause.
pub struct Cause {
    /// The smallest of them, and the index of the seed that it grew from.
    pub hit: Hit,
    pub seed: usize,
    pub count: u64,
    /// The suite shows it already.
    pub is_known: bool,
    /// The outlines and marks of its reduced hits.
    forms: VecDeque<(Vec<String>, BTreeSet<String>)>,
    /// The marks that its hits had before they were reduced.
    aliases: VecDeque<BTreeSet<String>>,
}

#[derive(Default)]
pub struct Causes(pub Vec<Cause>);

impl Causes {
    /// Counts a hit under the cause that explains it as it is. A few are left to be reduced all the
    /// same, ever more rarely, since another cause may look alike.
    pub fn explain(&mut self, hit: &Hit) -> bool {
        let outline = outline(hit);
        let explains = |cause: &&mut Cause| {
            cause.hit.stance == hit.stance
                && (cause.is_like(hit)
                    || (!hit.marks.is_empty() && cause.aliases.contains(&hit.marks))
                    || cause.forms.iter().any(|(own, marks)| {
                        marks.is_subset(&hit.marks) && lies_within(own, &outline)
                    }))
        };
        let Some(cause) = self.0.iter_mut().find(explains) else { return false };
        let is_due = (cause.count + 1).is_power_of_two()
            && !hit.is_complaint()
            && hit.stance.kind != Kind::Timeout;
        cause.count += u64::from(!is_due);
        !is_due
    }

    /// Files a reduced hit. `marks` are those that it had before.
    pub fn add(&mut self, hit: Hit, marks: BTreeSet<String>, seed: usize, is_known: bool) {
        let form = (outline(&hit), hit.marks.clone());
        // A hit that fits several causes shows them to be one.
        let mut akin =
            Vec::from_iter(self.0.extract_if(.., |cause| cause.has(&hit, &form.0))).into_iter();
        let Some(mut cause) = akin.next() else {
            if self.0.iter().filter(|it| it.is_known == is_known).count() < CAUSES {
                let (forms, aliases) = ([form].into(), [marks].into());
                self.0.push(Cause { hit, seed, count: 1, is_known, forms, aliases });
            }
            return;
        };
        cause.count += 1;
        remember(&mut cause.forms, form);
        remember(&mut cause.aliases, marks);
        cause.keep_smaller(hit, seed);
        for other in akin {
            cause.count += other.count;
            cause.is_known |= other.is_known;
            other.forms.into_iter().for_each(|form| remember(&mut cause.forms, form));
            cause.keep_smaller(other.hit, other.seed);
        }
        self.0.push(cause);
    }

    /// Whether some cause has the hit's stance.
    pub fn has_stance_of(&self, hit: &Hit) -> bool {
        self.0.iter().any(|cause| cause.hit.stance == hit.stance)
    }

    pub fn new_ones(&self) -> impl Iterator<Item = &Cause> {
        self.0.iter().filter(|cause| !cause.is_known)
    }
}

impl Cause {
    fn keep_smaller(&mut self, hit: Hit, seed: usize) {
        if hit.question.source.text().len() < self.hit.question.source.text().len() {
            (self.hit, self.seed) = (hit, seed);
        }
    }

    fn is_like(&self, hit: &Hit) -> bool {
        let has_marks = |(_, marks): &(Vec<String>, BTreeSet<String>)| match hit.is_complaint() {
            true => hit.sounds_like(marks),
            false => !marks.is_empty() && *marks == hit.marks,
        };
        // Neither a hang nor a changing answer says anything that would tell two apart.
        hit.stance.kind == Kind::Timeout
            || hit.stance.probe == super::oracle::Probe::Again
            || self.forms.iter().any(has_marks)
    }

    fn has(&self, hit: &Hit, outline: &[String]) -> bool {
        let is_akin = |(own, marks): &(Vec<String>, BTreeSet<String>)| {
            let is_mute = marks.is_empty() && hit.marks.is_empty();
            !hit.is_complaint()
                && (lies_within(own, outline)
                    || lies_within(outline, own)
                    || (is_mute && overlaps(own, outline)))
        };
        self.hit.stance == hit.stance && (self.is_like(hit) || self.forms.iter().any(is_akin))
    }
}

fn remember<T: PartialEq>(list: &mut VecDeque<T>, item: T) {
    if !list.contains(&item) {
        list.truncate(ALIASES - 1);
        list.insert(list.len().min(1), item);
    }
}

/// The program's words and signs, with every number alike, and without what reducing leaves of names.
fn outline(hit: &Hit) -> Vec<String> {
    let plain = |atom: &str| match sort_of(atom) {
        Sort::Number => Some("0".to_owned()),
        Sort::Word if atom.len() == 1 => None,
        _ => Some(atom.to_owned()).filter(|it| it != "\n"),
    };
    atoms(hit.question.source.text()).filter_map(|it| plain(it.as_str())).collect()
}

/// Whether `inner` is what some deletions leave of `outer`.
fn lies_within(inner: &[String], outer: &[String]) -> bool {
    let mut rest = outer.iter();
    inner.is_empty() == outer.is_empty() && inner.iter().all(|atom| rest.any(|it| it == atom))
}

/// Whether they share three quarters of their kinds of atoms.
fn overlaps(one: &[String], other: &[String]) -> bool {
    let (one, other) = (BTreeSet::from_iter(one), BTreeSet::from_iter(other));
    4 * one.intersection(&other).count() >= 3 * one.len().max(other.len())
}
