//! The native dialect: words after the tag, and `output`, `stderr` and `stdin` fences after a case.

mod followers;
mod tables;

use std::borrow::Cow;

use crate::model::case::{ExpectedDiagnostic, Matching, SideFile, Source};
use crate::problem::Problem;
use crate::read::dialect::Reading;
use crate::read::dialect::engine::rule::ItemKind;
use crate::read::dialect::example::follower::{Follower, FollowerKind};
use crate::read::dialect::example::{self, Example};
use crate::read::dialect::lint::{fences, tags};
use crate::read::dialect::readers::extension::{Extension, Offer, Ruling, comment_before};
use crate::read::dialect::readers::rows::TableError;
use crate::read::dialect::syntax::annotation;
use crate::read::dialect::syntax::tags::{comment_words, is_kin, is_plain, is_short_for};
use crate::read::dialect::syntax::words::{self, Role, Words};
use crate::read::document::{Block, Document, Item, Placing};

/// The cases and `setup` blocks of a document.
pub fn examples<'a>(
    reading: Reading<'a>,
    extension: Extension<'a>,
    problems: &mut Vec<Problem>,
) -> Vec<Example> {
    let mut reader = Reader {
        document: reading.document,
        languages: reading.languages,
        table_language: reading.table_language,
        first_language: None,
        extension,
        examples: Vec::new(),
        files: Vec::new(),
        problems,
    };
    reader.first_language =
        reading.document.blocks().find_map(|block| reader.language_of(&block.info.tag));
    let matters = |tag: &str| {
        reading.languages.iter().any(|language| language == tag)
            || FollowerKind::of_native_tag(tag).is_some()
            || reader.extension.has_tag(tag)
    };
    fences::check(reading, matters, reader.problems);
    for (index, section) in reading.document.sections.iter().enumerate() {
        reader.extension.enter(section);
        reader.section(index, &section.items);
    }
    let Reader { extension, mut examples, files, problems, .. } = reader;
    problems.extend(files.iter().map(|it| example::stranded(&it.file, it.line)));
    extension.close(&mut examples, problems);
    examples
}

/// A block that only a dialect's rules make a case, where nothing says what it is written in.
#[derive(Debug, thiserror::Error)]
#[error("its dialect makes this block a case, but it has no language; give its suite a `lang`")]
struct UnknownLanguage;

struct Reader<'a, 'p> {
    document: &'a Document,
    languages: &'a [String],
    table_language: Option<&'a str>,
    /// The language of the document's first case. With none, `output` fences and `conform:` comments are
    /// not checked here.
    first_language: Option<&'a str>,
    extension: Extension<'a>,
    examples: Vec<Example>,
    /// The files that wait for the next case.
    files: Vec<WaitingFile>,
    problems: &'p mut Vec<Problem>,
}

#[derive(Clone)]
struct WaitingFile {
    file: SideFile,
    tag: String,
    line: u32,
    /// The lines of its comments and its fence.
    parts: Vec<u32>,
    /// The diagnostics that a dialect's lines have found in it.
    annotations: Vec<ExpectedDiagnostic>,
    error_line: Option<u32>,
}

impl WaitingFile {
    /// Whether its tag, or else its extension, is the language's.
    fn is_code_in(&self, language: &str) -> bool {
        let extension = self.file.name.rsplit('.').next().unwrap_or_default();
        let name = if is_plain(&self.tag) { extension } else { &self.tag };
        name == language || is_kin(name, language) || is_short_for(name, language)
    }
}

/// What has been seen so far in one section.
#[derive(Default)]
struct Scope<'a> {
    section: usize,
    /// The words of the `conform:` comments that wait for their fence, each after its line.
    comments: Vec<(u32, &'a str)>,
    /// The index of the last case.
    case: Option<usize>,
    owner: Owner<'a>,
    /// The line of a faulty comment or tag, which leaves the next block half-read.
    error_line: Option<u32>,
}

/// What the next follower belongs to.
#[derive(Clone, Copy, Default)]
enum Owner<'a> {
    /// The last case, if there is one.
    #[default]
    Case,
    /// A block of another language after that case.
    Foreign(&'a Block),
    /// A block of code that a rule leaves out.
    LeftOut,
}

impl<'a> Reader<'a, '_> {
    /// The language of the blocks with this tag, if they are cases.
    fn language_of(&self, tag: &str) -> Option<&'a str> {
        let known = self.languages.iter().map(String::as_str).find(|language| *language == tag);
        known.or_else(|| self.own_language().filter(|_| self.extension.description.has_tag(tag)))
    }

    /// The language of a case whose tag names none.
    fn own_language(&self) -> Option<&'a str> {
        self.table_language.or(self.extension.description.language()).or(self.first_language)
    }

    fn section(&mut self, section: usize, items: &'a [Item]) {
        let mut scope = Scope { section, ..Scope::default() };
        for (index, item) in items.iter().enumerate() {
            match item {
                Item::Comment { text, line, .. } => {
                    self.comment(&mut scope, text, *line, items.get(index + 1));
                }
                Item::Block(block) | Item::Indented(block)
                    if self.extension.block_of(item).is_some() =>
                {
                    if let Err(problem) = self.block(&mut scope, Offer::of(block, items, index)) {
                        self.problems.push(problem);
                        // Only a block that is meant for the case before it is refused here.
                        scope
                            .case
                            .into_iter()
                            .for_each(|it| self.examples[it].withhold(block.line));
                    }
                    scope.comments.clear();
                    scope.error_line = None;
                }
                Item::HiddenText { text, line, .. } if words::strict(text).is_ok() => {
                    scope.comments.push((*line, text));
                }
                Item::Prose { .. } if scope.comments.is_empty() => {}
                Item::Prose { .. } => match self.document.table_of(item) {
                    Some(table) => self.table(&mut scope, table, comment_before(items, index)),
                    None => self.refuse_stranded_comments(&mut scope),
                },
                Item::Block(_) | Item::Indented(_) | Item::HiddenText { .. } => {}
                Item::UnseenFence { .. } => scope.comments.clear(),
            }
        }
        self.refuse_stranded_comments(&mut scope);
    }

    fn comment(&mut self, scope: &mut Scope<'a>, text: &'a str, line: u32, next: Option<&Item>) {
        let is_before_table = || next.is_some_and(|it| self.document.table_of(it).is_some());
        if let Some(words) = comment_words(text) {
            let at = self.examples.binary_search_by_key(&line, |it| it.position.line).ok();
            match at
                .map(|at| &mut self.examples[at])
                .filter(|it| it.position.placing == Placing::Row)
            {
                Some(row) => {
                    row.withhold(line);
                    self.problems.push(Problem::from_error(TableError::WordsInRow).at(line));
                }
                None => scope.comments.push((line, words)),
            }
        } else if let Some(error) = tags::misspelt_comment(text)
            && (self.first_language.is_some() || is_before_table())
        {
            self.problems.push(error.at(line));
            scope.error_line = Some(line);
        }
    }

    fn refuse_stranded_comments(&mut self, scope: &mut Scope<'a>) {
        for (line, _) in scope.comments.drain(..).filter(|_| self.first_language.is_some()) {
            let message = "this `conform:` comment has no fence or table; put it just before one";
            self.problems.push(Problem::error(message).at(line));
            scope.error_line = Some(line);
        }
    }

    fn block(&mut self, scope: &mut Scope<'a>, mut offer: Offer<'a>) -> Result<(), Problem> {
        let (block, tag) = (offer.block, offer.block.info.tag.as_str());
        let written = scope.comments.iter().copied().chain([(offer.line, &*block.info.words)]);
        let texts = Vec::from_iter(written.map(|(line, it)| (line, self.without_own_words(it))));
        let texts = Vec::from_iter(texts.iter().map(|(line, text)| (*line, &**text)));
        let language = self.language_of(tag);
        let has_cases = self.first_language.is_some() || self.takes_file_for_table(&texts);
        let native_follower = FollowerKind::of_native_tag(tag).map(Follower::new);
        let is_file = has_cases && native_follower.is_none() && texts.iter().any(names_file);
        let is_own = language.is_some() || is_file || offer.is_indented();
        offer.kind = match is_own {
            true => Some(ItemKind::Case),
            false => native_follower.clone().map(ItemKind::Follower),
        };
        let fields = self.extension.fields(&offer);
        let leader = scope.case.map(|index| &mut self.examples[index]);
        let ruling = self.extension.rule(&offer, &fields, leader, self.problems);
        let follower = match ruling.kind {
            Some(ItemKind::Case) => {
                let language = language.or(self.own_language()).or(is_file.then_some(tag));
                match language {
                    Some(language) => self.own_block(scope, (block, &ruling), language, &texts),
                    None => self.problems.push(Problem::from_error(UnknownLanguage).at(offer.line)),
                }
                return Ok(());
            }
            Some(ItemKind::Nothing) => {
                self.leave_out(scope, &offer, &texts);
                return Ok(());
            }
            Some(ItemKind::Follower(follower)) => Some(follower.clone()),
            None => native_follower.filter(|_| has_cases),
        };
        if let Some(follower) = follower {
            if let Some((case, line)) = scope.case.zip(scope.error_line) {
                self.examples[case].withhold(line);
            }
            return self.follower(scope, block, (&ruling, follower), &texts);
        }
        if let Some((language, error)) = tags::misspelt_language(block, &texts, self.languages) {
            self.problems.push(error);
            if has_cases {
                scope.error_line = Some(block.line);
                self.own_block(scope, (block, &ruling), language, &texts);
            }
            return Ok(());
        }
        if scope.case.is_some() {
            self.problems.extend(tags::nearly_a_native_follower(block)?);
        }
        if has_cases && !is_plain(tag) {
            scope.owner = Owner::Foreign(block);
        }
        Ok(())
    }

    /// Leaves out a block with its comments, and a case with its further files and its followers.
    fn leave_out(&mut self, scope: &mut Scope<'a>, offer: &Offer<'a>, texts: &[(u32, &str)]) {
        let Offer { block, line, .. } = *offer;
        self.extension.dismiss(lines_of(texts));
        let is_case = || {
            let is_aside = |it: &(u32, &str)| names_file(it) || words::is_setup(it.1);
            !texts.iter().any(is_aside)
        };
        match (&offer.kind, scope.owner) {
            (Some(ItemKind::Case), _) if !offer.is_indented() && is_case() => {
                scope.owner = Owner::LeftOut;
                self.extension.dismiss(self.files.drain(..).flat_map(|file| file.parts));
            }
            (Some(ItemKind::Follower(_)), Owner::Case)
                if scope.case.is_some()
                    && !self.extension.description.vocabulary.quotes(&block.info.tag) =>
            {
                let message = format!(
                    "a rule of its dialect leaves out this {}, but not its case; narrow that rule",
                    block.noun()
                );
                self.problems.push(Problem::warning(message).at(line));
            }
            (None, _) if !is_plain(&block.info.tag) => scope.owner = Owner::Foreign(block),
            _ => {}
        }
    }

    /// The text without the words that only the conditions of the dialect's rules know.
    fn without_own_words<'t>(&self, text: &'t str) -> Cow<'t, str> {
        let description = self.extension.description;
        let mut rest = Cow::Borrowed(text);
        if description.rules.0.is_empty() {
            return rest;
        }
        for word in words::split(text).into_iter().flatten() {
            let is_native = || {
                matches!(Words::default().take(&word), Ok(true))
                    || Matching::from_word(word.key).is_some()
            };
            if description.vocabulary.quotes(word.key) && !is_native() {
                let (start, length) =
                    (word.written.as_ptr().addr() - text.as_ptr().addr(), word.written.len());
                rest.to_mut().replace_range(start..start + length, &" ".repeat(length));
            }
        }
        rest
    }

    /// The words of some comments, and of the fence at `fence_line`.
    fn words(&mut self, texts: &[(u32, &str)], fence_line: Option<u32>) -> Words {
        let mut words = Words::default();
        for &(line, text) in texts {
            words.read_at(line, text, self.problems);
            // No documentation tool reads a `conform:` comment.
            let keys =
                words::split(text).into_iter().flatten().filter(|_| Some(line) != fence_line);
            for word in keys.filter(|word| {
                !word.may_claim()
                    && matches!(Words::default().take(word), Ok(false))
                    && word.value.is_some()
            }) {
                self.problems.push(words::passed_over(word.key).at(line));
            }
        }
        words
    }

    /// Gives an example its further files, and what their annotations and its own expect.
    fn complete(&mut self, example: &mut Example, files: Vec<WaitingFile>) {
        let is_ignored = example.words.ignore.is_some();
        let mut annotations_of = |source: &Source| {
            let mut unheard = Vec::new();
            let problems = if is_ignored { &mut unheard } else { &mut *self.problems };
            annotation::read(source, problems).map_err(|it| problems.push(it)).unwrap_or_default()
        };
        for file in &example.folder.files {
            example.expected.annotations.extend(annotations_of(&file.source));
        }
        for waiting in files {
            let found = [&annotations_of(&waiting.file.source)[..], &waiting.annotations].concat();
            let is_negative = found.iter().any(ExpectedDiagnostic::is_error);
            if !is_negative && waiting.is_code_in(&example.language) {
                example.folder.modules.push(waiting.file.name.clone());
            }
            example.expected.annotations.extend(found);
            example.position.parts.extend(waiting.parts);
            example.error_line = example.error_line.or(waiting.error_line);
            example.folder.files.retain(|of_rule| !of_rule.clashes_with(&waiting.file.name));
            example.folder.files.push(waiting.file);
        }
        example.expected.annotations.extend(annotations_of(&example.source));
    }

    fn own_block(
        &mut self,
        scope: &mut Scope<'a>,
        (block, ruling): (&Block, &Ruling<'_>),
        language: &'a str,
        texts: &[(u32, &str)],
    ) {
        let said = self.problems.len();
        let error_line = |problems: &[Problem], earlier: Option<u32>| {
            earlier.or(problems[said..].iter().any(Problem::is_error).then_some(block.line))
        };
        let words = self.words(texts, Some(ruling.line));
        let first = block.text.lines().next().unwrap_or_default().trim();
        if words == Words::default() && first.split(' ').all(words::is_flag) {
            let message = format!(
                "`{first}` is read as code here; if it is a case word, put it after the tag"
            );
            self.problems.push(Problem::warning(message).at(block.line + 1));
        }
        self.problems
            .extend(words.check_role().err().map(|it| Problem::from_error(it).at(block.line)));
        let mut example = Example::new(block, scope.section, language, words);
        self.extension.read(ruling, &mut example, self.problems);
        if let Role::File(name) = example.words.role {
            if let Some(WaitingFile { line, .. }) =
                self.files.iter().find(|it| it.file.clashes_with(&name))
            {
                let message = format!("`{name}` clashes with the file at line {line}; rename one");
                self.problems.push(Problem::error(message).at(block.line));
            }
            self.files.push(WaitingFile {
                file: SideFile { name, source: example.source },
                tag: block.info.tag.clone(),
                line: ruling.line,
                parts: lines_of(texts),
                annotations: example.expected.annotations,
                error_line: error_line(self.problems, example.error_line.or(scope.error_line)),
            });
            return;
        }
        self.first_language.get_or_insert(language);
        example.position.parts = lines_of(&texts[..texts.len() - 1]);
        let mut files = Vec::new();
        if example.words.role == Role::Case {
            files = std::mem::take(&mut self.files);
            (scope.case, scope.owner) = (Some(self.examples.len()), Owner::Case);
        }
        self.complete(&mut example, files);
        example.error_line = error_line(self.problems, example.error_line.or(scope.error_line));
        self.examples.push(example);
    }
}

fn names_file((_, text): &(u32, &str)) -> bool {
    words::split(text).is_ok_and(|all| all.iter().any(|it| it.key == "file" && it.value.is_some()))
}

fn lines_of(texts: &[(u32, &str)]) -> Vec<u32> {
    texts.iter().map(|(line, _)| *line).collect()
}
