//! The three denominators by which the paper divides a direction's gain.

use crate::form::EqualityForm;
use crate::model::number::Rational;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

/// A measure of a direction's size. Continuous columns are outside the theory, and count for nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// ρ(z): each move as a share of the room for it (section 2.2). An open side counts for nothing.
    Penalty,
    /// The number of the model's variables that change (Theorem 3.1).
    Support,
    /// The ℓ₁ norm (Theorem 3.2).
    Norm,
}

impl Measure {
    /// The size of a feasible direction, not in lowest terms: reducing costs more than all the rest.
    pub fn unreduced(self, form: &EqualityForm, point: &[Rational], changes: &[(usize, Rational)]) -> Rational {
        let (mut numerator, mut denominator) = (BigInt::zero(), BigInt::one());
        for (j, change) in changes {
            let column = &form.columns()[*j];
            match self {
                _ if !column.is_integer() => {}
                Self::Support => numerator += u8::from(column.slack_of().is_none()),
                Self::Norm => numerator += change.numer().abs(),
                Self::Penalty => {
                    if let Some(room) = column.room(&point[*j], change.is_positive()) {
                        numerator = numerator * room.numer() + change.numer().abs() * &denominator;
                        denominator *= room.numer();
                    }
                }
            }
        }
        Rational::new_raw(numerator, denominator)
    }

    /// Gain over size; `None` if the size is zero.
    pub fn ratio(self, form: &EqualityForm, point: &[Rational], changes: &[(usize, Rational)]) -> Option<Rational> {
        let size = self.unreduced(form, point, changes).reduced();
        (!size.is_zero()).then(|| form.gain(changes) / size)
    }

    /// A number that no ratio exceeds, on a model within the theory.
    pub fn ceiling(self, form: &EqualityForm) -> Rational {
        if self == Self::Norm { form.largest_cost() } else { form.largest_cost() * form.largest_bound() }
    }
}
