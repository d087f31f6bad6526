//! The model that a run solves: the user's, with helper variables and rows after its own for what is
//! not linear. Helpers never leave the crate.

mod changes;
mod logicals;
mod switch;

pub(crate) use changes::Scope;

use crate::model::Model;
use changes::Counter;
use std::borrow::Cow;
use switch::Helper;

#[derive(Clone)]
pub(crate) struct Reformulation<'a> {
    /// The user's.
    pub stated: &'a Model,
    pub model: Cow<'a, Model>,
    helpers: Vec<Helper>,
    /// The user's start, with zeros for what it leaves out.
    pub origin: Option<Vec<f64>>,
    pub max_changes: Option<usize>,
    /// How many variables must not move.
    pub kept: usize,
    counter: Option<Counter>,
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
            origin: None,
            max_changes: None,
            kept: 0,
            counter: None,
            contradiction: None,
            doubt: None,
        }
    }

    /// A point of the user's, with the helpers' values after it.
    pub fn lift(&self, point: Vec<f64>) -> Vec<f64> {
        let mut point = self.stated.with_zeros(&point).into_owned();
        self.helpers.iter().for_each(|helper| helper.extend(&mut point));
        point
    }

    /// The user's part of a point.
    pub fn shown<'p>(&self, point: &'p [f64]) -> &'p [f64] {
        &point[..self.stated.variable_count()]
    }

    /// Whether a feasible point of the model also holds as the user stated things.
    pub fn admits(&self, point: &[f64]) -> bool {
        let within = |(most, origin): (usize, &Vec<f64>)| self.stated.change_count(origin, point) <= most;
        self.max_changes.zip(self.origin.as_ref()).is_none_or(within) && self.stated.broken_logical(point).is_none()
    }
}
