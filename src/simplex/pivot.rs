//! One iteration of the dual simplex: steepest-edge pricing, and a ratio test that flips bounds.

use super::factor::TINY;
use super::{DUAL_TOLERANCE, NONBASIC, Simplex};
use crate::work::Work;

/// Smaller entries of the pivot row are not pivoted on.
const LEAST_PIVOT: f64 = 1e-8;
/// By how much of its size a pivot may differ between the row and the column before the factors are rebuilt.
const PIVOT_DRIFT: f64 = 1e-5;
/// Updates can round a steepest-edge weight to zero or below, where it would win every pricing.
const LEAST_WEIGHT: f64 = 1e-4;

/// A nonbasic variable that could enter.
#[derive(Clone, Copy)]
struct Candidate {
    variable: usize,
    /// The sizes of its entry in the pivot row and of its reduced cost.
    entry: f64,
    reduced: f64,
}

pub(super) struct Scratch {
    /// The leaving row of the inverse.
    inverse_row: Vec<f64>,
    /// That row times the matrix, and where it may be non-zero. Zero between iterations.
    pivot_row: Vec<f64>,
    touched: Vec<usize>,
    candidates: Vec<Candidate>,
    flips: Vec<usize>,
    /// The inverse times the entering column, dense and packed.
    column: Vec<f64>,
    entries: Vec<(usize, f64)>,
}

impl Scratch {
    pub fn new(width: usize, height: usize) -> Self {
        Self {
            inverse_row: vec![0.0; height],
            pivot_row: vec![0.0; width + height],
            touched: Vec::new(),
            candidates: Vec::new(),
            flips: Vec::new(),
            column: vec![0.0; height],
            entries: Vec::new(),
        }
    }
}

impl Simplex {
    /// The row that is most infeasible for its weight, if any is.
    pub(super) fn leaving_row(&self) -> Option<usize> {
        let (mut best, mut best_merit) = (None, 0.0);
        for (row, basic) in self.basis.iter().enumerate() {
            let excess = if basic.value < basic.lower { basic.lower - basic.value } else { basic.value - basic.upper };
            if excess > 0.0 && excess * excess > best_merit * basic.weight {
                (best, best_merit) = (Some(row), excess * excess / basic.weight);
            }
        }
        best
    }

    /// Fills the inverse's row and the pivot row. Returns the first one's squared length.
    fn compute_pivot_row(&mut self, row: usize, work: &mut Work) -> f64 {
        let (width, scratch) = (self.width(), &mut self.scratch);
        scratch.inverse_row.fill(0.0);
        scratch.inverse_row[row] = 1.0;
        self.factor.solve_transposed(&mut scratch.inverse_row);
        let mut weight = 0.0;
        for (i, &factor) in scratch.inverse_row.iter().enumerate().filter(|(_, factor)| factor.abs() > TINY) {
            weight += factor * factor;
            scratch.pivot_row[width + i] = factor;
            scratch.touched.push(width + i);
            for (j, a) in self.rows.line(i) {
                let entry = &mut scratch.pivot_row[j];
                if *entry == 0.0 {
                    scratch.touched.push(j);
                }
                // Never exactly zero again, so that no column is listed twice.
                *entry = Some(*entry + a * factor).filter(|sum| *sum != 0.0).unwrap_or(f64::MIN_POSITIVE);
            }
            work.add(2 * self.rows.indices(i).len());
        }
        work.add(2 * self.factor.size() + 3 * self.basis.len() + width / 4 + 5 * scratch.touched.len() + 100);
        weight
    }

    /// The entering variable for a row that must move by `excess` in the direction `sign`. Variables
    /// whose whole range is not enough are noted as flips instead.
    fn ratio_test(&mut self, sign: f64, mut excess: f64, room: f64, work: &mut Work) -> Option<usize> {
        let Scratch { pivot_row, touched, candidates, flips, .. } = &mut self.scratch;
        candidates.clear();
        flips.clear();
        for &variable in touched
            .iter()
            .filter(|&&variable| self.place[variable] == NONBASIC && self.lower[variable] < self.upper[variable])
        {
            let way = if self.value[variable] <= self.lower[variable] { 1.0 } else { -1.0 };
            let entry = -sign * way * pivot_row[variable];
            if entry > LEAST_PIVOT {
                candidates.push(Candidate { variable, entry, reduced: (way * self.reduced[variable]).max(0.0) });
            }
        }
        while !candidates.is_empty() {
            work.add(4 * candidates.len());
            // Harris's rule: among ratios that tie within the tolerance, take the largest pivot.
            let reach = candidates
                .iter()
                .map(|candidate| (candidate.reduced + DUAL_TOLERANCE) / candidate.entry)
                .fold(f64::INFINITY, f64::min);
            let (flipped, mut largest) = (flips.len(), None::<Candidate>);
            candidates.retain(|candidate| {
                let beyond = candidate.reduced > reach * candidate.entry;
                if !beyond {
                    excess -= candidate.entry * (self.upper[candidate.variable] - self.lower[candidate.variable]);
                    flips.push(candidate.variable);
                    largest = largest.filter(|largest| largest.entry >= candidate.entry).or(Some(*candidate));
                }
                beyond
            });
            if excess <= room || largest.is_none() {
                flips.truncate(flipped);
                return largest.map(|candidate| candidate.variable);
            }
        }
        None
    }

    /// Notes the bounds that keep `leaving` from moving in the direction `sign`: a Farkas proof's support.
    fn blame(&mut self, leaving: usize, sign: f64) {
        let (width, Scratch { pivot_row, touched, .. }) = (self.width(), &self.scratch);
        let blocking = touched.iter().filter(|&&j| self.place[j] == NONBASIC && pivot_row[j].abs() > LEAST_PIVOT);
        let bounds = blocking.map(|&j| (j, sign * pivot_row[j] < 0.0)).chain([(leaving, sign < 0.0)]);
        self.blamed = bounds.filter(|&(j, _)| j < width).collect();
    }

    /// Brings the basic variable of `row` to its bound. `false` if nothing can.
    pub(super) fn pivot(&mut self, row: usize, work: &mut Work) -> bool {
        let leaving = self.basis[row];
        let (sign, bound) = if leaving.value < leaving.lower {
            (1.0, self.lower[leaving.variable])
        } else {
            (-1.0, self.upper[leaving.variable])
        };
        let weight = self.compute_pivot_row(row, work);
        let entering = self.ratio_test(sign, (bound - leaving.value).abs(), self.tolerance[leaving.variable], work);
        if entering.is_none() {
            self.blame(leaving.variable, sign);
        }
        let Scratch { pivot_row, touched, .. } = &mut self.scratch;
        let row_pivot = entering.map_or(1.0, |entering| pivot_row[entering]);
        let dual_step = entering.map_or(0.0, |entering| self.reduced[entering] / row_pivot);
        for variable in touched.drain(..) {
            let entry = std::mem::take(&mut pivot_row[variable]);
            if self.place[variable] == NONBASIC {
                self.reduced[variable] -= dual_step * entry;
            }
        }
        let Some(entering) = entering else { return false };
        (self.reduced[entering], self.reduced[leaving.variable]) = (0.0, -dual_step);
        while let Some(variable) = self.scratch.flips.pop() {
            self.move_to(
                variable,
                if self.value[variable] <= self.lower[variable] { self.upper[variable] } else { self.lower[variable] },
            );
        }
        work.add(self.settle());

        let Scratch { inverse_row, column, entries, .. } = &mut self.scratch;
        Self::add_column(&self.columns, entering, 1.0, column);
        work.add(self.factor.solve(column) + self.factor.solve(inverse_row));
        let pivot = column[row];
        entries.clear();
        entries.extend(column.iter().copied().enumerate().filter(|(_, entry)| entry.abs() > TINY));
        column.fill(0.0);
        // The pivot was computed both ways. If the two differ, the factors have lost their accuracy.
        if (pivot - row_pivot).abs() > PIVOT_DRIFT * row_pivot.abs() {
            work.add(self.refresh());
            return true;
        }
        let step = (self.basis[row].value - bound) / pivot;
        for &(i, entry) in entries.iter() {
            let (basic, ratio) = (&mut self.basis[i], entry / pivot);
            basic.value -= step * entry;
            basic.weight = (basic.weight + ratio * (ratio * weight - 2.0 * inverse_row[i])).max(LEAST_WEIGHT);
        }
        work.add(5 * entries.len());
        self.factor.update(row, pivot, entries.iter().copied());
        (self.place[leaving.variable], self.value[leaving.variable]) = (NONBASIC, bound);
        self.seat(row, entering, self.value[entering] + step, (weight / (pivot * pivot)).max(LEAST_WEIGHT));
        true
    }
}
