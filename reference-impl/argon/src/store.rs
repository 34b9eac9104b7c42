//! The facts of a run: an append-only log of assertions and retractions, and the rows that rules
//! derive from it.

use std::collections::HashMap;

use conform_ref_machine::{Host, Meter, Native, Tag, TrapKind, Value};

use crate::table::Table;

/// What recording an event costs; this also bounds the memory that the log takes.
const EVENT_STEPS: usize = 64;
/// The number of the trap for a field that has no value.
pub const UNSET_FIELD: u32 = 0;

/// A field of a concept. It is the same in each subconcept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Property(pub u32);

/// The index of a `derive` rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub usize);

/// An operation on the store. Each lists its operands in brackets.
#[derive(Debug)]
pub enum Primitive {
    /// `[]`: a new individual of these concepts.
    Mint(Vec<Tag>),
    /// `[]`: the individuals of a concept.
    Extent(Tag),
    /// `[individual]`: whether it belongs to a concept.
    IsA(Tag),
    /// `[individual]`: whether the field has a value.
    Has(Property),
    /// `[individual]`: the field's value.
    Get(Property),
    /// `[individual, value]`: retracts the field's value, if any, and asserts this one.
    Set(Property),
    /// `[]`: starts a test.
    Branch,
    /// `[]`: drops the events of the test that is ending.
    Discard,
    /// `[]`: whether the rule is still to be solved; from now on it is not.
    Claim(RuleId),
    /// `[columns…]`: adds a row, and says whether it is new.
    Derive(RuleId),
    /// `[values…]`: the rows that have these values in these columns.
    Select(RuleId, Vec<usize>),
}

/// An individual's number and one of its fields. An update changes the value, never this.
type Proposition = (i128, Property);

#[derive(Debug)]
enum Event {
    Classify(Tag),
    Assert(Proposition),
    Retract(Proposition, Value),
}

/// The log, and the present state that it adds up to.
#[derive(Debug, Default)]
struct Facts {
    log: Vec<Event>,
    values: HashMap<Proposition, Value>,
    /// Each extent is in order of birth, and so of number.
    extents: HashMap<Tag, Vec<Value>>,
}

/// Argon's side of a run.
#[derive(Debug, Default)]
pub struct Store {
    primitives: Vec<Primitive>,
    facts: Facts,
    /// The length of the log when the running test began.
    branch: usize,
    /// The rules that are solved, or being solved, for the log as it stands.
    tables: HashMap<RuleId, Table>,
}

impl Store {
    /// The number by which a program calls `primitive`.
    pub fn register(&mut self, primitive: Primitive) -> Native {
        self.primitives.push(primitive);
        Native(self.primitives.len() as u32 - 1)
    }
}

impl Host for Store {
    fn native(
        &mut self,
        native: Native,
        operands: &[Value],
        meter: &mut Meter,
    ) -> Result<Value, TrapKind> {
        let Self { primitives, facts, branch, tables } = self;
        let primitive = primitives.get(native.0 as usize).ok_or(TrapKind::Malformed)?;
        if matches!(primitive, Primitive::Mint(_) | Primitive::Set(_) | Primitive::Discard) {
            *tables = HashMap::new();
        }
        Ok(match (primitive, operands) {
            (Primitive::Mint(concepts), []) => facts.mint(concepts, meter)?,
            (Primitive::Extent(concept), []) => {
                meter.charge(facts.extent(*concept).len())?;
                meter.sequence(facts.extent(*concept))?
            }
            (Primitive::IsA(concept), [individual]) => {
                let extent = facts.extent(*concept);
                let key = |individual: &Value| number(individual).ok();
                Value::Bool(extent.binary_search_by_key(&key(individual), key).is_ok())
            }
            (&Primitive::Has(property), [individual]) => {
                Value::Bool(facts.values.contains_key(&(number(individual)?, property)))
            }
            (&Primitive::Get(property), [individual]) => {
                let value = facts.values.get(&(number(individual)?, property));
                value.cloned().ok_or(TrapKind::Raised(UNSET_FIELD))?
            }
            (Primitive::Set(property), [individual, value]) => {
                meter.charge(EVENT_STEPS)?;
                facts.set((number(individual)?, *property), value.clone());
                Value::Unit
            }
            (Primitive::Branch, []) => {
                *branch = facts.log.len();
                Value::Unit
            }
            (Primitive::Discard, []) => {
                facts.rewind(*branch);
                Value::Unit
            }
            (Primitive::Claim(rule), []) => {
                meter.charge(EVENT_STEPS)?;
                let is_new = !tables.contains_key(rule);
                tables.entry(*rule).or_default();
                Value::Bool(is_new)
            }
            (Primitive::Derive(rule), row) => {
                Value::Bool(tables.entry(*rule).or_default().insert(row, meter)?)
            }
            (Primitive::Select(rule, columns), values) => {
                let rows = tables.entry(*rule).or_default().select(columns, values, meter)?;
                meter.sequence(&rows)?
            }
            _ => return Err(TrapKind::Malformed),
        })
    }
}

fn number(individual: &Value) -> Result<i128, TrapKind> {
    individual.as_record()?.fields().first().ok_or(TrapKind::Malformed)?.as_int()
}

impl Facts {
    fn extent(&self, concept: Tag) -> &[Value] {
        self.extents.get(&concept).map_or(&[], Vec::as_slice)
    }

    /// An individual is a record of its number: the position in the log of its first event.
    fn mint(&mut self, concepts: &[Tag], meter: &mut Meter) -> Result<Value, TrapKind> {
        meter.charge(EVENT_STEPS * concepts.len())?;
        let concept = *concepts.first().ok_or(TrapKind::Malformed)?;
        let individual = meter.record(concept, 0, &[Value::Int(self.log.len() as i128)])?;
        for &concept in concepts {
            self.log.push(Event::Classify(concept));
            self.extents.entry(concept).or_default().push(individual.clone());
        }
        Ok(individual)
    }

    fn set(&mut self, proposition: Proposition, value: Value) {
        let old = self.values.insert(proposition, value);
        self.log.extend(old.map(|old| Event::Retract(proposition, old)));
        self.log.push(Event::Assert(proposition));
    }

    /// Goes back to the state that the first `length` events add up to.
    fn rewind(&mut self, length: usize) {
        for event in self.log.drain(length..).rev() {
            match event {
                Event::Classify(concept) => self.extents.get_mut(&concept).and_then(Vec::pop),
                Event::Assert(proposition) => self.values.remove(&proposition),
                Event::Retract(proposition, old) => self.values.insert(proposition, old),
            };
        }
    }
}
