//! The search of a shop: a tabu search for a makespan, and annealing for any other objective or where deadlines bind.
//! With side rows they take turns, since only annealing moves what is not critical.

use super::annealer::Annealer;
use super::books::Books;
use super::problem::Shop;
use super::schedule::{Outline, Schedule};
use super::state::State;
use super::tabu::Tabu;
use crate::structure::layout::Layout;
use crate::structure::ledger::Ledger;
use crate::structure::pattern::{Best, Pattern, Search};
use crate::work::Work;
use fastrand::Rng;
use std::sync::Arc;

/// The seconds of work of the tabu search's first turn.
const FIRST_TURN: f64 = 0.005;
/// At first, a typical violation of a side row costs this share of a typical duration.
const FIRST_WEIGHT: f64 = 0.2;
/// The first schedule is this many durations away from the dispatch rule's.
const FIRST_NOISE: f64 = 0.1;

struct Scheduler {
    state: State,
    /// With the operation whose start is the makespan.
    tabu: Option<(Tabu, usize)>,
    annealer: Annealer,
    /// The seconds of work that the tabu search has left of its turn. A round of annealing earns it as many as that takes.
    turn: f64,
}

impl Pattern for Shop {
    fn items(&self) -> usize {
        self.operations.iter().filter(|it| it.width() > 0).count()
    }

    fn layout(&self, x: &[f64]) -> Option<Layout> {
        Some(Layout::Bars(super::chart::bars(self, x)))
    }

    fn search(self: Arc<Self>, ledger: Ledger, seed: u64) -> Box<dyn Search> {
        let costed: Vec<_> = self.operations.iter().map(|it| it.cost).enumerate().filter(|it| it.1 > 0.0).collect();
        let mut books = Books::new(&self, ledger);
        let mean_cost = costed.iter().map(|it| it.1).sum::<f64>() / costed.len() as f64;
        let unit = self.duration * if mean_cost > 0.0 { mean_cost } else { 1.0 };
        books.ledger.weigh(FIRST_WEIGHT * unit);
        let has_gaps = self.operations.iter().flat_map(|it| &it.modes).any(|mode| !mode.gaps.is_empty());
        let sink = match costed[..] {
            [(sink, _)] if books.timed.is_empty() && !has_gaps => Some(sink),
            _ => None,
        };
        let has_deadlines = self.operations.iter().flat_map(|it| &it.modes).any(|mode| mode.deadline.is_finite());
        let schedule = Schedule::new(self, sink);
        let mut state = State {
            schedule,
            books,
            random: Rng::with_seed(seed),
            costed,
            has_deadlines,
            best: Best::default(),
            moves: 0,
        };
        state.schedule.dispatch(FIRST_NOISE, &mut state.random);
        let tabu = sink.map(|sink| (Tabu::new(&state, sink), sink));
        let annealer = Annealer::new(&state, unit);
        let turn = if state.books.watches_binaries { FIRST_TURN } else { f64::INFINITY };
        Box::new(Scheduler { state, tabu, annealer, turn })
    }
}

impl Scheduler {
    /// Hands the best schedule to the tabu search if there is a sink, and else to the annealer.
    fn take_turns(&mut self, sink: Option<usize>) {
        let state = &mut self.state;
        let outline = state.best.plan().cloned().unwrap_or_else(|| state.schedule.outline());
        state.schedule.sink = sink;
        state.load(&outline);
        self.begin_afresh();
    }

    fn begin_afresh(&mut self) {
        self.tabu.iter_mut().for_each(|(tabu, _)| tabu.begin_leg());
        self.annealer.forget();
    }
}

/// The modes of a point, and the order of its starts.
fn outline_of(shop: &Shop, x: &[f64]) -> Outline {
    let modes = shop.operations.iter().map(|it| it.mode_at(x)).collect();
    Outline { keys: shop.operations.iter().map(|it| x[it.times[0].column]).collect(), modes }
}

impl Search for Scheduler {
    fn start_from(&mut self, x: &[f64]) {
        let shop = self.state.schedule.shop.clone();
        let state = &mut self.state;
        state.books.prefer(&shop, x);
        state.load(&outline_of(&shop, x));
        self.begin_afresh();
    }

    fn step(&mut self, work: &mut Work) {
        if self.state.moves == 0 {
            self.state.take_stock();
        }
        let began = work.seconds();
        self.state.moves += 1;
        match &mut self.tabu {
            Some((tabu, _)) if self.state.schedule.sink.is_some() => {
                if !tabu.step(&mut self.state, work) {
                    self.tabu = None;
                }
                self.turn -= work.seconds() - began;
                if self.tabu.is_none() || self.turn < 0.0 {
                    self.take_turns(None);
                }
            }
            tabu => {
                let has_ended = self.annealer.step(&mut self.state, work);
                let sink = tabu.as_ref().map(|it| it.1);
                self.turn += work.seconds() - began;
                if has_ended {
                    self.take_turns(sink);
                }
            }
        }
    }

    fn best_value(&mut self) -> &mut Option<f64> {
        &mut self.state.best.value
    }

    fn write_best(&self, x: &mut [f64]) {
        let mut schedule = Schedule::new(self.state.schedule.shop.clone(), None);
        schedule.load(&self.state.best.plan);
        self.state.books.write(&schedule, x);
    }
}
