//! One instance of the directed augmentation problem.

use super::Direction;
use crate::form::FormError;
use crate::stop::Stop;
use crate::{EqualityForm, ModelError, Rational};
use num_traits::{Signed, Zero};
use std::time::Duration;

/// The + or the − copy of a column: one way in which it can move from the current point.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    price: Rational,
    room: Option<Rational>,
}

impl Move {
    /// What each unit is worth: w′ⱼ for a + copy, w″ⱼ for a − copy.
    pub fn price(&self) -> &Rational {
        &self.price
    }

    /// How far the column can move this way, which is more than 0; `None` if there is no limit.
    pub fn room(&self) -> Option<&Rational> {
        self.room.as_ref()
    }
}

#[derive(Clone, Copy, Debug)]
enum Prices<'a> {
    Given { up: &'a [Rational], down: &'a [Rational] },
    Scaled { mu: &'a Rational },
}

/// A question to an [`Oracle`](super::Oracle): is there a feasible direction from x with
/// w′·z⁺ + w″·z⁻ > 0?
#[derive(Clone, Debug)]
pub struct Query<'a> {
    form: &'a EqualityForm,
    point: &'a [Rational],
    prices: Prices<'a>,
    pub(crate) stop: Stop,
}

impl<'a> Query<'a> {
    /// The question at `point`, with any prices: `up` is w′ and `down` is w″.
    ///
    /// # Errors
    /// If the point is not feasible, or there is not one price of each kind for each column.
    pub fn new(
        form: &'a EqualityForm,
        point: &'a [Rational],
        up: &'a [Rational],
        down: &'a [Rational],
    ) -> Result<Self, FormError> {
        let expected = form.columns().len();
        if let Some(found) = [point.len(), up.len(), down.len()].into_iter().find(|&found| found != expected) {
            return Err(ModelError::WrongLength { expected, found }.into());
        }
        if !form.contains(point) {
            return Err(FormError::NotFeasible);
        }
        Ok(Self { form, point, prices: Prices::Given { up, down }, stop: Stop::default() })
    }

    /// The question of Algorithm II, w·z − μ·ρ(z) > 0, at a feasible point.
    pub(crate) fn scaled(form: &'a EqualityForm, point: &'a [Rational], mu: &'a Rational, stop: Stop) -> Self {
        Self { form, point, prices: Prices::Scaled { mu }, stop }
    }

    /// The weight of the penalty, if this is Algorithm II's question.
    pub(crate) fn mu(&self) -> Option<&Rational> {
        match self.prices {
            Prices::Scaled { mu } => Some(mu),
            Prices::Given { .. } => None,
        }
    }

    /// The model.
    pub fn form(&self) -> &'a EqualityForm {
        self.form
    }

    /// The current point, x.
    pub fn point(&self) -> &'a [Rational] {
        self.point
    }

    /// The + copy of a column; `None` if the column cannot rise.
    pub fn up(&self, column: usize) -> Option<Move> {
        let upper = self.form.columns().get(column)?.upper();
        self.copy(column, true, upper.map(|upper| upper - &self.point[column]))
    }

    /// The − copy of a column; `None` if the column cannot fall.
    pub fn down(&self, column: usize) -> Option<Move> {
        let free = self.form.columns().get(column)?.is_free();
        self.copy(column, false, (!free).then(|| self.point[column].clone()))
    }

    /// The copy that a change of this sign uses.
    pub(crate) fn along(&self, column: usize, change: &Rational) -> Option<Move> {
        if change.is_positive() { self.up(column) } else { self.down(column) }
    }

    fn copy(&self, j: usize, rising: bool, room: Option<Rational>) -> Option<Move> {
        if room.as_ref().is_some_and(Zero::is_zero) {
            return None;
        }
        let price = match self.prices {
            Prices::Given { up, down } => (if rising { up } else { down })[j].clone(),
            Prices::Scaled { mu } => {
                let column = &self.form.columns()[j];
                let gain = if rising { column.cost().clone() } else { -column.cost() };
                // Continuous columns and open sides are outside the theory, and carry no penalty.
                match &room {
                    Some(room) if column.is_integer() => gain - mu / room,
                    _ => gain,
                }
            }
        };
        Some(Move { price, room })
    }

    /// w′·z⁺ + w″·z⁻, or `None` if the direction is not feasible from x.
    pub fn value(&self, direction: &Direction) -> Option<Rational> {
        let moved = self.form.moved(self.point, direction.changes())?;
        // Measured at the point reached, where floating-point noise in continuous columns is gone.
        let changes = direction.changes().iter().map(|(j, _)| (*j, &moved[*j] - &self.point[*j]));
        changes
            .filter(|(_, change)| !change.is_zero())
            .map(|(j, change)| Some(self.along(j, &change)?.price * change.abs()))
            .sum()
    }

    /// Whether the direction answers the question: it is feasible, and its value is positive.
    pub fn accepts(&self, direction: &Direction) -> bool {
        self.value(direction).is_some_and(|value| value.is_positive())
    }

    /// Whether the run is out of time or cancelled. A slow oracle should look now and then, and give up.
    pub fn should_stop(&self) -> bool {
        self.stop.is_due()
    }

    /// The time until the run's limit, if it has one.
    pub fn time_left(&self) -> Option<Duration> {
        self.stop.time_left()
    }
}
