//! Theorem 2.1 as it is stated: the scaling loop gets the bounds u, the costs w, a point x⁰ and an
//! oracle, and never sees a matrix.
//!
//! A budget is shared among projects. Only the oracle knows that the shares must keep their sum.

use augmint::oracle::{Answer, Direction, Oracle, OracleError, Query};
use augmint::{Instance, Rational};

/// Moves one unit from one project to another. Every direction that keeps the sum is made of such
/// moves, so if none of them gains, nothing does.
struct Transfers;

impl Oracle for Transfers {
    fn augment(&mut self, query: &Query<'_>) -> Result<Answer, OracleError> {
        let (projects, one) = (0..query.point().len(), Rational::from_integer(1.into()));
        let pairs = projects.clone().flat_map(|to| projects.clone().map(move |from| (to, from)));
        let priced = pairs.filter_map(|(to, from)| Some((query.up(to)?.price() + query.down(from)?.price(), to, from)));
        Ok(match priced.max() {
            Some((value, to, from)) if value > Rational::default() => {
                Answer::Direction(Direction::new([(to, one.clone()), (from, -one)]))
            }
            _ => Answer::ProvedNone,
        })
    }

    fn is_exact(&self) -> bool {
        true
    }
}

fn main() -> Result<(), augmint::Error> {
    let (upper, costs, start) = ([900_000, 400_000, 350_000, 500_000], [2, 7, 5, 3], [900_000, 0, 0, 100_000]);
    let report = Instance::without_matrix(&upper, &costs, &start)?.run(Transfers).solve()?;
    println!("{report}\nshares     {:?}", report.values().unwrap_or_default());
    Ok(())
}
