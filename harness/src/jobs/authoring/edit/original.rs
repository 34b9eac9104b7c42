//! Edits the lines of a document's blocks, and keeps every other byte of the file.

use std::path::PathBuf;

use encoding_rs::Encoding;
use similar::DiffTag;

use super::revision::{Revision, encode, read_unchanged};
use crate::model::comparison::text::line_changes;
use crate::plan::PlannedDocument;
use crate::problem::Problem;
use crate::read::dialect::Reader;
use crate::read::document::{Document, Item, Placing, Row};
use crate::system::discovery::is_markdown;
use crate::system::text_file;

/// A change to one block or cell. Each `text` is whole lines with `\n` ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    /// Replaces the lines of a block that come after the line `after`: as many as `count`, else all.
    Replace { after: u32, count: Option<usize>, text: String },
    /// Adds an `output` block under the block that opens at `line`.
    AddOutput { line: u32, text: String },
    /// Replaces the text of a cell in the table row at `line`.
    Cell { line: u32, column: usize, text: String },
    /// Replaces one line of the file, such as a fence. Its `text` has any prefix, and no line end.
    Line { line: u32, text: String },
}

/// A document's file as it was when the run read it.
pub struct OriginalFile {
    path: String,
    file: PathBuf,
    fingerprint: u64,
    mark: Vec<u8>,
    encoding: &'static Encoding,
    lines: Vec<FileLine>,
    /// A file that is no Markdown is one block.
    blocks: Vec<EditableBlock>,
    /// The rows of all its tables, in order.
    rows: Vec<Row>,
}

#[derive(Clone)]
struct FileLine {
    text: String,
    /// Empty only for a last line that has none.
    end: &'static str,
}

/// Lines of code, and how they are written.
struct EditableBlock {
    /// The lines before its first and after its last, on which any fences stand.
    line: u32,
    end_line: u32,
    code: Vec<String>,
    /// What indents it, and continues the lists and quotes around it.
    prefix: String,
    /// The character of its fences, if it has any.
    marker: Option<char>,
    placing: Placing,
}

impl Edit {
    /// The line after which its block's text, or the part that it replaces, starts.
    pub fn line(&self) -> u32 {
        match self {
            Self::Replace { after: line, .. }
            | Self::AddOutput { line, .. }
            | Self::Line { line, .. } => *line,
            Self::Cell { line, .. } => line - 1,
        }
    }
}

impl OriginalFile {
    pub fn read(document: &PlannedDocument) -> Result<Self, Problem> {
        let (path, file, fingerprint) =
            (document.record.path.clone(), document.file.clone(), document.fingerprint);
        let bytes = read_unchanged(&file, fingerprint, &path)?;
        let (encoding, mark) = text_file::encoding_of(&bytes);
        let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
        let lines = split_lines(&text, document.reader);
        let mut rows = Vec::new();
        let blocks = if document.reader == Reader::Markdown {
            let mut parsed = Document::parse(&text_file::unify_line_ends(text.to_string()))
                .map_err(|problem| problem.in_file(&path))?;
            let mut languages = Vec::from_iter(document.cases.iter().map(|it| it.language.clone()));
            languages.dedup();
            parsed.settle_directives(&languages);
            document.dialect.add_own_blocks(&mut parsed, is_markdown(&file));
            rows.extend(parsed.tables().iter().flat_map(|table| &table.rows).cloned());
            let mut blocks =
                Vec::from_iter(parsed.items().filter_map(|item| EditableBlock::of(item, &lines)));
            // Prompts within one of Sphinx's directives are only a part of its text.
            blocks.dedup_by(|it, outer| {
                outer.placing == Placing::Sphinx
                    && it.end_line <= outer.end_line
                    && it.line >= outer.line
            });
            blocks
        } else {
            let code = lines.iter().map(|line| line.text.clone()).collect();
            let end_line = u32::try_from(lines.len() + 1).unwrap_or(u32::MAX);
            vec![EditableBlock {
                line: 0,
                end_line,
                code,
                prefix: String::new(),
                marker: None,
                placing: Placing::Plain,
            }]
        };
        Ok(Self {
            path,
            file,
            fingerprint,
            mark: bytes[..mark].to_vec(),
            encoding,
            lines,
            blocks,
            rows,
        })
    }

    /// Whether the file's encoding can hold `text`, and its reader would give it back.
    pub fn can_hold(&self, text: &str) -> bool {
        !text.contains(['\0', '\r']) && encode(self.encoding, text).is_some()
    }

    /// Whether the edit would put `-->` into a hidden block, and so end the comment around it.
    pub fn ends_comment(&self, edit: &Edit) -> bool {
        let (Edit::Replace { text, .. } | Edit::AddOutput { text, .. }) = edit else {
            return false;
        };
        // A browser also ends a comment at `--!>`.
        (text.contains("-->") || text.contains("--!>"))
            && self.block_at(edit.line()).is_some_and(|block| block.placing == Placing::Hidden)
    }

    /// The table row that stands at `line`.
    pub fn row_at(&self, line: u32) -> Option<&Row> {
        self.rows.binary_search_by_key(&line, |row| row.line).ok().map(|at| &self.rows[at])
    }

    /// A line of the file as it is written, without its end.
    pub fn line(&self, line: u32) -> Option<&str> {
        Some(&self.lines.get((line as usize).checked_sub(1)?)?.text)
    }

    /// The code of a block after the line `after`, without list or quote prefixes.
    pub fn code_after(&self, after: u32) -> Option<impl Iterator<Item = &str>> {
        let block = self.block_at(after)?;
        Some(block.code.get((after - block.line) as usize..)?.iter().map(String::as_str))
    }

    /// Whether these whole lines stand in a block, right after the line `after`.
    pub fn has_after(&self, after: u32, text: &str) -> bool {
        let lines = || text.split_terminator('\n');
        self.code_after(after).is_some_and(|code| code.take(lines().count()).eq(lines()))
    }

    /// The file with the edits made. No two may touch the same lines.
    pub fn revise(&self, mut edits: Vec<Edit>) -> Revision {
        let line_of = |edit: &Edit| match *edit {
            // These come first, since the other edits may lengthen a fence.
            Edit::Line { .. } => 0,
            Edit::Replace { after, .. } => after,
            Edit::Cell { line, .. } => line,
            Edit::AddOutput { line, .. } => {
                self.block_at(line).map_or(line, |block| block.end_line)
            }
        };
        edits.sort_by_key(line_of);
        // The slot with the number of an old line holds whatever stands there afterwards.
        let mut slots: Vec<Vec<FileLine>> = vec![Vec::new()];
        slots.extend(self.lines.iter().map(|line| vec![line.clone()]));
        for edit in &edits {
            match edit {
                Edit::Replace { after, count, text } => {
                    self.replace(&mut slots, *after, *count, text)
                }
                Edit::AddOutput { line, text } => self.add_output(&mut slots, *line, text),
                Edit::Cell { line, column, text } => {
                    self.replace_cell(&mut slots, *line, *column, text)
                }
                Edit::Line { line, text } => {
                    if let Some(old) = slots[*line as usize].first_mut() {
                        old.text.clone_from(text);
                    }
                }
            }
        }
        let mut lines: Vec<FileLine> = slots.into_iter().flatten().collect();
        // A file that ended without a line end still does.
        if self.lines.last().is_some_and(|last| last.end.is_empty()) {
            let end = self.end_near(u32::MAX);
            lines.iter_mut().filter(|line| line.end.is_empty()).for_each(|line| line.end = end);
            lines.last_mut().into_iter().for_each(|last| last.end = "");
        }
        let join = |lines: &[FileLine]| -> String {
            lines.iter().flat_map(|line| [&line.text, line.end]).collect()
        };
        let (old_text, new_text) = (join(&self.lines), join(&lines));
        // Text that `can_hold` refuses is lost here, and is then caught by reading the result back.
        let bytes =
            [&self.mark[..], &encode(self.encoding, &new_text).unwrap_or_default()].concat();
        Revision {
            path: self.path.clone(),
            file: self.file.clone(),
            bytes,
            fingerprint: Some(self.fingerprint),
            old_text,
            new_text,
        }
    }

    /// The block whose opening fence or code is at `line`.
    fn block_at(&self, line: u32) -> Option<&EditableBlock> {
        let index = self.blocks.partition_point(|block| block.line <= line).checked_sub(1)?;
        Some(&self.blocks[index]).filter(|block| line < block.end_line)
    }

    /// The end for a new line that comes after the line `after`.
    fn end_near(&self, after: u32) -> &'static str {
        let above = self.lines.iter().take(after.max(1) as usize).rev();
        above.map(|line| line.end).find(|end| !end.is_empty()).unwrap_or("\n")
    }

    fn replace(&self, slots: &mut [Vec<FileLine>], after: u32, count: Option<usize>, text: &str) {
        let (Some(block), Some(code)) = (self.block_at(after), self.code_after(after)) else {
            return;
        };
        let old: Vec<&str> = code.take(count.unwrap_or(usize::MAX)).collect();
        let new: Vec<&str> = text.split_terminator('\n').collect();
        let (first, end) = (after as usize + 1, self.end_near(after));
        for change in line_changes(&old, &new) {
            let (tag, gone, added) = change.as_tag_tuple();
            if tag != DiffTag::Equal {
                slots[first + gone.start..first + gone.end].iter_mut().for_each(Vec::clear);
                slots[first + gone.start - 1]
                    .extend(new[added].iter().map(|code| block.line(code, end)));
            }
        }
        let Some(marker) = block.marker else { return };
        let markers = markers_around(marker, text);
        for line in [block.line, block.end_line] {
            if let Some(FileLine { text, .. }) = slots[line as usize].first_mut()
                && let Some(start) = text.find(&markers[..3])
            {
                let length = text[start..].len() - text[start..].trim_start_matches(marker).len();
                text.insert_str(start, &markers[length.min(markers.len())..]);
            }
        }
    }

    fn replace_cell(&self, slots: &mut [Vec<FileLine>], line: u32, column: usize, text: &str) {
        let text = text.strip_suffix('\n').unwrap_or(text);
        if let Some(row) = self.row_at(line)
            && let Some(written) = slots[line as usize].first_mut()
            && let Some(new) = row.rewrite(&written.text, column, text)
        {
            written.text = new;
        }
    }

    fn add_output(&self, slots: &mut [Vec<FileLine>], line: u32, text: &str) {
        let Some(block @ EditableBlock { marker: Some(marker), .. }) = self.block_at(line) else {
            return;
        };
        let (markers, end) = (markers_around(*marker, text), self.end_near(line));
        let opening = format!("{markers}output");
        slots[block.end_line as usize].extend(
            [opening.as_str()]
                .into_iter()
                .chain(text.split_terminator('\n'))
                .chain([markers.as_str()])
                .map(|code| block.line(code, end)),
        );
    }
}

impl EditableBlock {
    /// `None` for what is no block, or one whose fence is not closed.
    fn of(item: &Item, lines: &[FileLine]) -> Option<Self> {
        let (Item::Block(block) | Item::Indented(block)) = item else { return None };
        let code: Vec<String> = block.text.split_terminator('\n').map(str::to_owned).collect();
        let is_fenced = matches!(item, Item::Block(_))
            && (block.placing != Placing::Sphinx
                || lines[block.line as usize - 1].text.contains(&block.info.written));
        let (before, marker) = if is_fenced {
            lines.get(block.end_line as usize - 1)?;
            let opening = &lines[block.line as usize - 1].text;
            let start = ["```", "~~~"].iter().filter_map(|markers| opening.find(markers)).min();
            let (before, fence) = opening.split_at(start.unwrap_or(0));
            (before, Some(if fence.starts_with('~') { '~' } else { '`' }))
        } else {
            let written = lines.get(block.line as usize..)?.get(..code.len())?.iter().zip(&code);
            let mut written = written.filter(|(_, code)| !code.trim().is_empty());
            let before = written.find_map(|(line, code)| line.text.strip_suffix(code.as_str()));
            (before.unwrap_or("    "), None)
        };
        let mut prefix: String =
            before.chars().map(|c| if matches!(c, '>' | '\t') { c } else { ' ' }).collect();
        // A quote takes one space after its `>`, which must not be the code's own.
        if prefix.ends_with('>') {
            prefix.push(' ');
        }
        Some(Self {
            line: block.line,
            end_line: block.end_line,
            code,
            prefix,
            marker,
            placing: block.placing,
        })
    }

    fn line(&self, code: &str, end: &'static str) -> FileLine {
        let prefix = if code.is_empty() { self.prefix.trim_end() } else { &self.prefix };
        FileLine { text: format!("{prefix}{code}"), end }
    }
}

/// The shortest fence that no line of `text` can close.
fn markers_around(marker: char, text: &str) -> String {
    let run = |line: &str| line.trim_start().chars().take_while(|c| *c == marker).count();
    marker.to_string().repeat(text.lines().map(run).max().unwrap_or(0).max(2) + 1)
}

/// A lone CR ends no line of a file that is a case.
fn split_lines(text: &str, reader: Reader) -> Vec<FileLine> {
    let ends: &[char] = if reader == Reader::Files { &['\n'] } else { &['\r', '\n'] };
    let (mut lines, mut rest) = (Vec::new(), text);
    while !rest.is_empty() {
        let mut length = rest.find(ends).unwrap_or(rest.len());
        length -= usize::from(rest[length..].starts_with('\n') && rest[..length].ends_with('\r'));
        let (line, after) = rest.split_at(length);
        let end =
            ["\r\n", "\n", "\r"].into_iter().find(|end| after.starts_with(end)).unwrap_or_default();
        lines.push(FileLine { text: line.to_owned(), end });
        rest = &after[end.len()..];
    }
    lines
}

/// A line of a file that is a case, without a byte-order mark or a carriage return, which an edit
/// leaves as they are.
pub fn bare(line: &str) -> &str {
    let line = line.strip_prefix('\u{feff}').unwrap_or(line);
    line.strip_suffix('\r').unwrap_or(line)
}
