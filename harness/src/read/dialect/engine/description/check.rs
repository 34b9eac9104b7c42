//! Refuses a dialect whose keys would lose cases or expectations.

use super::{CodeReader, Description, Reader, WordUse};
use crate::model::comparison::doctest::{FLAGS_VARIABLE, Flags};
use crate::model::rejects::{DiagnosticPatterns, UnknownGroup};
use crate::model::transcript::Driver;
use crate::problem::nearest;
use crate::read::dialect::Dialect;
use crate::read::dialect::engine::groups::Finds;
use crate::read::dialect::engine::rule::{ItemKind, Rule};
use crate::read::dialect::readers::{block_fields, files};
use crate::read::dialect::template::{self, ConfigError};
use crate::system::discovery;

/// What is wrong with the keys of a dialect.
#[derive(Debug, thiserror::Error)]
pub enum DescriptionError {
    #[error("`{key}` is for a dialect with `read: {}`; say that, or remove it", format!("{:?}", .reader).to_lowercase())]
    OtherReader { key: &'static str, reader: Reader },
    #[error("`{key}` cannot work in a dialect that starts as `{}`; {remedy}", .base.name())]
    NotForBase { key: &'static str, base: CodeReader, remedy: &'static str },
    #[error(
        "`{base}` has another `read`, so its rules and keys do not fit this one; \
         remove `read`, or write a dialect with no `extends`"
    )]
    OtherReaderThanBase { base: String },
    #[error("`each`, `record` and `split` each say what a record is; keep one")]
    TwoKindsOfRecord { second: &'static str },
    #[error("this dialect has no language; give it `tags`, the first not empty")]
    NoLanguage,
    #[error("this dialect {0}")]
    Diagnostics(#[from] UnknownGroup),
    #[error("an empty comment or marker would match everything; write its text")]
    EmptyMarker { key: &'static str },

    #[error("a follower's regex has a group `{0}`; name the groups code, line and message")]
    FollowerGroup(String),
    #[error("no flags are read from `{0}`; did you mean `{FLAGS_VARIABLE}`?")]
    MisspeltFlags(String),
    #[error("it must print the mark; put `{{{{ mark }}}}` in it")]
    NoMark,
}

impl DescriptionError {
    /// The key of the dialect that is to be mended.
    pub fn key(&self) -> &'static str {
        match self {
            Self::OtherReader { key: "merge" | "is: output", .. } => "rules",
            Self::NotForBase { key: "merge" | "prelude", .. } => "rules",
            Self::OtherReader { key, .. }
            | Self::NotForBase { key, .. }
            | Self::EmptyMarker { key } => key,
            Self::OtherReaderThanBase { .. } => "read",
            Self::TwoKindsOfRecord { second } => second,
            Self::NoLanguage => "tags",
            Self::Diagnostics(_) => "diagnostics",
            Self::FollowerGroup(_) => "followers",
            Self::MisspeltFlags(_) => "rules",
            Self::NoMark => "mark",
        }
    }
}

impl Description {
    fn known_fields(&self) -> Vec<&str> {
        let groups = self.record.iter().flat_map(template::groups_of);
        // An entry of a list may have any key.
        let keys = self.fields.iter().map(String::as_str).filter(|_| self.reads_data());
        match self.read {
            Reader::Markdown if self.tables || self.code == Some(CodeReader::Native) => {
                [&block_fields::NAMES[..], &block_fields::OF_ROWS].concat()
            }
            Reader::Markdown => block_fields::NAMES.to_vec(),
            Reader::Files | Reader::Records => {
                let calls = [template::PREVIOUS, template::INHERITED].into_iter();
                let calls = calls.filter(|_| self.read == Reader::Records);
                files::FIELDS.into_iter().chain(groups).chain(keys).chain(calls).collect()
            }
        }
    }

    /// Refuses a key that would change how `native` or `rustdoc` finds its cases.
    fn check_base(&self, base: CodeReader) -> Result<(), DescriptionError> {
        const REMOVE: &str = "remove it, or write a dialect with no `extends`";
        const BY_RULE: &str = "write a rule with `match: {comment: REGEX}`";
        let is_rustdoc = base == CodeReader::Rustdoc;
        let has_in_rule = |key: &str| {
            self.rules.0.iter().cloned().any(|mut rule| {
                rule.prepare();
                rule.keys.has(key)
            })
        };
        let keys = [
            ("read", self.read != Reader::Markdown, REMOVE),
            ("words", (self.words == WordUse::Read) == is_rustdoc, REMOVE),
            ("tables", self.tables, REMOVE),
            ("split", self.split.is_some(), REMOVE),
            ("each", !self.each.0.is_empty(), REMOVE),
            ("record", self.record.is_some(), REMOVE),
            ("front", self.front.is_some(), REMOVE),
            ("manifest", self.manifest.is_some(), REMOVE),
            ("variants", !self.variants.0.is_empty(), REMOVE),
            ("name-comment", self.name_comment.is_some(), BY_RULE),
            ("skip-comment", self.skip_comment.is_some(), BY_RULE),
            ("merge", has_in_rule("merge"), "join blocks by `group`, or by the word `continue`"),
            ("transcript", is_rustdoc && self.transcript.is_some(), REMOVE),
            ("prelude", is_rustdoc && has_in_rule("prelude"), "give the text as `before`"),
        ];
        match keys.into_iter().find(|(_, is_set, _)| *is_set) {
            Some((key, _, remedy)) => Err(DescriptionError::NotForBase { key, base, remedy }),
            None => Ok(()),
        }
    }

    /// Refuses a key that its reader has no use for.
    fn check_reader(&self) -> Result<(), DescriptionError> {
        let is_follower = |rule: &Rule| matches!(rule.is, Some(ItemKind::Follower(_)));
        let (markdown, records, no_markdown): (&[Reader], &[Reader], &[Reader]) =
            (&[Reader::Markdown], &[Reader::Records], &[Reader::Files, Reader::Records]);
        let keys = [
            ("indented", self.indented, markdown),
            ("tables", self.tables, markdown),
            ("transcript", self.transcript.is_some(), markdown),
            ("followers", !self.followers.is_empty(), markdown),
            ("name-comment", self.name_comment.is_some(), markdown),
            ("skip-comment", self.skip_comment.is_some(), markdown),
            ("merge", self.rules.0.iter().any(|it| it.merge.is_some()), markdown),
            ("is: output", self.rules.0.iter().any(is_follower), markdown),
            ("split", self.split.is_some(), &[Reader::Records, Reader::Markdown]),
            ("each", !self.each.0.is_empty(), records),
            ("record", self.record.is_some(), records),
            ("front", self.front.is_some(), no_markdown),
            ("manifest", self.manifest.is_some(), no_markdown),
            ("variants", !self.variants.0.is_empty(), no_markdown),
        ];
        let stray =
            keys.iter().find(|(_, is_set, readers)| *is_set && !readers.contains(&self.read));
        stray.map_or(Ok(()), |(key, _, readers)| {
            Err(DescriptionError::OtherReader { key, reader: readers[0] })
        })
    }

    pub(super) fn check_templates(&self) -> Result<(), ConfigError> {
        let fields = self.known_fields();
        self.variants.0.iter().try_for_each(|template| template.check(&fields))?;
        for rule in &self.rules.0 {
            let known = rule.guard().check(&fields)?;
            if self.read == Reader::Markdown {
                rule.check_outline_fields()?;
            }
            rule.templates().try_for_each(|template| template.check(&known))?;
        }
        self.check_doctest_flags()?;
        for glob in &self.glob.0 {
            discovery::glob(glob).map_err(|why| ConfigError::new(glob, glob.line, why))?;
        }
        for regex in self.followers.values().filter_map(|follower| follower.0.regex.as_ref()) {
            let is_unread = |group: &&str| Finds::Error.groups().all(|known| known != *group);
            if let Some(group) = template::groups_of(&regex.value).find(is_unread) {
                let cause = DescriptionError::FollowerGroup(group.to_owned());
                return Err(ConfigError::new(regex.value.as_str(), regex.line, cause));
            }
        }
        self.lines.0.iter().try_for_each(|line| line.check(&fields))
    }

    /// Flags that depend on the item are checked when its case is read.
    fn check_doctest_flags(&self) -> Result<(), ConfigError> {
        let rules = self.rules.0.iter().filter(|_| self.transcript == Some(Driver::Python));
        for (name, value) in rules.flat_map(|rule| &rule.variables) {
            if name == FLAGS_VARIABLE && value.is_constant() {
                Flags::default().with(&value.written).map_err(|why| value.error(why))?;
            } else if name != FLAGS_VARIABLE && nearest(name, [FLAGS_VARIABLE], 2).is_some() {
                return Err(value.error(DescriptionError::MisspeltFlags(name.clone())));
            }
        }
        Ok(())
    }

    pub(super) fn check_keys(&self, base: Option<&Dialect>) -> Result<(), DescriptionError> {
        self.code.map_or(Ok(()), |base| self.check_base(base))?;
        if let Some(base) = base.filter(|it| it.reads_markdown() != (self.read == Reader::Markdown))
        {
            return Err(DescriptionError::OtherReaderThanBase { base: base.label().to_owned() });
        }
        self.check_reader()?;
        let cuts = [
            ("each", !self.each.0.is_empty()),
            ("record", self.record.is_some()),
            ("split", self.split.is_some()),
        ];
        if let Some((second, _)) = cuts.into_iter().filter(|(_, is_set)| *is_set).nth(1) {
            return Err(DescriptionError::TwoKindsOfRecord { second });
        }
        let needs_tags = self.read == Reader::Markdown && self.code.is_none();
        if self.language().map_or(needs_tags, str::is_empty) {
            return Err(DescriptionError::NoLanguage);
        }
        self.diagnostics.iter().try_for_each(DiagnosticPatterns::check)?;
        let markers = [
            ("name-comment", self.name_comment.as_slice()),
            ("skip-comment", self.skip_comment.as_slice()),
            ("file-marker", self.file_marker.as_slice()),
            ("front", self.front.as_slice().as_flattened()),
        ];
        match markers.iter().find(|(_, texts)| texts.iter().any(|it| it.trim().is_empty())) {
            Some((key, _)) => Err(DescriptionError::EmptyMarker { key }),
            None => Ok(()),
        }
    }
}
