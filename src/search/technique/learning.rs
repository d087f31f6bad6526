//! Clause learning on the whole model, which goes on from call to call.

use super::episodes::{Episodes, FIRST_EPISODE, has_room_for_a_copy};
use super::{Quota, Reached, Task, Technique};
use crate::backend::BackendError;
use crate::driver::Source;
use crate::heuristics::{Aim, Learner};
use crate::search::call::Call;
use crate::work::Work;
use std::sync::Arc;

const QUOTA: Quota = Quota { floor: 0.05, first_floor: 1.6, opens: true, copies_model: true, ..Quota::BRIEF };
/// One episode in this many gives up the order that the dead ends have made.
const REORDERING: u32 = 3;

pub(super) fn technique() -> Technique {
    Technique {
        serves_restarts: true,
        ..Technique::new(Source::Learning, QUOTA, has_room_for_a_copy, Student::default)
    }
}

#[derive(Default)]
struct Student {
    learner: Option<Learner>,
    episodes: Episodes,
    /// The incumbent that it last took up.
    seen: Option<Arc<[f64]>>,
    has_seen_relaxation: bool,
}

impl Student {
    /// With no incumbent: where to look next, and whether in that aim's order, if it is time for a change.
    fn next_aim<'a>(&mut self, call: &'a Call) -> Option<(Aim<'a>, bool)> {
        let relaxed = call.guides.relaxed_point();
        let is_fresh = !std::mem::replace(&mut self.has_seen_relaxation, relaxed.is_some());
        if let Some(point) = relaxed
            && is_fresh
        {
            self.episodes.left = self.episodes.left.max(FIRST_EPISODE * call.problem.pass_seconds());
            return Some((Aim::Near(point), true));
        }
        let episode = self.episodes.next(&call.problem, 1.0)?;
        let guided = call.guides.dived.as_deref().or(relaxed).map_or(Aim::Cheap, Aim::Near);
        let aims = [guided, Aim::Cover, Aim::Unlocked, Aim::Zero, Aim::Near(&call.x)];
        let aim =
            if call.is_given && episode % 2 == 0 { Aim::Near(&call.x) } else { aims[episode as usize % aims.len()] };
        // Once each order has had its try, that of the dead ends knows more.
        Some((aim, (episode as usize) < aims.len() || episode.is_multiple_of(REORDERING)))
    }
}

impl Task for Student {
    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let mut learner = self.learner.take().unwrap_or_else(|| {
            let aim = if call.is_feasible { Aim::Near(&call.x) } else { Aim::Zero };
            Learner::new(&call.problem.milp, aim, call.random.u64(..), work)
        });
        let began = work.seconds();
        let mut best = None;
        if !call.is_feasible {
            self.next_aim(call).into_iter().for_each(|(aim, reorders)| learner.aim(aim, reorders, work));
        } else if !self.seen.replace(call.x.clone()).is_some_and(|seen| Arc::ptr_eq(&seen, &call.x)) {
            learner.improve(&call.x, call.problem.cutoff(&call.x));
        }
        while let Some(point) = learner.run(work) {
            learner.improve(&point, call.problem.cutoff(&point));
            best = Some(point);
            if !call.is_feasible {
                break;
            }
        }
        self.episodes.left -= work.seconds() - began;
        best.or_else(|| (!call.is_feasible).then(|| learner.furthest().to_vec()))
            .into_iter()
            .for_each(|point| call.send(point));
        Ok(Reached::exhausted_if(self.learner.insert(learner).is_exhausted()))
    }
}
