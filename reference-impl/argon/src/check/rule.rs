//! `derive` rules as a whole: their order, the types of their columns, and their fixpoints.
//!
//! Rules that depend on each other form a stratum. Its solver first calls those of the strata
//! that it reads, then runs its clauses until they add no row.

use std::collections::BTreeSet;

use conform_ref_common::Span;
use conform_ref_machine::{Expr, Function, FunctionId};

use super::scope::Scope;
use super::types::Ty;
use super::{Callable, Checker, Context, emit};
use crate::codes;
use crate::store::{Primitive, RuleId};
use crate::syntax::ast::{self, Clause, Module};

/// The most rules in a program.
const RULES: usize = 256;
/// The most atoms in a clause.
pub const ATOMS: usize = 64;
/// The most passes over a stratum that the types of its columns may take to settle.
const PASSES: usize = 16;

#[derive(Debug)]
pub struct Rule {
    pub columns: Vec<Ty>,
    /// The function that solves its stratum.
    pub solver: FunctionId,
    /// The rules that its clauses read.
    reads: BTreeSet<RuleId>,
}

impl Checker {
    /// Checks every rule, and gives the solvers, which are numbered after the routines.
    pub(super) fn rules(&mut self, module: &Module) -> Vec<Function> {
        self.context = Context::Rule;
        let clauses: Vec<_> = module
            .clauses
            .iter()
            .filter_map(|each| Some((self.declare_rule(each)?, each)))
            .collect();
        for &(rule, clause) in &clauses {
            let reads: Vec<_> = clause.body.iter().filter_map(|atom| self.rule_of(atom)).collect();
            self.rules[rule.0].reads.extend(reads.into_iter().map(|(read, ..)| read));
        }
        let mut solvers = Vec::new();
        for stratum in self.strata() {
            let solver = FunctionId((module.routines.len() + solvers.len()) as u32);
            stratum.iter().for_each(|rule| self.rules[rule.0].solver = solver);
            let own = clauses.iter().copied().filter(|(rule, _)| stratum.contains(rule));
            solvers.push(self.solver(&stratum, &own.collect::<Vec<_>>()));
        }
        solvers
    }

    fn declare_rule(&mut self, clause: &Clause) -> Option<RuleId> {
        let Clause { name, head, body } = clause;
        let fresh = Callable::Rule(RuleId(self.rules.len()));
        let Callable::Rule(rule) = *self.callables.entry(name.text.clone()).or_insert(fresh) else {
            self.duplicate("the name", name);
            return None;
        };
        if rule.0 == self.rules.len() {
            let columns = vec![Ty::Never; head.len()];
            self.rules.push(Rule { columns, solver: FunctionId(0), reads: BTreeSet::new() });
        }
        if rule.0 >= RULES || body.len() > ATOMS {
            let message = format!("the limits are {RULES} rules, and {ATOMS} atoms in a clause");
            self.error(codes::TOO_LARGE, name.span, message);
            return None;
        }
        self.arity(name, self.rules[rule.0].columns.len(), head.len()).then_some(rule)
    }

    /// The rule that an atom reads, with its name there and its arguments.
    pub(super) fn rule_of<'a>(
        &self,
        atom: &'a ast::Atom,
    ) -> Option<(RuleId, &'a conform_ref_common::Name, &'a [ast::Expr])> {
        let (ast::ExprKind::Call(path, arguments), None) = (&atom.subject.kind, &atom.concept)
        else {
            return None;
        };
        match self.callables.get(&path.bare()?.text)? {
            Callable::Rule(rule) => Some((*rule, &path.name, arguments)),
            Callable::Routine(_) => None,
        }
    }

    /// The strata, each after those that it reads.
    fn strata(&self) -> Vec<BTreeSet<RuleId>> {
        let ids = (0..self.rules.len().min(RULES)).map(RuleId);
        let reach = |start| {
            let (mut found, mut pending) = (BTreeSet::new(), vec![start]);
            while let Some(rule @ RuleId(index)) = pending.pop() {
                if index < RULES && found.insert(rule) {
                    pending.extend(&self.rules[index].reads);
                }
            }
            found
        };
        // Rules share a stratum when they reach the same rules, and a reader reaches more.
        let mut strata = std::collections::BTreeMap::<_, BTreeSet<_>>::new();
        for rule in ids {
            let reached = reach(rule);
            strata.entry((reached.len(), reached)).or_default().insert(rule);
        }
        strata.into_values().collect()
    }

    fn solver(&mut self, stratum: &BTreeSet<RuleId>, clauses: &[(RuleId, &Clause)]) -> Function {
        let (Some(&first), Some((_, ast::Clause { name, .. }))) =
            (stratum.first(), clauses.first())
        else {
            return Function::default();
        };
        let span = name.span;
        self.refuse_negative_cycles(stratum, clauses);
        let reads: BTreeSet<_> =
            stratum.iter().flat_map(|rule| &self.rules[rule.0].reads).copied().collect();
        let is_recursive = !reads.is_disjoint(stratum);
        self.settle_columns(clauses, span);

        self.scope = Scope::default();
        let grew = self.scope.temporary();
        let mut pass = vec![Expr::assign(grew, emit::boolean(false, span), span)];
        pass.extend(clauses.iter().map(|&(rule, clause)| self.clause(rule, clause, grew)));
        let again = if is_recursive { Expr::read(grew, span) } else { emit::boolean(false, span) };
        pass.push(emit::guard(again, emit::DONE));
        let solve = |rule: &RuleId| emit::call(self.rules[rule.0].solver, Vec::new(), span);
        let mut code: Vec<_> = reads.difference(stratum).map(solve).collect();
        code.push(emit::repeat(pass, span));
        let claim = self.native(Primitive::Claim(first), [], span);
        Function { parameters: 0, body: emit::when(claim, emit::sequence(code, span)) }
    }

    fn refuse_negative_cycles(
        &mut self,
        stratum: &BTreeSet<RuleId>,
        clauses: &[(RuleId, &Clause)],
    ) {
        for atom in clauses.iter().flat_map(|(_, clause)| &clause.body).filter(|atom| atom.negated)
        {
            if let Some((_, name, _)) = self.rule_of(atom).filter(|(id, ..)| stratum.contains(id)) {
                let message = format!("rule `{}` depends on its own negation", name.text);
                self.error(codes::CYCLE, name.span, message);
            }
        }
    }

    /// Widens the columns until they take in every head. The faults that these trial passes meet
    /// are dropped, since the pass that produces the code meets them again.
    fn settle_columns(&mut self, clauses: &[(RuleId, &Clause)], span: Span) {
        let kept = (std::mem::take(&mut self.diagnostics), std::mem::take(&mut self.store));
        let settled = (0..PASSES).any(|_| {
            let mut widened = false;
            for &(rule, clause) in clauses {
                for (column, ty) in self.head_types(rule, clause).into_iter().enumerate() {
                    let known = &mut self.rules[rule.0].columns[column];
                    let wider = self.types.join(known, &ty).filter(|ty| ty != known);
                    if let Some(wider) = wider.filter(|ty| !ty.has_error()) {
                        (*known, widened) = (wider, true);
                    }
                }
            }
            !widened
        });
        (self.diagnostics, self.store) = kept;
        if !settled {
            let message = format!("the types of this rule still grow after {PASSES} passes");
            let hint = "give the head's terms types, as in `x: Int`";
            self.hinted(codes::TOO_LARGE, span, message, hint);
            clauses.iter().for_each(|(rule, _)| self.rules[rule.0].columns.fill(Ty::Error));
        }
    }
}
