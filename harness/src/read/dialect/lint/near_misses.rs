//! Holds the items and the front matter of a document against the vocabulary of its dialect.

use std::cell::LazyCell;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use minijinja::value::{Serde, ValueKind};

use super::vocabulary::{Search, Vocabulary};
use super::{is_slip_for, marker};
use crate::model::case::Source;
use crate::model::ledger::{Kind, Unread};
use crate::problem::{Problem, nearest};
use crate::read::dialect::Dialect;
use crate::read::dialect::engine::description::WordUse;
use crate::read::dialect::engine::item::MatchedRules;
use crate::read::dialect::syntax::words;
use crate::read::dialect::template::{Fields, Value};
use crate::read::document::FrontMatter;
use crate::system::text_file::count_lines;
use crate::system::yaml;

/// The fields whose values are not held against the quoted words. Those of a path are nobody's
/// slip, and `text` and `front` are looked at in other ways.
const FREE_FIELDS: [&str; 10] = [
    "text",
    "path",
    "file",
    "stem",
    "extension",
    "folder",
    "folders",
    "siblings",
    "variant",
    "front",
];

/// The near misses in the items of one document.
pub struct NearMisses<'d> {
    vocabulary: &'d Vocabulary,
    found: Vec<Problem>,
    /// For the message of each warning that is about a key within a field, that key's path.
    keys: HashMap<String, String>,
}

impl<'d> NearMisses<'d> {
    pub fn new(vocabulary: &'d Vocabulary) -> Self {
        Self { vocabulary, found: Vec::new(), keys: HashMap::new() }
    }

    /// Looks at the item that starts at `line`, of which the `matched` rules hold. `code` gives its
    /// text, if lines are read in that.
    pub fn in_matched_item(
        &mut self,
        line: u32,
        fields: &Fields,
        matched: &MatchedRules<'_>,
        code: impl Fn() -> Option<Source>,
    ) {
        let Some(rule) = matched.left_out_by() else { return self.in_item(line, fields, code) };
        // Under `'run' not in words`, it may be left out just because it says `rnu`.
        if let Some(condition) = rule
            .guard()
            .when
            .filter(|it| ["not ", "!="].iter().any(|sign| it.template().written.contains(sign)))
        {
            self.in_words(line, fields, |known| {
                condition.strings().any(|it| it == known)
                    || condition.template().written.contains(&format!(".{known}"))
            });
        }
    }

    /// Looks for slips of the known words that are `wanted`.
    fn in_words(&mut self, line: u32, fields: &Fields, wanted: impl Fn(&str) -> bool) {
        for (path, known) in &self.vocabulary.words {
            let is_free = FREE_FIELDS.contains(&path.split('.').next().unwrap_or_default());
            let Some(value) = lookup(fields, path).filter(|_| !is_free) else { continue };
            for (word, known) in slips(&value, known).filter(|(_, known)| wanted(known)) {
                let message = format!(
                    "`{word}` in `{path}` means nothing to this dialect; did you mean `{known}`?"
                );
                if value.kind() == ValueKind::Map {
                    self.keys.insert(message.clone(), format!("{path}.{word}"));
                }
                self.found.push(Problem::warning(message).at(line));
            }
            if path != "attrs" && !self.vocabulary.written_out.contains(path) {
                // A key of the whole record may be read under its own name.
                let is_read = |key: &str| path == "record" && self.vocabulary.reads_field(key);
                for key in unread_claims(&value, known).filter(|key| wanted(key) && !is_read(key)) {
                    let key = format!("{path}.{key}");
                    let message = format!("no rule reads the key `{key}`; add a rule that does");
                    self.found.push(Problem::warning(&message).at(line));
                    self.keys.insert(message, key);
                }
            }
        }
    }

    /// Looks at a fence's words, of which `attrs` holds one value for each key.
    pub fn in_attributes(&mut self, line: u32, said: &str) {
        if let Some(read) = self.vocabulary.words.get("attrs") {
            self.found
                .extend(words::repeated(said, |key| read.contains(key)).map(|it| it.at(line)));
        }
    }

    /// Looks at the text of a file for front matter that is not read: a second one, or one whose
    /// `open` or `close` is mistyped or misplaced.
    pub fn in_file(&mut self, text: &str, [open, close]: &[String; 2], has_front: bool) {
        let Some(keys) = self.vocabulary.words.get("front") else { return };
        let is_opening = |line: &str| {
            let marks = line.split_whitespace().next_back().unwrap_or_default();
            !line.contains(char::is_alphanumeric)
                && (marks == open
                    || (open.len() > 2
                        && open != close
                        && nearest(marks, [open.as_str()], 1).is_some()))
        };
        let has_key = |line: &str| {
            line.trim_start_matches(|it: char| !it.is_alphanumeric())
                .split_once(':')
                .is_some_and(|(key, _)| keys.contains(key))
        };
        let end_of_front = || {
            let start = text.find(open.as_str())? + open.len();
            Some(start + text[start..].find(close.as_str())? + close.len())
        };
        let (read, rest) = text.split_at(end_of_front().filter(|_| has_front).unwrap_or(0));
        let mut lines = (count_lines(read.as_bytes()) + 1..).zip(rest.lines());
        while let Some((line, _)) = lines.find(|(_, it)| is_opening(it)) {
            let is_yaml = |it: &&str| {
                !it.contains(close.as_str()) && (it.contains([':', '-']) || it.starts_with(' '))
            };
            if lines.clone().map(|it| it.1).take_while(is_yaml).take(50).any(has_key) {
                let message = format!(
                    "this front matter is not read; \
                     write one, at the top, between `{open}` and `{close}`"
                );
                return self.found.push(Problem::warning(message).at(line));
            }
        }
    }

    /// Looks at a comment, or at an item that no rule leaves out.
    pub fn in_item(&mut self, line: u32, fields: &Fields, code: impl Fn() -> Option<Source>) {
        let vocabulary = self.vocabulary;
        self.in_words(line, fields, |_| true);
        if vocabulary.separator.is_some() || vocabulary.ruler.is_some() {
            self.found.extend(code().and_then(|it| mistyped_ruler(&it, vocabulary)));
        }
        for path in &vocabulary.expected_if_true {
            let is_false = |it: &Value| !it.is_true() && !it.is_none() && !it.is_undefined();
            if lookup(fields, path).is_some_and(|it| is_false(&it)) {
                let message = format!(
                    "`{path}` counts as false here, so it is not compared; \
                     write `when: {path} is defined` in its rule"
                );
                self.found.push(Problem::warning(message).at(line));
            }
        }
        for (field, searches) in
            vocabulary.searches.iter().filter(|it| it.1.iter().any(|it| !it.markers.is_empty()))
        {
            let source = match field.as_str() {
                "text" => code(),
                _ if FREE_FIELDS.contains(&field.as_str()) => None,
                _ => fields
                    .get(field)
                    .filter(|it| it.as_str().is_some() || field == "words")
                    .map(|it| Source::placed(None, &it.to_string())),
            };
            self.found.extend(source.iter().flat_map(|it| mistyped_markers(it, searches, line)));
        }
    }

    /// The warnings. A slip that a document makes again and again is reported at its first place,
    /// and each of its places goes to the ledger of the document at `path`.
    pub fn into_problems(mut self, path: &str, ledger: &mut Vec<Unread>) -> Vec<Problem> {
        let own = self.found.iter().filter(|it| it.path.is_none());
        let places: BTreeSet<_> = own.filter_map(|it| Some((it.line?, &it.message))).collect();
        ledger.extend(places.into_iter().map(|(line, why)| Unread {
            key: self.keys.get(why).cloned(),
            ..Unread::at(Kind::Marker, path, line, why)
        }));
        let mut seen = HashSet::new();
        self.found.retain(|problem| seen.insert(problem.message.clone()));
        self.found
    }
}

/// Warnings for the keys and values of front matter that nearly mean something. Any other key is
/// the author's own.
pub fn in_front_matter(front: &FrontMatter, dialect: &Dialect) -> Vec<Problem> {
    let mut messages = Vec::new();
    messages.extend(front.stray_phase.map(|word| {
        format!("`phase` in the front matter sets no default; write `conform: {{phase: {word}}}`")
    }));
    let description = dialect.description().filter(|_| !front.values.is_empty());
    let of_native_file =
        description.filter(|it| !dialect.reads_markdown() && it.words == WordUse::Read);
    for key in front.values.keys().filter(|key| *key != "features") {
        let is_nearly_features = || nearest(key, ["features"], 1).is_some();
        let is_claim =
            || words::is_claiming_key(key) || ["exit", "fail", "phase"].contains(&key.as_str());
        if of_native_file.is_some_and(|it| !it.mentioned.contains(key)) && is_claim() {
            messages.push(format!(
                "`{key}` in the front matter is not checked; \
                 write case words after `conform:` in a comment"
            ));
        } else if description.is_some_and(|it| {
            it.front.is_some() && it.words == WordUse::Ignore && !it.mentioned.contains(key)
        }) && words::is_claiming_key(key)
        {
            messages
                .push(format!("no rule reads `{key}` in the front matter; add a rule that does"));
        } else if (dialect.is_native() || of_native_file.is_some()) && is_nearly_features() {
            messages.push(format!(
                "`{key}` in the front matter turns nothing on; did you mean `features`?"
            ));
        }
    }
    if let Some(description) = description {
        // Long values such as descriptions are not copied unless the dialect reads them.
        let value = |key: &String, value: &yaml::Value| match description.mentioned.contains(key) {
            true => Serde(value).into(),
            false => Value::UNDEFINED,
        };
        let values = front.values.iter().map(|(key, it)| (key.as_str(), value(key, it)));
        let fields = Fields::from([("front".to_owned(), Value::from_pairs(values))]);
        for (path, known) in &description.vocabulary.words {
            let Some(value) = lookup(&fields, path) else { continue };
            messages.extend(slips(&value, known).map(|(word, known)| {
                format!("`{word}` in the front matter is not checked; did you mean `{known}`?")
            }));
        }
    }
    messages.into_iter().map(|message| Problem::warning(message).at(1)).collect()
}

/// The value at a path such as `attrs.test`.
fn lookup(fields: &Fields, path: &str) -> Option<Value> {
    let mut keys = path.split('.');
    let field = fields.get(keys.next()?)?.clone();
    keys.try_fold(field, |value, key| value.get_attr(key).ok())
}

/// The keys of a mapping that are not `known`, and under which other test tools give an expectation.
fn unread_claims(value: &Value, known: &BTreeSet<String>) -> impl Iterator<Item = String> {
    let keys =
        value.try_iter().ok().filter(|_| value.kind() == ValueKind::Map).into_iter().flatten();
    let is_new = |key: &String| !known.iter().any(|it| it == key || is_slip_for(key, it));
    keys.map(|key| key.to_string()).filter(move |key| words::is_claiming_key(key) && is_new(key))
}

/// Each slip in a text, in the items of a list or in the keys of a mapping, with what was meant.
fn slips<'k>(
    value: &Value,
    known: &'k BTreeSet<String>,
) -> impl Iterator<Item = (String, &'k str)> + use<'k> {
    let words: Vec<Value> = match value.as_str() {
        Some(_) => vec![value.clone()],
        None => value.try_iter().into_iter().flatten().collect(),
    };
    words.into_iter().filter_map(|word| {
        let word = word.as_str().filter(|word| !known.contains(*word))?;
        let meant = known.iter().find(|known| is_slip_for(word, known))?;
        Some((word.to_owned(), meant.as_str()))
    })
}

/// A warning for the first line that is nearly the dialect's `split`, or nearly its separator in an
/// item that has none.
fn mistyped_ruler(source: &Source, vocabulary: &Vocabulary) -> Option<Problem> {
    let is_missing = |it: &&String| source.text().lines().all(|line| line.trim_end() != *it);
    let rulers =
        Vec::from_iter(vocabulary.separator.iter().filter(is_missing).chain(&vocabulary.ruler));
    let searches = vocabulary.searches.get("text").map_or(&[][..], Vec::as_slice);
    source.placed_lines().find_map(|(place, line)| {
        let ruler = rulers.iter().find(|it| marker::resembles_ruler(line, it))?;
        let place = place.filter(|_| !searches.iter().any(|it| it.regex.may_match(line)))?;
        Some(
            Problem::warning(format!(
                "`{line}` is read as part of the case; write `{ruler}` alone on its line"
            ))
            .at_place(&place),
        )
    })
}

/// A warning for each line that resembles a marker, and that none of the regexes matches.
fn mistyped_markers(source: &Source, searches: &[Search], item_line: u32) -> Vec<Problem> {
    let text = source.text();
    // A regex may take several lines, which only a search of the whole text shows.
    let matched = LazyCell::new(|| {
        let ranges = |it: &Search| {
            Vec::from_iter(it.regex.captures_iter(text).flatten().map(|it| it.get_match().range()))
        };
        Vec::from_iter(searches.iter().map(ranges))
    });
    let is_matched = |line: Range<usize>| {
        matched.iter().any(|ranges: &Vec<Range<usize>>| {
            let next = ranges.get(ranges.partition_point(|it| it.end <= line.start));
            next.is_some_and(|it| it.start < line.end)
        })
    };
    let (mut problems, mut start) = (Vec::new(), 0);
    for (place, line) in source.placed_lines() {
        let bytes = start..start + line.len();
        start = bytes.end + 1;
        let markers = || {
            let all = searches
                .iter()
                .flat_map(|search| search.markers.iter().map(move |it| (search, it)));
            all.filter(|(_, marker)| marker.may_be_in(line))
        };
        if markers().any(|(search, _)| search.regex.may_match(line)) {
            continue;
        }
        let message = markers().find_map(|(search, marker)| match marker.resembled_in(line)? {
            found if found != marker.text => {
                Some(format!("`{found}` is not checked; write `{}`", marker.text))
            }
            found => (search.always_expects && marker.is_distinct()).then(|| {
                format!("this `{found}` is not checked; make its line match /{}/", search.regex)
            }),
        });
        if let Some(problem) = message.filter(|_| !is_matched(bytes)).map(Problem::warning) {
            problems.push(match &place {
                Some(place) => problem.at_place(place),
                None => problem.at(item_line),
            });
        }
    }
    problems
}
