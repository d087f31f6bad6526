//! What each kind of structure provides.

use super::layout::Layout;
use super::ledger::Ledger;
use super::numbers::is_better;
use super::rest::Rest;
use crate::work::Work;
use std::sync::Arc;

/// What a reader makes of a model.
pub(super) struct Reading {
    pub pattern: Arc<dyn Pattern>,
    pub rest: Rest,
    pub words: String,
}

pub(super) trait Pattern: Send + Sync {
    /// How many stops, operations or other items it decides on.
    fn items(&self) -> usize;

    /// How likely its search is to do better than the general techniques: 1 where none of those comes near.
    fn promise(&self) -> f64 {
        1.0
    }

    /// Whether its moves keep the side rows too, which are then no penalties.
    fn keeps_side_rows(&self) -> bool {
        false
    }

    /// How a point of the model is drawn, if that says more than a list of its variables.
    fn layout(&self, _x: &[f64]) -> Option<Layout> {
        None
    }

    /// A search that starts from nothing.
    fn search(self: Arc<Self>, ledger: Ledger, seed: u64) -> Box<dyn Search>;
}

pub(super) trait Search: Send {
    /// Goes on from as much of a point of the model as it can take. The point need not be feasible.
    fn start_from(&mut self, x: &[f64]);

    /// Tries one move, or does a like piece of work.
    fn step(&mut self, work: &mut Work);

    /// Returns when the work is spent, or at its first feasible plan.
    fn run(&mut self, work: &mut Work) {
        let had_none = self.best_value().is_none();
        while !(work.is_spent() || (had_none && self.best_value().is_some())) {
            self.step(work);
        }
    }

    /// Whether it is still on its way to its first good plan, so that a silence is no stall.
    fn is_opening(&self) -> bool {
        false
    }

    /// Of its [`Best`]. If that is taken away, the next feasible plan counts as the best.
    fn best_value(&mut self) -> &mut Option<f64>;

    /// Sets the given columns to that plan, which it must have. They are zero before.
    fn write_best(&self, x: &mut [f64]);
}

/// A search's best feasible plan.
#[derive(Default)]
pub(super) struct Best<P> {
    /// Up to a constant. `None` until there is a plan.
    pub value: Option<f64>,
    pub plan: P,
}

impl<P> Best<P> {
    #[inline]
    pub fn is_beaten_by(&self, value: f64) -> bool {
        self.value.is_none_or(|best| is_better(value, best))
    }

    pub fn keep(&mut self, value: f64, plan: P) {
        *self = Self { value: Some(value), plan };
    }

    pub fn plan(&self) -> Option<&P> {
        self.value.and(Some(&self.plan))
    }
}

/// "`what`, with a, b and c".
pub(super) fn with_features(what: String, features: impl IntoIterator<Item = Option<String>>) -> String {
    match &features.into_iter().flatten().collect::<Vec<_>>()[..] {
        [] => what,
        [only] => format!("{what}, with {only}"),
        [others @ .., last] => format!("{what}, with {} and {last}", others.join(", ")),
    }
}
