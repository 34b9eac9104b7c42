//! The state of a check, and the steps that every part of it shares.

use std::collections::{HashMap, HashSet};
use std::mem;

use conform_ref_common::{Code, Diagnostic, Diagnostics, Span};

use super::codes;
use super::describe::quoted;
use super::scope::{Scopes, VarId};
use super::typed::{self, Case, Term};
use crate::check::bodies::binding::Definition;
use crate::check::patterns::coverage::Budget;
use crate::check::typing::declarations::{DeclId, Declarations, Generics, Kind};
use crate::check::typing::obligation::Obligation;
use crate::check::typing::resolve::Alias;
use crate::check::typing::types::{Clash, Head, Ty, Types};
use crate::syntax::ast::Name;

pub struct Checker<'a> {
    pub diagnostics: &'a mut Diagnostics,
    /// How a union opens under the features in force.
    pub union_sigil: &'static str,
    pub types: Types,
    pub declarations: Declarations,
    pub type_names: HashMap<&'a str, DeclId>,
    pub aliases: HashMap<DeclId, Alias<'a>>,
    /// How deeply the resolution of written types is nested, through aliases too.
    pub type_depth: usize,
    has_oversized_type: bool,
    /// The generic parameters in scope, innermost last.
    pub generics: Vec<Generics>,
    pub scopes: Scopes<'a>,
    /// The result type of the innermost function.
    pub result: Option<Ty>,
    /// What the enclosing initializers within the innermost function catch when it is propagated.
    pub caught: Vec<Case>,
    pub obligations: Vec<Obligation<'a>>,
    /// The declared types that are known to hold no function.
    pub comparable: HashSet<DeclId>,
    pub coverage_budget: Budget,
    /// Top-level functions whose bodies wait until every top-level value has its type.
    pub deferred: Vec<(VarId, Definition<'a>)>,
    pub typed: typed::Module,
}

impl<'a> Checker<'a> {
    pub fn new(diagnostics: &'a mut Diagnostics, union_sigil: &'static str) -> Self {
        Self {
            diagnostics,
            union_sigil,
            types: Types::new(),
            declarations: Declarations::default(),
            type_names: HashMap::new(),
            aliases: HashMap::new(),
            type_depth: 0,
            has_oversized_type: false,
            generics: Vec::new(),
            scopes: Scopes::default(),
            result: None,
            caught: Vec::new(),
            obligations: Vec::new(),
            comparable: HashSet::new(),
            coverage_budget: Budget::default(),
            deferred: Vec::new(),
            typed: typed::Module::default(),
        }
    }

    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(code, span, message));
    }

    pub fn error_with_hint(
        &mut self,
        code: Code,
        span: Span,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) {
        self.diagnostics.push(Diagnostic::error(code, span, message).with_hint(hint));
    }

    /// Reports `what`, a plural, as outside the scope of this implementation.
    pub fn unsupported(&mut self, span: Span, what: &str) {
        self.error(codes::UNSUPPORTED, span, format!("{what} are unsupported"));
    }

    /// Reports only the first such type: one too large to traverse cannot be poisoned either.
    pub fn too_large(&mut self, span: Span) -> Ty {
        if mem::replace(&mut self.has_oversized_type, true) {
            return Ty::ERROR;
        }
        let hint = "declare a struct or named tuple for a part of it";
        self.error_with_hint(codes::TYPE_TOO_LARGE, span, "the type is too large to check", hint);
        Ty::ERROR
    }

    /// Stands in for an expression that has been reported.
    pub fn rejected(&self, expected: Ty) -> Term {
        self.types.poison(expected);
        Term::default()
    }

    /// Requires that what stands at `span`, of type `found`, has the type `expected`.
    pub fn expect(&mut self, span: Span, found: Ty, expected: Ty) {
        if let Err(clash) = self.types.unify(found, expected) {
            self.report_clash(clash, span, found, expected);
        }
    }

    pub fn report_clash(&mut self, clash: Clash, span: Span, found: Ty, expected: Ty) {
        match clash {
            Clash::Different => {
                let (wanted, got) = self.describe_apart(expected, found);
                let message = format!("expected {wanted}, found {got}");
                let mut diagnostic = Diagnostic::error(codes::MISMATCH, span, message);
                diagnostic.hint = self.mismatch_hint(found, expected).map(str::to_owned);
                self.diagnostics.push(diagnostic);
            }
            Clash::Infinite => {
                self.error(codes::INFINITE_TYPE, span, "the type would have to contain itself");
            }
            Clash::TooLarge => {
                self.too_large(span);
            }
        }
        self.types.poison(found);
        self.types.poison(expected);
    }

    fn mismatch_hint(&self, found: Ty, expected: Ty) -> Option<&'static str> {
        match (self.types.head(found), self.types.head(expected)) {
            (Head::Nominal(found), Head::Nominal(expected)) if found != expected => {
                Some("aggregates are nominal: two declarations are two types, whatever their shape")
            }
            (Head::Int(_), Head::Int(_)) => {
                Some("integers never convert on their own; `:>` widens")
            }
            (found, expected) if found == expected => None,
            (Head::Option | Head::Result, _) => Some("match on it to reach the value inside"),
            (_, Head::Option) => Some("wrap the value in `?{…}`"),
            (_, Head::Result) => Some("wrap the value in `!{…}`"),
            _ => None,
        }
    }

    /// Replaces generic parameters by their arguments.
    pub fn substitute(&mut self, ty: Ty, generics: Generics, args: &[Ty], span: Span) -> Ty {
        self.types.substitute(ty, generics, args).unwrap_or_else(|_| self.too_large(span))
    }

    /// The declaration of a nominal type, with its kind.
    pub fn nominal(&self, ty: Ty) -> Option<(DeclId, Kind)> {
        match self.types.head(ty) {
            Head::Nominal(id) => Some((id, self.declarations[id].kind)),
            _ => None,
        }
    }

    /// The type of a member of the nominal type `owner`, if the member has one.
    pub fn member_type(&mut self, owner: Ty, position: usize, span: Span) -> Option<Ty> {
        let declaration = &self.declarations[self.nominal(owner)?.0];
        let (ty, generics) = (declaration.member_type(position)?, declaration.generics);
        Some(self.substitute(ty, generics, &self.types.args(owner), span))
    }

    /// The position of a field, variant or flag. Reports one that is unknown.
    pub fn find_member(&mut self, id: DeclId, name: &Name) -> Option<usize> {
        let declaration = &self.declarations[id];
        let position = declaration.position(&name.text);
        if position.is_none() {
            let code = match declaration.kind {
                Kind::Union => codes::UNKNOWN_VARIANT,
                Kind::Flags => codes::UNKNOWN_FLAG,
                _ => codes::UNKNOWN_FIELD,
            };
            let noun = declaration.kind.member();
            let message = format!("`{}` has no {noun} `{}`", declaration.name, name.text);
            let hint = match quoted(declaration.members.iter().map(|member| member.name.as_str())) {
                names if names.is_empty() => format!("it has no {noun}s"),
                names => format!("it has {names}"),
            };
            self.error_with_hint(code, name.span, message, hint);
        }
        position
    }

    /// Reports the second mention of a field, variant, flag or method.
    pub fn repeated_member(&mut self, kind: Kind, name: &Name) {
        let code = match kind {
            Kind::Union => codes::DUPLICATE_VARIANT,
            Kind::Flags => codes::DUPLICATE_FLAG,
            _ => codes::DUPLICATE_FIELD,
        };
        let message = format!("the {} `{}` is repeated", kind.member(), name.text);
        self.error_with_hint(code, name.span, message, "name it once");
    }

    /// Reports a variant that is written with a payload it lacks, or without one it has.
    pub fn payload_mismatch(&mut self, variant: &Name, declared: Option<Ty>) {
        let (code, needs) = match declared {
            Some(ty) => {
                (codes::MISSING_PAYLOAD, format!("needs a payload of {}", self.describe(ty)))
            }
            None => (codes::SURPLUS_PAYLOAD, "takes no payload".to_owned()),
        };
        self.error(code, variant.span, format!("the variant `{}` {needs}", variant.text));
    }
}
