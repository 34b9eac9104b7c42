//! A dialect as `conform.yaml` describes it.

mod check;
mod extends;
mod shorthands;

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use conform_protocol::Phase;
use serde::Deserialize;

pub use extends::prepare_all;

use crate::model::case::Driver;
use crate::model::case::{CASE_MARK, PROMPT_MARK};
use crate::model::rejects::{CommandDefaults, DiagnosticPatterns, Rejects};
use crate::read::dialect::Dialect;
use crate::read::dialect::engine::error::ApplyError;

use crate::model::replacement::Replacement;
use crate::problem::Problem;
use crate::read::dialect::engine::lines::LineRule;
use crate::read::dialect::engine::rule::Rule;
use crate::read::dialect::example::follower::Follower;
use crate::read::dialect::lint::Vocabulary;

use crate::read::dialect::syntax::words;
use crate::read::dialect::template::{ConfigError, Fields, Template};
use crate::read::document::Block;

use crate::system::user_regex::{BacktrackLimit, Budget, UserRegex};
use crate::system::yaml::{Located, OneOrMany, Parsed, Shorthand, Texts, YamlFile};

/// An entry under `dialects:`. It is ready for use once [`prepare_all`] has run.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(
    default,
    deny_unknown_fields,
    rename_all = "kebab-case",
    expecting = "a dialect, such as `{tags: [example]}`"
)]
pub struct Description {
    /// The dialect that this one starts as. Its own rules come after that one's, its own lines come
    /// before that one's, and each of its other keys takes the place of that one's.
    pub extends: Option<Located<String>>,
    /// What it takes for an item: a block, a whole file, or a record in a file.
    pub read: Reader,
    /// The fences that are cases. The first names their language.
    #[serde(alias = "lang")]
    pub tags: Texts,
    /// Blocks that are indented by four spaces are items too.
    pub indented: bool,
    /// The rows of tables are items too.
    pub tables: bool,
    /// Each case is an interactive session of this kind.
    pub transcript: Option<Driver>,
    /// A regex for the lines that cut a block or a file into several items.
    pub split: Option<UserRegex>,
    /// The keys that lead to the records of a JSON or YAML file.
    pub each: Texts,
    /// A regex whose every match is a record.
    pub record: Option<UserRegex>,
    /// What opens and what closes a file's front matter.
    pub front: Option<[String; 2]>,
    /// The name of the file that lists the cases.
    pub manifest: Option<String>,
    /// The name of something in the folder from which preludes are found.
    pub root: Option<String>,
    /// The names of the cases that each item gives.
    pub variants: OneOrMany<Template>,
    /// The files to read in a folder, such as `**/*.test`.
    pub glob: OneOrMany<Located<String>>,
    /// The phase of cases that state none.
    pub phase: Option<Phase>,
    /// Whether native case words and annotations in its documents mean anything.
    pub words: WordUse,
    /// What becomes of a case that has no expectation.
    pub bare: Bare,
    /// With no status stated, the program may end with any.
    pub any_exit: bool,
    /// A statement that prints the line `{{ mark }}`, so that one run can serve a whole group.
    mark: Option<Template>,
    /// The default `rejects` of the commands that run its cases.
    rejects: Option<Rejects>,
    /// The default `diagnostics` of the commands that run its cases.
    diagnostics: Option<DiagnosticPatterns>,
    /// Replacements that each line goes through before it is read.
    pub replace: OneOrMany<Replacement>,
    /// They say what each item is. Every rule whose condition holds applies, and a later one wins.
    pub rules: OneOrMany<Rule>,
    /// They pick expectations out of an item's text. The first that matches a line applies.
    pub lines: OneOrMany<LineRule>,
    // Nothing reads the next five once they are translated into rules and lines.
    /// An older form of a line with `is: output`: the lines after this one are the output.
    separator: Option<String>,
    /// An older form of rules with `is`: the tags of the blocks that belong to the case before
    /// them.
    followers: BTreeMap<String, Shorthand<Follower>>,
    /// An older form of a rule with `name`: a comment that starts so names the next case.
    name_comment: Option<String>,
    /// An older form: a comment that starts so names and skips the next case.
    skip_comment: Option<String>,
    /// An older form of a line with `is: file`: a line that starts so begins a further file.
    file_marker: Option<String>,
    /// The rules that are tried on comments. What they say is for the next case.
    #[serde(skip)]
    pub comment_rules: Vec<Rule>,
    /// The lines that are read before `replace` and before all others.
    #[serde(skip)]
    pub first_lines: Vec<LineRule>,
    /// Where a further file becomes the source, it is named as any other source is.
    #[serde(skip)]
    pub renames_main_file: bool,
    #[serde(skip)]
    pub vocabulary: Vocabulary,
    #[serde(skip)]
    pub defaults: Option<Arc<CommandDefaults>>,
    #[serde(skip)]
    pub marks: Option<Marks>,
    /// The fields that its rules and lines read.
    #[serde(skip)]
    pub fields: HashSet<String>,
    /// Every word of its conditions and templates. A field that is none of them is not worked out.
    #[serde(skip)]
    pub mentioned: HashSet<String>,
    /// Its key under `dialects:`.
    #[serde(skip)]
    name: String,
    /// The config that holds it.
    #[serde(skip)]
    file: Arc<YamlFile>,
    /// Its entry under `dialects:`, with the keys that it inherits.
    #[serde(skip)]
    entry: Arc<Parsed>,
    /// The keys that are written in that entry.
    #[serde(skip)]
    own_keys: Vec<String>,
    /// The name of the dialect that it extends, then of the one which that extends, and so on.
    #[serde(skip)]
    pub ancestors: Vec<String>,
    /// The reader that it adds to, if it comes from a dialect that is code.
    #[serde(skip)]
    pub code: Option<CodeReader>,
}

/// A built-in dialect that is code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CodeReader {
    Native,
    Rustdoc,
}

impl CodeReader {
    pub fn name(self) -> &'static str {
        match self {
            Self::Native => "native",
            Self::Rustdoc => "rustdoc",
        }
    }
}

/// What a dialect takes for an item: a block, a whole file, or a record within a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum WordUse {
    #[default]
    Read,
    Ignore,
}

/// What becomes of a case with no expectation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Bare {
    #[default]
    Run,
    Skip,
    Error,
}

impl Description {
    /// The built-in dialect `name`, from its YAML.
    pub fn built_in(name: &str, text: &str) -> Result<Self, Problem> {
        let entry = Parsed::built_in(text)?;
        let mut description = Self { name: name.to_owned(), ..entry.typed()? };
        description.prepare(entry, None)?;
        Ok(description)
    }

    /// Works out what follows from its keys, and refuses what would lose cases or expectations.
    /// `entry` is the YAML that it was read from, and `base` is the dialect that it extends.
    fn prepare(&mut self, entry: Parsed, base: Option<&Dialect>) -> Result<(), Problem> {
        self.own_keys = entry.keys().map(str::to_owned).collect();
        self.entry = Arc::new(entry);
        base.map_or(Ok(()), |base| self.inherit_keys(base))?;
        self.check_keys(base)
            .map_err(|error| self.at_key(error.key(), Problem::from_error(error)))?;
        let name = self.name.clone();
        let label = |kind: &str, number: usize, text: String| {
            Some(Arc::from(format!("{kind} {number} of `{name}`: {text}")))
        };
        for (number, rule) in (1..).zip(&mut self.rules.0) {
            rule.label = label("rule", number, rule.guard().describe());
        }
        self.translate_shorthands()?;
        self.rules.0.iter_mut().for_each(Rule::prepare);
        for (number, line) in (1..).zip(&mut self.lines.0) {
            line.label = label("line", number, line.describe());
        }
        if let Some(base) = base.and_then(Dialect::description) {
            self.inherit_rules_and_lines(base);
        }
        let (rejects, diagnostics) = (self.rejects.clone(), self.diagnostics.clone());
        self.defaults = (rejects.is_some() || diagnostics.is_some())
            .then(|| Arc::new(CommandDefaults { rejects, diagnostics }));
        self.marks =
            self.mark.as_ref().map(marks).transpose().map_err(|error| error.placed(&self.file))?;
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
        self.check_templates().map_err(|error| error.placed(&self.file))?;
        self.vocabulary = Vocabulary::of(self);
        Ok(())
    }

    /// Places a problem at one of the dialect's keys, or at its name if it lacks that key.
    pub fn at_key(&self, key: &str, problem: Problem) -> Problem {
        self.place(self.file.line_of_key(&["dialects", &self.name, key]), problem)
    }

    /// Places a problem at a line of the config that holds the dialect.
    pub fn place(&self, line: u32, problem: Problem) -> Problem {
        self.file.place(line, problem)
    }

    /// Whether a config holds it.
    pub fn is_users(&self) -> bool {
        !self.file.path.is_empty()
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn language(&self) -> Option<&str> {
        match self.code {
            Some(CodeReader::Rustdoc) => Dialect::Rustdoc.language(),
            _ => self.tags.0.first().map(String::as_str),
        }
    }

    pub fn has_tag(&self, tag: &str) -> bool {
        self.tags.0.iter().any(|known| known.eq_ignore_ascii_case(tag))
    }

    /// Whether blocks with this tag are cases. `--lang` may put another tag in the place of its own.
    pub fn takes(&self, tag: &str, language: &str) -> bool {
        if self.has_tag(language) { self.has_tag(tag) } else { tag == language }
    }

    /// A fence's words without those that a condition quotes, which have the dialect's meaning.
    pub fn without_own_words<'t>(&self, said: &'t str) -> Cow<'t, str> {
        let is_own = |key: &str| self.vocabulary.quotes(key);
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
    pub fn pieces<'b>(
        &self,
        block: &'b Block,
        is_ours: bool,
    ) -> Result<Cow<'b, [Block]>, BacktrackLimit> {
        let whole = Cow::Borrowed(std::slice::from_ref(block));
        let Some(regex) = self.split.as_ref().filter(|_| is_ours && block.expanded.is_none())
        else {
            return Ok(whole);
        };
        let empty = Block { text: String::new(), ..block.clone() };
        let mut pieces = vec![empty.clone()];
        let budget = Budget::for_text(&block.text);
        for (text, line) in block.text.split_terminator('\n').zip(block.line + 1..) {
            let is_split = regex.is_match_within(text, &budget)?;
            match pieces.last_mut().filter(|_| !is_split) {
                Some(piece) => {
                    piece.text.extend([text, "\n"]);
                    piece.end_line = line + 1;
                }
                None => pieces.push(Block { line, ..empty.clone() }),
            }
        }
        pieces.retain(|piece| !piece.text.trim().is_empty());
        Ok(if pieces.is_empty() { whole } else { pieces.into() })
    }

    /// Reports why the item at `path` and `line` cannot be read. A fault of the config may show in
    /// every item, so it is reported only for the first few of a document.
    pub fn report(&self, error: ApplyError, path: &str, line: u32, problems: &mut Vec<Problem>) {
        const MOST_REPEATS: usize = 5;
        let problem = match error {
            ApplyError::Item(why) => return problems.push(Problem::from_error(why).at(line)),
            ApplyError::Config(error) => error.placed(&self.file),
        };
        let mut repeats = problems
            .iter()
            .filter(|it| it.is_error() && it.path == problem.path && it.line == problem.line);
        if repeats.nth(MOST_REPEATS - 1).is_none() {
            let message = format!("{} (for the item at {path}:{line})", problem.message);
            // A built-in dialect has no file to point into.
            problems.push(Problem { message, line: problem.line.or(Some(line)), ..problem });
        }
    }

    /// Whether its records are the entries of JSON or YAML lists.
    pub fn reads_data(&self) -> bool {
        self.read == Reader::Records && self.record.is_none() && self.split.is_none()
    }
}

fn marks(template: &Template) -> Result<Marks, ConfigError> {
    template.check(&["mark"])?;
    let statement = |mark: &str| template.render(&Fields::from([("mark".to_owned(), mark.into())]));
    let marks = Marks { case: statement(CASE_MARK)?, prompt: statement(PROMPT_MARK)? };
    match marks.case == marks.prompt {
        true => Err(template.error(check::DescriptionError::NoMark)),
        false => Ok(marks),
    }
}
