//! Cuts code into tokens as its edition does.
//!
//! The library lexes as edition 2021 does, where `c"…"` is a C string and `'a#b` is reserved.
//! In earlier editions each of those is several tokens.

use std::sync::LazyLock;

use proc_macro2::TokenStream;
use regex::{Captures, Regex};

/// A lifetime before `#`, or the prefix of a C string.
static NEWER_PREFIX: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r##"(?<lifetime>'\w+)#|\bc(?<rest>r?["#])"##).expect("a valid regex")
});

/// The two ways in which Rust is lexed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexing {
    Before2021,
    Since2021,
}

impl Lexing {
    /// That of a stated edition. With none, only the implementation knows which applies.
    pub fn of(edition: Option<&str>) -> Self {
        if edition.is_some_and(|year| year < "2021") { Self::Before2021 } else { Self::Since2021 }
    }

    /// What `read` makes of the tokens. `None` when the code lexes in no edition, or its brackets do
    /// not pair up. Code that lexes only in another edition is left for the compiler to refuse.
    pub fn read<T>(self, code: &str, read: impl FnOnce(TokenStream) -> T) -> Option<T> {
        let newer = || code.parse().ok();
        let older = || without_prefixes(code).parse().ok();
        let tokens = match self {
            Self::Before2021 => older(),
            Self::Since2021 => newer().or_else(older),
        };
        let found = tokens.map(read);
        // The lexer keeps a copy of each text for as long as its spans may be used.
        proc_macro2::extra::invalidate_current_thread_spans();
        found
    }
}

/// The code with `'a b` for `'a#b`, and `x"…"` for `c"…"`. Every token keeps its offset, and its
/// true text is found there.
fn without_prefixes(code: &str) -> String {
    let plain = |found: &Captures<'_>| match found.name("lifetime") {
        Some(lifetime) => format!("{} ", lifetime.as_str()),
        None => format!("x{}", &found["rest"]),
    };
    NEWER_PREFIX.replace_all(code, plain).into_owned()
}
