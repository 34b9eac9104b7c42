//! Program text, and where each of its lines comes from.

use crate::system::text_file::count_lines;

/// Program text that knows the Markdown line of each of its lines.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    /// The text as the implementation gets it.
    text: String,
    /// Where its lines come from, in order.
    origins: Vec<Origin>,
}

/// A run of consecutive lines of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The Markdown line of the first, or null for text that the document does not hold.
    pub line: Option<u32>,
    /// How many lines.
    pub count: u32,
}

impl Source {
    /// Whole lines that stand in the document from `first_line` on.
    pub fn at(first_line: u32, text: &str) -> Self {
        let mut source = Self::default();
        source.push(Some(first_line), text);
        source
    }

    pub fn from_parts(text: String, origins: Vec<Origin>) -> Self {
        Self { text, origins }
    }

    pub fn origins(&self) -> &[Origin] {
        &self.origins
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Adds whole lines, which stand in the document from `first_line` on, if at all.
    pub fn push(&mut self, first_line: Option<u32>, text: &str) {
        if text.is_empty() {
            return;
        }
        let start = self.text.len();
        self.text.push_str(text);
        if !text.ends_with('\n') {
            self.text.push('\n');
        }
        let count = count_lines(&self.text.as_bytes()[start..]);
        match self.origins.last_mut() {
            Some(last) if last.line.map(|line| line + last.count) == first_line => {
                last.count += count
            }
            _ => {
                self.origins.reserve_exact(usize::from(self.origins.is_empty()));
                self.origins.push(Origin { line: first_line, count });
            }
        }
    }

    pub fn append(&mut self, other: &Self) {
        self.text.push_str(&other.text);
        self.origins.extend(&other.origins);
    }

    /// Each line of the text, after its Markdown line.
    pub fn lines(&self) -> impl Iterator<Item = (Option<u32>, &str)> {
        let numbers = self.origins.iter().flat_map(|origin| {
            (0..origin.count).map(|offset| origin.line.map(|line| line.saturating_add(offset)))
        });
        numbers.chain(std::iter::repeat(None)).zip(self.text.split_terminator('\n'))
    }

    pub fn line_count(&self) -> u32 {
        self.origins.iter().map(|origin| origin.count).sum()
    }

    /// `None` when the source has no such line.
    pub fn origin_of(&self, line: u32) -> Option<Option<u32>> {
        let mut offset = line.checked_sub(1)?;
        for origin in &self.origins {
            if offset < origin.count {
                return Some(origin.line.map(|first| first + offset));
            }
            offset -= origin.count;
        }
        None
    }
}
