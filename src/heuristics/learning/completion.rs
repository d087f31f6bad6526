//! Sets the continuous columns once the integers are fixed. If that fails, the bounds in the linear
//! program's certificate are a dead end, as in combinatorial Benders cuts (Codato and Fischetti, 2006).

use super::propagator::{Propagator, view};
use crate::model::Milp;
use crate::simplex::{LpStatus, Simplex};
use crate::work::Work;
use fastrand::Rng;

pub(super) enum Completed {
    Point(Vec<f64>),
    /// The views whose bounds leave no point within the cutoff.
    Blamed(Vec<usize>),
    OutOfWork,
}

/// `None` if there is no continuous column.
pub(super) struct Completion(Option<Simplex>);

impl Completion {
    /// `bounds` must hold no decision.
    pub fn new(milp: &Milp, bounds: &Propagator, random: &mut Rng, work: &mut Work) -> Self {
        if !milp.has_continuous() {
            return Self(None);
        }
        let mut program = Milp::default();
        for j in 0..milp.width() {
            program.add_column(milp.cost[j], bounds.lower(j), bounds.upper(j), false);
        }
        // Propagation has made a bound of each row with one continuous column.
        for i in (0..milp.height()).filter(|&i| milp.rows.line(i).filter(|&(j, _)| !milp.integer[j]).count() > 1) {
            program.add_row(milp.row_lower[i], milp.row_upper[i], milp.rows.line(i));
        }
        work.add(20 * program.rows.entries() + 2 * milp.rows.entries());
        Self(Some(Simplex::new(&program, &program.lower, random)))
    }

    pub fn complete(&mut self, milp: &Milp, bounds: &Propagator, work: &mut Work) -> Completed {
        let columns = 0..milp.width();
        work.add(10 * milp.width());
        let Some(simplex) = &mut self.0 else { return Completed::Point(columns.map(|j| bounds.lower(j)).collect()) };
        columns.clone().for_each(|j| simplex.set_bounds(j, bounds.lower(j), bounds.upper(j).max(bounds.lower(j))));
        match simplex.solve(f64::INFINITY, work) {
            LpStatus::OutOfWork => Completed::OutOfWork,
            LpStatus::Nothing => {
                Completed::Blamed(simplex.blamed.iter().map(|&(j, is_upper)| view(j, is_upper)).collect())
            }
            LpStatus::Optimal => {
                let value =
                    |j: usize| if milp.integer[j] { bounds.lower(j) } else { milp.clamped(j, simplex.value(j)) };
                let point: Vec<_> = columns.clone().map(value).collect();
                if milp.value(&point) <= bounds.cutoff() {
                    return Completed::Point(point);
                }
                let priced = columns.map(|j| (j, simplex.reduced_cost(j))).filter(|&(j, _)| simplex.has_price(j));
                Completed::Blamed(priced.map(|(j, price)| view(j, price < 0.0)).collect())
            }
        }
    }
}
