//! `json`: the texts hold the same JSON values, one or several.

mod layout;
mod values;

use self::values::Values;
use super::text::lines;
use super::{Comparison, ExpectedText, Sides, Tolerance, Unblessable, sides};

pub struct Json;

impl Comparison for Json {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        matches_within(expected, actual, None)
    }

    fn remark(&self, expected: &str, actual: &str) -> Option<String> {
        Some(match (Values::parse(expected), Values::parse(actual)) {
            (Err(why), _) => format!("the expected text is not JSON: {why}"),
            (_, Err(why)) => format!("it is not JSON: {why}"),
            (Ok(own), Ok(theirs)) if layout::is_long(&own) || layout::is_long(&theirs) => {
                "both are shown as JSON values, with sorted keys, near their first difference"
                    .to_owned()
            }
            _ => "both are shown as JSON values, with sorted keys".to_owned(),
        })
    }

    fn sides<'t>(&self, expected: &'t str, actual: &'t str) -> Sides<'t> {
        sides_within(expected, actual, None)
    }

    fn bless(&self, _stated: &ExpectedText, actual: &str) -> Result<String, Unblessable> {
        match Values::parse(actual) {
            Ok(Values(values)) if !values.is_empty() => Ok(actual.to_owned()),
            _ => Err(Unblessable(
                "it is compared as `json`, and prints no JSON; mend that, or its `matching`",
            )),
        }
    }
}

/// Whether two texts hold the same values, but for numbers that a tolerance admits.
pub fn matches_within(expected: &str, actual: &str, tolerance: Option<Tolerance>) -> bool {
    both(expected, actual, tolerance).is_some_and(|[expected, actual]| expected == actual)
}

/// The sides of a diff, in which a number that a tolerance admits is shown as it was printed.
pub fn sides_within<'t>(
    expected: &'t str,
    actual: &'t str,
    tolerance: Option<Tolerance>,
) -> Sides<'t> {
    let Some(both) = both(expected, actual, tolerance) else {
        return sides(lines(expected), lines(actual));
    };
    layout::sides(&both)
}

/// The values of both texts. An expected number becomes the actual one, if that is near enough.
fn both<'t>(
    expected: &'t str,
    actual: &'t str,
    tolerance: Option<Tolerance>,
) -> Option<[Values<'t>; 2]> {
    let (mut expected, actual) = (Values::parse(expected).ok()?, Values::parse(actual).ok()?);
    if let Some(tolerance) = tolerance {
        expected.0.iter_mut().zip(&actual.0).for_each(|(own, it)| own.approach(it, tolerance));
    }
    Some([expected, actual])
}
