//! The digest of a suite, by which two runs can be seen to have had the same cases.
//!
//! It covers what each case gives an implementation, and what it expects. Ids, paths, line numbers,
//! line ends and the order of the cases do not enter it, so every checkout gives the same digest.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use blake3::{Hash, Hasher};
use rayon::prelude::*;
use serde::Serialize;

use super::Plan;
use crate::model::case::{Case, Neighbour, Piece, Place, Prelude, Streams};
use crate::report::stored;
use crate::system::text_file;

/// How many hexadecimal digits a digest has.
const DIGITS: usize = 16;

/// The hashes of what many cases share, so that each is worked out once. A list is known by its
/// address.
#[derive(Default)]
struct SharedHashes<'a> {
    /// For each list of pieces, the hashes of its first none, one, two and so on.
    preludes: HashMap<*const Arc<Piece>, Vec<Hash>>,
    /// The same by the addresses of the pieces, since each file of a suite has a list of its own.
    by_pieces: HashMap<Vec<*const Piece>, Vec<Hash>>,
    neighbours: HashMap<*const Neighbour, Hash>,
    files: HashMap<&'a Path, Hash>,
}

/// Hashes the cases that the plan has now.
pub fn of(plan: &Plan) -> String {
    let mut shared = SharedHashes::default();
    let cases = Vec::from_iter(plan.cases().map(|(document, case)| {
        let prelude = case.extras.prelude.as_ref().map(|it| shared.of_prelude(it));
        let neighbours = case.extras.neighbours.as_ref().map(|it| shared.of_neighbours(it));
        (case, document.record.informative, [prelude, neighbours].map(|hash| hash.map(Box::new)))
    }));
    let mut hashes: Vec<[u8; blake3::OUT_LEN]> = (cases.into_par_iter())
        .map(|(case, informative, borrowed)| {
            let borrowed = borrowed.map(|hash| hash.map(|it| it.to_hex()));
            let borrowed = borrowed.each_ref().map(Option::as_deref);
            hash(&(informative, borrowed, input(case), expectation(case))).into()
        })
        .collect();
    hashes.par_sort_unstable();
    blake3::hash(hashes.as_flattened()).to_hex()[..DIGITS].to_owned()
}

impl<'a> SharedHashes<'a> {
    fn of_prelude(&mut self, prelude: &Prelude) -> Hash {
        let hashes = self.preludes.entry(prelude.pieces.as_ptr()).or_insert_with(|| {
            let addresses = prelude.pieces.iter().map(Arc::as_ptr).collect();
            self.by_pieces.entry(addresses).or_insert_with(|| of_pieces(&prelude.pieces)).clone()
        });
        hashes[prelude.count]
    }

    fn of_neighbours(&mut self, neighbours: &'a [Neighbour]) -> Hash {
        *self.neighbours.entry(neighbours.as_ptr()).or_insert_with(|| {
            let new = neighbours.par_iter().filter(|it| !self.files.contains_key(&*it.path));
            let new: Vec<_> = new.map(|it| (&*it.path, of_file(&it.path))).collect();
            self.files.extend(new);
            let each = neighbours.iter().map(|it| (&it.name, *self.files[&*it.path].as_bytes()));
            hash(&Vec::from_iter(each))
        })
    }
}

fn of_pieces(pieces: &[Arc<Piece>]) -> Vec<Hash> {
    let mut hasher = Hasher::new();
    let mut hashes = vec![hasher.finalize()];
    for piece in pieces {
        hashes.push(hasher.update(unified(piece.source.text()).as_bytes()).finalize());
    }
    hashes
}

/// A file that cannot be read counts as empty. The run of its case reports it.
fn of_file(path: &Path) -> Hash {
    let bytes = text_file::read_bytes(path).unwrap_or_default();
    match str::from_utf8(&bytes) {
        Ok(text) => blake3::hash(unified(text).as_bytes()),
        Err(_) => blake3::hash(&bytes),
    }
}

/// All that the case itself gives an implementation.
fn input(case: &Case) -> impl Serialize {
    let extras = &case.extras;
    let files = Vec::from_iter(case.files.iter().map(|it| (&it.name, unified(it.source.text()))));
    let raw = [extras.raw_source.as_deref(), extras.raw_stdin.as_deref()];
    let texts = (unified(case.source.text()), unified(&case.stdin), raw, files);
    let settings = (&case.language, case.phase, &case.features, &case.variables, case.timeout);
    let is_merged = extras.streams == Streams::Merged;
    let place = match &extras.in_place {
        Some(place) => Some(format!("{:?}", (place.runs_in, &extras.filename))),
        None => extras.filename.clone(),
    };
    (texts, settings, case.skip.is_some(), place, &extras.start, is_merged)
}

/// The expectation as a report stores it, since that form is promised to stay, without its places.
fn expectation(case: &Case) -> stored::Expectation {
    let mut stated = stored::Expectation::from(case.expectation.clone());
    for text in [&mut stated.output, &mut stated.stderr].into_iter().flatten() {
        text.line = 0;
        // Under `bytes`, line ends are a part of what is expected.
        if !matches!(text.matching, stored::Matching::Bytes) {
            text.text = unified(&text.text).into_owned();
        }
    }
    for absent in &mut stated.absent {
        (absent.line, absent.text) = (0, unified(&absent.text).into_owned());
    }
    for prompt in stated.transcript.iter_mut().flat_map(|it| &mut it.prompts) {
        (prompt.line, prompt.file) = (0, None);
        for text in [&mut prompt.shown, &mut prompt.source, &mut prompt.output] {
            *text = unified(text).into_owned();
        }
    }
    for (stored, annotation) in stated.diagnostics.iter_mut().zip(case.expectation.annotations()) {
        stored.file = None;
        stored.line = annotation.place.as_ref().map(|place| lines_before(case, place));
    }
    stated
}

/// How many lines of the case's source and further files come before a place. For a place outside
/// them, that is all their lines.
fn lines_before(case: &Case, place: &Place) -> u32 {
    let sources = [&case.source].into_iter().chain(case.files.iter().map(|file| &file.source));
    let mut before = 0;
    for origin in sources.flat_map(|source| source.origins()) {
        let first = origin.first.as_ref().filter(|first| first.file == place.file);
        match first.and_then(|first| place.line.checked_sub(first.line)) {
            Some(offset) if offset < origin.count => return before + offset,
            _ => before += origin.count,
        }
    }
    before
}

fn unified(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").into() } else { text.into() }
}

fn hash(value: &impl Serialize) -> Hash {
    blake3::hash(&serde_json::to_vec(value).unwrap_or_default())
}
