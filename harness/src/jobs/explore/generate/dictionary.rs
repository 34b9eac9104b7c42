//! The dictionary from which mutators take their material. It is learnt from a language's examples,
//! with no grammar.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;

use fastrand::Rng;

use super::tokens::{TokenKind, Tokens, kind_of};
use super::transplant::DonorValues;

/// The most phrases that are kept for one context, which is the token before and the token after.
const PHRASES: usize = 200;
/// The most bytes of a phrase or a word that is kept.
const PHRASE_SIZE: usize = 120;
/// A word counts as a keyword if at least one example in this many has it.
const KEYWORD_SHARE: usize = 40;

/// The examples, words and phrases of one language.
#[derive(Default)]
pub struct Dictionary {
    /// The examples: first those that are rejected, then the valid ones.
    texts: Vec<String>,
    /// How many of `texts` are rejected.
    rejected: usize,
    pub donor_values: DonorValues,
    /// Each token of the examples and of the code in the spec's prose, once.
    pub vocabulary: Vec<String>,
    keywords: HashSet<String>,
    /// The phrases that have stood between each pair of tokens, and so are likely to fit there
    /// again.
    phrases: HashMap<(String, String), Vec<String>>,
    /// The single tokens that have stood between each pair of tokens.
    tokens: HashMap<(String, String), Vec<String>>,
    /// The operators that have stood between two literals.
    pub infixes: BTreeSet<String>,
    /// The operators that have stood directly before a literal.
    pub prefixes: BTreeSet<String>,
    /// The tokens that have come before a literal, and after which any value may therefore fit.
    before_values: HashSet<String>,
    /// The words that have been written as the type of a literal, each with the literal's kind.
    types: HashSet<(String, TokenKind)>,
}

impl Dictionary {
    pub fn new<'a>(
        mut texts: Vec<String>,
        valid: Vec<String>,
        prose: impl Iterator<Item = &'a str>,
        rng: &mut Rng,
    ) -> Self {
        let rejected = texts.len();
        texts.extend(valid);
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for text in &texts {
            for token in BTreeSet::from_iter(Tokens::of(text).iter()) {
                *counts.entry(token).or_default() += 1;
            }
        }
        let is_common = |count: usize| count >= 2 && count * KEYWORD_SHARE >= texts.len();
        let keywords =
            counts.iter().filter(|(_, count)| is_common(**count)).map(|it| (*it.0).to_owned());
        let mut dictionary = Self { keywords: keywords.collect(), ..Self::default() };
        let spans = prose.flat_map(str::lines).flat_map(|line| line.split('`').skip(1).step_by(2));
        let quoted = spans.flat_map(|span| Vec::from_iter(Tokens::of(span).iter().chain([span])));
        let all = BTreeSet::from_iter(counts.into_keys().chain(quoted).filter(|it| !it.is_empty()));
        dictionary.vocabulary =
            all.into_iter().filter(|it| it.len() <= PHRASE_SIZE).map(str::to_owned).collect();
        texts.iter().for_each(|text| dictionary.learn(&Tokens::of(text), rng));
        Self {
            donor_values: DonorValues::of(&texts[rejected..], &dictionary),
            texts,
            rejected,
            ..dictionary
        }
    }

    /// Chooses an example to take a piece from, most often a valid one.
    pub fn donor(&self, rng: &mut Rng) -> Option<&str> {
        let valid =
            Some(&self.texts[self.rejected..]).filter(|it| !it.is_empty() && rng.u8(..4) > 0);
        rng.choice(valid.unwrap_or(&self.texts)).map(String::as_str)
    }

    /// Chooses a value in a program: an operand, perhaps with further operators and operands after
    /// it.
    pub fn value_in(&self, tokens: &Tokens<'_>, rng: &mut Rng) -> Option<Range<usize>> {
        let starts = (0..tokens.len()).filter(|at| self.starts_value(tokens, *at));
        let mut span = tokens.operand(rng.choice(Vec::from_iter(starts))?)?;
        while self.infixes.contains(tokens.get(span.end)) && rng.bool() {
            span.end = tokens.operand(span.end + 1)?.end;
        }
        Some(span)
    }

    pub fn is_type(&self, word: &str) -> bool {
        self.types.iter().any(|it| it.0 == word)
    }

    pub fn is_type_of(&self, word: &str, literals: TokenKind) -> bool {
        self.types.iter().any(|it| it.0 == word && it.1 == literals)
    }

    fn learn(&mut self, tokens: &Tokens<'_>, rng: &mut Rng) {
        for at in (0..tokens.len()).filter(|at| tokens.is_literal(*at)) {
            self.before_values.insert(tokens.get(at.wrapping_sub(1)).to_owned());
            if at > 1 && tokens.is_infix(at - 1) && tokens.is_literal(at - 2) {
                self.infixes.insert(tokens.get(at - 1).to_owned());
            }
            if let Some(kind) = tokens.annotations(at).find(|it| it.len() == 1) {
                self.types.insert((tokens.get(kind.start).to_owned(), kind_of(tokens.get(at))));
            }
            if at > 0 && tokens.is_prefix(at - 1) {
                self.prefixes.insert(tokens.get(at - 1).to_owned());
            }
        }
        let single = (0..tokens.len()).map(|at| (at..at + 1, true));
        let phrases = (0..tokens.len()).flat_map(|at| tokens.phrases(at)).map(|it| (it, false));
        for (span, is_single) in single.chain(phrases) {
            let (text, context) = (&tokens.text[tokens.bytes(&span)], self.context(tokens, &span));
            let known = if is_single { &mut self.tokens } else { &mut self.phrases }
                .entry(context)
                .or_default();
            if text.len() <= PHRASE_SIZE && known.iter().all(|it| it != text) {
                match known.len() < PHRASES {
                    true => known.push(text.to_owned()),
                    false => text.clone_into(&mut known[rng.usize(..PHRASES)]),
                }
            }
        }
    }

    /// Whether a value seems to start at this token, and not a name that is being defined.
    pub fn starts_value(&self, tokens: &Tokens<'_>, at: usize) -> bool {
        let is_operand = |end: usize| {
            matches!(tokens.get(end), "\n" | "," | ";" | ")" | "]" | "}" | "=>")
                || self.infixes.contains(tokens.get(end))
        };
        (kind_of(tokens.get(at)) != TokenKind::Punctuation
            || matches!(tokens.get(at), "(" | "[")
            || tokens.is_prefix(at)
            || tokens.is_sigil(at))
            && self.before_values.contains(tokens.get(at.wrapping_sub(1)))
            && tokens.operand(at).is_some_and(|it| is_operand(it.end))
    }

    /// Finds the numbered words of the vocabulary whose stem is as long as this one's. For `u8`,
    /// those may be `u16` and `i64`.
    pub fn variants_of(&self, word: &str) -> Vec<&String> {
        let stem = |word: &str| word.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let is_numbered =
            |word: &str| (1..word.len()).contains(&stem(word)) && kind_of(word) == TokenKind::Word;
        let is_alike = |it: &&String| {
            is_numbered(it) && stem(it) == stem(word) && it.len() <= stem(it) + 3 && *it != word
        };
        if is_numbered(word) {
            self.vocabulary.iter().filter(is_alike).collect()
        } else {
            Vec::new()
        }
    }

    /// Abstracts a token: every literal becomes `0`, and a name becomes `a` or `A`. Keywords and
    /// punctuation stay.
    pub fn class<'t>(&self, token: &'t str) -> &'t str {
        match kind_of(token) {
            TokenKind::Number | TokenKind::Text => "0",
            TokenKind::Word if token.starts_with(char::is_uppercase) => "A",
            TokenKind::Word if token == "_" => token,
            TokenKind::Word if self.is_name(token) || token.len() == 1 => "a",
            TokenKind::Word | TokenKind::Punctuation => token,
        }
    }

    /// Whether the token is an identifier, and not a keyword.
    pub fn is_name(&self, token: &str) -> bool {
        kind_of(token) == TokenKind::Word && !self.keywords.contains(token)
    }

    /// Returns the phrases that some example has between the same two tokens as `span`.
    pub fn phrases_for(&self, tokens: &Tokens<'_>, span: &Range<usize>) -> &[String] {
        self.phrases.get(&self.context(tokens, span)).map_or(&[], Vec::as_slice)
    }

    pub fn tokens_for(&self, tokens: &Tokens<'_>, at: usize) -> &[String] {
        self.tokens.get(&self.context(tokens, &(at..at + 1))).map_or(&[], Vec::as_slice)
    }

    fn context(&self, tokens: &Tokens<'_>, span: &Range<usize>) -> (String, String) {
        let class = |token: &str| match kind_of(token) {
            TokenKind::Word | TokenKind::Number | TokenKind::Text
                if !self.keywords.contains(token) || kind_of(token) != TokenKind::Word =>
            {
                "_".to_owned()
            }
            _ => token.to_owned(),
        };
        (class(tokens.get(span.start.wrapping_sub(1))), class(tokens.get(span.end)))
    }
}
