//! Reads YAML from a parser's events, which carry their places. A tag of the file's own is ignored.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use regex::Regex;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, Span, StrInput};

use super::{Data, Node};
use crate::limits::{YAML_DEPTH, YAML_EXPANSION};
use crate::problem::Problem;

const MERGE_KEY: &str = "<<";
/// Each costs another pass over the text.
const MOST_BAD_SCALARS: usize = 64;
/// What a value counts for, beside its text.
const NODE_SIZE: usize = 16;

/// The numbers of YAML 1.2's core schema.
static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        r"^(?:[-+]?(?:\.[0-9]+|[0-9]+(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?|0o[0-7]+|0x[0-9a-fA-F]+)$",
    )
    .expect("a valid regex")
});

struct Reader<'t> {
    parser: Parser<'t, StrInput<'t>>,
    anchors: HashMap<usize, Measured>,
    /// The bytes that aliases have added.
    expansion: usize,
    /// The errors of the scalars whose escapes have been taken out, by their lines and columns.
    bad_scalars: &'t HashMap<(usize, usize), Problem>,
    /// The line and the column of a syntax error.
    stopped_at: Option<(usize, usize)>,
}

/// A value, with its size and depth once its aliases are written out.
#[derive(Clone)]
struct Measured {
    node: Node,
    size: usize,
    height: usize,
    /// It is a `<<` with no quotes and no tag.
    is_merge_key: bool,
}

/// The documents of a text.
///
/// The parser stops at a bad escape in double quotes, such as `"\ud83c"`. The text is then read
/// again without the escapes of that scalar, which gets the error.
pub fn parse(text: &str) -> Result<Vec<Node>, Problem> {
    let (mut text, mut bad_scalars) = (Cow::Borrowed(text), HashMap::new());
    loop {
        let mut reader = Reader {
            parser: Parser::new_from_str(&text),
            anchors: HashMap::new(),
            expansion: 0,
            bad_scalars: &bad_scalars,
            stopped_at: None,
        };
        let problem = match reader.documents() {
            Ok(documents) => return Ok(documents),
            Err(problem) => problem,
        };
        let place = reader.stopped_at.filter(|_| bad_scalars.len() < MOST_BAD_SCALARS);
        let Some((place, mended)) = place.and_then(|it| Some((it, without_escapes(&text, it)?)))
        else {
            return Err(problem);
        };
        let message =
            "this text has an escape that stands for no character; mend it, or use single quotes";
        bad_scalars.insert(place, Problem { message: message.to_owned(), ..problem });
        text = Cow::Owned(mended);
    }
}

/// The text with `__` for each escape of the scalar at this line and column, if that stands in
/// double quotes on one line and has any.
fn without_escapes(text: &str, (line, column): (usize, usize)) -> Option<String> {
    static QUOTED: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"\A"(?:[^"\\\n]|\\[[:ascii:]&&[^\n]])*""#).expect("a valid regex")
    });
    static ESCAPE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\\.").expect("a valid regex"));
    let above: usize = text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
    let (before, rest) = text.split_at(above + text[above..].char_indices().nth(column)?.0);
    let quoted = QUOTED.find(rest).filter(|it| it.as_str().contains('\\'))?;
    Some([before, &ESCAPE.replace_all(quoted.as_str(), "__"), &rest[quoted.end()..]].concat())
}

impl<'t> Reader<'t> {
    fn documents(&mut self) -> Result<Vec<Node>, Problem> {
        let mut documents = Vec::new();
        loop {
            match self.event()? {
                (Event::StreamEnd, _) => return Ok(documents),
                (Event::DocumentStart(_), _) => documents.extend(self.value(0)?.map(|it| it.node)),
                _ => {}
            }
        }
    }

    fn event(&mut self) -> Result<(Event<'t>, Span), Problem> {
        let next = self.parser.next_event().unwrap_or(Ok((Event::StreamEnd, Span::default())));
        next.map_err(|error| {
self.stopped_at = Some((error.marker().line(), error.marker().col()));
            let message = format!(
                "invalid YAML: {}; indent with spaces, and quote text that holds `:`, `#` or brackets",
                error.info()
            );
            Problem::error(message).at(line_of(error.marker()))
        })
    }

    /// `None` at the end of the collection around it.
    fn value(&mut self, depth: usize) -> Result<Option<Measured>, Problem> {
        let (event, span) = self.event()?;
        let line = line_of(&span.start);
        if depth > YAML_DEPTH {
            return Err(super::too_deep(line));
        }
        let (anchor, value) = match event {
            Event::Alias(anchor) => return self.alias(anchor, line, depth).map(Some),
            Event::Scalar(text, style, anchor, tag) => {
                let is_text = tag.is_some_and(|it| it.is_yaml_core_schema() && it.suffix == "str");
                let error = self.bad_scalars.get(&(span.start.line(), span.start.col()));
                let node = scalar(&text, style, is_text, span).with_error(error.cloned());
                let is_merge_key = text == MERGE_KEY && style == ScalarStyle::Plain && !is_text;
                (anchor, Measured { node, size: NODE_SIZE + text.len(), height: 0, is_merge_key })
            }
            Event::SequenceStart(anchor, _) => (anchor, self.collection(line, depth, list)?),
            Event::MappingStart(anchor, _) => (anchor, self.collection(line, depth, mapping)?),
            _ => return Ok(None),
        };
        if anchor != 0 {
            self.anchors.insert(anchor, value.clone());
        }
        Ok(Some(value))
    }

    fn collection(
        &mut self,
        line: u32,
        depth: usize,
        build: fn(Vec<Measured>) -> Data,
    ) -> Result<Measured, Problem> {
        let (mut items, mut size, mut height, mut end_line) = (Vec::new(), NODE_SIZE, 0, line);
        while let Some(item) = self.value(depth + 1)? {
            (size, height) = (size + item.size, height.max(item.height + 1));
            end_line = end_line.max(item.node.end_line);
            items.push(item);
        }
        Ok(Measured {
            node: Node::new(line, end_line, build(items)),
            size,
            height,
            is_merge_key: false,
        })
    }

    fn alias(&mut self, anchor: usize, line: u32, depth: usize) -> Result<Measured, Problem> {
        let refuse = |message: &str| Err(Problem::error(message).at(line));
        let Some(mut value) = self.anchors.get(&anchor).cloned() else {
            return refuse("this alias stands within what it names; write the value out");
        };
        self.expansion += value.size;
        if self.expansion > YAML_EXPANSION {
            let limit = YAML_EXPANSION >> 20;
            return refuse(&format!(
                "the aliases expand past the limit of {limit} MiB; write the values out"
            ));
        }
        if depth + value.height > YAML_DEPTH {
            return Err(super::too_deep(line));
        }
        if !matches!(value.node.data, Data::Text { .. }) {
            (value.node.line, value.node.end_line) = (line, line);
        }
        Ok(value)
    }
}

fn scalar(text: &str, style: ScalarStyle, is_text: bool, span: Span) -> Node {
    let is_literal = style == ScalarStyle::Literal;
    let count = |lines: usize| u32::try_from(lines).unwrap_or(0);
    let (mut line, mut end_line) = (line_of(&span.start), line_of(&span.end));
    if is_literal && !text.trim_matches('\n').is_empty() {
        // The parser's place is that of the `|`.
        line += 1;
        end_line = line + count(text.lines().count() - 1);
    } else if matches!(style, ScalarStyle::Literal | ScalarStyle::Folded) {
        end_line = end_line.saturating_sub(1).max(line);
    }
    let data = match text {
        _ if is_text || style != ScalarStyle::Plain => Data::Text { text: text.into(), is_literal },
        "" | "~" | "null" | "Null" | "NULL" => Data::Null,
        "true" | "True" | "TRUE" => Data::Bool(true),
        "false" | "False" | "FALSE" => Data::Bool(false),
        _ if NUMBER.is_match(text) => Data::Number(text.into()),
        _ => Data::Text { text: text.into(), is_literal },
    };
    Node::new(line, end_line, data)
}

fn list(items: Vec<Measured>) -> Data {
    Data::List(items.into_iter().map(|it| it.node).collect())
}

/// The items are keys and values in turn.
fn mapping(items: Vec<Measured>) -> Data {
    let (mut entries, mut merged) = (Vec::<(Arc<str>, Node)>::new(), Vec::new());
    let mut items = items.into_iter();
    while let Some((key, Measured { node: mut value, .. })) = items.next().zip(items.next()) {
        value.error = value.error.or(key.node.error);
        let name: Arc<str> = match key.node.data {
            Data::Text { text, .. } | Data::Number(text) => text,
            Data::Bool(it) => it.to_string().into(),
            Data::Null => "null".into(),
            Data::List(_) | Data::Map(_) => {
                let error = Problem::error("this key is a list or a mapping; quote it");
                value = value.with_error(Some(error.at(key.node.line)));
                "".into()
            }
        };
        let is_map = |node: &Node| matches!(node.data, Data::Map(_));
        match &value.data {
            Data::Map(more) if key.is_merge_key => merged.extend_from_slice(more),
            Data::List(maps) if key.is_merge_key && maps.iter().all(is_map) => {
                merged.extend(maps.iter().flat_map(Node::entries).cloned())
            }
            _ => entries.push((name, value)),
        }
    }
    let mut keys: std::collections::HashSet<Arc<str>> =
        entries.iter().map(|it| it.0.clone()).collect();
    entries.extend(
        merged.into_iter().filter(|(key, it)| keys.insert(key.clone()) || it.error.is_some()),
    );
    super::map(entries)
}

fn line_of(marker: &Marker) -> u32 {
    u32::try_from(marker.line()).unwrap_or(u32::MAX)
}
