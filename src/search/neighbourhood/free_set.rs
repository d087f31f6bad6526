//! The columns that a restricted call may move, while they are being chosen.

use super::seeds::Seeds;
use crate::search::problem::Problem;
use fastrand::Rng;
use std::collections::VecDeque;

/// A spread that picks its next row among this few is close to breadth first.
const NARROW_WINDOW: usize = 4;
/// Rows up to this long all count as short.
const SHORT_ROW: usize = 4;

pub(in crate::search) struct FreeSet<'a> {
    problem: &'a Problem,
    free: Vec<bool>,
    pub random: &'a mut Rng,
}

impl<'a> FreeSet<'a> {
    /// No column is free yet.
    pub fn new(problem: &'a Problem, random: &'a mut Rng) -> Self {
        Self { problem, free: vec![false; problem.milp.width()], random }
    }

    /// For each column, whether it is free.
    pub fn finish(self) -> Vec<bool> {
        self.free
    }

    /// Frees `count` of the columns at random.
    pub fn sample(&mut self, mut columns: Vec<usize>, count: usize) {
        if count < columns.len() {
            self.random.shuffle(&mut columns);
        }
        for &j in columns.iter().take(count) {
            self.free[j] = true;
        }
    }

    /// Frees `wanted` integer columns: a connected part of `core`, or all of it and its surroundings.
    pub fn around(&mut self, core: &[usize], wanted: usize) {
        self.grow(core, wanted.min(core.len()), core);
        self.grow(&self.problem.integers, wanted.saturating_sub(core.len()), core);
    }

    /// Frees `count` more of the `eligible` columns, spreading along rows from one of the `seeds`.
    /// The spread passes through other columns without freeing them.
    pub fn grow(&mut self, eligible: &[usize], mut count: usize, seeds: &[usize]) {
        let (rows, columns) = (&self.problem.milp.rows, &self.problem.columns);
        let mut is_eligible = vec![false; self.free.len()];
        eligible.iter().for_each(|&j| is_eligible[j] = true);
        let (mut column_seen, mut row_seen) = (vec![false; self.free.len()], vec![false; rows.lines()]);
        let (mut frontier, mut done) = (Vec::<u32>::new(), 0);
        let mut batch: Vec<u32> = self.random.choice(seeds).map(|&j| j as u32).into_iter().collect();
        let first_restart = self.random.usize(..eligible.len().max(1));
        let mut restarts = eligible.iter().cycle().skip(first_restart).take(eligible.len());
        // A narrow window gives a ball around the seed; a wide one, a region with long arms.
        let window = if self.random.bool() { NARROW_WINDOW } else { usize::MAX };
        while count > 0 {
            for j in batch.drain(..).map(|j| j as usize) {
                if count == 0 || std::mem::replace(&mut column_seen[j], true) {
                    continue;
                }
                if is_eligible[j] && !std::mem::replace(&mut self.free[j], true) {
                    count -= 1;
                }
                frontier.extend(
                    columns.indices(j).iter().filter(|&&i| !std::mem::replace(&mut row_seen[i as usize], true)),
                );
            }
            if done < frontier.len() {
                // The shorter of two rows: a long row says little about which columns belong together.
                let reach = done..done + window.min(frontier.len() - done);
                let picks = [self.random.usize(reach.clone()), self.random.usize(reach)];
                let pick =
                    picks.into_iter().min_by_key(|&at| rows.indices(frontier[at] as usize).len()).unwrap_or(done);
                frontier.swap(done, pick);
                batch.extend(rows.indices(frontier[done] as usize));
                self.random.shuffle(&mut batch);
                done += 1;
            } else if let Some(&j) = restarts.next() {
                batch.push(j as u32);
            } else {
                return;
            }
        }
    }

    /// Frees `count` more of the `eligible` columns, spreading from all of `batch` at once and always along the
    /// shortest rows. A model's blocks are held together by short rows and linked by long ones, so it fills whole blocks.
    pub(super) fn fill(&mut self, eligible: &[usize], mut count: usize, mut batch: Vec<usize>, seeds: &Seeds) {
        let (rows, columns) = (&self.problem.milp.rows, &self.problem.columns);
        let mut is_eligible = vec![false; self.free.len()];
        eligible.iter().for_each(|&j| is_eligible[j] = true);
        let (mut column_seen, mut row_seen) = (vec![false; self.free.len()], vec![false; rows.lines()]);
        let mut restarts = eligible.iter().cycle().skip(self.random.usize(..=eligible.len())).take(eligible.len());
        // Lengths within a factor of two count as the same, and where the classes part differs from call to call.
        let (mut frontier, stretch) = (vec![VecDeque::new(); usize::BITS as usize], 1.0 + self.random.f64());
        let class = |i: usize| ((rows.indices(i).len().max(SHORT_ROW) as f64 * stretch) as usize).ilog2() as usize;
        while count > 0 {
            for j in batch.drain(..) {
                if count == 0 || std::mem::replace(&mut column_seen[j], true) {
                    continue;
                }
                count -= usize::from(is_eligible[j] && !std::mem::replace(&mut self.free[j], true));
                let new = columns.line(j).filter(|&(i, _)| !std::mem::replace(&mut row_seen[i], true));
                new.for_each(|(i, _)| frontier[class(i)].push_back(i));
            }
            if let Some(i) = frontier.iter_mut().find_map(VecDeque::pop_front) {
                batch.extend(rows.line(i).map(|(j, _)| j));
                self.random.shuffle(&mut batch);
            } else if let Some(j) =
                seeds.draw(self.random).filter(|&j| !column_seen[j]).or_else(|| restarts.next().copied())
            {
                batch.push(j);
            } else {
                return;
            }
        }
    }
}
