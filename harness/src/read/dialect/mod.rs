//! Turns a document's blocks into cases. Knows nothing of who runs them.
//!
//! A dialect reads blocks as examples, which say only what the document says. Overlays amend them.
//! Assembly then puts context in front of them and settles each expectation.
//!
//! The `readers` walk a document. For a dialect that is given as data, the `engine` applies its rules
//! and lines to each item. `lint` warns of what was nearly read, and makes the ledger.

mod assemble;
mod engine;
mod example;
mod lint;
mod readers;
mod syntax;
mod template;

use std::sync::{Arc, LazyLock};

use conform_protocol::Phase;

use engine::description::{CodeReader, WordUse};
pub use engine::description::{Description, Reader, prepare_all};
use engine::overlay;
pub use engine::overlay::Overlay;
use engine::rule::ItemKind;
use example::follower::FollowerKind;
use example::{Example, ids};
pub use lint::signs::{Sign, in_case as sign_in_case};
pub use lint::unread::{Usage, ledger};
pub use lint::unused::Coverage;
use lint::{NearMisses, signs};
use readers::extension::Extension;
pub use readers::files::FIELDS as FILE_FIELDS;
use readers::outline::Outline;
pub use readers::rows::has_case_table;
use readers::{blocks, files, native, rustdoc, sphinx};
pub use syntax::annotation::AnnotatedLine;
pub use syntax::tags::is_plain as is_plain_tag;
pub use syntax::words::{is_claiming_key, says_something as has_case_words};
use syntax::{annotation, tags, words};

use crate::model::case::Case;
use crate::model::case::Driver;
use crate::model::ledger::Unread;
use crate::model::reason::Skip;
use crate::problem::{Level, Problem, nearest};
use crate::read::document::{Block, Document, Item};
use crate::read::neighbours::Neighbours;
use crate::read::transcript;
use crate::system::discovery;
use crate::system::text_file;

/// A way of writing cases.
#[derive(Clone, Debug, Default)]
pub enum Dialect {
    #[default]
    Native,
    Rustdoc,
    Described(Arc<Description>),
}

/// A dialect that reads whole files cannot tell which ones without a language.
#[derive(Debug, thiserror::Error)]
#[error("this dialect serves any language; name one with `--lang`, or a suite's `lang`")]
pub struct NoLanguage;

/// A name that is neither a built-in dialect's, nor that of one in the config.
#[derive(Debug, thiserror::Error)]
pub enum UnknownDialect {
    #[error("there is no dialect `{name}`; did you mean `{known}`?")]
    Misspelt { name: String, known: String },
    #[error("there is no dialect `{name}`; choose one of {}", .known.join(", "))]
    Other { name: String, known: Vec<String> },
}

impl UnknownDialect {
    /// `of_config` are the names of the config's dialects that could be meant.
    pub fn among<'n>(name: &str, of_config: impl Iterator<Item = &'n str>) -> Self {
        let known: Vec<&str> = Dialect::BUILT_IN.into_iter().chain(of_config).collect();
        let name = name.to_owned();
        match nearest(&name, known.iter().copied(), 2) {
            Some(near) => Self::Misspelt { name, known: near.to_owned() },
            None => Self::Other { name, known: known.into_iter().map(str::to_owned).collect() },
        }
    }
}

/// What a dialect is told about the document it reads.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub document: &'a Document,
    /// The first part of each case id.
    pub document_id: &'a str,
    /// The tags whose blocks are cases. Every dialect but the native one gets exactly one.
    pub languages: &'a [String],
    /// The language of a native table, where no block of the document shows one.
    pub table_language: Option<&'a str>,
    /// The phase of blocks that state none.
    pub default_phase: Phase,
    /// The document's path, as it is shown.
    pub path: &'a str,
    pub neighbours: &'a Neighbours,
    /// The level of a fence that is not closed, and is itself no part of a case.
    pub malformed: Level,
    /// The names of the config's comparators.
    pub comparators: &'a [String],
}

/// The cases of a document.
#[derive(Default)]
pub struct Extracted {
    pub cases: Vec<Case>,
    /// For each case, the first line of each item that went into it and into no case before it.
    pub parts: Vec<Vec<u32>>,
    /// The first line of each item that a rule leaves out.
    pub dismissed: Vec<u32>,
    /// What is not read of a file that is no Markdown.
    pub unread: Vec<Unread>,
    pub withheld: Vec<Withheld>,
}

/// An item that gives no case, because of an error in it or in an item that it borrows from.
pub struct Withheld {
    pub line: u32,
    /// The first line of each item that would have gone into its case.
    pub parts: Vec<u32>,
    pub error_line: u32,
}

/// The tags of the blocks that say what must become of them, once for each such block.
pub fn claiming_tags(document: &Document) -> Vec<&str> {
    let mut tags = Vec::new();
    for section in &document.sections {
        let (mut is_introduced, mut unclaimed) = (false, None);
        for item in &section.items {
            let block = match item {
                Item::Block(block) => block,
                Item::Comment { text, .. } if tags::comment_words(text).is_some() => {
                    is_introduced = true;
                    continue;
                }
                Item::Prose { .. } if is_introduced && document.table_of(item).is_some() => {
                    is_introduced = false;
                    continue;
                }
                _ => continue,
            };
            let is_annotated = || annotation::is_in(&block.text);
            if FollowerKind::of_native_tag(&block.info.tag).is_some() {
                tags.extend(unclaimed.take());
            } else if let Some(tag) = Dialect::Native.language_of(block) {
                let claims =
                    is_introduced || words::claims_something(&block.info.words) || is_annotated();
                unclaimed = (!claims).then_some(tag);
                tags.extend(claims.then_some(tag));
            }
            is_introduced = false;
        }
    }
    tags
}

impl Dialect {
    pub const BUILT_IN: [&str; 11] = [
        "native",
        "commonmark",
        "console",
        "falderal",
        "golden",
        "lox",
        "maxon",
        "native-files",
        "pycon",
        "rustdoc",
        "test262",
    ];

    pub fn built_in(name: &str) -> Option<Self> {
        match name {
            "native" => Some(Self::Native),
            "rustdoc" => Some(Self::Rustdoc),
            _ => {
                let description = Description::built_in(name, Self::built_in_text(name)?).ok()?;
                Some(Self::Described(Arc::new(description)))
            }
        }
    }

    /// The YAML of a built-in dialect, unless that is code.
    pub fn built_in_text(name: &str) -> Option<&'static str> {
        Some(match name {
            "commonmark" => include_str!("built_in/commonmark.yaml"),
            "console" => include_str!("built_in/console.yaml"),
            "falderal" => include_str!("built_in/falderal.yaml"),
            "golden" => include_str!("built_in/golden.yaml"),
            "lox" => include_str!("built_in/lox.yaml"),
            "native-files" => include_str!("built_in/native-files.yaml"),
            "test262" => include_str!("built_in/test262.yaml"),
            "maxon" => include_str!("built_in/maxon.yaml"),
            "pycon" => include_str!("built_in/pycon.yaml"),
            _ => return None,
        })
    }

    /// The built-in dialect that a document seems to be written in.
    pub fn recognise(document: &Document) -> Option<&'static str> {
        signs::recognise(document)
    }

    /// The files that it reads in a folder, for cases in `language`. Empty means Markdown.
    pub fn globs(&self, language: Option<&str>) -> Result<Vec<String>, NoLanguage> {
        let Some(description) = self.description() else { return Ok(Vec::new()) };
        let language = language.or(description.language());
        let written = description.glob.0.iter().map(ToString::to_string).collect();
        Ok(match language {
            _ if self.reads_markdown() => written,
            None => return Err(NoLanguage),
            _ if !description.glob.0.is_empty() => written,
            _ if description.reads_data() => vec!["*.{json,jsonl,yaml,yml}".to_owned()],
            Some(language) => vec![format!("*.{}", globset::escape(language))],
        })
    }

    pub fn reader(&self) -> Reader {
        self.description().map_or(Reader::Markdown, |it| it.read)
    }

    /// The kind of session that its cases are, if they are transcripts.
    pub fn transcript(&self) -> Option<Driver> {
        self.description()?.transcript
    }

    /// Whether it runs Sphinx's directives, which takes Python's prompts and a rule for `testcode`.
    pub fn runs_sphinx(&self) -> bool {
        self.transcript() == Some(Driver::Python)
            && self.description().is_some_and(|it| it.vocabulary.quotes("{testcode}"))
    }

    /// Adds to a document the blocks that Markdown does not see, and that this dialect reads.
    pub fn add_own_blocks(&self, document: &mut Document, is_markdown: bool) {
        if self.transcript() == Some(Driver::Python) {
            transcript::add_loose_blocks(document, is_markdown);
        }
        if self.runs_sphinx() {
            transcript::sphinx::add_blocks(document, is_markdown);
        }
    }

    pub fn reads_markdown(&self) -> bool {
        self.reader() == Reader::Markdown
    }

    /// A file as a document, and a warning about how it was saved.
    pub fn document(&self, bytes: Vec<u8>) -> Result<(Document, Option<Problem>), Problem> {
        match self.description().filter(|_| !self.reads_markdown()) {
            Some(description) => Ok((files::document(description, bytes)?, None)),
            None => {
                let decoded = text_file::decode(&bytes)?;
                Ok((Document::parse(&decoded.text)?, decoded.warning))
            }
        }
    }

    /// Whether a document can give itself an id.
    pub fn reads_ids(&self) -> bool {
        self.reads_markdown()
            || self.description().is_some_and(|it| it.front.is_some() && it.words == WordUse::Read)
    }

    /// Warnings for the rules, lines and keys of a user's dialect that have had no effect on the
    /// documents read since this was last asked.
    pub fn unused(&self, coverage: Coverage) -> Vec<Problem> {
        let description = self.description().filter(|it| it.is_users());
        description.map(|it| lint::unused::check(it, coverage)).unwrap_or_default()
    }

    /// Its name, if it is given as data.
    pub fn name(&self) -> Option<&str> {
        self.description().map(Description::name)
    }

    /// Its name, whether it is data or code.
    fn label(&self) -> &str {
        self.name().or(self.code_reader().map(CodeReader::name)).unwrap_or_default()
    }

    /// Its name, then that of the dialect that it extends, and so on.
    pub fn lineage(&self) -> impl Iterator<Item = &str> {
        let ancestors = self.description().into_iter().flat_map(|it| &it.ancestors);
        [self.label()].into_iter().chain(ancestors.map(String::as_str))
    }

    /// Whether it is the native dialect, or extends that.
    pub fn is_native(&self) -> bool {
        self.code_reader() == Some(CodeReader::Native)
    }

    /// Whether it is `rustdoc`, or extends that.
    pub fn is_rustdoc(&self) -> bool {
        self.code_reader() == Some(CodeReader::Rustdoc)
    }

    /// Whether it is nothing but data, and so neither of those two.
    pub fn is_data(&self) -> bool {
        self.code_reader().is_none()
    }

    /// Whether it may make a case of a block whose tag does not show that.
    pub fn finds_untagged_cases(&self) -> bool {
        self.description().is_some_and(|it| {
            let makes_cases = it.rules.0.iter().any(|it| matches!(it.is, Some(ItemKind::Case)));
            it.code.is_none() || it.indented || !it.tags.0.is_empty() || makes_cases
        })
    }

    fn code_reader(&self) -> Option<CodeReader> {
        match self {
            Self::Native => Some(CodeReader::Native),
            Self::Rustdoc => Some(CodeReader::Rustdoc),
            Self::Described(description) => description.code,
        }
    }

    /// The problem at the line of the config on which a rule names the comparison `name`, if one does.
    pub fn at_comparison(&self, name: &str, problem: &Problem) -> Option<Problem> {
        let description = self.description()?;
        let line = description.rules.0.iter().find_map(|rule| rule.line_of_comparison(name))?;
        Some(description.place(line, problem.clone()))
    }

    fn description(&self) -> Option<&Description> {
        match self {
            Self::Described(description) => Some(description),
            Self::Native | Self::Rustdoc => None,
        }
    }

    /// The language of its cases, unless it serves any.
    pub fn language(&self) -> Option<&str> {
        match self {
            Self::Native => None,
            Self::Rustdoc => Some(rustdoc::LANGUAGE),
            Self::Described(description) => description.language(),
        }
    }

    /// The language that a block is written in, if it holds code.
    pub fn language_of<'a>(&'a self, block: &'a Block) -> Option<&'a str> {
        let tag = block.info.tag.as_str();
        if self.description().is_some_and(|it| it.has_tag(tag)) {
            return self.language();
        }
        match self.code_reader()? {
            CodeReader::Native => (!tags::is_plain(tag)
                && !words::is_flag(tag)
                && FollowerKind::of_native_tag(tag).is_none())
            .then_some(tag),
            CodeReader::Rustdoc => self.language().filter(|_| rustdoc::is_rust(&block.info)),
        }
    }

    /// The phase of blocks that state none, where nothing else sets it.
    pub fn default_phase(&self) -> Phase {
        let stated = self.description().and_then(|it| it.phase);
        stated.unwrap_or(if self.is_rustdoc() { Phase::Eval } else { Phase::Parse })
    }

    /// The cases of a document. What is wrong with it goes to `problems`, and an item with an error
    /// costs only its own case and those that borrow from it.
    pub fn cases(
        &self,
        reading: Reading<'_>,
        overlays: &[&Overlay],
        problems: &mut Vec<Problem>,
    ) -> Extracted {
        let description = self.description().filter(|_| self.reads_markdown());
        let outline = description.and_then(|description| {
            Outline::of(description, reading, |sketch, outline| {
                let (mut extracted, mut problems) = Default::default();
                sketch.examples((reading, Some(outline)), &mut extracted, &mut problems)
            })
        });
        let mut passed_over = Extracted::default();
        let mut examples = self.examples((reading, outline), &mut passed_over, problems);
        let Extracted { mut dismissed, unread, .. } = passed_over;
        if self.is_rustdoc() {
            rustdoc::make_programs(&mut examples, reading, problems);
        }
        problems.extend(lint::in_front_matter(&reading.document.front_matter, self));
        for example in &mut examples {
            problems.append(&mut example.warnings);
        }
        problems.extend(lint::native_claims::check(self, reading, &examples));
        // The output that a transcript expects is on its page, which is read once it is assembled.
        for example in examples.iter_mut().filter(|_| self.transcript().is_some()) {
            let blank = example.expected.comparison.of(String::new(), example.position.line);
            example.expected.output.get_or_insert(blank);
        }
        ids::assign_ids(reading, &mut examples);
        let directives = self.runs_sphinx().then(|| {
            reading.document.sphinx_directives(discovery::is_markdown(reading.path.as_ref()))
        });
        let tests = directives.as_deref().filter(|it| !it.is_empty()).map(|directives| {
            sphinx::arrange((directives, reading.path), &mut examples, &mut dismissed, problems)
        });
        overlay::apply(overlays, reading, &mut examples, problems);
        for example in examples.iter_mut().filter(|it| it.error_line.is_none()) {
            let settled =
                example.settle_comparisons(reading.comparators, self.transcript().is_some());
            // The texts of a case that is ignored need not be finished.
            if let Err(problem) = settled
                && !example.words.ignore.as_ref().is_some_and(Skip::is_final)
            {
                example.withhold(problem.line.unwrap_or(example.position.line));
                problems.push(problem);
            }
        }
        lint::fences::withhold_around(reading, &mut examples, problems);
        ids::refuse_repeated_ids(&mut examples, problems);
        let mut extracted = Extracted {
            dismissed,
            unread,
            ..assemble::cases(reading, examples, self.description(), problems)
        };
        for case in extracted.cases.iter_mut().filter(|_| self.reads_markdown()) {
            problems.extend(signs::skip_if_unexpanded(case));
        }
        if let Some(driver) = self.transcript() {
            transcript::convert(driver, &tests.unwrap_or_default(), &mut extracted.cases, problems);
        }
        extracted
    }

    /// The examples of a document. The items that give none are noted in `extracted`.
    fn examples(
        &self,
        (reading, outline): (Reading<'_>, Option<Arc<Outline>>),
        Extracted { dismissed, unread, .. }: &mut Extracted,
        problems: &mut Vec<Problem>,
    ) -> Vec<Example> {
        static NO_RULES: LazyLock<Description> = LazyLock::new(Description::default);
        let description = self.description().unwrap_or(&NO_RULES);
        if let Some(code) = self.code_reader() {
            let extension = Extension::new(description, (reading, outline), (dismissed, unread));
            return match code {
                CodeReader::Native => native::examples(reading, extension, problems),
                CodeReader::Rustdoc => rustdoc::examples(reading, extension, problems),
            };
        }
        let mut near_misses = NearMisses::new(&description.vocabulary);
        let examples = match self.reads_markdown() {
            true => blocks::examples(
                description,
                (reading, outline),
                dismissed,
                &mut near_misses,
                problems,
            ),
            false => files::examples(description, reading, unread, &mut near_misses, problems),
        };
        problems.extend(near_misses.into_problems(reading.path, unread));
        examples
    }
}
