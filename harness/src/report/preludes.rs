//! Stores each prelude of a report once. A prelude is the text that goes in front of a case's
//! source, and is made of pieces that many cases share.

use std::collections::HashMap;
use std::sync::Arc;

use super::stored;
use crate::model::case::{Case, Piece, Prelude};

/// Numbers the distinct preludes and pieces of some cases. They are compared by value, so merged
/// shards give the same table as one run.
#[derive(Default)]
pub struct PreludeTable<'a> {
    pub pieces: Vec<&'a Piece>,
    /// Each prelude, as a list of positions in `pieces`.
    pub lists: Vec<Vec<usize>>,
    by_piece: HashMap<&'a Piece, usize>,
    by_list: HashMap<Vec<usize>, usize>,
    /// Looking up by address first avoids hashing a shared text again for each case that has it.
    by_piece_address: HashMap<*const Piece, usize>,
    by_list_address: HashMap<*const [Arc<Piece>], usize>,
}

/// The preludes of a stored report.
pub struct StoredPreludes(Vec<Arc<[Arc<Piece>]>>);

/// A position in a stored report that points at nothing.
#[derive(Debug, thiserror::Error)]
pub enum PreludeError {
    #[error("`pieces` has no entry {0}")]
    NoPiece(usize),
    #[error("`preludes` lacks that of `{case}`")]
    NoPrelude { case: String },
}

impl<'a> PreludeTable<'a> {
    /// Adds the case's prelude, if it has one, and returns its position.
    pub fn enter(&mut self, case: &'a Case) -> Option<stored::Prelude> {
        let Prelude { pieces, count } = case.extras.prelude.as_ref()?;
        let address = Arc::as_ptr(pieces);
        let list = self.by_list_address.get(&address).copied().unwrap_or_else(|| {
            let positions = pieces.iter().map(|piece| self.position(piece)).collect();
            *self.by_list.entry(positions).or_insert_with_key(|positions| {
                self.lists.push(positions.clone());
                self.lists.len() - 1
            })
        });
        self.by_list_address.insert(address, list);
        Some(stored::Prelude { list, count: *count })
    }

    fn position(&mut self, piece: &'a Piece) -> usize {
        *self.by_piece_address.entry(std::ptr::from_ref(piece)).or_insert_with(|| {
            *self.by_piece.entry(piece).or_insert_with(|| {
                self.pieces.push(piece);
                self.pieces.len() - 1
            })
        })
    }
}

impl StoredPreludes {
    pub fn new(pieces: Vec<stored::Piece>, lists: Vec<Vec<usize>>) -> Result<Self, PreludeError> {
        let pieces: Vec<Arc<Piece>> = pieces.into_iter().map(|it| Arc::new(it.into())).collect();
        let piece = |at: usize| pieces.get(at).cloned().ok_or(PreludeError::NoPiece(at));
        let lists = lists.into_iter().map(|list| list.into_iter().map(piece).collect());
        lists.collect::<Result<_, _>>().map(Self)
    }

    /// Converts a stored case, and attaches the prelude that it refers to.
    pub fn case(&self, stored: stored::Case) -> Result<Case, PreludeError> {
        let prelude = stored.prelude;
        let mut case = Case::from(stored);
        if let Some(stored::Prelude { list, count }) = prelude {
            let pieces = self.0.get(list).filter(|pieces| count <= pieces.len());
            let pieces = pieces.ok_or_else(|| PreludeError::NoPrelude { case: case.id.clone() })?;
            case.extras.prelude = Some(Prelude { pieces: Arc::clone(pieces), count });
        }
        Ok(case)
    }
}
