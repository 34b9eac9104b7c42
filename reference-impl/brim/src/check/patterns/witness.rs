//! Writes the values that a match misses as patterns.

use std::slice;

use crate::check::print::{quote_rune, quote_string};
use crate::check::typed::{Case, Constructor};
use crate::check::typing::declarations::{Declaration, Declarations, Kind};

/// How many missing patterns a warning lists.
pub const LISTED: usize = 5;

/// A set of values, as the steps that build it, outermost and leftmost first.
pub type Witness = Vec<Step>;

#[derive(Clone)]
pub enum Step {
    /// This constructor; the steps for its parts follow.
    Into(Constructor),
    /// Any of these constructors with any parts, or any value if none is listed.
    Missing(Vec<Constructor>),
}

/// How many parts a constructor has.
pub fn arity(constructor: &Constructor, declarations: &Declarations) -> usize {
    match *constructor {
        Constructor::Bool(_) | Constructor::Int(_) | Constructor::Rune(_) | Constructor::Str(_) => {
            0
        }
        Constructor::Case(case) => usize::from(case != Case::Nil),
        Constructor::Variant(id, at) => usize::from(declarations[id].member_type(at).is_some()),
        Constructor::Product(id) => declarations[id].members.len(),
        Constructor::Length(count) | Constructor::AtLeast(count) => count,
    }
}

/// The witnesses as a list in prose.
pub fn describe(witnesses: &[Witness], declarations: &Declarations) -> String {
    let mut patterns = Vec::new();
    for witness in witnesses {
        let examples = witness.iter().map(|step| match step {
            Step::Into(_) => 1,
            Step::Missing(examples) => examples.len(),
        });
        for example in 0..examples.fold(1, usize::max) {
            let mut writer = Writer { steps: witness.iter(), example, declarations };
            let mut text = format!("`{}`", writer.next_pattern());
            if let [Step::Missing(examples)] = witness.as_slice()
                && let Some(lists) = examples.get(example).and_then(lists_in_words)
            {
                text = format!("{text} ({lists})");
            }
            patterns.push(text);
        }
    }
    if patterns.len() > LISTED {
        patterns.truncate(LISTED);
        patterns.push("more".to_owned());
    }
    match patterns.split_last() {
        Some((last, leading)) if !leading.is_empty() => {
            format!("{} and {last}", leading.join(", "))
        }
        _ => patterns.concat(),
    }
}

fn lists_in_words(constructor: &Constructor) -> Option<String> {
    const WORDS: [&str; 10] =
        ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];
    let word =
        |count: usize| WORDS.get(count).map_or_else(|| count.to_string(), |&word| word.into());
    Some(match *constructor {
        Constructor::Length(0) => "the empty list".to_owned(),
        Constructor::Length(1) => "lists of one element".to_owned(),
        Constructor::Length(count) => format!("lists of {} elements", word(count)),
        Constructor::AtLeast(count) => format!("lists of {} or more elements", word(count)),
        _ => return None,
    })
}

struct Writer<'w> {
    steps: slice::Iter<'w, Step>,
    /// Which constructor to take where a step offers several.
    example: usize,
    declarations: &'w Declarations,
}

impl Writer<'_> {
    fn next_pattern(&mut self) -> String {
        let (constructor, has_steps) = match self.steps.next() {
            Some(Step::Into(constructor)) => (Some(constructor), true),
            Some(Step::Missing(examples)) => {
                (examples.get(self.example).or(examples.last()), false)
            }
            None => (None, false),
        };
        let Some(constructor) = constructor else { return "_".to_owned() };
        let mut parts: Vec<String> = (0..arity(constructor, self.declarations))
            .map(|_| if has_steps { self.next_pattern() } else { "_".to_owned() })
            .collect();
        let prefix = match *constructor {
            Constructor::Bool(value) => return value.to_string(),
            Constructor::Int(value) => return value.to_string(),
            Constructor::Rune(rune) => return quote_rune(rune),
            Constructor::Str(ref text) => return quote_string(text),
            Constructor::Case(case) => case.sigil(),
            Constructor::Variant(id, at) if parts.is_empty() => {
                return self.declarations[id].member_name(at).to_owned();
            }
            Constructor::Variant(id, at) => self.declarations[id].member_name(at),
            Constructor::Product(_) if parts.iter().all(|part| part == "_") => {
                return "_".to_owned();
            }
            Constructor::Product(id) => {
                parts = name_parts(&self.declarations[id], parts);
                ""
            }
            Constructor::Length(_) => "",
            Constructor::AtLeast(_) => {
                parts.push("..".to_owned());
                ""
            }
        };
        format!("{prefix}({})", parts.join(", "))
    }
}

/// The elements of a tuple, struct or flags pattern, given a pattern for each member.
fn name_parts(declaration: &Declaration, parts: Vec<String>) -> Vec<String> {
    let is_exact = parts.iter().all(|part| part != "_");
    let members = declaration.members.iter().map(|member| &member.name);
    let elements = members.zip(parts).filter_map(|(name, part)| match (declaration.kind, &*part) {
        (Kind::Struct | Kind::Flags, "_") => None,
        (Kind::Struct, _) => Some(format!("{name} = {part}")),
        (Kind::Flags, _) if is_exact => (part == "true").then(|| name.clone()),
        (Kind::Flags, "true") => Some(format!("+{name}")),
        (Kind::Flags, _) => Some(format!("-{name}")),
        _ => Some(part),
    });
    elements.collect()
}
