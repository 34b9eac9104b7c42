//! The fixed text of a regex, such as `// expect:`, and how to find a mistyped one.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::is_slip_for;
use crate::system::user_regex::UserRegex;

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
    setting: Setting,
    /// Its first sign and its longest word. A line with neither need not be looked at.
    clues: (Option<char>, Option<String>),
}

/// The kind of text that a marker is looked for in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Setting {
    Code,
    Prose,
    /// The tag and the words of a fence.
    Info,
}

/// The one line that a regex such as `^===$` matches, if it has no letter and no choice.
pub fn fixed_line_of(regex: &UserRegex) -> Option<String> {
    let spellings = spellings_of(regex);
    let [spelling] = spellings.as_slice() else { return None };
    let line = spelling.trim();
    (!line.is_empty() && !line.contains(|it| it == GAP || is_letter(it))).then(|| line.to_owned())
}

/// Whether `line` is a `ruler` such as `---`, but for its indentation, its length or one typo.
pub fn resembles_ruler(line: &str, ruler: &str) -> bool {
    let found = line.trim();
    let has_its_signs = || {
        found.chars().all(|it| it == ' ' || ruler.contains(it))
            && found.len().abs_diff(ruler.len()) <= 1 + ruler.len() / 2
    };
    line.trim_end() != ruler
        && !found.is_empty()
        && (has_its_signs()
            || (ruler.len() > 2 && crate::problem::nearest(found, [ruler], 1).is_some()))
}

fn spellings_of(regex: &UserRegex) -> Vec<String> {
    let hir = regex_syntax::ParserBuilder::new().multi_line(true).build().parse(&regex.outline());
    hir.as_ref().map(spellings).unwrap_or_default()
}

impl Marker {
    /// The longest fixed text of each way through `regex`: `# (out|err): .*` has two markers.
    pub fn all_of(regex: &UserRegex, setting: Setting) -> Vec<Self> {
        let markers =
            spellings_of(regex).into_iter().filter_map(|it| Self::longest_in(&it, setting));
        Vec::from_iter(BTreeSet::from_iter(markers))
    }

    /// A single sign is too common to be a marker. So is a word in code, unless it starts its line
    /// or is in capitals.
    fn longest_in(spelling: &str, setting: Setting) -> Option<Self> {
        let runs = spelling.split('\n').enumerate().flat_map(|(above, line)| {
            line.split(GAP).enumerate().map(move |(gaps, run)| (run, above > 0 && gaps == 0))
        });
        let (run, is_anchored) = runs.min_by_key(|(run, _)| Reverse(run.trim().len()))?;
        let text = Vec::from_iter(run.split_whitespace()).join(" ");
        let tokens = Vec::from_iter(tokens(&text).map(|bytes| text[bytes].to_owned()));
        let sign = text.chars().find(|it| !is_letter(*it) && *it != ' ');
        let word =
            tokens.iter().filter(|it| it.starts_with(is_letter)).max_by_key(|it| it.len()).cloned();
        let stands_out = match sign {
            Some(_) => tokens.len() > 1,
            None => {
                text.len() > 3
                    && (setting != Setting::Code
                        || is_anchored
                        || !text.contains(char::is_lowercase))
            }
        };
        stands_out.then_some(Self { text, tokens, is_anchored, setting, clues: (sign, word) })
    }

    /// Whether ordinary code and comments are unlikely to resemble it. `// Error` is not distinct.
    pub fn is_distinct(&self) -> bool {
        self.clues.0.is_some() && (self.is_anchored || self.tokens.len() > 2)
    }

    pub fn may_be_in(&self, line: &str) -> bool {
        let (sign, word) = &self.clues;
        sign.is_none_or(|it| line.contains(it)) || word.as_ref().is_some_and(|it| line.contains(it))
    }

    /// The part of `line` that is the marker, but for its spaces, emphasis, a typo, or a sign that is repeated, wrong or missing.
    pub fn resembled_in<'l>(&self, line: &'l str) -> Option<&'l str> {
        const EMPHASIS: [char; 3] = ['*', '_', '`'];
        let is_emphasised = self.setting == Setting::Prose && line.starts_with(EMPHASIS);
        if is_emphasised && self.resembled_in(&line.replace(EMPHASIS, "")).is_some() {
            return Some(line.trim());
        }
        let found = self.mistyped_in(line).or_else(|| self.with_other_sign_in(line))?;
        // Sentences have many words that resemble any one.
        let is_among_words = self.clues.0.is_none()
            && self.setting == Setting::Prose
            && line.trim_matches(|it| !is_letter(it)) != found;
        (!is_among_words).then_some(found)
    }

    /// `# expect:`, `// expect;` or `// expect` for `// expect:`, and `# ->` for `# =>`.
    fn with_other_sign_in<'l>(&self, line: &'l str) -> Option<&'l str> {
        let theirs = Vec::from_iter(tokens(line).filter(|_| self.is_distinct()));
        let (count, has_word) = (self.tokens.len(), self.clues.1.is_some());
        (0..theirs.len()).take(if self.is_anchored { 1 } else { usize::MAX }).find_map(|start| {
            let at = |index: usize| theirs.get(start + index).map(|it| &line[it.clone()]);
            let mut odd = (0..count).filter(|index| at(*index) != Some(&self.tokens[*index]));
            let index = odd
                .next()
                .filter(|it| !self.tokens[*it].starts_with(is_letter) && odd.next().is_none())?;
            let (own, is_last) = (self.tokens[index].as_str(), index + 1 == count);
            let length = match at(index) {
                Some(sign) if matches!((own, sign), ("=", "-") | ("-", "=")) && count > 2 => count,
                _ if !has_word => return None,
                Some("//" | "#" | "--" | ";" | "%" | "*") if index == 0 && count > 2 => count,
                Some(";" | "=" | "." | "-") if is_last && (count > 2 || at(count).is_none()) => {
                    count
                }
                // More words after it would make it a sentence.
                _ if is_last && at(if count > 2 { count } else { index }).is_none() => index,
                _ => return None,
            };
            Some(&line[theirs[start].start..theirs[start + length - 1].end])
        })
    }

    fn mistyped_in<'l>(&self, line: &'l str) -> Option<&'l str> {
        let is_distinct = self.is_distinct() || self.clues.0.is_none();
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
        HirKind::Repetition(it) if it.max == Some(1) => {
            [String::new()].into_iter().chain(spellings(&it.sub)).collect()
        }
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
