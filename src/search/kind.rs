//! The kinds of short call, which are the scheduler's arms, and the terms on which each runs.

use super::neighbourhood::{self, Neighbourhood};
use super::problem::Problem;
use crate::driver::Source;

/// Clause learning and the linear programs keep copies of the matrix, which on a larger model would double the memory.
pub(super) const MOST_ENTRIES_TO_COPY: usize = 3_000_000;
/// On a smaller model, the simplex is done before an estimate is of use.
const LEAST_ENTRIES_TO_ESTIMATE: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Local,
    /// A restricted subproblem, for our own branch and bound, ...
    Native(&'static dyn Neighbourhood),
    /// ... for the backend, ...
    Backend(&'static dyn Neighbourhood),
    /// ... or for clause learning.
    Learned(&'static dyn Neighbourhood),
    /// A restricted AUG± question, for the backend.
    Penalised(&'static dyn Neighbourhood),
    /// Clause learning on the whole model.
    Learning,
    Dive,
    /// A fresh start from the rounded relaxation.
    Rounding,
    /// The first-order estimate of the relaxation.
    Estimate,
    Cuts,
}

/// Results change little within a factor of two of these.
pub(super) struct Terms {
    /// The budget is these seconds, this many passes over the model, and this share of the stall.
    pub seconds: f64,
    pub passes: f64,
    pub of_stall: f64,
    /// The share of the effort without any gain, beside about 1 for the best arm: with a point, and until then.
    pub floor: f64,
    pub first_floor: f64,
}

impl Kind {
    /// Those that suit the problem, in the order in which they are first tried.
    pub fn all(problem: &Problem) -> impl Iterator<Item = Self> {
        let entries = problem.columns.entries();
        let suits = move |kind: &Self| match kind {
            _ if problem.integers.is_empty() => false,
            Self::Estimate => entries >= LEAST_ENTRIES_TO_ESTIMATE,
            Self::Penalised(_) => problem.penalty.is_some(),
            _ if problem.penalty.is_some() => false,
            Self::Cuts if problem.continuous.is_empty() => false,
            Self::Learning | Self::Dive | Self::Cuts | Self::Rounding => entries <= MOST_ENTRIES_TO_COPY,
            Self::Local | Self::Native(_) | Self::Backend(_) | Self::Learned(_) => true,
        };
        [Self::Local]
            .into_iter()
            .chain(neighbourhood::ALL.iter().copied().map(Self::Native))
            .chain(neighbourhood::for_backend(problem).map(Self::Backend))
            .chain([Self::Learning, Self::Dive, Self::Estimate, Self::Cuts, Self::Rounding])
            .chain(neighbourhood::for_learning().map(Self::Learned))
            .chain(neighbourhood::ALL.iter().copied().map(Self::Penalised))
            .filter(suits)
    }

    pub fn source(self) -> Source {
        match self {
            Self::Local => Source::LocalSearch,
            Self::Native(neighbourhood) | Self::Penalised(neighbourhood) => neighbourhood.source(),
            Self::Backend(_) => Source::SubMip,
            Self::Learning | Self::Learned(_) => Source::Learning,
            Self::Dive | Self::Rounding => Source::Dive,
            Self::Estimate | Self::Cuts => Source::Relaxation,
        }
    }

    pub fn needs_backend(self) -> bool {
        matches!(self, Self::Backend(_) | Self::Penalised(_))
    }

    /// Whether a complete call leaves nothing more for it to do.
    pub fn ends(self) -> bool {
        matches!(self, Self::Learning | Self::Estimate | Self::Cuts)
    }

    /// Whether it takes many calls to make one point from the relaxation.
    pub fn starts_afresh(self) -> bool {
        matches!(self, Self::Dive | Self::Rounding)
    }

    pub fn terms(self) -> Terms {
        let (seconds, passes, of_stall, floor, first_floor) = match self {
            Self::Local => (0.004, 5.0, 0.01, 0.07, 0.25),
            Self::Native(_) => (0.003, 5.0, 0.01, 0.035, 0.035),
            Self::Backend(_) => (0.15, 50.0, 0.1, 0.05, 0.05),
            Self::Penalised(_) => (0.04, 30.0, 0.03, 0.07, 0.07),
            Self::Learned(_) => (0.003, 5.0, 0.01, 0.025, 0.025),
            Self::Learning => (0.004, 5.0, 0.01, 0.05, 0.6),
            Self::Dive => (0.01, 20.0, 0.02, 0.05, 0.2),
            Self::Rounding => (0.004, 5.0, 0.01, 0.04, 0.04),
            Self::Estimate => (0.004, 10.0, 0.0, 0.15, 0.2),
            Self::Cuts => (0.01, 20.0, 0.0, 0.4, 0.4),
        };
        Terms { seconds, passes, of_stall, floor, first_floor }
    }
}
