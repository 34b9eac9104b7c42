//! Decides where a link of a spec may lead, and spells the page's own addresses.

use std::collections::BTreeSet;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'/');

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
    let file = file.split_once('?').map_or(file, |(file, _query)| file);
    let decoded = decode(file);
    // A book's chapters often link to the pages that are made of them.
    let chapter = decoded.strip_suffix(".html").map(|stem| format!("{stem}.md"));
    let path = [Some(decoded), Some(file.to_owned()), chapter]
        .into_iter()
        .flatten()
        .map(|file| if file.is_empty() { from.to_owned() } else { beside(from, &file) })
        .find(|path| documents.contains(path.as_str()))?;
    Some(format!("#spec?document={}&section={}", encode(&path), encode(&decode(section))))
}

/// The address of a line of one of the report's documents, or of its top.
pub fn to_line(path: &str, line: Option<u32>) -> String {
    let line = line.map(|line| format!("&line={line}")).unwrap_or_default();
    format!("#spec?document={}{line}", encode(path))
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
    utf8_percent_encode(text, ENCODED).to_string()
}

fn decode(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}
