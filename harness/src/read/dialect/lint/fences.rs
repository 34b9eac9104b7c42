//! Finds fences that are not closed, and the examples that they leave half-read.

use std::collections::HashSet;

use crate::problem::{Level, Problem};
use crate::read::dialect::Reading;
use crate::read::dialect::example::Example;
use crate::read::dialect::syntax::words::Role;
use crate::read::document::{Block, Ending, Section};

/// Reports the fences that lose a case or an expectation by not being closed. `matters` says
/// whether the dialect reads blocks with a given tag.
pub fn check(reading: Reading<'_>, matters: impl Fn(&str) -> bool, problems: &mut Vec<Problem>) {
    for block in reading.document.blocks() {
        let message = match &block.ending {
            Ending::Swallowing { tag, line } if matters(tag) || matters(&block.info.tag) => {
                format!(
                    "this fence is not closed before the next one opens at line {line}; \
                     close it, or make it longer if that line is part of its text"
                )
            }
            Ending::CutOff => {
                let message = format!(
                    "`-->` ends the comment here, inside the hidden block of line {}; close the \
                     block first, or move it out of the comment if `-->` is part of its text",
                    block.line
                );
                problems.push(Problem::error(message).at(block.end_line));
                continue;
            }
            Ending::Unclosed => {
                "this fence is never closed; end the block with a matching fence".to_owned()
            }
            _ => continue,
        };
        problems.push(
            match (matters(&block.info.tag), reading.malformed) {
                (true, _) => Problem::error(message),
                (false, Level::Warning) => Problem::warning(message),
                (false, _) => {
                    Problem::error(format!("{message}, or say `malformed: warning` in its suite"))
                }
            }
            .at(block.line),
        );
    }
}

/// Withholds the examples that an unclosed fence may have changed, if `problems` has an error for it.
pub fn withhold_around(reading: Reading<'_>, examples: &mut [Example], problems: &[Problem]) {
    let sections = &reading.document.sections;
    let errors = problems.iter().filter(|it| it.is_error() && it.path.is_none());
    let lines: HashSet<u32> = errors.filter_map(|it| it.line).collect();
    for (index, section) in sections.iter().enumerate().filter(|_| !lines.is_empty()) {
        let blocks = section.items.iter().filter_map(|item| item.as_block());
        let is_faulty = |block: &&Block| match block.ending {
            Ending::Closed => false,
            Ending::CutOff => true,
            Ending::Unclosed | Ending::Swallowing { .. } => lines.contains(&block.line),
        };
        for block in blocks.filter(is_faulty) {
            let (earlier, later) =
                examples.split_at_mut(examples.partition_point(|it| it.position.line < block.line));
            let has_swallowed = block.text.contains("```") || block.text.contains("~~~");
            // It may be, or may hold, a part of the case before it. One with no tag may be the
            // closing fence of that case's output, whose opening fence has closed the case.
            let is_own_case = later.first().is_some_and(|it| it.position.line == block.line)
                && !block.info.tag.is_empty();
            let mut cases = earlier
                .iter_mut()
                .rev()
                .filter(|it| it.position.section == index && it.words.role == Role::Case);
            if let Some(case) = cases
                .next()
                .filter(|_| !is_own_case && (has_swallowed || block.info.tag.is_empty()))
            {
                case.withhold(block.line);
            }

            let holders = earlier.iter_mut().filter(|it| it.position.parts.contains(&block.line));
            holders.for_each(|it| it.withhold(block.line));
            let end = if has_swallowed {
                end_of_doubt(sections, index, block)
            } else {
                block.end_line + 1
            };
            let mut follows_doubt = true;
            for example in later {
                let may_borrow = has_swallowed
                    && (example.wrapping.group.is_some()
                        || (follows_doubt && example.words.continues));
                let is_in_doubt =
                    example.position.line < end || example.position.parts.contains(&block.line);
                if is_in_doubt || may_borrow {
                    example.withhold(block.line);
                }
                follows_doubt &= is_in_doubt || example.words.role != Role::Case;
            }
        }
    }
}

/// The line from which ids and `setup` blocks are sure again, after a block in the section `index`
/// has swallowed other blocks and perhaps headings.
fn end_of_doubt(sections: &[Section], index: usize, block: &Block) -> u32 {
    let headings = Vec::from_iter(block.text.lines().filter_map(|line| {
        let (marks, title) = line.split_once(' ')?;
        (!marks.is_empty() && marks.bytes().all(|it| it == b'#'))
            .then_some((marks.len(), title.trim()))
    }));
    let of_setup = block.text.contains("setup").then_some(sections[index].heading.level.into());
    let level = headings.iter().map(|it| it.0).chain(of_setup).min().unwrap_or(usize::MAX);
    let later = || sections[index + 1..].iter().map(|it| &it.heading);
    // Sections with one title are numbered, and a swallowed one is not counted.
    let has_namesake = later().any(|it| headings.iter().any(|(_, title)| *title == it.title));
    later()
        .find(|it| usize::from(it.level) <= level && !has_namesake)
        .map_or(u32::MAX, |it| it.line)
}
