//! Presolve: of the whole model here, and of a restricted subproblem in `parts`.
//!
//! The reductions are the classical ones (Savelsbergh, 1994; Achterberg et al., 2020), limited to
//! those that change nothing but the column that they remove. So any feasible point maps in by
//! leaving columns out, and comes back no worse. Each round rewrites the matrix in a few passes.

mod balances;
mod bounds;
mod parallel;
mod parts;
mod substitution;

pub(crate) use parts::{Part, parts};

use crate::model::Milp;
use crate::work::Work;
use std::sync::Arc;
use substitution::Substitution;

/// Rounds stop when one removes less than this share of the rows and columns, or after this many.
const LEAST_PROGRESS: f64 = 0.003;
const MOST_ROUNDS: usize = 20;

/// A smaller model with the same optimum, and the way back.
pub(crate) struct Presolved {
    pub milp: Arc<Milp>,
    /// The value of a point is less by this here.
    pub offset: f64,
    /// Whether coefficients have nearly cancelled, as in rows that depend on each other up to their
    /// rounding. What is left of them is noise, so the model may lack true points.
    pub has_lost_digits: bool,
    /// The original column of each one here.
    kept: Vec<usize>,
    /// A value for each original column, which counts for the fixed ones.
    fixed: Vec<f64>,
    /// In the order of their removal, by original columns.
    solved: Vec<Substitution>,
}

impl Presolved {
    /// The model as it is.
    pub fn unchanged(milp: Arc<Milp>) -> Self {
        Self {
            offset: 0.0,
            has_lost_digits: false,
            kept: (0..milp.width()).collect(),
            fixed: vec![0.0; milp.width()],
            solved: Vec::new(),
            milp,
        }
    }

    /// Stops early when the work is spent. A model that looks infeasible is left for others to judge.
    pub fn of(milp: Arc<Milp>, work: &mut Work) -> Self {
        let mut presolved = Self::unchanged(milp);
        // Bounds that rows imply would hide that a continuous column is free, so they are taken last.
        let mut takes_implied = false;
        for round in 1..=MOST_ROUNDS {
            let size = |presolved: &Self| (presolved.milp.width() + presolved.milp.height()) as f64;
            let before = size(&presolved);
            // A round cannot be cut short, so it is paid for in advance.
            work.add(25 * presolved.milp.rows.entries() + 50 * before as usize);
            if work.is_spent() || presolved.round(round == 1, takes_implied, work).is_none() {
                break;
            }
            let is_stalled = size(&presolved) >= (1.0 - LEAST_PROGRESS) * before;
            if is_stalled && (takes_implied || !presolved.milp.has_continuous()) {
                break;
            }
            takes_implied |= is_stalled || round + 2 >= MOST_ROUNDS;
        }
        presolved
    }

    fn round(&mut self, is_first: bool, takes_implied: bool, work: &mut Work) -> Option<()> {
        let mut milp = bounds::tightened(&self.milp, takes_implied, work)?;
        parallel::merge(&mut milp);
        if is_first {
            balances::add_up(&mut milp);
        }
        for mut solved in substitution::substitute(&mut milp, &mut self.offset, &mut self.has_lost_digits) {
            solved.renumber(&self.kept);
            self.solved.push(solved);
        }
        let milp = self.without_fixed(&milp);
        if milp != *self.milp {
            self.milp = milp.into();
        }
        Some(())
    }

    /// Also without the rows that have no limit or no term left.
    fn without_fixed(&mut self, milp: &Milp) -> Milp {
        for j in (0..milp.width()).filter(|&j| milp.lower[j] >= milp.upper[j]) {
            self.fixed[self.kept[j]] = milp.lower[j];
            self.offset += milp.cost[j] * milp.lower[j];
        }
        let limited = (0..milp.height()).filter(|&i| milp.row_lower[i].is_finite() || milp.row_upper[i].is_finite());
        let (small, kept) = milp.without_fixed(limited);
        self.kept = kept.into_iter().map(|j| self.kept[j]).collect();
        small
    }

    /// The point here for a point of the original. It is feasible if that is.
    pub fn project(&self, point: &[f64]) -> Vec<f64> {
        self.kept.iter().enumerate().map(|(j, &from)| self.milp.clamped(j, point[from])).collect()
    }

    /// The point of the original for a point here. It is feasible if that is.
    pub fn lift(&self, point: &[f64]) -> Vec<f64> {
        let mut whole = self.fixed.clone();
        self.kept.iter().zip(point).for_each(|(&j, &value)| whole[j] = value);
        self.solved.iter().rev().for_each(|solved| solved.restore(&mut whole));
        whole
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exact::{self, Verdict};
    use crate::stop::Stop;
    use fastrand::Rng;

    /// Sparse rows around a feasible point, with equations, slacks, big Ms and repeats.
    fn model(random: &mut Rng) -> (Milp, Vec<f64>) {
        let (mut milp, mut point) = (Milp::default(), Vec::new());
        for _ in 0..10 {
            let (lower, span) =
                (f64::from(random.i32(-2..=1)), [1.0, 1.0, 4.0, 30.0, f64::INFINITY][random.usize(..5)]);
            let cost = f64::from(random.i32(-9..=9) * random.i32(0..=1));
            milp.add_column(if span.is_finite() { cost } else { cost.abs() }, lower, lower + span, random.u8(..3) > 0);
            point.push(lower + f64::from(random.i32(0..=3)).min(span));
        }
        let mut terms = Vec::new();
        for _ in 0..7 {
            if random.u8(..5) > 0 {
                let entry = |j| (j, *random.choice(&[1.0, 1.0, -1.0, -1.0, 2.0, -3.0, 0.5, 40.0]).unwrap());
                terms = (0..10).map(entry).collect();
                terms.retain(|_| random.u8(..10) < 3);
            }
            terms.iter_mut().for_each(|term| term.1 *= -2.0);
            let at: f64 = terms.iter().map(|&(j, a)| a * point[j]).sum();
            let open = f64::INFINITY;
            let (below, above) =
                [(0.0, 0.0), (0.0, 0.0), (open, 0.0), (2.0, open), (open, 3.5), (1.0, 2.0)][random.usize(..6)];
            milp.add_row(at - below, at + above, terms.iter().copied());
        }
        (milp, point)
    }

    fn optimum(milp: &Milp) -> Vec<f64> {
        let Some(Verdict::Optimal(point)) = exact::decide(milp, &Stop::default()) else { panic!("{milp:?}") };
        point
    }

    #[test]
    fn the_optimum_is_kept_and_points_map_both_ways() {
        let (mut removed, mut solved) = (0, 0);
        for seed in 0..1500 {
            let (milp, start) = model(&mut Rng::with_seed(seed));
            let presolved = Presolved::of(milp.clone().into(), &mut Work::new(1.0, Stop::default()));
            let (best, inside) = (optimum(&presolved.milp), presolved.project(&start));
            for point in [&best, &inside] {
                let (lifted, value) = (presolved.lift(point), presolved.milp.value(point) + presolved.offset);
                assert!(presolved.milp.is_feasible(point) && milp.is_feasible(&lifted), "seed {seed}");
                assert!((milp.value(&lifted) - value).abs() < 1e-6 && value < milp.value(&start) + 1e-6, "seed {seed}");
            }
            assert!((milp.value(&presolved.lift(&best)) - milp.value(&optimum(&milp))).abs() < 1e-6, "seed {seed}");
            (removed, solved) = (removed + milp.width() - presolved.milp.width(), solved + presolved.solved.len());
        }
        assert!(removed > 7000 && removed < 14_500 && solved > 1000, "{removed} and {solved}");
    }
}
