//! The tests that rest on good_lp's inner workings, on the oldest version that we allow.

#[path = "../suite/good_lp_edges.rs"]
mod good_lp_edges;
#[path = "../suite/logging.rs"]
mod logging;
