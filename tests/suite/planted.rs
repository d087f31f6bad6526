//! Models built around a known point, with the numbers that people write.

use crate::disguise::{Case, Truth};
use augmint::{Model, Row, Sense, Variable};
use fastrand::Rng;

/// Costs and coefficients are in cents or whole units, and a continuous value is in quarters, so all sums are exact here.
pub fn planted(seed: u64) -> Case {
    let random = &mut Rng::with_seed(seed);
    let (width, height, per_unit) = (random.usize(3..=7), random.usize(2..=4), [1, 1, 100][random.usize(..3)]);
    let mut model = Model::new(if random.bool() { Sense::Minimize } else { Sense::Maximize });
    let mut quarters = Vec::<i128>::new();
    for _ in 0..width {
        let is_integer = random.u8(..4) > 0;
        let (lower, upper) = match random.u8(..9) {
            0 => (0, 1),
            1 => (-1, 1),
            2 => (-1000, 1000),
            3 => (0, 1_000_000),
            4 | 5 => (0, 2_000_000_000),
            6 | 7 => (-2_000_000_000, 2_000_000_000),
            _ => (1_700_000_000, 1_800_000_000),
        };
        let near = 0_i128.clamp(lower, upper);
        let at = random.i128(4 * lower.max(near - 20)..=4 * upper.min(near + 20));
        quarters.push(if is_integer { at / 4 * 4 } else { at });
        let kind = if is_integer { Variable::integer("") } else { Variable::continuous("") };
        let cost = f64::from(random.i32(-20 * per_unit..=20 * per_unit)) / f64::from(per_unit);
        model.add_variable(kind.with_bounds(lower as f64, upper as f64).with_cost(cost)).unwrap();
    }
    for _ in 0..height {
        let mut size = || {
            let most = [1, 10, 300, 10_000][random.usize(..4)];
            if random.u8(..3) == 0 { 0 } else { random.i128(-most..=most) }
        };
        let terms: Vec<_> = (0..width).map(|_| size()).collect();
        let at: i128 = terms.iter().zip(&quarters).map(|(a, x)| a * x).sum();
        let limit = |slack: i128| (at + 4 * slack) as f64 / f64::from(4 * per_unit);
        let row = Row::new("", terms.iter().map(|&a| a as f64 / f64::from(per_unit)).enumerate());
        let slack = random.i128(0..300);
        let row = match random.u8(..5) {
            0 | 1 => row.equal_to(limit(0)),
            2 => row.at_most(limit(slack)),
            3 => row.at_least(limit(-slack)),
            _ => row.at_least(limit(-slack)).at_most(limit(1)),
        };
        model.add_row(row).unwrap();
    }
    let point: Vec<_> = quarters.iter().map(|&at| at as f64 / 4.0).collect();
    let check = model.check(&point).unwrap();
    assert!(check.is_feasible(), "seed {seed}: {check:?}");
    Case { model, start: Some(point), truth: Truth::NoWorseThan(check.objective()) }
}
