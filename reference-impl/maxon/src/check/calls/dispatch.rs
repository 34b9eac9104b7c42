//! Lets a type's own methods be found where the type is not known until run time: one that takes
//! the place of an extension's, and `toString`.

use std::sync::Arc;

use conform_ref_machine::{
    Callee, Comparison, Expr, ExprKind, FunctionId, Local, Method, Op, Style,
};

use crate::check::build::{call, compare, give, int, native, node, op, read, sequence, when};
use crate::check::checker::{Checker, Typed};
use crate::check::declarations::lookup::Candidate;
use crate::check::frame::Frame;
use crate::check::host::Primitive;
use crate::check::types::Ty;
use crate::check::world::{DeclId, Kind, SectionId, Signature};

/// Code that leaves its function with `result` if the first argument is of this type.
fn case(decl: DeclId, result: Expr) -> Expr {
    let tag = native(Primitive::TagOf, [read(Local(0))]);
    when(compare(Comparison::Equal, tag, int(decl.tag().0)), give(result))
}

impl Checker<'_> {
    /// Whether its values may be of several types.
    pub fn is_abstract(&self, ty: &Ty) -> bool {
        matches!(ty, Ty::Param(..) | Ty::This(_) | Ty::Opaque) || self.is_interface(ty)
    }

    /// The function to call for a method of an interface's extension on a value of an abstract
    /// type, if some conforming type has that method of its own.
    pub fn chooser(&mut self, method: &Candidate) -> Option<FunctionId> {
        let Candidate { signature, substitution, .. } = method;
        let SectionId(interface, _) = signature.section.filter(|_| !signature.is_requirement)?;
        if !self.is_abstract(&substitution.as_ref()?.this) {
            return None;
        } else if let Some(&known) = self.choosers.get(&signature.id) {
            return known;
        }
        let count = signature.hidden() + signature.parameters.len();
        let arguments = || (0..count as u32).map(|at| read(Local(at))).collect::<Vec<_>>();
        let mut steps = Vec::new();
        for decl in (0..self.world.decls.len()).map(DeclId) {
            let Some(own) = self.replacement(decl, interface, signature) else { continue };
            self.world.dispatch.insert((Method(signature.id.0), decl.tag()), own);
            self.usage.witness(signature.id, own);
            self.witnesses.push((Arc::clone(signature), decl.tag()));
            let callee = Callee::Method(Method(signature.id.0));
            steps.push(case(decl, node(ExprKind::Call(callee, arguments()))));
        }
        let chooser = (!steps.is_empty()).then(|| {
            steps.push(call(signature.id, arguments()));
            self.generate(count, sequence(steps))
        });
        self.choosers.insert(signature.id, chooser);
        chooser
    }

    /// The method that `decl` has in place of `shared`, which an extension of `interface` declares.
    fn replacement(
        &self,
        decl: DeclId,
        interface: DeclId,
        shared: &Signature,
    ) -> Option<FunctionId> {
        let (name, declared) = (&shared.name.text, self.world.decl(decl));
        let is_named = declared.sections.iter().any(|section| section.methods.contains_key(name));
        if declared.kind == Kind::Interface || !is_named {
            return None;
        }
        let this = self.world.this(decl);
        let mut conformances = declared.sections.iter().flat_map(|section| &section.conforms);
        let binding = conformances.find(|it| it.interface == interface)?.substitution(&this);
        let found = self.methods(&this, name, shared.owner).found.into_iter();
        let own = found.filter(|it| it.signature.section.is_some_and(|section| section.0 == decl));
        let best = own.filter(|it| self.satisfies(it, shared, &binding)).min_by_key(|it| it.rank);
        best.map(|it| it.signature.id)
    }

    /// The text of a value of an abstract type, as its own type gives it.
    pub fn render_abstract(&mut self, value: Expr) -> Expr {
        let id = self.renderer.unwrap_or_else(|| {
            let id = self.reserve();
            let cases = self.in_frame(Frame::new(id), |this| {
                let decls = (0..this.world.decls.len()).map(DeclId);
                decls.filter_map(|decl| Some(case(decl, this.own_text(decl)?))).collect::<Vec<_>>()
            });
            let plain = op(Op::Render(Style::default()), [read(Local(0))]);
            self.define(id, 1, sequence([sequence(cases), plain]));
            id
        });
        self.renderer = Some(id);
        call(id, [value])
    }

    /// The text of the first argument, if a value of `decl` has other than the plain one.
    fn own_text(&mut self, decl: DeclId) -> Option<Expr> {
        let value = Typed::new(read(Local(0)), self.world.this(decl));
        match self.world.decl(decl).kind {
            Kind::Primitive | Kind::Interface => None,
            Kind::Enum if !self.can_send(&value.ty, "toString", &[]) => {
                Some(self.stringify(value, self.at))
            }
            _ => {
                self.send(value, "toString", []).filter(|it| it.ty.same(&Ty::Str)).map(|it| it.code)
            }
        }
    }
}
