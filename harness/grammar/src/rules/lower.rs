//! Turns the productions that a start reaches into plain rules.
//!
//! A production gets a nonterminal for each list of arguments, and for each [`Level`] at which it
//! is used.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

use super::classes::{as_class, class_of};
use super::terminal::{quoted, shown_class};
use super::{
    Alternative, Choice, LayoutKind, Level, Matcher, Nonterminal, NonterminalId, Root, Rule, Rules,
    Slot, Symbol, Terminal, TerminalId,
};
use crate::definitions::{Definitions, LayoutToken, Meaning, Words};
use crate::pattern::is_word_character;
use crate::syntax::Expression;
use crate::{Error, Layout, Location};

/// The most symbols that the rules may have in all.
const MOST_SYMBOLS: usize = 250_000;
/// The most lists of arguments that productions may be used with. One that uses itself with ever
/// longer arguments has no end of them.
const MOST_EXPANSIONS: usize = 2_000;

/// The rules of the texts that are one of `starts`.
pub fn lower(
    definitions: &Definitions<'_>,
    starts: &[String],
    reserved: Words,
) -> Result<Rules, Error> {
    let grammar = definitions.grammar;
    let layout = match &grammar.settings.layout {
        None => LayoutKind::Free,
        Some(Layout { indentation: None, .. }) => LayoutKind::Lines,
        Some(_) => LayoutKind::IndentedLines,
    };
    let rules = Rules {
        slots: Vec::new(),
        rules: Vec::new(),
        nonterminals: Vec::new(),
        terminals: Vec::new(),
        alternatives: Vec::new(),
        root: Root(Slot(0)),
        skip: grammar.skip.clone(),
        reserved,
        layout,
    };
    let (instances, terminals, alternatives, pending) = Default::default();
    let mut lowering = Lowering { definitions, rules, instances, terminals, alternatives, pending };
    lowering.whole_text(starts).map_err(|TooLarge| Error::TooLarge(starts.join(", ")))?;
    let mut expansions = 0;
    while let Some((instance, head)) = lowering.pending.pop_front() {
        let name = &definitions.all[instance.definition].head().name;
        expansions += usize::from(!instance.arguments.is_empty());
        if expansions > MOST_EXPANSIONS {
            return Err(Error::TooLarge(name.clone()));
        }
        lowering.production(&instance, head).map_err(|TooLarge| Error::TooLarge(name.clone()))?;
    }
    lowering.rules.describe_tokens();
    Ok(lowering.rules)
}

struct TooLarge;

struct Lowering<'a> {
    definitions: &'a Definitions<'a>,
    rules: Rules,
    instances: HashMap<Instance, NonterminalId>,
    terminals: HashMap<(TerminalKey, Level), TerminalId>,
    alternatives: HashMap<Alternative, usize>,
    /// The instances whose rules are still to be made. A queue keeps long chains off the stack.
    pending: VecDeque<(Instance, NonterminalId)>,
}

/// One use of a production.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Instance {
    definition: usize,
    arguments: Vec<Symbol>,
    level: Level,
}

/// What makes two terminals the same.
#[derive(PartialEq, Eq, Hash)]
enum TerminalKey {
    Literal(String, bool),
    Token(NonterminalId),
    Named(Meaning),
    Class(Vec<(char, char)>),
    /// Something that matches nothing, as a message shows it.
    Nothing(String),
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Scope<'s> {
    parameters: &'s [String],
    arguments: &'s [Symbol],
    level: Level,
    alternative: Option<usize>,
}

impl Lowering<'_> {
    /// Makes the root: one of the starts, and then the end of the text.
    fn whole_text(&mut self, starts: &[String]) -> Result<(), TooLarge> {
        let scope =
            Scope { parameters: &[], arguments: &[], level: Level::Outside, alternative: None };
        let starts = starts.iter().map(|name| Ok(vec![self.name(name, &[], scope)?]));
        let starts = starts.collect::<Result<_, _>>()?;
        let mut body = vec![self.fork(starts, scope)?];
        // A text that is a fragment, such as an expression, still ends its line.
        if let Some(layout) = &self.definitions.grammar.settings.layout {
            let newline = self.name(&layout.newline, &[], scope)?;
            body.push(self.fork(vec![Vec::new(), vec![newline]], scope)?);
        }
        body.push(self.end_of_text(Level::Outside));
        self.rules.root = self.root(body)?;
        Ok(())
    }

    fn production(&mut self, instance: &Instance, head: NonterminalId) -> Result<(), TooLarge> {
        let definition = &self.definitions.all[instance.definition];
        for part in &definition.parts {
            let is_core =
                self.definitions.grammar.core_rules.iter().any(|it| std::ptr::eq(it, *part));
            for (index, branch) in part.branches.iter().enumerate() {
                let alternative = (!is_core).then(|| {
                    self.alternative(Alternative {
                        location: Location { line: branch.line, ..part.location.clone() },
                        production_line: part.location.line,
                        index,
                        production: part.name.clone(),
                        text: branch.text.clone(),
                    })
                });
                let (parameters, arguments) = (&definition.head().parameters, &instance.arguments);
                let scope = Scope { parameters, arguments, level: instance.level, alternative };
                let body = self.symbols(&branch.expression, scope)?;
                self.rule(head, body, Symbol::End, alternative)?;
            }
        }
        Ok(())
    }

    fn alternative(&mut self, alternative: Alternative) -> usize {
        *self.alternatives.entry(alternative).or_insert_with_key(|alternative| {
            self.rules.alternatives.push(alternative.clone());
            self.rules.alternatives.len() - 1
        })
    }

    /// The sequence of symbols that an expression is.
    fn symbols(&mut self, expression: &Expression, scope: Scope) -> Result<Vec<Symbol>, TooLarge> {
        let symbol = match expression {
            Expression::Literal { text, is_caseless } => {
                self.literal(text, *is_caseless, scope.level)
            }
            Expression::Class(ranges) => self.class(class_of(ranges), scope.level),
            Expression::Name { name, arguments, .. } => self.name(name, arguments, scope)?,
            Expression::Sequence(items) => {
                let mut all = Vec::new();
                for item in items {
                    all.extend(self.symbols(item, scope)?);
                    self.make_room(all.len())?;
                }
                return Ok(all);
            }
            Expression::Choice(items) => {
                let head = self.nonterminal(None);
                for item in items {
                    let body = self.symbols(item, scope)?;
                    self.rule(head, body, Symbol::End, scope.alternative)?;
                }
                Symbol::Nonterminal(head)
            }
            Expression::Repeat { item, min, max } => return self.repeat(item, *min, *max, scope),
            Expression::Except { item, except } => {
                let is_by_character = scope.level == Level::InToken || self.rules.skip.is_none();
                if is_by_character
                    && scope.parameters.is_empty()
                    && let Some(class) = as_class(self.definitions, expression, scope.level)
                {
                    return Ok(vec![self.class(class, scope.level)]);
                }
                let mut body = self.symbols(item, scope)?;
                let except = self.symbols(except, scope)?;
                body.push(Symbol::Except(self.root(except)?));
                self.fork(vec![body], scope)?
            }
            Expression::Prose { text, .. } | Expression::Unreadable { text, .. } => {
                self.nothing(format!("{} (which cannot be read)", quoted(text)), scope.level)
            }
        };
        Ok(vec![symbol])
    }

    /// An expression as one symbol.
    fn symbol(&mut self, expression: &Expression, scope: Scope) -> Result<Symbol, TooLarge> {
        match self.symbols(expression, scope)? {
            symbols if symbols.len() == 1 => Ok(symbols[0]),
            symbols => self.fork(vec![symbols], scope),
        }
    }

    fn repeat(
        &mut self,
        item: &Expression,
        min: u32,
        max: Option<u32>,
        scope: Scope,
    ) -> Result<Vec<Symbol>, TooLarge> {
        if max.is_some_and(|max| max < min) {
            return Ok(vec![self.nothing("a repetition with no count".to_owned(), scope.level)]);
        }
        if max == Some(0) {
            return Ok(Vec::new());
        }
        self.make_room(max.unwrap_or(min) as usize)?;
        let item = self.symbol(item, scope)?;
        let mut symbols = vec![item; min as usize];
        if let Some(max) = max {
            let mut further = None;
            for _ in min..max {
                let taken = [item].into_iter().chain(further).collect();
                further = Some(self.fork(vec![Vec::new(), taken], scope)?);
            }
            symbols.extend(further);
        } else {
            // Earley's algorithm takes left recursion in constant space.
            let head = self.nonterminal(None);
            self.rule(head, Vec::new(), Symbol::End, scope.alternative)?;
            self.rule(head, vec![Symbol::Nonterminal(head), item], Symbol::End, scope.alternative)?;
            symbols.push(Symbol::Nonterminal(head));
        }
        Ok(symbols)
    }

    fn name(
        &mut self,
        name: &str,
        arguments: &[Expression],
        scope: Scope,
    ) -> Result<Symbol, TooLarge> {
        let (definitions, level) = (self.definitions, scope.level);
        let parameter = scope.parameters.iter().position(|it| it == name);
        let meaning = definitions.meaning(name);
        let wanted = match meaning {
            Meaning::Production(it) if parameter.is_none() => {
                definitions.all[it].head().parameters.len()
            }
            _ => 0,
        };
        if wanted != arguments.len() && meaning != Meaning::Undefined {
            return Ok(self.nothing(format!("{name} (which has the wrong arguments)"), level));
        }
        let token = |matcher: Matcher| Terminal {
            spelt: (level == Level::Outside).then(|| definitions.words_spelt_by(name)),
            ..Terminal::new(matcher, level, name.to_owned())
        };
        let key = TerminalKey::Named(meaning);
        Ok(match meaning {
            _ if let Some(index) = parameter.filter(|_| arguments.is_empty()) => {
                scope.arguments[index]
            }
            Meaning::Undefined => self.nothing(format!("{name} (which is not defined)"), level),
            Meaning::EndOfText => self.end_of_text(level),
            Meaning::Layout(which) => self.terminal(key, level, || {
                Terminal::new(Matcher::Layout(which), level, name.to_owned())
            }),
            Meaning::Regex(index) => self.terminal(key, level, || {
                token(Matcher::Regex(Arc::clone(&definitions.grammar.tokens[index])))
            }),
            Meaning::Production(index)
                if level == Level::Outside && definitions.is_token(index) =>
            {
                let inner = Scope { level: Level::InToken, ..scope };
                let content = self.instance(index, arguments, inner)?;
                let key = (TerminalKey::Token(content), level);
                if let Some(id) = self.terminals.get(&key) {
                    return Ok(Symbol::Terminal(*id));
                }
                let root = self.root(vec![Symbol::Nonterminal(content)])?;
                self.terminal(key.0, level, || token(Matcher::Token(root)))
            }
            Meaning::Production(index) => {
                Symbol::Nonterminal(self.instance(index, arguments, scope)?)
            }
        })
    }

    fn instance(
        &mut self,
        definition: usize,
        arguments: &[Expression],
        scope: Scope,
    ) -> Result<NonterminalId, TooLarge> {
        let arguments = arguments.iter().map(|it| self.symbol(it, scope));
        let arguments = arguments.collect::<Result<_, _>>()?;
        let instance = Instance { definition, arguments, level: scope.level };
        if let Some(id) = self.instances.get(&instance) {
            return Ok(*id);
        }
        let id = self.nonterminal(Some(definition));
        self.instances.insert(instance.clone(), id);
        self.pending.push_back((instance, id));
        Ok(id)
    }

    fn literal(&mut self, text: &str, is_caseless: bool, level: Level) -> Symbol {
        let is_outside = level == Level::Outside;
        if let Some(layout) = &self.definitions.grammar.settings.layout
            && text == "\n"
            && is_outside
        {
            let matcher = Matcher::Layout(LayoutToken::Newline);
            let key = TerminalKey::Named(Meaning::Layout(LayoutToken::Newline));
            return self
                .terminal(key, level, || Terminal::new(matcher, level, layout.newline.clone()));
        }
        let is_bounded =
            is_outside && self.rules.skip.is_some() && text.ends_with(is_word_character);
        self.terminal(TerminalKey::Literal(text.to_owned(), is_caseless), level, || {
            let matcher = Matcher::Literal { text: text.to_owned(), is_caseless, is_bounded };
            Terminal::new(matcher, level, quoted(text))
        })
    }

    fn class(&mut self, class: ClassUnicode, level: Level) -> Symbol {
        let ranges = class.iter().map(|range| (range.start(), range.end())).collect();
        self.terminal(TerminalKey::Class(ranges), level, || {
            let shown = shown_class(&class);
            Terminal::new(Matcher::Class(class), level, shown)
        })
    }

    fn end_of_text(&mut self, level: Level) -> Symbol {
        self.terminal(TerminalKey::Named(Meaning::EndOfText), level, || {
            Terminal::new(Matcher::EndOfText, level, "the end of the text".to_owned())
        })
    }

    fn nothing(&mut self, shown: String, level: Level) -> Symbol {
        let key = TerminalKey::Nothing(shown.clone());
        self.terminal(key, level, || Terminal::new(Matcher::Nothing, level, shown))
    }

    fn terminal(
        &mut self,
        key: TerminalKey,
        level: Level,
        new: impl FnOnce() -> Terminal,
    ) -> Symbol {
        Symbol::Terminal(*self.terminals.entry((key, level)).or_insert_with(|| {
            self.rules.terminals.push(new());
            TerminalId(self.rules.terminals.len() as u32 - 1)
        }))
    }

    /// A new nonterminal that is one of these sequences.
    fn fork(&mut self, bodies: Vec<Vec<Symbol>>, scope: Scope) -> Result<Symbol, TooLarge> {
        let head = self.nonterminal(None);
        for body in bodies {
            self.rule(head, body, Symbol::End, scope.alternative)?;
        }
        Ok(Symbol::Nonterminal(head))
    }

    fn root(&mut self, body: Vec<Symbol>) -> Result<Root, TooLarge> {
        let head = self.nonterminal(None);
        self.rule(head, body, Symbol::Accept, None).map(Root)
    }

    fn nonterminal(&mut self, definition: Option<usize>) -> NonterminalId {
        self.rules.nonterminals.push(Nonterminal { choices: Vec::new(), definition });
        NonterminalId(self.rules.nonterminals.len() as u32 - 1)
    }

    /// Adds a rule, and gives its first slot.
    fn rule(
        &mut self,
        head: NonterminalId,
        body: Vec<Symbol>,
        end: Symbol,
        alternative: Option<usize>,
    ) -> Result<Slot, TooLarge> {
        self.make_room(body.len())?;
        let rules = &mut self.rules;
        let (choice, first) = (Choice(rules.rules.len() as u32), Slot(rules.slots.len() as u32));
        rules.slots.extend(body.into_iter().chain([end]).map(|symbol| (symbol, choice)));
        rules.rules.push(Rule { head, first, alternative });
        rules.nonterminals[head.index()].choices.push(choice);
        Ok(first)
    }

    fn make_room(&self, symbols: usize) -> Result<(), TooLarge> {
        (self.rules.slots.len() + symbols < MOST_SYMBOLS).then_some(()).ok_or(TooLarge)
    }
}
