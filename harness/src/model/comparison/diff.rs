//! Shows how actual text differs from expected text.

use std::fmt::Write;

use similar::group_diff_ops;
use similar::udiff::UnifiedHunkHeader;

use super::Matching;
use super::text::line_changes;

const CONTEXT_LINES: usize = 3;
const NO_NEWLINE: &str = "\n\\ No newline at the end";

/// Hunks in unified form, for two comparable texts. What `matching` forgives is no difference.
pub fn unified(expected: &str, actual: &str, matching: Matching) -> String {
    let [expected, actual] = matching.comparison().sides(expected, actual);
    hunks(&expected, &actual)
}

/// Hunks in which every byte shows: a CR as `\r`, what is not UTF-8 as `\xff`, and a missing final
/// newline as a line of its own.
pub fn of_bytes(expected: &[u8], actual: &[u8]) -> String {
    let sides = [expected, actual];
    let has_escapes = sides.iter().any(|it| it.contains(&b'\r') || str::from_utf8(it).is_err());
    let ends_alike = expected.ends_with(b"\n") == actual.ends_with(b"\n");
    let shown = |line: &[u8]| {
        let mut text = String::new();
        for chunk in line.strip_suffix(b"\n").unwrap_or(line).utf8_chunks() {
            match has_escapes {
                true => text += &chunk.valid().replace('\\', r"\\").replace('\r', r"\r"),
                false => text += chunk.valid(),
            }
            text += &chunk.invalid().escape_ascii().to_string();
        }
        if !ends_alike && !line.ends_with(b"\n") {
            text += NO_NEWLINE;
        }
        text
    };
    let [expected, actual] =
        sides.map(|it| Vec::from_iter(it.split_inclusive(|byte| *byte == b'\n').map(shown)));
    hunks(&expected, &actual)
}

fn hunks<T: AsRef<str>>(expected: &[T], actual: &[T]) -> String {
    let [expected, actual] = [expected, actual].map(|it| Vec::from_iter(it.iter().map(T::as_ref)));
    let mut text = String::new();
    for hunk in group_diff_ops(line_changes(&expected, &actual), CONTEXT_LINES) {
        let _ = writeln!(text, "{}", UnifiedHunkHeader::new(&hunk));
        for change in hunk.iter().flat_map(|op| op.iter_changes(&expected, &actual)) {
            let _ = writeln!(text, "{}{}", change.tag(), change.value());
        }
    }
    text
}
