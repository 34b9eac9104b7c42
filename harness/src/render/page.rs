//! Turns Markdown that we wrote, such as the findings of `explore`, into a self-contained HTML
//! page.

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd, html};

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
del, ins { text-decoration: none; }
del { background: #f003; }
ins { background: #0c43; }
p code { overflow-wrap: anywhere; }
</style>
"#;

pub fn of(markdown: &str) -> String {
    let mut page = HEAD.to_owned();
    let mut is_in_diff = false;
    let events = Parser::new(markdown).flat_map(|event| match event {
        Event::Html(text) | Event::InlineHtml(text) => vec![Event::Text(text)],
        Event::Text(text) if is_in_diff => text.split_inclusive('\n').flat_map(coloured).collect(),
        Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(ref info))) => {
            is_in_diff = &**info == "diff";
            vec![event]
        }
        Event::End(TagEnd::CodeBlock) => {
            is_in_diff = false;
            vec![event]
        }
        event => vec![event],
    });
    html::push_html(&mut page, events);
    page
}

/// A line of a diff, in the colour of its sign.
fn coloured(line: &str) -> Vec<Event<'static>> {
    let text = Event::Text(line.to_owned().into());
    let (opener, closer) = match line.chars().next() {
        Some('-') => ("<del>", "</del>"),
        Some('+') => ("<ins>", "</ins>"),
        _ => return vec![text],
    };
    vec![Event::InlineHtml(opener.into()), text, Event::InlineHtml(closer.into())]
}
