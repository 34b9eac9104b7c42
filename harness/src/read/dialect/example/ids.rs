//! Gives each case its id.

use std::collections::HashMap;

use super::Example;
use crate::problem::Problem;
use crate::read::dialect::Reading;
use crate::read::dialect::syntax::words::Role;
use crate::read::document::Placing;

/// Adds `-1`, `-2` to the names that a section has more than once.
pub fn number_repeated_names(examples: &mut [Example]) {
    for section in examples.chunk_by_mut(|a, b| a.position.section == b.position.section) {
        let mut taken: HashMap<String, u32> = HashMap::new();
        for example in section {
            let Some(name) = &mut example.words.name else { continue };
            let stem = name.clone();
            while taken.contains_key(name) {
                let number = taken.entry(stem.clone()).or_default();
                *number += 1;
                example.repeated_name = Some(stem.clone());
                *name = format!("{stem}-{number}");
            }
            taken.insert(name.clone(), 0);
        }
    }
}

/// Names each case by its document, its section, and its `name=` or its ordinal in the section.
pub fn assign_ids(reading: Reading<'_>, examples: &mut [Example]) {
    for (example, ordinal) in numbered_cases(examples) {
        let name = example.words.name.clone().unwrap_or_else(|| ordinal.to_string());
        example.id = id_of(reading, example.position.section, &name);
    }
}

/// Each case with its ordinal in its section.
///
/// Blocks in containers are counted after the others, whose ids are then the same to a reader that
/// does not see into containers. Transcripts that stand in no block come next, for the same reason,
/// then hidden blocks and table rows, and Sphinx's directives last.
pub fn numbered_cases(examples: &mut [Example]) -> impl Iterator<Item = (&mut Example, u32)> {
    examples.chunk_by_mut(|a, b| a.position.section == b.position.section).flat_map(|section| {
        let mut cases: Vec<&mut Example> =
            section.iter_mut().filter(|example| example.words.role == Role::Case).collect();
        cases.sort_by_key(|example| match example.position.placing {
            Placing::Plain => 0,
            Placing::Nested | Placing::InHtml | Placing::Directive => 1,
            Placing::Loose => 2,
            Placing::Hidden | Placing::Row => 3,
            Placing::Sphinx => 4,
        });
        cases.into_iter().zip(1..)
    })
}

pub fn id_of(reading: Reading<'_>, section: usize, name: &str) -> String {
    [reading.document_id, &reading.document.sections[section].heading.slug, name].join("::")
}

/// Of two examples with one id, the later is withheld.
pub fn refuse_repeated_ids(examples: &mut [Example], problems: &mut Vec<Problem>) {
    let mut lines_by_id: HashMap<&str, u32> = HashMap::new();
    for example in examples.iter_mut().filter(|example| example.words.role == Role::Case) {
        if let Some(first) = lines_by_id.insert(&example.id, example.position.line) {
            example.error_line.get_or_insert(example.position.line);
            let id = &example.id;
            let message = format!(
                "the case at line {first} has the id `{id}` too; give one of them another `name=`"
            );
            problems.push(Problem::error(message).at(example.position.line));
        }
    }
}
