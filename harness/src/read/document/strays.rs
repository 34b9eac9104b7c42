//! Finds what looks like a marker in the prose, but is none.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::{Document, Item};
use crate::problem::nearest;
use crate::system::text_file::count_lines;

/// What a stray marker resembles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stray {
    Rule,
    ConformComment,
    Fence,
    Include,
}

// A Unicode word boundary would send the whole document through the slow engine.
static IN_PROSE: LazyLock<Regex> = LazyLock::new(|| {
    let forms = [
        r"(?<rule>^[ \t>*+#-]*[rR] ?\[[^\]\n]+\](?:[^(\[\n]|$)|^r\[[\w.-]+$|[ \t]r\[\w+[.][\w.-]+\]|(?-u:\b)rule: *\S+ *-+>|<!?-* *rule:)",
        r"(?<conform>\{ ?phase: *(?:parse|check|eval)(?-u:\b)|(?-u:\b)conform: *(?:\{ *timeout(?-u:\b)|(?:parse|check|eval|fail|setup|continue)(?-u:\b).*[>})]|(?:error|exit)=)|^[ \t]*(?:%|//|\.\.|\[//\]:[ #<>'\x22]*) *conform:|^\[conform\]$)",
        r"(?<fence>^[ \t>]*[^\s`]?``[a-z]+[^`\n]*$)",
        r#"(?<include>(?:^|[^\\\n])\{\{ *#(?:rustdoc_include|include|playground) +\S|^[ \t]*(?:-+8<-+(?: |$)|<<< +@/))"#,
    ];
    Regex::new(&format!("(?m){}", forms.join("|"))).expect("a valid regex")
});

impl Document {
    /// Each stray marker after its line, in order.
    pub fn strays(&self) -> Vec<(u32, Stray)> {
        let kinds =
            [("rule", Stray::Rule), ("conform", Stray::ConformComment), ("fence", Stray::Fence)];
        let kind_of = |marker: &Captures<'_>| {
            let named = kinds.into_iter().find(|(group, _)| marker.name(group).is_some());
            named.map_or(Stray::Include, |(_, kind)| kind)
        };
        let mut found =
            Vec::from_iter(self.in_prose(&IN_PROSE).iter().map(|(line, it)| (*line, kind_of(it))));
        found.extend(self.items().filter_map(|item| match item {
            Item::Comment { text, line, .. } if is_nearly_a_rule(text) => {
                Some((*line, Stray::Rule))
            }
            _ => None,
        }));
        found.sort_by_key(|(line, _)| *line);
        found.dedup();
        found
    }

    /// The matches that start outside code, comments and rule markers, each after its line.
    pub fn in_prose(&self, regex: &Regex) -> Vec<(u32, Captures<'_>)> {
        let text = &self.markdown;
        let mut found = Vec::new();
        let mut covered = self.items().filter_map(Item::span).peekable();
        let mut rules = self.rules().map(|rule| rule.line).peekable();
        let (mut offset, mut line) = (0, 1);
        for marker in regex.captures_iter(text) {
            let start = marker.get_match().start();
            line += count_lines(&text.as_bytes()[offset..start]);
            let line_start = text[offset..start].rfind('\n').map_or(offset, |at| offset + at);
            let before = &text[line_start..marker.get_match().end()];
            offset = start;
            while covered.next_if(|span| *span.end() < line).is_some() {}
            while rules.next_if(|rule| *rule < line).is_some() {}
            let is_read = covered.peek().is_some_and(|span| span.contains(&line))
                || rules.peek() == Some(&line);
            let after = text[marker.get_match().end()..].lines().next().unwrap_or_default();
            let is_quoted = before.matches('`').count() % 2 == 1 && after.contains('`');
            if !is_read && !is_quoted {
                found.push((line, marker));
            }
        }
        found
    }
}

/// A comment that is a rule marker is no item, so this one misses by something.
fn is_nearly_a_rule(comment: &str) -> bool {
    let comment = comment.trim_start_matches(|c: char| !c.is_alphabetic());
    let (head, rest) = comment.split_at(comment.find([':', '=', ' ']).unwrap_or(comment.len()));
    let id = rest.trim_start_matches([':', '=', ' ']);
    let has_colon = rest.trim_start().starts_with([':', '=']);
    let is_dotted = |id: &str| id.contains(['.', '-', '_']) && !id.contains(' ');
    match head.to_lowercase().as_str() {
        "rule" | "rules" => has_colon || is_dotted(id),
        _ => comment.split_once(':').or(comment.split_once(' ')).is_some_and(|(head, id)| {
            let head: String = head.split_whitespace().collect();
            is_dotted(id.trim()) && nearest(&head, ["rule"], 1).is_some()
        }),
    }
}
