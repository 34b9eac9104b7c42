//! Guesses what was meant by a slip, so that a message can name the Brim way.

use conform_ref_common::{Diagnostic, Span};
use conform_ref_machine::Arithmetic;

use super::checker::Checker;
use super::codes;
use crate::check::typing::declarations::Kind;
use crate::check::typing::types::{Head, Ty};
use crate::syntax::ast::Name;
use crate::syntax::foreign_word_hint;

/// Among more variants, or for a longer name, no nearest one is looked for.
const SEARCHED_VARIANTS: usize = 256;
const SEARCHED_LENGTH: usize = 64;
/// The parts of two types that are compared to find where they differ.
const COMPARED_PARTS: usize = 2_000;

impl Checker<'_> {
    /// Warns of a name that binds a value of `ty`, where it seems meant to test for one.
    pub fn doubt_binder(&mut self, name: &Name, ty: Ty) {
        let known: Vec<&str> = match (self.types.head(ty), self.nominal(ty)) {
            (Head::Bool, _) => vec!["true", "false"],
            (_, Some((id, Kind::Union))) => {
                let variants = self.declarations[id].members.iter().take(SEARCHED_VARIANTS);
                variants.map(|it| it.name.as_str()).collect()
            }
            _ => return,
        };
        if self.variant_named(ty, name).is_some() {
            return;
        }
        let meant = nearest(&name.text, &known);
        if meant.is_none() && !(is_capital(&name.text) && known.iter().any(|it| is_capital(it))) {
            return;
        }
        let guess = meant.map(|it| format!("; did you mean `{it}`?")).unwrap_or_default();
        let message = format!(
            "`{}` is a new name here, and matches every {}{guess}",
            name.text,
            self.describe(ty)
        );
        let hint =
            "to match any value, write `_`, or a name in lower case that is unlike the others";
        self.diagnostics
            .push(Diagnostic::warning(codes::DOUBTFUL_BINDER, name.span, message).with_hint(hint));
    }

    /// What to say of a name that no value has.
    pub fn unknown_name_hint(&self, name: &str) -> String {
        let sigil = self.union_sigil;
        if let Some(&id) = self.type_names.get(name) {
            let kind = self.declarations[id].kind;
            let example = match kind {
                Kind::Tuple => "#{a, b}".to_owned(),
                Kind::Struct => "%{ field = value }".to_owned(),
                Kind::Flags => "&{ flag }".to_owned(),
                Kind::Union => format!("{sigil} Variant = value }}"),
                Kind::Alias | Kind::Protocol | Kind::Service => {
                    return format!("that is {}, and no value", kind.noun());
                }
            };
            return format!("that is {}; build a value with `{name}{example}`", kind.noun());
        }
        // Past the errors that are shown, the search would only cost time.
        let searched = self.type_names.values().take_while(|_| self.diagnostics.omitted() == 0);
        let owners = searched.filter(|id| self.declarations[**id].kind == Kind::Union);
        match owners.filter_map(|id| Some((*id, self.declarations[*id].position(name)?))).min() {
            Some((id, position)) => {
                let union = &self.declarations[id];
                let payload = union.member_type(position).map_or("", |_| " = value");
                format!(
                    "that is a variant; build it with `{}{sigil} {name}{payload} }}`",
                    union.name
                )
            }
            None => foreign_word_hint(name)
                .unwrap_or("a value must be bound before it is used")
                .to_owned(),
        }
    }

    /// Reports `+` on a string or a list, and says whether it has.
    pub fn refuses_as_join(&mut self, op: Arithmetic, ty: Ty, span: Span) -> bool {
        let hint = match (op, self.types.head(ty)) {
            (Arithmetic::Add, Head::Str) => "`++` joins strings, and `\"$name\"` inserts a value",
            (Arithmetic::Add, Head::List) => "`++` joins lists",
            _ => return false,
        };
        let message = format!("arithmetic needs integers, found {}", self.describe(ty));
        self.error_with_hint(codes::INVALID_OPERAND, span, message, hint);
        self.types.poison(ty);
        true
    }

    /// Two types that differ, as noun phrases that differ too.
    pub fn describe_apart(&self, one: Ty, other: Ty) -> (String, String) {
        let (first, second) = (self.describe(one), self.describe(other));
        let Some((a, b)) = self.first_difference(one, other).filter(|_| first == second) else {
            return (first, second);
        };
        let phrase = |whole: String, part: Ty, rival: Ty| {
            let role = match (self.types.head(part), self.types.head(rival)) {
                (Head::Generic(own), Head::Generic(theirs)) => {
                    let is_inner =
                        self.declarations[own].span.start > self.declarations[theirs].span.start;
                    if is_inner { "the inner" } else { "the outer" }
                }
                (Head::Generic(_), _) => "the generic parameter",
                _ => "the type",
            };
            match self.describe(part) {
                part if part == whole => format!("{role} {part}"),
                part => format!("{whole} with {role} {part}"),
            }
        };
        (phrase(first, a, b), phrase(second, b, a))
    }

    fn first_difference(&self, one: Ty, other: Ty) -> Option<(Ty, Ty)> {
        let mut pending = vec![(one, other)];
        for _ in 0..COMPARED_PARTS {
            let (a, b) = pending.pop()?;
            if self.types.head(a) != self.types.head(b) {
                return Some((a, b));
            }
            let (own, theirs) = (self.types.args(a), self.types.args(b));
            pending.extend(own.iter().copied().zip(theirs.iter().copied()).rev());
        }
        None
    }
}

fn is_capital(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// The word that `name` is but for its letter case, or else that starts in the same case and is one slip
/// away for every three letters.
fn nearest<'k>(name: &str, known: &[&'k str]) -> Option<&'k str> {
    let slips = |word: &str| match word.eq_ignore_ascii_case(name) {
        true => Some(0),
        false
            if is_capital(word) != is_capital(name)
                || word.len().max(name.len()) > SEARCHED_LENGTH =>
        {
            None
        }
        false => {
            Some(strsim::osa_distance(name, word)).filter(|it| *it <= word.chars().count() / 3)
        }
    };
    known.iter().filter_map(|word| Some((slips(word)?, *word))).min().map(|(_, word)| word)
}
