//! Decides whether some members of a model have a point, by a run like any other.

use crate::backend::Backend;
use crate::driver::{Driver, Member, Settings, Status};
use crate::model::{Model, ModelError, Row, Rule, Sense, Variable};
use crate::reformulation::Reformulation;
use crate::run::launch;
use crate::stop::Stop;
use std::time::Duration;

pub(super) struct Trial<'a> {
    pub model: &'a Model,
    pub backend: Backend,
    pub stop: Stop,
    /// For one test.
    pub time: Option<Duration>,
    pub keeps_integers: bool,
}

impl Trial<'_> {
    /// The members alone, with no objective.
    fn part(&self, members: &[Member]) -> Result<Model, ModelError> {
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
                Member::Row(_) => {}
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
        let driver =
            Driver::on(posed.into(), stop.for_part(), Settings::new().with_backend(self.backend.clone()), None);
        let report = launch(driver, None, None).ok()?.finish().ok()?;
        report.values().map(|point| Some(point.into())).or((report.status() == Status::Infeasible).then_some(None))
    }

    /// With the bounds gone, a logical constraint may have no big M. It is then branched on.
    fn decide(&self, part: Model, stop: &Stop) -> Option<bool> {
        let mut open = vec![Vec::<Row>::new()];
        while let Some(rows) = open.pop() {
            let mut case = part.clone();
            rows.iter().try_for_each(|row| case.add_row(row.clone()).map(drop)).ok().filter(|()| !stop.is_due())?;
            let (mut posed, linear) = (Reformulation::plain(&case), case.linear_part());
            if posed.linearize(&self.backend, stop).is_err() {
                posed = Reformulation::plain(&linear);
            }
            let Some(point) = self.solve(posed, stop)? else { continue };
            let Some(broken) = case.broken_logical(&point) else { return Some(true) };
            open.extend(broken.rule.cases(&point).into_iter().map(|more| [rows.clone(), more].concat()));
        }
        Some(false)
    }

    /// `None` if that was not decided in time.
    pub fn has_point(&self, members: &[Member]) -> Option<bool> {
        self.decide(self.part(members).ok()?, &self.stop.within(self.time))
    }
}
