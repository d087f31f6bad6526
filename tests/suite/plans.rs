//! Small models with a start, groups and a limit on changes, all of whose points can be tried.

use augmint::{Group, Model, Row, Run, Sense, Variable};
use fastrand::Rng;

/// Every variable is within this of zero, by rows of its own that come first.
const BOX: i32 = 3;

pub struct Plan {
    pub model: Model,
    pub start: Vec<f64>,
    pub groups: Vec<Group>,
    pub kept: Vec<usize>,
    pub most: usize,
}

impl Plan {
    /// The start is within the bounds. Rows are laid around another point, or with `is_tight` often past it.
    pub fn new(seed: u64, is_tight: bool) -> Self {
        let random = &mut Rng::with_seed(seed ^ 0x91a5);
        let (width, mut model) =
            (random.usize(2..=4), Model::new(if random.bool() { Sense::Minimize } else { Sense::Maximize }));
        let (mut start, mut hidden) = (Vec::new(), Vec::new());
        for j in 0..width {
            let (lower, upper) = *random.choice(&[(0, 1), (0, 1), (-2, 2), (0, 3), (-1, 0)]).unwrap();
            let variable = Variable::integer("").with_bounds(lower.into(), upper.into());
            model.add_variable(variable.with_cost(f64::from(random.i32(-900..=900)) / 100.0)).unwrap();
            model.add_row(Row::new("", [(j, 1.0)]).at_least((-BOX).into()).at_most(BOX.into())).unwrap();
            start.push(f64::from(random.i32(lower..=upper)));
            hidden.push(f64::from(random.i32(lower..=upper)));
        }
        for _ in 0..random.usize(1..=3) {
            let terms: Vec<_> = (0..width).map(|_| f64::from(random.i32(-6..=6)) / 2.0).collect();
            let at: f64 = terms.iter().zip(&hidden).map(|(a, x)| a * x).sum();
            let (row, room) = (
                Row::new("", terms.into_iter().enumerate()),
                f64::from(random.i32(if is_tight { -16..4 } else { 0..16 })) / 4.0,
            );
            let sides =
                [row.clone().at_most(at + room), row.clone().at_least(at - room), row.equal_to(at + room.min(0.0))];
            model.add_row(sides[random.usize(..5) / 2].clone()).unwrap();
        }
        // They may overlap, be empty, or leave a variable out.
        let group = |k: usize| {
            let members: Vec<_> = (0..width).filter(|_| random.u8(..5) < 2).collect();
            Group::new(format!("g{k}"), members).with_weight(*random.choice(&[0, 1, 1, 1, 2, 5, 1000]).unwrap())
        };
        let groups = (0..3).map(group).collect();
        Self {
            model,
            start,
            groups,
            kept: (0..width).filter(|_| random.u8(..8) == 0).collect(),
            most: random.usize(..=6),
        }
    }

    /// The rows that keep the variables in the box.
    pub fn box_rows(&self) -> usize {
        self.start.len()
    }

    /// All points of the box that keep the kept variables.
    pub fn points(&self) -> Vec<Vec<f64>> {
        let grow = |points: Vec<Vec<f64>>, j: usize| {
            let values = (-BOX..=BOX).map(f64::from).filter(|&value| value == self.start[j] || !self.kept.contains(&j));
            values.flat_map(|value| points.iter().map(move |point| [&point[..], &[value]].concat())).collect()
        };
        (0..self.start.len()).fold(vec![Vec::new()], grow)
    }

    pub fn changes(&self, x: &[f64]) -> usize {
        let has_changed = |group: &&Group| group.variables().iter().any(|&j| x[j] != self.start[j]);
        self.groups.iter().filter(has_changed).map(|group| group.weight() as usize).sum()
    }

    /// By how much `x` misses each row, and then each variable's bounds.
    pub fn misses(&self, x: &[f64]) -> Vec<f64> {
        let miss = |at: f64, lower: f64, upper: f64| (lower - at).max(at - upper).max(0.0);
        let rows = self
            .model
            .rows()
            .map(|row| miss(row.terms().iter().map(|&(j, a)| a * x[j]).sum(), row.lower(), row.upper()));
        rows.chain(self.model.variables().zip(x).map(|(variable, &at)| miss(at, variable.lower(), variable.upper())))
            .collect()
    }

    pub fn holds(&self, x: &[f64]) -> bool {
        self.misses(x).iter().all(|&miss| miss == 0.0)
    }

    /// The objective in cents, with the sign that makes less better.
    pub fn cents(&self, x: &[f64]) -> i64 {
        let sum: f64 = self.model.variables().zip(x).map(|(variable, at)| (100.0 * variable.cost()).round() * at).sum();
        if self.model.sense() == Sense::Minimize { sum as i64 } else { -sum as i64 }
    }

    /// With no limit on the changes.
    pub fn run(&self) -> Run<'_> {
        Run::new(&self.model).with_start(&self.start).with_groups(self.groups.clone()).with_kept(self.kept.clone())
    }
}
