//! Places in a text, and the tokens that its line ends and indentation make.
//!
//! No lexer runs first, so nothing knows beforehand that a `(` is in a string. Each derivation
//! therefore counts the brackets that it has matched itself, and that count is a part of its place.

use std::cmp::{Ordering, Reverse};

use rustc_hash::FxHashMap;

use super::budget::GaveUp;
use super::earley::Parser;
use crate::definitions::LayoutToken;
use crate::rules::{LayoutKind, Level, Matcher, Terminal};

/// A tab goes on to the next multiple of this column.
const TAB_WIDTH: u32 = 8;

/// A place in the text. Every match that is not empty leads to a greater one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub offset: usize,
    line: LineState,
    /// The innermost indentation that is open, as an index into [`Indents`].
    indent: Reverse<u32>,
    brackets: u32,
}

/// The tokens that the current line has had or still needs, in the order in which they follow
/// each other at one offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum LineState {
    /// It has a terminal, so its end counts.
    Begun,
    /// It has this width of indentation, and needs a dedent first.
    Closing(u32),
    /// It needs an indent first.
    Opening(u32),
    /// Its indentation is that of no line around it, so nothing matches.
    Misaligned,
    /// It has no terminal yet. Without a layout, this is the only state.
    Fresh,
}

/// The stacks of open indentations, which share their lower parts. Index 0 is the margin.
#[derive(Default)]
pub struct Indents {
    /// The index of the indentation around each, and its width.
    open: Vec<(u32, u32)>,
    indices: FxHashMap<(u32, u32), u32>,
}

impl Indents {
    fn get(&self, index: u32) -> (u32, u32) {
        index.checked_sub(1).map_or((0, 0), |index| self.open[index as usize])
    }

    fn push(&mut self, outer: u32, width: u32) -> u32 {
        *self.indices.entry((outer, width)).or_insert_with(|| {
            self.open.push((outer, width));
            self.open.len() as u32
        })
    }
}

impl Position {
    pub fn moved_to(self, offset: usize) -> Self {
        Self { offset, ..self }
    }

    /// Whether only an indent or a dedent can come next.
    pub fn awaits_layout(self) -> bool {
        !matches!(self.line, LineState::Begun | LineState::Fresh)
    }

    pub fn is_in_brackets(self) -> bool {
        self.brackets > 0
    }

    pub fn is_outermost(self) -> bool {
        self.indent.0 == 0 && !self.awaits_layout()
    }

    /// What is wrong with the line's indentation, if no derivation goes on from here.
    pub fn indentation_fault(self) -> Option<&'static str> {
        match self.line {
            LineState::Begun | LineState::Fresh => None,
            LineState::Closing(_) => Some("an indented block ends here"),
            LineState::Opening(_) => Some("this line is indented more than the one before it"),
            LineState::Misaligned => Some("this line's indentation is that of no block around it"),
        }
    }
}

impl LayoutToken {
    /// The length of its match where the layout does not apply.
    pub fn plain_length(self, rest: &str) -> Option<usize> {
        line_end_length(rest).filter(|_| self == Self::Newline)
    }
}

fn line_end_length(rest: &str) -> Option<usize> {
    ["\n", "\r\n"].into_iter().find(|end| rest.starts_with(end)).map(str::len)
}

impl Parser<'_> {
    /// The place at which a whole text starts.
    pub fn start(&mut self) -> Result<Position, GaveUp> {
        let start = Position { offset: 0, line: LineState::Fresh, indent: Reverse(0), brackets: 0 };
        if self.rules.layout == LayoutKind::Free { Ok(start) } else { self.next_line(start) }
    }

    /// The place after a terminal that has `matched` this text.
    pub fn after(&self, terminal: &Terminal, at: Position, matched: &str) -> Position {
        let mut after = at.moved_to(at.offset + matched.len());
        if self.rules.layout == LayoutKind::Free
            || terminal.level == Level::InToken
            || matched.is_empty()
        {
            return after;
        }
        after.line = LineState::Begun;
        // A token such as `LPAREN` is a bracket too, but a string such as `"("` is not.
        let is_sign = |it: char| it.is_ascii_punctuation() && !matches!(it, '"' | '\'' | '`');
        if matches!(terminal.matcher, Matcher::Literal { .. })
            || (matched.len() <= 2 && matched.chars().all(is_sign))
        {
            for character in matched.chars() {
                match character {
                    '(' | '[' | '{' => after.brackets += 1,
                    ')' | ']' | '}' => after.brackets = after.brackets.saturating_sub(1),
                    _ => {}
                }
            }
        }
        after
    }

    pub fn scan_layout(
        &mut self,
        token: LayoutToken,
        at: Position,
    ) -> Result<Option<Position>, GaveUp> {
        Ok(match (token, at.line) {
            (LayoutToken::Newline, LineState::Begun) if at.brackets == 0 => {
                let rest = &self.text.content[at.offset..];
                // The last line ends with the text, whether it has a line end or not.
                let length = line_end_length(rest).or(rest.is_empty().then_some(0));
                length.map(|length| self.next_line(at.moved_to(at.offset + length))).transpose()?
            }
            (LayoutToken::Indent, LineState::Opening(width)) => {
                let indent = Reverse(self.indents.push(at.indent.0, width));
                Some(Position { line: LineState::Fresh, indent, ..at })
            }
            (LayoutToken::Dedent, LineState::Closing(width)) => {
                let (outer, _) = self.indents.get(at.indent.0);
                let line = match self.line_state(outer, width) {
                    LineState::Opening(_) => LineState::Misaligned,
                    other => other,
                };
                Some(Position { line, indent: Reverse(outer), ..at })
            }
            _ => None,
        })
    }

    /// Where a skip ends. A line end is skipped inside brackets, whatever `skip` says. Outside them
    /// it is not taken as a part of white space, though it is as a part of `\` and a line end.
    pub fn skip_in_layout(&mut self, at: Position) -> Result<Option<usize>, GaveUp> {
        let rest = &self.text.content[at.offset..];
        if at.awaits_layout() {
            return Ok(None);
        }
        if at.brackets > 0 && line_end_length(rest).is_some() {
            return Ok(Some(self.text.content.len() - rest.trim_ascii_start().len()));
        }
        self.skip_in_line(at.offset)
    }

    fn skip_in_line(&mut self, offset: usize) -> Result<Option<usize>, GaveUp> {
        let rest = &self.text.content[offset..];
        if line_end_length(rest).is_some() {
            return Ok(None);
        }
        let Some(end) = self.end_of_skip(offset)? else { return Ok(None) };
        let matched = &rest[..end - offset];
        let before_line_end = matched.split_once('\n').map(|(it, _)| it.trim_end_matches('\r'));
        let blank = before_line_end.filter(|it| it.trim().is_empty() && !it.is_empty());
        Ok(Some(blank.map_or(end, |blank| offset + blank.len())))
    }

    /// From the start of a line, the first character of the next line that is not empty.
    fn next_line(&mut self, from: Position) -> Result<Position, GaveUp> {
        let (content, mut offset) = (self.text.content, from.offset);
        let (first, width) = loop {
            self.budget.spend(1)?;
            let (line, mut width) = (&content[offset..], 0_u32);
            let margin = line.len() - line.trim_start_matches([' ', '\t']).len();
            for byte in line[..margin].bytes() {
                let step = if byte == b'\t' { TAB_WIDTH - width % TAB_WIDTH } else { 1 };
                width = width.saturating_add(step);
            }
            let first = offset + margin;
            offset = first;
            while let Some(end) = self.skip_in_line(offset)? {
                offset = end;
            }
            match line_end_length(&content[offset..]) {
                Some(length) => offset += length,
                None if offset == content.len() => break (offset, 0),
                None => break (first, width),
            }
        };
        Ok(Position { offset: first, line: self.line_state(from.indent.0, width), ..from })
    }

    /// The state of a new line of this `width`, inside the indentation `indent`.
    fn line_state(&self, indent: u32, width: u32) -> LineState {
        match width.cmp(&self.indents.get(indent).1) {
            _ if self.rules.layout != LayoutKind::IndentedLines => LineState::Fresh,
            Ordering::Less => LineState::Closing(width),
            Ordering::Equal => LineState::Fresh,
            Ordering::Greater => LineState::Opening(width),
        }
    }
}
