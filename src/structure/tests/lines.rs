//! Permutation flow shops, their optima by brute force, and the ways in which textbooks write them.

use super::draft::{Draft, OPEN, Terms, each_order, ones, pick};
use fastrand::Rng;

#[derive(Clone, Debug)]
pub struct Line {
    /// By job and machine.
    pub durations: Vec<Vec<f64>>,
    /// Whether the objective is the sum of the jobs' ends, and not the last one.
    pub counts_all: bool,
    /// Two jobs, of which the first must come earlier.
    pub rule: Option<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// By places: with ends; with starts and equations (Wilson, 1989); with idle times and waits (Wagner, 1959).
    Ends,
    Starts,
    Waits,
    /// With a binary for each pair of jobs.
    Pairs,
}

impl Style {
    pub fn new(random: &mut Rng) -> Self {
        pick(random, &[Self::Ends, Self::Starts, Self::Waits, Self::Pairs])
    }
}

impl Line {
    pub fn new(jobs: usize, machines: usize, random: &mut Rng) -> Self {
        Self {
            durations: (0..jobs).map(|_| (0..machines).map(|_| f64::from(random.u8(1..99))).collect()).collect(),
            counts_all: random.u8(..3) == 0,
            rule: (random.u8(..3) == 0).then_some((jobs - 1, 0)),
        }
    }

    pub fn optimum(&self) -> f64 {
        let mut best = OPEN;
        each_order(&mut (0..self.durations.len()).collect::<Vec<_>>(), 0, &mut |order| {
            let (mut free, mut cost) = (vec![0.0; self.durations[0].len()], 0.0);
            for &job in order {
                let end = free.iter_mut().zip(&self.durations[job]).fold(0.0, |end: f64, (free, duration)| {
                    *free = end.max(*free) + duration;
                    *free
                });
                cost = end + if self.counts_all { cost } else { 0.0 };
            }
            let place = |job: usize| order.iter().position(|&it| it == job);
            if self.rule.is_none_or(|(first, second)| place(first) < place(second)) {
                best = best.min(cost);
            }
        });
        best
    }

    pub fn draft(&self, style: Style) -> Draft {
        let (mut draft, jobs, machines) = (Draft::default(), self.durations.len(), self.durations[0].len());
        let grid = |draft: &mut Draft| -> Vec<Vec<usize>> {
            (0..jobs).map(|_| (0..machines).map(|_| draft.amount(0.0, OPEN)).collect()).collect()
        };
        let times = grid(&mut draft);
        if style == Style::Pairs {
            self.write_pairs(&mut draft, &times);
            return draft;
        }
        let places: Vec<Vec<_>> = (0..jobs).map(|_| (0..jobs).map(|_| draft.binary()).collect()).collect();
        for at in 0..jobs {
            draft.equal(ones(places[at].clone()), 1.0);
            draft.equal(ones(places.iter().map(|place| place[at])), 1.0);
        }
        if let Some((first, second)) = self.rule {
            let terms = places
                .iter()
                .zip(0..)
                .flat_map(|(place, at)| [(place[second], f64::from(at)), (place[first], -f64::from(at))]);
            draft.at_least(terms.collect(), 1.0);
        }
        let length = |place: usize, machine: usize, sign: f64| -> Terms {
            places[place].iter().zip(&self.durations).map(|(&j, durations)| (j, sign * durations[machine])).collect()
        };
        let (last, waits) = (machines - 1, grid(&mut draft));
        for (place, machine) in (0..jobs).flat_map(|place| (0..machines).map(move |machine| (place, machine))) {
            let own = times[place][machine];
            let earlier = [place.checked_sub(1).map(|it| (it, machine)), machine.checked_sub(1).map(|it| (place, it))];
            match (style, earlier) {
                (Style::Ends, [None, None]) => draft.at_least([ones([own]), length(0, 0, -1.0)].concat(), 0.0),
                (_, [None, None]) | (Style::Waits, [_, None]) => draft.fix(own, 0.0),
                // Here a time is how long the machine is idle before the job.
                (Style::Waits, [None, Some(_)]) => {
                    draft.fix(waits[0][machine], 0.0);
                    draft.equal(
                        [vec![(own, 1.0), (times[0][machine - 1], -1.0)], length(0, machine - 1, -1.0)].concat(),
                        0.0,
                    );
                }
                (Style::Waits, _) => {
                    let gaps = vec![
                        (times[place][machine - 1], 1.0),
                        (waits[place][machine], 1.0),
                        (waits[place - 1][machine], -1.0),
                        (own, -1.0),
                    ];
                    draft
                        .equal([gaps, length(place, machine - 1, 1.0), length(place - 1, machine, -1.0)].concat(), 0.0);
                }
                _ => earlier.into_iter().flatten().for_each(|(before, on)| {
                    let between =
                        if style == Style::Ends { length(place, machine, -1.0) } else { length(before, on, -1.0) };
                    let most = if style == Style::Starts && earlier.contains(&None) { 0.0 } else { OPEN };
                    draft.within([vec![(own, 1.0), (times[before][on], -1.0)], between].concat(), 0.0, most);
                }),
            }
        }
        for place in (0..jobs).filter(|&place| self.counts_all || place == jobs - 1) {
            let end = |place: usize| {
                [ones([times[place][last]]), length(place, last, f64::from(style != Style::Ends))].concat()
            };
            draft.charge(if style == Style::Waits { (0..=place).flat_map(end).collect() } else { end(place) });
        }
        draft
    }

    fn write_pairs(&self, draft: &mut Draft, ends: &[Vec<usize>]) {
        draft.big = Some(1e5);
        let makespan = draft.amount(0.0, OPEN);
        draft.charge(if self.counts_all { ones(ends.iter().map(|job| job[job.len() - 1])) } else { ones([makespan]) });
        for (job, (own, durations)) in ends.iter().zip(&self.durations).enumerate() {
            draft.at_least(ones([own[0]]), durations[0]);
            draft.at_least(vec![(makespan, 1.0), (own[own.len() - 1], -1.0)], 0.0);
            own.windows(2)
                .zip(&durations[1..])
                .for_each(|(pair, &duration)| draft.at_least(vec![(pair[1], 1.0), (pair[0], -1.0)], duration));
            for (other, others) in ends[..job].iter().enumerate() {
                let before = draft.binary();
                if self.rule == Some((job, other)) {
                    draft.at_least(ones([before]), 1.0);
                }
                for (machine, (&a, &b)) in own.iter().zip(others).enumerate() {
                    draft.at_least_if(&[(before, true)], vec![(b, 1.0), (a, -1.0)], self.durations[other][machine]);
                    draft.at_least_if(&[(before, false)], vec![(a, 1.0), (b, -1.0)], durations[machine]);
                }
            }
        }
    }
}
