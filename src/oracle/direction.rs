//! A move from one feasible point towards another.

use crate::{EqualityForm, Rational};
use num_traits::{Signed, Zero};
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
            *sums.entry(column).or_default() += change;
        }
        Self { changes: sums.into_iter().filter(|(_, change)| !change.is_zero()).collect() }
    }

    /// The same direction, with each slack changed so that its equation still holds.
    #[must_use]
    pub fn with_slacks(self, form: &EqualityForm) -> Self {
        let change =
            |j: &usize| self.changes.binary_search_by_key(j, |(column, _)| *column).ok().map(|at| &self.changes[at].1);
        let slacks = form.equations().iter().filter_map(|equation| {
            let (slack, sign) = equation.slack_term()?;
            let excess: Rational = equation.terms().iter().filter_map(|(j, a)| Some(a * change(j)?)).sum();
            Some((slack, -excess * sign))
        });
        Self::new(self.changes.iter().cloned().chain(slacks))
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
        Self { changes: self.changes.iter().map(|(column, change)| (*column, change * factor)).collect() }
    }
}
