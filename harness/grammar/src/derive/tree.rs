//! A derivation as a flat tree, and the text that it spells.

use std::collections::BTreeSet;
use std::ops::Range;

use super::sample;
use crate::Choice;
use crate::definitions::LayoutToken;
use crate::rules::{Level, Matcher, Rules, Symbol, TerminalId};

const INDENTATION: &str = "    ";

/// A text, with the way in which the grammar derives it.
#[derive(Clone, Debug)]
pub struct Derivation {
    /// The text. Where the grammar has `skip`, white space stands between its terminals.
    pub text: String,
    /// Where in the text the terminals are. A token is one terminal.
    pub terminals: Vec<Range<usize>>,
    /// The choices that it takes.
    pub choices: BTreeSet<Choice>,
    pub(super) nodes: Vec<Node>,
}

/// A node of a tree that is stored in a list, each node before its children.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// It has a child for each terminal and nonterminal of its rule.
    Rule(Choice),
    /// A lexical production has one child and no text. Any other terminal has text and no child.
    Terminal(TerminalId, String),
}

impl Node {
    fn child_count(&self, rules: &Rules) -> usize {
        match self {
            Self::Rule(choice) => {
                rules.body(*choice).filter(|(_, it)| !matches!(it, Symbol::Except(_))).count()
            }
            Self::Terminal(id, _) => usize::from(rules.expansion(Symbol::Terminal(*id)).is_some()),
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
        for (index, node) in nodes.iter().enumerate() {
            let Node::Terminal(id, _) = node else { continue };
            let terminal = rules.terminal(*id);
            match terminal.matcher {
                _ if terminal.level == Level::InToken => continue,
                Matcher::Layout(LayoutToken::Indent) => depth += 1,
                Matcher::Layout(LayoutToken::Dedent) => depth = depth.saturating_sub(1),
                _ => {}
            }
            let own = String::from_iter(nodes[index..ends[index]].iter().map(|node| match node {
                Node::Terminal(_, text) => text.as_str(),
                Node::Rule(_) => "",
            }));
            if own.is_empty() {
                continue;
            }
            match text.chars().next_back() {
                _ if own.starts_with(['\n', '\r']) => {}
                None | Some('\n') => text += &INDENTATION.repeat(depth),
                Some(_) => text += separator,
            }
            terminals.push(text.len()..text.len() + own.len());
            text += &own;
        }
        let choices = nodes.iter().filter_map(|node| match node {
            Node::Rule(choice) => Some(*choice),
            Node::Terminal(..) => None,
        });
        Self { text, terminals, choices: choices.collect(), nodes }
    }
}
