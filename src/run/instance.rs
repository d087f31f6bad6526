//! A model together with a feasible point: what the paper takes as given.

use super::Run;
use crate::model::{Model, ModelError, Sense, Variable};
use crate::oracle::Oracle;

/// Up to this size, every integer is a float.
const LARGEST_WHOLE: u64 = 1 << 53;

/// A model with a feasible start, ready for an oracle. It comes from a [`Network`](crate::Network)
/// or from [`without_matrix`](Self::without_matrix).
#[derive(Clone, Debug)]
pub struct Instance {
    model: Model,
    start: Vec<f64>,
}

impl Instance {
    pub(crate) fn new(model: Model, start: Vec<f64>) -> Self {
        Self { model, start }
    }

    /// An integer as the float that a model holds.
    pub(crate) fn whole(value: i64, place: impl FnOnce() -> String) -> Result<f64, ModelError> {
        let float = value as f64;
        if value.unsigned_abs() <= LARGEST_WHOLE {
            Ok(float)
        } else {
            Err(ModelError::BadNumber { place: place(), value: float })
        }
    }

    /// The setting of Theorem 2.1: maximise `costs·x` over integers with 0 ≤ x ≤ `upper` and
    /// Ax = A·`start`, where only the oracle knows A.
    ///
    /// Column j of a query is variable j. A direction is checked against the bounds, but that it
    /// keeps the equations is the oracle's word. It is divided by its gcd and stretched, so the
    /// hidden rows must be equations: give each inequality a slack among the variables.
    ///
    /// # Errors
    /// If the lengths differ, the start is outside the bounds, or a number is past 2⁵³.
    pub fn without_matrix(upper: &[i64], costs: &[i64], start: &[i64]) -> Result<Self, ModelError> {
        if let Some(found) = [costs.len(), start.len()].into_iter().find(|&found| found != upper.len()) {
            return Err(ModelError::WrongLength { expected: upper.len(), found });
        }
        let mut model = Model::new(Sense::Maximize);
        for (j, ((&upper, &cost), &start)) in upper.iter().zip(costs).zip(start).enumerate() {
            if !(0..=upper).contains(&start) {
                return Err(ModelError::BadNumber {
                    place: format!("the start value of x{j}, whose bounds are 0 and {upper},"),
                    value: start as f64,
                });
            }
            let upper = Self::whole(upper, || format!("the upper bound of x{j}"))?;
            let cost = Self::whole(cost, || format!("the cost of x{j}"))?;
            model.add_variable(Variable::integer("").with_bounds(0.0, upper).with_cost(cost))?;
        }
        Ok(Self::new(model, start.iter().map(|&value| value as f64).collect()))
    }

    /// The model. That of [`without_matrix`](Self::without_matrix) has no rows.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The feasible point.
    pub fn start(&self) -> &[f64] {
        &self.start
    }

    /// A run from the start on this oracle, by [`Method::Scaling`](crate::Method::Scaling) unless its settings say otherwise.
    pub fn run<'a>(&'a self, oracle: impl Oracle + 'a) -> Run<'a> {
        Run::new(&self.model).with_start(&self.start).with_oracle(oracle)
    }
}
