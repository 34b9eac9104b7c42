//! Decides where a link of a spec may lead, and spells the page's own addresses.

use std::collections::BTreeSet;

/// The address for a link in the document at `from`, or `None` if it must stay text.
///
/// Only a few schemes are allowed, so no spelling of `javascript:` gets through. A relative link
/// works if it names one of the report's `documents`.
pub fn target(written: &str, from: &str, documents: &BTreeSet<&str>) -> Option<String> {
    let has = |scheme: &&str| {
        written.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme))
    };
    if ["http://", "https://", "mailto:"].iter().any(has) {
        return Some(written.to_owned());
    }
    let (file, section) = written.split_once('#').unwrap_or((written, ""));
    let path = if file.is_empty() { from.to_owned() } else { beside(from, file) };
    documents
        .contains(path.as_str())
        .then(|| format!("#spec?document={}&section={}", encode(&path), encode(section)))
}

/// The address of the cases that cover a rule.
pub fn to_rule(id: &str) -> String {
    format!("#cases?rule={}", encode(id))
}

fn beside(document: &str, relative: &str) -> String {
    let mut parts: Vec<&str> = document.split('/').collect();
    parts.pop();
    for part in relative.split('/') {
        match part {
            "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

fn encode(text: &str) -> String {
    let spell = |byte: u8| match byte {
        b'-' | b'.' | b'_' | b'/' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(spell).collect()
}
