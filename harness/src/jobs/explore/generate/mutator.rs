//! The mutators, each of which makes one random change to a program. None knows a language.

use std::ops::Range;

use fastrand::Rng;

use super::dictionary::Dictionary;
use super::statements;
use super::tokens::{TokenKind, Tokens, kind_of};
use super::transplant::Replacement;

/// The widths, in bits, at whose limits integers tend to overflow.
const WIDTHS: [u32; 10] = [3, 4, 7, 8, 15, 16, 31, 32, 63, 64];
/// The contents of awkward string literals.
const TEXTS: [&str; 9] = ["", " ", "\\\"", "\\n", "\\\\", "\u{e9}", "\u{1f30a}", "0", "a\tb"];

/// The white space that is inserted. A repeated entry is chosen more often.
const BLANKS: [&str; 7] = [" ", " ", "  ", "\t", "\n", "\n", "\r"];
/// What is appended to a word or a number, to test where a lexer ends it.
const ENDINGS: [&str; 5] = ["x", "_", "0", ".5", ".5x"];
/// Operands that are often special cases of an operator.
const OPERANDS: [&str; 5] = ["0", "1", "-1", "true", "false"];

/// One way of changing a program. A *phrase* is a short run of tokens whose brackets match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutator {
    Delete,
    Repeat,
    Swap,
    /// Insert a piece of another example, or replace a piece with it.
    Splice,
    /// Replace a phrase with one that some example has between the same two tokens.
    ReplacePhrase,
    /// Like `ReplacePhrase`, but keep the old phrase inside the new one: `x` becomes `f(x)`.
    WrapPhrase,
    /// Replace a value with another value of the same program.
    CopyValue,
    /// Replace a token, once or everywhere, with one that some example has between the same two
    /// tokens.
    ReplaceToken,
    /// Insert a word of the dictionary.
    Insert,
    /// Replace a number or a string with a boundary value, such as 255 or `""`.
    BoundaryValue,
    /// Put the program inside or beside another example, or that example inside it.
    Nest,
    /// Put a value in brackets, or apply an operator to it: `x` becomes `-x` or `(x + 1)`.
    AddOperator,
    /// Replace an operator with another, or a numbered word with a similar one: `u8` becomes `i16`.
    ReplaceOperator,
    /// Shuffle the items of a bracketed list, or repeat or drop one.
    Rearrange,
    /// Replace one value with a value of another example, and copy the definitions that it needs.
    Transplant,
    /// Like `Transplant`, but replace every literal of one type, and the name of that type too.
    Retype,
    /// Add or remove white space, end a line with `;` or `,`, or change the end of a word.
    Reformat,
}

/// Applies mutators to one program, whose tokens are `own`.
struct Editor<'a> {
    own: Tokens<'a>,
    dictionary: &'a Dictionary,
    rng: &'a mut Rng,
}

impl Mutator {
    pub const ALL: [Self; 17] = [
        Self::Delete,
        Self::Repeat,
        Self::Swap,
        Self::Splice,
        Self::ReplacePhrase,
        Self::WrapPhrase,
        Self::CopyValue,
        Self::ReplaceToken,
        Self::Insert,
        Self::BoundaryValue,
        Self::Nest,
        Self::AddOperator,
        Self::ReplaceOperator,
        Self::Rearrange,
        Self::Transplant,
        Self::Retype,
        Self::Reformat,
    ];

    /// Returns the mutated text, or `None` if the mutator finds nothing to change.
    pub fn apply(self, text: &str, dictionary: &Dictionary, rng: &mut Rng) -> Option<String> {
        let mut editor = Editor { own: Tokens::of(text), dictionary, rng };
        let changed = match self {
            Self::Delete => piece(&editor.own, editor.rng).map(|it| editor.with(it, "")),
            Self::Repeat => editor.repeat(),
            Self::Swap => editor.swap(),
            Self::Splice => editor.splice(),
            Self::ReplacePhrase => editor.replace_phrase(false),
            Self::WrapPhrase => editor.replace_phrase(true),
            Self::CopyValue => editor.copy_value(),
            Self::ReplaceToken => editor.replace_token(),
            Self::Insert => editor.insert(),
            Self::BoundaryValue => editor.boundary_value(),
            Self::Nest => editor.nest(),
            Self::AddOperator => editor.add_operator(),
            Self::ReplaceOperator => editor.replace_operator(),
            Self::Rearrange => editor.rearrange(),
            Self::Reformat => editor.reformat(),
            Self::Transplant => dictionary.donor_values.transplant(
                &editor.own,
                Replacement::OneValue,
                dictionary,
                editor.rng,
            ),
            Self::Retype => dictionary.donor_values.transplant(
                &editor.own,
                Replacement::AllLiterals,
                dictionary,
                editor.rng,
            ),
        };
        changed.filter(|it| it != text)
    }
}

/// Chooses a random range of bytes: a token, a phrase, a bracketed span, or one or two lines.
fn piece(tokens: &Tokens<'_>, rng: &mut Rng) -> Option<Range<usize>> {
    let at = rng.choice(0..tokens.len())?;
    match rng.u8(..5) {
        0 => Some(tokens.spans[at].clone()),
        1 => rng.choice(tokens.phrases(at)).map(|it| tokens.bytes(&it)),
        2 => rng.choice(tokens.groups()).map(|it| tokens.bytes(&it)),
        _ => Some(lines_at(tokens.text, tokens.spans[at].start, rng.usize(1..=2))),
    }
}

fn lines_at(text: &str, offset: usize, count: usize) -> Range<usize> {
    let start = text[..offset].rfind('\n').map_or(0, |it| it + 1);
    start..start + text[start..].split_inclusive('\n').take(count).map(str::len).sum::<usize>()
}

fn is_lines(text: &str, bytes: &Range<usize>) -> bool {
    text[bytes.clone()].ends_with('\n') && (bytes.start == 0 || text[..bytes.start].ends_with('\n'))
}

impl<'a> Editor<'a> {
    fn with(&self, bytes: Range<usize>, new: &str) -> String {
        [&self.own.text[..bytes.start], new, &self.own.text[bytes.end..]].concat()
    }

    fn donor(&mut self) -> Option<Tokens<'a>> {
        self.dictionary.donor(self.rng).map(Tokens::of)
    }

    fn phrase(&mut self) -> Option<Range<usize>> {
        let at = self.rng.choice(0..self.own.len())?;
        self.rng.choice(self.own.phrases(at))
    }

    fn repeat(&mut self) -> Option<String> {
        let bytes = piece(&self.own, self.rng)?;
        let times = self.rng.choice([2, 2, 2, 3, 4, 9, 33])?;
        Some(self.with(bytes.clone(), &self.own.text[bytes].repeat(times)))
    }

    fn swap(&mut self) -> Option<String> {
        let text = self.own.text;
        let first = piece(&self.own, self.rng)?;
        let fits = |it: &Range<usize>| {
            it.start >= first.end && is_lines(text, it) == is_lines(text, &first)
        };
        let second = (0..8).filter_map(|_| piece(&self.own, self.rng)).find(fits)?;
        let swapped = [&text[second.clone()], &text[first.end..second.start], &text[first.clone()]];
        Some(self.with(first.start..second.end, &swapped.concat()))
    }

    fn splice(&mut self) -> Option<String> {
        let donor = self.donor()?;
        let given = piece(&donor, self.rng)?;
        let mut place = piece(&self.own, self.rng)?;
        if is_lines(donor.text, &given) {
            place = lines_at(self.own.text, place.start, 1);
        }
        place.end = if self.rng.bool() { place.start } else { place.end };
        let given = self.with_own_names(&donor.text[given]);
        Some(self.with(place, &given))
    }

    fn replace_phrase(&mut self, wraps: bool) -> Option<String> {
        let span = self.phrase()?;
        let bytes = self.own.bytes(&span);
        let given = self.rng.choice(self.dictionary.phrases_for(&self.own, &span))?;
        let mut given = self.with_own_names(given);
        if wraps {
            let inner = Tokens::of(&given);
            let holes =
                (0..inner.len()).filter(|at| kind_of(inner.get(*at)) != TokenKind::Punctuation);
            let hole = inner.spans[self.rng.choice(Vec::from_iter(holes))?].clone();
            given.replace_range(hole, &self.own.text[bytes.clone()]);
        }
        Some(self.with(bytes, &given))
    }

    fn copy_value(&mut self) -> Option<String> {
        let (place, other) = (self.value()?, self.value()?);
        Some(self.with(place, &self.own.text[other]))
    }

    fn value(&mut self) -> Option<Range<usize>> {
        self.dictionary.value_in(&self.own, self.rng).map(|it| self.own.bytes(&it))
    }

    fn infix(&mut self) -> Option<&'a str> {
        let own =
            Vec::from_iter(self.own.iter().filter(|it| self.dictionary.infixes.contains(*it)));
        let other = self.rng.choice(&self.dictionary.infixes).map(String::as_str);
        self.rng.choice(own).filter(|_| self.rng.u8(..3) == 0).or(other)
    }

    fn add_operator(&mut self) -> Option<String> {
        let (place, other) = (self.value()?, self.value()?);
        let enclosed =
            |text: &str| if text.contains(' ') { format!("({text})") } else { text.to_owned() };
        let own = enclosed(&self.own.text[place.clone()]);
        let other = match self.rng.u8(..4) {
            0 => own.clone(),
            1 => enclosed(&self.own.text[other]),
            _ => self.rng.choice(OPERANDS)?.to_owned(),
        };
        let new = match self.rng.u8(..7) {
            0 | 6 => format!("{}{own}", self.rng.choice(&self.dictionary.prefixes)?),
            1 => format!("({own})"),
            2 | 3 => format!("{own} {} {other}", self.infix()?),
            4 => format!("({own} {} {other})", self.infix()?),
            _ => format!("({other} {} {own})", self.infix()?),
        };
        Some(self.with(place, &new))
    }

    fn replace_operator(&mut self) -> Option<String> {
        let is_operator =
            |at: usize| self.own.is_infix(at) && self.dictionary.infixes.contains(self.own.get(at));
        let is_numbered = |at: usize| {
            self.own.get(at).ends_with(|c: char| c.is_ascii_digit())
                && kind_of(self.own.get(at)) == TokenKind::Word
        };
        let at = self.rng.choice(Vec::from_iter(
            (0..self.own.len()).filter(|at| is_operator(*at) || is_numbered(*at)),
        ))?;
        if is_operator(at) {
            let new = self.rng.choice(&self.dictionary.infixes)?;
            return Some(self.with(self.own.spans[at].clone(), new));
        }
        let new = self.rng.choice(self.dictionary.variants_of(self.own.get(at)))?;
        Some(self.replaced(at, new, true))
    }

    fn rearrange(&mut self) -> Option<String> {
        let group = self.rng.choice(self.own.groups())?;
        let places = self.own.items(&group);
        let mut items = Vec::from_iter(places.iter().map(|it| &self.own.text[it.clone()]));
        let at = self.rng.choice(0..items.len())?;
        match self.rng.u8(..3) {
            0 => self.rng.shuffle(&mut items),
            1 => items.insert(self.rng.usize(..=items.len()), items[at]),
            _ => items = [&items[..at], &items[at + 1..]].concat(),
        }
        Some(self.with(places.first()?.start..places.last()?.end, &items.join(", ")))
    }

    /// Adapts text from another example: most names that this program lacks are replaced with names
    /// that it has, so that the result is likelier to be valid.
    fn with_own_names(&mut self, text: &str) -> String {
        let (given, mut result, mut done) = (Tokens::of(text), String::new(), 0);
        let own_names = Vec::from_iter(self.own.iter().filter(|it| kind_of(it) == TokenKind::Word));
        for (span, token) in given.spans.iter().zip(given.iter()) {
            let is_capital = |word: &str| word.starts_with(char::is_uppercase);
            if self.dictionary.is_name(token) && !own_names.contains(&token) && self.rng.u8(..4) > 0
            {
                let alike = own_names.iter().filter(|it| is_capital(it) == is_capital(token));
                let alike =
                    Vec::from_iter(alike.filter(|it| self.dictionary.is_name(it) || it.len() <= 2));
                result.extend([
                    &text[done..span.start],
                    self.rng.choice(alike).map_or(token, |it| it),
                ]);
                done = span.end;
            }
        }
        result + &text[done..]
    }

    fn replace_token(&mut self) -> Option<String> {
        let at = self.rng.choice(0..self.own.len())?;
        let old = self.own.get(at);
        let alike = self
            .dictionary
            .tokens_for(&self.own, at)
            .iter()
            .filter(|it| kind_of(it) == kind_of(old));
        let new = self.rng.choice(Vec::from_iter(alike))?;
        let is_everywhere = kind_of(old) == TokenKind::Word && self.rng.bool();
        Some(self.replaced(at, new, is_everywhere))
    }

    fn replaced(&self, at: usize, new: &str, is_everywhere: bool) -> String {
        let (old, mut text) = (self.own.get(at), self.own.text.to_owned());
        for index in (0..self.own.len()).rev() {
            if index == at || (is_everywhere && self.own.get(index) == old) {
                text.replace_range(self.own.spans[index].clone(), new);
            }
        }
        text
    }

    fn insert(&mut self) -> Option<String> {
        let word = self.rng.choice(&self.dictionary.vocabulary)?;
        let span = self.rng.choice(&self.own.spans).cloned().unwrap_or_default();
        Some(match self.rng.u8(..3) {
            0 => self.with(span, word),
            1 => self.with(span.start..span.start, word),
            _ => self.with(span.start..span.start, &format!("{word} ")),
        })
    }

    fn reformat(&mut self) -> Option<String> {
        let (text, at) = (self.own.text, self.rng.choice(0..self.own.len())?);
        let Range { start, end } = self.own.spans[at];
        let (blank, terminator) = (self.rng.choice(BLANKS)?, self.rng.choice([";", ","])?);
        let (ending, way) = (self.rng.choice(ENDINGS)?, self.rng.u8(..7));
        let put = |offset: usize, new: &str| Some(self.with(offset..offset, new));
        match way {
            0 | 1 => put(start, blank),
            2 => put(text.floor_char_boundary(start.midpoint(end)), blank),
            3 => Some(self.with(text[..start].trim_end().len()..start, "")),
            4 => put(start + text[start..].find('\n')?, terminator),
            5 if kind_of(self.own.get(at)) == TokenKind::Word => Some(self.with(start..end, "_")),
            _ => put(end, ending).filter(|_| kind_of(self.own.get(at)) != TokenKind::Punctuation),
        }
    }

    fn boundary_value(&mut self) -> Option<String> {
        let literals = (0..self.own.len())
            .filter(|at| matches!(kind_of(self.own.get(*at)), TokenKind::Number | TokenKind::Text));
        let at = self.rng.choice(Vec::from_iter(literals))?;
        let old = self.own.get(at);
        let new = match old.parse::<i128>() {
            _ if kind_of(old) == TokenKind::Text => {
                let times = self.rng.choice([1, 1, 1, 2, 70])?;
                format!("\"{}\"", self.rng.choice(TEXTS)?.repeat(times))
            }
            number => {
                let edge = match self.rng.u8(..4) {
                    0 => 0,
                    1 => number.unwrap_or(1),
                    _ => 1 << self.rng.choice(WIDTHS)?,
                };
                let sign = if self.rng.u8(..6) == 0 { -1 } else { 1 };
                (edge.saturating_add(self.rng.i128(-1..=1)) * sign).to_string()
            }
        };
        // A literal often has to match another.
        let is_everywhere = self.rng.bool();
        Some(self.replaced(at, &new, is_everywhere))
    }

    fn nest(&mut self) -> Option<String> {
        let donor = self.donor()?;
        let (outer, inner) =
            if self.rng.bool() { (&self.own, &donor) } else { (&donor, &self.own) };
        let around = |bytes: Range<usize>, text: &str| {
            [&outer.text[..bytes.start], text, &outer.text[bytes.end..]].concat()
        };
        Some(match self.rng.u8(..3) {
            0 => statements::joined(outer.text, inner.text),
            1 => {
                let bytes = outer.bytes(&self.rng.choice(outer.groups())?);
                around(bytes.start + 1..bytes.end - 1, inner.text.trim_end())
            }
            _ => {
                // The inner text gets the prefix of the outer line, such as its indentation or a
                // `>`.
                let line = lines_at(outer.text, self.rng.choice(&outer.spans)?.start, 1);
                let text = &outer.text[line.clone()];
                let prefix =
                    &text[..text.find(|c: char| c.is_alphabetic() || c == '\n').unwrap_or(0)];
                let blank = " ".repeat(prefix.chars().count());
                let later = if self.rng.bool() { prefix } else { &blank };
                let prefixes = [prefix].into_iter().chain(std::iter::repeat(later));
                let prefixed: String =
                    prefixes.zip(inner.text.lines()).flat_map(|(a, b)| [a, b, "\n"]).collect();
                around(if self.rng.bool() { line } else { line.start..line.start }, &prefixed)
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_mutator_changes_some_text_and_none_panics() {
        let texts = [
            "f(1, [\"é\"]) + g{x}\n  > ü - 2\n",
            "u8(1 + 2 * -3, i16)",
            "g([1])",
            "",
            "\n",
            ")(",
            "f(x) * 170141183460469231731687303715884105727",
        ];
        let mut rng = Rng::with_seed(1);
        let dictionary = Dictionary::new(
            Vec::new(),
            texts.map(str::to_owned).to_vec(),
            ["a `b c`"].into_iter(),
            &mut rng,
        );
        for mutator in Mutator::ALL {
            let tries = texts.iter().cycle().take(1000);
            assert!(
                tries.filter_map(|it| mutator.apply(it, &dictionary, &mut rng)).count() > 0,
                "{mutator:?}"
            );
        }
    }
}
