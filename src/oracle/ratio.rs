//! The direction of best gain for its size, from repeated AUG± calls (Lemma 2.3).

use super::query::expect_feasible;
use super::{Answer, Direction, Measure, Oracle, OracleError, Prices, Query};
use crate::form::EqualityForm;
use crate::model::number::Rational;
use num_bigint::BigInt;
use num_traits::Zero;
use std::ops::ControlFlow::{self, Break, Continue};

/// What [`MaxRatio`] says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RatioAnswer {
    /// An improving direction.
    #[non_exhaustive]
    Direction {
        /// The direction, not yet stretched.
        direction: Direction,
        /// w·z / ρ(z). `None` if ρ(z) = 0, which takes a continuous column or an open side.
        ratio: Option<Rational>,
        /// Whether no direction has a larger ratio. It is false if the inner oracle gave up.
        is_best: bool,
    },
    /// No direction improves: the point is optimal.
    ProvedNone,
    /// The inner oracle gave up before it had any direction.
    GaveUp,
}

/// The maximum-ratio oracle of Algorithm I, built from any AUG± oracle.
///
/// It maximises w·z / ρ(z). With an [exact](Oracle::is_exact) oracle it bisects on μ. With any other
/// it sets μ to the last direction's ratio (Dinkelbach's iteration), since bisection would need more
/// digits than a float has.
///
/// ```
/// use augmint::io::{Format, parse_model};
/// use augmint::oracle::{KnapsackOracle, MaxRatio, RatioAnswer};
/// use augmint::{EqualityForm, Rational};
///
/// let model = parse_model("max\n 5 a + 4 b\nst\n 4 a + b <= 4\nbinary\n a b\nend", Format::Lp)?;
/// let form = EqualityForm::builder(&model).build()?;
/// let answer = MaxRatio::new(KnapsackOracle::new()).best(&form, &form.to_form(&[0.0, 0.0])?)?;
///
/// // Taking b gains 4, and uses all of its own room and a quarter of the slack's.
/// let RatioAnswer::Direction { ratio, .. } = answer else { unreachable!() };
/// assert_eq!(ratio, Some(Rational::new(16.into(), 5.into())));
/// # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
/// ```
#[derive(Clone, Debug)]
pub struct MaxRatio<O> {
    oracle: O,
    calls: u64,
}

impl<O: Oracle> MaxRatio<O> {
    /// The maximum-ratio oracle over this one.
    pub fn new(oracle: O) -> Self {
        Self { oracle, calls: 0 }
    }

    /// The AUG± calls made so far.
    pub fn calls(&self) -> u64 {
        self.calls
    }

    /// An improving direction of largest ratio at `point`.
    ///
    /// # Errors
    /// A [`FormError`](crate::form::FormError) if the point is not feasible, or the inner oracle's error.
    pub fn best(&mut self, form: &EqualityForm, point: &[Rational]) -> Result<RatioAnswer, OracleError> {
        expect_feasible(form, point, &[])?;
        let searched = RatioSearch::new(form, Measure::Penalty, self.oracle.is_exact()).run(form, point, |prices| {
            let query = Query::posed(form, point, prices);
            self.calls += 1;
            self.oracle.augment(&query).map_or_else(Break, |answer| Continue(answer.verified(&query)))
        });
        match searched {
            Continue(answer) => Ok(answer),
            Break(error) => Err(error),
        }
    }
}

/// The search itself, for any measure.
pub(crate) struct RatioSearch {
    measure: Measure,
    /// Where bisection starts from, if it is used.
    ceiling: Option<Rational>,
}

impl RatioSearch {
    pub fn new(form: &EqualityForm, measure: Measure, is_exact: bool) -> Self {
        Self { measure, ceiling: (is_exact && form.is_within_theory()).then(|| measure.ceiling(form)) }
    }

    pub fn bisects(&self) -> bool {
        self.ceiling.is_some()
    }

    /// `ask` gives verified answers at `point`, or breaks off the search.
    ///
    /// The lemma bisects until the interval is too narrow for two ratios. Asking at the best ratio
    /// so far, after each midpoint that was too high, shows the same far sooner, and at worst
    /// doubles the calls.
    pub fn run<B>(
        &self,
        form: &EqualityForm,
        point: &[Rational],
        mut ask: impl FnMut(Prices<'_>) -> ControlFlow<B, Answer>,
    ) -> ControlFlow<B, RatioAnswer> {
        let mut ask = |mu: &Rational| ask(Prices::Charged { mu, measure: self.measure });
        let mut direction = match ask(&Rational::zero())? {
            Answer::Direction(direction) => direction,
            Answer::ProvedNone => return Continue(RatioAnswer::ProvedNone),
            Answer::GaveUp => return Continue(RatioAnswer::GaveUp),
        };
        let mut interval = self.ceiling.clone().map(|ceiling| (Rational::zero(), ceiling));
        loop {
            let ratio = self.measure.ratio(form, point, direction.changes());
            let Some(reached) = &ratio else {
                return Continue(RatioAnswer::Direction { direction, ratio, is_best: true });
            };
            let mut answer = Answer::ProvedNone;
            if let Some((low, high)) = &mut interval {
                if reached >= high {
                    return Continue(RatioAnswer::Direction { direction, ratio, is_best: true });
                }
                let middle = |low: &Rational| (low + &*high) / BigInt::from(2);
                // The direction in hand answers for the midpoints up to its ratio.
                while middle(low) <= *reached {
                    *low = middle(low);
                }
                let mu = middle(low);
                answer = ask(&mu)?;
                if answer == Answer::ProvedNone {
                    *high = mu;
                }
            }
            if !matches!(answer, Answer::Direction(_)) {
                answer = ask(reached)?;
            }
            match answer {
                // Rounding of continuous columns could pass a direction whose own ratio is no better.
                Answer::Direction(next)
                    if self.measure.ratio(form, point, next.changes()).is_none_or(|next| next > *reached) =>
                {
                    direction = next;
                }
                last => {
                    return Continue(RatioAnswer::Direction { direction, ratio, is_best: last == Answer::ProvedNone });
                }
            }
        }
    }
}
