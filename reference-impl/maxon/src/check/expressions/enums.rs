//! What enums and unions have built in: cases, raw values, names and ordinals.

use std::collections::BTreeSet;
use std::sync::Arc;

use conform_ref_common::Name;
use conform_ref_machine::{Comparison, Constant, Expr, ExprKind, Local, Op, Style};

use super::integer;
use crate::check::build::{
    WORD, call, compare, give, op, read, record, sequence, string, thrown, when,
};
use crate::check::checker::{Checker, Typed};
use crate::check::declarations::declare::Sections;
use crate::check::declarations::derive::Derived;
use crate::check::declarations::lookup::Candidate;
use crate::check::frame::Frame;
use crate::check::types::Ty;
use crate::check::world::{Decl, DeclId, Kind, RawValues, SectionId, Signature};
use crate::codes;
use crate::syntax::ast::{self, Argument, Declaration, DeclarationKind, Owner, Segment};

/// A spelling that equal literals share.
fn spelling(raw: &ast::Expr) -> Option<String> {
    match &raw.kind {
        ast::ExprKind::Float(value) => Some(value.to_string()),
        ast::ExprKind::Character(text) => Some(text.clone()),
        ast::ExprKind::String(segments) => match &segments[..] {
            [Segment::Text(text)] => Some(text.clone()),
            _ => None,
        },
        _ => None,
    }
}

impl Checker<'_> {
    fn enum_decl(&self, ty: &Ty) -> Option<(DeclId, Arc<Decl>)> {
        let (id, decl) = ty.decl().map(|id| (id, self.world.decl(id)))?;
        matches!(decl.kind, Kind::Enum | Kind::Union).then(|| (id, Arc::clone(decl)))
    }

    pub fn raw_values(&mut self, sections: &Sections) {
        for &(SectionId(id, index), syntax) in sections {
            if index == 0 && matches!(self.world.decl(id).kind, Kind::Enum | Kind::Union) {
                let function = self.reserve();
                let body = self.in_frame(Frame::new(function), |this| this.raw_table(syntax));
                self.define(function, 1, body.code);
                let explicit = syntax.cases.iter().any(|case| case.raw.is_some());
                self.world.decl_mut(id).raw = Some(RawValues { ty: body.ty, function, explicit });
            }
        }
    }

    /// The body of the function from a case to its raw value.
    fn raw_table(&mut self, syntax: &Declaration) -> Typed {
        let subject = self.frame.local();
        let mut ty = match &syntax.kind {
            DeclarationKind::Enum(Some(ast::Type { kind: ast::TypeKind::Named(name), .. })) => {
                Some(self.named_type(name))
            }
            _ => None,
        };
        let (mut next, mut seen, mut steps) = (0, BTreeSet::new(), Vec::new());
        for (index, case) in syntax.cases.iter().enumerate() {
            let raw = case.raw.as_ref();
            let value = raw.map_or_else(|| integer::literal(next), |it| self.value(it, None));
            let mut key = raw.and_then(spelling);
            if let ExprKind::Constant(Constant::Int(value)) = value.code.kind {
                (next, key) = (WORD.wrap(value + 1), Some(value.to_string()));
            }
            if !ty.get_or_insert_with(|| value.ty.widest()).same(&value.ty) {
                let message = "the raw values of an enum must have one type";
                self.report(codes::MIXED_RAW_VALUES, case.name.span, message);
            } else if key.is_some_and(|key| !seen.insert(key)) {
                let message = "an earlier case has this raw value";
                self.report(codes::DUPLICATE_RAW_VALUE, case.name.span, message);
            }
            steps.push(when(op(Op::IsVariant(index as u32), [read(subject)]), give(value.code)));
        }
        Typed::new(sequence(steps), ty.unwrap_or(Ty::INT))
    }

    pub fn no_case<T: Default>(&mut self, ty: &Ty, name: &Name) -> T {
        let message = format!("{} has no case '{}'", self.show(ty), name.text);
        self.fail(codes::UNKNOWN_CASE, name.span, message)
    }

    /// `Type.name`, if the type is an enum.
    pub fn enum_constant(&mut self, ty: &Ty, name: &Name) -> Option<Typed> {
        let (id, decl) = self.enum_decl(ty)?;
        Some(match name.text.as_str() {
            text if decl.positions.contains_key(text) => return self.enum_call(ty, name, &[]),
            "allCases" if decl.kind == Kind::Enum => {
                let cases = (0..decl.cases.len()).map(|case| record(id.tag(), case, []));
                self.array_of(ty.clone(), cases.collect())
            }
            "allCaseNames" => {
                self.array_of(Ty::Str, decl.cases.iter().map(|it| string(&it.name)).collect())
            }
            "unionCases" => self.unsupported(name.span, "`unionCases`"),
            _ => self.no_case(ty, name),
        })
    }

    /// `value.name`, if it is a property of an enum.
    pub fn enum_property(&mut self, value: Typed, name: &Name) -> Option<Typed> {
        let (_, decl) = self.enum_decl(&value.ty)?;
        Some(match (name.text.as_str(), &decl.raw) {
            ("name", _) => Typed::new(op(Op::Render(Style::default()), [value.code]), Ty::Str),
            ("ordinal", _) => Typed::new(op(Op::Variant, [value.code]), Ty::INT),
            ("rawValue", Some(raw)) => Typed::new(call(raw.function, [value.code]), raw.ty.clone()),
            ("rawValue", None) => {
                self.fail(codes::UNBOUNDED, name.span, "these raw values are not defined yet")
            }
            _ => return None,
        })
    }

    /// The raw value of an enum that writes them, where `accept` takes its type, or else `value`.
    pub fn backing(&self, value: Typed, accept: impl FnOnce(&Ty) -> bool) -> Typed {
        match self.enum_decl(&value.ty).and_then(|(_, decl)| decl.raw.clone()) {
            Some(raw) if raw.explicit && accept(&raw.ty) => {
                Typed::new(call(raw.function, [value.code]), raw.ty)
            }
            _ => value,
        }
    }

    /// `value` as it is compared with something of type `other`.
    pub fn as_peer(&self, value: Typed, other: &Ty) -> Typed {
        self.backing(value, |raw| raw.same(other))
    }

    /// `Type.name(arguments)`, if it makes a case or looks one up.
    pub fn enum_call(&mut self, ty: &Ty, name: &Name, arguments: &[Argument]) -> Option<Typed> {
        let (id, decl) = self.enum_decl(ty)?;
        if let Some(&case) = decl.positions.get(&name.text) {
            let parameters = decl.cases[case].payload.clone();
            if parameters.is_empty() && arguments.is_empty() {
                return Some(Typed::new(record(id.tag(), case, []), ty.clone()));
            }
            let fields: Vec<_> = (0..parameters.len()).map(|at| read(Local(at as u32))).collect();
            let signature = Arc::new(Signature {
                id: self.generate(parameters.len(), record(id.tag(), case, fields)),
                name: name.clone(),
                origin: decl.origin,
                section: None,
                owner: Owner::Static,
                parameters,
                returns: ty.clone(),
                throws: None,
                is_requirement: false,
            });
            let candidate = Candidate { signature, substitution: None, rank: 0 };
            return Some(self.invoke(name, vec![candidate], None, arguments));
        }
        let raw = decl.raw.as_ref().filter(|raw| {
            raw.ty.is_primitive() || raw.ty.decl() == Some(self.world.standard("Character"))
        });
        let (key, failure, project): (_, _, &dyn Fn(Expr) -> Expr) = match (name.text.as_str(), raw)
        {
            ("fromName", _) => (&Ty::Str, 0, &|case| op(Op::Render(Style::default()), [case])),
            ("fromRawValue", Some(raw)) => (&raw.ty, 1, &move |case| call(raw.function, [case])),
            _ => return None,
        };
        let [argument] = arguments else {
            let message = format!("'{}' takes one argument", name.text);
            return Some(self.fail(codes::ARGUMENT_COUNT, name.span, message));
        };
        let argument = self.expect(&argument.value, key);
        let error = self.world.standard("EnumError");
        let bare = (0..decl.cases.len()).filter(|&case| decl.cases[case].payload.is_empty());
        let tests = bare.map(|case| {
            let (value, wanted) = (record(id.tag(), case, []), read(Local(0)));
            let found = match key {
                Ty::Named(_) => {
                    self.call_derived(Derived::Equals, [project(value.clone()), wanted])
                }
                _ => compare(Comparison::Equal, project(value.clone()), wanted),
            };
            when(found, give(value))
        });
        let body: Vec<_> = tests.chain([thrown(record(error.tag(), failure, []))]).collect();
        let search = call(self.generate(1, sequence(body)), [argument]);
        let code = self.unwrap_thrown(search, Ty::named(error, []), &name.text, name.span);
        Some(Typed::new(code, ty.clone()))
    }
}
