//! One clause of a rule, lowered to nested loops over its atoms.

use std::collections::HashSet;

use conform_ref_common::{Name, Span};
use conform_ref_machine::{Comparison, Expr, Local, Op, SeqOp};

use super::scope::Scope;
use super::types::{BOOL, Sort, Ty};
use super::{Checker, Typed, emit};
use crate::store::{Primitive, RuleId};
use crate::syntax::ast::{self, Atom, Binders, Clause, ExprKind, Operator, PatternKind};

/// A part of a body. What follows it runs once for each way in which it holds.
enum Stage {
    /// Code that leaves [`emit::NEXT`] if the candidate row fails.
    Run(Expr),
    /// A local, and the values that it takes in turn.
    Each(Local, Expr),
}

impl Checker {
    /// The code that adds a clause's rows to its rule, and sets `grew` if one is new.
    pub(super) fn clause(&mut self, rule: RuleId, clause: &Clause, grew: Local) -> Expr {
        let (span, mark) = (clause.name.span, self.scope.mark());
        let stages = self.body(clause);
        let mut row = Vec::new();
        for (column, term) in clause.head.iter().enumerate() {
            let ty = self.rules[rule.0].columns[column].clone();
            let typed = self.term(term, &ty);
            row.push(self.coerce(typed, &ty, term.0.span));
        }
        self.scope.leave(mark);
        let is_new = self.native(Primitive::Derive(rule), row, span);
        let record = emit::when(is_new, Expr::assign(grew, emit::boolean(true, span), span));
        self.nest(stages, record, span)
    }

    pub(super) fn head_types(&mut self, rule: RuleId, clause: &Clause) -> Vec<Ty> {
        self.scope = Scope::default();
        self.body(clause);
        let terms = clause.head.iter().zip(self.rules[rule.0].columns.clone());
        terms.map(|(term, column)| self.term(term, &column).ty).collect()
    }

    fn term(&mut self, (value, ty): &(ast::Expr, Option<ast::Type>), column: &Ty) -> Typed {
        let Some(ty) = ty.as_ref().map(|ty| self.written(ty)) else {
            return self.infer(value, column);
        };
        Typed::new(self.expect(value, &ty), ty)
    }

    fn nest(&mut self, stages: Vec<Stage>, innermost: Expr, span: Span) -> Expr {
        let mut reversed = vec![innermost];
        for stage in stages.into_iter().rev() {
            let code = match stage {
                Stage::Run(code) => code,
                Stage::Each(local, values) => {
                    let body = emit::sequence(reversed.drain(..).rev().collect::<Vec<_>>(), span);
                    emit::each(&mut self.scope, local, values, body)
                }
            };
            reversed.push(code);
        }
        reversed.reverse();
        emit::block(emit::NEXT, emit::sequence(reversed, span))
    }

    /// Takes the atoms in the order written, but puts each off until its variables are bound.
    fn body(&mut self, clause: &Clause) -> Vec<Stage> {
        let mut pending: Vec<_> = clause.body.iter().map(|atom| self.plan(atom)).collect();
        let mut stages = Vec::new();
        self.range_over_head(clause, &mut stages);
        let positive = pending.iter().filter(|plan| !plan.atom.negated);
        let variables: HashSet<_> = positive.flat_map(|plan| plan.binds.iter().copied()).collect();
        while !pending.is_empty() {
            let is_open = |name: &&str| variables.contains(name) && self.scope.get(name).is_none();
            let is_ready = |plan: &Plan| {
                let mut open = plan.mentions.iter().copied().filter(is_open).peekable();
                match (plan.atom.negated, &plan.atom.subject.kind) {
                    (false, ExprKind::Binary(..)) => {
                        open.next().is_none_or(|name| plan.binds.contains(name))
                            && open.peek().is_none()
                    }
                    (false, _) => open.all(|name| plan.binds.contains(name)),
                    (true, _) => open.peek().is_none(),
                }
            };
            let next = pending.iter().position(is_ready).unwrap_or(0);
            let Plan { atom, .. } = pending.remove(next);
            if atom.negated {
                stages.push(self.negation(atom));
            } else {
                self.atom(atom, &mut stages);
            }
        }
        stages
    }

    /// `p: Concept` in a head means what it does in a body.
    fn range_over_head(&mut self, clause: &Clause, stages: &mut Vec<Stage>) {
        for (term, ty) in clause.head.iter().take(super::rule::ATOMS) {
            if let Some(ast::Type { kind: ast::TypeKind::Named(name, _), .. }) = ty
                && self
                    .type_names
                    .get(&name.text)
                    .is_some_and(|&id| self.types[id].sort == Sort::Concept)
            {
                self.membership(term, name, stages);
            }
        }
    }

    fn plan<'a>(&self, atom: &'a Atom) -> Plan<'a> {
        let binds: Vec<&Name> = match (&atom.subject.kind, self.rule_of(atom)) {
            _ if atom.concept.is_some() => self.variable(&atom.subject).into_iter().collect(),
            (_, Some((_, _, terms))) => {
                terms.iter().filter_map(|term| self.variable(term)).collect()
            }
            (ExprKind::Binary(left, Operator::Compare(Comparison::Equal), right), _) => {
                self.variable(left).into_iter().chain(self.variable(right)).collect()
            }
            (
                ExprKind::Is(
                    _,
                    ast::Pattern { kind: PatternKind::Payload(_, Binders::One(name)), .. },
                ),
                _,
            ) => {
                vec![name]
            }
            _ => Vec::new(),
        };
        let mut mentions = Vec::new();
        atom.subject.mentions(&mut mentions);
        let binds = binds.into_iter().map(|name| name.text.as_str()).filter(|&name| name != "_");
        Plan { atom, mentions, binds: binds.collect() }
    }

    /// The name of a term that is a variable with no value yet.
    fn variable<'e>(&self, term: &'e ast::Expr) -> Option<&'e Name> {
        term.bare().filter(|name| {
            self.scope.get(&name.text).is_none()
                && !name.text.starts_with(char::is_uppercase)
                && !self.variant_owners.contains_key(&name.text)
        })
    }

    fn negation(&mut self, atom: &Atom) -> Stage {
        let (span, mark, mut stages) = (atom.subject.span, self.scope.mark(), Vec::new());
        self.atom(atom, &mut stages);
        self.scope.leave(mark);
        let refute = emit::leave(emit::REFUTED, emit::boolean(false, span), span);
        let search = [self.nest(stages, refute, span), emit::boolean(true, span)];
        filter(emit::block(emit::REFUTED, emit::sequence(search, span)))
    }

    fn atom(&mut self, atom: &Atom, stages: &mut Vec<Stage>) {
        if let Some(concept) = &atom.concept {
            return self.membership(&atom.subject, concept, stages);
        }
        if let Some((rule, name, terms)) = self.rule_of(atom) {
            return self.join(rule, name, terms, stages);
        }
        if let ExprKind::Is(subject, pattern) = &atom.subject.kind {
            let (subject, start) = self.subject(subject);
            let test = self.pattern(pattern, &subject);
            stages.extend([Stage::Run(start), filter(test.condition)]);
            return stages.extend(test.binding.map(|(name, value)| self.unify(name, value)));
        }
        if let ExprKind::Binary(left, Operator::Compare(Comparison::Equal), right) =
            &atom.subject.kind
            && let Some((name, value)) = [(left, right), (right, left)]
                .into_iter()
                .find_map(|(variable, value)| Some((self.variable(variable)?, value)))
        {
            let value = self.infer(value, &Ty::Never);
            return stages.push(self.unify(name, value));
        }
        stages.push(filter(self.expect(&atom.subject, &BOOL)));
    }

    /// Binds a variable, or compares it if it has a value.
    fn unify(&mut self, name: &Name, value: Typed) -> Stage {
        let span = name.span;
        let Some((local, mut ty)) = self.scope.get(&name.text).cloned() else {
            return Stage::Run(Expr::assign(
                self.scope.bind(&name.text, value.ty),
                value.code,
                span,
            ));
        };
        self.merge(&mut ty, &value.ty, span);
        filter(emit::compare(Comparison::Equal, Expr::read(local, span), value.code, span))
    }

    fn membership(&mut self, term: &ast::Expr, concept: &Name, stages: &mut Vec<Stage>) {
        let (span, variable) = (term.span, self.variable(term));
        let Some(id) = self.concept_named(concept) else {
            variable.map(|name| self.scope.bind(&name.text, Ty::Error));
            return;
        };
        if let Some(name) = variable {
            let extent = self.native(Primitive::Extent(id.tag()), [], span);
            return stages.push(Stage::Each(self.scope.bind(&name.text, Ty::Named(id)), extent));
        }
        let Typed { code, ty } = self.infer(term, &Ty::Never);
        if !ty.is_vacant() && ty.id().is_none_or(|id| self.types[id].sort != Sort::Concept) {
            self.mismatch(span, "an individual of a concept", &ty);
        }
        stages.push(filter(self.native(Primitive::IsA(id.tag()), [code], span)));
        // From here on the variable has the narrower type, and so that concept's fields.
        if let Some(name) = term.bare()
            && let Some(&(local, _)) = self.scope.get(&name.text)
            && !self.types.fits(&ty, &Ty::Named(id))
        {
            let narrowed = self.scope.bind(&name.text, Ty::Named(id));
            stages.push(Stage::Run(Expr::assign(narrowed, Expr::read(local, span), span)));
        }
    }

    /// Terms that are known select the rows. The others are bound from each row, or tested on it.
    fn join(&mut self, rule: RuleId, name: &Name, terms: &[ast::Expr], stages: &mut Vec<Stage>) {
        let span = name.span;
        let variables: Vec<_> = terms.iter().map(|term| self.variable(term)).collect();
        if !self.arity(name, self.rules[rule.0].columns.len(), terms.len()) {
            return variables
                .iter()
                .flatten()
                .for_each(|name| _ = self.scope.bind(&name.text, Ty::Error));
        }
        let unbound: HashSet<_> =
            variables.iter().flatten().map(|name| name.text.as_str()).collect();
        let (known, later): (Vec<_>, Vec<_>) = (0..terms.len()).partition(|&column| {
            let mut mentions = Vec::new();
            terms[column].mentions(&mut mentions);
            !mentions.iter().any(|name| unbound.contains(name))
        });
        let values: Vec<_> =
            known.iter().map(|&at| self.column_value(rule, at, &terms[at])).collect();
        let row = self.scope.temporary();
        stages.push(Stage::Each(row, self.native(Primitive::Select(rule, known), values, span)));
        let cell = |column| {
            Expr::op(
                Op::Seq(SeqOp::Index),
                [Expr::read(row, span), emit::integer(column, span)],
                span,
            )
        };
        for (column, name) in variables.iter().enumerate() {
            let ty = self.rules[rule.0].columns[column].clone();
            stages.extend(name.map(|name| self.unify(name, Typed::new(cell(column), ty))));
        }
        for column in later.into_iter().filter(|&column| variables[column].is_none()) {
            let value = self.column_value(rule, column, &terms[column]);
            stages.push(filter(emit::compare(Comparison::Equal, cell(column), value, span)));
        }
    }
}

/// An atom, with the names that it uses and those that it is able to bind.
struct Plan<'a> {
    atom: &'a Atom,
    mentions: Vec<&'a str>,
    binds: HashSet<&'a str>,
}

fn filter(condition: Expr) -> Stage {
    Stage::Run(emit::guard(condition, emit::NEXT))
}
