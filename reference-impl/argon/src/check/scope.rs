//! The variables of the body that is being checked.

use std::collections::HashMap;

use conform_ref_machine::Local;

use super::types::Ty;

#[derive(Debug, Default)]
pub struct Scope {
    /// The bindings of each name, innermost last.
    bindings: HashMap<String, Vec<(Local, Ty)>>,
    /// Each name in the order it was bound.
    trail: Vec<String>,
    locals: u32,
}

/// A point to come back to when a block ends.
#[derive(Clone, Copy, Debug)]
pub struct Mark(usize);

impl Scope {
    /// A local that no name refers to.
    pub fn temporary(&mut self) -> Local {
        self.locals += 1;
        Local(self.locals - 1)
    }

    /// A new local under `name`, which hides any earlier one. `_` stays unbound.
    pub fn bind(&mut self, name: &str, ty: Ty) -> Local {
        let local = self.temporary();
        if name != "_" {
            self.bindings.entry(name.to_owned()).or_default().push((local, ty));
            self.trail.push(name.to_owned());
        }
        local
    }

    pub fn get(&self, name: &str) -> Option<&(Local, Ty)> {
        self.bindings.get(name)?.last()
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    /// Forgets the names bound since `mark`.
    pub fn leave(&mut self, mark: Mark) {
        for name in self.trail.drain(mark.0..) {
            self.bindings.get_mut(&name).and_then(Vec::pop);
        }
    }
}
