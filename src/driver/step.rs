//! One move of a run.

use super::Source;
use crate::oracle::ExactStep;

/// One move of a run, as [`Steps`](crate::Steps) gives it.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub(super) source: Source,
    pub(super) gain: f64,
    pub(super) values: Vec<f64>,
    pub(super) exact: Option<ExactStep>,
}

impl Step {
    /// What found the direction.
    pub fn source(&self) -> Source {
        self.source
    }

    /// How much better the objective got, in the model's units.
    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// The point reached, one value for each variable.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The step in exact numbers, if one of the paper's algorithms took it.
    pub fn exact(&self) -> Option<&ExactStep> {
        self.exact.as_ref()
    }
}
