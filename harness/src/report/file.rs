//! Converts a report to and from its JSON file, in which shared texts are stored only once.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::partial::Suite;
use super::preludes::{PreludeTable, StoredPreludes};
use super::{
    CaseRecord, CaseResult, DocumentRecord, FORMAT, ImplementationRecord, Report, Settings, stored,
};
use crate::model::ledger::Unread;
use crate::model::shard::Shard;
use crate::problem::Problem;
use crate::read::document::{Heading, Rule};
use crate::read::statement::Statement;
use crate::system::discovery::is_markdown;
use crate::system::yaml::Value;

/// The cases of a run with their results, in spec order.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct File<'a, Documents: Default = Vec<Document<'a>>, Cases = Vec<Entry<'a>>> {
    /// The version of this format.
    format: u32,
    /// False when the run stopped before every case had run.
    complete: bool,
    /// Present when the run was one shard of several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    shard: Option<Shard>,
    /// It is a shard with nothing to run, because other shards have it all. That is no error.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    idle: bool,
    /// For a shard: how many cases all the shards have together.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    all_cases: Option<usize>,
    /// A selection, a shard or `--rerun` left cases out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    partial: bool,
    /// Which cases the documents have. An old report may not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    suite: Option<Suite>,
    /// What the run was asked to do: several after a merge of different suites, none when unknown.
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    settings: Cow<'a, [Settings]>,
    implementations: Cow<'a, [ImplementationRecord]>,
    #[serde(default)]
    documents: Documents,
    cases: Cases,
    /// What goes in front of sources. Each is a list of positions in `pieces`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    preludes: Vec<Vec<usize>>,
    /// The texts of the preludes, each once.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pieces: Vec<stored::Piece>,
    /// What was wrong with the documents or the job itself.
    #[serde(default)]
    problems: Cow<'a, [Problem]>,
    /// The ledger: what is no case and no part of one, and why.
    #[serde(default)]
    unread: Cow<'a, [Unread]>,
    /// The rules, requirements and alternatives of the grammar, each with whether it has a case.
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    statements: Cow<'a, [Statement]>,
    /// The language that ran, where nothing but the documents chose it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    inferred_language: Option<String>,
}

/// A document that was read. A file that is a case or a list of records has no prose, and so no
/// `sections`, `rules` or `markdown`.
#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "DocumentRecord"))]
pub struct Document<'a> {
    id: Cow<'a, str>,
    path: Cow<'a, str>,
    /// Absent where such a file's title is its id.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    title: Option<Cow<'a, str>>,
    /// Its results do not change the exit status.
    informative: bool,
    /// Every key, with scalars as written.
    front_matter: Cow<'a, BTreeMap<String, Value>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sections: Option<Cow<'a, [Heading]>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rules: Option<Cow<'a, [Rule]>>,
    /// The text, with empty lines in place of the front matter, so that lines keep their numbers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    markdown: Option<Cow<'a, str>>,
}

/// A case with its results.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "CaseRecord"))]
pub struct Entry<'a> {
    #[serde(flatten)]
    case: stored::Case,
    /// It is another variant of the case before it, and has that one's `source`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    same_source: bool,
    /// The document's path.
    path: Cow<'a, str>,
    /// Its results do not change the exit status.
    informative: bool,
    /// One for each implementation that runs its language.
    #[serde(default)]
    results: Cow<'a, [CaseResult]>,
}

/// Serialises cases by converting them one at a time, so that a large run is never in memory twice.
struct Entries<'a>(Vec<(&'a CaseRecord, Option<stored::Prelude>)>);

/// Serialises documents by converting them one at a time.
#[derive(Default)]
struct Documents<'a>(&'a [DocumentRecord]);

impl Serialize for Documents<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let top = [Heading::top()];
        serializer.collect_seq(self.0.iter().map(|it| {
            // An empty Markdown document has no prose either, but readers of the format expect its
            // fields.
            let has_prose = !(it.is_plain_file() && it.sections == top && it.rules.is_empty())
                || is_markdown(Path::new(&it.path));
            Document {
                id: Cow::Borrowed(&it.id),
                path: Cow::Borrowed(&it.path),
                title: (has_prose || it.title != it.id).then_some(Cow::Borrowed(&it.title)),
                informative: it.informative,
                front_matter: Cow::Borrowed(&it.front_matter),
                sections: has_prose.then_some(Cow::Borrowed(&it.sections)),
                rules: has_prose.then_some(Cow::Borrowed(&it.rules)),
                markdown: has_prose.then_some(Cow::Borrowed(&it.markdown)),
            }
        }))
    }
}

impl From<Document<'_>> for DocumentRecord {
    fn from(stored: Document<'_>) -> Self {
        Self {
            title: stored.title.unwrap_or_else(|| stored.id.clone()).into_owned(),
            id: stored.id.into_owned(),
            path: stored.path.into_owned(),
            informative: stored.informative,
            front_matter: stored.front_matter.into_owned(),
            sections: stored.sections.map_or_else(|| vec![Heading::top()], Cow::into_owned),
            rules: stored.rules.unwrap_or_default().into_owned(),
            markdown: stored.markdown.unwrap_or_default().into_owned(),
        }
    }
}

impl Serialize for Entries<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut previous: Option<&CaseRecord> = None;
        serializer.collect_seq(self.0.iter().map(|&(record, prelude)| {
            // The output of `list --json` has no results, and is read for its sources, so each is
            // spelt out.
            let same_source = previous.replace(record).is_some_and(|it| {
                record.case.extras.variant.is_some()
                    && !record.results.is_empty()
                    && (&it.path, it.case.line) == (&record.path, record.case.line)
                    && it.case.source.text() == record.case.source.text()
            });
            let mut case = stored::Case { prelude, ..(*record.case).clone().into() };
            case.source.text.take_if(|_| same_source);
            Entry {
                case,
                same_source,
                path: Cow::Borrowed(&record.path),
                informative: record.informative,
                results: Cow::Borrowed(&record.results),
            }
        }))
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut table = PreludeTable::default();
        let cases = self.cases.iter().map(|it| (it, table.enter(&it.case))).collect();
        let file = File {
            format: FORMAT,
            complete: self.complete,
            shard: self.shard,
            idle: self.idle,
            all_cases: self.all_cases,
            partial: self.partial().is_some(),
            suite: self.suite(),
            settings: Cow::Borrowed(&self.settings),
            implementations: Cow::Borrowed(&self.implementations),
            documents: Documents(&self.documents),
            cases: Entries(cases),
            preludes: table.lists,
            pieces: table.pieces.into_iter().map(|piece| piece.clone().into()).collect(),
            problems: Cow::Borrowed(&self.problems),
            statements: Cow::Borrowed(&self.statements),
            unread: Cow::Borrowed(&self.unread),
            inferred_language: self.inferred_language.clone(),
        };
        file.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Report {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let file: File<'_> = File::deserialize(deserializer)?;
        if file.format != FORMAT {
            return Err(Error::custom("another format"));
        }
        let library = StoredPreludes::new(file.pieces, file.preludes).map_err(Error::custom)?;
        let mut previous = None;
        let record = |mut entry: Entry<'_>| {
            let text = &mut entry.case.source.text;
            if entry.same_source {
                let missing = || Error::custom("`same_source` follows no case with a `source`");
                *text = Some(previous.take().ok_or_else(missing)?);
            }
            previous.clone_from(text);
            Ok(CaseRecord {
                case: Box::new(library.case(entry.case).map_err(Error::custom)?),
                path: entry.path.into(),
                informative: entry.informative,
                results: entry.results.into_owned(),
            })
        };
        Ok(Self {
            complete: file.complete,
            shard: file.shard,
            idle: file.idle,
            all_cases: file.all_cases,
            left_out: file.suite.as_ref().map(Suite::left_out),
            digest: file.suite.and_then(|suite| suite.digest),
            settings: file.settings.into_owned(),
            implementations: file.implementations.into_owned(),
            documents: file.documents.into_iter().map(Into::into).collect(),
            cases: file.cases.into_iter().map(record).collect::<Result<_, D::Error>>()?,
            problems: file.problems.into_owned(),
            statements: file.statements.into_owned(),
            unread: file.unread.into_owned(),
            inferred_language: file.inferred_language,
        })
    }
}
