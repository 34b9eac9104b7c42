//! The rules on what goes unused: variables, and the results of pure and impure functions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use conform_ref_common::{Diagnostic, Span};
use conform_ref_machine::FunctionId;

use super::function::Reading;
use crate::check::checker::Checker;
use crate::check::frame::{Role, Variable};
use crate::check::types::Ty;
use crate::check::world::{Origin, Signature};
use crate::codes;
use crate::syntax::ast::{Mutability, Owner};

/// How a result is thrown away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discard {
    /// The call is a statement.
    Bare,
    /// `_ = call`.
    Named,
    /// `(_, _) = call`.
    Elements,
}

#[derive(Debug, Default)]
pub struct Usage {
    /// The function that the expression just checked ends by calling.
    pub last_call: Option<Arc<Signature>>,
    /// The functions that have an effect of their own.
    impure: BTreeSet<FunctionId>,
    /// For each function, those that are impure if it is.
    callers: BTreeMap<FunctionId, Vec<FunctionId>>,
    /// The methods that implement a requirement, and so cannot choose their parameters.
    witnesses: BTreeSet<FunctionId>,
    discards: Vec<(Discard, Arc<Signature>, Span)>,
    variables: Variables,
    findings: Vec<Diagnostic>,
}

/// The variables of the function in hand. Maxon counts their uses by name, not by scope.
#[derive(Debug, Default)]
pub struct Variables {
    declared: Vec<(String, Variable)>,
    read: BTreeSet<String>,
    changed: BTreeSet<String>,
    /// The `var`s that need not change.
    exempt: BTreeSet<String>,
    /// Whether some code is passed over, so that a use may be missed.
    is_partial: bool,
}

impl Usage {
    pub fn witness(&mut self, requirement: FunctionId, method: FunctionId) {
        self.witnesses.insert(method);
        self.callers.entry(method).or_default().push(requirement);
    }

    pub fn declare(&mut self, name: &str, variable: &Variable) {
        self.variables.declared.push((name.into(), variable.clone()));
    }

    pub fn read(&mut self, name: &str) {
        self.variables.read.insert(name.into());
    }

    pub fn change(&mut self, name: &str) {
        self.variables.changed.insert(name.into());
    }

    pub fn exempt(&mut self, name: &str) {
        self.variables.exempt.insert(name.into());
    }

    pub fn pass_over(&mut self) {
        self.variables.is_partial = true;
    }

    /// Sets the function in hand aside, so that another can be checked in the middle of it.
    pub fn suspend(&mut self) -> Variables {
        std::mem::take(&mut self.variables)
    }

    pub fn resume(&mut self, variables: Variables) {
        self.variables = variables;
    }

    /// Judges the variables of a function, or of the top level, and forgets them.
    pub fn finish(&mut self, function: Option<FunctionId>) {
        let Variables { declared, read, changed, exempt, is_partial } = self.suspend();
        if is_partial {
            return;
        }
        let is_witness = function.is_some_and(|id| self.witnesses.contains(&id));
        let judge = |(name, variable): &(String, Variable)| {
            let is_scalar = variable.ty.is_number() || matches!(variable.ty, Ty::Bool);
            let (code, message) = match (variable.role, read.contains(name)) {
                (Role::Parameter(_), _) if is_witness => return None,
                (_, false) if !changed.contains(name) => {
                    (codes::UNUSED_VARIABLE, format!("unused variable: '{name}'"))
                }
                (Role::Declared(Mutability::Var), _)
                    if is_scalar && !changed.contains(name) && !exempt.contains(name) =>
                {
                    (codes::NEVER_REASSIGNED, format!("'{name}' is never reassigned; use `let`"))
                }
                _ => return None,
            };
            Some(Diagnostic::error(code, variable.span, message))
        };
        let finding = declared.iter().filter_map(judge).min_by_key(|it| it.code);
        self.findings.extend(finding);
    }
}

impl Checker<'_> {
    pub fn note_effect(&mut self) {
        self.usage.impure.extend(self.frame.id);
    }

    pub fn note_call(&mut self, callee: &Arc<Signature>) {
        let is_procedure = matches!(callee.returns, Ty::Void);
        if is_procedure || self.world.changes.contains_key(&(callee.id, 0)) {
            self.usage.impure.insert(callee.id);
        }
        self.usage.callers.entry(callee.id).or_default().extend(self.frame.id);
        self.usage.last_call = Some(Arc::clone(callee));
    }

    /// Notes that the result of the last call is thrown away.
    pub fn note_discard(&mut self, discard: Discard, span: Span) {
        let Some(callee) = self.usage.last_call.take() else { return };
        let this = callee.section.map(|section| self.world.this(section.0));
        let is_chainable =
            callee.owner == Owner::Instance && this.is_some_and(|this| this.same(&callee.returns));
        let is_standard = callee.origin == Origin::Prelude
            && (discard != Discard::Bare || self.usage.impure.contains(&callee.id));
        // The outline judges a discard, since one type's method may be pure and another's not.
        let applies =
            (self.is_strict() || discard == Discard::Elements) && self.reading() != Reading::Copy;
        if applies && !is_chainable && !is_standard && !matches!(callee.returns, Ty::Void) {
            self.usage.discards.push((discard, callee, span));
        }
    }

    /// Purity and use are only known in a source without other faults.
    pub fn report_usage(&mut self) {
        if !self.errors.is_empty() {
            return;
        }
        let Usage { mut impure, callers, discards, findings, .. } = std::mem::take(&mut self.usage);
        let mut pending: Vec<_> = impure.iter().copied().collect();
        while let Some(function) = pending.pop() {
            let callers = callers.get(&function).into_iter().flatten();
            pending.extend(callers.filter(|&&caller| impure.insert(caller)));
        }
        for (discard, callee, span) in discards {
            let name = &callee.name.text;
            if !impure.contains(&callee.id) {
                let message = format!("the result of the pure function '{name}' must be used");
                self.report(codes::PURE_RESULT_DISCARDED, span, message);
            } else if discard == Discard::Bare {
                let message = format!("the result of '{name}' is not used; discard it with `_ =`");
                self.report(codes::RESULT_UNUSED, span, message);
            }
        }
        if self.is_strict() && self.errors.is_empty() {
            // The copies of a function repeat its findings.
            let mut seen = BTreeSet::new();
            self.errors = findings.into_iter().filter(|it| seen.insert(it.primary.span)).collect();
        }
    }
}
