//! From a lossless tree with no errors to the abstract syntax. This file holds the statements and
//! the means of reading a node's children.

mod expressions;
mod patterns;
mod types;

use conform_ref_common::{Diagnostic, Span};

use super::ast::{
    Binding, Initializer, Module, Mutability, Name, Path, ServiceDecl, Statement, StatementKind,
    TypeDecl,
};
use super::codes;
use super::kind::{self, Kind, Node, Tree};
use expressions::expression;

/// An error here means that the parser accepted a tree that it should not have built.
type Lowered<T> = Result<T, Box<Diagnostic>>;

/// The abstract syntax of the tree at `root`.
pub fn module(root: &Node) -> Lowered<Module> {
    let mut children = Children::of(root);
    let header = children.optional(Kind::ModuleHeader, |header| Children::of(header).next(path))?;
    Ok(Module { header, statements: children.rest(statement)? })
}

fn statement(node: &Node) -> Lowered<Statement> {
    let mut children = Children::of(node);
    let kind = match node.kind() {
        Kind::ExportDecl => StatementKind::Export(children.next(name)?),
        Kind::ImportDecl => {
            StatementKind::Import { alias: children.next(name)?, path: children.next(path)? }
        }
        Kind::TypeDecl => StatementKind::Type(TypeDecl {
            name: children.next(name)?,
            generics: types::generics(&mut children)?,
            definition: children.next(types::definition)?,
        }),
        Kind::ServiceDecl => StatementKind::Service(ServiceDecl {
            name: children.next(name)?,
            generics: types::generics(&mut children)?,
            receiver: children.next(name)?,
            state: children.run(Kind::Field, types::field)?,
            implements: types::constraints(&mut children)?,
        }),
        Kind::Binding => StatementKind::Binding(binding(node)?),
        Kind::ServiceBinding => StatementKind::ServiceBinding {
            name: children.next(name)?,
            value: children.next(expression)?,
        },
        Kind::Destructure => StatementKind::Destructure {
            pattern: children.next(patterns::pattern)?,
            value: children.next(expression)?,
        },
        Kind::ExprStatement => StatementKind::Expr(children.next(expression)?),
        _ => return Err(malformed(node)),
    };
    Ok(Statement { kind, span: span(node) })
}

fn binding(node: &Node) -> Lowered<Binding> {
    let has = |kind| tokens(node).any(|token| token.kind() == kind);
    let mut children = Children::of(node);
    Ok(Binding {
        mutability: if has(Kind::Caret) { Mutability::Mutable } else { Mutability::Const },
        name: children.next(name)?,
        generics: types::generics(&mut children)?,
        ty: has(Kind::Colon).then(|| children.next(types::ty)).transpose()?,
        initializer: children.last(initializer)?.unwrap_or(Initializer::Absent),
    })
}

fn initializer(node: &Node) -> Lowered<Initializer> {
    match node.kind() {
        Kind::Initializer => Children::of(node).next(expression).map(Initializer::Value),
        _ => expression(node).map(Initializer::Body),
    }
}

fn name(node: &Node) -> Lowered<Name> {
    let token = node.first_token().ok_or_else(|| malformed(node))?;
    Ok(Name { text: token.text().to_owned(), span: span(node) })
}

fn path(node: &Node) -> Lowered<Path> {
    Ok(Path { segments: Children::of(node).rest(name)?, span: span(node) })
}

fn span(node: &Node) -> Span {
    kind::span(node.text_range())
}

/// The node's own tokens, without trivia.
fn tokens(node: &Node) -> impl Iterator<Item = rowan::SyntaxToken<Tree>> {
    let tokens = node.children_with_tokens().filter_map(|child| child.into_token());
    tokens.filter(|token| !token.kind().is_trivia())
}

fn malformed(node: &Node) -> Box<Diagnostic> {
    let message = format!("malformed {:?}, which is a fault of this implementation", node.kind());
    Diagnostic::error(codes::UNEXPECTED_TOKEN, span(node), message).into()
}

/// The child nodes of one node, lowered from left to right.
struct Children<'n> {
    parent: &'n Node,
    upcoming: Option<Node>,
}

impl<'n> Children<'n> {
    fn of(parent: &'n Node) -> Self {
        Self { parent, upcoming: parent.first_child() }
    }

    /// The next child, which the grammar guarantees.
    fn next<T>(&mut self, lower: fn(&Node) -> Lowered<T>) -> Lowered<T> {
        let child = self.upcoming.take().ok_or_else(|| malformed(self.parent))?;
        self.upcoming = child.next_sibling();
        lower(&child)
    }

    /// The next child, if it is of this kind.
    fn optional<T>(&mut self, kind: Kind, lower: fn(&Node) -> Lowered<T>) -> Lowered<Option<T>> {
        let found = self.upcoming.as_ref().is_some_and(|child| child.kind() == kind);
        found.then(|| self.next(lower)).transpose()
    }

    /// The next child, if there is one.
    fn last<T>(&mut self, lower: fn(&Node) -> Lowered<T>) -> Lowered<Option<T>> {
        self.upcoming.is_some().then(|| self.next(lower)).transpose()
    }

    /// The next children, while they are of this kind.
    fn run<T>(&mut self, kind: Kind, lower: fn(&Node) -> Lowered<T>) -> Lowered<Vec<T>> {
        std::iter::from_fn(|| self.optional(kind, lower).transpose()).collect()
    }

    fn rest<T>(&mut self, lower: fn(&Node) -> Lowered<T>) -> Lowered<Vec<T>> {
        std::iter::from_fn(|| self.last(lower).transpose()).collect()
    }
}
