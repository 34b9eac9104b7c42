//! Everything that is declared. A program starts from a copy of the prelude's world, whose parts
//! are shared until it extends them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use conform_ref_common::Name;
use conform_ref_machine::{FunctionId, Method, Tag};

use super::types::Ty;
use crate::syntax::ast::{Mutability, Owner, Visibility};

/// An index into [`World::decls`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct DeclId(pub usize);

impl DeclId {
    pub const BUFFER: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const FLOAT: Self = Self(2);
    pub const BOOL: Self = Self(3);
    pub const STRING: Self = Self(4);

    pub fn tag(self) -> Tag {
        match self {
            Self::BUFFER => Tag::SEQ,
            Self::INT => Tag::INT,
            Self::FLOAT => Tag::FLOAT,
            Self::BOOL => Tag::BOOL,
            Self::STRING => Tag::STR,
            Self(index) => Tag(index as u32),
        }
    }
}

/// A declaration, and an index into its sections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SectionId(pub DeclId, pub usize);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Primitive,
    Struct,
    Enum,
    Union,
    Interface,
}

/// Which source declares something.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Program,
    #[default]
    Prelude,
}

/// A type or an interface.
#[derive(Clone, Debug, Default)]
pub struct Decl {
    pub name: String,
    pub kind: Kind,
    pub origin: Origin,
    pub parameters: Vec<String>,
    pub fields: Vec<Field>,
    pub cases: Vec<Case>,
    /// The position of each field, or of each case.
    pub positions: BTreeMap<String, usize>,
    pub raw: Option<RawValues>,
    /// The index of each static field among the globals.
    pub statics: BTreeMap<String, usize>,
    /// Its own body, then each extension.
    pub sections: Vec<Arc<Section>>,
}

/// The body of a declaration or of an extension.
#[derive(Clone, Debug, Default)]
pub struct Section {
    /// Its `where` clause, as each parameter with what it conforms to.
    pub bounds: Vec<(usize, Conformance)>,
    /// What it implements or extends, with everything that those extend.
    pub conforms: Vec<Conformance>,
    pub aliases: BTreeMap<String, usize>,
    pub methods: BTreeMap<String, Vec<Arc<Signature>>>,
}

/// An interface with the bindings of its associated types. Those left out are unknown.
#[derive(Clone, Debug)]
pub struct Conformance {
    pub interface: DeclId,
    pub arguments: Arc<[Ty]>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub ty: Ty,
    pub mutability: Mutability,
    pub visibility: Visibility,
    /// Takes the descriptor of the type.
    pub default: Option<FunctionId>,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    pub payload: Vec<Parameter>,
}

/// The raw values of an enum.
#[derive(Clone, Debug)]
pub struct RawValues {
    pub ty: Ty,
    /// From a case to its raw value.
    pub function: FunctionId,
    /// Whether any is written.
    pub explicit: bool,
}

/// A function. One in a section takes its receiver, or if static a descriptor, first.
#[derive(Clone, Debug)]
pub struct Signature {
    pub id: FunctionId,
    pub name: Name,
    pub origin: Origin,
    pub section: Option<SectionId>,
    pub owner: Owner,
    pub parameters: Vec<Parameter>,
    pub returns: Ty,
    pub throws: Option<Ty>,
    pub is_requirement: bool,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub ty: Ty,
    /// Takes a descriptor, as a static method does.
    pub default: Option<FunctionId>,
}

/// What a function does to an argument, beyond reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// It changes a part of the value.
    Content,
    /// It assigns to the parameter, and the caller's variable follows.
    Variable,
}

/// What a type's name stands for.
#[derive(Clone, Copy, Debug)]
pub enum Entity {
    Decl(DeclId),
    Alias(usize),
}

#[derive(Clone, Debug, Default)]
pub struct World {
    pub decls: Vec<Arc<Decl>>,
    pub types: BTreeMap<Arc<str>, (Entity, Origin)>,
    /// The prelude's declarations, which a program may hide but the checker still needs.
    pub standard: Arc<BTreeMap<String, DeclId>>,
    /// What each alias stands for, once it is resolved.
    pub aliases: Vec<Option<Ty>>,
    pub functions: BTreeMap<String, Vec<Arc<Signature>>>,
    pub function_count: u32,
    pub dispatch: BTreeMap<(Method, Tag), FunctionId>,
    /// By the position among the lowered arguments, so a receiver is 0.
    pub changes: BTreeMap<(FunctionId, usize), Change>,
    /// The arities of tuple whose methods are derived.
    pub tuples: BTreeSet<usize>,
}

impl World {
    /// The world that holds only the built-in types.
    pub fn primitive() -> Self {
        let mut world = Self::default();
        for name in ["__Buffer", "int", "float", "bool", "String"] {
            let id = DeclId(world.decls.len());
            let parameters = if id == DeclId::BUFFER { vec!["Item".into()] } else { Vec::new() };
            let sections = vec![Arc::default()];
            let decl = Decl { name: name.into(), parameters, sections, ..Decl::default() };
            world.decls.push(Arc::new(decl));
            world.types.insert(name.into(), (Entity::Decl(id), Origin::Prelude));
        }
        world
    }

    pub fn decl(&self, id: DeclId) -> &Arc<Decl> {
        &self.decls[id.0]
    }

    pub fn decl_mut(&mut self, id: DeclId) -> &mut Decl {
        Arc::make_mut(&mut self.decls[id.0])
    }

    pub fn section(&self, id: SectionId) -> &Arc<Section> {
        &self.decl(id.0).sections[id.1]
    }

    pub fn section_mut(&mut self, id: SectionId) -> &mut Section {
        Arc::make_mut(&mut self.decl_mut(id.0).sections[id.1])
    }

    /// A declaration that the prelude must make.
    pub fn standard(&self, name: &str) -> DeclId {
        *self.standard.get(name).unwrap_or_else(|| panic!("the prelude lacks `{name}`"))
    }

    pub fn kind(&self, ty: &Ty) -> Option<Kind> {
        ty.decl().map(|decl| self.decl(decl).kind)
    }

    /// `Self` inside the declaration.
    pub fn this(&self, id: DeclId) -> Ty {
        match id {
            DeclId::INT => Ty::INT,
            DeclId::FLOAT => Ty::FLOAT,
            DeclId::BOOL => Ty::Bool,
            DeclId::STRING => Ty::Str,
            _ if self.decl(id).kind == Kind::Interface => Ty::This(id),
            _ => Ty::named(id, self.own_parameters(id)),
        }
    }

    pub fn own_parameters(&self, id: DeclId) -> impl Iterator<Item = Ty> + use<> {
        (0..self.decl(id).parameters.len()).map(move |index| Ty::Param(id, index))
    }

    /// The type as a message writes it.
    pub fn show(&self, ty: &Ty) -> String {
        let parts = || ty.parts().iter().map(|ty| self.show(ty)).collect::<Vec<_>>().join(", ");
        match (ty, ty.ranged()) {
            (_, Some(ranged)) => match &ranged.brand {
                Some(brand) => format!("{brand}.{}", ranged.name),
                None => ranged.name.clone(),
            },
            (Ty::Named(named), _) => match (&named.brand, &self.decl(named.decl).name) {
                (Some(brand), _) => brand.to_string(),
                (None, name) if named.arguments.is_empty() => name.clone(),
                (None, name) if named.arguments.len() == 1 => format!("{name} with {}", parts()),
                (None, name) => format!("{name} with ({})", parts()),
            },
            (Ty::Tuple(_), _) => format!("({})", parts()),
            (Ty::OneOf(_), _) => format!("one of {}", parts()),
            (Ty::Function(_, result), _) => {
                format!("function({}) returns {}", parts(), self.show(result))
            }
            (Ty::Param(decl, index), _) => self.decl(*decl).parameters[*index].clone(),
            (Ty::This(_), _) => "Self".into(),
            (Ty::Void | Ty::Never, _) => "nothing".into(),
            _ => ty.decl().map_or("an unknown type".into(), |decl| self.decl(decl).name.clone()),
        }
    }
}
