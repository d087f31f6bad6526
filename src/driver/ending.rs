//! How a method ends.

use super::Reason;
use crate::oracle::OracleError;

/// A verdict, or the reason for stopping without one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Optimal,
    Infeasible,
    Unbounded,
    Stopped(Reason),
}

/// Why a method does not go on.
pub(crate) enum Halt {
    Ended(Ending),
    Oracle(OracleError),
}

impl Halt {
    pub const INCONCLUSIVE: Self = Self::Ended(Ending::Stopped(Reason::Inconclusive));
}
