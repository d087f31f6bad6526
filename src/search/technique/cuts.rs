//! Rounds of cuts on the relaxation. If they tighten it much, the dives and the restricted calls use them.

use super::{Reached, Scene, Task, Technique, Terms};
use crate::backend::{BackendError, Resolved, WarmProgram};
use crate::cuts::{Cut, rounding_cuts};
use crate::driver::Source;
use crate::model::TOLERANCE;
use crate::search::call::{Call, Means, Timer};
use crate::search::message::Message;
use crate::search::neighbourhood::{Relaxed, Tightened};
use crate::search::problem::Problem;
use crate::work::Work;

const TERMS: Terms = Terms { seconds: 0.01, passes: 20.0, of_stall: 0.0, floor: 0.4, first_floor: 0.4 };
/// A round of cuts cannot be left half done, so it may take this many budgets.
const BUDGETS: f64 = 20.0;
/// The rounds end after this many, or when one adds less than this share to the rise so far.
const MOST_ROUNDS: u32 = 30;
const LEAST_PROGRESS: f64 = 0.002;
/// Cuts slow every linear program, so they are kept only if they close this share of the gap.
const LEAST_CLOSED: f64 = 0.15;
/// If two rounds have not closed this share, more will not get there.
const LEAST_EARLY: f64 = 0.02;

#[derive(Debug)]
pub(super) struct Cuts;

impl Technique for Cuts {
    fn source(&self) -> Source {
        Source::Relaxation
    }

    fn terms(&self) -> Terms {
        TERMS
    }

    fn suits(&self, problem: &Problem) -> bool {
        problem.penalty.is_none() && problem.may_be_copied() && !problem.continuous.is_empty()
    }

    fn is_ready(&self, scene: &Scene<'_>) -> bool {
        scene.may_use_solver && scene.running == 0 && scene.is_relaxed() && scene.has_incumbent
    }

    fn task(&self) -> Box<dyn Task> {
        Box::new(None::<Cutter>)
    }
}

impl Task for Option<Cutter> {
    fn budgets(&self) -> f64 {
        BUDGETS
    }

    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let (Some(relaxation), problem) = (call.guides.relaxation.clone(), call.problem.clone()) else {
            return Ok(Reached::Unfinished);
        };
        let cutter = self.take().map_or_else(|| Cutter::new(&problem, &relaxation), Ok);
        let cutting = cutter.and_then(|cutter| self.insert(cutter).run(&problem, &relaxation, &mut call.means(work)));
        match cutting.inspect_err(|error| log::debug!("{error}")) {
            Ok(Cutting::Unfinished) if self.as_ref().is_some_and(|cutter| cutter.is_worthwhile) => {
                return Ok(Reached::Promising);
            }
            Ok(Cutting::Unfinished) => return Ok(Reached::Unfinished),
            Ok(Cutting::Done(tighter)) => call.tell(Message::Relaxed(tighter.into())),
            Ok(Cutting::Useless) | Err(_) => {}
        }
        Ok(Reached::Exhausted)
    }
}

struct Cutter {
    program: WarmProgram,
    /// The rows of the program after the model's own.
    cuts: Vec<Cut>,
    rounds: u32,
    /// The last solution, unless the program has changed since, and its value.
    point: Option<Vec<f64>>,
    value: f64,
    /// Whether the cuts so far close enough of the gap to be kept.
    is_worthwhile: bool,
}

enum Cutting {
    Unfinished,
    Useless,
    Done(Relaxed),
}

/// Keeps a cut only if its columns are, on average, in at most one of the deeper cuts that are kept. Cuts over the same columns
/// mostly do each other's work, and each slows the linear program.
fn keep_distinct(cuts: &mut Vec<Cut>, width: usize) {
    let mut uses = vec![0; width];
    cuts.dedup_by(|a, b| a.terms == b.terms);
    cuts.retain(|cut| {
        let used: usize = cut.terms.iter().map(|&(j, _)| uses[j]).sum();
        let is_new = used <= cut.terms.len();
        cut.terms.iter().for_each(|&(j, _)| uses[j] += usize::from(is_new));
        is_new
    });
}

impl Cutter {
    fn new(problem: &Problem, relaxation: &Relaxed) -> Result<Self, BackendError> {
        let (program, value) =
            (WarmProgram::new(&problem.milp, relaxation.basis.as_ref())?, problem.milp.value(&relaxation.point));
        Ok(Self {
            program,
            cuts: Vec::new(),
            rounds: 0,
            point: Some(relaxation.point.clone()),
            value,
            is_worthwhile: false,
        })
    }

    fn drop_slack_cuts(&mut self, problem: &Problem, point: &[f64]) -> Result<(), BackendError> {
        let is_slack = |cut: &Cut| cut.depth(point) < -TOLERANCE;
        let rows: Vec<_> =
            (0..self.cuts.len()).filter(|&k| is_slack(&self.cuts[k])).map(|k| problem.milp.height() + k).collect();
        self.cuts.retain(|cut| !is_slack(cut));
        self.program.remove_rows(&rows)
    }

    fn run(&mut self, problem: &Problem, relaxation: &Relaxed, means: &mut Means<'_>) -> Result<Cutting, BackendError> {
        let (milp, first) = (&problem.milp, problem.milp.value(&relaxation.point));
        while means.clock.seconds() < means.budget {
            if let Some(point) = self.point.take() {
                let mut new = rounding_cuts(milp, &problem.columns, &point, means.random, means.work);
                new.sort_by(|a, b| b.depth(&point).total_cmp(&a.depth(&point)));
                keep_distinct(&mut new, milp.width());
                self.drop_slack_cuts(problem, &point)?;
                self.program.add_rows(new.iter().map(|cut| (&cut.terms[..], cut.limit)))?;
                self.cuts.extend(new);
                self.rounds += 1;
            }
            means.clock.backend_resumes(milp);
            let point = match self.program.solve(means.stop, &mut Timer(means.clock, milp, means.budget)) {
                Resolved::Optimal(point) => point,
                Resolved::Interrupted => break,
                Resolved::Infeasible | Resolved::Failed => return Ok(Cutting::Useless),
            };
            let (rise, risen) = (milp.value(&point) - self.value, milp.value(&point) - first);
            self.value = milp.value(&point);
            log::trace!("{} cuts raise the relaxation to {}", self.cuts.len(), self.value + problem.presolved.offset);
            self.is_worthwhile = risen > LEAST_CLOSED * (means.cutoff - first);
            let is_hopeless = self.rounds >= 2 && risen <= LEAST_EARLY * (means.cutoff - first);
            if is_hopeless || self.rounds == MOST_ROUNDS || rise <= LEAST_PROGRESS * risen {
                return self.finish(problem, point);
            }
            self.point = Some(point);
        }
        Ok(Cutting::Unfinished)
    }

    fn finish(&mut self, problem: &Problem, point: Vec<f64>) -> Result<Cutting, BackendError> {
        if !self.is_worthwhile {
            return Ok(Cutting::Useless);
        }
        let reduced_costs = self.program.reduced_costs();
        self.drop_slack_cuts(problem, &point)?;
        let mut milp = (*problem.milp).clone();
        self.cuts.drain(..).for_each(|cut| milp.add_row(f64::NEG_INFINITY, cut.limit, cut.terms));
        let tightened = Some(Tightened { columns: milp.columns(), milp: milp.into() });
        Ok(Cutting::Done(Relaxed { point, reduced_costs, basis: self.program.basis(), is_optimal: true, tightened }))
    }
}
