//! Makes an example of one item, by a dialect's rules and lines.

use std::borrow::Cow;

use crate::model::case::{ExpectedText, Home, Source};
use crate::model::reason::Skip;
use crate::model::replacement;
use crate::problem::Problem;
use crate::read::dialect::engine::description::{Bare, Description, WordUse};
use crate::read::dialect::engine::lines;
use crate::read::dialect::engine::rule::{ApplyError, ItemKind, Rule};
use crate::read::dialect::example::Example;
use crate::read::dialect::example::follower::FollowerKind;
use crate::read::dialect::syntax::annotation;
use crate::read::dialect::syntax::words::Role;
use crate::read::dialect::template::{ConfigError, Fields, Template};
use crate::read::neighbours::Neighbours;

/// The rules whose conditions hold of an item, each after its index and with the fields it sees.
pub struct MatchedRules<'a> {
    description: &'a Description,
    fields: &'a Fields,
    rules: Vec<(usize, &'a Rule, Cow<'a, Fields>)>,
}

impl<'a> MatchedRules<'a> {
    pub fn of(description: &'a Description, fields: &'a Fields) -> Result<Self, ConfigError> {
        let mut rules = Vec::new();
        for (index, rule) in description.rules.0.iter().enumerate() {
            rules.extend(rule.guard().admit(fields)?.map(|fields| (index, rule, fields)));
        }
        Ok(Self { description, fields, rules })
    }

    /// What the last rule to say so says that the item is.
    pub fn part(&self) -> Option<ItemKind> {
        let names_file = || self.rules.iter().any(|(_, rule, _)| rule.names_file());
        let said = self.rules.iter().rev().find_map(|(_, rule, _)| rule.is);
        said.or(names_file().then_some(ItemKind::Case))
    }

    pub fn states_source(&self) -> bool {
        self.rules.iter().any(|(_, rule, _)| rule.source.is_some())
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
        let last = self.rules.iter().rev().find_map(|(_, rule, fields)| Some((key(rule)?, fields)));
        Ok(last.map(|(text, fields)| text.render(fields)).transpose()?.filter(|it| !it.is_empty()))
    }

    /// Applies the rules.
    pub fn amend(&self, example: &mut Example, around: &Neighbours) -> Result<(), ApplyError> {
        for (index, rule, fields) in &self.rules {
            rule.amend(example, fields, around)?;
            example.applied.push(self.description.rule_names[*index].clone());
        }
        Ok(())
    }

    /// Gives the case that the item follows what its rules say, and gives back the item's text.
    /// Rules that do not say what the item is are meant for cases, but for their `matching`.
    pub fn amend_leader(
        &self,
        leader: &mut Example,
        text: &str,
        around: &Neighbours,
    ) -> Result<String, ApplyError> {
        let mut text = replacement::apply_all(&self.description.replace.0, text.to_owned());
        for (index, rule, fields) in &self.rules {
            leader.comparison = rule.matching.clone().unwrap_or(leader.comparison.clone());
            if rule.is.is_some() {
                let source = leader.source.clone();
                rule.amend(leader, fields, around)?;
                let said = std::mem::replace(&mut leader.source, source);
                text = if rule.source.is_some() { said.text().to_owned() } else { text };
                leader.applied.push(self.description.rule_names[*index].clone());
            }
        }
        Ok(text)
    }

    /// Applies the rules to an example that holds the item's text, and then reads that text's lines.
    pub fn read(
        &self,
        example: &mut Example,
        around: &Neighbours,
        problems: &mut Vec<Problem>,
    ) -> Result<(), ApplyError> {
        let description = self.description;
        example.takes_any_exit = description.any_exit;
        self.amend(example, around)?;
        if let Some(separator) = &description.separator {
            separate(example, separator);
        }
        if !description.replace.0.is_empty() {
            replace(example, description);
        }
        let entries = &description.lines.0;
        if !entries.is_empty() {
            let mark = description.marks.as_ref().map(|marks| marks.prompt.as_str());
            let used = lines::read(entries, example, self.fields, mark)?;
            example
                .applied
                .extend(used.into_iter().map(|index| description.line_names[index].clone()));
        }
        if description.words == WordUse::Read {
            for source in example.files.iter().map(|file| &file.source).chain([&example.source]) {
                let found = annotation::read(source, problems).map_err(|it| problems.push(it));
                example.annotations.extend(found.unwrap_or_default());
            }
        }
        Ok(())
    }
}

/// The lines after the separator are the expected output.
fn separate(example: &mut Example, separator: &str) {
    let whole = std::mem::take(&mut example.source);
    let mut lines = whole.placed_lines();
    for (place, text) in lines.by_ref() {
        if text.trim_end() == separator {
            let line = place.and_then(|it| it.in_document());
            let home = line.map_or(Home::Elsewhere, |_| Home::Fence);
            let text = lines.flat_map(|(_, text)| [text, "\n"]).collect();
            example.output = Some(ExpectedText {
                home,
                ..example.comparison.of(text, line.unwrap_or(example.line))
            });
            example.followers.push(FollowerKind::Output);
            return;
        }
        example.source.push_at(place, &format!("{text}\n"));
    }
    drop(lines);
    example.source = whole;
}

fn replace(example: &mut Example, description: &Description) {
    let replaced = |text: String| replacement::apply_all(&description.replace.0, text);
    let mut source = Source::default();
    for (place, text) in example.source.placed_lines() {
        // A replacement may add lines; each still belongs to this line of the document.
        let text = replaced(format!("{text}\n"));
        text.split_inclusive('\n').for_each(|piece| source.push_at(place.clone(), piece));
    }
    example.source = example.ended(source, example.source.text());
    if let Some(output) = &mut example.output {
        output.text = replaced(std::mem::take(&mut output.text));
    }
}

/// Settles an example to which nothing more will be added.
pub fn close(description: &Description, example: &mut Example, problems: &mut Vec<Problem>) {
    if example.source.text().trim().is_empty() && example.words.role == Role::Case {
        let is_own = |index: &usize| {
            example.files[*index].source.origins().iter().any(|it| it.first.is_some())
        };
        let mut own = (0..example.files.len()).filter(is_own);
        let main = own.clone().find(|index| example.files[*index].name.starts_with("main."));
        if let Some(index) = main.or(own.next_back()) {
            let main = example.files.remove(index);
            example.source = main.source;
            // Under the shorthand the source is named as any other is.
            example.filename = Some(main.name).filter(|_| description.file_marker.is_none());
        }
    }
    if let Some(flaw) = example.flaw.take() {
        problems.push(Problem::warning(format!("{flaw}, so the case is skipped")).at(example.line));
        example.words.ignore = Some(Skip::Stated(flaw));
    }
    if example.expects() || example.words.role != Role::Case {
        return;
    }
    match description.bare {
        Bare::Run => {}
        Bare::Skip => drop(example.words.ignore.get_or_insert(Skip::NoExpectation)),
        Bare::Error if example.words.ignore.is_some() => {}
        Bare::Error => {
            let remedy = match &description.separator {
                Some(separator) => {
                    format!("put a line of `{separator}` between its source and its output")
                }
                None => "state one as its dialect does".to_owned(),
            };
            problems.push(
                Problem::error(format!("{}; {remedy}", Skip::NoExpectation)).at(example.line),
            );
        }
    }
}
