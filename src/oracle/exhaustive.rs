//! Stretches a direction until it is exhaustive: taking it twice would be infeasible (section 2.2).

use super::Direction;
use crate::form::EqualityForm;
use crate::model::number::{Rational, minus, plus, times};
use crate::stop::Stop;
use num_traits::{One, Signed};

/// A step of one of the paper's algorithms, in the terms of the [`EqualityForm`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExactStep {
    direction: Direction,
    stretch: Rational,
    gain: Rational,
    pub(crate) ratio: Option<Rational>,
    reached: Vec<(usize, Rational)>,
}

impl ExactStep {
    /// The oracle's direction, divided by the greatest common divisor of its integer entries.
    pub fn direction(&self) -> &Direction {
        &self.direction
    }

    /// The multiple of the direction that was taken.
    pub fn stretch(&self) -> &Rational {
        &self.stretch
    }

    /// The rise in w·x. In bit scaling, which follows rounded costs, it can be zero or negative.
    pub fn gain(&self) -> &Rational {
        &self.gain
    }

    /// For the methods that maximise a ratio, that of the oracle's direction, if it is finite.
    pub fn ratio(&self) -> Option<&Rational> {
        self.ratio.as_ref()
    }

    /// Each column that moves, with its new value.
    pub fn reached(&self) -> &[(usize, Rational)] {
        &self.reached
    }

    /// The longest step along a direction that is feasible at `point`. `None` if rounding spoils it, or time runs out.
    pub(crate) fn along(form: &EqualityForm, point: &[Rational], direction: &Direction, stop: &Stop) -> Option<Self> {
        let primitive = direction.primitive(form);
        let has_integers = primitive.is_some();
        let (unit, given) = primitive.unwrap_or_else(|| (direction.clone(), Rational::one()));
        let fits = |(j, change): &(usize, Rational)| {
            let room = form.columns()[*j].room(&point[*j], change.is_positive())?;
            Some(if change.abs().is_one() { room } else { room / change.abs() })
        };
        let longest =
            unit.changes().iter().filter_map(fits).min().map(|most| if has_integers { most.floor() } else { most });
        let reach = |stretch: &Rational| {
            if form.is_exact() {
                Some(unit.changes().iter().map(|(j, change)| (*j, plus(&point[*j], &times(change, stretch)))).collect())
            } else {
                form.moved(point, unit.times(stretch).changes(), stop)
            }
        };
        // Stretching multiplies the rounding errors of continuous columns too, and can make them too large.
        let is_clean = |stretch: &Rational| {
            form.is_exact() || form.model().is_clean(&form.values_after(point, unit.times(stretch).changes()))
        };
        let mut stretches = longest.filter(|longest| *longest > given && is_clean(longest)).into_iter().chain([given]);
        let (reached, stretch): (Vec<_>, _) = stretches.find_map(|stretch| Some((reach(&stretch)?, stretch)))?;
        let changes: Vec<_> = reached.iter().map(|(j, value)| (*j, minus(value, &point[*j]))).collect();
        Some(Self { gain: form.gain(&changes), direction: unit, stretch, ratio: None, reached })
    }
}
