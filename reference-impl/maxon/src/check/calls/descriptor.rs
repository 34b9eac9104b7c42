//! Types as run-time values, for calling a static method of a type parameter or of `Self`.
//!
//! A descriptor is a record with the tag of its type and the descriptors of its arguments. A static
//! method takes one where an instance method takes `self`, so both are dispatched alike. An
//! instance of a generic struct keeps its descriptor after its fields.

use conform_ref_machine::{Callee, Expr, ExprKind, Method, Tag};

use crate::check::build::{native, node, part, record, tuple_tag};
use crate::check::checker::Checker;
use crate::check::declarations::declare::PARAMETERS;
use crate::check::frame::{DESCRIPTOR, Frame, RECEIVER};
use crate::check::host::Primitive;
use crate::check::types::Ty;
use crate::check::world::{Conformance, DeclId, Kind, SectionId};

/// The variant of a struct's record that ends with a descriptor.
pub const CARRIES_DESCRIPTOR: usize = 1;

/// The method from a conforming type's descriptor to that of one associated type. Requirements
/// number their methods upwards, and these go downwards.
fn associated(interface: DeclId, index: usize) -> Method {
    Method(u32::MAX - (interface.0 * PARAMETERS + index) as u32)
}

impl Checker<'_> {
    pub fn descriptor(&mut self, ty: &Ty) -> Expr {
        match ty {
            Ty::This(decl) | Ty::Param(decl, _) if !self.is_inside(*decl) => {
                self.unsupported(self.at, "making a collection of a caller's type parameter")
            }
            Ty::This(_) => self.own_descriptor(),
            Ty::Param(decl, index) if self.world.decl(*decl).kind == Kind::Interface => {
                let method = Callee::Method(associated(*decl, *index));
                node(ExprKind::Call(method, vec![self.own_descriptor()]))
            }
            Ty::Param(_, index) => part(self.own_descriptor(), *index),
            Ty::Tuple(parts) => record(tuple_tag(parts.len()), 0, []),
            _ => {
                let parts: Vec<_> = ty.parts().iter().map(|part| self.descriptor(part)).collect();
                record(ty.decl().map_or(Tag::UNIT, DeclId::tag), 0, parts)
            }
        }
    }

    fn own_descriptor(&mut self) -> Expr {
        match (self.read_variable(RECEIVER), self.read_variable(DESCRIPTOR)) {
            (Some(receiver), _) => native(Primitive::DescriptorOf, [receiver.code]),
            (None, Some(descriptor)) => descriptor.code,
            (None, None) => {
                self.unsupported(self.at, "a type parameter in the value of a static field")
            }
        }
    }

    /// Lets an extension of the interface find what the type of `section` binds.
    pub fn bind_descriptors(&mut self, section: SectionId, conformance: &Conformance) {
        for (index, argument) in conformance.arguments.iter().enumerate().take(PARAMETERS) {
            let id = self.reserve();
            let body = self.in_frame(Frame::new(id), |this| {
                this.bind_hidden(DESCRIPTOR, Ty::Void);
                this.descriptor(argument)
            });
            self.define(id, 1, body);
            let key = (associated(conformance.interface, index), section.0.tag());
            self.world.dispatch.insert(key, id);
        }
    }
}
