//! The inverse of a basis as a product of elementary matrices: L, then U, then one for each pivot since.

use crate::model::Sparse;

/// Entries smaller than this are rounding errors.
pub(super) const TINY: f64 = 1e-12;
/// A pivot must be at least this share of its column's largest candidate.
const THRESHOLD: f64 = 0.1;
/// A basis that has no larger pivot is singular.
const LEAST_FACTOR_PIVOT: f64 = 1e-9;

/// Each elementary matrix divides one row's value by a pivot, then takes multiples of it off other rows.
#[derive(Default)]
struct Etas {
    pivots: Vec<(usize, f64)>,
    others: Sparse,
}

impl Etas {
    fn push(&mut self, row: usize, pivot: f64, others: impl IntoIterator<Item = (usize, f64)>) {
        self.pivots.push((row, pivot.recip()));
        self.others.push(others);
    }
}

#[derive(Default)]
pub(super) struct Factor {
    etas: Etas,
    /// The size when it was last built, and the pivots since.
    fresh_size: usize,
    updates: usize,
}

impl Factor {
    pub fn size(&self) -> usize {
        self.etas.pivots.len() + self.etas.others.entries()
    }

    /// Whether building it anew is cheaper than carrying the updates.
    pub fn is_worn(&self, height: usize) -> bool {
        self.updates >= 100 || (self.updates >= 15 && self.size() > 3 * (self.fresh_size + height))
    }

    /// `vector ← B⁻¹ · vector`. Returns the work done.
    pub fn solve(&self, vector: &mut [f64]) -> usize {
        let mut work = self.etas.pivots.len();
        for (eta, &(row, inverse)) in self.etas.pivots.iter().enumerate() {
            if vector[row].abs() > TINY {
                let value = vector[row] * inverse;
                vector[row] = value;
                self.etas.others.line(eta).for_each(|(i, entry)| vector[i] -= entry * value);
                work += 4 + self.etas.others.indices(eta).len();
            }
        }
        work
    }

    /// `vector ← vector · B⁻¹`.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for (eta, &(row, inverse)) in self.etas.pivots.iter().enumerate().rev() {
            vector[row] = (vector[row] - self.etas.others.dot(eta, vector)) * inverse;
        }
    }

    /// Records that the column with `B⁻¹ · a = entries` has taken the place of `row`.
    pub fn update(&mut self, row: usize, pivot: f64, entries: impl Iterator<Item = (usize, f64)>) {
        self.etas.push(row, pivot, entries.filter(|&(i, _)| i != row));
        self.updates += 1;
    }

    /// Factors the basis of the `basic` columns and the slacks of the rows that are not `open`.
    /// Returns the row that each column takes; a column that depends on the others takes none.
    pub fn build(&mut self, columns: &Sparse, basic: &[usize], open: Vec<bool>) -> (Vec<Option<usize>>, usize) {
        let mut active = Sparse::default();
        basic.iter().for_each(|&j| active.push(columns.line(j).filter(|&(i, _)| open[i])));
        let by_row = active.transposed(open.len());
        let mut elimination = Elimination {
            column_counts: (0..basic.len()).map(|k| active.indices(k).len()).collect(),
            row_counts: (0..open.len()).map(|i| by_row.indices(i).len()).collect(),
            taken: vec![None; basic.len()],
            lower: Etas::default(),
            upper: Etas::default(),
            open,
        };
        elimination.peel(columns, basic, &active, &by_row);
        let work = elimination.finish(columns, basic);
        let Elimination { mut lower, upper, taken, .. } = elimination;
        for (eta, &pivot) in upper.pivots.iter().enumerate().rev() {
            lower.pivots.push(pivot);
            lower.others.push(upper.others.line(eta));
        }
        *self = Self { etas: lower, fresh_size: 0, updates: 0 };
        self.fresh_size = self.size();
        (taken, work + 20 * self.size())
    }
}

struct Elimination {
    /// The rows that have no pivot yet.
    open: Vec<bool>,
    /// Entries in open rows for each column, and in columns not yet taken for each row.
    column_counts: Vec<usize>,
    row_counts: Vec<usize>,
    taken: Vec<Option<usize>>,
    lower: Etas,
    upper: Etas,
}

impl Elimination {
    fn pivot(&mut self, k: usize, row: usize, pivot: f64, column: impl Iterator<Item = (usize, f64)> + Clone) {
        let open = &self.open;
        let below = column.clone().filter(|&(i, _)| open[i] && i != row).map(|(i, entry)| (i, entry / pivot));
        if below.clone().next().is_some() {
            self.lower.push(row, 1.0, below);
        }
        self.upper.push(row, pivot, column.filter(|&(i, _)| !open[i]));
        (self.open[row], self.taken[k]) = (false, Some(row));
    }

    /// Takes the columns with one open row, then the rows with one column. Neither causes fill.
    fn peel(&mut self, columns: &Sparse, basic: &[usize], active: &Sparse, by_row: &Sparse) {
        let mut singles: Vec<usize> = (0..basic.len()).filter(|&k| self.column_counts[k] == 1).collect();
        while let Some(k) = singles.pop() {
            let Some((row, pivot)) =
                active.line(k).find(|&(i, entry)| self.open[i] && entry.abs() > LEAST_FACTOR_PIVOT)
            else {
                continue;
            };
            self.pivot(k, row, pivot, columns.line(basic[k]));
            for (other, _) in by_row.line(row) {
                self.column_counts[other] -= 1;
                singles.extend((self.column_counts[other] == 1).then_some(other));
            }
        }
        singles.extend((0..self.open.len()).filter(|&i| self.open[i] && self.row_counts[i] == 1));
        while let Some(row) = singles.pop() {
            let Some((k, pivot)) =
                by_row.line(row).find(|&(k, entry)| self.taken[k].is_none() && entry.abs() > LEAST_FACTOR_PIVOT)
            else {
                continue;
            };
            self.pivot(k, row, pivot, columns.line(basic[k]));
            for (other, _) in active.line(k).filter(|&(i, _)| self.open[i]) {
                self.row_counts[other] -= 1;
                singles.extend((self.row_counts[other] == 1).then_some(other));
            }
        }
    }

    /// Eliminates the remaining columns, shortest first, each on its emptiest stable row. Returns the work done.
    fn finish(&mut self, columns: &Sparse, basic: &[usize]) -> usize {
        let mut rest: Vec<usize> = (0..basic.len()).filter(|&k| self.taken[k].is_none()).collect();
        rest.sort_by_key(|&k| self.column_counts[k]);
        let (first_eta, mut work) = (self.lower.pivots.len(), 0);
        let (mut dense, mut touched, mut column) = (vec![0.0; self.open.len()], Vec::new(), Vec::new());
        for k in rest {
            for (i, entry) in columns.line(basic[k]) {
                dense[i] = entry;
                touched.push(i);
                self.row_counts[i] = self.row_counts[i].saturating_sub(1);
            }
            for eta in first_eta..self.lower.pivots.len() {
                let value = dense[self.lower.pivots[eta].0];
                if value.abs() > TINY {
                    for (i, entry) in self.lower.others.line(eta) {
                        touched.extend((dense[i] == 0.0).then_some(i));
                        dense[i] -= entry * value;
                    }
                    work += self.lower.others.indices(eta).len();
                }
            }
            work += self.lower.pivots.len() - first_eta;
            column.clear();
            column.extend(
                touched.drain(..).map(|i| (i, std::mem::take(&mut dense[i]))).filter(|(_, entry)| entry.abs() > TINY),
            );
            let candidates = column.iter().copied().filter(|&(i, _)| self.open[i]);
            let least = (THRESHOLD * candidates.clone().fold(0.0, |most: f64, (_, entry)| most.max(entry.abs())))
                .max(LEAST_FACTOR_PIVOT);
            if let Some((row, pivot)) =
                candidates.filter(|(_, entry)| entry.abs() >= least).min_by_key(|&(i, _)| self.row_counts[i])
            {
                self.pivot(k, row, pivot, column.iter().copied());
            }
        }
        work
    }
}
