//! Estimates the relaxation's solution by the primal-dual hybrid gradient method, long before a
//! simplex has solved a large one. It has the diagonal steps of Pock and Chambolle (2011), the
//! restarts and primal weight of PDLP (Applegate et al., 2021), and Halpern's anchoring (Lu and Yang, 2024).

use crate::model::{Milp, Sparse};
use crate::work::Work;

/// Passes that bring each row's and column's largest entry towards 1 (Ruiz, 2001).
const EQUILIBRATIONS: usize = 3;
/// A restart comes after this share of the iterations so far, and at least this many.
const RESTART_SHARE: f64 = 0.25;
const LEAST_PERIOD: f64 = 40.0;
/// Before this many iterations the estimate says little, and after this many it hardly changes.
const FIRST_USEFUL: u32 = 150;
const MOST_ITERATIONS: u32 = 3000;

/// The primal or the dual values.
struct Side {
    steps: Vec<f64>,
    now: Vec<f64>,
    /// One plain step on from `now`.
    next: Vec<f64>,
    anchor: Vec<f64>,
}

impl Side {
    fn new(steps: Vec<f64>, values: Vec<f64>) -> Self {
        Self { steps, now: values.clone(), next: values.clone(), anchor: values }
    }

    /// Reflects through `next`, and draws back towards the anchor.
    fn advance(&mut self, pull: f64) {
        for ((now, next), anchor) in self.now.iter_mut().zip(&self.next).zip(&self.anchor) {
            *now = (1.0 - pull) * (2.0 * next - *now) + pull * anchor;
        }
    }

    /// Anchors at `next`, and returns how far that is from the last anchor.
    fn restart(&mut self) -> f64 {
        let moved =
            self.next.iter().zip(&self.anchor).zip(&self.steps).map(|((to, from), step)| (to - from).powi(2) / step);
        let distance = moved.sum::<f64>().sqrt();
        self.anchor.clone_from(&self.next);
        self.now.clone_from(&self.next);
        distance
    }
}

pub(crate) struct FirstOrder {
    primal: Side,
    dual: Side,
    extrapolated: Vec<f64>,
    /// How much longer the dual steps are than the primal ones.
    weight: f64,
    iterations: u32,
    since_restart: u32,
}

impl FirstOrder {
    pub fn new(milp: &Milp, work: &mut Work) -> Self {
        let (mut rows, mut columns) = (vec![1.0; milp.height()], vec![1.0; milp.width()]);
        for pass in 0..=EQUILIBRATIONS {
            let combine = |norm: f64, size: f64| if pass < EQUILIBRATIONS { norm.max(size) } else { norm + size };
            let mut norms = vec![0.0; milp.width()];
            for (i, scale) in rows.iter_mut().enumerate() {
                let sizes = milp.rows.line(i).map(|(j, a)| (j, (a * *scale * columns[j]).abs()));
                let norm = sizes
                    .inspect(|&(j, size)| norms[j] = combine(norms[j], size))
                    .fold(0.0, |norm, (_, size)| combine(norm, size));
                *scale /= if norm > 0.0 { norm.sqrt() } else { 1.0 };
            }
            columns
                .iter_mut()
                .zip(norms)
                .filter(|(_, norm)| *norm > 0.0)
                .for_each(|(scale, norm)| *scale /= norm.sqrt());
        }
        work.add(4 * (EQUILIBRATIONS + 1) * milp.rows.entries());
        let norm = |values: &mut dyn Iterator<Item = f64>| {
            values.filter(|value| value.is_finite()).map(|value| value * value).sum::<f64>().sqrt()
        };
        let costs = norm(&mut milp.cost.iter().zip(&columns).map(|(cost, scale)| cost * scale));
        let limits = norm(
            &mut [&milp.row_lower, &milp.row_upper]
                .into_iter()
                .flat_map(|limits| limits.iter().zip(&rows))
                .map(|(limit, scale)| limit * scale),
        );
        let squared = |scales: Vec<f64>| scales.into_iter().map(|scale| scale * scale).collect();
        Self {
            primal: Side::new(squared(columns), (0..milp.width()).map(|j| milp.clamped(j, 0.0)).collect()),
            dual: Side::new(squared(rows), vec![0.0; milp.height()]),
            extrapolated: vec![0.0; milp.width()],
            weight: if costs > 0.0 && limits > 0.0 { costs / limits } else { 1.0 },
            iterations: 0,
            since_restart: 0,
        }
    }

    pub fn is_done(&self) -> bool {
        self.iterations >= MOST_ITERATIONS
    }

    fn step(&mut self, milp: &Milp, columns: &Sparse) {
        let Self { primal, dual, extrapolated, weight, .. } = self;
        let lightness = weight.recip();
        for (j, extrapolated) in extrapolated.iter_mut().enumerate() {
            let gradient = milp.cost[j] - columns.dot(j, &dual.now);
            primal.next[j] = milp.clamped(j, primal.now[j] - primal.steps[j] * lightness * gradient);
            *extrapolated = 2.0 * primal.next[j] - primal.now[j];
        }
        for i in 0..milp.height() {
            let step = dual.steps[i] * *weight;
            let moved = dual.now[i] - step * milp.rows.dot(i, extrapolated);
            dual.next[i] = moved + (-moved).min(step * milp.row_upper[i]).max(step * milp.row_lower[i]);
        }
    }

    /// Iterates until the work is spent. Returns a point and reduced costs if there is a new estimate.
    pub fn run(&mut self, milp: &Milp, columns: &Sparse, work: &mut Work) -> Option<(Vec<f64>, Vec<f64>)> {
        let mut is_new = false;
        while !work.is_spent() && !self.is_done() {
            work.add(milp.rows.entries() + 4 * (milp.width() + milp.height()));
            self.step(milp, columns);
            (self.iterations, self.since_restart) = (self.iterations + 1, self.since_restart + 1);
            if f64::from(self.since_restart) < LEAST_PERIOD.max(RESTART_SHARE * f64::from(self.iterations)) {
                let pull = f64::from(self.since_restart + 1).recip();
                self.primal.advance(pull);
                self.dual.advance(pull);
                continue;
            }
            let ratio = self.dual.restart() / self.primal.restart();
            self.weight = if ratio.is_normal() { (self.weight * ratio).sqrt() } else { self.weight };
            (self.since_restart, is_new) = (0, self.iterations >= FIRST_USEFUL);
        }
        let reduced = |j| milp.cost[j] - columns.dot(j, &self.dual.anchor);
        is_new.then(|| (self.primal.anchor.clone(), (0..milp.width()).map(reduced).collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exact::{self, Verdict};
    use crate::model::samples;
    use crate::stop::Stop;

    #[test]
    fn the_estimate_nears_the_optimum() {
        for seed in 0..40 {
            let milp = samples::model(&mut fastrand::Rng::with_seed(seed), 12, 6).0.relaxed();
            let Some(Verdict::Optimal(truth)) = exact::decide(&milp, &Stop::default()) else { panic!("seed {seed}") };
            let work = &mut Work::new(10.0, Stop::default());
            let (point, _) = FirstOrder::new(&milp, work).run(&milp, &milp.columns(), work).unwrap();
            assert!(
                (milp.value(&point) - milp.value(&truth)).abs() < 0.01 && milp.violation(&point).1 < 0.01,
                "seed {seed}"
            );
        }
    }
}
