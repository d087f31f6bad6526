//! What differs between two points.

use super::{Model, ROUNDING, TOLERANCE, counted};

/// A variable that has moved from the user's start.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    index: usize,
    name: String,
    old: f64,
    new: f64,
    effect: f64,
    is_counted: bool,
}

impl Change {
    /// The variable's index.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The variable's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value in the start.
    pub fn old_value(&self) -> f64 {
        self.old
    }

    /// Its value in the solution.
    pub fn new_value(&self) -> f64 {
        self.new
    }

    /// What the move adds to the objective: the variable's cost times the difference.
    pub fn effect(&self) -> f64 {
        self.effect
    }

    /// Whether it counts as a change, which only an integer variable's does.
    pub fn is_counted(&self) -> bool {
        self.is_counted
    }
}

/// The limits on changes in words, if there are any: "within 3 changes of the start".
pub(crate) fn within(max_changes: Option<usize>, kept: usize) -> Option<String> {
    let limit = max_changes.map(|most| format!("within {} of the start", counted(most, "change")));
    let kept = (kept > 0).then(|| format!("with {} kept", counted(kept, "variable")));
    limit.into_iter().chain(kept).reduce(|limit, kept| format!("{limit}, {kept}"))
}

impl Model {
    /// The variables that differ between two points, in order.
    fn moved<'a>(&'a self, from: &'a [f64], to: &'a [f64]) -> impl Iterator<Item = usize> + 'a {
        let room = |j: usize| if self.milp.integer[j] { TOLERANCE } else { TOLERANCE + ROUNDING * from[j].abs() };
        (0..self.variable_count()).filter(move |&j| (to[j] - from[j]).abs() > room(j))
    }

    /// How many integer variables differ between two points.
    pub(crate) fn change_count(&self, from: &[f64], to: &[f64]) -> usize {
        self.moved(from, to).filter(|&j| self.milp.integer[j]).count()
    }

    pub(crate) fn changes(&self, from: &[f64], to: &[f64]) -> Vec<Change> {
        let change = |index: usize| Change {
            index,
            name: self.variable_name(index).into(),
            old: from[index] + 0.0,
            new: to[index],
            effect: self.milp.cost[index] * self.sense.sign() * (to[index] - from[index]) + 0.0,
            is_counted: self.milp.integer[index],
        };
        self.moved(from, to).map(change).collect()
    }
}
