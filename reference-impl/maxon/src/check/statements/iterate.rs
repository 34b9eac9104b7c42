//! `for` loops, over ranges and over anything that iterates.

use conform_ref_common::Span;
use conform_ref_machine::{Arithmetic, Comparison, Expr};

use super::control::repeat;
use crate::check::build::{assign, block, compare, leave, native, read, sequence, unit, when};
use crate::check::checker::{Checker, Typed};
use crate::check::expressions::integer;
use crate::check::frame::Role;
use crate::check::host::Primitive;
use crate::check::types::Ty;
use crate::codes;
use crate::syntax::ast::{self, Binding, Block, ExprKind, Range, RangeEnd};

/// How a loop gets its elements. Each piece of code leaves the loop when there are no more.
#[derive(Default)]
struct Source {
    start: Expr,
    element: Typed,
    advance: Expr,
}

impl Checker<'_> {
    pub fn for_loop(&mut self, binding: &Binding, iterable: &ast::Expr, body: &Block) -> Expr {
        let end = self.frame.label();
        let stop = leave(end, unit());
        let source = match &iterable.kind {
            ExprKind::Range(range) => self.count(range, &stop),
            _ => self.iterate(iterable, &stop),
        };
        let pass = self.scoped(|this| {
            let ty = this.bounded(source.element.ty, iterable.span);
            let bind = this.destructure(binding, Role::Bound, Typed::new(source.element.code, ty));
            sequence([bind, this.loop_body(body, end, this.frame.flow.clone())])
        });
        block(end, sequence([source.start, repeat(end, [pass, source.advance])]))
    }

    fn count(&mut self, range: &Range, stop: &Expr) -> Source {
        let (low, span) = (self.value(&range.low, None), range.low.span);
        let character = self.standard_type("Character", []);
        let is_character = !low.ty.is_error() && low.ty.same(&character);
        let ty = if is_character { character } else { Ty::INT };
        let high = self.value(&range.high, Some(&ty));
        let ty = [&low, &high].iter().fold(ty, |ty, bound| self.join(&ty, None, bound));
        let counter = if is_character { Ty::INT } else { ty.clone() };
        let bounds = [self.coerce(low, &ty, span), self.coerce(high, &ty, range.high.span)];
        let [(first, at), (second, high)] = bounds.map(|mut code| {
            if is_character {
                code = self
                    .send(Typed::new(code, ty.clone()), "codepoint", [])
                    .unwrap_or_default()
                    .code;
            }
            self.spill(code)
        });
        let stop_if = |test| when(compare(test, read(at), read(high)), stop.clone());
        let now = Typed::new(read(at), counter);
        let step =
            assign(at, integer::operate(Arithmetic::Add, now.clone(), integer::literal(1)).code);
        // An inclusive loop stops before it steps, so the greatest integer can be its bound.
        let (guard, advance) = match range.end {
            RangeEnd::Inclusive => (Comparison::Greater, [stop_if(Comparison::Equal), step]),
            RangeEnd::Exclusive => (Comparison::GreaterOrEqual, [step, stop_if(Comparison::Equal)]),
        };
        let element = if is_character {
            self.send_static(&ty, "__fromCodepoint", [now]).unwrap_or_default()
        } else {
            now
        };
        let start = sequence([first, second, stop_if(guard)]);
        Source { start, element, advance: sequence(advance) }
    }

    fn iterate(&mut self, iterable: &ast::Expr, stop: &Expr) -> Source {
        let value = self.value(iterable, None);
        let (store, collection) = self.spill(value.code);
        let collection = Typed::new(read(collection), value.ty);
        let created = self.send_unchecked(&collection, "createIterator");
        let mut iterator = self.until_thrown(created.unwrap_or_else(|| collection.clone()), stop);
        if iterator.ty.is_error() {
            return Source::default();
        } else if matches!(iterator.ty, Ty::Opaque) {
            // Whatever `Iterable` binds to `Iter`, it is an `Iterator` over the same elements.
            let element = collection.ty.parts().first().cloned().unwrap_or(Ty::Opaque);
            if self.implements(&collection.ty, self.world.standard("Iterable")) {
                let is_direct = collection.ty.decl() == Some(self.world.standard("Iterable"));
                iterator.ty =
                    self.standard_type("Iterator", [if is_direct { element } else { Ty::Opaque }]);
            }
        }
        let (create, local) = self.spill(iterator.code);
        let iterator = Typed::new(read(local), iterator.ty);
        let start = sequence([store, create]);
        let [current, advance, next] =
            ["current", "advance", "next"].map(|name| self.send_unchecked(&iterator, name));
        let (element, advance) = match (current, advance, next) {
            (Some(current), Some(advance), _) => (current, self.until_thrown(advance, stop).code),
            (_, _, Some(next)) => (next, unit()),
            _ => return self.not_iterable(&collection.ty, iterable.span),
        };
        if matches!(element.ty, Ty::Void) {
            return self.not_iterable(&collection.ty, iterable.span);
        }
        Source { start, element: self.until_thrown(element, stop), advance }
    }

    fn not_iterable(&mut self, ty: &Ty, span: Span) -> Source {
        if ty.is_error() {
            return Source::default();
        }
        self.fail(codes::TYPE_MISMATCH, span, format!("{} cannot be iterated", self.show(ty)))
    }

    fn until_thrown(&mut self, call: Typed, stop: &Expr) -> Typed {
        let (store, result) = self.spill(call.code);
        let test = when(native(Primitive::IsThrown, [read(result)]), stop.clone());
        Typed::new(sequence([store, test, read(result)]), call.ty)
    }
}
