//! The local search on the whole model, which goes on from call to call.

use super::episodes::{Episodes, has_room_for_a_copy};
use super::{Quota, Reached, Task, Technique};
use crate::backend::BackendError;
use crate::driver::Source;
use crate::heuristics::{LocalSearch, counts_items};
use crate::search::call::Call;
use crate::search::problem::Problem;
use crate::work::Work;

const QUOTA: Quota = Quota { floor: 0.12, first_floor: 0.35, opens: true, ..Quota::BRIEF };
/// Where it exchanges items it is the best source, but its gains come too seldom to earn it the time.
const EXCHANGING: Quota = Quota { floor: 0.8, ..QUOTA };
/// Its episodes are this many times as long as others, since its weights take time to grow.
const EPISODE_LENGTH: f64 = 10.0;

pub(super) fn technique(problem: &Problem) -> Technique {
    let quota = if counts_items(&problem.milp) { EXCHANGING } else { QUOTA };
    Technique {
        serves_restarts: true,
        ..Technique::new(Source::LocalSearch, quota, has_room_for_a_copy, Walker::default)
    }
}

#[derive(Default)]
struct Walker {
    search: Option<LocalSearch>,
    episodes: Episodes,
}

impl Task for Walker {
    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let Call { problem, guides, random, x, .. } = call;
        // A restart stays near its point, and has nobody waiting for it.
        let is_restart = call.emphasis.is_some();
        let search = self.search.get_or_insert_with(|| {
            let mut search = LocalSearch::new(&problem.milp, &problem.columns, random.u64(..), work);
            if is_restart {
                search.start_over(x, work);
            }
            search
        });
        let began = work.seconds();
        if call.is_feasible {
            search.follow(x, work);
        } else if !is_restart && let Some(episode) = self.episodes.next(problem, EPISODE_LENGTH) {
            let relaxed = guides.dived.as_deref().or(guides.relaxed_point());
            search.jump(if episode % 2 == 1 { relaxed.unwrap_or(x) } else { x }, work);
        }
        log::trace!("the local search is set up");
        // The run's first point is handed in at once.
        let found = search.run(!call.is_feasible && !is_restart, work);
        self.episodes.left -= work.seconds() - began;
        found.or_else(|| (!call.is_feasible).then(|| search.nearest())).into_iter().for_each(|point| call.send(point));
        Ok(Reached::Unfinished)
    }
}
