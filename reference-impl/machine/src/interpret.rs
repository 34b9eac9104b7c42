//! Runs bytecode. Calls are kept on the heap, so their depth does not depend on Rust's stack.

use std::rc::Rc;

use conform_ref_common::Limits;

use crate::bytecode::{Access, Action, Base, Bytecode, Instruction, Routine, Target};
use crate::compile::compile;
use crate::memory::Slots;
use crate::operations::place;
use crate::operations::primitive::World;
use crate::{Closure, Function, FunctionId, Host, Meter, Program, Trap, TrapKind, Value};

/// What a program did.
#[derive(Debug)]
pub struct Outcome {
    /// What it printed to standard output, up to its end or its trap.
    pub stdout: String,
    /// What it printed to standard error.
    pub stderr: String,
    /// The value of [`Program::entry`], or the trap. A cell lasts only as long as its run: one in
    /// this value holds unit.
    pub result: Result<Value, Trap>,
}

/// Evaluates `program` within `limits`.
pub fn run(program: &Program, host: &mut dyn Host, limits: &Limits) -> Outcome {
    run_linked(&[], program, host, limits)
}

/// Evaluates `program` with a `library` of functions that many programs share. The library's
/// functions are numbered from 0, and the program's own follow them. A trap inside the library
/// points at the call that entered it.
pub fn run_linked(
    library: &[Function],
    program: &Program,
    host: &mut dyn Host,
    limits: &Limits,
) -> Outcome {
    let code = compile(library, program);
    let mut machine = Machine {
        program,
        code: &code,
        world: World {
            host,
            meter: Meter::new(limits),
            stdout: String::new(),
            stderr: String::new(),
            output_bytes: limits.output_bytes,
        },
        stack: Vec::new(),
        globals: Vec::new(),
        frame: Frame { next: code.entry.address, base: 0, operands: 0, captures: None },
        callers: Vec::new(),
        call_depth: limits.call_depth,
        current: code.entry.address,
        detail: None,
    };
    let result = machine.run().map_err(|kind| {
        let calls = machine.callers.iter().rev().map(|caller| caller.next - 1);
        let span = std::iter::once(machine.current).chain(calls).find_map(|at| code.spans[at]);
        Trap { kind, span: span.unwrap_or_default(), detail: machine.detail.take() }
    });
    Outcome { stdout: machine.world.stdout, stderr: machine.world.stderr, result }
}

/// A call in progress.
struct Frame {
    /// The address of its next instruction.
    next: usize,
    /// Where its locals start on the stack.
    base: usize,
    /// Where its operands start.
    operands: usize,
    captures: Option<Rc<Slots>>,
}

/// The compiler balances the stack and sizes each frame, whatever the tree, so indexing by its
/// numbers cannot fail.
struct Machine<'p, 'h> {
    program: &'p Program,
    code: &'p Bytecode,
    world: World<'h>,
    stack: Vec<Value>,
    globals: Vec<Option<Value>>,
    frame: Frame,
    callers: Vec<Frame>,
    call_depth: usize,
    /// The address of the instruction that is running.
    current: usize,
    /// The words of a trap that the program raises.
    detail: Option<String>,
}

impl Machine<'_, '_> {
    fn run(&mut self) -> Result<Value, TrapKind> {
        let code = self.code;
        let _globals = self.world.meter.reserve_values(code.globals)?;
        self.globals.resize(code.globals, None);
        self.frame = self.new_frame(code.entry, 0, None)?;
        loop {
            self.current = self.frame.next;
            self.frame.next += 1;
            self.world.meter.charge(1)?;
            match code.instructions[self.current] {
                Instruction::Constant(ref value) => self.stack.push(value.clone()),
                Instruction::Discard => drop(self.pop()),
                Instruction::Load(local) => {
                    self.stack.push(self.stack[self.frame.base + local].clone());
                }
                Instruction::Store(local) => {
                    self.stack[self.frame.base + local] = self.pop();
                    self.stack.push(Value::Unit);
                }
                Instruction::Access(ref access) => {
                    let result = self.access(access)?;
                    self.replace(access.operands, result);
                }
                Instruction::Capture(index) => {
                    let capture = self.frame.captures.as_ref().and_then(|all| all.get(index));
                    self.stack.push(capture.ok_or(TrapKind::Malformed)?.clone());
                }
                Instruction::Closure(function, count) => {
                    let captures = self.world.meter.copy(top(&self.stack, count))?;
                    self.replace(count, Value::Closure(Closure { function, captures }));
                }
                Instruction::Call(function, count) => self.call(function, count, None)?,
                Instruction::CallClosure(count) => {
                    let Value::Closure(closure) = self.stack.remove(self.stack.len() - count - 1)
                    else {
                        return Err(TrapKind::Malformed);
                    };
                    self.call(closure.function, count, Some(closure.captures))?;
                }
                Instruction::CallMethod(method, count) => {
                    let tag = top(&self.stack, count).first().ok_or(TrapKind::Malformed)?.tag();
                    let function = self.program.methods.get(&(method, tag));
                    self.call(*function.ok_or(TrapKind::Malformed)?, count, None)?;
                }
                Instruction::Op(op, count) => {
                    let result = self.world.apply(op, top(&self.stack, count))?;
                    self.replace(count, result);
                }
                Instruction::Jump(target) => self.jump(target),
                Instruction::JumpUnless(target) => {
                    if !self.pop().as_bool()? {
                        self.jump(target);
                    }
                }
                Instruction::Break { target, height } => {
                    let result = self.pop();
                    self.stack.truncate(self.frame.operands + height);
                    self.stack.push(result);
                    self.jump(target);
                }
                Instruction::Return => {
                    let result = self.pop();
                    let Some(caller) = self.callers.pop() else { return Ok(result) };
                    self.stack.truncate(self.frame.base);
                    self.stack.push(result);
                    self.frame = caller;
                }
                Instruction::Trap(kind) => {
                    self.detail = self.pop().as_str().ok().map(str::to_owned);
                    return Err(kind);
                }
            }
        }
    }

    fn call(
        &mut self,
        function: FunctionId,
        arguments: usize,
        captures: Option<Rc<Slots>>,
    ) -> Result<(), TrapKind> {
        if self.callers.len() >= self.call_depth {
            return Err(TrapKind::DepthLimit);
        }
        let routine = self.code.routines.get(function.0 as usize).copied().flatten();
        let callee = self.new_frame(routine.ok_or(TrapKind::Malformed)?, arguments, captures)?;
        self.callers.push(std::mem::replace(&mut self.frame, callee));
        Ok(())
    }

    /// Turns the arguments on the stack into the first locals of a frame.
    fn new_frame(
        &mut self,
        routine: Routine,
        arguments: usize,
        captures: Option<Rc<Slots>>,
    ) -> Result<Frame, TrapKind> {
        if arguments != routine.parameters {
            return Err(TrapKind::Malformed);
        }
        let base = self.stack.len() - arguments;
        let operands = base + routine.locals;
        self.world.meter.afford(operands.saturating_mul(size_of::<Value>()))?;
        self.world.meter.charge_bytes(routine.locals * size_of::<Value>())?;
        self.stack.resize_with(operands, Value::default);
        Ok(Frame { next: routine.address, base, operands, captures })
    }

    fn access(&mut self, access: &Access) -> Result<Value, TrapKind> {
        let meter = &mut self.world.meter;
        meter.charge(access.path.len())?;
        let first_operand = self.stack.len() - access.operands;
        let (below, mut operands) = self.stack.split_at_mut(first_operand);
        let new = match access.action {
            Action::Assign | Action::Push => operands.split_off_last_mut().map(std::mem::take),
            Action::Read | Action::Pop => None,
        };
        let root = match access.base {
            Base::Local(local) => &mut below[self.frame.base + local],
            Base::Global(global) if access.action == Action::Assign && access.path.is_empty() => {
                self.globals[global].get_or_insert_default()
            }
            Base::Global(global) => self.globals[global].as_mut().ok_or(TrapKind::UnsetGlobal)?,
            Base::Temporary => operands.split_off_first_mut().ok_or(TrapKind::Malformed)?,
        };
        let indices = &mut operands.iter();
        if access.action == Action::Read {
            return place::read(root, &access.path, indices);
        }
        place::write(root, &access.path, indices, meter, |old, meter| {
            match (access.action, old, new) {
                (Action::Assign, old, Some(new)) => *old = new,
                (Action::Push, Value::Seq(items), Some(new)) => items.push(new, meter)?,
                (Action::Pop, Value::Seq(items), None) => return items.pop(),
                _ => return Err(TrapKind::Malformed),
            }
            Ok(Value::Unit)
        })
    }

    fn jump(&mut self, target: Target) {
        self.frame.next = self.code.targets[target.0];
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or_default()
    }

    /// Puts `result` in the place of the top `count` operands.
    #[inline]
    fn replace(&mut self, count: usize, result: Value) {
        self.stack.truncate(self.stack.len() - count);
        self.stack.push(result);
    }
}

fn top(stack: &[Value], count: usize) -> &[Value] {
    &stack[stack.len() - count..]
}
