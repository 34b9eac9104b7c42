//! Makes a spec's or an implementation's text harmless in a terminal, a CI log or markup.

use std::fmt::{Display, Write};
use std::io;

use serde::Serialize;

use crate::report::Extent;

/// Before a `[`, these start a command anywhere in a log line, on GitHub, Azure or TeamCity.
const MARKERS: [&str; 3] = ["##", "##vso", "##teamcity"];

/// Makes one line harmless. Control characters become escapes, and so do the markers by which CI
/// services take a log line for a command.
pub fn line(text: &str) -> String {
    let mut inert = String::with_capacity(text.len());
    for c in text.chars() {
        if is_active(c) {
            let _ = write!(inert, "{}", c.escape_default());
        } else {
            inert.push(c);
        }
    }
    if inert.trim_start().starts_with("::") {
        inert = inert.replacen("::", "\\::", 1);
    }
    if inert.contains("##") {
        for marker in MARKERS {
            inert = inert.replace(&format!("{marker}["), &format!("{marker}\\["));
        }
    }
    inert
}

/// As [`line`], for the first `width` characters. Cutting comes first, so it splits no escape.
pub fn short(text: &str, width: usize) -> String {
    match text.char_indices().nth(width) {
        Some((cut, _)) => line(&text[..cut]) + "…",
        None => line(text),
    }
}

/// Shows the first `count` lines, each shortened and harmless, and says how many more there are.
pub fn excerpt(text: &str, extent: Extent, count: usize) -> String {
    const WIDTH: usize = 1000;
    let mut lines = text.split_terminator('\n');
    let mut shown: Vec<String> = lines.by_ref().take(count).map(|it| short(it, WIDTH)).collect();
    match left_out(lines.count(), extent) {
        (_, 0) => {}
        (bound, more) => shown.push(format!("… and {bound}{more} more")),
    }
    shown.join("\n")
}

/// Counts the `rest` lines of a text that are not shown. Of a text that was cut, the last line is only
/// the note that says so, and the count is a lower bound: `("at least ", 7)`.
pub fn left_out(rest: usize, extent: Extent) -> (&'static str, usize) {
    match extent {
        Extent::Cut if rest > 1 => ("at least ", rest - 1),
        Extent::Cut | Extent::Whole => ("", rest),
    }
}

/// Turns the terminal's text into a plain excerpt, for a report to quote.
pub fn transcript(painted: impl Display) -> String {
    const LINES: usize = 250;
    excerpt(&without_colour(painted), Extent::Whole, LINES)
}

/// Removes the terminal's escape codes.
pub fn without_colour(painted: impl Display) -> String {
    anstream::adapter::strip_str(&painted.to_string()).to_string()
}

/// As [`line`], for the content or a double-quoted attribute of an HTML or XML element.
pub fn markup(text: &str) -> String {
    line(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Writes one line of JSON that is harmless in a log, and that parses to the same value.
pub fn json(value: &impl Serialize, out: &mut dyn io::Write) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, Escaping))?;
    writeln!(out)
}

/// Escapes what JSON allows in a string as it is, but a terminal or a CI service acts on.
struct Escaping;

impl serde_json::ser::Formatter for Escaping {
    fn write_string_fragment<W>(&mut self, out: &mut W, text: &str) -> io::Result<()>
    where
        W: io::Write + ?Sized,
    {
        let mut written = 0;
        for (at, c) in text.char_indices() {
            if is_active(c) || (c == '[' && MARKERS.iter().any(|it| text[..at].ends_with(it))) {
                write!(out, "{}\\u{:04x}", &text[written..at], u32::from(c))?;
                written = at + c.len_utf8();
            }
        }
        out.write_all(&text.as_bytes()[written..])
    }
}

/// Whether a character must be escaped: a control character other than the tab, one that reorders
/// or breaks a line, or one of the two that XML bans.
pub fn is_active(c: char) -> bool {
    (c.is_control() && c != '\t')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// The lines with each character that cannot be seen written out, but for spaces and tabs.
pub fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    text.chars().for_each(|c| if c == '\n' { shown.push(c) } else { push_visibly(&mut shown, c) });
    shown
}

/// Writes out a character that shows as nothing, as a space, or as part of the letter before it.
pub fn push_visibly(text: &mut String, c: char) {
    let is_hidden = is_active(c)
        || (c.is_whitespace() && !matches!(c, ' ' | '\t'))
        || matches!(c,
            '\u{ad}' | '\u{300}'..='\u{36f}' | '\u{61c}' | '\u{115f}' | '\u{1160}'
            | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{206f}'
            | '\u{2800}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{ffa0}'
            | '\u{e0000}'..='\u{e0fff}');
    if is_hidden { text.extend(c.escape_default()) } else { text.push(c) }
}
