//! Finds the tables of a document, reads the text of their cells, and writes new text into one.

use std::ops::Range;
use std::sync::LazyLock;

use pulldown_cmark::{Event, Options, Parser, Tag};
use regex::Regex;

use super::{Block, Ending, Info, Placing, longest_run};
use crate::model::case::Source;
use crate::system::text_file::count_lines;

/// What has a meaning in a cell: backticks, a comment, or a line break.
static MARKUP: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"`+|<!--.*?-->|(?i:<br */?>)").expect("a valid regex"));

/// A table as GitHub's Markdown writes it.
#[derive(Debug)]
pub struct Table {
    pub header: Row,
    pub rows: Vec<Row>,
    /// The line of what looks like its next row, but stands after its end.
    pub cut_off: Option<u32>,
}

/// One line of a table.
#[derive(Clone, Debug)]
pub struct Row {
    pub line: u32,
    /// As many as are written, which may be more or fewer than the header has.
    pub cells: Vec<Cell>,
    /// The line without the prefixes of lists and quotes.
    written: String,
}

/// What stands between two bars.
#[derive(Clone, Debug)]
pub struct Cell {
    /// With code spans unwrapped, `|` for `\|`, and a line end for `<br>`.
    pub text: String,
    pub style: CellStyle,
    /// Its bytes in the written row, with the blanks around it.
    range: Range<usize>,
    /// Its comments, each after a blank. They are no part of its text.
    comments: String,
}

/// How a cell is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CellStyle {
    Empty,
    Plain,
    Code,
    /// A line has a code span and more, as in `` `1` or `2` ``. It is taken as it is written.
    Mixed,
}

/// A row with more or fewer cells than its table has columns.
#[derive(Debug, thiserror::Error)]
pub enum RowError {
    #[error(
        "this row has more cells than its table has columns; write a bar in a cell as `\\|`, \
         also in a code span"
    )]
    TooLong,
    #[error(
        "this row has fewer cells than its table has columns; add the others, even if they are \
         empty, or end the table with a blank line"
    )]
    TooShort,
    #[error(
        "this row is cut off from the table above it, so it is not run; remove the blank line or \
         comment between them, and indent and quote it like the other rows"
    )]
    CutOff,
}

/// The tables of Markdown whose containers are opened, in order.
pub fn tables(markdown: &str) -> Vec<Table> {
    let mut tables: Vec<Table> = Vec::new();
    let (mut offset, mut line) = (0, 1);
    let options = Options::ENABLE_FOOTNOTES | Options::ENABLE_TABLES;
    for (event, range) in Parser::new_ext(markdown, options).into_offset_iter() {
        let Event::Start(tag @ (Tag::TableHead | Tag::TableRow)) = event else { continue };
        line += count_lines(&markdown.as_bytes()[offset..range.start]);
        offset = range.start;
        let row = Row::parse(markdown[offset..].lines().next().unwrap_or_default().trim(), line);
        let cut_off = row.next_like_it(&markdown[offset..]);
        // A line that only looked cut off turns out to be a row or a header.
        if let Some(table) = tables.last_mut().filter(|it| it.cut_off == Some(line)) {
            table.cut_off = None;
        }
        match tables.last_mut().filter(|_| tag == Tag::TableRow) {
            Some(table) => {
                table.rows.push(row);
                table.cut_off = cut_off;
            }
            None => tables.push(Table { header: row, rows: Vec::new(), cut_off: None }),
        }
    }
    tables
}

impl Table {
    /// Refuses a row that a renderer would pad or cut off.
    pub fn check(&self, row: &Row) -> Result<(), RowError> {
        match row.cells.len().cmp(&self.header.cells.len()) {
            std::cmp::Ordering::Less => Err(RowError::TooShort),
            std::cmp::Ordering::Equal => Ok(()),
            std::cmp::Ordering::Greater => Err(RowError::TooLong),
        }
    }
}

impl Row {
    fn parse(written: &str, line: u32) -> Self {
        let bars = written.match_indices('|').map(|(at, _)| at);
        let ends = bars.filter(|at| !written[..*at].ends_with('\\')).chain([written.len()]);
        let (mut cells, mut start) = (Vec::new(), 0);
        for end in ends {
            // The bars at the two ends of a row are optional.
            if end > 0 && start < written.len() {
                cells.push(Cell::parse(written, start..end));
            }
            start = end + 1;
        }
        Self { line, cells, written: written.to_owned() }
    }

    /// The line of the next text, past blanks and comments, if it looks like a row of the same
    /// table. `markdown` starts with this row.
    fn next_like_it(&self, markdown: &str) -> Option<u32> {
        let is_blank = |it: char| it.is_whitespace() || it == '>';
        let mut rest = markdown.split_once('\n')?.1.trim_start_matches(is_blank);
        while let Some(comment) = rest.strip_prefix("<!--") {
            rest = comment.split_once("-->")?.1.trim_start_matches(is_blank);
        }
        let next = rest.lines().next()?.trim_end();
        let is_like = match self.written.starts_with('|') {
            true => next.starts_with('|'),
            false => next.contains('|') && Self::parse(next, 0).cells.len() == self.cells.len(),
        };
        is_like
            .then(|| self.line + count_lines(&markdown.as_bytes()[..markdown.len() - rest.len()]))
    }

    /// The row as a block with no tag, whose text is the first cell.
    pub fn as_block(&self) -> Block {
        let mut source = Source::default();
        for text in self.cells.first().map(Cell::lines).unwrap_or_default().split_inclusive('\n') {
            source.push(Some(self.line), text);
        }
        Block {
            info: Info::default(),
            text: source.text().to_owned(),
            line: self.line,
            end_line: self.line,
            ending: Ending::Closed,
            placing: Placing::Row,
            label: String::new(),
            expanded: Some(Box::new(source)),
        }
    }

    /// The `line` of the file on which it stands, with `text` in the cell of `column`.
    /// A cell that is padded to line up with others keeps its width where the text fits.
    pub fn rewrite(&self, line: &str, column: usize, text: &str) -> Option<String> {
        let cell = self.cells.get(column)?;
        let start = line.trim_end().strip_suffix(&self.written)?.len();
        let old = &self.written[cell.range.clone()];
        let before = if old.is_empty() || old.starts_with([' ', '\t']) { " " } else { "" };
        let after = if old.is_empty() || old.ends_with([' ', '\t']) { " " } else { "" };
        let mut new = format!("{before}{}{}{after}", cell.spell(text), cell.comments);
        if old.ends_with("  ") {
            new += &" ".repeat(old.chars().count().saturating_sub(new.chars().count()));
        }
        Some([&line[..start + cell.range.start], &new, &line[start + cell.range.end..]].concat())
    }
}

impl Cell {
    /// Whether a cell could show `text`.
    pub fn can_hold(text: &str) -> bool {
        !text.contains(|it: char| it.is_control() && !matches!(it, '\n' | '\t'))
    }

    /// Its text with an end to each line, as a block has it.
    pub fn lines(&self) -> String {
        if self.text.is_empty() { String::new() } else { format!("{}\n", self.text) }
    }

    fn parse(row: &str, range: Range<usize>) -> Self {
        let written = row[range.clone()].replace("\\|", "|");
        let (mut lines, mut line) = (Vec::new(), CellLine::default());
        let (mut rest, mut comments) = (written.as_str(), String::new());
        while let Some(found) = MARKUP.find(rest) {
            line.written.push_str(&rest[..found.start()]);
            rest = &rest[found.end()..];
            match found.as_str() {
                ticks if ticks.starts_with('`') => {
                    let length = code_length(rest, ticks.len());
                    let (span, after) = rest.split_at(length.map_or(0, |it| it + ticks.len()));
                    line.code = length.map(|it| (&rest[..it], ticks.len())).or(line.code);
                    line.written.extend([ticks, span]);
                    rest = after;
                }
                comment if comment.starts_with("<!--") => {
                    comments.extend([" ", &comment.replace('|', "\\|")]);
                }
                _ => lines.push(std::mem::take(&mut line)),
            }
        }
        line.written.push_str(rest);
        lines.push(line);
        let (texts, styles): (Vec<&str>, Vec<CellStyle>) = lines.iter().map(CellLine::read).unzip();
        let style = styles.into_iter().max().unwrap_or(CellStyle::Empty);
        Self { text: texts.join("\n"), style, range, comments }
    }

    /// How `text` is written in it: as code, unless it is plain and the text needs no protection.
    fn spell(&self, text: &str) -> String {
        let is_safe = |it: char| it.is_alphanumeric() || " .,+-/:=()\"'".contains(it);
        let spell_line = |line: &str| {
            let stays_plain =
                self.style == CellStyle::Plain && line.trim() == line && line.chars().all(is_safe);
            if line.is_empty() || stays_plain {
                return line.to_owned();
            }
            let longest = longest_run(line, '`');
            let needs_blanks = line.starts_with('`') || line.ends_with('`') || unpad(line) != line;
            let (ticks, blank) = ("`".repeat(longest + 1), if needs_blanks { " " } else { "" });
            format!("{ticks}{blank}{}{blank}{ticks}", line.replace('|', "\\|"))
        };
        Vec::from_iter(text.split('\n').map(spell_line)).join("<br>")
    }
}

/// The part of a cell between two `<br>`.
#[derive(Default)]
struct CellLine<'a> {
    written: String,
    /// The inside of its last code span, and the number of backticks on each side.
    code: Option<(&'a str, usize)>,
}

impl CellLine<'_> {
    fn read(&self) -> (&str, CellStyle) {
        let written = self.written.trim();
        match self.code {
            Some((code, ticks)) if code.len() + 2 * ticks == written.len() => {
                (unpad(code), CellStyle::Code)
            }
            Some(_) => (written, CellStyle::Mixed),
            None if written.is_empty() => (written, CellStyle::Empty),
            None => (written, CellStyle::Plain),
        }
    }
}

/// The number of bytes before the next run of exactly so many backticks.
fn code_length(text: &str, ticks: usize) -> Option<usize> {
    let mut end = 0;
    loop {
        let start = end + text[end..].find('`')?;
        end = text.len() - text[start..].trim_start_matches('`').len();
        if end - start == ticks {
            return Some(start);
        }
    }
}

/// A code span loses one space on each side, if it has both and holds more than spaces.
fn unpad(code: &str) -> &str {
    let inner = code.strip_prefix(' ').and_then(|it| it.strip_suffix(' '));
    inner.filter(|it| it.contains(|c| c != ' ')).unwrap_or(code)
}
