//! Cuts a file into records: the entries of JSON or YAML lists, or stretches of text.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::model::case::{Place, Source};
use crate::model::ledger::{Kind, Unread};
use crate::problem::Problem;
use crate::read::dialect::engine::description::Description;
use crate::read::dialect::example::{Form, RecordText};
use crate::read::dialect::lint::record_keys::{self, FoundKeys};
use crate::read::dialect::readers::history::History;
use crate::read::dialect::template::value;
use crate::read::dialect::template::{self, Fields};
use crate::system::data::{self, Data, Node};
use crate::system::text_file::count_lines;
use crate::system::user_regex::{BacktrackLimit, Budget, Match, UserRegex};

/// In `each`, every value of a mapping.
const ANY_KEY: &str = "*";

/// An item of a file that is no Markdown.
pub struct Record {
    pub line: u32,
    pub end_line: u32,
    /// `None` for an entry of a list, whose source a rule must give.
    pub text: Option<Source>,
    pub fields: Fields,
    pub form: Form,
    /// The line of an error in it, or in a value that it takes from a mapping around it.
    pub error_line: Option<u32>,
}

/// The records of a text. What belongs to none goes to `unread`.
pub fn read(
    description: &Description,
    path: &str,
    text: &str,
    unread: &mut Vec<Unread>,
    problems: &mut Vec<Problem>,
) -> Result<Vec<Record>, Problem> {
    let mut reader = RecordReader {
        description,
        path,
        records: Vec::new(),
        keys: FoundKeys::default(),
        history: History::new(&description.fields),
        uncounted_from: None,
        unread,
        problems,
    };
    match (&description.record, &description.split) {
        (Some(regex), _) => reader.matches(text, regex)?,
        (None, Some(regex)) => reader.pieces(text, regex)?,
        (None, None) => {
            let extension = Path::new(path).extension().unwrap_or_default().to_ascii_lowercase();
            let documents = match extension.to_str() {
                Some("json") => data::json(text)?,
                Some("jsonl" | "ndjson") => data::json_lines(text),
                _ => data::yaml(text)?,
            };
            for document in documents {
                reader.problems.extend(document.errors().into_iter().cloned());
                reader.descend(&document, &description.each.0, &Inherited::default());
            }
            record_keys::check(description, path, &reader.keys, reader.unread, reader.problems);
        }
    }
    Ok(reader.records)
}

/// The error for a search that was given up at this line of the file.
fn given_up(limit: BacktrackLimit, line: u32) -> Problem {
    Problem::from_error(limit).at(line)
}

struct RecordReader<'a> {
    description: &'a Description,
    path: &'a str,
    records: Vec<Record>,
    keys: FoundKeys,
    history: Option<History<'a>>,
    /// The line of an error that hides any number of records, so that later ones have no sure id.
    uncounted_from: Option<u32>,
    unread: &'a mut Vec<Unread>,
    problems: &'a mut Vec<Problem>,
}

/// What a record has from the mappings around it.
#[derive(Clone, Default)]
struct Inherited {
    fields: Fields,
    error_line: Option<u32>,
}

impl RecordReader<'_> {
    fn descend(&mut self, node: &Node, steps: &[String], outer: &Inherited) {
        let mut outer = outer.clone();
        outer.error_line = outer.error_line.or(node.error.as_ref().and_then(|it| it.line));
        if let Data::List(items) = &node.data {
            for item in items.iter() {
                match steps.is_empty() {
                    true => self.entry(item, outer.clone()),
                    false => self.descend(item, steps, &outer),
                }
            }
            return;
        }
        // A line that is no JSON counts as one record, unless `each` would have led into it.
        let is_no_json = node.data == Data::Null && node.error.is_some();
        if is_no_json && !steps.is_empty() {
            self.uncounted_from = self.uncounted_from.or(Some(node.line));
            return;
        }
        let Some((step, rest)) = steps.split_first() else {
            if node.data != Data::Null || is_no_json {
                self.entry(node, outer);
            }
            return;
        };
        if step == ANY_KEY && matches!(node.data, Data::Map(_)) {
            for (key, child) in node.entries() {
                outer.fields.insert("key".to_owned(), Arc::clone(key).into());
                self.descend(child, rest, &outer);
            }
            return;
        }
        let (children, others): (Vec<_>, Vec<_>) =
            node.entries().iter().partition(|(key, _)| **key == **step);
        if children.is_empty() {
            let why = format!("this has no key `{step}`, so it gives no record");
            return self.leave(node.line, &why, "correct it or `each`, or exclude the file");
        }
        for (key, value) in &others {
            self.keys.around.entry(Arc::clone(key)).or_insert(value.line);
        }
        self.add_fields(&mut outer, others.into_iter());
        children.into_iter().for_each(|(_, child)| self.descend(child, rest, &outer));
    }

    fn add_fields<'n>(
        &self,
        to: &mut Inherited,
        entries: impl Iterator<Item = &'n (Arc<str>, Node)>,
    ) {
        let Description { mentioned, fields, .. } = self.description;
        for (key, node) in
            entries.filter(|it| mentioned.contains(&*it.0) || fields.contains(&*it.0))
        {
            to.fields.insert(key.to_string(), value::of(node));
            to.error_line = to.error_line.or_else(|| node.errors().first()?.line);
        }
    }

    fn entry(&mut self, node: &Node, mut known: Inherited) {
        if self.description.mentioned.contains("record") {
            known.fields.insert("record".to_owned(), value::of(node));
        }
        self.add_fields(&mut known, node.entries().iter());
        let error_line =
            known.error_line.or_else(|| node.errors().first()?.line).or(self.uncounted_from);
        for (key, value) in node.entries() {
            self.keys.of_records.entry(Arc::clone(key)).or_insert(value.line);
        }
        let values = node.entries().iter().map(|(_, value)| value).chain([node]);
        let quotes = values.filter_map(|it| match &it.data {
            Data::Text { text, is_literal } => {
                Some(RecordText { text: Arc::clone(text), line: it.line, is_literal: *is_literal })
            }
            _ => None,
        });
        let form = Form::Record(quotes.collect());
        let (line, end_line, fields) = (node.line, node.end_line, known.fields);
        self.push(Record { line, end_line, text: None, fields, form, error_line }, |_| true);
    }

    fn matches(&mut self, text: &str, regex: &UserRegex) -> Result<(), Problem> {
        let (mut done, mut line) = (0, 1);
        let lines_in = |bytes: Range<usize>| count_lines(&text.as_bytes()[bytes]);
        for found in regex.captures_iter(text) {
            let found = found.map_err(|limit| given_up(limit, line))?;
            let whole = found.get_match();
            if whole.is_empty() {
                continue;
            }
            self.gap(&text[done..whole.start()], line);
            line += lines_in(done..whole.start());
            let quote = |it: Match<'_>| RecordText {
                text: it.as_str().into(),
                // A group within a look-behind starts before its match.
                line: match it.start() < whole.start() {
                    true => line - lines_in(it.start()..whole.start()),
                    false => line + lines_in(whole.start()..it.start()),
                },
                is_literal: true,
            };
            let own = quote(found.name("text").unwrap_or(whole));
            let mut fields = Fields::new();
            template::add_groups(&mut fields, regex, &found);
            let blank = whole.as_str().len() - whole.as_str().trim_start().len();
            let first = line + lines_in(whole.start()..whole.start() + blank);
            let record = Record {
                line: first,
                end_line: first + count_lines(whole.as_str().trim().as_bytes()),
                text: Some(own.source()),
                fields,
                form: Form::Record(found.groups().map(quote).collect()),
                error_line: None,
            };
            self.push(record, |group| found.name(group).is_some());
            (done, line) = (whole.end(), line + lines_in(whole.range()));
        }
        self.gap(&text[done..], line);
        Ok(())
    }

    /// Text between records may be a record that is written wrongly.
    fn gap(&mut self, text: &str, first_line: u32) {
        if let Some((line, _)) = (first_line..).zip(text.lines()).find(|it| !it.1.trim().is_empty())
        {
            let remedy = "mend it, or let `record` match it and a rule say `is: nothing`";
            self.leave(line, "this text is in no record", remedy);
        }
    }

    fn pieces(&mut self, text: &str, regex: &UserRegex) -> Result<(), Problem> {
        let (mut lines, budget) = (Vec::new(), Budget::for_text(text));
        for (number, line) in (1..).zip(text.split_inclusive('\n')) {
            let is_split = regex.is_match_within(line.trim_end_matches(['\r', '\n']), &budget);
            lines.push((number, line, is_split.map_err(|limit| given_up(limit, number))?));
        }
        for piece in lines.split(|(.., is_split)| *is_split) {
            let text: String = piece.iter().map(|(_, line, _)| *line).collect();
            if let Some((first, last)) =
                piece.first().zip(piece.last()).filter(|_| !text.trim().is_empty())
            {
                let record = Record {
                    line: first.0,
                    end_line: last.0,
                    text: Some(Source::verbatim(Some(Place::at(first.0)), text)),
                    fields: Fields::new(),
                    form: Form::Record([].into()),
                    error_line: None,
                };
                self.push(record, |_| true);
            }
        }
        Ok(())
    }

    /// Adds a record, with what it sees of those before it. A group that took no part in its match
    /// is an empty field, but not one that it `has`.
    fn push(&mut self, mut record: Record, has: impl Fn(&str) -> bool) {
        if let Some(history) = &mut self.history {
            let mut own = Fields::from([("line".to_owned(), record.line.into())]);
            own.extend(record.text.as_ref().map(|it| ("text".to_owned(), it.text().into())));
            own.extend(record.fields.clone().into_iter().filter(|(name, _)| has(name)));
            record.fields.extend(history.advance(own, record.error_line));
        }
        self.records.push(record);
    }

    /// Warns of text that gives no record, and enters it in the ledger.
    fn leave(&mut self, line: u32, why: &str, remedy: &str) {
        let message = format!("{why}; {remedy}");
        self.problems.push(Problem::warning(&message).at(line));
        self.unread.push(Unread::at(Kind::Block, self.path, line, message));
    }
}
