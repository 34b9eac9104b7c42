//! The checker's state, and the order of its passes.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use conform_ref_common::{Code, Diagnostic, Span};
use conform_ref_machine::{Expr, Function, FunctionId, Tag};

use super::alias::PendingAlias;
use super::frame::Frame;
use super::function::Body;
use super::global::Variable;
use super::lookup::Search;
use super::types::Ty;
use super::usage::Usage;
use super::world::{Origin, SectionId, Signature, World};
use crate::codes;
use crate::syntax::ast::Module;

/// How often a source is checked before [`Checker::settle`] gives up.
const ROUNDS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Loose, and with access to the intrinsics.
    Prelude,
    Loose,
    Strict,
}

/// A lowered expression with its type. The default stands in for one whose fault is reported.
#[derive(Clone, Debug, Default)]
pub struct Typed {
    pub code: Expr,
    pub ty: Ty,
}

impl Typed {
    pub fn new(code: Expr, ty: Ty) -> Self {
        Self { code, ty }
    }
}

pub struct Checker<'a> {
    pub world: World,
    pub mode: Mode,
    pub errors: Vec<Diagnostic>,
    /// This source's functions, whose numbers follow those of the world it started from.
    pub functions: Vec<Function>,
    pub entry: Function,
    pub aliases: BTreeMap<usize, PendingAlias<'a>>,
    /// Instances of generic types whose `where` clauses are checked once conformances are known.
    pub instances: Vec<(Ty, Span, Option<SectionId>)>,
    pub bodies: Vec<Body<'a>>,
    pub globals: Vec<Variable<'a>>,
    pub global_names: BTreeMap<&'a str, usize>,
    /// The section whose names are in scope.
    pub section: Option<SectionId>,
    pub frame: Frame,
    /// The functions around the closure that is being checked, outermost first.
    pub enclosing: Vec<Frame>,
    /// The declarations of the variables that live in cells, because a closure shares them.
    pub shared: BTreeSet<Span>,
    /// The functions whose [`World::changes`] some call has relied on.
    pub consulted: BTreeSet<FunctionId>,
    /// Where something was learnt too late for code that is already lowered.
    pub stale: Option<Span>,
    /// Each requirement with the tag of a type that this source makes meet it.
    pub witnesses: Vec<(Arc<Signature>, Tag)>,
    pub usage: Usage,
    pub search: RefCell<Search>,
    /// How deeply the checker has recursed, through all definitions in progress.
    pub depth: usize,
    /// How many fields the literals so far have left out.
    pub defaulted: usize,
    /// The expression in hand.
    pub at: Span,
    /// Whether the statement in hand has had its one error.
    pub faulted: bool,
}

impl<'a> Checker<'a> {
    /// Checks `module` until nothing is learnt too late. How a variable is stored or passed depends
    /// on code that may follow its use, so such a finding takes another round.
    pub fn settle(base: &World, module: &'a Module, mode: Mode) -> Self {
        let mut checker = Self::new(base.clone(), BTreeSet::new(), mode);
        for round in 1.. {
            checker.module(module);
            let Some(span) = checker.stale else { break };
            if round == ROUNDS {
                let message =
                    format!("this change to a parameter passes through over {ROUNDS} calls");
                checker.report(codes::UNBOUNDED, span, message);
                break;
            }
            let world = World { changes: checker.world.changes, ..base.clone() };
            checker = Self::new(world, checker.shared, mode);
        }
        checker
    }

    fn new(world: World, shared: BTreeSet<Span>, mode: Mode) -> Self {
        Self {
            world,
            mode,
            errors: Vec::new(),
            functions: Vec::new(),
            entry: Function::default(),
            aliases: BTreeMap::new(),
            instances: Vec::new(),
            bodies: Vec::new(),
            globals: Vec::new(),
            global_names: BTreeMap::new(),
            section: None,
            frame: Frame::default(),
            enclosing: Vec::new(),
            shared,
            consulted: BTreeSet::new(),
            stale: None,
            witnesses: Vec::new(),
            usage: Usage::default(),
            search: RefCell::default(),
            depth: 0,
            defaulted: 0,
            at: Span::default(),
            faulted: false,
        }
    }

    fn module(&mut self, module: &'a Module) {
        let sections = self.declare(module);
        self.declare_members(module, &sections);
        self.declare_top_level(module);
        self.derive_all(&sections);
        self.check_instances();
        self.check_conformances(&sections);
        // Maxon stops here, and so its tests expect no error from a body.
        if self.is_strict() && !self.errors.is_empty() {
            return;
        }
        self.raw_values(&sections);
        self.top_level(module);
        for body in std::mem::take(&mut self.bodies) {
            self.body(body);
        }
        self.check_instances();
        self.align_witnesses();
        self.report_usage();
    }

    pub fn is_strict(&self) -> bool {
        self.mode == Mode::Strict
    }

    pub fn origin(&self) -> Origin {
        if self.mode == Mode::Prelude { Origin::Prelude } else { Origin::Program }
    }

    /// Whether the source may use this name of the prelude's.
    pub fn can_see(&self, name: &str, origin: Origin) -> bool {
        origin == self.origin() || !name.starts_with("__")
    }

    pub fn report(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::error(code, span, message));
    }

    /// Reports a fault unless its statement has one already, and gives a stand-in for the result.
    pub fn fail<T: Default>(&mut self, code: Code, span: Span, message: impl Into<String>) -> T {
        self.error(code, span, message);
        T::default()
    }

    /// [`Self::fail`] with no result.
    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        if !std::mem::replace(&mut self.faulted, self.frame.in_statement) {
            self.report(code, span, message);
        }
    }

    pub fn unsupported<T: Default>(&mut self, span: Span, what: &str) -> T {
        self.fail(codes::UNSUPPORTED, span, format!("{what} is outside the supported scope"))
    }

    pub fn show(&self, ty: &Ty) -> String {
        format!("'{}'", self.world.show(ty))
    }

    /// Gives a number to a function that is defined later.
    pub fn reserve(&mut self) -> FunctionId {
        self.functions.push(Function::default());
        self.world.function_count += 1;
        FunctionId(self.world.function_count - 1)
    }

    pub fn define(&mut self, id: FunctionId, parameters: usize, body: Expr) {
        let first = self.world.function_count as usize - self.functions.len();
        self.functions[id.0 as usize - first] = Function { parameters: parameters as u32, body };
    }

    pub fn generate(&mut self, parameters: usize, body: Expr) -> FunctionId {
        let id = self.reserve();
        self.define(id, parameters, body);
        id
    }

    /// Does `work` with the names of `section` in scope.
    pub fn within<T>(
        &mut self,
        section: Option<SectionId>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.section, section);
        let result = work(self);
        self.section = outer;
        result
    }
}
