//! The functions that the checker supplies: the public ones, and the prelude's intrinsics.

use conform_ref_common::Name;
use conform_ref_machine::{
    Comparison, Expr, ExprKind, FloatFunction, FloatType, Op, Overflow, SeqOp, Step, StrOp, Stream,
    Style,
};

use crate::check::build::{
    WORD, assign, branch, buffer, cell, compare, content, int, is_empty_slot, native, node, op,
    panic, read, sequence,
};
use crate::check::checker::{Checker, Mode, Typed};
use crate::check::declarations::derive::Derived;
use crate::check::expressions::integer::UNSIGNED;
use crate::check::host::Primitive;
use crate::check::types::Ty;
use crate::check::world::DeclId;
use crate::codes;
use crate::syntax::ast::{self, Argument};

/// How many arguments a public function takes.
fn arity(name: &str) -> Option<usize> {
    match name {
        "print" | "printError" | "panic" | "trunc" | "round" | "floor" | "ceil" | "sqrt"
        | "abs" => Some(1),
        "min" | "max" => Some(2),
        _ => None,
    }
}

pub fn is_public(name: &str) -> bool {
    arity(name).is_some()
}

fn real(function: FloatFunction, operand: Expr) -> Expr {
    op(Op::FloatFunction(function, FloatType::F64), [operand])
}

/// The parameters, the result and the operation of an intrinsic that is just one operation.
fn plain_intrinsic(name: &str) -> Option<(Vec<Ty>, Ty, Op)> {
    use Ty::{Bool, Str};
    Some(match name {
        "__byteLength" => (vec![Str], Ty::INT, Op::Str(StrOp::Length)),
        "__byteAt" => (vec![Str, Ty::INT], Ty::INT, Primitive::ByteAt.op()),
        "__substring" => (vec![Str, Ty::INT, Ty::INT], Str, Op::Str(StrOp::Slice)),
        "__find" => (vec![Str, Str], Ty::INT, Op::Str(StrOp::Find)),
        "__startsWith" => (vec![Str, Str], Bool, Op::Str(StrOp::StartsWith)),
        "__endsWith" => (vec![Str, Str], Bool, Op::Str(StrOp::EndsWith)),
        "__trim" => (vec![Str], Str, Op::Str(StrOp::Trim)),
        "__upper" => (vec![Str], Str, Op::Str(StrOp::Upper)),
        "__lower" => (vec![Str], Str, Op::Str(StrOp::Lower)),
        "__hashString" => (vec![Str], Ty::INT, Primitive::HashString.op()),
        "__floatBits" => (vec![Ty::FLOAT], Ty::INT, Primitive::FloatBits.op()),
        "__isFloat" => (vec![Str], Bool, Primitive::IsFloat.op()),
        "__parseFloat" => (vec![Str], Ty::FLOAT, Primitive::ParseFloat.op()),
        _ => return None,
    })
}

impl Checker<'_> {
    pub fn builtin(&mut self, name: &Name, arguments: &[Argument]) -> Option<Typed> {
        let Some(arity) = arity(&name.text) else {
            return if self.mode == Mode::Prelude { self.intrinsic(name, arguments) } else { None };
        };
        Some(match arguments {
            [only] if arity == 1 => self.unary_builtin(&name.text, &only.value),
            [a, b] if arity == 2 => self.extreme(&name.text, [&a.value, &b.value]),
            _ => {
                let message = format!("'{}' takes {arity} argument(s)", name.text);
                self.fail(codes::ARGUMENT_COUNT, name.span, message)
            }
        })
    }

    fn unary_builtin(&mut self, name: &str, argument: &ast::Expr) -> Typed {
        let (value, span) = (self.value(argument, None), argument.span);
        if let "print" | "printError" | "panic" = name {
            self.note_effect();
            let text = if self.is_strict() {
                self.coerce(value, &Ty::Str, span)
            } else {
                self.stringify(value, span)
            };
            if name == "panic" {
                self.frame.diverge();
                return Typed::new(panic(text), Ty::Never);
            }
            let stream = if name == "print" { Stream::Stdout } else { Stream::Stderr };
            return Typed::new(op(Op::Print(stream), [text]), Ty::Void);
        } else if let ("abs", Ty::Int(_)) = (name, &value.ty) {
            let (word, ty) =
                if value.ty.has_upper_half() { (UNSIGNED, Ty::wide()) } else { (WORD, Ty::INT) };
            let (store, it) = self.spill(value.code);
            let negated = op(Op::IntNegate(word, Overflow::Wrap), [read(it)]);
            let magnitude = branch(compare(Comparison::Less, read(it), int(0)), negated, read(it));
            return Typed::new(sequence([store, magnitude]), ty);
        }
        let operand = self.coerce(value, &Ty::FLOAT, span);
        let whole = match name {
            "abs" => return Typed::new(real(FloatFunction::Abs, operand), Ty::FLOAT),
            "sqrt" => return Typed::new(real(FloatFunction::Sqrt, operand), Ty::FLOAT),
            "round" => real(FloatFunction::Round, operand),
            "floor" => real(FloatFunction::Floor, operand),
            "ceil" => real(FloatFunction::Ceil, operand),
            _ => operand,
        };
        Typed::new(op(Op::ToInt(WORD, Overflow::Wrap), [whole]), Ty::INT)
    }

    fn extreme(&mut self, name: &str, arguments: [&ast::Expr; 2]) -> Typed {
        let values = arguments.map(|argument| (self.value(argument, None), argument.span));
        let is_real = values.iter().any(|(value, _)| matches!(value.ty, Ty::Float(_)));
        let whole = values.iter().fold(Ty::INT, |ty, (value, _)| self.join(&ty, None, value));
        let ty = if is_real { Ty::FLOAT } else { whole };
        let [(first, a), (second, b)] = values.map(|(value, span)| {
            let code = self.coerce(value, &ty, span);
            self.spill(code)
        });
        let test = if name == "min" { Comparison::Less } else { Comparison::Greater };
        Typed::new(
            sequence([first, second, branch(compare(test, read(b), read(a)), read(b), read(a))]),
            ty,
        )
    }

    /// `text.append(piece)`. A string is a value, so this is an assignment.
    pub fn append(
        &mut self,
        name: &Name,
        text: Typed,
        target: &ast::Expr,
        piece: &ast::Expr,
    ) -> Typed {
        self.refuse_constant(name, target);
        let value = self.value(piece, None);
        let added = if value.ty.decl() == Some(self.world.standard("Character")) {
            self.stringify(value, piece.span)
        } else {
            self.coerce(value, &Ty::Str, piece.span)
        };
        self.usage.last_call = None;
        if !self.is_rebindable(target) {
            return self.fail(
                codes::IMMUTABLE,
                target.span,
                "`append` needs a variable or a `var` field",
            );
        }
        let joined = Typed::new(op(Op::Str(StrOp::Concat), [text.code, added]), Ty::Str);
        let code = self.destination(target).map(|to| self.store(to, joined, piece.span));
        Typed::new(code.unwrap_or_default(), Ty::Void)
    }

    pub fn static_intrinsic(&mut self, ty: &Ty, name: &Name) -> Option<Typed> {
        let code = match name.text.as_str() {
            _ if self.mode != Mode::Prelude => return None,
            "create" if ty.decl() == Some(DeclId::BUFFER) => buffer([]),
            "__zero" => native(Primitive::Zero, [self.descriptor(ty)]),
            _ => return None,
        };
        Some(Typed::new(code, ty.clone()))
    }

    fn intrinsic(&mut self, name: &Name, arguments: &[Argument]) -> Option<Typed> {
        let (first, rest) = arguments.split_first()?;
        if let Some((parameters, result, operation)) = plain_intrinsic(&name.text) {
            let pairs = arguments.iter().zip(&parameters);
            let operands: Vec<_> = pairs.map(|(it, ty)| self.expect(&it.value, ty)).collect();
            return (arguments.len() == parameters.len())
                .then(|| Typed::new(op(operation, operands), result));
        }
        let Typed { code, ty, .. } = self.value(&first.value, None);
        let (code, ty) = match (name.text.as_str(), rest, &ty) {
            ("__isEmptySlot", [], _) => (is_empty_slot(code), Ty::Bool),
            ("__clone", [], _) => (self.call_derived(Derived::Clone, [code]), ty),
            ("__number", [], _) => (code, Ty::wide()),
            ("__offset", [by], _) => {
                (native(Primitive::WideAdd, [code, self.expect(&by.value, &Ty::INT)]), ty)
            }
            ("__equals", [other], _) => {
                let other = self.expect(&other.value, &ty);
                (self.call_derived(Derived::Equals, [code, other]), Ty::Bool)
            }
            ("__codepoints", [], Ty::Str) => {
                let numbers = native(Primitive::Codepoints, [op(Op::Str(StrOp::Runes), [code])]);
                (cell(numbers), Ty::named(DeclId::BUFFER, [Ty::INT]))
            }
            ("__fromCodepoint", [], Ty::Int(_)) => {
                (op(Op::Render(Style::default()), [op(Op::ToRune, [code])]), Ty::Str)
            }
            _ if ty.decl() == Some(DeclId::BUFFER) => {
                if let "__set" | "__push" | "__pop" = name.text.as_str() {
                    self.change_content(&first.value);
                }
                return self.buffer_intrinsic(&name.text, Typed::new(code, ty), rest);
            }
            _ => return None,
        };
        Some(Typed::new(code, ty))
    }

    fn buffer_intrinsic(&mut self, name: &str, buffer: Typed, rest: &[Argument]) -> Option<Typed> {
        let (items, item) = (content(buffer.code), buffer.ty.parts().first()?.clone());
        let mut take = |argument: &Argument, ty| self.expect(&argument.value, ty);
        let (code, ty) = match (name, rest) {
            ("__length", []) => (op(Op::Seq(SeqOp::Length), [read(items)]), Ty::INT),
            ("__get", [at]) => (read(items.then(Step::Index(take(at, &Ty::INT)))), item),
            ("__set", [at, value]) => {
                (assign(items.then(Step::Index(take(at, &Ty::INT))), take(value, &item)), Ty::Void)
            }
            ("__push", [value]) => {
                (node(ExprKind::Push(items, take(value, &item).into())), Ty::Void)
            }
            ("__pop", []) => (node(ExprKind::Pop(items)), item),
            ("__slice", [start, end]) => {
                let operands = [read(items), take(start, &Ty::INT), take(end, &Ty::INT)];
                (cell(op(Op::Seq(SeqOp::Slice), operands)), buffer.ty)
            }
            _ => return None,
        };
        Some(Typed::new(code, ty))
    }
}
