//! The linear relaxation of the search for the least cost. Its reduced costs say what is likely to give, and what cannot.

use super::prices::{alike, are_broad};
use crate::backend;
use crate::model::{Give, Model, RAY_NOISE, Sense, TOLERANCE};
use crate::reformulation::{Prices, Soft};
use crate::stop::Stop;

#[derive(Default)]
pub(super) struct LinearRelaxation {
    /// No plan's violations cost less.
    pub bound: f64,
    /// Empty if it was not solved.
    elastics: Vec<Elastic>,
}

struct Elastic {
    owner: Soft,
    price: f64,
    reduced_cost: f64,
    is_whole: bool,
}

impl LinearRelaxation {
    /// It is left unsolved where it would tell nothing, or the numbers are not to be trusted.
    pub fn solve(model: &Model, prices: &Prices, stop: &Stop) -> Self {
        let stated = model.milp();
        let mut milp = stated.without_cost();
        let sides = milp
            .add_elastics(|side| prices.get(&Soft::Row(side.row)).map(|&price| Give { price, most: f64::INFINITY }));
        let mut owners: Vec<_> = sides.iter().map(|side| Soft::Row(side.row)).collect();
        milp.add_overshoots(prices.iter().filter_map(|(&soft, &price)| match soft {
            Soft::Bound(j, side) if stated.bounds(j)[side].is_finite() => {
                owners.push(soft);
                Some((j, [-1.0, 1.0][side], price))
            }
            _ => None,
        }));
        let is_of_use = milp.integer[stated.width()..].contains(&true) || are_broad(model, prices);
        if !is_of_use || !milp.has_integers() || milp.has_wide_numbers() || milp.has_rounded_rows() {
            return Self::default();
        }
        let Ok(duals) = backend::prices(milp.relaxed(), Sense::Minimize, stop) else { return Self::default() };
        let reduced = milp.reduced_costs(&duals);
        let elastic =
            |(owner, j)| Elastic { owner, price: prices[&owner], reduced_cost: reduced[j], is_whole: milp.integer[j] };
        let elastics = owners.into_iter().zip(stated.width()..).map(elastic).collect();
        Self { bound: milp.lagrangian_bound(&duals, RAY_NOISE), elastics }
    }

    /// The prices of what an optimum of it may violate; none if it needs no violation. Reduced costs settle little where
    /// violations need not be whole, so such rows bring those that are alike.
    pub fn likely(&self, model: &Model, prices: &Prices) -> Prices {
        let is_free = |elastic: &&Elastic| self.bound > TOLERANCE && elastic.reduced_cost <= TOLERANCE * elastic.price;
        let (whole, others): (Vec<_>, Vec<_>) = self.elastics.iter().filter(is_free).partition(|it| it.is_whole);
        let mut likely = alike(model, prices, others.iter().map(|elastic| elastic.owner));
        likely.extend(whole.iter().map(|elastic| (elastic.owner, elastic.price)));
        likely
    }

    /// The prices without those that no plan whose violations cost at most `most` can violate, by reduced-cost fixing.
    pub fn affordable(&self, prices: &Prices, most: f64) -> Prices {
        if self.elastics.is_empty() {
            return prices.clone();
        }
        let gap = most - self.bound + TOLERANCE * most.max(1.0);
        let giving = self.elastics.iter().filter(|elastic| !elastic.is_whole || elastic.reduced_cost <= gap);
        giving.map(|elastic| (elastic.owner, elastic.price)).collect()
    }
}
