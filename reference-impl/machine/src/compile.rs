//! Flattens the tree to bytecode. A list of tasks takes the place of recursion, so a tree of any
//! height compiles.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use conform_ref_common::Span;

use crate::bytecode::{Access, Action, Base, Bytecode, Instruction, Routine, Target};
use crate::memory::Charge;
use crate::operations::place::Move;
use crate::{
    Callee, Constant, Expr, ExprKind, Function, Label, Place, Program, Root, Step, Tag, Text,
    TrapKind, Value,
};

/// Compiles what the entry can reach, so a program pays only for the part of `library` it uses.
pub(crate) fn compile(library: &[Function], program: &Program) -> Bytecode {
    let functions: Vec<_> = library.iter().chain(&program.functions).collect();
    let mut routines = vec![None; functions.len()];
    let mut dispatched = BTreeSet::new();
    let mut compiler = Compiler::default();
    let entry = compiler.function(&program.entry);
    let mut scanned = 0;
    while let Some(instruction) = compiler.code.instructions.get(scanned) {
        scanned += 1;
        let callees = match *instruction {
            Instruction::Call(function, _) | Instruction::Closure(function, _) => vec![function],
            Instruction::CallMethod(method, _) if dispatched.insert(method) => {
                let entries = program.methods.range((method, Tag(0))..=(method, Tag(u32::MAX)));
                entries.map(|(_, &function)| function).collect()
            }
            _ => continue,
        };
        for index in callees.into_iter().map(|function| function.0 as usize) {
            if let Some(routine @ None) = routines.get_mut(index) {
                let address = routine.insert(compiler.function(functions[index])).address;
                if index < library.len() {
                    compiler.code.spans[address..].fill(None);
                }
            }
        }
    }
    Bytecode { routines, entry, ..compiler.code }
}

enum Task<'p> {
    /// Compile an expression that starts with so many operands beneath it, and leaves one more.
    Expr(&'p Expr, usize),
    Emit(Instruction, Span),
    Mark(Target),
    Close(Label),
}

#[derive(Default)]
struct Compiler<'p> {
    code: Bytecode,
    /// What is left to do, with the next task last.
    tasks: Vec<Task<'p>>,
    /// The end and the operand height of each open block of a label, innermost last.
    blocks: BTreeMap<Label, Vec<(Target, usize)>>,
    locals: usize,
    /// The span of the expression being expanded.
    span: Span,
}

impl<'p> Compiler<'p> {
    fn function(&mut self, function: &'p Function) -> Routine {
        let address = self.code.instructions.len();
        let parameters = function.parameters as usize;
        self.locals = parameters;
        self.tasks.push(Task::Emit(Instruction::Return, function.body.span));
        self.tasks.push(Task::Expr(&function.body, 0));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Expr(expr, height) => {
                    let first = self.tasks.len();
                    self.expand(expr, height);
                    self.tasks[first..].reverse();
                }
                Task::Emit(instruction, span) => {
                    self.code.instructions.push(instruction);
                    self.code.spans.push(Some(span));
                }
                Task::Mark(target) => self.code.targets[target.0] = self.code.instructions.len(),
                Task::Close(label) => {
                    self.blocks.entry(label).or_default().pop();
                }
            }
        }
        Routine { address, parameters, locals: self.locals }
    }

    /// Adds the tasks of one expression, in the order in which they are to be done.
    fn expand(&mut self, expr: &'p Expr, height: usize) {
        if expr.span != Span::default() {
            self.span = expr.span;
        }
        match &expr.kind {
            ExprKind::Unit => self.emit(Instruction::Constant(Value::Unit)),
            ExprKind::Constant(constant) => self.emit(Instruction::Constant(value(constant))),
            ExprKind::Read(place) => self.access(Action::Read, place, None, height),
            ExprKind::Assign(place, new) => self.access(Action::Assign, place, Some(new), height),
            ExprKind::Push(place, new) => self.access(Action::Push, place, Some(new), height),
            ExprKind::Pop(place) => self.access(Action::Pop, place, None, height),
            ExprKind::Capture(index) => self.emit(Instruction::Capture(*index as usize)),
            ExprKind::Closure(function, captures) => {
                let count = self.operands(captures, height);
                self.emit(Instruction::Closure(*function, count));
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, height),
            ExprKind::Op(op, operands) => {
                let count = self.operands(operands, height);
                self.emit(Instruction::Op(*op, count));
            }
            ExprKind::Sequence(exprs) => {
                let Some((last, earlier)) = exprs.split_last() else {
                    return self.emit(Instruction::Constant(Value::Unit));
                };
                for expr in earlier {
                    self.then(expr, height, Instruction::Discard);
                }
                self.tasks.push(Task::Expr(last, height));
            }
            ExprKind::If(condition, then, otherwise) => {
                let (second, end) = (self.target(), self.target());
                self.then(condition, height, Instruction::JumpUnless(second));
                self.then(then, height, Instruction::Jump(end));
                let rest = [Task::Mark(second), Task::Expr(otherwise, height), Task::Mark(end)];
                self.tasks.extend(rest);
            }
            ExprKind::Loop(body) => {
                let start = self.target();
                self.tasks.push(Task::Mark(start));
                self.then(body, height, Instruction::Discard);
                self.emit(Instruction::Jump(start));
            }
            ExprKind::Block(label, body) => {
                let end = self.target();
                self.blocks.entry(*label).or_default().push((end, height));
                self.tasks.extend([Task::Expr(body, height), Task::Mark(end), Task::Close(*label)]);
            }
            ExprKind::Break(label, result) => {
                let leave = match self.blocks.get(label).and_then(|open| open.last()) {
                    Some(&(target, height)) => Instruction::Break { target, height },
                    None => Instruction::Trap(TrapKind::Malformed),
                };
                self.then(result, height, leave);
            }
            ExprKind::Return(result) => self.then(result, height, Instruction::Return),
            ExprKind::Trap(kind, Some(detail)) => {
                self.then(detail, height, Instruction::Trap(*kind));
            }
            ExprKind::Trap(kind, None) => {
                self.emit(Instruction::Constant(Value::Unit));
                self.emit(Instruction::Trap(*kind));
            }
        }
    }

    fn call(&mut self, callee: &'p Callee, arguments: &'p [Expr], height: usize) {
        let count = arguments.len();
        let (closure, call) = match callee {
            Callee::Function(function) => (None, Instruction::Call(*function, count)),
            Callee::Method(method) => (None, Instruction::CallMethod(*method, count)),
            Callee::Value(closure) => (Some(&**closure), Instruction::CallClosure(count)),
        };
        self.operands(closure.into_iter().chain(arguments), height);
        self.emit(call);
    }

    fn access(&mut self, action: Action, place: &'p Place, new: Option<&'p Expr>, height: usize) {
        let (base, temporary) = match &place.root {
            Root::Local(local) => {
                self.locals = self.locals.max(local.0 as usize + 1);
                (Base::Local(local.0 as usize), None)
            }
            Root::Global(global) => {
                self.code.globals = self.code.globals.max(global.0 as usize + 1);
                (Base::Global(global.0 as usize), None)
            }
            Root::Value(root) => (Base::Temporary, Some(&**root)),
        };
        let (path, indices): (Vec<_>, Vec<_>) = (place.path.iter())
            .map(|step| match step {
                Step::Field(field) => (Move::Field(*field), None),
                Step::Index(index) => (Move::Index, Some(index)),
                Step::Deref => (Move::Deref, None),
            })
            .unzip();
        let operands = temporary.into_iter().chain(indices.into_iter().flatten()).chain(new);
        let operands = self.operands(operands, height);
        self.emit(match (action, base) {
            (Action::Read, Base::Local(local)) if path.is_empty() => Instruction::Load(local),
            (Action::Assign, Base::Local(local)) if path.is_empty() => Instruction::Store(local),
            _ => Instruction::Access(Box::new(Access { base, path, action, operands })),
        });
    }

    /// Leaves the value of each on the stack, and counts them.
    fn operands(&mut self, operands: impl IntoIterator<Item = &'p Expr>, height: usize) -> usize {
        let before = self.tasks.len();
        self.tasks
            .extend(operands.into_iter().zip(height..).map(|(expr, at)| Task::Expr(expr, at)));
        self.tasks.len() - before
    }

    fn then(&mut self, operand: &'p Expr, height: usize, instruction: Instruction) {
        self.tasks.push(Task::Expr(operand, height));
        self.emit(instruction);
    }

    fn emit(&mut self, instruction: Instruction) {
        self.tasks.push(Task::Emit(instruction, self.span));
    }

    fn target(&mut self) -> Target {
        self.code.targets.push(0);
        Target(self.code.targets.len() - 1)
    }
}

fn value(constant: &Constant) -> Value {
    match constant {
        Constant::Bool(truth) => Value::Bool(*truth),
        Constant::Int(int) => Value::Int(*int),
        Constant::Float(float) => Value::Float(*float),
        Constant::Rune(rune) => Value::Rune(*rune),
        // A literal is part of the program, not of its budget.
        Constant::Str(text) => Value::Str(Text(Rc::new((text.clone(), Charge::new(0))))),
    }
}
