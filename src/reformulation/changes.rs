//! Limits and prices on changes to the user's start. The count is local branching's (Fischetti and Lodi, 2003).

use super::Reformulation;
use super::switch::Count;
use crate::backend::Backend;
use crate::form::implied_bounds;
use crate::model::{ModelError, Row, TOLERANCE};
use crate::stop::Stop;

/// How far an integer with no finite bound may move. A run that rests on this proves nothing.
const ASSUMED_REACH: f64 = 1e6;

/// What a run may change of the user's start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    pub max_changes: Option<usize>,
    pub kept: Vec<usize>,
}

/// The number of changes, and the row that holds its terms.
#[derive(Clone)]
pub(super) struct Counter {
    count: Count,
    row: usize,
}

impl Reformulation<'_> {
    /// The start's value of a variable, made whole if that is what it stands for.
    fn value_at(&self, origin: &[f64], j: usize) -> f64 {
        let is_whole = self.stated.milp().integer[j] && (origin[j] - origin[j].round()).abs() <= TOLERANCE;
        if is_whole { origin[j].round() } else { origin[j] }
    }

    /// Measures changes from `origin`, and holds the `kept` variables there.
    pub fn anchor_at(&mut self, origin: Vec<f64>, kept: &[usize]) -> Result<(), ModelError> {
        for &j in kept {
            self.stated.expect_variable(j, || "the list of kept variables".into())?;
            let (value, milp) = (self.value_at(&origin, j), self.model.to_mut().milp_mut());
            if (milp.clamped(j, value) - value).abs() > TOLERANCE || (milp.integer[j] && value.fract() != 0.0) {
                let name = self.stated.variable_name(j);
                self.contradiction.get_or_insert(format!("variable {name} is kept at {value}, which it cannot be"));
            }
            (milp.lower[j], milp.upper[j]) = (value, value);
        }
        self.kept = kept.iter().collect::<std::collections::BTreeSet<_>>().len();
        self.origin = Some(origin);
        Ok(())
    }

    /// The bounds of the integers, among the points that are no worse than a feasible start.
    fn useful_bounds(&self, origin: &[f64], backend: &Backend, stop: &Stop) -> Vec<[f64; 2]> {
        let (mut milp, start) = ((**self.model.milp()).clone(), self.lift(origin.into()));
        milp.round_bounds();
        if milp.is_feasible(&start) {
            let (value, costs) = (milp.careful_value(&start), milp.cost_terms().collect::<Vec<_>>());
            milp.add_row(f64::NEG_INFINITY, (value + TOLERANCE * value.abs().max(1.0)).ceil(), costs);
        }
        let integers = (0..origin.len()).filter(|&j| milp.integer[j]);
        implied_bounds(&milp, &integers.flat_map(|j| [(j, -1.0), (j, 1.0)]).collect::<Vec<_>>(), backend, stop)
    }

    /// Makes ready for [`limit`](Self::limit) and [`price`](Self::price).
    pub fn count_changes(&mut self, backend: &Backend, stop: &Stop) -> Result<(), ModelError> {
        let (Some(origin), stated) = (self.origin.clone(), self.stated) else { return Ok(()) };
        let (bounds, mut count) = (self.useful_bounds(&origin, backend, stop), Count::default());
        for j in (0..origin.len()).filter(|&j| stated.milp().integer[j]) {
            let (value, [lower, upper]) = (self.value_at(&origin, j), bounds[j]);
            if (upper - lower).is_infinite() {
                let name = stated.variable_name(j);
                self.doubt.get_or_insert(format!(
                    "variable {name} has no finite bound, so only moves of up to {ASSUMED_REACH} are tried, and nothing is proved"
                ));
            }
            let closed = |end: f64| if end.is_finite() { end } else { value + ASSUMED_REACH.copysign(end) };
            self.count("changes", &mut count, j, value, [closed(lower), closed(upper)])?;
        }
        self.doubt.iter().for_each(|doubt| log::warn!("{doubt}"));
        let row = self.model.to_mut().add_row(Row::new("changes", count.terms.iter().copied()))?;
        self.counter = Some(Counter { count, row });
        Ok(())
    }

    pub fn limit(&mut self, most: usize) {
        self.max_changes = Some(most);
        if let Some(Counter { count, row }) = self.counter.as_ref().filter(|_| most < self.stated.integer_count()) {
            self.model.to_mut().milp_mut().row_upper[*row] = most as f64 - count.constant;
        }
    }

    /// Adds the price of each change to the objective, up to a constant.
    pub fn price(&mut self, price: f64) {
        let milp = self.model.to_mut().milp_mut();
        self.counter.iter().flat_map(|counter| &counter.count.terms).for_each(|&(j, way)| milp.cost[j] += price * way);
    }

    /// The point from which changes are counted, if they are.
    pub fn anchor(&self) -> Option<Vec<f64>> {
        self.counter.as_ref().and(self.origin.clone()).map(|origin| self.lift(origin))
    }

    /// The limits in words, as they end a sentence about plans.
    pub fn limits(&self) -> Option<String> {
        crate::model::within(self.max_changes, self.kept)
    }
}
