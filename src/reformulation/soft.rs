//! Soft rows and bounds: each limit gets an elastic variable that measures its violation (Chinneck, 2008, chapter 6).

use super::Reformulation;
use super::switch::Helper;
use crate::model::{ModelError, Row, Sense, Violation, ViolationKind};
use std::collections::BTreeMap;

/// A row, or a variable's lower (0) or upper (1) bound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Soft {
    Row(usize),
    Bound(usize, usize),
}

impl Soft {
    pub fn of(violation: &Violation) -> Self {
        match violation.kind() {
            ViolationKind::Row => Self::Row(violation.index()),
            _ => Self::Bound(violation.index(), usize::from(violation.value() > violation.limit())),
        }
    }
}

/// The price of each unit by which a row or a bound is violated. All others are hard.
pub(crate) type Prices = BTreeMap<Soft, f64>;

impl Reformulation<'_> {
    /// Lets the rows and bounds that have a price be violated. It must come before any other change to the model.
    pub fn soften(&mut self, prices: &Prices) -> Result<(), ModelError> {
        let stated = self.stated.milp();
        let model = self.model.to_mut();
        let mut row_prices = BTreeMap::new();
        for (&soft, &price) in prices {
            match soft {
                Soft::Row(i) => {
                    row_prices.insert(i, price);
                    // Crossed limits cannot both give in one row.
                    if stated.row_lower[i] > stated.row_upper[i] {
                        model.milp_mut().row_upper[i] = f64::INFINITY;
                        let upper = Row::new(model.row_name(i), stated.rows.line(i)).at_most(stated.row_upper[i]);
                        row_prices.insert(model.add_row(upper)?, price);
                    }
                }
                Soft::Bound(j, side) if stated.bounds(j)[side].is_finite() => {
                    let row = Row::new(model.variable_name(j), [(j, 1.0)]);
                    let row = if side == 0 {
                        model.milp_mut().lower[j] = f64::NEG_INFINITY;
                        row.at_least(stated.lower[j])
                    } else {
                        model.milp_mut().upper[j] = f64::INFINITY;
                        row.at_most(stated.upper[j])
                    };
                    row_prices.insert(model.add_row(row)?, price);
                }
                Soft::Bound(..) => {}
            }
        }
        let rows = model.milp().rows.clone();
        let sides = model.add_elastics(|row| row_prices.contains_key(&row))?;
        for (side, j) in sides.iter().zip(stated.width()..) {
            let terms = rows.line(side.row).map(|(j, a)| (j, side.way * a)).collect();
            self.helpers.push(Helper::Excess(terms, side.way * side.limit));
            self.violations.push((j, row_prices[&side.row]));
        }
        Ok(())
    }

    /// Makes the cost of the violations the objective.
    pub fn aim_at_violations(&mut self) -> Result<(), ModelError> {
        self.model.to_mut().aim_at(Sense::Minimize, &self.violations, 0.0)
    }

    /// Lets the violations cost no more than those of this plan.
    pub fn limit_violations_to(&mut self, plan: &[f64]) -> Result<(), ModelError> {
        let point = self.lift(plan.into());
        let cost = self.model.milp().sum(self.violations.iter().copied(), &point).shortest();
        self.model.to_mut().add_row(Row::new("violations", self.violations.iter().copied()).at_most(cost)).map(drop)
    }
}
