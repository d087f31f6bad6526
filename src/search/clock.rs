//! The effort clock: real time if there is a time limit, and else virtual seconds of work done, so
//! that a run can be repeated.

use crate::model::Milp;
use std::time::Instant;

/// What a backend usually takes, in seconds: to set up, for each non-zero then, ...
const CALL: f64 = 1e-3;
const NONZERO: f64 = 2e-6;
/// ... and for each simplex iteration and each pause point, with as much again for every thousand rows.
const ITERATION: f64 = 2.5e-5;
const POLL: f64 = 5e-5;

#[derive(Clone, Copy)]
pub(super) struct EffortClock {
    /// `None` when work is counted.
    began: Option<Instant>,
    /// Work in seconds: up to the last restart, and in all.
    earlier: f64,
    worked: f64,
    iterations: u64,
    is_mip: bool,
}

impl EffortClock {
    pub fn new(real_time: bool) -> Self {
        Self { began: real_time.then(Instant::now), earlier: 0.0, worked: 0.0, iterations: 0, is_mip: false }
    }

    pub fn is_real_time(&self) -> bool {
        self.began.is_some()
    }

    pub fn restart(&mut self) {
        (self.began, self.earlier) = (self.began.map(|_| Instant::now()), self.worked);
    }

    pub fn add(&mut self, seconds: f64) {
        self.worked += seconds;
    }

    pub fn backend_begins(&mut self, milp: &Milp) {
        self.add(CALL + NONZERO * milp.rows.entries() as f64);
        (self.iterations, self.is_mip) = (0, milp.has_integers());
    }

    /// Notes that a backend call has made this many iterations so far.
    pub fn backend_reached(&mut self, milp: &Milp, iterations: u64) {
        let new = iterations.saturating_sub(self.iterations);
        self.iterations += new;
        let pause = if self.is_mip { POLL } else { 0.0 };
        self.add((pause + ITERATION * new as f64) * (1.0 + milp.height() as f64 / 1000.0));
    }

    /// The effort since the start or the last restart.
    pub fn seconds(&self) -> f64 {
        self.began.map_or(self.worked - self.earlier, |began| began.elapsed().as_secs_f64())
    }
}
