//! MiniJinja as we set it up, with checks for what it would stumble over.

use std::error::Error;
use std::iter;
use std::sync::Arc;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::ValueKind;
use minijinja::{Environment, UndefinedBehavior};

use crate::limits::{
    FILE_SIZE, TEMPLATE_DEPTH, TEMPLATE_ITEMS, TEMPLATE_OPERATORS, TEMPLATE_REPETITION,
    TEMPLATE_STEPS,
};
use crate::problem::Problem;
use crate::read::dialect::template::{bounds, strings, value};

/// What the one template of an environment is called.
pub const NAME: &str = "template";

/// Why a template or a condition cannot be read, or cannot be filled in for an item.
#[derive(Debug, thiserror::Error)]
pub enum TemplateError {
    #[error("a condition is a bare expression; take off the braces")]
    BracedCondition,
    #[error("a `{0}` in this condition closes nothing; take it out")]
    StrayBracket(char),
    #[error(
        "this has more than {TEMPLATE_OPERATORS} operators; make several rules of it, \
         or test for a member of a list with `in`"
    )]
    TooManyOperators,
    #[error("it takes more than {TEMPLATE_STEPS} steps; simplify it")]
    TooManySteps,
    #[error("it gives more than {} MiB; make it give less", FILE_SIZE >> 20)]
    TooLarge,
    #[error("it builds a value of more than {TEMPLATE_ITEMS} items; make that smaller")]
    TooManyItems,
    #[error("it nests a value more than {TEMPLATE_DEPTH} levels deep; make that flatter")]
    TooDeep,
    #[error("it repeats a list to more than {TEMPLATE_REPETITION} items; repeat it less often")]
    LongRepetition,
    #[error("it puts a namespace into a namespace; store the values that it needs")]
    NestedNamespace,
    #[error("it uses a value that the item lacks; test for it with `is defined`")]
    Undefined,
    #[error("`{0}` looks back at earlier records; it needs a dialect with `read: records`")]
    NoRecords(String),
    #[error("there is no field `{name}`; did you mean `{known}`?")]
    MisspeltField { name: String, known: String },
    #[error("there is no field `{name}`; choose among {}", .known.join(", "))]
    UnknownField { name: String, known: Vec<String> },
    #[error("{}{}; mend this template", .0.kind(), .0.detail().map(|it| format!(": {it}")).unwrap_or_default())]
    Other(minijinja::Error),
    #[error(transparent)]
    Data(DataError),
}

/// Why a template cannot use what an item holds. It is the item that must be mended.
#[derive(Clone, Debug, thiserror::Error)]
pub enum DataError {
    #[error("in line {} of the text that `fromjson` reads: {}", .0.line.unwrap_or(1), .0.message)]
    Json(Problem),
    #[error("`fromjson` reads one JSON value, and its text holds {0}; mend it")]
    JsonValues(usize),
    #[error(
        "`fromjson` reads a text, and is given a value of the kind `{0}`; test it with `is string`"
    )]
    NoText(ValueKind),
    #[error("this record would take `{key}` from one with an error, at line {line}; mend that")]
    BrokenLender { key: String, line: u32 },
    #[error(
        "this needs the block `{name}`, and those at lines {} and {} both have that name; rename one",
        .lines[0], .lines[1]
    )]
    TwoBlocks { name: String, lines: [u32; 2] },
}

/// One of our errors passes through the library as the source of one of its own.
impl From<TemplateError> for minijinja::Error {
    fn from(error: TemplateError) -> Self {
        Self::from(minijinja::ErrorKind::InvalidOperation).with_source(error)
    }
}

impl From<DataError> for minijinja::Error {
    fn from(error: DataError) -> Self {
        TemplateError::Data(error).into()
    }
}

impl From<minijinja::Error> for TemplateError {
    fn from(error: minijinja::Error) -> Self {
        match (error.kind(), error.source().and_then(|it| it.downcast_ref())) {
            (_, Some(Self::TooLarge)) => Self::TooLarge,
            (_, Some(Self::TooManyItems)) => Self::TooManyItems,
            (_, Some(Self::TooDeep)) => Self::TooDeep,
            (_, Some(Self::LongRepetition)) => Self::LongRepetition,
            (_, Some(Self::NestedNamespace)) => Self::NestedNamespace,
            (_, Some(Self::Data(cause))) => Self::Data(cause.clone()),
            (minijinja::ErrorKind::OutOfFuel, _) => Self::TooManySteps,
            (minijinja::ErrorKind::UndefinedError, _) => Self::Undefined,
            _ => Self::Other(error),
        }
    }
}

pub fn compile(
    text: &str,
    undefined: UndefinedBehavior,
) -> Result<Arc<Environment<'static>>, TemplateError> {
    check_length(tags(text))?;
    let mut environment = Environment::new();
    environment.set_undefined_behavior(undefined);
    let syntax = SyntaxConfig::builder().keep_trailing_newline(true).build();
    environment.set_syntax(syntax?);
    environment.set_fuel(Some(TEMPLATE_STEPS));
    environment.set_unknown_method_callback(strings::call);
    environment.add_filter("dedent", dedent);
    environment.add_filter("fromjson", value::from_json);
    environment.add_filter("tojson", value::to_json);
    environment.set_formatter(|out, _, it| value::write(out, it));
    bounds::add_filters(&mut environment);
    environment.add_template_owned(NAME, bounds::guarded(text)?)?;
    Ok(Arc::new(environment))
}

/// The template with `text ~ 0[1:]` for `text[1:]`. The library's list of the variables that a
/// template reads leaves out whatever is sliced.
pub fn without_slices(text: &str) -> String {
    let mut unsliced = String::new();
    for part in text.split_inclusive('[') {
        let before = part.strip_suffix('[').map_or("", str::trim_end);
        let word = before.rsplit(|it: char| !it.is_alphanumeric() && it != '_').next();
        let is_operator = matches!(word, Some("" | "and" | "else" | "if" | "in" | "not" | "or"));
        match before.ends_with([')', ']']) || !is_operator {
            true => unsliced.extend([before, " ~ 0["]),
            false => unsliced.push_str(part),
        }
    }
    unsliced
}

/// Refuses what is not one whole expression.
pub fn check_expression(text: &str) -> Result<(), TemplateError> {
    // The library would take a stray `}}` for the end of the expression.
    if let Some((_, bracket)) = stray_bracket(text) {
        return Err(TemplateError::StrayBracket(bracket));
    }
    check_length([text])?;
    Ok(minijinja::machinery::parse_expr(text).map(drop)?)
}

/// The library recurses once for each link of a chain such as `a or b or c`, without a limit.
fn check_length<'a>(code: impl IntoIterator<Item = &'a str>) -> Result<(), TemplateError> {
    if code.into_iter().map(operators).sum::<usize>() <= TEMPLATE_OPERATORS {
        return Ok(());
    }
    Err(TemplateError::TooManyOperators)
}

fn operators(code: &str) -> usize {
    let bare: String = unquoted(code).map(|(_, character)| character).collect();
    let words = bare.split(|it: char| !it.is_alphanumeric() && it != '_');
    let is_operator = |word: &&str| matches!(*word, "and" | "elif" | "if" | "is" | "not" | "or");
    words.filter(is_operator).count() + bare.matches(|it| "+-*/%~|.([".contains(it)).count()
}

/// What stands in each `{{ … }}` and `{% … %}`.
pub fn tags(template: &str) -> impl Iterator<Item = &str> {
    let mut rest: &str = template;
    iter::from_fn(move || {
        let start = rest.as_bytes().windows(2).position(|it| matches!(it, b"{{" | b"{%"))?;
        let code: &str = &rest[start + 2..];
        let end: usize = stray_bracket(code).map_or(code.len(), |(at, _)| at);
        rest = &code[end..];
        Some(code[..end].trim_end_matches('%'))
    })
}

/// The first bracket outside quotes that closes nothing, and its offset.
fn stray_bracket(code: &str) -> Option<(usize, char)> {
    let mut depth: isize = 0;
    unquoted(code).find(|(_, character)| {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
        depth < 0
    })
}

/// The characters and their offsets, with only its opening quote for each string.
fn unquoted(code: &str) -> impl Iterator<Item = (usize, char)> {
    let mut characters = code.char_indices();
    iter::from_fn(move || {
        let (at, first) = characters.next()?;
        if matches!(first, '"' | '\'') {
            while let Some((_, quoted)) = characters.next().filter(|it| it.1 != first) {
                if quoted == '\\' {
                    characters.next();
                }
            }
        }
        Some((at, first))
    })
}

/// The text of each string in an expression.
pub fn strings(code: &str) -> impl Iterator<Item = &str> {
    let ends = unquoted(code).map(|(at, _)| at).skip(1).chain([code.len()]);
    let quotes = unquoted(code).zip(ends).filter(|((_, it), _)| matches!(it, '"' | '\''));
    quotes.filter_map(|((start, _), end)| code.get(start + 1..end - 1))
}

/// Takes off the indentation that all lines with text share.
fn dedent(text: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = text.lines().filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    text.split_inclusive('\n').map(|line| &line[indent(line).min(shared)..]).collect()
}

#[cfg(test)]
mod tests {
    use super::{operators, stray_bracket, tags};

    #[test]
    fn a_bracket_that_is_quoted_or_paired_is_not_stray() {
        assert_eq!(stray_bracket(r#"{'a': {"b": (text[0])}} or '\'}}' in ")""#), None);
        assert_eq!(stray_bracket(r"'\\' }} or text"), Some((5, '}')));
    }

    #[test]
    fn operators_in_text_and_in_strings_do_not_count() {
        let template =
            "é - it's {{ order ~ 'a or }} b' | trim }} or {% if not {'k': 1} %}+{% endif %}";
        assert_eq!(tags(template).map(operators).collect::<Vec<usize>>(), [2, 2, 0]);
    }
}
