//! Finds `>>>` prompts as Python's doctest does.

use std::sync::LazyLock;

use regex::Regex;

use super::{Page, PageLine};
use crate::model::comparison::doctest::{Flags, Traceback, type_of};
use crate::model::transcript::{InputKind, Malformed, Prompt};
use crate::read::document::sphinx::expand_tabs;
use crate::read::document::{Block, Document, Ending, Info, Item, Placing};

const FIRST: &str = ">>>";
const FURTHER: &str = "...";

/// The prompts of a page. A prompt's output ends at an empty line or at the next prompt, and any
/// other text is prose.
pub fn prompts(page: &Page<'_>) -> Vec<Prompt> {
    let expanded = Vec::from_iter(page.lines.iter().map(|line| expand_tabs(line.text)));
    let mut prompts = Vec::new();
    let mut next = 0;
    while let Some(start) = (next..expanded.len()).find(|at| is_prompt(&expanded[*at])) {
        let end_of = |from: usize, goes_on: fn(&str) -> bool| {
            (from..expanded.len()).find(|at| !goes_on(&expanded[*at])).unwrap_or(expanded.len())
        };
        let middle = end_of(start + 1, |line| unindented(line).starts_with(FURTHER));
        next = end_of(middle, |line| !unindented(line).is_empty() && !is_prompt(line));
        let written = (&page.lines[start..middle], &expanded[start..middle]);
        prompts.extend(prompt(page, written, &expanded[middle..next]));
    }
    prompts
}

/// `None` for a prompt that holds only a comment, which doctest passes over with its output.
fn prompt(
    page: &Page<'_>,
    (written, code): (&[PageLine<'_>], &[String]),
    output: &[String],
) -> Option<Prompt> {
    let indent = code[0].len() - unindented(&code[0]).len();
    let margin = &code[0][..indent];
    let mut malformed = None;
    let mut source = String::new();
    for (line, sign) in code.iter().zip([FIRST].into_iter().chain(std::iter::repeat(FURTHER))) {
        match line.strip_prefix(margin).and_then(|rest| rest.strip_prefix(sign)) {
            Some(rest) if rest.is_empty() || rest.starts_with(' ') => {
                source.extend([rest.get(1..).unwrap_or_default(), "\n"]);
            }
            Some(_) => malformed = malformed.or(Some(Malformed::NoSpace(sign))),
            None => malformed = malformed.or(Some(Malformed::Misaligned)),
        }
    }
    if !output.iter().all(|line| line.starts_with(margin)) {
        malformed = malformed.or(Some(Malformed::Misaligned));
    }
    let is_readable = malformed.is_none();
    let mut flags = page.flags;
    let words = directives(&source);
    if let Some(word) = words.iter().filter(|word| !flags.set(word)).last() {
        malformed = malformed.or(Some(Malformed::UnknownDirective((*word).to_owned())));
    }
    // To doctest a last line that is only `...` is no line of code.
    let only = source.strip_suffix('\n').unwrap_or_default();
    let only = unindented(only.strip_suffix('\n').unwrap_or(only));
    let is_comment = !only.contains('\n') && (only.is_empty() || only.starts_with('#'));
    match (is_readable && is_comment, words.is_empty()) {
        (true, true) => return None,
        (true, false) => malformed = malformed.or(Some(Malformed::StrayDirective)),
        (false, _) => {}
    }
    // A prompt with an unknown directive still runs, since later blocks may need what it defines.
    if !is_readable || is_comment || flags.skip {
        source.clear();
    } else if source.ends_with("\n\n") {
        source.pop();
    }
    let output = output.iter().flat_map(|line| [line.strip_prefix(margin).unwrap_or(line), "\n"]);
    let margin = &written[0].text[..written[0].text.find(FIRST).unwrap_or(0)];
    Some(Prompt { flags, malformed, ..page.prompt(written, source, output.collect(), margin) })
}

/// The words of the directives in some code, such as `+SKIP`.
fn directives(source: &str) -> Vec<&str> {
    static DIRECTIVE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"(?m)#\s*doctest:\s*([^\n'"]*)$"#).expect("a valid regex"));
    if !source.contains("doctest:") {
        return Vec::new();
    }
    let lists = DIRECTIVE.captures_iter(source).map(|found| found.extract::<1>().1[0]);
    lists.flat_map(Flags::words).collect()
}

/// A page may show that `await` is a syntax error at Python's own prompt, or that a task needs a
/// running loop. Such a prompt is run as doctest runs it.
pub fn kind_of(prompt: &Prompt) -> InputKind {
    match Traceback::of(&prompt.output.text).map(|it| it.message) {
        Some(it) if type_of(it) == "SyntaxError" || it.contains("no running event loop") => {
            InputKind::PromptWithoutLoop
        }
        _ => InputKind::Prompt,
    }
}

fn unindented(line: &str) -> &str {
    line.trim_start_matches(' ')
}

fn is_prompt(line: &str) -> bool {
    line.trim_start_matches([' ', '\t']).starts_with(FIRST)
}

/// A longer run of `>` is a rule or a marker of a merge conflict, and starts no transcript.
pub fn starts_transcript(line: &str) -> bool {
    is_prompt(line) && !line.trim_start().starts_with(">>>>")
}

/// Makes a block of each transcript that Markdown takes for prose, a quotation or a comment, as it
/// does one in reStructuredText or right under a line of text. It ends at the next empty line.
pub fn add_loose_blocks(document: &mut Document, is_markdown: bool) {
    // Outside Markdown, a line of tildes that nothing closes is the underline of a title.
    let is_underline = |item: &Item| {
        item.as_block().is_some_and(|it| it.ending != Ending::Closed && it.info.tag.is_empty())
    };
    for section in document.sections.iter_mut().filter(|_| !is_markdown) {
        section.items.retain(|item| !is_underline(item));
    }
    if !document.markdown.contains(FIRST) {
        return;
    }
    for block in loose_blocks(document) {
        let first = block.line + 1;
        let after = document.sections.partition_point(|section| section.heading.line <= first);
        for section in &mut document.sections[after.saturating_sub(1)..] {
            if section.heading.line >= block.end_line {
                break;
            }
            let is_part = |item: &Item| (first..block.end_line).contains(&item.line());
            section.items.retain(|item| !is_part(item));
        }
        let items = &mut document.sections[after.saturating_sub(1)].items;
        items.insert(
            items.partition_point(|item| item.line() < first),
            Item::Indented(Box::new(block)),
        );
    }
}

fn loose_blocks(document: &Document) -> Vec<Block> {
    let lines = Vec::from_iter(document.markdown.lines());
    // The lines that belong to another block, and those that close a comment.
    let mut is_taken = vec![false; lines.len()];
    for item in document.items() {
        let span = match item {
            Item::Indented(block) if !block.text.lines().any(starts_transcript) => None,
            Item::Comment { end_line, .. } => {
                // Text before the `-->` may be the output of a prompt in the comment.
                let last = lines.get(*end_line as usize - 1).map_or("", |it| it.trim_start());
                (last.starts_with("-->") || last.contains("<!--")).then_some(*end_line..=*end_line)
            }
            _ => item.span(),
        };
        for line in span.into_iter().flatten() {
            is_taken.get_mut(line as usize - 1).into_iter().for_each(|taken| *taken = true);
        }
    }
    let mut blocks = Vec::new();
    let mut next = 0;
    while let Some(start) =
        (next..lines.len()).find(|at| !is_taken[*at] && starts_transcript(lines[*at]))
    {
        let ends = |at: &usize| is_taken[*at] || lines[*at].trim_matches([' ', '\t']).is_empty();
        next = (start..lines.len()).find(ends).unwrap_or(lines.len());
        let [line, end_line] = [start, next + 1].map(|it| u32::try_from(it).unwrap_or(u32::MAX));
        blocks.push(Block {
            info: Info::default(),
            text: lines[start..next].iter().flat_map(|line| [line, "\n"]).collect(),
            line,
            end_line,
            ending: Ending::Closed,
            placing: Placing::Loose,
            label: String::new(),
            expanded: None,
        });
    }
    blocks
}
