//! JSON values in a form in which equal values are spelt alike.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::value::RawValue;
use thiserror::Error;

use crate::limits::JSON_DEPTH;
use crate::model::comparison::Tolerance;

/// The most zeros that a number is written out with, in place of an exponent.
const PADDING: i128 = 20;

/// Why a text has no values to compare.
#[derive(Debug, Error)]
pub enum NotJson {
    #[error(transparent)]
    Syntax(#[from] serde_json::Error),
    #[error("it nests deeper than {JSON_DEPTH} levels")]
    TooDeep,
    #[error("the key {0} is repeated")]
    RepeatedKey(String),
    #[error("an exponent is too large")]
    HugeExponent,
}

/// The values of a text, one or several.
#[derive(Debug, PartialEq, Eq)]
pub struct Values<'t>(pub Vec<Value<'t>>);

#[derive(Debug, PartialEq, Eq)]
pub enum Value<'t> {
    /// In its one spelling.
    Scalar(Cow<'t, str>),
    Array(Box<[Self]>),
    /// Sorted by the one spelling of each key.
    Object(Box<[(Cow<'t, str>, Self)]>),
}

/// What is left of a text that the library has found to be valid.
///
/// The library's own values round a number to a float and hide a repeated key. Its raw values do
/// neither, but taking them apart would read the text once more for each level of nesting.
struct Tokens<'t>(&'t str);

impl<'t> Values<'t> {
    pub fn parse(text: &'t str) -> Result<Self, NotJson> {
        let values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
        values.map(|raw| Tokens(raw?.get()).value(0)).collect::<Result<_, _>>().map(Self)
    }
}

impl Value<'_> {
    /// Takes over each number of `actual` that is near enough to its own in the same place.
    pub fn approach(&mut self, actual: &Self, tolerance: Tolerance) {
        match (self, actual) {
            (Self::Scalar(own), Self::Scalar(it)) if own != it && tolerance.admits(own, it) => {
                own.clone_from(it);
            }
            (Self::Array(own), Self::Array(theirs)) => {
                own.iter_mut().zip(theirs).for_each(|(own, it)| own.approach(it, tolerance));
            }
            (Self::Object(own), Self::Object(theirs)) => {
                for (key, own) in own {
                    if let Ok(at) = theirs.binary_search_by(|it| it.0.cmp(key)) {
                        own.approach(&theirs[at].1, tolerance);
                    }
                }
            }
            _ => {}
        }
    }
}

impl<'t> Tokens<'t> {
    fn value(&mut self, depth: usize) -> Result<Value<'t>, NotJson> {
        if depth > JSON_DEPTH {
            return Err(NotJson::TooDeep);
        }
        if self.take('[') {
            let mut items = Vec::new();
            while !self.take(']') {
                items.push(self.value(depth + 1)?);
            }
            return Ok(Value::Array(items.into()));
        }
        if !self.take('{') {
            return self.scalar().map(Value::Scalar);
        }
        let mut members = BTreeMap::new();
        while !self.take('}') {
            let key = self.scalar()?;
            if members.contains_key(&key) {
                return Err(NotJson::RepeatedKey(key.into_owned()));
            }
            members.insert(key, self.value(depth + 1)?);
        }
        Ok(Value::Object(members.into_iter().collect()))
    }

    /// Passes over what parts two tokens, and takes the next one if it is this bracket.
    fn take(&mut self, bracket: char) -> bool {
        self.0 = self.0.trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
        self.0.strip_prefix(bracket).map(|rest| self.0 = rest).is_some()
    }

    fn scalar(&mut self) -> Result<Cow<'t, str>, NotJson> {
        let mut bytes = self.0.bytes().skip(1);
        let mut is_escaped = false;
        let length = match self.0.starts_with('"') {
            true => bytes
                .position(|byte| {
                    let is_end = byte == b'"' && !is_escaped;
                    is_escaped = byte == b'\\' && !is_escaped;
                    is_end
                })
                .map(|at| at + 2),
            false => bytes.position(|byte| b" \t\r\n,]}".contains(&byte)).map(|at| at + 1),
        };
        let (text, rest) = self.0.split_at(length.unwrap_or(self.0.len()));
        self.0 = rest;
        let is_plain_number =
            text.len() <= PADDING as usize && text.bytes().all(|it| it.is_ascii_digit());
        Ok(match text.as_bytes().first() {
            Some(b'"') if text.contains('\\') => {
                serde_json::Value::String(serde_json::from_str(text)?).to_string().into()
            }
            Some(b'-' | b'0'..=b'9') if !is_plain_number => {
                number(text).ok_or(NotJson::HugeExponent)?.into()
            }
            _ => text.into(),
        })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_same_value_is_read_from_each_spelling() {
        let read = |text| Values::parse(text).unwrap();
        let plain =
            r#"{"a":[1,100000000000000000000000,-0.5,true,null,[],{}],"b,:":"]\\","c":"\"é"} 7"#;
        let other = "{ \"c\" : \"\\\"\\u00e9\" ,\n\"b\\u002c:\":\"]\\u005c\",\t\"a\":[1.0 ,1e23,-5E-1,true,null,[ ],{ } ] }\n7e0";
        assert_eq!(read(plain), read(other));
        for unlike in ["[[1],2]", "[1,[2]]", "[\"1\",2]", "[12]", "[1] [2]", "{\"1\":2}"] {
            assert_ne!(read("[1,2]"), read(unlike));
        }
    }
}
