//! The oracle that works on any model: it hands the question to a MILP backend.

use super::subproblem::{CAP, Subproblem};
use super::{Answer, Oracle, OracleError, Query};
use crate::backend::{Backend, End, Style, Task};
use crate::form::float;
use crate::model::Precision;
use num_traits::Signed;

/// Any direction will do, so a first try gets this many nodes and keeps the best that it meets.
const FIRST_NODES: u32 = 1000;
/// A try that settles nothing is repeated with this many times the nodes.
const NODE_GROWTH: u32 = 10;

/// Answers AUG± for any prices by solving a MILP over z⁺ and z⁻.
///
/// The backend works in floating point. Its direction is rounded and checked in exact arithmetic,
/// but it can miss one of tiny value, so this oracle is not [exact](Oracle::is_exact).
#[derive(Clone, Debug, Default)]
pub struct MilpOracle {
    backend: Backend,
    seed: u32,
}

impl MilpOracle {
    /// The oracle on this backend.
    pub fn new(backend: Backend) -> Self {
        Self { backend, seed: 0 }
    }

    pub(crate) fn with_seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }
}

/// The value below which a direction's gain could be the backend's rounding alone.
fn noise(query: &Query<'_>, precision: &Precision) -> f64 {
    let continuous = query.form().columns().iter().enumerate().filter(|(_, column)| !column.is_integer());
    let size = continuous.filter_map(|(j, _)| Some(float(&(query.down(j)?.price() * &query.point()[j])).abs())).sum();
    precision.resolution(size)
}

impl Oracle for MilpOracle {
    fn augment(&mut self, query: &Query<'_>) -> Result<Answer, OracleError> {
        let mut subproblem = Subproblem::new(query, f64::INFINITY);
        let (mut nodes, mut style) = (FIRST_NODES, Style::Standard);
        while !query.should_stop() {
            let milp = subproblem.milp.clone();
            let precision = Precision::of(&milp);
            let noise = noise(query, &precision);
            let start = Some(vec![0.0; milp.width()].into());
            let task =
                Task { start, stop: query.stop.clone(), nodes: Some(nodes), style, seed: self.seed, ..Task::default() };
            let outcome = match self.backend.solve(milp, task) {
                Ok(outcome) => outcome,
                Err(error) => {
                    log::warn!("{error}");
                    break;
                }
            };
            if let Some(direction) = outcome.point.as_ref().and_then(|point| subproblem.direction(query, point))
                && query
                    .value(&direction)
                    .is_some_and(|value| value.is_positive() && (query.form().is_exact() || float(&value) > noise))
            {
                return Ok(Answer::Direction(direction));
            }
            // z = 0 is feasible, so "infeasible" is as doubtful as a gain that did not survive the check.
            let believable = !outcome.is_infeasible()
                && (outcome.bound >= -2.0 * noise && precision.step.is_none() || precision.proves(outcome.bound, 0.0));
            match outcome.end {
                End::Complete if believable => {
                    return Ok(if subproblem.capped { Answer::GaveUp } else { Answer::ProvedNone });
                }
                End::Complete if style != Style::Careful => style = Style::Careful,
                End::Unbounded if !subproblem.capped => subproblem = Subproblem::new(query, CAP),
                End::Stopped if nodes < u32::MAX => nodes = nodes.saturating_mul(NODE_GROWTH),
                _ => break,
            }
        }
        Ok(Answer::GaveUp)
    }
}
