//! Reads the blocks of a Markdown document in a dialect that is given as data.
//!
//! Such a spec is often not the user's to edit, so a case that cannot be read as written is skipped
//! with a warning where that is safe.

use std::collections::HashMap;
use std::sync::Arc;

use crate::model::case::{SideFile, Source};

use crate::problem::Problem;
use crate::read::dialect::Reading;
use crate::read::dialect::engine::description::{Description, WordUse};
use crate::read::dialect::engine::error::ApplyError;
use crate::read::dialect::engine::item::{self, MatchedRules};
use crate::read::dialect::engine::rule::ItemKind;
use crate::read::dialect::example::{self, Example, Flaw, ids};
use crate::read::dialect::lint::{NearMisses, fences};
use crate::read::dialect::readers::block_fields::{BlockFields, PlacedBlock};
use crate::read::dialect::readers::outline::Outline;
use crate::read::dialect::readers::rows;
use crate::read::dialect::syntax::words::{Role, Words};
use crate::read::dialect::template::Fields;
use crate::read::document::{Block, Item, RowError, Table};

struct Walk<'a, 'd> {
    description: &'a Description,
    reading: Reading<'a>,
    language: &'a str,
    examples: Vec<Example>,
    /// The lines of the items that a rule leaves out.
    dismissed: &'a mut Vec<u32>,
    problems: &'a mut Vec<Problem>,
    near_misses: &'a mut NearMisses<'d>,
    /// The line of a naming comment, and what it says. It may stand above the heading of its case.
    naming: Option<(u32, Words)>,
    scope: Scope,
}

/// What has been seen so far in one section.
#[derive(Default)]
struct Scope {
    section: usize,
    /// The index of the last case, and of the case for each key to merge by.
    case: Option<usize>,
    merged: HashMap<String, usize>,
    /// Further files that wait for their case.
    files: Vec<Example>,
    /// The line of an item that may or may not be a case, so that later ones have no sure id.
    uncounted_from: Option<u32>,
}

/// The examples of a document.
pub fn examples(
    description: &Description,
    (reading, outline): (Reading<'_>, Option<Arc<Outline>>),
    dismissed: &mut Vec<u32>,
    near_misses: &mut NearMisses<'_>,
    problems: &mut Vec<Problem>,
) -> Vec<Example> {
    let language = reading.languages.first().map_or("", String::as_str);
    let matters =
        |tag: &str| description.takes(tag, language) || description.vocabulary.is_follower(tag);
    fences::check(reading, matters, problems);
    let scope = Scope::default();
    let mut walk = Walk {
        description,
        reading,
        language,
        examples: Vec::new(),
        dismissed,
        problems,
        near_misses,
        naming: None,
        scope,
    };
    walk.document(outline);
    let Walk { mut examples, dismissed, problems, naming, .. } = walk;
    let message = "no case follows this comment; put it before its case";
    problems.extend(naming.map(|(line, _)| Problem::warning(message).at(line)));
    dismissed.extend(
        examples
            .extract_if(.., |it| !it.has_text)
            .flat_map(|it| [vec![it.position.line], it.position.parts].concat()),
    );
    examples.iter_mut().for_each(|example| item::close(description, example, problems));
    ids::number_repeated_names(&mut examples);
    examples
}

/// The warning for a follower that has no case to follow.
pub fn without_case(block: &Block) -> Problem {
    let noun = block.noun();
    Problem::warning(format!(
        "this {noun} has no case before it in its section, and is passed over"
    ))
}

impl Walk<'_, '_> {
    fn document(&mut self, outline: Option<Arc<Outline>>) {
        let description = self.description;
        let mut block_fields = BlockFields::new(self.reading, description, outline);
        let mut ordinal = 0;
        let document = self.reading.document;
        let tables = if description.tables { document.tables() } else { &[] };
        let mut tables = tables.iter().peekable();
        for (index, section) in document.sections.iter().enumerate() {
            block_fields.enter(section);
            self.scope = Scope { section: index, ..Scope::default() };
            let (mut comment, mut comment_line) = ("", 0);
            for item in &section.items {
                while let Some(table) = tables.next_if(|it| it.header.line <= item.line()) {
                    let is_next = table.header.line == item.line() && !comment.is_empty();
                    let comment = is_next.then_some((comment_line, comment));
                    self.table(table, comment, &block_fields, &mut ordinal);
                }
                let (block, is_indented) = match item {
                    Item::Block(block) => (block, false),
                    Item::Indented(block) if description.indented => (block, true),
                    Item::Comment { text, line, .. } => {
                        self.comment(text, *line);
                        (comment, comment_line) = (text, *line);
                        continue;
                    }
                    _ => {
                        comment = "";
                        continue;
                    }
                };
                let is_ours = is_indented || description.takes(&block.info.tag, self.language);
                let pieces = description.pieces(block, is_ours);
                let whole = std::slice::from_ref(&**block);
                for (number, block) in pieces.as_deref().unwrap_or(whole).iter().enumerate() {
                    ordinal += usize::from(is_ours);
                    let placed = PlacedBlock { block, is_indented, comment, ordinal, row: None };
                    // A piece with no fence of its own starts at its first line.
                    let line = block.line + u32::from(is_indented || block.line != item.line());
                    let fields = block_fields.fields(&placed);
                    let first = (number == 0).then(|| item.line());
                    self.piece(block, (line, first), is_ours, &fields);
                }
                if let Err(limit) = pieces {
                    self.withhold_unsplit(limit.into(), block.line);
                }
                comment = "";
            }
            let end = document.sections.get(index + 1).map_or(u32::MAX, |it| it.heading.line);
            while let Some(table) = tables.next_if(|it| it.header.line < end) {
                self.table(table, None, &block_fields, &mut ordinal);
            }
            self.give_files();
            let stranded = self
                .scope
                .files
                .iter()
                .flat_map(|it| Some((it.folder.files.first()?, it.position.line)));
            self.problems.extend(stranded.map(|(file, line)| example::stranded(file, line)));
        }
    }

    /// Offers each row to the rules. It is a case only if one of them says so.
    fn table(
        &mut self,
        table: &Table,
        comment: Option<(u32, &str)>,
        block_fields: &BlockFields<'_>,
        ordinal: &mut usize,
    ) {
        let earlier = *ordinal;
        for row in &table.rows {
            let (block, count) = (row.as_block(), self.examples.len());
            let fields = block_fields.fields(&PlacedBlock {
                block: &block,
                is_indented: false,
                comment: comment.unwrap_or_default().1,
                ordinal: *ordinal + 1,
                row: Some((&table.header, row)),
            });
            self.piece(&block, (row.line, None), false, &fields);
            let Some(example) = self.examples.get_mut(count) else { continue };
            *ordinal += 1;
            rows::locate_output(example, row);
            if self.description.fields.contains("comment") {
                example.position.parts.extend(comment.map(|(line, _)| line));
            }
            if let Err(error) = table.check(row) {
                example.withhold(row.line);
                self.problems.push(Problem::from_error(error).at(row.line));
            }
        }
        let cut_off = table.cut_off.filter(|_| *ordinal > earlier);
        self.problems.extend(cut_off.map(|it| Problem::from_error(RowError::CutOff).at(it)));
    }

    fn comment(&mut self, text: &str, line: u32) {
        let fields = Fields::from([("comment".to_owned(), text.into())]);
        match MatchedRules::words_of_comment(self.description, &fields) {
            Ok(None) => {}
            Ok(Some(said)) => {
                let earlier = self.naming.replace((line, said.clone())).filter(|it| it.1 != said);
                let message =
                    "this comment takes the place of an earlier one for the same case; keep one";
                self.problems.extend(earlier.map(|_| Problem::warning(message).at(line)));
            }
            Err(error) => self.report(error.into(), line),
        }
        self.near_misses.in_item(line, &fields, || None);
    }

    /// The block at `line` could not be split, so it gives no case, and later ones have no sure id.
    fn withhold_unsplit(&mut self, error: ApplyError, line: u32) {
        self.scope.uncounted_from.get_or_insert(line);
        self.scope.case.into_iter().for_each(|it| self.examples[it].withhold(line));
        self.report(error, line);
    }

    fn report(&mut self, error: ApplyError, line: u32) {
        self.description.report(error, self.reading.path, line, self.problems);
    }

    /// `lines` are the item's own, and that of its block if it is the first piece of that.
    fn piece(&mut self, block: &Block, lines: (u32, Option<u32>), is_ours: bool, fields: &Fields) {
        let line = lines.0;
        let (matched, decided) = MatchedRules::of(self.description, fields);
        matched.record(is_ours);
        let is_code = !matches!(matched.kind(is_ours), None | Some(ItemKind::Follower(_)));
        self.near_misses
            .in_matched_item(line, fields, &matched, || is_code.then(|| block.source()));
        if is_code {
            self.near_misses.in_attributes(line, &block.info.words);
        }
        for rule in matched.undecided.iter().filter(|rule| rule.affects_ids()) {
            self.scope.uncounted_from.get_or_insert(line);
            // The item may be a part of the case before it.
            let may_join = !matches!(rule.is, Some(ItemKind::Case | ItemKind::Nothing));
            self.scope
                .case
                .into_iter()
                .filter(|_| may_join)
                .for_each(|it| self.examples[it].withhold(line));
        }
        let warned = matched.warning(line).map(|warning| self.problems.extend(warning));
        let outcome = decided.and(warned.map_err(ApplyError::from));
        if let Err(error) = self.item(block, lines, is_ours, &matched, outcome) {
            self.report(error, line);
        }
    }

    /// An item takes its place among the others even if its `outcome` so far is an error.
    fn item(
        &mut self,
        block: &Block,
        (line, first): (u32, Option<u32>),
        is_ours: bool,
        matched: &MatchedRules<'_>,
        outcome: Result<(), ApplyError>,
    ) -> Result<(), ApplyError> {
        let follower = match matched.kind(is_ours) {
            Some(ItemKind::Follower(follower)) => follower,
            None => {
                self.foreign(block);
                return outcome;
            }
            Some(kind) => {
                let mut example =
                    Example::new(block, self.scope.section, self.language, Words::default());
                (example.position.line, example.has_text) = (line, matches!(kind, ItemKind::Case));
                example.position.parts.extend(first);
                return self.own(example, block, matched, outcome);
            }
        };
        self.give_files();
        let Some(leader) = self.scope.case.filter(|_| self.naming.is_none()) else {
            self.problems.push(without_case(block).at(line));
            return outcome;
        };
        let leader = &mut self.examples[leader];
        leader.position.parts.extend(first.into_iter().chain([line]));
        let text = outcome
            .and_then(|()| matched.amend_leader(leader, block, self.reading.neighbours))
            .inspect_err(|_| leader.withhold(line))?;
        if let Err(flaw) = follower.follow(leader, text) {
            self.problems.push(leader.skip_for(&flaw.into(), line));
        }
        Ok(())
    }

    /// A case is skipped if a block after it is nearly a follower, since it could pass for want of that.
    fn foreign(&mut self, block: &Block) {
        let tag = &block.info.tag;
        if let Some((case, known)) =
            self.scope.case.zip(self.description.vocabulary.misspelt_follower(tag))
        {
            let flaw = Flaw::MisspeltFollower { tag: tag.clone(), known: known.to_owned() };
            self.problems.push(self.examples[case].skip_for(&flaw, block.line));
        }
    }

    fn own(
        &mut self,
        mut example: Example,
        block: &Block,
        matched: &MatchedRules<'_>,
        mut outcome: Result<(), ApplyError>,
    ) -> Result<(), ApplyError> {
        let (line, said) = (example.position.line, self.problems.len());
        let key = match matched.merge_key() {
            Ok(key) => key,
            Err(error) => {
                outcome = outcome.and(Err(error.into()));
                self.scope.uncounted_from.get_or_insert(line);
                self.scope.merged.values().for_each(|it| self.examples[*it].withhold(line));
                None
            }
        };
        if example.has_text {
            example.words = self.naming.take().unwrap_or_default().1;
            if self.description.words == WordUse::Read {
                let said = self.description.without_own_words(&block.info.words);
                example.words.read_at(block.line, &said, self.problems);
                example.stated = example.words.singles();
            }
            outcome = outcome
                .and_then(|()| matched.read(&mut example, self.reading.neighbours, self.problems));
        } else if key.is_some() {
            // It has no text, but what its rules say holds for the case that it is part of.
            outcome = outcome.and_then(|()| matched.amend(&mut example, self.reading.neighbours));
            example.source = Source::default();
        } else {
            self.dismissed.extend(example.position.parts.iter().chain([&line]));
            return outcome;
        }
        if outcome.is_err() || self.problems[said..].iter().any(Problem::is_error) {
            matched.withhold(&mut example, line);
        }
        example.error_line = example.error_line.or(self.scope.uncounted_from);
        self.place(example, key);
        outcome
    }

    /// Adds an example, unless it is a further file or is merged into an earlier one by its `key`.
    fn place(&mut self, mut example: Example, key: Option<String>) {
        let is_file = matches!(example.words.role, Role::File(_));
        if let Role::File(name) = &example.words.role {
            let file = SideFile { name: name.clone(), source: std::mem::take(&mut example.source) };
            example.folder.files.insert(0, file);
            example.words.role = Role::Case;
        }
        let index = match key {
            None if is_file => return self.scope.files.push(example),
            Some(key) => *self.scope.merged.entry(key).or_insert(self.examples.len()),
            None => self.examples.len(),
        };
        let is_case = example.words.role == Role::Case;
        match self.examples.get_mut(index) {
            Some(earlier) => earlier.merge(example),
            None => self.examples.push(example),
        }
        if is_case {
            self.scope.case = Some(index);
            self.give_files();
        }
    }

    /// Gives the waiting files to the last case of the section.
    fn give_files(&mut self) {
        if let Some(case) = self.scope.case {
            self.scope.files.drain(..).for_each(|file| self.examples[case].take_files(file));
        }
    }
}
