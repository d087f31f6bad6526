//! Annealing on an order: an item goes to another place, or two change places (Salvagnin, 2014).
//!
//! If the objective proves to be a flow shop's makespan, each item is tried at all places at once, and goes to one with the
//! chance that annealing gives it. The model's own rows are then asked only where they have more to say.

use super::flow_shop::FlowShop;
use crate::structure::annealing::{Annealing, Cooling};
use crate::structure::ledger::Ledger;
use crate::structure::numbers::is_same;
use crate::structure::pattern::{Best, Search};
use crate::work::Work;
use fastrand::Rng;
use std::ops::Range;

/// See [`Cooling`]. The first round has this many moves for each item.
const TEMPERATURES: [f64; 2] = [0.3, 0.02];
const FLOW_SHOP_TEMPERATURES: [f64; 2] = [0.1, 0.03];
const FIRST_MOVES: f64 = 20.0;
/// The random orders on which a flow shop must agree with the model.
const TRIALS: usize = 6;
/// A place that loses this many temperatures is not worth a draw.
const HOPELESS: f64 = 10.0;
/// The share of the flow shop's moves that are swaps, if side rows or forbidden places may block the others.
const SWAPS_BESIDE: f64 = 0.2;

#[derive(Clone, Copy)]
pub(in crate::structure) struct Verdict {
    /// With the ledger's costs.
    pub objective: f64,
    /// How far the order is from feasible, beside the ledger's rows. Less of this always wins.
    pub fault: f64,
}

/// What an order means in a model.
pub(in crate::structure) trait Judge: Send {
    fn ledger(&mut self) -> &mut Ledger;

    /// Takes the ledger from the order `old` to `new`, which differ only at the places `changed`. At first there is no old one.
    fn judge(&mut self, old: &[u32], new: &[u32], changed: Range<usize>) -> Verdict;

    /// Whether any order can have a fault.
    fn finds_faults(&self) -> bool;

    /// If it may be a flow shop, each machine's durations.
    fn durations(&self) -> Option<Vec<Vec<f64>>>;

    /// The order that is nearest to a point of the model.
    fn order_at(&mut self, x: &[f64]) -> Vec<u32>;

    fn write(&self, order: &[u32], x: &mut [f64]);
}

/// A flow shop whose makespan, times `factor` and plus `offset`, is the objective.
struct Shortcut {
    shop: FlowShop,
    factor: f64,
    offset: f64,
    /// Whether the judge has nothing more to say.
    is_all: bool,
}

struct Sequencer<J> {
    judge: J,
    shortcut: Option<Shortcut>,
    annealing: Annealing,
    random: Rng,
    order: Vec<u32>,
    /// Its verdict, and the order that the ledger stands at.
    verdict: Verdict,
    judged: Vec<u32>,
    /// The next order, and its makespans by place.
    next: Vec<u32>,
    makespans: Vec<f64>,
    /// How many swaps have changed the objective and been taken, and how many other moves, both fading.
    successes: [f64; 2],
    best: Best<Vec<u32>>,
}

pub(in crate::structure) fn search(judge: impl Judge + 'static, items: usize, seed: u64) -> Box<dyn Search> {
    let cooling = |temperatures| Cooling { temperatures, first_moves: FIRST_MOVES * items as f64 };
    let mut search = Sequencer {
        judge,
        shortcut: None,
        annealing: Annealing::new(cooling(TEMPERATURES)),
        random: Rng::with_seed(seed),
        order: (0..items as u32).collect(),
        verdict: Verdict { objective: 0.0, fault: 0.0 },
        judged: Vec::new(),
        next: Vec::new(),
        makespans: Vec::new(),
        successes: [1.0; 2],
        best: Best::default(),
    };
    let trials: Vec<_> = (0..TRIALS).map(|_| search.try_random_order()).collect();
    let spread = trials.windows(2).map(|pair| (pair[0].1 - pair[1].1).abs()).sum::<f64>() / TRIALS as f64;
    search.judge.ledger().weigh(if spread > 0.0 { 0.1 * spread } else { 1.0 });
    search.shortcut = search.find_shortcut(&trials);
    if search.shortcut.is_some() {
        search.annealing = Annealing::new(cooling(FLOW_SHOP_TEMPERATURES));
    }
    Box::new(search)
}

impl<J: Judge> Sequencer<J> {
    fn load(&mut self, order: Vec<u32>) {
        self.verdict = self.judge.judge(&self.judged, &order, 0..order.len());
        self.judge.ledger().commit();
        self.judged = order.clone();
        self.order = order;
    }

    fn try_random_order(&mut self) -> (Vec<u32>, f64) {
        let mut order = self.order.clone();
        self.random.shuffle(&mut order);
        self.load(order.clone());
        (order, self.verdict.objective)
    }

    fn find_shortcut(&mut self, trials: &[(Vec<u32>, f64)]) -> Option<Shortcut> {
        let shop = FlowShop::new(&self.judge.durations().filter(|machines| !machines.is_empty())?);
        let points: Vec<_> = trials.iter().map(|(order, objective)| (shop.makespan(order), *objective)).collect();
        let first = points[0];
        let other = points.iter().find(|point| !is_same(point.0, points[0].0))?;
        let factor = (other.1 - first.1) / (other.0 - first.0);
        let offset = first.1 - factor * first.0;
        let is_all = !self.judge.finds_faults() && self.judge.ledger().penalty_count() == 0;
        let agrees = points.iter().all(|point| is_same(factor * point.0, point.1 - offset));
        (agrees && factor > 0.0).then_some(Shortcut { shop, factor, offset, is_all })
    }

    fn keep_if_best(&mut self) {
        let Verdict { objective, fault } = self.verdict;
        if self.best.is_beaten_by(objective) && fault == 0.0 && self.judge.ledger().is_feasible() {
            self.best.keep(objective, self.order.clone());
        }
    }

    /// Goes to the next order if the judge and the `allowance` let it, and says whether that has changed anything.
    fn try_next(&mut self, changed: Range<usize>, allowance: f64) -> bool {
        let old = self.verdict;
        let penalty = self.judge.ledger().penalty();
        let new = self.judge.judge(&self.order, &self.next, changed);
        let ledger = self.judge.ledger();
        let loss = new.objective - old.objective + ledger.penalty() - penalty;
        self.annealing.observe(new.objective - old.objective, old.objective);
        if (new.fault, loss) > (old.fault, allowance) {
            ledger.roll_back();
            return false;
        }
        ledger.commit();
        std::mem::swap(&mut self.order, &mut self.next);
        self.judged.clone_from(&self.order);
        self.verdict = new;
        self.keep_if_best();
        loss != 0.0
    }

    /// Near places are drawn more often, since such moves are cheaper and likelier to do.
    fn try_any_move(&mut self, is_swap: bool) {
        let count = self.order.len();
        let distance = if self.random.bool() {
            (count as f64).powf(self.random.f64()) as usize
        } else {
            self.random.usize(1..count)
        };
        let first = self.random.usize(..count - distance.min(count - 1));
        let changed = first..(first + distance + 1).min(count);
        self.next.clone_from(&self.order);
        let part = &mut self.next[changed.clone()];
        match (is_swap, self.random.bool()) {
            (true, _) => part.swap(0, part.len() - 1),
            (false, true) => part.rotate_left(1),
            (false, false) => part.rotate_right(1),
        }
        let allowance = self.annealing.allowance(&mut self.random);
        if self.try_next(changed, allowance) {
            self.successes = self.successes.map(|count| 0.995 * count);
            self.successes[usize::from(!is_swap)] += 1.0;
        }
    }

    fn try_all_places(&mut self) {
        let Some(Shortcut { shop, factor, offset, is_all }) = &mut self.shortcut else { return };
        let from = self.random.usize(..self.order.len());
        self.next.clone_from(&self.order);
        let job = self.next.remove(from);
        shop.try_places(&self.next, job, &mut self.makespans);
        let least = self.makespans.iter().copied().fold(f64::INFINITY, f64::min);
        let temperature = self.annealing.temperature() / *factor;
        let mut to = from;
        let mut total = 0.0;
        for (place, &makespan) in self.makespans.iter().enumerate().filter(|it| *it.1 <= least + HOPELESS * temperature)
        {
            let weight = if makespan == least { 1.0 } else { f64::exp((least - makespan) / temperature) };
            total += weight;
            to = if self.random.f64() * total < weight { place } else { to };
            shop.ticks += 5;
        }
        let any = self.makespans[self.random.usize(..self.makespans.len())];
        self.annealing.observe(*factor * (any - self.makespans[from]), self.verdict.objective);
        self.next.insert(to, job);
        if *is_all {
            std::mem::swap(&mut self.order, &mut self.next);
            self.verdict.objective = *factor * self.makespans[to] + *offset;
            self.keep_if_best();
        } else if to != from {
            // The draw has paid for the makespan already.
            let allowance =
                *factor * (self.makespans[to] - self.makespans[from]) + self.annealing.allowance(&mut self.random);
            self.try_next(from.min(to)..from.max(to) + 1, allowance);
        }
    }
}

impl<J: Judge> Search for Sequencer<J> {
    fn start_from(&mut self, x: &[f64]) {
        let order = self.judge.order_at(x);
        self.load(order);
        self.keep_if_best();
    }

    fn step(&mut self, work: &mut Work) {
        if self.annealing.moves() == 0 {
            self.keep_if_best();
        }
        let draw = self.random.f64();
        match &self.shortcut {
            Some(shortcut) if shortcut.is_all || draw > SWAPS_BESIDE => self.try_all_places(),
            Some(_) => self.try_any_move(true),
            None => {
                self.try_any_move(draw < (self.successes[0] / (self.successes[0] + self.successes[1])).clamp(0.1, 0.97))
            }
        }
        let own = self.shortcut.as_mut().map_or(0, |shortcut| std::mem::take(&mut shortcut.shop.ticks));
        let ticks = 30 + self.order.len() + own + self.judge.ledger().take_ticks();
        work.add(ticks);
        if self.annealing.count_move(ticks, self.judge.ledger(), self.best.value)
            && let Some(order) = self.best.plan().cloned()
        {
            self.load(order);
        }
    }

    fn best_value(&mut self) -> &mut Option<f64> {
        &mut self.best.value
    }

    fn write_best(&self, x: &mut [f64]) {
        self.judge.write(&self.best.plan, x);
    }
}
