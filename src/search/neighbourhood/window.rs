//! The columns of consecutive rows, and the blocks around them. A model lists its rows period by period, so this
//! is often a window of time, as in fix-and-optimise (Helber and Sahling, 2010).

use super::seeds::Seeds;
use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;

/// The rows themselves give at least this share of the columns.
const LEAST_SHARE: f64 = 0.1;

#[derive(Debug)]
pub(super) struct Window;

impl Neighbourhood for Window {
    fn source(&self) -> Source {
        Source::Graph
    }

    fn choose(&self, at: &Situation<'_>, free: &mut FreeSet<'_>) {
        let (milp, seeds) = (&at.problem.milp, Seeds::by_loss(at, free.random));
        let wanted = (at.wanted() as f64 * (LEAST_SHARE + (1.0 - LEAST_SHARE) * free.random.f64())) as usize;
        let first = seeds.draw(free.random).and_then(|j| free.random.choice(at.problem.columns.indices(j)));
        let first = first.map_or(0, |&i| i as usize);
        let (mut columns, mut is_seen) = (Vec::new(), vec![false; milp.width()]);
        for i in (first..milp.height()).chain((0..first).rev()) {
            columns.extend(milp.rows.line(i).map(|(j, _)| j).filter(|&j| !std::mem::replace(&mut is_seen[j], true)));
            if columns.len() > wanted {
                break;
            }
        }
        free.fill(&at.problem.integers, at.wanted(), columns, &seeds);
    }
}
