//! Walks the Markdown parser's events, and keeps headings, blocks, comments and rule markers.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use pulldown_cmark::{CodeBlockKind, Event, OffsetIter, Options, Parser, Tag, TagEnd};
use regex::Regex;

use super::fence::{FenceLine, Info};
use super::hidden;
use super::slug::Slugger;
use super::{Block, Ending, Heading, Hiding, Item, Placing, Rule, Section};
use crate::system::text_file::count_lines;

static MARKUP: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?s)<!--.*?-->|<[^<>]*>").expect("a valid regex"));

/// The sections that CommonMark sees.
pub fn sections(body: &str) -> Vec<Section> {
    let parseable = without_tabs_after_fences(body);
    let mut walk = Walk {
        body,
        parseable: &parseable,
        events: Parser::new_ext(&parseable, Options::ENABLE_FOOTNOTES).into_offset_iter(),
        position: (0, 1),
        mdx_comment_end: 0,
        follows_is: false,
        label: String::new(),
        slugger: Slugger::new(),
        finished: Vec::new(),
        current: Section::under(Heading::top()),
    };
    walk.run();
    walk.finished.push(walk.current);
    walk.finished
}

/// CommonMark lets tabs follow a closing fence; the parser does not. Spaces keep every offset.
fn without_tabs_after_fences(body: &str) -> Cow<'_, str> {
    if !body.contains('\t') {
        return Cow::Borrowed(body);
    }
    let mut patched = String::with_capacity(body.len());
    for line in body.split_inclusive('\n') {
        let (content, tail) = line.split_at(line.trim_end_matches([' ', '\t', '\n']).len());
        patched.push_str(content);
        let is_fence = content.ends_with("```") || content.ends_with("~~~");
        patched.extend(tail.chars().map(|c| if is_fence && c == '\t' { ' ' } else { c }));
    }
    Cow::Owned(patched)
}

struct Walk<'a> {
    body: &'a str,
    parseable: &'a str,
    events: OffsetIter<'a>,
    /// The offset last asked for, and its line. Offsets mostly grow, so counting stays linear.
    position: (usize, u32),
    /// The parser reads an MDX comment as prose, up to this offset.
    mdx_comment_end: usize,
    /// The last word of prose was "is" or "are", perhaps on an earlier line.
    follows_is: bool,
    /// The latest paragraph, until a block or a heading comes.
    label: String,
    slugger: Slugger,
    finished: Vec<Section>,
    current: Section,
}

impl Walk<'_> {
    fn run(&mut self) {
        while let Some((event, range)) = self.events.next() {
            match event {
                Event::Start(Tag::Heading { level, .. }) => self.heading(level as u8, range.start),
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_))) => self.fenced(range),
                Event::Start(Tag::CodeBlock(CodeBlockKind::Indented)) => {
                    let line = self.line_at(range.start);
                    let text = self.text_until(TagEnd::CodeBlock);
                    self.indented(text, line);
                }
                Event::Start(Tag::Paragraph) => self.body[range].trim().clone_into(&mut self.label),
                // The text of a tight list item is in no paragraph.
                Event::Start(Tag::Item) => {
                    let first = self.body[range].lines().next().unwrap_or_default().trim();
                    first.split_once(' ').unwrap_or_default().1.clone_into(&mut self.label);
                }
                Event::Start(Tag::HtmlBlock) => {
                    let line = self.line_at(range.start);
                    let html = self.text_until(TagEnd::HtmlBlock);
                    self.html(&html, line);
                    let text = MARKUP.replace_all(&html, "");
                    if !text.trim().is_empty() {
                        text.trim().clone_into(&mut self.label);
                    }
                }
                Event::InlineHtml(html) => {
                    let line = self.line_at(range.start);
                    self.html(&html, line);
                }
                Event::Text(text) if text.starts_with('r') && self.rule_line(range.start) => {}
                _ if range.start < self.mdx_comment_end => {}
                Event::Text(text) if text.starts_with('{') && self.mdx_comment(range.start) => {}
                Event::Text(text) if !text.trim().is_empty() => self.prose(&text, range.start),
                Event::Code(_) => {
                    self.prose("", range.start);
                    // Fences that cannot interrupt a paragraph pair up as a code span.
                    let (span, line) = (&self.body[range.clone()], self.line_at(range.start));
                    if span.contains('\n') {
                        self.unseen_fences(span.lines().take(1), line, Hiding::Paragraph);
                    }
                }
                _ => {}
            }
        }
    }

    fn line_at(&mut self, offset: usize) -> u32 {
        let (known, line) = self.position;
        let between = count_lines(&self.body.as_bytes()[known.min(offset)..known.max(offset)]);
        self.position = (offset, if offset >= known { line + between } else { line - between });
        self.position.1
    }

    fn indented(&mut self, text: String, first: u32) {
        let end_line = first + count_lines(text.trim_end_matches('\n').as_bytes()) + 1;
        let block = Block {
            info: Info::default(),
            text: text.clone(),
            line: first - 1,
            end_line,
            ending: Ending::Closed,
            placing: Placing::Plain,
            label: std::mem::take(&mut self.label),
            expanded: None,
        };
        self.current.items.push(Item::Indented(Box::new(block)));
        self.unseen_fences(text.lines(), first, Hiding::IndentedCode);
    }

    fn prose(&mut self, text: &str, offset: usize) {
        for word in text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()) {
            let is = |known: &str| word.eq_ignore_ascii_case(known);
            self.current.heading.prescribes |=
                is("must") || is("shall") || (self.follows_is && is("rejected"));
            self.follows_is = is("is") || is("are");
        }
        if !matches!(self.current.items.last(), Some(Item::Prose { .. })) {
            let line = self.line_at(offset);
            self.current.items.push(Item::Prose { line });
        }
    }

    /// Takes a line of the form `r[rule.id]` that begins at `offset`.
    fn rule_line(&mut self, offset: usize) -> bool {
        let (before, rest) = self.body.split_at(offset);
        let Some(rest) = rest.strip_prefix("r[") else { return false };
        let prefix = before.trim_end_matches([' ', '\t', '>', '-', '*', '+']);
        if !(prefix.is_empty() || prefix.ends_with('\n')) {
            return false;
        }
        let id = rest.lines().next().and_then(|line| line.trim_end().strip_suffix(']'));
        let Some(id) = id.filter(|id| is_rule_id(id)) else { return false };
        let line = self.line_at(offset);
        self.current.rules.push(Rule { id: id.to_owned(), line });
        true
    }

    /// Takes a comment of the form `{/* … */}` that begins at `offset` and ends its line.
    fn mdx_comment(&mut self, offset: usize) -> bool {
        let Some(rest) = self.body[offset..].strip_prefix("{/*") else { return false };
        let written = rest.lines().next().unwrap_or_default();
        let Some(text) = written.trim_end().strip_suffix("*/}") else { return false };
        self.mdx_comment_end = offset + "{/*".len() + written.len();
        let line = self.line_at(offset);
        self.comment(text.trim(), line, line);
        true
    }

    fn heading(&mut self, level: u8, offset: usize) {
        let line = self.line_at(offset);
        self.label.clear();
        let mut title = String::new();
        let mut comments = Vec::new();
        for (event, _) in self.events.by_ref() {
            match event {
                Event::End(TagEnd::Heading(_)) => break,
                Event::Text(text) | Event::Code(text) => title.push_str(&text),
                Event::SoftBreak | Event::HardBreak => title.push(' '),
                Event::InlineHtml(html) => comments.push(html),
                _ => {}
            }
        }
        let title = title.trim().to_owned();
        let heading =
            Heading { slug: self.slugger.slug(&title), title, level, line, prescribes: false };
        let next = Section { heading, items: Vec::new(), rules: Vec::new() };
        self.finished.push(std::mem::replace(&mut self.current, next));
        for html in comments {
            self.html(&html, line);
        }
    }

    /// In lists and quotes the text comes in pieces, with the prefixes taken off.
    fn text_until(&mut self, end: TagEnd) -> String {
        let mut whole = String::new();
        for (event, range) in self.events.by_ref() {
            match event {
                Event::End(tag) if tag == end => break,
                Event::Text(piece) | Event::Html(piece) => {
                    let is_verbatim = self.parseable.get(range.clone()) == Some(&*piece);
                    whole.push_str(self.body.get(range).filter(|_| is_verbatim).unwrap_or(&piece));
                }
                _ => {}
            }
        }
        whole
    }

    fn fenced(&mut self, range: Range<usize>) {
        let line = self.line_at(range.start);
        let text = self.text_until(TagEnd::CodeBlock);
        let written = &self.body[range];
        // The parser decodes escapes and entities in the info string, so read it from the source.
        let first_line = written.lines().next().unwrap_or_default();
        let Some(opening) = FenceLine::parse(first_line.trim_start()) else { return };
        let code_lines = u32::try_from(text.lines().count()).unwrap_or(u32::MAX);
        // An unclosed fence gives the same events as a closed one, but spans a line fewer.
        let is_closed = written.lines().count() == code_lines as usize + 2
            && written.trim_end().ends_with(['`', '~']);
        let swallowed = text.lines().zip(line + 1..).find_map(|(code, line)| {
            // A closing fence may have been joined to the next opening one.
            let joined =
                code.rfind("```").filter(|_| code.starts_with("```")).map(|at| &code[at..]);
            let inner = FenceLine::parse(code)
                .or(joined.and_then(FenceLine::parse))
                .filter(|inner| inner.is_as_strong_as(opening))?;
            let tag = Info::parse(inner.rest).tag;
            tag.starts_with(char::is_alphabetic).then_some(Ending::Swallowing { tag, line })
        });
        let ending = swallowed.unwrap_or(if is_closed { Ending::Closed } else { Ending::Unclosed });
        let info = Info::parse(opening.rest);
        let end_line = line + code_lines + 1;
        let (placing, label, expanded) = (Placing::Plain, std::mem::take(&mut self.label), None);
        self.current.items.push(Item::Block(Box::new(Block {
            info,
            text,
            line,
            end_line,
            ending,
            placing,
            label,
            expanded,
        })));
    }

    fn html(&mut self, html: &str, mut line: u32) {
        let is_literal =
            ["<pre", "<script", "<style", "<textarea"].iter().any(|tag| html.starts_with(tag));
        let mut rest = html;
        while !is_literal && !rest.is_empty() {
            let (markup, after) = rest.split_once("<!--").unwrap_or((rest, ""));
            self.unseen_fences(markup.lines(), line, Hiding::Html);
            line += count_lines(markup.as_bytes());
            let (comment, after) = after.split_once("-->").unwrap_or_else(|| {
                // A comment that is never closed hides the rest of the file.
                let is_ours = after.trim_start_matches(['-', ' ', '\n']).starts_with("conform:");
                self.unseen_fences(after.lines(), line, Hiding::OpenComment { is_ours });
                ("", "")
            });
            let end_line = line + count_lines(comment.as_bytes());
            if let Some(items) = hidden::items(comment, line) {
                self.current.items.extend(items);
            } else {
                self.comment(comment.trim_matches('-').trim(), line, end_line);
                self.unseen_fences(comment.lines(), line, Hiding::Comment);
            }
            line = end_line;
            rest = after;
        }
    }

    fn comment(&mut self, text: &str, line: u32, end_line: u32) {
        match text.strip_prefix("rule:").map(str::trim) {
            Some(id) if is_rule_id(id) => self.current.rules.push(Rule { id: id.to_owned(), line }),
            _ if text.is_empty() => {}
            _ => self.current.items.push(Item::Comment { text: text.to_owned(), line, end_line }),
        }
    }

    fn unseen_fences<'t>(
        &mut self,
        lines: impl Iterator<Item = &'t str>,
        first: u32,
        inside: Hiding,
    ) {
        for (text, line) in lines.zip(first..) {
            if let Some(fence) = FenceLine::parse(text.trim_start()) {
                let tag = Info::parse(fence.rest).tag;
                self.current.items.push(Item::UnseenFence { tag, line, inside });
            }
        }
    }
}

fn is_rule_id(id: &str) -> bool {
    !id.is_empty() && !id.contains(|c: char| c.is_whitespace() || matches!(c, '[' | ']'))
}
