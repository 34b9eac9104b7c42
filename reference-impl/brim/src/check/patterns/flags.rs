//! The rules of flags: in declarations, in constructors, and in both modes of pattern.

use std::collections::BTreeMap;

use conform_ref_common::Span;
use conform_ref_machine::{Constant, Op};

use crate::check::checker::Checker;
use crate::check::codes;
use crate::check::typed::{Constructor, Pattern, Term};
use crate::check::typing::declarations::{DeclId, Kind, flag_bit};
use crate::check::typing::resolve::built_in;
use crate::check::typing::types::{Head, Ty};
use crate::syntax::ast::{Element, ElementKind, Name, PatternKind};

/// How a flag is written in a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Bare,
    Require,
    Forbid,
}

impl Checker<'_> {
    pub fn define_flags(&mut self, id: DeclId, carrier: &Name, flags: &[Name]) {
        let bits = match built_in(&carrier.text) {
            Some(Head::Int(int)) if !int.is_signed() => Some(usize::from(int.bits())),
            _ => {
                let message = format!("`{}` cannot carry flags", carrier.text);
                let hint = "use `u8`, `u16`, `u32` or `u64`";
                self.error_with_hint(codes::INVALID_CARRIER, carrier.span, message, hint);
                None
            }
        };
        for flag in flags {
            let position = self.declarations[id].members.len();
            self.add_member(id, flag, None);
            if bits == Some(position) && self.declarations[id].members.len() > position {
                let (flag_name, carrier) = (&flag.text, &carrier.text);
                let message =
                    format!("`{flag_name}` does not fit: `{carrier}` holds {position} flags");
                let hint = "use a wider carrier, or split the type";
                self.error_with_hint(codes::TOO_MANY_FLAGS, flag.span, message, hint);
            }
        }
    }

    pub fn flags_value(&mut self, id: DeclId, flags: &[Name], span: Span) -> Term {
        let mut bits = 0;
        for flag in flags {
            let Some(position) = self.find_member(id, flag) else { continue };
            if bits & flag_bit(position) != 0 {
                self.repeated_member(Kind::Flags, flag);
            }
            bits |= flag_bit(position);
        }
        Term::op(Op::Record(id.tag(), 0), [Term::constant(Constant::Int(bits), span)], span)
    }

    /// An exact set or a list of requirements; nothing if it is faulty.
    pub fn flags_pattern(&mut self, id: DeclId, ty: Ty, elements: &[Element]) -> Option<Pattern> {
        let mut signs = BTreeMap::new();
        let mut first = None;
        let mut is_mixed = false;
        for element in elements {
            let Some((name, sign)) = signed_flag(element) else {
                self.misplaced_element(element, ty, "write flags as `(a, b)` or `(+a, -b)`");
                continue;
            };
            if (*first.get_or_insert(sign) == Sign::Bare) != (sign == Sign::Bare) {
                if !is_mixed {
                    let message =
                        format!("the pattern mixes bare and signed flags at `{}`", name.text);
                    let hint = "`(a, b)` is an exact set; `(+a, -b)` requires and forbids";
                    self.error_with_hint(codes::MIXED_FLAGS, element.span, message, hint);
                }
                is_mixed = true;
                continue;
            }
            let Some(position) = self.find_member(id, name) else { continue };
            match signs.insert(position, sign) {
                None => {}
                Some(earlier) if earlier == sign => self.repeated_member(Kind::Flags, name),
                Some(_) => {
                    let message =
                        format!("the flag `{}` is both required and forbidden", name.text);
                    let hint = "no value can match; remove one of the two";
                    self.error_with_hint(codes::CONTRADICTORY_FLAGS, element.span, message, hint);
                }
            }
        }
        let count = self.declarations[id].members.len();
        if signs.len() != elements.len() || count > 64 {
            return None;
        }
        if first.is_none_or(|sign| sign == Sign::Bare) {
            for position in 0..count {
                signs.entry(position).or_insert(Sign::Forbid);
            }
        }
        let flag = |sign| Pattern::test(Constructor::Bool(sign != Sign::Forbid), Ty::BOOL, vec![]);
        let parts = signs.into_iter().map(|(position, sign)| (position, flag(sign)));
        Some(Pattern::test(Constructor::Product(id), ty, parts.collect()))
    }
}

fn signed_flag(element: &Element) -> Option<(&Name, Sign)> {
    match &element.kind {
        ElementKind::Require(name) => Some((name, Sign::Require)),
        ElementKind::Forbid(name) => Some((name, Sign::Forbid)),
        ElementKind::Positional(pattern) => match &pattern.kind {
            PatternKind::Name(name) => Some((name, Sign::Bare)),
            _ => None,
        },
        ElementKind::Field { .. } | ElementKind::Rest(_) => None,
    }
}
