//! Annealing on a shop (van Laarhoven, Aarts and Lenstra, 1992). Most moves are on the critical path of an operation that costs
//! or is late, and each is judged by its true starts.

use super::schedule::Move;
use super::state::State;
use crate::structure::annealing::{Annealing, Cooling};
use crate::work::Work;

/// See [`Cooling`]. The first round has this many moves for each operation.
const TEMPERATURES: [f64; 2] = [0.4, 0.04];
const FIRST_MOVES: f64 = 30.0;
/// The share of an operation's moves that change its mode, if it has others.
const MODE_SHARE: f64 = 0.4;
/// The share of the others that pass more than one operation, and the most that they pass, as a power of their number.
const FAR_SHARE: f64 = 0.3;
const FARTHEST: f64 = 0.7;
/// The share of the moves that are of any operation: if there are side rows, and if not.
const ANYWHERE: [f64; 2] = [0.3, 0.02];
/// The weight of lateness is reviewed after this many moves, and multiplied by one of these: if there is some, and if not.
const MOVES_PER_REVIEW: u64 = 100;
const WEIGHT_FACTORS: [f64; 2] = [1.1, 0.95];
/// It stays within these multiples of the typical cost of a unit of time.
const WEIGHT_RANGE: [f64; 2] = [0.1, 1e5];

pub(super) struct Annealer {
    annealing: Annealing,
    /// The operations that have a machine or a choice.
    movable: Vec<usize>,
    cost_of_time: f64,
    lateness_weight: f64,
    /// Scratch: the heads before a move, the operations that it may aim at, and the arcs of a critical path by their heads' slots.
    heads: Vec<f64>,
    targets: Vec<usize>,
    path: Vec<(usize, usize)>,
    /// Whether the targets are those of the present schedule, with its objective and lateness.
    standing: Option<(f64, f64)>,
}

impl Annealer {
    /// `unit` is what a typical duration costs.
    pub fn new(state: &State, unit: f64) -> Self {
        let shop = &state.schedule.shop;
        let movable: Vec<_> = (0..shop.operations.len()).filter(|&it| state.schedule.widths[it] > 0).collect();
        let first_moves = FIRST_MOVES * movable.len() as f64;
        Self {
            annealing: Annealing::new(Cooling { temperatures: TEMPERATURES, first_moves }),
            movable,
            cost_of_time: unit / shop.duration,
            lateness_weight: unit / shop.duration,
            heads: Vec::new(),
            targets: Vec::new(),
            path: Vec::new(),
            standing: None,
        }
    }

    /// After the schedule has changed from outside.
    pub fn forget(&mut self) {
        self.standing = None;
    }

    fn find_targets(&mut self, state: &mut State, lateness: f64) {
        let schedule = &mut state.schedule;
        self.targets.clear();
        if lateness > 0.0 {
            self.targets.extend((0..schedule.count()).filter(|&it| schedule.heads[it] > schedule.deadlines[it]));
        }
        let others = state.costed.iter().map(|it| it.0).chain(state.books.timed.iter().copied());
        self.targets.extend(others.filter(|&it| schedule.heads[it] > schedule.releases[it]));
        schedule.ticks += self.targets.len();
    }

    /// Another mode, at about the same time.
    fn change_mode(state: &mut State, operation: usize) -> Move {
        let schedule = &state.schedule;
        let random = &mut state.random;
        let modes = &schedule.shop.operations[operation].modes;
        let mode = (schedule.modes[operation] + random.usize(1..modes.len())) % modes.len();
        let ready = schedule.ready_time(operation, mode);
        let time = ready + random.f64() * (schedule.heads[operation] - ready + schedule.shop.duration);
        let sequence = modes[mode].seats.first().map_or(&[][..], |seat| &schedule.sequences[seat.machine]);
        let others = sequence.iter().filter(|it| it.operation as usize != operation);
        Move {
            operation,
            mode,
            slot: 0,
            place: others.take_while(|it| schedule.heads[it.operation as usize] < time).count(),
        }
    }

    fn choose(&mut self, state: &mut State) -> Option<Move> {
        let (schedule, random) = (&mut state.schedule, &mut state.random);
        let has_side_rows = state.books.watches_binaries || !state.books.timed.is_empty();
        self.path.clear();
        if !self.targets.is_empty() && random.f64() >= ANYWHERE[usize::from(!has_side_rows)] {
            let mut operation = self.targets[random.usize(..self.targets.len())];
            while let Some(slot) = schedule.critical_slot(operation, random) {
                let before = schedule.ins.of(operation)[slot].other as usize;
                if slot < schedule.widths[operation] || schedule.shop.operations[before].modes.len() > 1 {
                    self.path.push((operation, slot));
                }
                operation = before;
                schedule.ticks += 5;
            }
        }
        let (operation, slot) = match self.path[..] {
            [] => {
                let operation = self.movable[random.usize(..self.movable.len())];
                (operation, random.usize(..schedule.widths[operation]))
            }
            _ => self.path[random.usize(..self.path.len())],
        };
        let before = schedule.ins.of(operation)[slot].other as usize;
        let is_on_machine = slot < schedule.seats(operation).len() && before < schedule.count();
        let takes_first = before < schedule.count() && (!is_on_machine || random.bool());
        let moved = if takes_first { before } else { operation };
        if schedule.shop.operations[moved].modes.len() > 1 && (!is_on_machine || random.f64() < MODE_SHARE) {
            return Some(Self::change_mode(state, moved));
        }
        if !is_on_machine {
            return None;
        }
        let sequence = &schedule.sequences[schedule.seats(operation).get(slot)?.machine];
        let reach = if random.f64() < FAR_SHARE {
            1 + (sequence.len() as f64).powf(random.f64() * FARTHEST) as usize
        } else {
            1
        };
        let place = schedule.place(operation, slot);
        Some(match takes_first {
            true => {
                let slot = sequence[place - 1].slot.into();
                let place = (place - 1 + reach).min(sequence.len() - 1);
                Move { operation: before, mode: schedule.modes[before], slot, place }
            }
            false => Move { operation, mode: schedule.modes[operation], slot, place: place.saturating_sub(reach) },
        })
    }

    /// Tries one move, and says whether that has ended a round.
    pub fn step(&mut self, state: &mut State, work: &mut Work) -> bool {
        let (objective, lateness) = self.standing.unwrap_or_else(|| {
            let lateness = state.lateness();
            self.find_targets(state, lateness);
            (state.objective(), lateness)
        });
        self.standing = Some((objective, lateness));
        let old = objective + self.lateness_weight * lateness + state.books.ledger.penalty();
        self.heads.clone_from(&state.schedule.heads);
        if let Some(chosen) = self.choose(state)
            && state.schedule.make(chosen)
        {
            state.books.update(&state.schedule, [chosen.operation].into_iter());
            let new_objective = state.objective();
            self.annealing.observe(new_objective - objective, objective);
            let new = new_objective + self.lateness_weight * state.lateness() + state.books.ledger.penalty();
            if new <= old + self.annealing.allowance(&mut state.random) {
                state.books.ledger.commit();
                state.keep_if_best(new_objective);
                self.standing = None;
            } else {
                state.books.ledger.roll_back();
                state.schedule.take_back(chosen.operation, &mut self.heads);
            }
        }
        if state.moves.is_multiple_of(MOVES_PER_REVIEW) {
            let [least, most] = WEIGHT_RANGE.map(|multiple| multiple * self.cost_of_time);
            self.lateness_weight =
                (self.lateness_weight * WEIGHT_FACTORS[usize::from(lateness == 0.0)]).max(least).min(most);
        }
        let ticks = 40 + state.schedule.count() / if state.has_deadlines { 1 } else { 8 } + state.take_ticks();
        work.add(ticks);
        self.annealing.count_move(ticks, &mut state.books.ledger, state.best.value)
    }
}
