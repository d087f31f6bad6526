//! The model that a run solves: the user's, with helper variables and rows after its own for what is
//! not linear. Helpers never leave the crate.

mod big_m;
mod changes;
mod distance;
mod dominance;
mod goals;
mod lazy;
mod logicals;
mod no_goods;
mod probing;
mod sets;
mod soft;
mod switch;

pub(crate) use big_m::{Closing, TRUSTED_REACH};
pub(crate) use changes::Scope;
pub(crate) use lazy::Lazy;
pub(crate) use soft::{Prices, Soft};

use crate::model::{Goal, Group, Logical, Model, Moves};
use changes::Counter;
use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;
use switch::Helper;

#[derive(Clone)]
pub(crate) struct Reformulation<'a> {
    /// The user's.
    pub stated: &'a Model,
    pub model: Cow<'a, Model>,
    helpers: Vec<Helper>,
    /// The logical constraints that the model leaves out, since they have no big M yet.
    pub open: Vec<Logical>,
    /// Whether a point may break those.
    pub is_relaxed: bool,
    /// The user's start, with zeros for what it leaves out.
    pub origin: Option<Vec<f64>>,
    /// Good plans of the user's model under other limits on changes. A search crosses its own with them.
    pub relatives: Vec<Vec<f64>>,
    pub max_changes: Option<usize>,
    /// The variables that must not move, in rising order.
    pub kept: Vec<usize>,
    /// What counts as a change, if not each integer variable.
    pub groups: Option<Arc<[Group]>>,
    /// The variables that measure how far soft rows and bounds are violated, with their prices.
    pub violations: Vec<(usize, f64)>,
    counter: Option<Counter>,
    /// In order of priority. Empty if the model's own objective is all that counts.
    pub goals: Vec<Goal>,
    /// Whether plans that are worse than the start matter too.
    pub keeps_worse: bool,
    /// The user's lazy constraints, of which the model has none.
    pub lazy: Option<Rc<Lazy<'a>>>,
    /// Why there is no feasible point, if that is plain.
    pub contradiction: Option<String>,
    /// Why the model may lack points of the user's, so that it proves nothing.
    pub doubt: Option<String>,
}

impl<'a> Reformulation<'a> {
    /// The model as it is.
    pub fn plain(stated: &'a Model) -> Self {
        Self {
            stated,
            model: Cow::Borrowed(stated),
            helpers: Vec::new(),
            open: Vec::new(),
            is_relaxed: false,
            origin: None,
            relatives: Vec::new(),
            max_changes: None,
            kept: Vec::new(),
            groups: None,
            violations: Vec::new(),
            counter: None,
            goals: Vec::new(),
            keeps_worse: false,
            lazy: None,
            contradiction: None,
            doubt: None,
        }
    }

    /// A point of the user's, with the helpers' values after it.
    pub fn lift(&self, point: Vec<f64>) -> Vec<f64> {
        let mut point = self.stated.with_zeros(&point).into_owned();
        self.helpers.iter().for_each(|helper| helper.extend(self.model.milp(), &mut point));
        point
    }

    /// The user's part of a point.
    pub fn shown<'p>(&self, point: &'p [f64]) -> &'p [f64] {
        &point[..self.stated.variable_count()]
    }

    /// How many changes lead from the user's start to a point.
    pub fn change_count(&self, point: &[f64]) -> usize {
        self.origin.as_ref().map_or(0, |origin| self.stated.change_count(self.groups.as_deref(), origin, point))
    }

    /// What differs between the user's start and a point.
    pub fn moves(&self, point: &[f64]) -> Option<Moves> {
        Some(self.stated.moves(self.groups.as_deref(), self.origin.as_ref()?, point))
    }

    /// Whether a feasible point of the model also holds as the user stated things.
    pub fn admits(&self, point: &[f64]) -> bool {
        self.max_changes.is_none_or(|most| self.change_count(point) <= most)
            && (self.is_relaxed || self.stated.broken_logical(self.model.milp(), point).is_none())
            && self.lazy.as_ref().is_none_or(|lazy| lazy.accepts(self.shown(point)))
    }
}
