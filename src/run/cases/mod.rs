//! Solves a model whose logical constraints lack the bounds for their big Ms, by a series of ordinary runs.
//!
//! A run with made-up bounds finds a point, and proves nothing. The points that are as good mostly have true
//! bounds, so one more run gives the proof. Constraints that have none even then are left out, and branched on
//! whenever an optimum breaks one and no cut rules that out.

mod agenda;

use super::nested::Nested;
use super::{Start, Steps};
use crate::backend::{End, Task};
use crate::driver::{CallResult, Context, Driver, Ending, Error, Outlook, Reason, Source};
use crate::reformulation::{Closing, Reformulation, TRUSTED_REACH};
use agenda::{Agenda, Case};
use std::ops::ControlFlow::{self, Break, Continue};

/// A made-up bound reaches this many times as far as the values seen so far, and at least this far.
const GUESSED_REACH: f64 = 30.0;
const LEAST_REACH: f64 = 1000.0;
/// If that leaves no point, it is tried once more at this many times the reach.
const WIDENING: f64 = 1000.0;
/// A bound that is within this many times the values seen is the model's own scale, and so a big M like any other.
const OWN_SCALE: f64 = 1e4;
/// The first run with made-up bounds gets this many calls: enough for a point whose value gives tight bounds.
/// Those of a structure's search do not count, since the next run would begin that search anew.
const FIRST_CALLS: u64 = 60;
/// Such a run gets this share of the time that is left. Branching is slower, so it would not finish where this does not.
const GUESSING_SHARE: f64 = 0.9;
/// The cuts stop at this many, since each makes every later run slower.
const MOST_CUTS: usize = 1000;
/// A point this many times its own size along a ray shows which constraints the ray breaks.
const FAR: f64 = 1e3;

/// What a run is for.
enum Purpose {
    Guess { is_brief: bool },
    Case(Case),
}

pub(super) struct Cases<'a> {
    run: Option<(Nested<'a>, Purpose)>,
    /// The user's start, unless it is the incumbent.
    start: Option<Start>,
    /// The size of the values in the relaxation and the start.
    size: f64,
    widening: f64,
    /// The model with the bounds that hold for all cases, once guessing is over.
    root: Option<Reformulation<'a>>,
    agenda: Agenda,
    cuts: usize,
}

/// The relaxation's optimum, or any point of it if there is none.
fn relaxed_point(driver: &Driver<'_>) -> Option<Vec<f64>> {
    let relaxed = driver.milp().relaxed();
    let task = Task { stop: driver.stop().for_preparation(), ..driver.task() };
    let aimless = relaxed.without_cost();
    [relaxed, aimless].into_iter().find_map(|program| {
        let outcome = driver.backend().solve(program.into(), task.clone()).ok()?;
        if outcome.end == End::Complete { outcome.point } else { None }
    })
}

impl<'a> Cases<'a> {
    /// Begins the first run, from a start that needs repair.
    pub fn begin(driver: &mut Driver<'a>, start: Option<Start>) -> Result<Self, Error> {
        driver.recall_points();
        // The exact search would decide the model without its open constraints.
        driver.adopt(None, Source::Tree);
        let given = start.as_ref().map(|start| driver.posed().lift(start.zero_filled()));
        let sizes = relaxed_point(driver).into_iter().chain(given).map(|point| driver.posed().size_of(&point));
        let mut cases = Self {
            run: None,
            size: sizes.fold(0.0, f64::max),
            start,
            widening: 1.0,
            root: None,
            agenda: Agenda::new(),
            cuts: 0,
        };
        cases.guess(driver, true)?;
        Ok(cases)
    }

    pub fn run(&self) -> Option<&Steps<'a>> {
        self.run.as_ref().map(|(run, _)| &run.steps)
    }

    fn size(&self, driver: &Driver<'_>) -> f64 {
        driver.best().map_or(self.size, |best| self.size.max(driver.posed().size_of(&best.point)))
    }

    /// The reach from which a bound is no big M. The incumbent has no say, as it may stand at a made-up bound.
    fn trusted(&self) -> f64 {
        TRUSTED_REACH.max(OWN_SCALE * self.size)
    }

    fn launch(
        &mut self,
        driver: &mut Driver<'a>,
        mut posed: Reformulation<'a>,
        mut context: Context,
        purpose: Purpose,
    ) -> Result<(), Error> {
        posed.is_relaxed = !posed.open.is_empty();
        posed.doubt = None;
        let start = if matches!(purpose, Purpose::Guess { .. }) { self.start.clone() } else { None };
        self.start = self.start.take().map(Start::known);
        if matches!(&purpose, Purpose::Case(case) if posed.is_relaxed || !case.narrowings.is_empty()) {
            context.outlook = Outlook::Sought;
        }
        self.run = Some((Nested::launch(driver, posed, context, start)?, purpose));
        Ok(())
    }

    fn guess(&mut self, driver: &mut Driver<'a>, is_brief: bool) -> Result<(), Error> {
        let mut posed = (**driver.posed()).clone();
        let reach = self.widening * LEAST_REACH.max(GUESSED_REACH * self.size(driver));
        posed.assume_reach(reach, self.trusted())?;
        let time = if driver.context().is_timed() { driver.stop().time_left() } else { None };
        let context = driver.context().part().within(time.map(|time| time.mul_f64(GUESSING_SHARE)), None);
        self.launch(driver, posed, context, Purpose::Guess { is_brief })
    }

    /// Guesses on, or else turns to the cases.
    fn after_guess(&mut self, driver: &mut Driver<'a>, ending: Ending, was_brief: bool) -> Result<(), Error> {
        if ending == Ending::Infeasible && self.widening == 1.0 {
            self.widening = WIDENING;
            return self.guess(driver, true);
        }
        let mut root = (**driver.posed()).clone();
        let cutoff = driver.best().map(|best| best.value);
        let stop = &driver.stop().for_preparation();
        root.close(&Closing { trusted: self.trusted(), cutoff, backend: Some(driver.backend()), stop })?;
        if was_brief && ending == Ending::Stopped(Reason::CallLimit) && !root.open.is_empty() {
            return self.guess(driver, false);
        }
        self.root = Some(root);
        Ok(())
    }

    /// Begins the run of a case, unless its bounds show that it has nothing better.
    fn enter(&mut self, driver: &mut Driver<'a>, case: Case) -> Result<(), Error> {
        let (Some(mut posed), true) = (self.root.clone(), driver.would_improve(case.bound)) else { return Ok(()) };
        if !case.narrowings.is_empty() {
            // Most are linear programs, whose runs make no call of their own.
            driver.note_call(Source::Tree, CallResult::None);
        }
        posed.narrow(case.narrowings.iter().copied());
        let cutoff = driver.best().map(|best| best.value);
        let closing = Closing { trusted: self.trusted(), cutoff, backend: None, stop: driver.stop() };
        if posed.model.crossed_limits().is_some() || !posed.close(&closing)? {
            return Ok(());
        }
        let context = driver.context().part();
        self.launch(driver, posed, context, Purpose::Case(case))
    }

    /// Drops, cuts, splits or abandons a case whose run has ended.
    fn leave(&mut self, driver: &mut Driver<'a>, nested: &Nested<'a>, mut case: Case, ending: Ending) {
        let run = &nested.steps.driver;
        let point = nested.point_along_ray(FAR);
        match (ending, run.best()) {
            (Ending::Infeasible, _) => return,
            (Ending::Optimal, Some(best)) if !driver.would_improve(best.value) => return,
            (Ending::Optimal, Some(best)) => {
                case.bound = case.bound.max(best.value);
                if self.cut_off(driver, &point) {
                    return self.agenda.put_back(case);
                }
            }
            _ => {}
        }
        if !self.agenda.split(&case, run.posed(), &point) {
            self.abandon(driver, &case, "a case of the logical constraints could not be decided");
        }
    }

    /// Says whether the point is now infeasible in every case.
    fn cut_off(&mut self, driver: &Driver<'_>, point: &[f64]) -> bool {
        let cuts = match &mut self.root {
            Some(root) if self.cuts < MOST_CUTS => root.cut_off(point, driver.backend(), driver.stop()).unwrap_or(0),
            _ => 0,
        };
        self.cuts += cuts;
        cuts > 0
    }

    fn abandon(&mut self, driver: &mut Driver<'_>, case: &Case, cause: impl ToString) {
        driver.note_cause(cause);
        self.agenda.abandoned = Some(self.agenda.abandoned.map_or(case.bound, |bound| bound.min(case.bound)));
    }

    /// Takes the present run a little further, or begins the next.
    pub fn advance(&mut self, driver: &mut Driver<'a>) -> ControlFlow<Ending> {
        if let Some(reason) = driver.limit().or(driver.call_limit()) {
            return Break(Ending::Stopped(reason));
        }
        let Some((run, purpose)) = &mut self.run else {
            let Some(case) = self.agenda.next() else { return Break(self.verdict(driver)) };
            if let Err(error) = self.enter(driver, case.clone()) {
                self.abandon(driver, &case, error);
            }
            return Continue(());
        };
        if matches!(purpose, Purpose::Guess { is_brief: true }) && run.general_calls >= FIRST_CALLS {
            run.steps.cut_short(Reason::CallLimit);
        }
        let ending = run.turn(driver);
        if let Purpose::Case(case) = purpose {
            let bound = self.agenda.bound().min(case.bound.max(run.steps.driver.bound()));
            // A proof waits for the run's end.
            if !driver.would_prove(bound) {
                driver.raise_bound(bound);
            }
        }
        let Some((ending, (run, purpose))) = ending.and_then(|ending| Some((ending, self.run.take()?))) else {
            return Continue(());
        };
        match purpose {
            // Each point and each ray of such a run is one of the user's model.
            _ if ending == Ending::Unbounded && !run.steps.driver.posed().is_relaxed => {
                driver.take_ray(&run.steps.driver.shown_ray());
                return Break(Ending::Unbounded);
            }
            Purpose::Case(case) => self.leave(driver, &run, case, ending),
            Purpose::Guess { is_brief } => {
                if let Err(error) = self.after_guess(driver, ending, is_brief) {
                    log::debug!("{error}");
                    self.root = Some((**driver.posed()).clone());
                }
            }
        }
        Continue(())
    }

    /// The ending when no case is left.
    fn verdict(&self, driver: &Driver<'_>) -> Ending {
        match self.agenda.abandoned {
            Some(bound) if driver.would_improve(bound) => Ending::Stopped(Reason::Inconclusive),
            _ if driver.best().is_some() => Ending::Optimal,
            _ => Ending::Infeasible,
        }
    }

    /// Stops the present run, and takes what it has. Names a bound that is missing, if that has stood in the way of a proof.
    pub fn end(&mut self, driver: &mut Driver<'_>, is_decided: bool) {
        self.run.iter_mut().for_each(|(run, _)| run.end(driver));
        let open = self.root.as_ref().unwrap_or(driver.posed()).first_open_side();
        if let Some((place, side, variable)) = open
            && !is_decided
        {
            driver.note_cause(format_args!(
                "{place} has no big M, since variable {variable} has no {side} bound of a useful size; one may speed up the proof"
            ));
        }
    }
}
