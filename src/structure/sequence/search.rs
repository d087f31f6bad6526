//! Annealing on a sequence of items, by shifting and swapping stretches of it (after Ceschia, Di Gaspero and Schaerf, 2017).
//! Tables give a move's cost, and the ledger is asked about the rows only if that may do.

use crate::structure::annealing::{Annealing, Cooling};
use crate::structure::layout::{Layout, columns};
use crate::structure::ledger::Ledger;
use crate::structure::lists::NONE;
use crate::structure::pattern::{Best, Pattern, Search};
use crate::work::Work;
use fastrand::Rng;
use std::ops::Range;
use std::sync::Arc;

/// See [`Cooling`]. The first round has this many moves for each period.
const TEMPERATURES: [f64; 2] = [0.25, 0.04];
const FIRST_MOVES: f64 = 200.0;
/// A broken row first weighs this many times a period's mean cost. With much less, the search stays among infeasible plans.
const FIRST_WEIGHT: f64 = 300.0;
/// The shares of the moves that change one period's item, and that swap two stretches. The others shift one.
const CHANGES: f64 = 0.02;
const SWAPS: f64 = 0.45;
/// The most periods between a move's stretches. Few are that far apart.
const REACH: f64 = 35.0;

/// Stands for no item. The period then takes the state that costs least after the one before it.
pub(super) const IDLE: u32 = NONE;

pub(super) struct Period {
    /// The columns of each state: an option, and perhaps a binary that it allows.
    pub states: Vec<[u32; 2]>,
    pub items: Vec<u32>,
    /// By the state before and the state.
    pub costs: Vec<f64>,
    /// For each item its state, and for each state before, the idle one.
    making: Vec<u32>,
    idling: Vec<u32>,
}

impl Period {
    pub fn new(states: Vec<[u32; 2]>) -> Self {
        Self { states, items: Vec::new(), costs: Vec::new(), making: Vec::new(), idling: Vec::new() }
    }

    /// With its cost.
    #[inline]
    fn state(&self, before: u32, item: u32) -> Option<(u32, f64)> {
        let state = self.making.get(item as usize).copied().unwrap_or_else(|| self.idling[before as usize]);
        (state != NONE).then(|| (state, self.costs[before as usize * self.states.len() + state as usize]))
    }

    fn idle_states(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.states.len() as u32).filter(|&state| self.items[state as usize] == IDLE)
    }
}

pub(super) struct Sequence {
    periods: Vec<Period>,
    items: u32,
}

impl Sequence {
    pub fn new(mut periods: Vec<Period>, items: usize) -> Self {
        for period in &mut periods {
            period.making = (0..items as u32)
                .map(|item| period.items.iter().position(|&it| it == item).map_or(NONE, |it| it as u32))
                .collect();
            let cheapest =
                |costs: &[f64]| period.idle_states().min_by(|&a, &b| costs[a as usize].total_cmp(&costs[b as usize]));
            period.idling =
                period.costs.chunks(period.states.len()).map(|costs| cheapest(costs).unwrap_or(NONE)).collect();
        }
        Self { periods, items: items as u32 }
    }

    /// With no period before it, the first takes the state that is best for the first item to come.
    fn first_idle_state(&self, items: &[u32]) -> Option<(u32, f64)> {
        let lead = items.iter().take_while(|&&item| item == IDLE).count();
        let cost_from = |first: u32| {
            let mut later = self.periods.iter().zip(items).skip(1).take(lead);
            let step = |(before, sum): (u32, f64), (period, &item): (&Period, _)| {
                period.state(before, item).map(|it| (it.0, sum + it.1))
            };
            later.try_fold((first, self.periods[0].costs[first as usize]), step).map_or(f64::INFINITY, |end| end.1)
        };
        let best =
            self.periods[0].idle_states().map(|state| (cost_from(state), state)).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, state)| (state, self.periods[0].costs[state as usize]))
    }
}

#[derive(Clone)]
struct Plan {
    /// By period.
    items: Vec<u32>,
    states: Vec<u32>,
    costs: Vec<f64>,
}

struct Sequencer {
    sequence: Arc<Sequence>,
    ledger: Ledger,
    annealing: Annealing,
    random: Rng,
    /// They differ only during a move.
    plan: Plan,
    next: Plan,
    best: Best<Vec<u32>>,
}

impl Pattern for Sequence {
    fn items(&self) -> usize {
        self.periods.len()
    }

    fn layout(&self, _x: &[f64]) -> Option<Layout> {
        // Where a set-up allows making an item, it is the making that is shown.
        let made = |state: &[u32; 2]| if state[1] == NONE { state[0] } else { state[1] };
        let choice = |period: &Period| {
            let making = period.states.iter().zip(&period.items).filter(|it| *it.1 != IDLE);
            columns(making.map(|it| made(it.0)))
        };
        Some(Layout::Grid(vec![self.periods.iter().map(choice).collect()]))
    }

    fn search(self: Arc<Self>, ledger: Ledger, seed: u64) -> Box<dyn Search> {
        let count = self.periods.len();
        let plan = Plan { items: vec![IDLE; count], states: vec![NONE; count], costs: vec![0.0; count] };
        let mut search = Sequencer {
            annealing: Annealing::new(Cooling { temperatures: TEMPERATURES, first_moves: FIRST_MOVES * count as f64 }),
            random: Rng::with_seed(seed),
            next: plan.clone(),
            plan,
            best: Best::default(),
            sequence: self,
            ledger,
        };
        search.construct();
        Box::new(search)
    }
}

impl Sequencer {
    /// Takes the ledger and the plan to these states.
    fn load(&mut self, states: &[u32]) {
        let mut before = 0;
        for (at, (period, &state)) in self.sequence.periods.iter().zip(states).enumerate() {
            self.next.items[at] = period.items[state as usize];
            self.next.states[at] = state;
            self.next.costs[at] =
                period.costs[std::mem::replace(&mut before, state as usize) * period.states.len() + state as usize];
        }
        self.judge(0..states.len());
        self.accept(0..states.len());
    }

    /// Each period in turn takes the item of the most urgent row that wants one: the earliest due date first.
    fn construct(&mut self) {
        let sequence = self.sequence.clone();
        let mut states = Vec::<u32>::new();
        for period in &sequence.periods {
            let before = states.last().copied().unwrap_or(0);
            let urgency = |state: &u32| {
                let rows = period.states[*state as usize]
                    .iter()
                    .filter(|&&j| j != NONE)
                    .flat_map(|&j| self.ledger.rows(j as usize));
                let wanting = rows.filter(|&&(row, a)| a * self.ledger.excess(row as usize) < 0.0);
                wanting.map(|&(row, _)| self.ledger.terms(row as usize).len()).min()
            };
            let wanted = period.making.iter().copied().filter(|&state| state != NONE && urgency(&state).is_some());
            let state = wanted.min_by_key(urgency).or(period.state(before, IDLE).map(|it| it.0)).unwrap_or(0);
            period.states[state as usize]
                .iter()
                .filter(|&&j| j != NONE)
                .for_each(|&j| self.ledger.set(j as usize, 1.0));
            self.ledger.settle();
            states.push(state);
        }
        self.plan.states.clone_from(&states);
        self.load(&states);
        let mean = self.plan.costs.iter().map(|cost| cost.abs()).sum::<f64>() / states.len() as f64;
        self.ledger.weigh(FIRST_WEIGHT * if mean > 0.0 { mean } else { 1.0 });
    }

    /// Gives the next plan its states, from those of the periods whose items have `changed` until they are as before.
    /// Returns that end and what the move adds, unless an item cannot be had.
    #[inline]
    fn follow(&mut self, changed: Range<usize>) -> (usize, Option<f64>) {
        let mut before = if changed.start == 0 { 0 } else { self.next.states[changed.start - 1] };
        let mut loss = 0.0;
        for at in changed.start..self.next.items.len() {
            let found = match (at, self.next.items[at]) {
                (0, IDLE) => self.sequence.first_idle_state(&self.next.items),
                (_, item) => self.sequence.periods[at].state(before, item),
            };
            let Some((state, cost)) = found else { return (at, None) };
            self.next.states[at] = state;
            self.next.costs[at] = cost;
            before = state;
            loss += cost - self.plan.costs[at];
            if at >= changed.end && state == self.plan.states[at] {
                return (at + 1, Some(loss));
            }
        }
        (self.next.items.len(), Some(loss))
    }

    fn judge(&mut self, changed: Range<usize>) {
        for at in changed.filter(|&at| self.plan.states[at] != self.next.states[at]) {
            for (plan, value) in [(&self.plan, 0.0), (&self.next, 1.0)] {
                let columns = self.sequence.periods[at].states[plan.states[at] as usize];
                columns.into_iter().filter(|&j| j != NONE).for_each(|j| self.ledger.set(j as usize, value));
            }
        }
        self.ledger.settle();
    }

    fn accept(&mut self, changed: Range<usize>) {
        self.ledger.commit();
        copy(&self.next, &mut self.plan, changed);
        if self.ledger.is_feasible() {
            let value = self.ledger.cost() + self.plan.costs.iter().sum::<f64>();
            self.ledger.count_ticks(self.plan.costs.len());
            if self.best.is_beaten_by(value) {
                self.best.keep(value, self.plan.states.clone());
            }
        }
    }

    /// Mostly the run of one item around a period, and else the part of it before or after.
    fn any_stretch(&mut self, at: usize) -> Range<usize> {
        let items = &self.plan.items;
        let same = |others: &mut dyn Iterator<Item = &u32>| others.take_while(|&&item| item == items[at]).count();
        let run = at - same(&mut items[..at].iter().rev())..at + same(&mut items[at..].iter());
        match self.random.u8(..4) {
            0 => run.start..at + 1,
            1 => at..run.end,
            _ => run,
        }
    }

    /// Changes the next plan's items, and says where.
    fn any_move(&mut self) -> Option<Range<usize>> {
        let count = self.plan.items.len();
        let (at, draw) = (self.random.usize(..count), self.random.f64());
        if draw < CHANGES {
            self.next.items[at] =
                Some(self.random.u32(..=self.sequence.items)).filter(|&it| it < self.sequence.items).unwrap_or(IDLE);
            return Some(at..at + 1);
        }
        let first = self.any_stretch(at);
        let distance = 1 + (REACH * self.random.f64() * self.random.f64()) as usize;
        let there = if self.random.bool() { first.start.checked_sub(distance)? } else { first.end - 1 + distance };
        let mut second = (there < count).then(|| self.any_stretch(there))?;
        if draw > CHANGES + SWAPS {
            second = if there < at { second.start..second.start } else { second.end..second.end };
        }
        let (left, right) = if there < at { (second, first) } else { (first, second) };
        if left.end > right.start {
            return None;
        }
        let mut end = left.start;
        for part in [right.clone(), left.end..right.start, left.clone()] {
            self.next.items[end..end + part.len()].copy_from_slice(&self.plan.items[part.clone()]);
            end += part.len();
        }
        Some(left.start..right.end)
    }

    /// Returns the periods that it has looked at.
    fn try_move(&mut self) -> usize {
        let Some(mut changed) = self.any_move() else { return 0 };
        if self.plan.items[..changed.start].iter().all(|&item| item == IDLE) {
            changed.start = 0;
        }
        let (end, loss) = self.follow(changed.clone());
        let changed = changed.start..end.max(changed.end);
        let allowance = self.annealing.allowance(&mut self.random);
        let (cost, penalty) = (self.ledger.cost(), self.ledger.penalty());
        loss.into_iter().for_each(|loss| self.annealing.observe(loss, 0.0));
        if let Some(loss) = loss.filter(|&loss| loss - penalty <= allowance || self.ledger.has_followers()) {
            self.judge(changed.clone());
            if loss + self.ledger.cost() - cost + self.ledger.penalty() - penalty <= allowance {
                self.accept(changed.clone());
                return changed.len();
            }
            self.ledger.roll_back();
        }
        copy(&self.plan, &mut self.next, changed.clone());
        changed.len()
    }
}

fn copy(from: &Plan, to: &mut Plan, periods: Range<usize>) {
    to.items[periods.clone()].copy_from_slice(&from.items[periods.clone()]);
    to.states[periods.clone()].copy_from_slice(&from.states[periods.clone()]);
    to.costs[periods.clone()].copy_from_slice(&from.costs[periods]);
}

impl Search for Sequencer {
    fn start_from(&mut self, x: &[f64]) {
        let nearest = |(period, &present): (&Period, &u32)| {
            let agreement = |&state: &u32| {
                let columns = period.states[state as usize].into_iter().filter(|&j| j != NONE);
                (columns.map(|j| if x[j as usize] > 0.5 { 1 } else { -1 }).sum::<i32>(), state == present)
            };
            (0..period.states.len() as u32).max_by_key(agreement).unwrap_or(present)
        };
        self.load(&self.sequence.periods.iter().zip(&self.plan.states).map(nearest).collect::<Vec<_>>());
    }

    fn step(&mut self, work: &mut Work) {
        let ticks = 40 + 2 * self.try_move() + self.ledger.take_ticks();
        work.add(ticks);
        if self.annealing.count_move(ticks, &mut self.ledger, self.best.value)
            && let Some(best) = self.best.plan().cloned()
        {
            self.load(&best);
        }
    }

    fn best_value(&mut self) -> &mut Option<f64> {
        &mut self.best.value
    }

    fn write_best(&self, x: &mut [f64]) {
        for (period, &state) in self.sequence.periods.iter().zip(&self.best.plan) {
            period.states[state as usize].iter().filter(|&&j| j != NONE).for_each(|&j| x[j as usize] = 1.0);
        }
    }
}
