//! Checks the constructors of lists, options, results and declared aggregates.

use std::collections::HashSet;

use conform_ref_common::Span;
use conform_ref_machine::{Op, SeqOp};

use super::call::Instance;
use crate::check::checker::Checker;
use crate::check::codes;
use crate::check::describe::{counted, quoted};
use crate::check::typed::{Case, Term, TermKind};
use crate::check::typing::declarations::{DeclId, Kind};
use crate::check::typing::obligation::Subject;
use crate::check::typing::resolve::built_in;
use crate::check::typing::types::{Head, Ty};
use crate::syntax::ast::{Expr, FieldInit, Name, Path};

impl<'a> Checker<'a> {
    pub fn list(&mut self, items: &'a [Expr], span: Span, expected: Ty) -> Term {
        let item = self.expected_content(Head::List, span, expected);
        if items.is_empty() {
            self.require_determined(item, span, Subject::EmptyList);
        }
        let items: Vec<Term> = items.iter().map(|each| self.check(each, item)).collect();
        Term::op(Op::Seq(SeqOp::New), items, span)
    }

    pub fn case(
        &mut self,
        case: Case,
        content: Option<&'a Expr>,
        span: Span,
        expected: Ty,
    ) -> Term {
        let head = if matches!(case, Case::Nil | Case::Has) { Head::Option } else { Head::Result };
        let mut ty = self.expected_content(head, span, expected);
        if matches!(case, Case::Nil | Case::Err) {
            self.require_determined(ty, span, Subject::Case(case));
        }
        if case == Case::Err {
            ty = self.types.leaf(Head::Nominal(DeclId::ERROR));
        }
        Term::case(case, content.map(|content| self.check(content, ty)), span)
    }

    fn expected_content(&mut self, head: Head, span: Span, expected: Ty) -> Ty {
        self.content_of(expected, head).unwrap_or_else(|| {
            let found = self.types.apply(head, [Ty::ERROR]);
            self.expect(span, found, expected);
            Ty::ERROR
        })
    }

    pub fn tuple(
        &mut self,
        head: Option<&'a Path>,
        elements: &'a [Expr],
        span: Span,
        expected: Ty,
    ) -> Term {
        let Some((id, instance)) = self.constructed(head, Kind::Tuple, span, expected) else {
            self.abandon(&Instance::default(), elements);
            return self.rejected(expected);
        };
        if !self.has_arity(id, elements.len(), span) {
            self.abandon(&instance, elements);
            return Term::default();
        }
        let declared = self.declarations[id].members.iter().filter_map(|member| member.ty);
        let elements = self.arguments(&instance, elements.iter().zip(declared).collect());
        Term::op(Op::Record(id.tag(), 0), elements, span)
    }

    /// Whether a named tuple has `count` elements. Reports that it has not.
    pub fn has_arity(&mut self, id: DeclId, count: usize, span: Span) -> bool {
        let tuple = &self.declarations[id];
        let agrees = tuple.members.len() == count;
        if !agrees {
            let has = counted(tuple.members.len(), "element");
            self.error(
                codes::TUPLE_ARITY,
                span,
                format!("`{}` has {has}, not {count}", tuple.name),
            );
        }
        agrees
    }

    pub fn structure(
        &mut self,
        head: Option<&'a Path>,
        fields: &'a [FieldInit],
        span: Span,
        expected: Ty,
    ) -> Term {
        let Some((id, instance)) = self.constructed(head, Kind::Struct, span, expected) else {
            self.abandon(&Instance::default(), fields.iter().map(|field| &field.value));
            return self.rejected(expected);
        };
        let (mut given, mut positions, mut args) = (HashSet::new(), Vec::new(), Vec::new());
        let mut unknown = 0;
        for FieldInit { name, value } in fields {
            let position = self.find_member(id, name);
            match position {
                Some(position) if given.insert(position) => positions.push(position),
                Some(_) => self.repeated_member(Kind::Struct, name),
                None => unknown += 1,
            }
            let declared =
                position.and_then(|position| self.declarations[id].member_type(position));
            args.push((value, declared.unwrap_or(Ty::ERROR)));
        }
        let values = self.arguments(&instance, args);
        let declaration = &self.declarations[id];
        let missing = declaration.members.len() - given.len();
        // An unknown field is most likely the missing one, misspelt.
        if missing > unknown {
            let absent = (0..declaration.members.len()).filter(|at| !given.contains(at));
            let names = quoted(absent.map(|position| declaration.member_name(position)));
            let lacks = counted(missing, "field");
            let message = format!("the `{}` lacks {lacks}: {names}", declaration.name);
            self.error_with_hint(codes::MISSING_FIELD, span, message, "give every field a value");
        }
        if missing > 0 {
            self.abandon(&instance, []);
        }
        Term::new(TermKind::Struct(id, positions.into_iter().zip(values).collect()), span)
    }

    pub fn union(
        &mut self,
        head: Option<&'a Path>,
        variant: &Name,
        payload: Option<&'a Expr>,
        span: Span,
        expected: Ty,
    ) -> Term {
        let Some((id, instance)) = self.constructed(head, Kind::Union, span, expected) else {
            self.abandon(&Instance::default(), payload);
            return self.rejected(expected);
        };
        if let Some(position) = self.find_member(id, variant) {
            let declared = self.declarations[id].member_type(position);
            if declared.is_some() == payload.is_some() {
                let payload = self.arguments(&instance, Vec::from_iter(payload.zip(declared)));
                return Term::op(Op::Record(id.tag(), position as u32), payload, span);
            }
            self.payload_mismatch(variant, declared);
        }
        self.abandon(&instance, payload);
        Term::default()
    }

    pub fn flags(
        &mut self,
        head: Option<&'a Path>,
        flags: &[Name],
        span: Span,
        expected: Ty,
    ) -> Term {
        match self.constructed(head, Kind::Flags, span, expected) {
            Some((id, _)) => self.flags_value(id, flags, span),
            None => self.rejected(expected),
        }
    }

    /// The aggregate that a constructor builds: the one at its head, or else the expected one.
    fn constructed(
        &mut self,
        head: Option<&'a Path>,
        kind: Kind,
        span: Span,
        expected: Ty,
    ) -> Option<(DeclId, Instance)> {
        let ty = match head {
            Some(path) => self.constructor_head(path, span)?,
            None => expected,
        };
        if let Some((id, _)) = self.nominal(ty).filter(|&(_, actual)| actual == kind) {
            let (generics, args) = (self.declarations[id].generics, self.types.args(ty).to_vec());
            self.expect(span, ty, expected);
            return Some((id, Instance { generics, args }));
        }
        let (found, builds) = (self.describe(ty), kind.noun());
        match (self.types.head(ty), head) {
            (Head::Error, _) => {}
            (Head::Unknown, None) => {
                let message = format!("nothing says which type this is; it builds {builds}");
                let hint = "write the type's name before the sigil";
                self.error_with_hint(codes::UNDETERMINED, span, message, hint);
            }
            (_, None) => {
                self.error(codes::MISMATCH, span, format!("expected {found}, found {builds}"))
            }
            (_, Some(path)) => {
                let is = self.nominal(ty).map_or("not one", |(_, actual)| actual.noun());
                let message = format!("this constructor builds {builds}, but {found} is {is}");
                self.error(codes::WRONG_CONSTRUCTOR, path.span, message);
            }
        }
        self.types.poison(ty);
        None
    }

    fn constructor_head(&mut self, path: &'a Path, span: Span) -> Option<Ty> {
        let name = self.local_name(path)?;
        if let Some(head) =
            self.generic_named(&name.text).map(Head::Generic).or(built_in(&name.text))
        {
            return Some(self.types.leaf(head));
        }
        let id = self.declared_type(name)?;
        let instance = self.instantiate(self.declarations[id].generics, span);
        Some(self.apply_declaration(id, &instance.args, span))
    }
}
