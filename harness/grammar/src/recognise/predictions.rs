//! What can start at a place. That depends only on the nonterminals that are awaited there and on
//! the terminals that are empty there, so it is worked out once for each such combination.

use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Budget, GaveUp};
use crate::rules::{NonterminalId, Rules, Slot, Symbol, TerminalId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct EmptinessId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PredictionId(u32);

/// The symbols that match empty text at a place. The end of the text does so only there, so
/// unlike in Aycock and Horspool's rule this differs from place to place.
pub struct Emptiness {
    pub terminals: Vec<TerminalId>,
    nonterminals: Vec<bool>,
}

/// The slots that are reached from some nonterminals before any text is matched.
#[derive(Default)]
pub struct Prediction {
    /// The slots before a nonterminal, sorted by it.
    waiting: Vec<(NonterminalId, Slot)>,
    /// The slots before a terminal.
    pub scans: Vec<(TerminalId, Slot)>,
    /// One of the rules is a difference, which must know where it started.
    pub has_difference: bool,
}

#[derive(Default)]
pub struct Predictions {
    emptinesses: Vec<Emptiness>,
    emptiness_ids: FxHashMap<Vec<TerminalId>, EmptinessId>,
    predictions: Vec<Prediction>,
    /// For each emptiness, the prediction of each list of nonterminals.
    prediction_ids: Vec<FxHashMap<Vec<NonterminalId>, PredictionId>>,
}

impl Emptiness {
    /// Whether the symbol can be passed with no text.
    pub fn lets_pass(&self, rules: &Rules, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Terminal(id) => self.terminals.contains(&id),
            Symbol::Nonterminal(id) => self.nonterminals[id.index()],
            Symbol::Except(root) => !self.nonterminals[rules.head_at(root.0).index()],
            Symbol::Accept | Symbol::End => false,
        }
    }
}

impl Prediction {
    pub fn waiting_for(&self, id: NonterminalId) -> impl Iterator<Item = Slot> {
        let first = self.waiting.partition_point(|(awaited, _)| *awaited < id);
        self.waiting[first..].iter().take_while(move |it| it.0 == id).map(|it| it.1)
    }
}

impl Predictions {
    pub fn emptiness(&self, id: EmptinessId) -> &Emptiness {
        &self.emptinesses[id.0 as usize]
    }

    pub fn get(&self, id: PredictionId) -> &Prediction {
        &self.predictions[id.0 as usize]
    }

    /// The emptiness of a place at which these `terminals` match empty text.
    pub fn emptiness_of(
        &mut self,
        rules: &Rules,
        terminals: Vec<TerminalId>,
        budget: &mut Budget<'_>,
    ) -> Result<EmptinessId, GaveUp> {
        if let Some(id) = self.emptiness_ids.get(&terminals) {
            return Ok(*id);
        }
        budget.keep::<bool>(rules.nonterminal_count() + size_of::<Emptiness>())?;
        let id = EmptinessId(self.emptinesses.len() as u32);
        self.emptiness_ids.insert(terminals.clone(), id);
        self.emptinesses.push(Emptiness { nonterminals: rules.nullable(&terminals), terminals });
        self.prediction_ids.push(FxHashMap::default());
        Ok(id)
    }

    /// The prediction of the `awaited` nonterminals, which are sorted.
    pub fn of(
        &mut self,
        rules: &Rules,
        awaited: &[NonterminalId],
        emptiness: EmptinessId,
        budget: &mut Budget<'_>,
    ) -> Result<PredictionId, GaveUp> {
        if let Some(id) = self.prediction_ids[emptiness.0 as usize].get(awaited) {
            return Ok(*id);
        }
        let prediction = predict(rules, awaited, self.emptiness(emptiness));
        budget.keep::<(NonterminalId, Slot)>(prediction.waiting.len() + prediction.scans.len())?;
        budget.keep::<Prediction>(2)?;
        let id = PredictionId(self.predictions.len() as u32);
        self.predictions.push(prediction);
        self.prediction_ids[emptiness.0 as usize].insert(awaited.to_vec(), id);
        Ok(id)
    }
}

fn predict(rules: &Rules, awaited: &[NonterminalId], emptiness: &Emptiness) -> Prediction {
    let mut prediction = Prediction::default();
    let mut seen = FxHashSet::from_iter(awaited.iter().copied());
    let mut pending = awaited.to_vec();
    while let Some(id) = pending.pop() {
        for &choice in rules.choices_of(id) {
            prediction.has_difference |=
                rules.body(choice).any(|(_, symbol)| matches!(symbol, Symbol::Except(_)));
            for (slot, symbol) in rules.body(choice) {
                match symbol {
                    Symbol::Terminal(id) => prediction.scans.push((id, slot)),
                    Symbol::Nonterminal(id) => {
                        prediction.waiting.push((id, slot));
                        pending.extend(seen.insert(id).then_some(id));
                    }
                    Symbol::Except(_) | Symbol::Accept | Symbol::End => {}
                }
                if !emptiness.lets_pass(rules, symbol) {
                    break;
                }
            }
        }
    }
    prediction.waiting.sort_unstable();
    prediction.scans.sort_unstable();
    prediction
}
