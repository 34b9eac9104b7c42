//! Finds a run of a pattern's lines in a text, also where both repeat themselves.
//!
//! Trying each place in turn would take the product of the two lengths. So a stretch of places is
//! sieved at once: each different line of the run is compared once with each different line of the
//! text, and the places that it rules out are struck off 64 at a time.

use std::collections::HashMap;

use super::line_matches;

const BITS: usize = u64::BITS as usize;
/// So many places are tried one by one, which is quicker than grouping their lines.
const FEW: usize = 8;

/// The different lines of a text, each with its indices.
type Groups<'t> = Vec<(&'t str, Vec<usize>)>;

/// The first place in `lines` where the run fits.
pub fn find(run: &[&str], lines: &[&str]) -> Option<usize> {
    let places = lines.len().checked_sub(run.len())? + 1;
    let mut groups = grouped(run);
    // A rare line is the likeliest to rule out every place.
    groups.sort_by_key(|(_, offsets)| offsets.len());
    let stretch = run.len().max(FEW);
    (0..places).step_by(stretch).find_map(|start| {
        let count = stretch.min(places - start);
        Some(start + sieve(&groups, &lines[start..start + count + run.len() - 1], count)?)
    })
}

/// The first of the `count` places at the start of `lines` where each of the run's `groups` fits.
fn sieve(groups: &Groups<'_>, lines: &[&str], count: usize) -> Option<usize> {
    let mut open = bits(0..count, count);
    let mut of_text: Option<Groups<'_>> = None;
    for (pattern, offsets) in groups {
        let left = open.iter().map(|word| word.count_ones() as usize).sum::<usize>();
        if left == 0 {
            return None;
        }
        if left * offsets.len() <= FEW.max(lines.len() / BITS) {
            let fits = |at: &usize| offsets.iter().all(|it| line_matches(pattern, lines[at + it]));
            open = bits(members(&open).filter(fits), count);
            continue;
        }
        let of_text = of_text.get_or_insert_with(|| grouped(lines));
        let mut unlike = of_text.iter().filter(|(line, _)| !line_matches(pattern, line)).peekable();
        if unlike.peek().is_some() {
            let unlike = bits(unlike.flat_map(|(_, at)| at).copied(), lines.len() + BITS);
            if !offsets.iter().all(|offset| strike(&mut open, &unlike, *offset)) {
                return None;
            }
        }
    }
    members(&open).next()
}

/// Strikes off each place whose line at `offset` is `unlike`, and says whether any is left.
fn strike(open: &mut [u64], unlike: &[u64], offset: usize) -> bool {
    let mut left = 0;
    for (word, pair) in open.iter_mut().zip(unlike[offset / BITS..].windows(2)) {
        let both = u128::from(pair[0]) | u128::from(pair[1]) << BITS;
        *word &= !((both >> (offset % BITS)) as u64);
        left |= *word;
    }
    left != 0
}

fn grouped<'t>(lines: &[&'t str]) -> Groups<'t> {
    let (mut groups, mut numbers) = (Groups::new(), HashMap::new());
    for (index, line) in lines.iter().enumerate() {
        let number = *numbers.entry(line).or_insert(groups.len());
        if number == groups.len() {
            groups.push((line, Vec::new()));
        }
        groups[number].1.push(index);
    }
    groups
}

/// A set of numbers below `bound`.
fn bits(numbers: impl Iterator<Item = usize>, bound: usize) -> Vec<u64> {
    let mut words = vec![0; bound.div_ceil(BITS)];
    numbers.for_each(|number| words[number / BITS] |= 1 << (number % BITS));
    words
}

fn members(words: &[u64]) -> impl Iterator<Item = usize> {
    let filled = words.iter().enumerate().filter(|(_, word)| **word != 0);
    filled.flat_map(|(index, word)| {
        (0..BITS).filter(move |bit| word >> bit & 1 == 1).map(move |bit| index * BITS + bit)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::ANY_TEXT;
    use super::*;

    /// Line by line at every place, each of these would take billions of steps.
    #[test]
    fn a_long_run_is_found_in_repetitive_text() {
        let (run, text) = (vec!["a"; 20_000], vec!["a"; 400_000]);
        for line in ["a", ANY_TEXT] {
            let odd_middle = [vec![line; 10_000], vec!["b"], vec![line; 10_000]].concat();
            assert_eq!(find(&odd_middle, &text), None);
            assert_eq!(find(&odd_middle, &[&text[..], &["b"], &run].concat()), Some(390_000));
        }
        let broken = [&run[1..], &["b"]].concat().repeat(20);
        assert_eq!(find(&run, &broken), None);
        assert_eq!(find(&run, &[&broken[..], &run].concat()), Some(400_000));

        let any = vec![ANY_TEXT; 7_000];
        let two_odd = [&any[..], &["b"], &any, &["x"], &any].concat();
        assert_eq!(find(&two_odd, &["b", "a", "x", "a"].repeat(50_000)), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 1500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn a_run_is_found_at_its_first_place(
            run in prop::collection::vec(prop::sample::select(&["a", "b", ANY_TEXT][..]), 1..6),
            lines in prop::collection::vec(prop::sample::select(&["a", "b"][..]), 0..30),
        ) {
            let fits = |lines: &[&str]| run.iter().zip(lines).all(|(a, b)| line_matches(a, b));
            prop_assert_eq!(find(&run, &lines), lines.windows(run.len()).position(fits));
        }

        #[test]
        fn a_run_with_long_gaps_is_found_at_its_first_place(
            pieces in prop::collection::vec((prop::sample::select(&["a", "b", "a[..]"][..]), 0..50_usize), 1..5),
            lines in prop::collection::vec(prop::sample::select(&["a", "b", "ab"][..]), 0..300),
        ) {
            let with_gap = |(line, gap): &(&'static str, usize)| [vec![*line], vec![ANY_TEXT; gap * (gap % 2)]].concat();
            let run = Vec::from_iter(pieces.iter().flat_map(with_gap));
            let fits = |lines: &[&str]| run.iter().zip(lines).all(|(a, b)| line_matches(a, b));
            prop_assert_eq!(find(&run, &lines), lines.windows(run.len()).position(fits));
        }
    }
}
