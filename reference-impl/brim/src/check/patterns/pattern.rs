//! Reads a pattern as the type of its value directs, and brings its binders into scope.
//!
//! A faulty pattern yields nothing, but still binds its names, so that its arm can be checked.

use std::collections::HashSet;
use std::rc::Rc;

use conform_ref_common::Span;
use conform_ref_machine::Constant;

use crate::check::checker::Checker;
use crate::check::codes;
use crate::check::scope::Role;
use crate::check::typed::{Case, Constructor, Pattern, Test};
use crate::check::typing::declarations::{DeclId, Kind};
use crate::check::typing::obligation::Requirement;
use crate::check::typing::types::{Head, Ty};
use crate::syntax::ast::{self, Element, ElementKind, Literal, Name, PatternKind};

impl<'a> Checker<'a> {
    /// The whole pattern of an arm. On an option or result, one that is not `_` and has no sigil
    /// matches the value inside.
    pub fn arm_pattern(&mut self, pattern: &'a ast::Pattern, ty: Ty) -> Option<Pattern> {
        let case = match (&pattern.kind, self.types.head(ty)) {
            (
                PatternKind::Wildcard
                | PatternKind::Option(_)
                | PatternKind::Ok(_)
                | PatternKind::Err(_),
                _,
            ) => return self.pattern(pattern, ty),
            (_, Head::Option) => Case::Has,
            (_, Head::Result) => Case::Ok,
            _ => return self.pattern(pattern, ty),
        };
        self.case_pattern(case, Some(pattern), pattern.span, ty)
    }

    pub fn pattern(&mut self, pattern: &'a ast::Pattern, ty: Ty) -> Option<Pattern> {
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Wildcard => Some(Pattern::Any(None)),
            PatternKind::Name(name) => self.name_pattern(name, ty),
            PatternKind::Literal(literal) => self.literal_pattern(literal, span, ty),
            PatternKind::Parenthesized(elements) => self.parenthesized(elements, span, ty),
            PatternKind::Variant { name, payload } => {
                self.variant_pattern(name, payload.as_deref(), span, ty)
            }
            PatternKind::Option(None) => self.case_pattern(Case::Nil, None, span, ty),
            PatternKind::Option(inner) => self.case_pattern(Case::Has, inner.as_deref(), span, ty),
            PatternKind::Ok(inner) => self.case_pattern(Case::Ok, inner.as_deref(), span, ty),
            PatternKind::Err(inner) => self.case_pattern(Case::Err, inner.as_deref(), span, ty),
        }
    }

    /// The variant of this name, if `ty` is a union that has one.
    pub fn variant_named(&self, ty: Ty, name: &Name) -> Option<Constructor> {
        let (id, Kind::Union) = self.nominal(ty)? else { return None };
        Some(Constructor::Variant(id, self.declarations[id].position(&name.text)?))
    }

    fn name_pattern(&mut self, name: &'a Name, ty: Ty) -> Option<Pattern> {
        if let Some(variant) = self.variant_named(ty, name) {
            return Some(Pattern::test(variant, ty, Vec::new()));
        }
        match self.types.head(ty) {
            Head::Error => {
                // It may be a variant or a flag, which a pattern can name twice.
                let id = self.scopes.create(name, Role::Constant, ty);
                self.scopes.reveal(id);
                return None;
            }
            Head::Unknown => self.require(ty, name.span, Requirement::PlainBinder(name)),
            _ => self.doubt_binder(name, ty),
        }
        Some(Pattern::Any(Some(self.bind(name, Role::Constant, ty))))
    }

    fn literal_pattern(&mut self, literal: &Literal, span: Span, ty: Ty) -> Option<Pattern> {
        let (constant, own) = self.literal(literal, span)?;
        if self.types.unify(own, ty).is_err() {
            self.pattern_mismatch(&format!("a pattern for {}", self.describe(own)), span, ty);
            self.types.poison(own);
            return None;
        }
        let constructor = match constant {
            Constant::Bool(value) => Constructor::Bool(value),
            Constant::Int(value) => Constructor::Int(value),
            Constant::Rune(rune) => Constructor::Rune(rune),
            Constant::Str(text) => Constructor::Str(text.into()),
            Constant::Float(_) => return None,
        };
        self.unless_faulty(ty, Pattern::test(constructor, ty, Vec::new()))
    }

    fn unless_faulty(&self, ty: Ty, pattern: Pattern) -> Option<Pattern> {
        (self.types.head(ty) != Head::Error).then_some(pattern)
    }

    fn case_pattern(
        &mut self,
        case: Case,
        inner: Option<&'a ast::Pattern>,
        span: Span,
        ty: Ty,
    ) -> Option<Pattern> {
        let (head, form) = match case {
            Case::Nil | Case::Has => (Head::Option, "an option pattern"),
            Case::Ok | Case::Err => (Head::Result, "a result pattern"),
        };
        let Some(mut content) = self.content_of(ty, head) else {
            self.pattern_mismatch(form, span, ty);
            return self.pattern(inner?, Ty::ERROR).and(None);
        };
        if case == Case::Err {
            content = self.types.leaf(Head::Nominal(DeclId::ERROR));
        }
        let parts = match inner {
            Some(inner) => vec![(0, self.pattern(inner, content)?)],
            None if case == Case::Nil || self.types.unify(content, Ty::UNIT).is_ok() => Vec::new(),
            None => {
                let sigil = case.sigil();
                let message = format!("`{sigil}()` matches `unit`, not {}", self.describe(content));
                let hint = format!("write `{sigil}(_)` to match any value");
                self.error_with_hint(codes::PATTERN_MISMATCH, span, message, hint);
                return None;
            }
        };
        self.unless_faulty(ty, Pattern::test(Constructor::Case(case), ty, parts))
    }

    fn variant_pattern(
        &mut self,
        name: &Name,
        payload: Option<&'a ast::Pattern>,
        span: Span,
        ty: Ty,
    ) -> Option<Pattern> {
        if let Some((id, Kind::Union)) = self.nominal(ty) {
            if let Some(position) = self.find_member(id, name) {
                let variant =
                    |parts| Some(Pattern::test(Constructor::Variant(id, position), ty, parts));
                match (self.member_type(ty, position, span), payload) {
                    (Some(declared), Some(payload)) => {
                        return variant(vec![(0, self.pattern(payload, declared)?)]);
                    }
                    (None, None) => return variant(Vec::new()),
                    (Some(declared), None) if self.types.head(declared) == Head::Unit => {
                        return variant(Vec::new());
                    }
                    (declared, _) => self.payload_mismatch(name, declared),
                }
            }
        } else {
            self.pattern_mismatch("a variant pattern", span, ty);
        }
        self.pattern(payload?, Ty::ERROR).and(None)
    }

    fn parenthesized(&mut self, elements: &'a [Element], span: Span, ty: Ty) -> Option<Pattern> {
        let has_rest = elements.iter().any(|element| matches!(element.kind, ElementKind::Rest(_)));
        if has_rest && self.types.head(ty) == Head::Unknown {
            self.content_of(ty, Head::List);
        }
        match (self.types.head(ty), self.nominal(ty)) {
            (Head::List, _) => return self.list_pattern(elements, ty),
            (_, Some((id, Kind::Struct))) => return self.struct_pattern(id, ty, elements),
            (_, Some((id, Kind::Flags))) => return self.flags_pattern(id, ty, elements),
            (_, Some((id, Kind::Tuple))) => {
                let is_positional =
                    |each: &&Element| matches!(each.kind, ElementKind::Positional(_));
                if let Some(stray) = elements.iter().find(|each| !is_positional(each)) {
                    self.misplaced_element(stray, ty, "write one pattern for each element");
                } else if self.has_arity(id, elements.len(), span) {
                    return self.tuple_pattern(id, ty, elements);
                }
            }
            (Head::Unit, _) if elements.is_empty() => return Some(Pattern::Any(None)),
            _ => self.pattern_mismatch("a parenthesised pattern", span, ty),
        }
        elements.iter().for_each(|element| self.bind_faulty(element));
        None
    }

    fn tuple_pattern(&mut self, id: DeclId, ty: Ty, elements: &'a [Element]) -> Option<Pattern> {
        let mut parts = Vec::new();
        for (position, element) in elements.iter().enumerate() {
            if let ElementKind::Positional(pattern) = &element.kind {
                let part = self.member_type(ty, position, element.span).unwrap_or(Ty::ERROR);
                parts.extend(self.pattern(pattern, part).map(|part| (position, part)));
            }
        }
        (parts.len() == elements.len()).then(|| Pattern::test(Constructor::Product(id), ty, parts))
    }

    fn list_pattern(&mut self, elements: &'a [Element], ty: Ty) -> Option<Pattern> {
        let item = self.types.inner(ty);
        let (mut parts, mut rest) = (Vec::new(), None);
        let mut constructor = Constructor::Length(elements.len());
        for (position, element) in elements.iter().enumerate() {
            match &element.kind {
                ElementKind::Positional(pattern) => {
                    parts.extend(self.pattern(pattern, item).map(|part| (position, part)));
                }
                ElementKind::Rest(name) => {
                    constructor = Constructor::AtLeast(position);
                    rest = name.as_ref().map(|name| self.bind(name, Role::Constant, ty));
                }
                _ => {
                    self.misplaced_element(
                        element,
                        ty,
                        "a list pattern looks like `(a, b, ..rest)`",
                    );
                    self.bind_faulty(element);
                }
            }
        }
        let has_rest = matches!(constructor, Constructor::AtLeast(_));
        (parts.len() + usize::from(has_rest) == elements.len())
            .then(|| Pattern::Test(Rc::new(Test { constructor, ty, parts, rest })))
    }

    fn struct_pattern(&mut self, id: DeclId, ty: Ty, elements: &'a [Element]) -> Option<Pattern> {
        let (mut parts, mut seen) = (Vec::new(), HashSet::new());
        for element in elements {
            let (name, pattern) = match &element.kind {
                ElementKind::Field { name, pattern } => (name, Some(pattern)),
                ElementKind::Positional(ast::Pattern { kind: PatternKind::Name(name), .. }) => {
                    (name, None)
                }
                _ => {
                    self.misplaced_element(
                        element,
                        ty,
                        "write `field = pattern`, or a field's name",
                    );
                    self.bind_faulty(element);
                    continue;
                }
            };
            let position = self.find_member(id, name);
            let Some(position) = position.filter(|&position| seen.insert(position)) else {
                if position.is_some() {
                    self.repeated_member(Kind::Struct, name);
                }
                self.bind_faulty(element);
                continue;
            };
            let field = self.member_type(ty, position, element.span).unwrap_or(Ty::ERROR);
            let part = match pattern {
                Some(pattern) => self.pattern(pattern, field),
                None => Some(Pattern::Any(Some(self.bind(name, Role::Constant, field)))),
            };
            parts.extend(part.map(|part| (position, part)));
        }
        (parts.len() == elements.len()).then(|| Pattern::test(Constructor::Product(id), ty, parts))
    }

    fn bind_faulty(&mut self, element: &'a Element) {
        match &element.kind {
            ElementKind::Positional(pattern) | ElementKind::Field { pattern, .. } => {
                self.pattern(pattern, Ty::ERROR);
            }
            ElementKind::Rest(Some(name)) => {
                self.name_pattern(name, Ty::ERROR);
            }
            ElementKind::Rest(None) | ElementKind::Require(_) | ElementKind::Forbid(_) => {}
        }
    }

    pub fn misplaced_element(&mut self, element: &Element, ty: Ty, hint: &str) {
        let (code, what) = match element.kind {
            ElementKind::Rest(_) => (codes::MISPLACED_REST, "a rest"),
            ElementKind::Positional(_) => (codes::PATTERN_MISMATCH, "a positional element"),
            ElementKind::Field { .. } => (codes::PATTERN_MISMATCH, "a field"),
            ElementKind::Require(_) | ElementKind::Forbid(_) => {
                (codes::PATTERN_MISMATCH, "a signed flag")
            }
        };
        let message = format!("{what} has no place in a pattern for {}", self.describe(ty));
        self.error_with_hint(code, element.span, message, hint);
    }

    fn pattern_mismatch(&mut self, form: &str, span: Span, ty: Ty) {
        match self.types.head(ty) {
            Head::Error => {}
            Head::Unknown => self.needed_earlier(ty, span),
            _ => {
                let message = format!("{form} cannot match {}", self.describe(ty));
                self.error(codes::PATTERN_MISMATCH, span, message);
            }
        }
    }
}
