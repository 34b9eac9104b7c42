//! Matches arguments to parameters, chooses among overloads, and passes the arguments.

use conform_ref_common::{Code, Name};
use conform_ref_machine::Expr;

use crate::check::build::{call, native, part, read, sequence, unit};
use crate::check::checker::{Checker, Mode, Typed};
use crate::check::declarations::lookup::Candidate;
use crate::check::host::Primitive;
use crate::check::statements::function::FINAL_PARAMETERS;
use crate::check::types::Ty;
use crate::check::world::{Change, DeclId, Origin, SectionId};
use crate::codes;
use crate::syntax::ast::{self, Argument};

/// What a method is called on.
pub enum Receiver<'e> {
    Value(Typed, &'e ast::Expr),
    Type(Ty),
}

/// A candidate, with the parameter that each argument goes to.
type Arranged = (Candidate, Vec<usize>);

impl Candidate {
    /// The parameter that each argument goes to.
    pub fn arrange(&self, arguments: &[Argument]) -> Result<Vec<usize>, (Code, String)> {
        let (name, parameters) = (&self.signature.name.text, &self.signature.parameters);
        let fault = |message| Err((codes::ARGUMENT_COUNT, message));
        if arguments.len() > parameters.len() {
            return fault(format!("'{name}' takes only {} argument(s)", parameters.len()));
        }
        let mut positions = Vec::new();
        for (index, Argument { label, .. }) in arguments.iter().enumerate() {
            let named = |label: &Name| parameters.iter().position(|it| it.name == label.text);
            let unnamed = || (parameters[index].name == "_").then_some(index);
            match label.as_ref().map_or(Some(index), |label| named(label).or_else(unnamed)) {
                Some(position) if !positions.contains(&position) => positions.push(position),
                Some(position) => {
                    return fault(format!("'{}' is given twice", parameters[position].name));
                }
                None => {
                    let label = label.as_ref().map_or("", |label| &label.text);
                    return fault(format!("'{name}' has no parameter '{label}'"));
                }
            }
        }
        let mut required = parameters.iter().enumerate().filter(|(_, it)| it.default.is_none());
        match required.find(|(position, _)| !positions.contains(position)) {
            Some((_, missing)) => fault(format!("'{name}' needs the argument '{}'", missing.name)),
            None => Ok(positions),
        }
    }

    fn parameter(&self, position: usize) -> Ty {
        self.ty(&self.signature.parameters[position].ty)
    }
}

impl Checker<'_> {
    pub fn invoke(
        &mut self,
        name: &Name,
        candidates: Vec<Candidate>,
        receiver: Option<Receiver>,
        arguments: &[Argument],
    ) -> Typed {
        let Some(arranged) = self.arranged(name, candidates, arguments) else {
            return Typed::default();
        };
        let mut values = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            let mut hints = arranged.iter().map(|(it, positions)| it.parameter(positions[index]));
            let hint = hints.next().filter(|first| hints.all(|other| other.same(first)));
            values.push(self.value(&argument.value, hint.as_ref()));
        }
        match self.choose(name, arranged, &values) {
            Some(chosen) => self.pass(name, &chosen, receiver, arguments, values),
            None => Typed::default(),
        }
    }

    /// The candidates whose parameters the labels and the number of the arguments suit.
    fn arranged(
        &mut self,
        name: &Name,
        candidates: Vec<Candidate>,
        arguments: &[Argument],
    ) -> Option<Vec<Arranged>> {
        let is_positional = arguments.iter().skip(1).any(|argument| argument.label.is_none());
        let has_room = candidates.iter().any(|it| it.signature.parameters.len() >= arguments.len());
        if is_positional && has_room && self.mode != Mode::Prelude {
            let message = "every argument after the first must be named, as in `name: value`";
            return self.fail(codes::TYPE_MISMATCH, name.span, message);
        } else if let Some(label) = arguments.first().and_then(|first| first.label.as_ref())
            && self.is_strict()
            && candidates.len() == 1
            && candidates[0].signature.parameters.first().is_some_and(|it| it.name == label.text)
        {
            self.error(
                codes::NAMED_FIRST_ARGUMENT,
                label.span,
                "the first argument cannot be named",
            );
        }
        let (mut arranged, mut fault) = (Vec::new(), None);
        for candidate in candidates {
            match candidate.arrange(arguments) {
                Ok(positions) => arranged.push((candidate, positions)),
                Err(reason) => fault = fault.or(Some(reason)),
            }
        }
        match fault.filter(|_| arranged.is_empty()) {
            Some((code, message)) => self.fail(code, name.span, message),
            None => Some(arranged),
        }
    }

    fn choose(
        &mut self,
        name: &Name,
        mut arranged: Vec<Arranged>,
        values: &[Typed],
    ) -> Option<Arranged> {
        if arranged.len() == 1 {
            return arranged.pop();
        } else if values.iter().any(|value| value.ty.is_error()) {
            return None;
        }
        let cost = |(candidate, positions): &Arranged| {
            let (mut conversions, mut aliases) = (0, 0);
            for (value, &position) in values.iter().zip(positions) {
                let ty = candidate.parameter(position);
                // The declared type comes first, so that every copy of a function chooses alike.
                let declared = value.view.as_ref().unwrap_or(&value.ty);
                conversions += usize::from(!declared.same(&ty));
                aliases += usize::from(value.ty.alias_name() != ty.alias_name());
                self.fits(&value.ty, &ty).then_some(())?;
            }
            let defaults = candidate.signature.parameters.len() - positions.len();
            Some((conversions, candidate.rank, aliases, defaults))
        };
        let mut fitting: Vec<_> =
            arranged.into_iter().filter_map(|it| Some((cost(&it)?, it))).collect();
        fitting.sort_by_key(|(cost, _)| *cost);
        match &fitting[..] {
            [] => {
                let message = format!("no overload of '{}' takes these arguments", name.text);
                self.fail(codes::TYPE_MISMATCH, name.span, message)
            }
            // Interfaces that require the same method lead to the same implementation.
            [(a, (first, _)), (b, _), ..] if a == b && !first.signature.is_requirement => {
                let message = format!("several overloads of '{}' fit this call", name.text);
                self.fail(codes::AMBIGUOUS_CALL, name.span, message)
            }
            _ => Some(fitting.swap_remove(0).1),
        }
    }

    fn pass(
        &mut self,
        name: &Name,
        (candidate, positions): &Arranged,
        receiver: Option<Receiver>,
        arguments: &[Argument],
        values: Vec<Typed>,
    ) -> Typed {
        let signature = &candidate.signature;
        self.consulted.insert(signature.id);
        // Arguments are evaluated as they are written, and defaults after them.
        let is_direct = positions.iter().copied().eq(0..signature.parameters.len());
        let mut steps = Vec::new();
        let mut keep = |this: &mut Self, code| {
            if is_direct {
                return code;
            }
            let (store, local) = this.spill(code);
            steps.push(store);
            read(local)
        };
        let is_viewed = matches!(&receiver, Some(Receiver::Value(Typed { view: Some(_), .. }, _)));
        let (hidden, is_instance) = match receiver {
            Some(Receiver::Value(value, syntax)) => {
                self.pass_receiver(name, candidate, &value.ty, syntax);
                (Some(keep(self, value.code)), true)
            }
            Some(Receiver::Type(ty)) => {
                let descriptor = self.descriptor(&ty);
                (Some(keep(self, descriptor)), false)
            }
            None => (None, false),
        };
        let mut given: Vec<Option<Expr>> = vec![None; signature.parameters.len()];
        let mut copies = Vec::new();
        let mut types = vec![None; signature.parameters.len()];
        for (value, &position) in values.iter().zip(positions) {
            types[position] = Some(value.ty.clone());
        }
        let is_static = self.chooser(candidate).is_none();
        let target = is_static.then(|| self.specialise(signature.id, &types, name.span)).flatten();
        for ((argument, value), &position) in arguments.iter().zip(values).zip(positions) {
            let ty = candidate.parameter(position);
            // Two arguments that meet as `Self` must agree, although an `int` fits a `float`.
            let is_rival =
                is_viewed && value.view.is_some() && ty.is_number() && !value.ty.same(&ty);
            if is_rival || !self.fits(&value.ty, &ty) {
                let parameter = &signature.parameters[position].name;
                let message = format!("argument '{parameter}': {}", self.mismatch(&value.ty, &ty));
                self.error(codes::TYPE_MISMATCH, name.span, message);
            }
            if let Some(&change) =
                self.world.changes.get(&(signature.id, signature.hidden() + position))
            {
                let concrete = target.as_ref().and_then(|it| it.parameters[position].clone());
                let last = part(read(FINAL_PARAMETERS), position);
                let result = Typed::new(last, concrete.unwrap_or_else(|| ty.clone()));
                copies.extend(self.pass_changed(
                    name,
                    &argument.value,
                    change,
                    (&value.ty, result),
                ));
            }
            // In a method of `int`, that type stands for the receiver's, which may be unsigned.
            let is_peer = matches!(signature.section, Some(SectionId(DeclId::INT, _)))
                && matches!((&value.ty, &ty), (Ty::Int(_), Ty::Int(None)));
            let code = if is_peer || !self.fits(&value.ty, &ty) {
                value.code
            } else {
                self.admit(value, &ty, argument.value.span)
            };
            given[position] = Some(keep(self, code));
        }
        let descriptor = || match hidden.clone() {
            Some(receiver) if is_instance => native(Primitive::DescriptorOf, [receiver]),
            hidden => hidden.unwrap_or_default(),
        };
        let mut lowered: Vec<_> = (given.into_iter().zip(&signature.parameters))
            .map(|(code, it)| {
                code.or_else(|| Some(call(it.default?, [descriptor()]))).unwrap_or_else(unit)
            })
            .collect();
        lowered.splice(..0, hidden);
        let Typed { mut code, ty, .. } = match &target {
            Some(target) => self.emit_to(target.id, candidate, lowered),
            None => self.emit(candidate, lowered),
        };
        if !copies.is_empty() {
            let (store, result) = self.spill(code);
            code = sequence([store, sequence(copies), read(result)]);
        }
        if !is_direct {
            code = sequence([sequence(steps), code]);
        }
        if let Some(error) = &signature.throws {
            code = self.unwrap_thrown(code, candidate.ty(error), &name.text, name.span);
        }
        match target.and_then(|target| target.result).filter(|_| self.is_interface(&ty)) {
            Some(concrete) => Typed { code, ty: concrete, view: Some(ty) },
            None => Typed::new(code, ty),
        }
    }

    /// A program's own methods may change a `let` receiver; those of a standard collection may not.
    fn pass_receiver(&mut self, name: &Name, method: &Candidate, ty: &Ty, syntax: &ast::Expr) {
        let changes = self.world.changes.contains_key(&(method.signature.id, 0));
        if changes && method.signature.origin == Origin::Prelude {
            if self.implements(ty, self.world.standard("Iterable")) {
                self.refuse_constant(name, syntax);
            }
            self.change_content(syntax);
        }
    }

    /// Gives the code that copies a parameter's last value back, if there is anywhere to put it.
    fn pass_changed(
        &mut self,
        name: &Name,
        argument: &ast::Expr,
        change: Change,
        (own, result): (&Ty, Typed),
    ) -> Option<Expr> {
        self.refuse_constant(name, argument);
        if change == Change::Content {
            self.change_content(argument);
            return None;
        } else if !self.is_rebindable(argument) {
            if self.is_constant_part(argument) {
                let message = format!("'{}' would assign to a field that is immutable", name.text);
                self.error(codes::IMMUTABLE_ARGUMENT, name.span, message);
            }
            return None;
        } else if !own.same(&result.ty) {
            self.widen_variable(argument, &result.ty);
            let message =
                format!("'{}' assigns to this parameter, so the types must match", name.text);
            return self.fail(codes::TYPE_MISMATCH, name.span, message);
        }
        let destination = self.destination(argument)?;
        Some(self.store(destination, result, argument.span))
    }

    pub fn refuse_constant(&mut self, function: &Name, argument: &ast::Expr) {
        if let Some(variable) = self.constant_name(argument).filter(|_| self.mode != Mode::Prelude)
        {
            let message =
                format!("'{}' would change the `let` variable '{variable}'", function.text);
            self.error(codes::IMMUTABLE_ARGUMENT, function.span, message);
        }
    }
}
