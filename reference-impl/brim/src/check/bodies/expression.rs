//! Checks an expression against the type that its place expects.

use conform_ref_common::Span;
use conform_ref_machine::{Constant, IntType, Op, StrOp};

use super::function::Parameter;
use crate::check::checker::Checker;
use crate::check::codes;
use crate::check::print::INTERPOLATED;
use crate::check::typed::{Case, Term, TermKind};
use crate::check::typing::declarations::Kind;
use crate::check::typing::obligation::Requirement;
use crate::check::typing::types::{Head, Ty};
use crate::syntax::ast::{
    Expr, ExprKind, IntegerSuffix, Literal, Name, Statement, StatementKind, StringPart,
};

/// What a place asks of its expression.
#[derive(Clone, Copy)]
pub enum Expected {
    Exactly(Ty),
    /// The result of a function, to which a plain value may be lifted.
    Tail(Ty),
}

impl<'a> Checker<'a> {
    pub fn infer(&mut self, expr: &'a Expr) -> (Term, Ty) {
        let ty = self.types.unknown();
        (self.check(expr, ty), ty)
    }

    /// Blocks and matches hand a tail position on to the expressions that give their value.
    pub fn check_as(&mut self, expr: &'a Expr, expected: Expected) -> Term {
        match (&expr.kind, expected) {
            (ExprKind::Block(statements), _) => self.block(statements, expr.span, expected),
            (ExprKind::Match { scrutinee, arms }, _) => self.match_arms(scrutinee, arms, expected),
            (_, Expected::Exactly(ty)) => self.check(expr, ty),
            (_, Expected::Tail(result)) => self.tail(expr, result),
        }
    }

    pub fn check(&mut self, expr: &'a Expr, expected: Ty) -> Term {
        let span = expr.span;
        let (term, found) = match &expr.kind {
            ExprKind::Block(_) | ExprKind::Match { .. } => {
                return self.check_as(expr, Expected::Exactly(expected));
            }
            ExprKind::Call { callee, args } => return self.call(callee, args, span, expected),
            ExprKind::Function { params, body } => {
                let parameters: Vec<_> = params.iter().map(Parameter::from).collect();
                let function = self.function(&parameters, body, span, expected);
                return Term::new(TermKind::Function(Box::new(function)), span);
            }
            ExprKind::List(items) => return self.list(items, span, expected),
            ExprKind::Tuple { head, elements } => {
                return self.tuple(head.as_ref(), elements, span, expected);
            }
            ExprKind::Struct { head, fields } => {
                return self.structure(head.as_ref(), fields, span, expected);
            }
            ExprKind::Union { head, variant, payload } => {
                return self.union(head.as_ref(), variant, payload.as_deref(), span, expected);
            }
            ExprKind::Flags { head, flags } => {
                return self.flags(head.as_ref(), flags, span, expected);
            }
            ExprKind::Option(None) => return self.case(Case::Nil, None, span, expected),
            ExprKind::Option(Some(value)) => {
                return self.case(Case::Has, Some(value), span, expected);
            }
            ExprKind::Ok(value) => return self.case(Case::Ok, Some(value), span, expected),
            ExprKind::Err(error) => return self.case(Case::Err, Some(error), span, expected),
            ExprKind::Unit => (Term::new(TermKind::Unit, span), Ty::UNIT),
            ExprKind::Literal(literal) => self.literal_term(literal, span),
            ExprKind::Interpolation(parts) => (self.interpolation(parts, span), Ty::STR),
            ExprKind::Name(name) => self.read(name),
            ExprKind::Path(path) => {
                self.unsupported(path.span, "members of other modules");
                return self.rejected(expected);
            }
            ExprKind::Member { base, member } => self.member(base, member, span),
            ExprKind::Propagate { carrier, operand } => self.propagate(*carrier, operand, span),
            ExprKind::Unary { op, operand } => self.unary(*op, operand, span),
            ExprKind::Binary { op, left, right, .. } => self.binary(*op, left, right, span),
            ExprKind::Cast { operand, ty } => self.convert(operand, ty, span),
            ExprKind::Ascribe { operand, ty } => {
                let ty = self.resolve(ty);
                (self.check(operand, ty), ty)
            }
        };
        self.expect(span, found, expected);
        term
    }

    pub fn literal_term(&mut self, literal: &Literal, span: Span) -> (Term, Ty) {
        match self.literal(literal, span) {
            Some((constant, ty)) => (Term::constant(constant, span), ty),
            None => (Term::default(), Ty::ERROR),
        }
    }

    /// A literal's value and type; nothing if it is unsupported.
    pub fn literal(&mut self, literal: &Literal, span: Span) -> Option<(Constant, Ty)> {
        Some(match *literal {
            Literal::Integer { value, suffix } => {
                let head = suffix.map_or(Head::UnknownInt, |suffix| Head::Int(suffix_type(suffix)));
                let ty = self.types.leaf(head);
                self.require(ty, span, Requirement::Holds(value));
                (Constant::Int(value), ty)
            }
            Literal::Bool(value) => (Constant::Bool(value), Ty::BOOL),
            Literal::Rune(rune) => (Constant::Rune(rune), Ty::RUNE),
            Literal::String(ref text) => (Constant::Str(text.clone()), Ty::STR),
            Literal::Decimal(_) => {
                self.unsupported(span, "decimal literals");
                return None;
            }
        })
    }

    fn interpolation(&mut self, parts: &[StringPart], span: Span) -> Term {
        let pieces = parts.iter().map(|part| match part {
            StringPart::Text(text) => Term::constant(Constant::Str(text.clone()), span),
            StringPart::Name(name) => Term::op(Op::Render(INTERPOLATED), [self.read(name).0], span),
        });
        Term::op(Op::Str(StrOp::Concat), pieces.collect::<Vec<_>>(), span)
    }

    fn block(&mut self, statements: &'a [Statement], span: Span, expected: Expected) -> Term {
        let (leading, last) = match statements.split_last() {
            Some((Statement { kind: StatementKind::Expr(last), .. }, leading)) => {
                (leading, Some(last))
            }
            _ => (statements, None),
        };
        self.scopes.open();
        let mut terms: Vec<Term> = leading.iter().map(|each| self.statement(each)).collect();
        terms.push(match last {
            Some(last) => self.check_as(last, expected),
            None => self.implicit_unit(span, expected),
        });
        self.report_missing_bodies();
        self.scopes.close();
        Term::new(TermKind::Sequence(terms), span)
    }

    /// The value of a block that does not end in an expression.
    fn implicit_unit(&mut self, span: Span, expected: Expected) -> Term {
        let unit = Term::new(TermKind::Unit, span);
        match expected {
            Expected::Tail(result) => self.lift_if_needed(unit, Ty::UNIT, span, result),
            Expected::Exactly(ty) => {
                self.expect(span, Ty::UNIT, ty);
                unit
            }
        }
    }

    fn member(&mut self, base: &'a Expr, member: &Name, span: Span) -> (Term, Ty) {
        let (record, ty) = self.infer(base);
        match (self.types.head(ty), self.nominal(ty)) {
            (_, Some((id, Kind::Struct))) => {
                if let Some(position) = self.find_member(id, member) {
                    let field = self.member_type(ty, position, span).unwrap_or(Ty::ERROR);
                    return (Term::op(Op::Field(position as u32), [record], span), field);
                }
            }
            (Head::Error, _) => {}
            (Head::Unknown, _) => self.needed_earlier(ty, base.span),
            (_, Some((_, Kind::Service))) => self.unsupported(span, "members of services"),
            (Head::Generic(id), _) if !self.declarations[id].constraints.is_empty() => {
                self.unsupported(span, "methods of protocols");
            }
            _ => {
                let message = format!("{} has no field `{}`", self.describe(ty), member.text);
                let hint = "only a struct has fields; take other values apart with a pattern";
                self.error_with_hint(codes::UNKNOWN_FIELD, member.span, message, hint);
            }
        }
        (Term::default(), Ty::ERROR)
    }

    /// Reports a type that directs the reading of what stands at `span`, but is not known yet.
    pub fn needed_earlier(&mut self, ty: Ty, span: Span) {
        let message = "the type of this value must be known here";
        let hint = "give the value, or the function around it, a type";
        self.error_with_hint(codes::UNDETERMINED, span, message, hint);
        self.types.poison(ty);
    }
}

fn suffix_type(suffix: IntegerSuffix) -> IntType {
    match suffix {
        IntegerSuffix::I8 => IntType::signed(8),
        IntegerSuffix::I16 => IntType::signed(16),
        IntegerSuffix::I32 => IntType::signed(32),
        IntegerSuffix::I64 => IntType::signed(64),
        IntegerSuffix::U8 => IntType::unsigned(8),
        IntegerSuffix::U16 => IntType::unsigned(16),
        IntegerSuffix::U32 => IntType::unsigned(32),
        IntegerSuffix::U64 => IntType::unsigned(64),
    }
}
