//! Finds where new expected text goes: into a document's lines, or into a side file.

use std::path::{Path, PathBuf};

use super::lines;
use crate::jobs::authoring::edit::{Edit, OriginalFile};
use crate::jobs::authoring::edit::{Revision, changed_meanwhile, encode};
use crate::judge::Stream;
use crate::model::case::{Case, ExpectedText, Matching, Slot, TextSource};
use crate::model::comparison::text::{comparable, whole_lines};
use crate::plan::PlannedDocument;
use crate::problem::Problem;
use crate::read::dialect::Reader;
use crate::read::document::{Cell, CellStyle};
use crate::system::discovery::display_path;
use crate::system::os;
use crate::system::text_file::{self, Target, real_path};

const ENDS_COMMENT: &str = "its output has `-->`, which would end the comment that hides its \
                            block; move that out of the comment, or use `output pattern`";
const MIXED_CELL: &str = "its cell mixes a code span with other text, which would be lost; \
                          move any remark to another column";
const NOT_FOR_A_CELL: &str = "its output has a control character, which a table's cell cannot \
                              hold; write the case as a block";

/// How one text gets to its place.
pub enum Change {
    Document(Vec<Edit>),
    SideFile(Revision),
}

/// Why a text cannot get there.
pub enum PlacementError {
    /// It concerns this case alone. The text says why, and what to do.
    Case(String),
    Job(Problem),
}

/// The place of an expected text, which several cases may share.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum TextPlace<'a> {
    Line(&'a Path, u32),
    /// By its real path.
    File(PathBuf),
}

impl<'a> TextPlace<'a> {
    /// `None` where the case states no such text, or not in a place that can be written.
    pub fn of(document: &'a PlannedDocument, case: &Case, slot: Slot) -> Option<Self> {
        let stated = case.expectation.text(slot)?;
        match &stated.home {
            TextSource::Fence
            | TextSource::Cell { .. }
            | TextSource::Lines(_)
            | TextSource::Prompt { .. } => Some(Self::Line(&document.file, stated.line)),
            TextSource::File(path) => Some(Self::File(real_path(path))),
            TextSource::Elsewhere | TextSource::Silence => None,
        }
    }
}

impl From<&str> for PlacementError {
    fn from(why: &str) -> Self {
        Self::Case(why.to_owned())
    }
}

/// The change after which the case expects `content` in a slot.
pub fn place(
    (document, original): (&PlannedDocument, &OriginalFile),
    case: &Case,
    slot: Slot,
    content: &[u8],
) -> Result<Change, PlacementError> {
    let stated = case.expectation.text(slot);
    let lines = || as_lines(original, stated, content);
    let checked = |edits: Vec<Edit>| match edits.iter().any(|edit| original.ends_comment(edit)) {
        true => Err(ENDS_COMMENT.into()),
        false => Ok(Change::Document(edits)),
    };
    let Some(stated) = stated else {
        return checked(vec![Edit::AddOutput { line: case.line, text: lines()? }]);
    };
    checked(match &stated.home {
        TextSource::Cell { column } => {
            let cell = original.row_at(stated.line).and_then(|row| row.cells.get(*column));
            if cell.is_some_and(|it| it.style == CellStyle::Mixed) {
                return Err(MIXED_CELL.into());
            }
            let text = Some(lines()?).filter(|text| Cell::can_hold(text)).ok_or(NOT_FOR_A_CELL)?;
            vec![Edit::Cell { line: stated.line, column: *column, text }]
        }
        TextSource::File(path) => {
            return side_file(document, stated, path, content).map(Change::SideFile);
        }
        TextSource::Elsewhere | TextSource::Silence => {
            return Err(PlacementError::Case(elsewhere(document, case, slot.stream(), stated)));
        }
        TextSource::Lines(spots) => lines::edits(original, case, (spots, &stated.text), &lines()?)?,
        TextSource::Prompt { after, margin } => {
            let count = Some(stated.text.lines().count());
            let text = lines()?.split_inclusive('\n').flat_map(|line| [margin, line]).collect();
            vec![Edit::Replace { after: *after, count, text }]
        }
        TextSource::Fence => {
            // A block that is split holds other cases after this text.
            let count = original
                .has_after(stated.line, &stated.text)
                .then(|| stated.text.split_terminator('\n').count());
            if count.is_none() && document.reader == Reader::Records {
                return Err(lines::NOT_AS_WRITTEN.into());
            }
            vec![Edit::Replace { after: stated.line, count, text: lines()? }]
        }
    })
}

/// The content as whole lines of the document.
fn as_lines(
    original: &OriginalFile,
    stated: Option<&ExpectedText>,
    content: &[u8],
) -> Result<String, &'static str> {
    let is_bytes = stated.is_some_and(|it| it.matching == Matching::Bytes);
    let are_lines = |text: &&str| text.is_empty() || (text.ends_with('\n') && !text.contains('\r'));
    let text = str::from_utf8(content).ok().filter(|text| !is_bytes || are_lines(text)).ok_or(
        "it is compared as `bytes`, and its output is not lines of UTF-8 that end in a line feed; \
         expect it in a side file",
    )?;
    if text.contains('\r') {
        return Err("its output has a lone carriage return, which Markdown would read as a line \
                    end; match it with `[..]` in `output pattern`");
    }
    if !original.can_hold(text) {
        return Err("its output has a NUL, or a character that the document's encoding lacks; \
                    use `output pattern`");
    }
    let is_whole =
        is_bytes || stated.is_some_and(|it| matches!(it.home, TextSource::Prompt { .. }));
    Ok(if is_whole { text.to_owned() } else { whole_lines(text) })
}

fn elsewhere(
    document: &PlannedDocument,
    case: &Case,
    stream: Stream,
    stated: &ExpectedText,
) -> String {
    let applied = case.extras.applied.join("; ");
    match document.reader {
        Reader::Markdown if stated.line != case.line => format!(
            "its {stream} is in a file that line {} includes, or in several blocks; edit that",
            stated.line
        ),
        Reader::Records => format!(
            "its {stream} is in its record or in a rule, and neither is rewritten; \
             edit it by hand ({applied})"
        ),
        _ if stated.text.is_empty() => format!(
            "a rule or an overlay expects no {stream} of it, so there is no line to rewrite; \
             state it by hand ({applied})"
        ),
        _ => format!(
            "its {stream} is in an overlay or a rule, or in a field that the rule reads; \
             edit that ({applied})"
        ),
    }
}

fn side_file(
    document: &PlannedDocument,
    stated: &ExpectedText,
    path: &Path,
    content: &[u8],
) -> Result<Revision, PlacementError> {
    let shown = display_path(path);
    let is_inside = |real: &Path| document.project.as_ref().is_some_and(|it| real.starts_with(it));
    let file = match Target::of(path) {
        Target::File(real) if is_inside(&real) => real,
        _ => {
            return Err(PlacementError::Case(format!(
                "its side file `{shown}` would be outside the project; correct the name or the link"
            )));
        }
    };
    let old = file.exists().then(|| text_file::read_bytes(&file)).transpose();
    let old = old.map_err(|problem| PlacementError::Job(problem.in_file(&shown)))?;
    if let Some(kind) = old.as_deref().and_then(|old| foreign_kind(&file, old, (stated, content))) {
        return Err(PlacementError::Case(format!(
            "its side file `{shown}` is {kind}, and may be no expectation at all; \
             move it away, or delete it if it is one"
        )));
    }
    // Only beside Markdown is a side file decoded.
    let is_decoded = document.reader == Reader::Markdown && stated.matching != Matching::Bytes;
    let is_as_read = |old: &[u8]| {
        old == stated.raw.as_deref().unwrap_or(stated.text.as_bytes())
            || text_file::decode(old)
                .is_ok_and(|it| is_decoded && comparable(&it.text) == comparable(&stated.text))
    };
    if !old.as_deref().is_none_or(is_as_read) {
        return Err(PlacementError::Job(changed_meanwhile(&shown)));
    }
    let bytes = match stated.matching {
        Matching::Bytes => content.to_vec(),
        _ if str::from_utf8(content).is_err() => content.to_vec(),
        _ => saved_like(old.as_deref().unwrap_or_default(), content, is_decoded).ok_or(
            "its output has a character that its side file's encoding lacks; save that as UTF-8",
        )?,
    };
    Ok(Revision::of_whole(file, old.as_deref(), bytes))
}

/// Says what a side file is, if it only has the name of an expectation, as a compiler's `a.out` has.
/// The `new` output clears a file of that doubt by being of the same kind.
fn foreign_kind(
    file: &Path,
    old: &[u8],
    (stated, new): (&ExpectedText, &[u8]),
) -> Option<&'static str> {
    let is_binary = |bytes: &[u8]| text_file::encoding_of(bytes).1 == 0 && bytes.contains(&0);
    let is_program = os::is_executable(file) && (is_binary(old) || old.starts_with(b"#!"));
    let is_text = str::from_utf8(new).is_ok() && !is_binary(new);
    let is_alike = old.get(..2) == new.get(..2);
    if is_program && !is_alike {
        Some("a program")
    } else if is_binary(old) && is_text && !(stated.matching == Matching::Bytes && is_alike) {
        Some("not text")
    } else {
        None
    }
}

/// Comparable text with the line ends of the `old` file, and with its encoding if that `is_decoded`.
fn saved_like(old: &[u8], content: &[u8], is_decoded: bool) -> Option<Vec<u8>> {
    let (encoding, mark) = text_file::encoding_of(if is_decoded { old } else { &[] });
    let has_crlf = encoding.decode_without_bom_handling(old).0.contains("\r\n");
    let text = whole_lines(&String::from_utf8_lossy(content));
    let text = if has_crlf { text.replace('\n', "\r\n") } else { text };
    Some([&old[..mark], &encode(encoding, &text)?].concat())
}
