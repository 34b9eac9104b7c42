//! Types, the definitions behind their names, and how two types relate.

use std::collections::HashMap;
use std::rc::Rc;

use conform_ref_machine::Tag;

use crate::store::Property;

/// The most parts that a type may have. Every walk over a type is bounded by it.
pub const TYPE_PARTS: usize = 256;

/// An index into [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub usize);

/// The built-in types with their numbers of arguments, in the order of the ids below.
pub const BUILT_IN: [(&str, usize); 8] = [
    ("()", 0),
    ("Bool", 0),
    ("Int", 0),
    ("Real", 0),
    ("String", 0),
    ("List", 1),
    ("Option", 1),
    ("Result", 2),
];
pub const UNIT: Ty = Ty::Named(TypeId(0));
pub const BOOL: Ty = Ty::Named(TypeId(1));
pub const INT: Ty = Ty::Named(TypeId(2));
pub const REAL: Ty = Ty::Named(TypeId(3));
pub const STRING: Ty = Ty::Named(TypeId(4));
pub const LIST: TypeId = TypeId(5);
pub const OPTION: TypeId = TypeId(6);
pub const RESULT: TypeId = TypeId(7);
/// The variant numbers of `Option`.
pub const SOME: u32 = 0;
pub const NONE: u32 = 1;

/// A type. Data is immutable, so every argument is covariant and no inference variable is needed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    /// It has no value: the type of `return`, and the argument in that of `None` and `[]`.
    Never,
    /// A user's decorative parameter. It holds any value, which can then only be compared.
    Opaque,
    /// Stands for a fault that is already reported.
    Error,
    Named(TypeId),
    Applied(TypeId, Rc<[Ty]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// It has neither fields nor variants.
    Primitive,
    /// A struct, or the payload of a record variant.
    Struct,
    Enum,
    Concept,
}

#[derive(Debug)]
pub struct Definition {
    pub name: String,
    pub sort: Sort,
    /// The fields that it declares itself, in order.
    pub fields: Vec<Field>,
    pub variants: Vec<Variant>,
    /// The position of each field or variant.
    pub members: HashMap<String, usize>,
    /// Itself, then the concepts above it, nearest first.
    pub ancestors: Vec<TypeId>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub ty: Ty,
    pub storage: Storage,
    /// Whether a construction must give it.
    pub required: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// At this index in a record.
    Slot(u32),
    /// In the store, written once.
    Fixed(Property),
    /// In the store, and open to `update`.
    Mutable(Property),
    /// Nowhere: it is a `from` view.
    View,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: String,
    pub payload: Payload,
}

#[derive(Clone, Debug)]
pub enum Payload {
    None,
    One(Ty),
    /// The library enum's type argument at this index.
    Argument(usize),
    /// Several types, which the grammar admits and no construction can supply.
    Several,
    Record(TypeId),
}

/// Every definition of a program.
#[derive(Debug, Default)]
pub struct Types(Vec<Definition>);

impl TypeId {
    pub fn tag(self) -> Tag {
        Tag(self.0 as u32)
    }

    /// How many type arguments it takes.
    pub fn arity(self) -> usize {
        BUILT_IN.get(self.0).map_or(0, |&(_, arity)| arity)
    }

    pub fn of(self, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        let arguments: Rc<[Ty]> = arguments.into_iter().collect();
        if arguments.is_empty() { Ty::Named(self) } else { Ty::Applied(self, arguments) }
    }
}

impl Ty {
    pub fn id(&self) -> Option<TypeId> {
        match *self {
            Self::Named(id) | Self::Applied(id, _) => Some(id),
            _ => None,
        }
    }

    fn arguments(&self) -> &[Self] {
        match self {
            Self::Applied(_, arguments) => arguments,
            _ => &[],
        }
    }

    /// Its argument at `index`, if it is an application of `id`.
    pub fn argument(&self, id: TypeId, index: usize) -> Option<&Self> {
        self.arguments().get(index).filter(|_| self.id() == Some(id))
    }

    /// What a plain value must be to stand where this type is expected.
    pub fn plain(&self) -> &Self {
        self.argument(OPTION, 0).unwrap_or(self)
    }

    /// Whether no running program holds a value of it, so that any use of one is allowed.
    pub fn is_vacant(&self) -> bool {
        matches!(self, Self::Never | Self::Error)
    }

    pub fn has_error(&self) -> bool {
        *self == Self::Error || self.arguments().iter().any(Self::has_error)
    }

    pub fn parts(&self) -> usize {
        1 + self.arguments().iter().map(Self::parts).sum::<usize>()
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Definition;

    fn index(&self, id: TypeId) -> &Definition {
        &self.0[id.0]
    }
}

impl std::ops::IndexMut<TypeId> for Types {
    fn index_mut(&mut self, id: TypeId) -> &mut Definition {
        &mut self.0[id.0]
    }
}

impl Types {
    /// Adds a definition with no members yet.
    pub fn add(&mut self, name: &str, sort: Sort) -> TypeId {
        let id = TypeId(self.0.len());
        self.0.push(Definition {
            name: name.to_owned(),
            sort,
            fields: Vec::new(),
            variants: Vec::new(),
            members: HashMap::new(),
            ancestors: vec![id],
        });
        id
    }

    /// A field of a type or of one of its ancestors.
    pub fn field(&self, id: TypeId, name: &str) -> Option<&Field> {
        let own = |&id: &TypeId| self[id].fields.get(*self[id].members.get(name)?);
        self[id].ancestors.iter().find_map(own)
    }

    /// Whether every value of `actual` is one of `expected`.
    pub fn fits(&self, actual: &Ty, expected: &Ty) -> bool {
        match (actual, expected) {
            (Ty::Never, _) | (_, Ty::Opaque) => true,
            (Ty::Named(a), Ty::Named(b)) => self[*a].ancestors.contains(b),
            (Ty::Applied(a, these), Ty::Applied(b, those)) if a == b => {
                these.iter().zip(those.iter()).all(|(this, that)| self.fits(this, that))
            }
            _ => actual.has_error() || expected.has_error(),
        }
    }

    /// The nearest type that both fit.
    pub fn join(&self, a: &Ty, b: &Ty) -> Option<Ty> {
        match (a, b) {
            (Ty::Error, _) | (_, Ty::Error) => Some(Ty::Error),
            (Ty::Never, other) | (other, Ty::Never) => Some(other.clone()),
            (Ty::Opaque, _) | (_, Ty::Opaque) => Some(Ty::Opaque),
            (Ty::Named(_), Ty::Named(_)) if self.fits(a, b) => Some(b.clone()),
            (Ty::Named(a), Ty::Named(b)) => {
                let mut ancestors = self[*a].ancestors.iter().copied();
                ancestors.find(|id| self[*b].ancestors.contains(id)).map(Ty::Named)
            }
            (Ty::Applied(a, these), Ty::Applied(b, those)) if a == b => {
                let pairs = these.iter().zip(those.iter());
                let arguments = pairs.map(|(this, that)| self.join(this, that));
                Some(Ty::Applied(*a, arguments.collect::<Option<_>>()?))
            }
            _ => None,
        }
    }

    /// A type as a message writes it.
    pub fn show(&self, ty: &Ty) -> String {
        match ty {
            Ty::Never | Ty::Error => "_".to_owned(),
            Ty::Opaque => "<type parameter>".to_owned(),
            Ty::Named(id) => self[*id].name.clone(),
            Ty::Applied(id, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|ty| self.show(ty)).collect();
                format!("{}<{}>", self[*id].name, arguments.join(", "))
            }
        }
    }
}
