//! Adds up chains of balance equations, such as `stock(t) = stock(t − 1) + in(t) − out(t)`, where all that goes
//! in and out is integer. Each stock then stands in one equation only, and substitution makes that a range on the integers.
//! A move of one integer no longer has to drag a whole chain of continuous columns along.

use crate::model::{Milp, Sparse};
use std::collections::BTreeMap;

/// The chains stay as they are if their sums would have more entries than this.
const MOST_ENTRIES: usize = 100_000;
/// Whole numbers up to this size are added with no rounding.
const LARGEST_EXACT: f64 = 1e9;

/// Terms by column, and the right side.
type Equation = (BTreeMap<usize, f64>, f64);

fn is_exact(value: f64) -> bool {
    value.fract() == 0.0 && value.abs() <= LARGEST_EXACT
}

/// The equations that change, by row. `None` if they grow too large.
fn sums(milp: &Milp) -> Option<BTreeMap<usize, Equation>> {
    let stocks = |i: usize| milp.rows.line(i).filter(|&(j, _)| !milp.integer[j]);
    let is_balance = |i: usize| {
        milp.row_lower[i] == milp.row_upper[i]
            && (1..=2).contains(&stocks(i).count())
            && stocks(i).all(|(_, a)| a.abs() == 1.0)
            && milp.rows.values(i).iter().chain([&milp.row_lower[i]]).all(|&a| is_exact(a))
    };
    let balances: Vec<_> = (0..milp.height()).filter(|&i| is_balance(i)).collect();
    let mut rows_of = BTreeMap::<usize, Vec<usize>>::new();
    balances.iter().for_each(|&i| stocks(i).for_each(|(j, _)| rows_of.entry(j).or_default().push(i)));
    let own = |i: usize| (milp.rows.line(i).collect(), milp.row_lower[i]);
    // Each of these has one stock left, which it determines.
    let mut ready: Vec<_> = balances.into_iter().filter(|&i| stocks(i).count() == 1).collect();
    let (mut sums, mut entries) = (BTreeMap::<usize, Equation>::new(), 0);
    while let Some(i) = ready.pop() {
        let (terms, right): Equation = sums.get(&i).cloned().unwrap_or_else(|| own(i));
        let Some((&stock, &pivot)) = terms.iter().find(|&(&j, _)| !milp.integer[j]) else { continue };
        for other in rows_of.remove(&stock).into_iter().flatten().filter(|&other| other != i) {
            let (sum, limit) = sums.entry(other).or_insert_with(|| own(other));
            let factor = sum.get(&stock)? / pivot;
            terms.iter().for_each(|(&j, a)| *sum.entry(j).or_default() -= factor * a);
            sum.retain(|_, a| *a != 0.0);
            *limit -= factor * right;
            entries += sum.len();
            (entries <= MOST_ENTRIES && sum.values().chain([&*limit]).all(|&a| is_exact(a))).then_some(())?;
            ready.push(other);
        }
    }
    Some(sums)
}

pub(super) fn add_up(milp: &mut Milp) {
    let Some(sums) = milp.has_continuous().then(|| sums(milp)).flatten().filter(|sums| !sums.is_empty()) else {
        return;
    };
    let mut rows = Sparse::with_capacity(milp.rows.entries());
    for i in 0..milp.height() {
        if let Some((terms, right)) = sums.get(&i) {
            rows.push(terms.iter().map(|(&j, &a)| (j, a)));
            (milp.row_lower[i], milp.row_upper[i]) = (*right, *right);
        } else {
            rows.push(milp.rows.line(i));
        }
    }
    milp.rows = rows;
}

#[cfg(test)]
mod tests {
    use crate::model::Milp;
    use crate::presolve::Presolved;
    use crate::stop::Stop;
    use crate::work::Work;

    /// Each job takes 2 or 3 units of a resource for two periods, and a stock from 0 to 4 counts what is in use.
    #[test]
    fn a_chain_of_stocks_becomes_rows_on_the_integers_with_the_same_points() {
        let (mut milp, jobs, size) = (Milp::default(), 10_usize, |job: usize| (2 + job % 2) as f64);
        (0..jobs).for_each(|_| _ = milp.add_column(-1.0, 0.0, 1.0, true));
        for t in 0..jobs {
            let stock = milp.add_column(0.0, 0.0, 4.0, false);
            let ended = t.checked_sub(2).map(|job| (job, size(job)));
            let earlier = (t > 0).then_some((stock - 1, -1.0));
            milp.add_row(0.0, 0.0, ended.into_iter().chain([(t, -size(t))]).chain(earlier).chain([(stock, 1.0)]));
        }
        let presolved = Presolved::of(milp.clone().into(), &mut Work::new(1.0, Stop::default()));
        assert!(!presolved.milp.has_continuous() && presolved.milp.width() == jobs);
        for bits in 0..1_u32 << jobs {
            let point: Vec<_> = (0..jobs).map(|job| f64::from(bits >> job & 1)).collect();
            let fits = bits & bits >> 1 == 0;
            assert_eq!([presolved.milp.is_feasible(&point), milp.is_feasible(&presolved.lift(&point))], [fits; 2]);
        }
    }
}
