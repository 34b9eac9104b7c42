//! The name of a comparison, as a value of `matching` or as the words of a fence, and the checks
//! on the texts that are compared so.

use serde::{Deserialize, Deserializer};

use super::Example;
use crate::model::case::{AbsentText, ExpectedText, Matching, Stream, TextSource};
use crate::model::comparison::{self, NoTolerance, Tolerant};
use crate::problem::{Problem, nearest};
use crate::read::dialect::syntax::words::{self, Word};
use crate::system::user_regex::RegexError;
use crate::system::yaml;

const TOLERANCE: &str = "tolerance";
/// What other tools call a tolerance.
const TOLERANCE_KEYS: [&str; 9] =
    ["tol", "rtol", "atol", "rel", "abs", "eps", "epsilon", "delta", "precision"];
/// Keys under which a fence might try to name its comparison.
const COMPARISON_KEYS: [&str; 6] = ["matching", "match", "compare", "comparison", "order", "sort"];

/// A value of `matching`.
#[derive(Clone, Debug, Default)]
pub enum Comparison {
    /// The same as `exact`.
    #[default]
    Unstated,
    BuiltIn(Matching),
    Comparator(String),
}

/// Why some words name no comparison.
#[derive(Debug, thiserror::Error)]
pub enum ComparisonError {
    #[error("there is no comparison `{word}`; did you mean `{known}`?")]
    Misspelt { word: String, known: &'static str },
    #[error("unknown word `{word}`; did you mean `{known}`?")]
    MisspeltWord { word: String, known: &'static str },
    #[error("`{0}` and `{1}` are two comparisons; keep one")]
    Two(Matching, Matching),
    #[error("a tolerance stands alone or beside `json`, and not beside `{0}`; remove one")]
    Intolerant(String),
    #[error(transparent)]
    Tolerance(#[from] NoTolerance),
}

/// Why a text cannot be compared as it is meant to be.
#[derive(Debug, thiserror::Error)]
enum TextError {
    #[error("this `absent` text is empty, so it claims nothing; list what must not be printed")]
    NothingAbsent,
    #[error("this text is not UTF-8, so it cannot be compared as `{0}`; use `bytes`")]
    NotUtf8(Matching),
    #[error("`absent` is a comparator of the config, so this is a second {0}; keep one")]
    SecondText(Stream),
    #[error(transparent)]
    Regex(RegexError),
}

impl Comparison {
    /// The comparison that the words of a follower's fence name. The words of it are taken out of
    /// `all`, and `warnings` get no line.
    pub fn of_fence(
        all: &mut Vec<Word<'_>>,
        warnings: &mut Vec<Problem>,
    ) -> Result<Option<Matching>, ComparisonError> {
        let (mut named, mut tolerance) = (None::<Matching>, None);
        for word in std::mem::take(all) {
            match (Matching::from_word(word.key), &word.value) {
                (Some(later), None) => match named.replace(later).filter(|it| *it != later) {
                    Some(earlier) if earlier.is_reserved() && later.is_reserved() => {
                        warnings.push(words::second_value(earlier.word(), later.word()));
                    }
                    Some(earlier) => return Err(ComparisonError::Two(earlier, later)),
                    None => {}
                },
                (None, Some(share)) if word.key == TOLERANCE => {
                    let later = share.parse()?;
                    if let Some(earlier) = tolerance.replace(later).filter(|it| *it != later) {
                        let [a, b] = [earlier, later].map(Tolerant::Text).map(Matching::Tolerant);
                        return Err(ComparisonError::Two(a, b));
                    }
                }
                _ if let Some(known) = meant_by(&word) => {
                    let word = word.written.to_owned();
                    return Err(ComparisonError::MisspeltWord { word, known });
                }
                (known, Some(_)) if known.is_some() || COMPARISON_KEYS.contains(&word.key) => {
                    warnings.push(words::passed_over(word.written));
                }
                _ => all.push(word),
            }
        }
        Ok(match (named, tolerance) {
            (named, None) => named,
            (None, Some(it)) => Some(Matching::Tolerant(Tolerant::Text(it))),
            (Some(Matching::Json), Some(it)) => Some(Matching::Tolerant(Tolerant::Json(it))),
            (Some(other), Some(_)) => return Err(ComparisonError::Intolerant(other.to_string())),
        })
    }

    /// A word that names no built-in comparison names a comparator.
    fn of_config(text: &str) -> Result<Self, ComparisonError> {
        if let Some(matching) = Matching::from_word(text) {
            return Ok(Self::BuiltIn(matching));
        }
        let mut all = words::split(text).unwrap_or_default();
        if all.iter().any(|word| word.key == TOLERANCE && word.value.is_some()) {
            let other = all.iter().find(|word| word.key != TOLERANCE && word.written != "json");
            if let Some(other) = other {
                return Err(ComparisonError::Intolerant(other.written.to_owned()));
            }
            let matching = Self::of_fence(&mut all, &mut Vec::new())?;
            return Ok(matching.map(Self::BuiltIn).unwrap_or_default());
        }
        let reserved = Matching::named().filter(|it| it.is_reserved());
        match nearest(text, reserved.map(Matching::word), 1) {
            Some(known) => Err(ComparisonError::Misspelt { word: text.to_owned(), known }),
            None => Ok(Self::Comparator(text.to_owned())),
        }
    }

    /// The name of the comparator that it asks for.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Comparator(name) => Some(name),
            Self::Unstated | Self::BuiltIn(_) => None,
        }
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Self::BuiltIn(Matching::Absent))
    }

    /// Text that is compared in this way, and that stands in the fence at `line`.
    pub fn of(&self, text: String, line: u32) -> ExpectedText {
        let mut expected = ExpectedText::fenced(text, Matching::Exact, line);
        self.apply_to(&mut expected);
        expected
    }

    pub fn apply_to(&self, expected: &mut ExpectedText) {
        (expected.matching, expected.comparator) = match self {
            Self::Unstated => (Matching::Exact, None),
            Self::BuiltIn(matching) => (*matching, None),
            Self::Comparator(name) => (Matching::Command, Some(name.clone())),
        };
    }
}

/// The word of a comparison that this word of a fence is a slip for.
fn meant_by(word: &Word<'_>) -> Option<&'static str> {
    let is_tolerance = nearest(word.key, [TOLERANCE], 2).is_some()
        || (word.value.is_some() && TOLERANCE_KEYS.contains(&word.key));
    let known = Matching::named().filter(|it| *it == Matching::Pattern || !it.is_reserved());
    is_tolerance.then_some("tolerance=1e-6").or(nearest(word.key, known.map(Matching::word), 1))
}

impl<'de> Deserialize<'de> for Comparison {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        yaml::converted(deserializer, Self::of_config)
    }
}

impl Example {
    /// Settles how its texts are compared, once nothing more is said of them. One of the config's
    /// `comparators` takes the place of the built-in comparison of its name.
    ///
    /// The output of a transcript is its page, which is cut into the texts of its prompts later.
    pub fn settle_comparisons(
        &mut self,
        comparators: &[String],
        is_transcript: bool,
    ) -> Result<(), Problem> {
        let comparator = |matching: Matching| {
            let name = comparators.iter().find(|name| **name == matching.to_string())?;
            Some(Comparison::Comparator(name.clone()))
        };
        let expected = &mut self.expected;
        let slots =
            [(Stream::Output, &mut expected.output), (Stream::Stderr, &mut expected.stderr)];
        for (stream, slot) in slots {
            if comparator(Matching::Absent).is_some() {
                for later in expected.absent.extract_if(.., |it| it.stream == stream) {
                    let (line, is_fence) =
                        (later.unwanted.line, later.unwanted.home == TextSource::Fence);
                    if slot
                        .replace(later.unwanted)
                        .is_some_and(|it| is_fence && it.home == TextSource::Fence)
                    {
                        return Err(Problem::from_error(TextError::SecondText(stream)).at(line));
                    }
                }
            }
            let Some(text) = slot else { continue };
            if let Some(own) = comparator(text.matching).filter(|_| text.comparator.is_none()) {
                own.apply_to(text);
            }
            check(text)?;
            let is_page = is_transcript && stream == Stream::Output;
            // A rule's `output: ""` asks for no output, whatever the comparison.
            let is_absent = |it: &mut ExpectedText| {
                it.matching == Matching::Absent && it.home != TextSource::Silence && !is_page
            };
            let unwanted = slot.take_if(is_absent);
            expected.absent.extend(unwanted.map(|unwanted| AbsentText { stream, unwanted }));
        }
        expected.absent.iter().try_for_each(|AbsentText { unwanted, .. }| {
            match unwanted.text.trim() {
                "" => Err(Problem::from_error(TextError::NothingAbsent).at(unwanted.line)),
                _ => check(unwanted),
            }
        })
    }
}

fn check(text: &ExpectedText) -> Result<(), Problem> {
    if text.raw.is_some() && matches!(text.matching, Matching::Absent | Matching::Regex) {
        return Err(Problem::from_error(TextError::NotUtf8(text.matching)).at(text.line));
    }
    let is_regex = text.matching == Matching::Regex;
    match is_regex.then(|| comparison::Regex::first_invalid(&text.text)).flatten() {
        Some((index, why)) => {
            Err(Problem::from_error(TextError::Regex(why)).at(text.line_of(index)))
        }
        None => Ok(()),
    }
}

#[cfg(test)]
mod schema {
    use crate::model::case::Matching;
    use crate::system::yaml::forms::form;

    form!(for super::Comparison = |_| {
        let built_in = Vec::from_iter(Matching::named().map(|it| it.to_string()));
        schemars::json_schema!({"anyOf": [{"enum": built_in}, {"type": "string"}]})
    });
}
