//! The budget of steps and memory. Every value on the heap is paid for here before it is made.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use conform_ref_common::Limits;

use crate::memory::{Charge, Slots, live_bytes};
use crate::{Cell, Items, Record, Tag, Text, TrapKind, Value};

/// The bytes that one step may copy or compare.
const BYTES_PER_STEP: usize = 64;
/// What a heap object costs beyond its content: counts, lengths and the allocator's own words.
const OBJECT_BYTES: usize = 96;
/// What making and freeing a heap object costs.
const OBJECT_STEPS: usize = 4;

/// What is left of a run's budget.
///
/// A method fails, with [`TrapKind::StepLimit`] or [`TrapKind::MemoryLimit`], only when the budget
/// does not cover it.
#[derive(Debug)]
pub struct Meter {
    steps: u64,
    /// The greatest count of live bytes that is within the budget.
    ceiling: usize,
    /// Every cell that may be alive. Only a cell can close a cycle, so emptying them when the run
    /// ends frees everything.
    cells: Vec<Weak<RefCell<Slots>>>,
}

impl Meter {
    pub(crate) fn new(limits: &Limits) -> Self {
        let ceiling = live_bytes().saturating_add(limits.memory_bytes);
        Self { steps: limits.steps, ceiling, cells: Vec::new() }
    }

    /// Spends steps.
    #[inline]
    pub fn charge(&mut self, steps: usize) -> Result<(), TrapKind> {
        self.steps = self.steps.checked_sub(steps as u64).ok_or(TrapKind::StepLimit)?;
        Ok(())
    }

    /// Checks that so many more bytes would fit in memory.
    pub fn afford(&self, bytes: usize) -> Result<(), TrapKind> {
        let fits = live_bytes().checked_add(bytes).is_some_and(|total| total <= self.ceiling);
        if fits { Ok(()) } else { Err(TrapKind::MemoryLimit) }
    }

    /// Whether two values are structurally equal.
    pub fn equal(&mut self, a: &Value, b: &Value) -> Result<bool, TrapKind> {
        crate::operations::compare::equal(a, b, self)
    }

    /// Makes a string.
    pub fn string(&mut self, text: &str) -> Result<Value, TrapKind> {
        self.string_with(text.len(), |string| string.push_str(text))
    }

    /// Makes a sequence.
    pub fn sequence(&mut self, items: &[Value]) -> Result<Value, TrapKind> {
        self.sequence_with(items.len(), |values| values.extend_from_slice(items))
    }

    /// Makes a record.
    pub fn record(&mut self, tag: Tag, variant: u32, fields: &[Value]) -> Result<Value, TrapKind> {
        Ok(Value::Record(Record { tag, variant, fields: self.copy(fields)? }))
    }

    /// Makes a cell.
    pub fn cell(&mut self, content: Value) -> Result<Value, TrapKind> {
        let cell = Rc::new(RefCell::new(self.slots(1, |values| values.push(content))?));
        if self.cells.len() == self.cells.capacity() {
            self.cells.retain(|cell| cell.strong_count() > 0);
            // Leaving as much room as is used keeps the cost of these sweeps constant a cell.
            self.cells.reserve(self.cells.len());
        }
        self.cells.push(Rc::downgrade(&cell));
        Ok(Value::Cell(Cell(cell)))
    }

    /// Spends the steps that a pass over so many bytes takes.
    pub(crate) fn charge_bytes(&mut self, bytes: usize) -> Result<(), TrapKind> {
        self.charge(bytes / BYTES_PER_STEP)
    }

    /// Pays for room for so many values.
    pub(crate) fn reserve_values(&mut self, count: usize) -> Result<Charge, TrapKind> {
        self.reserve(count.saturating_mul(size_of::<Value>()))
    }

    /// Makes a string that `fill` writes at most `length` bytes to.
    pub(crate) fn string_with(
        &mut self,
        length: usize,
        fill: impl FnOnce(&mut String),
    ) -> Result<Value, TrapKind> {
        let charge = self.reserve(length)?;
        let mut string = String::with_capacity(length);
        fill(&mut string);
        Ok(Value::Str(Text(Rc::new((string, charge)))))
    }

    /// Makes a sequence that `fill` adds at most `length` items to.
    pub(crate) fn sequence_with(
        &mut self,
        length: usize,
        fill: impl FnOnce(&mut Vec<Value>),
    ) -> Result<Value, TrapKind> {
        Ok(Value::Seq(Items::whole(Rc::new(self.slots(length, fill)?))))
    }

    pub(crate) fn copy(&mut self, source: &[Value]) -> Result<Rc<Slots>, TrapKind> {
        self.slots(source.len(), |values| values.extend_from_slice(source)).map(Rc::new)
    }

    fn slots(
        &mut self,
        length: usize,
        fill: impl FnOnce(&mut Vec<Value>),
    ) -> Result<Slots, TrapKind> {
        let charge = self.reserve_values(length)?;
        let mut values = Vec::with_capacity(length);
        fill(&mut values);
        Ok(Slots { values, charge })
    }

    fn reserve(&mut self, content: usize) -> Result<Charge, TrapKind> {
        let bytes = content.saturating_add(OBJECT_BYTES);
        self.afford(bytes)?;
        self.charge(OBJECT_STEPS + content / BYTES_PER_STEP)?;
        Ok(Charge::new(bytes))
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        for cell in self.cells.iter().filter_map(Weak::upgrade) {
            cell.borrow_mut().fill(Value::Unit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_is_freed_when_its_run_ends() -> Result<(), TrapKind> {
        let before = live_bytes();
        let mut meter = Meter::new(&Limits::DEFAULT);
        for _ in 0..100 {
            let cell = meter.cell(Value::Unit)?;
            cell.as_cell()?.0.borrow_mut()[0] = meter.sequence(std::slice::from_ref(&cell))?;
        }
        assert!(live_bytes() > before);
        drop(meter);
        assert_eq!(live_bytes(), before);
        Ok(())
    }
}
