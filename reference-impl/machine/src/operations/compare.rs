//! Order and structural equality, safe on deep, shared and cyclic values.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use crate::{Comparison, Items, Meter, TrapKind, Value};

/// The pairs that a comparison visits before it starts to remember shared ones.
const UNREMEMBERED_PAIRS: usize = 64;
/// What remembering a pair costs; this also bounds the memory that they take.
const REMEMBER_STEPS: usize = 48;
/// What entering a pair of records, sequences or cells costs.
const ENTER_STEPS: usize = 4;

pub(crate) fn compare(
    comparison: Comparison,
    a: &Value,
    b: &Value,
    meter: &mut Meter,
) -> Result<bool, TrapKind> {
    let holds = match comparison {
        Comparison::Equal => return equal(a, b, meter),
        Comparison::NotEqual => return equal(a, b, meter).map(|equal| !equal),
        Comparison::Less => Ordering::is_lt,
        Comparison::LessOrEqual => Ordering::is_le,
        Comparison::Greater => Ordering::is_gt,
        Comparison::GreaterOrEqual => Ordering::is_ge,
    };
    Ok(order(a, b, meter)?.is_some_and(holds))
}

fn order(a: &Value, b: &Value, meter: &mut Meter) -> Result<Option<Ordering>, TrapKind> {
    Ok(match (a, b) {
        (Value::Int(a), Value::Int(b)) => a.partial_cmp(b),
        (Value::Float(a), Value::Float(b)) => a.partial_cmp(b),
        (Value::Bool(a), Value::Bool(b)) => a.partial_cmp(b),
        (Value::Rune(a), Value::Rune(b)) => a.partial_cmp(b),
        (Value::Str(a), Value::Str(b)) => {
            meter.charge_bytes(a.len().min(b.len()))?;
            str::partial_cmp(a, b)
        }
        _ => return Err(TrapKind::Malformed),
    })
}

pub(crate) fn equal(a: &Value, b: &Value, meter: &mut Meter) -> Result<bool, TrapKind> {
    if let (Value::Int(a), Value::Int(b)) = (a, b) {
        return Ok(a == b);
    }
    let mut walk = Walk { meter, entered: 0, remembered: HashSet::new() };
    let mut open: Vec<(Items, Items)> = Vec::new();
    let mut finding = walk.visit(a, b)?;
    loop {
        match finding {
            Finding::Different => return Ok(false),
            Finding::Same => {}
            Finding::DependsOn(a, b) => open.push((a, b)),
        }
        let Some((a, b)) = open.last_mut() else { return Ok(true) };
        finding = match a.window.next().zip(b.window.next()) {
            Some((i, j)) => walk.visit(&a.slots[i], &b.slots[j])?,
            None => Finding::Same,
        };
        if a.is_empty() {
            open.pop();
        }
    }
}

/// What the outermost level of two values shows.
enum Finding {
    Same,
    Different,
    /// They are equal if these parts, of equal number, are.
    DependsOn(Items, Items),
}

/// The address of some storage, and the part of it that is meant.
type Identity = (usize, Range<usize>);

struct Walk<'m> {
    meter: &'m mut Meter,
    entered: usize,
    /// Pairs that are equal or still being compared. The first difference ends the whole walk, so
    /// either way a second visit has nothing to add.
    remembered: HashSet<(Identity, Identity)>,
}

impl Walk<'_> {
    fn visit(&mut self, a: &Value, b: &Value) -> Result<Finding, TrapKind> {
        let (mut a, mut b) = (a, b);
        let mut contents;
        self.meter.charge(1)?;
        while let (Value::Cell(x), Value::Cell(y)) = (a, b) {
            if self.is_repeat((&x.0, 0..1), (&y.0, 0..1))? {
                return Ok(Finding::Same);
            }
            contents = (x.get(), y.get());
            (a, b) = (&contents.0, &contents.1);
        }
        let same = match (a, b) {
            (Value::Record(a), Value::Record(b))
                if (a.tag, a.variant, a.fields.len()) == (b.tag, b.variant, b.fields.len()) =>
            {
                let all = 0..a.fields.len();
                if !self.is_repeat((&a.fields, all.clone()), (&b.fields, all))? {
                    let (a, b) = (Rc::clone(&a.fields), Rc::clone(&b.fields));
                    return Ok(Finding::DependsOn(Items::whole(a), Items::whole(b)));
                }
                true
            }
            (Value::Seq(a), Value::Seq(b)) if a.len() == b.len() => {
                if !self.is_repeat((&a.slots, a.window.clone()), (&b.slots, b.window.clone()))? {
                    return Ok(Finding::DependsOn(a.clone(), b.clone()));
                }
                true
            }
            (Value::Closure(a), Value::Closure(b)) => {
                a.function == b.function
                    && (a.captures.is_empty() || Rc::ptr_eq(&a.captures, &b.captures))
            }
            (Value::Unit, Value::Unit) => true,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Float(a), Value::Float(b)) => a == b,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Rune(a), Value::Rune(b)) => a == b,
            (Value::Str(_), Value::Str(_)) => order(a, b, self.meter)? == Some(Ordering::Equal),
            _ => false,
        };
        Ok(if same { Finding::Same } else { Finding::Different })
    }

    /// Whether the walk has entered this pair before. Only shared storage can be reached twice.
    fn is_repeat<T>(
        &mut self,
        (a, a_part): (&Rc<T>, Range<usize>),
        (b, b_part): (&Rc<T>, Range<usize>),
    ) -> Result<bool, TrapKind> {
        self.meter.charge(ENTER_STEPS)?;
        self.entered += 1;
        let is_shared = Rc::strong_count(a) > 1 || Rc::strong_count(b) > 1;
        if self.entered <= UNREMEMBERED_PAIRS || !is_shared {
            return Ok(false);
        }
        let pair = ((Rc::as_ptr(a).addr(), a_part), (Rc::as_ptr(b).addr(), b_part));
        let is_new = self.remembered.insert(pair);
        self.meter.charge(if is_new { REMEMBER_STEPS } else { ENTER_STEPS })?;
        Ok(!is_new)
    }
}
