//! The oracle that works on any model: it hands the question to a MILP backend.

use super::subproblem::{CAP, Subproblem};
use super::{Answer, Oracle, OracleError, Prices, Query};
use crate::backend::{Backend, End, Style, Task};
use crate::form::{Rational, float};
use crate::model::{Milp, Precision};
use num_traits::Signed;
use std::sync::Arc;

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
    /// A model and a point of it from which no direction gains, penalty or not.
    optimum: Option<(Arc<Milp>, Vec<Rational>)>,
}

impl MilpOracle {
    /// The oracle on this backend.
    pub fn new(backend: Backend) -> Self {
        Self { backend, seed: 0, optimum: None }
    }

    pub(crate) fn with_seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }
}

/// The value below which a direction's gain could be the backend's rounding alone.
pub(super) fn noise(query: &Query<'_>, precision: &Precision) -> f64 {
    let continuous = query.form().columns().iter().enumerate().filter(|(_, column)| !column.is_integer());
    let size = continuous.filter_map(|(j, _)| Some(float(&(query.down(j)?.price() * &query.point()[j])).abs())).sum();
    precision.resolution(size)
}

impl MilpOracle {
    /// One try within a node limit. `None` if the limit was reached first.
    fn attempt(&self, query: &Query<'_>, nodes: u32) -> Option<Answer> {
        let (mut reach, mut style) = (f64::INFINITY, Style::Standard);
        while let Some(subproblem) = Subproblem::new(query, reach) {
            let milp = subproblem.milp.clone();
            let precision = Precision::of(&milp);
            let noise = noise(query, &precision);
            let (start, level) = (Some(subproblem.origin.as_slice().into()), milp.value(&subproblem.origin));
            let task =
                Task { start, stop: query.stop(), nodes: Some(nodes), style, seed: self.seed, ..Task::default() };
            let Ok(outcome) = self.backend.solve(milp, task).inspect_err(|error| log::warn!("{error}")) else { break };
            if let Some(direction) = outcome.point.as_ref().and_then(|point| subproblem.direction(query, point))
                && query
                    .value(&direction)
                    .is_some_and(|value| value.is_positive() && (query.form().is_exact() || float(&value) > noise))
            {
                return Some(Answer::Direction(direction));
            }
            // z = 0 is feasible, so "infeasible" is as doubtful as a gain that did not survive the check.
            let is_noise = precision.step.is_none() && outcome.bound >= level - 2.0 * noise;
            // A point that there was no time to check may have been a direction.
            let believable = !query.stop().is_overdue()
                && !outcome.is_infeasible()
                && (is_noise || precision.proves(outcome.bound, level));
            match outcome.end {
                End::Complete if believable && !subproblem.capped => return Some(Answer::ProvedNone),
                End::Complete if !believable && style != Style::Careful => style = Style::Careful,
                End::Unbounded if !subproblem.capped => reach = CAP,
                End::Stopped if !query.should_stop() => return None,
                _ => break,
            }
        }
        Some(Answer::GaveUp)
    }

    /// The penalty only lowers a direction's value, so if none gains without it, none does with it.
    /// That can be far easier to show, since the objective then moves in whole steps.
    fn attempt_without_penalty(&mut self, query: &Query<'_>, nodes: u32) -> Option<Answer> {
        if !query.mu().is_some_and(Signed::is_positive) {
            return None;
        }
        let zero = Rational::default();
        let unpenalised = query.with_prices(Prices::plain(&zero));
        match self.attempt(&unpenalised, nodes)? {
            Answer::Direction(direction) => query.accepts(&direction).then_some(Answer::Direction(direction)),
            Answer::ProvedNone => {
                self.optimum = Some(query.form().identify(query.point()));
                Some(Answer::ProvedNone)
            }
            Answer::GaveUp => None,
        }
    }
}

impl Oracle for MilpOracle {
    fn augment(&mut self, query: &Query<'_>) -> Result<Answer, OracleError> {
        let is_here = |(model, point): &(Arc<Milp>, Vec<Rational>)| {
            let here = query.form().identify(query.point());
            Arc::ptr_eq(model, &here.0) && *point == here.1
        };
        if query.mu().is_some() && self.optimum.as_ref().is_some_and(is_here) {
            return Ok(Answer::ProvedNone);
        }
        let mut limits = std::iter::successors(Some(FIRST_NODES), |nodes| nodes.checked_mul(NODE_GROWTH));
        let answer =
            limits.find_map(|nodes| self.attempt(query, nodes).or_else(|| self.attempt_without_penalty(query, nodes)));
        Ok(answer.unwrap_or(Answer::GaveUp))
    }

    fn takes_fees(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::form::EqualityForm;
    use crate::io::{Format, parse_model};

    #[test]
    fn a_proof_without_the_penalty_is_reused_at_its_own_point_and_model_only() {
        let form = |cap| {
            let model = parse_model(&format!("max\n x\nst\n x <= {cap}\ngeneral\n x\nend"), Format::Lp).unwrap();
            EqualityForm::builder(&model).build().unwrap()
        };
        let (small, large, mu, mut oracle) =
            (form(3), form(9), Rational::new(1.into(), 8.into()), MilpOracle::default());
        let prices = Prices::Charged { mu: &mu, measure: crate::oracle::Measure::Penalty };
        let top = small.to_form(&[3.0]).unwrap();
        let answer = oracle.attempt_without_penalty(&Query::posed(&small, &top, prices), FIRST_NODES);
        assert!(answer == Some(Answer::ProvedNone) && oracle.optimum.is_some());
        for (form, x, is_optimal) in [(&small, 3.0, true), (&small, 1.0, false), (&large, 3.0, false)] {
            let point = form.to_form(&[x]).unwrap();
            let answer = oracle.augment(&Query::posed(form, &point, prices)).unwrap();
            assert_eq!(answer == Answer::ProvedNone, is_optimal);
        }
    }
}
