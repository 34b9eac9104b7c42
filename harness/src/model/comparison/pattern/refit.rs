//! Blesses an `output pattern` block: only what changed is rewritten, and no wildcard is made,
//! or left to cover a change.

use super::alignment::{Items, PART_EFFORT, Step, TEXT_EFFORT, align, words};
use super::{ANY_LINES, ANY_TEXT, Pattern};
use crate::model::comparison::Comparison;
use crate::model::comparison::text::lines;

/// Why no pattern says just what was seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfit {
    /// A line to write holds a wildcard's own spelling, for which there is no escape.
    LooksLikeWildcard,
    /// A line beside `...` is gone, or no one can tell which line it became.
    Swallowed,
}

/// A pattern that matches `actual`, with as much of `pattern` in it as still fits.
pub fn refit(pattern: &str, actual: &str) -> Result<String, Unfit> {
    let (old, new) = (lines(pattern), lines(actual));
    let steps = align(&old, &new, Items::Lines, TEXT_EFFORT);
    if steps.split(|step| matches!(step, Step::Same(..) | Step::Edited(..))).any(is_in_doubt) {
        return Err(Unfit::Swallowed);
    }
    let mut fitted = String::new();
    for step in steps {
        let mut push = |line: &str| fitted.extend([line, "\n"]);
        match step {
            Step::Same(e, _) | Step::Wildcard(e, _) => push(old[e]),
            Step::Edited(e, a) | Step::Replaced(e, a) => push(&refit_line(old[e], new[a])?),
            Step::New(taken) => new[taken].iter().try_for_each(|it| literal(it).map(&mut push))?,
            Step::Gone(_) => {}
        }
    }
    fitted.pop();
    Pattern.matches(&fitted, actual).then_some(fitted).ok_or(Unfit::Swallowed)
}

/// Whether a wildcard could hide the change among these steps, of which none has a sure place.
fn is_in_doubt(steps: &[Step]) -> bool {
    let is_wildcard = |step: &Step| matches!(step, Step::Wildcard(..));
    let (Some(first), Some(last)) =
        (steps.iter().position(is_wildcard), steps.iter().rposition(is_wildcard))
    else {
        return false;
    };
    let has_choice =
        steps.iter().any(|step| matches!(step, Step::Wildcard(_, it) if !it.is_empty()));
    steps.iter().any(|step| matches!(step, Step::Gone(_)))
        || (has_choice && !steps[first..last].iter().all(is_wildcard))
}

/// The changed line, with each `[..]` that still has the same text on both its sides.
fn refit_line(pattern: &str, line: &str) -> Result<String, Unfit> {
    if !pattern.contains(ANY_TEXT) {
        return literal(line).map(str::to_owned);
    }
    let (old, new) = (words(pattern), words(line));
    let steps = align(&old, &new, Items::Words, PART_EFFORT);
    let is_recognised =
        steps.iter().any(|step| matches!(step, Step::Same(e, _) if !old[*e].trim().is_empty()));
    let holds = |step: Option<&Step>| step.is_none_or(|step| matches!(step, Step::Same(..)));
    let mut pieces = vec![String::new()];
    for (at, step) in steps.iter().enumerate() {
        let is_kept = is_recognised && holds(steps[..at].last()) && holds(steps.get(at + 1));
        let written = match step {
            Step::Wildcard(..) if is_kept => {
                pieces.push(String::new());
                continue;
            }
            Step::Same(_, a) | Step::Edited(_, a) | Step::Replaced(_, a) => &new[*a..=*a],
            Step::Wildcard(_, taken) | Step::New(taken) => &new[taken.clone()],
            Step::Gone(_) => continue,
        };
        pieces.last_mut().into_iter().for_each(|piece| piece.extend(written.iter().copied()));
    }
    match &pieces[..] {
        [whole] => literal(whole).map(str::to_owned),
        _ if pieces.iter().any(|piece| piece.contains(ANY_TEXT)) => Err(Unfit::LooksLikeWildcard),
        _ => Ok(pieces.join(ANY_TEXT)),
    }
}

/// The line, if as a pattern it matches only itself.
fn literal(line: &str) -> Result<&str, Unfit> {
    if line == ANY_LINES || line.contains(ANY_TEXT) {
        Err(Unfit::LooksLikeWildcard)
    } else {
        Ok(line)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn only_the_change_is_rewritten() {
        for (pattern, actual, fitted) in [
            ("a|...|total 1", "a|x|y|total 2", Ok("a|...|total 2")),
            ("one|...|z", "two|x|y|z", Ok("two|...|z")),
            ("...|sum 4|...", "x|sum 5|y", Ok("...|sum 5|...")),
            ("...|4|...", "5", Ok("...|5|...")),
            ("a|...|z", "a|x|z|more|", Ok("a|...|z|more|")),
            ("a|b|c|...", "a|c|x", Ok("a|c|...")),
            ("in [..] ms: 3 rows", "in 17 ms: 4 rows", Ok("in [..] ms: 4 rows")),
            ("at [..] ok", "at 9 failed", Ok("at [..] failed")),
            ("at [..]!", "at 9?", Ok("at 9?")),
            ("id [..]", "something else", Ok("something else")),
            ("[..]|1", "[..] ...|2", Ok("[..]|2")),
            ("...|4|...", "x|5|y", Err(Unfit::Swallowed)),
            ("a|...|b|z", "a|z", Err(Unfit::Swallowed)),
            ("a|b", "a|...", Err(Unfit::LooksLikeWildcard)),
            ("a", "a|x[..]", Err(Unfit::LooksLikeWildcard)),
            ("n [..] is 1", "n 5 is [..]", Err(Unfit::LooksLikeWildcard)),
        ] {
            let text = |text: &str| text.replace('|', "\n");
            assert_eq!(refit(&text(pattern), &text(actual)), fitted.map(text), "{pattern}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 1500, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn a_refit_has_no_new_wildcard_and_loses_no_line_of_them(
            pattern in prop::collection::vec(r"\.\.\.|(a|b| |1|\[\.\.\]){1,4}", 0..5),
            actual in prop::collection::vec(r"\.\.\.|(a|b| |1|2|\[\.\.\]){1,4}", 0..6),
        ) {
            let (pattern, actual) = (pattern.join("\n"), actual.join("\n"));
            if let Ok(fitted) = refit(&pattern, &actual) {
                let gaps = |text: &str| text.lines().filter(|line| *line == ANY_LINES).count();
                prop_assert_eq!(gaps(&fitted), gaps(&pattern));
                prop_assert!(fitted.matches(ANY_TEXT).count() <= pattern.matches(ANY_TEXT).count());
            }
        }
    }
}
