//! What the searches on the whole model share: with no incumbent, they start afresh now and then.

use super::Scene;
use crate::search::problem::Problem;

/// A search starts afresh after this many passes over the model, ...
pub(super) const FIRST_EPISODE: f64 = 20.0;
/// ... and then after ever more.
const EPISODE_GROWTH: f64 = 1.3;
/// Such a search gains more from depth than from a twin, so it gets one copy for this many threads.
const THREADS_PER_COPY: usize = 3;

pub(super) fn has_room_for_a_copy(scene: &Scene<'_>) -> bool {
    scene.running < scene.threads.div_ceil(THREADS_PER_COPY)
}

#[derive(Default)]
pub(super) struct Episodes {
    begun: u32,
    /// Seconds of work until the next one.
    pub left: f64,
}

impl Episodes {
    /// The number of the episode that is due, if one is. It lasts `length` times as long as usual.
    pub fn next(&mut self, problem: &Problem, length: f64) -> Option<u32> {
        (self.left <= 0.0).then(|| {
            self.left = length * FIRST_EPISODE * problem.pass_seconds() * EPISODE_GROWTH.powf(self.begun.into());
            self.begun += 1;
            self.begun - 1
        })
    }
}
