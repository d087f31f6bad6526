//! What a search has learnt of its techniques, for the next of many short runs on nearly one model.
//!
//! It steers the effort and proves nothing. Without it, a technique whose calls are long would never get its turn.

use std::cell::RefCell;
use std::rc::Rc;

/// How one technique has done.
#[derive(Clone, Copy, Default)]
pub(crate) struct Record {
    pub uses: u32,
    pub spent: f64,
    /// Whether any of its calls has failed to take away most of the violation.
    pub has_slowed: bool,
    /// Both fade.
    pub reward: f64,
    pub effort: f64,
    /// Effort so far, each part divided by the share that the technique then had. The least goes next.
    pub virtual_time: f64,
}

#[derive(Default)]
pub(crate) struct Experience {
    /// In the order of the search's techniques, each with the size of its subproblems.
    pub records: Vec<(Record, f64)>,
    /// The longest that the relaxation has run in vain since it was last solved, in the effort clock's seconds.
    pub unfinished_relaxation: f64,
}

pub(crate) type SharedExperience = Rc<RefCell<Experience>>;
