//! Cuts from sums of rows along a path of continuous columns (Marchand and Wolsey, 2001). They take in
//! the flow covers and the lot-sizing inequalities that make fixed charges tractable.
//!
//! They only guide the search: no bound or proof rests on them.

mod rounding;

use crate::model::{Milp, NEGLIGIBLE, Sparse, TOLERANCE};
use crate::work::Work;
use fastrand::Rng;
use rounding::{Base, Distance};

/// A sum has at most this many rows, and this many terms.
const MOST_ROWS: usize = 8;
const MOST_TERMS: usize = 400;
/// This share of the paths go one way and use every switch, as lot sizing needs. The others suit networks.
const ONE_WAY_SHARE: f64 = 0.7;
/// A cut must pass the point by this distance, and have no larger ratio between two coefficients than this.
const LEAST_DEPTH: f64 = 1e-3;
const MOST_RATIO: f64 = 1e6;

/// Σ terms ≤ limit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cut {
    pub terms: Vec<(usize, f64)>,
    pub limit: f64,
}

impl Cut {
    fn add(&mut self, terms: impl Iterator<Item = (usize, f64)>, factor: f64) {
        self.terms.extend(terms.map(|(j, a)| (j, factor * a)));
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|later, kept| (later.0 == kept.0).then(|| kept.1 += later.1).is_some());
        self.terms.retain(|term| term.1.abs() > NEGLIGIBLE);
    }

    /// The distance by which `x` is cut off.
    pub fn depth(&self, x: &[f64]) -> f64 {
        let (value, norm) =
            self.terms.iter().fold((0.0, 0.0), |(value, norm), &(j, a)| (value + a * x[j], norm + a * a));
        (value - self.limit) / f64::sqrt(norm).max(NEGLIGIBLE)
    }
}

/// A continuous column's nearest bound, `constant + slope · switch`, and its distance from that.
#[derive(Clone, Copy)]
struct Bound {
    is_upper: bool,
    constant: f64,
    switch: Option<(usize, f64)>,
    distance: f64,
}

struct Separator<'a> {
    milp: &'a Milp,
    columns: &'a Sparse,
    x: &'a [f64],
    /// For each continuous column that has one.
    bounds: Vec<Option<Bound>>,
    /// Its upper bound that an integer switches on, if it has one, however far that is.
    switched: Vec<Option<Bound>>,
    is_bound_row: Vec<bool>,
}

impl<'a> Separator<'a> {
    fn new(milp: &'a Milp, columns: &'a Sparse, x: &'a [f64]) -> Self {
        let simple = |j: usize| {
            let sides = [(false, milp.lower[j]), (true, milp.upper[j])]
                .into_iter()
                .filter(|side| side.1.is_finite() && !milp.integer[j]);
            let bounds = sides.map(|(is_upper, constant)| Bound {
                is_upper,
                constant,
                switch: None,
                distance: (x[j] - constant).abs(),
            });
            bounds.min_by(|a, b| a.distance.total_cmp(&b.distance))
        };
        let (mut bounds, mut is_bound_row): (Vec<_>, _) =
            ((0..milp.width()).map(simple).collect(), vec![false; milp.height()]);
        let mut switched = vec![None; milp.width()];
        for i in (0..milp.height()).filter(|&i| milp.rows.indices(i).len() == 2) {
            let Some(((j, a), (k, b))) = milp
                .rows
                .line(i)
                .find(|&(j, _)| !milp.integer[j])
                .zip(milp.rows.line(i).find(|&(k, _)| milp.integer[k]))
            else {
                continue;
            };
            is_bound_row[i] = true;
            for (limit, is_upper) in [(milp.row_upper[i], a > 0.0), (milp.row_lower[i], a < 0.0)]
                .into_iter()
                .filter(|side| side.0.is_finite())
            {
                let distance = (x[j] - (limit - b * x[k]) / a).abs();
                let new = Some(Bound { is_upper, constant: limit / a, switch: Some((k, -b / a)), distance });
                if bounds[j].is_none_or(|bound| distance < bound.distance - TOLERANCE) {
                    bounds[j] = new;
                }
                if is_upper && b / a < 0.0 {
                    switched[j] = new;
                }
            }
        }
        Self { milp, columns, x, bounds, switched, is_bound_row }
    }

    /// The bound that an integer is measured from, and the way that it goes from there.
    fn origin(&self, j: usize) -> (f64, f64) {
        let (lower, upper) = (self.milp.lower[j], self.milp.upper[j]);
        if self.x[j] - lower <= upper - self.x[j] { (lower, 1.0) } else { (upper, -1.0) }
    }

    /// The sum in the columns' distances from their bounds, if all have one.
    fn measured(&self, sum: &Cut, prefers_switches: bool) -> Option<Base> {
        let (mut whole, mut slacks, mut switches) =
            (Cut { terms: Vec::new(), limit: sum.limit }, Vec::new(), Vec::new());
        for &(column, a) in &sum.terms {
            if self.milp.integer[column] {
                whole.terms.push((column, a));
                continue;
            }
            // Rounding will charge a switch about the right side, which may be less than the flow itself.
            let is_cheaper = |bound: &Bound| {
                a < 0.0
                    && bound
                        .switch
                        .is_some_and(|(k, _)| prefers_switches || sum.limit.abs() * self.x[k] < -a * self.x[column])
            };
            let bound = self.switched[column].filter(is_cheaper).or(self.bounds[column])?;
            whole.limit -= a * bound.constant;
            switches.extend(bound.switch.map(|(k, slope)| (k, a * slope)));
            // A distance that only takes up room is dropped.
            slacks.extend(((a > 0.0) == bound.is_upper).then_some(Distance { column, a: a.abs(), at: bound.distance }));
        }
        whole.add(switches.into_iter(), 1.0);
        let mut base = Base { integers: Vec::new(), slacks, limit: whole.limit };
        for (column, a) in whole.terms {
            let (bound, sign) = Some(self.origin(column)).filter(|origin| origin.0.is_finite())?;
            base.integers.push(Distance { column, a: sign * a, at: sign * (self.x[column] - bound) });
            base.limit -= a * bound;
        }
        Some(base)
    }

    /// The inequality in the model's columns, if it is worth having.
    fn restored(&self, base: Base) -> Option<Cut> {
        let (mut cut, mut terms) = (Cut { terms: Vec::new(), limit: base.limit }, Vec::new());
        for Distance { column, a, .. } in base.integers {
            let (bound, sign) = self.origin(column);
            terms.push((column, sign * a));
            cut.limit += sign * a * bound;
        }
        for Distance { column, a, .. } in base.slacks {
            let bound = self.bounds[column]?;
            let a = if bound.is_upper { a } else { -a };
            terms.extend([(column, a)].into_iter().chain(bound.switch.map(|(k, slope)| (k, -a * slope))));
            cut.limit += a * bound.constant;
        }
        cut.add(terms.into_iter(), 1.0);
        let (least, most) = cut
            .terms
            .iter()
            .fold((f64::MAX, 0.0_f64), |(least, most), term| (least.min(term.1.abs()), most.max(term.1.abs())));
        (cut.depth(self.x) > LEAST_DEPTH && most <= MOST_RATIO * least).then_some(cut)
    }

    /// How far row `i` is from the limit that `factor` times it is bounded by, with that limit.
    fn side(&self, i: usize, factor: f64) -> Option<(f64, f64)> {
        let limit = if factor > 0.0 { self.milp.row_upper[i] } else { self.milp.row_lower[i] };
        limit.is_finite().then(|| (factor * (limit - self.milp.rows.dot(i, self.x)), limit))
    }

    /// Adds a tight row that cancels a continuous column which is far from its bounds.
    fn extend(&self, sum: &mut Cut, used: &mut Vec<usize>, is_one_way: bool, random: &mut Rng) -> Option<()> {
        let distance = |j: usize| self.bounds[j].map_or(f64::MAX.sqrt(), |bound| bound.distance);
        let inner = sum.terms.iter().filter(|&&(j, _)| !self.milp.integer[j] && distance(j) > TOLERANCE);
        // Going on through a column that only takes up room lengthens a path one way, which is what mixing needs.
        let is_second = |j: usize, a: f64| {
            (self.switched[j].is_some(), is_one_way && self.bounds[j].is_some_and(|bound| (a > 0.0) == bound.is_upper))
        };
        let mut inner: Vec<_> =
            inner.map(|&(j, a)| ((is_second(j, a), -a.abs() * distance(j) * (0.1 + random.f64())), j, a)).collect();
        inner.sort_by(|(a, ..), (b, ..)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (i, factor, limit) = inner.into_iter().find_map(|(_, j, a)| {
            let length = |i: usize| self.milp.rows.indices(i).len();
            let rows = self.columns.line(j).filter(|&(i, _)| {
                !self.is_bound_row[i] && !used.contains(&i) && length(i) + sum.terms.len() <= MOST_TERMS
            });
            let tight = rows.filter_map(|(i, b)| {
                self.side(i, -a / b).filter(|side| side.0 <= TOLERANCE).map(|side| (i, -a / b, side.1))
            });
            tight.min_by_key(|&(i, ..)| length(i))
        })?;
        used.push(i);
        sum.add(self.milp.rows.line(i), factor);
        sum.limit += factor * limit;
        Some(())
    }
}

/// Cuts that `x` violates and every point with whole integers keeps, as many as the work allows.
pub(crate) fn rounding_cuts(milp: &Milp, columns: &Sparse, x: &[f64], random: &mut Rng, work: &mut Work) -> Vec<Cut> {
    let (separator, mut cuts) = (Separator::new(milp, columns, x), Vec::new());
    let mut rows: Vec<_> = (0..milp.height())
        .filter(|&i| !separator.is_bound_row[i] && milp.rows.indices(i).len() <= MOST_TERMS)
        .collect();
    random.shuffle(&mut rows);
    work.add(5 * milp.rows.entries());
    for (i, sign) in rows.into_iter().flat_map(|i| [(i, 1.0), (i, -1.0)]) {
        let Some((_, limit)) = separator.side(i, sign).filter(|side| side.0 <= TOLERANCE && !work.is_spent()) else {
            continue;
        };
        let (mut sum, mut used) = (Cut { terms: Vec::new(), limit: sign * limit }, vec![i]);
        sum.add(milp.rows.line(i), sign);
        let (mut path, is_one_way) = (Vec::new(), random.f64() < ONE_WAY_SHARE);
        loop {
            work.add(200 + 60 * sum.terms.len());
            path.extend(separator.measured(&sum, is_one_way));
            if used.len() == MOST_ROWS || separator.extend(&mut sum, &mut used, is_one_way, random).is_none() {
                break;
            }
        }
        let candidates = path.iter().filter_map(Base::rounded).filter_map(|base| separator.restored(base));
        cuts.extend(Base::mixed(&path).and_then(|base| separator.restored(base)));
        cuts.extend(candidates.max_by(|a, b| a.depth(x).total_cmp(&b.depth(x))));
    }
    cuts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exact::{self, Verdict};
    use crate::model::samples;
    use crate::stop::Stop;

    #[test]
    fn a_cut_takes_off_the_relaxations_solution_and_no_feasible_point() {
        let (optimum, mut count) = (
            |milp: &Milp| {
                if let Some(Verdict::Optimal(point)) = exact::decide(milp, &Stop::default()) { point } else { panic!() }
            },
            0,
        );
        for seed in 0..300 {
            let random = &mut Rng::with_seed(seed);
            let (mut milp, point) = samples::model(random, 7, 3);
            milp.integer[..3].fill(false);
            milp.add_row(f64::NEG_INFINITY, point[0] - 2.5 * point[6], [(0, 1.0), (6, -2.5)]);
            let x = optimum(&milp.relaxed());
            for cut in rounding_cuts(&milp, &milp.columns(), &x, random, &mut Work::new(1.0, Stop::default())) {
                let mut against = vec![0.0; milp.width()];
                cut.terms.iter().for_each(|&(j, a)| against[j] = -a);
                assert!(cut.depth(&x) > 0.0 && cut.depth(&optimum(&milp.with_cost(against))) < 1e-7, "seed {seed}");
                count += 1;
            }
        }
        assert!(count > 100, "{count}");
    }
}
