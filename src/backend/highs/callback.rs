//! Passes HiGHS's callbacks on to a [`Watch`].

use crate::backend::Watch;
use crate::model::Precision;
use crate::stop::Stop;
use highs_sys::{Highs_setCallbackSolution, HighsCallbackDataIn, HighsCallbackDataOut};
use std::ffi::{c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

const SIMPLEX_INTERRUPT: c_int = highs_sys::kHighsCallbackSimplexInterrupt;
const IPM_INTERRUPT: c_int = highs_sys::kHighsCallbackIpmInterrupt;
const IMPROVING_SOLUTION: c_int = highs_sys::kHighsCallbackMipImprovingSolution;
const MIP_INTERRUPT: c_int = highs_sys::kHighsCallbackMipInterrupt;
const USER_SOLUTION: c_int = highs_sys::kHighsCallbackCallbackMipUserSolution;

pub(super) struct Listener<'a> {
    pub watch: &'a mut dyn Watch,
    pub stop: &'a Stop,
    pub precision: Precision,
    pub width: usize,
    pub is_mip: bool,
}

impl Listener<'_> {
    /// The callbacks to switch on.
    pub fn kinds(&self) -> &'static [c_int] {
        if self.is_mip {
            &[IMPROVING_SOLUTION, MIP_INTERRUPT, USER_SOLUTION]
        } else {
            &[SIMPLEX_INTERRUPT, IPM_INTERRUPT]
        }
    }

    /// Handles one callback, and says whether to interrupt.
    fn hear(&mut self, kind: c_int, output: &HighsCallbackDataOut, input: &mut HighsCallbackDataIn) -> bool {
        match kind {
            IMPROVING_SOLUTION => {
                if !output.mip_solution.is_null() && usize::try_from(output.mip_solution_size) == Ok(self.width) {
                    // SAFETY: HiGHS keeps that many values there until the callback returns.
                    self.watch.found(unsafe { std::slice::from_raw_parts(output.mip_solution, self.width) });
                }
                false
            }
            USER_SOLUTION => {
                if let Some(point) = self.watch.incumbent().filter(|point| point.len() == self.width) {
                    // SAFETY: `input` is this callback's own, and HiGHS copies the `width` values.
                    let status = unsafe { Highs_setCallbackSolution(input, self.width as i32, point.as_ptr()) };
                    // HiGHS overwrites its own record with this field when the callback returns.
                    input.user_has_solution = c_int::from(status == highs_sys::STATUS_OK);
                }
                false
            }
            _ => {
                let (bound, iterations) = match kind {
                    MIP_INTERRUPT => (
                        output.mip_dual_bound / self.precision.scale - self.precision.blind_spot(),
                        output.mip_total_lp_iterations,
                    ),
                    _ => (f64::NEG_INFINITY, output.simplex_iteration_count.into()),
                };
                !self.watch.proceed(bound, iterations.try_into().unwrap_or(0)) || self.stop.is_due()
            }
        }
    }
}

/// The function that HiGHS calls.
///
/// # Safety
/// `listener` must point to a [`Listener`] that nothing else uses during the call, and the other
/// pointers must be null or valid.
pub(super) unsafe extern "C" fn relay(
    kind: c_int,
    _message: *const c_char,
    output: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: by this function's contract.
    let (listener, output, input) =
        unsafe { (listener.cast::<Listener<'_>>().as_mut(), output.as_ref(), input.as_mut()) };
    if let (Some(listener), Some(output), Some(input)) = (listener, output, input) {
        // A panic must not unwind into C++. The flag is sticky, so it is written every time.
        let interrupt = catch_unwind(AssertUnwindSafe(|| listener.hear(kind, output, input))).unwrap_or(true);
        input.user_interrupt = c_int::from(interrupt);
    }
}
