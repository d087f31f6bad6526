//! The plans so far that no other beats on both value and changes, and what is proved of them.

use crate::model::Precision;
use std::collections::BTreeMap;

pub(super) struct Plan {
    /// In the inner minimisation.
    pub value: f64,
    pub point: Vec<f64>,
}

pub(super) struct Frontier {
    precision: Precision,
    /// By number of changes.
    pub plans: BTreeMap<usize, Plan>,
    /// How many plans have joined it so far.
    pub offers_taken: usize,
    /// Each says that no plan within so many changes is below this value.
    proofs: Vec<(usize, f64)>,
}

impl Frontier {
    pub fn new(precision: Precision) -> Self {
        Self { precision, plans: BTreeMap::new(), offers_taken: 0, proofs: Vec::new() }
    }

    pub fn best_within(&self, most: usize) -> Option<&Plan> {
        self.plans.range(..=most).next_back().map(|(_, plan)| plan)
    }

    pub fn offer(&mut self, changes: usize, value: f64, point: &[f64]) {
        if self.best_within(changes).is_none_or(|best| self.precision.beats(value, best.value)) {
            self.plans.retain(|&count, plan| count < changes || self.precision.beats(plan.value, value));
            self.plans.insert(changes, Plan { value, point: point.into() });
            self.offers_taken += 1;
        }
    }

    /// Records that no plan within `most` changes is below `value`, which is infinite if there is none.
    pub fn prove(&mut self, most: usize, value: f64) {
        self.proofs.push((most, value));
    }

    /// Whether the best plan within `most` changes is known, or that there is none.
    pub fn is_settled(&self, most: usize) -> bool {
        let reaches = |least: f64| match self.best_within(most) {
            Some(best) => least.is_finite() && !self.precision.beats(least, best.value),
            None => least.is_infinite(),
        };
        self.proofs.iter().any(|&(within, least)| within >= most && reaches(least))
    }

    pub fn fewest_changes(&self) -> usize {
        self.plans.keys().next().copied().unwrap_or(0)
    }

    /// The number of changes in the best plan.
    pub fn most_changes(&self) -> usize {
        self.plans.keys().next_back().copied().unwrap_or(0)
    }
}
