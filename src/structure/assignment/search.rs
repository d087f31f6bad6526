//! Annealing on choices. The rows tell which options belong together: those of one agent share its capacity row.

use crate::structure::annealing::{Annealing, Cooling};
use crate::structure::ledger::Ledger;
use crate::structure::lists::{Lists, NONE};
use crate::structure::pattern::{Best, Pattern, Search};
use crate::work::Work;
use fastrand::Rng;
use std::sync::Arc;

/// See [`Cooling`]. The first round has this many moves for each choice.
const TEMPERATURES: [f64; 2] = [0.1, 0.01];
const FIRST_MOVES: f64 = 30.0;
/// See [`Pattern::promise`]. Most such models have a relaxation that guides the other techniques well.
const PROMISE: f64 = 0.1;
/// At first, missing a row by a typical entry costs this many times a mean cost.
const FIRST_WEIGHT: f64 = 3.0;
/// Most draws of an option raise a uniform number to this power, to favour the cheap ones.
const CHEAP_BIAS: i32 = 3;
/// The rows that are looked at for one to join.
const SAMPLED_ROWS: usize = 3;
const LONGEST_CHAIN: usize = 3;
/// An ejected choice looks at this many of its options.
const SAMPLED_OPTIONS: usize = 6;
/// The draws in which to find an option of a row that is taken.
const PROBES: usize = 60;

pub(super) struct Assignment {
    /// For each choice its columns, the cheapest first, where [`NONE`] is to take none.
    pub options: Vec<Vec<u32>>,
    /// For each column.
    pub costs: Vec<f64>,
}

#[derive(Clone, Copy)]
enum Move {
    /// One choice changes, and then others that are in the way (Yagiura, Ibaraki and Glover, 2004).
    Chain,
    /// Two choices change rows.
    Swap,
    /// All choices in one row go to another, as when a site is moved.
    Merge,
}

const MOVES: [(Move, f64); 3] = [(Move::Chain, 0.5), (Move::Swap, 0.47), (Move::Merge, 0.03)];

struct Chooser {
    problem: Arc<Assignment>,
    ledger: Ledger,
    annealing: Annealing,
    random: Rng,
    /// For each row of the ledger, its options with their choices, in the order of those.
    members: Lists<(u32, u32)>,
    /// For each choice.
    taken: Vec<u32>,
    /// The choices that this move has changed, with what they were.
    undo: Vec<(u32, u32)>,
    /// The choices that have yet to take their first option.
    unmade: Vec<u32>,
    best: Best<Vec<u32>>,
}

impl Pattern for Assignment {
    fn items(&self) -> usize {
        self.options.len()
    }

    fn promise(&self) -> f64 {
        PROMISE
    }

    fn search(self: Arc<Self>, mut ledger: Ledger, seed: u64) -> Box<dyn Search> {
        let options =
            self.options.iter().zip(0..).flat_map(|(options, choice)| options.iter().map(move |&j| (choice, j)));
        let members = options
            .filter(|it| it.1 != NONE)
            .flat_map(|it| ledger.rows(it.1 as usize).iter().map(move |row| (row.0, it)));
        let members = Lists::grouped(ledger.row_count(), &members.collect::<Vec<_>>());
        let (count, sum) = self
            .costs
            .iter()
            .filter(|&&cost| cost != 0.0)
            .fold((0.0, 0.0), |(count, sum), cost| (count + 1.0, sum + cost.abs()));
        ledger.weigh(FIRST_WEIGHT * if count > 0.0 { sum / count } else { 1.0 });
        let mut chooser = Chooser {
            annealing: Annealing::new(Cooling {
                temperatures: TEMPERATURES,
                first_moves: FIRST_MOVES * self.options.len() as f64,
            }),
            random: Rng::with_seed(seed),
            taken: vec![NONE; self.options.len()],
            undo: Vec::new(),
            unmade: (0..self.options.len() as u32).collect(),
            best: Best::default(),
            problem: self,
            members,
            ledger,
        };
        chooser.random.shuffle(&mut chooser.unmade);
        Box::new(chooser)
    }
}

impl Chooser {
    fn take(&mut self, choice: u32, option: u32) {
        let old = std::mem::replace(&mut self.taken[choice as usize], option);
        self.undo.push((choice, old));
        for (j, value) in [(old, 0.0), (option, 1.0)].into_iter().filter(|it| it.0 != NONE) {
            self.ledger.set(j as usize, value);
        }
    }

    fn commit(&mut self) {
        self.ledger.settle();
        self.ledger.commit();
        self.undo.clear();
        if self.unmade.is_empty() && self.ledger.beats(self.best.value) {
            self.ledger.count_ticks(self.taken.len() / 4);
            self.best.keep(self.ledger.cost(), self.taken.clone());
        }
    }

    fn load(&mut self, options: &[u32]) {
        options.iter().zip(0..).for_each(|(&option, choice)| self.take(choice, option));
        self.commit();
    }

    fn estimate(&mut self, choice: u32, option: u32) -> f64 {
        self.ledger.propose(self.taken[choice as usize], -1.0);
        self.ledger.propose(option, 1.0);
        self.ledger.estimate()
    }

    /// Gives a choice its first option, the one that does best beside those before it.
    fn construct(&mut self, choice: u32) {
        let problem = self.problem.clone();
        let estimates = problem.options[choice as usize].iter().map(|&option| (self.estimate(choice, option), option));
        let best = estimates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(NONE, |best| best.1);
        self.take(choice, best);
        self.commit();
    }

    /// Cheap ones are drawn more often.
    fn any_option(&mut self, choice: u32) -> u32 {
        let options = &self.problem.options[choice as usize];
        let draw = self.random.f64();
        options[(options.len() as f64 * if self.random.u8(..4) == 0 { draw } else { draw.powi(CHEAP_BIAS) }) as usize]
    }

    /// The cheapest of a few in the rows that other choices have taken, since most other rows may be closed.
    fn any_joining_option(&mut self, choice: u32) -> u32 {
        let mut best = (f64::INFINITY, self.taken[choice as usize]);
        for _ in 0..SAMPLED_ROWS {
            let other = self.taken[self.random.usize(..self.taken.len())];
            let option = self.any_row(other).and_then(|row| self.option_in(row, choice));
            if let Some(option) = option.filter(|&option| option != self.taken[choice as usize]) {
                let cost = self.problem.costs[option as usize];
                best = if cost < best.0 { (cost, option) } else { best };
            }
        }
        self.ledger.count_ticks(40);
        best.1
    }

    fn any_row(&mut self, option: u32) -> Option<usize> {
        let rows = if option == NONE { &[] } else { self.ledger.rows(option as usize) };
        self.random.choice(rows).map(|row| row.0 as usize)
    }

    /// A choice that has taken an option in the row, and has not moved yet.
    fn any_member(&mut self, row: usize) -> Option<u32> {
        let members = &self.members[row];
        let first = self.random.usize(..members.len().max(1));
        let mut seen = members[first..].iter().chain(&members[..first]).take(PROBES.max(members.len() / 4)).enumerate();
        let found = seen.find(|(_, (choice, option))| {
            self.taken[*choice as usize] == *option && self.undo.iter().all(|it| it.0 != *choice)
        });
        self.ledger.count_ticks(5 + found.map_or(PROBES, |found| found.0) / 2);
        found.map(|(_, member)| member.0)
    }

    fn option_in(&self, row: usize, choice: u32) -> Option<u32> {
        let members = &self.members[row];
        members.binary_search_by_key(&choice, |member| member.0).ok().map(|at| members[at].1)
    }

    /// Moves a choice out of a row that has just been broken, perhaps into the `vacated` one.
    fn eject(&mut self, vacated: Option<usize>) -> Option<()> {
        let row = self.ledger.broken_by_changes(&mut self.random)?;
        let (choice, mut best) = if self.ledger.excess(row) > 0.0 {
            (self.any_member(row)?, (f64::INFINITY, NONE))
        } else {
            let &(choice, option) = self.random.choice(&self.members[row])?;
            (choice, (self.estimate(choice, option), option))
        };
        for sample in 0..SAMPLED_OPTIONS {
            let mirror = if sample == 0 { vacated.and_then(|row| self.option_in(row, choice)) } else { None };
            let joins = self.ledger.has_followers() && sample % 2 == 1;
            let option =
                mirror.unwrap_or_else(|| if joins { self.any_joining_option(choice) } else { self.any_option(choice) });
            if option != self.taken[choice as usize] {
                let estimate = self.estimate(choice, option);
                best = if estimate < best.0 { (estimate, option) } else { best };
            }
        }
        (best.0 < f64::INFINITY).then(|| self.take(choice, best.1))
    }

    /// Makes the first part of a move. Returns the row that it has left.
    fn begin_move(&mut self, kind: Move) -> Option<Option<usize>> {
        let choice = self.random.u32(..self.taken.len() as u32);
        let joins = !matches!(kind, Move::Merge) && self.ledger.has_followers() && self.random.u8(..4) > 0;
        let old = self.taken[choice as usize];
        let new = if joins { self.any_joining_option(choice) } else { self.any_option(choice) };
        if old == new {
            return None;
        }
        let (from, to) = (self.any_row(old), self.any_row(new));
        match kind {
            Move::Chain => self.take(choice, new),
            Move::Swap => {
                let other = self.any_member(to?).filter(|&other| other != choice)?;
                let mirror = self.option_in(from?, other)?;
                self.take(choice, new);
                self.take(other, mirror);
            }
            Move::Merge => {
                let from = from?;
                let to = to?;
                self.ledger.count_ticks(self.members[from].len());
                for at in 0..self.members[from].len() {
                    let (member, option) = self.members[from][at];
                    if let Some(mirror) =
                        (self.taken[member as usize] == option).then(|| self.option_in(to, member)).flatten()
                    {
                        self.take(member, mirror);
                    }
                }
            }
        }
        Some(from)
    }

    fn try_move(&mut self) {
        let mut draw = self.random.f64();
        let is_drawn = |(_, share): &(Move, f64)| {
            draw -= share;
            draw < 0.0
        };
        let kind = MOVES.into_iter().find(is_drawn).map_or(Move::Chain, |drawn| drawn.0);
        let (cost, penalty) = (self.ledger.cost(), self.ledger.penalty());
        let Some(vacated) = self.begin_move(kind) else { return };
        let allowance = self.annealing.allowance(&mut self.random);
        for depth in 0..=LONGEST_CHAIN {
            self.ledger.settle();
            let loss = self.ledger.cost() - cost;
            if depth == 0 {
                self.annealing.observe(loss, cost);
            }
            if loss + self.ledger.penalty() - penalty <= allowance {
                return self.commit();
            }
            if !matches!(kind, Move::Chain) || depth == LONGEST_CHAIN || self.eject(vacated).is_none() {
                break;
            }
        }
        self.ledger.roll_back();
        self.undo.drain(..).rev().for_each(|(choice, old)| self.taken[choice as usize] = old);
    }
}

impl Search for Chooser {
    fn start_from(&mut self, x: &[f64]) {
        let is_taken = |&&j: &&u32| x.get(j as usize).is_none_or(|&value| value > 0.5);
        self.unmade.clear();
        for (options, choice) in self.problem.clone().options.iter().zip(0..) {
            let option = options.iter().filter(is_taken).min();
            self.take(choice, option.copied().unwrap_or(NONE));
            self.unmade.extend(option.is_none().then_some(choice));
        }
        self.commit();
    }

    fn step(&mut self, work: &mut Work) {
        if let Some(choice) = self.unmade.pop() {
            self.construct(choice);
            work.add(30 + self.ledger.take_ticks());
            return;
        }
        self.try_move();
        let ticks = 30 + self.ledger.take_ticks();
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
        self.best.plan.iter().filter(|&&j| j != NONE).for_each(|&j| x[j as usize] = 1.0);
    }
}
