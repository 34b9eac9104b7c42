//! A derivation as a flat tree, and the text that it spells.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use super::sample;
use crate::Choice;
use crate::definitions::LayoutToken;
use crate::rules::{Matcher, Rules, Symbol, TerminalId};

const INDENTATION: &str = "    ";

/// A text, with the way in which the grammar derives it.
#[derive(Clone, Debug)]
pub struct Derivation {
    /// The text. Where the grammar has `skip`, white space stands between its terminals.
    pub text: String,
    /// Where in the text the terminals are. A token is one terminal.
    pub terminals: Vec<Range<usize>>,
    /// Its tree, each part before those inside it. What lies inside a token is left out.
    pub parts: Vec<Part>,
    /// The choices that it takes.
    pub choices: BTreeSet<Choice>,
    pub(super) nodes: Vec<Node>,
}

/// A node of a derivation's tree, with its place in the text.
#[derive(Clone, Debug)]
pub struct Part {
    /// What it is.
    pub kind: PartKind,
    /// From the start of its first terminal to the end of its last. It may be empty.
    pub span: Range<usize>,
    /// The index of the part around it. The root has none.
    pub parent: Option<usize>,
    /// How many parts of that parent come before it.
    pub position: usize,
}

/// What a part of a derivation is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PartKind {
    /// A production or a piece of one, which goes on by this choice.
    Rule(Choice),
    /// The token of this name.
    Token(Arc<str>),
    /// Any other terminal, such as a literal or an indent.
    Literal,
}

/// A node of a tree that is stored in a list, each node before its children.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// It has a child for each terminal and nonterminal of its rule.
    Rule(Choice),
    /// A terminal with its text. It has no child.
    Terminal(TerminalId, String),
    /// A lexical production, whose text is that of its one child.
    Token(TerminalId),
}

impl Node {
    fn child_count(&self, rules: &Rules) -> usize {
        match self {
            Self::Rule(choice) => {
                rules.body(*choice).filter(|(_, it)| !matches!(it, Symbol::Except(_))).count()
            }
            Self::Terminal(..) => 0,
            Self::Token(_) => 1,
        }
    }
}

/// For each node, the index after its last descendant.
pub fn ends(rules: &Rules, nodes: &[Node]) -> Vec<usize> {
    let mut ends = vec![0; nodes.len()];
    for (index, node) in nodes.iter().enumerate().rev() {
        ends[index] = (0..node.child_count(rules)).fold(index + 1, |child, _| ends[child]);
    }
    ends
}

/// The texts of these nodes, with nothing between them.
pub fn spelling(nodes: &[Node]) -> String {
    String::from_iter(nodes.iter().map(|node| match node {
        Node::Terminal(_, text) => text.as_str(),
        Node::Rule(_) | Node::Token(_) => "",
    }))
}

/// What is put between two terminals: a space if `skip` takes one, and else its plainest text.
pub fn separator(rules: &Rules) -> String {
    match &rules.skip {
        Some(skip) if skip.match_at(" ", 0) == Some(1) => " ".to_owned(),
        Some(skip) => sample::text_of_regex(&skip.hir, None).unwrap_or_default(),
        None => String::new(),
    }
}

impl Derivation {
    pub(super) fn new(rules: &Rules, nodes: Vec<Node>, separator: &str) -> Self {
        let ends = ends(rules, &nodes);
        let (mut text, mut terminals, mut depth) = (String::new(), Vec::new(), 0_usize);
        let mut parts: Vec<Part> = Vec::new();
        // The parts that are still open: the index of each, where its nodes end, and its children.
        let mut open: Vec<(usize, usize, usize)> = Vec::new();
        let mut index = 0;
        while let Some(node) = nodes.get(index) {
            open.truncate(open.partition_point(|(_, end, _)| *end > index));
            let (parent, position) = open.last_mut().map_or((None, 0), |(part, _, children)| {
                (Some(*part), std::mem::replace(children, *children + 1))
            });
            let mut span = text.len()..text.len();
            let terminal = match node {
                Node::Terminal(id, _) | Node::Token(id) => rules.terminal(*id),
                Node::Rule(choice) => {
                    open.push((parts.len(), ends[index], 0));
                    parts.push(Part { kind: PartKind::Rule(*choice), span, parent, position });
                    index += 1;
                    continue;
                }
            };
            match terminal.matcher {
                Matcher::Layout(LayoutToken::Indent) => depth += 1,
                Matcher::Layout(LayoutToken::Dedent) => depth = depth.saturating_sub(1),
                _ => {}
            }
            let own = spelling(&nodes[index..ends[index]]);
            if !own.is_empty() {
                match text.chars().next_back() {
                    _ if own.starts_with(['\n', '\r']) => {}
                    None | Some('\n') => text += &INDENTATION.repeat(depth),
                    Some(_) => text += separator,
                }
                span = text.len()..text.len() + own.len();
                terminals.push(span.clone());
                text += &own;
            }
            let kind = match terminal.spelt {
                Some(_) => PartKind::Token(terminal.shown.as_str().into()),
                None => PartKind::Literal,
            };
            parts.push(Part { kind, span, parent, position });
            index = ends[index];
        }
        for index in (0..parts.len()).rev() {
            let Part { span, parent, .. } = parts[index].clone();
            if let Some(parent) = parent.filter(|_| !span.is_empty()) {
                let outer = &mut parts[parent].span;
                *outer = span.start..outer.end.max(span.end);
            }
        }
        let choices = nodes.iter().filter_map(|node| match node {
            Node::Rule(choice) => Some(*choice),
            Node::Terminal(..) | Node::Token(_) => None,
        });
        Self { text, terminals, parts, choices: choices.collect(), nodes }
    }
}
