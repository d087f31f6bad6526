//! good_lp's handles for variables and constraints, and what they stand for in our model.

use super::carrier::Values;
use crate::backend::read_lower_limits;
use crate::driver::{Error, Member};
use good_lp::constraint::ConstraintReference;
use good_lp::solvers::highs::HighsProblem;
use good_lp::{Constraint, Expression, ProblemVariables, SolverModel, Variable};
use std::collections::HashMap;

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
    /// For each row of the model, whether the user wrote it as ≥, where that is known.
    pub is_reversed: HashMap<usize, bool>,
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
}

/// Hands out references by adding rows to a carrier of its own. That also shows which way an
/// inequality was written, which the sign of its dual depends on and nothing else tells.
pub(super) struct Issuer {
    carrier: HighsProblem,
    /// For each inequality in the carrier, its place there and its row in the model.
    inequalities: Vec<(usize, usize)>,
    pub references: References,
}

impl Issuer {
    /// Goes on from these references, for a problem of `width` variables.
    pub fn new(width: usize, references: References) -> Self {
        let mut variables = ProblemVariables::new();
        variables.add_vector(good_lp::variable(), width);
        let mut carrier = good_lp::highs(variables.minimise(0));
        for _ in &references.issued {
            carrier.add_constraint(Expression::default().leq(0));
        }
        Self { carrier, inequalities: Vec::new(), references }
    }

    /// A reference to `member`. `written` is a constraint with the row that it has just become; with no
    /// member, it has replaced that row.
    pub fn issue(&mut self, member: Option<Member>, written: Option<(Constraint, usize)>) -> ConstraintReference {
        if let Some((constraint, row)) = &written {
            self.references.is_reversed.remove(row);
            self.references.is_reversed.extend(constraint.is_equality().then_some((*row, false)));
            if member.is_none() {
                self.inequalities.retain(|known| known.1 != *row);
            }
        }
        let inequality = written.filter(|(constraint, _)| !constraint.is_equality());
        self.inequalities.extend(inequality.as_ref().map(|(_, row)| (self.references.issued.len(), *row)));
        let reference =
            self.carrier.add_constraint(inequality.map_or_else(|| Expression::default().leq(0), |pair| pair.0));
        self.references.issued.push((reference.clone(), member));
        reference
    }

    pub fn finish(mut self) -> References {
        let carrier = (!self.inequalities.is_empty()).then(|| self.carrier.try_into_inner().ok()).flatten();
        if let Some(lower) = carrier.and_then(|carrier| read_lower_limits(&carrier).ok()) {
            self.references.is_reversed.extend(self.inequalities.iter().map(|&(at, row)| (row, lower[at].is_finite())));
        }
        self.references
    }
}
