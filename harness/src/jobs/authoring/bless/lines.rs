//! Rewrites expected text that stands on a case's own lines: in comments, or after prompts.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use similar::DiffTag;

use crate::jobs::authoring::edit::{Edit, OriginalFile};
use crate::model::case::{Case, Resizing, StatingLines};
use crate::model::comparison::text::line_changes;

pub const NOT_AS_WRITTEN: &str = "its output does not stand in the document as it is read, but in \
                                  a record's value or through a `replace`; edit it by hand";
const TEMPLATED: &str = "a line that changed stands in an included file, or comes from a `text` template; edit it by hand";
const NO_PLACE: &str = "it prints another number of lines, and nothing says which code they \
                        belong to; add or remove its lines of output by hand";

/// A line of the old text.
struct Row<'a> {
    text: &'a str,
    spot: &'a StatingLines,
    /// Its line in the document.
    line: u32,
    /// What stands there afterwards.
    becomes: Vec<&'a str>,
}

/// The lines of the document that hold a case's code.
struct Code(BTreeSet<u32>);

/// The edits after which `spots`, which give the text `old`, give `new`. Both are whole lines.
pub fn edits(
    original: &OriginalFile,
    case: &Case,
    (spots, old): (&[StatingLines], &str),
    new: &str,
) -> Result<Vec<Edit>, &'static str> {
    let places =
        spots.iter().flat_map(|spot| (0..spot.count).map(move |below| (spot, spot.line + below)));
    let mut rows: Vec<Row<'_>> = places
        .zip(old.split_terminator('\n'))
        .map(|((spot, line), text)| Row { text, spot, line, becomes: vec![text] })
        .collect();
    let new: Vec<&str> = new.split_terminator('\n').collect();
    let code = Code::of(case, &rows);
    let prompts: HashSet<&str> = case.extras.prompts.iter().flat_map(|it| it.lines()).collect();
    let mut edits = Vec::new();
    // A line that cannot be rewritten, such as a prompt, must be in the new text too. It then
    // divides both texts into parts that are rewritten one by one.
    let (mut rest, mut prompt) = (&new[..], None);
    for part in rows.split_inclusive_mut(|row| row.spot.frame.is_none()) {
        let count = part.iter().take_while(|row| row.spot.frame.is_some()).count();
        let (free, fixed) = part.split_at_mut(count);
        let length = match fixed.first() {
            Some(fixed) => rest.iter().position(|it| *it == fixed.text).ok_or(TEMPLATED)?,
            None => rest.len(),
        };
        match free {
            [] => edits.extend(after_prompt(prompt, spots, &rest[..length])?),
            _ => share_out(free, &rest[..length], &code, prompt.is_some())?,
        }
        rest = &rest[length + fixed.len()..];
        prompt = fixed.first().filter(|row| prompts.contains(row.text)).map(|row| row.line);
    }
    edits.extend(after_prompt(prompt, spots, rest)?);
    for rows in rows.chunk_by(|a, b| std::ptr::eq(a.spot, b.spot)) {
        let spot = rows[0].spot;
        let was: Vec<&str> = rows.iter().map(|row| row.text).collect();
        let now: Vec<&str> = rows.iter().flat_map(|row| row.becomes.iter().copied()).collect();
        if was == now {
            continue;
        }
        if !original.has_after(spot.line - 1, &framed(spot, &was, false)) {
            return Err(NOT_AS_WRITTEN);
        }
        if spot.room == Resizing::Fixed && now.len() != was.len() {
            return Err(NO_PLACE);
        }
        let text = framed(spot, &now, was == [""]);
        edits.push(Edit::Replace { after: spot.line - 1, count: Some(was.len()), text });
    }
    Ok(edits)
}

/// Gives each of the `new` lines to one of the rows, of which there is at least one.
fn share_out<'a>(
    rows: &mut [Row<'a>],
    new: &[&'a str],
    code: &Code,
    follows_prompt: bool,
) -> Result<(), &'static str> {
    let old: Vec<&str> = rows.iter().map(|row| row.text).collect();
    let last = rows[rows.len() - 1].line;
    let changes = match old.len() == new.len() {
        true => vec![(DiffTag::Replace, 0..old.len(), 0..new.len())],
        false => line_changes(&old, new).iter().map(|change| change.as_tag_tuple()).collect(),
    };
    for (_, gone, added) in changes.into_iter().filter(|(tag, ..)| *tag != DiffTag::Equal) {
        let added = &new[added];
        if gone.is_empty() {
            // Expectations stand after their code, unless all of them stand before it.
            let is_known = match (gone.start.checked_sub(1), rows.get(gone.start)) {
                (None, _) => true,
                (Some(above), Some(below)) => !code.is_in(rows[above].line + 1..below.line + 1),
                _ => follows_prompt || !code.is_in(last + 1..u32::MAX) || !code.is_in(0..last),
            };
            match gone.start.checked_sub(1) {
                _ if !is_known => return Err(NO_PLACE),
                Some(above) => rows[above].becomes.extend(added),
                None => drop(rows[0].becomes.splice(..0, added.iter().copied())),
            }
            continue;
        }
        let rows = &mut rows[gone];
        let span = rows[0].line..rows[rows.len() - 1].line;
        if !added.is_empty() && added.len() != rows.len() && code.is_in(span) {
            return Err(NO_PLACE);
        }
        let count = rows.len();
        for (index, row) in rows.iter_mut().enumerate() {
            let most = if index + 1 == count { usize::MAX } else { 1 };
            row.becomes = added.iter().skip(index).take(most).copied().collect();
        }
    }
    Ok(())
}

/// Puts lines under a prompt that has none, written as the case's other lines are.
fn after_prompt(
    prompt: Option<u32>,
    spots: &[StatingLines],
    lines: &[&str],
) -> Result<Option<Edit>, &'static str> {
    if lines.is_empty() {
        return Ok(None);
    }
    let plain = StatingLines { line: 0, count: 1, frame: None, room: Resizing::Repeats };
    let model = spots.iter().find(|it| it.frame.is_some() && it.room == Resizing::Repeats);
    let text = framed(model.unwrap_or(&plain), lines, false);
    Ok(Some(Edit::Replace { after: prompt.ok_or(NO_PLACE)?, count: Some(0), text }))
}

/// The lines as they stand in the document. A marker that `stood_alone`, such as `#=>` with no
/// text, gets a space after it.
fn framed(spot: &StatingLines, lines: &[&str], stood_alone: bool) -> String {
    let (before, after) = spot.frame.as_ref().map_or(("", ""), |(a, b)| (a, b));
    let lacks_space = stood_alone && before.ends_with(|c: char| !c.is_whitespace());
    let frame = |text: &str| {
        let space = if lacks_space && !text.is_empty() { " " } else { "" };
        format!("{before}{space}{text}{after}\n")
    };
    match spot.room {
        Resizing::Stretches if lines.is_empty() && before.is_empty() && after.is_empty() => {
            String::new()
        }
        Resizing::Stretches => frame(&lines.join("\n")),
        Resizing::Fixed | Resizing::Repeats => lines.iter().map(|line| frame(line)).collect(),
    }
}

impl Code {
    fn of(case: &Case, rows: &[Row<'_>]) -> Self {
        let written = case.source.lines().filter(|(_, text)| !text.trim().is_empty());
        let mut lines: BTreeSet<u32> =
            written.filter_map(|(line, _)| line).filter(|line| *line >= case.line).collect();
        for row in rows.iter().filter(|row| row.spot.room != Resizing::Fixed) {
            lines.remove(&row.line);
        }
        Self(lines)
    }

    fn is_in(&self, lines: Range<u32>) -> bool {
        self.0.range(lines.start..).next().is_some_and(|line| *line < lines.end)
    }
}
