#![doc = include_str!("../README.md")]
//!
//! # Where to start in this reference
//!
//! - With a good_lp model: [`augmint()`], then [`AugmintProblem`] and [`AugmintSolution`].
//! - With a file or a model of your own: [`io::read_model`] or [`Model`], then [`Run`], [`Settings`] and [`Report`].
//! - With the paper: [`EqualityForm`] and the [`oracle`] module.

mod algorithm;
mod backend;
mod error;
pub mod form;
pub mod io;
mod model;
mod native;
pub mod oracle;
mod plugin;
mod run;
mod search;
mod stop;

pub use algorithm::ExactStep;
pub use backend::{Backend, BackendError};
pub use error::Error;
pub use form::EqualityForm;
pub use model::{Check, Model, ModelError, Row, Sense, Variable, Violation, ViolationKind};
pub use plugin::{AugmintProblem, AugmintSolution, augmint};
pub use run::{CallResult, Event, Method, Phase, Progress, Reason, Report, Run, Settings, Source, Status};
pub use stop::CancelToken;

/// An exact fraction of any size.
pub type Rational = num_rational::BigRational;

/// Compiles and runs the examples in the manual.
#[cfg(doctest)]
#[doc = concat!(include_str!("../docs/good_lp.md"), include_str!("../docs/library.md"))]
struct Manual;
