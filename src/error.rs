//! Why a run gave no report.

use crate::oracle::OracleError;
use crate::{BackendError, ModelError, Report};

/// An error of [`Run::solve`](crate::Run::solve).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The start does not fit the model.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A setting has a value that cannot be used.
    #[error("{0}")]
    Setting(String),
    /// The backend failed before there was any feasible point. A later failure gives a report.
    #[error(transparent)]
    Backend(#[from] BackendError),
    /// The user's oracle returned an error.
    #[error("the oracle failed: {source}")]
    #[non_exhaustive]
    Oracle {
        /// The oracle's error.
        source: OracleError,
        /// The run up to then, with its best point.
        report: Box<Report>,
    },
}
