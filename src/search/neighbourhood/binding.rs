//! A region that spreads only along the rows that bind at the point, or nearly do. In a schedule with big Ms, those join
//! the jobs that are in each other's way, while the other rows join almost every job to every other.

use super::seeds::Seeds;
use super::{FreeSet, Neighbourhood, Situation};
use crate::driver::Source;
use crate::model::{Milp, TOLERANCE};

/// Up to this share of the rows that do not bind count as nearly binding, and mostly far fewer.
const MOST_NEAR: f64 = 0.3;

pub(in crate::search) const BINDING: Neighbourhood = Neighbourhood {
    is_ready: |problem, _| !problem.continuous.is_empty(),
    frees_all_continuous: false,
    ..Neighbourhood::new(Source::Region, choose)
};

/// In units of the row's smallest coefficient, which is that of a time and not a big M.
fn slack(milp: &Milp, i: usize, x: &[f64]) -> f64 {
    let activity = milp.rows.dot(i, x);
    let unit = milp.rows.values(i).iter().fold(f64::INFINITY, |least, a| a.abs().min(least));
    (activity - milp.row_lower[i]).min(milp.row_upper[i] - activity) / unit
}

fn choose(at: &Situation<'_>, free: &mut FreeSet<'_>) {
    let milp = &at.problem.milp;
    let slacks: Vec<_> = (0..milp.height()).map(|i| slack(milp, i, at.x)).collect();
    let mut loose: Vec<_> = slacks.iter().copied().filter(|&slack| slack > TOLERANCE).collect();
    let rank = (MOST_NEAR * free.random.f64().powi(2) * loose.len() as f64) as usize;
    let near = if loose.is_empty() { TOLERANCE } else { *loose.select_nth_unstable_by(rank, f64::total_cmp).1 };
    let all = at.movable();
    let seeds = Seeds::by_loss(at, free.random);
    free.grow_along(|i| slacks[i] <= near, &all, at.share_of(all.len()), &seeds);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::presolve::Presolved;
    use crate::search::guides::Guides;
    use crate::search::problem::Problem;

    /// Twenty jobs of length 1 on one machine. Those of even number run back to back, and the others much later.
    #[test]
    fn it_stays_among_the_jobs_that_are_in_each_others_way() {
        let mut milp = Milp::default();
        let mut x: Vec<_> = (0..20).map(|job| f64::from(job / 2 + 500 * (job % 2))).collect();
        (0..20).for_each(|_| _ = milp.add_column(1.0, 0.0, 1000.0, false));
        for (a, b) in (0..20).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let is_first = milp.add_column(0.0, 0.0, 1.0, true);
            milp.add_row(1.0, 1999.0, [(a, 1.0), (b, -1.0), (is_first, 2000.0)]);
            x.push(f64::from(x[a] < x[b]));
        }
        let (problem, guides) = (Problem::new(Presolved::unchanged(milp.into())), Guides::default());
        for seed in 0..20 {
            let at = Situation { problem: &problem, x: &x, guides: &guides, share: 0.07, focus: Some(&[4]) };
            let free = BINDING.free_columns(&at, &mut fastrand::Rng::with_seed(seed));
            let jobs: Vec<_> = (0..20).filter(|&job| free[job]).collect();
            assert!(jobs.len() > 2 && jobs.iter().all(|job| job % 2 == 0), "seed {seed}: {jobs:?}");
        }
    }
}
