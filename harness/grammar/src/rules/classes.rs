//! Finds the expressions that match exactly one character, such as `Char - ('<' | '&')`.
//! As a class, such a difference costs no more than any other terminal.

use std::ops::RangeInclusive;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::Level;
use crate::definitions::{Definitions, Meaning};
use crate::syntax::Expression;

/// How many parts of an expression are looked at. This also ends the look at a recursive one.
const MOST_PARTS: u32 = 400;

pub fn class_of(ranges: &[RangeInclusive<char>]) -> ClassUnicode {
    let ranges = ranges.iter().filter(|range| !range.is_empty());
    ClassUnicode::new(ranges.map(|range| ClassUnicodeRange::new(*range.start(), *range.end())))
}

/// The characters that the expression matches, if it matches nothing else. It has no parameters.
pub fn as_class(
    definitions: &Definitions<'_>,
    expression: &Expression,
    level: Level,
) -> Option<ClassUnicode> {
    Search { definitions, level, parts_left: MOST_PARTS, is_excepted: false }.class(expression)
}

struct Search<'a> {
    definitions: &'a Definitions<'a>,
    level: Level,
    parts_left: u32,
    /// It is in the `b` of an `a - b`.
    is_excepted: bool,
}

impl Search<'_> {
    fn class(&mut self, expression: &Expression) -> Option<ClassUnicode> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        match expression {
            Expression::Class(ranges) => Some(class_of(ranges)),
            Expression::Literal { text, is_caseless } => {
                let only: char = text.parse().ok()?;
                let cases = [only.to_ascii_lowercase(), only.to_ascii_uppercase()];
                Some(class_of(&if *is_caseless { cases } else { [only; 2] }.map(|it| it..=it)))
            }
            Expression::Sequence(items) if items.len() == 1 => self.class(&items[0]),
            Expression::Choice(items) => self.union(items.iter()),
            Expression::Except { item, except } => {
                let mut class = self.class(item)?;
                let was_excepted = std::mem::replace(&mut self.is_excepted, true);
                class.difference(&self.class(except)?);
                self.is_excepted = was_excepted;
                Some(class)
            }
            Expression::Name { name, arguments, .. } if arguments.is_empty() => {
                let Meaning::Production(index) = self.definitions.meaning(name) else {
                    return None;
                };
                let definition = &self.definitions.all[index];
                let is_token = self.level == Level::Outside && self.definitions.is_token(index);
                // As a class, it could not tell which of its alternatives a text uses.
                let is_fork = !self.is_excepted && definition.branches().nth(1).is_some();
                let is_plain = definition.head().parameters.is_empty() && !is_token && !is_fork;
                is_plain.then(|| self.union(definition.branches().map(|it| &it.expression)))?
            }
            _ => None,
        }
    }

    fn union<'e>(&mut self, items: impl Iterator<Item = &'e Expression>) -> Option<ClassUnicode> {
        let mut class = ClassUnicode::empty();
        for item in items {
            class.union(&self.class(item)?);
        }
        Some(class)
    }
}
