//! Models whose data are computed in floats, as in a notebook, so that rows depend on each other up to the last digit.
//!
//! The truth comes from the independent rows alone, by trying every whole point and every basis.

use crate::disguise::{Case, Truth};
use augmint::{Model, Row, Sense, Variable};
use fastrand::Rng;

/// Coefficients, with the right-hand side last.
type Equation = Vec<f64>;

struct Column {
    cost: f64,
    /// The lower bound is 0.
    upper: f64,
    is_integer: bool,
}

struct Draft {
    columns: Vec<Column>,
    independent: Vec<Equation>,
    /// These follow from the others, but for rounding.
    dependent: Vec<Equation>,
    planted: Vec<f64>,
}

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

/// Positive numbers that add up to `total`, as nearly as floats do.
fn shares(random: &mut Rng, count: usize, total: f64) -> Vec<f64> {
    let weights: Vec<_> = (0..count).map(|_| between(random, 0.05, 1.0)).collect();
    weights.iter().map(|weight| weight / weights.iter().sum::<f64>() * total).collect()
}

fn through(mut terms: Vec<f64>, point: &[f64]) -> Equation {
    terms.push(terms.iter().zip(point).map(|(a, x)| a * x).sum());
    terms
}

fn amounts(random: &mut Rng, count: usize) -> Vec<Column> {
    (0..count).map(|_| Column { cost: between(random, 1.0, 100.0), upper: f64::INFINITY, is_integer: false }).collect()
}

/// The solution of square equations, by Gauss–Jordan elimination. `None` if they are close to singular.
fn solution(mut rows: Vec<Equation>) -> Option<Vec<f64>> {
    let size = rows.len();
    for k in 0..size {
        let best = (k..size).max_by(|&a, &b| rows[a][k].abs().total_cmp(&rows[b][k].abs()))?;
        rows.swap(k, best);
        let pivot = Some(rows[k].clone()).filter(|row| row[k].abs() > 1e-9)?;
        for (i, row) in rows.iter_mut().enumerate() {
            let factor = row[k] / pivot[k];
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(own, other)| *own = if i == k { other / pivot[k] } else { *own - factor * other });
        }
    }
    Some(rows.iter().map(|row| row[size]).collect())
}

/// The long-run share of each state and action of a Markov decision process. The balances add up to zero.
fn markov(random: &mut Rng, total: f64) -> Draft {
    let (states, actions) = (random.usize(2..=4), 2);
    let moves: Vec<_> = (0..states * actions).map(|_| shares(random, states, 1.0)).collect();
    let balance = |state: usize| {
        moves.iter().enumerate().map(|(j, to)| f64::from(j / actions == state) - to[state]).chain([0.0]).collect()
    };
    let mut independent: Vec<Equation> = (1..states).map(balance).collect();
    independent.push([vec![1.0; moves.len()], vec![total]].concat());
    let first_actions = independent.iter().map(|row| row.iter().copied().step_by(actions).collect());
    let planted = solution(first_actions.collect()).unwrap().into_iter().flat_map(|share| [share, 0.0]).collect();
    Draft { columns: amounts(random, moves.len()), independent, dependent: vec![balance(0)], planted }
}

/// Each ingredient's parts add up to one, so the rows for the parts add up to that for the weight.
fn blend(random: &mut Rng, total: f64) -> Draft {
    let (count, parts) = (random.usize(5..=8), random.usize(2..=4));
    let (made_of, planted): (Vec<_>, _) =
        ((0..count).map(|_| shares(random, parts, 1.0)).collect(), shares(random, count, total));
    let independent = (0..parts).map(|part| through(made_of.iter().map(|of| of[part]).collect(), &planted)).collect();
    Draft {
        columns: amounts(random, count),
        independent,
        dependent: vec![[vec![1.0; count], vec![total]].concat()],
        planted,
    }
}

/// A blend in given proportions, made in one whole batch or not at all. Every right-hand side is zero.
fn batch(random: &mut Rng, total: f64) -> Draft {
    let mut draft = blend(random, total);
    for row in draft.independent.iter_mut().chain(&mut draft.dependent) {
        let wanted = row.pop().unwrap();
        row.extend([-wanted, 0.0]);
    }
    draft.columns.push(Column { cost: -between(random, 30.0, 80.0) * total, upper: 1.0, is_integer: true });
    draft.planted.push(1.0);
    draft
}

/// Two rows that are weighted sums of the others.
fn sums(random: &mut Rng, independent: &[Equation]) -> Vec<Equation> {
    let sum = |_| {
        let weights: Vec<_> = independent.iter().map(|_| between(random, -1.0, 1.0)).collect();
        (0..independent[0].len())
            .map(|j| independent.iter().zip(&weights).map(|(row, weight)| weight * row[j]).sum())
            .collect()
    };
    (0..2).map(sum).collect()
}

/// Totals beside their parts, with some integer variables.
fn totals(random: &mut Rng, total: f64) -> Draft {
    let count = random.usize(5..=8);
    let (mut columns, mut planted) = (amounts(random, count), shares(random, count, total));
    for (j, (column, value)) in columns.iter_mut().zip(&mut planted).enumerate() {
        column.upper = if j < 2 { 3.0 } else { (2.0 * *value).ceil() };
        (column.is_integer, *value) = if j < 2 { (true, f64::from(random.u8(..=3))) } else { (false, *value) };
    }
    let row = |_| through((0..count).map(|_| between(random, -3.0, 6.0)).collect(), &planted);
    let independent: Vec<_> = (0..2).map(row).collect();
    Draft { columns, dependent: sums(random, &independent), independent, planted }
}

/// Supplies and demands are shares of one total.
fn transport(random: &mut Rng, total: f64) -> Draft {
    let (supplies, demands) = (shares(random, 2, total), shares(random, 4, total));
    let planted =
        supplies.iter().flat_map(|supply| demands.iter().map(move |demand| supply * demand / total)).collect();
    let row =
        |is_in: &dyn Fn(usize) -> bool, amount: f64| (0..8).map(|j| f64::from(is_in(j))).chain([amount]).collect();
    let mut independent: Vec<Equation> = (0..4).map(|sink| row(&|j| j % 4 == sink, demands[sink])).collect();
    independent.push(row(&|j| j < 4, supplies[0]));
    Draft { columns: amounts(random, 8), independent, dependent: vec![row(&|j| j >= 4, supplies[1])], planted }
}

/// An order pays only if it is filled whole, which takes all of some capacities that are shares of it.
fn quotas(random: &mut Rng, total: f64) -> Draft {
    let (mut columns, mut planted) = (amounts(random, 5), shares(random, 5, total));
    columns.iter_mut().zip(&planted).for_each(|(column, &quota)| column.upper = quota);
    columns.push(Column { cost: -101.0 * total, upper: 1.0, is_integer: true });
    planted.push(1.0);
    Draft { columns, independent: vec![[vec![1.0; 5], vec![-total, 0.0]].concat()], dependent: Vec::new(), planted }
}

/// Binaries in rows of thirds or sevenths, with their mean beside them. Every method takes these.
fn fractions(random: &mut Rng, _: f64) -> Draft {
    let (count, parts) = (random.usize(5..=9), f64::from(*random.choice(&[3, 7, 9]).unwrap()));
    let planted: Vec<_> = (0..count).map(|_| f64::from(random.bool())).collect();
    let row = |_| through((0..count).map(|_| f64::from(random.i8(-1..=2)) / parts).collect(), &planted);
    let independent: Vec<_> = (0..2).map(row).collect();
    let mean = independent[0].iter().zip(&independent[1]).map(|(a, b)| (a + b) / 2.0).collect();
    let columns =
        (0..count).map(|_| Column { cost: f64::from(random.i8(-20..=20)), upper: 1.0, is_integer: true }).collect();
    Draft { columns, independent, dependent: vec![mean], planted }
}

impl Draft {
    /// The least value that the independent rows allow, with the columns so far `chosen`: at a value, or basic.
    fn optimum(&self, chosen: &mut Vec<Option<f64>>, total: f64) -> f64 {
        if let Some(column) = self.columns.get(chosen.len()) {
            let choices: Vec<_> = match column.is_integer {
                true => (0..=column.upper as u8).map(|value| Some(f64::from(value))).collect(),
                false => [None, Some(0.0)]
                    .into_iter()
                    .chain(column.upper.is_finite().then_some(Some(column.upper)))
                    .collect(),
            };
            let with = |choice| {
                chosen.push(choice);
                (self.optimum(chosen, total), chosen.pop()).0
            };
            return choices.into_iter().map(with).fold(f64::INFINITY, f64::min);
        }
        let basic: Vec<_> = (0..chosen.len()).filter(|&j| chosen[j].is_none()).collect();
        let mut x: Vec<_> = chosen.iter().map(|value| value.unwrap_or(0.0)).collect();
        let miss = |row: &Equation, x: &[f64]| row[x.len()] - row.iter().zip(x).map(|(a, x)| a * x).sum::<f64>();
        if basic.len() == self.independent.len() {
            let square =
                self.independent.iter().map(|row| basic.iter().map(|&j| row[j]).chain([miss(row, &x)]).collect());
            basic.iter().zip(solution(square.collect()).unwrap_or_default()).for_each(|(&j, value)| x[j] = value);
        }
        let room = 1e-11 * total;
        let holds = self.independent.iter().all(|row| miss(row, &x).abs() <= room)
            && self.columns.iter().zip(&x).all(|(column, x)| (-room..=column.upper + room).contains(x));
        if holds { self.columns.iter().zip(&x).map(|(column, x)| column.cost * x).sum() } else { f64::INFINITY }
    }
}

/// The numbers have all of a float's digits, or the fifteen, twelve or ten that writers of files keep.
pub fn computed(seed: u64) -> Case {
    let random = &mut Rng::with_seed(seed ^ 0xc0de);
    let families = [markov, blend, batch, totals, transport, quotas, fractions];
    let (digits, totals): (usize, &[f64]) = *random
        .choice(&[
            (17, &[1.0, 18.0, 1e3, 1e6, 1e8][..]),
            (17, &[1.0, 100.0]),
            (15, &[1.0, 1e3, 1e6]),
            (12, &[1.0, 18.0, 1e3]),
            (10, &[1.0, 18.0]),
        ])
        .unwrap();
    let total = *random.choice(totals).unwrap();
    let draft = families[(seed % 7) as usize](random, total);
    let written = |value: f64| format!("{value:.*e}", digits - 1).parse::<f64>().unwrap();
    let (sense, sign) = if random.bool() { (Sense::Minimize, 1.0) } else { (Sense::Maximize, -1.0) };
    let mut model = Model::new(sense);
    for column in &draft.columns {
        let kind = if column.is_integer { Variable::integer("") } else { Variable::continuous("") };
        model
            .add_variable(kind.with_bounds(0.0, written(column.upper)).with_cost(sign * written(column.cost)))
            .unwrap();
    }
    let mut equations: Vec<_> = draft.independent.iter().chain(&draft.dependent).collect();
    random.shuffle(&mut equations);
    for (limit, terms) in equations.into_iter().filter_map(|equation| equation.split_last()) {
        let (row, limit) = (Row::new("", terms.iter().copied().map(written).enumerate()), written(*limit));
        let rows = if random.u8(..5) > 0 {
            vec![row.equal_to(limit)]
        } else {
            vec![row.clone().at_most(limit), row.at_least(limit)]
        };
        for row in rows {
            model.add_row(row).unwrap();
        }
    }
    let check = model.check(&draft.planted).unwrap();
    assert!(check.is_feasible(), "seed {seed}: {check:?}");
    let optimum = draft.optimum(&mut Vec::new(), total);
    assert!(optimum <= sign * check.objective() + 1e-6 * total, "seed {seed}");
    Case { model, truth: Truth::Near(sign * optimum, 1e-5 + 1e-6 * total), start: Some(draft.planted) }
}
