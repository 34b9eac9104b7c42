//! A dialect as `conform.yaml` describes it.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use conform_protocol::Phase;
use serde::Deserialize;

use crate::model::case::{CASE_MARK, PROMPT_MARK};
use crate::model::complaints::{Complaints, Forms, Rejects};
use crate::model::reason::Skip;
use crate::model::replacement::Replacement;
use crate::problem::{Problem, nearest};
use crate::read::dialect::engine::lines::LineRule;
use crate::read::dialect::engine::rule::{ItemKind, Rule};
use crate::read::dialect::example::follower::{Follower, FollowerKind};
use crate::read::dialect::readers::block_fields;
use crate::read::dialect::readers::files;
use crate::read::dialect::syntax::words::{self, Words};
use crate::read::dialect::template::{self, ConfigError, Fields, Template};
use crate::read::document::Block;
use crate::system::discovery;
use crate::system::yaml::{OneOrMany, Pattern, Shorthand, Texts, YamlFile};

/// An entry under `dialects:`. It is ready for use once [`Description::prepare`] has run.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    rename_all = "kebab-case",
    expecting = "a dialect, such as `{tags: [example]}`"
)]
pub struct Description {
    pub read: Reader,
    /// The fences that are cases. The first names their language.
    #[serde(alias = "lang")]
    pub tags: Texts,
    pub indented: bool,
    pub split: Option<Pattern>,
    /// The keys that lead to the records of a JSON or YAML file.
    pub each: Texts,
    /// Each match is a record.
    pub record: Option<Pattern>,
    /// What opens and what closes a file's front matter.
    pub front: Option<[String; 2]>,
    /// The name of the file that lists the cases.
    pub manifest: Option<String>,
    /// The name of something in the folder from which preludes are found.
    pub root: Option<String>,
    /// The names of the cases that each item gives.
    pub variants: OneOrMany<Template>,
    pub glob: Texts,
    pub phase: Option<Phase>,
    pub words: WordUse,
    pub bare: Bare,
    /// With no status stated, the program may end with any.
    pub any_exit: bool,
    mark: Option<Template>,
    /// As in an implementation, for the commands that have none of their own.
    rejects: Option<Rejects>,
    diagnostics: Option<Forms>,
    /// Applied to sources and to expected text.
    pub replace: OneOrMany<Replacement>,
    pub rules: OneOrMany<Rule>,
    pub lines: OneOrMany<LineRule>,
    /// The line of a block that parts the source from its output.
    pub separator: Option<String>,
    followers: BTreeMap<String, Shorthand<Follower>>,
    /// How a comment begins that names the next case.
    name_comment: Option<String>,
    /// How a comment begins that names the next case and skips it.
    skip_comment: Option<String>,
    /// How a line of a block begins that starts a further file.
    pub file_marker: Option<String>,
    #[serde(skip)]
    pub complaints: Option<Arc<Complaints>>,
    #[serde(skip)]
    pub marks: Option<Marks>,
    /// The fields that its rules and lines read.
    #[serde(skip)]
    pub fields: HashSet<String>,
    /// Every word of its conditions and templates. A field that is none of them is not worked out.
    #[serde(skip)]
    pub mentioned: HashSet<String>,
    #[serde(skip)]
    pub rule_names: Vec<Arc<str>>,
    #[serde(skip)]
    pub line_names: Vec<Arc<str>>,
    /// The config that holds it.
    #[serde(skip)]
    file: Arc<YamlFile>,
}

/// What an item is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reader {
    #[default]
    Markdown,
    Files,
    Records,
}

/// The statements that print the two marks.
#[derive(Clone, Debug)]
pub struct Marks {
    pub case: String,
    pub prompt: String,
}

/// Whether the native words after the tag, and annotations, mean anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum WordUse {
    #[default]
    Read,
    Ignore,
}

/// What becomes of a case with no expectation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Bare {
    #[default]
    Run,
    Skip,
    Error,
}

impl Description {
    /// Works out what follows from its keys, and refuses what would lose cases or expectations.
    pub fn prepare(&mut self, name: &str, file: &YamlFile) -> Result<(), Problem> {
        self.file = Arc::new(file.clone());
        self.check().map_err(|message| file.blame(name, Problem::error(message)))?;
        self.lines.0.splice(..0, self.file_marker.as_deref().and_then(LineRule::of_file_marker));
        let (rejects, diagnostics) = (self.rejects.clone(), self.diagnostics.clone());
        self.complaints = (rejects.is_some() || diagnostics.is_some())
            .then(|| Arc::new(Complaints { rejects, diagnostics }));
        self.marks =
            self.mark.as_ref().map(marks).transpose().map_err(|fault| fault.placed(file))?;
        let (rules, lines) = (&self.rules.0, &self.lines.0);
        let guards = rules.iter().map(Rule::guard).chain(lines.iter().map(LineRule::guard));
        let templates = rules
            .iter()
            .flat_map(Rule::templates)
            .chain(lines.iter().flat_map(LineRule::templates))
            .chain(&self.variants.0);
        let texts = guards
            .clone()
            .map(|it| it.describe())
            .chain(templates.clone().map(|it| it.written.clone()));
        let words = |text: String| {
            Vec::from_iter(
                text.split(|c: char| !c.is_alphanumeric() && c != '_').map(str::to_owned),
            )
        };
        self.mentioned =
            texts.flat_map(words).chain(guards.clone().flat_map(|it| it.fields())).collect();
        self.fields =
            guards.flat_map(|it| it.fields()).chain(templates.flat_map(Template::fields)).collect();
        self.check_templates().map_err(|fault| fault.placed(file))?;
        let name = |kind: &str, number: usize, text: String| {
            Arc::from(format!("{kind} {number} of `{name}`: {text}"))
        };
        self.rule_names =
            (1..).zip(rules).map(|(n, it)| name("rule", n, it.guard().describe())).collect();
        self.line_names = (1..).zip(lines).map(|(n, it)| name("line", n, it.describe())).collect();
        Ok(())
    }

    pub fn language(&self) -> Option<&str> {
        self.tags.0.first().map(String::as_str)
    }

    pub fn has_tag(&self, tag: &str) -> bool {
        self.tags.0.iter().any(|known| known.eq_ignore_ascii_case(tag))
    }

    /// Whether blocks with this tag are cases. `--lang` may put another tag in the place of its own.
    pub fn takes(&self, tag: &str, language: &str) -> bool {
        if self.has_tag(language) { self.has_tag(tag) } else { tag == language }
    }

    pub fn follower(&self, tag: &str) -> Option<&Follower> {
        self.followers
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(tag))
            .map(|(_, follower)| &follower.0)
    }

    /// The follower that `tag` is one typo from, or is the native name of.
    pub fn misspelt_follower(&self, tag: &str) -> Option<&str> {
        let output = self
            .followers
            .iter()
            .find(|(_, follower)| tag == "output" && follower.0.is == FollowerKind::Output);
        nearest(tag, self.followers.keys().map(String::as_str).filter(|known| known.len() > 3), 1)
            .or(output.map(|(known, _)| known.as_str()))
    }

    /// What a comment says of the next case, if it names one.
    pub fn naming(&self, comment: &str) -> Option<Words> {
        let after = |marker: &Option<String>| comment.strip_prefix(marker.as_deref()?);
        let skipped = after(&self.skip_comment);
        Some(Words {
            name: words::as_name(skipped.or(after(&self.name_comment))?),
            ignore: skipped.map(|_| Skip::Disabled),
            ..Words::default()
        })
    }

    /// A fence's words without those that a condition quotes, which have the dialect's meaning.
    pub fn without_own_words<'t>(&self, said: &'t str) -> Cow<'t, str> {
        let is_own = |key: &str| {
            let is_quoted = |text: &str| {
                text.split(['\'', '"']).any(|it| it == key)
                    || text.contains(&format!("attrs.{key}"))
            };
            self.rule_names.iter().any(|name| is_quoted(name))
        };
        match words::split(said) {
            Ok(all) if all.iter().any(|word| is_own(word.key)) => all
                .iter()
                // Without their braces, lines to highlight would look like claims.
                .filter(|word| {
                    !is_own(word.key)
                        && (word.may_claim() || !word.key.starts_with(char::is_numeric))
                })
                .map(|word| word.written)
                .collect::<Vec<_>>()
                .join(" ")
                .into(),
            _ => said.into(),
        }
    }

    /// The items of a block. Each piece's `line` is the one above its text.
    pub fn pieces<'b>(&self, block: &'b Block, is_ours: bool) -> Cow<'b, [Block]> {
        let whole = Cow::Borrowed(std::slice::from_ref(block));
        let Some(Pattern(regex)) =
            self.split.as_ref().filter(|_| is_ours && block.expanded.is_none())
        else {
            return whole;
        };
        let empty = Block { text: String::new(), ..block.clone() };
        let mut pieces = vec![empty.clone()];
        for (text, line) in block.text.split_terminator('\n').zip(block.line + 1..) {
            match pieces.last_mut().filter(|_| !regex.is_match(text)) {
                Some(piece) => {
                    piece.text.extend([text, "\n"]);
                    piece.end_line = line + 1;
                }
                None => pieces.push(Block { line, ..empty.clone() }),
            }
        }
        pieces.retain(|piece| !piece.text.trim().is_empty());
        if pieces.is_empty() { whole } else { pieces.into() }
    }

    /// The error of a rule or a line that could not be applied to the item at `path` and `line`.
    pub fn explain(&self, fault: ConfigError, path: &str, line: u32) -> Problem {
        let why = format!("{} (for the item at {path}:{line})", fault.why);
        ConfigError { why, ..fault }.placed(&self.file)
    }

    /// Whether its records are the entries of JSON or YAML lists.
    pub fn reads_data(&self) -> bool {
        self.read == Reader::Records && self.record.is_none() && self.split.is_none()
    }

    fn known_fields(&self) -> Vec<&str> {
        let groups = self.record.iter().flat_map(|it| template::groups_of(&it.0));
        // An entry of a list may have any key.
        let keys = self.fields.iter().map(String::as_str).filter(|_| self.reads_data());
        match self.read {
            Reader::Markdown => block_fields::NAMES.to_vec(),
            Reader::Files | Reader::Records => {
                files::FIELDS.into_iter().chain(groups).chain(keys).collect()
            }
        }
    }

    /// The first key that its reader has no use for, and the reader that has.
    fn stray_key(&self) -> Option<(&'static str, &'static str)> {
        let is_follower = |rule: &Rule| {
            rule.is.is_some_and(|it| !matches!(it, ItemKind::Case | ItemKind::Nothing))
        };
        let (markdown, records, whole): (&[Reader], &[Reader], &[Reader]) =
            (&[Reader::Markdown], &[Reader::Records], &[Reader::Files, Reader::Records]);
        let keys = [
            ("indented", self.indented, markdown),
            ("followers", !self.followers.is_empty(), markdown),
            ("name-comment", self.name_comment.is_some(), markdown),
            ("skip-comment", self.skip_comment.is_some(), markdown),
            ("merge", self.rules.0.iter().any(|it| it.merge.is_some()), markdown),
            ("is: output", self.rules.0.iter().any(is_follower), markdown),
            ("split", self.split.is_some(), &[Reader::Records, Reader::Markdown]),
            ("each", !self.each.0.is_empty(), records),
            ("record", self.record.is_some(), records),
            ("front", self.front.is_some(), whole),
            ("manifest", self.manifest.is_some(), whole),
            ("variants", !self.variants.0.is_empty(), whole),
        ];
        let (key, _, readers) = keys
            .into_iter()
            .find(|(_, is_set, readers)| *is_set && !readers.contains(&self.read))?;
        Some((
            key,
            match readers[0] {
                Reader::Markdown => "markdown",
                Reader::Files => "files",
                Reader::Records => "records",
            },
        ))
    }

    fn check_templates(&self) -> Result<(), ConfigError> {
        let fields = self.known_fields();
        self.variants.0.iter().try_for_each(|template| template.check(&fields))?;
        for rule in &self.rules.0 {
            let known = rule.guard().check(&fields)?;
            rule.templates().try_for_each(|template| template.check(&known))?;
        }
        for glob in &self.glob.0 {
            discovery::glob(glob).map_err(|why| ConfigError { written: glob.clone(), why })?;
        }
        self.lines.0.iter().try_for_each(|line| line.check(&fields))
    }

    fn check(&self) -> Result<(), String> {
        if let Some((key, reader)) = self.stray_key() {
            return Err(format!(
                "`{key}` is for a dialect with `read: {reader}`; say that, or remove it"
            ));
        }
        if usize::from(!self.each.0.is_empty()) + self.record.iter().chain(&self.split).count() > 1
        {
            return Err(
                "`each`, `record` and `split` each say what a record is; keep one".to_owned()
            );
        }
        if self.language().map_or(self.read == Reader::Markdown, str::is_empty) {
            return Err(
                "this dialect has no language; give it `tags`, the first not empty".to_owned()
            );
        }
        if let Some(fault) = self.diagnostics.as_ref().and_then(Forms::fault) {
            return Err(format!("this dialect {fault}"));
        }
        let markers = [&self.name_comment, &self.skip_comment, &self.file_marker];
        if markers
            .into_iter()
            .flatten()
            .chain(self.front.iter().flatten())
            .any(|marker| marker.trim().is_empty())
        {
            return Err(
                "an empty comment or marker would match everything; write its text".to_owned()
            );
        }
        let patterns = self.followers.values().filter_map(|follower| follower.0.regex.as_ref());
        match patterns
            .flat_map(|pattern| template::groups_of(&pattern.0))
            .find(|group| !["code", "line", "message"].contains(group))
        {
            Some(group) => Err(format!(
                "a follower's regex has a group `{group}`; name the groups code, line and message"
            )),
            None => Ok(()),
        }
    }
}

fn marks(template: &Template) -> Result<Marks, ConfigError> {
    template.check(&["mark"])?;
    let statement = |mark: &str| template.render(&Fields::from([("mark".to_owned(), mark.into())]));
    let marks = Marks { case: statement(CASE_MARK)?, prompt: statement(PROMPT_MARK)? };
    match marks.case == marks.prompt {
        true => Err(template.fault("it must print the mark; put `{{ mark }}` in it")),
        false => Ok(marks),
    }
}
