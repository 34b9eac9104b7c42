//! Declares members: fields, cases, and the signatures of functions.

use std::sync::Arc;

use conform_ref_machine::FunctionId;

use super::declare::Sections;
use crate::check::checker::Checker;
use crate::check::expressions::integer;
use crate::check::statements::function::Body;
use crate::check::types::Ty;
use crate::check::world::{Case, Field, Kind, Parameter, SectionId, Signature};
use crate::codes;
use crate::syntax::ast::{self, ExprKind, Item, Module, Owner};

/// The most functions of one name in one place, and the most parameters of one.
const BREADTH: usize = 256;

impl<'a> Checker<'a> {
    pub fn declare_members(&mut self, module: &'a Module, sections: &Sections<'a>) {
        for &(id, syntax) in sections {
            self.within(Some(id), |this| {
                syntax.fields.iter().for_each(|field| this.declare_field(id, field));
                syntax.cases.iter().for_each(|case| this.declare_case(id, case));
                syntax.methods.iter().for_each(|method| this.declare_function(method));
            });
        }
        for item in &module.items {
            if let Item::Function(function) = item {
                self.declare_function(function);
            }
        }
    }

    fn declare_field(&mut self, id: SectionId, syntax: &'a ast::Field) {
        let name = &syntax.name;
        if syntax.owner == Owner::Static {
            return self.declare_static(id, syntax);
        } else if id.1 != 0 || self.world.decl(id.0).kind != Kind::Struct {
            return self.unsupported(name.span, "a field anywhere but in a type's own body");
        }
        let ty = match (&syntax.ty, &syntax.default) {
            (Some(ty), _) => self.resolve(ty),
            (None, Some(default)) => self.literal_type(default).unwrap_or_else(|| {
                let message =
                    "a default other than a literal or an enum case needs the field's type";
                self.fail(codes::EXPECTED_EXPRESSION, default.span, message)
            }),
            (None, None) => self.fail(codes::UNKNOWN_TYPE, name.span, "the field needs a type"),
        };
        let default = self.declare_default(syntax.default.as_ref(), &ty);
        let decl = self.world.decl_mut(id.0);
        if decl.positions.contains_key(&name.text) {
            return self.duplicate(codes::DUPLICATE_NAME, name);
        }
        decl.positions.insert(name.text.clone(), decl.fields.len());
        let ast::Field { mutability, visibility, .. } = *syntax;
        decl.fields.push(Field { name: name.text.clone(), ty, mutability, visibility, default });
    }

    fn literal_type(&mut self, default: &ast::Expr) -> Option<Ty> {
        match &default.kind {
            ExprKind::Int(value) => Some(integer::literal(*value).ty),
            ExprKind::Float(_) => Some(Ty::FLOAT),
            ExprKind::Bool(_) => Some(Ty::Bool),
            ExprKind::Member(base, _) => {
                let ExprKind::Name(name) = &base.kind else { return None };
                let ty = self.find_type(name)?;
                matches!(self.world.kind(&ty), Some(Kind::Enum | Kind::Union)).then_some(ty)
            }
            _ => None,
        }
    }

    fn declare_default(&mut self, value: Option<&'a ast::Expr>, ty: &Ty) -> Option<FunctionId> {
        let (value, id) = (value?, self.reserve());
        self.bodies.push(Body::Default { id, section: self.section, ty: ty.clone(), value });
        Some(id)
    }

    fn declare_case(&mut self, id: SectionId, syntax: &'a ast::Case) {
        let name = &syntax.name;
        if id.1 != 0 || !matches!(self.world.decl(id.0).kind, Kind::Enum | Kind::Union) {
            return self.unsupported(name.span, "a case anywhere but in an enum's own body");
        }
        let payload = self.parameters(&syntax.payload);
        let decl = self.world.decl_mut(id.0);
        let repeated = decl.positions.insert(name.text.clone(), decl.cases.len()).is_some();
        decl.cases.push(Case { name: name.text.clone(), payload });
        if repeated {
            self.duplicate(codes::DUPLICATE_CASE, name);
        }
    }

    fn parameters(&mut self, syntax: &'a [ast::Parameter]) -> Vec<Parameter> {
        if let Some(surplus) = syntax.get(BREADTH) {
            let message = format!("there are more than {BREADTH} parameters");
            self.error(codes::UNBOUNDED, surplus.name.span, message);
        }
        let parameter = |syntax: &'a ast::Parameter| {
            let ty = self.resolve(&syntax.ty);
            let default = self.declare_default(syntax.default.as_ref(), &ty);
            Parameter { name: syntax.name.text.clone(), ty, default }
        };
        syntax.iter().take(BREADTH).map(parameter).collect()
    }

    fn declare_function(&mut self, syntax: &'a ast::Function) {
        let name = &syntax.name;
        let in_interface = self
            .section
            .is_some_and(|it| it.1 == 0 && self.world.decl(it.0).kind == Kind::Interface);
        if in_interface == syntax.body.is_some() {
            return self.unsupported(name.span, "a requirement with a body, or a function without");
        }
        let signature = Arc::new(Signature {
            id: self.reserve(),
            name: name.clone(),
            origin: self.origin(),
            section: self.section,
            owner: syntax.owner,
            parameters: self.parameters(&syntax.parameters),
            returns: syntax.returns.as_ref().map_or(Ty::Void, |ty| self.resolve(ty)),
            throws: syntax.throws.as_ref().map(|ty| self.resolve(ty)),
            is_requirement: in_interface,
        });
        let table = match self.section {
            Some(section) => &mut self.world.section_mut(section).methods,
            None => &mut self.world.functions,
        };
        let overloads = table.entry(name.text.clone()).or_default();
        overloads.retain(|other| other.origin == signature.origin);
        if overloads.len() == BREADTH {
            let message = format!("there are more than {BREADTH} overloads");
            return self.error(codes::UNBOUNDED, name.span, message);
        } else if overloads.iter().any(|other| other.repeats(&signature)) {
            return self.duplicate(codes::DUPLICATE_NAME, name);
        }
        overloads.push(Arc::clone(&signature));
        if !self.declare_template(&signature, syntax) {
            self.bodies.push(Body::Function(signature, syntax));
        }
    }
}

impl Signature {
    /// Whether no call could tell the two apart.
    fn repeats(&self, other: &Self) -> bool {
        let alike = |(a, b): (&Parameter, &Parameter)| {
            a.name == b.name && a.ty.same(&b.ty) && a.ty.alias_name() == b.ty.alias_name()
        };
        self.owner == other.owner
            && self.parameters.len() == other.parameters.len()
            && self.parameters.iter().zip(&other.parameters).all(alike)
    }

    /// How many lowered arguments come before the written ones.
    pub fn hidden(&self) -> usize {
        self.section.is_some().into()
    }
}
