//! Finds what well-known runtimes print about an exception, a panic or a warning.
//!
//! The forms are data, in the YAML files beside this one. Each searches the text that the earlier
//! ones have left.

use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use regex::RegexBuilder;
use serde::Deserialize;

use super::diagnostics::claim;
use crate::system::user_regex::UserRegex;
use crate::system::yaml;

static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| {
    [include_str!("python.yaml"), include_str!("compiled.yaml"), include_str!("scripting.yaml")]
        .into_iter()
        .flat_map(|text| yaml::parse::<Vec<Form>>(text).expect("valid forms"))
        .collect()
});

/// One stack trace or the like, as places in the text that was searched.
pub struct Trace<'t> {
    pub kind: TraceKind,
    /// The status with which its runtime exits, if this is what ends the program.
    pub status: Option<i32>,
    /// The file whose code printed it.
    pub file: Option<&'t str>,
    pub whole: Range<usize>,
    /// The error's own words, without its stack and its causes.
    pub words: Range<usize>,
    /// Further words of the error, which follow its stack.
    pub more: Option<Range<usize>>,
    /// Nothing marks the end of its words, so they may go on for further lines.
    pub is_open: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TraceKind {
    /// The runtime prints this as it ends the program.
    Fatal,
    /// Some code has caught an error and printed it. That may be the case, which then goes on, or
    /// an implementation which reports the case's trap so.
    Logged,
    /// The program goes on after it.
    Survived,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Form {
    kind: TraceKind,
    /// Text that every match holds. Where it is absent, the regex is not even compiled.
    sign: String,
    /// Its groups `file`, `text` and `more` fill those fields of a [`Trace`].
    regex: String,
    status: Option<i32>,
    #[serde(default)]
    open: bool,
    #[serde(skip)]
    compiled: OnceLock<UserRegex>,
}

/// The traces in `text`, in order. Its lines must end with LF alone.
pub fn traces(text: &str) -> Vec<Trace<'_>> {
    let (mut found, mut free) = (Vec::new(), Vec::from_iter(Some(0..text.len())));
    for form in FORMS.iter().filter(|form| text.contains(&form.sign)) {
        claim(form.regex(), text, &mut free, |captures| {
            let whole = captures.get_match().range();
            found.push(Trace {
                kind: form.kind,
                status: form.status,
                file: captures.name("file").map(|it| it.as_str()),
                words: captures.name("text").map_or(whole.clone(), |it| it.range()),
                more: captures.name("more").map(|it| it.range()),
                is_open: form.open,
                whole,
            });
        })
        .expect("a built-in regex does not backtrack");
    }
    found.sort_by_key(|trace| trace.whole.start);
    found
}

impl Form {
    fn regex(&self) -> &UserRegex {
        let compile = || RegexBuilder::new(&self.regex).multi_line(true).build();
        self.compiled.get_or_init(|| compile().expect("a valid regex").into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_form_matches_empty_text() {
        for form in FORMS.iter() {
            assert!(!form.regex().may_match(""), "{}", form.regex);
        }
    }
}
