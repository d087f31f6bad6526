//! Whole blocks of the model, such as a machine's schedule or a nurse's roster, where the point loses most.

use super::seeds::Seeds;
use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;

pub(in crate::search) const BLOCK: Neighbourhood =
    Neighbourhood { repairs: true, ..Neighbourhood::new(Source::Graph, choose) };

fn choose(at: &Situation<'_>, free: &mut FreeSet<'_>) {
    let seeds = Seeds::by_loss(at, free.random);
    let first = seeds.draw_few(free.random);
    free.fill(&at.problem.integers, at.wanted(), first, &seeds);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Milp;
    use crate::presolve::Presolved;
    use crate::search::guides::Guides;
    use crate::search::problem::Problem;
    use crate::search::relaxed::{Prices, Relaxed};

    /// Five chains of 40 columns, and one long row through all of them.
    #[test]
    fn the_block_that_loses_is_freed_whole_before_any_other() {
        let mut milp = Milp::default();
        (0..200).for_each(|_| _ = milp.add_column(1.0, 0.0, 1.0, true));
        milp.add_row(1.0, 200.0, (0..200).map(|j| (j, 1.0)));
        (0..200).filter(|j| j % 40 > 0).for_each(|j| milp.add_row(0.0, 1.0, [(j - 1, 1.0), (j, -1.0)]));
        let prices = Prices { rows: vec![0.0; milp.height()], columns: (0..200).map(|j| f64::from(j == 95)).collect() };
        let relaxation = Some(Relaxed::estimate(vec![0.0; 200], Some(prices)).into());
        let (problem, guides) =
            (Problem::new(Presolved::unchanged(milp.into())), Guides { relaxation, ..Guides::default() });
        for seed in 0..10 {
            let at = Situation { problem: &problem, x: &[1.0; 200], guides: &guides, share: 0.2, focus: None };
            let free = BLOCK.free_columns(&at, &mut fastrand::Rng::with_seed(seed));
            assert!((0..200).all(|j| free[j] == (80..120).contains(&j)), "seed {seed}");
        }
    }
}
