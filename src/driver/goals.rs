//! What a run reports of several goals.

use super::{Report, Status};
use crate::model::{Goal, tidy};
use crate::reformulation::Reformulation;
use std::fmt;

/// How one [`Goal`] has fared.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct GoalReport {
    pub(super) name: String,
    pub(super) value: Option<f64>,
    pub(super) bound: Option<f64>,
    pub(super) status: Status,
}

impl GoalReport {
    /// The goal's name. The model's own objective is called `objective`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value in the solution, without its weight.
    pub fn value(&self) -> Option<f64> {
        self.value
    }

    /// A value that no plan can beat while it keeps the earlier goals. A goal that shares its priority has none.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// Optimal if its priority and all earlier ones are proved. Later goals may have used up its tolerance since.
    pub fn status(&self) -> Status {
        self.status
    }
}

impl fmt::Display for GoalReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.value.map(|value| format!(" = {}", tidy(value))).unwrap_or_default();
        let bound =
            self.bound.filter(|&bound| Some(bound) != self.value).map(|bound| format!(", bound {}", tidy(bound)));
        write!(f, "{}{value} ({}{})", self.name, self.status, bound.unwrap_or_default())
    }
}

impl Report {
    /// The report of the whole run, from those of the levels that it has come to. There is at least one.
    pub(crate) fn of_stages(posed: &Reformulation<'_>, levels: &[Vec<Goal>], stages: &[Self]) -> Self {
        let (first, last) = (&stages[0], &stages[stages.len() - 1]);
        let proved = stages.iter().take_while(|stage| stage.status == Status::Optimal).count();
        let mut report = last.clone();
        if let (Some(open), Some(_)) = (stages.get(proved), last.values()) {
            report = Self { cause: open.cause.clone(), ..report.unproved(open.reason) };
        }
        let leading = posed.stated.leading_goal().cloned().unwrap_or_else(|| posed.stated.own_goal());
        report.bound = None;
        for (rank, level) in levels.iter().enumerate() {
            let stage = stages.get(rank);
            let bound = if level.len() == 1 && level[0].weight != 0.0 { stage.and_then(Self::bound) } else { None };
            let status = if rank < proved { Status::Optimal } else { report.status };
            let value = |goal| last.values().map(|plan| posed.goal_at(goal, plan));
            report.goals.extend(level.iter().map(|goal| GoalReport {
                name: goal.name.clone(),
                value: value(goal),
                bound,
                status,
            }));
            if level[0] == leading {
                report.bound = bound;
            }
        }
        report.objective = last.values().map(|plan| posed.stated.objective_at(plan));
        report.steps = stages.iter().map(Self::steps).sum();
        Self {
            sense: leading.weighted_sense(),
            structure: stages.iter().find_map(|stage| stage.structure.clone()),
            histories: stages.iter().flat_map(|stage| stage.histories.clone()).collect(),
            prices: None,
            repair: first.repair.clone(),
            ..report
        }
    }

    pub(crate) fn with_start_objective(self, start_objective: Option<f64>) -> Self {
        Self { start_objective, ..self }
    }
}
