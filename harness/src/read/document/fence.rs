//! The lines that open and close a fenced block.

/// What follows the backticks of an opening fence.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Info {
    /// The first word in lower case, without the braces and dot of `{.tag}`. May be empty.
    pub tag: String,
    /// The rest, as written.
    pub words: String,
    /// The whole, as written.
    pub written: String,
}

/// A line that starts with three or more backticks or tildes.
#[derive(Clone, Copy, Debug)]
pub struct FenceLine<'a> {
    marker: u8,
    length: usize,
    /// What follows the markers, trimmed.
    pub rest: &'a str,
}

impl Info {
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        // Pandoc's `{#id .tag key=value}` may put the tag after other attributes.
        let start = match text.strip_prefix('{') {
            Some(inner) => {
                let is_class = |&(at, _): &(usize, &str)| text[..at].ends_with(['{', ' ']);
                let class = text.match_indices('.').find(is_class).map(|(at, _)| at + 1);
                class.unwrap_or(text.len() - inner.trim_start().len())
            }
            None => 0,
        };
        let is_end = |c: char| c.is_whitespace() || matches!(c, ',' | '{' | '}' | ':');
        let end = text[start..].find(is_end).map_or(text.len(), |length| start + length);
        if text[start..end].contains('=') {
            return Self { tag: String::new(), words: text.to_owned(), written: text.to_owned() };
        }
        let before = text[..start].trim_matches(['{', '.', ' ']);
        let after = text[end..].trim_start_matches(':');
        Self {
            tag: text[start..end].trim_start_matches('.').to_lowercase(),
            words: [before, after].join(" ").trim().to_owned(),
            written: text.to_owned(),
        }
    }
}

impl<'a> FenceLine<'a> {
    /// Reads a line that has no indentation or prefix left.
    pub fn parse(line: &'a str) -> Option<Self> {
        let marker = line.bytes().next().filter(|byte| matches!(byte, b'`' | b'~'))?;
        let length = line.bytes().take_while(|byte| *byte == marker).count();
        let rest = line[length..].trim();
        let is_code_span = marker == b'`' && rest.contains('`');
        (length >= 3 && !is_code_span).then_some(Self { marker, length, rest })
    }

    /// Whether its markers alone would close a block that `opening` opened.
    pub fn is_as_strong_as(self, opening: Self) -> bool {
        self.marker == opening.marker && self.length >= opening.length
    }
}

/// The length of the longest run of `mark` in a text. A fence or a code span around it needs more.
pub fn longest_run(text: &str, mark: char) -> usize {
    text.split(|it| it != mark).map(str::len).max().unwrap_or(0)
}
