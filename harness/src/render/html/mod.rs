//! The HTML page: one file that holds its own style, script and data, and loads nothing.
//!
//! The summary is markup. Everything else is data, of which the script shows one part at a time,
//! so that the size of a run does not set the size of the DOM.

mod data;
mod link;
mod spec;
mod summary;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};

use serde_json::Value;

use crate::render::inert;
use crate::report::Report;

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = concat!(
    include_str!("elements.js"),
    include_str!("example.js"),
    include_str!("views.js"),
    include_str!("navigation.js"),
);

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut data = serde_json::to_value(data::Page::of(report))?;
    make_visible(&mut data);
    // With no `<`, nothing can end the script element or open a comment in it.
    let data = data.to_string().replace('<', "\\u003c");
    let summary = summary::of(report).to_string();
    let title = escape(&summary::title(report));
    let nonce = nonce([&data, &summary, &title]);
    // One pass over the template, so that text which looks like a slot is never filled in.
    for piece in TEMPLATE.split("%%") {
        let text = match piece {
            "title" => &title,
            "nonce" => &nonce,
            "style" => STYLE,
            "summary" => &summary,
            "data" => &data,
            "script" => SCRIPT,
            markup => markup,
        };
        out.write_all(text.as_bytes())?;
    }
    Ok(())
}

/// What the Content-Security-Policy asks of a script or a style. As a hash of all foreign text, it
/// is the same for the same report, and that text cannot simply quote it.
fn nonce(foreign: [&str; 3]) -> String {
    let mut hasher = DefaultHasher::new();
    foreign.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// Text for an element or a quoted attribute.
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

fn make_visible(value: &mut Value) {
    match value {
        Value::String(text) => *text = visible(text),
        Value::Array(items) => items.iter_mut().for_each(make_visible),
        Value::Object(fields) => fields.values_mut().for_each(make_visible),
        _ => {}
    }
}
