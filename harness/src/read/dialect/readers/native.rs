//! The native dialect: words after the tag, and `output`, `stderr` and `stdin` fences after a case.

use crate::model::case::{ExpectedDiagnostic, ExpectedText, Home, Matching, SideFile, Source};
use crate::problem::{Problem, nearest};
use crate::read::dialect::Reading;
use crate::read::dialect::example::{self, Example};
use crate::read::dialect::lint::unread::{is_kin, is_short_for};
use crate::read::dialect::syntax::annotation;
use crate::read::dialect::syntax::words::{self, Role, Words};
use crate::read::document::{Block, Item};

/// A fence that belongs to the case before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Follower {
    Output,
    Stderr,
    Stdin,
}

impl Follower {
    const TAGS: [&str; 3] = ["output", "stderr", "stdin"];

    pub fn from_tag(tag: &str) -> Option<Self> {
        match tag {
            "output" => Some(Self::Output),
            "stderr" => Some(Self::Stderr),
            "stdin" => Some(Self::Stdin),
            _ => None,
        }
    }

    fn is_on(self, example: &Example) -> bool {
        match self {
            Self::Output => example.output.is_some(),
            Self::Stderr => example.stderr.is_some(),
            Self::Stdin => example.stdin.is_some(),
        }
    }
}

/// Whether a block with this tag is prose rather than code.
pub fn is_plain(tag: &str) -> bool {
    matches!(tag, "" | "text" | "txt" | "plain" | "plaintext" | "none")
}

/// The words of a `conform:` comment.
pub fn comment_words(comment: &str) -> Option<&str> {
    let (head, words) = comment.split_once(':')?;
    head.trim_end().eq_ignore_ascii_case("conform").then_some(words)
}

/// The cases and `setup` blocks of a document.
pub fn examples(reading: Reading<'_>, problems: &mut Vec<Problem>) -> Vec<Example> {
    let is_language = |tag: &str| reading.languages.iter().any(|language| language == tag);
    example::check_fences(
        reading,
        |tag| is_language(tag) || Follower::from_tag(tag).is_some(),
        problems,
    );
    let mut reader = Reader {
        languages: reading.languages,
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
    languages: &'a [String],
    /// A document with none of our blocks may use our other tags and comments as it likes.
    first_language: Option<&'a str>,
    examples: Vec<Example>,
    /// The files that wait for the next case.
    files: Vec<WaitingFile>,
    problems: &'a mut Vec<Problem>,
}

struct WaitingFile {
    file: SideFile,
    tag: String,
    line: u32,
    /// The lines of its comments and its fence.
    parts: Vec<u32>,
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
}

impl<'a> Reader<'a> {
    fn section(&mut self, section: usize, items: &'a [Item]) {
        let mut scope = Scope { section, ..Scope::default() };
        for item in items {
            match item {
                Item::Comment { text, line, .. } => self.comment(&mut scope, text, *line),
                Item::Block(block) => {
                    if let Err(problem) = self.block(&mut scope, block) {
                        self.problems.push(problem);
                    }
                    scope.comments.clear();
                }
                Item::Prose { .. } => self.refuse_stranded_comments(&mut scope),
                Item::Indented(_) => {}
                Item::UnseenFence { .. } => scope.comments.clear(),
            }
        }
        self.refuse_stranded_comments(&mut scope);
    }

    fn comment(&mut self, scope: &mut Scope<'a>, text: &'a str, line: u32) {
        let (head, words) =
            text.split_once(':').or(text.split_once([' ', '\n'])).unwrap_or((text, ""));
        let head: String = head.chars().filter(|c| c.is_alphanumeric()).collect();
        if let Some(words) = comment_words(text) {
            scope.comments.push((line, words));
        } else if self.first_language.is_some()
            && nearest(&head, ["conform"], 1).is_some()
            && says_something(words)
        {
            let message = format!("unknown comment `{head}`; did you mean `conform:`?");
            self.problems.push(Problem::error(message).at(line));
        }
    }

    fn refuse_stranded_comments(&mut self, scope: &mut Scope<'a>) {
        for (line, _) in scope.comments.drain(..).filter(|_| self.first_language.is_some()) {
            let message = "this `conform:` comment has no fence; put it just before one";
            self.problems.push(Problem::error(message).at(line));
        }
    }

    fn block(&mut self, scope: &mut Scope<'a>, block: &'a Block) -> Result<(), Problem> {
        let tag = block.info.tag.as_str();
        let mut texts = scope.comments.clone();
        texts.push((block.line, &block.info.words));
        if self.languages.iter().any(|language| language == tag) {
            return self.own_block(scope, block, &texts);
        }
        if self.first_language.is_none() {
            return self.refuse_misspelt_language(block, &texts);
        }
        if let Some(follower) = Follower::from_tag(tag) {
            return self.follower(scope, block, follower, &texts);
        }
        let names_file = |(_, text): &(u32, &str)| {
            words::split(text)
                .is_ok_and(|words| words.iter().any(|w| w.key == "file" && w.value.is_some()))
        };
        if texts.iter().any(names_file) {
            return self.own_block(scope, block, &texts);
        }
        self.refuse_misspelt_language(block, &texts)?;
        if scope.case.is_some() {
            if let Some(known) = nearest(tag, Follower::TAGS, 1) {
                let message = format!("unknown fence `{tag}`; did you mean `{known}`?");
                return Err(Problem::error(message).at(block.line));
            }
            if matches!(tag, "stdout" | "expected")
                || (is_plain(tag) && block.info.words == "output")
            {
                let message = "this fence is not compared; tag it `output`";
                self.problems.push(Problem::warning(message).at(block.line));
            }
        }
        if !is_plain(tag) {
            scope.foreign = Some(block);
        }
        Ok(())
    }

    /// A block with case words under a tag that is nearly ours would silently never run.
    fn refuse_misspelt_language(
        &self,
        block: &Block,
        texts: &[(u32, &str)],
    ) -> Result<(), Problem> {
        let tag = &block.info.tag;
        let languages = self.languages.iter().map(String::as_str).filter(|name| name.len() > 2);
        match nearest(tag, languages, 1) {
            Some(known) if texts.iter().any(|(_, text)| says_something(text)) => {
                Err(Problem::error(format!("unknown tag `{tag}`; did you mean `{known}`?"))
                    .at(block.line))
            }
            _ => Ok(()),
        }
    }

    fn own_block(
        &mut self,
        scope: &mut Scope<'a>,
        block: &Block,
        texts: &[(u32, &str)],
    ) -> Result<(), Problem> {
        let mut words = Words::default();
        for &(line, text) in texts {
            words.read_at(line, text, self.problems);
            // No documentation tool reads a `conform:` comment.
            let keys = words::split(text).into_iter().flatten().filter(|_| line != block.line);
            for word in keys.filter(|word| {
                !word.may_claim()
                    && Words::default().take(word) == Ok(false)
                    && word.value.is_some()
            }) {
                self.problems.push(words::passed_over(word.key).at(line));
            }
        }
        let first = block.text.lines().next().unwrap_or_default().trim();
        if words == Words::default() && first.split(' ').all(words::is_flag) {
            let message = format!(
                "`{first}` is read as code here; if it is a case word, put it after the tag"
            );
            self.problems.push(Problem::warning(message).at(block.line + 1));
        }
        words.check_role().map_err(|message| Problem::error(message).at(block.line))?;
        if let Role::File(name) = words.role {
            if let Some(WaitingFile { line, .. }) =
                self.files.iter().find(|it| it.file.clashes_with(&name))
            {
                let message = format!("`{name}` clashes with the file at line {line}; rename one");
                return Err(Problem::error(message).at(block.line));
            }
            let source = block.source();
            let (file, tag) = (SideFile { name, source }, block.info.tag.clone());
            self.files.push(WaitingFile { file, tag, line: block.line, parts: lines_of(texts) });
            return Ok(());
        }
        let mut example = Example::new(block, scope.section, &block.info.tag, words);
        example.parts = lines_of(&texts[..texts.len() - 1]);
        let is_ignored = example.words.ignore.is_some();
        let mut annotations_of = |source: &Source| {
            let mut unheard = Vec::new();
            let problems = if is_ignored { &mut unheard } else { &mut *self.problems };
            annotation::read(source, problems).map_err(|it| problems.push(it)).unwrap_or_default()
        };
        if example.words.role == Role::Case {
            for waiting in self.files.drain(..) {
                let found = annotations_of(&waiting.file.source);
                let is_negative = found.iter().any(ExpectedDiagnostic::is_error);
                if !is_negative && waiting.is_code_in(&example.language) {
                    example.modules.push(waiting.file.name.clone());
                }
                example.annotations.extend(found);
                example.parts.extend(waiting.parts);
                example.files.push(waiting.file);
            }
            (scope.case, scope.foreign) = (Some(self.examples.len()), None);
        }
        example.annotations.extend(annotations_of(&example.source));
        self.examples.push(example);
        Ok(())
    }

    fn follower(
        &mut self,
        scope: &Scope<'a>,
        block: &Block,
        follower: Follower,
        texts: &[(u32, &str)],
    ) -> Result<(), Problem> {
        let tag = &block.info.tag;
        let refuse = |message: String| Problem::error(message).at(block.line);
        let case = scope.case.and_then(|index| self.examples.get_mut(index));
        if let Some(foreign) = scope.foreign {
            if let Some(case) = case.filter(|case| !follower.is_on(case)) {
                let message = format!(
                    "this `{tag}` follows a `{}` block, so it is not part of the case at line {}; \
                     move it up if it should be",
                    foreign.info.tag, case.line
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
        if follower.is_on(case) {
            return Err(refuse(format!(
                "the case at line {} already has its `{tag}`; keep one",
                case.line
            )));
        }
        let mut matching = Matching::Exact;
        for (_, text) in texts {
            for word in words::split(text).map_err(refuse)? {
                if let Some(named) = Matching::from_word(word.key).filter(|_| word.value.is_none())
                {
                    matching = named;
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
        case.parts.extend(lines_of(texts));
        let home = if block.expanded.is_some() { Home::Elsewhere } else { Home::Fence };
        let expected =
            ExpectedText { home, ..ExpectedText::fenced(block.text.clone(), matching, block.line) };
        match follower {
            Follower::Output => case.output = Some(expected),
            Follower::Stderr => case.stderr = Some(expected),
            Follower::Stdin => case.stdin = Some(expected.text),
        }
        Ok(())
    }
}

fn lines_of(texts: &[(u32, &str)]) -> Vec<u32> {
    texts.iter().map(|(line, _)| *line).collect()
}

/// Whether the text holds a case word.
fn says_something(text: &str) -> bool {
    let mut words = Words::default();
    words.read(text).is_ok() && words != Words::default()
}
