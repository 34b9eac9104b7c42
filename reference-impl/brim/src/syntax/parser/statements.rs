//! Modules, blocks, and the declarations and bindings in them.

use super::{Gap, Kind, LineBreaks, Parser, State, codes};

/// Where a statement stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Module,
    Block,
}

impl Parser<'_> {
    pub(super) fn module(&mut self) {
        self.statements(Place::Module);
    }

    /// `'{' Statement* '}'`
    pub(super) fn block(&mut self) {
        // A block that is never closed takes in the rest of the module, declarations included.
        let place = self.after_group(self.position).map_or(Place::Module, |_| Place::Block);
        self.node(Kind::BlockExpr, |p| {
            p.bracketed(|p| {
                p.with_line_breaks(LineBreaks::Separate, |p| p.statements(place));
            });
        });
    }

    /// The token after the name that is next and its generic parameters, which tells what the
    /// statement declares.
    pub(super) fn after_declared_name(&self) -> Kind {
        self.continuation_at(self.declared_name_end())
    }

    fn declared_name_end(&self) -> usize {
        let next = self.position + 1;
        match self.continuation_at(next) {
            Kind::LeftBracket => self.after_group(next).unwrap_or(next),
            _ => next,
        }
    }

    fn statements(&mut self, place: Place) {
        loop {
            match self.current() {
                Kind::End => return,
                Kind::Semicolon => self.bump(),
                _ => {
                    let (start, column) = (self.position, self.column());
                    self.start_item();
                    self.statement(place);
                    self.end_statement(start, column);
                }
            }
        }
    }

    /// After an error, lines indented under the statement are taken to be the rest of it, and so are
    /// the arms that a faulty arm cuts off from their match.
    fn end_statement(&mut self, start: usize, column: usize) {
        if self.position == start || !matches!(self.continuation(), Kind::End | Kind::Semicolon) {
            self.expected("the end of the statement");
        }
        if self.state == State::Recovering {
            self.skip_until(|p| {
                let next_line =
                    p.has_gap(Gap::LineBreak) && p.column() <= column && !p.at_stray_arm();
                let next = next_line || p.current() == Kind::Semicolon || p.at_next_statement();
                next && p.position > start
            });
        }
    }

    fn statement(&mut self, place: Place) {
        use Kind::*;
        match self.current() {
            LeftBracket if self.kind_at(self.position + 1) == LeftBracket => self.module_header(),
            Export => self.declaration(place, ExportDecl, |p| {
                p.bump();
                if p.continuation() == Identifier {
                    p.name("a name");
                } else {
                    p.expected("the name to export");
                }
            }),
            Caret => self.binding(),
            Identifier => self.named_statement(place),
            _ => self.unnamed_statement(),
        }
    }

    fn named_statement(&mut self, place: Place) {
        use Kind::*;
        match self.after_declared_name() {
            BindType => self.declaration(place, TypeDecl, Self::type_declaration),
            Colon if self.kind_at(self.declared_name_end() + 1) == ProtocolOpen => {
                self.declaration(place, TypeDecl, Self::type_declaration);
            }
            ColonCaret => self.declaration(place, ServiceDecl, Self::service),
            BindModule => self.declaration(place, ImportDecl, |p| {
                p.name("a name");
                if p.expect(BindModule) {
                    p.path();
                }
            }),
            BindService => self.node(ServiceBinding, |p| {
                p.name("a name");
                if p.expect(BindService) {
                    p.expression();
                }
            }),
            Colon | Equal | LeftBracket => self.binding(),
            _ => self.unnamed_statement(),
        }
    }

    /// `Pattern '=' Expr | Expr`, where the pattern is no literal, such as `1` or `-1`.
    fn unnamed_statement(&mut self) {
        let is_literal = self.current().is_literal() || self.current() == Kind::Minus;
        let after = self.pattern_end(self.position).filter(|_| !is_literal);
        if after.is_some_and(|index| self.continuation_at(index) == Kind::Equal) {
            self.node(Kind::Destructure, |p| {
                p.pattern();
                if p.expect(Kind::Equal) {
                    p.expression();
                }
            });
        } else {
            self.node(Kind::ExprStatement, Self::expression);
        }
    }

    /// `'[[' Path ']]'`
    fn module_header(&mut self) {
        if self.position > 0 {
            let message = "a module header must come first";
            self.report(codes::MISPLACED_DECLARATION, self.span(), message, "move it to the top");
        }
        self.node(Kind::ModuleHeader, |p| p.bracketed(|p| p.bracketed(Self::path)));
    }

    /// A statement that only a module may hold.
    fn declaration(&mut self, place: Place, kind: Kind, production: impl FnOnce(&mut Self)) {
        if place == Place::Block {
            let message = "this declaration is allowed only at top level";
            let hint = match kind {
                Kind::TypeDecl => "move it out of the block; a value is bound with `=`, not `:=`",
                _ => "move it out of the block",
            };
            self.report(codes::MISPLACED_DECLARATION, self.span(), message, hint);
            self.distrust();
        }
        self.node(kind, production);
    }

    /// `Name GenericParams? (':=' Definition | ':' ProtocolShape)`
    fn type_declaration(&mut self) {
        self.name("a name");
        self.generic_params();
        self.bump();
        self.definition();
    }

    /// `Name GenericParams? ':^' Name '{' Field,* '}' Constraints?`
    fn service(&mut self) {
        self.name("a name");
        self.generic_params();
        self.bump();
        self.name("the name of the receiver");
        self.expect_list(Kind::LeftBrace, Self::field);
        self.constraints();
        if self.continuation() == Kind::Equal {
            let message = "service bodies are not supported";
            let hint = "remove the body; the header alone satisfies the constraints it lists";
            self.report(codes::SERVICE_BODY, self.span(), message, hint);
            self.node(Kind::Error, |p| {
                p.bump();
                p.bump_group();
            });
        }
    }

    /// `'^'? Name (GenericParams? ':' Type Block?)? ('=' Expr)?`, with a type or a value or both.
    fn binding(&mut self) {
        self.node(Kind::Binding, |p| {
            if p.current() == Kind::Caret {
                p.bump();
            }
            p.name("a name");
            if p.continuation() != Kind::Equal {
                p.generic_params();
                if !p.expect(Kind::Colon) {
                    return;
                }
                let is_function = p.current() == Kind::LeftParen;
                p.ty();
                if is_function && p.continuation() == Kind::LeftBrace {
                    return p.nested(Self::block);
                }
            }
            if p.continuation() == Kind::Equal {
                p.node(Kind::Initializer, |p| {
                    p.bump();
                    p.expression();
                });
            }
        });
    }
}
