//! Finds the directives of Sphinx's doctest extension, in reStructuredText and in MyST.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use regex::Regex;

use super::{Block, Document, Item, Placing};

/// A directive such as `.. testcode::`.
#[derive(Debug)]
pub struct Directive {
    pub kind: Kind,
    pub line: u32,
    /// The last line of its body, or its closing fence.
    pub last_line: u32,
    /// Its argument, cut at the commas.
    pub groups: Vec<String>,
    /// The name and the value of each option.
    pub options: Vec<(String, String)>,
    /// Whole lines, without their indentation and without empty ones at either end.
    pub body: String,
    /// The first line of `body`.
    pub body_line: u32,
    pub obstacle: Option<Obstacle>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Doctest,
    Code,
    Output,
    SetUp,
    CleanUp,
}

/// Why a directive is not read as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("it has one colon, which makes it a comment; write two")]
    OneColon,
    #[error("no space follows its colons, which makes it a comment; add one")]
    NoSpace,
    #[error("no empty line stands before its body, so Sphinx takes that for a group; add one")]
    NoEmptyLine,
    #[error("it is reStructuredText in a Markdown page; write it as a MyST fence of backticks")]
    InMarkdown,
    #[error("only a fence of backticks or tildes that holds no other fence is read; make it one")]
    NoPlainFence,
}

const NAMES: &str = "doctest|testcode|testoutput|testsetup|testcleanup";
/// The directives that show a block of code.
pub const CODE_BLOCKS: [&str; 3] = ["code", "code-block", "sourcecode"];
/// The others whose body is shown as it is, so that a directive in it is only text.
const LITERAL: [&str; 3] = ["parsed-literal", "raw", "math"];
const TAB_WIDTH: usize = 8;

static ANY: LazyLock<Regex> =
    LazyLock::new(|| pattern(&format!(r"\.\. +(?i-u:{NAMES}) ?:|\{{(?i-u:{NAMES})\}}")));
/// The start of a directive or a comment, perhaps as that of a list's item.
static MARKUP: LazyLock<Regex> = LazyLock::new(|| {
    let lead = r"(?<lead> *(?:(?:[-*+]|\(?(?:[0-9]+|#)[.)]) +)*)";
    let name = r"(?<name>[\w.+-]+(?::[\w.+-]+)*)";
    let directive = format!(r"{name} ?(?<colons>::?)(?:\s+(?<argument>.*)|(?<stuck>.+))?$");
    pattern(&format!(r"^{lead}\.\.(?:$| +(?:{directive}|(?<text>.*)))"))
});
static FENCE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^(?:[ \t>]|[-*+] |[0-9]+[.)] )*(?:`{3,}|~{3,}|:{3,}) *\{(?<name>[\w-]+)\}(?<argument>.*)",
    )
});
static OPTION: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^:?(?<name>[\w-]+):(?:\s+(?<value>.*))?$"));

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("a valid regex")
}

impl Kind {
    pub const ALL: [Self; 5] =
        [Self::Doctest, Self::Code, Self::Output, Self::SetUp, Self::CleanUp];

    pub fn name(self) -> &'static str {
        match self {
            Self::Doctest => "doctest",
            Self::Code => "testcode",
            Self::Output => "testoutput",
            Self::SetUp => "testsetup",
            Self::CleanUp => "testcleanup",
        }
    }

    fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }
}

impl Directive {
    fn new(kind: Kind, line: u32, argument: &str) -> Self {
        let groups = argument.split(',').map(str::trim).filter(|it| !it.is_empty());
        Self {
            kind,
            line,
            last_line: line,
            groups: groups.map(str::to_owned).collect(),
            options: Vec::new(),
            body: String::new(),
            body_line: line + 1,
            obstacle: None,
        }
    }

    pub fn lines(&self) -> RangeInclusive<u32> {
        self.line..=self.last_line
    }

    pub fn option(&self, name: &str) -> Option<&str> {
        self.options.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// Whether it says no more than its prompts do, which are found without it.
    pub fn is_bare_doctest(&self) -> bool {
        let changes_nothing = |key: &str| key == "hide" || key.ends_with("trim-doctest-flags");
        self.kind == Kind::Doctest
            && self.groups.is_empty()
            && self.options.iter().all(|(key, _)| changes_nothing(key))
    }

    /// Takes a line such as `:hide:`, or an indented one that goes on with the last value.
    fn take_option(&mut self, line: &str) -> bool {
        match (OPTION.captures(line.trim_end()), self.options.last_mut()) {
            (Some(option), _) => {
                let value = option.name("value").map_or("", |it| it.as_str());
                self.options.push((option["name"].to_lowercase(), value.to_owned()));
            }
            (None, Some((_, value))) if line.starts_with(' ') => value.extend([" ", line.trim()]),
            (None, _) => return false,
        }
        true
    }

    /// Takes the `lines` under it, of which the first `head` are no part of its body.
    fn take_body(&mut self, lines: &[&str], head: usize) {
        let is_text = |line: &&str| !line.trim().is_empty();
        let start = head + lines[head..].iter().position(is_text).unwrap_or(0);
        let end = lines.iter().rposition(is_text).map_or(0, |last| last + 1).max(start);
        self.body = lines[start..end].iter().flat_map(|line| [line, "\n"]).collect();
        self.body_line = self.line + 1 + number(start);
    }
}

/// The directives of a document, in order.
pub fn directives(document: &Document, is_markdown: bool) -> Vec<Directive> {
    match ANY.is_match(&document.markdown) {
        false => Vec::new(),
        true if is_markdown => in_markdown(document),
        true => in_restructured_text(&document.markdown),
    }
}

fn in_restructured_text(text: &str) -> Vec<Directive> {
    let expanded = Vec::from_iter(text.lines().map(expand_tabs));
    let lines = Vec::from_iter(expanded.iter().map(|line| line.trim_end()));
    let (mut found, mut next) = (Vec::new(), 0);
    while let Some(line) = lines.get(next) {
        next += 1;
        let markup = MARKUP.captures(line);
        let column = markup.as_ref().map_or_else(|| text_column(line), |it| it["lead"].len());
        let under = || indented_under(&lines[next..], column);
        let is_followed_by_gap = lines.get(next).is_none_or(|it| it.is_empty());
        let Some(markup) = markup else {
            // A paragraph that ends in `::` introduces literal text.
            next += if line.ends_with("::") && is_followed_by_gap { under().len() } else { 0 };
            continue;
        };
        let part = |name: &str| markup.name(name).map_or("", |it| it.as_str());
        let slip = match (part("colons"), part("stuck")) {
            ("::", "") => None,
            ("::", _) => Some(Obstacle::NoSpace),
            _ => Some(Obstacle::OneColon),
        };
        let (name, is_directive) = (part("name"), slip.is_none());
        if let Some(kind) = Kind::named(name) {
            let mut directive = Directive::new(kind, number(next), part("argument"));
            read_indented(&mut directive, under());
            directive.obstacle = directive.obstacle.or(slip);
            found.push(directive);
        } else {
            let is_empty_comment = line.len() == column + 2 && is_followed_by_gap;
            let is_footnote = part("text").starts_with('[');
            let is_literal = CODE_BLOCKS.contains(&name) || LITERAL.contains(&name);
            if (is_directive && !is_literal) || is_empty_comment || is_footnote {
                continue;
            }
        }
        next += under().len();
    }
    found
}

/// Reads the options and the body from the lines that are indented under a directive.
fn read_indented(directive: &mut Directive, under: &[&str]) {
    let margin = under.iter().filter(|it| !it.is_empty()).map(|it| indentation(it)).min();
    let lines = under.iter().map(|line| line.get(margin.unwrap_or(0)..).unwrap_or_default());
    let lines = Vec::from_iter(lines);
    let head = lines.iter().take_while(|line| !line.is_empty()).count();
    let head_margin = lines[..head].first().map_or(0, |line| indentation(line));
    for line in &lines[..head] {
        let line = &line[head_margin.min(indentation(line))..];
        if !(line.starts_with([':', ' ']) && directive.take_option(line)) {
            directive.obstacle = Some(Obstacle::NoEmptyLine);
        }
    }
    directive.last_line = directive.line + number(lines.len());
    directive.take_body(&lines, head);
}

/// The name and the column of the directive that a line of reStructuredText opens, or is meant to.
pub fn opening(line: &str) -> Option<(&str, usize)> {
    let markup = MARKUP.captures(line)?;
    let name = markup.name("name").filter(|_| &markup["colons"] == "::")?;
    Some((name.as_str(), markup["lead"].len()))
}

/// The name of the directive that a fence of MyST opens.
pub fn fence_name(line: &str) -> Option<&str> {
    Some(FENCE.captures(line)?.name("name")?.as_str())
}

/// The first of the `lines`, as far as they are indented beyond `column`.
pub fn indented_under<'l, 't>(lines: &'l [&'t str], column: usize) -> &'l [&'t str] {
    let count = lines.iter().take_while(|it| it.is_empty() || indentation(it) > column).count();
    &lines[..lines[..count].iter().rposition(|it| !it.is_empty()).map_or(0, |last| last + 1)]
}

fn in_markdown(document: &Document) -> Vec<Directive> {
    // The lines of code and of comments, in which a directive is only shown.
    let shown = Vec::from_iter(document.items().filter_map(|item| match item {
        Item::Block(block) if block.placing == Placing::Directive => None,
        _ => Some((item.span()?, item.as_block())),
    }));
    let mut found = Vec::new();
    for (text, line) in document.markdown.lines().zip(1..).filter(|(text, _)| ANY.is_match(text)) {
        let before = &shown[..shown.partition_point(|(span, _)| *span.start() <= line)];
        let around = before.last().filter(|(span, _)| span.contains(&line)).map(|it| it.1);
        let (opening, obstacle) = match FENCE.captures(text) {
            Some(fence) => (Some(fence), Obstacle::NoPlainFence),
            None => (MARKUP.captures(text), Obstacle::InMarkdown),
        };
        let part = |name: &str| opening.as_ref()?.name(name).map(|it| it.as_str());
        let Some(kind) = part("name").and_then(Kind::named) else { continue };
        let mut directive = Directive::new(kind, line, part("argument").unwrap_or_default());
        match around {
            Some(Some(block)) if block.line == line => read_fenced(&mut directive, block),
            Some(Some(block)) if block.info.tag == "eval-rst" => {
                directive.obstacle = Some(obstacle)
            }
            Some(_) => continue,
            None => directive.obstacle = Some(obstacle),
        }
        if directive.obstacle.is_some() {
            let under = document.markdown.lines().skip(line as usize).map(str::trim);
            under.take_while(|it| it.starts_with(':')).for_each(|it| _ = directive.take_option(it));
        }
        found.push(directive);
    }
    found
}

/// MyST's options are lines that start with a colon, or YAML between two lines of `---`.
fn read_fenced(directive: &mut Directive, block: &Block) {
    let lines = Vec::from_iter(block.text.lines());
    let is_ruler =
        |line: &&str| line.starts_with("---") && line.trim_matches(['-', ' ']).is_empty();
    let head = match lines.split_first() {
        Some((first, rest)) if is_ruler(first) => {
            rest.iter().position(is_ruler).map_or(lines.len(), |closing| closing + 2)
        }
        _ => lines.iter().take_while(|it| it.starts_with(':') && OPTION.is_match(it)).count(),
    };
    lines[..head].iter().for_each(|line| _ = directive.take_option(line));
    for (_, value) in &mut directive.options {
        let unquoted = ['"', '\''].into_iter().find_map(|quote| {
            value.strip_prefix(quote)?.strip_suffix(quote).filter(|it| !it.contains(quote))
        });
        *value = unquoted.unwrap_or(value).to_owned();
    }
    directive.last_line = block.end_line;
    directive.take_body(&lines, head);
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

/// The column at which a line's text starts, after the marker of any list's item.
fn text_column(line: &str) -> usize {
    static LEAD: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^ *(?:(?:[-*+]|\(?(?:[0-9]+|#)[.)]) +)*"));
    LEAD.find(line).map_or(0, |lead| lead.end())
}

fn number(count: usize) -> u32 {
    u32::try_from(count).unwrap_or(u32::MAX)
}

/// The line with spaces for its tabs, as reStructuredText and Python's doctest both read it.
pub fn expand_tabs(line: &str) -> String {
    let mut pieces = line.split('\t');
    let mut expanded = pieces.next().unwrap_or_default().to_owned();
    let mut column = expanded.chars().count();
    for piece in pieces {
        let gap = TAB_WIDTH - column % TAB_WIDTH;
        expanded.extend(std::iter::repeat_n(' ', gap).chain(piece.chars()));
        column += gap + piece.chars().count();
    }
    expanded
}
