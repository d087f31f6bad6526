//! What the calls' threads tell the search.

use crate::backend::{BackendError, Outcome};
use crate::exact::Verdict;
use crate::native::LocalSearch;
use std::sync::Arc;

/// Which of the long calls speaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Our own search in exact arithmetic, on a small model.
    Exact,
    Relaxation,
    Tree,
}

/// Efforts are in the effort clock's seconds.
pub(super) enum Message {
    /// A short call that began at `from` has reached `to`, which is no worse.
    Found {
        call: u64,
        from: Arc<[f64]>,
        to: Vec<f64>,
    },
    Returned {
        call: u64,
        complete: bool,
        effort: f64,
        local_search: Option<Box<LocalSearch>>,
    },
    TreeFound(Vec<f64>),
    Paused {
        role: Role,
        bound: f64,
        effort: f64,
    },
    Decided {
        verdict: Option<Verdict>,
        effort: f64,
    },
    Ended {
        role: Role,
        result: Result<Outcome, BackendError>,
        effort: f64,
    },
}
