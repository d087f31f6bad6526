//! Stretches a direction until it is exhaustive: taking it twice would be infeasible (section 2.2).

use crate::Rational;
use crate::oracle::{Direction, Query};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// A step of one of the paper's algorithms, in the terms of the [`EqualityForm`](crate::EqualityForm).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExactStep {
    direction: Direction,
    stretch: Rational,
    gain: Rational,
    pub(super) point: Vec<Rational>,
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

    /// The rise in w·x.
    pub fn gain(&self) -> &Rational {
        &self.gain
    }

    /// The point reached.
    pub fn point(&self) -> &[Rational] {
        &self.point
    }

    /// The longest step along `direction`, or `None` if the query does not accept the direction.
    pub(super) fn along(query: &Query<'_>, direction: &Direction) -> Option<Self> {
        if !query.accepts(direction) {
            return None;
        }
        let form = query.form();
        let whole = direction.changes().iter().filter(|(j, _)| form.columns()[*j].is_integer());
        let divisor = whole.fold(BigInt::zero(), |divisor, (_, change)| divisor.gcd(change.numer()));
        let has_integers = !divisor.is_zero();
        let given = if has_integers { Rational::from(divisor) } else { Rational::one() };
        let unit = direction.times(&given.recip());
        let fits = |(j, change): &(usize, Rational)| match query.along(*j, change) {
            Some(copy) => copy.room().map(|room| room / change.abs()),
            None => Some(Rational::zero()),
        };
        let longest =
            unit.changes().iter().filter_map(fits).min().map(|most| if has_integers { most.floor() } else { most });
        // Stretching multiplies the rounding errors of continuous columns too, and can make them too large.
        let stretches = longest.filter(|longest| *longest > given).into_iter().chain([given]);
        let (point, stretch) = stretches
            .filter_map(|stretch| Some((form.moved(query.point(), unit.times(&stretch).changes())?, stretch)))
            .next()?;
        Some(Self { gain: form.gain(unit.changes()) * &stretch, direction: unit, stretch, point })
    }
}
