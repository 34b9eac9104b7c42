//! Warns where the rules find two texts in an item, and keep one.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::rule::Rule;
use crate::problem::Problem;
use crate::read::dialect::example::Example;

use crate::read::dialect::template::{self, Fields};
use crate::read::neighbours::Neighbours;

/// `rules` are those that hold of the item with these `fields`, each with the fields that it sees.
pub fn note(
    rules: &[(&Rule, Cow<'_, Fields>)],
    (fields, around): (&Fields, &Neighbours),
    example: &mut Example,
) {
    let line = example.position.line;
    for (index, name) in ["output", "stderr", "stdin"].into_iter().enumerate() {
        let mut giving =
            rules.iter().filter_map(|(rule, seen)| Some((rule.streams()[index]?, seen)));
        let Some((last, last_seen)) = giving.next_back() else { continue };
        // A rule's constant text is a default, and one field may be written in two ways.
        for (stream, seen) in giving.filter(|(stream, _)| !stream.is_constant()) {
            let text = stream.read(seen, around, true).map(|it| it.0).unwrap_or_default();
            if text.is_empty() || last.read(last_seen, around, true).is_ok_and(|it| it.0 == text) {
                continue;
            }
            let (lost, kept) = (stream.origins(seen, around), last.origins(last_seen, around));
            if !kept.is_empty() && !lost.is_subset(&kept) {
                let noun =
                    |names: BTreeSet<String>| format!("`{}`", Vec::from_iter(names).join("`, `"));
                example.note_second_text(name, (&noun(lost), &noun(kept)), line);
            }
        }
    }
    let repeats = rules.iter().filter_map(|(rule, _)| second_match(rule, fields));
    example.warnings.extend(repeats.map(|it| it.at(line)));
}

/// A regex of a `match` gives only the groups of its first match, such as one of two `out:` lines.
fn second_match(rule: &Rule, fields: &Fields) -> Option<Problem> {
    let mut with_groups =
        rule.guard().patterns.iter().filter(|it| template::groups_of(it.1).next().is_some());
    with_groups.find_map(|(field, pattern)| {
        let mut matches = pattern
            .captures_iter(fields.get(&field.value)?.as_str()?)
            .flatten()
            .filter(|it| !it.get_match().is_empty());
        let first = matches.next()?;
        let is_claimed = |group: &str| rule.claims().any(|it| it.fields().contains(group));
        let second = matches.find(|other| {
            let differs = |group: &str| {
                other.name(group).map(|it| it.as_str()) != first.name(group).map(|it| it.as_str())
            };
            template::groups_of(pattern).any(|group| differs(group) && is_claimed(group))
        })?;
        let [first, second] =
            [&first, &second].map(|it| it.get_match().as_str().lines().next().unwrap_or_default());
        Some(Problem::warning(format!(
            "a rule reads `{first}`, and so passes over `{second}`; \
         keep one, or read them with `lines`"
        )))
    })
}
