//! `json`: the texts hold the same JSON values, one or several.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{self, Write};

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use thiserror::Error;

use super::text::lines;
use super::{Comparison, ExpectedText, Sides, Tolerance, Unblessable, sides};
use crate::limits::JSON_DEPTH;

/// The most zeros that a number is written out with, in place of an exponent.
const PADDING: i128 = 20;

pub struct Json;

impl Comparison for Json {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        matches_within(expected, actual, None)
    }

    fn remark(&self, expected: &str, actual: &str) -> Option<String> {
        Some(match (Values::parse(expected), Values::parse(actual)) {
            (Err(why), _) => format!("the expected text is not JSON: {why}"),
            (_, Err(why)) => format!("it is not JSON: {why}"),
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
    let owned = |line: &str| Cow::Owned(line.to_owned());
    both.map(|it| lines(&it.to_string()).into_iter().map(owned).collect())
}

/// The values of both texts. An expected number becomes the actual one, if that is near enough.
fn both(expected: &str, actual: &str, tolerance: Option<Tolerance>) -> Option<[Values; 2]> {
    let (mut expected, actual) = (Values::parse(expected).ok()?, Values::parse(actual).ok()?);
    if let Some(tolerance) = tolerance {
        expected.0.iter_mut().zip(&actual.0).for_each(|(own, it)| own.approach(it, tolerance));
    }
    Some([expected, actual])
}

/// Why a text has no values to compare.
#[derive(Debug, Error)]
enum NotJson {
    #[error(transparent)]
    Syntax(#[from] serde_json::Error),
    #[error("it nests deeper than {JSON_DEPTH} levels")]
    TooDeep,
    #[error("the key {0} is repeated")]
    RepeatedKey(String),
    #[error("an exponent is too large")]
    HugeExponent,
}

/// A sequence of JSON values, in a form in which equal values are spelt alike. It is shown with one member on each line, and with sorted keys.
#[derive(Debug, PartialEq, Eq)]
struct Values(Vec<Value>);

#[derive(Debug, PartialEq, Eq)]
enum Value {
    /// In its one spelling.
    Scalar(String),
    Array(Vec<Value>),
    /// By the one spelling of each key.
    Object(BTreeMap<String, Value>),
}

/// An object's members as written, since a map would hide a repeated key.
struct Members<'t>(Vec<(String, &'t RawValue)>);

impl Values {
    fn parse(text: &str) -> Result<Self, NotJson> {
        let values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
        let values = values.map(|raw| Value::of(raw?, 0));
        values.collect::<Result<_, _>>().map(Self)
    }
}

impl Value {
    /// Values are taken raw, because the parser would round a number to a float.
    fn of(raw: &RawValue, depth: usize) -> Result<Self, NotJson> {
        fn read<'t, T: Deserialize<'t>>(text: &'t str) -> Result<T, NotJson> {
            Ok(serde_json::from_str(text)?)
        }
        let quoted = |text: String| serde_json::Value::String(text).to_string();
        let text = raw.get();
        match text.as_bytes().first() {
            _ if depth > JSON_DEPTH => Err(NotJson::TooDeep),
            Some(b'[') => {
                let items = read::<Vec<&RawValue>>(text)?.into_iter();
                items.map(|it| Self::of(it, depth + 1)).collect::<Result<_, _>>().map(Self::Array)
            }
            Some(b'{') => {
                let mut members = BTreeMap::new();
                for (key, value) in read::<Members<'_>>(text)?.0 {
                    let key = quoted(key);
                    if members.contains_key(&key) {
                        return Err(NotJson::RepeatedKey(key));
                    }
                    members.insert(key, Self::of(value, depth + 1)?);
                }
                Ok(Self::Object(members))
            }
            Some(b'"') => read(text).map(quoted).map(Self::Scalar),
            Some(b'-' | b'0'..=b'9') => number(text).map(Self::Scalar).ok_or(NotJson::HugeExponent),
            _ => Ok(Self::Scalar(text.to_owned())),
        }
    }

    /// Takes over each number of `actual` that is near enough to its own in the same place.
    fn approach(&mut self, actual: &Self, tolerance: Tolerance) {
        match (self, actual) {
            (Self::Scalar(own), Self::Scalar(it)) if own != it && tolerance.admits(own, it) => {
                own.clone_from(it);
            }
            (Self::Array(own), Self::Array(theirs)) => {
                own.iter_mut().zip(theirs).for_each(|(own, it)| own.approach(it, tolerance));
            }
            (Self::Object(own), Self::Object(theirs)) => {
                for (key, own) in own {
                    theirs.get(key).into_iter().for_each(|it| own.approach(it, tolerance));
                }
            }
            _ => {}
        }
    }

    fn write(&self, f: &mut impl Write, indent: usize) -> fmt::Result {
        let (open, close, members): (_, _, Vec<_>) = match self {
            Self::Scalar(text) => return f.write_str(text),
            Self::Array(items) => ('[', ']', items.iter().map(|it| (None, it)).collect()),
            Self::Object(all) => ('{', '}', all.iter().map(|(key, it)| (Some(key), it)).collect()),
        };
        f.write_char(open)?;
        for (index, (key, value)) in members.iter().enumerate() {
            write!(f, "{}\n{:2$}", if index > 0 { "," } else { "" }, "", indent + 2)?;
            key.iter().try_for_each(|key| write!(f, "{key}: "))?;
            value.write(f, indent + 2)?;
        }
        if !members.is_empty() {
            write!(f, "\n{:indent$}", "")?;
        }
        f.write_char(close)
    }
}

/// The one spelling of a valid number's exact value.
fn number(text: &str) -> Option<String> {
    let (sign, text) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest));
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = format!("{whole}{fraction}");
    let digits = all.trim_matches('0');
    if digits.is_empty() {
        return Some("0".to_owned());
    }
    let zeros = all.len() - all.trim_end_matches('0').len();
    let exponent =
        i128::from(exponent.parse::<i64>().ok()?) + zeros as i128 - fraction.len() as i128;
    let point = digits.len() as i128 + exponent;
    Some(if (0..=PADDING).contains(&exponent) {
        format!("{sign}{digits}{}", "0".repeat(exponent as usize))
    } else if exponent < 0 && point > 0 {
        let (whole, fraction) = digits.split_at(point as usize);
        format!("{sign}{whole}.{fraction}")
    } else if (-PADDING..=0).contains(&point) {
        format!("{sign}0.{}{digits}", "0".repeat(-point as usize))
    } else {
        format!("{sign}{digits}e{exponent}")
    })
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(index, value)| {
            f.write_str(if index > 0 { "\n" } else { "" })?;
            value.write(f, 0)
        })
    }
}

impl<'t> Deserialize<'t> for Members<'t> {
    fn deserialize<D: Deserializer<'t>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'t> Visitor<'t> for Members<'t> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'t>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
