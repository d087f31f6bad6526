//! Why a model has no optimum: a conflict, or a ray.

use super::first_point::FirstPoint;
use super::{Run, conflict, prepare};
use crate::driver::{Driver, Ending, Error, Reason, Report, Settings, Status};
use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

impl Run<'_> {
    /// Asks only whether the model has an optimum, and works at the reason up to the time limit if it has
    /// none. An infeasible model's report has a [conflict](Report::conflict), and an unbounded one's a
    /// [ray](Report::ray). Any other run ends at its first point, with [`Reason::Target`].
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
        let settings = Settings {
            conflict_time: self.settings.conflict_time.or(Some(Duration::MAX)),
            gap: None,
            target: None,
            ..self.settings
        };
        let mut driver = Driver::on(posed.into(), stop, settings, self.observer);
        let ending = match prepare(&mut driver, start, &mut FirstPoint::default(), false)? {
            Break(ending) => ending,
            Continue(()) => Ending::Stopped(Reason::Target),
        };
        Ok(conclude(driver, ending))
    }
}

/// The report, with a conflict if the model is infeasible and the settings ask for one.
pub(super) fn conclude(driver: Driver<'_>, ending: Ending) -> Report {
    let (posed, settings, stop) = (driver.posed().clone(), driver.settings().clone(), driver.stop().for_part());
    let report = driver.report(ending);
    let report = match (report.status(), settings.conflict_time) {
        (Status::Infeasible, Some(time)) if !time.is_zero() => {
            // Under limits on changes, the model itself may have a point.
            let conflict = conflict::find(posed.stated, posed.limits().is_none(), &settings, stop.within(Some(time)));
            report.with_conflict(conflict)
        }
        _ => return report,
    };
    stop.end();
    report.at(stop.elapsed())
}
