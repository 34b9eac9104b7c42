//! Lowers types, shapes and generic parameters.

use super::{Children, Kind, Lowered, Node, malformed, name, path, span};
use crate::syntax::ast::{
    Definition, Field, GenericParam, ParamType, Type, TypeKind, TypeRef, Variant,
};

pub(super) fn definition(node: &Node) -> Lowered<Definition> {
    let mut children = Children::of(node);
    Ok(match node.kind() {
        Kind::TupleShape => Definition::Tuple(children.rest(ty)?),
        Kind::StructShape => Definition::Struct(children.rest(field)?),
        Kind::UnionShape => Definition::Union(children.rest(variant)?),
        Kind::FlagsShape => {
            Definition::Flags { repr: children.next(name)?, flags: children.rest(name)? }
        }
        Kind::ProtocolShape => Definition::Protocol(children.rest(field)?),
        Kind::ServiceShape => Definition::Service(children.rest(type_ref)?),
        _ => Definition::Alias(ty(node)?),
    })
}

pub(super) fn ty(node: &Node) -> Lowered<Type> {
    let mut children = Children::of(node);
    let kind = match node.kind() {
        Kind::NamedType => TypeKind::Named(type_ref(node)?),
        Kind::OptionType => TypeKind::Option(children.next(ty)?.into()),
        Kind::ResultType => TypeKind::Result(children.next(ty)?.into()),
        Kind::FunctionType => TypeKind::Function {
            params: children.next(|list| Children::of(list).rest(param_type))?,
            result: children.next(ty)?.into(),
        },
        _ => return Err(malformed(node)),
    };
    Ok(Type { kind, span: span(node) })
}

/// The generic parameters that are next among `children`, if any.
pub(super) fn generics(children: &mut Children<'_>) -> Lowered<Vec<GenericParam>> {
    let list = children.optional(Kind::GenericParams, |list| Children::of(list).rest(generic))?;
    Ok(list.unwrap_or_default())
}

/// The constraints that are next among `children`, if any.
pub(super) fn constraints(children: &mut Children<'_>) -> Lowered<Vec<TypeRef>> {
    let list = children.optional(Kind::Constraints, |list| Children::of(list).rest(type_ref))?;
    Ok(list.unwrap_or_default())
}

pub(super) fn field(node: &Node) -> Lowered<Field> {
    let mut children = Children::of(node);
    Ok(Field { name: children.next(name)?, ty: children.next(ty)? })
}

fn variant(node: &Node) -> Lowered<Variant> {
    let mut children = Children::of(node);
    Ok(Variant { name: children.next(name)?, payload: children.last(ty)? })
}

fn generic(node: &Node) -> Lowered<GenericParam> {
    let mut children = Children::of(node);
    Ok(GenericParam { name: children.next(name)?, constraints: constraints(&mut children)? })
}

fn type_ref(node: &Node) -> Lowered<TypeRef> {
    let mut children = Children::of(node);
    Ok(TypeRef { path: children.next(path)?, args: children.rest(ty)?, span: span(node) })
}

fn param_type(node: &Node) -> Lowered<ParamType> {
    let mut children = Children::of(node);
    Ok(ParamType { name: children.optional(Kind::Name, name)?, ty: children.next(ty)? })
}
