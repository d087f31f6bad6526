//! Bounds that keep an optimum, though not every point: a variable that gains nothing from going further need go
//! no further than its rows can ever ask (dual bound strengthening; Achterberg et al., 2020).

use crate::form::Side;
use crate::model::{Activity, Logical, Milp, NEGLIGIBLE, Rule};

/// Closes those of the `sides` at which that leaves an optimum of the rows and the `logicals`.
pub(super) fn close_dominated(milp: &Milp, logicals: &[Logical], sides: &[Side], bounds: &mut [[f64; 2]]) {
    // For each variable, how far down and how far up anything can ask it to go, the first negated.
    let mut asked: Vec<_> = bounds.iter().map(|&[lower, upper]| [-upper, lower]).collect();
    let mut ask = |j: usize, way: f64, far: f64| {
        let known = &mut asked[j][usize::from(way > 0.0)];
        *known = known.max(far);
    };
    let mut by_row = |terms: &[(usize, f64)], [lower, upper]: [f64; 2]| {
        for (sign, limit) in [(1.0, lower), (-1.0, -upper)].into_iter().filter(|side| side.1.is_finite()) {
            let terms = terms.iter().map(|&(j, a)| (j, sign * a));
            let activity = Activity::of(terms.clone(), |j| bounds[j]);
            terms.for_each(|(j, a)| ask(j, a, activity.shortfall(limit, a, bounds[j]) / a.abs()));
        }
    };
    (0..milp.height())
        .for_each(|i| by_row(&milp.rows.line(i).collect::<Vec<_>>(), [milp.row_lower[i], milp.row_upper[i]]));
    logicals.iter().filter_map(Logical::row).for_each(|row| by_row(row.terms(), [row.lower(), row.upper()]));
    for logical in logicals.iter().filter(|logical| logical.row().is_none()) {
        // A member of a set may come back as far as zero, and a semi-continuous variable as far as its range.
        let [lower, upper] =
            if let Rule::ZeroOrWithin { lower, upper, .. } = logical.rule { [lower, upper] } else { [0.0; 2] };
        for j in logical.variables() {
            ask(j, 1.0, lower.max(0.0));
            ask(j, -1.0, (-upper).max(0.0));
        }
    }
    for &(j, way) in sides.iter().filter(|&&(j, way)| way * milp.cost[j] >= 0.0) {
        let (side, other) = (usize::from(way > 0.0), usize::from(way < 0.0));
        // If nothing asks for either side, both close at zero.
        let far =
            Some(asked[j][side].max(way * bounds[j][other])).filter(|&far| far > f64::NEG_INFINITY).unwrap_or(0.0);
        bounds[j][side] = way * (way * bounds[j][side]).min((far - NEGLIGIBLE).ceil());
    }
}
