//! A run that goes on only when it is asked to.

use super::{Driver, Ending, Progress, Reason, Report, Source};
use crate::algorithm::{Course, Halt};
use crate::search::Search;
use crate::{EqualityForm, Error, ExactStep, Rational};
use std::fmt;

/// One move of a run, as [`Steps`] gives it.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub(super) source: Source,
    pub(super) gain: f64,
    pub(super) values: Vec<f64>,
    pub(super) exact: Option<ExactStep>,
}

impl Step {
    /// What found the direction.
    pub fn source(&self) -> Source {
        self.source
    }

    /// How much better the objective got, in the model's units.
    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// The point reached, one value for each variable.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The step in exact numbers, if one of the paper's algorithms took it.
    pub fn exact(&self) -> Option<&ExactStep> {
        self.exact.as_ref()
    }
}

pub(super) enum Engine<'a> {
    Search(Box<Search>),
    Paper(Box<Course<'a>>),
    /// The run ended before its method began.
    None,
}

/// A run as an iterator over its steps; made by [`Run::steps`](super::Run::steps).
///
/// Limits and the observer work as in a whole run, and the time between steps counts. The iterator
/// ends with the run, and [`finish`](Self::finish) then gives the report or the error.
///
/// ```
/// use augmint::io::{Format, parse_model};
/// use augmint::oracle::KnapsackOracle;
/// use augmint::{Run, Status};
///
/// let model = parse_model("max\n 3 x + 2 y\nst\n 5 x + 3 y <= 14\ngeneral\n x y\nend", Format::Lp)?;
/// let mut steps = Run::new(&model).with_oracle(KnapsackOracle::new()).with_start(&[0.0, 0.0]).steps()?;
/// let gains: Vec<f64> = steps.by_ref().map(|step| step.gain()).collect();
/// assert_eq!(gains.iter().sum::<f64>(), 9.0);
/// assert_eq!(steps.finish()?.status(), Status::Optimal);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Steps<'a> {
    pub(super) engine: Engine<'a>,
    pub(super) driver: Driver<'a>,
    pub(super) halt: Option<Halt>,
}

impl Steps<'_> {
    /// Where the run stands.
    pub fn progress(&self) -> Progress {
        self.driver.progress()
    }

    /// The equality form and the current point in it, if one of the paper's algorithms has begun.
    pub fn position(&self) -> Option<(&EqualityForm, &[Rational])> {
        match &self.engine {
            Engine::Paper(course) => Some(course.position()),
            Engine::Search(_) | Engine::None => None,
        }
    }

    fn advance(&mut self) {
        let advanced = match &mut self.engine {
            Engine::Search(search) => search.advance(&mut self.driver).map_err(Halt::Ended),
            Engine::Paper(course) => course.advance(&mut self.driver),
            Engine::None => Err(Halt::INCONCLUSIVE),
        };
        if let Err(halt) = advanced {
            self.end(halt);
        }
    }

    fn end(&mut self, halt: Halt) {
        self.halt = Some(halt);
        match &mut self.engine {
            Engine::Search(search) => {
                search.end(&mut self.driver);
                if self.driver.is_proved() {
                    self.halt = Some(Halt::Ended(Ending::Optimal));
                }
            }
            Engine::Paper(course) => course.end(&mut self.driver),
            Engine::None => {}
        }
    }

    /// Runs to the end.
    ///
    /// # Errors
    /// If the oracle has returned one.
    pub fn finish(mut self) -> Result<Report, Error> {
        self.driver.keep_steps(false);
        loop {
            match self.halt.take() {
                None => self.advance(),
                // Work that the deadline cuts short looks like a failure to whoever waited for it.
                Some(Halt::Ended(Ending::Stopped(Reason::Inconclusive))) if self.driver.stop().is_out_of_time() => {
                    return Ok(self.driver.report(Ending::Stopped(Reason::TimeLimit)));
                }
                Some(Halt::Ended(ending)) => return Ok(self.driver.report(ending)),
                Some(Halt::Oracle(source)) => {
                    let report = Box::new(self.driver.report(Ending::Stopped(Reason::Inconclusive)));
                    return Err(Error::Oracle { source, report });
                }
            }
        }
    }

    /// Ends the run here, with [`Reason::Cancelled`] unless it has ended already.
    ///
    /// # Errors
    /// If the oracle has returned one.
    pub fn stop(mut self) -> Result<Report, Error> {
        if self.halt.is_none() {
            self.end(Halt::Ended(Ending::Stopped(Reason::Cancelled)));
        }
        self.finish()
    }
}

impl Iterator for Steps<'_> {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        loop {
            match self.driver.next_kept_step() {
                None if self.halt.is_none() => self.advance(),
                step => return step,
            }
        }
    }
}

impl fmt::Debug for Steps<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Steps").field("progress", &self.progress()).finish_non_exhaustive()
    }
}
