//! Finds fences that are not closed.

use crate::problem::{Level, Problem};
use crate::read::dialect::Reading;
use crate::read::document::Ending;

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
