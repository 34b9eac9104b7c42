//! The checker's state, and the order of its passes.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use conform_ref_common::{Code, Diagnostic, Span};
use conform_ref_machine::{Expr, Function, FunctionId, Tag};

use super::frame::Frame;
use super::types::Ty;
use super::world::{Origin, SectionId, Signature, World};
use crate::check::calls::specialise::Specialisations;
use crate::check::declarations::alias::PendingAlias;
use crate::check::declarations::global::Variable;
use crate::check::declarations::lookup::{SEARCH_DEPTH, SEARCH_STEPS, Search};
use crate::check::statements::function::Body;
use crate::check::statements::usage::Usage;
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
    /// The interface that it is declared as, if `ty` is the concrete type behind that.
    pub view: Option<Ty>,
}

impl Typed {
    pub fn new(code: Expr, ty: Ty) -> Self {
        Self { code, ty, view: None }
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
    /// The declarations of the variables that keep their interface, since they hold several types.
    pub widened: BTreeSet<Span>,
    pub specialisations: Specialisations<'a>,
    /// What [`Self::chooser`] has given for each method of an extension.
    pub choosers: BTreeMap<FunctionId, Option<FunctionId>>,
    /// The function behind [`Self::render_abstract`].
    pub renderer: Option<FunctionId>,
    /// The functions whose [`World::changes`] some call has relied on.
    pub consulted: BTreeSet<FunctionId>,
    /// Where something was learnt too late for code that is already lowered.
    pub stale: Option<Span>,
    /// Each requirement with the tag of a type that this source makes meet it.
    pub witnesses: Vec<(Arc<Signature>, Tag)>,
    pub usage: Usage,
    pub search: RefCell<Search>,
    /// Whether a search has passed its limit, and that is not reported yet.
    pub exhausted: Cell<bool>,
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
        let mut checker = Self::new(base.clone(), mode);
        for round in 1.. {
            checker.module(module);
            let Some(span) = checker.stale else { break };
            if round == ROUNDS {
                let message = format!(
                    "this change to a variable passes through over {ROUNDS} calls or variables"
                );
                checker.report(codes::UNBOUNDED, span, message);
                break;
            }
            let world = World { changes: checker.world.changes, ..base.clone() };
            checker =
                Self { shared: checker.shared, widened: checker.widened, ..Self::new(world, mode) };
        }
        checker
    }

    fn new(world: World, mode: Mode) -> Self {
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
            shared: BTreeSet::new(),
            widened: BTreeSet::new(),
            specialisations: Specialisations::default(),
            choosers: BTreeMap::new(),
            renderer: None,
            consulted: BTreeSet::new(),
            stale: None,
            witnesses: Vec::new(),
            usage: Usage::default(),
            search: RefCell::default(),
            exhausted: Cell::new(false),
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
        self.lower_templates();
        self.check_instances();
        self.report_exhaustion(self.at);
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

    /// A fault that follows an exhausted search is put down to that, since its answer is a guess.
    pub fn report(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.errors.push(if self.exhausted.take() {
            let message = format!(
                "finding a conformance takes over {SEARCH_STEPS} steps or {SEARCH_DEPTH} levels"
            );
            Diagnostic::error(codes::UNBOUNDED, span, message)
        } else {
            Diagnostic::error(code, span, message)
        });
    }

    /// Reports an exhausted search that has led to no fault, but may have chosen an overload.
    pub fn report_exhaustion(&mut self, span: Span) {
        if self.exhausted.get() {
            self.error(codes::UNBOUNDED, span, "");
            self.exhausted.set(false);
        }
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
