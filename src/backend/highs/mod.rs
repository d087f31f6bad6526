//! HiGHS as a backend. All of the crate's `unsafe` code is in this module's files.

mod callback;
mod duals;
mod exit;
mod handle;
mod warm;

pub(crate) use duals::duals;
pub(super) use exit::wait_at_exit;
pub(crate) use handle::{Basis, read_columns, read_lower_limits};
pub(crate) use warm::{Resolved, WarmProgram};

use super::task::{Engine, Scaled};
use super::{Abilities, BackendError, End, Outcome, Style, Task, Watch};
use handle::Handle;
use highs_sys as sys;

const NAME: &str = "HiGHS";
/// The widest range of coefficients that HiGHS allows. By default it drops those below 10⁻⁹ and refuses those above 10¹⁵.
const SMALLEST_ENTRY: f64 = 1e-12;
const LARGEST_ENTRY: f64 = 1e20;
/// How far a reduced cost may have the wrong sign in a careful call.
const CAREFUL_DUAL_TOLERANCE: f64 = 1e-9;

pub(super) struct Highs;

/// Sub-MIPs never reach the interrupt callback, so a call could not be paused or cut short inside one.
fn leave_out_sub_mips(highs: &mut Handle) -> Result<(), BackendError> {
    ["rins", "rens", "root_reduced_cost"]
        .into_iter()
        .try_for_each(|name| highs.set(&format!("mip_heuristic_run_{name}"), false))
}

fn configure(highs: &mut Handle, task: &Task) -> Result<(), BackendError> {
    highs.set("threads", 1)?;
    highs.set("random_seed", (task.seed >> 1) as i32)?;
    // With the default gaps, "optimal" would be no proof.
    highs.set("mip_rel_gap", 0.0)?;
    highs.set("mip_abs_gap", 0.0)?;
    highs.set("small_matrix_value", SMALLEST_ENTRY)?;
    highs.set("large_matrix_value", LARGEST_ENTRY)?;
    if let Some(time) = task.stop.time_left() {
        highs.set("time_limit", time.as_secs_f64())?;
    }
    if let Some(nodes) = task.nodes {
        highs.set("mip_max_nodes", i32::try_from(nodes).unwrap_or(i32::MAX))?;
    }
    if task.first_only {
        highs.set("mip_max_improving_sols", 1)?;
    }
    if task.start.is_some() {
        // Feasibility Jump only looks for a first point.
        highs.set("mip_heuristic_run_feasibility_jump", false)?;
    }
    match task.style {
        Style::Quick => {
            highs.set("mip_detect_symmetry", false)?;
            highs.set("mip_allow_restart", false)?;
            highs.set("mip_pscost_minreliable", 0)?;
        }
        Style::Standard => {}
        Style::Presolved => highs.set("presolve", "off")?,
        Style::Tree => leave_out_sub_mips(highs)?,
        Style::Accurate => highs.set("primal_feasibility_tolerance", task.tolerance())?,
        Style::Careful => {
            leave_out_sub_mips(highs)?;
            highs.set("presolve", "off")?;
            highs.set("mip_detect_symmetry", false)?;
            highs.set("dual_feasibility_tolerance", CAREFUL_DUAL_TOLERANCE)?;
            highs.set("mip_feasibility_tolerance", task.tolerance())?;
            highs.set("primal_feasibility_tolerance", task.tolerance())?;
        }
    }
    Ok(())
}

impl Engine for Highs {
    fn name(&self) -> &'static str {
        NAME
    }

    fn abilities(&self) -> Abilities {
        Abilities {
            pauses: true,
            stops: true,
            counts_nodes: true,
            parallel: true,
            tells_unbounded: true,
            is_built_in: true,
        }
    }

    fn solve(&self, model: &Scaled<'_>, task: &Task, watch: &mut dyn Watch) -> Result<Outcome, BackendError> {
        let (milp, scale) = (model.milp, model.precision.scale);
        let is_mip = milp.has_integers();
        let mut highs = Handle::new()?;
        configure(&mut highs, task)?;
        highs.load(milp, &model.costs())?;
        if let Some(start) = task.start.as_ref().filter(|_| is_mip) {
            // The `objective_bound` option is unreliable on MIPs; a start gives the same cutoff.
            highs.set_start(start)?;
        }
        let status = highs.run(&mut callback::Listener {
            watch,
            stop: &task.stop,
            precision: model.precision,
            width: milp.width(),
            is_mip,
        });
        let (point, reduced_costs) = highs.solution(status == sys::MODEL_STATUS_OPTIMAL).unzip();
        let mip_bound = highs.mip_bound().filter(|_| is_mip).map_or(f64::NEG_INFINITY, |bound| bound / scale);
        // When its presolve betters a start, HiGHS 1.16.0 returns the start with the better objective.
        let (iterations, is_searched) = (highs.iterations(), highs.nodes() > 0);
        let is_stale = |point: &Vec<f64>| {
            task.start.as_deref() == Some(point) && !model.precision.proves(mip_bound, milp.value(point))
        };
        if is_mip && status == sys::MODEL_STATUS_OPTIMAL && !is_searched && point.as_ref().is_some_and(is_stale) {
            return self.solve(model, &Task { start: None, ..task.clone() }, watch);
        }
        let outcome = match (status, point) {
            (sys::MODEL_STATUS_OPTIMAL, Some(point)) if !is_mip => {
                let reduced_costs = reduced_costs.map(|costs| costs.iter().map(|cost| cost / scale).collect());
                let value = milp.value(&point);
                Outcome { reduced_costs, basis: highs.basis(), ..Outcome::complete(Some(point), value) }
            }
            (sys::MODEL_STATUS_OPTIMAL, point) => Outcome::complete(point, mip_bound),
            (sys::MODEL_STATUS_INFEASIBLE, _) => Outcome::complete(None, f64::INFINITY),
            (sys::MODEL_STATUS_UNBOUNDED | sys::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE, _) => {
                Outcome::new(End::Unbounded, None)
            }
            (sys::MODEL_STATUS_NOTSET..=sys::MODEL_STATUS_POSTSOLVE_ERROR, None) => {
                return Err(BackendError::new(NAME, format_args!("it ended with model status {status}")));
            }
            (
                sys::MODEL_STATUS_REACHED_TIME_LIMIT
                | sys::MODEL_STATUS_REACHED_SOLUTION_LIMIT
                | sys::MODEL_STATUS_REACHED_INTERRUPT,
                point,
            ) => Outcome { bound: mip_bound, ..Outcome::new(End::Stopped, point) },
            (_, point) => {
                Outcome { doubt: Some("HiGHS lost its way in the numbers"), ..Outcome::new(End::Stopped, point) }
            }
        };
        Ok(Outcome { iterations, is_searched: is_searched || iterations > 0, ..outcome })
    }
}
