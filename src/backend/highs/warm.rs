//! A linear program that is kept, to be solved again from its basis after a few changes.

use super::callback::Listener;
use super::handle::{Basis, Handle};
use super::{LARGEST_ENTRY, SMALLEST_ENTRY};
use crate::backend::{BackendError, Watch};
use crate::model::{Milp, Precision, Sparse};
use crate::stop::Stop;
use highs_sys as sys;

/// HiGHS's number for Devex pricing.
const DEVEX: i32 = 1;

pub(crate) enum Resolved {
    Optimal(Vec<f64>),
    Infeasible,
    /// The next solve goes on from here.
    Interrupted,
    Failed,
}

pub(crate) struct WarmProgram {
    highs: Handle,
    precision: Precision,
    width: usize,
}

// SAFETY: a HiGHS object holds nothing that belongs to a thread. Its scheduler does, but that is
// looked up at each run, and every run of ours asks for one thread.
unsafe impl Send for WarmProgram {}

impl WarmProgram {
    /// The relaxation of `milp`.
    pub fn new(milp: &Milp, basis: Option<&Basis>) -> Result<Self, BackendError> {
        let (mut highs, program) = (Handle::new()?, milp.relaxed());
        let precision = Precision::of(&program);
        highs.set("threads", 1)?;
        highs.set("presolve", "off")?;
        highs.set("small_matrix_value", SMALLEST_ENTRY)?;
        highs.set("large_matrix_value", LARGEST_ENTRY)?;
        // Steepest-edge weights would have to be computed for the given basis, which takes longer than a dive.
        highs.set("simplex_dual_edge_weight_strategy", DEVEX)?;
        highs.load(&program, &program.cost.iter().map(|cost| cost * precision.scale).collect::<Vec<_>>())?;
        basis.map(|basis| highs.set_basis(basis)).transpose()?;
        Ok(Self { highs, precision, width: milp.width() })
    }

    /// For columns in rising order.
    pub fn set_bounds(&mut self, changes: &[(usize, f64, f64)]) -> Result<(), BackendError> {
        self.highs.set_bounds(changes)
    }

    pub fn set_costs(&mut self, costs: &[f64]) -> Result<(), BackendError> {
        self.highs.set_costs(&costs.iter().map(|cost| cost * self.precision.scale).collect::<Vec<_>>())
    }

    /// Each row is its terms and its upper limit.
    pub fn add_rows<'a>(&mut self, rows: impl Iterator<Item = (&'a [(usize, f64)], f64)>) -> Result<(), BackendError> {
        let (mut matrix, mut limits) = (Sparse::default(), Vec::new());
        for (terms, limit) in rows {
            matrix.push(terms.iter().copied());
            limits.push(limit);
        }
        self.highs.add_rows(&matrix, &limits)
    }

    /// For rows in rising order.
    pub fn remove_rows(&mut self, rows: &[usize]) -> Result<(), BackendError> {
        self.highs.remove_rows(rows)
    }

    pub fn basis(&self) -> Option<Basis> {
        self.highs.basis()
    }

    pub fn reduced_costs(&self) -> Option<Vec<f64>> {
        Some(self.highs.solution(false)?.1.into_iter().map(|cost| cost / self.precision.scale).collect())
    }

    pub fn solve(&mut self, stop: &Stop, watch: &mut dyn Watch) -> Resolved {
        let status =
            self.highs.run(&mut Listener { watch, stop, precision: self.precision, width: self.width, is_mip: false });
        match (status, self.highs.solution(false)) {
            (sys::MODEL_STATUS_OPTIMAL, Some((point, _))) => Resolved::Optimal(point),
            (sys::MODEL_STATUS_INFEASIBLE, _) => Resolved::Infeasible,
            (sys::MODEL_STATUS_REACHED_INTERRUPT, _) => Resolved::Interrupted,
            _ => Resolved::Failed,
        }
    }
}
