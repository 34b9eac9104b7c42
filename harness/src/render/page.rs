//! Turns Markdown that we wrote, such as the findings of `explore`, into a self-contained HTML
//! page.

use pulldown_cmark::{Event, Parser, html};

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>conform</title>
<style>
:root { color-scheme: light dark; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 48rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.5rem; padding-top: 1rem; border-top: 1px solid #8886; font-size: 1.2rem; }
pre { background: #8882; padding: .6rem .8rem; border-radius: 4px; overflow-x: auto; }
p code { overflow-wrap: anywhere; }
</style>
"#;

pub fn of(markdown: &str) -> String {
    let mut page = HEAD.to_owned();
    let events = Parser::new(markdown).map(|event| match event {
        Event::Html(text) | Event::InlineHtml(text) => Event::Text(text),
        event => event,
    });
    html::push_html(&mut page, events);
    page
}
