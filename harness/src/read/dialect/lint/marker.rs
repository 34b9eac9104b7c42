//! The fixed text of a regex, such as `// expect:`, and how to find a mistyped one.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use regex::Regex;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::is_slip_for;

/// How many ways through a regex's alternatives are followed.
const MOST_SPELLINGS: usize = 32;
/// In a spelling, this stands for text that the regex does not fix.
const GAP: char = '\0';

/// Words and punctuation that a regex asks for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Marker {
    pub text: String,
    tokens: Vec<String>,
    /// It must start its line.
    is_anchored: bool,
    /// One of its punctuation marks, without which a line need not be looked at.
    sign: char,
}

impl Marker {
    /// The longest fixed text of each way through `regex`: `# (out|err): .*` has two markers.
    pub fn all_of(regex: &Regex) -> Vec<Self> {
        let hir = regex_syntax::ParserBuilder::new().multi_line(true).build().parse(regex.as_str());
        let spellings = hir.as_ref().map(spellings).unwrap_or_default();
        Vec::from_iter(BTreeSet::from_iter(spellings.iter().filter_map(|it| Self::longest_in(it))))
    }

    /// A single word or sign is too common to be a marker.
    fn longest_in(spelling: &str) -> Option<Self> {
        let runs = spelling.split('\n').enumerate().flat_map(|(above, line)| {
            line.split(GAP).enumerate().map(move |(gaps, run)| (run, above > 0 && gaps == 0))
        });
        let (run, is_anchored) = runs.min_by_key(|(run, _)| Reverse(run.trim().len()))?;
        let text = Vec::from_iter(run.split_whitespace()).join(" ");
        let sign = text.chars().find(|it| !is_letter(*it) && *it != ' ')?;
        let tokens = Vec::from_iter(tokens(&text).map(|bytes| text[bytes].to_owned()));
        (tokens.len() > 1).then_some(Self { text, tokens, is_anchored, sign })
    }

    /// Whether ordinary code and comments are unlikely to resemble it. `// Error` is not distinct.
    pub fn is_distinct(&self) -> bool {
        self.is_anchored || self.tokens.len() > 2
    }

    pub fn may_be_in(&self, line: &str) -> bool {
        line.contains(self.sign)
    }

    /// The part of `line` that is the marker, but for its spaces, a repeated sign or a typo.
    pub fn resembled_in<'l>(&self, line: &'l str) -> Option<&'l str> {
        let is_distinct = self.is_distinct();
        let resembles = |own: &str, theirs: &str| {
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
        let mut starts = tokens(line).take(if self.is_anchored { 1 } else { usize::MAX });
        starts.find_map(|first| {
            let rest = &line[first.start..];
            let mut theirs = tokens(rest);
            let end = self.tokens.iter().try_fold(0, |_, own| {
                theirs.next().filter(|it| resembles(own, &rest[it.clone()])).map(|it| it.end)
            })?;
            Some(&rest[..end])
        })
    }
}

/// The texts that a regex matches, with [`GAP`] for what varies and a line end for each `^`.
fn spellings(hir: &Hir) -> Vec<String> {
    let one = |character: char| vec![character.to_string()];
    match hir.kind() {
        HirKind::Literal(bytes) => vec![String::from_utf8_lossy(&bytes.0).into_owned()],
        HirKind::Look(Look::Start | Look::StartLF | Look::StartCRLF) => one('\n'),
        HirKind::Look(_) | HirKind::Empty => vec![String::new()],
        HirKind::Class(_) => one(stands_for(hir).unwrap_or(GAP)),
        HirKind::Repetition(it) if stands_for(&it.sub) == Some(' ') => one(' '),
        // An optional part is left out.
        HirKind::Repetition(it) if it.max == Some(1) => vec![String::new()],
        HirKind::Repetition(_) => one(GAP),
        HirKind::Capture(group) => spellings(&group.sub),
        HirKind::Alternation(ways) => {
            ways.iter().flat_map(spellings).take(MOST_SPELLINGS + 1).collect()
        }
        HirKind::Concat(parts) => parts.iter().fold(vec![String::new()], |starts, part| {
            let ends = Some(spellings(part)).filter(|it| it.len() * starts.len() <= MOST_SPELLINGS);
            let ends = ends.unwrap_or_else(|| one(GAP));
            starts
                .iter()
                .flat_map(|start| ends.iter().map(move |end| format!("{start}{end}")))
                .collect()
        }),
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
