//! Refuses a local of an instance method that has the name of a field. It runs on the whole tree,
//! since a field may be declared after the method, or apart from the extension that holds it.

use std::collections::{BTreeMap, BTreeSet};

use conform_ref_common::{Diagnostic, Diagnostics, Name};

use super::ast::{
    ArmBody, Binding, Block, Condition, Expr, ExprKind, Handler, Item, Match, Module, Otherwise,
    Owner, PatternKind, Segment, Statement, StatementKind, Target,
};
use crate::codes;

pub fn refuse(module: &Module, diagnostics: &mut Diagnostics) {
    let declarations = module.items.iter().filter_map(|item| match item {
        Item::Declaration(declaration) => Some(declaration),
        _ => None,
    });
    let mut fields: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for declaration in declarations.clone() {
        let own = declaration.fields.iter().filter(|field| field.owner == Owner::Instance);
        fields.entry(&declaration.name.text).or_default().extend(own.map(|it| &*it.name.text));
    }
    for declaration in declarations {
        let owner = declaration.name.text.as_str();
        let mut walk = Walk { owner, fields: &fields[owner], diagnostics };
        for method in declaration.methods.iter().filter(|it| it.owner == Owner::Instance) {
            method.parameters.iter().for_each(|parameter| walk.local(&parameter.name));
            method.body.iter().for_each(|body| walk.block(body));
        }
    }
}

/// A visit to every name that the methods of one type bind.
struct Walk<'w> {
    owner: &'w str,
    fields: &'w BTreeSet<&'w str>,
    diagnostics: &'w mut Diagnostics,
}

impl Walk<'_> {
    fn local(&mut self, Name { text, span }: &Name) {
        if text != "_" && self.fields.contains(text.as_str()) {
            let message = format!("local '{text}' shadows the field of '{}'", self.owner);
            self.diagnostics.push(Diagnostic::error(codes::DUPLICATE_NAME, *span, message));
        }
    }

    fn binding(&mut self, binding: &Binding) {
        match binding {
            Binding::Name(name) => self.local(name),
            Binding::Tuple(parts, _) => parts.iter().for_each(|part| self.binding(part)),
        }
    }

    fn block(&mut self, block: &Block) {
        block.statements.iter().for_each(|statement| self.statement(statement));
    }

    fn handler(&mut self, handler: &Handler) {
        handler.error.iter().for_each(|name| self.local(name));
        self.block(&handler.block);
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Declare { binding, value, .. } => {
                self.binding(binding);
                self.expression(value);
            }
            StatementKind::Assign { target, value } => self.expressions([target, value]),
            StatementKind::AssignTuple { targets, value } => {
                for target in targets {
                    match target {
                        Target::Place(place) => self.expression(place),
                        Target::Declare(_, name) => self.local(name),
                    }
                }
                self.expression(value);
            }
            StatementKind::Expr(value) | StatementKind::Throw(value) => self.expression(value),
            StatementKind::Return(value) => self.expressions(value),
            StatementKind::Break(_) | StatementKind::Continue(_) => {}
            StatementKind::If { condition, then, otherwise } => {
                match condition {
                    Condition::Bool(test) => self.expression(test),
                    Condition::Try { binding, call } => {
                        binding.iter().for_each(|(_, binding)| self.binding(binding));
                        self.expression(call);
                    }
                }
                self.block(then);
                otherwise.iter().for_each(|handler| self.handler(handler));
            }
            StatementKind::While { condition, body } => {
                self.expression(condition);
                self.block(body);
            }
            StatementKind::For { binding, iterable, body } => {
                self.binding(binding);
                self.expression(iterable);
                self.block(body);
            }
            StatementKind::Match(syntax) => self.arms(syntax),
            StatementKind::TryBlock { body, handler } => {
                self.block(body);
                self.handler(handler);
            }
        }
    }

    fn arms(&mut self, syntax: &Match) {
        self.expression(&syntax.subject);
        for arm in &syntax.arms {
            for pattern in &arm.patterns {
                if let PatternKind::Payload(_, names) = &pattern.kind {
                    names.iter().for_each(|name| self.local(name));
                }
            }
            match &arm.body {
                ArmBody::Then(statement) | ArmBody::Diverges(statement) => {
                    self.statement(statement);
                }
                ArmBody::Gives(value) => self.expression(value),
            }
        }
    }

    fn expressions<'e>(&mut self, all: impl IntoIterator<Item = &'e Expr>) {
        all.into_iter().for_each(|expr| self.expression(expr));
    }

    fn expression(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Int(_)
            | ExprKind::Float(_)
            | ExprKind::Bool(_)
            | ExprKind::Character(_)
            | ExprKind::Bytes(_)
            | ExprKind::Name(_)
            | ExprKind::SelfValue => {}
            ExprKind::String(segments) => {
                for segment in segments {
                    if let Segment::Value(value, _) = segment {
                        self.expression(value);
                    }
                }
            }
            ExprKind::Member(inner, _)
            | ExprKind::Element(inner, _)
            | ExprKind::From(_, inner)
            | ExprKind::Unary(_, inner)
            | ExprKind::Cast(inner, _) => self.expression(inner),
            ExprKind::Call(callee, arguments) => {
                self.expression(callee);
                self.expressions(arguments.iter().map(|it| &it.value));
            }
            ExprKind::Construct(_, fields) => self.expressions(fields.iter().map(|it| &it.value)),
            ExprKind::Tuple(parts) | ExprKind::Array(parts) => self.expressions(parts),
            ExprKind::Map(entries) => self.expressions(entries.iter().flat_map(|(k, v)| [k, v])),
            ExprKind::Binary(left, _, right) => self.expressions([&**left, right]),
            ExprKind::Range(range) => self.expressions([&range.low, &range.high]),
            ExprKind::Conditional { then, condition, otherwise } => {
                self.expressions([&**then, condition, otherwise]);
            }
            ExprKind::Match(syntax) => self.arms(syntax),
            ExprKind::Try(call, otherwise) => {
                self.expression(call);
                match &**otherwise {
                    Otherwise::Propagate | Otherwise::Ignore => {}
                    Otherwise::Value(value) => self.expression(value),
                    Otherwise::Diverges(statement) => self.statement(statement),
                    Otherwise::Handler(handler) => self.handler(handler),
                }
            }
            ExprKind::Closure(parameters, body) => {
                parameters.iter().for_each(|(name, _)| self.local(name));
                self.expression(body);
            }
        }
    }
}
