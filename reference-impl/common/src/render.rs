//! Diagnostics as text in rustc's form, with the source they point at.
//!
//! Only short excerpts reach the renderer, so the cost does not grow with the length of a line.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use anstream::adapter::strip_str;

use crate::{Diagnostic, Diagnostics, Label, LineIndex, Severity, Span};

/// The characters kept of a message, a label or a hint.
const MESSAGE_CHARS: usize = 1_000;
/// The bytes of a line shown on either side of a span.
const CONTEXT_BYTES: usize = 100;
/// The longest stretch that is shown whole.
const SPAN_BYTES: usize = 1_000;
/// The secondary labels shown.
const LABELS: usize = 8;

/// Renders every diagnostic, with colour codes that the output stream may strip.
pub(crate) fn diagnostics(diagnostics: &Diagnostics, name: &str, source: &str) -> String {
    let file = File { name: one_line(name), source, lines: LineIndex::new(source) };
    let renderer = Renderer::styled();
    let mut text = String::new();
    for diagnostic in diagnostics.kept() {
        let rendered = renderer.render(&[file.group(diagnostic)]);
        // The renderer heads an excerpt that has no path of its own with an empty `:::` line.
        let is_shown = |line: &&str| strip_str(line).to_string().trim() != ":::";
        text.extend(rendered.split_inclusive('\n').filter(is_shown));
        text += "\n\n";
    }
    if diagnostics.omitted() > 0 {
        text += &format!("... and {} more, not shown\n", diagnostics.omitted());
    }
    text
}

/// Its hint and its suggestion, a line each.
pub(crate) fn hints(diagnostic: &Diagnostic, source: &str) -> impl Iterator<Item = String> + use<> {
    let suggestion = diagnostic.suggestion.as_ref().map(|suggestion| {
        let old = one_line(suggestion.span.text(source));
        match (old.as_str(), one_line(&suggestion.replacement).as_str()) {
            ("", "") => "change the spacing".to_owned(),
            ("", new) => format!("insert `{new}`"),
            (old, "") => format!("remove `{old}`"),
            (old, new) => format!("replace `{old}` with `{new}`"),
        }
    });
    diagnostic.hint.as_deref().map(one_line).into_iter().chain(suggestion)
}

/// `text` as one line of bounded length that cannot steer a terminal.
pub(crate) fn one_line(text: &str) -> String {
    let mut characters = text.trim().chars();
    let mut line = String::new();
    for character in characters.by_ref().take(MESSAGE_CHARS) {
        if steers_terminal(character) {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    if characters.next().is_some() {
        line += "...";
    }
    line
}

/// Control characters, line separators, and the marks that reorder text.
fn steers_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

struct File<'s> {
    name: String,
    source: &'s str,
    lines: LineIndex<'s>,
}

impl File<'_> {
    fn group(&self, diagnostic: &Diagnostic) -> Group<'_> {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        // The origin is stated, because a column worked out from a clipped excerpt would be wrong.
        let position = self.lines.position(diagnostic.primary.span.start);
        let origin = Origin::path(&self.name)
            .line(position.line as usize)
            .char_column(position.column as usize);

        let mut stretch = self.range(diagnostic.primary.span);
        let mut near = vec![(AnnotationKind::Primary, &diagnostic.primary)];
        let mut far = Vec::new();
        for label in diagnostic.secondary.iter().take(LABELS) {
            let range = self.range(label.span);
            let joined = stretch.start.min(range.start)..stretch.end.max(range.end);
            if joined.len() <= SPAN_BYTES {
                stretch = joined;
                near.push((AnnotationKind::Context, label));
            } else {
                far.push(self.snippet(range, &[(AnnotationKind::Context, label)]));
            }
        }

        level
            .primary_title(one_line(&diagnostic.message))
            .id(diagnostic.code.0)
            .element(origin)
            .element(self.snippet(stretch, &near))
            .elements(far)
            .elements(hints(diagnostic, self.source).map(|text| Level::HELP.message(text)))
    }

    /// The part of `span` to underline: a valid range, and only the start of a long one.
    fn range(&self, span: Span) -> Range<usize> {
        let start = self.source.floor_char_boundary(span.start as usize);
        let end = self.source.ceil_char_boundary(span.end as usize).max(start);
        if end - start <= SPAN_BYTES { start..end } else { start..self.context_end(start) }
    }

    fn context_start(&self, offset: usize) -> usize {
        let earliest = self.source.floor_char_boundary(offset.saturating_sub(CONTEXT_BYTES));
        earliest + self.source[earliest..offset].rfind('\n').map_or(0, |at| at + 1)
    }

    fn context_end(&self, offset: usize) -> usize {
        let latest = self.source.ceil_char_boundary(offset + CONTEXT_BYTES);
        self.source[offset..latest].find('\n').map_or(latest, |at| offset + at)
    }

    /// An excerpt around `stretch`, which covers every one of `labels`.
    fn snippet(
        &self,
        stretch: Range<usize>,
        labels: &[(AnnotationKind, &Label)],
    ) -> Snippet<'static, Annotation<'static>> {
        let (start, end) = (self.context_start(stretch.start), self.context_end(stretch.end));
        let is_cut = |beyond: Option<char>| beyond.is_some_and(|character| character != '\n');
        let opening = if is_cut(self.source[..start].chars().next_back()) { "..." } else { "" };
        let closing = if is_cut(self.source[end..].chars().next()) { "..." } else { "" };
        let shown_up_to = |offset| opening.to_owned() + &harmless(&self.source[start..offset]);

        let annotations = labels.iter().map(|(kind, label)| {
            let range = self.range(label.span);
            let text = Some(one_line(&label.text)).filter(|text| !text.is_empty());
            kind.span(shown_up_to(range.start).len()..shown_up_to(range.end).len()).label(text)
        });
        let first_line = self.lines.position(Span::from(start..end).start).line;
        Snippet::source(shown_up_to(end) + closing)
            .line_start(first_line as usize)
            .annotations(annotations)
    }
}

/// Source text with nothing in it that can steer a terminal.
fn harmless(source: &str) -> String {
    let shown = |character| match character {
        '\r' => None,
        '\n' | '\t' => Some(character),
        _ if steers_terminal(character) => Some(char::REPLACEMENT_CHARACTER),
        _ => Some(character),
    };
    source.chars().filter_map(shown).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Code, limits};

    fn error(start: u32, end: u32) -> Diagnostic {
        Diagnostic::error(Code("E1"), Span::new(start, end), "bad")
    }

    fn plain(all: impl IntoIterator<Item = Diagnostic>, source: &str) -> String {
        let mut list = Diagnostics::default();
        list.extend(all);
        strip_str(&diagnostics(&list, "a.x", source)).to_string()
    }

    #[test]
    fn a_diagnostic_has_rustcs_form() {
        let diagnostic = error(16, 18)
            .with_label("here")
            .with_secondary(Span::new(4, 5), "first")
            .with_hint("mend it")
            .with_suggestion(Span::new(16, 18), "e");
        let expected = "\
error[E1]: bad
 --> a.x:2:6
  |
1 | let a = 1
  |     - first
2 | let  é = 2
  |      ^ here
  |
  = help: mend it
  = help: replace `é` with `e`

";
        assert_eq!(plain([diagnostic], "let a = 1\r\nlet  é = 2\r\n"), expected);
    }

    #[test]
    fn a_huge_line_is_clipped_and_keeps_its_column() {
        let source = "x".repeat(1_000_000);
        let text = plain([error(500_000, 900_000).with_secondary(Span::new(0, 1), "far")], &source);
        assert!(text.contains(" --> a.x:1:500001\n") && text.contains("- far"), "{text}");
        assert!(text.len() < 1_000, "{text}");
    }

    #[test]
    fn surplus_errors_are_counted() {
        let text = plain((0..5_000).map(|_| error(0, 1)), "x");
        assert_eq!(text.matches("error[E1]").count(), limits::DIAGNOSTICS);
        assert!(text.ends_with("... and 4900 more, not shown\n"));
    }

    #[test]
    fn every_span_of_an_awkward_source_renders_harmlessly_at_its_position() {
        for source in ["", "\n", "\u{7}é\r\n\n\t\u{9b}\u{202e}語\r\u{301}\n"] {
            let ends = 0..source.len() as u32 + 2;
            for (start, end) in ends.clone().flat_map(|a| ends.clone().map(move |b| (a, b))) {
                let mut diagnostic = error(start, end).with_secondary(Span::at(end), source);
                diagnostic.message = source.to_owned();
                let text = plain([diagnostic], source);
                let at = LineIndex::new(source).position(start);
                assert!(text.contains(&format!("--> a.x:{}:{}\n", at.line, at.column)), "{text}");
                assert!(!text.chars().any(|c| c != '\n' && steers_terminal(c)), "{text:?}");
            }
        }
    }

    #[test]
    fn a_message_is_one_line_without_escapes() {
        assert_eq!(one_line("a\nb \u{1b}[2J"), r"a\nb \u{1b}[2J");
    }
}
