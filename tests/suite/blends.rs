//! Blends of two ingredients at most, with computed shares and big Ms: small models on which a backend goes astray.

use crate::support::backends;
use crate::truth::seeds;
use augmint::{Model, Row, Run, Sense, Settings, Status, Variable};
use fastrand::Rng;

const INGREDIENTS: usize = 7;
const NUTRIENTS: usize = 4;
/// The least share of an ingredient that is used.
const LEAST: f64 = 0.05;

struct Blend {
    total: f64,
    /// By nutrient: each ingredient's content, and the limits on the blend's.
    nutrients: Vec<(Vec<f64>, [f64; 2])>,
}

impl Blend {
    fn new(random: &mut Rng) -> Self {
        let shares = |random: &mut Rng, count: usize| {
            let parts: Vec<_> = (0..count).map(|_| f64::from(random.u32(1..60))).collect();
            parts.iter().map(|part| part / parts.iter().sum::<f64>()).collect::<Vec<_>>()
        };
        let contents: Vec<_> = (0..INGREDIENTS).map(|_| shares(random, NUTRIENTS)).collect();
        let recipe = shares(random, INGREDIENTS);
        let nutrient = |k: usize| {
            let content: Vec<_> = contents.iter().map(|shares| 100.0 * shares[k]).collect();
            let aim: f64 = content.iter().zip(&recipe).map(|(content, share)| content * share).sum();
            let leeway = [0.03, 0.1, 0.2][random.usize(..3)];
            (content, [aim * (1.0 - leeway), aim * (1.0 + leeway)])
        };
        Self { nutrients: (0..NUTRIENTS).map(nutrient).collect(), total: [1.0, 100.0, 2500.0][random.usize(..3)] }
    }

    /// Whether one ingredient or two meet the limits, when those are wider by `room`.
    fn is_feasible(&self, room: f64) -> bool {
        let pair_will_do = |a: usize, b: usize| {
            let (mut least, mut most) = (LEAST, 1.0 - LEAST);
            for (content, [lower, upper]) in &self.nutrients {
                // With a == b the slope is zero, and the ends are infinite: on both sides if the content is within the limits.
                let ends = [lower - room, upper + room].map(|limit| (limit - content[b]) / (content[a] - content[b]));
                (least, most) = (least.max(ends[0].min(ends[1])), most.min(ends[0].max(ends[1])));
            }
            least <= most
        };
        (0..INGREDIENTS).any(|a| (0..=a).any(|b| pair_will_do(a, b)))
    }

    fn add_to(&self, model: &mut Model, random: &mut Rng) {
        let (mut amounts, mut switches) = (Vec::new(), Vec::new());
        for _ in 0..INGREDIENTS {
            let amount = model.add_variable(Variable::continuous("").with_cost(9.0 * random.f64())).unwrap();
            let switch = model.add_variable(Variable::binary("").with_cost(f64::from(random.u32(10..50)))).unwrap();
            let big = if random.bool() { 1e6 } else { self.total };
            model.add_row(Row::new("", [(amount, 1.0), (switch, -big)]).at_most(0.0)).unwrap();
            model.add_row(Row::new("", [(amount, 1.0), (switch, -LEAST * self.total)]).at_least(0.0)).unwrap();
            amounts.push(amount);
            switches.push((switch, 1.0));
        }
        model.add_row(Row::new("", switches).at_most(2.0)).unwrap();
        model.add_row(Row::new("", amounts.iter().map(|&j| (j, 1.0))).equal_to(self.total)).unwrap();
        for (content, [lower, upper]) in &self.nutrients {
            let row = Row::new("", amounts.iter().copied().zip(content.iter().copied()));
            model.add_row(row.at_least(lower * self.total).at_most(upper * self.total)).unwrap();
        }
    }
}

#[test]
fn the_verdict_is_that_of_every_pair_and_the_conflict_is_irreducible_and_of_one_blend() {
    let mut verdicts = [0; 2];
    for seed in seeds(16) {
        let (random, mut model) = (&mut Rng::with_seed(seed), Model::new(Sense::Minimize));
        let blends: Vec<_> = (0..=seed % 4).map(|_| Blend::new(random)).collect();
        blends.iter().for_each(|blend| blend.add_to(&mut model, random));
        let is_feasible = blends.iter().all(|blend| blend.is_feasible(0.0));
        if !is_feasible && blends.iter().all(|blend| blend.is_feasible(1e-3)) {
            continue;
        }
        verdicts[usize::from(is_feasible)] += 1;
        for backend in backends() {
            let report = Run::new(&model).with_settings(Settings::new().with_backend(backend)).why().unwrap();
            assert_eq!((report.values().is_some(), report.status() == Status::Infeasible), (is_feasible, !is_feasible));
            let Some(conflict) = report.conflict() else { continue };
            let rows = conflict.names().filter_map(|name| name.strip_prefix('r')?.parse::<usize>().ok());
            let owners: Vec<_> = rows.map(|row| row / (model.row_count() / blends.len())).collect();
            assert!(conflict.is_irreducible() && owners.iter().all(|&owner| owner == owners[0]), "{seed}: {conflict}");
            assert!(!blends[owners[0]].is_feasible(0.0), "{seed}: {conflict}");
        }
    }
    assert!(verdicts.iter().all(|&count| count > 0), "{verdicts:?}");
}
