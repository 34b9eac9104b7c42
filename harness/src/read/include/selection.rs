//! The lines of a file that an include asks for.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use regex::Regex;

use super::Rest;
use crate::model::case::Source;
use crate::problem::nearest;

static ANCHOR: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"ANCHOR(?<end>_END)?:\s*(?<name>[\w-]+)").expect("a valid regex"));

#[derive(Clone, PartialEq, Eq)]
pub enum Selection {
    /// Counted from 1.
    Lines(RangeInclusive<usize>),
    Anchor(String),
}

/// What a file lacks for an include. Each message follows the file's name.
#[derive(Debug, thiserror::Error)]
pub enum Missing {
    #[error("is empty; fill it, or take the include out")]
    Text,
    #[error("has no text in these lines; choose others, up to line {count}")]
    Lines { count: u32 },
    #[error("has no text at the anchor `{0}`; move its `ANCHOR_END`")]
    TextAtAnchor(String),
    #[error("has no anchor `{name}`; did you mean `{near}`?")]
    MisspeltAnchor { name: String, near: String },
    #[error("has no anchor `{0}`; mark its start with `ANCHOR: {0}`")]
    Anchor(String),
}

impl Selection {
    /// Parts `FILE`, `FILE:N`, `FILE:N:M` or `FILE:ANCHOR`. Either end of a range may be left out.
    pub fn split(target: &str) -> (&str, Self) {
        let mut parts = target.split(':');
        let (name, first) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        let last = parts.next().map(|last| last.parse().unwrap_or(usize::MAX));
        let selection = match first.parse::<usize>().map(|first| first.max(1)) {
            Ok(first) => Self::Lines(first..=last.unwrap_or(first)),
            Err(_) if first.is_empty() => Self::Lines(1..=last.unwrap_or(usize::MAX)),
            Err(_) => Self::Anchor(first.to_owned()),
        };
        (name, selection)
    }

    /// The selected lines, and the `rest` too if that is given.
    pub fn of(&self, file: &Source, rest: Option<Rest>) -> Result<Source, Missing> {
        let mut selected = Source::default();
        let (mut is_within, mut has_text) = (false, false);
        for ((place, text), number) in file.placed_lines().zip(1..) {
            match self {
                Self::Lines(range) => is_within = range.contains(&number),
                Self::Anchor(name) => {
                    if let Some(anchor) = ANCHOR.captures(text) {
                        let (is_ours, is_end) =
                            (anchor["name"] == *name, anchor.name("end").is_some());
                        // Only `rustdoc_include` takes further regions of one name.
                        if is_ours && is_end && is_within && rest.is_none() {
                            break;
                        }
                        is_within = if is_ours { !is_end } else { is_within };
                        continue;
                    }
                }
            }
            has_text |= is_within && !text.trim().is_empty();
            match rest {
                Some(Rest::Hidden) if !is_within => selected.push_at(place, &format!("# {text}\n")),
                None if !is_within => {}
                _ => selected.push_at(place, &format!("{text}\n")),
            }
        }
        if has_text { Ok(selected) } else { Err(self.missing(file)) }
    }

    fn missing(&self, file: &Source) -> Missing {
        let name = match self {
            Self::Anchor(name) => name,
            Self::Lines(_) if file.text().trim().is_empty() => return Missing::Text,
            Self::Lines(_) => return Missing::Lines { count: file.line_count() },
        };
        let starts = ANCHOR.captures_iter(file.text()).filter(|it| it.name("end").is_none());
        let known: Vec<&str> = starts.filter_map(|it| Some(it.name("name")?.as_str())).collect();
        match nearest(name, known.iter().copied(), 2) {
            _ if known.contains(&name.as_str()) => Missing::TextAtAnchor(name.clone()),
            Some(near) => Missing::MisspeltAnchor { name: name.clone(), near: near.to_owned() },
            None => Missing::Anchor(name.clone()),
        }
    }
}
