//! Applies a dialect's own rules and lines to the items that `native` or `rustdoc` reads.
//!
//! Those two readers always go through here. Where no dialect extends them, there are no rules.

use std::sync::Arc;

use super::block_fields::{BlockFields, PlacedBlock};
use super::outline::Outline;
use crate::model::ledger::Unread;
use crate::model::replacement;
use crate::problem::Problem;
use crate::read::dialect::Reading;
use crate::read::dialect::engine::description::Description;
use crate::read::dialect::engine::error::ApplyError;
use crate::read::dialect::engine::item::{self, MatchedRules};
use crate::read::dialect::engine::rule::ItemKind;
use crate::read::dialect::example::follower::{Follower, FollowerText};
use crate::read::dialect::example::{Example, ids};
use crate::read::dialect::lint::NearMisses;
use crate::read::dialect::template::Fields;
use crate::read::document::{Block, Item, Row, Section};

/// What a dialect adds to the reading of one document.
pub struct Extension<'a> {
    pub description: &'a Description,
    reading: Reading<'a>,
    block_fields: BlockFields<'a>,
    near_misses: NearMisses<'a>,
    /// The lines of the items that a rule leaves out.
    dismissed: &'a mut Vec<u32>,
    unread: &'a mut Vec<Unread>,
    ordinal: usize,
    /// The line of an item of this section that may or may not be a case, so that later ones have no
    /// sure id.
    uncounted_from: Option<u32>,
}

/// A block or a row, as a reader offers it to the rules.
pub struct Offer<'b> {
    pub block: &'b Block,
    /// Its first line, which is not that of `block` where it has no fence.
    pub line: u32,
    /// What it is unless a rule says otherwise.
    pub kind: Option<ItemKind>,
    /// The text of the comment just before it.
    pub comment: &'b str,
    /// The header and the row, if the block stands for a row of a table.
    pub row: Option<(&'b Row, &'b Row)>,
}

/// What the rules say of one item.
pub struct Ruling<'f> {
    /// `None` leaves the item to the reader.
    pub kind: Option<&'f ItemKind>,
    pub line: u32,
    matched: MatchedRules<'f>,
    /// A condition or a warning could not be worked out, which has been reported.
    has_error: bool,
}

impl<'b> Offer<'b> {
    /// The block that is the item at `index`.
    pub fn of(block: &'b Block, items: &'b [Item], index: usize) -> Self {
        let (line, comment) = (items[index].line(), comment_before(items, index));
        Self { block, line, kind: None, comment, row: None }
    }

    pub fn is_indented(&self) -> bool {
        self.line != self.block.line
    }

    fn is_case(&self) -> bool {
        matches!(self.kind, Some(ItemKind::Case))
    }
}

/// The text of the comment just before the item at `index`, if there is one.
pub fn comment_before(items: &[Item], index: usize) -> &str {
    match items[..index].last() {
        Some(Item::Comment { text, .. }) => text,
        _ => "",
    }
}

impl<'a> Extension<'a> {
    pub fn new(
        description: &'a Description,
        (reading, outline): (Reading<'a>, Option<Arc<Outline>>),
        (dismissed, unread): (&'a mut Vec<u32>, &'a mut Vec<Unread>),
    ) -> Self {
        Self {
            description,
            reading,
            block_fields: BlockFields::new(reading, description, outline),
            near_misses: NearMisses::new(&description.vocabulary),
            dismissed,
            unread,
            ordinal: 0,
            uncounted_from: None,
        }
    }

    pub fn enter(&mut self, section: &'a Section) {
        self.block_fields.enter(section);
        self.uncounted_from = None;
    }

    /// Whether the dialect names this tag as that of its cases, or of a follower.
    pub fn has_tag(&self, tag: &str) -> bool {
        self.description.has_tag(tag) || self.description.vocabulary.is_follower(tag)
    }

    /// The block of an item, if the dialect reads that kind of block.
    pub fn block_of<'i>(&self, item: &'i Item) -> Option<&'i Block> {
        match item {
            Item::Indented(block) if self.description.indented => Some(block),
            _ => item.as_block(),
        }
    }

    pub fn fields(&mut self, offer: &Offer<'_>) -> Fields {
        self.ordinal += usize::from(offer.is_case());
        let Offer { block, comment, row, .. } = *offer;
        let (is_indented, ordinal) = (offer.is_indented(), self.ordinal);
        self.block_fields.fields(&PlacedBlock { block, is_indented, comment, ordinal, row })
    }

    /// Tries the rules on an item with these `fields`. `leader` is the case that it could belong to.
    pub fn rule<'f>(
        &mut self,
        offer: &Offer<'_>,
        fields: &'f Fields,
        leader: Option<&mut Example>,
        problems: &mut Vec<Problem>,
    ) -> Ruling<'f>
    where
        'a: 'f,
    {
        let Offer { block, line, .. } = *offer;
        let (matched, decided) = MatchedRules::of(self.description, fields);
        // Words for the case before do not take away the text that the reader gives it.
        let only_adds_words = |kind: &&ItemKind| matches!((kind, &offer.kind), (ItemKind::Follower(it), Some(ItemKind::Follower(_))) if it.ignores_text);
        let kind = matched.kind(offer.is_case()).filter(|it| !only_adds_words(it));
        matched.record_as(kind.or(offer.kind.as_ref()));
        let is_code = matches!(kind, Some(ItemKind::Case | ItemKind::Nothing));
        let code = || is_code.then(|| block.source());
        self.near_misses.in_matched_item(line, fields, &matched, code);
        if matched.undecided.iter().any(|rule| rule.affects_ids()) {
            self.uncounted_from.get_or_insert(line);
            leader.into_iter().filter(|_| !offer.is_case()).for_each(|it| it.withhold(line));
        }
        let warned = matched.warning(line).map(|warning| problems.extend(warning));
        let error = decided.and(warned.map_err(ApplyError::from)).err();
        let has_error = error.is_some();
        error.into_iter().for_each(|error| self.report(error, line, problems));
        Ruling { kind, matched, line, has_error }
    }

    /// Applies the rules and the lines to the example that the reader has made of an item.
    pub fn read(&self, ruling: &Ruling<'_>, example: &mut Example, problems: &mut Vec<Problem>) {
        let Ruling { matched, line, has_error, .. } = ruling;
        (example.position.line, example.stated) = (*line, example.words.singles());
        if *has_error {
            matched.withhold(example, *line);
        } else if let Err(error) = matched.read_text(example, self.reading.neighbours) {
            self.report(error, *line, problems);
            matched.withhold(example, *line);
        }
        item::choose_main_file(self.description, example);
        example.error_line = example.error_line.or(self.uncounted_from);
    }

    /// Applies the dialect's `replace` to an output that the reader has found itself.
    pub fn replace_in_output(&self, example: &mut Example, problems: &mut Vec<Problem>) {
        let (Some(output), line) = (&mut example.expected.output, example.position.line) else {
            return;
        };
        match replacement::apply_all(&self.description.replace.0, output.text.clone()) {
            Ok(text) => output.text = text,
            Err(error) => {
                self.report(error.into(), line, problems);
                example.withhold(line);
            }
        }
    }

    /// Gives a case what the rules say of the block that follows it, and gives back that block's
    /// text. After an error there is none, and the case is withheld.
    pub fn follower_text(
        &self,
        ruling: &Ruling<'_>,
        block: &Block,
        leader: &mut Example,
        problems: &mut Vec<Problem>,
    ) -> Option<FollowerText> {
        let text = (!ruling.has_error).then(|| {
            let text = ruling.matched.amend_leader(leader, block, self.reading.neighbours);
            text.map_err(|error| self.report(error, ruling.line, problems)).ok()
        });
        let text = text.flatten();
        if text.is_none() {
            leader.withhold(ruling.line);
        }
        text
    }

    /// Gives the case before it a block that only the dialect's rules make a follower.
    pub fn follow(
        &self,
        (ruling, follower): (&Ruling<'_>, &Follower),
        block: &Block,
        leader: Option<&mut Example>,
        problems: &mut Vec<Problem>,
    ) {
        let Some(leader) = leader else {
            return problems.push(super::blocks::without_case(block).at(ruling.line));
        };
        leader.position.parts.push(ruling.line);
        if let Some(text) = self.follower_text(ruling, block, leader, problems)
            && let Err(flaw) = follower.follow(leader, text)
        {
            problems.push(leader.skip_for(&flaw.into(), ruling.line));
        }
    }

    /// Notes the items at these lines as left out on purpose.
    pub fn dismiss(&mut self, lines: impl IntoIterator<Item = u32>) {
        self.dismissed.extend(lines);
    }

    /// Settles the examples of the document, once nothing more will be added to them.
    pub fn close(self, examples: &mut [Example], problems: &mut Vec<Problem>) {
        examples.iter_mut().for_each(|it| item::settle(self.description, it, problems));
        if self.description.rules.0.iter().any(|rule| rule.name.is_some()) {
            ids::number_repeated_names(examples);
        }
        problems.extend(self.near_misses.into_problems(self.reading.path, self.unread));
    }

    fn report(&self, error: ApplyError, line: u32, problems: &mut Vec<Problem>) {
        self.description.report(error, self.reading.path, line, problems);
    }
}
