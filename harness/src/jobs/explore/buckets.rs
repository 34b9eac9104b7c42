//! Sorts anomalies into buckets, one for each likely cause, so that a cause is reported once.
//!
//! Two anomalies share a bucket if they have the same signature, and either their clues match or
//! one minimized program is contained in the other.

use std::collections::{BTreeSet, VecDeque};

use super::oracle::{Anomaly, AnomalyKind, Clue, Probe};
use crate::jobs::explore::generate::tokens::{TokenKind, atoms, kind_of};

/// The most buckets that are kept, of known anomalies and of new ones each.
const MOST_BUCKETS: usize = 500;
/// The most entries in each of a bucket's two lists of what it has seen.
const MOST_REMEMBERED: usize = 64;

/// Anomalies that seem to have one cause.
pub struct Bucket {
    /// The anomaly with the shortest program.
    pub anomaly: Anomaly,
    /// The index of the seed that this program was made from.
    pub seed: usize,
    pub count: u64,
    /// Whether a case of the suite already shows it, in which event it is not reported.
    pub is_known: bool,
    /// The normalized program and the clues of each minimized anomaly in it.
    minimized: VecDeque<(Vec<String>, BTreeSet<Clue>)>,
    /// The clues that its anomalies had before they were minimized.
    raw_clues: VecDeque<BTreeSet<Clue>>,
}

#[derive(Default)]
pub struct Buckets(pub Vec<Bucket>);

impl Buckets {
    /// Counts an anomaly in a bucket that it fits without being minimized, and returns whether it
    /// did. The 2nd, 4th, 8th and so on of a difference in output are refused, and so get
    /// minimized, since another cause may look alike.
    pub fn count_if_seen(&mut self, anomaly: &Anomaly) -> bool {
        let normalized = normalized(anomaly);
        let fits = |bucket: &&mut Bucket| {
            bucket.anomaly.signature == anomaly.signature
                && (bucket.is_like(anomaly)
                    || (!anomaly.clues.is_empty() && bucket.raw_clues.contains(&anomaly.clues))
                    || bucket.minimized.iter().any(|(own, clues)| {
                        clues.is_subset(&anomaly.clues) && is_subsequence(own, &normalized)
                    }))
        };
        let Some(bucket) = self.0.iter_mut().find(fits) else { return false };
        let is_due = (bucket.count + 1).is_power_of_two()
            && !anomaly.has_error_clues()
            && anomaly.signature.kind != AnomalyKind::Timeout;
        bucket.count += u64::from(!is_due);
        !is_due
    }

    /// Puts a minimized anomaly into its bucket, or into a new one. `clues` are those that it had
    /// before it was minimized.
    pub fn add(&mut self, anomaly: Anomaly, clues: BTreeSet<Clue>, seed: usize, is_known: bool) {
        let form = (normalized(&anomaly), anomaly.clues.clone());
        // An anomaly that fits several buckets shows that they have one cause, so they are merged.
        let mut fitting =
            Vec::from_iter(self.0.extract_if(.., |bucket| bucket.has(&anomaly, &form.0)))
                .into_iter();
        let Some(mut bucket) = fitting.next() else {
            if self.0.iter().filter(|it| it.is_known == is_known).count() < MOST_BUCKETS {
                let (minimized, raw_clues) = ([form].into(), [clues].into());
                self.0.push(Bucket { anomaly, seed, count: 1, is_known, minimized, raw_clues });
            }
            return;
        };
        bucket.count += 1;
        remember(&mut bucket.minimized, form);
        remember(&mut bucket.raw_clues, clues);
        bucket.keep_smaller(anomaly, seed);
        for other in fitting {
            bucket.count += other.count;
            bucket.is_known |= other.is_known;
            other.minimized.into_iter().for_each(|form| remember(&mut bucket.minimized, form));
            bucket.keep_smaller(other.anomaly, other.seed);
        }
        self.0.push(bucket);
    }

    /// Whether some bucket has the anomaly's signature.
    pub fn has_signature_of(&self, anomaly: &Anomaly) -> bool {
        self.0.iter().any(|bucket| bucket.anomaly.signature == anomaly.signature)
    }

    pub fn new_ones(&self) -> impl Iterator<Item = &Bucket> {
        self.0.iter().filter(|bucket| !bucket.is_known)
    }
}

impl Bucket {
    fn keep_smaller(&mut self, anomaly: Anomaly, seed: usize) {
        if anomaly.question.source.text().len() < self.anomaly.question.source.text().len() {
            (self.anomaly, self.seed) = (anomaly, seed);
        }
    }

    fn is_like(&self, anomaly: &Anomaly) -> bool {
        let has_clues = |(_, clues): &(Vec<String>, BTreeSet<Clue>)| match anomaly.has_error_clues()
        {
            true => anomaly.has_similar_error(clues),
            false => !clues.is_empty() && *clues == anomaly.clues,
        };
        // Neither a hang nor a changing answer says anything that would tell two apart.
        anomaly.signature.kind == AnomalyKind::Timeout
            || anomaly.signature.probe == Probe::Again
            || self.minimized.iter().any(has_clues)
    }

    fn has(&self, anomaly: &Anomaly, normalized: &[String]) -> bool {
        let is_similar = |(own, clues): &(Vec<String>, BTreeSet<Clue>)| {
            let has_no_clues = clues.is_empty() && anomaly.clues.is_empty();
            !anomaly.has_error_clues()
                && (is_subsequence(own, normalized)
                    || is_subsequence(normalized, own)
                    || (has_no_clues && overlaps(own, normalized)))
        };
        self.anomaly.signature == anomaly.signature
            && (self.is_like(anomaly) || self.minimized.iter().any(is_similar))
    }
}

fn remember<T: PartialEq>(list: &mut VecDeque<T>, item: T) {
    if !list.contains(&item) {
        list.truncate(MOST_REMEMBERED - 1);
        list.insert(list.len().min(1), item);
    }
}

/// Lists the program's atoms so that similar programs compare equal. Every number becomes `0`. Line
/// ends are dropped, and so are one-letter words, which is what minimizing makes of names.
fn normalized(anomaly: &Anomaly) -> Vec<String> {
    let plain = |atom: &str| match kind_of(atom) {
        TokenKind::Number => Some("0".to_owned()),
        TokenKind::Word if atom.len() == 1 => None,
        _ => Some(atom.to_owned()).filter(|it| it != "\n"),
    };
    atoms(anomaly.question.source.text()).filter_map(|it| plain(it.as_str())).collect()
}

/// Whether `inner` is a subsequence of `outer`. An empty one matches only an empty one.
fn is_subsequence(inner: &[String], outer: &[String]) -> bool {
    let mut rest = outer.iter();
    inner.is_empty() == outer.is_empty() && inner.iter().all(|atom| rest.any(|it| it == atom))
}

/// Whether the two programs share at least three quarters of their distinct atoms.
fn overlaps(one: &[String], other: &[String]) -> bool {
    let (one, other) = (BTreeSet::from_iter(one), BTreeSet::from_iter(other));
    4 * one.intersection(&other).count() >= 3 * one.len().max(other.len())
}
