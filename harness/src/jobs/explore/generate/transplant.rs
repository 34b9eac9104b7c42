//! Moves a value from one example, the donor, into another, the host, together with the definitions
//! that it needs. That brings together constructs which no example combines.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;

use super::dictionary::Dictionary;
use super::statements;
use super::tokens::{TokenKind, Tokens, kind_of};

/// The most tokens of a donor value.
const MOST_TOKENS: usize = 16;
/// The most donor values that are kept with one skeleton.
const MOST_ALIKE: usize = 3;

/// The values of the valid examples, grouped by skeleton so that a rare form is chosen as often as
/// a common one.
#[derive(Default)]
pub struct DonorValues {
    all: Vec<Vec<DonorValue>>,
    /// The groups of values whose type is known.
    typed: Vec<Vec<DonorValue>>,
}

/// What a transplant replaces in the host.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Replacement {
    /// Replace one value.
    OneValue,
    /// Replace every literal of one type, and the name of that type.
    AllLiterals,
}

/// A value with all that it needs to stand in any program.
#[derive(Clone)]
struct DonorValue {
    /// The definitions that it needs, then its type, and then the value itself.
    text: String,
    /// The tokens of `text` that are its type. The range is empty if that is not known.
    type_name: Range<usize>,
    /// The tokens of `text` that are the value.
    value: Range<usize>,
}

impl DonorValues {
    pub fn of(valid: &[String], dictionary: &Dictionary) -> Self {
        let mut forms: [BTreeMap<String, Vec<DonorValue>>; 2] = Default::default();
        for tokens in valid.iter().map(|text| Tokens::of(text)) {
            let (names, all) = (statements::defined(&tokens), statements::of(&tokens));
            for (type_name, value) in
                (0..tokens.len()).flat_map(|at| values_at(&tokens, at, dictionary))
            {
                let named = Some(value.start..value.start + 1).filter(|it| {
                    let name = tokens.get(it.start);
                    names.contains(name) && name.starts_with(char::is_uppercase)
                });
                let Some(donated) =
                    DonorValue::new(&tokens, &all, type_name.or(named), value, dictionary)
                else {
                    continue;
                };
                let own = Tokens::of(&donated.text);
                let form = (donated.type_name.start..donated.value.end)
                    .map(|at| dictionary.class(own.get(at)));
                let alike = forms[usize::from(!donated.type_name.is_empty())]
                    .entry(form.collect())
                    .or_default();
                if alike.len() < MOST_ALIKE {
                    alike.push(donated);
                }
            }
        }
        let [plain, typed] = forms.map(|it| Vec::from_iter(it.into_values()));
        Self { all: [plain, typed.clone()].concat(), typed }
    }

    /// Returns `host` with a random donor value in it. The value that it replaces may survive
    /// inside it: `1` becomes `Box(1)`.
    pub fn transplant(
        &self,
        host: &Tokens<'_>,
        replacement: Replacement,
        dictionary: &Dictionary,
        rng: &mut Rng,
    ) -> Option<String> {
        let is_everywhere = replacement == Replacement::AllLiterals;
        // Few donor values support arithmetic, so a host that computes is seldom retyped. A host
        // that names a type needs a donor value whose type is known.
        let computes =
            host.iter().any(|it| dictionary.infixes.contains(it) && !it.contains(['=', '<', '>']));
        let needs_type = is_everywhere && host.iter().any(|it| dictionary.is_type(it));
        if is_everywhere && computes && rng.u8(..16) > 0 {
            return None;
        }
        let forms = if needs_type { &self.typed } else { &self.all };
        let mut draw = || rng.choice(forms).and_then(|alike| rng.choice(alike));
        let donated = [draw()?, draw()?].into_iter().min_by_key(|it| it.value.len())?;
        // Renaming changes no token's index.
        let text = statements::renamed_apart(&Tokens::of(&donated.text), host);
        let donor_tokens = Tokens::of(&text);
        let value = donor_tokens.bytes(&donated.value);
        let holes =
            Vec::from_iter(donated.value.clone().skip(1).filter(|at| donor_tokens.is_literal(*at)));
        let hole = rng.choice(holes).filter(|_| rng.u8(..3) > 0).map(|at| &donor_tokens.spans[at]);
        let around = |own: &str| match hole {
            Some(hole) => {
                [&text[value.start..hole.start], own, &text[hole.end..value.end]].concat()
            }
            None => text[value.clone()].to_owned(),
        };
        let mut edits = match is_everywhere {
            true => {
                let type_name = (!donated.type_name.is_empty())
                    .then(|| &text[donor_tokens.bytes(&donated.type_name)]);
                retyped(host, type_name, &around, dictionary, rng)?
            }
            false => {
                let place = host.bytes(&dictionary.value_in(host, rng)?);
                vec![(place.clone(), around(&host.text[place]))]
            }
        };
        let start =
            if rng.bool() { 0 } else { statements::start_around(host, edits.first()?.0.start) };
        edits.insert(
            0,
            (start..start, text[..donor_tokens.spans[donated.type_name.start].start].to_owned()),
        );
        let mut changed = host.text.to_owned();
        edits.into_iter().rev().for_each(|(bytes, new)| changed.replace_range(bytes, &new));
        Some(changed)
    }
}

impl DonorValue {
    /// Returns `None` for a value that is too long, or that seems to use a local variable.
    fn new(
        tokens: &Tokens<'_>,
        statements: &[Range<usize>],
        type_name: Option<Range<usize>>,
        value: Range<usize>,
        dictionary: &Dictionary,
    ) -> Option<Self> {
        let needed =
            definitions(tokens, statements, type_name.iter().chain([&value]).cloned().collect());
        let is_bound = |word: &str| {
            let uses = value.clone().filter(|at| tokens.get(*at) == word).count();
            (word.len() > 2 && !dictionary.is_name(word))
                || uses > 1
                || needed.iter().cloned().flatten().any(|at| tokens.get(at) == word)
        };
        let mut words =
            value.clone().map(|at| tokens.get(at)).filter(|it| kind_of(it) == TokenKind::Word);
        if value.len() > MOST_TOKENS || !words.all(is_bound) {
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
        let type_name = type_name.map(|it| push(&it, " "));
        let value = push(&value, "");
        let donated =
            Self { type_name: type_name.unwrap_or(value.start..value.start), value, text };
        // Punctuation that stood apart in the donor may have merged into one token, which would
        // shift the ranges.
        (Tokens::of(&donated.text).len() == donated.value.end).then_some(donated)
    }
}

/// Finds the values that start at token `at`. Each is a pair of its type, if one is written, and
/// itself.
fn values_at(
    tokens: &Tokens<'_>,
    at: usize,
    dictionary: &Dictionary,
) -> Vec<(Option<Range<usize>>, Range<usize>)> {
    let whole = tokens.phrases(at).pop().filter(|it| matches!(tokens.get(it.end), "\n" | ";"));
    let typed =
        tokens.annotations(at).filter_map(|type_name| Some((Some(type_name), whole.clone()?)));
    let operand =
        tokens.operand(at).filter(|it| it.len() > 1 && dictionary.starts_value(tokens, at));
    typed.chain(operand.map(|it| (None, it))).collect()
}

/// Chooses a kind of literal in the host. Returns the edits, in order, that pass each such literal
/// through `around` and replace the name of its type.
fn retyped(
    host: &Tokens<'_>,
    type_name: Option<&str>,
    around: &dyn Fn(&str) -> String,
    dictionary: &Dictionary,
    rng: &mut Rng,
) -> Option<Vec<(Range<usize>, String)>> {
    let literal_kind = kind_of(
        host.get(rng.choice(Vec::from_iter((0..host.len()).filter(|at| host.is_literal(*at))))?),
    );
    let spares_some = rng.u8(..6) == 0;
    let edit = |at: usize| {
        let new = match host.get(at) {
            _ if spares_some && rng.bool() => return None,
            literal if host.is_literal(at) && kind_of(literal) == literal_kind => around(literal),
            word if dictionary.is_type_of(word, literal_kind) => type_name?.to_owned(),
            _ => return None,
        };
        Some((host.spans[at].clone(), new))
    };
    Some((0..host.len()).filter_map(edit).collect())
}

/// Finds the statements that define the names in `users`, and the names in those statements in
/// turn.
fn definitions(
    tokens: &Tokens<'_>,
    statements: &[Range<usize>],
    mut users: Vec<Range<usize>>,
) -> Vec<Range<usize>> {
    let is_around = |it: &&Range<usize>| users.iter().any(|user| it.contains(&user.start));
    let mut others = Vec::from_iter(statements.iter().filter(|it| !is_around(it)).cloned());
    let mut needed = Vec::new();
    while let Some(user) = users.pop() {
        for name in user.map(|at| tokens.get(at)).filter(|it| kind_of(it) == TokenKind::Word) {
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
    let dictionary =
        Dictionary::new(Vec::new(), texts.map(str::to_owned).to_vec(), [].into_iter(), &mut rng);
    let host = Tokens::of(texts[0]);
    let made = Vec::from_iter((0..500).filter_map(|_| {
        dictionary.donor_values.transplant(&host, Replacement::AllLiterals, &dictionary, &mut rng)
    }));
    assert!(made.iter().any(|it| it == "type Box = [int]\nn: Box = Box(1)\nshow(n, Box(2))\n"));
}
