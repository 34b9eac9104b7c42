//! Reads a comment that starts with `conform:` alone on its line, and hides blocks from readers.

use super::fence::{FenceLine, Info};
use super::{Block, Ending, Item, Placing};

/// The items in a comment whose text starts at `first_line`. `None` unless it hides a block.
pub fn items(comment: &str, first_line: u32) -> Option<Vec<Item>> {
    let mut lines = comment.split('\n').zip(first_line..);
    let (head, _) = lines.find(|(text, _)| !text.trim_matches(is_padding).is_empty())?;
    let name = head.trim_matches(is_padding).strip_suffix(':')?;
    if !name.trim_end().eq_ignore_ascii_case("conform") {
        return None;
    }
    let mut items = Vec::new();
    while let Some((text, line)) = lines.next() {
        match (FenceLine::parse(text.trim_start()), items.last_mut()) {
            (Some(fence), _) => {
                items.push(Item::Block(Box::new(block(
                    fence,
                    indentation(text),
                    line,
                    &mut lines,
                ))));
            }
            _ if text.trim_matches(is_padding).is_empty() => {}
            (None, Some(Item::HiddenText { text: earlier, end_line, .. })) => {
                earlier.extend(["\n", text.trim()]);
                *end_line = line;
            }
            (None, _) => {
                items.push(Item::HiddenText { text: text.trim().to_owned(), line, end_line: line });
            }
        }
    }
    items.iter().any(|item| item.as_block().is_some()).then_some(items)
}

/// Takes the lines of the block that `opening` opens at `line`, indented by `margin`.
fn block<'a>(
    opening: FenceLine<'_>,
    margin: usize,
    line: u32,
    lines: &mut impl Iterator<Item = (&'a str, u32)>,
) -> Block {
    let (mut text, mut end_line) = (String::new(), line);
    let (mut is_closed, mut swallowed) = (false, None);
    for (code, number) in lines {
        end_line = number;
        let fence = FenceLine::parse(code.trim_start())
            .filter(|it| it.is_as_strong_as(opening) && indentation(code) < margin + 4);
        is_closed = fence.is_some_and(|it| it.rest.is_empty());
        if is_closed {
            break;
        }
        let tag = fence.map(|it| Info::parse(it.rest).tag);
        let tag = tag.filter(|tag| tag.starts_with(char::is_alphabetic));
        swallowed = swallowed.or(tag.map(|tag| Ending::Swallowing { tag, line: number }));
        text.extend([&code[indentation(code).min(margin)..], "\n"]);
    }
    Block {
        info: Info::parse(opening.rest),
        text,
        line,
        end_line,
        ending: if is_closed { swallowed.unwrap_or(Ending::Closed) } else { Ending::CutOff },
        placing: Placing::Hidden,
        label: String::new(),
        expanded: None,
    }
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

/// Some authors write a comment's marks with more dashes, as in `<!---` and `--->`.
fn is_padding(character: char) -> bool {
    character == '-' || character.is_whitespace()
}
