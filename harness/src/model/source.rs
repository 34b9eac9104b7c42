//! Program text, and where each of its lines comes from.

use std::fmt;
use std::sync::Arc;

use crate::problem::Problem;
use crate::system::text_file::count_lines;

/// Program text that knows the place of each of its lines.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Source {
    /// The text as the implementation gets it. A clone shares it.
    text: Arc<String>,
    /// Where its lines come from, in order.
    origins: Vec<Origin>,
}

/// A run of consecutive lines of a source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    /// The place of the first; `None` for text that no file holds.
    pub first: Option<Place>,
    pub count: u32,
}

/// A line of a case's document, or of a file that the document draws on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// The other file, as it is shown.
    pub file: Option<Arc<str>>,
    pub line: u32,
}

impl Place {
    /// A line of the document.
    pub fn at(line: u32) -> Self {
        Self { file: None, line }
    }

    /// The line, if it is the document's.
    pub fn in_document(&self) -> Option<u32> {
        self.file.is_none().then_some(self.line)
    }

    /// The line alone, or after the name of the other file.
    pub fn label(&self) -> String {
        self.in_document().map_or_else(|| self.to_string(), |line| line.to_string())
    }

    #[must_use]
    pub fn below(&self, lines: u32) -> Self {
        Self { file: self.file.clone(), line: self.line.saturating_add(lines) }
    }
}

impl Problem {
    /// Puts the problem at a line of the document, or of a file that the document includes.
    #[must_use]
    pub fn at_place(mut self, place: &Place) -> Self {
        self.path = place.file.as_deref().map(str::to_owned).or(self.path);
        self.at(place.line)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.file {
            Some(file) => write!(f, "{file}:{}", self.line),
            None => write!(f, "line {}", self.line),
        }
    }
}

impl Source {
    /// Whole lines that stand in the document from `first_line` on.
    pub fn at(first_line: u32, text: &str) -> Self {
        Self::placed(Some(Place::at(first_line)), text)
    }

    /// Whole lines that stand from `first` on, if anywhere.
    pub fn placed(first: Option<Place>, text: &str) -> Self {
        let mut source = Self::default();
        source.push_at(first, text);
        source
    }

    /// Text as it is, whose last line need not end.
    pub fn verbatim(first: Option<Place>, text: String) -> Self {
        let count = count_lines(text.as_bytes()) + u32::from(!text.ends_with('\n'));
        let origins = Vec::from_iter((!text.is_empty()).then_some(Origin { first, count }));
        Self { text: Arc::new(text), origins }
    }

    /// Without the end of its last line, if `text` has none.
    #[must_use]
    pub fn ending_as(mut self, text: &str) -> Self {
        if !text.ends_with('\n') && self.text.ends_with('\n') {
            Arc::make_mut(&mut self.text).pop();
        }
        self
    }

    pub fn from_parts(text: String, origins: Vec<Origin>) -> Self {
        Self { text: Arc::new(text), origins }
    }

    pub fn origins(&self) -> &[Origin] {
        &self.origins
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Adds whole lines, which stand in the document from `first_line` on, if at all.
    pub fn push(&mut self, first_line: Option<u32>, text: &str) {
        self.push_at(first_line.map(Place::at), text);
    }

    /// Adds whole lines, which stand from `first` on, if anywhere.
    pub fn push_at(&mut self, first: Option<Place>, text: &str) {
        if text.is_empty() {
            return;
        }
        self.end_line();
        let start = self.text.len();
        Arc::make_mut(&mut self.text).push_str(text);
        if !text.ends_with('\n') {
            Arc::make_mut(&mut self.text).push('\n');
        }
        let count = count_lines(&self.text.as_bytes()[start..]);
        match self.origins.last_mut() {
            Some(last) if last.first.as_ref().map(|it| it.below(last.count)) == first => {
                last.count += count;
            }
            _ => {
                self.origins.reserve_exact(usize::from(self.origins.is_empty()));
                self.origins.push(Origin { first, count });
            }
        }
    }

    pub fn append(&mut self, other: &Self) {
        if !other.text.is_empty() {
            self.end_line();
        }
        Arc::make_mut(&mut self.text).push_str(&other.text);
        // Most sources have one origin, and a run holds every source.
        self.origins.reserve_exact(if self.origins.is_empty() { other.origins.len() } else { 0 });
        self.origins.extend_from_slice(&other.origins);
    }

    fn end_line(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with('\n') {
            Arc::make_mut(&mut self.text).push('\n');
        }
    }

    /// Each line of the text, after its place.
    pub fn placed_lines(&self) -> impl Iterator<Item = (Option<Place>, &str)> {
        let places = self.origins.iter().flat_map(|origin| {
            (0..origin.count).map(|offset| origin.first.as_ref().map(|it| it.below(offset)))
        });
        places.chain(std::iter::repeat(None)).zip(self.text.split_terminator('\n'))
    }

    /// Each line of the text, after its line in the document.
    pub fn lines(&self) -> impl Iterator<Item = (Option<u32>, &str)> {
        self.placed_lines().map(|(place, text)| (place.and_then(|it| it.in_document()), text))
    }

    pub fn line_count(&self) -> u32 {
        self.origins.iter().map(|origin| origin.count).sum()
    }

    /// `None` when the source has no such line.
    pub fn origin_of(&self, line: u32) -> Option<Option<Place>> {
        let mut offset = line.checked_sub(1)?;
        for origin in &self.origins {
            if offset < origin.count {
                return Some(origin.first.as_ref().map(|first| first.below(offset)));
            }
            offset -= origin.count;
        }
        None
    }
}
