//! An equality form as text for people.

use super::{EqualityForm, Origin};
use crate::model::write_sum;
use num_traits::{One, Zero};
use std::fmt;

impl fmt::Display for EqualityForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("maximize\n  ")?;
        write_sum(
            f,
            self.columns.iter().filter(|column| !column.cost.is_zero()).map(|column| (&column.cost, column.name())),
        )?;
        f.write_str("\nsubject to")?;
        for equation in &self.equations {
            write!(f, "\n  {}: ", equation.name)?;
            write_sum(f, equation.terms.iter().map(|(j, a)| (a, self.columns[*j].name())))?;
            write!(f, " = {}", equation.rhs)?;
        }
        f.write_str("\nwith")?;
        for column in &self.columns {
            match (&column.upper, column.free) {
                (Some(upper), _) => write!(f, "\n  0 <= {} <= {upper}", column.name)?,
                (None, false) => write!(f, "\n  {} >= 0", column.name)?,
                (None, true) => write!(f, "\n  {} free", column.name)?,
            }
            if column.integer {
                f.write_str(", integer")?;
            }
            if let Origin::Variable { name, shift, mirrored } = &column.origin
                && *name != column.name
            {
                write!(f, ", where {name} = ")?;
                let sign = if *mirrored { -super::Rational::one() } else { One::one() };
                write_sum(f, [(&sign, column.name()), (shift, "")].into_iter().filter(|(term, _)| !term.is_zero()))?;
            }
        }
        Ok(())
    }
}
