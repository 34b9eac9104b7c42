//! Gives each form of expression its type and its code.

use conform_ref_common::Span;
use conform_ref_machine::{Constant, Expr, ExprKind as Core, Op, SeqOp};

use crate::check::types::{BOOL, INT, LIST, OPTION, REAL, SOME, STRING, Ty, UNIT};
use crate::check::{Checker, Context, Position, Typed, emit};
use crate::codes;
use crate::syntax::ast::{self, ExprKind};

impl Checker {
    /// An expression in value position. It need not fit `hint`.
    pub(in crate::check) fn infer(&mut self, expr: &ast::Expr, hint: &Ty) -> Typed {
        let typed = self.expression(expr, Position::Value(hint));
        self.wrap(typed, hint)
    }

    /// An expression that must fit `ty`.
    pub(in crate::check) fn expect(&mut self, expr: &ast::Expr, ty: &Ty) -> Expr {
        let typed = self.infer(expr, ty);
        self.coerce(typed, ty, expr.span)
    }

    pub(in crate::check) fn coerce(&mut self, typed: Typed, ty: &Ty, span: Span) -> Expr {
        if self.types.fits(&typed.ty, ty) { typed } else { self.wrong_type(span, ty, &typed.ty) }
            .code
    }

    /// Makes a plain value present, where only that lets it fit an optional type.
    pub(in crate::check) fn wrap(&self, typed: Typed, expected: &Ty) -> Typed {
        if self.types.fits(&typed.ty, expected) || !self.types.fits(&typed.ty, expected.plain()) {
            return typed;
        }
        let span = typed.code.span;
        Typed::new(Expr::op(Op::Record(OPTION.tag(), SOME), [typed.code], span), expected.clone())
    }

    /// Looks for faults in the parts of an expression that is already refused.
    pub(in crate::check) fn discard<'e>(
        &mut self,
        parts: impl IntoIterator<Item = &'e ast::Expr>,
    ) -> Typed {
        parts.into_iter().for_each(|part| _ = self.infer(part, &Ty::Error));
        Typed::error()
    }

    /// An expression in either position. As a statement its type says only whether it ends.
    pub(in crate::check) fn at(&mut self, expr: &ast::Expr, position: Position) -> Typed {
        let Position::Value(hint) = position else {
            let Typed { code, ty } = self.expression(expr, position);
            return Typed::new(code, if ty.is_vacant() { ty } else { UNIT });
        };
        self.infer(expr, hint)
    }

    /// Widens `common` to take in one more branch or item.
    pub(in crate::check) fn merge(&mut self, common: &mut Ty, next: &Ty, span: Span) {
        let joined = self.types.join(common, next);
        *common = joined.unwrap_or_else(|| self.wrong_type(span, common, next).ty);
    }

    fn expression(&mut self, expr: &ast::Expr, position: Position) -> Typed {
        let span = expr.span;
        let hint = match position {
            Position::Value(hint) => hint,
            Position::Statement => &Ty::Never,
        };
        let Typed { code, ty } = match &expr.kind {
            ExprKind::Constant(constant) => self.constant(constant, hint, span),
            ExprKind::Path(path) => self.path(path, hint),
            ExprKind::Call(path, arguments) => self.call(path, arguments, hint, span),
            ExprKind::Literal(literal) => self.literal(literal, hint, span),
            ExprKind::Insert(literal) => self.insert(literal, span),
            ExprKind::List(items) => self.list(items, hint, span),
            ExprKind::Field(subject, name) => self.project(subject, name, span),
            ExprKind::Index(list, index) => {
                let list = self.items(list);
                let operands = [list.code, self.expect(index, &INT)];
                Typed::new(Expr::op(Op::Seq(SeqOp::Index), operands, span), list.ty)
            }
            ExprKind::Length(list) => {
                Typed::new(Expr::op(Op::Seq(SeqOp::Length), [self.items(list).code], span), INT)
            }
            ExprKind::Not(operand) => {
                Typed::new(Expr::op(Op::Not, [self.expect(operand, &BOOL)], span), BOOL)
            }
            ExprKind::Negate(operand) => self.negate(operand, hint, span),
            ExprKind::Binary(left, operator, right) => self.binary(left, *operator, right, span),
            ExprKind::Is(subject, pattern) => self.is(subject, pattern),
            ExprKind::If(parts) => self.conditional(parts, position, span),
            ExprKind::Match(subject, arms) => self.matching(subject, arms, position, span),
            ExprKind::Block(statements, tail) => {
                self.block(statements, tail.as_deref(), position, span)
            }
            ExprKind::Return(value) => self.early_return(value, span),
            ExprKind::Unsupported(what) => self.unsupported(span, what),
        };
        Typed::new(code, self.bounded(ty, span))
    }

    pub(in crate::check) fn constant(
        &mut self,
        constant: &Constant,
        hint: &Ty,
        span: Span,
    ) -> Typed {
        let ty = match *constant {
            Constant::Int(value) if *hint.plain() == REAL => {
                return Typed::new(Expr::constant(Constant::Float(value as f64), span), REAL);
            }
            Constant::Int(value) if !emit::I64.contains(value) => {
                return self.error(
                    codes::LITERAL_RANGE,
                    span,
                    format!("{value} does not fit `Int`"),
                );
            }
            Constant::Int(_) => INT,
            Constant::Float(_) => REAL,
            Constant::Bool(_) => BOOL,
            Constant::Str(_) | Constant::Rune(_) => STRING,
        };
        Typed::new(Expr::constant(constant.clone(), span), ty)
    }

    fn path(&mut self, path: &ast::Path, hint: &Ty) -> Typed {
        let span = path.span();
        if let Some(name) = path.bare() {
            if let Some((local, ty)) = self.scope.get(&name.text) {
                return Typed::new(Expr::read(*local, span), ty.clone());
            }
            if self.callables.contains_key(&name.text) && self.owners(&name.text, hint).is_empty() {
                return self
                    .unsupported(span, &format!("using `{}` without calling it", name.text));
            }
        }
        self.construct(path, None, hint, span)
    }

    fn list(&mut self, items: &[ast::Expr], hint: &Ty, span: Span) -> Typed {
        let hint = hint.plain().argument(LIST, 0);
        let (mut common, mut code) = (Ty::Never, Vec::new());
        for item in items {
            let typed = self.infer(item, hint.unwrap_or(&common));
            self.merge(&mut common, &typed.ty, item.span);
            code.push(typed.code);
        }
        Typed::new(Expr::op(Op::Seq(SeqOp::New), code, span), LIST.of([common]))
    }

    /// The code of a list, with the type of its items.
    pub(in crate::check) fn items(&mut self, list: &ast::Expr) -> Typed {
        let typed = self.infer(list, &Ty::Never);
        match typed.ty.argument(LIST, 0) {
            Some(item) => Typed::new(typed.code, item.clone()),
            None if typed.ty.is_vacant() => typed,
            None => self.mismatch(list.span, "a list", &typed.ty),
        }
    }

    fn conditional(&mut self, parts: &[ast::Expr; 3], position: Position, span: Span) -> Typed {
        let [condition, then, otherwise] = parts;
        let condition = self.expect(condition, &BOOL);
        let (mut first, second) = (self.at(then, position), self.at(otherwise, position));
        self.merge(&mut first.ty, &second.ty, otherwise.span);
        Typed::new(Expr::branch(condition, first.code, second.code, span), first.ty)
    }

    fn early_return(&mut self, value: &ast::Expr, span: Span) -> Typed {
        let Context::Routine(_, result) = self.context.clone() else {
            return self.error(codes::MISPLACED, span, "`return` is outside a `fn` or a `mutate`");
        };
        Typed::new(Expr::new(Core::Return(self.expect(value, &result).into()), span), Ty::Never)
    }
}
