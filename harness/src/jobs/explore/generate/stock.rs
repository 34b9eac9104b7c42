//! What new programs are made of: the examples' texts, phrases and vocabulary.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;

use fastrand::Rng;

use super::tokens::{Sort, Tokens, sort_of};
use super::transplant::Gifts;

/// The most phrases that are kept for one setting, and the most bytes of one.
const PHRASES: usize = 200;
const PHRASE_SIZE: usize = 120;
/// A word in at least this share of the examples is taken for one of the language's own.
const KEYWORD_SHARE: usize = 40;

/// The material of one language.
#[derive(Default)]
pub struct Stock {
    /// The examples: first those that are rejected, then the valid ones.
    texts: Vec<String>,
    rejected: usize,
    pub gifts: Gifts,
    /// Each token of the examples and of the code in the spec's prose, once.
    pub vocabulary: Vec<String>,
    keywords: HashSet<String>,
    /// Phrases by the tokens before and after them, since such a one is likely to fit there again.
    phrases: HashMap<(String, String), Vec<String>>,
    /// Single tokens, in the same way.
    tokens: HashMap<(String, String), Vec<String>>,
    /// The signs that have stood between two literals, and before one or a name.
    pub infixes: BTreeSet<String>,
    pub prefixes: BTreeSet<String>,
    /// The tokens that a literal has followed, and so a value may.
    leaders: HashSet<String>,
    /// The words that have stood as the type of a literal, with its sort.
    types: HashSet<(String, Sort)>,
}

impl Stock {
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
        let mut stock = Self { keywords: keywords.collect(), ..Self::default() };
        let spans = prose.flat_map(str::lines).flat_map(|line| line.split('`').skip(1).step_by(2));
        let quoted = spans.flat_map(|span| Vec::from_iter(Tokens::of(span).iter().chain([span])));
        let all = BTreeSet::from_iter(counts.into_keys().chain(quoted).filter(|it| !it.is_empty()));
        stock.vocabulary =
            all.into_iter().filter(|it| it.len() <= PHRASE_SIZE).map(str::to_owned).collect();
        texts.iter().for_each(|text| stock.learn(&Tokens::of(text), rng));
        Self { gifts: Gifts::of(&texts[rejected..], &stock), texts, rejected, ..stock }
    }

    /// An example to take a piece from, most often a valid one.
    pub fn donor(&self, rng: &mut Rng) -> Option<&str> {
        let valid =
            Some(&self.texts[self.rejected..]).filter(|it| !it.is_empty() && rng.u8(..4) > 0);
        rng.choice(valid.unwrap_or(&self.texts)).map(String::as_str)
    }

    /// The tokens of an operand, perhaps with some operators and operands after it.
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

    pub fn is_type_of(&self, word: &str, literals: Sort) -> bool {
        self.types.iter().any(|it| it.0 == word && it.1 == literals)
    }

    fn learn(&mut self, tokens: &Tokens<'_>, rng: &mut Rng) {
        for at in (0..tokens.len()).filter(|at| tokens.is_literal(*at)) {
            self.leaders.insert(tokens.get(at.wrapping_sub(1)).to_owned());
            if at > 1 && tokens.is_infix(at - 1) && tokens.is_literal(at - 2) {
                self.infixes.insert(tokens.get(at - 1).to_owned());
            }
            if let Some(kind) = tokens.annotations(at).find(|it| it.len() == 1) {
                self.types.insert((tokens.get(kind.start).to_owned(), sort_of(tokens.get(at))));
            }
            if at > 0 && tokens.is_prefix(at - 1) {
                self.prefixes.insert(tokens.get(at - 1).to_owned());
            }
        }
        let single = (0..tokens.len()).map(|at| (at..at + 1, true));
        let phrases = (0..tokens.len()).flat_map(|at| tokens.phrases(at)).map(|it| (it, false));
        for (span, is_single) in single.chain(phrases) {
            let (text, setting) = (&tokens.text[tokens.bytes(&span)], self.setting(tokens, &span));
            let known = if is_single { &mut self.tokens } else { &mut self.phrases }
                .entry(setting)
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
        (sort_of(tokens.get(at)) != Sort::Sign
            || matches!(tokens.get(at), "(" | "[")
            || tokens.is_prefix(at)
            || tokens.is_sigil(at))
            && self.leaders.contains(tokens.get(at.wrapping_sub(1)))
            && tokens.operand(at).is_some_and(|it| is_operand(it.end))
    }

    /// The words of the vocabulary that differ from this one only in a number at the end, and perhaps
    /// in the letter before it, as the names of integer types do.
    pub fn variants_of(&self, word: &str) -> Vec<&String> {
        let stem = |word: &str| word.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let is_numbered =
            |word: &str| (1..word.len()).contains(&stem(word)) && sort_of(word) == Sort::Word;
        let is_alike = |it: &&String| {
            is_numbered(it) && stem(it) == stem(word) && it.len() <= stem(it) + 3 && *it != word
        };
        if is_numbered(word) {
            self.vocabulary.iter().filter(is_alike).collect()
        } else {
            Vec::new()
        }
    }

    /// The token as far as form goes: all literals are alike, and so are all names of one letter case.
    pub fn class<'t>(&self, token: &'t str) -> &'t str {
        match sort_of(token) {
            Sort::Number | Sort::Text => "0",
            Sort::Word if token.starts_with(char::is_uppercase) => "A",
            Sort::Word if token == "_" => token,
            Sort::Word if self.is_name(token) || token.len() == 1 => "a",
            Sort::Word | Sort::Sign => token,
        }
    }

    /// A word that a program is free to choose.
    pub fn is_name(&self, token: &str) -> bool {
        sort_of(token) == Sort::Word && !self.keywords.contains(token)
    }

    /// The phrases that some example has in the same setting as these tokens.
    pub fn phrases_for(&self, tokens: &Tokens<'_>, span: &Range<usize>) -> &[String] {
        self.phrases.get(&self.setting(tokens, span)).map_or(&[], Vec::as_slice)
    }

    pub fn tokens_for(&self, tokens: &Tokens<'_>, at: usize) -> &[String] {
        self.tokens.get(&self.setting(tokens, &(at..at + 1))).map_or(&[], Vec::as_slice)
    }

    fn setting(&self, tokens: &Tokens<'_>, span: &Range<usize>) -> (String, String) {
        let class = |token: &str| match sort_of(token) {
            Sort::Word | Sort::Number | Sort::Text
                if !self.keywords.contains(token) || sort_of(token) != Sort::Word =>
            {
                "_".to_owned()
            }
            _ => token.to_owned(),
        };
        (class(tokens.get(span.start.wrapping_sub(1))), class(tokens.get(span.end)))
    }
}
