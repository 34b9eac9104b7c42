//! Values whose concrete type is known although they are declared as an interface: the parameters
//! of a specialised function, and inferred results. Where two such types meet, the interface
//! serves.

use crate::check::checker::{Checker, Typed};
use crate::check::frame::Variable;
use crate::check::types::Ty;
use crate::syntax::ast::{self, ExprKind, Owner};

impl Typed {
    /// The value with the type that it is declared to have.
    pub fn declared(self) -> Self {
        Self::new(self.code, self.view.unwrap_or(self.ty))
    }
}

impl Checker<'_> {
    /// The type for values of `ty`, declared as `view`, together with `next`. If there is none, it
    /// is `ty`, which `next` then fails to fit.
    pub fn join(&self, ty: &Ty, view: Option<&Ty>, next: &Typed) -> Ty {
        if matches!(ty, Ty::Int(_)) && next.ty.has_upper_half() && !ty.has_upper_half() {
            return Ty::wide();
        }
        let mut views = view.into_iter().chain(&next.view).filter(|_| !next.ty.same(ty));
        views.find(|view| self.fits(ty, view) && self.fits(&next.ty, view)).unwrap_or(ty).clone()
    }

    /// A value as a collection or a tuple holds it. It takes its interface, so that other types can
    /// join it later, unless that would lose an associated type or `Self`.
    pub fn as_part(&self, value: Typed) -> Typed {
        let is_lossless = |view: &Ty| {
            view.decl().is_some_and(|decl| {
                self.is_self_contained(decl)
                    && view.parts().len() == self.world.decl(decl).parameters.len()
            })
        };
        if value.ty.is_open() || value.view.as_ref().is_some_and(is_lossless) {
            value.declared()
        } else {
            value
        }
    }

    /// The interface that the result of this method is declared as, if that is the receiver's
    /// `Self`.
    pub fn result_view(&self, receiver: &Typed, method: &str) -> Option<Ty> {
        receiver.view.clone().filter(|view| {
            let found = self.methods(view, method, Owner::Instance).found;
            !found.is_empty() && found.iter().all(|it| matches!(it.signature.returns, Ty::This(_)))
        })
    }

    /// Makes the variable that `target` names take its declared type from the next round on, if
    /// that lets it hold a value of type `ty`.
    pub fn widen_variable(&mut self, target: &ast::Expr, ty: &Ty) {
        let ExprKind::Name(name) = &target.kind else { return };
        if let Some(Variable { span, ty: own, view: Some(view), .. }) =
            self.peek_variable(&name.text).cloned()
            && !ty.same(&own)
            && self.fits(ty, &view)
            && self.widened.insert(span)
        {
            self.stale = Some(target.span);
        }
    }
}
