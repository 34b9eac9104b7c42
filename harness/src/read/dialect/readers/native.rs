//! The native dialect: words after the tag, and `output`, `stderr` and `stdin` fences after a case.

use crate::model::case::{ExpectedDiagnostic, Matching, SideFile, Source};
use crate::problem::{Problem, nearest};
use crate::read::dialect::Reading;
use crate::read::dialect::example::follower::{Follower, FollowerKind, FollowerText};
use crate::read::dialect::example::{self, Comparison, Example};
use crate::read::dialect::lint::{fences, tags};
use crate::read::dialect::readers::rows::{self, TableError};
use crate::read::dialect::syntax::annotation;
use crate::read::dialect::syntax::tags::{comment_words, is_kin, is_plain, is_short_for};
use crate::read::dialect::syntax::words::{self, Role, Words, says_something};
use crate::read::document::{Block, Document, Item, Placing, RowError, Table};
use crate::system::yaml::Located;

/// The cases and `setup` blocks of a document.
pub fn examples(reading: Reading<'_>, problems: &mut Vec<Problem>) -> Vec<Example> {
    let is_language = |tag: &str| reading.languages.iter().any(|language| language == tag);
    fences::check(
        reading,
        |tag| is_language(tag) || FollowerKind::of_native_tag(tag).is_some(),
        problems,
    );
    let mut reader = Reader {
        document: reading.document,
        languages: reading.languages,
        table_language: reading.table_language,
        first_language: reading
            .document
            .blocks()
            .map(|block| block.info.tag.as_str())
            .find(|tag| is_language(tag)),
        examples: Vec::new(),
        files: Vec::new(),
        problems,
    };
    for (index, section) in reading.document.sections.iter().enumerate() {
        reader.section(index, &section.items);
    }
    let Reader { examples, files, problems, .. } = reader;
    problems.extend(files.iter().map(|it| example::stranded(&it.file, it.line)));
    examples
}

struct Reader<'a> {
    document: &'a Document,
    languages: &'a [String],
    table_language: Option<&'a str>,
    /// The tag of the document's first case. With none, `output` fences and `conform:` comments are
    /// not checked here.
    first_language: Option<&'a str>,
    examples: Vec<Example>,
    /// The files that wait for the next case.
    files: Vec<WaitingFile>,
    problems: &'a mut Vec<Problem>,
}

#[derive(Clone)]
struct WaitingFile {
    file: SideFile,
    tag: String,
    line: u32,
    /// The lines of its comments and its fence.
    parts: Vec<u32>,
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
    /// A block of another language after that case, which owns the followers after it.
    foreign: Option<&'a Block>,
    /// The line of a faulty comment or tag, which leaves the next block half-read.
    error_line: Option<u32>,
}

impl<'a> Reader<'a> {
    fn section(&mut self, section: usize, items: &'a [Item]) {
        let mut scope = Scope { section, ..Scope::default() };
        for (index, item) in items.iter().enumerate() {
            match item {
                Item::Comment { text, line, .. } => {
                    self.comment(&mut scope, text, *line, items.get(index + 1));
                }
                Item::Block(block) => {
                    if let Err(problem) = self.block(&mut scope, block) {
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
                    Some(table) => self.table(&mut scope, table),
                    None => self.refuse_stranded_comments(&mut scope),
                },
                Item::Indented(_) | Item::HiddenText { .. } => {}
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

    fn block(&mut self, scope: &mut Scope<'a>, block: &'a Block) -> Result<(), Problem> {
        let tag = block.info.tag.as_str();
        let mut texts = scope.comments.clone();
        texts.push((block.line, &block.info.words));
        if self.languages.iter().any(|language| language == tag) {
            self.own_block(scope, block, tag, &texts);
            return Ok(());
        }
        let misspelt = tags::misspelt_language(block, &texts, self.languages);
        if self.first_language.is_none() && !self.takes_file_for_table(&texts) {
            self.problems.extend(misspelt.map(|(_, error)| error));
            return Ok(());
        }
        if let Some(kind) = FollowerKind::of_native_tag(tag) {
            if let Some((case, line)) = scope.case.zip(scope.error_line) {
                self.examples[case].withhold(line);
            }
            return self.follower(scope, block, kind, &texts);
        }
        if texts.iter().any(names_file) {
            self.own_block(scope, block, tag, &texts);
            return Ok(());
        }
        if let Some((language, error)) = misspelt {
            self.problems.push(error);
            scope.error_line = Some(block.line);
            self.own_block(scope, block, language, &texts);
            return Ok(());
        }
        if scope.case.is_some() {
            self.problems.extend(tags::nearly_a_native_follower(block)?);
        }
        if !is_plain(tag) {
            scope.foreign = Some(block);
        }
        Ok(())
    }

    /// Whether the words make a further file, in a document whose only cases are in tables.
    fn takes_file_for_table(&self, texts: &[(u32, &str)]) -> bool {
        texts.iter().any(names_file) && rows::has_case_table(self.document)
    }

    /// Makes a case of each row, with the words of the waiting comments and all the waiting files.
    fn table(&mut self, scope: &mut Scope<'a>, table: &Table) {
        let (texts, earlier_error) = (std::mem::take(&mut scope.comments), scope.error_line.take());
        (scope.case, scope.foreign) = (None, None);
        let is_language = |tag: &str| self.languages.iter().any(|language| language == tag);
        let language = rows::language_at(self.document, table.header.line, is_language);
        // The ledger reports a table that has no language.
        let Some(language) = language.or(self.table_language) else { return };
        let (said, first_line) = (self.problems.len(), texts[0].0);
        let mut words = self.words(&texts, None);
        if let Err(error) = rows::check_table(table, &words) {
            self.problems.push(Problem::from_error(error).at(first_line));
            words.role = Role::Case;
        }
        let has_error = self.problems[said..].iter().any(Problem::is_error);
        let error_line = earlier_error.or(has_error.then_some(first_line));
        self.problems.extend(table.cut_off.map(|it| Problem::from_error(RowError::CutOff).at(it)));
        let files = std::mem::take(&mut self.files);
        for (row, number) in table.rows.iter().zip(1..) {
            let said = self.problems.len();
            let name = words.name.as_ref().map(|name| format!("{name}-{number}"));
            let words = Words { name, ..words.clone() };
            let mut example = Example::new(&row.as_block(), scope.section, language, words);
            example.position.parts = lines_of(&texts);
            self.complete(&mut example, files.clone());
            rows::expect_output(&mut example, row);
            if let Err(error) = rows::check_row(table, row) {
                self.problems.push(Problem::from_error(error).at(row.line));
            }
            let has_error = self.problems[said..].iter().any(Problem::is_error);
            example.error_line =
                example.error_line.or(error_line).or(has_error.then_some(row.line));
            self.examples.push(example);
        }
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
        for waiting in files {
            let found = annotations_of(&waiting.file.source);
            let is_negative = found.iter().any(ExpectedDiagnostic::is_error);
            if !is_negative && waiting.is_code_in(&example.language) {
                example.folder.modules.push(waiting.file.name.clone());
            }
            example.expected.annotations.extend(found);
            example.position.parts.extend(waiting.parts);
            example.error_line = example.error_line.or(waiting.error_line);
            example.folder.files.push(waiting.file);
        }
        example.expected.annotations.extend(annotations_of(&example.source));
    }

    fn own_block(
        &mut self,
        scope: &mut Scope<'a>,
        block: &Block,
        language: &str,
        texts: &[(u32, &str)],
    ) {
        let said = self.problems.len();
        let error_line = |problems: &[Problem], earlier: Option<u32>| {
            earlier.or(problems[said..].iter().any(Problem::is_error).then_some(block.line))
        };
        let words = self.words(texts, Some(block.line));
        let first = block.text.lines().next().unwrap_or_default().trim();
        if words == Words::default() && first.split(' ').all(words::is_flag) {
            let message = format!(
                "`{first}` is read as code here; if it is a case word, put it after the tag"
            );
            self.problems.push(Problem::warning(message).at(block.line + 1));
        }
        self.problems
            .extend(words.check_role().err().map(|it| Problem::from_error(it).at(block.line)));
        if let Role::File(name) = words.role {
            if let Some(WaitingFile { line, .. }) =
                self.files.iter().find(|it| it.file.clashes_with(&name))
            {
                let message = format!("`{name}` clashes with the file at line {line}; rename one");
                self.problems.push(Problem::error(message).at(block.line));
            }
            let source = block.source();
            let (file, tag) = (SideFile { name, source }, block.info.tag.clone());
            let (parts, error_line) =
                (lines_of(texts), error_line(self.problems, scope.error_line));
            self.files.push(WaitingFile { file, tag, line: block.line, parts, error_line });
            return;
        }
        let mut example = Example::new(block, scope.section, language, words);
        example.position.parts = lines_of(&texts[..texts.len() - 1]);
        let mut files = Vec::new();
        if example.words.role == Role::Case {
            files = std::mem::take(&mut self.files);
            (scope.case, scope.foreign) = (Some(self.examples.len()), None);
        }
        self.complete(&mut example, files);
        example.error_line = error_line(self.problems, example.error_line.or(scope.error_line));
        self.examples.push(example);
    }

    fn follower(
        &mut self,
        scope: &Scope<'a>,
        block: &Block,
        kind: FollowerKind,
        texts: &[(u32, &str)],
    ) -> Result<(), Problem> {
        let tag = &block.info.tag;
        let refuse = |message: String| Problem::error(message).at(block.line);
        let case = scope.case.and_then(|index| self.examples.get_mut(index));
        if let Some(foreign) = scope.foreign {
            if let Some(case) = case.filter(|case| !case.expected.followers.contains(&kind)) {
                let message = format!(
                    "this `{tag}` follows a `{}` block, so it is not part of the case at line {}; \
                     move it up if it should be",
                    foreign.info.tag, case.position.line
                );
                self.problems.push(Problem::warning(message).at(block.line));
            }
            return Ok(());
        }
        let case = case.ok_or_else(|| {
            refuse(format!(
                "this `{tag}` fence has no case before it in its section; move it under its case"
            ))
        })?;
        case.position.parts.extend(lines_of(texts));
        if case.expected.followers.contains(&kind) {
            return Err(refuse(format!(
                "the case at line {} already has its `{tag}`; keep one",
                case.position.line
            )));
        }
        let mut follower = Follower::new(kind);
        for (_, text) in texts {
            for word in words::split(text).map_err(|it| refuse(it.to_string()))? {
                if word.value.is_none() && Matching::from_word(word.key).is_some() {
                    let named = Located { value: Comparison::named(word.key), line: block.line };
                    let earlier = follower.matching.replace(named);
                    let earlier = earlier
                        .as_ref()
                        .and_then(|it| it.value.name())
                        .filter(|it| *it != word.key);
                    self.problems
                        .extend(earlier.map(|it| words::second_value(it, word.key).at(block.line)));
                    if kind == FollowerKind::Stdin {
                        let message = format!(
                            "input is not compared, so `{}` means nothing here; remove it",
                            word.key
                        );
                        self.problems.push(Problem::warning(message).at(block.line));
                    }
                } else if nearest(word.key, ["pattern"], 1).is_some() {
                    return Err(refuse(format!(
                        "unknown word `{}`; did you mean `pattern`?",
                        word.key
                    )));
                } else if word.may_claim() && !says_something(text) {
                    self.problems.push(words::passed_over(word.key).at(block.line));
                }
            }
            if says_something(text) {
                return Err(refuse(format!(
                    "case words mean nothing on `{tag}`; put them on the case's fence"
                )));
            }
        }
        let written = FollowerText::of(block, block.text.clone());
        follower.follow(case, written).map_err(|it| refuse(it.to_string()))
    }
}

fn names_file((_, text): &(u32, &str)) -> bool {
    words::split(text).is_ok_and(|all| all.iter().any(|it| it.key == "file" && it.value.is_some()))
}

fn lines_of(texts: &[(u32, &str)]) -> Vec<u32> {
    texts.iter().map(|(line, _)| *line).collect()
}
