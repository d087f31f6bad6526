//! Ways to find directions with no backend call. What they find is verified like any other
//! answer, and only `diophantine`, which works in integers, proves anything. They count their work, so a seed fixes their results.

mod branch;
mod cuts;
mod diophantine;
mod first_order;
mod learning;
mod local;
mod presolve;
mod simplex;

pub(crate) use branch::branch;
pub(crate) use cuts::{Cut, rounding_cuts};
pub(crate) use diophantine::indivisible_row;
pub(crate) use first_order::FirstOrder;
pub(crate) use learning::{Aim, Learner, Propagator};
pub(crate) use local::LocalSearch;
pub(crate) use presolve::{Part, Presolved, parts};

use crate::stop::Stop;

/// About how many steps of an inner loop fit into a second.
const TICKS_PER_SECOND: f64 = 5e8;
/// The stop signal is looked at about once in this many ticks.
const TICKS_PER_LOOK: u64 = 1 << 19;

/// An allowance of work.
pub(crate) struct Work {
    spent: u64,
    allowed: u64,
    next_look: u64,
    stop: Stop,
}

impl Work {
    /// As much work as usually takes this long.
    pub fn new(seconds: f64, stop: Stop) -> Self {
        Self { spent: 0, allowed: (seconds * TICKS_PER_SECOND) as u64, next_look: 0, stop }
    }

    pub fn add(&mut self, ticks: usize) {
        self.spent += ticks as u64;
    }

    /// Counts the work of a part that had an allowance of its own.
    pub fn absorb(&mut self, part: &Self) {
        self.spent += part.spent;
    }

    pub fn is_spent(&mut self) -> bool {
        if self.spent >= self.next_look {
            self.next_look = self.spent + TICKS_PER_LOOK;
            if self.stop.is_due() {
                self.allowed = 0;
            }
        }
        self.spent >= self.allowed
    }

    /// The time that the work so far usually takes.
    pub fn seconds(&self) -> f64 {
        self.spent as f64 / TICKS_PER_SECOND
    }
}

#[cfg(test)]
pub(crate) mod samples {
    use crate::model::Milp;
    use fastrand::Rng;

    /// A small bounded model with whole data, and a point that is feasible in it.
    pub fn model(random: &mut Rng, width: usize, height: usize) -> (Milp, Vec<f64>) {
        let (mut milp, mut point) = (Milp::default(), Vec::new());
        for _ in 0..width {
            let (lower, span) = (random.i32(-2..=1), if random.bool() { 1 } else { random.i32(0..=3) });
            milp.add_column(f64::from(random.i32(-9..=9)), f64::from(lower), f64::from(lower + span), true);
            point.push(f64::from(lower + random.i32(0..=span)));
        }
        for _ in 0..height {
            let terms: Vec<_> = (0..width)
                .map(|j| (j, f64::from(random.i32(-12..=12))))
                .filter(|(_, a)| (1.0..=6.0).contains(&a.abs()))
                .collect();
            let at: f64 = terms.iter().map(|&(j, a)| a * point[j]).sum();
            let [below, above] = [(); 2].map(|()| [0.0, 2.0, 5.0, f64::INFINITY][random.usize(..4)]);
            milp.add_row(at - below, at + above, terms);
        }
        (milp, point)
    }

    /// The least value of a pure integer model, by brute force.
    pub fn optimum(milp: &Milp) -> f64 {
        let (mut x, mut best) = (milp.lower.clone(), f64::INFINITY);
        loop {
            if milp.is_feasible(&x) {
                best = best.min(milp.value(&x));
            }
            let Some(j) = (0..x.len()).find(|&j| x[j] < milp.upper[j]) else { return best };
            x[j] += 1.0;
            x[..j].copy_from_slice(&milp.lower[..j]);
        }
    }
}
