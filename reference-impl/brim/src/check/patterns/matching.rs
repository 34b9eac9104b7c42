//! Checks matches and destructuring bindings, and warns of what they miss or cannot reach.

use conform_ref_common::{Diagnostic, Span};

use super::coverage::{Search, TooComplex};
use super::witness;
use crate::check::bodies::expression::Expected;
use crate::check::checker::Checker;
use crate::check::codes;
use crate::check::typed::{Arm, Pattern, Term, TermKind};
use crate::check::typing::obligation::Requirement;
use crate::check::typing::types::{Head, Ty};
use crate::syntax::ast::{self, ElementKind, Expr, PatternKind};

/// What the analysis of coverage needs to know of an arm.
pub struct ArmSummary {
    pattern: Pattern,
    span: Span,
    is_guarded: bool,
}

impl<'a> Checker<'a> {
    pub fn match_arms(
        &mut self,
        scrutinee: &'a Expr,
        arms: &'a [ast::Arm],
        expected: Expected,
    ) -> Term {
        let (value, ty) = self.infer(scrutinee);
        if self.types.head(ty) == Head::Unknown
            && let Some(head) = container_shown_by(arms)
        {
            self.content_of(ty, head);
        }
        let (mut typed, mut summaries) = (Vec::new(), Vec::new());
        for arm in arms {
            self.scopes.open();
            let pattern = self.arm_pattern(&arm.pattern, ty);
            let guard = arm.guard.as_ref().map(|guard| self.check(guard, Ty::BOOL));
            let body = self.check_as(&arm.body, expected);
            self.scopes.close();
            if let Some(pattern) = pattern {
                let (span, is_guarded) = (arm.pattern.span, guard.is_some());
                summaries.push(ArmSummary { pattern: pattern.clone(), span, is_guarded });
                typed.push(Arm { pattern, guard, body });
            }
        }
        // What a faulty pattern was meant to cover is anyone's guess.
        if typed.len() == arms.len() {
            self.require(ty, scrutinee.span, Requirement::Covered(summaries));
        }
        Term::new(TermKind::Match(Box::new(value), typed), scrutinee.span)
    }

    /// A match of one arm, whose binders stay in scope.
    pub fn destructure(&mut self, written: &'a ast::Pattern, value: &'a Expr) -> Term {
        let pending = self.obligations.len();
        let (term, ty) = self.infer(value);
        self.settle(pending);
        let Some(pattern) = self.pattern(written, ty) else { return Term::default() };
        let summary =
            ArmSummary { pattern: pattern.clone(), span: written.span, is_guarded: false };
        self.require(ty, value.span, Requirement::Covered(vec![summary]));
        let arm = Arm { pattern, guard: None, body: Term::default() };
        Term::new(TermKind::Match(Box::new(term), vec![arm]), value.span)
    }

    pub fn report_coverage(&mut self, arms: &[ArmSummary], scrutinee: Span) {
        match self.coverage_warnings(arms, scrutinee) {
            Ok(warnings) => self.diagnostics.extend(warnings),
            Err(TooComplex) => {
                let message = "the match has too many combinations of patterns to check";
                let hint = "split it into several smaller matches";
                self.error_with_hint(codes::MATCH_TOO_COMPLEX, scrutinee, message, hint);
            }
        }
    }

    fn coverage_warnings(
        &mut self,
        arms: &[ArmSummary],
        scrutinee: Span,
    ) -> Result<Vec<Diagnostic>, TooComplex> {
        let mut search = Search::new(&self.types, &self.declarations, &mut self.coverage_budget);
        let mut warnings = Vec::new();
        for arm in arms {
            if !search.is_reachable(&arm.pattern)? {
                warnings.push(
                    Diagnostic::warning(codes::UNREACHABLE_ARM, arm.span, "the arm is unreachable")
                        .with_label("earlier arms match every value that this one does")
                        .with_hint("remove the arm, or move it up"),
                );
            } else if !arm.is_guarded {
                search.cover(&arm.pattern);
            }
        }
        let missing = search.missing()?;
        if !missing.is_empty() {
            let missing = witness::describe(&missing, &self.declarations);
            let message = format!("the match is not exhaustive: it misses {missing}");
            let hint = if arms.iter().any(|arm| arm.is_guarded) {
                "an arm with a guard does not count; add one without, or a final `_`"
            } else {
                "add the missing arms, or a final `_`"
            };
            warnings.push(
                Diagnostic::warning(codes::NOT_EXHAUSTIVE, scrutinee, message).with_hint(hint),
            );
        }
        Ok(warnings)
    }
}

/// The option, result or list that some arm can only match, which directs the earlier arms too.
fn container_shown_by(arms: &[ast::Arm]) -> Option<Head> {
    let patterns = || arms.iter().map(|arm| &arm.pattern.kind);
    let carrier = patterns().find_map(|pattern| match pattern {
        PatternKind::Option(_) => Some(Head::Option),
        PatternKind::Ok(_) | PatternKind::Err(_) => Some(Head::Result),
        _ => None,
    });
    let has_rest = patterns().any(|pattern| {
        matches!(pattern, PatternKind::Parenthesized(elements)
            if elements.iter().any(|element| matches!(element.kind, ElementKind::Rest(_))))
    });
    carrier.or(has_rest.then_some(Head::List))
}
