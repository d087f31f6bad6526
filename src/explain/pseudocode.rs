//! Each method in a few lines, and the line at which a call ends.

use super::Story;
use super::record::{Call, Question, Reply};
use crate::driver::{Method, Status};
use num_traits::Zero;

const SCALING: &[&str] = &[
    "Start at a feasible x, with μ = 2WU.",
    "Ask for a direction z with w·z > μ·ρ(z).",
    "Found: stretch z, move x along it, and ask again.",
    "None, and μ ≥ 1/d: halve μ, and ask again.",
    "None, and μ < 1/d: stop. x is optimal.",
];
const CLOSING_SCALING: &[&str] = &[
    SCALING[0],
    SCALING[1],
    SCALING[2],
    "None, and μ > 0: halve μ (from below 1/d, set it to 0), and ask again.",
    "None, and μ = 0: stop. x is optimal.",
];
const RATIO: &[&str] = &[
    "Start at a feasible x, with μ = 0.",
    "Ask for a direction z with w·z > μ·size(z).",
    "Found: it is the best so far. Ask at a larger μ.",
    "None above the best ratio: ask at that ratio itself.",
    "None at the best ratio: stretch the best z, move x, and set μ = 0.",
    "None at μ = 0: stop. x is optimal.",
];
const IRREDUCIBLE: &[&str] = &[
    RATIO[0],
    RATIO[1],
    RATIO[2],
    RATIO[3],
    "None at the best ratio: split z while it has parts, stretch it, move x, and set μ = 0.",
    RATIO[5],
];
const BITS: &[&str] = &[
    "Start at a feasible x. Cut the costs to their leading bit.",
    "Ask for a direction z that gains at the cut costs.",
    "Found: move x along it, and ask again.",
    "None, and bits are left: take in one more, and ask again.",
    "None, at the true costs: stop. x is optimal.",
];
const PLAIN: &[&str] = &[
    "Start at a feasible x.",
    "Ask for a direction z with w·z > 0.",
    "Found: stretch z, move x along it, and ask again.",
    "None: stop. x is optimal.",
];
const GREEDY: &[&str] = &[
    "Start at a feasible x, with z = 0.",
    "Ask for a direction that gains from x + z.",
    "Found: add it to z, and ask again.",
    "None: move x along z, and stop. x is optimal.",
];

impl Story {
    /// Whether scaling ends by the paper's own rule, with no call at μ = 0.
    pub(super) fn ends_by_rule(&self) -> bool {
        self.method == Method::Scaling && self.is_exact && self.report.call_bound().is_some()
    }

    pub(super) fn is_by_ratio(&self) -> bool {
        matches!(self.method, Method::MaxRatio | Method::MeanSupport | Method::MeanL1)
    }

    pub(super) fn pseudocode(&self) -> &'static [&'static str] {
        match self.method {
            Method::Auto | Method::Scaling if self.ends_by_rule() => SCALING,
            Method::Auto | Method::Scaling => CLOSING_SCALING,
            Method::MaxRatio | Method::MeanSupport => RATIO,
            Method::MeanL1 => IRREDUCIBLE,
            Method::BitScaling => BITS,
            Method::Plain => PLAIN,
            Method::Greedy => GREEDY,
        }
    }

    /// Counted from 0. `next` is the call after this one, if it was kept.
    pub(super) fn line_of(&self, call: &Call, next: Option<&Call>) -> usize {
        let splits = |call: &Call| matches!(call.question, Question::Part);
        let is_plain = matches!(&call.question, Question::Charged { mu, .. } if mu.is_zero());
        match call.reply {
            _ if call.number == self.report.calls() && self.report.status() == Status::Optimal => {
                self.pseudocode().len() - 1
            }
            _ if self.is_by_ratio() && (call.step.is_some() || splits(call) || next.is_some_and(splits)) => 4,
            Reply::Direction { .. } => 2,
            Reply::GaveUp if is_plain || next.is_none() => 1,
            _ => 3,
        }
    }
}
