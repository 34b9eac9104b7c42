//! Reading fields, static fields and the elements of tuples.

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Constant, Local, Place};

use super::integer;
use crate::check::build::{field, float, read};
use crate::check::checker::{Checker, Typed};
use crate::check::declarations::ranged::limit;
use crate::check::types::{Substitution, Ty};
use crate::check::world::{Field, Kind};
use crate::codes;
use crate::syntax::ast::{self, ExprKind, Owner, Visibility};

impl Checker<'_> {
    /// The type that an expression such as `Pool` or `Pool.Index` names, if it names one.
    pub fn type_path(&mut self, expr: &ast::Expr) -> Option<Ty> {
        match &expr.kind {
            ExprKind::Name(name) if !self.is_variable(&name.text) => self.find_type(name),
            ExprKind::Member(base, name) if matches!(base.kind, ExprKind::Name(_)) => {
                let base = self.type_path(base)?;
                self.member_type(&base, &name.text)
            }
            _ => None,
        }
    }

    pub fn member(&mut self, base: &ast::Expr, name: &Name) -> Typed {
        if let Some(typed) = self.special_member(base, name) {
            return typed;
        }
        let object = self.value(base, None);
        self.instance_member(object, name)
    }

    /// A member of something other than a value.
    fn special_member(&mut self, base: &ast::Expr, name: &Name) -> Option<Typed> {
        if let Some((index, local, ty)) = self.pending_field(base, name) {
            if !self.frame.flow.has_assigned(index) {
                let message = format!("the field '{}' may not be assigned yet", name.text);
                self.error(codes::FIELD_NOT_INITIALIZED, name.span, message);
            }
            return Some(Typed::new(read(local), ty));
        } else if let Some(ty) = self.type_path(base) {
            return Some(match self.static_field(&ty, name) {
                Some(index) => self.read_global(index, name.span),
                None => self.enum_constant(&ty, name).unwrap_or_else(|| self.no_member(&ty, name)),
            });
        }
        let ExprKind::Name(base) = &base.kind else { return None };
        match limit(&base.text, &name.text).filter(|_| !self.is_variable(&base.text))? {
            Constant::Int(value) => Some(integer::literal(value)),
            Constant::Float(value) => Some(Typed::new(float(value), Ty::FLOAT)),
            _ => None,
        }
    }

    pub fn instance_member(&mut self, object: Typed, name: &Name) -> Typed {
        if let Some((index, found)) = self.find_field(&object.ty, name) {
            return Typed::new(read(field(object.code, index)), found.ty);
        }
        let ty = object.ty.clone();
        self.enum_property(object, name).unwrap_or_else(|| self.no_member(&ty, name))
    }

    pub fn static_field(&self, ty: &Ty, name: &Name) -> Option<usize> {
        self.world.decl(ty.decl()?).statics.get(&name.text).copied()
    }

    /// In a static factory, the position, the storage and the type of `self.name`.
    pub fn pending_field(&mut self, base: &ast::Expr, name: &Name) -> Option<(usize, Local, Ty)> {
        if !matches!(base.kind, ExprKind::SelfValue) || self.frame.factory.is_none() {
            return None;
        }
        let this = self.world.this(self.section?.0);
        let (index, found) = self.find_field(&this, name).or_else(|| self.no_field(&this, name))?;
        let fresh = self.frame.local();
        Some((index, *self.frame.factory.as_mut()?.entry(index).or_insert(fresh), found.ty))
    }

    /// The position of a struct's field, and the field as that instance has it.
    pub fn find_field(&mut self, ty: &Ty, name: &Name) -> Option<(usize, Field)> {
        let substitution = Substitution::of(ty)?;
        let decl = self.world.decl(substitution.decl);
        let index = *decl.positions.get(&name.text).filter(|_| decl.kind == Kind::Struct)?;
        let found =
            Field { ty: substitution.apply(&decl.fields[index].ty), ..decl.fields[index].clone() };
        if found.visibility == Visibility::Private {
            if decl.origin != self.origin() {
                return None;
            } else if self.is_strict() && !self.is_inside(substitution.decl) {
                let message =
                    format!("the field '{}' of '{}' is not exported", name.text, decl.name);
                self.error(codes::UNEXPORTED_FIELD, name.span, message);
            }
        }
        Some((index, found))
    }

    pub fn no_field<T: Default>(&mut self, ty: &Ty, name: &Name) -> T {
        let message = format!("{} has no field '{}'", self.show(ty), name.text);
        self.fail(codes::UNKNOWN_FIELD, name.span, message)
    }

    pub fn no_member<T: Default>(&mut self, ty: &Ty, name: &Name) -> T {
        if ty.is_error() {
            return T::default();
        }
        let mut message = format!("{} has no field or method '{}'", self.show(ty), name.text);
        if let Some((argument, interface)) = self.methods(ty, &name.text, Owner::Instance).unmet {
            let (argument, interface) = (self.show(&argument), &self.world.decl(interface).name);
            message +=
                &format!("; a conditional extension has it, but {argument} is not '{interface}'");
        }
        self.fail(codes::UNKNOWN_MEMBER, name.span, message)
    }

    pub fn element(&mut self, base: &ast::Expr, index: usize, span: Span) -> Option<(Place, Ty)> {
        let tuple = self.value(base, None);
        match &tuple.ty {
            Ty::Tuple(parts) if index < parts.len() => {
                Some((field(tuple.code, index), parts[index].clone()))
            }
            ty if ty.is_error() => None,
            ty => {
                let message = format!("{} has no element {index}", self.show(ty));
                self.fail(codes::UNKNOWN_MEMBER, span, message)
            }
        }
    }

    pub fn read_element(&mut self, base: &ast::Expr, index: usize, span: Span) -> Typed {
        let found = self.element(base, index, span);
        found.map(|(place, ty)| Typed::new(read(place), ty)).unwrap_or_default()
    }
}
