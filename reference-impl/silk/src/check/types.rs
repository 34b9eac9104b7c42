//! Silk's types.

use std::fmt;
use std::rc::Rc;

use conform_ref_machine::{FloatType, IntType};

/// An index into the declared structs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StructId(pub usize);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Type {
    /// Stands for a type that is already reported as faulty, and fits everywhere.
    #[default]
    Error,
    Void,
    Bool,
    Char,
    String,
    Int(IntType),
    Float(FloatType),
    Struct(StructId, Rc<str>),
    Array(Rc<Type>, u64),
    Slice(Rc<Type>),
    Optional(Rc<Type>),
    Reference(Rc<Type>),
}

pub const INT: IntType = IntType::signed(64);

/// A type with several names is shown by its first.
const BUILT_IN: [(&str, Type); 18] = [
    ("void", Type::Void),
    ("bool", Type::Bool),
    ("char", Type::Char),
    ("string", Type::String),
    ("int", Type::Int(INT)),
    ("i8", Type::Int(IntType::signed(8))),
    ("i16", Type::Int(IntType::signed(16))),
    ("i32", Type::Int(IntType::signed(32))),
    ("i64", Type::Int(INT)),
    ("isize", Type::Int(INT)),
    ("u8", Type::Int(IntType::unsigned(8))),
    ("u16", Type::Int(IntType::unsigned(16))),
    ("u32", Type::Int(IntType::unsigned(32))),
    ("u64", Type::Int(IntType::unsigned(64))),
    ("usize", Type::Int(IntType::unsigned(64))),
    ("f32", Type::Float(FloatType::F32)),
    ("f64", Type::Float(FloatType::F64)),
    ("float", Type::Float(FloatType::F64)),
];

impl Type {
    pub fn built_in(name: &str) -> Option<Self> {
        BUILT_IN.into_iter().find(|(known, _)| *known == name).map(|(_, ty)| ty)
    }

    /// The type that this one is made from, if it has a suffix or a `&`.
    pub fn inner(&self) -> Option<&Self> {
        match self {
            Self::Array(inner, _)
            | Self::Slice(inner)
            | Self::Optional(inner)
            | Self::Reference(inner) => Some(inner),
            _ => None,
        }
    }

    /// This type, then each that it is made from.
    pub fn layers(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |ty| ty.inner())
    }

    pub fn is_faulty(&self) -> bool {
        self.layers().any(|layer| *layer == Self::Error)
    }

    /// Whether a value is accepted for `target` as it is, as a slice, or wrapped in `Some`s.
    pub fn converts_to(&self, target: &Self) -> bool {
        match (self, target) {
            _ if self == target => true,
            (Self::Array(found, _), Self::Slice(element)) => found == element,
            (_, Self::Optional(payload)) => self.converts_to(payload),
            _ => false,
        }
    }

    /// What a literal must be to become this type once it is wrapped in `Some`s.
    pub fn without_optionals(&self) -> &Self {
        self.layers().find(|layer| !matches!(layer, Self::Optional(_))).unwrap_or(self)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Struct(_, name) => f.write_str(name),
            Self::Array(element, length) => write!(f, "{element}[{length}]"),
            Self::Slice(element) => write!(f, "{element}[]"),
            Self::Optional(payload) => write!(f, "{payload}?"),
            Self::Reference(target) => write!(f, "&{target}"),
            _ => f.write_str(BUILT_IN.iter().find(|(_, ty)| ty == self).map_or("_", |row| row.0)),
        }
    }
}
