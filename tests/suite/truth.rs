//! Small random models, and their optima found without augmint.

use augmint::{Model, Row, Sense, Variable};
use fastrand::Rng;
use good_lp::{Expression, ProblemVariables, ResolutionError, Solution, SolverModel, variable};

/// All data is in tenths, so that brute force can work in integers.
#[derive(Debug)]
pub struct Sample {
    maximize: bool,
    constant: i64,
    costs: Vec<i64>,
    /// In whole units.
    bounds: Vec<(i64, i64)>,
    integer: Vec<bool>,
    rows: Vec<(Vec<i64>, Option<i64>, Option<i64>)>,
}

fn tenths(value: i64) -> f64 {
    value as f64 / 10.0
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
            rows: (0..random.usize(0..=4)).map(|_| row(&mut random)).collect(),
            maximize: random.bool(),
            constant: random.i64(-50..50),
            costs: numbers(&mut random),
            integer: (0..width).map(|_| !mixed || random.bool()).collect(),
            bounds,
        }
    }

    /// Some bounds are written as rows, so that the model has variables with open sides.
    pub fn model(&self) -> Model {
        let mut model = Model::new(if self.maximize { Sense::Maximize } else { Sense::Minimize });
        model.set_constant(tenths(self.constant)).unwrap();
        for (j, &(lower, upper)) in self.bounds.iter().enumerate() {
            let kind = if self.integer[j] { Variable::integer("") } else { Variable::continuous("") };
            let (kind, lower, upper) = (kind.with_cost(tenths(self.costs[j])), lower as f64, upper as f64);
            if self.costs[j] % 7 == 1 {
                model.add_variable(kind.with_bounds(f64::NEG_INFINITY, f64::INFINITY)).unwrap();
                model.add_row(Row::new("", [(j, 1.0)]).at_least(lower).at_most(upper)).unwrap();
            } else {
                model.add_variable(kind.with_bounds(lower, upper)).unwrap();
            }
        }
        for (terms, lower, upper) in &self.rows {
            let row = Row::new("", terms.iter().copied().map(tenths).enumerate());
            model
                .add_row(
                    row.at_least(lower.map_or(f64::NEG_INFINITY, tenths)).at_most(upper.map_or(f64::INFINITY, tenths)),
                )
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
        (self.costs.iter().zip(x).map(|(&cost, x)| cost as f64 * x).sum::<f64>() + self.constant as f64) / 10.0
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
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("AUGMINT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}
