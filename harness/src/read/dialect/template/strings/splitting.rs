//! The string methods that cut a text into pieces, or cut its ends off.

use std::collections::BTreeSet;
use std::iter;

use minijinja::value::Tuple;
use minijinja::{Error, State, Value};

use super::Side;
use super::arguments::{Argument, Arguments};
use super::letters::is_space;

/// What ends a line for Python, beside `\r\n`.
const LINE_ENDS: [char; 10] =
    ['\n', '\r', '\x0b', '\x0c', '\x1c', '\x1d', '\x1e', '\u{85}', '\u{2028}', '\u{2029}'];

pub fn strip(text: &str, arguments: &Arguments<'_>, sides: &[Side]) -> Result<Value, Error> {
    let [characters] = arguments.bind(["chars"])?;
    let listed: Option<BTreeSet<char>> = characters.optional_text()?.map(|it| it.chars().collect());
    let goes = |it: char| listed.as_ref().map_or_else(|| is_space(it), |all| all.contains(&it));
    let stripped = sides.iter().fold(text, |text, side| match side {
        Side::Left => text.trim_start_matches(goes),
        Side::Right => text.trim_end_matches(goes),
    });
    Ok(stripped.into())
}

pub fn partition(text: &str, arguments: &Arguments<'_>, side: Side) -> Result<Value, Error> {
    let [separator] = arguments.bind(["sep"])?;
    let separator = separator_of(&separator)?;
    let around = |(before, after)| [before, separator, after];
    let parts = match side {
        Side::Left => text.split_once(separator).map_or([text, "", ""], around),
        Side::Right => text.rsplit_once(separator).map_or(["", "", text], around),
    };
    Ok(Tuple::from(parts.map(Value::from)).into())
}

pub fn split(
    state: &State<'_, '_>,
    text: &str,
    arguments: &Arguments<'_>,
    side: Side,
) -> Result<Value, Error> {
    let [separator, most_cuts] = arguments.bind(["sep", "maxsplit"])?;
    let most = most_cuts.limit()?.saturating_add(1);
    let mut pieces = match (separator.optional(), side) {
        (None, _) => list(state, words(text, most, side))?,
        (Some(_), Side::Left) => list(state, text.splitn(most, separator_of(&separator)?))?,
        (Some(_), Side::Right) => list(state, text.rsplitn(most, separator_of(&separator)?))?,
    };
    if side == Side::Right {
        pieces.reverse();
    }
    Ok(pieces.into())
}

pub fn lines(state: &State<'_, '_>, text: &str, arguments: &Arguments<'_>) -> Result<Value, Error> {
    let [keeps_ends] = arguments.bind(["keepends"])?;
    let keeps_ends = keeps_ends.optional().is_some_and(Value::is_true);
    let mut rest = text;
    let lines = iter::from_fn(|| {
        let (length, ending) = match rest.match_indices(LINE_ENDS).next() {
            Some((at, _)) if rest[at..].starts_with("\r\n") => (at, "\r\n"),
            Some(found) => found,
            None if rest.is_empty() => return None,
            None => (rest.len(), ""),
        };
        let (line, after) = rest.split_at(length + ending.len());
        rest = after;
        Some(if keeps_ends { line } else { &line[..length] })
    });
    Ok(list(state, lines)?.into())
}

fn separator_of<'a>(argument: &Argument<'a>) -> Result<&'a str, Error> {
    let text = argument.text()?;
    if text.is_empty() { Err(argument.needs("a text that is not empty")) } else { Ok(text) }
}

/// The words of a text, from one side on. The last of `most` is all that is left.
fn words(text: &str, mut most: usize, side: Side) -> impl Iterator<Item = &str> {
    let mut rest = text;
    iter::from_fn(move || {
        let (trimmed, cut) = match side {
            Side::Left => {
                let trimmed = rest.trim_start_matches(is_space);
                (trimmed, trimmed.split_once(is_space))
            }
            Side::Right => {
                let trimmed = rest.trim_end_matches(is_space);
                (trimmed, trimmed.rsplit_once(is_space).map(|(others, word)| (word, others)))
            }
        };
        most = most.checked_sub(1)?;
        let (word, others) = cut.filter(|_| most > 0).unwrap_or((trimmed, ""));
        rest = others;
        Some(word).filter(|it| !it.is_empty())
    })
}

/// Each piece costs a step, since a list of empty texts is far larger than the text that it was cut from.
fn list<'t>(
    state: &State<'_, '_>,
    pieces: impl Iterator<Item = &'t str>,
) -> Result<Vec<Value>, Error> {
    pieces.map(|piece| state.consume_fuel(1).map(|()| piece.into())).collect()
}
