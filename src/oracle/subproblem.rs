//! A query as a MILP over z⁺ and z⁻.

use super::{Direction, Move, Query};
use crate::form::{exact, float};
use crate::model::Milp;
use num_traits::{Signed, Zero};
use std::sync::Arc;

/// Stands in for an unlimited room where the MILP needs a finite one.
pub(super) const CAP: f64 = 1e6;

pub(super) struct Subproblem {
    pub milp: Arc<Milp>,
    /// For each column of the form, the MILP's columns that add up to its change, with their signs.
    parts: Vec<Vec<(usize, f64)>>,
    /// Whether [`CAP`] was used, so that finding nothing proves nothing.
    pub capped: bool,
}

fn room(copy: &Option<Move>) -> f64 {
    copy.as_ref().map_or(0.0, |copy| copy.room().map_or(f64::INFINITY, float))
}

impl Subproblem {
    /// The MILP minimises the negated value, and z = 0 is feasible in it. `reach` limits open sides.
    pub fn new(query: &Query<'_>, reach: f64) -> Self {
        let form = query.form();
        let mut milp = Milp::default();
        let mut capped = reach.is_finite();
        let limited = |room: f64, reach: f64| if room.is_finite() { room } else { reach };
        let mut parts = vec![Vec::new(); form.columns().len()];
        // How far each slack with no price can fall and rise. It needs no column: its row gets a range.
        let mut leeway = vec![(0.0, 0.0); form.columns().len()];
        for (j, column) in form.columns().iter().enumerate() {
            let (up, down) = (query.up(j), query.down(j));
            let (rise, fall) = (limited(room(&up), reach), limited(room(&down), reach));
            let is_slack = column.slack_of().is_some();
            if is_slack && up.iter().chain(&down).all(|copy| copy.price().is_zero()) {
                leeway[j] = (-fall, rise);
                continue;
            }
            // An integer slack is whole once the variables are, so there is no need to branch on it.
            let integer = column.is_integer() && !is_slack;
            let mut add = |copy: &Move, lower, upper| milp.add_column(-float(copy.price()), lower, upper, integer);
            parts[j] = match (&up, &down) {
                (None, None) => Vec::new(),
                (Some(up), None) => vec![(add(up, 0.0, rise), 1.0)],
                (None, Some(down)) => vec![(add(down, 0.0, fall), -1.0)],
                (Some(up), Some(down)) => match up.price() + down.price() {
                    // One price for both ways needs one column only.
                    sum if sum.is_zero() => vec![(add(up, -fall, rise), 1.0)],
                    // Using both copies at once only loses, so the backend will not.
                    sum if sum.is_negative() => vec![(add(up, 0.0, rise), 1.0), (add(down, 0.0, fall), -1.0)],
                    // Here it would gain, so a binary must choose between them.
                    _ => {
                        capped |= (rise + fall).is_infinite();
                        let (rise, fall) = (limited(rise, CAP), limited(fall, CAP));
                        let (plus, minus) = (add(up, 0.0, rise), add(down, 0.0, fall));
                        let rises = milp.add_column(0.0, 0.0, 1.0, true);
                        milp.add_row(f64::NEG_INFINITY, 0.0, [(plus, 1.0), (rises, -rise)]);
                        milp.add_row(f64::NEG_INFINITY, fall, [(minus, 1.0), (rises, fall)]);
                        vec![(plus, 1.0), (minus, -1.0)]
                    }
                },
            };
            if let Some(fee) = up.iter().chain(&down).find_map(Move::fee) {
                let moves = milp.add_column(float(fee), 0.0, 1.0, true);
                milp.add_row(f64::NEG_INFINITY, 0.0, parts[j].iter().copied().chain([(moves, -rise)]));
                milp.add_row(0.0, f64::INFINITY, parts[j].iter().copied().chain([(moves, fall)]));
            }
        }
        for equation in form.equations() {
            // Aiming at b rather than at A·x keeps rounding errors from adding up over the steps.
            let rest = if equation.is_integer() { 0.0 } else { float(&equation.residual(query.point())) };
            let (lower, upper) = match equation.slack_term().map(|(slack, sign)| (leeway[slack], sign.is_positive())) {
                Some(((fall, rise), true)) => (-rise, -fall),
                Some((range, false)) => range,
                None => (0.0, 0.0),
            };
            let terms = equation
                .terms()
                .iter()
                .flat_map(|(j, a)| parts[*j].iter().map(move |&(part, sign)| (part, sign * float(a))));
            milp.add_row(rest + lower, rest + upper, terms);
        }
        Self { milp: Arc::new(milp), parts, capped }
    }

    /// How far a point of the MILP moves each of the model's variables.
    pub fn changes(&self, query: &Query<'_>, point: &[f64]) -> Option<Vec<f64>> {
        let change = |parts: &Vec<(usize, f64)>| parts.iter().map(|&(part, sign)| Some(sign * point.get(part)?)).sum();
        self.parts[..query.form().variables().len()].iter().map(change).collect()
    }

    /// The direction for a point of the MILP: integers rounded, and slacks worked out exactly.
    pub fn direction(&self, query: &Query<'_>, point: &[f64]) -> Option<Direction> {
        let changes = self.changes(query, point)?.into_iter().zip(query.form().variables()).enumerate();
        let changes = changes
            .map(|(j, (change, column))| Some((j, exact(if column.is_integer() { change.round() } else { change })?)));
        Some(Direction::new(changes.collect::<Option<Vec<_>>>()?).with_slacks(query.form()))
    }
}
