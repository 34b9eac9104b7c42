//! Puts the cases of a group behind each other. Their text is held once, however long the group.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::model::case::{Case, GroupPosition, Piece, Prelude, Source};

/// The groups of one document.
#[derive(Default)]
pub struct Groups(HashMap<String, Group>);

#[derive(Default)]
struct Group {
    /// The text before its first case, then each case that is continued.
    pieces: Vec<Arc<Piece>>,
    /// The index of each of its cases, and how many pieces go in front of it.
    members: Vec<(usize, usize)>,
    /// The `before` texts that its pieces hold.
    before_texts: HashSet<String>,
}

/// A case as its group sees it.
pub struct Member {
    pub key: String,
    /// The text that the group starts with, if this is its first case.
    pub before: Source,
    /// What later cases get in front of them, unless this one is not continued.
    pub text: Option<Source>,
}

/// Where a `before` text of a case of a group goes.
pub enum BeforePlace {
    /// In front of the whole group, whose first case this is.
    Start,
    /// Nowhere, since it stands before an earlier case already.
    Earlier,
    /// Just in front of the case, if anywhere.
    Own,
}

impl Groups {
    /// Finds the place of a `before` text of the case that is about to join.
    pub fn place_of(&mut self, key: &str, text: &str, is_continued: bool) -> BeforePlace {
        let group = self.0.entry(key.to_owned()).or_default();
        let is_first = group.pieces.is_empty();
        if group.before_texts.contains(text) {
            return BeforePlace::Earlier;
        }
        if is_first || is_continued {
            group.before_texts.insert(text.to_owned());
        }
        if is_first { BeforePlace::Start } else { BeforePlace::Own }
    }

    /// Adds the case that will have this index.
    pub fn join(&mut self, index: usize, id: &str, Member { key, before, text }: Member) {
        let group = self.0.entry(key).or_default();
        if group.pieces.is_empty() {
            group.pieces.push(Arc::new(Piece { name: String::new(), source: before }));
        }
        group.members.push((index, group.pieces.len()));
        group.pieces.extend(text.map(|source| Arc::new(Piece { name: id.to_owned(), source })));
    }

    /// Gives each case its prelude and its turn.
    pub fn settle(self, cases: &mut [Case], is_marked: bool) {
        for Group { pieces, members, .. } in self.0.into_values() {
            let pieces: Arc<[Arc<Piece>]> = pieces.into();
            for (index, count) in members {
                let extras = &mut cases[index].extras;
                extras.prelude = Some(Prelude { pieces: Arc::clone(&pieces), count });
                extras.group = Some(GroupPosition { earlier: count - 1, is_marked });
            }
        }
    }
}
