//! The one acceptance rule: simulated annealing in rounds, each longer than the last, so that a good plan comes early and
//! nobody needs to know when the run will end.

use super::ledger::Ledger;
use crate::model::SAME_SUM;
use fastrand::Rng;

/// Each round is this many times as long as the one before, ...
const GROWTH: f64 = 1.6;
/// ... up to this many times the first.
const MOST_GROWTH: f64 = 2000.0;
/// A round that brings nothing makes the next one begin this many times as hot, up to this many times in a row.
const REHEATING: f64 = 2.0;
const MOST_REHEATS: u32 = 3;
/// The weights of the side rows are reviewed after at least this many moves, and when the moves have taken this many times as long.
const MOVES_PER_REVIEW: u32 = 30;
const REVIEW_SPACING: usize = 20;

/// How a search wants to be cooled.
#[derive(Clone, Copy)]
pub(super) struct Cooling {
    /// The temperature at the start and the end of a round, as shares of what a typical worse move loses.
    pub temperatures: [f64; 2],
    /// The moves of the first round, which takes no worse move and measures them.
    pub first_moves: f64,
}

pub(super) struct Annealing {
    cooling: Cooling,
    /// The moves of this round: in all, and to go.
    length: f64,
    left: f64,
    temperature: f64,
    factor: f64,
    moves: u64,
    /// The best value when this round began, and the rounds in a row that have not bettered it.
    best: Option<f64>,
    failures: u32,
    /// Of the measured worse moves: the sum of the logarithms of their losses, and their number.
    losses: (f64, f64),
    /// Moves and ticks since the last review.
    unreviewed: (u32, usize),
}

impl Annealing {
    pub fn new(cooling: Cooling) -> Self {
        let length = cooling.first_moves;
        Self {
            cooling,
            length,
            left: length,
            temperature: 0.0,
            factor: 1.0,
            moves: 0,
            best: None,
            failures: 0,
            losses: (0.0, 0.0),
            unreviewed: (0, 0),
        }
    }

    pub fn moves(&self) -> u64 {
        self.moves
    }

    pub fn temperature(&self) -> f64 {
        self.temperature
    }

    /// Whether it still wants to hear what worse moves lose.
    #[inline]
    pub fn is_measuring(&self) -> bool {
        self.temperature == 0.0
    }

    /// The most that the next move may lose.
    #[inline]
    pub fn allowance(&self, random: &mut Rng) -> f64 {
        -self.temperature * (1.0 - random.f64()).ln()
    }

    /// Notes what a move has lost in the objective alone.
    #[inline]
    pub fn observe(&mut self, loss: f64, value: f64) {
        if self.is_measuring() && loss > SAME_SUM * value.abs().max(1.0) {
            self.losses = (self.losses.0 + loss.ln(), self.losses.1 + 1.0);
        }
    }

    /// Counts a move that took these ticks and has been committed or rolled back, after which this is the `best` value.
    /// Says whether that has ended a round.
    pub fn count_move(&mut self, ticks: usize, ledger: &mut Ledger, best: Option<f64>) -> bool {
        self.unreviewed = (self.unreviewed.0 + 1, self.unreviewed.1 + ticks);
        if self.unreviewed.0 >= MOVES_PER_REVIEW && self.unreviewed.1 >= REVIEW_SPACING * ledger.review_ticks() {
            self.unreviewed = (0, 0);
            ledger.review();
        }
        self.temperature *= self.factor;
        (self.moves, self.left) = (self.moves + 1, self.left - 1.0);
        if self.left > 0.0 {
            return false;
        }
        let Cooling { temperatures: [hot, cold], first_moves } = self.cooling;
        let (sum, count) = self.losses;
        self.failures = if std::mem::replace(&mut self.best, best) == best { self.failures + 1 } else { 0 };
        let hot = hot * REHEATING.powi((self.failures % (MOST_REHEATS + 1)) as i32);
        self.length = (GROWTH * self.length).min(MOST_GROWTH * first_moves);
        self.left = self.length;
        self.temperature = if count > 0.0 { hot * f64::exp(sum / count) } else { 0.0 };
        self.factor = (cold / hot).powf(self.length.recip());
        true
    }
}
