//! Models whose answer brute force knows, rewritten in ways that must not change it.

use crate::truth::Sample;
use augmint::{Model, Row, Sense, Variable};
use fastrand::Rng;

#[derive(Clone, Copy, Debug)]
pub enum Truth {
    Optimum(f64),
    /// The optimum of data that have been rounded since, and how far that can have moved it.
    Near(f64, f64),
    NoWorseThan(f64),
    Infeasible,
}

pub struct Case {
    pub model: Model,
    /// A feasible point, if one is known.
    pub start: Option<Vec<f64>>,
    pub truth: Truth,
}

type Limited = (Vec<(usize, f64)>, f64, f64);

/// A model in pieces, with a point that follows each change.
struct Pieces {
    sense: Sense,
    constant: f64,
    variables: Vec<Variable>,
    rows: Vec<Limited>,
    point: Vec<f64>,
}

/// The float of a number that is known to be in tenths.
fn tenths(value: f64) -> f64 {
    (10.0 * value).round() / 10.0
}

impl Pieces {
    fn of(model: &Model, point: Option<&[f64]>) -> Self {
        Self {
            sense: model.sense(),
            constant: model.constant(),
            variables: model.variables().collect(),
            rows: model.rows().map(|row| (row.terms().to_vec(), row.lower(), row.upper())).collect(),
            point: point.map_or(vec![0.0; model.variable_count()], <[f64]>::to_vec),
        }
    }

    fn model(&self) -> Model {
        let mut model = Model::new(self.sense);
        model.set_constant(self.constant).unwrap();
        for variable in &self.variables {
            model.add_variable(variable.clone()).unwrap();
        }
        for (terms, lower, upper) in &self.rows {
            model.add_row(Row::new("", terms.iter().copied()).at_least(*lower).at_most(*upper)).unwrap();
        }
        model
    }

    fn add(&mut self, variable: Variable, at: f64) -> usize {
        self.variables.push(variable);
        self.point.push(at);
        self.point.len() - 1
    }

    /// The cost that makes a variable unwanted.
    fn penalty(&self, size: f64) -> f64 {
        if self.sense == Sense::Minimize { size } else { -size }
    }

    fn shift(&mut self, j: usize, by: f64) {
        let variable = self.variables[j].clone();
        self.constant = tenths(self.constant - tenths(variable.cost() * by));
        self.variables[j] = variable.clone().with_bounds(variable.lower() + by, variable.upper() + by);
        self.point[j] += by;
        for (terms, lower, upper) in &mut self.rows {
            let moved: f64 = terms.iter().filter(|term| term.0 == j).map(|term| tenths(term.1 * by)).sum();
            (*lower, *upper) = (tenths(*lower + moved), tenths(*upper + moved));
        }
    }

    /// The bounds become a row, inside the given ones.
    fn widen(&mut self, j: usize, to: f64) {
        let variable = self.variables[j].clone();
        if variable.lower().is_finite() {
            self.rows.push((vec![(j, 1.0)], variable.lower(), variable.upper()));
            self.variables[j] = variable.with_bounds(-to, to);
        }
    }

    /// A row holds only while a new binary is on, and turning that off costs more than it can gain.
    fn switch(&mut self, i: usize, big: f64, penalty: f64) {
        let off = self.add(Variable::binary("").with_cost(self.penalty(penalty)), 0.0);
        let (terms, lower, upper) = self.rows[i].clone();
        self.rows[i] = ([&terms[..], &[(off, -big)]].concat(), f64::NEG_INFINITY, upper);
        self.rows.push(([&terms[..], &[(off, big)]].concat(), lower, f64::INFINITY));
    }

    /// A fixed variable adds to the objective what the constant takes off.
    fn cancel(&mut self, size: f64) {
        self.add(Variable::continuous("").with_bounds(size, size).with_cost(1.0), size);
        self.constant -= size;
    }

    /// A feasible model with no costs, on variables of its own.
    fn add_block(&mut self, block: &Case) {
        let first = self.variables.len();
        for (variable, &at) in block.model.variables().zip(block.start.as_ref().unwrap()) {
            let kind = if variable.is_integer() { Variable::integer("") } else { Variable::continuous("") };
            self.add(kind.with_bounds(variable.lower(), variable.upper()), at);
        }
        let moved = |row: Row| (row.terms().iter().map(|&(j, a)| (first + j, a)).collect(), row.lower(), row.upper());
        self.rows.extend(block.model.rows().map(moved));
    }

    fn scale_row(&mut self, i: usize, by: f64) {
        let (terms, lower, upper) = &mut self.rows[i];
        terms.iter_mut().map(|term| &mut term.1).chain([lower, upper]).for_each(|number| *number *= by);
    }

    /// A continuous variable in another unit stands in for column `j` in the objective.
    fn change_unit(&mut self, j: usize, by: f64) {
        let cost = self.variables[j].cost();
        let free = Variable::continuous("").with_bounds(f64::NEG_INFINITY, f64::INFINITY);
        let other = self.add(free.with_cost(cost * by), self.point[j] / by);
        self.variables[j] = self.variables[j].clone().with_cost(0.0);
        self.rows.push((vec![(j, 1.0), (other, -by)], 0.0, 0.0));
    }
}

pub fn disguised(seed: u64) -> Case {
    let (sample, random) = (Sample::new(seed, false), &mut Rng::with_seed(seed ^ 0xd15));
    let (start, optimum) = (random.choice(sample.feasible_points()), sample.optimum());
    let mut pieces = Pieces::of(&sample.model(), start.as_deref());
    let (width, height) = (pieces.variables.len(), pieces.rows.len());
    let pick = |random: &mut Rng, sizes: &[f64]| *random.choice(sizes).filter(|_| random.u8(..3) == 0).unwrap_or(&0.0);
    let mut is_shifted = vec![false; width];
    for (j, is_shifted) in is_shifted.iter_mut().enumerate() {
        match (pick(random, &[1e6, 2e9]), pick(random, &[1e6, 1e9, 1.7e9])) {
            (0.0, 0.0) => {}
            (wide, 0.0) => pieces.widen(j, wide),
            (_, by) => {
                pieces.shift(j, by);
                *is_shifted = true;
            }
        }
    }
    if let big @ 1.0.. = pick(random, &[1e4, 1e7, 1e10])
        && let Some(i) = random.choice(0..height).filter(|&i| pieces.rows[i].0.len() > 1)
        && optimum.is_some()
    {
        pieces.switch(i, big, *random.choice(&[1e4, 1e9, 1e12, 1e19]).unwrap());
    }
    // A constant in tenths keeps its digits up to this size.
    if let size @ 1.0.. = pick(random, &[1e6, 1e9, 1e11]) {
        pieces.cancel(size);
    }
    if let (by @ 1e-9.., j) = (pick(random, &[1e-4, 1e3, 1e6]), random.usize(..width))
        && !is_shifted[j]
    {
        pieces.change_unit(j, by);
    }
    for i in 0..pieces.rows.len() {
        if let by @ 1e-9.. = pick(random, &[1e-6, 1e-3, 1e3, 1e8]) {
            pieces.scale_row(i, by);
        }
    }
    if random.u8(..4) == 0 {
        pieces.add_block(&crate::planted::planted(seed));
    }
    Case {
        model: pieces.model(),
        start: start.map(|_| pieces.point),
        truth: optimum.map_or(Truth::Infeasible, Truth::Optimum),
    }
}

/// The same answer, in a model that is too large for the exact search: a chain of binaries that all stay at 0.
pub fn padded(case: Case) -> Case {
    let mut pieces = Pieces::of(&case.model, case.start.as_deref());
    for link in 0..210 {
        let j = pieces.add(Variable::binary("").with_cost(pieces.penalty(1.0)), 0.0);
        pieces.rows.extend((link > 0).then(|| (vec![(j - 1, 1.0), (j, -1.0)], 0.0, f64::INFINITY)));
    }
    Case { model: pieces.model(), start: case.start.map(|_| pieces.point), truth: case.truth }
}
