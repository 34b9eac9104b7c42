//! Measures how new a program is, in place of the code coverage that other fuzzers use.
//!
//! A *construct* is two adjacent tokens, such as `if (`. A *feature* is a hash of a small pattern
//! in a program, most often two constructs that stand near each other. Bugs that the examples miss
//! tend to lie where two constructs meet that no example brings together.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use super::dictionary::Dictionary;
use super::tokens::{TokenKind, Tokens, kind_of};

/// A table of counts has 2 to the power of this many slots.
const BITS: u32 = 22;
/// The most tokens by which the two constructs of a pair may be apart.
const PAIR_DISTANCE: usize = 20;

/// A program with its names and literals made alike: `x = 1` and `y = 2` have one skeleton.
pub struct Skeleton(Vec<Token>);

struct Token {
    line: u32,
    class: u32,
    /// For a literal, a hash of roughly how large or unusual it is. For any other token, 0.
    size: u32,
    /// A hash of the white space character before it, if any.
    gap: u32,
}

/// How often each feature has been seen. Features whose hashes collide share a count.
pub struct FeatureCounts(Vec<u8>);

impl Skeleton {
    pub fn of(text: &str, dictionary: &Dictionary) -> Self {
        let mut line = 1;
        let (tokens, mut end) = (Tokens::of(text), 0);
        let token = |span: &Range<usize>| {
            let gap =
                hash(text[std::mem::replace(&mut end, span.end)..span.start].chars().next_back());
            let text = &text[span.clone()];
            let size = match kind_of(text) {
                TokenKind::Number => hash(text.len().min(3) + usize::from(text != "0")),
                TokenKind::Text => {
                    hash((text.len() > 2, text.contains(['\\', '$', '{']), text.is_ascii()))
                }
                TokenKind::Word | TokenKind::Punctuation => 0,
            };
            line += u32::from(text == "\n");
            Token { line, class: hash(dictionary.class(text)), size, gap }
        };
        Self(tokens.spans.iter().map(token).collect())
    }

    /// Hashes each run of three tokens. One that no parser has yet accepted is probably a syntax
    /// error.
    pub fn trigrams(&self) -> impl Iterator<Item = u32> {
        self.0.windows(3).map(|it| mix(construct(it), it[2].class))
    }

    /// Lists the program's features: each pair of nearby constructs, each literal's size with the
    /// tokens around it, and the white space within each construct.
    pub fn features(&self) -> impl Iterator<Item = u32> {
        let constructs = move |from: usize| self.0[from..].windows(2).map(construct);
        let with_later = move |(at, own)| {
            constructs(at + 1).take(PAIR_DISTANCE).map(move |other| mix(own, other))
        };
        let literals = self.0.windows(4).filter(|it| it[2].size != 0);
        let sizes = literals.map(|it| mix(mix(construct(it), it[2].size), it[3].class));
        let gaps = self.0.windows(2).map(|it| mix(construct(it), it[1].gap));
        constructs(0).enumerate().flat_map(with_later).chain(sizes).chain(gaps)
    }

    /// Lists the features of a rejected program: each trigram, combined with the hash of the error
    /// and with whether the trigram is on the error's line.
    pub fn error_features(&self, complaint: u32, line: Option<u32>) -> impl Iterator<Item = u32> {
        let with = move |(trigram, token): (u32, &Token)| {
            mix(complaint ^ u32::from(line == Some(token.line)), trigram)
        };
        self.trigrams().zip(&self.0).map(with)
    }
}

fn construct(tokens: &[Token]) -> u32 {
    mix(tokens[0].class, tokens[1].class)
}

impl FeatureCounts {
    pub fn new() -> Self {
        Self(vec![0; 1 << BITS])
    }

    pub fn add(&mut self, features: impl Iterator<Item = u32>) {
        for feature in features {
            let count = &mut self.0[slot(feature)];
            *count = count.saturating_add(1);
        }
    }

    pub fn has(&self, feature: u32) -> bool {
        self.0[slot(feature)] > 0
    }

    /// Scores a program: the more of its features are rare, the higher.
    pub fn rarity(&self, features: impl Iterator<Item = u32>) -> u64 {
        let weights = features.map(|it| 4096 / (1 + u64::from(self.0[slot(it)])).pow(2));
        let (count, sum) = weights.fold((1_u64, 0), |(count, sum), it| (count + 1, sum + it));
        // Dividing by the square root favours longer programs, but less than in proportion.
        sum / count.isqrt()
    }
}

pub fn hash(value: impl Hash) -> u32 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish() as u32
}

fn mix(one: u32, other: u32) -> u32 {
    (one.rotate_left(7) ^ other).wrapping_mul(0x9e37_79b9)
}

fn slot(feature: u32) -> usize {
    (feature >> (32 - BITS)) as usize
}
