//! Solves a small linear program on the caller's thread, from the basis of an earlier run if there is one. That takes less
//! time than starting a backend.
//!
//! The proof does not rest on the simplex: its point passes the check, and its prices give a bound by weak duality.

use crate::driver::{CallResult, Driver, Phase, Source};
use crate::exact::FEW_COLUMNS;
use crate::model::{RAY_NOISE, Standing};
use crate::simplex::{LpStatus, Simplex};
use crate::work::Work;
use std::sync::Arc;

/// Beyond this many non-zeros, or these seconds of work, the backend is the faster.
const MOST_ENTRIES: usize = 5000;
const SECONDS: f64 = 0.003;

fn suits(driver: &Driver<'_>) -> bool {
    let milp = driver.milp();
    let is_ours = driver.backend().abilities().is_built_in && driver.context().uses(Source::Tree);
    let is_small = milp.width() > FEW_COLUMNS && milp.rows.entries() <= MOST_ENTRIES;
    is_ours && is_small && driver.call_limit().is_none() && !milp.has_integers() && !milp.has_wide_numbers()
}

/// An optimal vertex, with the prices that prove it.
struct Proved {
    point: Vec<f64>,
    prices: Vec<f64>,
    bound: f64,
    basis: Arc<[Standing]>,
}

fn proved(simplex: &Simplex, driver: &Driver<'_>) -> Option<Proved> {
    let milp = driver.milp();
    let point = simplex.point();
    let prices = simplex.row_prices();
    let bound = milp.lagrangian_bound(&prices, RAY_NOISE);
    let basis: Arc<[_]> = simplex.standings().collect();
    // The simplex closes open bounds far away, where a tie may leave a column.
    let is_at_open_bound = |j: usize| match basis[j] {
        Standing::Basic => false,
        Standing::AtLower => milp.lower[j].is_infinite(),
        Standing::AtUpper => milp.upper[j].is_infinite(),
    };
    let is_vertex = !(0..milp.width()).any(is_at_open_bound) && driver.model().milp().is_clean(&point);
    (is_vertex && driver.proves(bound, milp.careful_value(&point))).then_some(Proved { point, prices, bound, basis })
}

fn optimum(driver: &Driver<'_>) -> Option<Proved> {
    let milp = driver.milp();
    let basis = driver.basis().filter(|basis| basis.len() == milp.width() + milp.height());
    let mut simplex = Simplex::undisturbed(milp, basis.map(|basis| &basis[..]));
    let work = &mut Work::new(SECONDS, driver.stop().clone());
    let status = simplex.solve(f64::INFINITY, work);
    driver.context().add_work(work.seconds());
    if status != LpStatus::Optimal {
        return None;
    }
    proved(&simplex, driver).or_else(|| {
        // New factors take off the errors that the updates have added up.
        simplex.refresh();
        proved(&simplex, driver)
    })
}

/// Says whether the incumbent is now proved. If not, the run goes on as usual.
pub(super) fn solve(driver: &mut Driver<'_>) -> bool {
    let found = if suits(driver) { optimum(driver) } else { None };
    let Some(Proved { point, prices, bound, basis }) = found else { return false };
    let had_point = driver.best().is_some();
    driver.enter(if had_point { Phase::Search } else { Phase::FirstPoint });
    driver.take_prices(prices, Some(basis));
    let has_gained = driver.offer(point, if had_point { Source::Tree } else { Source::FirstPoint });
    driver.raise_bound(bound);
    if had_point {
        driver.note_call(Source::Tree, if has_gained { CallResult::Direction } else { CallResult::None });
    }
    driver.is_proved()
}
