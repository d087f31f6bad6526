//! good_lp's handles for variables and constraints, and what they stand for in our model.

use super::carrier::Values;
use crate::backend::read_lower_limits;
use crate::driver::{Error, Member};
use good_lp::constraint::ConstraintReference;
use good_lp::solvers::highs::HighsProblem;
use good_lp::{Constraint, Expression, ProblemVariables, SolverModel, Variable};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// good_lp's handles for the variables. Those of a fresh `ProblemVariables` equal the user's.
#[derive(Clone, Debug)]
pub(super) struct Handles {
    pub variables: Vec<Variable>,
    pub indices: HashMap<Variable, usize>,
}

impl Handles {
    pub fn new(count: usize) -> Self {
        let variables = ProblemVariables::new().add_vector(good_lp::variable(), count);
        Self { indices: variables.iter().copied().zip(0..).collect(), variables }
    }

    pub fn index_of(&self, variable: Variable, place: &str) -> Result<usize, Error> {
        let foreign = || Error::Setting(format!("{place} has a variable from another problem"));
        self.indices.get(&variable).copied().ok_or_else(foreign)
    }

    /// In rising order, and each once.
    pub fn indices_of(&self, variables: impl IntoIterator<Item = Variable>, place: &str) -> Result<Vec<usize>, Error> {
        let mut indices =
            variables.into_iter().map(|variable| self.index_of(variable, place)).collect::<Result<Vec<_>, _>>()?;
        indices.sort_unstable();
        indices.dedup();
        Ok(indices)
    }

    pub fn by_index(&self, pairs: impl IntoIterator<Item = (Variable, f64)>, place: &str) -> Result<Values, Error> {
        pairs.into_iter().map(|(variable, value)| Ok((self.index_of(variable, place)?, value))).collect()
    }
}

/// The references that have been handed out.
#[derive(Clone, Debug, Default)]
pub(super) struct References {
    /// By their numbers, each with what it stands for.
    issued: Vec<(ConstraintReference, Option<Member>)>,
    /// By row of the model, the constraint that the user wrote. An equation is not kept.
    written: HashMap<usize, Option<Arc<Constraint>>>,
}

impl References {
    pub fn member(&self, reference: &ConstraintReference) -> Option<Member> {
        // The number shows only in the `Debug` text, so it is no more than a hint.
        let number = format!("{reference:?}").trim_matches(|symbol: char| !symbol.is_ascii_digit()).parse::<usize>();
        let hinted = number.ok().and_then(|number| self.issued.get(number));
        hinted.into_iter().chain(&self.issued).find(|(known, _)| known == reference)?.1
    }

    /// The references to those of these members that have one. Constraints must come first, and in order.
    pub fn to(&self, members: &[Member]) -> Vec<ConstraintReference> {
        let is_wanted = |member: &Option<Member>| member.is_some_and(|member| members.binary_search(&member).is_ok());
        self.issued.iter().filter(|(_, member)| is_wanted(member)).map(|(reference, _)| reference.clone()).collect()
    }

    pub fn is_written(&self, row: usize) -> bool {
        self.written.contains_key(&row)
    }

    /// The rows that the user wrote as ≥, in a problem of `width` variables. The sign of a dual depends on that,
    /// and only good_lp's own HiGHS wrapper can tell.
    pub fn reversed_rows(&self, width: usize) -> Result<HashSet<usize>, Error> {
        let inequalities: Vec<_> =
            self.written.iter().filter_map(|(&row, written)| Some((row, written.as_deref()?))).collect();
        let mut carrier = carrier(width);
        for &(_, constraint) in &inequalities {
            carrier.add_constraint(constraint.clone());
        }
        let refused = |_| Error::Setting("HiGHS does not take the constraints as they were written".into());
        let lower = read_lower_limits(&carrier.try_into_inner().map_err(refused)?)?;
        Ok(inequalities
            .into_iter()
            .zip(lower)
            .filter(|(_, lower)| lower.is_finite())
            .map(|((row, _), _)| row)
            .collect())
    }
}

fn carrier(width: usize) -> HighsProblem {
    let mut variables = ProblemVariables::new();
    variables.add_vector(good_lp::variable(), width);
    good_lp::highs(variables.minimise(0))
}

/// Hands out references, by adding empty rows to a carrier of its own.
pub(super) struct Issuer {
    carrier: HighsProblem,
    pub references: References,
}

impl Issuer {
    /// Goes on from these references.
    pub fn new(references: References) -> Self {
        let mut carrier = carrier(0);
        for _ in &references.issued {
            carrier.add_constraint(Expression::default().leq(0));
        }
        Self { carrier, references }
    }

    /// A reference to `member`. `written` is a constraint with the row that it has just become; with no
    /// member, it has replaced that row.
    pub fn issue(&mut self, member: Option<Member>, written: Option<(Constraint, usize)>) -> ConstraintReference {
        if let Some((constraint, row)) = written {
            self.references.written.insert(row, (!constraint.is_equality()).then(|| constraint.into()));
        }
        let reference = self.carrier.add_constraint(Expression::default().leq(0));
        self.references.issued.push((reference.clone(), member));
        reference
    }
}
