//! A grammar as plain rules: each is a nonterminal and one sequence of symbols.
//!
//! Options, repetitions, groups and parameters are gone, since each has become a nonterminal.

mod analysis;
mod classes;
mod lower;
mod terminal;

use std::sync::Arc;

pub use lower::lower;
pub use terminal::{ByteSet, Matcher, Terminal, quoted};

use crate::Location;
use crate::definitions::Words;
use crate::pattern::Pattern;

/// One way to go on at a fork of the grammar: an alternative at any depth, taking or leaving an
/// option, or repeating once more or not. It means something only to its own recogniser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Choice(pub(crate) u32);

/// One alternative at the top level of a production. It is equal across recognisers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Alternative {
    /// Where it starts.
    pub location: Location,
    /// The line on which its production starts.
    pub production_line: u32,
    /// Its place in the production, counted from 0.
    pub index: usize,
    /// The production's name.
    pub production: String,
    /// As it is written.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NonterminalId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TerminalId(pub u32);

/// A place in a rule: before one of its symbols, or at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u32);

/// What stands at a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Terminal(TerminalId),
    Nonterminal(NonterminalId),
    /// The rule goes on only if its text so far is not a text of this root.
    Except(Root),
    /// The end of a root's rule.
    Accept,
    /// The end of any other rule.
    End,
}

/// Where recognising starts: for a whole text, for a token, or for the `b` of `a - b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Root(pub Slot);

/// Whether a symbol is outside the tokens, where `skip` and reserved words apply, or inside one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Level {
    Outside,
    InToken,
}

#[derive(Debug)]
pub struct Rules {
    /// The symbols of all rules, one rule after the other, each with its rule.
    slots: Vec<(Symbol, Choice)>,
    rules: Vec<Rule>,
    nonterminals: Vec<Nonterminal>,
    terminals: Vec<Terminal>,
    alternatives: Vec<Alternative>,
    pub root: Root,
    pub skip: Option<Arc<Pattern>>,
    pub reserved: Words,
    pub layout: LayoutKind,
}

/// What the lines of a text mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LayoutKind {
    Free,
    Lines,
    IndentedLines,
}

#[derive(Debug)]
pub struct Rule {
    pub head: NonterminalId,
    pub first: Slot,
    /// The index of the alternative that it is, or is written in.
    alternative: Option<usize>,
}

#[derive(Debug, Default)]
struct Nonterminal {
    choices: Vec<Choice>,
    /// The index of its definition, if it is a production and not a part of one.
    definition: Option<usize>,
}

impl Slot {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

impl NonterminalId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Choice {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Rules {
    pub fn symbol(&self, slot: Slot) -> Symbol {
        self.slots[slot.0 as usize].0
    }

    pub fn choice_at(&self, slot: Slot) -> Choice {
        self.slots[slot.0 as usize].1
    }

    pub fn head_at(&self, slot: Slot) -> NonterminalId {
        self.rule(self.choice_at(slot)).head
    }

    pub fn rule(&self, choice: Choice) -> &Rule {
        &self.rules[choice.index()]
    }

    pub fn terminal(&self, id: TerminalId) -> &Terminal {
        &self.terminals[id.0 as usize]
    }

    pub fn terminals(&self) -> impl Iterator<Item = (TerminalId, &Terminal)> {
        (0..).map(TerminalId).zip(&self.terminals)
    }

    pub fn choices_of(&self, id: NonterminalId) -> &[Choice] {
        &self.nonterminals[id.index()].choices
    }

    pub fn all_choices(&self) -> impl Iterator<Item = Choice> + use<> {
        (0..).map(Choice).take(self.rules.len())
    }

    pub fn nonterminal_count(&self) -> usize {
        self.nonterminals.len()
    }

    /// The symbols from a slot to the end of its rule, each after its slot.
    pub fn rest(&self, from: Slot) -> impl Iterator<Item = (Slot, Symbol)> {
        let all = (from.0..).map(|index| (Slot(index), self.symbol(Slot(index))));
        all.take_while(|(_, symbol)| !matches!(symbol, Symbol::End | Symbol::Accept))
    }

    pub fn body(&self, choice: Choice) -> impl Iterator<Item = (Slot, Symbol)> {
        self.rest(self.rule(choice).first)
    }

    /// The nonterminal that gives a symbol its text. That of a token is its root's.
    pub fn expansion(&self, symbol: Symbol) -> Option<NonterminalId> {
        match symbol {
            Symbol::Nonterminal(id) => Some(id),
            Symbol::Terminal(id) => match self.terminal(id).matcher {
                Matcher::Token(root) => Some(self.head_at(root.0)),
                _ => None,
            },
            Symbol::Except(_) | Symbol::Accept | Symbol::End => None,
        }
    }

    pub fn alternative_of(&self, choice: Choice) -> Option<&Alternative> {
        self.rule(choice).alternative.map(|index| &self.alternatives[index])
    }

    /// Whether the choice is a whole alternative of a production, and not a part of one.
    pub fn is_top_level(&self, choice: Choice) -> bool {
        self.nonterminals[self.rule(choice).head.index()].definition.is_some()
    }
}
