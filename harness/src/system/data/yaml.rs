//! Reads YAML from a parser's events, which carry their places. A tag of the file's own is ignored.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use regex::Regex;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, Span, StrInput};

use super::{Data, Node};
use crate::limits::{YAML_DEPTH, YAML_EXPANSION};
use crate::problem::Problem;

const MERGE_KEY: &str = "<<";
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
}

/// A value, with its size and depth once its aliases are written out.
#[derive(Clone)]
struct Measured {
    node: Node,
    size: usize,
    height: usize,
}

/// The documents of a text.
pub fn parse(text: &str) -> Result<Vec<Node>, Problem> {
    let mut reader =
        Reader { parser: Parser::new_from_str(text), anchors: HashMap::new(), expansion: 0 };
    let mut documents = Vec::new();
    loop {
        match reader.event()? {
            (Event::StreamEnd, _) => return Ok(documents),
            (Event::DocumentStart(_), _) => documents.extend(reader.value(0)?.map(|it| it.node)),
            _ => {}
        }
    }
}

impl<'t> Reader<'t> {
    fn event(&mut self) -> Result<(Event<'t>, Span), Problem> {
        let next = self.parser.next_event().unwrap_or(Ok((Event::StreamEnd, Span::default())));
        next.map_err(|error| {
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
                let node = scalar(&text, style, is_text, span);
                (anchor, Measured { node, size: NODE_SIZE + text.len(), height: 0 })
            }
            Event::SequenceStart(anchor, _) => {
                (anchor, self.collection(line, depth, |items| Ok(Data::List(items.into())))?)
            }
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
        build: fn(Vec<Node>) -> Result<Data, Problem>,
    ) -> Result<Measured, Problem> {
        let (mut items, mut size, mut height, mut end_line) = (Vec::new(), NODE_SIZE, 0, line);
        while let Some(item) = self.value(depth + 1)? {
            (size, height) = (size + item.size, height.max(item.height + 1));
            end_line = end_line.max(item.node.end_line);
            items.push(item.node);
        }
        Ok(Measured { node: Node { line, end_line, data: build(items)? }, size, height })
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
    Node { line, end_line, data }
}

/// The items are keys and values in turn.
fn mapping(items: Vec<Node>) -> Result<Data, Problem> {
    let (mut entries, mut merged) = (Vec::<(Arc<str>, Node)>::new(), Vec::new());
    let mut items = items.into_iter();
    while let Some((key, value)) = items.next().zip(items.next()) {
        let key: Arc<str> = match key.data {
            Data::Text { text, .. } | Data::Number(text) => text,
            Data::Bool(it) => it.to_string().into(),
            Data::Null => "null".into(),
            Data::List(_) | Data::Map(_) => {
                return Err(
                    Problem::error("this key is a list or a mapping; quote it").at(key.line)
                );
            }
        };
        match &value.data {
            Data::Map(more) if *key == *MERGE_KEY => merged.extend_from_slice(more),
            Data::List(maps) if *key == *MERGE_KEY => {
                merged.extend(maps.iter().flat_map(Node::entries).cloned())
            }
            _ => entries.push((key, value)),
        }
    }
    let mut keys: std::collections::HashSet<Arc<str>> =
        entries.iter().map(|it| it.0.clone()).collect();
    entries.extend(merged.into_iter().filter(|(key, _)| keys.insert(key.clone())));
    super::map(entries)
}

fn line_of(marker: &Marker) -> u32 {
    u32::try_from(marker.line()).unwrap_or(u32::MAX)
}
