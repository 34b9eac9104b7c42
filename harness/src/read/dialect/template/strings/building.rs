//! The string methods whose result can be far larger than their text. Each works out its size first.

use std::iter;

use minijinja::formatting::{self, FormatStyle};
use minijinja::value::{Kwargs, ValueKind};
use minijinja::{Error, Value};

use super::arguments::Arguments;
use super::check_size;

/// `left_of` gives the part of the margin that goes on the left, from the margin and the width.
pub fn pad(
    text: &str,
    arguments: &Arguments<'_>,
    left_of: fn(usize, usize) -> usize,
) -> Result<Value, Error> {
    let [width, filler] = arguments.bind(["width", "fillchar"])?;
    let fill = filler.optional_text()?.unwrap_or(" ");
    only_character(fill).ok_or_else(|| filler.needs("one character"))?;
    let width = width.width()?;
    let margin = width.saturating_sub(text.chars().count());
    check_size(margin.saturating_mul(fill.len()).saturating_add(text.len()))?;
    let left = left_of(margin, width);
    Ok([&fill.repeat(left), text, &fill.repeat(margin - left)].concat().into())
}

pub fn zero_fill(text: &str, arguments: &Arguments<'_>) -> Result<Value, Error> {
    let [width] = arguments.bind(["width"])?;
    let zeros = width.width()?.saturating_sub(text.chars().count());
    check_size(zeros.saturating_add(text.len()))?;
    let (sign, digits) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    Ok([sign, &"0".repeat(zeros), digits].concat().into())
}

pub fn expand_tabs(text: &str, arguments: &Arguments<'_>) -> Result<Value, Error> {
    let [size] = arguments.bind(["tabsize"])?;
    let size = size.optional().map_or(Ok(8), |_| size.width())?;
    let (mut expanded, mut column) = (String::new(), 0_usize);
    for character in text.chars() {
        if character == '\t' {
            let spaces = column.checked_rem(size).map_or(0, |past_stop| size - past_stop);
            check_size(expanded.len().saturating_add(spaces))?;
            expanded.extend(iter::repeat_n(' ', spaces));
            column += spaces;
        } else {
            expanded.push(character);
            column = if matches!(character, '\n' | '\r') { 0 } else { column + 1 };
        }
    }
    Ok(expanded.into())
}

pub fn replace(text: &str, arguments: &Arguments<'_>) -> Result<Value, Error> {
    let [old, new, most] = arguments.bind(["old", "new", "count"])?;
    let (old, new) = (old.text()?, new.text()?);
    let count = text.matches(old).take(most.limit()?).count();
    check_size(count.saturating_mul(new.len()).saturating_add(text.len() - count * old.len()))?;
    Ok(text.replacen(old, new, count).into())
}

/// `maketrans`: a mapping from the numbers of characters to what `translate` puts in their place.
pub fn translation_table(arguments: &Arguments<'_>) -> Result<Value, Error> {
    let [from, to, deleted] = arguments.bind(["x", "y", "z"])?;
    let number = |character: char| Value::from(u32::from(character));
    let Some(replacements) = to.optional_text()? else {
        let wrong = || from.needs("a mapping whose keys are characters");
        let table = from.optional().filter(|it| it.kind() == ValueKind::Map).ok_or_else(wrong)?;
        let entry = |key: Value| {
            let character = key.as_str().and_then(only_character).map(number);
            let numbered = character.or_else(|| key.is_integer().then(|| key.clone()));
            Ok((numbered.ok_or_else(wrong)?, table.get_item(&key)?))
        };
        let entries: Result<Vec<(Value, Value)>, Error> = table.try_iter()?.map(entry).collect();
        return entries.map(Value::from_pairs);
    };
    let originals = from.text()?;
    if originals.chars().count() != replacements.chars().count() {
        return Err(to.needs("as many characters as it is to replace"));
    }
    let replaced = originals.chars().map(number).zip(replacements.chars().map(number));
    let deleted = deleted.optional_text()?.unwrap_or_default().chars();
    Ok(Value::from_pairs(replaced.chain(deleted.map(|it| (number(it), Value::from(()))))))
}

pub fn translate(text: &str, arguments: &Arguments<'_>) -> Result<Value, Error> {
    let [argument] = arguments.bind(["table"])?;
    let wrong = || argument.needs("a mapping such as `maketrans` gives");
    let table = argument.optional().filter(|it| it.as_object().is_some()).ok_or_else(wrong)?;
    let mut translated = String::new();
    for character in text.chars() {
        let entry = table.get_item(&u32::from(character).into())?;
        match entry.kind() {
            ValueKind::Undefined => translated.push(character),
            ValueKind::None => {}
            ValueKind::String => translated.push_str(entry.as_str().unwrap_or_default()),
            _ => translated
                .push(u32::try_from(entry).ok().and_then(char::from_u32).ok_or_else(wrong)?),
        }
        check_size(translated.len())?;
    }
    Ok(translated.into())
}

/// No field is longer than the longest argument and the numbers after its colon together.
pub fn format(text: &str, given: &[Value]) -> Result<Value, Error> {
    if given.iter().any(Value::is_undefined) {
        return Err(minijinja::ErrorKind::UndefinedError.into());
    }
    let length_of = |it: &Value| it.as_str().map_or_else(|| it.to_string().len(), str::len);
    let longest = given.iter().map(length_of).max().unwrap_or(0);
    let mut size: usize = 0;
    for field in text.replace("{{", "").split('{').skip(1) {
        let field = field.split('}').next().unwrap_or_default();
        let options = field.split_once(':').unwrap_or_default().1;
        let numbers = options.split(|it: char| !it.is_ascii_digit()).filter(|it| !it.is_empty());
        let widths = numbers.map(|it| it.parse().unwrap_or(usize::MAX));
        size = widths.chain([longest]).fold(size, usize::saturating_add);
    }
    check_size(size)?;
    formatting::format(FormatStyle::StrFormat, text, given).map(Value::from)
}

pub fn format_map(text: &str, arguments: &Arguments<'_>) -> Result<Value, Error> {
    let [argument] = arguments.bind(["mapping"])?;
    let mapping = argument.optional().filter(|it| it.kind() == ValueKind::Map);
    let mapping = mapping.ok_or_else(|| argument.needs("a mapping"))?;
    let entry = |key: Value| Ok((key.to_string(), mapping.get_item(&key)?));
    let named: Result<Kwargs, Error> = mapping.try_iter()?.map(entry).collect();
    format(text, &[named?.into()])
}

fn only_character(text: &str) -> Option<char> {
    text.parse().ok()
}
