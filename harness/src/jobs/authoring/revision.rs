//! Edits the text of fenced blocks, and keeps every other byte of the file.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::path::PathBuf;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use similar::{DiffTag, TextDiff};

use crate::plan::PlannedDocument;
use crate::problem::Problem;
use crate::read::document::{Block, Document};
use crate::render::inert;
use crate::render::terminal::{BOLD, DIM, GREEN, RED};
use crate::run::diff::{DIFF_TIME, line_changes};
use crate::system::text_file;

/// A change to one block. Each `text` is whole lines with `\n` ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    /// Replaces the lines of a block that come after the line `after`: as many as `count`, else all.
    Replace { after: u32, count: Option<usize>, text: String },
    /// Adds an `output` block under the block that opens at `line`.
    AddOutput { line: u32, text: String },
}

/// A document's file as it was when the run read it.
pub struct Original {
    path: String,
    file: PathBuf,
    fingerprint: u64,
    mark: Vec<u8>,
    encoding: &'static Encoding,
    lines: Vec<Line>,
    blocks: Vec<Block>,
}

/// A file's new content, which is not written yet.
pub struct Revision {
    pub path: String,
    pub file: PathBuf,
    pub bytes: Vec<u8>,
    fingerprint: u64,
    old_text: String,
    new_text: String,
}

#[derive(Clone)]
struct Line {
    text: String,
    /// Empty only for a last line that has none.
    end: &'static str,
}

impl Edit {
    /// The line after which its block's text, or the part that it replaces, starts.
    pub fn line(&self) -> u32 {
        let (Self::Replace { after: line, .. } | Self::AddOutput { line, .. }) = self;
        *line
    }
}

impl Original {
    pub fn read(document: &PlannedDocument) -> Result<Self, Problem> {
        let (path, file, fingerprint) =
            (document.record.path.clone(), document.file.clone(), document.fingerprint);
        let bytes = read_unchanged(&file, fingerprint, &path)?;
        let (encoding, mark) = text_file::encoding_of(&bytes);
        let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
        let parsed = Document::parse(&text_file::unify_line_ends(text.to_string()))
            .map_err(|problem| problem.in_file(&path))?;
        let blocks = parsed.into_blocks().collect();
        Ok(Self {
            path,
            file,
            fingerprint,
            mark: bytes[..mark].to_vec(),
            encoding,
            lines: split_lines(&text),
            blocks,
        })
    }

    /// Whether the file's encoding can hold `text`, and Markdown would give it back.
    pub fn can_hold(&self, text: &str) -> bool {
        !text.contains(['\0', '\r']) && encode(self.encoding, text).is_some()
    }

    /// The code of a block after the line `after`, without list or quote prefixes.
    pub fn code_after(&self, after: u32) -> Option<impl Iterator<Item = &str>> {
        let block = self.block_at(after)?;
        Some(block.text.split_terminator('\n').skip((after - block.line) as usize))
    }

    /// The file with the edits made. No two may touch the same lines.
    pub fn revise(&self, mut edits: Vec<Edit>) -> Revision {
        let line_of = |edit: &Edit| match *edit {
            Edit::Replace { after, .. } => after,
            Edit::AddOutput { line, .. } => {
                self.block_at(line).map_or(line, |block| block.end_line)
            }
        };
        edits.sort_by_key(line_of);
        // Each old line has a slot, which holds whatever stands there afterwards.
        let mut slots: Vec<Vec<Line>> = self.lines.iter().map(|line| vec![line.clone()]).collect();
        for edit in &edits {
            match edit {
                Edit::Replace { after, count, text } => {
                    self.replace(&mut slots, *after, *count, text)
                }
                Edit::AddOutput { line, text } => self.add_output(&mut slots, *line, text),
            }
        }
        let join = |lines: &mut dyn Iterator<Item = &Line>| -> String {
            lines.flat_map(|line| [&line.text, line.end]).collect()
        };
        let (old_text, new_text) =
            (join(&mut self.lines.iter()), join(&mut slots.iter().flatten()));
        // Text that `can_hold` refuses is lost here, and is then caught by reading the result back.
        let bytes =
            [&self.mark[..], &encode(self.encoding, &new_text).unwrap_or_default()].concat();
        Revision {
            path: self.path.clone(),
            file: self.file.clone(),
            bytes,
            fingerprint: self.fingerprint,
            old_text,
            new_text,
        }
    }

    /// The block whose opening fence or code is at `line`.
    fn block_at(&self, line: u32) -> Option<&Block> {
        let index = self.blocks.partition_point(|block| block.line <= line).checked_sub(1)?;
        Some(&self.blocks[index])
            .filter(|block| line < block.end_line && block.end_line as usize <= self.lines.len())
    }

    fn replace(&self, slots: &mut [Vec<Line>], after: u32, count: Option<usize>, text: &str) {
        let (Some(block), Some(code)) = (self.block_at(after), self.code_after(after)) else {
            return;
        };
        let fence = Fence::of(&self.lines[block.line as usize - 1]);
        let old: Vec<&str> = code.take(count.unwrap_or(usize::MAX)).collect();
        let new: Vec<&str> = text.split_terminator('\n').collect();
        // The slot of line `after`, which is also the index of the first old line.
        let first = after as usize;
        for change in line_changes(&old, &new) {
            let (tag, gone, added) = change.as_tag_tuple();
            if tag != DiffTag::Equal {
                slots[first + gone.start..first + gone.end].iter_mut().for_each(Vec::clear);
                slots[first + gone.start - 1]
                    .extend(new[added].iter().map(|code| fence.line(code)));
            }
        }
        let markers = fence.markers_around(text);
        for line in [block.line, block.end_line] {
            if let Some(Line { text, .. }) = slots[line as usize - 1].first_mut()
                && let Some(start) = text.find(&markers[..3])
            {
                let length =
                    text[start..].len() - text[start..].trim_start_matches(fence.marker).len();
                text.insert_str(start, &markers[length.min(markers.len())..]);
            }
        }
    }

    fn add_output(&self, slots: &mut [Vec<Line>], line: u32, text: &str) {
        let Some(block) = self.block_at(line) else { return };
        let fence = Fence::of(&self.lines[block.line as usize - 1]);
        let markers = fence.markers_around(text);
        let opening = format!("{markers}output");
        let slot = &mut slots[block.end_line as usize - 1];
        slot.extend(
            [opening.as_str()]
                .into_iter()
                .chain(text.split_terminator('\n'))
                .chain([markers.as_str()])
                .map(|code| fence.line(code)),
        );
        // A file that ended without a line end still does.
        if let [closing, .., last] = &mut slot[..]
            && closing.end.is_empty()
        {
            std::mem::swap(&mut closing.end, &mut last.end);
        }
    }
}

/// How the lines of one block are written.
struct Fence {
    /// What continues the lists and quotes around it.
    prefix: String,
    marker: char,
    end: &'static str,
}

impl Fence {
    fn of(opening: &Line) -> Self {
        let start = ["```", "~~~"]
            .iter()
            .filter_map(|markers| opening.text.find(markers))
            .min()
            .unwrap_or(0);
        let (before, fence) = opening.text.split_at(start);
        let mut prefix: String =
            before.chars().map(|c| if matches!(c, '>' | '\t') { c } else { ' ' }).collect();
        // A quote takes one space after its `>`, which must not be the code's own.
        if prefix.ends_with('>') {
            prefix.push(' ');
        }
        Self { prefix, marker: if fence.starts_with('~') { '~' } else { '`' }, end: opening.end }
    }

    fn line(&self, code: &str) -> Line {
        let text = if code.is_empty() {
            self.prefix.trim_end().to_owned()
        } else {
            format!("{}{code}", self.prefix)
        };
        Line { text, end: self.end }
    }

    /// The shortest fence that no line of `text` can close.
    fn markers_around(&self, text: &str) -> String {
        let run = |line: &str| line.trim_start().chars().take_while(|c| *c == self.marker).count();
        self.marker.to_string().repeat(text.lines().map(run).max().unwrap_or(0).max(2) + 1)
    }
}

impl Revision {
    /// The bytes that it replaces, unless the file has changed since the run read it.
    pub fn read_original(&self) -> Result<Vec<u8>, Problem> {
        read_unchanged(&self.file, self.fingerprint, &self.path)
    }
}

/// A unified diff, which `git apply` takes unless the text holds something that had to be made inert.
impl Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = inert::line(&self.path);
        writeln!(f, "{BOLD}--- a/{path}{BOLD:#}\n{BOLD}+++ b/{path}{BOLD:#}")?;
        let mark = if self.bytes.starts_with("\u{feff}".as_bytes()) { "\u{feff}" } else { "" };
        let [old, new] = [&self.old_text, &self.new_text].map(|text| format!("{mark}{text}"));
        let diff = TextDiff::configure().timeout(DIFF_TIME).diff_lines(&old, &new);
        for Line { text, end } in split_lines(&diff.unified_diff().to_string()) {
            let style = match text.as_bytes().first() {
                Some(b'-') => RED,
                Some(b'+') => GREEN,
                Some(b'@') => DIM,
                _ => anstyle::Style::new(),
            };
            writeln!(
                f,
                "{style}{}{style:#}{}",
                inert::line(&text),
                if end == "\r\n" { "\r" } else { "" }
            )?;
        }
        Ok(())
    }
}

fn read_unchanged(
    file: &std::path::Path,
    fingerprint: u64,
    path: &str,
) -> Result<Vec<u8>, Problem> {
    let bytes = text_file::read_bytes(file).map_err(|problem| problem.in_file(path))?;
    if text_file::fingerprint(&bytes) != fingerprint {
        return Err(Problem::error(
            "this document changed during the run, so nothing is written; run the command again",
        )
        .in_file(path));
    }
    Ok(bytes)
}

fn split_lines(mut text: &str) -> Vec<Line> {
    let mut lines = Vec::new();
    while !text.is_empty() {
        let (line, rest) = text.split_at(text.find(['\r', '\n']).unwrap_or(text.len()));
        let end =
            ["\r\n", "\n", "\r"].into_iter().find(|end| rest.starts_with(end)).unwrap_or_default();
        lines.push(Line { text: line.to_owned(), end });
        text = &rest[end.len()..];
    }
    lines
}

/// `None` when the encoding lacks a character.
fn encode<'t>(encoding: &'static Encoding, text: &'t str) -> Option<Cow<'t, [u8]>> {
    // The library decodes UTF-16, but does not encode it.
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let bytes = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Some(text.encode_utf16().flat_map(bytes).collect());
    }
    let (bytes, _, is_lossy) = encoding.encode(text);
    (!is_lossy).then_some(bytes)
}
