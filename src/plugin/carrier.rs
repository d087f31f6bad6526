//! The way into good_lp from outside it.
//!
//! good_lp lets no other crate read an `UnsolvedProblem` or make a `ConstraintReference`. Its own
//! HiGHS wrapper can do both, so that serves as a carrier.

use crate::backend::read_columns;
use crate::driver::Error;
use crate::model::{Model, Variable};
use good_lp::ProblemVariables;
use good_lp::solvers::highs::HighsProblem;
use good_lp::variable::UnsolvedProblem;

/// Values for some variables, by index.
pub(super) type Values = Vec<(usize, f64)>;

/// A carrier with no objective and no rows.
pub(super) fn with_columns(width: usize) -> HighsProblem {
    let mut variables = ProblemVariables::new();
    variables.add_vector(good_lp::variable(), width);
    good_lp::highs(variables.minimise(0))
}

/// The variables and the objective as a model, with the variables' initial values. Names and the
/// objective's constant do not survive the carrier.
pub(super) fn unpack(problem: UnsolvedProblem) -> Result<(Model, Values), Error> {
    let carrier = good_lp::highs(problem);
    let initial = initial_values(&format!("{carrier:?}")).ok_or_else(|| {
        Error::Setting("this version of good_lp hides the variables' initial values; use AugmintProblem::new".into())
    })?;
    let highs = carrier.try_into_inner().map_err(|_| {
        Error::Setting("a variable has a cost or a bound that is NaN, or infinite on the wrong side".into())
    })?;
    let (sense, columns) = read_columns(&highs)?;
    let mut model = Model::new(sense);
    for j in 0..columns.width() {
        let name = format!("v{j}");
        let kind = if columns.integer[j] { Variable::integer(name) } else { Variable::continuous(name) };
        model.add_variable(kind.with_bounds(columns.lower[j], columns.upper[j]).with_cost(columns.cost[j]))?;
    }
    Ok((model, initial))
}

/// Initial values show nowhere but in the carrier's `Debug` text. `None` if that has changed.
fn initial_values(text: &str) -> Option<Values> {
    let (_, field) = text.rsplit_once("initial_solution: ")?;
    if field.starts_with("None") {
        return Some(Vec::new());
    }
    let (list, _) = field.strip_prefix("Some([(")?.split_once(")])")?;
    let pair = |text: &str| {
        let (index, value) = text.strip_prefix("Variable { index: ")?.split_once(" }, ")?;
        index.parse().ok().zip(value.parse().ok())
    };
    list.split("), (").map(pair).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use good_lp::variable;

    /// Fails if good_lp changes the text from which initial values are read.
    #[test]
    fn initial_values_are_read_from_the_carrier() {
        let mut variables = ProblemVariables::new();
        let x = variables.add(variable().initial(-1.5e-9));
        variables.add(variable());
        variables.add(variable().integer().initial(7));
        assert_eq!(unpack(variables.minimise(x)).unwrap().1, [(0, -1.5e-9), (2, 7.0)]);
    }

    #[test]
    fn unfamiliar_text_is_not_taken_for_no_values() {
        assert_eq!(initial_values("HighsProblem { start: None }"), None);
        assert_eq!(initial_values("HighsProblem { initial_solution: Some({0: 1.0}) }"), None);
    }
}
