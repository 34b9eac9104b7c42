//! Carries a rewritten program back to the blocks that it was assembled from.

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::revision::{Edit, Original};
use crate::case::Source;

/// The edits that turn `source` into `migrated`, one for each block that changes.
///
/// `None` when a changed part does not stand in the document as it is run: text from an overlay, or
/// lines that a dialect adds or alters.
pub fn edits(original: &Original, source: &Source, migrated: &str) -> Option<Vec<Edit>> {
    let (places, old): (Vec<Option<u32>>, Vec<&str>) = source.lines().unzip();
    let new: Vec<&str> = migrated.split_terminator('\n').collect();
    // What each old line becomes. Within a change, lines pair off in order, and the last takes the rest.
    let mut becomes: Vec<Vec<&str>> = vec![Vec::new(); old.len()];
    for change in capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, from, to) = change.as_tag_tuple();
        let last = if tag == DiffTag::Insert { from.start.saturating_sub(1) } else { from.end - 1 };
        for (offset, line) in new[to].iter().enumerate() {
            becomes.get_mut((from.start + offset).min(last))?.push(line);
        }
    }
    let indices: Vec<usize> = (0..old.len()).collect();
    let mut edits = Vec::new();
    for run in indices.chunk_by(|&a, &b| places[a].map(|line| line + 1) == places[b]) {
        let before = || run.iter().map(|&index| old[index]);
        let after = || run.iter().flat_map(|&index| becomes[index].iter().copied());
        if before().eq(after()) {
            continue;
        }
        let line = places[run[0]]? - 1;
        original.code_after(line)?.take(run.len()).eq(before()).then_some(())?;
        edits.push(Edit::Replace {
            after: line,
            count: Some(run.len()),
            text: after().flat_map(|text| [text, "\n"]).collect(),
        });
    }
    Some(edits)
}
