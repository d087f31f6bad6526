//! The local search on the whole model, which goes on from call to call.

use super::episodes::{Episodes, has_room_for_a_copy};
use super::{Reached, Scene, Task, Technique, Terms};
use crate::backend::BackendError;
use crate::driver::Source;
use crate::heuristics::{LocalSearch, counts_items};
use crate::search::call::Call;
use crate::search::problem::Problem;
use crate::work::Work;

const TERMS: Terms = Terms { floor: 0.12, first_floor: 0.35, opens: true, ..Terms::BRIEF };
/// Where it exchanges items it is the best source, but its gains come too seldom to earn it the time.
const EXCHANGING: Terms = Terms { floor: 0.8, ..TERMS };
/// Its episodes are this many times as long as others, since its weights take time to grow.
const EPISODE_LENGTH: f64 = 10.0;

#[derive(Debug)]
pub(super) struct Local {
    exchanges: bool,
}

impl Local {
    pub fn new(problem: &Problem) -> Self {
        Self { exchanges: counts_items(&problem.milp) }
    }
}

impl Technique for Local {
    fn source(&self) -> Source {
        Source::LocalSearch
    }

    fn terms(&self) -> Terms {
        if self.exchanges { EXCHANGING } else { TERMS }
    }

    fn is_ready(&self, scene: &Scene<'_>) -> bool {
        has_room_for_a_copy(scene)
    }

    fn serves_scout(&self) -> bool {
        true
    }

    fn task(&self) -> Box<dyn Task> {
        Box::new(Walker::default())
    }
}

#[derive(Default)]
struct Walker {
    search: Option<LocalSearch>,
    episodes: Episodes,
    /// For a scout's, the trip that it was last on.
    trip: Option<u32>,
}

impl Task for Walker {
    fn run(&mut self, call: &mut Call, work: &mut Work) -> Result<Reached, BackendError> {
        let (problem, guides) = (&call.problem, &call.guides);
        let search = self
            .search
            .get_or_insert_with(|| LocalSearch::new(&problem.milp, &problem.columns, call.random.u64(..), work));
        let began = work.seconds();
        if std::mem::replace(&mut self.trip, call.trip) != call.trip {
            search.start_over(&call.x, work);
        }
        if call.is_feasible {
            search.follow(&call.x, work);
        } else if let Some(episode) = self.episodes.next(problem, EPISODE_LENGTH).filter(|_| call.trip.is_none()) {
            let relaxed = guides.dived.as_deref().or(guides.relaxed_point());
            search.jump(relaxed.filter(|_| episode % 2 == 1).unwrap_or(&call.x), work);
        }
        log::trace!("the local search is set up");
        // The run's first point is handed in at once.
        let found = search.run(!call.is_feasible && call.trip.is_none(), work);
        self.episodes.left -= work.seconds() - began;
        found.or_else(|| (!call.is_feasible).then(|| search.nearest())).into_iter().for_each(|point| call.send(point));
        Ok(Reached::Unfinished)
    }
}
