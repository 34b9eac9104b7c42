//! `bytes`: byte for byte, line ends and the final newline too.

use super::Comparison;
use super::text::comparable;

/// The bytes themselves are compared by [`ExpectedText`](super::ExpectedText), which has them.
pub struct Bytes;

impl Comparison for Bytes {
    fn matches(&self, expected: &str, actual: &str) -> bool {
        expected == actual
    }
}

/// How unequal bytes differ, where that is easily overlooked.
pub fn remark(expected: &[u8], actual: &[u8]) -> Option<String> {
    let [expected, actual] = [expected, actual].map(String::from_utf8_lossy);
    let remark = if expected == actual {
        "only in bytes that are not UTF-8"
    } else if expected.strip_suffix('\n') == Some(&actual) {
        "it lacks the final newline"
    } else if actual.strip_suffix('\n') == Some(&expected) {
        "it has a final newline too many"
    } else if comparable(&expected) == comparable(&actual) {
        "only in its line ends"
    } else {
        return None;
    };
    Some(remark.to_owned())
}
