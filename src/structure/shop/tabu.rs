//! A tabu search for the makespan. It runs in legs, each of which ends when it has long stopped gaining.

use super::elites::{Elite, Elites};
use super::neighbourhood::Neighbourhood;
use super::schedule::Move;
use super::state::State;
use crate::work::Work;

/// The first leg ends after this many moves without a gain for each operation, and each later one after this many times more.
const PATIENCE: f64 = 10.0;
const PATIENCE_GROWTH: f64 = 1.01;
/// A move that closes a cycle uses up this share of it.
const CYCLE_COST: f64 = 0.1;
/// A fresh start is this many durations away from the dispatch rule's.
const FRESH_NOISE: f64 = 2.0;
/// The side rows' weights are reviewed after this many moves.
const MOVES_PER_REVIEW: u64 = 10;

pub(super) struct Tabu {
    neighbourhood: Neighbourhood,
    elites: Elites,
    /// The leg's best schedule, and whether that misses a deadline.
    leg: Option<Elite>,
    is_late: bool,
    /// The moves since the leg's last gain, and how many it may make.
    stall: f64,
    patience: f64,
}

impl Tabu {
    pub fn new(state: &State, sink: usize) -> Self {
        let shop = &state.schedule.shop;
        Self {
            neighbourhood: Neighbourhood::new(shop, sink),
            elites: Elites::default(),
            leg: None,
            is_late: false,
            stall: 0.0,
            patience: PATIENCE * shop.operations.len() as f64,
        }
    }

    /// From the present schedule.
    pub fn begin_leg(&mut self) {
        self.leg = None;
        self.neighbourhood.allow_all();
    }

    /// Makes one move. Returns `false` if deadlines bind, which it cannot see.
    pub fn step(&mut self, state: &mut State, work: &mut Work) -> bool {
        let value = state.objective();
        let rank = (!state.books.ledger.is_feasible(), value + state.books.ledger.penalty());
        self.stall += 1.0;
        if self.leg.as_ref().is_none_or(|leg| rank < leg.rank) {
            self.leg = Some(Elite { rank, outline: state.schedule.outline() });
            self.stall = 0.0;
            self.is_late = state.lateness() > 0.0;
            state.schedule.ticks += 5 * state.schedule.count();
        }
        state.keep_if_best(value);
        let aspiration = self.leg.as_ref().map_or(rank.1, |leg| leg.rank.1);
        match (self.stall < self.patience).then(|| self.neighbourhood.choose(state, aspiration)).flatten() {
            Some(chosen) => self.make(state, chosen),
            None if self.is_late => return false,
            None => self.next_leg(state),
        }
        work.add(40 + state.take_ticks());
        true
    }

    fn make(&mut self, state: &mut State, chosen: Move) {
        self.neighbourhood.forbid_undoing(chosen, &state.schedule, &mut state.random);
        if !state.schedule.make(chosen) {
            self.stall += CYCLE_COST * self.patience;
            self.neighbourhood.forbid(chosen);
        } else if state.books.watches_binaries {
            state.books.update(&state.schedule, [chosen.operation].into_iter());
            state.books.ledger.commit();
            if state.moves.is_multiple_of(MOVES_PER_REVIEW) {
                state.books.ledger.review();
            }
        }
    }

    /// After a leg that has never met the side rows, the next one starts from the best schedule that does.
    fn next_leg(&mut self, state: &mut State) {
        let has_failed = self.leg.as_ref().is_some_and(|leg| leg.rank.0);
        self.leg.take().into_iter().for_each(|leg| self.elites.offer(leg, &mut state.schedule));
        let feasible = if has_failed { state.best.plan().cloned() } else { None };
        match feasible.or_else(|| self.elites.blend(&state.schedule, &mut state.random)) {
            Some(outline) => state.schedule.load(&outline),
            None => state.schedule.dispatch(FRESH_NOISE, &mut state.random),
        }
        state.take_stock();
        self.patience *= PATIENCE_GROWTH;
        self.begin_leg();
    }
}
