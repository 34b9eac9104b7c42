//! Lists the pieces that may be deleted from a text, in any language.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

/// A word or one other character, with the blanks after it.
static TOKEN: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?:\w+|[^\w \t\n])[ \t]*").expect("a valid regex"));
static MARGIN: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?m)^[ \t]+|[ \t]+$").expect("a valid regex"));

/// Byte ranges to delete together. They are sorted, and do not overlap.
pub type Cut = Vec<Range<usize>>;

/// One way of choosing pieces to delete.
#[derive(Clone, Copy, Debug)]
pub enum Pass {
    /// Split the text into chunks of this many lines.
    Lines(usize),
    /// Try every run of this many lines, so that a statement can go with the comment that states
    /// its output.
    LineWindows(usize),
    /// For each pair of brackets, try its lines, the whole span, its inside, or the two brackets
    /// alone.
    Groups,
    /// Split the text into chunks of this many tokens.
    Tokens(usize),
    /// Try every run of this many tokens, so that an operator can go with its operand.
    TokenWindows(usize),
    /// The blanks at the start or the end of a line.
    Margins,
}

impl Pass {
    pub fn by_lines(text: &str) -> Vec<Self> {
        halvings(text.lines().count()).map(Self::Lines).chain([Self::Groups]).collect()
    }

    pub fn by_line_windows(_: &str) -> Vec<Self> {
        (2..=6).map(Self::LineWindows).collect()
    }

    pub fn by_tokens(text: &str) -> Vec<Self> {
        let runs = halvings(TOKEN.find_iter(text).count()).map(Self::Tokens);
        runs.chain((2..=4).map(Self::TokenWindows)).chain([Self::Margins]).collect()
    }

    pub fn cuts(self, text: &str) -> Vec<Cut> {
        let found = |pattern: &Regex| Vec::from_iter(pattern.find_iter(text).map(|it| it.range()));
        let span = |run: &[Range<usize>]| Some(whole(run.first()?.start..run.last()?.end));
        match self {
            Self::Lines(count) => lines(text).chunks(count).filter_map(span).collect(),
            Self::LineWindows(count) => lines(text).windows(count).filter_map(span).collect(),
            Self::Groups => groups(text),
            Self::Tokens(count) => found(&TOKEN).chunks(count).filter_map(span).collect(),
            Self::TokenWindows(count) => found(&TOKEN).windows(count).filter_map(span).collect(),
            Self::Margins => found(&MARGIN).chunks(1).filter_map(span).collect(),
        }
    }
}

/// Deletes the ranges of `cut`. Two words that would run together get a space, since no later cut
/// could part them again.
pub fn apply(text: &str, cut: &Cut) -> String {
    let mut rest = text.to_owned();
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    for range in cut.iter().rev() {
        let joins_words =
            rest[..range.start].ends_with(is_in_word) && rest[range.end..].starts_with(is_in_word);
        rest.replace_range(range.clone(), if joins_words { " " } else { "" });
    }
    rest
}

fn whole(range: Range<usize>) -> Cut {
    vec![range]
}

/// Powers of two, from one that covers `count` down to 1.
fn halvings(count: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(count.next_power_of_two()), |size| (*size > 1).then_some(size / 2))
}

fn lines(text: &str) -> Vec<Range<usize>> {
    let advance = |end: &mut usize, line: &str| {
        *end += line.len();
        Some(*end - line.len()..*end)
    };
    text.split_inclusive('\n').scan(0, advance).collect()
}

fn groups(text: &str) -> Vec<Cut> {
    let (mut opened, mut pairs) = (Vec::new(), Vec::new());
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'(' => opened.push((at, b')')),
            b'[' => opened.push((at, b']')),
            b'{' => opened.push((at, b'}')),
            _ => pairs.extend(opened.pop_if(|(_, end)| *end == byte).map(|(open, _)| (open, at))),
        }
    }
    pairs.sort_unstable();
    let lines = lines(text);
    let line_of = |at: usize| lines.get(lines.partition_point(|line| line.end <= at)).cloned();
    let mut cuts = Vec::new();
    for (open, close) in pairs {
        if let (Some(first), Some(last)) = (line_of(open), line_of(close))
            && first != last
        {
            cuts.extend([whole(first.start..last.end), vec![first, last]]);
        }
        let ends = vec![open..open + 1, close..close + 1];
        cuts.extend([whole(open..close + 1), whole(open + 1..close), ends]);
    }
    cuts
}
