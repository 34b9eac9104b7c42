//! What a fence's tag, or the comment before the fence, says of its block.

use crate::problem::nearest;

/// Whether a block with this tag is prose rather than code.
pub fn is_plain(tag: &str) -> bool {
    matches!(tag, "" | "text" | "txt" | "plain" | "plaintext" | "none")
}

/// The words of a `conform:` comment.
pub fn comment_words(comment: &str) -> Option<&str> {
    let (head, words) = comment.split_once(':')?;
    head.trim_end().eq_ignore_ascii_case("conform").then_some(words)
}

/// Whether `tag` is a longer, shorter or misspelt `language`, as `py` and `python3` are of `python`.
pub fn is_kin(tag: &str, language: &str) -> bool {
    tag.len().min(language.len()) >= 2
        && (tag.starts_with(language)
            || language.starts_with(tag)
            || (language.len() > 3 && nearest(tag, [language], 1).is_some()))
}

/// Whether the letters of one name stand in the other, in order, as `rs` in `rust` or `sh` in `bash`.
pub fn is_short_for(tag: &str, language: &str) -> bool {
    let (short, long) = if tag.len() < language.len() { (tag, language) } else { (language, tag) };
    let mut letters = long.chars();
    short.len() >= 2
        && (long.ends_with(short)
            || (short.chars().next() == long.chars().next()
                && short.chars().all(|letter| letters.any(|other| other == letter))))
}
