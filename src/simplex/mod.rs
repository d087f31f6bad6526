//! A dual simplex for the small linear programs of [`branch`](super::branch), made to be solved
//! again and again after a few bounds have changed.
//!
//! Every column must have finite bounds. Then any basis becomes dual feasible once its other
//! columns sit at the right bounds, so there is no first phase and no basis to store for a node.
//! Variables are the columns followed by one slack for each row, with A·x + s = 0.

mod factor;
mod pivot;

use crate::model::{Milp, Sparse};
use crate::work::Work;
use factor::Factor;
use fastrand::Rng;

/// How far a basic variable may be outside its bounds.
const PRIMAL_TOLERANCE: f64 = 1e-7;
/// A row that is scaled down has its tolerance scaled too, but not below what rounding allows.
const LEAST_TOLERANCE_SCALE: f64 = 1e-4;
/// How far a reduced cost may have the wrong sign.
const DUAL_TOLERANCE: f64 = 1e-9;
/// Costs are disturbed by about this share, so that ties do not make the method stall.
const PERTURBATION: f64 = 5e-7;
const NONBASIC: usize = usize::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LpStatus {
    Optimal,
    /// No point is feasible, or none reaches the cutoff.
    Nothing,
    OutOfWork,
}

/// What pricing needs of the basic variable of one row, kept together.
#[derive(Clone, Copy, Default)]
struct Basic {
    variable: usize,
    value: f64,
    lower: f64,
    upper: f64,
    /// The squared length of this row of the inverse: the dual steepest-edge weight.
    weight: f64,
}

pub(crate) struct Simplex {
    rows: Sparse,
    columns: Sparse,
    cost: Vec<f64>,
    /// Our costs are the model's times this, and disturbed; the disturbance at the start is the offset.
    cost_scale: f64,
    cost_offset: f64,
    lower: Vec<f64>,
    upper: Vec<f64>,
    tolerance: Vec<f64>,
    /// Of the nonbasic variables.
    value: Vec<f64>,
    reduced: Vec<f64>,
    /// The row of each basic variable.
    place: Vec<usize>,
    basis: Vec<Basic>,
    factor: Factor,
    /// A · Δx of the nonbasic moves that the basic values do not reflect yet.
    shift: Vec<f64>,
    shifted: bool,
    scratch: pivot::Scratch,
    /// After an infeasible solve, the columns whose bounds are to blame, each with whether that is its upper one.
    pub blamed: Vec<(usize, bool)>,
}

impl Simplex {
    /// Starts at the slack basis. Among equally good points, it leans towards `near`.
    pub fn new(milp: &Milp, near: &[f64], random: &mut Rng) -> Self {
        let (width, height) = (milp.width(), milp.height());
        let (mut rows, mut lower, mut upper) = (Sparse::default(), milp.lower.clone(), milp.upper.clone());
        let mut tolerance = vec![PRIMAL_TOLERANCE; width];
        for i in 0..height {
            let (least, most) = milp
                .rows
                .values(i)
                .iter()
                .fold((f64::MAX, f64::MIN_POSITIVE), |(least, most), a| (least.min(a.abs()), most.max(a.abs())));
            let scale = (least * most).sqrt().recip();
            rows.push(milp.rows.line(i).map(|(j, a)| (j, a * scale)));
            // An open side is closed beyond what the columns can reach.
            let reach =
                1.0 + rows.line(i).map(|(j, a)| a.abs() * milp.lower[j].abs().max(milp.upper[j].abs())).sum::<f64>();
            lower.push(if milp.row_upper[i].is_finite() { -milp.row_upper[i] * scale } else { -reach });
            upper.push(if milp.row_lower[i].is_finite() { -milp.row_lower[i] * scale } else { reach });
            tolerance.push(PRIMAL_TOLERANCE * scale.clamp(LEAST_TOLERANCE_SCALE, 1.0));
        }
        let (count, sum) =
            milp.cost_terms().fold((0.0, 0.0), |(count, sum), (_, cost)| (count + 1.0, sum + cost.abs().ln()));
        let cost_scale = if count > 0.0 { f64::exp(-sum / count) } else { 1.0 };
        let (mut cost, mut cost_offset) = (vec![0.0; width + height], 0.0);
        for j in 0..width {
            let (scaled, range) = (milp.cost[j] * cost_scale, upper[j] - lower[j]);
            let side = if near[j] - lower[j] <= upper[j] - near[j] { 1.0 } else { -1.0 };
            let noise = side * PERTURBATION * (1.0 + random.f64()) * (scaled.abs() + 1.0 / range.clamp(1.0, 100.0));
            cost[j] = scaled + noise;
            cost_offset += noise * near[j];
        }
        let mut simplex = Self {
            columns: rows.transposed(width),
            rows,
            reduced: cost.clone(),
            cost,
            cost_scale,
            cost_offset,
            value: lower.clone(),
            lower,
            upper,
            tolerance,
            place: (0..width).map(|_| NONBASIC).chain(0..height).collect(),
            basis: (0..height).map(|i| Basic { variable: width + i, weight: 1.0, ..Basic::default() }).collect(),
            factor: Factor::default(),
            shift: vec![0.0; height],
            shifted: false,
            scratch: pivot::Scratch::new(width, height),
            blamed: Vec::new(),
        };
        simplex.refresh();
        simplex
    }

    fn width(&self) -> usize {
        self.columns.lines()
    }

    pub fn value(&self, j: usize) -> f64 {
        self.basis.get(self.place[j]).map_or(self.value[j], |basic| basic.value)
    }

    pub fn reduced_cost(&self, j: usize) -> f64 {
        self.reduced[j] / self.cost_scale
    }

    /// Whether the reduced cost is more than the disturbance of the costs explains.
    pub fn has_price(&self, j: usize) -> bool {
        self.reduced[j].abs() > 20.0 * PERTURBATION
    }

    /// Adds `factor` times a variable's column to a dense vector.
    fn add_column(columns: &Sparse, variable: usize, factor: f64, vector: &mut [f64]) {
        match variable.checked_sub(columns.lines()) {
            Some(i) => vector[i] += factor,
            None => columns.line(variable).for_each(|(i, a)| vector[i] += a * factor),
        }
    }

    /// Moves a nonbasic variable. The basic ones follow in [`settle`](Self::settle).
    fn move_to(&mut self, variable: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.value[variable], value);
        if change != 0.0 {
            Self::add_column(&self.columns, variable, change, &mut self.shift);
            self.shifted = true;
        }
    }

    fn settle(&mut self) -> usize {
        if !std::mem::take(&mut self.shifted) {
            return 0;
        }
        let work = self.factor.solve(&mut self.shift);
        self.basis.iter_mut().zip(&mut self.shift).for_each(|(basic, change)| basic.value -= std::mem::take(change));
        work + self.basis.len()
    }

    /// The bound at which a nonbasic variable is dual feasible.
    fn resting_place(&self, variable: usize) -> f64 {
        let (lower, upper, value) = (self.lower[variable], self.upper[variable], self.value[variable]);
        match self.reduced[variable] {
            reduced if reduced > 10.0 * DUAL_TOLERANCE => lower,
            reduced if reduced < -10.0 * DUAL_TOLERANCE => upper,
            _ if value - lower <= upper - value => lower,
            _ => upper,
        }
    }

    pub fn set_bounds(&mut self, j: usize, lower: f64, upper: f64) {
        if (self.lower[j], self.upper[j]) != (lower, upper) {
            (self.lower[j], self.upper[j]) = (lower, upper);
            match self.basis.get_mut(self.place[j]) {
                Some(basic) => (basic.lower, basic.upper) = (lower - self.tolerance[j], upper + self.tolerance[j]),
                None => self.move_to(j, self.resting_place(j)),
            }
        }
    }

    fn seat(&mut self, row: usize, variable: usize, value: f64, weight: f64) {
        let room = self.tolerance[variable];
        self.basis[row] =
            Basic { variable, value, lower: self.lower[variable] - room, upper: self.upper[variable] + room, weight };
        self.place[variable] = row;
    }

    /// Factors the basis anew, and works out all values from it. Returns the work done.
    fn refresh(&mut self) -> usize {
        let (width, old) = (self.width(), self.basis.clone());
        let structural: Vec<usize> =
            old.iter().map(|basic| basic.variable).filter(|&variable| variable < width).collect();
        let open = self.place[width..].iter().map(|&row| row == NONBASIC).collect();
        let (rows, work) = self.factor.build(&self.columns, &structural, open);
        let mut seated: Vec<usize> = (width..width + old.len()).collect();
        rows.iter().zip(structural).filter_map(|(row, j)| Some(((*row)?, j))).for_each(|(row, j)| seated[row] = j);
        let weights: Vec<f64> =
            seated.iter().map(|&variable| old.get(self.place[variable]).map_or(1.0, |basic| basic.weight)).collect();
        old.iter().for_each(|basic| self.place[basic.variable] = NONBASIC);
        for (row, (&variable, weight)) in seated.iter().zip(weights).enumerate() {
            self.seat(row, variable, 0.0, weight);
        }

        let mut prices: Vec<f64> = seated.iter().map(|&variable| self.cost[variable]).collect();
        self.factor.solve_transposed(&mut prices);
        self.shift.fill(0.0);
        for variable in 0..self.place.len() {
            self.reduced[variable] = 0.0;
            if self.place[variable] == NONBASIC {
                let priced =
                    if variable < width { self.columns.dot(variable, &prices) } else { prices[variable - width] };
                self.reduced[variable] = self.cost[variable] - priced;
                let resting = self.resting_place(variable);
                self.value[variable] = 0.0;
                self.move_to(variable, resting);
            }
        }
        work + self.settle() + 2 * self.rows.entries() + 10 * self.place.len()
    }

    /// The value of the current basis, which only rises on the way to the optimum.
    fn dual_bound(&self) -> f64 {
        ((0..self.width()).map(|j| self.cost[j] * self.value(j)).sum::<f64>() - self.cost_offset) / self.cost_scale
    }

    /// Solves from the current basis, and gives up on passing `cutoff`.
    pub fn solve(&mut self, cutoff: f64, work: &mut Work) -> LpStatus {
        let cutoff = cutoff + 20.0 * PERTURBATION * (cutoff.abs() + self.cost_scale.recip());
        work.add(self.settle());
        for iteration in 1_u64.. {
            if self.factor.is_worn(self.basis.len()) {
                work.add(self.refresh());
            }
            let Some(row) = self.leaving_row() else { break };
            if work.is_spent() {
                return LpStatus::OutOfWork;
            }
            if !self.pivot(row, work) || (iteration % 4 == 0 && self.dual_bound() > cutoff) {
                return LpStatus::Nothing;
            }
        }
        LpStatus::Optimal
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::{Backend, Task};
    use crate::model::samples;
    use crate::stop::Stop;

    #[test]
    fn it_agrees_with_highs_through_changes_of_bounds() {
        let mut infeasible = 0;
        for seed in 0..60 {
            let mut random = Rng::with_seed(seed);
            let (milp, near) = samples::model(&mut random, 5 + seed as usize, 3 + seed as usize / 2);
            let (original, mut milp) = (milp.clone(), milp.relaxed());
            let mut simplex = Simplex::new(&milp, &near, &mut random);
            for _ in 0..8 {
                let solved = simplex.solve(f64::INFINITY, &mut Work::new(10.0, Stop::default()));
                let truth = Backend::highs().solve(milp.clone().into(), Task::default()).unwrap();
                let point: Vec<f64> = (0..milp.width()).map(|j| simplex.value(j)).collect();
                assert_eq!(solved == LpStatus::Nothing, truth.is_infeasible(), "seed {seed}");
                assert!(
                    truth.is_infeasible()
                        || milp.is_feasible(&point) && (milp.value(&point) - truth.bound).abs() < 1e-3,
                    "seed {seed}"
                );
                infeasible += usize::from(truth.is_infeasible());
                for j in 0..milp.width() {
                    let (lower, upper) = (original.lower[j], original.upper[j]);
                    (milp.lower[j], milp.upper[j]) =
                        [(lower, lower), (upper, upper)].get(random.usize(..12)).copied().unwrap_or((lower, upper));
                    simplex.set_bounds(j, milp.lower[j], milp.upper[j]);
                }
            }
        }
        assert!((10..400).contains(&infeasible), "{infeasible}");
    }
}
