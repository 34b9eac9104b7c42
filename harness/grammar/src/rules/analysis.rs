//! Facts about the rules that hold for every text: what is reached, and what derives what.

use std::collections::{BTreeSet, HashSet};

use super::{ByteSet, Choice, Matcher, NonterminalId, Root, Rules, Symbol, TerminalId};

/// How often the question of what can be empty is asked again, since `a - b` can be empty only if
/// `b` cannot. Differences that are nested more deeply than this may be misjudged for empty text.
const ROUNDS: usize = 8;

/// What it takes for a symbol to have some property, such as that it can be empty.
#[derive(Clone, Copy)]
enum Need {
    Nothing,
    /// This nonterminal has the property.
    Like(NonterminalId),
    Impossible,
}

impl Rules {
    /// For each nonterminal, whether it has a rule whose symbols all have the property.
    fn having(&self, need: impl Fn(Symbol) -> Need) -> Vec<bool> {
        let mut unmet = vec![0_usize; self.rules.len()];
        let mut waiting: Vec<Vec<Choice>> = vec![Vec::new(); self.nonterminals.len()];
        for choice in self.all_choices() {
            for (_, symbol) in self.body(choice) {
                match need(symbol) {
                    Need::Nothing => continue,
                    Need::Like(other) => waiting[other.index()].push(choice),
                    Need::Impossible => {}
                }
                unmet[choice.index()] += 1;
            }
        }
        let mut met = Vec::from_iter(self.all_choices().filter(|it| unmet[it.index()] == 0));
        let mut has = vec![false; self.nonterminals.len()];
        while let Some(choice) = met.pop() {
            let head = self.rule(choice).head.index();
            has[head] = true;
            for user in std::mem::take(&mut waiting[head]) {
                unmet[user.index()] -= 1;
                met.extend((unmet[user.index()] == 0).then_some(user));
            }
        }
        has
    }

    /// For each nonterminal, whether it can be empty where these terminals are.
    pub fn nullable(&self, empty: &[TerminalId]) -> Vec<bool> {
        let mut nullable = vec![false; self.nonterminals.len()];
        for _ in 0..ROUNDS {
            let next = self.having(|symbol| match symbol {
                Symbol::Nonterminal(id) => Need::Like(id),
                Symbol::Terminal(id) if empty.contains(&id) => Need::Nothing,
                Symbol::Except(root) if !nullable[self.head_at(root.0).index()] => Need::Nothing,
                _ => Need::Impossible,
            });
            if std::mem::replace(&mut nullable, next) == nullable {
                break;
            }
        }
        nullable
    }

    /// The indices of the definitions that derive no text, even if every terminal matched.
    pub fn endless_definitions(&self) -> BTreeSet<usize> {
        let ends = self.having(|symbol| self.expansion(symbol).map_or(Need::Nothing, Need::Like));
        let definitions = |wanted: bool| {
            let each = self.nonterminals.iter().zip(&ends).filter(|(_, ends)| **ends == wanted);
            BTreeSet::from_iter(each.filter_map(|(it, _)| it.definition))
        };
        &definitions(false) - &definitions(true)
    }

    /// The choices that a text can take, in order. Those of the `b` in `a - b` are not among them.
    pub fn reachable(&self) -> Vec<Choice> {
        let mut pending = vec![self.head_at(self.root.0)];
        let (mut seen, mut choices) = (HashSet::new(), Vec::new());
        while let Some(id) = pending.pop() {
            for &choice in if seen.insert(id) { self.choices_of(id) } else { &[] } {
                choices.push(choice);
                pending.extend(self.body(choice).filter_map(|(_, symbol)| self.expansion(symbol)));
            }
        }
        choices.sort();
        choices
    }

    /// Works out how each lexical production can start, so that most need not be tried at a place.
    pub(super) fn describe_tokens(&mut self) {
        let may_be_empty = self.having(|symbol| match (self.expansion(symbol), symbol) {
            (Some(id), _) => Need::Like(id),
            (None, Symbol::Terminal(id)) if !self.terminal(id).may_be_empty => Need::Impossible,
            (None, _) => Need::Nothing,
        });
        for index in 0..self.terminals.len() {
            if let Matcher::Token(root) = self.terminals[index].matcher {
                self.terminals[index].first_bytes = self.first_bytes(root, &may_be_empty);
                self.terminals[index].may_be_empty = may_be_empty[self.head_at(root.0).index()];
            }
        }
    }

    fn first_bytes(&self, root: Root, may_be_empty: &[bool]) -> ByteSet {
        let (mut pending, mut seen) = (vec![self.head_at(root.0)], HashSet::new());
        let mut bytes = ByteSet::default();
        while let Some(id) = pending.pop() {
            for &choice in if seen.insert(id) { self.choices_of(id) } else { &[] } {
                for (_, symbol) in self.body(choice) {
                    let goes_on = match (self.expansion(symbol), symbol) {
                        (Some(inner), _) => {
                            pending.push(inner);
                            may_be_empty[inner.index()]
                        }
                        (None, Symbol::Terminal(id)) => {
                            bytes.add_all(&self.terminal(id).first_bytes);
                            self.terminal(id).may_be_empty
                        }
                        (None, _) => true,
                    };
                    if !goes_on {
                        break;
                    }
                }
            }
        }
        bytes
    }
}
