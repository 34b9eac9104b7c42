//! The methods of Python's `str`, for templates and conditions.
//!
//! The library has about half of them, without their optional arguments. Only `format` and `join`
//! are still left to it. Positions and widths count characters, as they do in Python.

mod arguments;
mod building;
mod letters;
mod search;
mod splitting;

use minijinja::{Error, ErrorKind, State, Value};
use minijinja_contrib::pycompat;

use self::arguments::{Arguments, MethodError};
use super::jinja::TemplateError;
use crate::limits::FILE_SIZE;

/// The end of a text from which a method works.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
}

/// Calls a method that MiniJinja itself does not have, on a value of any kind.
pub fn call(
    state: &mut State<'_, '_>,
    value: &Value,
    method: &str,
    given: &[Value],
) -> Result<Value, Error> {
    let Some(text) = value.as_str() else {
        return pycompat::unknown_method_callback(state, value, method, given);
    };
    let arguments = Arguments::new(method, given)?;
    Ok(match method {
        "count" => search::count(text, &arguments)?,
        "find" => search::find(text, &arguments, Side::Left)?.map_or((-1).into(), Value::from),
        "rfind" => search::find(text, &arguments, Side::Right)?.map_or((-1).into(), Value::from),
        "index" => search::index(text, &arguments, Side::Left)?,
        "rindex" => search::index(text, &arguments, Side::Right)?,
        "startswith" => search::has_affix(text, &arguments, Side::Left)?,
        "endswith" => search::has_affix(text, &arguments, Side::Right)?,
        "removeprefix" => text.strip_prefix(arguments.only_text()?).unwrap_or(text).into(),
        "removesuffix" => text.strip_suffix(arguments.only_text()?).unwrap_or(text).into(),
        "strip" => splitting::strip(text, &arguments, &[Side::Left, Side::Right])?,
        "lstrip" => splitting::strip(text, &arguments, &[Side::Left])?,
        "rstrip" => splitting::strip(text, &arguments, &[Side::Right])?,
        "partition" => splitting::partition(text, &arguments, Side::Left)?,
        "rpartition" => splitting::partition(text, &arguments, Side::Right)?,
        "split" => splitting::split(state, text, &arguments, Side::Left)?,
        "rsplit" => splitting::split(state, text, &arguments, Side::Right)?,
        "splitlines" => splitting::lines(state, text, &arguments)?,
        "ljust" => building::pad(text, &arguments, |_, _| 0)?,
        "rjust" => building::pad(text, &arguments, |margin, _| margin)?,
        // An odd margin has its larger half on the left only if the width is odd too.
        "center" => building::pad(text, &arguments, |margin, it| margin / 2 + (margin & it & 1))?,
        "zfill" => building::zero_fill(text, &arguments)?,
        "expandtabs" => building::expand_tabs(text, &arguments)?,
        "replace" => building::replace(text, &arguments)?,
        "maketrans" => building::translation_table(&arguments)?,
        "translate" => building::translate(text, &arguments)?,
        "format" => building::format(text, given)?,
        "format_map" => building::format_map(text, &arguments)?,
        "join" => pycompat::unknown_method_callback(state, value, method, given)?,
        "encode" => return Err(arguments.error(MethodError::NoBytes)),
        _ => {
            let result = letters::call(text, method).ok_or(ErrorKind::UnknownMethod)?;
            arguments.bind([])?;
            result
        }
    })
}

/// Refuses a text of this many bytes before it is made, if no template may give one so large.
fn check_size(bytes: usize) -> Result<(), Error> {
    match bytes as u64 <= FILE_SIZE {
        true => Ok(()),
        false => Err(TemplateError::TooLarge.into()),
    }
}
