//! The dual values of a linear program.

use super::NAME;
use crate::backend::{BackendError, POLL, spawn};
use crate::model::{Milp, Sense};
use crate::stop::Stop;
use highs::HighsModelStatus;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// For each row and then for each column, how the objective changes with its limit or its value.
type Prices = (Vec<f64>, Vec<f64>);

/// Where the duals are not unique, HiGHS's choice follows from how it is asked. So it is asked as good_lp asks it.
fn solve(milp: &Milp, sense: Sense, time: Option<Duration>) -> Result<Prices, BackendError> {
    let mut problem = highs::RowProblem::default();
    let columns: Vec<_> = (0..milp.width())
        .map(|j| problem.add_column(sense.sign() * milp.cost[j], milp.lower[j]..milp.upper[j]))
        .collect();
    for i in 0..milp.height() {
        problem.add_row(milp.row_lower[i]..=milp.row_upper[i], milp.rows.line(i).map(|(j, a)| (columns[j], a)));
    }
    let failed = |status| BackendError::new(NAME, format_args!("it ended with the status {status:?}"));
    let sense = if sense == Sense::Maximize { highs::Sense::Maximise } else { highs::Sense::Minimise };
    let mut model = problem.try_optimise(sense).map_err(failed)?;
    model.set_option("threads", 1);
    time.into_iter().for_each(|time| model.set_option("time_limit", time.as_secs_f64()));
    let solved = model.try_solve().map_err(failed)?;
    match (solved.status(), solved.get_solution()) {
        (HighsModelStatus::Optimal, solution) => Ok((solution.dual_rows().into(), solution.dual_columns().into())),
        (HighsModelStatus::ModelEmpty, _) => Ok((vec![0.0; milp.height()], Vec::new())),
        (status, _) => Err(BackendError::new(NAME, format_args!("the linear program has no optimum ({status:?})"))),
    }
}

/// The duals of the relaxation of `milp`, for the objective that has this sense.
pub(crate) fn duals(milp: Milp, sense: Sense, stop: &Stop) -> Result<Prices, BackendError> {
    let ((sender, answer), time) = (channel(), stop.time_left());
    spawn(move || drop(sender.send(solve(&milp, sense, time))))?;
    loop {
        match answer.recv_timeout(POLL) {
            Ok(prices) => return prices,
            Err(RecvTimeoutError::Timeout) if !stop.is_due() => {}
            Err(_) => return Err(BackendError::new(NAME, "it gave no duals")),
        }
    }
}
