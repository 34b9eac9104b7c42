//! Operations on sequences.

use std::ops::Range;
use std::rc::Rc;

use crate::memory::Slots;
use crate::{Items, Meter, SeqOp, TrapKind, Value};

pub(crate) fn apply(op: SeqOp, operands: &[Value], meter: &mut Meter) -> Result<Value, TrapKind> {
    match (op, operands) {
        (SeqOp::New, items) => meter.sequence(items),
        (SeqOp::Repeat, [item, Value::Int(count)]) => {
            let count = usize::try_from(*count).map_err(|_| TrapKind::out_of_range(*count, 0))?;
            meter.sequence_with(count, |values| values.resize(count, item.clone()))
        }
        (SeqOp::Length, [Value::Seq(items)]) => Ok(Value::Int(items.len() as i128)),
        (SeqOp::Index, [Value::Seq(items), index]) => items.item(index).cloned(),
        (SeqOp::Slice, [Value::Seq(items), start, end]) => {
            let part = bounds(start, end, items.len())?;
            let window = items.window.start + part.start..items.window.start + part.end;
            Ok(Value::Seq(Items { slots: Rc::clone(&items.slots), window }))
        }
        (SeqOp::Concat, parts) => {
            let parts = || parts.iter().map(Value::as_seq);
            let length = parts().map(|part| Ok(part?.len())).sum::<Result<_, TrapKind>>()?;
            meter.sequence_with(length, |values| {
                parts().flatten().for_each(|part| values.extend_from_slice(part));
            })
        }
        _ => Err(TrapKind::Malformed),
    }
}

/// The range from `start` up to `end`, if it lies within `length`.
pub(crate) fn bounds(start: &Value, end: &Value, length: usize) -> Result<Range<usize>, TrapKind> {
    let end = below(end, length + 1, length)?;
    Ok(below(start, end + 1, length)?..end)
}

fn below(index: &Value, bound: usize, length: usize) -> Result<usize, TrapKind> {
    let index = index.as_int()?;
    let valid = usize::try_from(index).ok().filter(|&index| index < bound);
    valid.ok_or_else(|| TrapKind::out_of_range(index, length))
}

impl Items {
    pub(crate) fn item(&self, index: &Value) -> Result<&Value, TrapKind> {
        Ok(&self[below(index, self.len(), self.len())?])
    }

    pub(crate) fn item_mut(
        &mut self,
        index: &Value,
        meter: &mut Meter,
    ) -> Result<&mut Value, TrapKind> {
        let index = below(index, self.len(), self.len())?;
        self.unshare(meter)?;
        Ok(&mut owned(&mut self.slots)?[self.window.start + index])
    }

    pub(crate) fn push(&mut self, item: Value, meter: &mut Meter) -> Result<(), TrapKind> {
        self.unshare(meter)?;
        let slots = owned(&mut self.slots)?;
        slots.values.truncate(self.window.end);
        if slots.len() == slots.values.capacity() {
            slots.values.drain(..self.window.start);
            self.window = 0..slots.len();
            let capacity = (2 * slots.len()).max(4);
            slots.charge = meter.reserve_values(capacity)?;
            slots.values.reserve_exact(capacity - slots.len());
            slots.values.shrink_to(capacity);
        }
        slots.values.push(item);
        self.window.end += 1;
        Ok(())
    }

    pub(crate) fn pop(&mut self) -> Result<Value, TrapKind> {
        let last = self.window.next_back().ok_or(TrapKind::out_of_range(0, 0))?;
        Ok(match Rc::get_mut(&mut self.slots) {
            Some(slots) => std::mem::take(&mut slots[last]),
            None => self.slots[last].clone(),
        })
    }

    fn unshare(&mut self, meter: &mut Meter) -> Result<(), TrapKind> {
        if Rc::strong_count(&self.slots) > 1 {
            *self = Self::whole(meter.copy(self)?);
        }
        Ok(())
    }
}

/// Storage that the caller has just made its own.
pub(crate) fn owned(slots: &mut Rc<Slots>) -> Result<&mut Slots, TrapKind> {
    Rc::get_mut(slots).ok_or(TrapKind::Malformed)
}
