//! Adds what stands in containers to the sections that CommonMark sees.
//!
//! The headings and the fenced blocks that CommonMark sees stay as they are, so opening a container
//! moves no case to another section, and changes the text of none.

use std::collections::{BTreeMap, HashSet};

use super::containers::{self, Opened};
use super::{Block, Item, Placing, Section, markdown};

/// The sections of Markdown that has no front matter.
pub fn sections(text: &str) -> Vec<Section> {
    let mut sections = markdown::sections(text);
    let Some(opened) = containers::open(text) else { return sections };
    let mut plain: BTreeMap<u32, Box<Block>> = BTreeMap::new();
    for section in &mut sections {
        section.rules.clear();
        for item in section.items.drain(..) {
            if let Item::Block(block) = item
                && !opened.retagged.contains(&index_of(block.line))
            {
                plain.insert(block.line, block);
            }
        }
    }
    let seen = markdown::sections(&opened.text);
    if is_out_of_step(&seen, &plain) {
        let lines: HashSet<u32> = blocks(&seen).map(|block| block.line).collect();
        plain.retain(|line, _| lines.contains(line) || opened.unfenced.contains(&index_of(*line)));
        sections = seen.iter().map(|it| Section::under(it.heading.clone())).collect();
    }
    let mut items = Vec::new();
    for found in seen {
        for rule in found.rules {
            section_at(&mut sections, rule.line).rules.push(rule);
        }
        items.extend(found.items.into_iter().filter_map(|item| placed(item, &mut plain, &opened)));
    }
    items.extend(plain.into_values().map(Item::Block));
    items.sort_by_key(Item::line);
    for item in items {
        section_at(&mut sections, item.line()).items.push(item);
    }
    sections
}

/// Whether CommonMark, having missed an opening fence, took the closing one for an opening. Nothing
/// that it sees after that can be trusted.
fn is_out_of_step(seen: &[Section], plain: &BTreeMap<u32, Box<Block>>) -> bool {
    blocks(seen).any(|block| {
        !plain.contains_key(&block.line)
            && plain.range(block.line..=block.end_line).next().is_some()
    })
}

fn blocks(sections: &[Section]) -> impl Iterator<Item = &Block> {
    sections.iter().flat_map(|section| &section.items).filter_map(Item::as_block)
}

/// An item of the opened text, unless it is a plain block or part of one.
fn placed(mut item: Item, plain: &mut BTreeMap<u32, Box<Block>>, opened: &Opened) -> Option<Item> {
    let line = item.line();
    let around = plain.range_mut(..=line).next_back().filter(|(_, block)| line <= block.end_line);
    if let Some((_, outer)) = around {
        if !opened.unfenced.contains(&index_of(outer.line)) {
            return None;
        }
        outer.placing = Placing::Directive;
    }
    if let Item::Block(block) = &mut item
        && block.placing != Placing::Hidden
    {
        let is_in_html = opened.in_html.contains(&index_of(line));
        block.placing = if is_in_html { Placing::InHtml } else { Placing::Nested };
    }
    Some(item)
}

fn section_at(sections: &mut [Section], line: u32) -> &mut Section {
    let after = sections.partition_point(|section| section.heading.line <= line);
    &mut sections[after.saturating_sub(1)]
}

fn index_of(line: u32) -> usize {
    line as usize - 1
}
