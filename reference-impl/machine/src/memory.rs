//! The storage behind values, and the count of the bytes that it holds.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use crate::{Closure, Items, Record, Value};

thread_local! {
    /// Values cannot leave their thread, so each is counted in and out on the same one.
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// The bytes held by the values alive on this thread.
pub(crate) fn live_bytes() -> usize {
    LIVE_BYTES.get()
}

/// Bytes that count as alive until this is dropped.
#[derive(Debug)]
pub(crate) struct Charge(usize);

impl Charge {
    pub fn new(bytes: usize) -> Self {
        LIVE_BYTES.set(LIVE_BYTES.get() + bytes);
        Self(bytes)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        LIVE_BYTES.set(LIVE_BYTES.get() - self.0);
    }
}

/// The values inside a record, a sequence, a cell or a closure.
pub(crate) struct Slots {
    pub values: Vec<Value>,
    /// Pays for the capacity of `values`.
    pub charge: Charge,
}

impl Drop for Slots {
    /// Moves what each last owner holds onto one list, so that depth costs no stack.
    fn drop(&mut self) {
        while let Some(value) = self.values.pop() {
            let owned = match value {
                Value::Record(Record { fields: slots, .. })
                | Value::Seq(Items { slots, .. })
                | Value::Closure(Closure { captures: slots, .. }) => Rc::into_inner(slots),
                Value::Cell(cell) => Rc::into_inner(cell.0).map(RefCell::into_inner),
                _ => None,
            };
            if let Some(mut owned) = owned {
                self.values.append(&mut owned.values);
            }
        }
    }
}

impl fmt::Debug for Slots {
    /// The values are left out, because they may be deep or cyclic.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{} values]", self.len())
    }
}

impl Deref for Slots {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.values
    }
}

impl DerefMut for Slots {
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.values
    }
}
