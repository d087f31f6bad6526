//! Keeps the end of the process from destroying the C++ statics under a call that is winding down.

use super::handle::Handle;
use std::ffi::c_int;

unsafe extern "C" {
    /// Of the C standard library, which the solvers link to.
    fn atexit(handler: extern "C" fn()) -> c_int;
}

/// Has `wait` run when the process exits, before the destructors of HiGHS's statics.
pub(in crate::backend) fn wait_at_exit(wait: extern "C" fn()) {
    // An exit goes through its handlers and the statics from the newest to the oldest. HiGHS builds its table of optional
    // libraries on first use, at the root of a MIP, so that must be older than `wait`. Asking for HiPO builds it, found or not.
    let _ = Handle::new().and_then(|mut highs| highs.set("solver", "hipo"));
    // SAFETY: `wait` is a plain function, which lives as long as the process. If there is no room
    // for it, the exit is as it would have been.
    unsafe { atexit(wait) };
}

#[cfg(test)]
mod tests {
    use crate::backend::{Backend, Task, spawn};
    use crate::model::Milp;
    use std::process::Command;
    use std::time::Duration;

    const INNER: &str = "AUGMINT_TEST_SLOW_EXIT";
    /// Without this, the use of a static that is gone seldom shows.
    const SPOIL_FREED_MEMORY: &str = "glibc.malloc.tcache_count=0:glibc.malloc.mxfast=0:glibc.malloc.perturb=160";

    extern "C" fn dawdle() {
        std::thread::sleep(Duration::from_millis(300));
    }

    /// Knapsacks that presolve does not settle.
    fn knapsacks() -> Milp {
        let (mut milp, mut random) = (Milp::default(), fastrand::Rng::with_seed(0));
        (0..20).for_each(|_| _ = milp.add_column(-f64::from(random.u32(50..100)), 0.0, 1.0, true));
        (0..3).for_each(|_| milp.add_row(0.0, 400.0, (0..20).map(|j| (j, f64::from(random.u32(1..100))))));
        milp
    }

    /// The inner process pauses just before our wait, while calls go on. Any static that is newer is gone by then.
    #[test]
    fn no_static_of_highs_is_destroyed_before_the_wait() {
        if std::env::var_os(INNER).is_some() {
            spawn(|| {}).unwrap();
            // SAFETY: `dawdle` is a plain function.
            unsafe { super::atexit(dawdle) };
            let solve = || Backend::highs().solve(knapsacks().into(), Task { nodes: Some(1), ..Task::default() });
            solve().unwrap();
            std::thread::spawn(move || while solve().is_ok() {});
            std::process::exit(7);
        }
        let name = "backend::highs::exit::tests::no_static_of_highs_is_destroyed_before_the_wait";
        let mut inner = Command::new(std::env::current_exe().unwrap());
        inner.args(["--exact", name]).env(INNER, "").env("GLIBC_TUNABLES", SPOIL_FREED_MEMORY);
        assert_eq!(inner.output().unwrap().status.code(), Some(7));
    }
}
