//! What a described dialect looks for, derived from its rules and lines.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;

use super::marker::{self, Marker, Setting};
use super::record_keys::SeenKeys;
use crate::problem::nearest;
use crate::read::dialect::Description;
use crate::read::dialect::engine::lines::{LineKind, LineRule};
use crate::read::dialect::engine::rule::{ItemKind, Rule};
use crate::read::dialect::example::follower::FollowerKind;
use crate::read::dialect::template::{self, Condition, Template};
use crate::system::user_regex::UserRegex;

/// The fields of a block that hold sentences.
const PROSE_FIELDS: [&str; 3] = ["label", "comment", "heading"];

/// The signs of a filter, and of the methods after which a text has other letters or spacing.
const CHANGING_CALLS: [&str; 9] = [
    "|",
    ".lower(",
    ".upper(",
    ".casefold(",
    ".swapcase(",
    ".title(",
    ".capitalize(",
    ".translate(",
    ".expandtabs(",
];

/// The words and markers that mean something in a dialect.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    /// The line that parts a source from its output.
    pub separator: Option<String>,
    /// The tags of its followers.
    pub followers: Vec<(String, FollowerKind)>,
    /// The keys that it reads of each field, and the texts that it compares the field with. The
    /// condition `'async' in front.flags` gives `flags` for `front`, and `async` for `front.flags`.
    pub(super) words: BTreeMap<String, BTreeSet<String>>,
    /// The regexes that it tries on each field.
    pub(super) searches: BTreeMap<String, Vec<Search>>,
    /// The fields that alone are the condition of a rule which expects their text.
    pub(super) expected_if_true: Vec<String>,
    /// The regexes by which its rules know the label of a block that holds a result.
    result_labels: Vec<UserRegex>,
    /// Every text that the condition of a rule quotes.
    quoted: BTreeSet<String>,
    /// Every regex of a rule or a line, by the field that it is tried on.
    regexes: BTreeMap<String, Vec<UserRegex>>,
    /// The fixed line that its `split` matches, such as `===`.
    pub(super) ruler: Option<String>,
    /// The paths, such as `want.out`, whose whole value a template uses.
    pub(super) written_out: BTreeSet<String>,
    /// The fields that it tests with `is defined` or gives a `default`, and so knows may be missing.
    pub(super) optional: BTreeSet<String>,
    pub(super) seen_keys: SeenKeys,
    /// The fields that it reads where no group of a regex has the same name.
    item_fields: BTreeSet<String>,
}

/// A regex of a line or of a rule.
#[derive(Clone, Debug)]
pub(super) struct Search {
    pub regex: UserRegex,
    /// Empty if nothing is lost where the regex nearly matches.
    pub markers: Vec<Marker>,
    /// It belongs to a line that states an expectation, whatever else holds of the item.
    pub always_expects: bool,
}

impl Search {
    /// `matters` says that something is lost where the regex nearly matches the field.
    fn new(field: &str, regex: UserRegex, matters: bool) -> Self {
        let setting = match field {
            "text" => Setting::Code,
            "tag" | "info" | "words" => Setting::Info,
            _ => Setting::Prose,
        };
        let markers = if matters { Marker::all_of(&regex, setting) } else { Vec::new() };
        Self { regex, markers, always_expects: false }
    }
}

impl Vocabulary {
    /// Adds to what the dialect's shorthands have entered.
    pub fn of(description: &Description) -> Self {
        let mut vocabulary = description.vocabulary.clone();
        description
            .rules
            .0
            .iter()
            .chain(&description.comment_rules)
            .for_each(|it| vocabulary.add_rule(it));
        description
            .first_lines
            .iter()
            .chain(&description.lines.0)
            .for_each(|it| vocabulary.add_line(it));
        if let Some(regex) = &description.split {
            vocabulary.ruler = marker::fixed_line_of(regex);
            vocabulary.add_search("text", Search::new("text", regex.clone(), true));
        }
        vocabulary
    }

    /// Whether it reads this field of an item, and not just a regex's group of that name.
    pub fn reads_field(&self, name: &str) -> bool {
        self.item_fields.contains(name)
    }

    /// Whether the condition of a rule gives this word a meaning of its own.
    pub fn quotes(&self, word: &str) -> bool {
        self.quoted.contains(word) || self.words.get("attrs").is_some_and(|it| it.contains(word))
    }

    /// Whether a regex that is tried on a fence's words spells out this one.
    pub fn looks_for_in_info(&self, word: &str) -> bool {
        let regexes = ["info", "words", "attrs"].into_iter().filter_map(|it| self.regexes.get(it));
        regexes.flatten().any(|regex| regex.as_str().contains(word))
    }

    /// Whether a rule or a line gives a meaning to the `~` or the `conform:` in this line of an item.
    pub fn looks_for_in_text(&self, line: &str) -> bool {
        let is_marked =
            |regex: &UserRegex| regex.as_str().contains('~') || regex.as_str().contains("onform");
        self.regexes
            .get("text")
            .is_some_and(|all| all.iter().any(|it| is_marked(it) && it.may_match(line)))
            || self
                .quoted
                .iter()
                .any(|it| (it.contains('~') || it.contains("onform")) && line.contains(it))
    }

    /// Whether a rule takes a block with this label for a part of the case before it.
    pub fn is_result_label(&self, label: &str) -> bool {
        !label.is_empty() && self.result_labels.iter().any(|it| it.is_match(label) == Ok(true))
    }

    pub fn is_follower(&self, tag: &str) -> bool {
        self.followers.iter().any(|(known, _)| known.eq_ignore_ascii_case(tag))
    }

    /// The follower that `tag` is one typo from, or is the native name of.
    pub fn misspelt_follower(&self, tag: &str) -> Option<&str> {
        let tags = self.followers.iter().map(|(known, _)| known.as_str());
        let native = FollowerKind::of_native_tag(tag).filter(|kind| *kind == FollowerKind::Output);
        let namesake = self.followers.iter().find(|(_, kind)| Some(*kind) == native);
        nearest(tag, tags.filter(|known| known.len() > 3), 1).or(namesake.map(|it| it.0.as_str()))
    }

    /// What in the text of a block would be an expectation if the block were a case, as a noun.
    pub fn expectation_in(&self, text: &str) -> Option<String> {
        let mut lines = text.trim_start().lines().skip(1).map(str::trim_end);
        if let Some(separator) =
            self.separator.as_ref().filter(|it| !it.is_empty() && lines.any(|line| line == *it))
        {
            return Some(format!("a line of `{separator}`"));
        }
        self.searches.get("text")?.iter().filter(|it| it.always_expects).find_map(|search| {
            let found = search.regex.captures(text).ok()??.get_match().as_str();
            let marker = search
                .markers
                .iter()
                .find(|it| it.is_distinct() && it.resembled_in(found).is_some())?;
            Some(format!("a line with `{}`", marker.text))
        })
    }

    fn add_rule(&mut self, rule: &Rule) {
        let guard = rule.guard();
        self.item_fields.extend(rule.item_fields());
        for (field, pattern) in guard.patterns {
            let regex = pattern.clone();
            self.quoted.extend(regex.as_str().split(['\'', '"']).skip(1).map(str::to_owned));
            self.regexes.entry(field.value.clone()).or_default().push(regex.clone());
            if field.value == "label" && matches!(rule.is, Some(ItemKind::Follower(_))) {
                self.result_labels.push(regex.clone());
            }
            // The tag of a follower has near misses of its own, which skip the case.
            let is_follower = rule.label.is_none() && field.value == "tag";
            let search = Search::new(field, regex, rule.affects_claims() && !is_follower);
            // Where a rule warns of a slip in its own words, nothing more need be said.
            if !search.markers.is_empty() || rule.warning.is_some() {
                self.add_search(field, search);
            }
        }
        self.optional.extend(rule.templates().flat_map(Template::optional_fields));
        for path in rule.templates().flat_map(Template::paths) {
            self.add_keys(&path);
            self.written_out.insert(path);
        }
        let Some(condition) = guard.when else { return };
        self.add_condition(condition);
        self.quoted.extend(condition.strings().map(str::to_owned));
        let written = &condition.template().written;
        for field in written.split(" and ").map(str::trim) {
            if rule.expected_texts().any(|template| template.paths().contains(field)) {
                self.expected_if_true.push(field.to_owned());
            }
        }
        // `'# WRONG' in text` searches as a regex does. A filter may change what is searched.
        let searched = condition
            .template()
            .fields()
            .into_iter()
            .filter(|it| PROSE_FIELDS.contains(&it.as_str()) || it == "text" || it == "info");
        let is_changed = CHANGING_CALLS.iter().any(|it| written.contains(it));
        for field in searched.filter(|_| rule.affects_claims() && !is_changed) {
            let texts = condition.strings().filter(|it| !it.contains(['\\', '\n']));
            for regex in texts.filter_map(|it| Regex::new(&regex::escape(it)).ok()) {
                let search = Search::new(&field, regex.into(), true);
                if !search.markers.is_empty() {
                    self.add_search(&field, search);
                }
            }
        }
    }

    fn add_line(&mut self, line: &LineRule) {
        let matters =
            !matches!(line.is, LineKind::Source | LineKind::Nothing | LineKind::Separator);
        let always_expects = line.expects() && line.guard().is_empty();
        self.add_search(
            "text",
            Search { always_expects, ..Search::new("text", line.regex().clone(), matters) },
        );
        self.regexes.entry("text".to_owned()).or_default().push(line.regex().clone());
        let is_group = |name: &str| {
            line.guard().has_group(name) || template::groups_of(line.regex()).any(|it| it == name)
        };
        let read = line.guard().fields().chain(line.templates().flat_map(Template::fields));
        self.item_fields.extend(read.filter(|name| !is_group(name)));
        self.optional.extend(line.templates().flat_map(Template::optional_fields));
        line.guard().when.into_iter().for_each(|condition| self.add_condition(condition));
    }

    fn add_search(&mut self, field: &str, search: Search) {
        self.searches.entry(field.to_owned()).or_default().push(search);
    }

    fn add_condition(&mut self, condition: &Condition) {
        self.optional.extend(condition.template().optional_fields());
        for path in condition.template().paths() {
            self.add_keys(&path);
            self.words.entry(path).or_default().extend(condition.strings().map(str::to_owned));
        }
    }

    fn add_keys(&mut self, path: &str) {
        for (dot, _) in path.match_indices('.') {
            let key = path[dot + 1..].split('.').next().unwrap_or_default();
            self.words.entry(path[..dot].to_owned()).or_default().insert(key.to_owned());
        }
    }
}
