//! Decides whether some members of a model have a point, by a run like any other.

use crate::driver::{Driver, Member, Settings, Status};
use crate::model::{Model, ModelError, Row, Rule, Sense, TOLERANCE, Variable};
use crate::reformulation::Reformulation;
use crate::run::launch;
use crate::stop::Stop;
use std::time::Duration;

pub(super) enum Finding {
    Point(Vec<f64>),
    Infeasible,
}

pub(super) struct Trial<'a> {
    pub model: &'a Model,
    /// The user's start, and in rising order the variables that are kept at it.
    pub start: &'a [f64],
    pub kept: &'a [usize],
    pub settings: Settings,
    pub stop: Stop,
    /// For one test.
    pub time: Option<Duration>,
    pub keeps_integers: bool,
}

impl Trial<'_> {
    /// Whether a variable's own bounds, and its being kept, leave it a value.
    pub fn has_value(&self, j: usize) -> bool {
        let (milp, is_kept) = (self.model.milp(), self.kept.binary_search(&j).is_ok());
        let nearest = if is_kept { self.start[j] } else { milp.clamped(j, 0.0) };
        let candidates = if milp.integer[j] && !is_kept { [nearest.floor(), nearest.ceil()] } else { [nearest; 2] };
        let is_semi = self.model.variable(j).is_some_and(|variable| variable.is_semi_continuous());
        let fits =
            |value: f64| (milp.lower[j]..=milp.upper[j]).contains(&value) && (!milp.integer[j] || value.fract() == 0.0);
        candidates.into_iter().any(fits)
            && !(is_semi && is_kept && self.start[j] != 0.0 && !self.holds(Member::SemiContinuous(j), self.start))
    }

    /// Whether a point plainly keeps a member. A logical constraint is never taken to.
    pub fn holds(&self, member: Member, point: &[f64]) -> bool {
        let milp = self.model.milp();
        match member {
            Member::Row(i) => !milp.breaks_row(i, point),
            Member::LowerBound(j) => point[j] >= milp.lower[j] - TOLERANCE,
            Member::UpperBound(j) => point[j] <= milp.upper[j] + TOLERANCE,
            Member::Kept(j) => (point[j] - self.start[j]).abs() <= TOLERANCE,
            Member::SemiContinuous(j) => {
                point[j] == 0.0
                    || self
                        .model
                        .variable(j)
                        .is_some_and(|variable| (variable.lower()..=variable.upper()).contains(&point[j]))
            }
            Member::Logical(_) => false,
        }
    }

    /// The members alone, with no objective.
    pub fn part(&self, members: &[Member]) -> Result<Model, ModelError> {
        let (whole, mut part) = (self.model, Model::new(Sense::Minimize));
        let (mut bounds, mut is_switch) =
            (vec![[false; 3]; whole.variable_count()], vec![false; whole.variable_count()]);
        for &member in members {
            match member {
                Member::LowerBound(j) => bounds[j][0] = true,
                Member::UpperBound(j) => bounds[j][1] = true,
                Member::SemiContinuous(j) => bounds[j] = [true; 3],
                Member::Logical(k) => {
                    if let Rule::Indicator { binary, .. } = whole.logicals()[k].rule {
                        is_switch[binary] = true;
                    }
                }
                Member::Row(_) | Member::Kept(_) => {}
            }
        }
        for ((variable, [has_lower, has_upper, is_semi]), is_switch) in whole.variables().zip(bounds).zip(is_switch) {
            let open = if is_switch { [0.0, 1.0] } else { [f64::NEG_INFINITY, f64::INFINITY] };
            let is_integer = is_switch || (self.keeps_integers && variable.is_integer());
            let kind = if is_integer { Variable::integer("") } else { Variable::continuous("") };
            let kind = kind.with_bounds(
                if has_lower { variable.lower() } else { open[0] },
                if has_upper { variable.upper() } else { open[1] },
            );
            part.add_variable(if is_semi { kind.or_zero() } else { kind })?;
        }
        for &member in members {
            match member {
                Member::Row(i) => drop(whole.row(i).map(|row| part.add_row(row)).transpose()?),
                Member::Logical(k) => drop(part.add_logical(whole.logicals()[k].clone())?),
                Member::Kept(j) => drop(part.add_row(Row::new("", [(j, 1.0)]).equal_to(self.start[j]))?),
                _ => {}
            }
        }
        Ok(part)
    }

    /// A point, or `Some(None)` if there is none.
    fn solve(&self, posed: Reformulation<'_>, stop: &Stop) -> Option<Option<Vec<f64>>> {
        if posed.model.crossed_limits().is_some() {
            return Some(None);
        }
        let driver = Driver::on(posed.into(), stop.for_part(), self.settings.clone(), None);
        let report = launch(driver, None, None).ok()?.finish().ok()?;
        report.values().map(|point| Some(point.into())).or((report.status() == Status::Infeasible).then_some(None))
    }

    /// With the bounds gone, a logical constraint may have no big M. It is then branched on.
    fn decide(&self, part: Model, stop: &Stop) -> Option<Finding> {
        let mut open = vec![Vec::<Row>::new()];
        while let Some(rows) = open.pop() {
            let mut case = part.clone();
            rows.iter().try_for_each(|row| case.add_row(row.clone()).map(drop)).ok().filter(|()| !stop.is_due())?;
            let (mut posed, linear) = (Reformulation::plain(&case), case.linear_part());
            if posed.linearize(&self.settings.backend, stop).is_err() {
                posed = Reformulation::plain(&linear);
            }
            let Some(point) = self.solve(posed, stop)? else { continue };
            let Some(broken) = case.broken_logical(case.milp(), &point) else { return Some(Finding::Point(point)) };
            open.extend(broken.rule.cases(&point).into_iter().map(|more| [rows.clone(), more].concat()));
        }
        Some(Finding::Infeasible)
    }

    /// `None` if that was not decided in time.
    pub fn test(&self, members: &[Member]) -> Option<Finding> {
        self.decide(self.part(members).ok()?, &self.stop.within(self.time))
    }
}
