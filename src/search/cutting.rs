//! Rounds of cuts on the relaxation. If they tighten it much, the dives and the restricted calls use them.

use super::dive::{Timer, Turn};
use super::neighbourhood::{Relaxation, Tightened};
use super::problem::Problem;
use crate::backend::{BackendError, Resolved, WarmProgram};
use crate::cuts::{Cut, rounding_cuts};
use crate::model::TOLERANCE;

/// The rounds end after this many, or when one adds less than this share to the rise so far.
const MOST_ROUNDS: u32 = 30;
const LEAST_PROGRESS: f64 = 0.002;
/// Cuts slow every linear program, so they are kept only if they close this share of the gap.
const LEAST_CLOSED: f64 = 0.15;
/// If two rounds have not closed this share, more will not get there.
const LEAST_EARLY: f64 = 0.02;

pub(super) struct Cutter {
    program: WarmProgram,
    /// The rows of the program after the model's own.
    cuts: Vec<Cut>,
    rounds: u32,
    /// The last solution, unless the program has changed since, and its value.
    point: Option<Vec<f64>>,
    value: f64,
    /// Whether the cuts so far close enough of the gap to be kept.
    pub is_worthwhile: bool,
}

pub(super) enum Cutting {
    Unfinished,
    Useless,
    Done(Relaxation),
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
    pub fn new(problem: &Problem, relaxation: &Relaxation) -> Result<Self, BackendError> {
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

    pub fn run(
        &mut self,
        problem: &Problem,
        relaxation: &Relaxation,
        turn: &mut Turn<'_>,
    ) -> Result<Cutting, BackendError> {
        let (milp, first) = (&problem.milp, problem.milp.value(&relaxation.point));
        while turn.clock.seconds() < turn.budget {
            if let Some(point) = self.point.take() {
                let mut new = rounding_cuts(milp, &problem.columns, &point, turn.random, turn.work);
                new.sort_by(|a, b| b.depth(&point).total_cmp(&a.depth(&point)));
                keep_distinct(&mut new, milp.width());
                self.drop_slack_cuts(problem, &point)?;
                self.program.add_rows(new.iter().map(|cut| (&cut.terms[..], cut.limit)))?;
                self.cuts.extend(new);
                self.rounds += 1;
            }
            turn.clock.backend_resumes(milp);
            let point = match self.program.solve(turn.stop, &mut Timer(turn.clock, milp, turn.budget)) {
                Resolved::Optimal(point) => point,
                Resolved::Interrupted => break,
                Resolved::Infeasible | Resolved::Failed => return Ok(Cutting::Useless),
            };
            let (rise, risen) = (milp.value(&point) - self.value, milp.value(&point) - first);
            self.value = milp.value(&point);
            log::trace!("{} cuts raise the relaxation to {}", self.cuts.len(), self.value + problem.presolved.offset);
            self.is_worthwhile = risen > LEAST_CLOSED * (turn.cutoff - first);
            let is_hopeless = self.rounds >= 2 && risen <= LEAST_EARLY * (turn.cutoff - first);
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
        Ok(Cutting::Done(Relaxation { point, reduced_costs, basis: self.program.basis(), is_optimal: true, tightened }))
    }
}
