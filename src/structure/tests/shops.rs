//! Job, open and flexible shops, their optima by brute force, and the ways in which tutorials and papers write them.

use super::draft::{Draft, OPEN, Terms, each_order, ones, pick};
use fastrand::Rng;

#[derive(Clone, Debug)]
pub struct Operation {
    pub job: usize,
    /// Each machine that it may use, with its duration there.
    pub modes: Vec<(usize, f64)>,
}

#[derive(Clone, Debug)]
pub struct Shop {
    /// Job by job.
    pub operations: Vec<Operation>,
    pub is_open: bool,
    pub releases: Vec<f64>,
    /// By the jobs before and after.
    pub set_ups: Vec<Vec<f64>>,
    /// Each job's due date and weight. With none, the objective is the makespan.
    pub dues: Option<Vec<(f64, f64)>>,
    /// When the first machine is down.
    pub down: Option<[f64; 2]>,
}

impl Shop {
    pub fn new(jobs: usize, machines: usize, random: &mut Rng) -> Self {
        let (kind, unit) = (random.u8(..5), pick(random, &[1.0, 1.0, 0.1]));
        let mut operations = Vec::new();
        for job in 0..jobs {
            let mut route: Vec<_> = (0..machines).collect();
            random.shuffle(&mut route);
            for machine in route {
                let count = if kind < 2 { random.usize(1..=machines.min(3)) } else { 1 };
                let modes =
                    (0..count).map(|more| ((machine + more) % machines, unit * f64::from(random.u8(5..30)))).collect();
                operations.push(Operation { job, modes });
            }
        }
        let (has_releases, has_set_ups, has_dues) =
            (random.u8(..3) == 0, kind != 2 && random.u8(..3) == 0, random.u8(..3) == 0);
        let mut some = |is_wanted: bool, most: u8| if is_wanted { unit * f64::from(random.u8(..most)) } else { 0.0 };
        Self {
            operations,
            is_open: kind == 2,
            releases: (0..jobs).map(|_| some(has_releases, 40)).collect(),
            set_ups: (0..jobs).map(|a| (0..jobs).map(|b| some(has_set_ups && a != b, 5)).collect()).collect(),
            dues: has_dues.then(|| {
                (0..jobs).map(|job| (unit * 15.0 * machines as f64 + some(true, 30), 1.0 + (job % 3) as f64)).collect()
            }),
            down: (random.u8(..5) == 0).then_some([35.0 * unit, 50.0 * unit]),
        }
    }

    /// The starts if operations come in this order and these modes, or `None` if that breaks a job's order.
    pub fn starts(&self, order: &[usize], modes: &[usize]) -> Option<Vec<f64>> {
        let mut starts = vec![0.0; order.len()];
        for (at, &own) in order.iter().enumerate() {
            let (job, machine) = (self.operations[own].job, self.operations[own].modes[modes[own]].0);
            starts[own] = self.releases[job];
            for &other in &order[..at] {
                let (other_job, (other_machine, duration)) =
                    (self.operations[other].job, self.operations[other].modes[modes[other]]);
                if other_job == job && other > own && !self.is_open {
                    return None;
                }
                if other_job == job || other_machine == machine {
                    starts[own] = f64::max(starts[own], starts[other] + duration + self.set_ups[other_job][job]);
                }
            }
            let end = starts[own] + self.operations[own].modes[modes[own]].1;
            if let Some([_, up]) = self.down.filter(|&[down, up]| machine == 0 && end > down + 1e-9 && starts[own] < up)
            {
                starts[own] = up;
            }
        }
        Some(starts)
    }

    pub fn cost(&self, starts: &[f64], modes: &[usize]) -> f64 {
        let mut ends = vec![0.0; self.releases.len()];
        for (at, Operation { job, modes: own }) in self.operations.iter().enumerate() {
            ends[*job] = f64::max(ends[*job], starts[at] + own[modes[at]].1);
        }
        match &self.dues {
            Some(dues) => dues.iter().zip(ends).map(|((due, weight), end)| weight * (end - due).max(0.0)).sum(),
            None => ends.into_iter().fold(0.0, f64::max),
        }
    }

    pub fn optimum(&self) -> f64 {
        let (count, mut best) = (self.operations.len(), OPEN);
        each_order(&mut (0..count).collect::<Vec<_>>(), 0, &mut |order| {
            for number in 0..self.operations.iter().map(|it| it.modes.len()).product() {
                let digit = |left: &mut usize, it: &Operation| {
                    Some(std::mem::replace(left, *left / it.modes.len()) % it.modes.len())
                };
                let modes: Vec<_> = self.operations.iter().scan(number, digit).collect();
                let Some(starts) = self.starts(order, &modes) else { break };
                best = best.min(self.cost(&starts, &modes));
            }
        });
        best
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Times {
    Starts,
    Ends,
    /// Starts, and a variable for each duration.
    Lengths,
    /// Both, joined by an equation, or by an inequality for each mode.
    Joined,
    Loose,
    /// Both for each machine, and zero where that is not used (Özgüven, Özbakır and Yavuz, 2010).
    Copies,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Orders {
    /// One binary for a pair (Manne, 1960); one for a pair and a machine; that for both orders of the pair.
    Shared,
    ByMachine,
    Square,
    /// Two, of which one is set if the machine is the same, and the same through a third that says whether it is.
    Either,
    SameMachine,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub times: Times,
    pub orders: Orders,
    pub has_indicators: bool,
    pub horizon: f64,
}

impl Style {
    pub fn new(random: &mut Rng) -> Self {
        use {Orders::*, Times::*};
        let times = pick(random, &[Starts, Ends, Lengths, Joined, Loose, Copies]);
        Self {
            times,
            orders: if times == Copies {
                ByMachine
            } else {
                pick(random, &[Shared, ByMachine, Square, Either, SameMachine])
            },
            has_indicators: times != Copies && random.u8(..4) == 0,
            horizon: pick(random, &[OPEN, 9000.0]),
        }
    }
}

/// A sum of terms and a constant.
type Sum = (Terms, f64);

pub struct Writer<'a> {
    shop: &'a Shop,
    style: Style,
    pub draft: Draft,
    /// For each operation and mode: its binary, if there is a choice, and its start and end if it is chosen.
    pub modes: Vec<Vec<(Option<usize>, [Sum; 2])>>,
    /// For each operation, its start and end in any mode.
    pub spans: Vec<[Sum; 2]>,
    /// The binaries that order two operations.
    pub orders: Vec<usize>,
}

/// The terms and the least value of a row that says `later` ≥ `earlier` + `lag`.
fn after(later: &Sum, earlier: &Sum, lag: f64) -> (Terms, f64) {
    (later.0.iter().copied().chain(earlier.0.iter().map(|&(j, a)| (j, -a))).collect(), lag + earlier.1 - later.1)
}

impl<'a> Writer<'a> {
    pub fn new(shop: &'a Shop, style: Style) -> Self {
        let mut writer =
            Self { shop, style, draft: Draft::default(), modes: Vec::new(), spans: Vec::new(), orders: Vec::new() };
        writer.draft.big = (!style.has_indicators).then_some(2e4);
        shop.operations.iter().for_each(|operation| writer.write_times(operation));
        let makespan = writer.draft.amount(0.0, OPEN);
        let ends: Vec<_> = match &shop.dues {
            Some(dues) => dues.iter().map(|&(due, weight)| (writer.draft.amount(0.0, OPEN), due, weight)).collect(),
            None => vec![(makespan, 0.0, 1.0 / shop.releases.len() as f64); shop.releases.len()],
        };
        ends.iter().for_each(|&(j, _, weight)| writer.draft.charge(vec![(j, weight)]));
        for (at, operation) in shop.operations.iter().enumerate() {
            let [start, end] = writer.spans[at].clone();
            writer.require(&[], after(&start, &(Vec::new(), 0.0), shop.releases[operation.job]));
            if !shop.is_open && shop.operations.get(at + 1).is_some_and(|next| next.job == operation.job) {
                writer.require(&[], after(&writer.spans[at + 1][0], &end, 0.0));
            } else {
                let (j, due, _) = ends[operation.job];
                writer.require(&[], after(&(ones([j]), due), &end, 0.0));
            }
            for other in 0..at {
                writer.write_pair(other, at);
                if style.orders == Orders::Square {
                    writer.write_pair(at, other);
                }
            }
        }
        writer
    }

    fn require(&mut self, switches: &[(usize, bool)], (terms, least): (Terms, f64)) {
        self.draft.at_least_if(switches, terms, least);
    }

    fn write_times(&mut self, Operation { modes, .. }: &Operation) {
        let (draft, style) = (&mut self.draft, self.style);
        let has_choice = modes.len() > 1 || style.times == Times::Copies;
        let chosen: Vec<_> = modes.iter().map(|_| has_choice.then(|| draft.binary())).collect();
        let length: Sum = match has_choice {
            true => (chosen.iter().flatten().zip(modes).map(|(&j, mode)| (j, mode.1)).collect(), 0.0),
            false => (Vec::new(), modes[0].1),
        };
        if has_choice {
            draft.equal(ones(chosen.iter().flatten().copied()), 1.0);
        }
        let mut time = || (ones([draft.amount(0.0, style.horizon)]), 0.0);
        let plus = |time: &Sum, sign: f64, (terms, constant): &Sum| -> Sum {
            (time.0.iter().copied().chain(terms.iter().map(|&(j, a)| (j, sign * a))).collect(), sign * constant)
        };
        let span = |first: &Sum, second: &Sum, length: &Sum| match style.times {
            Times::Starts => [first.clone(), plus(first, 1.0, length)],
            Times::Lengths => [first.clone(), plus(first, 1.0, second)],
            Times::Ends => [plus(first, -1.0, length), first.clone()],
            _ => [first.clone(), second.clone()],
        };
        let (first, second) = (time(), time());
        let mut spans: Vec<_> = modes.iter().map(|mode| span(&first, &second, &(Vec::new(), mode.1))).collect();
        let mut whole = span(&first, &second, &length);
        if style.times == Times::Copies {
            spans.iter_mut().for_each(|span| *span = [time(), time()]);
            whole = [0, 1].map(|end| (spans.iter().flat_map(|span| span[end].0.clone()).collect(), 0.0));
        }
        for ((&chosen, mode), [start, end]) in chosen.iter().zip(modes).zip(&spans) {
            if matches!(style.times, Times::Loose | Times::Copies) {
                self.require(chosen.map(|j| (j, true)).as_slice(), after(end, start, mode.1));
            }
            if let Some([down, up]) = self.shop.down.filter(|_| mode.0 == 0) {
                let (is_later, zero) = (self.draft.binary(), (Vec::new(), 0.0));
                let switches =
                    |value: bool| chosen.map(|j| (j, true)).into_iter().chain([(is_later, value)]).collect::<Vec<_>>();
                self.require(&switches(true), after(start, &zero, up));
                self.require(&switches(false), after(&zero, end, -down));
            }
            if let Some(j) = chosen.filter(|_| style.times == Times::Copies) {
                self.draft.at_most([&start.0[..], &end.0, &[(j, -2e4)]].concat(), 0.0);
            }
        }
        if style.times == Times::Lengths {
            let (terms, value) = after(&second, &length, 0.0);
            self.draft.equal(terms, value);
        }
        if style.times == Times::Joined {
            let (terms, value) = after(&second, &plus(&first, 1.0, &length), 0.0);
            self.draft.equal(terms, value);
        }
        self.modes.push(chosen.into_iter().zip(spans).collect());
        self.spans.push(whole);
    }

    fn write_pair(&mut self, first: usize, second: usize) {
        let (shop, orders) = (self.shop, self.style.orders);
        let [a, b] = [first, second].map(|it| &shop.operations[it]);
        let shares =
            |&(k, l): &(usize, usize)| if a.job == b.job { shop.is_open } else { a.modes[k].0 == b.modes[l].0 };
        let common: Vec<_> =
            (0..a.modes.len()).flat_map(|k| (0..b.modes.len()).map(move |l| (k, l))).filter(shares).collect();
        let lags = [shop.set_ups[a.job][b.job], shop.set_ups[b.job][a.job]];
        let mut binaries = None;
        for (k, l) in common {
            let ((k_on, k_span), (l_on, l_span)) = (self.modes[first][k].clone(), self.modes[second][l].clone());
            let on: Vec<_> = k_on.into_iter().chain(l_on).collect();
            let is_new = binaries.is_none() || !matches!(orders, Orders::Shared | Orders::SameMachine);
            if is_new {
                let count = match orders {
                    Orders::Either => 2,
                    Orders::SameMachine => 3,
                    _ => 1,
                };
                binaries = Some((0..count).map(|_| self.draft.binary()).collect::<Vec<_>>());
                self.orders.extend(binaries.iter().map(|binaries| binaries[0]));
            }
            let rows = [after(&l_span[0], &k_span[1], lags[0]), after(&k_span[0], &l_span[1], lags[1])];
            let against_modes =
                |columns: &[usize]| [ones(columns.iter().copied()), on.iter().map(|&j| (j, -1.0)).collect()].concat();
            match binaries.as_deref().unwrap_or_default() {
                &[before] => {
                    let guards =
                        on.iter().filter(|_| self.style.times != Times::Copies || lags != [0.0; 2]).map(|&j| (j, true));
                    let guards: Vec<_> = guards.collect();
                    rows.into_iter()
                        .zip([true, false])
                        .for_each(|(row, value)| self.require(&[&guards[..], &[(before, value)]].concat(), row));
                }
                both @ &[before, behind] => {
                    self.draft.within(
                        against_modes(both),
                        1.0 - on.len() as f64,
                        if on.is_empty() { 1.0 } else { OPEN },
                    );
                    rows.into_iter().zip([before, behind]).for_each(|(row, j)| self.require(&[(j, true)], row));
                }
                &[before, behind, same] => {
                    self.draft.at_least(against_modes(&[same]), 1.0 - on.len() as f64);
                    if is_new {
                        self.draft.equal(vec![(before, 1.0), (behind, 1.0), (same, -1.0)], 0.0);
                        let ([a_start, a_end], [b_start, b_end]) =
                            (self.spans[first].clone(), self.spans[second].clone());
                        self.require(&[(before, true)], after(&b_start, &a_end, lags[0]));
                        self.require(&[(behind, true)], after(&a_start, &b_end, lags[1]));
                    }
                }
                _ => unreachable!(),
            }
        }
    }
}
