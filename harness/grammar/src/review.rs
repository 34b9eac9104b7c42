//! Finds what is undefined, doubled, unreadable or unused in a grammar.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt;

use crate::definitions::{Definition, Definitions, Meaning, Tokens, Words, key_of, nearest};
use crate::syntax::{Expression, Production};
use crate::{Grammar, Layer, Location, Reserved, rules};

/// How many undefined names get a suggestion, each of which takes a look at every defined name.
const MOST_SUGGESTIONS: usize = 200;

/// What is amiss in a grammar. None of it stops a run.
#[derive(Clone, Debug, Default)]
pub struct Review {
    /// In the order of their locations.
    pub warnings: Vec<Warning>,
    /// The parts of its blocks that no text is checked against, in order.
    pub unread: Vec<Unread>,
    /// The names of `tokens` and `layout` that no production has, each with the one it resembles.
    pub misspelt: Vec<(String, String)>,
}

/// A fault in the productions. It displays as its message.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Warning {
    /// Where it is.
    pub location: Location,
    /// What it is.
    pub kind: WarningKind,
}

/// The faults that productions can have.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[expect(missing_docs, reason = "the messages say what the variants and their fields are")]
pub enum WarningKind {
    #[error(
        "`{production}` leaves `{text}` to prose, which matches nothing; \
         give the grammar a regex for it, as in `tokens: {{{production}: REGEX}}`"
    )]
    Prose { production: String, text: String },
    #[error(
        "`{text}` in `{production}` cannot be read, so it matches nothing; rewrite it, set \
         `notation`, or give the grammar a regex for it, as in `tokens: {{{production}: REGEX}}`"
    )]
    Unreadable { production: String, text: String },
    #[error("`{name}` is used but not defined, so it matches nothing; {}", match nearest {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => format!("write its production, or give the grammar `tokens: {{{name}: REGEX}}`"),
    })]
    Undefined { name: String, nearest: Option<String> },
    #[error(
        "`{name}` has {parameters} parameter(s) but is given {arguments} argument(s), so it \
         matches nothing here; give it one for each"
    )]
    Arguments { name: String, parameters: usize, arguments: usize },
    #[error(
        "`{name}` has two different definitions, at {earlier} and {later}, and the last is used; \
         remove or rename one"
    )]
    Doubled { name: String, earlier: Location, later: Location },
    #[error(
        "`{name}` can derive no text, since each of its alternatives needs a production that \
         never ends; add an alternative that does"
    )]
    Endless { name: String },
}

/// A part of a grammar's block that has no effect. It displays as the reason.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unread {
    /// Where it starts.
    pub location: Location,
    /// What it is.
    pub kind: UnreadKind,
}

/// Why a part of a grammar's block has no effect.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum UnreadKind {
    /// The production of this name is not reached.
    #[error("the grammar's start does not reach the production `{0}`")]
    Unreached(String),
    /// Text between productions.
    #[error("this text of a grammar is in no production")]
    Stray,
}

pub fn review(grammar: &Grammar, further_starts: &[String]) -> Review {
    let mut warnings = BTreeSet::from_iter(doubled(grammar));
    let (mut in_force, mut reached) = (BTreeSet::new(), BTreeSet::new());
    let drafts = grammar.features().into_iter().map(|feature| vec![feature.to_owned()]);
    for features in [Vec::new()].into_iter().chain(drafts) {
        let definitions = Definitions::new(grammar, &features);
        let mut starts = definitions.usual_starts().unwrap_or_default();
        starts.extend_from_slice(further_starts);
        if let Reserved::Production(name) = &grammar.settings.reserved {
            starts.push(name.clone());
        }
        let used = definitions.reached_from(&starts, Tokens::Entered);
        let mut gaps = Gaps { definitions: &definitions, undefined: HashSet::new(), found: vec![] };
        for (index, definition) in definitions.in_force() {
            let Production { name, location, .. } = definition.head();
            let is_reached = used.contains(&Meaning::Production(index));
            // What is neither used nor readable is most likely no grammar at all.
            if is_reached || definition.is_readable() {
                gaps.find_in(definition);
            }
            in_force.insert((location, name));
            reached.extend(is_reached.then_some((location, name)));
        }
        warnings.extend(gaps.found);
        warnings.extend(endless(&definitions));
    }
    let unreached = in_force.difference(&reached).map(|&(location, name)| Unread {
        location: location.clone(),
        kind: UnreadKind::Unreached(name.clone()),
    });
    let strays = grammar.readings.iter().flat_map(|reading| &reading.strays);
    let strays = strays.map(|it| Unread { location: it.clone(), kind: UnreadKind::Stray });
    Review {
        warnings: Vec::from_iter(warnings),
        misspelt: misspelt_tokens(grammar),
        unread: Vec::from_iter(BTreeSet::from_iter(unreached.chain(strays))),
    }
}

/// Collects the parts of productions that match nothing.
struct Gaps<'a> {
    definitions: &'a Definitions<'a>,
    /// An undefined name is reported where it is first used.
    undefined: HashSet<&'a str>,
    found: Vec<Warning>,
}

impl<'a> Gaps<'a> {
    fn find_in(&mut self, definition: &Definition<'a>) {
        for production in &definition.parts {
            for part in production.branches.iter().flat_map(|branch| branch.expression.parts()) {
                if let Some((line, kind)) = self.gap(production, part) {
                    let location = Location { line, ..production.location.clone() };
                    self.found.push(Warning { location, kind });
                }
            }
        }
    }

    fn gap(&mut self, within: &Production, part: &'a Expression) -> Option<(u32, WarningKind)> {
        let production = within.name.clone();
        Some(match part {
            Expression::Prose { text, line } => {
                (line.0, WarningKind::Prose { production, text: text.clone() })
            }
            Expression::Unreadable { text, line } => {
                (line.0, WarningKind::Unreadable { production, text: text.clone() })
            }
            Expression::Name { name, arguments, line } => {
                let parameters = match self.definitions.meaning(name) {
                    _ if within.parameters.contains(name) => 0,
                    Meaning::Production(it) => self.definitions.all[it].head().parameters.len(),
                    Meaning::Undefined => return Some((line.0, self.undefined(name)?)),
                    Meaning::Regex(_) | Meaning::Layout(_) | Meaning::EndOfText => 0,
                };
                let (name, arguments) = (name.clone(), arguments.len());
                (parameters != arguments)
                    .then_some((line.0, WarningKind::Arguments { name, parameters, arguments }))?
            }
            _ => return None,
        })
    }

    fn undefined(&mut self, name: &'a str) -> Option<WarningKind> {
        self.undefined.insert(name).then(|| {
            let is_suggested = self.undefined.len() <= MOST_SUGGESTIONS;
            let nearest = is_suggested.then(|| self.definitions.nearest(name)).flatten();
            WarningKind::Undefined { name: name.to_owned(), nearest }
        })
    }
}

fn misspelt_tokens(grammar: &Grammar) -> Vec<(String, String)> {
    let mut written = BTreeSet::new();
    for (_, production) in grammar.productions() {
        written.insert(production.name.as_str());
        let parts = production.branches.iter().flat_map(|branch| branch.expression.parts());
        written.extend(parts.filter_map(|part| match part {
            Expression::Name { name, .. } => Some(name.as_str()),
            _ => None,
        }));
    }
    let (tokens, has_abnf) = (grammar.settings.token_names(), !grammar.core_rules.is_empty());
    let is_written = |name: &str| {
        written.contains(name)
            || (has_abnf && written.iter().any(|it| it.eq_ignore_ascii_case(name)))
    };
    let others = || written.iter().copied().filter(|name| !tokens.contains(name));
    let idle = tokens.iter().filter(|name| !is_written(name));
    idle.filter_map(|name| Some(((*name).to_owned(), nearest(name, others())?))).collect()
}

/// The productions that replace a different one of their own layer.
fn doubled(grammar: &Grammar) -> Vec<Warning> {
    fn content(production: &Production) -> (&[String], Vec<&Expression>) {
        (&production.parameters, production.branches.iter().map(|it| &it.expression).collect())
    }
    let mut last: HashMap<(&Layer, String), &Production> = HashMap::new();
    let mut warnings = Vec::new();
    for (layer, production) in grammar.productions().filter(|(_, it)| !it.is_increment) {
        if let Some(earlier) = last.insert((layer, key_of(production)), production)
            && content(earlier) != content(production)
        {
            let (name, location) = (production.name.clone(), production.location.clone());
            let (earlier, later) = (earlier.location.clone(), location.clone());
            warnings
                .push(Warning { location, kind: WarningKind::Doubled { name, earlier, later } });
        }
    }
    warnings
}

/// The productions that derive no text, even if all that is missing matched something.
fn endless(definitions: &Definitions<'_>) -> Vec<Warning> {
    let plain = definitions.in_force().filter(|(_, it)| it.head().parameters.is_empty());
    let names = Vec::from_iter(plain.map(|(_, it)| it.head().name.clone()));
    // A grammar that is too large to expand is refused when it is run.
    let Ok(rules) = rules::lower(definitions, &names, Words::default()) else { return Vec::new() };
    let warning = |index: usize| {
        let definition = &definitions.all[index];
        let Production { name, location, .. } = definition.head();
        let kind = WarningKind::Endless { name: name.clone() };
        definition.layer.map(|_| Warning { location: location.clone(), kind })
    };
    rules.endless_definitions().into_iter().filter_map(warning).collect()
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.fmt(f)
    }
}

impl fmt::Display for Unread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.fmt(f)
    }
}
