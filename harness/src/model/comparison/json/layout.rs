//! Lays JSON values out for a diff, with one member on each line.

use std::borrow::Cow;
use std::iter::{self, Peekable};

use similar::DiffOp;

use super::values::{Value, Values};
use crate::model::comparison::Sides;
use crate::model::comparison::text::line_changes;

/// Values of more lines than this are shown only from their first difference on, and only that far.
/// Their indentation alone could take gigabytes.
const MOST_LINES: usize = 5_000;
const LINES_BEFORE: usize = 3;

#[derive(PartialEq, Eq)]
struct Line<'v> {
    depth: usize,
    key: Option<&'v str>,
    text: &'v str,
    has_comma: bool,
}

type Members<'v> = Box<dyn Iterator<Item = (Option<&'v str>, &'v Value<'v>)> + 'v>;

pub fn is_long(values: &Values<'_>) -> bool {
    lines(values).nth(MOST_LINES).is_some()
}

pub fn sides(both: &[Values<'_>; 2]) -> Sides<'static> {
    let is_cut = both.iter().any(is_long);
    let alike = || lines(&both[0]).zip(lines(&both[1])).take_while(|(a, b)| a == b).count();
    let start = if is_cut { alike().saturating_sub(LINES_BEFORE) } else { 0 };
    let mut shown: Sides<'_> =
        both.each_ref().map(|it| lines(it).skip(start).take(MOST_LINES).map(written).collect());
    if is_cut && shown.iter().any(|side| side.len() == MOST_LINES) {
        // After an added line the two are cut at different places, which is no difference of theirs.
        let [own, theirs] = shown.each_ref().map(|it| Vec::from_iter(it.iter().map(Cow::as_ref)));
        let changes = line_changes(&own, &theirs);
        if let Some(last) = changes.iter().skip(1).rfind(|it| matches!(it, DiffOp::Equal { .. })) {
            shown[0].truncate(last.old_range().end);
            shown[1].truncate(last.new_range().end);
        }
    }
    shown
}

fn written(Line { depth, key, text, has_comma }: Line<'_>) -> Cow<'static, str> {
    let key = key.map(|key| format!("{key}: ")).unwrap_or_default();
    format!("{}{key}{text}{}", "  ".repeat(depth), if has_comma { "," } else { "" }).into()
}

fn lines<'v>(values: &'v Values<'v>) -> impl Iterator<Item = Line<'v>> {
    // For each value that is open: its further members, and its last line.
    let mut open: Vec<(Peekable<Members<'v>>, Option<Line<'v>>)> =
        vec![(without_keys(&values.0).peekable(), None)];
    iter::from_fn(move || {
        let depth = open.len().checked_sub(1)?;
        let members = &mut open[depth].0;
        let Some((key, value)) = members.next() else { return open.pop()?.1 };
        let has_comma = depth > 0 && members.peek().is_some();
        let (brackets, members): (&str, Members<'v>) = match value {
            Value::Scalar(text) => return Some(Line { depth, key, text, has_comma }),
            Value::Array(items) => ("[]", without_keys(items)),
            Value::Object(all) => ("{}", Box::new(all.iter().map(|it| (Some(&*it.0), &it.1)))),
        };
        let mut members = members.peekable();
        if members.peek().is_none() {
            return Some(Line { depth, key, text: brackets, has_comma });
        }
        open.push((members, Some(Line { depth, key: None, text: &brackets[1..], has_comma })));
        Some(Line { depth, key, text: &brackets[..1], has_comma: false })
    })
}

fn without_keys<'v>(values: &'v [Value<'v>]) -> Members<'v> {
    Box::new(values.iter().map(|value| (None, value)))
}

#[cfg(test)]
mod tests {
    use crate::model::comparison::{Matching, diff};

    #[test]
    fn a_long_value_is_shown_at_its_first_difference() {
        let numbers = Vec::from_iter((0..30_000).map(|it| it.to_string())).join(",");
        let expected = format!("{}{numbers}{}", "[".repeat(120), "]".repeat(120));
        let actual = expected.replace(",20000,", ",20000,true,");
        let hunks = diff::unified(&expected, &actual, Matching::Json).replace(' ', "");
        let wanted = ["19998,", "19999,", "20000,", "+true,", "20001,", "20002,", "20003,"];
        assert_eq!(Vec::from_iter(hunks.lines().skip(1)), wanted);
    }
}
