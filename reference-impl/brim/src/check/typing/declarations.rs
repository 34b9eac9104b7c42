//! The table of a program's declared types and generic parameters.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

use conform_ref_common::Span;
use conform_ref_machine::Tag;

use super::types::Ty;

/// The run-time tag of every option.
pub const OPTION_TAG: Tag = Tag(Tag::CELL.0 - 1);
/// The run-time tag of every result.
pub const RESULT_TAG: Tag = Tag(Tag::CELL.0 - 2);

/// A declared type or protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeclId(u32);

impl DeclId {
    /// The built-in struct `error`, which is declared first.
    pub const ERROR: Self = Self(0);

    /// The run-time tag of this type's values.
    pub fn tag(self) -> Tag {
        Tag(self.0)
    }
}

/// A generic parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GenericId(usize);

/// The generic parameters of one declaration or function.
#[derive(Clone, Copy, Debug, Default)]
pub struct Generics {
    start: usize,
    end: usize,
}

impl Generics {
    pub fn ids(self) -> impl ExactSizeIterator<Item = GenericId> {
        (self.start..self.end).map(GenericId)
    }

    pub fn count(self) -> usize {
        self.end - self.start
    }

    pub fn position(self, id: GenericId) -> Option<usize> {
        (self.start..self.end).contains(&id.0).then(|| id.0 - self.start)
    }
}

#[derive(Debug)]
pub struct Generic {
    pub name: String,
    pub span: Span,
    /// The protocols that an argument must satisfy.
    pub constraints: Vec<Ty>,
    pub usage: Usage,
}

/// Whether a signature or definition mentions a generic parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Unused,
    Used,
    /// It has been reported, so nothing needs to infer it.
    Rejected,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Alias,
    Tuple,
    Struct,
    Union,
    Flags,
    Protocol,
    Service,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Alias => "an alias",
            Self::Tuple => "a named tuple",
            Self::Struct => "a struct",
            Self::Union => "a union",
            Self::Flags => "a flags type",
            Self::Protocol => "a protocol",
            Self::Service => "a service",
        }
    }

    /// What one of its members is called.
    pub fn member(self) -> &'static str {
        match self {
            Self::Union => "variant",
            Self::Flags => "flag",
            Self::Protocol => "method",
            Self::Tuple => "element",
            Self::Alias | Self::Struct | Self::Service => "field",
        }
    }
}

/// An element (which has no name), field, variant, flag or method.
#[derive(Debug)]
pub struct Member {
    pub name: String,
    /// Absent for a flag, and for a variant with no payload.
    pub ty: Option<Ty>,
}

#[derive(Debug)]
pub struct Declaration {
    pub name: String,
    pub kind: Kind,
    pub generics: Generics,
    /// In declaration order.
    pub members: Vec<Member>,
    positions: HashMap<String, usize>,
    /// The protocols that a service lists.
    pub implements: Vec<Ty>,
}

impl Declaration {
    pub fn position(&self, member: &str) -> Option<usize> {
        self.positions.get(member).copied()
    }

    pub fn add_member(&mut self, name: &str, ty: Option<Ty>) {
        self.positions.insert(name.to_owned(), self.members.len());
        self.members.push(Member { name: name.to_owned(), ty });
    }

    pub fn member_name(&self, position: usize) -> &str {
        self.members.get(position).map_or("", |member| &member.name)
    }

    pub fn member_type(&self, position: usize) -> Option<Ty> {
        self.members.get(position)?.ty
    }
}

/// The bit that holds the flag at `position`. A flag beyond 64 is an error, and has none.
pub fn flag_bit(position: usize) -> i128 {
    if position < 64 { 1 << position } else { 0 }
}

#[derive(Debug, Default)]
pub struct Declarations {
    types: Vec<Declaration>,
    generics: Vec<Generic>,
}

impl Declarations {
    /// Adds a declaration with no members yet.
    pub fn add(&mut self, name: &str, kind: Kind, generics: Generics) -> DeclId {
        let id = DeclId(self.types.len() as u32);
        self.types.push(Declaration {
            name: name.to_owned(),
            kind,
            generics,
            members: Vec::new(),
            positions: HashMap::new(),
            implements: Vec::new(),
        });
        id
    }

    pub fn add_generics(&mut self, generics: Vec<Generic>) -> Generics {
        let start = self.generics.len();
        self.generics.extend(generics);
        Generics { start, end: self.generics.len() }
    }

    pub fn by_tag(&self, tag: Tag) -> Option<&Declaration> {
        self.types.get(tag.0 as usize)
    }
}

impl Index<DeclId> for Declarations {
    type Output = Declaration;

    fn index(&self, id: DeclId) -> &Declaration {
        &self.types[id.0 as usize]
    }
}

impl IndexMut<DeclId> for Declarations {
    fn index_mut(&mut self, id: DeclId) -> &mut Declaration {
        &mut self.types[id.0 as usize]
    }
}

impl Index<GenericId> for Declarations {
    type Output = Generic;

    fn index(&self, id: GenericId) -> &Generic {
        &self.generics[id.0]
    }
}

impl IndexMut<GenericId> for Declarations {
    fn index_mut(&mut self, id: GenericId) -> &mut Generic {
        &mut self.generics[id.0]
    }
}
