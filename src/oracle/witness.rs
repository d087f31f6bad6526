//! Holds a floating-point oracle's answers against the exact optimum of a small model.
//!
//! One direction is enough for that. If the one to the optimum is not worth its charge μ·size, no
//! point gains more than μ·d, which is all that a method concludes from "there is none".

use super::{Answer, Direction, Query};
use crate::exact::{self, Verdict};
use crate::model::Precision;
use num_traits::Zero;

/// What the optimum says about a query.
pub(super) enum Evidence {
    /// The model is too large or too hard, or the query has prices of its own.
    None,
    AtOptimum,
    /// This direction to the optimum answers the query.
    Answer(Direction),
    /// There is a better point, but the way there is no answer.
    Better,
    /// There is a better point, which rounding keeps out of the form.
    Unreachable,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Witness {
    /// The form that was last asked about, and its model's optimum if that was found.
    known: Option<(u64, Option<Vec<f64>>)>,
}

impl Witness {
    /// The optimum of the query's model, if the exact search finds it.
    pub fn optimum(&mut self, query: &Query<'_>) -> Option<&[f64]> {
        let (form, model) = (query.form(), query.form().model());
        self.known.take_if(|(id, _)| *id != form.id());
        let (_, optimum) = self.known.get_or_insert_with(|| match exact::decide(model, &query.stop()) {
            Some(Verdict::Optimal(point)) => (form.id(), Some(point)),
            _ => (form.id(), None),
        });
        optimum.as_deref()
    }

    pub fn evidence(&mut self, query: &Query<'_>) -> Evidence {
        let (form, model) = (query.form(), query.form().model());
        let Some(optimum) = query.mu().and_then(|_| self.optimum(query)) else { return Evidence::None };
        let noise = if model.has_continuous() { Precision::of(model).resolution(0.0) / 2.0 } else { 0.0 };
        if exact::gain(model, &form.values(query.point()), optimum) <= noise {
            return Evidence::AtOptimum;
        }
        let direction = form.to_form(optimum).map(|end| Direction::between(query.point(), &end));
        match direction {
            Ok(direction) if query.accepts(&direction) => Evidence::Answer(direction),
            Ok(direction) if query.value(&direction).is_some() => Evidence::Better,
            _ => Evidence::Unreachable,
        }
    }
}

impl Evidence {
    /// The oracle's answer, unless the optimum shows it to be wrong or knows better.
    pub fn correct(self, query: &Query<'_>, answer: Answer) -> Answer {
        match (self, answer) {
            (Self::AtOptimum, _) => Answer::ProvedNone,
            (Self::Answer(direction), Answer::ProvedNone | Answer::GaveUp) => Answer::Direction(direction),
            (Self::Better, Answer::ProvedNone) if query.mu().is_some_and(Zero::is_zero) => Answer::GaveUp,
            (Self::Unreachable, Answer::ProvedNone) => Answer::GaveUp,
            (_, answer) => answer,
        }
    }
}
