//! Why a model has no optimum: a conflict, or a ray.

use super::first_point::FirstPoint;
use super::{Run, Start, conflict, launch, prepare};
use crate::driver::{Driver, Ending, Error, Member, Reason, Report, Settings, Status};
use crate::model::TOLERANCE;
use crate::reformulation::Reformulation;
use crate::stop::Stop;
use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

impl Run<'_> {
    /// Asks only whether the model has an optimum, and works at the reason up to the time limit if it has
    /// none. An infeasible model's report has a [conflict](Report::conflict), and an unbounded one's a
    /// [ray](Report::ray). Any other run ends at its first point, with [`Reason::Target`].
    ///
    /// A conflict may hold [kept](Self::with_kept) variables. If only the [limit on changes](Self::with_max_changes)
    /// is in the way, the report has the [changes that it takes](Report::changes_needed) instead.
    ///
    /// ```
    /// use augmint::Run;
    /// use augmint::io::{Format, parse_model};
    ///
    /// let model = parse_model("max\n x\nst\n few: x + y <= 2\n spare: y <= 9\n many: x + y >= 3\nend", Format::Lp)?;
    /// let report = Run::new(&model).why()?;
    /// assert!(report.conflict().is_some_and(|conflict| conflict.names().eq(["few", "many"])));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn why(self) -> Result<Report, Error> {
        let stop = self.settings.stop();
        let (posed, start) = self.posed(self.scope.max_changes.is_some(), &stop)?;
        let mut settings = Settings {
            conflict_time: self.settings.conflict_time.or(Some(Duration::MAX)),
            ..self.settings.without_gaps_and_target()
        };
        if !posed.open.is_empty() {
            // Only branching can tell whether a ray keeps the open constraints. With no ray, any point is the answer.
            let has_no_ray = settings.backend.find_ray(posed.model.milp(), &stop.for_preparation())?.is_none();
            (settings.target, settings.method) = (has_no_ray.then(|| self.model.sense().sign() * f64::INFINITY), None);
            return launch(Driver::on(posed.into(), stop, settings, self.observer), start, None)?.finish();
        }
        let mut driver = Driver::on(posed.into(), stop, settings, self.observer);
        let ending = match prepare(&mut driver, start, &mut FirstPoint::default(), false)? {
            Break(ending) => ending,
            Continue(()) => Ending::Stopped(Reason::Target),
        };
        Ok(conclude(driver, ending))
    }
}

/// The report, with what explains an infeasible model if the settings ask for that.
pub(super) fn conclude(driver: Driver<'_>, ending: Ending) -> Report {
    let (posed, settings, stop) = (driver.posed().clone(), driver.settings().clone(), driver.stop().for_part());
    explained(driver.report(ending), &posed, &|_| true, &settings, &stop)
}

/// The report, with the changes that it takes if only their limit is in the way, and else with a conflict among the members that `may_conflict`.
pub(super) fn explained(
    report: Report,
    posed: &Reformulation<'_>,
    may_conflict: &dyn Fn(Member) -> bool,
    settings: &Settings,
    stop: &Stop,
) -> Report {
    let Some(time) = settings.conflict_time.filter(|time| !time.is_zero() && report.status() == Status::Infeasible)
    else {
        return report;
    };
    let stop = stop.for_part().within(Some(time));
    let fewest = posed.max_changes.and_then(|most| Some((most, fewest_changes(posed, settings, &stop)?)));
    let report = match &fewest {
        Some((most, fewest)) if fewest.status() != Status::Infeasible => match fewest.change_count() {
            Some(enough) => {
                let least = fewest.bound().map_or(0, |bound| (bound - TOLERANCE).ceil() as usize);
                report.with_changes_needed(least.max(most + 1).min(enough)..=enough)
            }
            None => report,
        },
        None if posed.max_changes.is_some() => report,
        _ => report.with_conflict(conflict::find(posed, may_conflict, settings, stop.clone())),
    };
    stop.end();
    report.at(stop.elapsed())
}

/// The run that looks for the feasible plan of fewest changes.
fn fewest_changes(posed: &Reformulation<'_>, settings: &Settings, stop: &Stop) -> Option<Report> {
    let mut posed = posed.clone();
    posed.aim_at_changes();
    let start = posed.origin.as_deref().map(Start::again);
    launch(Driver::on(posed.into(), stop.for_part(), settings.for_side_run(), None), start, None).ok()?.finish().ok()
}
