//! The dual values of a linear program.

use super::callback::Listener;
use super::handle::Handle;
use super::{NAME, configure};
use crate::backend::{BackendError, POLL, Task, spawn};
use crate::model::{Milp, Precision, Sense};
use crate::stop::Stop;
use highs_sys as sys;
use std::sync::mpsc::{RecvTimeoutError, channel};

/// For each row and then for each column, how the objective changes with its limit or its value.
type Prices = (Vec<f64>, Vec<f64>);

/// HiGHS gets the numbers that a run gives it: tiny rows enlarged, and tiny costs scaled up.
fn solve(stated: &Milp, sense: Sense, stop: Stop) -> Result<Prices, BackendError> {
    let (milp, precision) =
        (stated.with_tiny_rows_enlarged().as_ref().unwrap_or(stated).relaxed(), Precision::of(stated));
    let (mut highs, task) = (Handle::new()?, Task { stop, ..Task::default() });
    configure(&mut highs, &task)?;
    // Where the duals are not unique, HiGHS's choice follows from the sense, so it gets the user's, as from good_lp.
    highs.load(&milp, &milp.cost.iter().map(|cost| sense.sign() * cost * precision.scale).collect::<Vec<_>>())?;
    highs.set_sense(sense)?;
    match highs.run(&mut Listener::new(&mut (), &task.stop, &milp, precision)) {
        sys::MODEL_STATUS_OPTIMAL => {}
        sys::MODEL_STATUS_MODEL_EMPTY => return Ok((vec![0.0; milp.height()], Vec::new())),
        status => {
            return Err(BackendError::new(
                NAME,
                format_args!("the linear program has no optimum (model status {status})"),
            ));
        }
    }
    let (rows, columns) = highs.duals();
    let enlarged_by =
        |i: usize| milp.rows.values(i).first().zip(stated.rows.values(i).first()).map_or(1.0, |(new, old)| new / old);
    Ok((
        rows.iter().enumerate().map(|(i, price)| price * enlarged_by(i) / precision.scale).collect(),
        columns.iter().map(|price| price / precision.scale).collect(),
    ))
}

/// The duals of the relaxation of `milp`, for the objective that has this sense.
pub(crate) fn duals(milp: Milp, sense: Sense, stop: &Stop) -> Result<Prices, BackendError> {
    let ((sender, answer), own) = (channel(), stop.clone());
    spawn(move || drop(sender.send(solve(&milp, sense, own))))?;
    loop {
        match answer.recv_timeout(POLL) {
            Ok(prices) => return prices,
            Err(RecvTimeoutError::Timeout) if !stop.is_due() => {}
            Err(_) => return Err(BackendError::new(NAME, "it gave no duals")),
        }
    }
}
