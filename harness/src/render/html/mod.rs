//! The HTML page: one file that holds its own style, script and data, and loads nothing.
//!
//! The summary is markup. Everything else is data, of which the script shows one part at a time,
//! so that the size of a run does not set the size of the DOM.

mod data;
mod disagreement;
mod example;
mod link;
mod matrix;
mod placing;
mod shared;
mod spec;
mod summary;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};

use crate::render::inert;
use crate::report::Report;

const TEMPLATE: &str = include_str!("assets/page.html");
const STYLE: &str = include_str!("assets/page.css");
const SCRIPT: &str = concat!(
    include_str!("assets/elements.js"),
    include_str!("assets/listing.js"),
    include_str!("assets/example.js"),
    include_str!("assets/matrix.js"),
    include_str!("assets/search.js"),
    include_str!("assets/cases.js"),
    include_str!("assets/spec.js"),
    include_str!("assets/memory.js"),
    include_str!("assets/navigation.js"),
);

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let data = data::of(report)?;
    let summary = summary::of(report).to_string();
    let title = escape(&summary::title(report));
    let nonce = nonce(&(&data, &summary, &title));
    // One pass over the template, so that text which looks like a slot is never filled in.
    for piece in TEMPLATE.split("%%") {
        let text = match piece {
            "title" => &title,
            "nonce" => &nonce,
            "style" => STYLE,
            "summary" => &summary,
            "data" => {
                data.write(out)?;
                continue;
            }
            "script" => SCRIPT,
            markup => markup,
        };
        out.write_all(text.as_bytes())?;
    }
    Ok(())
}

/// Makes the nonce that the Content-Security-Policy requires of a script or a style. It is a hash
/// of all the text from specs and implementations, so one report always gives one page, and that
/// text cannot contain the nonce.
fn nonce(foreign: &impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    foreign.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// Escapes text for an element or a quoted attribute.
fn escape(text: &str) -> String {
    visible(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Writes out the characters that would hide or reorder text.
fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c != '\n' && inert::is_active(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}
