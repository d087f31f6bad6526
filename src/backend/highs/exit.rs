//! Keeps the end of the process from destroying the C++ statics under a call that is winding down.

use std::ffi::c_int;

unsafe extern "C" {
    /// Of the C standard library, which the solvers link to.
    fn atexit(handler: extern "C" fn()) -> c_int;
}

/// Has `wait` run when the process exits, before the destructors of the statics that exist by now.
pub(in crate::backend) fn wait_at_exit(wait: extern "C" fn()) {
    // SAFETY: `wait` is a plain function, which lives as long as the process. If there is no room
    // for it, the exit is as it would have been.
    unsafe { atexit(wait) };
}
