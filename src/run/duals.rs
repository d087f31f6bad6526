//! What a limit is worth, with the whole-number decisions taken as made.

use crate::backend;
use crate::driver::Error;
use crate::model::Model;
use crate::stop::Stop;

/// The result of [`Model::duals`].
#[derive(Clone, Debug, PartialEq)]
pub struct Duals {
    rows: Vec<f64>,
    reduced_costs: Vec<f64>,
}

impl Duals {
    /// For each row, by how much the objective changes for each unit that its binding limit rises.
    pub fn rows(&self) -> &[f64] {
        &self.rows
    }

    /// For each variable, by how much the objective changes for each unit that it is made to rise.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.reduced_costs
    }
}

impl Model {
    /// The dual values of the linear program that is left when the integer variables are fixed at
    /// `values`, and each logical constraint holds in the way that it does there.
    ///
    /// They price small changes that leave those decisions as they are. They say nothing of a
    /// change that makes other whole numbers better, and a row of integer variables alone has none.
    ///
    /// # Errors
    /// If there is not one value for each variable, or that program has no optimum.
    pub fn duals(&self, values: &[f64]) -> Result<Duals, Error> {
        self.expect_length(values.len())?;
        let values = &*self.with_zeros(values);
        let mut linear = self.linear_part();
        for row in self.all_logicals().flat_map(|logical| logical.rule.case_at(values)) {
            linear.add_row(row)?;
        }
        let (milp, mut program) = (linear.milp(), linear.milp().with_integers_at(values));
        let has_integers = milp.has_integers();
        // Such a row may hold by our tolerance and not by HiGHS's.
        for i in (0..milp.height()).filter(|&i| has_integers && milp.rows.line(i).all(|(j, _)| milp.integer[j])) {
            (program.row_lower[i], program.row_upper[i]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        if program.has_wide_numbers() {
            // The duals stay the same, and large terms no longer drown the others.
            program = program.shifted(&program.nearest_to_zero());
        }
        let (rows, reduced_costs) = backend::duals(program, self.sense(), &Stop::default())?;
        let plain = |prices: &[f64]| prices.iter().map(|price| price + 0.0).collect();
        Ok(Duals { rows: plain(&rows[..self.row_count()]), reduced_costs: plain(&reduced_costs) })
    }
}
