//! What follows from prices on the rows: the dual solution of a linear program.

use super::{Milp, NEGLIGIBLE, Precision, TOLERANCE};

/// A row or a bound binds within this distance, besides the last digits of its limit.
const BINDING: f64 = 10.0 * TOLERANCE;

/// A price that is not zero, with the limit that it is for. A positive one is for the lower limit.
struct Priced {
    price: f64,
    limit: f64,
}

impl Priced {
    /// A price on an open side is within the solver's tolerance of zero.
    fn new(price: f64, lower: f64, upper: f64) -> Option<Self> {
        let limit = if price > 0.0 { lower } else { upper };
        (price != 0.0 && limit.is_finite()).then_some(Self { price, limit })
    }
}

impl Milp {
    /// The rows' prices, from those in a model whose rows are multiples of these but for some fixed terms.
    pub fn prices_from(&self, scaled: &Self, mut prices: Vec<f64>) -> Vec<f64> {
        for (i, price) in prices.iter_mut().enumerate() {
            let Some((column, new)) = scaled.rows.line(i).next() else { continue };
            *price *= self.rows.line(i).find(|&(j, _)| j == column).map_or(1.0, |(_, old)| new / old);
        }
        prices
    }

    /// Each cost less what its column is worth at these prices. What only rounding leaves is zero.
    pub fn reduced_costs(&self, prices: &[f64]) -> Vec<f64> {
        let mut reduced = self.cost.clone();
        let mut sizes: Vec<_> = self.cost.iter().map(|cost| cost.abs()).collect();
        for (i, price) in prices.iter().enumerate().filter(|&(_, &price)| price != 0.0) {
            for (j, a) in self.rows.line(i) {
                reduced[j] -= price * a;
                sizes[j] += (price * a).abs();
            }
        }
        reduced
            .into_iter()
            .zip(sizes)
            .map(|(cost, size)| if cost.abs() <= NEGLIGIBLE * size { 0.0 } else { cost })
            .collect()
    }

    fn priced_rows(&self, prices: &[f64]) -> impl Iterator<Item = (usize, Priced)> {
        (0..self.height()).filter_map(|i| Some((i, Priced::new(prices[i], self.row_lower[i], self.row_upper[i])?)))
    }

    fn priced_bounds(&self, prices: &[f64]) -> impl Iterator<Item = (usize, Priced)> {
        let costs = self.reduced_costs(prices).into_iter().enumerate();
        costs.filter_map(|(j, cost)| Some((j, Priced::new(cost, self.lower[j], self.upper[j])?)))
    }

    /// Whether optimal prices belong to `x`: every row and bound that has one binds there (complementary slackness).
    pub fn is_complementary(&self, prices: &[f64], x: &[f64]) -> bool {
        let unnoticed = Precision::of(self).finest_resolution();
        let holds = |Priced { price, limit }, value: f64| {
            let slack = (value - limit).abs();
            slack <= BINDING + NEGLIGIBLE * limit.abs() || (price * slack).abs() <= unnoticed
        };
        self.priced_rows(prices).all(|(i, priced)| holds(priced, self.sum(self.rows.line(i), x).value()))
            && self.priced_bounds(prices).all(|(j, priced)| holds(priced, x[j]))
    }

    /// The objective of the dual program.
    pub fn dual_value(&self, prices: &[f64]) -> f64 {
        self.priced_rows(prices).chain(self.priced_bounds(prices)).map(|(_, it)| it.price * it.limit).sum()
    }
}
