//! The types of values, and substitution in them.

use std::sync::Arc;

use super::world::DeclId;

/// The most parts that a type may have.
pub const TYPE_SIZE: usize = 256;

/// A type. Compare two with [`Ty::same`].
#[derive(Clone, Debug, Default)]
pub enum Ty {
    /// The type of something whose fault is reported. It fits everywhere.
    #[default]
    Error,
    /// The result of a function without `returns`.
    Void,
    /// The type of `panic(…)`.
    Never,
    Bool,
    Str,
    Int(Option<Arc<Ranged>>),
    Float(Option<Arc<Ranged>>),
    Named(Named),
    Tuple(Arc<[Ty]>),
    /// The parameters and the result.
    Function(Arc<[Ty]>, Arc<Ty>),
    /// A parameter of a generic type, or an associated type of an interface.
    Param(DeclId, usize),
    /// `Self` in an interface or its extension.
    This(DeclId),
    /// An associated type whose binding is not known here. Nothing else is the same type.
    Opaque,
    /// The error of a `try` block whose calls throw several enums.
    OneOf(Arc<[Ty]>),
}

/// A declared type or interface with its arguments.
#[derive(Clone, Debug)]
pub struct Named {
    pub decl: DeclId,
    pub arguments: Arc<[Ty]>,
    /// The alias that names this instance, which tells its inner ranged aliases from others'.
    pub brand: Option<Arc<str>>,
}

/// What a ranged alias adds to a number.
#[derive(Clone, Debug)]
pub struct Ranged {
    pub name: String,
    pub bounds: Bounds,
    /// The generic type that declares the alias.
    pub owner: Option<DeclId>,
    /// The instance of `owner` that this copy belongs to.
    pub brand: Option<Arc<str>>,
}

/// The least and the greatest value.
#[derive(Clone, Copy, Debug)]
pub enum Bounds {
    Int(i128, i128),
    Float(f64, f64),
}

/// What the parameters of one declaration, and its `Self`, stand for.
#[derive(Clone, Debug)]
pub struct Substitution {
    pub decl: DeclId,
    pub arguments: Arc<[Ty]>,
    pub this: Ty,
}

impl Ty {
    pub const INT: Self = Self::Int(None);
    pub const FLOAT: Self = Self::Float(None);

    pub fn named(decl: DeclId, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::Named(Named { decl, arguments: arguments.into_iter().collect(), brand: None })
    }

    /// The declaration that holds its methods.
    pub fn decl(&self) -> Option<DeclId> {
        match self {
            Self::Bool => Some(DeclId::BOOL),
            Self::Str => Some(DeclId::STRING),
            Self::Int(_) => Some(DeclId::INT),
            Self::Float(_) => Some(DeclId::FLOAT),
            Self::Named(named) => Some(named.decl),
            _ => None,
        }
    }

    /// The types directly inside it, apart from a function's result.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Named(Named { arguments: parts, .. })
            | Self::Tuple(parts)
            | Self::Function(parts, _)
            | Self::OneOf(parts) => parts,
            _ => &[],
        }
    }

    pub fn size(&self) -> usize {
        let result = if let Self::Function(_, result) = self { result.size() } else { 0 };
        1 + result + self.parts().iter().map(Self::size).sum::<usize>()
    }

    /// Whether it, or any type inside it, passes `test`.
    pub fn mentions(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || matches!(self, Self::Function(_, result) if result.mentions(test))
            || self.parts().iter().any(|part| part.mentions(test))
    }

    /// Whether it differs from one instance of a declaration to the next.
    pub fn is_open(&self) -> bool {
        self.mentions(&|ty| matches!(ty, Self::Param(..) | Self::This(_)))
    }

    pub fn is_error(&self) -> bool {
        matches!(self, Self::Error | Self::Never)
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Int(_) | Self::Float(_))
    }

    pub fn is_primitive(&self) -> bool {
        self.is_number() || matches!(self, Self::Bool | Self::Str)
    }

    pub fn ranged(&self) -> Option<&Ranged> {
        if let Self::Int(ranged) | Self::Float(ranged) = self { ranged.as_deref() } else { None }
    }

    /// The type without its range, unless that is what brands it.
    pub fn widest(&self) -> Self {
        match self {
            _ if self.ranged().is_some_and(|ranged| ranged.owner.is_some()) => self.clone(),
            Self::Int(_) if self.has_upper_half() => Self::wide(),
            Self::Int(_) => Self::INT,
            Self::Float(_) => Self::FLOAT,
            _ => self.clone(),
        }
    }

    /// The type with no ranges on its elements or arguments.
    pub fn with_widest_parts(&self) -> Self {
        let parts = || self.parts().iter().map(|it| it.widest().with_widest_parts()).collect();
        match self {
            Self::Tuple(_) => Self::Tuple(parts()),
            Self::Named(named) => Self::Named(Named { arguments: parts(), ..named.clone() }),
            _ => self.clone(),
        }
    }

    /// The name of its ranged alias, or of the alias that brands it.
    pub fn alias_name(&self) -> Option<&str> {
        match self {
            Self::Named(named) => named.brand.as_deref(),
            _ => self.ranged().map(|ranged| ranged.name.as_str()).filter(|&name| name != "int"),
        }
    }

    /// Whether values of the two are interchangeable. Ranges do not count, but brands do.
    pub fn same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Error, _) | (_, Self::Error) => true,
            (Self::Void, Self::Void) | (Self::Bool, Self::Bool) | (Self::Str, Self::Str) => true,
            (Self::Int(_), Self::Int(_)) | (Self::Float(_), Self::Float(_)) => {
                let brands = [self, other].map(|ty| ty.ranged().and_then(|r| r.brand.as_ref()));
                !matches!(brands, [Some(a), Some(b)] if a != b)
            }
            (Self::Named(a), Self::Named(b)) => {
                a.decl == b.decl && Self::all_same(&a.arguments, &b.arguments)
            }
            (Self::Tuple(a), Self::Tuple(b)) | (Self::OneOf(a), Self::OneOf(b)) => {
                Self::all_same(a, b)
            }
            (Self::Function(a, x), Self::Function(b, y)) => Self::all_same(a, b) && x.same(y),
            (Self::Param(a, i), Self::Param(b, j)) => (a, i) == (b, j),
            (Self::This(a), Self::This(b)) => a == b,
            _ => false,
        }
    }

    pub fn all_same(a: &[Self], b: &[Self]) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.same(b))
    }
}

impl Substitution {
    /// The substitution that the members of `ty`'s own declaration need.
    pub fn of(ty: &Ty) -> Option<Self> {
        Some(Self { decl: ty.decl()?, arguments: ty.parts().into(), this: ty.clone() })
    }

    pub fn all(&self, types: &[Ty]) -> Arc<[Ty]> {
        types.iter().map(|ty| self.apply(ty)).collect()
    }

    pub fn apply(&self, ty: &Ty) -> Ty {
        match ty {
            Ty::Param(decl, index) if *decl == self.decl => {
                self.arguments.get(*index).cloned().unwrap_or(Ty::Opaque)
            }
            Ty::This(decl) if *decl == self.decl => self.this.clone(),
            Ty::Int(Some(ranged)) => Ty::Int(Some(self.brand(ranged))),
            Ty::Float(Some(ranged)) => Ty::Float(Some(self.brand(ranged))),
            Ty::Named(named) if !named.arguments.is_empty() => {
                let brand = if named.decl == self.decl { self.own_brand() } else { None };
                let brand = named.brand.clone().or(brand);
                Ty::Named(Named { decl: named.decl, arguments: self.all(&named.arguments), brand })
            }
            Ty::Tuple(parts) => Ty::Tuple(self.all(parts)),
            Ty::Function(parts, result) => Ty::Function(self.all(parts), self.apply(result).into()),
            _ => ty.clone(),
        }
    }

    fn own_brand(&self) -> Option<Arc<str>> {
        if let Ty::Named(named) = &self.this { named.brand.clone() } else { None }
    }

    fn brand(&self, ranged: &Arc<Ranged>) -> Arc<Ranged> {
        if ranged.owner == Some(self.decl) && ranged.brand.is_none() {
            Arc::new(Ranged { brand: self.own_brand(), ..Ranged::clone(ranged) })
        } else {
            Arc::clone(ranged)
        }
    }
}
