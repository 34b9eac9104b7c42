//! The config's `unread`: what is not read on purpose.
//!
//! An acknowledgement takes nothing out of the ledger. It gives the user's reason to the entries that
//! it covers, and takes back their warnings.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Deserialize;

use crate::model::ledger::{Kind, Unread};
use crate::plan::config::paths::Paths;
use crate::problem::Problem;
use crate::read::document::Document;
use crate::system::discovery::real_path;
use crate::system::yaml::{Located, OneOrMany, Texts, YamlFile};

/// The list under `unread:`.
#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(transparent)]
pub struct Acknowledgements(OneOrMany<Acknowledgement>);

/// Something that is not read on purpose. It is still listed and counted, and draws no warning.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(
    deny_unknown_fields,
    expecting = "what is not read and why, such as `{tag: json, reason: sample data}`"
)]
struct Acknowledgement {
    /// Why it is not read, which `conform list --unread` shows.
    reason: Located<String>,
    /// The files, folders and globs in which it stands. With no other key, it is those files themselves.
    #[serde(default, alias = "path")]
    paths: OneOrMany<Located<String>>,
    /// The tags of the blocks. The empty text stands for a block with no tag.
    #[serde(default)]
    tag: Texts,
    /// The keys of records.
    #[serde(default)]
    key: Texts,
    /// Texts, one of which stands in its first line.
    #[serde(default)]
    text: Texts,
    /// The number of its first line.
    #[serde(default)]
    line: Option<u32>,
    #[serde(skip)]
    entries: Paths,
    /// It has covered something in this run.
    #[serde(skip)]
    is_used: AtomicBool,
}

/// Why an acknowledgement would cover more than its author can have looked at.
#[derive(Debug, thiserror::Error)]
enum AcknowledgementError {
    #[error("this reason is empty; say why it is not read")]
    NoReason,
    #[error("this does not say what is not read; give it `paths`, `tag`, `key` or `text`")]
    NoSubject,
    #[error("an empty `text` would match every line; write a part of the line")]
    EmptyText,
    #[error("`line` needs a file; name it under `paths`")]
    LineWithoutPaths,
}

/// A document whose ledger has just been made.
pub struct ReadDocument<'a> {
    pub path: &'a Path,
    pub document: &'a Document,
    /// How many of its problems come from its readers. The ledger has added the others.
    pub of_readers: usize,
}

/// What an entry of the ledger is about, beside what the entry itself says.
struct Subject<'a> {
    entry: &'a Unread,
    tag: Option<&'a str>,
    first_line: &'a str,
    /// It is a whole file, or stands in a file that gives no case.
    is_whole_file: bool,
}

impl Acknowledgements {
    /// Finds the paths, which start at `folder`, and refuses an acknowledgement that is too vague.
    pub fn prepare(&mut self, folder: &Path, file: &YamlFile) -> Result<(), Problem> {
        for it in &mut self.0.0 {
            it.check().map_err(|why| file.place(it.reason.line, Problem::from_error(why)))?;
            for written in &it.paths.0 {
                let added = it.entries.add(written, folder);
                added.map_err(|why| file.place(written.line, Problem::from_error(why)))?;
            }
        }
        Ok(())
    }

    /// Gives their reasons to the entries of one document, and takes back their problems.
    ///
    /// An error of a reader stays, since it costs a case. The ledger's own error, for a claim that
    /// no case takes, goes only where more than the file is named.
    pub fn cover_document(
        &self,
        ReadDocument { path, document, of_readers }: &ReadDocument<'_>,
        ledger: &mut [Unread],
        problems: &mut Vec<Problem>,
    ) {
        let candidates = if ledger.is_empty() { Vec::new() } else { self.for_path(path) };
        if candidates.is_empty() {
            return;
        }
        let text = document.bytes.as_deref().map(String::from_utf8_lossy);
        let lines =
            LazyCell::new(|| Vec::from_iter(text.as_deref().unwrap_or(&document.markdown).lines()));
        let tags: HashMap<u32, &str> =
            document.blocks().map(|it| (it.line, &*it.info.tag)).collect();
        let is_whole_file = ledger.iter().any(|it| it.kind == Kind::Document);
        let (costly, claims) = problems.split_at(*of_readers);
        let (costly, claims) = (error_messages(costly), error_messages(claims));
        for entry in ledger.iter_mut().filter(|it| !costly.contains(&*it.why)) {
            let line = entry.line.and_then(|it| lines.get((it as usize).checked_sub(1)?));
            let tag = entry.line.map(|it| tags.get(&it).copied().unwrap_or_default());
            let subject = Subject {
                entry,
                tag: tag.filter(|_| entry.kind == Kind::Block && document.bytes.is_none()),
                first_line: line.copied().unwrap_or_default(),
                is_whole_file: is_whole_file && !claims.contains(&*entry.why),
            };
            entry.acknowledged = reason_for(&subject, &candidates);
        }
        take_back(ledger, problems);
    }

    /// Gives its reason to an entry that is in no document's ledger: another file, or a production.
    pub fn cover_other(&self, entry: &mut Unread) {
        let subject = Subject { entry, tag: None, first_line: "", is_whole_file: true };
        entry.acknowledged = reason_for(&subject, &self.for_path(Path::new(&entry.path)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.0.is_empty()
    }

    /// The warnings for those that have covered nothing since this was last asked.
    pub fn take_unused(&self, file: &YamlFile) -> Vec<Problem> {
        let unused = self.0.0.iter().filter(|it| !it.is_used.swap(false, Ordering::Relaxed));
        let warning = |it: &Acknowledgement| {
            let remedy = match it.names_part() {
                true => "check it against `conform list --unread`, or remove it",
                false => {
                    "correct its `paths`, or name a part of those files by `tag`, `key`, `text` or `line`"
                }
            };
            let message =
                format!("this entry of `unread` matches nothing that is not read; {remedy}");
            file.place(it.reason.line, Problem::warning(message))
        };
        unused.map(warning).collect()
    }

    /// Those whose `paths` hold a file. A link counts where it stands, and where it leads.
    fn for_path(&self, path: &Path) -> Vec<&Acknowledgement> {
        let places = LazyCell::new(|| {
            let folder = real_path(&Path::new(".").join(path.parent().unwrap_or(path)));
            let link = folder.ok().zip(path.file_name()).map(|(folder, name)| folder.join(name));
            Vec::<PathBuf>::from_iter(link.into_iter().chain(real_path(path)))
        });
        let holds = |it: &&Acknowledgement| {
            let [included, excluded] = [&it.entries.included, &it.entries.excluded].map(|all| {
                all.iter().any(|entry| places.iter().any(|it| entry.within(it).is_some()))
            });
            (included || it.entries.included.is_empty()) && !excluded
        };
        self.0.0.iter().filter(holds).collect()
    }
}

impl Acknowledgement {
    fn check(&self) -> Result<(), AcknowledgementError> {
        if self.reason.trim().is_empty() {
            Err(AcknowledgementError::NoReason)
        } else if self.paths.0.is_empty() && self.line.is_some() {
            Err(AcknowledgementError::LineWithoutPaths)
        } else if self.paths.0.is_empty() && !self.names_part() {
            Err(AcknowledgementError::NoSubject)
        } else if self.text.0.iter().any(|it| it.trim().is_empty()) {
            Err(AcknowledgementError::EmptyText)
        } else {
            Ok(())
        }
    }

    /// Whether it names something within a file.
    fn names_part(&self) -> bool {
        self.line.is_some() || [&self.tag, &self.key, &self.text].iter().any(|it| !it.0.is_empty())
    }

    fn covers(&self, subject: &Subject<'_>) -> bool {
        let admits = |texts: &Texts, test: &dyn Fn(&str) -> bool| {
            texts.0.is_empty() || texts.0.iter().any(|it| test(it))
        };
        (self.names_part() || subject.is_whole_file)
            && self.line.is_none_or(|line| subject.entry.line == Some(line))
            && admits(&self.tag, &|tag| subject.tag.is_some_and(|it| it.eq_ignore_ascii_case(tag)))
            && admits(&self.key, &|key| subject.entry.key.as_deref() == Some(key))
            && admits(&self.text, &|text| subject.first_line.contains(text))
    }
}

/// The reason of the last acknowledgement that covers the subject, as a later rule wins too.
fn reason_for(subject: &Subject<'_>, candidates: &[&Acknowledgement]) -> Option<String> {
    let mut reason = None;
    for candidate in candidates.iter().filter(|it| it.covers(subject)) {
        candidate.is_used.store(true, Ordering::Relaxed);
        reason = Some(candidate.reason.trim());
    }
    reason.map(str::to_owned)
}

fn error_messages(problems: &[Problem]) -> HashSet<&str> {
    problems.iter().filter(|it| it.is_error()).map(|it| it.message.as_str()).collect()
}

/// Takes back the problem of each acknowledged entry. A document gets some problems only at their
/// first place, so one moves on to the next place that is not acknowledged, if there is any.
fn take_back(ledger: &[Unread], problems: &mut Vec<Problem>) {
    let (covered, open): (Vec<&Unread>, Vec<&Unread>) =
        ledger.iter().partition(|it| it.acknowledged.is_some());
    let covered: HashSet<_> = covered.iter().map(|it| (it.line, it.why.as_str())).collect();
    let is_covered =
        |it: &mut Problem| it.path.is_none() && covered.contains(&(it.line, &it.message));
    let taken = Vec::from_iter(problems.extract_if(.., is_covered));
    let mut said: HashSet<String> = problems.iter().map(|it| it.message.clone()).collect();
    let next_lines: HashMap<&str, Option<u32>> =
        open.iter().rev().map(|it| (&*it.why, it.line)).collect();
    for problem in taken.into_iter().filter(|it| said.insert(it.message.clone())) {
        if let Some(&line) = next_lines.get(&*problem.message) {
            problems.push(Problem { line, ..problem });
        }
    }
}
