//! Cuts the prose of a document into sentences, and tells which of them are requirements.

use std::sync::LazyLock;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use regex::{Captures, Regex};

use super::without_containers;

/// The words that make a sentence a requirement.
pub const REQUIREMENT_WORDS: [&str; 8] =
    ["must", "shall", "cannot", "never", "may not", "is required", "is an error", "is rejected"];

/// The full stop after one of these ends no sentence.
const ABBREVIATIONS: [&str; 9] = ["e.g", "i.e", "cf", "vs", "viz", "fig", "sec", "resp", "approx"];
/// The same, unless a capital follows.
const OPEN_ENDS: [&str; 2] = ["etc", ".."];

/// What a block of HTML has beside its text. Group 1 is a tag that does not end a sentence.
static MARKUP: LazyLock<Regex> = LazyLock::new(|| {
    let hidden = r"<!--.*?(?:-->|\z)|<(?:pre|script|style)\b.*?(?:</(?:pre|script|style)>|\z)";
    let inline = r"</?(?:a|b|br|code|em|i|kbd|span|strong|sub|sup|tt|u|var)\b[^<>]*>";
    Regex::new(&format!("(?si){hidden}|({inline})|<[^<>]*>")).expect("a valid regex")
});

/// A code span, or what may be emphasis.
static MARKS: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"`[^`]*`|[*_]+").expect("a valid regex"));
/// The tags that may start a new sentence. Group 1 is a line break.
static DIVIDER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i)</?(?:(br)|li|ul|ol|p|div|dt|dd|td|th)\b[^<>]*>").expect("a valid regex")
});
/// What stands for `<br>`. It is white space, and ends a sentence if a capital follows.
const LINE_BREAK: char = '\u{2028}';
/// What stands for any other such tag. It is white space, and ends a sentence.
const BLOCK_BREAK: char = '\u{2029}';

/// A sentence of a paragraph, a list item or a table cell.
#[derive(Clone, Debug)]
pub struct Sentence {
    /// Where it starts.
    pub line: u32,
    /// On one line, with its code in back quotes and no other markup.
    pub text: String,
    /// Its words outside code, in the form of [`plain`].
    prose: String,
}

/// A character of prose.
#[derive(Clone, Copy)]
struct Character {
    value: char,
    line: u32,
    is_code: bool,
}

/// The sentences so far, and the text since the last paragraph, item or cell ended.
#[derive(Default)]
struct Collector {
    sentences: Vec<Sentence>,
    run: Vec<Character>,
}

impl Sentence {
    /// Whether its prose has one of the [`REQUIREMENT_WORDS`], or of these.
    pub fn is_requirement(&self, further: &[String]) -> bool {
        REQUIREMENT_WORDS.iter().any(|words| holds(&self.prose, words))
            || further.iter().any(|words| holds(&self.prose, &plain(words)))
    }
}

/// A text without what a quotation need not match: letter case, back quotes, the shape
/// of quotes, and the kind and amount of white space.
pub fn plain(text: &str) -> String {
    let unmarked = text.to_lowercase().replace('`', "");
    let straight = unmarked.replace(['‘', '’'], "'").replace(['“', '”'], "\"");
    Vec::from_iter(straight.split_whitespace()).join(" ")
}

/// A phrase without the `*` and `_` that stand at the edge of a word, outside code.
pub fn without_emphasis(phrase: &str) -> String {
    let bare = MARKS.replace_all(phrase, |found: &Captures<'_>| {
        let found = found.get_match();
        let (before, after) = (&phrase[..found.start()], &phrase[found.end()..]);
        let is_between = |kind: fn(char) -> bool| before.ends_with(kind) && after.starts_with(kind);
        let stays = found.as_str().starts_with('`')
            || is_between(char::is_alphanumeric)
            || is_between(char::is_whitespace);
        if stays { found.as_str() } else { "" }.to_owned()
    });
    bare.into_owned()
}

/// Whether a text has the phrase as whole words, so that `at most 1` is not in `at most 16`.
pub fn holds(text: &str, phrase: &str) -> bool {
    // Chinese and Japanese have no spaces between their words.
    let is_letter = |it: char| it == '_' || it.is_alphanumeric() && it < '\u{2E80}';
    let joins = |left: &str, right: &str| left.ends_with(is_letter) && right.starts_with(is_letter);
    !phrase.is_empty()
        && (text.match_indices(phrase)).any(|(at, _)| {
            !joins(&text[..at], phrase) && !joins(phrase, &text[at + phrase.len()..])
        })
}

/// The sentences of a document's Markdown. Headings, code blocks and comments have none.
pub fn sentences(markdown: &str) -> Vec<Sentence> {
    // Opening a container takes its tags away, so each leaves a character in its place.
    let divided = DIVIDER.replace_all(markdown, |tag: &Captures<'_>| {
        format!("{}{}", &tag[0], if tag.get(1).is_some() { LINE_BREAK } else { BLOCK_BREAK })
    });
    let markdown = &*without_containers(&divided);
    let ends = Vec::from_iter(markdown.match_indices('\n').map(|(at, _)| at));
    let line_at = |at: usize| u32::try_from(ends.partition_point(|end| *end < at) + 1).unwrap_or(0);
    let options =
        Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES | Options::ENABLE_STRIKETHROUGH;
    let mut events = Parser::new_ext(markdown, options).into_offset_iter();
    let mut collector = Collector::default();
    while let Some((event, range)) = events.next() {
        let line = line_at(range.start);
        match event {
            Event::Text(text) => collector.add(&text, line, false),
            Event::Code(code) => collector.add(
                &format!("`{code}`").replace([LINE_BREAK, BLOCK_BREAK], ""),
                line,
                true,
            ),
            Event::SoftBreak | Event::HardBreak => collector.end_line(line),
            Event::Start(tag @ (Tag::Heading { .. } | Tag::CodeBlock(_) | Tag::HtmlBlock)) => {
                collector.end_run();
                let end = Event::End(tag.to_end());
                let inside = events.by_ref().map(|it| it.0).take_while(|event| *event != end);
                let html =
                    inside.filter_map(|it| if let Event::Html(it) = it { Some(it) } else { None });
                collector.add_html(&String::from_iter(html.map(String::from)), line);
            }
            Event::Start(Tag::Paragraph | Tag::List(_) | Tag::BlockQuote(_) | Tag::Table(_))
            | Event::End(TagEnd::Paragraph | TagEnd::Item | TagEnd::TableCell) => {
                collector.end_run()
            }
            _ => {}
        }
    }
    collector.sentences
}

impl Collector {
    fn add(&mut self, text: &str, line: u32, is_code: bool) {
        self.run.extend(text.chars().map(|value| Character { value, line, is_code }));
    }

    fn end_line(&mut self, line: u32) {
        self.drop_marker();
        self.add(" ", line, false);
    }

    /// Takes off the last line if it is a rule's marker, such as `r[names.never-empty]`.
    fn drop_marker(&mut self) {
        let line = self.run.last().map(|it| it.line);
        let start = self.run.iter().rposition(|it| Some(it.line) != line).map_or(0, |at| at + 1);
        let text = String::from_iter(self.run[start..].iter().map(|it| it.value));
        if text.starts_with("r[") && text.ends_with(']') && !text.contains(' ') {
            self.run.truncate(start);
            self.end_run();
        }
    }

    fn add_html(&mut self, html: &str, mut line: u32) {
        let mut done = 0;
        let tags =
            MARKUP.captures_iter(html).map(|it| (it.get_match().range(), it.get(1).is_some()));
        for (tag, is_inline) in tags.chain([(html.len()..html.len(), false)]) {
            for (at, value) in html[done..tag.end].char_indices() {
                self.run.extend((done + at < tag.start).then_some(Character {
                    value,
                    line,
                    is_code: false,
                }));
                line += u32::from(value == '\n');
            }
            if !is_inline {
                self.end_run();
            }
            done = tag.end;
        }
    }

    fn end_run(&mut self) {
        self.drop_marker();
        let (run, mut start) = (std::mem::take(&mut self.run), 0);
        for end in (1..=run.len()).filter(|end| *end == run.len() || ends_sentence(&run, *end)) {
            let own = &run[std::mem::replace(&mut start, end)..end];
            let Some(first) = own.iter().find(|it| !it.value.is_whitespace()) else { continue };
            let text = String::from_iter(own.iter().map(|it| it.value));
            let prose = own.iter().map(|it| if it.is_code { '·' } else { it.value });
            self.sentences.push(Sentence {
                line: first.line,
                text: Vec::from_iter(text.split_whitespace()).join(" "),
                prose: plain(&String::from_iter(prose)),
            });
        }
    }
}

/// Whether a sentence ends before the character at `end`.
fn ends_sentence(run: &[Character], end: usize) -> bool {
    let (before, after) = run.split_at(end);
    if matches!(before.last(), Some(Character { value: '。', is_code: false, .. })) {
        return true;
    }
    if !after[0].value.is_whitespace() {
        return false;
    }
    let next = || after.iter().map(|it| it.value).find(|it| !it.is_whitespace());
    if after[0].value == BLOCK_BREAK
        || after[0].value == LINE_BREAK && next().is_some_and(char::is_uppercase)
    {
        return true;
    }
    let word = before.iter().rev().take_while(|it| !it.value.is_whitespace());
    let mut word = word.skip_while(|it| ")]\"'”’".contains(it.value));
    let Some(mark) = word.next().filter(|it| !it.is_code && ".!?".contains(it.value)) else {
        return false;
    };
    let word = Vec::from_iter(word.map(|it| it.value.to_ascii_lowercase()));
    let word = String::from_iter(word.into_iter().rev());
    let is_open = mark.value != '.' || OPEN_ENDS.iter().any(|it| word.ends_with(it));
    !word.is_empty()
        && !ABBREVIATIONS.contains(&word.trim_start_matches('('))
        && (!is_open || next().is_some_and(char::is_uppercase))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(markdown: &str) -> Vec<String> {
        let mark = |it: &Sentence| if it.is_requirement(&[]) { "!" } else { "" };
        sentences(markdown)
            .iter()
            .map(|it| format!("{}{} {}", it.line, mark(it), it.text))
            .collect()
    }

    #[test]
    fn a_sentence_ends_at_its_stop_and_not_in_code_or_an_abbreviation() {
        let text = "A name, e.g. `a. b`, *must*\nfit (in 1.5 bytes.) `x` is one! So are a, b, etc. and c.\n";
        assert_eq!(
            shown(text),
            [
                "1! A name, e.g. `a. b`, must fit (in 1.5 bytes.)",
                "2 `x` is one!",
                "2 So are a, b, etc. and c."
            ]
        );
    }

    #[test]
    fn html_parts_sentences_as_it_does_on_the_page() {
        let cell = |text: &str| shown(&format!("| {text} |\n|-|\n"));
        assert_eq!(cell("<ul><li>A must</li><li>b must</li></ul>"), ["1! A must", "1! b must"]);
        assert_eq!(cell("A must<br>B may<BR/>not"), ["1! A must", "1! B may not"]);
        assert_eq!(
            shown("<tr><td>A must</td>\n<td>`a` must</td></tr>"),
            ["1! A must", "2! `a` must"]
        );
        assert_eq!(shown("It must be `<p>a`."), ["1! It must be `<p>a`."]);
        assert_eq!(shown("<p>A must<br>B may<br>not</p>"), ["1! A must", "1! B may not"]);
    }

    #[test]
    fn items_cells_and_html_have_sentences_and_headings_code_and_markers_have_none() {
        let text = "# It must\n\nr[a.never]\nMustard is `never` mild\n\n- It is\n  rejected\n  - Inner\n\n\
                    | a | It cannot |\n|---|---|\n\n```\nmust\n```\n<!-- must -->\n\n<p>\nIt <b>may</b> not.</p>\n";
        let expected = [
            "4 Mustard is `never` mild",
            "6! It is rejected",
            "8 Inner",
            "10 a",
            "10! It cannot",
            "19! It may not.",
        ];
        assert_eq!(shown(text), expected);
    }
}
