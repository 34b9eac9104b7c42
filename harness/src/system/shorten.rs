//! Shortens what a process said, without cutting a word in two.

use std::borrow::Cow;

/// The most characters of a message that are shown.
pub const MESSAGE_WIDTH: usize = 200;

/// At most `width` characters of the text. A longer one is cut between words, and ends in `…`.
///
/// The cut is at a space, unless that would lose half of the room, as before a long path. Then it is
/// beside a punctuation mark. Only a text that starts with a word wider than the room is cut in that.
pub fn shorten(text: &str, width: usize) -> Cow<'_, str> {
    if text.chars().nth(width).is_none() {
        return text.into();
    }
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    // The text may be cut before any of these, which leaves room for the `…`.
    let starts = Vec::from_iter(text.char_indices().take(width));
    let space = starts[width / 2..].iter().rfind(|(_, c)| c.is_whitespace());
    let mark = || starts.iter().skip(1).rfind(|(_, c)| !is_in_word(*c));
    let end = space.or_else(mark).or(starts.last()).map_or(0, |(at, _)| *at);
    format!("{}…", text[..end].trim_end()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_falls_between_words() {
        for (text, shown) in [
            ("just twelve!", "just twelve!"),
            ("one two three four", "one two…"),
            ("three words more", "three words…"),
            ("it is a well-known", "it is a…"),
            ("at /src/checker/types.c", "at /src…"),
            ("größer als äöüß", "größer als…"),
            ("a abcdefghijklmnop", "a…"),
            ("abcdefghijklmnop", "abcdefghijk…"),
        ] {
            assert_eq!(shorten(text, 12), shown);
        }
    }
}
