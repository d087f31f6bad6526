//! How much of the effort goes to the proof.
//!
//! With no time limit the user wants the proof. With one, the best point by then, unless the proof
//! is near: then a limit should cost nothing.

/// The proof's share while the short calls are gaining, and when they have long stopped.
#[derive(Clone, Copy)]
struct Shares {
    gaining: f64,
    stalled: f64,
    /// A stall much shorter than this many seconds says nothing.
    settling: f64,
    /// The power of the stall that the share follows: below 1 it rises early, and above 1 late.
    power: f64,
}

const UNTIMED: Shares = Shares { gaining: 0.5, stalled: 0.95, settling: 0.0, power: 2.0 };
const NEAR: Shares = Shares { gaining: 0.2, stalled: 0.98, settling: 0.02, power: 0.6 };
const FAR: Shares = Shares { gaining: 0.02, stalled: 0.4, settling: 1.0, power: 2.0 };
/// The share until there is a point, which the tree may be the first to find: with no time limit, and with one.
const WITHOUT_A_POINT: [f64; 2] = [0.4, 0.2];
/// The relaxation has lost half of its share when it has taken these seconds and this share of the time limit, ...
const SLOW_SECONDS: f64 = 1.0;
const SLOW_SHARE: f64 = 0.04;
/// ... and it keeps at least this much.
const LEAST_OF_RELAXATION: f64 = 0.03;
/// The settling time is at most this share of the time limit.
const SETTLING: f64 = 0.05;
/// With no time limit, it is this many passes over the model: each technique needs a few before it can gain.
const SETTLING_PASSES: f64 = 40.0;
/// A proof counts as near until it has had this share of the time limit, ...
const TRIAL: f64 = 0.04;
/// ... or this share, if it has closed half of its first gap, ...
const LONG_TRIAL: f64 = 0.07;
/// ... and then while its bound, at its latest pace, would arrive within this share. Bounds slow down.
const HORIZON: f64 = 0.15;

pub(super) struct Share {
    time_limit: Option<f64>,
    /// What one pass over the model takes.
    pass: f64,
    /// Seconds spent: in all, since the last gain of a short call, and on the proof.
    spent: f64,
    stall: f64,
    pub on_proof: f64,
    /// The bound after each turn, with the seconds spent on the proof by then.
    bounds: Vec<(f64, f64)>,
}

impl Share {
    pub fn new(time_limit: Option<f64>, pass: f64) -> Self {
        Self { time_limit, pass, spent: 0.0, stall: 0.0, on_proof: 0.0, bounds: Vec::new() }
    }

    pub fn short_call_took(&mut self, effort: f64, gained: bool) {
        self.spent += effort;
        self.stall = if gained { 0.0 } else { self.stall + effort };
    }

    pub fn is_timed(&self) -> bool {
        self.time_limit.is_some()
    }

    /// No turn is longer than this, however much has been saved up.
    pub fn longest_turn(&self) -> f64 {
        self.time_limit.map_or(f64::INFINITY, |limit| TRIAL * limit / 2.0)
    }

    pub fn begin_improving(&mut self) {
        self.stall = 0.0;
    }

    pub fn turn_took(&mut self, effort: f64, bound: f64) {
        self.spent += effort;
        self.stall += effort;
        self.on_proof += effort;
        self.bounds.extend(bound.is_finite().then_some((self.on_proof, bound)));
    }

    /// The seconds until the bound reaches `value`, at its pace over the later half of the proof.
    fn time_to_close(&self, value: f64) -> Option<f64> {
        let half = self.bounds.partition_point(|&(time, _)| time <= self.on_proof / 2.0).saturating_sub(1);
        let (&(then, earlier), &(now, bound)) = (self.bounds.get(half)?, self.bounds.last()?);
        (bound > earlier).then(|| (value - bound) * (now - then) / (bound - earlier))
    }

    /// The share of the time limit for which the proof is given the benefit of the doubt.
    fn trial(&self, value: f64) -> f64 {
        let closed = self
            .bounds
            .first()
            .zip(self.bounds.last())
            .map_or(0.0, |(first, last)| (last.1 - first.1) / (value - first.1));
        if closed > 0.5 { LONG_TRIAL } else { TRIAL }
    }

    /// The relaxation's share under a time limit, which is `first` unless it has taken, or is `expected` to take, too
    /// many seconds. It may then never end, and has an estimate to stand in for it.
    pub fn of_relaxation(&self, first: f64, expected: f64) -> f64 {
        let length =
            self.on_proof.max(expected) / (SLOW_SECONDS + SLOW_SHARE * self.time_limit.unwrap_or(f64::INFINITY));
        let stall = self.stall / self.spent.max(f64::MIN_POSITIVE);
        (first / (1.0 + length.powi(3))).max(0.5 * first * stall).max(LEAST_OF_RELAXATION)
    }

    /// From 0 to 1, for an incumbent at `value` and a next turn that needs `set_up` seconds.
    pub fn of_proof(&self, value: Option<f64>, set_up: f64) -> f64 {
        let Some(value) = value else { return WITHOUT_A_POINT[usize::from(self.is_timed())] };
        let Shares { gaining, stalled, settling, power } = match self.time_limit {
            None => Shares { settling: SETTLING_PASSES * self.pass, ..UNTIMED },
            Some(limit) if self.on_proof + set_up < self.trial(value) * limit => NEAR,
            Some(limit) if self.time_to_close(value).is_some_and(|time| time < HORIZON * limit) => NEAR,
            Some(limit) => Shares { settling: FAR.settling.min(SETTLING * limit), ..FAR },
        };
        let stall = self.stall / (self.spent + settling).max(f64::MIN_POSITIVE);
        gaining + (stalled - gaining) * stall.powf(power)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share after five seconds of proof, in which the bound rose from 0 at this pace towards 100.
    fn share_at(pace: f64) -> f64 {
        let mut share = Share::new(Some(60.0), 0.0);
        for turn in 1..=20 {
            share.short_call_took(0.25, turn < 5);
            share.turn_took(0.25, pace * 0.25 * f64::from(turn));
        }
        share.of_proof(Some(100.0), 0.0)
    }

    #[test]
    fn a_proof_keeps_its_share_only_while_its_bound_is_closing_in() {
        assert!(share_at(15.0) > 0.8 && share_at(1.0) < 0.4, "{} and {}", share_at(15.0), share_at(1.0));
    }
}
