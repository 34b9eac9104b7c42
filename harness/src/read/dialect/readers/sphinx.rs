//! Arranges the examples of a page as Sphinx's directives say: in groups, and with their parts.

use std::collections::HashSet;
use std::path::Path;

use crate::problem::Problem;
use crate::read::dialect::example::Example;
use crate::read::document::sphinx::Directive;
use crate::read::transcript::sphinx::{DEFAULT_GROUP, Role, Tests};
use crate::system::discovery::is_markdown;

/// The examples have their ids already, so dropping one changes no other's.
pub fn arrange<'d>(
    (directives, path): (&'d [Directive], &str),
    examples: &mut Vec<Example>,
    dismissed: &mut Vec<u32>,
    problems: &mut Vec<Problem>,
) -> Tests<'d> {
    let mut tests = Tests::new(directives, is_markdown(Path::new(path)));
    examples.retain_mut(|example| match tests.admit(example.position.line, &example.source) {
        Role::PartOfDirective => {
            dismissed.push(example.position.line);
            false
        }
        Role::Test(DEFAULT_GROUP) => true,
        Role::Test(name) => {
            example.wrapping.group.iter_mut().for_each(|key| key.extend([", ", name]));
            true
        }
    });
    tests.settle(&Vec::from_iter(examples.iter().map(|it| it.position.line)), problems);
    let mut groups = HashSet::new();
    for example in examples {
        let is_first = example.wrapping.group.clone().is_none_or(|key| groups.insert(key));
        example.position.parts.extend(tests.parts(example.position.line, is_first));
    }
    tests
}
