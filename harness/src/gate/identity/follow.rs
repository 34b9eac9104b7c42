//! Pairs the cases of an earlier run or a baseline with the current ones.
//!
//! It makes a series of passes, from the surest evidence to the weakest. Each pass groups the cases
//! that are still unpaired by one key, such as "same section and same content", so the whole takes
//! linear time.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::Content;
use crate::model::case::document_id;

/// What is known of a case at one time. In a list, those of one section must be in document order.
#[derive(Clone, Copy)]
pub struct CaseSnapshot<'a> {
    pub id: &'a str,
    /// Its document's path, spelt alike on both sides as far as the caller can tell.
    pub document: &'a str,
    /// Its hashes. Without them, it can be matched only by its id.
    pub content: Option<Content>,
}

/// What became of an earlier case. The number is an index among the current cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// It is the same case: it has the same lines and expectation, or the same name from its
    /// author.
    Same(usize),
    /// Another text stands in its place. An edit cannot be told from a replacement.
    Edited(usize),
}

/// Which parts of their ids (document, section and name) two cases must share in a pass.
#[derive(Clone, Copy)]
enum SharedId {
    Whole,
    Section,
    NameInDocument,
    Document,
    SectionAndName,
    Name,
    Anywhere,
}

/// Which parts of their contents two cases must share.
#[derive(Clone, Copy)]
enum SharedContent {
    Whole,
    ButContext,
    Lines,
    Any,
}

/// Which of the earlier cases a pass is for.
#[derive(Clone, Copy)]
enum Among {
    All,
    Named,
    /// The cases whose section is gone. As long as a section exists, a similar case elsewhere is a
    /// different case.
    LostSections,
    LostDocuments,
}

struct Item<'a> {
    snapshot: CaseSnapshot<'a>,
    /// The current document that it belongs to, if that is known.
    document: Option<&'a str>,
    section: &'a str,
    name: &'a str,
}

struct Pairing<'a> {
    old: Vec<Item<'a>>,
    new: Vec<Item<'a>>,
    /// Each current section, with its document.
    sections: HashSet<(Option<&'a str>, &'a str)>,
    links: Vec<Option<Link>>,
    is_taken: Vec<bool>,
}

/// Finds the partner among `new` of each case of `old`. No case has two partners.
pub fn follow<'a>(old: &[CaseSnapshot<'a>], new: &[CaseSnapshot<'a>]) -> Vec<Option<Link>> {
    let mut pairing = Pairing::new(old, new);
    for place in [SharedId::Whole, SharedId::NameInDocument, SharedId::Name] {
        pairing.pass(Among::Named, place, SharedContent::Whole, Link::Same);
    }
    pairing.pass(Among::Named, SharedId::Whole, SharedContent::Any, Link::Same);
    for place in [
        SharedId::Section,
        SharedId::NameInDocument,
        SharedId::Document,
        SharedId::SectionAndName,
        SharedId::Anywhere,
    ] {
        pairing.pass(Among::All, place, SharedContent::Whole, Link::Same);
    }
    pairing.by_id_where_content_is_unknown();
    pairing.pass(
        Among::LostDocuments,
        SharedId::SectionAndName,
        SharedContent::ButContext,
        Link::Same,
    );
    pairing.find_renamed_documents();
    pairing.pass(Among::Named, SharedId::Whole, SharedContent::Any, Link::Same);
    pairing.pass(Among::All, SharedId::Section, SharedContent::ButContext, Link::Same);
    for place in [SharedId::NameInDocument, SharedId::Document] {
        pairing.pass(Among::LostSections, place, SharedContent::ButContext, Link::Same);
    }
    pairing.pass(Among::All, SharedId::Section, SharedContent::Lines, Link::Edited);
    pairing.pass(Among::LostSections, SharedId::Document, SharedContent::Lines, Link::Edited);
    pairing.by_neighbour(|count| (0..count).collect());
    pairing.by_neighbour(|count| (0..count).rev().collect());
    pairing.pass(Among::All, SharedId::Whole, SharedContent::Any, Link::Edited);
    pairing.links
}

/// A key that sorts the ids of one section by their ordinals.
pub fn id_order(id: &str) -> (&str, Option<u64>, &str) {
    let (section, name) = id.rsplit_once("::").unwrap_or(("", id));
    (section, name.parse().ok(), name)
}

impl Link {
    pub fn index(self) -> usize {
        let (Self::Same(index) | Self::Edited(index)) = self;
        index
    }
}

impl<'a> Item<'a> {
    fn new(snapshot: CaseSnapshot<'a>, document: Option<&'a str>) -> Self {
        let mut parts = snapshot.id.rsplitn(3, "::");
        let (name, section) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        Self { snapshot, document, section, name }
    }

    /// Whether its author gave it a name. Otherwise its id ends in a number, which only says where
    /// it stands.
    fn is_named(&self) -> bool {
        !self.name.starts_with(|c: char| c.is_ascii_digit())
    }

    fn key(&self, place: SharedId, shared: SharedContent) -> Option<([&'a str; 3], Content)> {
        let Self { document, section, name, .. } = *self;
        let place = match place {
            SharedId::Whole => [document?, section, name],
            SharedId::Section => [document?, section, ""],
            SharedId::NameInDocument => [document?, "", name],
            SharedId::Document => [document?, "", ""],
            SharedId::SectionAndName => ["", section, name],
            SharedId::Name => ["", "", name],
            SharedId::Anywhere => [""; 3],
        };
        let content = self.snapshot.content?;
        let content = match shared {
            SharedContent::Whole => content,
            SharedContent::ButContext => Content { context: 0, ..content },
            SharedContent::Lines => Content { lines: content.lines, ..Content::default() },
            SharedContent::Any => Content::default(),
        };
        Some((place, content))
    }
}

impl<'a> Pairing<'a> {
    fn new(old: &[CaseSnapshot<'a>], new: &[CaseSnapshot<'a>]) -> Self {
        let paths: HashSet<&str> = new.iter().map(|snapshot| snapshot.document).collect();
        let by_id: HashMap<&str, &str> =
            new.iter().map(|snapshot| (snapshot.id, snapshot.document)).collect();
        let by_document_id: HashMap<&str, &str> =
            new.iter().map(|snapshot| (document_id(snapshot.id), snapshot.document)).collect();
        let today = |snapshot: &CaseSnapshot<'a>| {
            let by_name =
                || by_id.get(snapshot.id).or(by_document_id.get(document_id(snapshot.id)));
            paths.get(snapshot.document).or_else(by_name).copied()
        };
        let new: Vec<_> =
            new.iter().map(|snapshot| Item::new(*snapshot, Some(snapshot.document))).collect();
        Self {
            links: vec![None; old.len()],
            is_taken: vec![false; new.len()],
            sections: new.iter().map(|item| (item.document, item.section)).collect(),
            old: old.iter().map(|snapshot| Item::new(*snapshot, today(snapshot))).collect(),
            new,
        }
    }

    fn pass(
        &mut self,
        among: Among,
        place: SharedId,
        shared: SharedContent,
        link: fn(usize) -> Link,
    ) {
        let is_wanted = |item: &Item<'a>| match among {
            Among::All => true,
            Among::Named => item.is_named(),
            Among::LostSections => !self.sections.contains(&(item.document, item.section)),
            Among::LostDocuments => item.document.is_none(),
        };
        let groups = self.groups(
            |_, item| item.key(place, shared).filter(|_| is_wanted(item)),
            |_, item| item.key(place, shared),
        );
        groups.into_iter().for_each(|(old, new)| self.pair(old, new, link));
    }

    fn by_id_where_content_is_unknown(&mut self) {
        let by_id = |_, item: &Item<'a>| Some(item.snapshot.id);
        for (old, new) in self.groups(by_id, by_id) {
            if self.old[old[0]].snapshot.content.and(self.new[new[0]].snapshot.content).is_none() {
                self.pair(old, new, Link::Same);
            }
        }
    }

    /// Takes a document that is gone to have been renamed to the one in which its cases were found.
    fn find_renamed_documents(&mut self) {
        let mut renamed = HashMap::new();
        for (item, link) in self.old.iter().zip(&self.links) {
            if let (None, Some(link)) = (item.document, link) {
                renamed
                    .entry(item.snapshot.document)
                    .or_insert(self.new[link.index()].snapshot.document);
            }
        }
        for item in &mut self.old {
            item.document = item.document.or_else(|| renamed.get(item.snapshot.document).copied());
        }
    }

    /// Pairs edited cases by their position. If the same number of unpaired cases follows the same
    /// paired case, or the edge of the same section, on both sides, they are paired in order.
    /// `order` gives the direction.
    fn by_neighbour(&mut self, order: fn(usize) -> Vec<usize>) {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        enum Neighbour<'a> {
            Edge(Option<&'a str>, &'a str),
            Case(usize),
        }
        let neighbours = |items: &[Item<'a>], partner: &dyn Fn(usize) -> Option<usize>| {
            let mut found = vec![None; items.len()];
            let mut latest = HashMap::new();
            for index in order(items.len()) {
                let item = &items[index];
                let neighbour = latest
                    .entry((item.snapshot.document, item.section))
                    .or_insert(Neighbour::Edge(item.document, item.section));
                match partner(index) {
                    Some(partner) => *neighbour = Neighbour::Case(partner),
                    None if item.is_named() || item.snapshot.content.is_none() => {}
                    None => found[index] = Some(*neighbour),
                }
            }
            found
        };
        if self.links.iter().all(Option::is_some) {
            return;
        }
        let before = neighbours(&self.old, &|index| self.links[index].map(Link::index));
        let now = neighbours(&self.new, &|index| self.is_taken[index].then_some(index));
        for (old, new) in self.groups(|index, _| before[index], |index, _| now[index]) {
            if old.len() == new.len() {
                self.pair(old, new, Link::Edited);
            }
        }
    }

    /// Groups the unpaired cases by key. Returns the old and the new indices of each key that both
    /// sides have.
    fn groups<K: Eq + Hash>(
        &self,
        old_key: impl Fn(usize, &Item<'a>) -> Option<K>,
        new_key: impl Fn(usize, &Item<'a>) -> Option<K>,
    ) -> Vec<(Vec<usize>, Vec<usize>)> {
        let mut groups: HashMap<K, (Vec<usize>, Vec<usize>)> = HashMap::new();
        for index in (0..self.old.len()).filter(|index| self.links[*index].is_none()) {
            if let Some(key) = old_key(index, &self.old[index]) {
                groups.entry(key).or_default().0.push(index);
            }
        }
        if groups.is_empty() {
            return Vec::new();
        }
        for index in (0..self.new.len()).filter(|index| !self.is_taken[*index]) {
            if let Some(group) =
                new_key(index, &self.new[index]).and_then(|key| groups.get_mut(&key))
            {
                group.1.push(index);
            }
        }
        groups.into_values().filter(|(_, new)| !new.is_empty()).collect()
    }

    /// Pairs the cases of one group in order. If the two sides differ in number, cases that kept
    /// their id are paired first.
    fn pair(&mut self, mut old: Vec<usize>, mut new: Vec<usize>, link: fn(usize) -> Link) {
        if old.len() != new.len() {
            let mut by_id: HashMap<&str, usize> =
                new.iter().map(|&index| (self.new[index].snapshot.id, index)).collect();
            for &index in &old {
                if let Some(partner) = by_id.remove(self.old[index].snapshot.id) {
                    (self.links[index], self.is_taken[partner]) = (Some(link(partner)), true);
                }
            }
            old.retain(|index| self.links[*index].is_none());
            new.retain(|index| !self.is_taken[*index]);
        }
        for (index, partner) in old.into_iter().zip(new) {
            (self.links[index], self.is_taken[partner]) = (Some(link(partner)), true);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Follows the blocks of one section, each given by a number that stands for its text.
    fn links(old: &[u64], new: &[u64]) -> Vec<Option<Link>> {
        let ids: Vec<String> =
            (1..=old.len().max(new.len())).map(|ordinal| format!("d::s::{ordinal}")).collect();
        let snapshot = |texts: &[u64]| -> Vec<CaseSnapshot<'_>> {
            let content = |lines| Some(Content { lines, ..Content::default() });
            let each = ids.iter().zip(texts);
            each.map(|(id, text)| CaseSnapshot { id, document: "d.md", content: content(*text) })
                .collect()
        };
        follow(&snapshot(old), &snapshot(new))
    }

    #[test]
    fn an_edited_block_is_found_beside_its_neighbour() {
        assert_eq!(links(&[1, 2], &[7, 8, 1, 3]), [Some(Link::Same(2)), Some(Link::Edited(3))]);
        assert_eq!(links(&[1, 2], &[2, 3]), [None, Some(Link::Same(0))]);
    }

    #[test]
    fn a_hundred_thousand_blocks_keep_their_order_however_alike() {
        for kinds in [1, 100_000] {
            let old: Vec<u64> = (0..100_000).map(|index| index % kinds).collect();
            let new = [&[u64::MAX], &old[..]].concat();
            assert!(links(&old, &new).into_iter().eq((1..=old.len()).map(Link::Same).map(Some)));
        }
    }
}
