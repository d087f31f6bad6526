//! A move from one feasible point towards another.

use crate::form::EqualityForm;
use crate::model::number::{Rational, minus, plus, times};
use crate::stop::Stop;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;

/// A direction z = z⁺ − z⁻ over the columns of an [`EqualityForm`]. No column has both parts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Direction {
    changes: Vec<(usize, Rational)>,
}

impl Direction {
    /// The direction with these changes to columns, slacks included. Changes to one column add up.
    pub fn new(changes: impl IntoIterator<Item = (usize, Rational)>) -> Self {
        let mut sums = BTreeMap::<usize, Rational>::new();
        for (column, change) in changes {
            sums.entry(column).and_modify(|sum| *sum = plus(sum, &change)).or_insert(change);
        }
        Self { changes: sums.into_iter().filter(|(_, change)| !change.is_zero()).collect() }
    }

    /// The direction from one point of a form to another.
    pub(crate) fn between(from: &[Rational], to: &[Rational]) -> Self {
        Self::new(to.iter().zip(from).map(|(to, from)| minus(to, from)).enumerate())
    }

    /// The same direction, with each slack changed so that its equation still holds.
    #[must_use]
    pub fn with_slacks(self, form: &EqualityForm) -> Self {
        self.with_slacks_within(form, &Stop::default()).unwrap_or_default()
    }

    /// `None` if time runs out.
    pub(crate) fn with_slacks_within(self, form: &EqualityForm, stop: &Stop) -> Option<Self> {
        let slacks = form.excess(&self.changes, stop)?.into_iter().filter_map(|(equation, excess)| {
            let (slack, sign) = form.equations()[equation].slack_term()?;
            Some((slack, -times(&excess, sign)))
        });
        Some(Self::new(self.changes.into_iter().chain(slacks)))
    }

    /// The non-zero entries of z, by column.
    pub fn changes(&self) -> &[(usize, Rational)] {
        &self.changes
    }

    /// The non-zero entries of z⁺.
    pub fn plus(&self) -> impl Iterator<Item = (usize, Rational)> + '_ {
        self.changes.iter().filter(|(_, change)| change.is_positive()).cloned()
    }

    /// The non-zero entries of z⁻, which are positive too.
    pub fn minus(&self) -> impl Iterator<Item = (usize, Rational)> + '_ {
        self.changes.iter().filter(|(_, change)| change.is_negative()).map(|(column, change)| (*column, -change))
    }

    /// `factor · z`, for a positive factor.
    pub(crate) fn times(&self, factor: &Rational) -> Self {
        Self { changes: self.changes.iter().map(|(column, change)| (*column, times(change, factor))).collect() }
    }

    /// `self + other`.
    pub(crate) fn and(&self, other: &Self) -> Self {
        Self::new(self.changes.iter().chain(&other.changes).cloned())
    }

    /// `self − other`.
    pub(crate) fn without(&self, other: &Self) -> Self {
        Self::new(self.changes.iter().cloned().chain(other.changes.iter().map(|(column, change)| (*column, -change))))
    }

    /// The direction divided by the greatest common divisor of its integer entries, and that
    /// divisor. `None` if only continuous columns move.
    pub(crate) fn primitive(&self, form: &EqualityForm) -> Option<(Self, Rational)> {
        let whole = self.changes.iter().filter(|(j, _)| form.columns()[*j].is_integer());
        let shrink = |divisor: BigInt, (_, change): &(usize, Rational)| {
            if divisor.is_one() { divisor } else { divisor.gcd(change.numer()) }
        };
        let divisor = Rational::from(whole.fold(BigInt::zero(), shrink));
        (!divisor.is_zero()).then(|| (self.times(&divisor.recip()), divisor))
    }
}
