//! Makes a construct of one example meet those of another: a value moves over with its definitions.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;

use super::statements;
use super::stock::Stock;
use super::tokens::{Sort, Tokens, sort_of};

/// The most tokens of a gift, and the most gifts that are kept of one form.
const GIFT_SIZE: usize = 16;
const ALIKE: usize = 3;

/// The values of the valid examples by their form, so that a rare form is as likely as a common one.
#[derive(Default)]
pub struct Gifts {
    all: Vec<Vec<Gift>>,
    /// Those whose type is known.
    typed: Vec<Vec<Gift>>,
}

/// How much of a program gives way to a gift.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Value,
    /// The literals of one sort, and the name of their type.
    Sort,
}

/// A value that can stand anywhere, by tokens of a text.
#[derive(Clone)]
struct Gift {
    /// The definitions that it needs, then its type, and then the value itself.
    text: String,
    kind: Range<usize>,
    value: Range<usize>,
}

impl Gifts {
    pub fn of(valid: &[String], stock: &Stock) -> Self {
        let mut forms: [BTreeMap<String, Vec<Gift>>; 2] = Default::default();
        for tokens in valid.iter().map(|text| Tokens::of(text)) {
            let (names, all) = (statements::defined(&tokens), statements::of(&tokens));
            for (kind, value) in (0..tokens.len()).flat_map(|at| values_at(&tokens, at, stock)) {
                let named = Some(value.start..value.start + 1).filter(|it| {
                    let name = tokens.get(it.start);
                    names.contains(name) && name.starts_with(char::is_uppercase)
                });
                let Some(gift) = Gift::new(&tokens, &all, kind.or(named), value, stock) else {
                    continue;
                };
                let own = Tokens::of(&gift.text);
                let form = (gift.kind.start..gift.value.end).map(|at| stock.class(own.get(at)));
                let alike =
                    forms[usize::from(!gift.kind.is_empty())].entry(form.collect()).or_default();
                if alike.len() < ALIKE {
                    alike.push(gift);
                }
            }
        }
        let [plain, typed] = forms.map(|it| Vec::from_iter(it.into_values()));
        Self { all: [plain, typed.clone()].concat(), typed }
    }

    /// The `host` with a gift in the place of one value, or of each literal of one sort.
    pub fn give(
        &self,
        host: &Tokens<'_>,
        extent: Extent,
        stock: &Stock,
        rng: &mut Rng,
    ) -> Option<String> {
        let is_everywhere = extent == Extent::Sort;
        // Few values can be added or multiplied, and a host that names a type needs the new one.
        let computes =
            host.iter().any(|it| stock.infixes.contains(it) && !it.contains(['=', '<', '>']));
        let needs_type = is_everywhere && host.iter().any(|it| stock.is_type(it));
        if is_everywhere && computes && rng.u8(..16) > 0 {
            return None;
        }
        let forms = if needs_type { &self.typed } else { &self.all };
        let mut draw = || rng.choice(forms).and_then(|alike| rng.choice(alike));
        let gift = [draw()?, draw()?].into_iter().min_by_key(|it| it.value.len())?;
        // Renaming changes no token's index.
        let text = statements::apart(&Tokens::of(&gift.text), host);
        let guest = Tokens::of(&text);
        let value = guest.bytes(&gift.value);
        let holes = Vec::from_iter(gift.value.clone().skip(1).filter(|at| guest.is_literal(*at)));
        let hole = rng.choice(holes).filter(|_| rng.u8(..3) > 0).map(|at| &guest.spans[at]);
        let around = |own: &str| match hole {
            Some(hole) => {
                [&text[value.start..hole.start], own, &text[hole.end..value.end]].concat()
            }
            None => text[value.clone()].to_owned(),
        };
        let mut edits = match is_everywhere {
            true => {
                let kind = (!gift.kind.is_empty()).then(|| &text[guest.bytes(&gift.kind)]);
                retyped(host, kind, &around, stock, rng)?
            }
            false => {
                let place = host.bytes(&stock.value_in(host, rng)?);
                vec![(place.clone(), around(&host.text[place]))]
            }
        };
        let start =
            if rng.bool() { 0 } else { statements::start_around(host, edits.first()?.0.start) };
        edits.insert(0, (start..start, text[..guest.spans[gift.kind.start].start].to_owned()));
        let mut changed = host.text.to_owned();
        edits.into_iter().rev().for_each(|(bytes, new)| changed.replace_range(bytes, &new));
        Some(changed)
    }
}

impl Gift {
    /// `None` for a value that seems to need a name of the function around it.
    fn new(
        tokens: &Tokens<'_>,
        statements: &[Range<usize>],
        kind: Option<Range<usize>>,
        value: Range<usize>,
        stock: &Stock,
    ) -> Option<Self> {
        let needed =
            definitions(tokens, statements, kind.iter().chain([&value]).cloned().collect());
        let is_bound = |word: &str| {
            let uses = value.clone().filter(|at| tokens.get(*at) == word).count();
            (word.len() > 2 && !stock.is_name(word))
                || uses > 1
                || needed.iter().cloned().flatten().any(|at| tokens.get(at) == word)
        };
        let mut words =
            value.clone().map(|at| tokens.get(at)).filter(|it| sort_of(it) == Sort::Word);
        if value.len() > GIFT_SIZE || !words.all(is_bound) {
            return None;
        }
        let mut text = String::new();
        let mut push = |span: &Range<usize>, end: &str| {
            let start = Tokens::of(&text).len();
            text.extend([&tokens.text[tokens.bytes(span)], end]);
            start..start + span.len()
        };
        for statement in &needed {
            push(statement, "\n");
        }
        let kind = kind.map(|it| push(&it, " "));
        let value = push(&value, "");
        let gift = Self { kind: kind.unwrap_or(value.start..value.start), value, text };
        // Signs that stood apart in one text may be one token in another.
        (Tokens::of(&gift.text).len() == gift.value.end).then_some(gift)
    }
}

/// The values that start at a token, each after its type where that is written before it.
fn values_at(
    tokens: &Tokens<'_>,
    at: usize,
    stock: &Stock,
) -> Vec<(Option<Range<usize>>, Range<usize>)> {
    let whole = tokens.phrases(at).pop().filter(|it| matches!(tokens.get(it.end), "\n" | ";"));
    let typed = tokens.annotations(at).filter_map(|kind| Some((Some(kind), whole.clone()?)));
    let operand = tokens.operand(at).filter(|it| it.len() > 1 && stock.starts_value(tokens, at));
    typed.chain(operand.map(|it| (None, it))).collect()
}

/// The edits, in order, that put something `around` the literals of one sort, and change their type.
fn retyped(
    host: &Tokens<'_>,
    kind: Option<&str>,
    around: &dyn Fn(&str) -> String,
    stock: &Stock,
    rng: &mut Rng,
) -> Option<Vec<(Range<usize>, String)>> {
    let sort = sort_of(
        host.get(rng.choice(Vec::from_iter((0..host.len()).filter(|at| host.is_literal(*at))))?),
    );
    let spares_some = rng.u8(..6) == 0;
    let edit = |at: usize| {
        let new = match host.get(at) {
            _ if spares_some && rng.bool() => return None,
            literal if host.is_literal(at) && sort_of(literal) == sort => around(literal),
            word if stock.is_type_of(word, sort) => kind?.to_owned(),
            _ => return None,
        };
        Some((host.spans[at].clone(), new))
    };
    Some((0..host.len()).filter_map(edit).collect())
}

/// Those of the statements that define what the `users` use, and what those use in turn.
fn definitions(
    tokens: &Tokens<'_>,
    statements: &[Range<usize>],
    mut users: Vec<Range<usize>>,
) -> Vec<Range<usize>> {
    let is_around = |it: &&Range<usize>| users.iter().any(|user| it.contains(&user.start));
    let mut others = Vec::from_iter(statements.iter().filter(|it| !is_around(it)).cloned());
    let mut needed = Vec::new();
    while let Some(user) = users.pop() {
        for name in user.map(|at| tokens.get(at)).filter(|it| sort_of(it) == Sort::Word) {
            let defining = others.extract_if(.., |it| statements::name(tokens, it) == Some(name));
            users.extend(defining.inspect(|it| needed.push(it.clone())));
        }
    }
    needed.sort_by_key(|it| it.start);
    needed
}

#[cfg(test)]
#[test]
fn a_value_brings_its_definition_and_its_type() {
    let texts = ["n: int = 1\nshow(n, 2)\n", "type Box = [int]\nidle = 0\nb: Box = Box(7)\n"];
    let mut rng = Rng::with_seed(1);
    let stock = Stock::new(Vec::new(), texts.map(str::to_owned).to_vec(), [].into_iter(), &mut rng);
    let host = Tokens::of(texts[0]);
    let made = Vec::from_iter(
        (0..500).filter_map(|_| stock.gifts.give(&host, Extent::Sort, &stock, &mut rng)),
    );
    assert!(made.iter().any(|it| it == "type Box = [int]\nn: Box = Box(1)\nshow(n, Box(2))\n"));
}
