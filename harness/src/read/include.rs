//! Expands mdBook's includes in the blocks of a document.

mod selection;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;

use self::selection::{Missing, Selection};
use super::document::{Document, Item};
use super::neighbours::{FileError, Neighbours};
use crate::limits::{INCLUDE_DEPTH, INCLUDED_SIZE};
use crate::model::case::{Case, Place, Source};
use crate::problem::Problem;

/// The least that one include counts for, so that tiny files cannot be read without end.
const LEAST_COST: usize = 4 << 10;

/// A quoted name is a template engine's include, which mdBook could not expand either.
static DIRECTIVE: LazyLock<Regex> = LazyLock::new(|| {
    let form = r#"(?<escape>\\)?\{\{\s*#(?<kind>include|rustdoc_include|playground)\s+(?<target>[^\s"'}][^\s}]*)[^}]*\}\}"#;
    Regex::new(form).expect("a valid regex")
});

/// What `rustdoc_include` makes of the lines that it does not select. They are part of the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rest {
    /// Behind `# `, for a dialect that takes that off again.
    Hidden,
    Plain,
}

/// An include that could not be expanded. Its block is left as it is written.
pub struct FailedInclude {
    block: RangeInclusive<u32>,
    pub problem: Problem,
}

impl FailedInclude {
    /// The first line of its block.
    pub fn line(&self) -> u32 {
        *self.block.start()
    }

    /// Whether its block is in the case, which took the items at the lines `parts` or borrows it.
    pub fn concerns(&self, case: &Case, parts: &[u32]) -> bool {
        let prelude = case.extras.prelude.iter().flat_map(|it| it.pieces()).map(|it| &it.source);
        let mut sources =
            case.files.iter().map(|it| &it.source).chain([&case.source]).chain(prelude);
        let overlaps = |source: &Source| {
            source.origins().iter().any(|origin| {
                origin.first.as_ref().and_then(Place::in_document).is_some_and(|first| {
                    first <= *self.block.end() && *self.block.start() < first + origin.count
                })
            })
        };
        parts.iter().any(|line| self.block.contains(line)) || sources.any(overlaps)
    }
}

/// Replaces each include in a block by the text that it names.
pub fn expand(document: &mut Document, neighbours: &Neighbours, rest: Rest) -> Vec<FailedInclude> {
    let mut expansion = Expansion { neighbours, rest, open: Vec::new(), cost: 0 };
    let mut faults = Vec::new();
    for item in document.sections.iter_mut().flat_map(|section| &mut section.items) {
        let Some(lines) = item.span() else { continue };
        let (Item::Block(block) | Item::Indented(block)) = item else { continue };
        if !DIRECTIVE.is_match(&block.text) {
            continue;
        }
        match expansion.of(&block.source(), &neighbours.path("")) {
            Ok(source) => {
                source.text().clone_into(&mut block.text);
                block.expanded = Some(Box::new(source));
            }
            Err(problem) => faults.push(FailedInclude { block: lines, problem }),
        }
    }
    faults
}

/// Why one include cannot be expanded.
#[derive(Debug, thiserror::Error)]
enum IncludeError {
    #[error("there is no file `{0}` to include; correct the path")]
    NoFile(String),
    #[error("`{0}` includes itself; take one include out of the circle")]
    Cycle(String),
    #[error("includes nest more than {INCLUDE_DEPTH} deep; write one out")]
    TooDeep,
    #[error("this document includes more than {} MiB; split it", INCLUDED_SIZE >> 20)]
    TooLarge,
    #[error("`{name}` {missing}")]
    NothingSelected { name: String, missing: Missing },
    /// An include within the included file has this problem.
    #[error("{0}")]
    Nested(Problem),
    #[error(transparent)]
    File(#[from] FileError),
}

struct Expansion<'a> {
    neighbours: &'a Neighbours,
    rest: Rest,
    /// The includes that are being expanded, the outermost first.
    open: Vec<(PathBuf, Selection)>,
    /// Bytes read for the document so far.
    cost: usize,
}

impl Expansion<'_> {
    /// The source with its includes expanded. Their paths start at `folder`.
    fn of(&mut self, source: &Source, folder: &Path) -> Result<Source, Problem> {
        let text = source.text();
        let mut places = source.placed_lines().map(|(place, _)| place);
        let mut joined = Joined { place: places.next().flatten(), ..Joined::default() };
        let mut place = joined.place.clone();
        let mut directives = DIRECTIVE.captures_iter(text);
        let mut start = 0;
        loop {
            let directive = directives.next();
            let end = directive.as_ref().map_or(text.len(), |it| it.get_match().start());
            for piece in text[start..end].split_inclusive('\n') {
                joined.line.push_str(piece);
                if piece.ends_with('\n') {
                    place = places.next().flatten();
                    joined.next_line(place.clone());
                }
            }
            let Some(directive) = directive else { return Ok(joined.done) };
            if let Some(escape) = directive.name("escape") {
                start = escape.end();
                continue;
            }
            let included = self.include(&directive["kind"], &directive["target"], folder);
            joined.insert(&included.map_err(|error| {
                let problem = Problem::from_error(error);
                place.iter().fold(problem, Problem::at_place)
            })?);
            for _ in directive[0].matches('\n') {
                place = places.next().flatten();
            }
            start = directive.get_match().end();
        }
    }

    fn include(&mut self, kind: &str, target: &str, folder: &Path) -> Result<Source, IncludeError> {
        let (name, selection) = Selection::split(target);
        let path = folder.join(name);
        let missing = || IncludeError::NoFile(name.to_owned());
        let key = (self.neighbours.find(&path)?.ok_or_else(missing)?, selection.clone());
        if self.open.contains(&key) {
            return Err(IncludeError::Cycle(target.to_owned()));
        }
        if self.open.len() == INCLUDE_DEPTH {
            return Err(IncludeError::TooDeep);
        }
        if self.cost > INCLUDED_SIZE {
            return Err(IncludeError::TooLarge);
        }
        let file = self.neighbours.read(&path)?.ok_or_else(missing)?;
        self.cost += file.text().len().max(LEAST_COST);
        let rest = (kind == "rustdoc_include").then_some(self.rest);
        let selected = selection
            .of(&file, rest)
            .map_err(|missing| IncludeError::NothingSelected { name: name.to_owned(), missing })?;
        self.open.push(key);
        let expanded = self.of(&selected, path.parent().unwrap_or(folder));
        self.open.pop();
        expanded.map_err(IncludeError::Nested)
    }
}

/// Text that is put together within lines, as mdBook does: what stands before a directive goes
/// before the first included line alone.
#[derive(Default)]
struct Joined {
    done: Source,
    line: String,
    place: Option<Place>,
}

impl Joined {
    fn next_line(&mut self, place: Option<Place>) {
        let ended = std::mem::replace(&mut self.place, place);
        self.done.push_at(ended, &self.line);
        self.line.clear();
    }

    /// Adds the text without its last line end.
    fn insert(&mut self, included: &Source) {
        for (index, (place, text)) in included.placed_lines().enumerate() {
            if index > 0 {
                self.line.push('\n');
                self.next_line(None);
            }
            self.place = place;
            self.line.push_str(text);
        }
    }
}
