//! Lowers the typed tree of a program with no errors to the machine's core language.

use std::collections::HashMap;
use std::mem;

use conform_ref_common::Span;
use conform_ref_machine::{
    self as machine, Arithmetic, Callee, Comparison, Constant, Expr, ExprKind, FunctionId, Global,
    IntType, Label, Local, Op, Overflow, Place, SeqOp, Step, TrapKind,
};

use super::scope::{Scopes, Storage, VarId};
use super::typed::{Arm, Case, Constructor, Exit, Function, Module, Pattern, Term, TermKind, Test};
use crate::check::typing::declarations::{Declarations, Kind, flag_bit};
use crate::check::typing::types::{DEFAULT_INT, Ty, Types};

/// The trap of a match in which no arm matches.
pub const NO_MATCH: TrapKind = TrapKind::Raised(0);

/// The innermost match, which an arm leaves with its value.
const MATCH: Label = Label(0);
/// The innermost arm, which a failed test leaves for the next.
const ARM: Label = Label(1);

/// The innermost initializer that a propagated `case` leaves.
fn initializer(case: Case) -> Label {
    if case == Case::Nil { Label(2) } else { Label(3) }
}

pub fn lower(
    module: Module,
    types: &Types,
    scopes: &Scopes<'_>,
    declarations: &Declarations,
) -> machine::Program {
    let hoisted = module.functions.iter().zip(0..).map(|((id, _), at)| (*id, FunctionId(at)));
    let mut lowering = Lowering {
        types,
        scopes,
        declarations,
        hoisted: hoisted.collect(),
        globals: HashMap::new(),
        functions: vec![machine::Function::default(); module.functions.len()],
        frame: Frame::default(),
    };
    for (position, (_, function)) in module.functions.into_iter().enumerate() {
        lowering.functions[position] = lowering.function(function).0;
    }
    let body = Expr::new(ExprKind::Sequence(lowering.terms(module.statements)), Span::default());
    let entry = machine::Function { parameters: 0, body };
    machine::Program { functions: lowering.functions, entry, ..machine::Program::default() }
}

struct Lowering<'c> {
    types: &'c Types,
    scopes: &'c Scopes<'c>,
    declarations: &'c Declarations,
    hoisted: HashMap<VarId, FunctionId>,
    globals: HashMap<VarId, Global>,
    functions: Vec<machine::Function>,
    frame: Frame,
}

/// The variables of the function being lowered.
#[derive(Default)]
struct Frame {
    locals: HashMap<VarId, Local>,
    count: u32,
    /// The variables of enclosing functions that it uses, and the position of each among them.
    captured: Vec<VarId>,
    captures: HashMap<VarId, u32>,
}

impl Frame {
    fn temporary(&mut self) -> Local {
        self.count += 1;
        Local(self.count - 1)
    }

    fn declare(&mut self, id: VarId) -> Local {
        let local = self.temporary();
        self.locals.insert(id, local);
        local
    }

    /// What a local variable's slot holds: its value, or its cell.
    fn slot(&mut self, id: VarId, span: Span) -> Expr {
        if let Some(&local) = self.locals.get(&id) {
            return Expr::read(local, span);
        }
        let position = *self.captures.entry(id).or_insert_with(|| {
            self.captured.push(id);
            self.captured.len() as u32 - 1
        });
        Expr::new(ExprKind::Capture(position), span)
    }
}

impl Lowering<'_> {
    /// A function, with the variables that it captures.
    fn function(&mut self, function: Function) -> (machine::Function, Vec<VarId>) {
        let outer = mem::take(&mut self.frame);
        for &parameter in &function.parameters {
            self.frame.declare(parameter);
        }
        let parameters = self.frame.count;
        let body = self.term(function.body);
        (machine::Function { parameters, body }, mem::replace(&mut self.frame, outer).captured)
    }

    fn terms(&mut self, terms: Vec<Term>) -> Vec<Expr> {
        terms.into_iter().map(|term| self.term(term)).collect()
    }

    fn term(&mut self, Term { kind, span }: Term) -> Expr {
        let kind = match kind {
            TermKind::Unit => ExprKind::Unit,
            TermKind::Constant(constant) => ExprKind::Constant(constant),
            TermKind::Read(id) => match self.hoisted.get(&id) {
                Some(&function) => ExprKind::Closure(function, Vec::new()),
                None => ExprKind::Read(self.place(id, span)),
            },
            TermKind::Bind(id, value) => return self.bind(id, span, |this| this.term(*value)),
            TermKind::Assign(id, value) => {
                ExprKind::Assign(self.place(id, span), Box::new(self.term(*value)))
            }
            TermKind::Function(function) => {
                let (function, captured) = self.function(*function);
                let id = FunctionId(self.functions.len() as u32);
                self.functions.push(function);
                ExprKind::Closure(
                    id,
                    captured.into_iter().map(|id| self.frame.slot(id, span)).collect(),
                )
            }
            TermKind::Call(callee, args) => {
                let callee = match self.term(*callee) {
                    Expr { kind: ExprKind::Closure(id, captures), .. } if captures.is_empty() => {
                        Callee::Function(id)
                    }
                    value => Callee::Value(Box::new(value)),
                };
                ExprKind::Call(callee, self.terms(args))
            }
            TermKind::Op(op, operands) => ExprKind::Op(op, self.terms(operands)),
            TermKind::Arithmetic(op, ty, operands) => {
                ExprKind::Op(Op::Int(op, self.int(ty), Overflow::Trap), self.terms(operands))
            }
            TermKind::Negate(ty, operand) => {
                ExprKind::Op(Op::IntNegate(self.int(ty), Overflow::Trap), vec![self.term(*operand)])
            }
            TermKind::Struct(id, fields) => self.record(Op::Record(id.tag(), 0), fields, span),
            TermKind::Sequence(terms) => ExprKind::Sequence(self.terms(terms)),
            TermKind::If(parts) => {
                let [condition, then, otherwise] = parts.map(|part| Box::new(self.term(part)));
                ExprKind::If(condition, then, otherwise)
            }
            TermKind::Match(scrutinee, arms) => self.match_arms(*scrutinee, arms, span),
            TermKind::Catch(case, value) => {
                ExprKind::Block(initializer(case), Box::new(self.term(*value)))
            }
            TermKind::Propagate(case, exit, operand) => {
                let mut steps = Vec::new();
                let operand = self.term(*operand);
                let value = self.keep(operand, &mut steps);
                let leaves = Expr::op(Op::IsVariant(case.variant()), [value.clone()], span);
                let leave = match exit {
                    Exit::Function => ExprKind::Return(Box::new(value.clone())),
                    Exit::Initializer => {
                        ExprKind::Break(initializer(case), Box::new(value.clone()))
                    }
                };
                let leave = Expr::new(leave, span);
                steps.push(Expr::branch(
                    leaves,
                    leave,
                    Expr::op(Op::Field(0), [value], span),
                    span,
                ));
                ExprKind::Sequence(steps)
            }
        };
        Expr::new(kind, span)
    }

    fn int(&self, ty: Ty) -> IntType {
        self.types.int(ty).unwrap_or(DEFAULT_INT)
    }

    fn place(&mut self, id: VarId, span: Span) -> Place {
        match self.scopes[id].storage {
            Storage::Global => {
                let next = Global(self.globals.len() as u32);
                Place::from(*self.globals.entry(id).or_insert(next))
            }
            Storage::Slot => Place::from(self.frame.slot(id, span)),
            Storage::Cell => Place::from(self.frame.slot(id, span)).then(Step::Deref),
        }
    }

    /// Gives a variable its first value. A cell exists before that value, which may capture it.
    fn bind(&mut self, id: VarId, span: Span, value: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let storage = self.scopes[id].storage;
        let local = (storage != Storage::Global).then(|| self.frame.declare(id));
        let assign = Expr::assign(self.place(id, span), value(self), span);
        let (Some(local), Storage::Cell) = (local, storage) else { return assign };
        let cell = Expr::assign(local, Expr::op(Op::NewCell, [Expr::default()], span), span);
        Expr::new(ExprKind::Sequence(vec![cell, assign]), span)
    }

    /// Adds a step that stores `value`, and gives the expression that reads it back.
    fn keep(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Expr {
        let (local, span) = (self.frame.temporary(), value.span);
        steps.push(Expr::assign(local, value, span));
        Expr::read(local, span)
    }

    /// Evaluates fields in source order, and stores them in declaration order.
    fn record(&mut self, build: Op, fields: Vec<(usize, Term)>, span: Span) -> ExprKind {
        let is_in_order = fields.is_sorted_by_key(|(position, _)| *position);
        let (mut steps, mut values) = (Vec::new(), Vec::new());
        for (position, field) in fields {
            let value = self.term(field);
            values.push((position, if is_in_order { value } else { self.keep(value, &mut steps) }));
        }
        values.sort_by_key(|(position, _)| *position);
        steps.push(Expr::op(
            build,
            Vec::from_iter(values.into_iter().map(|(_, value)| value)),
            span,
        ));
        ExprKind::Sequence(steps)
    }

    fn match_arms(&mut self, scrutinee: Term, arms: Vec<Arm>, span: Span) -> ExprKind {
        let sequence = |steps| Box::new(Expr::new(ExprKind::Sequence(steps), span));
        let mut blocks = Vec::new();
        let scrutinee = self.term(scrutinee);
        let value = self.keep(scrutinee, &mut blocks);
        for arm in arms {
            let mut steps = Vec::new();
            self.pattern(&arm.pattern, value.clone(), &mut steps);
            steps.extend(arm.guard.map(|guard| require(self.term(guard))));
            steps.push(Expr::new(ExprKind::Break(MATCH, Box::new(self.term(arm.body))), span));
            blocks.push(Expr::new(ExprKind::Block(ARM, sequence(steps)), span));
        }
        blocks.push(Expr::new(ExprKind::Trap(NO_MATCH, None), span));
        ExprKind::Block(MATCH, sequence(blocks))
    }

    /// Adds the steps that test `value` and bind its parts.
    fn pattern(&mut self, pattern: &Pattern, value: Expr, steps: &mut Vec<Expr>) {
        let span = value.span;
        let test = match pattern {
            Pattern::Any(binder) => {
                return steps.extend(binder.map(|id| self.bind(id, span, |_| value)));
            }
            Pattern::Test(test) => test,
        };
        let value = match value.kind {
            ExprKind::Read(_) => value,
            _ => self.keep(value, steps),
        };
        let int = |value: usize| Expr::constant(Constant::Int(value as i128), span);
        let compare = |how, left, right| Expr::op(Op::Compare(how), [left, right], span);
        let equals =
            |constant| compare(Comparison::Equal, value.clone(), Expr::constant(constant, span));
        let is_variant = |variant| Expr::op(Op::IsVariant(variant), [value.clone()], span);
        let length = || Expr::op(Op::Seq(SeqOp::Length), [value.clone()], span);
        let condition = match test.constructor {
            Constructor::Bool(value) => Some(equals(Constant::Bool(value))),
            Constructor::Int(value) => Some(equals(Constant::Int(value))),
            Constructor::Rune(rune) => Some(equals(Constant::Rune(rune))),
            Constructor::Str(ref text) => Some(equals(Constant::Str(text.to_string()))),
            Constructor::Case(case) => Some(is_variant(case.variant())),
            Constructor::Variant(_, position) => Some(is_variant(position as u32)),
            Constructor::Length(count) => Some(compare(Comparison::Equal, length(), int(count))),
            Constructor::AtLeast(count) => {
                Some(compare(Comparison::GreaterOrEqual, length(), int(count)))
            }
            Constructor::Product(id) if self.declarations[id].kind == Kind::Flags => {
                return steps.push(require(has_flags(test, value)));
            }
            Constructor::Product(_) => None,
        };
        steps.extend(condition.map(require));
        let is_list = matches!(test.constructor, Constructor::Length(_) | Constructor::AtLeast(_));
        for &(position, ref pattern) in &test.parts {
            let part = if is_list {
                Expr::op(Op::Seq(SeqOp::Index), [value.clone(), int(position)], span)
            } else {
                Expr::op(Op::Field(position as u32), [value.clone()], span)
            };
            self.pattern(pattern, part, steps);
        }
        if let Some(rest) = test.rest {
            let bounds = [value.clone(), int(test.parts.len()), length()];
            steps.push(self.bind(rest, span, |_| Expr::op(Op::Seq(SeqOp::Slice), bounds, span)));
        }
    }
}

/// Goes on to the next arm unless `condition` holds.
fn require(condition: Expr) -> Expr {
    let span = condition.span;
    let next_arm = Expr::new(ExprKind::Break(ARM, Box::default()), span);
    Expr::branch(condition, Expr::default(), next_arm, span)
}

/// Whether the flags in `value` that `test` mentions are as it says.
fn has_flags(test: &Test, value: Expr) -> Expr {
    let (mut mentioned, mut required) = (0, 0);
    for (position, flag) in &test.parts {
        mentioned |= flag_bit(*position);
        if matches!(flag, Pattern::Test(flag) if flag.constructor == Constructor::Bool(true)) {
            required |= flag_bit(*position);
        }
    }
    let span = value.span;
    let [mentioned, required] =
        [mentioned, required].map(|bits| Expr::constant(Constant::Int(bits), span));
    let and = Op::Int(Arithmetic::BitAnd, IntType::unsigned(64), Overflow::Trap);
    let masked = Expr::op(and, [Expr::op(Op::Field(0), [value], span), mentioned], span);
    Expr::op(Op::Compare(Comparison::Equal), [masked, required], span)
}
