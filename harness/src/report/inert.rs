//! Makes a spec's or an implementation's text harmless in a terminal or a CI log.

use std::fmt::Write;

/// One line of text in which nothing can act: control characters are written out, and so are the
/// markers by which CI services read a log line as a command.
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
        // These two act anywhere in a line, on GitHub and TeamCity or on Azure.
        inert = inert
            .replace("##[", "##\\[")
            .replace("##vso[", "##vso\\[")
            .replace("##teamcity[", "##teamcity\\[");
    }
    inert
}

/// Control characters but the tab, and those that reorder or break a line.
pub fn is_active(c: char) -> bool {
    (c.is_control() && c != '\t') || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
