//! Reads a file that is no Markdown: as one case, or as a list of records.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use crate::model::case::{Place, Source};
use crate::model::ledger::{Kind, Unread};
use crate::problem::Problem;
use crate::read::dialect::Reading;
use crate::read::dialect::engine::description::{Description, Reader, WordUse};
use crate::read::dialect::engine::error::{ApplyError, ItemError};
use crate::read::dialect::engine::item::{self, MatchedRules};
use crate::read::dialect::engine::rule::ItemKind;
use crate::read::dialect::example::{Example, Form, ids};
use crate::read::dialect::lint::NearMisses;
use crate::read::dialect::readers::front_matter;
use crate::read::dialect::readers::records::{self, Record};
use crate::read::dialect::syntax::words;
use crate::read::dialect::template::value::{self, Preludes, Siblings};
use crate::read::dialect::template::{Fields, Value};
use crate::read::document::{Document, FrontMatter};
use crate::system::text_file;

/// The fields of a file. A record has them too.
pub const FIELDS: [&str; 13] = [
    "text",
    "line",
    "ordinal",
    "path",
    "file",
    "stem",
    "extension",
    "folder",
    "folders",
    "front",
    "siblings",
    "preludes",
    "variant",
];

/// The file as a document with no blocks.
pub fn document(description: &Description, bytes: Vec<u8>) -> Result<Document, Problem> {
    let front = front_matter::find(description, &String::from_utf8_lossy(&bytes))?;
    let front_matter = match front {
        None => FrontMatter::default(),
        Some(front) if description.words == WordUse::Read => {
            let native = front.native()?;
            let tree = description.mentioned.contains("front").then(|| front.tree()).transpose()?;
            FrontMatter { tree, ..native }
        }
        Some(front) => front.foreign()?,
    };
    Ok(Document::of_bytes(bytes, front_matter))
}

/// The examples of a file. What is not read goes to `unread`.
pub fn examples(
    description: &Description,
    reading: Reading<'_>,
    unread: &mut Vec<Unread>,
    near_misses: &mut NearMisses<'_>,
    problems: &mut Vec<Problem>,
) -> Vec<Example> {
    let siblings = Siblings::new(reading.neighbours);
    let mut walk = Walk {
        description,
        reading,
        siblings,
        examples: Vec::new(),
        unread,
        near_misses,
        problems,
    };
    if let Err(problem) = walk.file() {
        walk.problems.push(problem);
    }
    ids::number_repeated_names(&mut walk.examples);
    walk.examples
}

struct Walk<'a, 'd> {
    description: &'a Description,
    reading: Reading<'a>,
    siblings: Arc<Siblings>,
    examples: Vec<Example>,
    unread: &'a mut Vec<Unread>,
    near_misses: &'a mut NearMisses<'d>,
    problems: &'a mut Vec<Problem>,
}

impl Walk<'_, '_> {
    fn file(&mut self) -> Result<(), Problem> {
        let Self { description, reading, .. } = *self;
        if let Some(name) = &description.manifest
            && !reading.neighbours.is_listed_in(name).map_err(Problem::from_error)?
        {
            self.pass_over(None, &format!("the manifest `{name}` does not list it"));
            return Ok(());
        }
        let bytes = reading.document.bytes.as_deref().unwrap_or_default();
        let shared = self.shared_fields();

        let records = match description.read {
            Reader::Records => {
                let decoded = text_file::decode_data(bytes)?;
                self.problems.extend(decoded.warning);
                records::read(description, reading.path, &decoded.text, self.unread, self.problems)?
            }
            Reader::Files | Reader::Markdown => vec![whole_file(bytes)],
        };
        for (ordinal, record) in (1_u32..).zip(records) {
            let mut fields = shared.clone();
            fields.insert("line".to_owned(), record.line.into());
            fields.insert("ordinal".to_owned(), ordinal.into());
            if let Some(text) =
                record.text.as_ref().filter(|_| description.mentioned.contains("text"))
            {
                fields.insert("text".to_owned(), text.text().into());
            }
            fields.extend(record.fields.clone());
            if let Err(error) = self.item(&record, ordinal, fields) {
                self.report(error, &record);
            }
        }
        Ok(())
    }

    fn report(&mut self, error: ApplyError, record: &Record) {
        // A sibling that cannot be read shows in a template as one that is missing.
        let error = self.siblings.take_error().map_or(error, ApplyError::from);
        // A record with an error of its own has been reported.
        if record.error_line.is_none() {
            self.description.report(error, self.reading.path, record.line, self.problems);
        }
    }

    fn shared_fields(&self) -> Fields {
        let path = Path::new(self.reading.path);
        let text = |part: Option<&std::ffi::OsStr>| {
            Value::from(part.unwrap_or_default().to_string_lossy())
        };
        let mut fields = Fields::new();
        for name in FIELDS.into_iter().filter(|name| self.description.mentioned.contains(*name)) {
            let folder = || self.reading.neighbours.real_folder();
            let value = match name {
                "path" => self.reading.path.into(),
                "file" => text(path.file_name()),
                "stem" => text(path.file_stem()),
                "extension" => text(path.extension()),
                "folder" => text(folder().file_name()),
                "folders" => folder().iter().skip(1).map(|it| text(Some(it))).collect(),
                "front" => match &self.reading.document.front_matter.tree {
                    Some(tree) => value::of(tree),
                    None => Fields::new().into(),
                },
                "siblings" => Value::from_dyn_object(Arc::clone(&self.siblings)),
                "preludes" => Value::from_object(Preludes {
                    siblings: Arc::clone(&self.siblings),
                    root: self.description.root.as_deref().map(str::to_owned),
                }),
                _ => continue,
            };
            fields.insert(name.to_owned(), value);
        }
        fields
    }

    /// Adds an example for each variant of the item that no rule leaves out.
    fn item(
        &mut self,
        record: &Record,
        ordinal: u32,
        mut fields: Fields,
    ) -> Result<(), ApplyError> {
        let listed = self.description.variants.0.iter().map(|it| it.render(&fields));
        let listed = listed.collect::<Result<Vec<_>, _>>()?.join(" ");
        let mut variants: Vec<Option<&str>> = listed.split_whitespace().map(Some).collect();
        variants.extend(variants.is_empty().then_some(None));
        let (is_file, before) = (record.form == Form::File, self.examples.len());
        let mut leaving_out = HashSet::new();
        for variant in variants {
            fields.insert("variant".to_owned(), variant.unwrap_or_default().into());
            let (matched, decided) = MatchedRules::of(self.description, &fields);
            let warned = matched.warning(record.line).map(|it| self.problems.extend(it));
            matched.record(true);
            if self.examples.len() == before {
                let of_rule = || matched.source_text().map(|it| Source::placed(None, &it));
                self.near_misses.in_matched_item(record.line, &fields, &matched, || {
                    record.text.clone().or_else(of_rule)
                });
                if let Some((marks, text)) = self
                    .description
                    .front
                    .as_ref()
                    .zip(record.text.as_ref())
                    .filter(|_| is_file && !matched.has_own_warning())
                {
                    self.near_misses.in_file(
                        text.text(),
                        marks,
                        !self.reading.document.front_matter.values.is_empty(),
                    );
                }
            }
            let outcome = decided.and(warned.map_err(ApplyError::from));
            if matches!(matched.kind(true), Some(ItemKind::Nothing)) && outcome.is_ok() {
                leaving_out.insert(matched.left_out_by().and_then(|rule| rule.label.clone()));
                self.siblings
                    .take_error()
                    .into_iter()
                    .for_each(|why| self.report(why.into(), record));
                continue;
            }
            let mut example = self.example(record, &matched, outcome);
            let number = (!is_file || variant.is_none()).then(|| ordinal.to_string());
            let name =
                example.words.name.take().or(number).into_iter().chain(variant.map(str::to_owned));
            example.words.name = words::as_name(&Vec::from_iter(name).join("-"));
            example.invocation.variant = variant.map(str::to_owned);
            self.examples.push(example);
        }
        if self.examples.len() == before {
            // One rule that drops all variants means to, but two that drop some each may contradict.
            if leaving_out.len() > 1 {
                let message = "each of its variants is left out, by different rules, so none runs; \
                 check what it asks for";
                self.problems.push(Problem::warning(message).at(record.line));
            }
            self.pass_over(
                (!is_file).then_some(record.line),
                "a rule of its dialect leaves it out",
            );
        }
        Ok(())
    }

    /// An example keeps its name even if it cannot be read, so that no other one takes its id.
    fn example(
        &mut self,
        record: &Record,
        matched: &MatchedRules<'_>,
        outcome: Result<(), ApplyError>,
    ) -> Example {
        let language = self.reading.languages.first().map_or("", String::as_str);
        let source = record.text.clone().unwrap_or_default();
        let mut example = Example::of(source, record.line..=record.end_line, language);
        (example.form, example.error_line) = (record.form.clone(), record.error_line);
        let said = self.problems.len();
        let outcome = outcome.and_then(|()| self.read(&mut example, record, matched));
        if let Err(error) = self.siblings.take_error().map_or(outcome, |why| Err(why.into())) {
            self.report(error, record);
            example.withhold(record.line);
        }
        if example.error_line.is_some() || self.problems[said..].iter().any(Problem::is_error) {
            matched.withhold(&mut example, record.line);
            example.words.role = words::Role::Case;
        }
        example
    }

    fn read(
        &mut self,
        example: &mut Example,
        record: &Record,
        matched: &MatchedRules<'_>,
    ) -> Result<(), ApplyError> {
        matched.read(example, self.reading.neighbours, self.problems)?;
        if example.words.role != words::Role::Case {
            return Err(ItemError::RoleOutsideMarkdown.into());
        }
        if record.text.is_none() && !matched.states_source() && example.words.ignore.is_none() {
            return Err(ItemError::NoSource.into());
        }
        if record.form == Form::File {
            let bytes = self.reading.document.bytes.as_deref().unwrap_or_default();
            let is_rewritten =
                record.text.as_ref().is_some_and(|it| it.text() != example.source.text());
            match (str::from_utf8(bytes), is_rewritten) {
                (Ok(_), true) => {}
                (Err(_), true) => return Err(ItemError::NotUtf8.into()),
                (text, false) => {
                    let shown = String::from_utf8_lossy(bytes).into_owned();
                    example.source = Source::verbatim(Some(Place::at(1)), shown);
                    example.raw_source = text.is_err().then(|| bytes.into());
                }
            }
        }
        item::close(self.description, example, self.problems);
        Ok(())
    }

    fn pass_over(&mut self, line: Option<u32>, why: &str) {
        let kind = line.map_or(Kind::Document, |_| Kind::Block);
        self.unread
            .push(Unread { line, ..Unread::of_path(kind, self.reading.path.to_owned(), why) });
    }
}

/// The file as rules and lines see it: as text, with no byte-order mark and no CRLF.
fn whole_file(bytes: &[u8]) -> Record {
    let text = String::from_utf8_lossy(bytes);
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let source = Source::verbatim(Some(Place::at(1)), text);
    let end_line = source.line_count() + 1;
    Record {
        line: 1,
        end_line,
        text: Some(source),
        fields: Fields::new(),
        form: Form::File,
        error_line: None,
    }
}
