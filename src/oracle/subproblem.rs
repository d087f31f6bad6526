//! A query as a MILP over z⁺ and z⁻.

use super::{Direction, Move, Query};
use crate::model::Milp;
use crate::model::number::{Rational, exact, float, minus, plus};
use num_traits::{One, Signed, Zero};
use std::sync::Arc;

/// Stands in for an unlimited room where the MILP needs a finite one.
pub(super) const CAP: f64 = 1e6;
/// A larger room counts as unlimited where it would be a binary's big M: backends then miss directions.
const LARGEST_M: f64 = 1e9;

pub(super) struct Subproblem {
    pub milp: Arc<Milp>,
    /// For each column of the form, the MILP's columns that add up to its change, with their signs.
    parts: Vec<Vec<(usize, f64)>>,
    /// The MILP's point for z = 0.
    pub origin: Vec<f64>,
    /// Whether [`CAP`] was used, so that finding nothing proves nothing.
    pub capped: bool,
}

fn room(copy: &Option<Move>) -> f64 {
    copy.as_ref().map_or(0.0, |copy| copy.room().map_or(f64::INFINITY, float))
}

/// How far the equations let a column move one way: no further than the others can make up for.
fn implied_room(query: &Query<'_>, column: usize, rising: bool) -> f64 {
    let by_equation = |(equation, own): (usize, &Rational)| {
        let others = query.form().equations()[equation].terms().iter().filter(|(j, _)| *j != column);
        let makes_up = |(j, a): &(usize, Rational)| {
            float(&a.abs()) * room(&query.copy(*j, (a.is_positive() == own.is_positive()) != rising))
        };
        (others.map(makes_up).sum::<f64>() / float(&own.abs())).ceil()
    };
    query.form().entries(column).map(by_equation).fold(f64::INFINITY, f64::min)
}

impl Subproblem {
    /// The MILP minimises the negated value, up to a constant. `reach` limits open sides. `None` if the run ends first.
    pub fn new(query: &Query<'_>, reach: f64) -> Option<Self> {
        let form = query.form();
        let mut milp = Milp::default();
        let mut capped = reach.is_finite();
        let limited = |room: f64| if room.is_finite() { room } else { reach };
        let mut big_m = |j: usize, rising: bool, room: f64| {
            let room = if room > LARGEST_M { implied_room(query, j, rising) } else { room };
            capped |= room > LARGEST_M;
            if room > LARGEST_M { CAP } else { room }
        };
        let mut parts = vec![Vec::new(); form.columns().len()];
        // How far each slack with no price can fall and rise. It needs no column: its row gets a range.
        let mut leeway = vec![None; form.columns().len()];
        // A binary that is on keeps its own sense, with 1 for no change. As "1 − z⁻", it would put a
        // big M on both sides of its row, where the rest of the row is lost in the rounding.
        let mut is_on = vec![false; form.columns().len()];
        for (j, column) in form.columns().iter().enumerate().take_while(|_| !query.should_stop()) {
            let (up, down) = (query.up(j), query.down(j));
            let (rise, fall) = (limited(room(&up)), limited(room(&down)));
            let is_slack = column.slack_of().is_some();
            if is_slack && up.iter().chain(&down).all(|copy| copy.price().is_zero()) {
                leeway[j] =
                    Some([down, up].map(|copy| copy.map_or(Some(Rational::zero()), |copy| copy.room().cloned())));
                continue;
            }
            // An integer slack is whole once the variables are, so there is no need to branch on it.
            let integer = column.is_integer() && !is_slack;
            let mut add = |copy: &Move, lower, upper| milp.add_column(-float(copy.price()), lower, upper, integer);
            parts[j] = match (&up, &down) {
                (None, None) => Vec::new(),
                (Some(up), None) => vec![(add(up, 0.0, rise), 1.0)],
                (None, Some(down)) if integer && column.upper().is_some_and(One::is_one) => {
                    is_on[j] = true;
                    vec![(milp.add_column(float(down.price()), 0.0, 1.0, true), 1.0)]
                }
                (None, Some(down)) => vec![(add(down, 0.0, fall), -1.0)],
                (Some(up), Some(down)) => match up.price() + down.price() {
                    // One price for both ways needs one column only.
                    sum if sum.is_zero() => vec![(add(up, -fall, rise), 1.0)],
                    // With an integer for each copy, the backend would try every way to write one net move.
                    sum if sum.is_negative() && integer => {
                        let net = add(up, -fall, rise);
                        milp.charge_move(net, 0.0, 0.0, -float(&sum));
                        vec![(net, 1.0)]
                    }
                    // Using both copies at once only loses, so the backend will not.
                    sum if sum.is_negative() => vec![(add(up, 0.0, rise), 1.0), (add(down, 0.0, fall), -1.0)],
                    // Here it would gain, so a binary must choose between them.
                    _ => {
                        let (rise, fall) = (big_m(j, true, rise), big_m(j, false, fall));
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
                milp.add_row(f64::NEG_INFINITY, 0.0, parts[j].iter().copied().chain([(moves, -big_m(j, true, rise))]));
                milp.add_row(0.0, f64::INFINITY, parts[j].iter().copied().chain([(moves, big_m(j, false, fall))]));
            }
        }
        for equation in form.equations().iter().take_while(|_| !query.should_stop()) {
            // Aiming at b rather than at A·x keeps rounding errors from adding up over the steps.
            let rest = if equation.is_integer() { Rational::zero() } else { equation.residual(query.point()) };
            let rest = equation.terms().iter().filter(|(j, _)| is_on[*j]).fold(rest, |rest, (_, a)| plus(&rest, a));
            let limit = |room: &Option<Rational>, way: f64| match room {
                Some(room) => float(&if way > 0.0 { plus(&rest, room) } else { minus(&rest, room) }),
                None => float(&rest) + way * reach,
            };
            let (lower, upper) = match equation
                .slack_term()
                .and_then(|(slack, sign)| Some((leeway[slack].as_ref()?, sign.is_positive())))
            {
                Some(([above, below], true) | ([below, above], false)) => (limit(below, -1.0), limit(above, 1.0)),
                None => (float(&rest), float(&rest)),
            };
            let terms = equation
                .terms()
                .iter()
                .flat_map(|(j, a)| parts[*j].iter().map(move |&(part, sign)| (part, sign * float(a))));
            milp.add_row(lower, upper, terms);
        }
        let mut origin = vec![0.0; milp.width()];
        parts.iter().zip(is_on).filter(|(_, is_on)| *is_on).for_each(|(parts, _)| origin[parts[0].0] = 1.0);
        (!query.should_stop()).then(|| Self { milp: Arc::new(milp), parts, origin, capped })
    }

    /// How far a point of the MILP moves each of the model's variables.
    pub fn changes(&self, query: &Query<'_>, point: &[f64]) -> Option<Vec<f64>> {
        let change = |parts: &Vec<(usize, f64)>| {
            parts.iter().map(|&(part, sign)| Some(sign * (point.get(part)? - self.origin[part]))).sum()
        };
        self.parts[..query.form().variables().len()].iter().map(change).collect()
    }

    /// The direction for a point of the MILP: integers rounded, and slacks worked out exactly.
    pub fn direction(&self, query: &Query<'_>, point: &[f64]) -> Option<Direction> {
        let changes = self.changes(query, point)?.into_iter().zip(query.form().variables()).enumerate();
        let changes = changes
            .map(|(j, (change, column))| Some((j, exact(if column.is_integer() { change.round() } else { change })?)));
        Direction::new(changes.collect::<Option<Vec<_>>>()?).with_slacks_within(query.form(), &query.stop())
    }
}
