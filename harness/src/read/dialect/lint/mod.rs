//! Finds what a dialect nearly read, and lists all that it did not read.
//!
//! A dialect's [`Vocabulary`] is derived from its own rules and lines, so a user's dialect has
//! near misses as a built-in one has. [`NearMisses`] holds each item against that vocabulary, and
//! [`unread`] then makes the ledger of whatever no case took.

mod copies;
pub mod fences;
mod marker;
pub mod native_claims;
mod near_misses;
pub mod record_keys;
pub mod signs;
mod sphinx;
pub mod tags;
pub mod unread;
pub mod unused;
mod vocabulary;

pub use near_misses::{NearMisses, in_front_matter};
pub use vocabulary::Vocabulary;

/// Whether `word` is likely a mistyped `known`. The shorter the word, the fewer typos count, since
/// `text` and `test` are both meant as they are. So are `step1` and `step2`.
fn is_slip_for(word: &str, known: &str) -> bool {
    let has_same_letters =
        || word.len() == known.len() && known.chars().all(|it| word.contains(it));
    let is_typo = || {
        crate::problem::nearest(word, [known], 1).is_some()
            && word.matches(char::is_numeric).eq(known.matches(char::is_numeric))
            && match known.len() {
                0..3 => false,
                3 => has_same_letters(),
                4 => has_same_letters() || word.len() == 5,
                _ => true,
            }
    };
    word != known
        && word.len().abs_diff(known.len()) <= 1
        && ((known.len() > 2 && word.eq_ignore_ascii_case(known)) || is_typo())
}
