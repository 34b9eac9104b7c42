//! Makes blocks of Sphinx's directives, in a way that changes the id of no block with prompts.
//!
//! reStructuredText is parsed as Markdown, so a block with prompts may reach over several directives.
//! Such a block is cut up. Its first piece keeps its ordinal, and the others are counted last.

use std::ops::RangeInclusive;

use crate::read::document::sphinx::{Directive, Kind};
use crate::read::document::{Block, Document, Ending, Info, Item, Placing};
use crate::read::transcript::python::starts_transcript;

/// Each directive that holds code or output becomes a block as MyST writes it, such as `{testcode}`.
pub fn add_blocks(document: &mut Document, is_markdown: bool) {
    let all = document.sphinx_directives(is_markdown);
    let is_read = |it: &&Directive| it.obstacle.is_none() && !it.is_bare_doctest();
    let directives = Vec::from_iter(all.iter().filter(is_read));
    match directives[..] {
        [] => {}
        _ if is_markdown => mark_fences(document, &directives),
        _ => add_indented(document, &directives),
    }
}

fn mark_fences(document: &mut Document, directives: &[&Directive]) {
    for item in document.sections.iter_mut().flat_map(|section| &mut section.items) {
        let Item::Block(block) = item else { continue };
        let at = directives.binary_search_by_key(&block.line, |it| it.line);
        let Some(directive) = at.ok().map(|at| directives[at]).filter(|it| it.kind == Kind::Code)
        else {
            continue;
        };
        if !block.text.lines().any(starts_transcript) {
            block.placing = Placing::Sphinx;
        }
        block.text = body_at_its_lines(directive);
    }
}

fn add_indented(document: &mut Document, directives: &[&Directive]) {
    let Document { markdown, sections, .. } = document;
    let lines = Vec::from_iter(markdown.lines());
    let of_code = directives.iter().filter(|it| it.kind != Kind::Doctest);
    let mut added = Vec::from_iter(of_code.map(|it| Item::Block(Box::new(block_of(it)))));
    for section in sections.iter_mut() {
        section.items.retain(|item| {
            let span = item.span().unwrap_or(item.line()..=item.line());
            let first = directives.partition_point(|it| it.last_line < *span.start());
            let count = directives[first..].partition_point(|it| it.line <= *span.end());
            let touched = &directives[first..first + count];
            let has_code = touched.iter().any(|it| it.kind != Kind::Doctest);
            let (Item::Block(block) | Item::Indented(block)) = item else { return !has_code };
            if touched.is_empty() {
                return true;
            }
            let pieces = pieces(&span, touched, &lines);
            if !has_code && pieces.len() <= 1 {
                return true;
            }
            // Prompts that are only a part of some code make no case. One line of them stays, to hold
            // their ordinal, until the ids are given.
            let holder = span.clone().find(|it| has_prompt(&lines, *it)).map(|line| line..=line);
            let pieces = if pieces.is_empty() { Vec::from_iter(holder) } else { pieces };
            let placings = [block.placing].into_iter().chain(std::iter::repeat(Placing::Sphinx));
            added.extend(pieces.iter().zip(placings).map(|(it, at)| piece(it, at, &lines)));
            false
        });
    }
    for item in added {
        let after = sections.partition_point(|section| section.heading.line <= item.line());
        let items = &mut sections[after.saturating_sub(1)].items;
        items.insert(items.partition_point(|other| other.line() < item.line()), item);
    }
}

/// The stretches of `span` that start with a prompt, and lie in one `doctest` or between directives.
fn pieces(
    span: &RangeInclusive<u32>,
    touched: &[&Directive],
    lines: &[&str],
) -> Vec<RangeInclusive<u32>> {
    let (mut stretches, mut next) = (Vec::new(), *span.start());
    for directive in touched {
        stretches.push(next..=directive.line - 1);
        if directive.kind == Kind::Doctest {
            stretches.push(directive.line.max(next)..=directive.last_line.min(*span.end()));
        }
        next = directive.last_line + 1;
    }
    stretches.push(next..=*span.end());
    let from_prompt = |stretch: RangeInclusive<u32>| {
        Some(stretch.clone().find(|line| has_prompt(lines, *line))?..=*stretch.end())
    };
    stretches.into_iter().filter_map(from_prompt).collect()
}

fn has_prompt(lines: &[&str], line: u32) -> bool {
    lines.get(line as usize - 1).is_some_and(|text| starts_transcript(text))
}

fn piece(span: &RangeInclusive<u32>, placing: Placing, lines: &[&str]) -> Item {
    let text = span.clone().filter_map(|line| lines.get(line as usize - 1));
    Item::Indented(Box::new(Block {
        info: Info::default(),
        text: text.flat_map(|line| [line, "\n"]).collect(),
        line: span.start() - 1,
        end_line: span.end() + 1,
        ending: Ending::Closed,
        placing,
        label: String::new(),
        expanded: None,
    }))
}

fn block_of(directive: &Directive) -> Block {
    let (tag, groups) = (directive.kind.name().to_owned(), directive.groups.join(", "));
    let written = format!("{{{tag}}} {groups}").trim_end().to_owned();
    Block {
        info: Info { tag, words: String::new(), written },
        text: body_at_its_lines(directive),
        line: directive.line,
        end_line: directive.last_line + 1,
        ending: Ending::Closed,
        placing: Placing::Sphinx,
        label: String::new(),
        expanded: None,
    }
}

/// The body, after an empty line for each line between it and the directive's first.
fn body_at_its_lines(directive: &Directive) -> String {
    "\n".repeat((directive.body_line - directive.line - 1) as usize) + &directive.body
}
