//! Opens the containers in which documentation tools keep Markdown that CommonMark takes for plain
//! text: MkDocs admonitions and tabs, MyST directives, and MDX elements.
//!
//! Their contents are moved out to the margin. Every line stays on its line.

use std::collections::HashSet;
use std::sync::LazyLock;

use regex::Regex;

use super::fence::FenceLine;

/// MyST directives whose first argument is the language of their text.
const CODE_DIRECTIVES: [&str; 4] = ["code", "code-block", "code-cell", "sourcecode"];
/// Directives and elements whose text is not Markdown.
const LITERAL_DIRECTIVES: [&str; 4] = ["raw", "eval-rst", "markdown", "md"];
const LITERAL_ELEMENTS: [&str; 4] = ["pre", "script", "style", "textarea"];
/// Only the outermost element decides a line's indentation, so deeper ones need not be followed.
const MOST_ELEMENTS: usize = 64;

/// What a text must hold to have any container.
static ANY_OPENER: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"!!!|\?\?\?|===[!+]* +"|[`~:]{3} *\{|</[A-Za-z]|/>"#));
/// Indentation, and the marks of the quotes and list items that a line continues or starts.
static MARGIN: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?:[ \t>]|(?:[-*+]|[0-9]{1,9}[.)])[ \t])*"));
static ADMONITION: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"^(?:(?:!!!|\?\?\?\+?) *[\w"]|===[!+]* +")"#));
static DIRECTIVE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(`{3,}|~{3,}|:{3,}) *\{([A-Za-z][\w:-]*)\}(.*)"));
static OPTION: LazyLock<Regex> = LazyLock::new(|| pattern(r"^:[\w-]+:(?:\s|$)"));
static TAG: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"<(/?)([A-Za-z][\w.-]*)(?:\s[^<>]*?)?(?:(/?)>|$)"));

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("a valid regex")
}

/// A text with its containers opened.
#[derive(Default)]
pub struct Opened {
    pub text: String,
    /// The indices of the lines that open a code directive, and are now plain fences.
    pub retagged: HashSet<usize>,
    /// The indices of the lines that open any other directive, and are now blank.
    pub unfenced: HashSet<usize>,
    /// The indices of the lines that open a fence in an element of plain HTML.
    pub in_html: HashSet<usize>,
}

/// `None` when the text has no container.
pub fn open(text: &str) -> Option<Opened> {
    if !ANY_OPENER.is_match(text) {
        return None;
    }
    let closing_tags = TAG.captures_iter(text).filter(|tag| !tag[1].is_empty());
    let mut scan = Scan {
        written: text.split('\n').collect(),
        closed_names: closing_tags.map(|tag| tag[2].to_owned()).collect(),
        admonitions: Vec::new(),
        elements: Vec::new(),
        directives: Vec::new(),
        literal: None,
        follows_html: false,
        opened: Opened::default(),
    };
    let lines: Vec<String> = (0..scan.written.len()).map(|index| scan.line(index)).collect();
    scan.opened.text = lines.join("\n");
    (scan.opened.text != text).then_some(scan.opened)
}

struct Scan<'a> {
    written: Vec<&'a str>,
    /// A name that is never closed, as in `<T>`, is no element.
    closed_names: HashSet<String>,
    /// The column of each open admonition or tab, outermost first.
    admonitions: Vec<usize>,
    /// The name and the column of each open element.
    elements: Vec<(String, usize)>,
    /// The index of the closing line of each open directive.
    directives: Vec<usize>,
    literal: Option<Literal>,
    /// A tag of plain HTML stands above, with no blank line since.
    follows_html: bool,
    opened: Opened,
}

/// Text in which nothing opens a container.
enum Literal {
    Fence(OpenFence),
    /// A comment or a `<pre>`, up to this text.
    Until(String),
}

struct OpenFence {
    markers: String,
    column: usize,
    /// The blanks that are taken off each line at `column`.
    surplus: usize,
    /// How many admonitions are around it.
    depth: usize,
    /// A code directive's options may still come.
    takes_options: bool,
}

impl Scan<'_> {
    fn line(&mut self, index: usize) -> String {
        let mut line = self.written[index].to_owned();
        let depth = self.admonitions.iter().take_while(|at| outdent_body(&mut line, **at)).count();
        self.admonitions.truncate(depth);
        if self.directives.pop_if(|closing| *closing == index).is_some() {
            self.literal = None;
            return line[..margin(&line)].to_owned();
        }
        match self.literal.take() {
            Some(Literal::Fence(fence)) if fence.depth <= depth && !fence.has_lost(&line) => {
                self.fenced_line(fence, line)
            }
            Some(Literal::Until(end)) => {
                self.literal = (!line.contains(&end)).then_some(Literal::Until(end));
                line
            }
            _ => self.free_line(index, line),
        }
    }

    fn fenced_line(&mut self, mut fence: OpenFence, mut line: String) -> String {
        outdent(&mut line, fence.column, fence.surplus);
        let start = line.len() - line.trim_start_matches([' ', '\t', '>']).len();
        let content = line[start..].trim_end();
        if start < fence.column + 4 && closes(content, &fence.markers) {
            return if fence.markers.starts_with(':') { line.replace(':', "~") } else { line };
        }
        fence.takes_options &= OPTION.is_match(content);
        if fence.takes_options {
            line.truncate(start.min(fence.column));
        }
        self.literal = Some(Literal::Fence(fence));
        line
    }

    fn free_line(&mut self, index: usize, mut line: String) -> String {
        let is_fence = FenceLine::parse(&line[margin(&line)..]).is_some();
        let is_in_mdx = self.elements.iter().any(|(name, _)| name.starts_with(char::is_uppercase));
        let is_markup = line.trim_start().starts_with('<');
        // In an element, indentation means nothing.
        let mut surplus = 0;
        if let Some((_, column)) =
            self.elements.first().filter(|_| is_in_mdx || is_fence || is_markup)
        {
            surplus = outdent(&mut line, *column, usize::MAX);
        }
        let column = margin(&line);
        let (lead, content) = line.split_at(column);
        self.follows_html &= !content.trim().is_empty();
        let depth = self.admonitions.len();
        let fence = |markers: &str, takes_options| {
            let markers = markers.to_owned();
            Some(Literal::Fence(OpenFence { markers, column, surplus, depth, takes_options }))
        };
        if let Some(directive) = DIRECTIVE.captures(content) {
            let [markers, name, arguments] = directive.extract().1;
            if CODE_DIRECTIVES.contains(&name) {
                self.literal = fence(markers, true);
                self.opened.retagged.insert(index);
                return format!("{lead}{}{arguments}", markers.replace(':', "~"));
            }
            if is_fence && let Some(closing) = self.end_of_container(index, markers, name) {
                self.directives.push(closing);
                self.opened.unfenced.insert(index);
                return lead.to_owned();
            }
        }
        if is_fence {
            let length = content.len() - content.trim_start_matches(&content[..1]).len();
            self.literal = fence(&content[..length], false);
            if !is_in_mdx && (self.follows_html || surplus > 0) {
                self.opened.in_html.insert(index);
            }
        } else if ADMONITION.is_match(content) {
            self.admonitions.push(column);
        } else if content.starts_with("<!--") {
            self.literal = (!content.contains("-->")).then(|| Literal::Until("-->".to_owned()));
        } else if content.contains('<') {
            return format!("{lead}{}", self.markup(content, column));
        }
        line
    }

    /// The closing line of the directive that opens at `index`, if that holds a fence of its own.
    fn end_of_container(&self, index: usize, markers: &str, name: &str) -> Option<usize> {
        let end = self.directives.last().copied().unwrap_or(self.written.len());
        let mut holds_fence = false;
        for (at, line) in self.written[..end].iter().enumerate().skip(index + 1) {
            let content = line[margin(line)..].trim_end();
            if content.starts_with(markers) {
                let is_container = holds_fence && !LITERAL_DIRECTIVES.contains(&name);
                return (is_container && closes(content, markers)).then_some(at);
            }
            holds_fence |= FenceLine::parse(content).is_some() || DIRECTIVE.is_match(content);
        }
        None
    }

    /// Follows the elements that a line opens and closes. A line that starts with a tag loses its
    /// tags, since it would make HTML of the lines under it.
    fn markup(&mut self, content: &str, column: usize) -> String {
        let first = TAG.captures(content).filter(|tag| content.starts_with(&tag[0]));
        if let Some(tag) = &first {
            let end = format!("</{}", &tag[2]);
            if LITERAL_ELEMENTS.contains(&&tag[2]) {
                self.literal = (!content.contains(&end)).then_some(Literal::Until(end));
                return content.to_owned();
            }
            self.follows_html = !tag[2].starts_with(char::is_uppercase);
        }
        for tag in TAG.captures_iter(content) {
            let (name, is_whole) = (&tag[2], tag.get(3).is_some_and(|slash| !slash.is_empty()));
            if !tag[1].is_empty() {
                let open = self.elements.iter().rposition(|(open, _)| open == name);
                self.elements.truncate(open.unwrap_or(usize::MAX));
            } else if first.is_some()
                && !is_whole
                && self.closed_names.contains(name)
                && self.elements.len() < MOST_ELEMENTS
            {
                self.elements.push((name.to_owned(), column));
            }
        }
        match first {
            // Text that was in a tag's line must not become a heading or a fence.
            Some(_) => TAG.replace_all(content, "").trim_start_matches([' ', '#', '`', '~']).into(),
            None => content.to_owned(),
        }
    }
}

impl OpenFence {
    /// Whether the line is too far left to be the fence's, which then was only indented text.
    fn has_lost(&self, line: &str) -> bool {
        !line.trim().is_empty() && margin(line) + 3 < self.column
    }
}

fn margin(line: &str) -> usize {
    MARGIN.find(line).map_or(0, |found| found.end())
}

fn closes(content: &str, markers: &str) -> bool {
    content.starts_with(markers) && content.trim_start_matches(&markers[..1]).is_empty()
}

/// Takes up to `most` blanks off the line at `column`, and says how many.
fn outdent(line: &mut String, column: usize, most: usize) -> usize {
    let Some((_, rest)) = line.split_at_checked(column).filter(|(lead, _)| is_blank(lead)) else {
        return 0;
    };
    let count = (rest.len() - rest.trim_start_matches([' ', '\t']).len()).min(most);
    line.drain(column..column + count);
    count
}

/// Takes one level of indentation off a line in the body of the admonition at `column`. False for
/// a line that ends the body.
fn outdent_body(line: &mut String, column: usize) -> bool {
    let rest = line.split_at_checked(column).filter(|(lead, _)| is_blank(lead));
    match rest.map(|(_, rest)| rest) {
        Some(rest) if rest.starts_with('\t') => outdent(line, column, 1) > 0,
        Some(rest) if rest.starts_with("    ") => outdent(line, column, 4) > 0,
        _ => is_blank(line),
    }
}

fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b'>'))
}
