//! One order of some items, such as the jobs of a flow shop, from which all else follows.

mod flow_shop;
mod places;
mod search;

pub(super) use places::read;
pub(super) use search::{Judge, Verdict, search};
