//! The string methods that look for one text in another, between an optional `start` and `end`.

use minijinja::{Error, Value};

use super::Side;
use super::arguments::{Argument, Arguments, MethodError};

/// The part of a text that is searched.
struct Window<'t> {
    /// The number of characters before it.
    start: usize,
    text: &'t str,
}

pub fn count(text: &str, arguments: &Arguments<'_>) -> Result<Value, Error> {
    let [sought, start, end] = arguments.bind(["sub", "start", "end"])?;
    let sought = sought.text()?;
    Ok(window(text, &start, &end)?.map_or(0, |it| it.text.matches(sought).count()).into())
}

pub fn find(text: &str, arguments: &Arguments<'_>, side: Side) -> Result<Option<usize>, Error> {
    let [sought, start, end] = arguments.bind(["sub", "start", "end"])?;
    let sought = sought.text()?;
    let Some(Window { start, text }) = window(text, &start, &end)? else { return Ok(None) };
    let offset = match side {
        Side::Left => text.find(sought),
        Side::Right => text.rfind(sought),
    };
    Ok(offset.map(|offset| start + text[..offset].chars().count()))
}

pub fn index(text: &str, arguments: &Arguments<'_>, side: Side) -> Result<Value, Error> {
    if let Some(position) = find(text, arguments, side)? {
        return Ok(position.into());
    }
    let [sought, ..] = arguments.bind(["sub", "start", "end"])?;
    Err(arguments.error(MethodError::NotFound(sought.text()?.to_owned())))
}

/// `startswith` and `endswith`, which take one text or a list of them.
pub fn has_affix(text: &str, arguments: &Arguments<'_>, side: Side) -> Result<Value, Error> {
    let name = if side == Side::Left { "prefix" } else { "suffix" };
    let [affix, start, end] = arguments.bind([name, "start", "end"])?;
    let wrong = || affix.needs("a text or a list of texts");
    let given = affix.optional().ok_or_else(wrong)?;
    let choices: Vec<Value> = match given.as_str() {
        Some(_) => vec![given.clone()],
        None => given.try_iter().map_err(|_| wrong())?.collect(),
    };
    let window = window(text, &start, &end)?;
    for choice in &choices {
        let choice = choice.as_str().ok_or_else(wrong)?;
        let is_there = window.as_ref().is_some_and(|it| match side {
            Side::Left => it.text.starts_with(choice),
            Side::Right => it.text.ends_with(choice),
        });
        if is_there {
            return Ok(true.into());
        }
    }
    Ok(false.into())
}

/// `text[start:end]`, or `None` if it starts after its end. Not even the empty text is found there.
fn window<'t>(
    text: &'t str,
    start: &Argument<'_>,
    end: &Argument<'_>,
) -> Result<Option<Window<'t>>, Error> {
    let (start, end) = (start.optional_integer()?, end.optional_integer()?);
    if start.is_none() && end.is_none() {
        return Ok(Some(Window { start: 0, text }));
    }
    let length = text.chars().count();
    let position = |index: i64| {
        let distance = usize::try_from(index.unsigned_abs()).unwrap_or(usize::MAX);
        if index < 0 { length.saturating_sub(distance) } else { distance }
    };
    let (start, end) = (start.map_or(0, position), end.map_or(length, position).min(length));
    let offset = |position: usize| text.char_indices().nth(position).map_or(text.len(), |it| it.0);
    Ok((start <= end).then(|| Window { start, text: &text[offset(start)..offset(end)] }))
}
