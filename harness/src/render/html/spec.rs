//! Renders a document's Markdown as parts of bounded size, with a mark on each rule.
//!
//! The script puts these parts into the page as markup. So every tag in them is written here or by
//! the Markdown renderer, and none comes from the document.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::{Range, RangeInclusive};

use pulldown_cmark::{CodeBlockKind, Event, LinkType, Options, Parser, Tag, TagEnd, html};
use serde::Serialize;

use super::placing::{self, Piece, Unplaced};
use super::{escape, link};
use crate::read::document::{Rule, without_containers};
use crate::read::statement::Statement;
use crate::render::terminal::plural;
use crate::report::{CaseRecord, DocumentRecord};

/// A part with this many cases ends at the next heading.
const ENOUGH_CASES: usize = 60;
/// A part with this many cases ends before the next case.
const MOST_CASES: usize = 150;
/// A part with this many pieces of text and markup ends at the next heading or code block.
const MOST_EVENTS: usize = 5000;

/// A part of a document that is small enough to show at once.
#[derive(Serialize)]
pub struct DocumentPart {
    /// The line that it starts at, or `None` if it only holds cases that the text has no fence for.
    line: Option<usize>,
    html: String,
    /// Its cases, as positions among those of the document.
    cases: Vec<usize>,
}

/// What a document's links and rule marks need to know of the whole report.
pub struct ReportContext<'a> {
    pub documents: BTreeSet<&'a str>,
    pub coverage: BTreeMap<&'a str, Coverage>,
    /// For each document, its requirements and alternatives that have no case, by their lines.
    pub without_case: BTreeMap<&'a str, VecDeque<&'a Statement>>,
}

/// The cases of one rule.
#[derive(Clone, Copy, Default)]
pub struct Coverage {
    pub cases: usize,
    pub failing: usize,
}

/// Renders a document as parts. Each of `cases` is in exactly one of them.
pub fn parts(
    document: Option<&DocumentRecord>,
    cases: &[&CaseRecord],
    context: &ReportContext,
) -> Vec<DocumentPart> {
    let mut unplaced = Unplaced::of(cases);
    let mut parts = Vec::new();
    if let Some(document) = document.filter(|document| !document.markdown.trim().is_empty()) {
        parts = render(document, &mut unplaced, context);
    }
    let rest: Vec<usize> = unplaced.into_rest();
    let bare =
        |cases: &[usize]| DocumentPart { line: None, html: String::new(), cases: cases.to_vec() };
    parts.extend(rest.chunks(MOST_CASES).map(bare));
    parts
}

fn render(
    document: &DocumentRecord,
    unplaced: &mut Unplaced,
    context: &ReportContext,
) -> Vec<DocumentPart> {
    let markdown = without_containers(&document.markdown);
    // The parser does not see a closing fence that a tab follows.
    let lines: Vec<&str> = (markdown.split('\n'))
        .map(|line| if line.trim_end().ends_with(['`', '~']) { line.trim_end() } else { line })
        .collect();
    let text = lines.join("\n");
    let mut renderer = Renderer {
        path: &document.path,
        context,
        lines: &lines,
        line_ends: text.match_indices('\n').map(|(offset, _)| offset).collect(),
        rules: document.rules.iter().collect(),
        without_case: context.without_case.get(&*document.path).cloned().unwrap_or_default(),
        marker_line: None,
        anchored_line: 0,
        open: Vec::new(),
        closers: Vec::new(),
        events: Vec::new(),
        first_line: 1,
        cases: Vec::new(),
        parts: Vec::new(),
    };
    let options =
        Options::ENABLE_FOOTNOTES | Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH;
    let mut events = Parser::new_ext(&text, options).into_offset_iter();
    while let Some((event, range)) = events.next() {
        let line = renderer.line_at(range.start);
        let lines = line..=renderer.line_at(range.end.saturating_sub(1)).max(line);
        match event {
            Event::Start(Tag::CodeBlock(kind)) => {
                let (info, first) = match &kind {
                    CodeBlockKind::Fenced(info) => (&**info, line + 1),
                    CodeBlockKind::Indented => ("", line),
                };
                let (text, cases) = (literal(&mut events), unplaced.take(lines.clone()));
                for piece in placing::pieces(&text, line, first, cases) {
                    renderer.code(info, piece);
                }
                renderer.mark_without_case(*lines.end());
            }
            Event::Start(Tag::HtmlBlock) => {
                renderer.anchor(line);
                renderer.raw(&literal(&mut events), "pre", &range);
                renderer.slots(unplaced, lines);
            }
            Event::End(TagEnd::Table) => {
                renderer.end(TagEnd::Table);
                renderer.slots(unplaced, lines);
            }
            Event::InlineHtml(raw) => renderer.raw(&raw, "code", &range),
            Event::Start(tag) => renderer.start(tag, line),
            Event::End(tag @ (TagEnd::Paragraph | TagEnd::Item | TagEnd::TableCell)) => {
                renderer.mark_without_case(*lines.end());
                renderer.end(tag);
            }
            Event::End(tag) => renderer.end(tag),
            leaf => renderer.leaf(leaf, line),
        }
    }
    renderer.mark_rules(usize::MAX);
    renderer.mark_without_case(usize::MAX);
    renderer.end_part(0);
    renderer.parts
}

/// The text of the code or HTML block that has just started.
fn literal<'a>(events: impl Iterator<Item = (Event<'a>, Range<usize>)>) -> String {
    let pieces = events.map_while(|(event, _)| match event {
        Event::Text(piece) | Event::Html(piece) => Some(piece.into_string()),
        _ => None,
    });
    pieces.collect()
}

struct Renderer<'a> {
    path: &'a str,
    context: &'a ReportContext<'a>,
    lines: &'a [&'a str],
    line_ends: Vec<usize>,
    /// The rules that have not been given their mark yet.
    rules: VecDeque<&'a Rule>,
    /// The same for the requirements and alternatives that have no case.
    without_case: VecDeque<&'a Statement>,
    /// The latest line that is only a marker, such as `r[id]`. Its text is not shown.
    marker_line: Option<usize>,
    /// The latest line that has been given an anchor.
    anchored_line: usize,
    /// The lists and quotes around this point. A part that ends closes them; the next reopens them.
    open: Vec<Tag<'a>>,
    /// A stack of the end tags of the open elements that are written here, and not by the Markdown
    /// renderer.
    closers: Vec<String>,
    events: Vec<Event<'a>>,
    first_line: usize,
    cases: Vec<usize>,
    parts: Vec<DocumentPart>,
}

impl<'a> Renderer<'a> {
    fn line_at(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|end| *end < offset) + 1
    }

    fn markup(&mut self, markup: String) {
        self.events.push(Event::InlineHtml(markup.into()));
    }

    fn start(&mut self, tag: Tag<'a>, line: usize) {
        let (opener, closer) = match tag {
            Tag::Heading { level, .. } => {
                if self.cases.len() >= ENOUGH_CASES || self.events.len() >= MOST_EVENTS {
                    self.end_part(line);
                }
                let level = (level as u8 + 1).min(6);
                (format!(r#"<h{level} data-line="{line}">"#), format!("</h{level}>"))
            }
            Tag::Link { link_type, dest_url, .. } => {
                let scheme = if link_type == LinkType::Email { "mailto:" } else { "" };
                let written = format!("{scheme}{dest_url}");
                match link::target(&written, self.path, &self.context.documents) {
                    Some(to) => (format!(r#"<a href="{}">"#, escape(&to)), "</a>".to_owned()),
                    None => (String::new(), String::new()),
                }
            }
            Tag::Image { .. } => (r#"<span class="aside">[image: "#.into(), "]</span>".into()),
            // The renderer would make the document's label an element's id.
            Tag::FootnoteDefinition(label) => {
                (format!(r#"<div class="aside"><sup>{}</sup>"#, escape(&label)), "</div>".into())
            }
            // Alignment is a `style` attribute, which the page's policy forbids.
            Tag::Table(_) => return self.events.push(Event::Start(Tag::Table(Vec::new()))),
            tag => {
                let holds_text = matches!(tag, Tag::Paragraph | Tag::Item | Tag::TableCell);
                self.open.push(tag.clone());
                self.events.push(Event::Start(tag));
                if holds_text {
                    self.anchor(line);
                }
                return;
            }
        };
        self.markup(opener);
        self.closers.push(closer);
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Heading(_) | TagEnd::Link | TagEnd::Image | TagEnd::FootnoteDefinition => {
                let closer = self.closers.pop().unwrap_or_default();
                self.markup(closer);
            }
            tag => {
                self.open.pop_if(|open| open.to_end() == tag);
                self.events.push(Event::End(tag));
            }
        }
    }

    fn leaf(&mut self, event: Event<'a>, line: usize) {
        let written = self.lines.get(line - 1).map_or("", |text| text.trim());
        let is_rule = self.rules.front().is_some_and(|rule| {
            rule.line as usize == line && written.ends_with(&format!("r[{}]", rule.id))
        });
        if is_rule || (written.starts_with("{/*") && written.ends_with("*/}")) {
            self.marker_line = Some(line);
            self.mark_rules(line);
        }
        self.mark_rules(line - 1);
        match event {
            _ if self.marker_line == Some(line) => {}
            Event::FootnoteReference(label) => {
                self.markup(format!("<sup>{}</sup>", escape(&label)));
            }
            Event::Html(text) | Event::InlineHtml(text) => self.events.push(Event::Text(text)),
            event => self.events.push(event),
        }
    }

    /// Marks where a line starts, so that a link can lead to it.
    fn anchor(&mut self, line: usize) {
        if std::mem::replace(&mut self.anchored_line, line) != line {
            self.markup(format!(r#"<span data-at="{line}"></span>"#));
        }
    }

    /// Adds the cases that start at `line` to this part, or to a new one if this is full.
    fn admit(&mut self, line: usize, cases: Vec<usize>) {
        let is_one_too_many = !cases.is_empty() && self.cases.len() >= MOST_CASES;
        if is_one_too_many || self.events.len() >= MOST_EVENTS {
            self.end_part(line);
        }
        self.cases.extend(cases);
    }

    fn code(&mut self, info: &str, Piece { line, first, text, cases }: Piece) {
        self.admit(line, cases);
        let (info, text) = (escape(info), escape(&text));
        self.markup(format!(
            r#"<pre data-line="{line}" data-first="{first}" data-info="{info}"><code>{text}</code></pre>"#
        ));
    }

    /// Leaves room for the cases of `lines` that are in no code block, such as the rows of a table.
    fn slots(&mut self, unplaced: &mut Unplaced, lines: RangeInclusive<usize>) {
        for (line, start) in unplaced.take(lines) {
            self.admit(line, start.cases);
            self.markup(format!(r#"<div data-line="{line}"></div>"#));
        }
    }

    /// A document's own HTML is shown as text, without its comments.
    fn raw(&mut self, raw: &str, element: &str, range: &Range<usize>) {
        let mut shown = String::new();
        let mut rest = raw;
        while let Some((before, comment)) = rest.split_once("<!--")
            && let Some((_, after)) = comment.split_once("-->")
        {
            shown.push_str(before);
            rest = after;
        }
        shown.push_str(rest);
        if !shown.trim().is_empty() {
            self.markup(format!(r#"<{element} class="raw">{}</{element}>"#, escape(shown.trim())));
        }
        self.mark_rules(self.line_at(range.end.saturating_sub(1)));
    }

    fn mark_rules(&mut self, last_line: usize) {
        while let Some(rule) = self.rules.pop_front_if(|rule| rule.line as usize <= last_line) {
            let Coverage { cases, failing } =
                self.context.coverage.get(rule.id.as_str()).copied().unwrap_or_default();
            let counted = format!("{cases} {}", plural(cases, "case"));
            let (class, state) = match (cases, failing) {
                (0, _) => ("uncovered", "no case in this run".to_owned()),
                (_, 0) => ("covered", counted),
                _ => ("failing", format!("{counted}, {failing} failing")),
            };
            let (to, id) = (link::to_rule(&rule.id), escape(&rule.id));
            self.markup(format!(r#"<a class="rule {class}" href="{to}">§ {id} · {state}</a>"#));
        }
    }

    fn mark_without_case(&mut self, last_line: usize) {
        while let Some(it) = self.without_case.pop_front_if(|it| it.line as usize <= last_line) {
            let text = escape(&it.text);
            self.markup(format!(r#"<span class="rule uncovered no-case">no case · {text}</span>"#));
        }
    }

    fn end_part(&mut self, next_line: usize) {
        let closing = self.open.iter().rev().map(|tag| Event::End(tag.to_end()));
        let mut markup = String::new();
        html::push_html(&mut markup, self.events.drain(..).chain(closing));
        self.events.extend(self.open.iter().cloned().map(Event::Start));
        let line = Some(std::mem::replace(&mut self.first_line, next_line));
        self.parts.push(DocumentPart {
            line,
            html: markup,
            cases: std::mem::take(&mut self.cases),
        });
    }
}
