//! The fixed text of a regex, such as `// expect:`, and how to find a mistyped one.

use std::ops::Range;

use regex::Regex;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::is_slip_for;

/// Words and punctuation that a regex asks for.
#[derive(Clone, Debug)]
pub struct Marker {
    pub text: String,
    /// It must start its line.
    is_anchored: bool,
    /// One of its punctuation marks, without which a line need not be looked at.
    sign: char,
}

impl Marker {
    /// The longest fixed text of `regex`. A single word or sign is too common to be a marker.
    pub fn of(regex: &Regex) -> Option<Self> {
        let hir = regex_syntax::ParserBuilder::new().multi_line(true).build().parse(regex.as_str());
        let mut runs = Runs::default();
        runs.add(&hir.ok()?);
        runs.end();
        let (text, is_anchored) =
            runs.done.into_iter().rev().max_by_key(|(it, _)| it.trim().len())?;
        let sign = text.chars().find(|it| !is_letter(*it) && !it.is_whitespace())?;
        (tokens(&text).count() > 1).then(|| Self {
            text: text.trim().to_owned(),
            is_anchored,
            sign,
        })
    }

    /// Whether ordinary code and comments are unlikely to resemble it. `// Error` is not distinct.
    pub fn is_distinct(&self) -> bool {
        self.is_anchored || tokens(&self.text).count() > 2
    }

    pub fn may_be_in(&self, line: &str) -> bool {
        line.contains(self.sign)
    }

    /// The part of `line` that is the marker, but for its spaces, a repeated sign or a typo.
    pub fn resembled_in<'l>(&self, line: &'l str) -> Option<&'l str> {
        let (own, theirs) = (Vec::from_iter(tokens(&self.text)), Vec::from_iter(tokens(line)));
        let is_distinct = self.is_distinct();
        let resembles = |(own, theirs): (&Range<usize>, &Range<usize>)| {
            let (own, theirs) = (&self.text[own.clone()], &line[theirs.clone()]);
            let same_start = own.chars().next() == theirs.chars().next();
            match (own.starts_with(is_letter), is_distinct) {
                _ if own == theirs => true,
                (false, _) => is_distinct && same_start,
                (true, true) => is_slip_for(theirs, own) || theirs.strip_suffix("ed") == Some(own),
                (true, false) => {
                    same_start
                        && own.chars().last() == theirs.chars().last()
                        && is_slip_for(theirs, own)
                }
            }
        };
        let mut windows =
            theirs.windows(own.len()).take(if self.is_anchored { 1 } else { usize::MAX });
        let found = windows.find(|window| own.iter().zip(*window).all(resembles))?;
        Some(&line[found.first()?.start..found.last()?.end])
    }
}

/// The stretches of fixed text in a regex, each with whether it starts a line.
#[derive(Default)]
struct Runs {
    done: Vec<(String, bool)>,
    current: (String, bool),
}

impl Runs {
    fn add(&mut self, hir: &Hir) {
        match hir.kind() {
            HirKind::Literal(bytes) => {
                String::from_utf8_lossy(&bytes.0).chars().for_each(|it| self.push(it))
            }
            HirKind::Look(Look::Start | Look::StartLF | Look::StartCRLF) => self.push('\n'),
            HirKind::Look(_) | HirKind::Empty => {}
            HirKind::Capture(group) => self.add(&group.sub),
            HirKind::Concat(parts) => parts.iter().for_each(|part| self.add(part)),
            HirKind::Class(_) => match stands_for(hir) {
                Some(character) => self.push(character),
                None => self.end(),
            },
            HirKind::Repetition(it) if stands_for(&it.sub) == Some(' ') => self.push(' '),
            // An optional part is left out.
            HirKind::Repetition(it) if it.max == Some(1) => {}
            HirKind::Repetition(_) | HirKind::Alternation(_) => self.end(),
        }
    }

    fn push(&mut self, character: char) {
        match character {
            '\n' => {
                self.end();
                self.current.1 = true;
            }
            ' ' if self.current.0.ends_with(' ') => {}
            _ => self.current.0.push(character),
        }
    }

    fn end(&mut self) {
        self.done.push(std::mem::take(&mut self.current));
    }
}

/// A space for any white space, and the letter for a letter in either case.
fn stands_for(hir: &Hir) -> Option<char> {
    match hir.kind() {
        HirKind::Literal(bytes) => (*bytes.0 == *b" ").then_some(' '),
        HirKind::Class(Class::Unicode(class)) => {
            let members = || class.iter().flat_map(|range| range.start()..=range.end());
            let first = members().next()?;
            if members().all(char::is_whitespace) {
                return Some(' ');
            }
            let is_first = |it: char| {
                it.to_lowercase().eq(first.to_lowercase()) || it.to_uppercase().eq([first])
            };
            members().all(is_first).then_some(first.to_ascii_lowercase())
        }
        _ => None,
    }
}

fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The bytes of each word, and of each run of one sign: `// expect:` has three tokens.
fn tokens(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let (start, first) = (text.len() - rest.len(), rest.chars().next()?);
        rest = rest.trim_start_matches(|it| it == first || (is_letter(first) && is_letter(it)));
        Some(start..text.len() - rest.len())
    })
}
