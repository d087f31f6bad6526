//! Binaries that must be on for a variable to leave a value.

use super::Reformulation;
use crate::model::{ModelError, Row, TOLERANCE, Variable, heaviest_pair};

/// How the values of helper variables follow from the user's.
#[derive(Clone)]
pub(super) enum Helper {
    /// One binary: whether the variable is away from this value.
    Differs(usize, f64),
    /// One binary: whether the variable is anything but zero, however small.
    Nonzero(usize),
    /// One binary for each pair of neighbours among these: whether it is the one that is not zero.
    Pair(Vec<usize>),
}

impl Helper {
    pub fn extend(&self, point: &mut Vec<f64>) {
        match *self {
            Self::Differs(j, value) => point.push(f64::from((point[j] - value).abs() > TOLERANCE)),
            Self::Nonzero(j) => point.push(f64::from(point[j] != 0.0)),
            Self::Pair(ref members) => {
                let first = heaviest_pair(members, point);
                point.extend((0..members.len() - 1).map(|pair| f64::from(pair == first)));
            }
        }
    }
}

/// A sum that is at least the number of some variables that are away from their values, and can equal it.
#[derive(Clone, Default)]
pub(super) struct Count {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Reformulation<'_> {
    /// `name` is that of the constraint that it serves, here and below.
    pub(super) fn add_binary(&mut self, name: &str) -> Result<usize, ModelError> {
        let model = self.model.to_mut();
        model.add_variable(Variable::binary(model.unused_name(format!("{name}_{}", model.variable_count()))))
    }

    /// Holds variable `j` at `value` unless one of the `switches` is on. Its bounds are the big Ms.
    pub(super) fn tie(
        &mut self,
        name: &str,
        j: usize,
        value: f64,
        [lower, upper]: [f64; 2],
        switches: &[usize],
    ) -> Result<(), ModelError> {
        let model = self.model.to_mut();
        let row = |reach: f64| Row::new(name, switches.iter().map(|&switch| (switch, -reach)).chain([(j, 1.0)]));
        (upper > value).then(|| model.add_row(row(upper - value).at_most(value))).transpose()?;
        (lower < value).then(|| model.add_row(row(lower - value).at_least(value))).transpose()?;
        Ok(())
    }

    /// Adds to `count` whether variable `j`, which has these finite bounds, is away from `value`.
    pub(super) fn count(
        &mut self,
        name: &str,
        count: &mut Count,
        j: usize,
        value: f64,
        bounds: [f64; 2],
    ) -> Result<(), ModelError> {
        let ([lower, upper], is_integer) = (bounds, self.model.milp().integer[j]);
        if value < lower - TOLERANCE || value > upper + TOLERANCE || (is_integer && value.fract() != 0.0) {
            count.constant += 1.0;
        } else if is_integer && upper - lower == 1.0 {
            let way = if value == lower { 1.0 } else { -1.0 };
            count.terms.push((j, way));
            count.constant -= way * value;
        } else if lower < upper {
            let switch = self.add_binary(name)?;
            self.helpers.push(if is_integer { Helper::Differs(j, value) } else { Helper::Nonzero(j) });
            self.tie(name, j, value, bounds, &[switch])?;
            count.terms.push((switch, 1.0));
        }
        Ok(())
    }
}
