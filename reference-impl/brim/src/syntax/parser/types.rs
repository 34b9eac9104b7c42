//! Types, the shapes that declare nominal types, and generic parameters.

use super::{Kind, Notation, Parser, codes};

impl Parser<'_> {
    /// What follows `:=`: a shape, or the type that an alias stands for.
    pub(super) fn definition(&mut self) {
        if self.at_shape() {
            self.shape();
        } else if self.current().is_literal() {
            self.expected_with_hint("a type", Some("`:=` binds a type; a value is bound with `=`"));
        } else {
            self.ty();
        }
    }

    /// `(NamedType | FunctionType) ('?' | '!')*`
    pub(super) fn ty(&mut self) {
        self.nested(|p| {
            let mark = p.mark();
            match p.current() {
                Kind::Identifier if !p.at_next_statement() => p.named_type(),
                Kind::LeftParen => p.function_type(),
                _ if p.at_shape() => {
                    let hint = "declare it with `Name := …`, and use the name here";
                    p.report(codes::ANONYMOUS_SHAPE, p.span(), "a shape needs a name", hint);
                    p.shape();
                }
                _ if p.at_split_sigil() => return p.split_sigil(),
                _ => return p.expected("a type"),
            }
            while p.carrier_suffix(mark, Kind::OptionType, Kind::ResultType) {}
        });
    }

    /// `('[' (Name Constraints?),* ']')?`
    pub(super) fn generic_params(&mut self) {
        if self.continuation() == Kind::LeftBracket {
            self.node(Kind::GenericParams, |p| p.list(Self::generic_param));
        }
    }

    /// `(':' NamedType (('+' | '&') NamedType)*)?`, on a generic parameter or a service.
    pub(super) fn constraints(&mut self) {
        if self.continuation() == Kind::Colon {
            self.node(Kind::Constraints, |p| {
                p.bump();
                p.named_type();
                while p.eat(Kind::Plus) || (p.notation != Notation::Original && p.eat(Kind::Amp)) {
                    p.named_type();
                }
            });
        }
    }

    /// `Name ':' Type`
    pub(super) fn field(&mut self) {
        self.node(Kind::Field, |p| {
            p.name("a field name");
            if p.expect(Kind::Colon) {
                p.ty();
            }
        });
    }

    fn generic_param(&mut self) {
        self.node(Kind::GenericParam, |p| {
            p.name("a generic parameter");
            p.constraints();
        });
    }

    fn at_shape(&self) -> bool {
        use Kind::*;
        matches!(self.current(), TupleOpen | StructOpen | Amp | ProtocolOpen | ServiceOpen)
            || self.is_union_sigil(self.current())
    }

    fn shape(&mut self) {
        use Kind::*;
        match self.current() {
            TupleOpen => self.node(TupleShape, |p| p.list(Self::ty)),
            StructOpen => self.node(StructShape, |p| p.list(Self::field)),
            ProtocolOpen => self.node(ProtocolShape, |p| p.list(Self::field)),
            ServiceOpen => self.node(ServiceShape, |p| p.list(Self::named_type)),
            Amp => self.node(FlagsShape, |p| {
                p.bump();
                p.name("an unsigned integer type");
                p.expect_list(LeftBrace, |p| p.name("a flag"));
            }),
            _ => self.node(UnionShape, |p| p.list(Self::variant)),
        }
    }

    /// `Name (':' Type)?`
    fn variant(&mut self) {
        self.node(Kind::Variant, |p| {
            p.name("a variant");
            if p.eat(Kind::Colon) {
                p.ty();
            }
        });
    }

    /// `Path ('[' Type,* ']')?`
    fn named_type(&mut self) {
        self.node(Kind::NamedType, |p| {
            p.path();
            if p.continuation() == Kind::LeftBracket {
                p.list(Self::ty);
            }
        });
    }

    /// `'(' ((Name ':')? Type),* ')' Type`
    fn function_type(&mut self) {
        self.node(Kind::FunctionType, |p| {
            p.node(Kind::ParamList, Self::param_types);
            if p.continuation() == Kind::End {
                p.expected_with_hint("a result type", Some("write `unit` for no result"));
            } else {
                p.ty();
            }
        });
    }

    fn param_types(&mut self) {
        let mut first_is_named = None;
        let mut odd_one = None;
        self.list(|p| {
            let is_named = matches!(p.current(), Kind::Identifier | Kind::Underscore)
                && p.kind_at(p.position + 1) == Kind::Colon;
            if *first_is_named.get_or_insert(is_named) != is_named {
                odd_one.get_or_insert(p.span());
            }
            p.node(Kind::Param, |p| {
                if is_named {
                    p.node(Kind::Name, Self::bump);
                    p.bump();
                }
                p.ty();
            });
        });
        if let Some(span) = odd_one {
            let message = "some parameters are named and some are not";
            self.report(codes::MIXED_PARAMETERS, span, message, "name all of them, or none");
        }
    }
}
