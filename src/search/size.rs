//! How large a subproblem to pose. The size adapts to whether its calls finish (Hendel, 2022).

use super::problem::Problem;

/// A first subproblem frees about this many columns.
const FIRST_COLUMNS: f64 = 100.0;
/// Less than this share would change nothing on a large model, and more is most of a small one.
const LEAST_FIRST_SIZE: f64 = 0.02;
const MOST_FIRST_SIZE: f64 = 0.3;
/// The odds of a size stay within these, so that a few calls can bring it back.
const LEAST_ODDS: f64 = 1e-4;
const MOST_ODDS: f64 = 1e2;
/// Changes of size stop getting smaller after this many calls, since the point keeps moving.
const SETTLED_USES: u32 = 30;
/// In an arm's first calls, a size that needs less than this share of the budget grows this much faster.
const FIRST_USES: u32 = 6;
const EASY: f64 = 0.4;
const EASY_GROWTH: f64 = 2.5;

/// The share of the columns that an arm's first call frees.
pub(super) fn first(problem: &Problem) -> f64 {
    (FIRST_COLUMNS / problem.integers.len() as f64).clamp(LEAST_FIRST_SIZE, MOST_FIRST_SIZE)
}

/// After `uses` earlier calls, and one that took this many `budgets`. Steps shrink with use, so that the size settles
/// where about half of the calls finish.
pub(super) fn next(size: f64, uses: u32, is_complete: bool, budgets: f64) -> f64 {
    let is_easy = is_complete && uses < FIRST_USES && budgets < EASY;
    let step = if is_easy { EASY_GROWTH } else { 1.0 } / f64::from(uses.min(SETTLED_USES) + 1).sqrt();
    let factor = if is_complete { 1.0 + step } else { (1.0 + step).recip() };
    let odds = (size / (1.0 - size) * factor).clamp(LEAST_ODDS, MOST_ODDS);
    odds / (1.0 + odds)
}
