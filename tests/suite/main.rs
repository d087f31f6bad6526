//! The integration tests, as one binary so that HiGHS is linked once.

mod files;
mod form;
mod limits;
mod model;
mod network;
mod oracle;
mod paper;
mod plugin;
#[cfg(feature = "cli")]
mod program;
mod properties;
mod search;
mod starts;
mod statuses;
mod steps;
mod support;
mod truth;
