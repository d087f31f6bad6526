//! Mixed-integer rounding of one inequality, and the mixing of several (Günlük and Pochet, 2001).

use crate::model::{NEGLIGIBLE, TOLERANCE};

/// Divisors tried for one inequality.
const DIVISORS: usize = 6;
/// Nearer to a whole number than this, the right side gives a cut of wild coefficients.
const LEAST_FRACTION: f64 = 1e-3;

/// A column's distance from a bound, with its coefficient and its value at the point to cut off.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    pub column: usize,
    pub a: f64,
    pub at: f64,
}

/// Σ integers − Σ slacks ≤ limit, in distances. The slacks' coefficients are positive.
pub(super) struct Base {
    pub integers: Vec<Distance>,
    pub slacks: Vec<Distance>,
    pub limit: f64,
}

fn changed(terms: &[Distance], change: impl Fn(f64) -> f64) -> impl Iterator<Item = Distance> {
    terms.iter().map(move |term| Distance { a: change(term.a), ..*term })
}

impl Base {
    fn depth(&self) -> f64 {
        let terms = self.integers.iter().copied().chain(changed(&self.slacks, |a| -a));
        let (value, norm) =
            terms.fold((0.0, 0.0), |(value, norm), term| (value + term.a * term.at, norm + term.a * term.a));
        (value - self.limit) / f64::sqrt(norm).max(NEGLIGIBLE)
    }

    fn rounded_by(&self, divisor: f64) -> Option<(f64, f64, Self)> {
        let limit = (self.limit / divisor).floor();
        let fraction = Some(self.limit / divisor - limit)
            .filter(|fraction| (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(fraction))?;
        let rounded = |a: f64| a.floor() + (a - a.floor() - fraction).max(0.0) / (1.0 - fraction);
        let integers = changed(&self.integers, |a| rounded(a / divisor)).collect();
        let cut =
            Self { integers, slacks: changed(&self.slacks, |a| a / (divisor * (1.0 - fraction))).collect(), limit };
        Some((cut.depth(), divisor, cut))
    }

    /// The deepest rounding, if one cuts.
    pub fn rounded(&self) -> Option<Self> {
        let deepest = |divisors: &mut dyn Iterator<Item = f64>| {
            divisors.filter_map(|divisor| self.rounded_by(divisor)).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (_, first, _) = deepest(
            &mut self.integers.iter().filter(|term| term.at > TOLERANCE).map(|term| term.a.abs()).take(DIVISORS),
        )?;
        deepest(&mut [1.0, 2.0, 4.0, 8.0].into_iter().map(|part| first / part))
            .filter(|best| best.0 > 0.0)
            .map(|best| best.2)
    }

    /// The mixing inequality that the point violates most. Each inequality is read as
    /// s ≥ f + u − 1, for one slack s above all of theirs, a fraction f and a whole sum u.
    pub fn mixed(all: &[Self]) -> Option<Self> {
        let divisor = all
            .iter()
            .flat_map(|base| &base.integers)
            .filter(|term| term.at > TOLERANCE)
            .fold(0.0, |most, term| term.a.abs().max(most));
        let whole = |a: f64| (a / divisor + NEGLIGIBLE).floor();
        let mut read: Vec<_> = (all.iter().filter(|_| divisor > 0.0))
            .map(|base| {
                let sum: f64 = base.integers.iter().map(|term| whole(term.a) * term.at).sum();
                (whole(base.limit) + 1.0 - base.limit / divisor, sum - whole(base.limit), base)
            })
            .collect();
        read.sort_by(|a, b| b.0.total_cmp(&a.0));
        // From the largest fraction down, one takes part if its sum is above all so far.
        let mut highest = TOLERANCE;
        read.retain(|&(_, sum, _)| sum > highest + TOLERANCE && std::mem::replace(&mut highest, sum).is_finite());
        let mut cut = Self { integers: Vec::new(), slacks: Vec::new(), limit: 0.0 };
        for (place, &(fraction, _, base)) in read.iter().enumerate() {
            let weight = fraction.min(1.0) - read.get(place + 1).map_or(0.0, |next| next.0.min(1.0));
            cut.integers.extend(changed(&base.integers, |a| weight * whole(a)));
            cut.slacks.extend(changed(&base.slacks, |a| a / divisor));
            cut.limit += weight * whole(base.limit);
        }
        cut.slacks.sort_by(|a, b| a.column.cmp(&b.column).then(b.a.total_cmp(&a.a)));
        cut.slacks.dedup_by_key(|slack| slack.column);
        (read.len() > 1).then_some(cut)
    }
}
