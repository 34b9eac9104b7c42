//! Carries a rewritten program back to the blocks that it was assembled from.

use similar::DiffTag;

use crate::jobs::authoring::edit::{Edit, OriginalFile, bare};
use crate::model::case::Source;
use crate::model::comparison::pattern::alignment::{Items, Step, TEXT_EFFORT, align};
use crate::model::comparison::text::line_changes;
use crate::read::dialect::AnnotatedLine;

/// What a migration does to an annotation, which it must leave alone.
#[derive(Debug, thiserror::Error)]
#[error("the migration {verb} the annotation `~ {words}`; migrate it by hand")]
pub struct AnnotationChange {
    verb: &'static str,
    words: String,
}

/// The edits that turn `source` into `migrated`, one for each block that changes.
///
/// `None` when a changed part does not stand in the document as it is run: text from an overlay, or
/// lines that a dialect adds or alters.
pub fn edits(original: &OriginalFile, source: &Source, migrated: &str) -> Option<Vec<Edit>> {
    let (places, old): (Vec<Option<u32>>, Vec<&str>) =
        source.lines().map(|(place, text)| (place, bare(text))).unzip();
    let new: Vec<&str> = migrated.split_terminator('\n').map(bare).collect();
    // What each old line becomes. Within a change, lines pair off in order, and the last takes the rest.
    let mut becomes: Vec<Vec<&str>> = vec![Vec::new(); old.len()];
    for change in line_changes(&old, &new) {
        let (tag, from, to) = change.as_tag_tuple();
        let last = if tag == DiffTag::Insert { from.start.saturating_sub(1) } else { from.end - 1 };
        for (offset, line) in new[to].iter().enumerate() {
            becomes.get_mut((from.start + offset).min(last))?.push(line);
        }
    }
    let indices: Vec<usize> = (0..old.len()).collect();
    let mut edits = Vec::new();
    // All the lines of a table's cell stand on the line of its row.
    let next_place = |line: u32| line + u32::from(original.row_at(line).is_none());
    for run in indices.chunk_by(|&a, &b| places[a].map(next_place) == places[b]) {
        let before = || run.iter().map(|&index| old[index]);
        let after = || run.iter().flat_map(|&index| becomes[index].iter().copied());
        if before().eq(after()) {
            continue;
        }
        let text: String = after().flat_map(|text| [text, "\n"]).collect();
        let first = places[run[0]]?;
        if let Some(row) = original.row_at(first) {
            let column = row.cells.iter().position(|cell| cell.text.split('\n').eq(before()))?;
            edits.push(Edit::Cell { line: first, column, text });
            continue;
        }
        let line = first - 1;
        original.code_after(line)?.take(run.len()).eq(before()).then_some(())?;
        edits.push(Edit::Replace { after: line, count: Some(run.len()), text });
    }
    Some(edits)
}

/// Requires that `new` has the annotations of `old`, word for word, each about the same line of code.
///
/// It goes by the text, because a case does not list every annotation of the blocks that it borrows.
pub fn keeps_annotations(old: &str, new: &str) -> Result<(), AnnotationChange> {
    let ((old_code, old), (new_code, new)) = (annotated(old), annotated(new));
    let refuse = |verb, words: &[&str]| Err(AnnotationChange { verb, words: words.join(" ") });
    if let Some(added) =
        new.get(old.len()).filter(|_| old.iter().zip(&new).all(|(a, b)| a.words == b.words))
    {
        return refuse("adds", &added.words);
    }
    if old.is_empty() {
        return Ok(());
    }
    let mut becomes = vec![None; old_code.len()];
    for step in align(&old_code, &new_code, Items::Literal, TEXT_EFFORT) {
        if let Step::Same(from, to) | Step::Edited(from, to) | Step::Replaced(from, to) = step {
            becomes[from] = Some(to);
        }
    }
    for (index, annotation) in old.iter().enumerate() {
        match new.get(index).filter(|kept| kept.words == annotation.words) {
            None => return refuse("drops or alters", &annotation.words),
            Some(kept) if becomes[annotation.target] != Some(kept.target) => {
                return refuse("moves", &annotation.words);
            }
            Some(_) => {}
        }
    }
    Ok(())
}

/// The annotations of one line.
struct Annotation<'t> {
    /// The index of the line that the first points at.
    target: usize,
    words: Vec<&'t str>,
}

/// Each line without its annotations, and those.
fn annotated(text: &str) -> (Vec<&str>, Vec<Annotation<'_>>) {
    let mut annotations = Vec::new();
    let mut code = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let found = AnnotatedLine::of(line);
        if let Some(AnnotatedLine { lines_up, annotations: written, .. }) = found {
            let words = written.split_whitespace().collect();
            annotations.push(Annotation { target: index.saturating_sub(lines_up), words });
        }
        code.push(found.map_or(line, |it| it.code).trim());
    }
    (code, annotations)
}
