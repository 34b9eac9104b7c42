//! Writes the `equals`, `clone` and `hash` that a type has without declaring them.
//!
//! Every tag has an `equals` and a `clone` in the table, so the prelude may use them on any value.

use conform_ref_machine::{
    Arithmetic, Callee, Comparison, Expr, ExprKind, FunctionId, Local, Method, Op, Tag,
};

use super::declare::Sections;
use crate::check::build::{
    arithmetic, cell, compare, field, give, int, node, not, op, read, record, sequence, truth,
    tuple_tag, when,
};
use crate::check::calls::descriptor::CARRIES_DESCRIPTOR;
use crate::check::checker::{Checker, Mode};
use crate::check::types::Ty;
use crate::check::world::{DeclId, Kind, SectionId};
use crate::syntax::ast::Owner;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derived {
    Equals,
    Clone,
    Hash,
}

impl Derived {
    pub const ALL: [Self; 3] = [Self::Equals, Self::Clone, Self::Hash];

    pub fn interface(self) -> &'static str {
        match self {
            Self::Equals => "Equatable",
            Self::Clone => "Cloneable",
            Self::Hash => "Hashable",
        }
    }

    pub fn method(self) -> &'static str {
        match self {
            Self::Equals => "equals",
            Self::Clone => "clone",
            Self::Hash => "hash",
        }
    }
}

impl Checker<'_> {
    fn derived_method(&self, derived: Derived) -> Method {
        let section = self.world.section(SectionId(self.world.standard(derived.interface()), 0));
        Method(section.methods[derived.method()][0].id.0)
    }

    pub fn call_derived(&self, derived: Derived, arguments: impl Into<Vec<Expr>>) -> Expr {
        node(ExprKind::Call(Callee::Method(self.derived_method(derived)), arguments.into()))
    }

    /// The type's own `equals` or `clone`, which takes the place of the derived one.
    pub fn written(&self, id: DeclId, derived: Derived) -> Option<(SectionId, FunctionId)> {
        let this = self.world.this(id);
        let sections = self.world.decl(id).sections.iter();
        let mut methods = sections.filter_map(|it| it.methods.get(derived.method())).flatten();
        let found = methods.find(|method| {
            let has_shape = match (derived, &method.parameters[..]) {
                (Derived::Equals, [other]) => {
                    other.ty.same(&this) && method.returns.same(&Ty::Bool)
                }
                (Derived::Clone, []) => method.returns.same(&this),
                _ => false,
            };
            has_shape && method.owner == Owner::Instance && method.throws.is_none()
        })?;
        Some((found.section?, found.id))
    }

    fn enter(&mut self, derived: Derived, tag: Tag, body: Expr) {
        let function = self.generate(if derived == Derived::Equals { 2 } else { 1 }, body);
        self.world.dispatch.insert((self.derived_method(derived), tag), function);
    }

    pub fn derive_all(&mut self, sections: &Sections) {
        if self.mode == Mode::Prelude {
            for tag in
                [Tag::UNIT, Tag::BOOL, Tag::INT, Tag::FLOAT, Tag::STR, Tag::SEQ, Tag::CLOSURE]
            {
                self.derive_plain(tag);
            }
        }
        for &(SectionId(id, index), _) in sections {
            let decl = self.world.decl(id).clone();
            match decl.kind {
                Kind::Struct if index == 0 => {
                    let variant = if decl.parameters.is_empty() { 0 } else { CARRIES_DESCRIPTOR };
                    self.derive_fields(id.tag(), decl.fields.len(), variant);
                }
                Kind::Enum | Kind::Union if index == 0 => {
                    self.derive_plain(id.tag());
                    self.enter(Derived::Hash, id.tag(), op(Op::Variant, [read(Local(0))]));
                }
                _ => {}
            }
            for derived in Derived::ALL {
                if let Some((_, function)) = self.written(id, derived) {
                    self.world.dispatch.insert((self.derived_method(derived), id.tag()), function);
                }
            }
        }
    }

    pub fn derive_tuple(&mut self, arity: usize) {
        if self.world.tuples.insert(arity) {
            self.derive_fields(tuple_tag(arity), arity, 0);
            let hash = (0..arity).fold(int(0), |sum, index| {
                let part = self.call_derived(Derived::Hash, [read(field(read(Local(0)), index))]);
                arithmetic(Arithmetic::Add, arithmetic(Arithmetic::Multiply, sum, int(31)), part)
            });
            let hash = arithmetic(Arithmetic::BitAnd, hash, int(u32::MAX));
            self.enter(Derived::Hash, tuple_tag(arity), hash);
        }
    }

    fn derive_plain(&mut self, tag: Tag) {
        let equal = compare(Comparison::Equal, read(Local(0)), read(Local(1)));
        self.enter(Derived::Equals, tag, equal);
        self.enter(Derived::Clone, tag, read(Local(0)));
    }

    fn derive_fields(&mut self, tag: Tag, count: usize, variant: usize) {
        let part = |object, index| read(field(read(Local(object)), index));
        let tests = (0..count).map(|index| {
            let equal = self.call_derived(Derived::Equals, [part(0, index), part(1, index)]);
            when(not(equal), give(truth(false)))
        });
        self.enter(Derived::Equals, tag, sequence(tests.chain([truth(true)]).collect::<Vec<_>>()));
        let copies = (0..count).map(|index| self.call_derived(Derived::Clone, [part(0, index)]));
        let descriptor = (variant == CARRIES_DESCRIPTOR).then(|| part(0, count));
        let copy = cell(record(tag, variant, copies.chain(descriptor).collect::<Vec<_>>()));
        self.enter(Derived::Clone, tag, copy);
    }
}
