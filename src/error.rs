//! Why a run gave no report.

use crate::oracle::OracleError;
use crate::{BackendError, Method, ModelError, NetworkError, Report};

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
    /// The method does not take this model.
    #[error("the method {method} does not apply: {cause}; use {instead}")]
    #[non_exhaustive]
    NotApplicable {
        /// The method that was asked for.
        method: Method,
        /// The variable or row that rules it out, and why.
        cause: String,
        /// A method that does take the model.
        instead: Method,
    },
    /// A network is malformed, or has no feasible flow.
    #[error(transparent)]
    Network(#[from] NetworkError),
    /// The backend failed before there was any feasible point. A later failure gives a report.
    #[error(transparent)]
    Backend(#[from] BackendError),
    /// The oracle returned an error. That of a built-in one is an [`Unfit`](crate::oracle::Unfit).
    #[error("the oracle failed: {source}")]
    #[non_exhaustive]
    Oracle {
        /// The oracle's error.
        source: OracleError,
        /// The run up to then, with its best point.
        report: Box<Report>,
    },
}
