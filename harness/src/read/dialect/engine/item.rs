//! Makes an example of one item, by a dialect's rules and lines.

use super::effect::Keys;
use super::second_texts;
use std::borrow::Cow;

use super::error::ApplyError;
use crate::model::case::{Source, Stream};
use crate::model::reason::Skip;
use crate::model::replacement;
use crate::problem::Problem;
use crate::read::dialect::engine::description::{Bare, Description, WordUse};
use crate::read::dialect::engine::lines;
use crate::read::dialect::engine::rule::{ItemKind, Rule};
use crate::read::dialect::example::Example;

use crate::read::dialect::example::follower::FollowerText;
use crate::read::dialect::syntax::annotation;
use crate::read::dialect::syntax::words::{Role, Words};
use crate::read::dialect::template::{ConfigError, Fields, Template};
use crate::read::document::Block;
use crate::read::neighbours::Neighbours;

/// The rules whose conditions hold of an item, each with the fields that it sees.
pub struct MatchedRules<'a> {
    description: &'a Description,
    fields: &'a Fields,
    rules: Vec<(&'a Rule, Cow<'a, Fields>)>,
    /// The rules whose conditions cannot be worked out for the item.
    pub undecided: Vec<&'a Rule>,
}

impl<'a> MatchedRules<'a> {
    /// Tries the dialect's rules on a block, a file or a record. The error is that of the first
    /// condition that cannot be worked out.
    pub fn of(description: &'a Description, fields: &'a Fields) -> (Self, Result<(), ApplyError>) {
        let (matched, outcome) = Self::among(&description.rules.0, description, fields);
        (matched, outcome.map_err(ApplyError::from))
    }

    /// What a comment says of the next case, if one of the rules for comments holds of it.
    pub fn words_of_comment(
        description: &'a Description,
        fields: &'a Fields,
    ) -> Result<Option<Words>, ConfigError> {
        let (matched, outcome) = Self::among(&description.comment_rules, description, fields);
        outcome?;
        matched.rules.last().map(|(rule, fields)| rule.words(fields)).transpose()
    }

    fn among(
        all: &'a [Rule],
        description: &'a Description,
        fields: &'a Fields,
    ) -> (Self, Result<(), ConfigError>) {
        let (mut rules, mut undecided, mut outcome) = (Vec::new(), Vec::new(), Ok(()));
        for rule in all {
            match rule.guard().admit(fields) {
                Ok(admitted) => rules.extend(admitted.map(|fields| (rule, fields))),
                Err(error) => {
                    undecided.push(rule);
                    outcome = outcome.and(Err(error));
                }
            }
        }
        (Self { description, fields, rules, undecided }, outcome)
    }

    /// Keeps an example from running, because of an error at `line`.
    pub fn withhold(&self, example: &mut Example, line: u32) {
        example.withhold(line);
        self.rules.iter().for_each(|(rule, fields)| rule.salvage(example, fields));
        // It may belong to the group that an undecided rule names.
        let words = example.words.clone();
        self.undecided.iter().for_each(|rule| rule.salvage(example, self.fields));
        example.words = words;
    }

    /// What the item is, or `None` if the dialect has nothing to do with it. The last written rule
    /// that says so decides. Otherwise it is a case if it has a tag of the dialect's or is made a
    /// further file, and only then does a shorthand count.
    pub fn kind(&self, has_own_tag: bool) -> Option<&'a ItemKind> {
        let is_case = has_own_tag || self.rules.iter().any(|(rule, _)| rule.names_file());
        match self.deciding_rule() {
            Some(rule) if rule.label.is_some() || !is_case => rule.is.as_ref(),
            _ => is_case.then_some(&ItemKind::Case),
        }
    }

    /// The rule with a condition that leaves the item out, whose author has then thought of it.
    pub fn left_out_by(&self) -> Option<&'a Rule> {
        self.deciding_rule()
            .filter(|rule| matches!(rule.is, Some(ItemKind::Nothing)) && !rule.guard().is_empty())
    }

    fn deciding_rule(&self) -> Option<&'a Rule> {
        let mut deciding = self.rules.iter().rev().map(|it| it.0).filter(|rule| rule.is.is_some());
        let last = deciding.clone().next()?;
        // Words for the case before do not take away the text that another rule gives it.
        let of_text = deciding.find(|rule| !rule.only_adds_words());
        Some(of_text.filter(|it| matches!(it.is, Some(ItemKind::Follower(_)))).unwrap_or(last))
    }

    pub fn states_source(&self) -> bool {
        self.rules.iter().any(|(rule, _)| rule.source.is_some())
    }

    /// The key by which it is one case with other items.
    pub fn merge_key(&self) -> Result<Option<String>, ConfigError> {
        self.last(|rule| rule.merge.as_ref())
    }

    /// What the dialect has to say of the item at `line`, whatever that is.
    pub fn warning(&self, line: u32) -> Result<Option<Problem>, ConfigError> {
        Ok(self.last(|rule| rule.warning.as_ref())?.map(|text| Problem::warning(text).at(line)))
    }

    /// The text that the last rule to have this key gives it, unless that is empty.
    fn last(&self, key: fn(&Rule) -> Option<&Template>) -> Result<Option<String>, ConfigError> {
        let last = self.rules.iter().rev().find_map(|(rule, fields)| Some((key(rule)?, fields)));
        Ok(last.map(|(text, fields)| text.render(fields)).transpose()?.filter(|it| !it.is_empty()))
    }

    /// Records, in each rule, which of its keys applied to the item and which took effect.
    pub fn record(&self, has_own_tag: bool) {
        self.record_as(self.kind(has_own_tag));
    }

    /// Records the same of an item that is known to be of this `kind`.
    pub fn record_as(&self, kind: Option<&ItemKind>) {
        let is_merged = self.rules.iter().any(|(rule, _)| rule.merge.is_some());
        let mut overridden = Keys::default();
        for (rule, _) in self.rules.iter().rev() {
            let keys = rule.keys.among(match kind {
                Some(ItemKind::Follower(_)) if rule.is.is_none() => {
                    Keys::of(["matching", "warning"])
                }
                Some(ItemKind::Nothing) if !is_merged => Keys::of(["is", "warning"]),
                // A shorthand yields to the dialect's own tags.
                Some(ItemKind::Case) if rule.label.is_none() => Keys::default(),
                Some(_) => Keys::ALL,
                None => Keys::of(["warning"]),
            });
            rule.applied.add(keys);
            rule.effective.add(keys.without(overridden));
            overridden = overridden.with(keys.overriding());
        }
    }

    /// The text that a rule gives it as its source.
    pub fn source_text(&self) -> Option<String> {
        self.last(|rule| rule.source.as_ref()).ok()?
    }

    /// Whether a rule warns of the item in the dialect's own words.
    pub fn has_own_warning(&self) -> bool {
        matches!(self.warning(0), Ok(Some(_)))
    }

    /// Applies the rules.
    pub fn amend(&self, example: &mut Example, around: &Neighbours) -> Result<(), ApplyError> {
        for (rule, fields) in &self.rules {
            rule.amend(example, fields, around)?;
            example.applied.extend(rule.label.clone());
        }
        if !self.has_own_warning() {
            second_texts::note(&self.rules, (self.fields, around), example);
        }
        Ok(())
    }

    /// Gives the case that the item follows what its rules say, and gives back the item's text.
    /// A rule with no `is` is meant for cases, so only its `matching` counts here.
    pub fn amend_leader(
        &self,
        leader: &mut Example,
        block: &Block,
        around: &Neighbours,
    ) -> Result<FollowerText, ApplyError> {
        let mut is_absent = false;
        let mut text = replacement::apply_all(&self.description.replace.0, block.text.clone())?;
        for (rule, fields) in &self.rules {
            // In `{output: secret, matching: absent}`, only the rule's own text is to be absent.
            let has_text = rule.is.is_none() && rule.expected_texts().next().is_some();
            if let Some(matching) =
                rule.matching.as_ref().filter(|it| !(has_text && it.value.is_absent()))
            {
                // Absent text has no say in how the case's other texts are compared.
                is_absent = matching.value.is_absent();
                if !is_absent {
                    leader.expected.comparison = matching.value.clone();
                }
            }
            if rule.is.is_some() {
                let source = leader.source.clone();
                rule.amend(leader, fields, around)?;
                let said = std::mem::replace(&mut leader.source, source);
                text = if rule.source.is_some() { said.text().to_owned() } else { text };
                leader.applied.extend(rule.label.clone());
            }
        }
        // A later block that gives another phase or status draws a warning.
        for (rule, fields) in self.rules.iter().filter(|(rule, _)| rule.only_adds_words()) {
            leader.stated.extend(rule.words(fields)?.singles());
        }
        Ok(FollowerText { is_absent, ..FollowerText::of(block, text) })
    }

    /// Applies the rules to an example that holds the item's text, and then reads that text's lines.
    pub fn read_text(&self, example: &mut Example, around: &Neighbours) -> Result<(), ApplyError> {
        let description = self.description;
        example.expected.takes_any_exit = description.any_exit;
        self.amend(example, around)?;
        lines::read(&description.first_lines, example, self.fields, None)?;
        if !description.replace.0.is_empty() {
            replace(example, description)?;
        }
        let mark = description.marks.as_ref().map(|marks| marks.prompt.as_str());
        lines::read(&description.lines.0, example, self.fields, mark)
    }

    /// Reads the item's text, and then its annotations if the dialect has those.
    pub fn read(
        &self,
        example: &mut Example,
        around: &Neighbours,
        problems: &mut Vec<Problem>,
    ) -> Result<(), ApplyError> {
        self.read_text(example, around)?;
        if self.description.words == WordUse::Read {
            for source in
                example.folder.files.iter().map(|file| &file.source).chain([&example.source])
            {
                let found = annotation::read(source, problems).map_err(|it| problems.push(it));
                example.expected.annotations.extend(found.unwrap_or_default());
            }
        }
        Ok(())
    }
}

fn replace(example: &mut Example, description: &Description) -> Result<(), ApplyError> {
    let replaced = |text: String| replacement::apply_all(&description.replace.0, text);
    let mut source = Source::default();
    for (place, text) in example.source.placed_lines() {
        // A replacement may add lines; each still belongs to this line of the document.
        let text = replaced(format!("{text}\n"))?;
        text.split_inclusive('\n').for_each(|piece| source.push_at(place.clone(), piece));
    }
    example.source = example.ended(source, example.source.text());
    let absent = example.expected.absent.iter_mut().filter(|it| it.stream == Stream::Output);
    for output in example.expected.output.iter_mut().chain(absent.map(|it| &mut it.unwanted)) {
        output.text = replaced(std::mem::take(&mut output.text))?;
    }
    Ok(())
}

/// Settles an example to which nothing more will be added.
pub fn close(description: &Description, example: &mut Example, problems: &mut Vec<Problem>) {
    choose_main_file(description, example);
    settle(description, example, problems);
}

/// Makes one of its further files the source of a case that has no other.
pub fn choose_main_file(description: &Description, example: &mut Example) {
    if example.source.text().trim().is_empty() && example.words.role == Role::Case {
        let is_own = |index: &usize| {
            example.folder.files[*index].source.origins().iter().any(|it| it.first.is_some())
        };
        let mut own = (0..example.folder.files.len()).filter(is_own);
        let main = own.clone().find(|index| example.folder.files[*index].name.starts_with("main."));
        if let Some(index) = main.or(own.next_back()) {
            let main = example.folder.files.remove(index);
            example.source = main.source;
            example.folder.filename = Some(main.name).filter(|_| !description.renames_main_file);
        }
    }
}

/// Skips or refuses a case that has a flaw, or that expects nothing where its dialect asks for more.
pub fn settle(description: &Description, example: &mut Example, problems: &mut Vec<Problem>) {
    if let Some(flaw) = example.flaw.take() {
        problems.push(example.skip_for(&flaw, example.position.line));
    }
    if example.expects() || example.words.role != Role::Case || example.error_line.is_some() {
        return;
    }
    match description.bare {
        Bare::Run => {}
        Bare::Skip => drop(example.words.ignore.get_or_insert(Skip::NoExpectation)),
        Bare::Error if example.words.ignore.is_some() => {}
        Bare::Error => {
            example.withhold(example.position.line);
            let remedy = match &description.vocabulary.separator {
                Some(separator) => {
                    format!("put a line of `{separator}` between its source and its output")
                }
                None => "state one as its dialect does".to_owned(),
            };
            problems.push(
                Problem::error(format!("{}; {remedy}", Skip::NoExpectation))
                    .at(example.position.line),
            );
        }
    }
}
