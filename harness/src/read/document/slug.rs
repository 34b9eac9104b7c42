//! Heading anchors, made and numbered as GitHub does it.

use std::collections::HashMap;

use super::TOP_SECTION;

/// Hands out slugs that are unique within one document.
pub struct Slugger {
    /// Each slug given so far, with the last number that was appended to it.
    taken: HashMap<String, u32>,
}

impl Slugger {
    pub fn new() -> Self {
        Self { taken: HashMap::from([(TOP_SECTION.to_owned(), 0)]) }
    }

    pub fn slug(&mut self, title: &str) -> String {
        let mut base: String = title.to_lowercase().chars().filter_map(slug_character).collect();
        if base.is_empty() {
            // GitHub's anchor is empty here, which an id cannot use.
            base.push_str("section");
        }
        let mut slug = base.clone();
        while self.taken.contains_key(&slug) {
            let number = self.taken.entry(base.clone()).or_default();
            *number += 1;
            slug = format!("{base}-{number}");
        }
        self.taken.insert(slug.clone(), 0);
        slug
    }
}

fn slug_character(c: char) -> Option<char> {
    match c {
        ' ' | '-' => Some('-'),
        // Letters, digits, combining marks and `_`; not the joiners, which are invisible.
        _ if regex_syntax::is_word_character(c) && !matches!(c, '\u{200c}' | '\u{200d}') => Some(c),
        _ => None,
    }
}
