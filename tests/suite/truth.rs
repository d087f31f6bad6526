//! Small random models, and their optima found without augmint.

use augmint::{Model, Row, Sense, Variable};
use fastrand::Rng;
use good_lp::{Expression, ProblemVariables, ResolutionError, Solution, SolverModel, variable};

/// Near this, floats are a quarter apart, and products of two such numbers have no digit to spare.
pub const HUGE: i64 = 1_000_000_000_000_000;

/// The kinds of model that the special methods and oracles take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    General,
    Binary,
    Knapsack,
    Network,
    /// Each row sums a run of neighbours: totally unimodular, but no network as it stands.
    Intervals,
}

/// Costs and rows are whole numbers of `1 / per_unit`, so that brute force can work in integers.
#[derive(Debug)]
pub struct Sample {
    per_unit: i64,
    /// Whether the model's upper bounds are `HUGE`, with the rows alone keeping points within `bounds`.
    is_loose: bool,
    maximize: bool,
    constant: i64,
    costs: Vec<i64>,
    /// In whole units.
    bounds: Vec<(i64, i64)>,
    integer: Vec<bool>,
    rows: Vec<(Vec<i64>, Option<i64>, Option<i64>)>,
}

fn dot(a: &[i64], x: &[i64]) -> i64 {
    a.iter().zip(x).map(|(a, x)| a * x).sum()
}

impl Sample {
    /// Rows are laid around a hidden point, and now and then past it, so most samples are feasible.
    pub fn new(seed: u64, mixed: bool) -> Self {
        let mut random = Rng::with_seed(seed);
        let width = random.usize(1..=5);
        let bounds: Vec<_> = (0..width)
            .map(|_| (random.i64(-4..=2), random.i64(0..=6)))
            .map(|(lower, span)| (lower, lower + span))
            .collect();
        let hidden: Vec<_> = bounds.iter().map(|&(lower, upper)| random.i64(lower..=upper)).collect();
        let numbers = |random: &mut Rng| {
            let unit = if random.bool() { 10 } else { 1 };
            (0..width)
                .map(|_| if random.u8(..5) == 0 { 0 } else { unit * random.i64(-90 / unit..=90 / unit) })
                .collect::<Vec<_>>()
        };
        let row = |random: &mut Rng| {
            let terms = numbers(random);
            let at = dot(&terms, &hidden) + if random.u8(..8) == 0 { random.i64(-60..=60) } else { 0 };
            let (lower, upper) = (Some(at - random.i64(0..80)), Some(at + random.i64(0..80)));
            match random.u8(..7) {
                0 => (terms, Some(at), Some(at)),
                1 | 2 => (terms, lower, upper),
                3 | 4 => (terms, lower, None),
                _ => (terms, None, upper),
            }
        };
        Self {
            per_unit: 10,
            is_loose: false,
            rows: (0..random.usize(0..=4)).map(|_| row(&mut random)).collect(),
            maximize: random.bool(),
            constant: random.i64(-50..50),
            costs: numbers(&mut random),
            integer: (0..width).map(|_| !mixed || random.bool()).collect(),
            bounds,
        }
    }

    /// A feasible model of whole numbers.
    pub fn of(family: Family, seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let (width, span) = if family == Family::Binary { (random.usize(1..=8), 1) } else { (random.usize(1..=5), 4) };
        let mut bounds: Vec<_> = (0..width).map(|_| random.i64(-1..=1)).map(|lower| (lower, lower + span)).collect();
        let height = random.usize(1..=3);
        let mut matrix = vec![vec![0; width]; if family == Family::Knapsack { 1 } else { height }];
        match family {
            Family::General | Family::Binary => matrix.iter_mut().flatten().for_each(|a| *a = random.i64(-3..=3)),
            Family::Knapsack => {
                matrix[0].iter_mut().for_each(|a| *a = random.i64(if seed.is_multiple_of(2) { 2..=7 } else { -4..=7 }))
            }
            Family::Network => {
                // An end past the last node is loose. Negating a row hides nothing from the oracle.
                for (j, sign) in (0..width).flat_map(|j| [(j, 1), (j, -1)]) {
                    matrix.get_mut(random.usize(..=height)).into_iter().for_each(|row| row[j] += sign);
                }
                matrix.iter_mut().filter(|_| random.bool()).flatten().for_each(|a| *a = -*a);
            }
            Family::Intervals => matrix.iter_mut().for_each(|row| {
                let first = random.usize(..width);
                row[first..=random.usize(first..width)].fill(1);
            }),
        }
        let hidden: Vec<_> = bounds.iter().map(|&(lower, upper)| random.i64(lower..=upper)).collect();
        let limits = |terms: Vec<i64>| {
            let at = dot(&terms, &hidden);
            match random.u8(..4) {
                0 => (terms, Some(at), Some(at)),
                1 => (terms, Some(at - random.i64(0..4)), None),
                _ => (terms, None, Some(at + random.i64(0..4))),
            }
        };
        let mut rows: Vec<_> = matrix.into_iter().map(limits).collect();
        // Half of the knapsacks are the textbook's.
        let is_loose = family == Family::Knapsack && seed.is_multiple_of(2);
        if is_loose {
            (rows[0].1, rows[0].2) = (None, Some(random.i64(0..=14)));
            bounds = rows[0].0.iter().map(|weight| (0, 14 / weight)).collect();
        }
        let costs = (0..width).map(|_| random.i64(-20..=40)).collect();
        Self {
            per_unit: 1,
            is_loose,
            maximize: random.bool() || is_loose,
            constant: 0,
            costs,
            bounds,
            integer: vec![true; width],
            rows,
        }
    }

    /// The same points moved to near `HUGE`, with costs of that size that differ in their last digits.
    pub fn enlarged(mut self) -> Self {
        self.costs.iter_mut().for_each(|cost| *cost = cost.signum() * HUGE + *cost % 5);
        if !self.is_loose {
            self.bounds[0] = (self.bounds[0].0 + HUGE, self.bounds[0].1 + HUGE);
            for (terms, lower, upper) in &mut self.rows {
                lower.iter_mut().chain(upper).for_each(|limit| *limit += terms[0] * HUGE);
            }
        }
        self
    }

    /// Of samples in tenths, some bounds are written as rows, so that the model has variables with open sides.
    pub fn model(&self) -> Model {
        let unit = |value: i64| value as f64 / self.per_unit as f64;
        let mut model = Model::new(if self.maximize { Sense::Maximize } else { Sense::Minimize });
        model.set_constant(unit(self.constant)).unwrap();
        for (j, &(lower, upper)) in self.bounds.iter().enumerate() {
            let kind = if self.integer[j] { Variable::integer("") } else { Variable::continuous("") };
            let (kind, lower, upper) = (kind.with_cost(unit(self.costs[j])), lower as f64, upper as f64);
            if self.per_unit == 10 && self.costs[j] % 7 == 1 {
                model.add_variable(kind.with_bounds(f64::NEG_INFINITY, f64::INFINITY)).unwrap();
                model.add_row(Row::new("", [(j, 1.0)]).at_least(lower).at_most(upper)).unwrap();
            } else {
                model.add_variable(kind.with_bounds(lower, if self.is_loose { HUGE as f64 } else { upper })).unwrap();
            }
        }
        for (terms, lower, upper) in &self.rows {
            let row = Row::new("", terms.iter().copied().map(unit).enumerate());
            model
                .add_row(row.at_least(lower.map_or(f64::NEG_INFINITY, unit)).at_most(upper.map_or(f64::INFINITY, unit)))
                .unwrap();
        }
        model
    }

    /// Every integer point within the bounds, with whether it keeps the rows.
    pub fn lattice(&self) -> Vec<(Vec<f64>, bool)> {
        let points = self.bounds.iter().fold(vec![Vec::new()], |points, &(lower, upper)| {
            points.iter().flat_map(|point| (lower..=upper).map(move |value| [&point[..], &[value]].concat())).collect()
        });
        let keeps = |x: &[i64]| {
            self.rows.iter().all(|(terms, lower, upper)| {
                (lower.unwrap_or(i64::MIN)..=upper.unwrap_or(i64::MAX)).contains(&dot(terms, x))
            })
        };
        points.iter().map(|x| (x.iter().map(|&value| value as f64).collect(), keeps(x))).collect()
    }

    pub fn feasible_points(&self) -> Vec<Vec<f64>> {
        self.lattice().into_iter().filter(|(_, feasible)| *feasible).map(|(point, _)| point).collect()
    }

    pub fn objective(&self, x: &[f64]) -> f64 {
        (self.costs.iter().zip(x).map(|(&cost, x)| cost as f64 * x).sum::<f64>() + self.constant as f64)
            / self.per_unit as f64
    }

    /// The objective of an integer point with no rounding, up to a factor that makes more better.
    pub fn merit(&self, x: &[f64]) -> i128 {
        let sum: i128 = self.costs.iter().zip(x).map(|(&cost, &x)| i128::from(cost) * x as i128).sum();
        if self.maximize { sum } else { -sum }
    }

    /// By brute force if all variables are integers, else by a direct solve with microlp.
    pub fn optimum(&self) -> Option<f64> {
        if self.integer.iter().all(|&integer| integer) {
            return self.feasible_points().iter().map(|x| self.objective(x)).reduce(if self.maximize {
                f64::max
            } else {
                f64::min
            });
        }
        let mut variables = ProblemVariables::new();
        let x: Vec<_> = variables.add_all(self.bounds.iter().zip(&self.integer).map(|(&(lower, upper), &integer)| {
            if integer { variable().integer() } else { variable() }.clamp(lower as f64, upper as f64)
        }));
        let sum = |terms: &[i64]| terms.iter().zip(&x).map(|(&a, &x)| a as f64 * x).sum::<Expression>();
        let problem =
            if self.maximize { variables.maximise(sum(&self.costs)) } else { variables.minimise(sum(&self.costs)) };
        let mut problem = problem.using(good_lp::microlp);
        for (terms, lower, upper) in &self.rows {
            problem = problem
                .with_all(lower.map(|lower| sum(terms).geq(lower as f64)))
                .with_all(upper.map(|upper| sum(terms).leq(upper as f64)));
        }
        match problem.solve() {
            Ok(solution) => Some(self.objective(&x.iter().map(|&x| solution.value(x)).collect::<Vec<_>>())),
            Err(ResolutionError::Infeasible) => None,
            Err(error) => panic!("microlp failed on {self:?}: {error}"),
        }
    }
}

/// The seeds of a property test: `count` of them, times `AUGMINT_TEST_SCALE` for a longer hunt.
/// The first is `AUGMINT_TEST_FROM`.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let first = setting("AUGMINT_TEST_FROM", 0);
    first..first + count * setting("AUGMINT_TEST_SCALE", 1)
}
