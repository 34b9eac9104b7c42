//! Which constructs have met in the programs so far. A fault that the examples miss is most often
//! where two meet that no example brings together.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use super::stock::Stock;
use super::tokens::{Sort, Tokens, sort_of};

/// The size of a table, as a power of two.
const BITS: u32 = 22;
/// How many tokens apart two constructs still meet.
const REACH: usize = 20;

/// A program's tokens by what they are to the language: names are alike, and so are most literals.
pub struct Outline(Vec<Token>);

struct Token {
    line: u32,
    class: u32,
    /// For a literal, roughly how large or odd it is; else 0.
    size: u32,
    /// The blank before it, if any.
    gap: u32,
}

/// How often each feature has been seen, but for collisions.
pub struct Counts(Vec<u8>);

impl Outline {
    pub fn of(text: &str, stock: &Stock) -> Self {
        let mut line = 1;
        let (tokens, mut end) = (Tokens::of(text), 0);
        let token = |span: &Range<usize>| {
            let gap =
                hash(text[std::mem::replace(&mut end, span.end)..span.start].chars().next_back());
            let text = &text[span.clone()];
            let size = match sort_of(text) {
                Sort::Number => hash(text.len().min(3) + usize::from(text != "0")),
                Sort::Text => {
                    hash((text.len() > 2, text.contains(['\\', '$', '{']), text.is_ascii()))
                }
                Sort::Word | Sort::Sign => 0,
            };
            line += u32::from(text == "\n");
            Token { line, class: hash(stock.class(text)), size, gap }
        };
        Self(tokens.spans.iter().map(token).collect())
    }

    /// Each run of three tokens. One that no parser has yet let through is likely to be a slip.
    pub fn turns(&self) -> impl Iterator<Item = u32> {
        self.0.windows(3).map(|it| mix(construct(it), it[2].class))
    }

    /// Each pair of constructs that stand near each other, each literal's size with its setting, and each space with its own.
    pub fn meetings(&self) -> impl Iterator<Item = u32> {
        let constructs = move |from: usize| self.0[from..].windows(2).map(construct);
        let with_later =
            move |(at, own)| constructs(at + 1).take(REACH).map(move |other| mix(own, other));
        let literals = self.0.windows(4).filter(|it| it[2].size != 0);
        let sizes = literals.map(|it| mix(mix(construct(it), it[2].size), it[3].class));
        let gaps = self.0.windows(2).map(|it| mix(construct(it), it[1].gap));
        constructs(0).enumerate().flat_map(with_later).chain(sizes).chain(gaps)
    }

    /// Each turn together with a complaint, and with whether it is on the line of that.
    pub fn complaints(&self, complaint: u32, line: Option<u32>) -> impl Iterator<Item = u32> {
        let with = move |(turn, token): (u32, &Token)| {
            mix(complaint ^ u32::from(line == Some(token.line)), turn)
        };
        self.turns().zip(&self.0).map(with)
    }
}

fn construct(tokens: &[Token]) -> u32 {
    mix(tokens[0].class, tokens[1].class)
}

impl Counts {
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

    /// The higher, the more of the features are rare.
    pub fn rarity(&self, features: impl Iterator<Item = u32>) -> u64 {
        let weights = features.map(|it| 4096 / (1 + u64::from(self.0[slot(it)])).pow(2));
        let (count, sum) = weights.fold((1_u64, 0), |(count, sum), it| (count + 1, sum + it));
        // Size counts, but for less than its share.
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
