//! Rounds of cuts on the relaxation. If they tighten it much, the dives and the restricted calls use them.

use super::{Reached, Scene, Task, Technique, Terms};
use crate::backend::BackendError;
use crate::cuts::{Cut, rounding_cuts};
use crate::driver::Source;
use crate::model::Milp;
use crate::search::call::Call;
use crate::search::message::Message;
use crate::search::problem::Problem;
use crate::search::relaxed::{Relaxed, Tightened};
use crate::simplex::{LpStatus, Simplex};
use crate::work::Work;

const TERMS: Terms = Terms { seconds: 0.01, passes: 20.0, of_stall: 0.0, floor: 0.4, first_floor: 0.4, ..Terms::BRIEF };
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
        scene.running == 0 && scene.has_simplex() && scene.has_incumbent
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
        let Some(simplex) = call.guides.relaxation.as_ref().and_then(|relaxation| relaxation.simplex.as_ref()) else {
            return Ok(Reached::Unfinished);
        };
        let cutter = self.get_or_insert_with(|| Cutter::new(&call.problem, simplex));
        if !cutter.run(call, work) {
            return Ok(if cutter.is_worthwhile { Reached::Promising } else { Reached::Unfinished });
        }
        if let Some(mut cutter) = self.take().filter(|cutter| cutter.is_worthwhile) {
            let milp = cutter.renew(Vec::new(), call, work);
            let tightened = Some(Tightened { columns: milp.columns(), milp: milp.into() });
            call.tell(Message::Relaxed(Relaxed { tightened, ..Relaxed::solved(cutter.simplex) }.into()));
        }
        Ok(Reached::Exhausted)
    }
}

struct Cutter {
    simplex: Simplex,
    /// Its rows after the model's own.
    cuts: Vec<Cut>,
    rounds: u32,
    /// The value of the relaxation: with no cuts, and after the last round.
    first: f64,
    value: f64,
    /// Whether the cuts so far close enough of the gap to be kept.
    is_worthwhile: bool,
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
    fn new(problem: &Problem, simplex: &Simplex) -> Self {
        let value = problem.milp.value(&simplex.point());
        Self { simplex: simplex.clone(), cuts: Vec::new(), rounds: 0, first: value, value, is_worthwhile: false }
    }

    /// Drops the cuts that are slack, and adds these. Returns the model with all that it then has.
    fn renew(&mut self, new: Vec<Cut>, call: &mut Call, work: &mut Work) -> Milp {
        let mut milp = (*call.problem.milp).clone();
        let (mut kept, mut rows): (Vec<_>, _) = ((0..milp.height()).collect(), milp.height()..);
        self.cuts
            .retain(|_| rows.next().filter(|&row| !self.simplex.is_slack(row)).map(|row| kept.push(row)).is_some());
        self.cuts.extend(new);
        self.cuts.iter().for_each(|cut| milp.add_row(f64::NEG_INFINITY, cut.limit, cut.terms.iter().copied()));
        let (simplex, ticks) = self.simplex.with_rows(&milp, &kept, &mut call.random);
        self.simplex = simplex;
        work.add(ticks);
        milp
    }

    /// Goes on for the call's budget, and says whether the rounds are over.
    fn run(&mut self, call: &mut Call, work: &mut Work) -> bool {
        let problem = call.problem.clone();
        while work.seconds() < call.budget && !work.is_spent() {
            let part = &mut Work::new(call.budget, call.stop.clone());
            let status = self.simplex.solve(f64::INFINITY, part);
            work.absorb(part);
            if status != LpStatus::Optimal {
                let has_failed = status == LpStatus::Nothing || self.simplex.is_lost();
                self.is_worthwhile &= !has_failed;
                return has_failed;
            }
            let point = self.simplex.point();
            let (value, gap) = (problem.milp.value(&point), call.cutoff() - self.first);
            let (rise, risen) = (value - std::mem::replace(&mut self.value, value), value - self.first);
            log::trace!("{} cuts raise the relaxation to {}", self.cuts.len(), value + problem.presolved.offset);
            self.is_worthwhile = risen > LEAST_CLOSED * gap;
            let is_hopeless = self.rounds >= 2 && risen <= LEAST_EARLY * gap;
            if is_hopeless || self.rounds == MOST_ROUNDS || (self.rounds > 0 && rise <= LEAST_PROGRESS * risen) {
                return true;
            }
            let mut new = rounding_cuts(&problem.milp, &problem.columns, &point, &mut call.random, work);
            new.sort_by(|a, b| b.depth(&point).total_cmp(&a.depth(&point)));
            keep_distinct(&mut new, point.len());
            self.renew(new, call, work);
            self.rounds += 1;
        }
        false
    }
}
